"""`derive` for a cohort: symbolic work under a time limit, then a numerical check of what it found."""

from dataclasses import replace

import numpy as np
import sympy

from ...models.cohort.model import Cohort
from ...models.cohort.rules import Rules
from ...models.errors import InputError
from ..algebra import NoClosedForm
from ..derivation import Derivation, Step, unsolved
from ..quadrature import product
from ..quadrature.axes import USUAL_REACH
from ..time_limit import DERIVE_SECONDS, in_time
from .closed_form import Evaluator, problems
from .moments import cohort_axes, is_empty, require_hatchlings
from .path_population import PathPopulation
from .paths import follow
from .symbolic.form import ClosedForm
from .symbolic.story import Draft, tell


def derive_cohort(model: Cohort) -> Derivation:
    require_hatchlings(model)
    failures = []
    for problem in problems(model):
        draft = in_time(DERIVE_SECONDS, tell, problem)
        if draft is None:
            raise InputError(f"SymPy could not read these formulas within {DERIVE_SECONDS:g} seconds; use solve")
        if draft.form is None:
            failures.append(draft.derivation)
            if draft.may_suit_numbers:
                continue
            break
        try:
            check = _numerical_check(replace(model, clock="continuous"), draft.form)
        except NoClosedForm as reason:
            failures.append(unsolved(draft.opening, str(reason)))
        else:
            found = draft.derivation
            if "density" in found.expressions and not _density_holds(replace(model, clock="continuous"), draft):
                assert draft.one_fish is not None
                note = "The size density is not written out, because the form found fails its numerical check."
                found = replace(draft.one_fish, steps=(*draft.one_fish.steps, Step("The whole cohort", note)))
            return replace(found, steps=(*found.steps, check))
    return failures[0]


def _numerical_check(model: Cohort, form: ClosedForm) -> Step:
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


def _density_holds(model: Cohort, draft: Draft) -> bool:
    """Substitution cannot see a wrong sign, range or root, so the density is also compared with the numerical one."""
    assert draft.form is not None
    rules = Rules.of(model)
    fixed = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
    numbers = {symbol.name: fixed[name] for name, symbol in draft.form.symbols.items() if name not in model.traits}
    density = draft.derivation.expressions["density"]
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
