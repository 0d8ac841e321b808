"""Solving and deriving a recruitment model."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...models import checks
from ...models.arrays import Floats, Json
from ...models.errors import InputError
from ...models.recruitment.model import Recruitment
from ...models.recruitment.results import RecruitmentSeries, RecruitmentSolution
from .. import recipes
from ..cohort.paths import TOLERANCE
from ..memory import Inquiry
from ..time_limit import DERIVE_SECONDS, SOLVE_SECONDS
from .numerics import Decline

if TYPE_CHECKING:
    from ..derivation import Derivation

METHODS = ("closed-form", "collocation")


def solve_recruitment(model: Recruitment, times: Floats, method: str | None) -> RecruitmentSolution:
    if method is not None:
        checks.choice("method", method, METHODS)
    decline, used = Decline(model), "collocation"
    fish = decline.fish(times)
    error = abs(decline.fish(times, tolerance=100 * TOLERANCE) - fish) + 1e-11 * fish
    allowance = _allowance(decline, times, fish)
    if method != used:
        exact = _closed_form(model, times, fish)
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
        allowance=RecruitmentSeries(fish=allowance),
    )


def _closed_form(model: Recruitment, times: Floats, numerical: Floats) -> Floats | None:
    """The form for positive parameters is tried first. It mostly holds for other signs, and saves their derivations."""
    positive = {name: abs(value) or 1e-6 for name, value in model.parameters.items()}
    others = [] if positive == dict(model.parameters) else [replace(model, parameters=positive)]
    for each in (*others, model):
        for found in _findings(each, "find_closed_form", SOLVE_SECONDS):
            if (exact := _checked(model, found, times, numerical)) is not None:
                return exact
    return None


def finite_stock_allowance(model: Recruitment, times: Floats) -> Floats:
    """How far the mean of the death process may lie from the equation's solution.

    Fish die independently unless the rate depends on R, and the equation is then exact. Otherwise chance moves R
    by about √deaths, and the mean by the solution's curvature over that range, beside a few fish from counting
    in whole numbers.
    """
    decline = Decline(model)
    return _allowance(decline, times, decline.fish(times))


def _allowance(decline: Decline, times: Floats, fish: Floats) -> Floats:
    model = decline.model
    if "R" not in model.names_used:
        return np.zeros(len(times))
    shift = min(2 * math.sqrt(model.stock - fish[-1] + 1e-6 * model.stock), model.stock / 2)
    higher, lower = (decline.fish(times, model.stock + side * shift) for side in (1, -1))
    curvature = np.maximum.accumulate(np.nan_to_num(abs((higher + lower) / 2 - fish), nan=shift))
    return np.asarray(curvature + np.minimum(model.stock - fish, 1 + np.log(model.stock / fish.clip(1))))


def derive_recruitment(model: Recruitment) -> "Derivation":
    from ..derivation import Step, unsolved
    from ..storage import rebuilt
    from .symbolic import LAST_DAY

    times = model.output_times()
    fish, failure = Decline(model).fish(times), None
    for found in _findings(model, "tell", DERIVE_SECONDS):
        drafts: dict[str, Derivation] = rebuilt(found["drafts"], model)
        if _checked(model, found, times, fish) is not None:
            derivation = drafts["derivation"]
            steps = [replace(step, note=step.note.replace(LAST_DAY, f"{model.days:g}")) for step in derivation.steps]
            note = f"At {len(times)} times the solution matches numerical integration to 1e-9."
            return replace(derivation, steps=(*steps, Step("Numerical check", note)))
        failure = unsolved(drafts["opening"], found.get("reason", "the one found differs from numerical integration"))
    if failure is None:
        raise InputError(f"SymPy could not read this formula within {DERIVE_SECONDS:g} seconds; use solve")
    return failure


def _findings(model: Recruitment, work: str, seconds: float) -> Iterator[Json]:
    signs = {name: int(np.sign(model.parameters[name])) for name in sorted(model.names_used & model.parameters.keys())}
    return Inquiry(f"recruitment.symbolic:{work}", seconds, model, repr((model.tree, signs))).findings()


def _checked(model: Recruitment, found: Json, times: Floats, numerical: Floats) -> Floats | None:
    """The closed form's values, if there is one and they match the numerical ones."""
    if "form" not in found:
        return None
    numbers = {**model.parameters, "S": float(model.stock)}
    values = recipes.values(found["form"], {**numbers, "t": times})[0] + np.zeros(len(times), dtype=complex)
    for at in np.flatnonzero(~np.isclose(values, numerical, rtol=1e-13, atol=0)):  # digits may have been lost
        values[at] = recipes.precise_values(found["form"], {**numbers, "t": times[at]})[0]
        if not np.isclose(values[at], numerical[at], rtol=1e-9, atol=1e-300):
            return None
    return np.array(values.real)
