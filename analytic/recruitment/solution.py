"""Solving and deriving a recruitment model."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...models import checks
from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.recruitment.model import Recruitment
from ...models.recruitment.results import RecruitmentSeries, RecruitmentSolution
from ..cohort.paths import TOLERANCE
from ..time_limit import DERIVE_SECONDS, SOLVE_SECONDS, in_time
from .numerics import Decline

if TYPE_CHECKING:
    from ..derivation import Derivation
    from .symbolic import Draft

METHODS = ("closed-form", "collocation")


def solve_recruitment(model: Recruitment, times: Floats, method: str | None) -> RecruitmentSolution:
    if method is not None:
        checks.choice("method", method, METHODS)
    decline, used = Decline(model), "collocation"
    fish = decline.fish(times)
    error = abs(decline.fish(times, tolerance=100 * TOLERANCE) - fish) + 1e-11 * fish
    if method != used:
        from .symbolic import find_closed_form

        exact = _checked(in_time(SOLVE_SECONDS, find_closed_form, model), times, fish)
        if exact is not None:
            fish, error, used = exact, error + abs(exact - fish), "closed-form"
        elif method:
            raise InputError(f"no closed form was found (derive says why); use method {used}")
    return RecruitmentSolution(
        model=model,
        method=used,
        times=times,
        fish=fish,
        numerical_error=RecruitmentSeries(fish=error),
        allowance=RecruitmentSeries(fish=finite_stock_allowance(model, times)),
    )


def finite_stock_allowance(model: Recruitment, times: Floats) -> Floats:
    """How far the mean of the death process may lie from the equation's solution.

    Fish die independently unless the rate depends on R, and the equation is then exact. Otherwise chance moves R
    by about √deaths, and the mean by the solution's curvature over that range, beside a few fish from counting
    in whole numbers.
    """
    if "R" not in model.names_used:
        return np.zeros(len(times))
    decline = Decline(model)
    fish = decline.fish(times)
    shift = min(2 * math.sqrt(model.stock - fish[-1] + 1e-6 * model.stock), model.stock / 2)
    higher, lower = (decline.fish(times, model.stock + side * shift) for side in (1, -1))
    curvature = np.maximum.accumulate(np.nan_to_num(abs((higher + lower) / 2 - fish), nan=shift))
    return np.asarray(curvature + np.minimum(model.stock - fish, 1 + np.log(model.stock / fish.clip(1))))


def derive_recruitment(model: Recruitment) -> "Derivation":
    from ..derivation import Step, unsolved
    from .symbolic import tell

    times = model.output_times()
    fish = Decline(model).fish(times)
    draft = in_time(DERIVE_SECONDS, tell, model)
    if draft is None:
        raise InputError(f"SymPy could not read this formula within {DERIVE_SECONDS:g} seconds; use solve")
    if draft.fish is None:
        return draft.derivation
    if _checked(draft, times, fish) is None:
        return unsolved(draft.opening, "the one found differs from numerical integration")
    check = Step("Numerical check", f"At {len(times)} times the solution matches numerical integration to 1e-9.")
    return replace(draft.derivation, steps=(*draft.derivation.steps, check))


def _checked(draft: "Draft | None", times: Floats, numerical: Floats) -> Floats | None:
    """The closed form's values, if it has any and they match the numerical ones."""
    if draft is None or draft.fish is None:
        return None
    import sympy

    points = (dict.fromkeys(draft.fish.free_symbols, sympy.Float(time, 60)) for time in times)
    values = np.array([complex(draft.fish.xreplace(point).evalf(30)) for point in points])
    return values.real if np.allclose(values, numerical, rtol=1e-9, atol=1e-300) else None
