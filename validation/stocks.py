"""The verdict on schools and recruitment. Their fish are not independent, so errors come from replicates."""

from collections.abc import Iterator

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
from .expectation import Expectation, quantile_places
from .pilot import Sizes, gather
from .report import Report
from .statistics import Comparison
from .verdict import Evidence, Request, conclude

BUDGET = 10**9
_MOST_REPLICATES = 200_000
_FEWEST_REPLICATES = 20
_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999)
_RARE_EVENTS = 2
"""How many fish or schools one replicate may differ by, in a way that the others in the sample do not show."""

Stock = Schools | Recruitment
Replicated = SchoolsSimulation | RecruitmentSimulation


def validate_stock(model: Stock, solution: Solution | None, request: Request, run: Run) -> Report:
    assert isinstance(solution, SchoolsSolution | RecruitmentSolution | None)
    expectation = _of_solution(model, solution) if solution else _of_claim(model, str(request.claim))

    def simulate(replicates: int, run: Run) -> Replicated:
        simulation = run_model(model, expectation.times, replicates, run)
        assert isinstance(simulation, Replicated)
        return simulation

    def pilot(replicates: int, run: Run) -> list[Comparison]:
        return list(_series(expectation, simulate(replicates, run)))

    def trial(replicates: int) -> Evidence:
        simulation = simulate(replicates, run)
        comparisons = list(_series(expectation, simulation))
        if isinstance(solution, SchoolsSolution) and isinstance(simulation, SchoolsSimulation):
            comparisons += _distribution(solution, simulation)
        remedy = "raise the stock or the tolerance"
        return Evidence(simulation, comparisons, expectation.quantities, replicates, when="at t =", remedy=remedy)

    if request.replicates:
        evidence = trial(request.replicates)
    else:
        most = max(2, min((request.budget or BUDGET) // model.stock, _MOST_REPLICATES))
        sizes = Sizes(max(10, min(200, 200_000 // model.stock)), _FEWEST_REPLICATES, most)
        evidence = gather(pilot, trial, sizes, expectation.quantities, request.tolerance, run)
    return conclude(evidence, request, expectation.values, solution)


def _of_solution(model: Stock, solution: SchoolsSolution | RecruitmentSolution) -> Expectation:
    if solution.times[-1] != model.output_times()[-1]:
        raise InputError("solution must end at the same time as the model; solve again")
    listed = spread_out(len(solution.times), 5)[1:] or [0]
    errors, distributions = solution.numerical_error.columns(), int(isinstance(model, Schools))
    if isinstance(solution, RecruitmentSolution):
        errors = {"fish": solution.allowance.fish + np.nan_to_num(errors["fish"])}
    return Expectation(solution.times, solution.columns(), errors, listed, distributions)


def _of_claim(model: Stock, claim: str) -> Expectation:
    """A claim is read as a limit of many fish, like a solution."""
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
    if isinstance(model, Recruitment):
        from ..analytic.recruitment.solution import finite_stock_allowance

        errors = errors + finite_stock_allowance(model, times)
    return Expectation.of_claim(key, times, values, errors)


def _finite_stock(simulation: SchoolsSimulation) -> dict[str, Floats]:
    """The simulation says how many schools there are, or a wrong solution with none would excuse itself."""
    allowances = schools_allowance(simulation.model, simulation.times, simulation.fish, simulation.schools).columns()
    return allowances | {"largest_school": _giant_allowance(simulation) + allowances["fish"]}


def _giant_allowance(simulation: SchoolsSimulation) -> Floats:
    """How far the mean largest school, L, may lie from the giant school of the limit.

    As in a random graph, the largest school holds about W = (S Σk²)^(1/3) fish when the giant forms, where k are the
    first sizes. Once L is well above that, its bias is of the order W³/L². Before, it cannot be compared.
    """
    model, largest = simulation.model, simulation.largest_school
    window = (model.stock * float(model.sizes**2.0 @ model.counts)) ** (1 / 3)
    formed = (largest > 4 * window) & model.preferential
    return np.where(formed, 8 * window**3 / np.fmax(largest, 1) ** 2, np.inf)


def _series(expectation: Expectation, simulation: Replicated) -> Iterator[Comparison]:
    finite = _finite_stock(simulation) if isinstance(simulation, SchoolsSimulation) else {"fish": np.zeros(1)}
    for key, expected in expectation.values.items():
        allowance = expectation.allowance(key, finite[key], simulation.numerical_error.columns()[key])
        yield Comparison(
            quantity=key,
            times=simulation.times,
            expected=expected,
            found=simulation.columns()[key],
            error=simulation.standard_error.columns()[key],
            allowance=allowance,
            rare=_rare(simulation, key),
            sample=np.full(len(expected), float(simulation.replicates)),
            listed=[] if key == "largest_school" and np.isnan(expected).all() else expectation.listed,
        )


def _rare(simulation: Replicated, key: str) -> Floats:
    """How far rare events in one replicate can move the mean of all."""
    events = np.full(len(simulation.times), _RARE_EVENTS / simulation.replicates)
    if key in ("fish", "schools", "largest_school") or not isinstance(simulation, SchoolsSimulation):
        return events
    scale = simulation.mean_school_size if key == "mean_school_size" else 1
    return np.asarray(events * scale / simulation.schools.clip(1))


def _distribution(solution: SchoolsSolution, simulation: SchoolsSimulation) -> Iterator[Comparison]:
    """The final share of schools below each size that the solution reaches."""
    allowance, schools = _finite_stock(simulation)["single_share"][-1], solution.schools[-1]
    comparable = simulation.schools[-1] and schools > 0 and solution.model.stock == simulation.model.stock
    if not (comparable and np.isfinite(allowance)):
        return
    expected = np.cumsum(solution.size_distribution[-1]) / schools
    if count := int(np.isfinite(expected).sum()):
        allowance += (solution._sizes.error[-1] + solution.numerical_error.schools[-1]) / schools
        yield Comparison(
            quantity="size_distribution",
            times=np.full(count, solution.times[-1]),
            expected=expected[:count],
            found=np.cumsum(simulation.size_distribution[-1])[:count] / simulation.schools[-1],
            error=simulation._share_errors[:count],
            allowance=np.full(count, allowance),
            rare=np.full(count, _rare(simulation, "size_distribution")[-1]),
            sample=np.full(count, float(simulation.replicates)),
            listed=quantile_places(expected[:count], _QUANTILES),
            edges=solution.size_edges[1 : count + 1].astype(float),
        )
