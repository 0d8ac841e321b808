"""The jobs. A scenario is named by its predator, its mean growth, and the first day of a pulse if it has one."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...analytic import solve
from ...models import Fulford, load
from ...models.arrays import Floats
from ...models.fulford.model import SPECIES
from ...models.fulford.results import FulfordResult, FulfordSimulation
from ...stochastic import simulate
from ..jobs import Effort, Job

PRESET, AS_PRINTED = "fulford-2006", "fulford-2006-as-printed"
ALEWIFE, WHITE_PERCH, YELLOW_PERCH = SPECIES
SLOW, FAST = GROWTHS = 0.02, 0.04
PAPER_RUNS, PULSE_DAYS = 3, 5
PEAK_GAPS = {SLOW: 1.3, FAST: 6.5}
"""As published, in mm."""
WORST_PULSES = (11, 16)
PULSES = range(1, Fulford.days, PULSE_DAYS)


class Runs(NamedTuple):
    """Single runs, along the first axis. The last two hold each survivor's hatching day and length."""

    gaps: Floats
    hatching_days: list[Floats]
    lengths: list[Floats]


def perch(predator: str = ALEWIFE, growth: float = FAST, pulse: int = 0, preset: str = PRESET) -> Fulford:
    window = {"pulse.first_day": pulse, "pulse.days": PULSE_DAYS} if pulse else {}
    model = load(preset, {"predator": predator, "growth.mean": growth, **window})
    assert isinstance(model, Fulford)
    return model


def solved(_: Effort, *scenario: Any) -> FulfordResult:
    solution = solve(perch(*scenario))
    assert isinstance(solution, FulfordResult)
    return solution


def _simulate(model: Fulford, effort: Effort, replicates: int) -> FulfordSimulation:
    run = simulate(model, seed=effort.seed, replicates=replicates, workers=1)
    assert isinstance(run, FulfordSimulation)
    return run


def simulated(effort: Effort, *scenario: Any) -> FulfordSimulation:
    return _simulate(perch(*scenario), effort, effort.pick(full=100, quick=PAPER_RUNS))


def both(*scenario: Any) -> list[Job]:
    return [Job(solved, *scenario), Job(simulated, *scenario)]


def single_runs(effort: Effort, predator: str, growth: float) -> Runs:
    """Enough to repeat the paper's experiment many times, and so to learn its sampling error."""
    model, count = perch(predator, growth), PAPER_RUNS * effort.pick(full=30, quick=4)
    runs = [_simulate(model, effort.branch(index), 1) for index in range(count)]
    days = np.arange(1.0, len(model.hatched) + 1)
    return Runs(
        gaps=np.array([run.length_gap for run in runs]),
        hatching_days=[_each_fish(days, run.survivors_by_hatch_day[-1]) for run in runs],
        lengths=[
            _each_fish(run.size_distribution.edges[:-1], run.size_distribution.shares * run.survivors[-1])
            for run in runs
        ],
    )


def _each_fish(values: Floats, counts: Floats) -> Floats:
    return np.repeat(values, np.rint(counts).astype(int))


def by_species(function: Callable[..., Any], *scenario: Any) -> Mapping[str, Job]:
    return {name: Job(function, name, *scenario) for name in SPECIES}


def window(first_day: int) -> str:
    return f"{first_day}-{first_day + PULSE_DAYS - 1}"


def spoken(predator: str) -> str:
    return predator.replace("-", " ")
