"""The checked form of a formula."""

from dataclasses import dataclass

FUNCTIONS = (
    *("exp", "expm1", "log", "log10", "log1p", "sqrt", "abs", "min", "max", "floor", "ceil"),
    *("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "erf"),
)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
LOGIC = ("and", "or", "not")


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Operation:
    """An operator applied to operands.

    The operator is one of ``+ - * / ^ %``, ``negative``, ``if`` (test, then, otherwise), `COMPARISONS`,
    `LOGIC` or `FUNCTIONS`. ``min``, ``max``, ``and`` and ``or`` have exactly two operands. A comparison is
    worth 1 or 0, and the test of ``if`` and the operands of `LOGIC` are always comparisons or logic.
    """

    operator: str
    operands: tuple["Node", ...]


Node = Number | Name | Operation


def names(node: Node) -> frozenset[str]:
    """Every name that the formula uses."""
    if isinstance(node, Operation):
        return frozenset().union(*map(names, node.operands))
    return frozenset([node.name] if isinstance(node, Name) else [])


def substitute(node: Node, name: str, replacement: Node) -> Node:
    if isinstance(node, Operation):
        return Operation(node.operator, tuple(substitute(part, name, replacement) for part in node.operands))
    return replacement if node == Name(name) else node
