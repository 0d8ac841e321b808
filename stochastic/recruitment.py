"""The recruitment model as an exact death process: with R alive, the next death comes at the rate R · mortality."""

import math
from functools import partial

import numpy as np

from ..models.arrays import Flags, Floats
from ..models.cohort import rules as faults
from ..models.cohort.rules import MORTALITY, ROUNDING, Program
from ..models.errors import InputError
from ..models.formula import Name, Number, Operation
from ..models.jit import inner, kernel
from ..models.recruitment.model import Recruitment
from ..models.recruitment.results import RecruitmentSeries, RecruitmentSimulation
from ..models.recruitment.rules import fault_error, program
from .cohort.continuous import grow
from .cohort.steps import Larva, blank_larva, value
from .replicates import run_replicates
from .streams import Run

MAX_SIMULATED = 10**9
_CLOSE = 1e-7
_PLENTY = 1000.0

End = tuple[int, float, float]  # fault, fish, day


def simulate_recruitment(model: Recruitment, times: Floats, replicates: int | None, run: Run) -> RecruitmentSimulation:
    if model.stock > MAX_SIMULATED:
        raise InputError(f"stock must be at most {MAX_SIMULATED:,} to be simulated; lower it, or use solve")
    rules = program(model, Number(0.0), Operation("*", (Name("R"), model.tree)), "R")
    timed = "t" in model.names_used
    spread = run_replicates(partial(_replicate, model, rules, timed, times), model.stock, replicates, run)
    fish = spread.mean[:, 0]
    return RecruitmentSimulation(
        model=model,
        method="simulation",
        times=times,
        fish=fish,
        numerical_error=RecruitmentSeries(fish=timed * (1e-6 + 1e-11 * model.stock) * (model.stock - fish)),
        standard_error=RecruitmentSeries(fish=spread.standard_error[:, 0]),
        seed=run.seed,
        replicates=spread.count,
    )


def _replicate(
    model: Recruitment, rules: Program, timed: bool, times: Floats, random: np.random.Generator, stop: Flags
) -> Floats:
    stock, records = blank_larva(rules.address, rules.row, rules.pieces), np.zeros((len(times), 1))
    end = _deaths(stock, float(model.stock), timed, times, records, random, stop)
    if end[0]:
        raise fault_error(model, *end)
    return records


@kernel
def _deaths(
    stock: Larva, fish: float, timed: bool, times: Floats, records: Floats, random: np.random.Generator, stop: Flags
) -> End:
    day, output = 0.0, 0
    while fish and not stop[0]:
        reserve = random.standard_exponential()
        fault, day = (
            _timed_death(stock, fish, day, times[-1], reserve) if timed else _steady_death(stock, fish, day, reserve)
        )
        if fault:
            return fault, fish, day
        while times[output] < day:
            records[output, 0] = fish
            output += 1
            if output == len(times):
                return faults.NO_FAULT, fish, day
        fish -= 1
    return faults.NO_FAULT, fish, day


@inner
def _steady_death(stock: Larva, fish: float, day: float, reserve: float) -> tuple[int, float]:
    rate = value(stock, MORTALITY, fish, day)
    if not -ROUNDING * fish <= rate < math.inf:
        return faults.MORTALITY_NEGATIVE if rate < 0 else faults.MORTALITY_UNDEFINED, day
    return faults.NO_FAULT, day + reserve / rate if rate > 0 else math.inf


@inner
def _timed_death(stock: Larva, fish: float, day: float, last: float, reserve: float) -> tuple[int, float]:
    """When the integral of the rate uses up `reserve`. Guesses that overshoot are shortened and tried again."""
    longest = math.inf
    while day < last:
        rate = value(stock, MORTALITY, fish, day + 1e-11 * day)
        step = min(reserve / rate if 0 < rate < math.inf else math.inf, longest, last - day)
        if step <= 1e-10 * day:
            return faults.NO_FAULT, day + step if step < last - day else math.inf
        fault, _, reached, left = grow(stock, fish, day, day + step, _PLENTY)
        spent = _PLENTY - left
        if spent > reserve + _CLOSE:
            longest = step * max(0.5, reserve / spent * (1 - 1e-3))
        elif fault:
            return fault, reached
        else:
            day, reserve = day + step, reserve - spent
            if reserve <= _CLOSE:
                return faults.NO_FAULT, day
    return faults.NO_FAULT, math.inf
