"""The time to reach a size, and survival to it."""

import warnings
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats, Json
from ...models.cohort.model import MAX_DAYS, Cohort
from ...models.cohort.rules import GROWTH, Rules
from ...models.errors import AccuracyWarning, InputError
from ...models.results import document
from ..quadrature import Integrand, fit_mesh, product
from ..quadrature.axes import FULL_REACH
from .moments import LOG_BOOST, cohort_axes, require_hatchlings, unboosted
from .paths import follow, formula_values, hatchlings


@dataclass(frozen=True)
class Passage:
    """When fish first reach a size.

    Attributes
    ----------
    survival
        The share of the whole cohort that reaches `size` alive.
    time
        The mean day on which those fish reach it; NaN if none does.
    message
        The result in words, with the reason if no fish reaches the size.
    """

    model: Cohort
    size: float
    time: float
    survival: float
    message: str

    def to_dict(self) -> Json:
        return document(self.model, size=self.size, time=self.time, survival=self.survival, message=self.message)

    def __repr__(self) -> str:
        return f"<Passage: {self.message}>"


def cohort_passage(model: Cohort, size: float) -> Passage:
    if model.noisy or model.walk:
        raise InputError("the time to a size needs fixed growth paths; remove growth_noise and step_sd")
    require_hatchlings(model)
    rules = Rules.of(model)
    # A table says nothing about later days. Formulas do, but seasons are costly to follow for centuries.
    timeless = not model.names_used & {"t", "age", *model.drivers}
    horizon = float(MAX_DAYS if timeless else model.days)
    axes = cohort_axes(model, np.array([horizon]), FULL_REACH)

    def terms(traits: Floats, log_weights: Floats) -> Floats:
        paths = follow(rules, traits, [horizon], target=size)
        ends, (first_size, hatch) = paths.ends, hatchlings(rules, traits)
        past = (first_size > size) & ~(formula_values(rules, GROWTH, traits, first_size, hatch) < 0)
        ends[past] = 0
        ends[past, 2] = hatch[past]
        paths.forgiven(rules, np.exp(log_weights))
        arrived = np.maximum(paths.arrived, past)
        mass = arrived * np.exp(LOG_BOOST + log_weights - ends[:, 3].clip(0))
        return np.column_stack(
            [mass, mass * ends[:, 2], mass * abs(ends[:, 2]), arrived * np.exp(log_weights), past * np.exp(log_weights)]
        )

    integrand = Integrand(terms, lambda sums: np.array([sums[0], sums[2], sums[2], 1e100, 1e100]))
    mesh = fit_mesh(axes, integrand, 1e-10, 200_000)
    mass, timed, _, share, born_larger = integrand.total(mesh.rules)
    if not mass:
        reason = "every fish dies before it reaches" if share else _why_not(rules, horizon)
        return Passage(model, size, np.nan, 0.0, f"{reason} size {size:g}")
    error = float(np.ravel(mesh.error)[0] / mass)
    if error > 1e-8:
        warnings.warn(f"survival to the size is good only to about {error:.1g}", AccuracyWarning, stacklevel=3)
    time, survival = float(timed / mass), min(1.0, float(unboosted(mass)))
    when = f"{'on average ' if model.traits else ''}on day {time:.6g}"
    limit = "" if timeless or not model.traits else f" by day {horizon:g}"
    message = f"{survival:.6g} of the cohort reaches size {size:g} alive{limit}, {when}"
    if born_larger > 1e-6:
        message += f"; {born_larger:.3g} of it hatches larger, and counts as there from hatching"
    return Passage(model, size, time, survival, message)


def _why_not(rules: Rules, horizon: float) -> str:
    """What becomes of a typical fish."""
    model = rules.model
    traits = next(product([axis.typical() for axis in cohort_axes(model, np.array([horizon]))], 1))[0]
    ends = follow(rules, traits, [horizon]).ends
    fault, size, day, hazard = ends[0]
    if model.daily and np.isinf(hazard):
        return f"death is certain on day {day:g}, so no fish reaches"
    if horizon == model.days:
        return f"the model ends on day {horizon:g} (raise days to look further), and by then no fish reaches"
    if not fault and abs(formula_values(rules, GROWTH, traits, ends[:, 1], day)[0]) * horizon <= 1e-6 * abs(size):
        subject = "a typical fish's growth" if model.traits else "growth"
        return f"{subject} is zero at size {size:.6g}, so the cohort never reaches"
    return f"within {MAX_DAYS:,} days the cohort never reaches"
