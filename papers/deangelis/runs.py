"""The jobs. A scenario is named by a preset, which is a reading of the paper, and by pairs that change it."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...analytic import solve
from ...models import AccuracyWarning, DeAngelis, load
from ...models.deangelis.results import DeAngelisResult, DeAngelisSimulation
from ...sensitivity import sweep
from ...stochastic import simulate
from ..jobs import Effort, Job

A, B = "deangelis-1993", "deangelis-1993-b"
READINGS = {"reading A": A, "reading B": B}
TITLES = {"reading A": "Reading A (k = 0.4)", "reading B": "Reading B (k = 0.04)"}
BIAS = "With the most eggs, the paper's 600 model fish are too few, and leave fewer survivors than the solution."
UNDER_A = "Size-dependent mortality is 0.2 exp(−kL) a day, with k = 0.4 per mm (reading A)."
UNDER_BOTH = (
    "Size-dependent mortality is 0.2 exp(−kL) a day, with the text's k = 0.4 per mm in reading A, and the appendix's "
    "0.04 in reading B."
)
JULY, NOVEMBER = "survivors_at_census", "survivors"

EGGS = [1000 * thousands for thousands in (50, 100, 200, 300, 450, 600, 900, 1200, 1600, 2000)]
_BETWEEN = sorted({*range(75_000, 600_000, 25_000), *range(650_000, 2_000_000, 50_000)} - {*EGGS})
STEEPEST_DAYS = {300_000: (196, 201, 205, 210), 900_000: (188, 191, 196, 201)}
CRITICAL_TIMES = {300_000: 30.5, 900_000: 20.5}
"""The two cohorts of Figure 5, by their eggs."""

Change = tuple[str, Any]
ONE_DAY: tuple[Change, ...] = (("swim_up.first_day", 184), ("swim_up.shares", (1,)))
FASTER_PREY: Change = ("prey.regrowth_factor", 2 * DeAngelis.prey.regrowth_factor)
SAFER: Change = ("mortality.size_dependent", DeAngelis.mortality.size_dependent / 4)
RISKIER: Change = ("mortality.size_dependent", 2 * DeAngelis.mortality.size_dependent)
PLENTY: Change = ("lake.area", 1e12)


def bass(reading: str, *changes: Change) -> DeAngelis:
    model = load(reading, dict(changes))
    assert isinstance(model, DeAngelis)
    return model


def solved(_: Effort, reading: str, eggs: int, *changes: Change) -> DeAngelisResult:
    solution = solve(bass(reading, ("eggs", eggs), *changes))
    assert isinstance(solution, DeAngelisResult)
    return solution


def simulated(effort: Effort, reading: str, eggs: int) -> DeAngelisSimulation:
    model = bass(reading, ("eggs", eggs))
    run = simulate(model, seed=effort.seed, replicates=effort.pick(full=40, quick=3), workers=1)
    assert isinstance(run, DeAngelisSimulation)
    return run


def season(reading: str, eggs: int) -> list[Job]:
    """The solution and the simulation of one cohort."""
    return [Job(solved, reading, eggs), Job(simulated, reading, eggs)]


def with_printed_days(reading: str, eggs: int) -> Job:
    """A cohort of Figure 5, whose early line goes through the days that the paper chose."""
    return Job(solved, reading, eggs, ("critical_time.early_days", STEEPEST_DAYS[eggs]))


def line_through(result: DeAngelisResult, days: Sequence[int]) -> np.polynomial.Polynomial:
    """The least-squares line through the survivors on these days."""
    return np.polynomial.Polynomial.fit(days, np.interp(days, result.times, result.survivors), 1)


def _by_eggs(model: DeAngelis, eggs: Sequence[int], **options: Any) -> pd.DataFrame:
    with warnings.catch_warnings():
        if len(model.swim_up.shares) == 1:  # Figure 4, whose caption and claims carry this warning
            warnings.filterwarnings("ignore", ".*luck in feeding", AccuracyWarning)
        found = sweep(model, {"eggs": eggs}, workers=1, **options)
    if any(found.problems):
        raise ValueError(max(found.problems))
    return found.to_frame().set_index("eggs")


def solved_curve(_: Effort, reading: str, *changes: Change) -> pd.DataFrame:
    """Outcomes by eggs, on the grid that claims use in every run."""
    return _by_eggs(bass(reading, *changes), EGGS)


def solved_between(effort: Effort, reading: str, *changes: Change) -> pd.DataFrame:
    """More points, for smoother lines."""
    return _by_eggs(bass(reading, *changes), effort.pick(full=_BETWEEN, quick=[750_000]))


def simulated_between(effort: Effort, reading: str, *changes: Change) -> pd.DataFrame:
    """The same points, for a curve that is erratic."""
    eggs, replicates = effort.pick(full=(_BETWEEN, 10), quick=([750_000], 3))
    return _by_eggs(bass(reading, *changes), eggs, simulate=True, replicates=replicates, seed=effort.seed)


def simulated_curve(effort: Effort, reading: str, *changes: Change) -> pd.DataFrame:
    """If quick, the paper's three runs, at fewer egg numbers."""
    eggs, replicates = effort.pick(full=(EGGS, 20), quick=(EGGS[3::3], 3))
    return _by_eggs(bass(reading, *changes), eggs, simulate=True, replicates=replicates, seed=effort.seed)
