"""The settings, and the jobs that solve and simulate them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...analytic import solve
from ...models import Schools
from ...models.arrays import Floats, Integers
from ...models.schools.results import TailExponent
from ...stochastic import simulate
from ...stochastic.schools.tail import tail_estimate
from ..jobs import Effort, Job

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def scientific(number: float) -> str:
    """As in print: 0.05, but 1.5 × 10⁻⁶."""
    digits, power = f"{number:e}".split("e")
    if abs(int(power)) < 3:
        return f"{number:g}"
    return f"{float(digits):g} × 10{str(int(power)).translate(_RAISED)}".removeprefix("1 × ")


class Setting(NamedTuple):
    mortality: str
    aggregation: str
    start: str | int
    stock: int
    alpha: float
    until: float

    def model(self) -> Schools:
        return Schools(mu=1, **self._asdict())

    def __str__(self) -> str:
        start = f"the {self.start} start" if isinstance(self.start, str) else f"schools of {self.start}"
        return f"mortality {self.mortality}, α = {scientific(self.alpha)} and S = {self.stock:,} from {start}"


KINDS = ("preferential", "random")

SIZE_FIGURES = {
    1: (Setting("di", "preferential", "disaggregated", 10**6, 1e-6, 0.4), (0.05, 0.2, 0.4)),
    2: (Setting("di", "random", "disaggregated", 10**6, 1e-6, 0.4), (0.05, 0.2, 0.4)),
    3: (Setting("di", "preferential", "aggregated", 10**6, 1e-6, 3.8e-4), (2e-5, 1.5e-4, 3.8e-4)),
    4: (Setting("dN", "preferential", "aggregated", 2 * 10**6, 1.5e-6, 8e-4), (1e-4, 3e-4, 8e-4)),
    5: (Setting("dN", "random", "aggregated", 2 * 10**6, 1.5e-6, 8e-4), (1e-4, 3e-4, 8e-4)),
}
"""The settings of the paper's Table 1, and times of our choice."""

PRESET = SIZE_FIGURES[1][0]
NO_SINGLES = [Setting("dN", kind, 500, 10**6, alpha, 1e-4) for kind, alpha in zip(KINDS, (1.5e-6, 1), strict=True)]
FROM_SINGLES = Setting("dN", "preferential", "disaggregated", 200_000, 0.3, 5e-6)
CONTESTS = {
    "A": Setting("dN", "preferential", "disaggregated", 100_000, 0.5, 1e-5),
    "B": Setting("dN", "preferential", "aggregated", 10**6, 3e-6, 1.5e-4),
    "C": Setting("dk", "preferential", "disaggregated", 100_000, 1e-5, 0.3),
    "D": Setting("dk", "preferential", "aggregated", 10**6, 8e-7, 6e-4),
}
TIES = [
    Setting("di", "preferential", "disaggregated", 200_000, 5e-6, 0.2),
    FROM_SINGLES._replace(mortality="dR"),
]
TAIL_TIMES = (0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4)
STEPS = 20


@dataclass(frozen=True)
class Course:
    """Series by JSON key. A solution has no `errors`, and its `replicates` are infinite."""

    times: Floats
    series: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    replicates: float

    def final(self, key: str) -> float:
        return float(self.series[key][-1])


@dataclass(frozen=True)
class Sizes:
    """The expected number of schools by time and bin, and in all."""

    times: Floats
    edges: Integers
    counts: Floats
    schools: Floats
    replicates: float

    @property
    def centres(self) -> Floats:
        return np.asarray((self.edges[:-1] + self.edges[1:] - 1) / 2, dtype=float)

    @property
    def shares(self) -> Floats:
        """P(k), as a mean over the sizes in each bin."""
        return np.asarray(self.counts / np.diff(self.edges) / self.schools[:, None])


def _times(setting: Setting) -> Floats:
    return np.linspace(0, setting.until, STEPS + 1)


def solved(_: Effort, setting: Setting, method: str | None = None) -> Course:
    solution = solve(setting.model(), times=_times(setting), method=method)
    return Course(solution.times, solution.columns(), {}, np.inf)


def simulated(effort: Effort, setting: Setting, least: int = 3) -> Course:
    """With `least` replicates if quick, and otherwise with ten times as many."""
    replicates = effort.pick(full=10 * least, quick=least)
    run = simulate(setting.model(), seed=effort.seed, replicates=replicates, times=_times(setting), workers=1)
    return Course(run.times, run.columns(), run.standard_error.columns(), replicates)


def against_simulation(setting: Setting) -> list[Job]:
    """Eqs 3-5 with P1 = 0, and a simulation with more replicates than most, since N is noisy."""
    return [Job(solved, setting, "mean-field"), Job(simulated, setting, 16)]


def sizes_solved(effort: Effort, figure: int) -> Sizes | None:
    """Following thousands of sizes while most fish die is slow, so a quick run leaves that out.

    Merging in Fig. 4 makes sizes so large that the solver cannot follow them to the last time at all.
    """
    setting, times = SIZE_FIGURES[figure]
    if effort.quick and setting.mortality == "dN":
        return None
    solved_times = times[:-1] if figure == 4 else times
    solution = solve(setting._replace(until=solved_times[-1]).model(), times=solved_times)
    if np.isnan(solution.size_distribution).all():
        raise ValueError("the solver could not follow the sizes")
    return Sizes(solution.times, solution.size_edges, solution.size_distribution, solution.schools, np.inf)


def sizes_simulated(effort: Effort, figure: int) -> Sizes:
    setting, times = SIZE_FIGURES[figure]
    replicates = effort.pick(full=20, quick=2) * (15 if figure == 3 else 1)  # few events happen in Fig. 3
    run = simulate(setting.model(), seed=effort.seed, replicates=replicates, times=times, workers=1)
    return Sizes(run.times, run.size_edges, run.size_distribution, run.schools, replicates)


def giant_time(_: Effort, setting: Setting) -> float:
    """A solution knows it even if it stops long before."""
    return solve(setting._replace(until=setting.until / 1000).model(), times=[0]).giant_time


def tails_solved(_: Effort) -> dict[float, float]:
    """By time, the exponent that the simulation's estimator finds in the solution's sizes."""
    solution = solve(PRESET.model(), times=TAIL_TIMES)
    counts = np.nan_to_num(solution.size_distribution)
    return {time: tail_estimate(solution.size_edges, row)[0] for time, row in zip(TAIL_TIMES, counts, strict=True)}


def tail(effort: Effort, until: float) -> TailExponent:
    model = PRESET._replace(until=until).model()
    run = simulate(model, seed=effort.seed, replicates=effort.pick(full=10, quick=1), times=[until], workers=1)
    assert run.tail_exponent is not None
    return run.tail_exponent
