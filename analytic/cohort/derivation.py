"""`derive` for a cohort: symbolic work under a time limit, then a numerical check of what it found."""

from dataclasses import replace

import numpy as np

from ...models.cohort.model import Cohort
from ...models.cohort.rules import Rules
from ...models.errors import InputError
from ..algebra import NoClosedForm
from ..derivation import Derivation, Step
from ..quadrature import product
from .closed_form import Evaluator, in_time, problems
from .moments import cohort_axes, require_hatchlings
from .paths import follow
from .symbolic.form import ClosedForm
from .symbolic.story import tell, unsolved

DERIVE_SECONDS = 20.0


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
            return replace(draft.derivation, model=model, steps=(*draft.derivation.steps, check))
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
