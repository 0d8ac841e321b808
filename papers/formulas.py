"""A paper's formulas, typed once in the language of model files: the text that is checked is the one typeset."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ..models import formula
from ..models.formula import Name, Node, Number, Operation
from ..models.formula.tokens import NAME

if TYPE_CHECKING:
    from sympy import Expr

EXACT = 1e-30
"""A residual below this share of its terms is rounding, since they are evaluated to `_DIGITS` digits."""
_DIGITS = 50
ALGEBRA = f"The limit is rounding in {_DIGITS}-digit arithmetic."

_SYMBOLS = {
    **{name: f"\\{name}" for name in ("alpha", "beta", "gamma", "mu", "rho", "theta")},
    **{"kbar": r"\bar{k}", "vbar": r"\bar{v}", "k0": r"\bar{k}_0", "N0": "N_0"},
}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def tree(text: str) -> Node:
    return formula.parse(text, set(re.findall(rf"({NAME})\b(?!\()", text)) - {"pi"})


def typeset(text: str) -> str:
    """LaTeX with the terms in the order in which they were typed, as SymPy's would not be."""
    return _latex(tree(text), _SUM)


def _latex(node: Node, least: int, *, small: bool = False) -> str:
    """In brackets if it binds less tightly than `least`. Fractions in a `small` place are written on one line."""
    if isinstance(node, Number):
        return r"\pi" if node.value == math.pi else f"{node.value:.15g}"
    if isinstance(node, Name):
        return _SYMBOLS.get(node.name, node.name)
    text, binding = _operation(node, small)
    return text if binding >= least else _bracketed(text)


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _operation(node: Operation, small: bool) -> tuple[str, int]:
    def part(index: int, least: int = _SUM, *, small: bool = small) -> str:
        return _latex(node.operands[index], least, small=small)

    match node.operator:
        case "+" | "-":
            return f"{part(0)} {node.operator} {part(1, _PRODUCT)}", _SUM
        case "negative":
            return f"-{part(0, _PRODUCT)}", _PRODUCT
        case "*":
            left, right = part(0, _PRODUCT), part(1, _PRODUCT)
            if small and getattr(node.operands[0], "operator", "") == "/":
                left = _bracketed(left)
            joint = r" \cdot " if right[0].isdigit() else r"\,"
            return left + joint + (_bracketed(right) if right[0] == "-" else right), _PRODUCT
        case "/" if small:
            return f"{part(0, _PRODUCT)}/{part(1, _POWER)}", _PRODUCT
        case "/":
            return rf"\frac{{{part(0)}}}{{{part(1)}}}", _POWER
        case "^":
            return f"{part(0, _ATOM)}^{{{part(1, small=True)}}}", _POWER
        case "exp":
            power = part(0, small=True)
            return (rf"\exp\left({part(0)}\right)" if "/" in power else f"e^{{{power}}}"), _POWER
        case "sqrt":
            return rf"\sqrt{{{part(0)}}}", _ATOM
        case name:
            return rf"\{'ln' if name == 'log' else name}\left({part(0)}\right)", _POWER


def symbolic(text: str, **meanings: "Expr") -> "Expr":
    """The formula in SymPy, with `meanings` in place of some names."""
    import sympy

    from ..analytic.algebra import expression

    node = tree(text)
    return expression(node, {name: sympy.Symbol(name) for name in formula.names(node)} | meanings)


def value(expression: "Expr", point: Mapping[str, float]) -> "Expr":
    import sympy

    exact = {sympy.Symbol(name): sympy.Float(repr(float(number)), _DIGITS) for name, number in point.items()}
    return expression.xreplace(exact).evalf(_DIGITS)


def residual(terms: "Iterable[Expr]", points: Iterable[Mapping[str, float]]) -> float:
    """How far the terms are from adding up to zero, as a share of their sizes, at the worst of the points."""
    terms = list(terms)
    values = ([value(term, point) for term in terms] for point in points)
    return max(float(abs(sum(each)) / sum(map(abs, each))) for each in values)
