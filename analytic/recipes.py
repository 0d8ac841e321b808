"""Closed forms as plain data, and their values. Nothing here needs SymPy, and no text is ever run as code.

A *recipe* lists steps ``[operation, *operands]`` whose operands are the positions of earlier steps, and names some
steps as its outputs. Operations carry SymPy's names. Only ``input`` (a name) and ``ratio`` (two integers) differ.
"""

import operator
import threading
from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..models.arrays import Json

Operations = Mapping[str, Callable[..., Any]]

_PRECISION = threading.Lock()  # mpmath has one precision for all threads


def _folded(pair: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *operands: reduce(pair, operands)


def _piecewise(*cases: Any) -> Any:
    result: Any = np.nan
    for value, test in zip(cases[-2::-2], cases[::-2], strict=True):
        result = np.where(test, value, result)
    return result


def _hypergeometric(upper: tuple[Any, ...], lower: tuple[Any, ...], argument: Any) -> Any:
    known: dict[tuple[int, int], Any] = {(2, 1): special.hyp2f1, (1, 1): special.hyp1f1}
    return known.get((len(upper), len(lower)), _lacking)(*upper, *lower, argument)


def _lacking(*_: Any) -> float:
    """For what SciPy does not have. The caller turns to `precise_values`."""
    return np.nan


_SHARED: Operations = {
    "Add": _folded(operator.add),
    "Mul": _folded(operator.mul),
    "Pow": operator.pow,
    "Abs": abs,
    "StrictLessThan": operator.lt,
    "LessThan": operator.le,
    "StrictGreaterThan": operator.gt,
    "GreaterThan": operator.ge,
    "Equality": operator.eq,
    "Unequality": operator.ne,
    "And": _folded(operator.and_),
    "Or": _folded(operator.or_),
    "Not": np.logical_not,
    "ITE": lambda test, then, otherwise: np.where(test, then, otherwise),
    "BooleanTrue": lambda: True,
    "BooleanFalse": lambda: False,
    "TupleArg": lambda *operands: operands,
    "ImaginaryUnit": lambda: 1j,
    "Infinity": lambda: np.inf,
    "NegativeInfinity": lambda: -np.inf,
    "ComplexInfinity": lambda: np.nan,
    "NaN": lambda: np.nan,
}
# SymPy's name: (the function on arrays, mpmath's name)
_FUNCTIONS: dict[str, tuple[Callable[..., Any], str]] = {
    **{name: (getattr(np, name), name) for name in ("exp", "log", "sign", "floor")},
    **{name: (getattr(np, name), name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{name}": (getattr(np, f"arc{name}"), f"a{name}") for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: (getattr(special, name), name) for name in ("erf", "erfc", "erfi", "erfinv", "gamma", "loggamma")},
    **{name: (_lacking, name) for name in ("expint", "polylog", "li", "acot", "acoth", "besseli", "besselj")},
    "ceiling": (np.ceil, "ceil"),
    "cot": (lambda x: 1 / np.tan(x), "cot"),
    "coth": (lambda x: 1 / np.tanh(x), "coth"),
    "re": (np.real, "re"),
    "im": (np.imag, "im"),
    "exp_polar": (np.exp, "exp"),
    "Pi": (lambda: np.pi, "pi"),
    "Exp1": (lambda: np.e, "e"),
    "EulerGamma": (lambda: np.euler_gamma, "euler"),
    "Ei": (special.expi, "ei"),
    "Si": (lambda x: special.sici(x)[0], "si"),
    "Ci": (lambda x: special.sici(x)[1], "ci"),
    "Shi": (lambda x: special.shichi(x)[0], "shi"),
    "Chi": (lambda x: special.shichi(x)[1], "chi"),
    "fresnels": (lambda x: special.fresnel(x)[0], "fresnels"),
    "fresnelc": (lambda x: special.fresnel(x)[1], "fresnelc"),
    "LambertW": (lambda x, branch=0: special.lambertw(x, int(branch), tol=1e-15), "lambertw"),
    "uppergamma": (lambda a, x: special.gamma(a) * special.gammaincc(a, x), "gammainc"),
    "hyper": (_hypergeometric, "hyper"),
}
_ON_ARRAYS: Operations = {
    **_SHARED,
    **{name: function for name, (function, _) in _FUNCTIONS.items()},
    "ratio": lambda above, below: np.float64(above / below),
    "lowergamma": lambda a, x: special.gamma(a) * special.gammainc(a, x),
    "Max": _folded(np.maximum),
    "Min": _folded(np.minimum),
    "Piecewise": _piecewise,
}
OPERATIONS = frozenset(_ON_ARRAYS)


def values(recipe: Json, inputs: Mapping[str, ArrayLike]) -> list[Any]:
    """The outputs in floating point, broadcast over `inputs`. They may be complex, and are NaN where undefined."""
    found: list[Any] = []
    with np.errstate(all="ignore"):
        for operation, *operands in recipe["steps"]:
            if operation == "input":
                found.append(np.asarray(inputs[operands[0]], dtype=float))
                continue
            arguments = operands if operation == "ratio" else [found[at] for at in operands]
            try:
                found.append(_ON_ARRAYS[operation](*arguments))
            except (ArithmeticError, TypeError):  # such as a complex operand of a real function
                found.append(np.float64(np.nan))
    return [found[at] for at in recipe["outputs"]]


@cache
def _precise_operations() -> Operations:
    import mpmath

    return {
        **_SHARED,
        **{name: getattr(mpmath, theirs) for name, (_, theirs) in _FUNCTIONS.items()},
        "lowergamma": lambda a, x: mpmath.gammainc(a, 0, x),
        "Max": max,
        "Min": min,
    }


def precise_values(recipe: Json, inputs: Mapping[str, float]) -> list[complex]:
    """The outputs at one point, with 150 digits. Tiny and unequal nudges take the limit where a formula is 0/0."""
    import mpmath

    operations, steps = _precise_operations(), recipe["steps"]

    @cache
    def value(at: int) -> Any:
        operation, *operands = steps[at]
        if operation == "input":
            return mpmath.mpf(inputs[operands[0]]) + 1e-60 * (1 + at / 7)
        if operation == "ratio":
            return mpmath.mpf(operands[0]) / operands[1] if operands[1] > 1 else operands[0]
        if operation == "Piecewise":
            cases = zip(operands[::2], operands[1::2], strict=True)
            return next((value(result) for result, test in cases if value(test)), np.nan)
        return operations[operation](*map(value, operands))

    with _PRECISION, mpmath.workdps(150):
        try:
            return [complex(value(at)) for at in recipe["outputs"]]
        except (ArithmeticError, TypeError, ValueError, mpmath.libmp.NoConvergence):
            return [complex(np.nan)] * len(recipe["outputs"])
