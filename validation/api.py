"""The entry point."""

from concurrent.futures import Executor

from ..analytic import solve
from ..models import checks
from ..models.cohort.model import Cohort
from ..models.errors import InputError
from ..models.files import Model, checked_model
from ..models.kinds import Solution
from ..models.larval.model import Larval
from ..models.workers import Progress
from ..stochastic.streams import Run
from .report import Report


def validate(
    model: Model,
    *,
    seed: int | None = None,
    claim: str | None = None,
    solution: Solution | None = None,
    method: str | None = None,
    tolerance: float = 0.01,
    replicates: int | None = None,
    budget: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Solve and simulate a model, and say whether the two agree.

    Parameters
    ----------
    claim
        ``"KEY=FORMULA"``: test this formula for a series of `solve`, at all times, in place of the solution.
    solution
        Test this in place of the model's own solution: that of the other clock, for example.
    method
        Solve by this method, as in `solve`.
    tolerance
        The relative error that the run must be able to expose before it says ``agrees``.
    replicates
        The size of the run. By default a pilot run finds the size that `tolerance` needs.
    budget
        The most fish, over all replicates, that the pilot run may ask for: by default 10^8 for a cohort, 10^9 for
        schools and recruitment, 3·10^8 for Letcher and Fulford, and 2·10^6 model fish for DeAngelis.
    seed, workers, executor, progress
        As for `simulate`.
    """
    if sum(option is not None for option in (claim, solution, method)) > 1:
        raise InputError("claim, solution and method each say what to test; give one of them")
    if checks.positive("tolerance", tolerance) >= 1:
        raise InputError(f"tolerance is a fraction below 1, not {tolerance:g}; write 0.05 for 5%")
    if replicates is not None:
        replicates = checks.whole("replicates", replicates, low=1)
    if budget is not None:
        budget = checks.whole("budget", budget, low=1)
    from .verdict import Request

    run = Run.of(seed, workers, progress, executor)
    request, model = Request(claim, tolerance, replicates, budget), checked_model(model)
    if solution is not None and not (isinstance(solution, Solution) and solution.model.kind == model.kind):
        raise InputError(f"solution must come from solve, for a model of kind {model.kind}")
    if replicates == 1 and not isinstance(model, Cohort):
        raise InputError("errors come from the spread between replicates; ask for 2 or more")
    if claim is None and solution is None:
        solution = solve(model, method=method)
    if isinstance(model, Cohort):
        from .cohort import validate_cohort

        return validate_cohort(model, solution, request, run)
    if isinstance(model, Larval):
        from .larval import validate_larval

        return validate_larval(model, solution, request, run)
    from .stocks import validate_stock

    return validate_stock(model, solution, request, run)
