"""A cohort's formulas in symbols, with typical values that decide signs and branches."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from ....models.cohort.model import Cohort
from ....models.formula import Node, Operation, names
from ....models.formula.tree import COMPARISONS
from ...algebra import exact, expression, signed_symbol


@dataclass(frozen=True)
class Problem:
    """A model and a typical value of each trait. With `numbers`, fixed parameters are replaced by theirs."""

    model: Cohort
    typical: Mapping[str, float]
    numbers: bool = False


def _tested(node: Node) -> frozenset[str]:
    """The names whose sign may decide between pieces of a formula."""
    if not isinstance(node, Operation):
        return frozenset()
    if node.operator in (*COMPARISONS, "min", "max", "abs", "sqrt"):
        return names(node)
    return frozenset().union(*map(_tested, node.operands))


class Setting:
    """The symbols of a problem. Those that the derivation adds never take a name that the user has."""

    def __init__(self, problem: Problem) -> None:
        self.model = model = problem.model
        self.taken = {"s", "t", *model.parameters}
        self.s, self.t = Symbol("s", positive=True), Symbol("t", positive=True)
        self.near: dict[Symbol, float] = {}
        self.named: dict[str, Expr] = {}
        values = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
        # A sign taken from a trait's typical value would make SymPy drop the max from max(v, 0).
        tested = frozenset().union(*map(_tested, model.trees.values()))
        unsigned = {name for name, law in model.traits.items() if name in tested and not law.lowest > 0}
        for name, value in values.items():
            if name in model.drivers:
                self.named[name] = sympy.Function(name, real=True)(self.t)
            elif isinstance(value, float) and (problem.numbers or (name == "hatch" and not value)):
                self.named[name] = exact(value)
            else:
                label = {"initial_size": "s_0", "hatch": "t_0"}.get(name)
                number = value if isinstance(value, float) else problem.typical[name]
                self.named[name] = self.symbol(
                    self.fresh(label) if label else name, number, signed=name not in unsigned
                )
        self.first_size, self.hatch = self.named["initial_size"], self.named["hatch"]
        start = self.value(self.hatch)
        self.near[self.t] = start + (model.days - start) / 64
        self.near[self.s] = self.value(self.first_size)
        scope = {**self.named, "s": self.s, "t": self.t, "age": self.t - self.hatch}
        self.growth, self.mortality, self.noise = (expression(tree, scope) for tree in model.trees.values())

    def fresh(self, name: str) -> str:
        if name.replace("_", "") in self.taken:  # s0 and s_0 look alike in print
            name += "_"
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def symbol(self, name: str, value: float, *, signed: bool = True) -> Symbol:
        symbol = signed_symbol(name, value if signed else 0)
        self.near[symbol] = value
        return symbol

    def value(self, quantity: Expr) -> float:
        """A quantity at the typical values; NaN if it is not a real number there."""
        number = quantity.xreplace({symbol: sympy.Float(value) for symbol, value in self.near.items()}).evalf()
        return float(number) if number.is_extended_real and number.is_number else float("nan")
