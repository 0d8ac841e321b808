"""The verdict on a cohort. Its fish are independent, so survival and distributions get exact tests."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..analytic import solve
from ..models.arrays import Floats
from ..models.cohort.model import MAX_LARVAE, Cohort
from ..models.cohort.results import CohortResult, CohortSimulation, CohortSolution
from ..models.errors import AccuracyWarning, InputError
from ..models.kinds import Solution
from ..models.results import BIN_SLACK, Histogram
from ..models.tables import spread_out
from ..stochastic.cohort.simulation import simulate_cohort
from ..stochastic.streams import Run
from .claims import averaged_formula, split_claim
from .expectation import Expectation
from .pilot import Sizes, gather
from .report import Report
from .statistics import Comparison, Shares
from .verdict import Evidence, Request, conclude

BUDGET = 10**8
_LEAST_LARVAE = 20_000
_LISTED_TIMES = 6

Spans = Mapping[str, Floats]
"""How far from each mean a living fish can plausibly lie."""


def validate_cohort(model: Cohort, solution: Solution | None, request: Request, run: Run) -> Report:
    assert isinstance(solution, CohortSolution | None)
    expectation, spans = _of_solution(model, solution) if solution else _of_claim(model, str(request.claim))

    def pilot(larvae: int, run: Run) -> list[Comparison]:
        simulation = simulate_cohort(replace(model, larvae=larvae), expectation.times, 1, run)
        return list(_series(expectation, spans, simulation))

    def trial(larvae: int) -> Evidence:
        simulation = simulate_cohort(model, expectation.times, -(-larvae // model.larvae), run)
        comparisons = list(_series(expectation, spans, simulation))
        if solution and solution.survival[-1] > 0 and simulation.survival[-1]:
            comparisons += [_distribution(solution, simulation, trait) for trait in (None, *model.traits)]
        return Evidence(simulation, comparisons, expectation.quantities, simulation.larvae, "larvae")

    if request.replicates:
        evidence = trial(request.replicates * model.larvae)
    else:
        most = model.larvae * max(1, min(request.budget or BUDGET, MAX_LARVAE) // model.larvae)
        sizes = Sizes(_LEAST_LARVAE, max(_LEAST_LARVAE, model.larvae), most)
        evidence = gather(pilot, trial, sizes, expectation.quantities, request.tolerance, run)
    return conclude(evidence, request, expectation.values, solution)


def _of_solution(model: Cohort, solution: CohortSolution) -> tuple[Expectation, Spans]:
    if solution.model.days != model.days or solution.trait_means.keys() != model.traits.keys():
        raise InputError("solution must be for a cohort with the same days and varying parameters; solve again")
    if model.daily and np.any(solution.times % 1):
        raise InputError("the daily clock has only whole days; solve with times=range(days + 1)")
    # The listed times are spread over the days with fish, and the very last day is always among them.
    living = np.flatnonzero(solution.survival > 0)
    chosen = living[spread_out(len(living), _LISTED_TIMES)[1:] or [-1]] if len(living) else living
    listed = sorted({*map(int, chosen), len(solution.times) - 1})
    errors = solution.numerical_error.columns()
    expectation = Expectation(solution.times, solution.columns(), errors, listed, 1 + len(model.traits))
    return expectation, solution._spans.columns()


def _of_claim(model: Cohort, claim: str) -> tuple[Expectation, Spans]:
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
    return Expectation.of_claim(key, times, values, errors), spans


def _series(expectation: Expectation, spans: Spans, simulation: CohortSimulation) -> Iterator[Comparison]:
    times, listed, alive = simulation.times, expectation.listed, np.round(simulation.survival * simulation.larvae)
    # No relative error can be seen in a zero, so what counts is the last time before certain death.
    living = np.flatnonzero(expectation.values.get("survival", np.zeros(0)) > 0)
    final = int(living[-1]) if len(living) else -1
    for key, expected in expectation.values.items():
        found = simulation.columns()[key]
        allowance = expectation.allowance(key, simulation.numerical_error.columns()[key])
        if key == "survival":
            yield Shares.of(
                key, times, expected, found, allowance, trials=simulation.larvae, listed=listed, final=final
            )
            continue
        span = np.nan_to_num(spans[key])
        if key == "sd_size":
            spreads = found + abs(expected)
            span = span**2 / np.where(spreads > 0, spreads, np.inf)
        yield Comparison(
            quantity=key,
            times=times,
            expected=expected,
            found=found,
            error=simulation.standard_error.columns()[key],
            allowance=allowance,
            rare=span / np.where(alive > 0, alive, np.nan),
            sample=alive,
            listed=listed,
            final=final,
        )


def _distribution(solution: CohortSolution, simulation: CohortSimulation, trait: str | None) -> Shares:
    """The final share of the living below each of the simulation's edges. It is listed where it fits worst."""
    histogram, reported = _histogram(simulation, trait), _histogram(solution, trait)
    edges, found = histogram.edges, np.append(0, np.cumsum(histogram.shares))
    # A point mass on an edge may fall to either side of it, so the solution is asked about both.
    margins = 1e-6 * abs(edges) + 2 * BIN_SLACK * (edges[1] - edges[0])
    below, error = solution._population.living_below(trait, np.column_stack([edges - margins, edges + margins]).ravel())
    low, high = below[::2] - error - 1e-9, below[1::2] + error + 1e-9
    # The solution's histogram has edges of its own, and must hold too. Whichever is further out is tested.
    least, most = _bounds(reported, edges - margins, edges + margins)
    worse = (least > np.maximum(found, low)) | (most < np.minimum(found, high))
    low, high = np.where(worse, least, low), np.where(worse, most, high)
    shares = Shares.of(
        "size_distribution" if trait is None else f"trait_distributions.{trait}",
        np.full(len(edges), simulation.times[-1]),
        ((low + high) / 2).clip(0, 1),
        found,
        (high - low) / 2,
        trials=round(float(simulation.survival[-1]) * simulation.larvae),
        listed=[],
        edges=edges,
    )
    # Among p-values that are equal, such as zeros, the widest gap is the one to show.
    worst = np.lexsort((shares.allowance - abs(found - shares.expected), shares.p_values))[0]
    return replace(shares, listed=[int(worst)])


def _histogram(result: CohortResult, trait: str | None) -> Histogram:
    return result.size_distribution if trait is None else result.trait_distributions[trait]


def _bounds(histogram: Histogram, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least share that a histogram puts below `lower`, and the most that it puts below `upper`."""
    if not len(histogram.edges):
        return np.zeros(len(lower)), np.ones(len(upper))
    below = np.concatenate([[0, 0], np.cumsum(histogram.shares), [1]])
    error = histogram.error + 1e-9
    least = below[np.searchsorted(histogram.edges, lower, side="right")] - error
    return least, below[np.searchsorted(histogram.edges, upper) + 1] + error
