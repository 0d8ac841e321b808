"""A cohort's formulas in symbols, with typical values that decide signs and branches."""

import math

import sympy
from sympy import Expr, Symbol

from ...algebra import exact, expression, signed_symbol
from ..problem import Problem


class Setting:
    """The symbols of a problem. Those that the derivation adds never take a name that the user has."""

    def __init__(self, problem: Problem) -> None:
        self.model = model = problem.model
        self.shown = problem.shown
        self.taken = {"s", "t", *model.parameters}
        self.s, self.t = Symbol("s", positive=True), Symbol("t", positive=True)
        self.near: dict[Symbol, float] = {}
        self.named: dict[str, Expr] = {}
        for name, role in problem.roles().items():
            if isinstance(role, float):
                self.named[name] = exact(role)
            else:
                label = {"initial_size": "s_0", "hatch": "t_0"}.get(name)
                self.named[name] = self.symbol(self.fresh(label) if label else name, problem.typical[name], sign=role)
        self.inputs = {symbol: name for name, symbol in self.named.items() if symbol.is_Symbol}
        self.inputs |= {self.s: "s", self.t: "t"}
        self.named |= {name: sympy.Function(name, real=True)(self.t) for name in model.drivers}
        self.first_size, self.hatch = self.named["initial_size"], self.named["hatch"]
        self.near[self.t] = problem.first_look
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

    def symbol(self, name: str, value: float, *, sign: int | None = None) -> Symbol:
        """A symbol that has the sign of `value`, unless `sign` gives another or (0) none."""
        symbol = signed_symbol(name, value if sign is None else sign)
        self.near[symbol] = value
        return symbol

    def value(self, quantity: Expr, nudge: float = 0.0) -> float:
        """A quantity at the typical values, each moved by its own multiple of `nudge`; NaN if it is not real there."""
        moved = {symbol: value * (1 + nudge * at) for at, (symbol, value) in enumerate(self.near.items(), 1)}
        number = quantity.xreplace({symbol: sympy.Float(value) for symbol, value in moved.items()}).evalf()
        return float(number) if number.is_extended_real and number.is_number else math.nan

    def typical_size(self, path: Expr) -> float:
        """Where the general path is 0/0, `solve` takes its limit. A reader is better served by a form in numbers."""
        size = self.value(path)
        return size if self.shown or math.isfinite(size) else self.value(path, 1e-6)
