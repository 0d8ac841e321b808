"""The closed form of one fish's size and hazard, checked by substitution."""

from collections.abc import Iterator

import sympy
from sympy import Expr

from ....models.arrays import Json
from ...algebra import vanishes
from ...integrals import logarithm
from ...memory import finding
from ...reasons import FailedCheck, NoClosedForm
from ...separable import Path, scope_of, solve_separable
from ...storage import recipe
from ..problem import Problem
from .hazard import Branch, Hazards
from .pieces import switches
from .setting import Setting


def growth_path(setting: Setting) -> Path:
    model = setting.model
    if model.noisy or model.walk:
        raise NoClosedForm("growth noise and wandering parameters leave no fixed growth path")
    if model.names_used & model.drivers.keys():
        raise NoClosedForm("a driver is a table, not a formula")
    birth = (setting.first_size, setting.hatch)
    return solve_separable(setting.growth, setting.s, setting.t, birth, setting.near, "growth")


class Solved:
    """A problem's path and hazards. Raises `NoClosedForm` if there are none, or if they fail their checks."""

    def __init__(self, setting: Setting, path: Path) -> None:
        self.setting, self.path = setting, path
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

    def hazard(self) -> Expr:
        """In t alone, with all its branches."""
        setting, within = self.setting, self.hazards.within
        cases = [
            (
                self.along_path(branch.hazard),
                within(branch.first, setting.first_size) & within(branch.last, self.path.size),
            )
            for branch in self.hazards.branches
        ]
        hazard = sympy.Piecewise(*cases, (sympy.nan, True), evaluate=len(cases) == 1)
        return hazard.xreplace(self.hazards.cuts)

    def closed_form(self) -> Json:
        """The recipe of size and hazard, in t and the model's own names."""
        return recipe([self.path.size, self.hazard()], self.setting.inputs)


def attempts(setting: Setting) -> Iterator[tuple[Json, Solved | None]]:
    """Findings that say why there is no form yet, in case time runs out; then the form, or the last reason."""
    found = finding(reason="SymPy found none in time", may_suit_numbers=False)
    yield found, None
    try:
        path = growth_path(setting)
        watched = {"path": recipe([path.size], setting.inputs)} if setting.shown else {}
        found = found | {"scope": path.scope, "switches": switches(setting) | watched}
        yield found, None
        solved = Solved(setting, path)
        yield finding(path.scope, found["switches"], form=solved.closed_form()), solved
    except NoClosedForm as reason:
        outcome = {"reason": str(reason), "may_suit_numbers": isinstance(reason, FailedCheck)}
        yield found | outcome | {"scope": scope_of(reason)}, None


def find_closed_form(problem: Problem) -> Iterator[Json]:
    return (found for found, _ in attempts(Setting(problem)))
