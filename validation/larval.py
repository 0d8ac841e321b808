"""The verdict on the models of Letcher, DeAngelis and Fulford."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..analytic import solve
from ..analytic.larval import distance, envelope
from ..models import AccuracyWarning, DeAngelis, InputError, Letcher
from ..models.arrays import Floats
from ..models.deangelis.model import MAX_MODEL_FISH
from ..models.kinds import Solution
from ..models.larval.model import Larval
from ..models.larval.results import LarvalSimulation, LarvalSolution
from ..models.larval.totals import SIZE_EDGES
from ..models.tables import spread_out
from ..stochastic.larval import MOST_BATCHES, simulate_larval
from ..stochastic.streams import Run
from .claims import averaged_formula, split_claim
from .report import Check, Report
from .statistics import Sensitivity, Tests
from .verdict import Evidence, Request, conclude

_CHECKED = {
    "letcher": ("survival", "starved", "eaten", "mean_size", "sd_size"),
    "deangelis": ("survival", "starved", "size_dependent_deaths", "mean_size", "sd_size", "zooplankton"),
    "fulford": ("survival", "mean_size", "sd_size", "length_gap", "hatch_shift"),
}
_COUNTS = ("survivors", "starved", "eaten", "size_dependent_deaths")
_BUDGET, _MODEL_FISH_BUDGET = 3 * 10**8, 2 * 10**6
_FEWEST_REPLICATES = 20
_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9)
_MORE_FISH = 8
_BIAS_PER_CHANGE = 1 / (1 - _MORE_FISH**-0.5)
"""The bias of a sample of M model fish, over its change on adding more, if it falls at least as fast as 1/√M."""


@dataclass(frozen=True, eq=False)
class _Expectation:
    """Series to test, by JSON key; the `outputs` to test them at; and the one that counts.

    `errors` are their allowances, apart from that for a small sample. `solution` is the one under test, or for a
    claim the model's own, which then only says how long a fish can be.
    """

    values: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    outputs: list[int]
    target: str
    solution: LarvalSolution

    @property
    def distributions(self) -> list[str]:
        return [key for key in self.values if key.startswith("_")]

    @property
    def tests(self) -> Tests:
        count = len(self.distributions)
        return Tests((len(self.values) - count) * len(self.outputs) + count * len(_QUANTILES))


@dataclass(frozen=True, eq=False)
class _Sample:
    """A simulation, with the errors to judge it by, and the bias that its few model fish may give it."""

    simulation: LarvalSimulation
    errors: Mapping[str, Floats]
    bias: Mapping[str, Floats]
    batches: int


def validate_larval(model: Larval, solution: Solution | None, request: Request, run: Run) -> Report:
    if isinstance(model, DeAngelis) and model.model_fish * _MORE_FISH > MAX_MODEL_FISH:
        raise InputError(
            f"validate repeats the run with {_MORE_FISH} times the model fish; "
            f"lower model_fish to {MAX_MODEL_FISH // _MORE_FISH:,} or less"
        )
    expectation = _of_solution(model, solution) if solution else _of_claim(model, str(request.claim))
    replicates = request.replicates or _replicates_needed(model, expectation, request, run)
    if replicates < 2:
        raise InputError("errors come from the spread between replicates; ask for 2 or more")
    sample = _sample(model, expectation.solution.times, replicates, run)
    target = f"{expectation.target.replace('_', ' ')} on day {sample.simulation.times[-1]:g}"
    sensitivity = _sensitivity(expectation, sample, sample.batches)
    evidence = Evidence(tuple(_checks(expectation, sample)), sensitivity, target, replicates, "replicates")
    expected = solution.columns() if solution else expectation.values
    report = conclude(evidence, request, expected, solution, sample.simulation)
    if isinstance(model, DeAngelis) and report.verdict == "inconclusive" and sensitivity.allowance >= request.tolerance:
        return replace(report, message=f"{report.message} More model_fish would shrink the allowance.")
    return report


def _of_solution(model: Larval, solution: Solution) -> _Expectation:
    assert isinstance(solution, LarvalSolution)
    if solution.model.output_times().tolist() != model.output_times().tolist():
        raise InputError("solution must be for the same days as the model; solve again")
    measures, errors = solution.measures(), solution.numerical_error.measures()
    keys = [*_CHECKED[model.kind], *(key for key in measures if key.startswith("_"))]
    if isinstance(model, DeAngelis):
        from ..analytic.deangelis import scatter_allowance

        scatter = scatter_allowance(model).on_days(model, solution.times).measures()
        errors = {key: np.nan_to_num(errors[key]) + np.nan_to_num(scatter[key]) for key in keys}
    # Besides even steps, the days by which a quarter, a half and three quarters of all change in numbers is over.
    change = np.cumsum(abs(np.diff(solution.survival, prepend=solution.survival[0])))
    busiest = np.searchsorted(change, change[-1] * np.array([0.25, 0.5, 0.75, 0.9]))
    outputs = sorted({*spread_out(len(solution.times), 5)[1:], *map(int, busiest)})
    return _Expectation({key: measures[key] for key in keys}, errors, outputs, "survival", solution)


def _of_claim(model: Larval, claim: str) -> _Expectation:
    key, text = split_claim(claim, [*_CHECKED[model.kind], "survivors"])
    numbers = (each for each in model.constants() if isinstance(each.value, int | float))
    values, errors = averaged_formula(
        text, model.output_times(), {each.key.replace(".", "_"): float(each.value) for each in numbers}
    )
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        return _Expectation({key: values}, {key: errors}, list(range(len(values))), key, solve(model))


def _sample(model: Larval, times: Floats, replicates: int, run: Run) -> _Sample:
    simulation = simulate_larval(model, times, replicates, run)
    errors = simulation.standard_error.measures()
    if not isinstance(model, DeAngelis):
        return _Sample(simulation, errors, dict.fromkeys(errors, np.zeros(1)), simulation._batches)
    larger = simulate_larval(
        replace(model, model_fish=_MORE_FISH * model.model_fish),
        times,
        max(min(replicates, _FEWEST_REPLICATES), replicates // _MORE_FISH),
        replace(run, stage="Adding model fish", key=100 + run.key),
    )
    ours, theirs = (type(simulation.standard_error)(**each.measures()) for each in (simulation, larger))
    # The bias is itself an estimate, so its sampling error joins that of the run.
    doubts = larger.standard_error.measures()
    errors = {key: np.hypot(error, _BIAS_PER_CHANGE * np.nan_to_num(doubts[key])) for key, error in errors.items()}
    bias = envelope([distance(ours, theirs, _BIAS_PER_CHANGE)]).measures()
    # Swim-up days are dealt out to whole model fish, and both samples may round them alike.
    waiting = times < model.swim_up.first_day + len(model.swim_up.shares) - 1
    bias["survival"] = bias["survival"] + waiting / (2 * larger.model.simulated_fish)
    return _Sample(simulation, errors, bias, min(simulation._batches, larger._batches))


def _replicates_needed(model: Larval, expectation: _Expectation, request: Request, run: Run) -> int:
    """From pilot runs, whose fish play no part in the verdict, so that the false alarm rate holds."""
    budget = request.budget or (_MODEL_FISH_BUDGET if isinstance(model, DeAngelis) else _BUDGET)
    most = max(2, min(budget // model.simulated_fish, 10**6))
    fewest, needed = min(most, _FEWEST_REPLICATES), 0.0
    for number, size in enumerate((fewest, MOST_BATCHES)):
        if most <= size or (number and not 2 * size < needed < 1000 * most):
            break
        pilot = simulate_larval(model, expectation.solution.times, size, run.pilot(number))
        errors = pilot.standard_error.measures()
        sample = _Sample(pilot, errors, dict.fromkeys(errors, np.zeros(1)), size)
        if isinstance(model, DeAngelis):  # the bias is not known yet, so half of the room is kept for it
            sensitivity = _sensitivity(expectation, sample, _FEWEST_REPLICATES)
            needed = 2 * sensitivity.needed((request.tolerance + sensitivity.allowance) / 2)
        else:
            needed = _sensitivity(expectation, sample, MOST_BATCHES).needed(request.tolerance)
        # Neither the pilot's own error nor the run's may leave the run just too small.
        exact = isinstance(model, Letcher) and expectation.target == "survival"
        needed *= 1.02 + (4 / math.sqrt(1 + size * pilot.survivors[-1]) if exact else 0.15 + 4 / math.sqrt(size))
    return min(most, math.ceil(needed) + fewest) if needed < 100 * most else fewest


def _allowance(expectation: _Expectation, sample: _Sample, key: str, at: int) -> float:
    bias, found = sample.bias[key], sample.simulation.measures()[key][at]
    rounding = 1e-7 * sample.simulation.mean_size[at] if key == "sd_size" else 1e-9 * (1e-3 + abs(found))
    return float(np.nansum([expectation.errors[key][at], bias[at if len(bias) > 1 else 0], rounding]))


def _rare(expectation: _Expectation, simulation: LarvalSimulation, key: str, at: int) -> float:
    """How far one rare fish can move a replicate's value."""
    model = simulation.model
    stands_for = model.cohort_size / model.simulated_fish
    if key == "zooplankton":
        return 0.0
    if key == "survival" or key in _COUNTS:
        return 1 / model.simulated_fish if key == "survival" else stands_for
    day = -1 if key.startswith("_") else at
    # Copies add no new histories, so only as many model fish count as would be alive without resampling.
    fish = simulation.survivors[day] / stands_for
    span = max(expectation.solution._longest[day] - model.starting_length / 2, 0.0)
    if key == "sd_size":
        spreads = simulation.sd_size[at] + abs(expectation.values[key][at])
        span = span**2 / spreads if spreads else 0.0
    elif key == "length_gap":
        dead = np.diff(simulation.measures()["eaten"], prepend=0)[at] / np.diff(simulation.times, prepend=-1)[at]
        fish = min(fish, dead)
    elif key == "hatch_shift":
        span = len(simulation.measures()["_hatched_by"])
    elif key.startswith("_"):
        span = 1.0
    return float(span / fish) if fish > 0 else math.inf


def _sensitivity(expectation: _Expectation, sample: _Sample, batches: int) -> Sensitivity:
    key, simulation = expectation.target, sample.simulation
    found, spread = float(simulation.columns()[key][-1]), sample.errors[key][-1] * math.sqrt(simulation.replicates)
    if key == "survival" and isinstance(simulation.model, Letcher):
        spread, batches = math.sqrt(found * (1 - found) / simulation.model.larvae), 10**9
    rare, allowance = _rare(expectation, simulation, key, -1), _allowance(expectation, sample, key, -1)
    return expectation.tests.sensitivity(found, float(spread), rare, allowance, sample=batches)


def _checks(expectation: _Expectation, sample: _Sample) -> Iterator[Check]:
    times = sample.simulation.times
    for key, series in expectation.values.items():
        if key not in expectation.distributions:
            for at in expectation.outputs:
                yield from _check(expectation, sample, key, at, float(times[at]))
        elif np.isfinite(series).all() and len(series) == len(sample.errors[key]):
            for at in sorted({min(int(place), len(series) - 1) for place in np.searchsorted(series, _QUANTILES)}):
                name, edge = (
                    ("size_distribution", SIZE_EDGES[at + 1]) if key == "_sizes_below" else ("hatch_days", at + 1)
                )
                for check in _check(expectation, sample, key, at, float(times[-1])):
                    yield replace(check, quantity=name, at=float(edge))


def _check(expectation: _Expectation, sample: _Sample, key: str, at: int, time: float) -> Iterator[Check]:
    """One check, or none if there is nothing to compare."""
    simulation, tests, model = sample.simulation, expectation.tests, sample.simulation.model
    expected, found = float(expectation.values[key][at]), float(simulation.measures()[key][at])
    allowance, error = _allowance(expectation, sample, key, at), float(sample.errors[key][at])
    if isinstance(model, Letcher) and (key == "survival" or key in _COUNTS):  # larvae are independent
        unit, trials = 1 if key == "survival" else model.larvae, model.larvae * simulation.replicates
        check = tests.share(key, time, expected / unit, round(found / unit * trials), trials, allowance / unit)
        error = check.standard_error * unit
        yield replace(check, expected=expected, simulated=found, standard_error=error, allowance=allowance)
    elif math.isfinite(expected + found + error):
        rare = _rare(expectation, simulation, key, at) * sample.batches / simulation.replicates
        yield tests.mean(key, time, expected, found, error, sample=sample.batches, allowance=allowance, rare=rare)
