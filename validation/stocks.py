"""The verdict on schools and recruitment. Their fish are not independent, so errors come from replicates."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..analytic.schools.allowance import finite_stock_allowance as schools_allowance
from ..models import InputError, Recruitment, Schools
from ..models.arrays import Floats
from ..models.kinds import Solution
from ..models.recruitment.results import RecruitmentSimulation, RecruitmentSolution
from ..models.schools.results import SchoolsSimulation, SchoolsSolution
from ..models.tables import spread_out
from ..stochastic.api import run_model
from ..stochastic.streams import Run
from .claims import averaged_formula, split_claim
from .report import Check, Report
from .statistics import BLIND, Sensitivity, Tests
from .verdict import Evidence, Request, conclude

BUDGET = 10**9
_MOST_REPLICATES = 200_000
_FEWEST_REPLICATES = 20
_PILOT = 10
_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999)
_RARE_EVENTS = 2
"""How many fish or schools one replicate may differ by, in a way that the others in the sample do not show."""

Stock = Schools | Recruitment
Replicated = SchoolsSimulation | RecruitmentSimulation


@dataclass(frozen=True, eq=False)
class _Expectation:
    """Series to test, by JSON key, with their errors; the `outputs` to test them at; and the one that counts."""

    times: Floats
    values: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    outputs: list[int]
    target: str
    solution: SchoolsSolution | RecruitmentSolution | None = None

    @property
    def tests(self) -> Tests:
        return Tests(
            len(self.values) * len(self.outputs) + len(_QUANTILES) * isinstance(self.solution, SchoolsSolution)
        )

    def allowances(self, simulation: Replicated) -> dict[str, Floats]:
        """A claim is read as a limit of many fish, like a solution.

        The simulation says how many schools there are, or a wrong solution with none would excuse itself.
        """
        if isinstance(simulation, SchoolsSimulation):
            finite = schools_allowance(simulation.model, self.times, simulation.fish, simulation.schools).columns()
        elif self.solution:
            finite = self.solution.allowance.columns()
        else:
            from ..analytic.recruitment.solution import finite_stock_allowance

            finite = {"fish": finite_stock_allowance(simulation.model, self.times)}
        own = simulation.numerical_error.columns()
        return {key: finite[key] + np.nan_to_num(self.errors[key]) + np.nan_to_num(own[key]) for key in self.values}


def _of_solution(model: Stock, solution: Solution) -> _Expectation:
    assert isinstance(solution, SchoolsSolution | RecruitmentSolution)
    if solution.times[-1] != model.output_times()[-1]:
        raise InputError("solution must end at the same time as the model; solve again")
    values = {key: series for key, series in solution.columns().items() if key != "largest_school"}
    outputs = spread_out(len(solution.times), 5)[1:] or [0]
    return _Expectation(solution.times, values, solution.numerical_error.columns(), outputs, "fish", solution)


def _of_claim(model: Stock, claim: str) -> _Expectation:
    given: dict[str, float] = {"S": float(model.stock)}
    if isinstance(model, Schools):
        key, text = split_claim(claim, ["fish", "schools", "mean_school_size", "single_share"])
        given |= {
            "k0": model.stock / model.first_schools,
            "N0": float(model.first_schools),
            "mu": model.mu,
            "alpha": model.alpha,
        }
    else:
        key, text = split_claim(claim, ["fish"])
        given |= model.parameters
    times = model.output_times()
    values, errors = averaged_formula(text, times, given)
    return _Expectation(times, {key: values}, {key: errors}, list(range(len(times))), key)


def validate_stock(model: Stock, solution: Solution | None, request: Request, run: Run) -> Report:
    expectation = _of_solution(model, solution) if solution else _of_claim(model, str(request.claim))

    def simulate(replicates: int, run: Run) -> Replicated:
        simulation = run_model(model, expectation.times, replicates, run)
        assert isinstance(simulation, Replicated)
        return simulation

    replicates = request.replicates
    if replicates is None:
        most = max(2, min((request.budget or BUDGET) // model.stock, _MOST_REPLICATES))
        replicates = min(most, _FEWEST_REPLICATES)
        if most > replicates:
            # The pilot's replicates play no part in the verdict, so that the false alarm rate holds.
            pilot = simulate(max(_PILOT, min(200, 200_000 // model.stock)), run.pilot(0))
            needed = _sensitivity(expectation, pilot).needed(request.tolerance) * (
                1.1 + 6 / math.sqrt(pilot.replicates)
            )
            replicates = min(most, max(replicates, math.ceil(needed) + 10)) if needed < 100 * most else replicates
    if replicates < 2:
        raise InputError("errors come from the spread between replicates; ask for 2 or more")
    simulation = simulate(replicates, run)
    target = f"{expectation.target.replace('_', ' ')} at t = {expectation.times[-1]:g}"
    checks = tuple(_checks(expectation, simulation))
    evidence = Evidence(checks, _sensitivity(expectation, simulation), target, replicates, "replicates")
    return conclude(evidence, request, expectation.values, solution, simulation)


def _rare(simulation: Replicated, key: str, output: int) -> float:
    """How far rare events can move one replicate's value."""
    if key in ("fish", "schools") or not isinstance(simulation, SchoolsSimulation):
        return _RARE_EVENTS
    scale = simulation.mean_school_size[output] if key == "mean_school_size" else 1
    return float(_RARE_EVENTS * scale / max(simulation.schools[output], 1))


def _sensitivity(expectation: _Expectation, simulation: Replicated) -> Sensitivity:
    key, replicates = expectation.target, simulation.replicates
    found, allowance = float(simulation.columns()[key][-1]), float(expectation.allowances(simulation)[key][-1])
    if not math.isfinite(allowance):
        return replace(BLIND, allowance=math.inf)
    spread = float(simulation.standard_error.columns()[key][-1]) * math.sqrt(replicates)
    return expectation.tests.sensitivity(found, spread, _rare(simulation, key, -1), allowance, sample=replicates)


def _checks(expectation: _Expectation, simulation: Replicated) -> Iterator[Check]:
    tests, allowances, sample = expectation.tests, expectation.allowances(simulation), simulation.replicates
    found, errors = simulation.columns(), simulation.standard_error.columns()
    for key, series in expectation.values.items():
        for output in expectation.outputs:
            numbers = [float(row[output]) for row in (simulation.times, series, found[key], errors[key])]
            allowance = float(allowances[key][output])
            if math.isfinite(sum(numbers) + allowance):
                rare = _rare(simulation, key, output)
                yield tests.mean(key, *numbers, sample=sample, allowance=allowance, rare=rare)
    if isinstance(expectation.solution, SchoolsSolution) and isinstance(simulation, SchoolsSimulation):
        yield from _size_checks(tests, expectation.solution, simulation, expectation.times)


def _size_checks(
    tests: Tests, solution: SchoolsSolution, simulation: SchoolsSimulation, times: Floats
) -> Iterator[Check]:
    """The final share of schools below each of several quantiles of the solution."""
    allowance = float(schools_allowance(simulation.model, times, simulation.fish, simulation.schools).single_share[-1])
    if not (math.isfinite(allowance) and simulation.schools[-1] and solution.model.stock == simulation.model.stock):
        return
    schools = solution.schools[-1]
    allowance += float((solution._sizes.error[-1] + solution.numerical_error.schools[-1]) / schools)
    expected = np.cumsum(solution.size_distribution[-1]) / schools
    found = np.cumsum(simulation.size_distribution[-1]) / simulation.schools[-1]
    known = expected[np.isfinite(expected)]
    if not len(known):
        return
    for at in sorted({min(int(np.searchsorted(known, quantile)), len(known) - 1) for quantile in _QUANTILES}):
        numbers = (float(row[at]) for row in (expected, found, simulation._share_errors))
        rare = _rare(simulation, "size_distribution", -1)
        time, sample = float(solution.times[-1]), simulation.replicates
        check = tests.mean("size_distribution", time, *numbers, sample=sample, allowance=allowance, rare=rare)
        yield replace(check, at=float(solution.size_edges[at + 1]))
