"""The jobs. A cohort is named by the mean and SD of its growth rates, and by pairs that change the preset."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from ...analytic import solve
from ...models import Cohort, load
from ...models.arrays import Floats
from ...models.cohort.results import CohortResult
from ...models.results import Histogram
from ...stochastic import simulate
from ..jobs import Effort, Job

MEANS, SDS = (0.2, 0.4, 0.6), (0.04, 0.08, 0.16)
CELLS = [(mean, sd) for sd in SDS for mean in MEANS]
LARVAE, DAYS, FIRST_SIZE = 4000, 60, 12

Change = tuple[str, Any]
NO_PREDATION: Change = ("theta", 0)
CONTINUOUS: Change = ("clock", "continuous")
DIE_FIRST: Change = ("order", "die-first")
RANDOM_WALK: tuple[Change, ...] = (("v.step_sd", 0.08), ("v.clip", (0, 0.8)))


@dataclass(frozen=True)
class Fate:
    """Series by day, and the survivors' histograms. `larvae` were simulated, or infinitely many for a solution."""

    survival: Floats
    size: Floats
    size_sd: Floats
    rate: Floats
    sizes: Histogram
    rates: Histogram | None
    larvae: float

    @classmethod
    def of(cls, result: CohortResult, larvae: float) -> "Fate":
        rate = result.trait_means.get("v", np.full(len(result.times), np.nan))
        histograms = (result.size_distribution, result.trait_distributions.get("v"))
        return cls(result.survival, result.mean_size, result.sd_size, rate, *histograms, larvae)

    @property
    def percent(self) -> float:
        return 100 * float(self.survival[-1])


def cohort(mean: float, sd: float, *changes: Change) -> Cohort:
    rates = {"v.mean": mean, "v.sd": sd} if sd else {"v": mean}
    model = load("rice-1993", rates | dict(changes))
    assert isinstance(model, Cohort)
    return model


def solved(_: Effort, mean: float, sd: float, *changes: Change) -> Fate:
    """The last day only."""
    return Fate.of(solve(cohort(mean, sd, *changes), times=[DAYS]), np.inf)


def percent_alive(_: Effort, mean: float, sd: float, *changes: Change) -> float:
    return 100 * float(solve(cohort(mean, sd, *changes), times=[DAYS]).survival[-1])


def solved_daily(_: Effort, mean: float, sd: float) -> Fate:
    return Fate.of(solve(cohort(mean, sd), times=range(DAYS + 1)), np.inf)


def simulated(effort: Effort, mean: float, sd: float, *changes: Change) -> Fate:
    """In runs of the paper's size. Far fewer do where none dies."""
    replicates = effort.pick(full=1000, quick=60) // (10 if NO_PREDATION in changes else 1)
    model = cohort(mean, sd, *changes)
    run = simulate(model, seed=effort.seed, replicates=replicates, times=range(DAYS + 1), workers=1)
    return Fate.of(run, run.larvae)


def both(mean: float, sd: float, *changes: Change) -> list[Job]:
    return [Job(solved, mean, sd, *changes), Job(simulated, mean, sd, *changes)]


def upper_quartile(mean: float, sd: float) -> float:
    return NormalDist(mean, sd).inv_cdf(0.75)


def from_top_quartile(_: Effort, mean: float, sd: float) -> float:
    """The share of the survivors that hatched in the fastest quarter, from the density and the mass at v = 1."""
    solution = solve(cohort(mean, sd), times=[DAYS])
    least, most = FIRST_SIZE + DAYS * upper_quartile(mean, sd), FIRST_SIZE + DAYS
    nodes, weights = np.polynomial.legendre.leggauss(100)
    spread = (most - least) / 2 * weights @ solution.density(least + (most - least) * (nodes + 1) / 2)
    clipped = sum(share for size, share in solution.point_masses() if size > least)
    return float((spread + clipped) / solution.survival[-1])


def late_selection(fate: Fate) -> float:
    """The percentage of the rise in mean growth that comes with the last 1.5% of the deaths."""
    dead, rate = 1 - fate.survival, fate.rate
    return float(100 * (rate[-1] - np.interp(0.985 * dead[-1], dead, rate)) / (rate[-1] - rate[0]))


def late_selection_scatter(effort: Effort) -> float:
    """Its standard deviation between runs of the 8,000 larvae of Fig. 4."""
    model, seeds = cohort(0.2, 0.16), [effort.branch(run).seed for run in range(effort.pick(full=60, quick=10))]
    runs = (simulate(model, seed=seed, replicates=2, times=range(DAYS + 1), workers=1) for seed in seeds)
    return float(np.std([late_selection(Fate.of(run, run.larvae)) for run in runs], ddof=1))


def share_above(histogram: Histogram, value: float) -> float:
    return 1 - float(np.interp(value, histogram.edges, np.append(0, np.cumsum(histogram.shares))))


def binomial_error(share: Any, count: Any) -> Any:
    return np.sqrt(share * (1 - share) / count)
