"""SymPy's expressions as JSON: as recipes to evaluate, and as records from which a derivation is built again.

Reading a record calls only SymPy's classes and ours, on objects already built. No text is parsed as a formula.
"""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef
from sympy.core.singleton import Singleton

from ..models.arrays import Json
from ..models.results import Described
from .algebra import Residual
from .derivation import Derivation, Equation, Step
from .reasons import NoClosedForm
from .recipes import OPERATIONS

_OURS: dict[str, type] = {kind.__name__: kind for kind in (Derivation, Equation, Residual, Step)}


def recipe(outputs: Sequence[Basic], names: Mapping[Symbol, str]) -> Json:
    """The recipe of `outputs`, with the inputs that `names` gives to their symbols."""
    steps: list[list[Any]] = []
    places: dict[Basic, int] = {}

    def step(part: Basic) -> list[Any]:
        kind = type(part).__name__
        if part in names:
            return ["input", names[part]]
        if part.is_Rational:
            return ["ratio", part.p, part.q]
        if kind not in OPERATIONS:
            raise NoClosedForm(f"the one found has {kind}, which cannot be evaluated")
        operands = [half for case in part.args for half in case.args] if part.is_Piecewise else part.args
        return [kind, *map(place, operands)]

    def place(part: Basic) -> int:
        if part not in places:
            steps.append(step(part))
            places[part] = len(steps) - 1
        return places[part]

    return {"outputs": [place(output) for output in outputs], "steps": steps}


def record(value: object) -> list[list[Any]]:
    """Expressions, and the parts of a derivation around them, as rows that refer to earlier rows."""
    rows: list[list[Any]] = []
    places: dict[Basic, int] = {}

    def row(part: Any) -> list[Any]:
        if part is None or isinstance(part, str | bool):
            return ["plain", part]
        if isinstance(part, tuple | list):
            return ["tuple", [*map(place, part)]]
        if isinstance(part, Mapping):
            return ["dict", {key: place(item) for key, item in part.items()}]
        if not isinstance(part, Basic):
            fields = {key: item for key, item in vars(part).items() if key != "model"}
            return ["ours", type(part).__name__, place(fields)]
        if isinstance(part, Symbol):
            return ["symbol", part.name, part.assumptions0]
        if part.is_Rational:
            return ["ratio", part.p, part.q]
        if part.is_Float:
            return ["float", [*map(int, part._mpf_)], part._prec]
        if isinstance(type(part), Singleton):
            return ["constant", type(part).__name__]
        if isinstance(part, AppliedUndef):
            return ["function", part.name, bool(part.is_real), place(part.args)]
        return ["sympy", type(part).__module__.removeprefix("sympy."), type(part).__name__, place(part.args)]

    def place(part: object) -> int:
        if isinstance(part, Basic) and part in places:
            return places[part]
        rows.append(row(part))
        if isinstance(part, Basic):
            places[part] = len(rows) - 1
        return len(rows) - 1

    place(value)
    return rows


def rebuilt(rows: Sequence[Sequence[Any]], model: Described, numbers: Mapping[str, Expr] | None = None) -> Any:
    """What `record` was given, for `model`, and with `numbers` for the symbols of those names."""
    built: list[Any] = []

    def build(row: Sequence[Any]) -> Any:
        match row:
            case ["plain", value]:
                return value
            case ["tuple", places]:
                return tuple(built[at] for at in places)
            case ["dict", places]:
                return {key: built[at] for key, at in places.items()}
            case ["ours", name, fields]:
                return _OURS[name](**built[fields], **({"model": model} if name == "Derivation" else {}))
            case ["symbol", name, assumptions]:
                return numbers[name] if numbers and name in numbers else Symbol(name, **assumptions)
            case ["ratio", above, below]:
                return sympy.Rational(int(above), int(below))
            case ["float", digits, precision]:
                return sympy.Float(tuple(map(int, digits)), precision=int(precision))
            case ["constant", name]:
                return getattr(sympy.S, name)
            case ["function", name, real, operands]:
                return sympy.Function(name, **({"real": True} if real else {}))(*_expressions(built[operands]))
            case ["sympy", module, name, operands]:
                kind = getattr(import_module(f"sympy.{module}"), name)
                if issubclass(kind, Basic):
                    return kind(*_expressions(built[operands]))
        raise ValueError(f"not a row of a record: {row}")

    for row in rows:
        built.append(build(row))
    return built[-1]


def _expressions(operands: Sequence[object]) -> Sequence[object]:
    """SymPy would run text that it is given in place of an expression."""
    if not all(isinstance(operand, Basic) for operand in operands):
        raise ValueError("the operands in a record must be expressions")
    return operands
