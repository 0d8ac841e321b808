"""The verdict on the models of Letcher, DeAngelis and Fulford."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..analytic import solve
from ..models import AccuracyWarning, DeAngelis, Fulford, InputError, Letcher
from ..models.arrays import Floats
from ..models.fulford.rules import rates, rules_of
from ..models.kinds import Solution
from ..models.larval.model import Larval
from ..models.larval.results import LarvalSimulation, LarvalSolution
from ..models.larval.totals import SIZE_EDGES, ratio
from ..models.tables import spread_out
from ..stochastic.streams import Run
from .claims import averaged_formula, split_claim
from .expectation import Expectation, quantile_places
from .larval_samples import Sample, check_model_fish, full_sample, pilot_sample
from .pilot import Sizes, gather
from .report import Report
from .statistics import Comparison, Shares
from .verdict import Evidence, Request, conclude

_LISTED = {
    "letcher": ("survival", "starved", "eaten", "mean_size", "sd_size"),
    "deangelis": ("survival", "starved", "size_dependent_deaths", "mean_size", "sd_size", "zooplankton"),
    "fulford": ("survival", "mean_size", "sd_size", "length_gap", "hatch_shift"),
}
"""The series that a report shows, and that a claim may name. The others are tested too."""

_COUNTS = (
    *("survivors", "starved", "eaten", "starved_per_day", "eaten_per_day"),
    *("size_dependent_deaths", "size_independent_deaths"),
)
_MEANS_OF = dict.fromkeys(("mean_size", "sd_size", "hatch_shift"), "survivors") | {"mean_size_starved": "starved"}
_OF_THE_DAYS_DEAD = ("mean_size_eaten", "length_gap")
_DISTRIBUTIONS = {"_sizes_below": "size_distribution", "_hatched_by": "hatch_days"}
_BUDGET, _MODEL_FISH_BUDGET = 3 * 10**8, 2 * 10**6
_FEWEST_REPLICATES, _MOST_REPLICATES = 20, 10**6
_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9)
_CERTAIN_DEATH = 100.0


def validate_larval(model: Larval, solution: Solution | None, request: Request, run: Run) -> Report:
    assert isinstance(solution, LarvalSolution | None)
    check_model_fish(model)
    if solution:
        expectation, guide = _of_solution(model, solution), solution
    else:
        expectation = _of_claim(model, str(request.claim))
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            guide = solve(model)

    def pilot(replicates: int, run: Run) -> list[Comparison]:
        return list(_series(expectation, guide, pilot_sample(model, expectation.times, replicates, run)))

    def trial(replicates: int) -> Evidence:
        sample = full_sample(model, expectation.times, replicates, run)
        comparisons = list(_series(expectation, guide, sample))
        if solution and not np.isinf(expectation.errors["mean_size"][-1]):
            comparisons += _distributions(expectation, solution, sample)
        evidence = Evidence(sample.simulation, comparisons, expectation.quantities, replicates)
        if 2 * expectation.allowance(expectation.target)[-1] < request.tolerance * abs(comparisons[0].found[-1]):
            return replace(evidence, remedy="raise model_fish, the replicates or the tolerance")  # the rest is bias
        return evidence

    if request.replicates:
        evidence = trial(request.replicates)
    else:
        budget = request.budget or (_MODEL_FISH_BUDGET if isinstance(model, DeAngelis) else _BUDGET)
        most = max(2, min(budget // model.simulated_fish, _MOST_REPLICATES))
        sizes = Sizes(_FEWEST_REPLICATES, _FEWEST_REPLICATES, most)
        evidence = gather(pilot, trial, sizes, expectation.quantities, request.tolerance, run)
    return conclude(evidence, request, solution.columns() if solution else expectation.values, solution)


def _of_solution(model: Larval, solution: LarvalSolution) -> Expectation:
    if solution.model.output_times().tolist() != model.output_times().tolist():
        raise InputError("solution must be for the same days as the model; solve again")
    values, errors = solution.columns(), solution.numerical_error.measures()
    if isinstance(model, DeAngelis):
        from ..analytic.deangelis import scatter_allowance

        scatter = scatter_allowance(model).on_days(model, solution.times).measures()
        errors = {key: np.nan_to_num(errors[key]) + np.nan_to_num(scatter[key]) for key in errors}
    # A mean says nothing where the solution cannot tell its fish from none.
    for key in values.keys() & _MEANS_OF:
        errors[key] = np.where(values[_MEANS_OF[key]] <= errors[_MEANS_OF[key]], np.inf, errors[key])
    for key in values.keys() & _OF_THE_DAYS_DEAD:
        errors[key] = np.where(np.isnan(values["mean_size_eaten"]), np.inf, errors[key])
    # Besides even steps, the days by which a quarter, a half and so on of all change in numbers is over.
    change = np.nancumsum(abs(np.diff(solution.survival, prepend=solution.survival[0])))
    busiest = quantile_places(change, [change[-1] * share for share in (0.25, 0.5, 0.75, 0.9)])
    listed = sorted({*spread_out(len(solution.times), 5)[1:], *busiest})
    values = {key: values[key] for key in (*_LISTED[model.kind], *values)}
    return Expectation(solution.times, values, errors, listed, len(errors.keys() & _DISTRIBUTIONS))


def _of_claim(model: Larval, claim: str) -> Expectation:
    key, text = split_claim(claim, [*_LISTED[model.kind], "survivors"])
    numbers = (each for each in model.constants() if isinstance(each.value, int | float))
    times, given = model.output_times(), {each.key.replace(".", "_"): float(each.value) for each in numbers}
    return Expectation.of_claim(key, times, *averaged_formula(text, times, given))


def _series(expectation: Expectation, guide: LarvalSolution, sample: Sample) -> Iterator[Comparison]:
    """The `guide` says only how long the fish that the sample lacks may be."""
    simulation, model = sample.simulation, sample.simulation.model
    hazard = _worst_hazard(model, guide._longest)
    for key, expected in expectation.values.items():
        found = simulation.columns()[key]
        rounding = 1e-7 * simulation.mean_size if key == "sd_size" else 1e-9 * (1e-3 + abs(found))
        allowance = expectation.allowance(key, sample.bias[key], rounding)
        listed = expectation.listed if key in (expectation.target, *_LISTED[model.kind]) else []
        if isinstance(model, Letcher) and key in ("survival", *_COUNTS):  # larvae are independent
            unit, trials = 1 if key == "survival" else model.larvae, model.larvae * simulation.replicates
            yield Shares.of(key, simulation.times, expected, found, allowance, trials=trials, listed=listed, unit=unit)
        else:
            rare = np.maximum(_rare(sample, key, expected, guide), _rare_predator(simulation, key, expected, hazard))
            yield Comparison(
                quantity=key,
                times=simulation.times,
                expected=expected,
                found=found,
                error=sample.errors[key],
                allowance=allowance,
                rare=rare / simulation.replicates,
                sample=np.full(len(found), float(sample.batches)),
                listed=listed,
            )


def _rare(sample: Sample, key: str, expected: Floats, guide: LarvalSolution) -> Floats:
    """How far one rare fish can move a replicate's value."""
    model, measures = sample.simulation.model, sample.simulation.measures()
    stands_for = model.cohort_size / model.simulated_fish
    if key == "survival" or key in _COUNTS:
        return np.full(len(expected), 1 / model.simulated_fish if key == "survival" else stands_for)
    # Copies add no new histories, so only as many model fish count as would be alive without resampling.
    fish = measures[_MEANS_OF.get(key, "survivors")] / stands_for
    if key in ("zooplankton", "benthos"):
        return np.asarray(measures[key] / fish.clip(1))
    span = np.fmax(guide._longest, measures["mean_size"]) - model.starting_length / 2
    if key in ("mean_size", "sd_size") and len(edges := guide.size_distribution.edges):
        span[-1] = min(span[-1], edges[-1] - edges[0])  # on the last day the shortest fish is known too
    if key == "sd_size":
        spreads = measures[key] + abs(expected)
        span = span**2 / np.where(spreads > 0, spreads, np.inf)
    elif key == "hatch_shift":
        span = np.full(len(fish), float(len(measures["_hatched_by"])))
    elif key in _OF_THE_DAYS_DEAD:
        fish = np.minimum(fish, sample.days_dead) if key == "length_gap" else sample.days_dead
    return ratio(span, fish)


def _worst_hazard(model: Larval, longest: Floats) -> float:
    """The most that one predator adds to a day's hazard, where all of a replicate's larvae face the same ones."""
    if not isinstance(model, Fulford) or (rules := rules_of(model)).control:
        return 0.0
    predators = np.linspace(rules.shortest, rules.longest, 200)[:, None]
    met, attack, capture = rates(rules, predators, np.geomspace(model.starting_length / 2, longest.max(), 200))
    return min(float((met * attack * capture).max()), _CERTAIN_DEATH)


def _rare_predator(simulation: LarvalSimulation, key: str, expected: Floats, hazard: float) -> Floats | float:
    """About how far a replicate's value can move by one rare predator of this `hazard`, or for lack of one."""
    series, taken = simulation.columns(), -math.expm1(-hazard)
    if key in ("survival", "survivors"):
        whole = 1 if key == "survival" else simulation.model.cohort_size
        return np.asarray(np.minimum(math.expm1(hazard) * np.fmax(series[key], expected), taken * whole))
    if key == "eaten":
        return taken * (series["survivors"] + series["eaten"])
    return taken * series["sd_size"] if key in ("mean_size", "sd_size") else 0.0


def _distributions(expectation: Expectation, solution: LarvalSolution, sample: Sample) -> Iterator[Comparison]:
    """The final shares of the living below each length, and hatched by each day."""
    simulation, model = sample.simulation, sample.simulation.model
    fish = simulation.survival[-1] * model.simulated_fish * simulation.replicates
    for key in (key for key in _DISTRIBUTIONS if key in sample.errors and fish > 0):
        found = simulation.measures()[key]
        places = np.arange(len(found))
        expected, errors = (part[key].take(places, mode="clip") for part in (solution.measures(), expectation.errors))
        # Fish beyond the solution's range show at its two ends.
        ends = quantile_places(expected, (1e-9, 1 - 1e-9))
        kept = places[max(ends[0] - 1, 0) : ends[-1] + 1]
        yield Comparison(
            quantity=_DISTRIBUTIONS[key],
            times=np.full(len(kept), simulation.times[-1]),
            expected=expected[kept],
            found=found[kept],
            error=sample.errors[key][kept],
            allowance=np.nansum([errors, sample.bias[key]], axis=0)[kept] + 1e-9,
            rare=np.full(len(kept), 1 / fish),
            sample=np.full(len(kept), float(sample.batches)),
            listed=quantile_places(expected[kept], _QUANTILES),
            edges=SIZE_EDGES[kept + 1] if key == "_sizes_below" else (kept + 1).astype(float),
        )
