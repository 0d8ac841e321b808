"""Formulas: text, read through an allow-list into a tree that the rest of the package interprets."""

from .evaluate import evaluate
from .parse import is_name, parse
from .tree import Name, Node, Number, Operation, names, substitute

__all__ = ["Name", "Node", "Number", "Operation", "evaluate", "is_name", "names", "parse", "substitute"]
