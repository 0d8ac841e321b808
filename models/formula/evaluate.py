"""A formula's value on NumPy arrays."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .tree import Name, Node, Number


def _test(compare: Callable[[Floats, Floats], Any]) -> Callable[[Floats, Floats], Floats]:
    return lambda left, right: np.where(np.isnan(left) | np.isnan(right), np.nan, compare(left, right))


def _choose(test: Floats, then: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(test), np.nan, np.where(test == 1, then, otherwise))


_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "%": np.mod,
    "<": _test(np.less),
    "<=": _test(np.less_equal),
    ">": _test(np.greater),
    ">=": _test(np.greater_equal),
    "==": _test(np.equal),
    "!=": _test(np.not_equal),
    "if": _choose,
    "and": lambda left, right: _choose(left, right, left),
    "or": lambda left, right: _choose(left, left, right),
    "not": lambda test: 1 - test,
    "min": np.minimum,
    "max": np.maximum,
    "erf": np.vectorize(math.erf, otypes=[float]),
}


def apply(operator: str, operands: list[Floats]) -> Floats:
    """One operation. What is undefined comes out as NaN, without a warning."""
    with np.errstate(all="ignore"):
        function = _OPERATORS.get(operator) or getattr(np, operator)
        return np.asarray(function(*operands), dtype=float)


def evaluate(node: Node, values: Mapping[str, ArrayLike]) -> Floats:
    """The formula's value, broadcast over `values`; NaN where it is undefined.

    Division by zero is undefined, since an infinity would hide a limit: floating point makes
    (1 + v)^(1/v) equal 1 at v = 0.
    """
    if isinstance(node, Number):
        return np.asarray(node.value)
    if isinstance(node, Name):
        return np.asarray(values[node.name], dtype=float)
    operands = [evaluate(operand, values) for operand in node.operands]
    result = apply(node.operator, operands)
    if node.operator == "^":  # pow(1, NaN) and pow(NaN, 0) are 1
        result = np.where(np.isnan(operands[0] + operands[1]), np.nan, result)
    if node.operator == "/":
        result = np.where(operands[1] == 0, np.nan, result)
    return result
