"""The size distribution of a cohort whose fish differ in one trait."""

from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol, exp, log

from ....models.distributions import Gamma, Lognormal
from ...algebra import vanishes
from ...reasons import FailedCheck, NoClosedForm
from ..problem import law_numbers
from .form import Solved
from .hazard import Branch
from .setting import Setting


@dataclass(frozen=True)
class ChangeOfVariable:
    """`trait` as a function `inverse` of s and t, its `slope` in s, and the trait's own density `law`."""

    trait: Symbol
    inverse: Expr
    slope: Expr
    law: Expr

    def residual(self, solved: Solved, branch: Branch) -> list[Expr]:
        """The terms of the Sinko-Streifer equation, each divided by the density f."""
        s, t = solved.setting.s, solved.setting.t
        log_density = sympy.expand_log(log(self.law), force=True) - branch.hazard
        log_density = log_density.subs(self.trait, self.inverse) + log(self.slope)
        growth, mortality = (rate.subs(self.trait, self.inverse) for rate in (solved.setting.growth, branch.mortality))
        return [log_density.diff(t), growth * log_density.diff(s), growth.diff(s), mortality]


def change_of_variable(solved: Solved, name: str) -> ChangeOfVariable:
    """Raises `NoClosedForm` unless size tells the trait's value."""
    setting = solved.setting
    trait, unknown = setting.named[name], sympy.Dummy(real=True)
    law = _law(setting, name)
    near = setting.near | {setting.s: setting.value(solved.path.size)}
    try:
        roots = sympy.solve(solved.path.size.subs(trait, unknown) - setting.s, unknown, check=False)
    except NotImplementedError:
        roots = []
    if len(roots) > 1:
        raise NoClosedForm(f"several values of {name} may give the same size")
    for root in roots:
        if vanishes([root.subs(setting.s, solved.path.size), -trait], near):
            slope = sympy.factor(root.diff(setting.s))
            change = ChangeOfVariable(trait, root, slope, law)
            if all(vanishes(change.residual(solved, branch), near) for branch in solved.hazards.branches):
                return change
    raise (FailedCheck if roots else NoClosedForm)(f"size could not be solved for {name}")


def law_symbols(setting: Setting, name: str) -> dict[str, Symbol]:
    """A symbol for each of the `law_numbers` of a trait, by the rest of its name."""
    law, symbols = setting.model.traits[name], {}
    positive = {"sd", "kept", *(["mean"] if isinstance(law, Lognormal | Gamma) else [])}
    for label, value in law_numbers(name, law).items():
        role = label.partition(" ")[2]
        symbols[role] = setting.symbol(label, value, sign=int(role in positive))
    return symbols


def _law(setting: Setting, name: str) -> Expr:
    """The density of a trait between its bounds."""
    law, x, own = setting.model.traits[name], setting.named[name], law_symbols(setting, name)
    if "start" in own:
        density = 1 / (own["end"] - own["start"])
    elif "mean" in own:
        mean, sd = own["mean"], own["sd"]
        if isinstance(law, Gamma):
            shape, rate = (mean / sd) ** 2, mean / sd**2
            density = exp(shape * log(rate) - sympy.loggamma(shape, evaluate=False) - rate * x) * x ** (shape - 1)
        elif isinstance(law, Lognormal):
            variance = log(1 + (sd / mean) ** 2)
            density = exp(-((log(x / mean) + variance / 2) ** 2) / (2 * variance)) / (
                x * sympy.sqrt(2 * sympy.pi * variance)
            )
        else:
            density = exp(-((x - mean) ** 2) / (2 * sd**2)) / (sd * sympy.sqrt(2 * sympy.pi))
    else:
        raise NoClosedForm("the trait takes only separate values")
    return density / own.get("kept", 1)


def at_bound(solved: Solved, branch: Branch, trait: Symbol, bound: Expr, side: str) -> tuple[Expr, Expr]:
    """The size and the hazard of fish whose trait is at `bound`; as limits, where the formulas are 0/0."""
    results = []
    for quantity in (solved.path.size, solved.along_path(branch.hazard)):
        result = quantity.subs(trait, bound)
        if result.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            result = sympy.limit(quantity, trait, bound, "+" if side == "low" else "-")
        results.append(result)
    return results[0], results[1]
