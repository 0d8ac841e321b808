"""The closed form of one fish's size and hazard, checked by substitution."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from ...algebra import FailedCheck, NoClosedForm, vanishes
from ...integrals import logarithm
from ...separable import solve_separable
from .hazard import Branch, Hazards
from .setting import Problem, Setting


@dataclass(frozen=True)
class ClosedForm:
    """Size and hazard in `time` and the `symbols`, which are keyed by the model's own names."""

    time: Symbol
    symbols: dict[str, Symbol]
    size: Expr
    hazard: Expr


class Solved:
    """A problem's path and hazards. Raises `NoClosedForm` if there are none, or if they fail their checks."""

    def __init__(self, setting: Setting) -> None:
        model = setting.model
        if model.noisy or model.walk:
            raise NoClosedForm("growth noise and wandering parameters leave no fixed growth path")
        if model.names_used & model.drivers.keys():
            raise NoClosedForm("a driver is a table, not a formula")
        self.setting = setting
        birth = (setting.first_size, setting.hatch)
        self.path = solve_separable(setting.growth, setting.s, setting.t, birth, setting.near, "growth")
        self.hazards = Hazards(setting, self.path)
        for branch in self.hazards.branches:
            if not vanishes(self.hazard_residual(branch), setting.near):
                raise FailedCheck("survival along the path failed its check by substitution")

    def along_path(self, quantity: Expr) -> Expr:
        """A function of s and t, as one of t alone."""
        t = self.setting.t
        result = quantity.subs(self.setting.s, self.path.size)
        # Cancel in ratios such as (L − s)/(L − s_0), whose digits are lost as s nears L.
        return result.replace(
            lambda part: isinstance(part, sympy.log) and part.has(t) and part.args[0].has(sympy.exp),
            lambda part: logarithm(sympy.factor(part.args[0])),
        )

    def hazard_residual(self, branch: Branch) -> list[Expr]:
        s, size = self.setting.s, self.path.size
        return [self.along_path(branch.hazard).diff(self.setting.t), -branch.mortality.subs(s, size)]

    def closed_form(self) -> ClosedForm:
        setting, within = self.setting, self.hazards.within
        cases = [
            (
                self.along_path(branch.hazard),
                within(branch.first, setting.first_size) & within(branch.last, self.path.size),
            )
            for branch in self.hazards.branches
        ]
        hazard = sympy.Piecewise(*cases, (sympy.nan, True), evaluate=len(cases) == 1)
        symbols = {name: symbol for name, symbol in setting.named.items() if symbol.is_Symbol}
        return ClosedForm(setting.t, symbols, self.path.size, hazard.xreplace(self.hazards.cuts))


def find_closed_form(problem: Problem) -> Iterator[ClosedForm | NoClosedForm]:
    """Yields the closed form, or the reason why there is none."""
    try:
        yield Solved(Setting(problem)).closed_form()
    except NoClosedForm as reason:
        yield reason
