"""`derive` for a cohort: symbolic work under a time limit, then a numerical check of what it found."""

from dataclasses import replace

import numpy as np
import sympy

from ...models.arrays import Json
from ...models.cohort.model import Cohort
from ...models.cohort.rules import Rules
from ...models.errors import InputError
from ..algebra import exact
from ..derivation import Derivation, Step, unsolved
from ..quadrature import product
from ..quadrature.axes import USUAL_REACH
from ..reasons import NoClosedForm
from ..storage import rebuilt
from ..time_limit import DERIVE_SECONDS
from .closed_form import Evaluator
from .moments import cohort_axes, is_empty, require_hatchlings
from .path_population import PathPopulation
from .paths import follow
from .problem import law_numbers, problems


def derive_cohort(model: Cohort) -> Derivation:
    require_hatchlings(model)
    numbers = {
        label: sympy.Float(value, 9) if label.endswith(" share") else exact(value)
        for name, law in model.traits.items()
        for label, value in law_numbers(name, law).items()
    }
    failures = []
    for problem in problems(model, cohort_axes(model, np.array([model.days])), shown=True):
        failure = None
        for found in problem.inquiry("story:tell", DERIVE_SECONDS).findings():
            drafts = rebuilt(found["drafts"], model, numbers)
            try:
                return _checked(replace(model, clock="continuous"), found, drafts)
            except NoClosedForm as reason:
                failure = unsolved(drafts["opening"], str(reason))
        if failure is None:
            raise InputError(f"SymPy could not read these formulas within {DERIVE_SECONDS:g} seconds; use solve")
        failures.append(failure)
        if not found.get("may_suit_numbers", True):
            break
    return failures[0]


def _checked(model: Cohort, found: Json, drafts: dict[str, Derivation]) -> Derivation:
    if "form" not in found:
        raise NoClosedForm(found["reason"])
    check = _numerical_check(model, found["form"])
    derivation, one_fish = drafts["derivation"], drafts["one_fish"]
    density = derivation.expressions.get("density")
    if density is not None and not _density_holds(model, density, found["names"]):
        note = "The size density is not written out, because the form found fails its numerical check."
        derivation = replace(one_fish, steps=(*one_fish.steps, Step("The whole cohort", note)))
    return replace(derivation, steps=(*derivation.steps, check))


def _numerical_check(model: Cohort, form: Json) -> Step:
    rules, times = Rules.of(model), np.linspace(0, model.days, 9)
    axes = cohort_axes(model, times)
    rules_by_axis = [axis.rule(7 if len(axes) < 3 else 2) for axis in axes]
    if np.prod([len(rule) for rule in rules_by_axis]) > 300:
        rules_by_axis = [axis.gauss(2) if axis.continuous else axis.typical() for axis in axes]
    traits, log_weights = next(product(rules_by_axis, 300))
    paths = follow(rules, traits, times)
    paths.forgiven(rules, np.exp(log_weights))
    # Each fish counts in full, however unlikely it is to live.
    shares = np.isfinite(paths.hazards).astype(float)
    gap = Evaluator(model, form).checked(paths, times, shares)[2]
    note = (
        f"At {shares.sum():.0f} points along growth paths, size and the logarithm of survival differ from numerical "
        f"integration by at most {max(gap, 1e-16):.0e} (relative)."
    )
    return Step("Numerical check", note)


def _density_holds(model: Cohort, density: sympy.Expr, names: dict[str, str]) -> bool:
    """Substitution cannot see a wrong sign, range or root, so the density is also compared with the numerical one."""
    rules = Rules.of(model)
    fixed = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
    numbers = {symbol: fixed[name] for symbol, name in names.items() if isinstance(fixed.get(name), float)}
    start = max(model.first_hatch, 0)
    for time in start + (model.days - start) * np.array([0.23, 0.61, 1]):
        axes = cohort_axes(model, np.array([time]))
        if is_empty(axes):
            continue
        traits = next(product([axis.gauss(5) if axis.continuous else axis.typical() for axis in axes], 5))[0]
        sizes = np.unique(follow(rules, traits, [time]).sizes)
        for size, expected in zip(sizes, PathPopulation(rules, USUAL_REACH).density(sizes, time), strict=True):
            point = {
                sympy.Symbol(name): sympy.Float(value, 40) for name, value in (numbers | {"s": size, "t": time}).items()
            }
            try:
                found = complex(density.xreplace(point).evalf(20))
            except TypeError:  # a condition on a value that is not real
                return False
            if expected and not abs(found - expected) <= 1e-5 * expected:
                return False
    return True
