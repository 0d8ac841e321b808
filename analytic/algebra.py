"""Formulas as SymPy expressions, and the test of whether an expression is zero."""

import operator
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from ..models.formula import Name, Node, Number
from ..models.formula.tree import COMPARISONS, LOGIC

DIGITS = 30

_OPERATORS: dict[str, Callable[..., Expr]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "%": lambda value, period: value - period * sympy.floor(value / period),
    "negative": operator.neg,
    "if": lambda test, then, otherwise: sympy.Piecewise((then, test), (otherwise, True)),
    "min": lambda left, right: sympy.Min(left, right, evaluate=False),
    "max": lambda left, right: sympy.Max(left, right, evaluate=False),
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "expm1": lambda value: sympy.exp(value) - 1,
    "log1p": lambda value: sympy.log(1 + value),
    "log10": lambda value: sympy.log(value) / sympy.log(10),
    **dict(zip(COMPARISONS, (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge, sympy.Eq, sympy.Ne), strict=True)),
    **dict(zip(LOGIC, (sympy.And, sympy.Or, sympy.Not), strict=True)),
}


@dataclass(frozen=True)
class Residual:
    """A substitution check that was passed: what was substituted where, and how the rest was seen to be 0."""

    subject: str
    evidence: str


def exact(value: float) -> Expr:
    """The decimal that a float was typed as."""
    return sympy.pi if value == float(sympy.pi) else sympy.Rational(repr(float(value)))


def expression(node: Node, symbols: Mapping[str, Expr], *, test: bool = False) -> Expr:
    """A checked formula in SymPy. A comparison is a truth value if `test`, and otherwise 1 or 0."""
    if isinstance(node, Number):
        return exact(node.value)
    if isinstance(node, Name):
        return symbols[node.name]
    operands = [
        expression(operand, symbols, test=node.operator in LOGIC or (node.operator == "if" and not index))
        for index, operand in enumerate(node.operands)
    ]
    result = (_OPERATORS.get(node.operator) or getattr(sympy, node.operator))(*operands)
    if node.operator in (*COMPARISONS, *LOGIC) and not test:
        return sympy.Piecewise((1, result), (0, True))
    return result


def signed_symbol(name: str, value: float) -> Symbol:
    """A symbol that is known to have the sign of `value`."""
    return Symbol(name, **({"positive": True} if value > 0 else {"negative": True} if value < 0 else {"real": True}))


def plain_symbols(expression: Expr) -> Expr:
    """Without the assumptions on symbols, so that users can substitute ``Symbol("v")``."""
    with sympy.evaluate(False):
        return expression.xreplace({symbol: Symbol(symbol.name) for symbol in expression.free_symbols})


def vanishes(terms: list[Expr], near: Mapping[Symbol, float]) -> bool:
    """Whether `terms` add up to zero, to `DIGITS` digits, at three arbitrary points close to `near`."""
    generator = random.Random(0)
    for _ in range(3):
        point = {
            symbol: sympy.Float(value * generator.uniform(0.999, 1.001) or generator.uniform(0.01, 0.02), 3 * DIGITS)
            for symbol, value in near.items()
        }
        values = [term.xreplace(point).evalf(2 * DIGITS) for term in terms]
        if not all(value.is_number and value.is_finite for value in values):
            return False
        if abs(sum(values)) > 10.0**-DIGITS * (sum(map(abs, values)) + 10.0**-DIGITS):
            return False
    return True


def _numerator(expression: Expr) -> Expr:
    """Multiplied out, with waves as exponentials. It is zero for most residuals, and far quicker than simplify."""
    waves = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
    return sympy.expand(sympy.numer(sympy.together(expression)).rewrite(*waves, sympy.exp))


def evidence(terms: list[Expr]) -> str:
    """How terms that are known to `vanish` are best shown to."""
    residual = sympy.Add(*terms)
    if sympy.count_ops(residual) < 600 and not residual.has(sympy.hyper, sympy.Max, sympy.Min):
        for simplify in (_numerator, sympy.simplify):
            if simplify(residual) == 0:
                return "exactly, by algebra"
    return NUMERICAL


NUMERICAL = f"to {DIGITS} digits, at three arbitrary points"
