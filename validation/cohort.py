"""The verdict on a cohort: what is compared, and how large a run that takes."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..analytic import solve
from ..models.arrays import Floats
from ..models.cohort.model import MAX_LARVAE, Cohort
from ..models.cohort.results import CohortSimulation, CohortSolution
from ..models.errors import AccuracyWarning, InputError
from ..models.kinds import Solution
from ..models.results import BIN_SLACK
from ..models.tables import spread_out
from ..stochastic.cohort.simulation import simulate_cohort
from ..stochastic.streams import Run
from .claims import averaged_formula, split_claim
from .report import Check, Report
from .statistics import BLIND, Sensitivity, Tests
from .verdict import Evidence, Request, conclude

BUDGET = 10**8
_LEAST_LARVAE = 20_000
_PILOT_SURVIVORS = 400
_CHECKED_TIMES = 6


@dataclass(frozen=True, eq=False)
class _Expectation:
    """Series to test, by JSON key, with their errors; the `outputs` to test them at; and the one that counts."""

    times: Floats
    values: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    outputs: list[int]
    target: str
    spans: Mapping[str, Floats]
    solution: CohortSolution | None = None

    @classmethod
    def of_solution(cls, solution: CohortSolution) -> "_Expectation":
        # Checks are spread over the days with fish, and the very last day is always among them.
        living = np.flatnonzero(solution.survival > 0)
        chosen = living[spread_out(len(living), _CHECKED_TIMES)[1:] or [-1]] if len(living) else living
        outputs = sorted({*map(int, chosen), len(solution.times) - 1})
        return cls(
            solution.times,
            solution.columns(),
            solution.numerical_error.columns(),
            outputs,
            "survival",
            solution._spans.columns(),
            solution,
        )

    @classmethod
    def of_claim(cls, model: Cohort, claim: str) -> "_Expectation":
        keys = ["survival", "mean_size", "sd_size", *(f"trait_means.{name}" for name in model.traits)]
        key, text = split_claim(claim, keys)
        times = model.output_times()
        given = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
        values, errors = np.full((2, len(times)), np.nan)
        asked = times >= (0 if key == "survival" else model.first_hatch)  # only the living have sizes and traits
        rounded = ["hatch"] if model.daily else []
        values[asked], errors[asked] = averaged_formula(text, times[asked], given, whole_days=rounded)
        spans = {}
        if key != "survival":  # a sample cannot tell how far from it the fish that it lacks may lie
            with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
                fixed_paths = not (model.daily or model.noisy or model.walk)
                spans = solve(model, method="characteristics" if fixed_paths else None)._spans.columns()
        return cls(times, {key: values}, {key: errors}, list(range(len(times))), key, spans)

    @property
    def tests(self) -> Tests:
        distributions = 1 + len(self.solution.trait_distributions) if self.solution else 0
        return Tests(len(self.values) * len(self.outputs) + distributions)

    @property
    def final(self) -> int:
        """The last output, or the last before certain death: no relative error can be seen in a zero."""
        living = np.flatnonzero(self.values.get("survival", np.zeros(0)) > 0)
        return int(living[-1]) if len(living) else len(self.times) - 1


def validate_cohort(model: Cohort, solution: Solution | None, request: Request, run: Run) -> Report:
    if solution is None:
        expectation = _Expectation.of_claim(model, str(request.claim))
    else:
        assert isinstance(solution, CohortSolution)
        if solution.model.days != model.days or solution.trait_means.keys() != model.traits.keys():
            raise InputError("solution must be for a cohort with the same days and varying parameters; solve again")
        expectation = _Expectation.of_solution(solution)
    times = expectation.times[expectation.times % 1 == 0] if model.daily else expectation.times
    if len(times) != len(expectation.times):
        raise InputError("the daily clock has only whole days; solve with times=range(days + 1)")
    budget = min(request.budget or BUDGET, MAX_LARVAE)
    replicates = request.replicates or _replicates_needed(model, expectation, request.tolerance, budget, run)
    simulation = simulate_cohort(model, times, replicates, run)
    checks = tuple(_checks(expectation, simulation))
    target = expectation.target.replace("trait_means.", "mean ").replace("_", " ")
    final = f"{target} on day {times[expectation.final]:g}"
    evidence = Evidence(checks, _sensitivity(expectation, simulation), final, simulation.larvae, "larvae")
    return conclude(evidence, request, expectation.values, solution, simulation)


def _replicates_needed(model: Cohort, expectation: _Expectation, tolerance: float, budget: int, run: Run) -> int:
    """From pilot runs, whose fish play no part in the verdict, so that the false alarm rate holds."""
    larvae = min(_LEAST_LARVAE, budget)
    for number in range(20):
        pilot = simulate_cohort(replace(model, larvae=larvae), expectation.times, 1, run.pilot(number))
        survivors = _alive(pilot, expectation.final)
        if survivors >= _PILOT_SURVIVORS or 20 * larvae > budget:
            break
        larvae = min(budget // 10, int(larvae * min(10, 1.5 * _PILOT_SURVIVORS / (survivors + 1))))
    # The pilot's own error must not leave the run just too small.
    scarce = min(survivors, larvae - survivors) if expectation.target == "survival" else min(survivors, 100)
    needed = _sensitivity(expectation, pilot).needed(tolerance) * (1.02 + 4 / math.sqrt(scarce + 1))
    if needed > 100 * budget:  # hopeless, so only gross errors are looked for
        needed = min(budget, 10**6)
    return max(1, min(math.ceil(max(needed, _LEAST_LARVAE) / model.larvae), budget // model.larvae))


def _alive(simulation: CohortSimulation, output: int) -> int:
    return round(float(simulation.survival[output]) * simulation.larvae)


def _allowance(expectation: _Expectation, simulation: CohortSimulation, key: str, output: int) -> float:
    own = simulation.numerical_error.columns()[key][output]
    return float(np.nan_to_num(expectation.errors[key][output]) + np.nan_to_num(own))


def _rare(expectation: _Expectation, simulation: CohortSimulation, key: str, output: int) -> float:
    """How far one rare fish can move a sample's total."""
    found = float(simulation.columns()[key][output])
    span = float(expectation.spans[key][output])
    if key != "sd_size":
        return span
    spreads = found + abs(float(expectation.values[key][output]))
    return span**2 / spreads if spreads else 0.0


def _sensitivity(expectation: _Expectation, simulation: CohortSimulation) -> Sensitivity:
    key, output = expectation.target, expectation.final
    found, allowance = (
        float(simulation.columns()[key][output]),
        _allowance(expectation, simulation, key, output),
    )
    if key == "survival":
        return expectation.tests.sensitivity(found, math.sqrt(found * (1 - found)), 1.0, allowance)
    if _alive(simulation, output) < 2:
        return BLIND
    spread = float(simulation.standard_error.columns()[key][output]) * math.sqrt(simulation.larvae)
    rare = _rare(expectation, simulation, key, output) / float(simulation.survival[output])
    return expectation.tests.sensitivity(found, spread, rare, allowance)


def _checks(expectation: _Expectation, simulation: CohortSimulation) -> Iterator[Check]:
    tests, found, errors = expectation.tests, simulation.columns(), simulation.standard_error.columns()
    for key, series in expectation.values.items():
        for output in expectation.outputs:
            time, expected, alive = (
                float(simulation.times[output]),
                float(series[output]),
                _alive(simulation, output),
            )
            allowance = _allowance(expectation, simulation, key, output)
            if key == "survival":
                yield tests.share(key, time, expected, alive, simulation.larvae, allowance)
            elif alive > 1 and not math.isnan(expected):
                rare = _rare(expectation, simulation, key, output)
                measured = float(found[key][output]), float(errors[key][output])
                yield tests.mean(key, time, expected, *measured, sample=alive, allowance=allowance, rare=rare)
    if expectation.solution and expectation.solution.survival[-1] > 0 and _alive(simulation, -1):
        for trait in (None, *simulation.trait_distributions):
            yield _distribution_check(tests, expectation.solution, simulation, trait)


def _distribution_check(
    tests: Tests, solution: CohortSolution, simulation: CohortSimulation, trait: str | None
) -> Check:
    histogram = simulation.size_distribution if trait is None else simulation.trait_distributions[trait]
    edges = histogram.edges
    counts = np.round(np.append(0, np.cumsum(histogram.shares)) * _alive(simulation, -1))
    # A point mass on an edge may fall to either side of it, so the solution is asked about both.
    margins = 1e-6 * abs(edges) + 2 * BIN_SLACK * (edges[1] - edges[0])
    below, error = solution._population.living_below(trait, np.column_stack([edges - margins, edges + margins]).ravel())
    name = "size_distribution" if trait is None else f"trait_distributions.{trait}"
    error += 1e-9
    return tests.distribution(name, float(simulation.times[-1]), edges, counts, below[::2] - error, below[1::2] + error)
