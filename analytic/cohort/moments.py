"""Survival, means and spread as weighted sums over fish."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.cohort.model import Cohort
from ...models.cohort.results import CohortSeries
from ...models.errors import InputError
from ..quadrature import Axis, axis_of
from ..quadrature.axes import USUAL_REACH
from .paths import Paths

LOG_BOOST = 400.0
"""Masses are multiplied by e^400, so that sums keep their digits when survival is 1e-300."""

RARE_SURVIVAL = 1e-11
"""Below this the survivors may come from beyond the usual reach of a tail."""

_LEAST_MASS = 1e-280


def cohort_axes(model: Cohort, times: Floats, reach: float = USUAL_REACH) -> list[Axis]:
    """An axis for each of the model's traits. Fish that hatch after the last of `times` are left out."""
    axes = {name: axis_of(law, reach) for name, law in model.traits.items()}
    if "hatch" in axes:
        hatch = axes["hatch"].until(times)
        axes["hatch"] = hatch.rounded_up() if model.daily else hatch
    return list(axes.values())


def is_empty(axes: list[Axis]) -> bool:
    """Whether no fish is left on some axis, because none has hatched yet."""
    return any(not (axis.continuous or len(axis.atoms)) for axis in axes)


def require_hatchlings(model: Cohort) -> None:
    if not isinstance(model.hatch, float) and is_empty(cohort_axes(model, np.array([model.days]))):
        raise InputError(f"no fish hatches by day {model.days:g}; raise days, or let hatch start earlier")


def masses(log_weights: Floats, hazards: Floats) -> Floats:
    """The boosted share of the cohort that each fish stands for at each time."""
    return np.exp((LOG_BOOST + log_weights)[:, None] - hazards)


def unboosted(mass: Floats) -> Floats:
    return mass * float(np.exp(-LOG_BOOST))


def spans_of(paths: Paths, log_weights: Floats, summary: Floats) -> Floats:
    """How far from each mean of `summary` these fish lie, leaving out those that are implausible among the living."""
    spans = np.zeros_like(summary)
    plausible = np.exp(log_weights[:, None] - paths.hazards) > 1e-10 * summary[0]
    for row, values in [(1, paths.sizes), *enumerate(paths.traits.T[:, :, None], 3)]:
        spans[row] = np.where(plausible, abs(values - summary[row]), 0).max(axis=0)
    return spans


def series_of(model: Cohort, rows: Floats) -> CohortSeries:
    """From rows of survival, mean size, sd of size and each trait's mean."""
    traits = dict(zip(model.traits, rows[3:], strict=True))
    return CohortSeries(survival=rows[0], mean_size=rows[1], sd_size=rows[2], trait_means=traits)


@dataclass(frozen=True, eq=False)
class Moments:
    """Sums of mass times 1, d, d² and each trait, where d is size less `centre`; flattened from (sum, time).

    A centre near the mean size keeps the variance from cancelling.
    """

    centre: Floats
    trait_scales: Floats

    def terms(self, mass: Floats, sizes: Floats, traits: Floats) -> Floats:
        terms = np.empty((len(mass), 3 + traits.shape[1], mass.shape[1]))
        deviation = np.clip(sizes - self.centre, -1e60, 1e60)
        terms[:, 0] = mass
        np.multiply(mass, deviation, out=terms[:, 1])
        np.multiply(terms[:, 1], deviation, out=terms[:, 2])
        np.multiply(mass[:, None], traits[:, :, None], out=terms[:, 3:])
        return terms.reshape(len(mass), -1)

    def _per_fish(self, sums: Floats, totals: Floats) -> Floats:
        mass = totals[: len(self.centre)]
        return sums.reshape(-1, len(self.centre)) / np.where(mass > _LEAST_MASS, mass, np.nan)

    def scales(self, totals: Floats) -> Floats:
        means = np.nan_to_num(self._per_fish(totals, totals))
        size, spread = abs(self.centre + means[1]), np.sqrt(abs(means[2]))
        # Sizes are good to about 1e-12, which bounds what can be asked of a very small spread.
        variance = spread**2 + 1e-2 * spread * size + 1e-12 * size**2
        traits = abs(means[3:]) + self.trait_scales[:, None]
        mass = np.maximum(totals[: len(self.centre)], _LEAST_MASS * 1e10)
        return np.asarray(mass * np.vstack([np.ones_like(size), size + spread, variance, *traits])).ravel()

    def summary(self, totals: Floats) -> Floats:
        """Rows of survival, mean size, sd of size and each trait's mean."""
        means = self._per_fish(totals, totals)
        spread = np.sqrt(np.maximum(means[2] - means[1] ** 2, 0))
        survival = np.clip(unboosted(totals[: len(self.centre)]), 0, 1)
        return np.vstack([survival, self.centre + means[1], spread, *means[3:]])

    def summary_error(self, totals: Floats, errors: Floats) -> Floats:
        """The errors of `summary` that follow from the errors of the sums."""
        means, slips = self._per_fish(totals, totals), self._per_fish(errors, totals)
        slips = slips + abs(means) * slips[0]
        spread = self.summary(totals)[2]
        spread_slip = np.sqrt(spread**2 + slips[2] + 2 * abs(means[1]) * slips[1]) - spread
        return np.vstack([unboosted(errors[: len(self.centre)]), slips[1], spread_slip, *slips[3:]])


@dataclass(frozen=True, eq=False)
class Average:
    """The sums of `moments` over the `axes`, and rows of their summary's errors and spans.

    `fish` gives the paths that were summed and their log weights, a chunk at a time.
    """

    axes: list[Axis]
    moments: Moments
    totals: Floats
    error: Floats
    spans: Floats
    reach: float
    fish: Callable[[], Iterable[tuple[Paths, Floats]]]
