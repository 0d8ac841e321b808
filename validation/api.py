"""The entry point."""

from ..models import checks
from ..models.cohort.model import Cohort
from ..models.cohort.results import CohortSolution
from ..models.errors import InputError
from ..models.files import checked_model
from ..models.workers import Progress
from ..stochastic.streams import Run
from .report import Report


def validate(
    model: Cohort,
    *,
    seed: int | None = None,
    claim: str | None = None,
    solution: CohortSolution | None = None,
    tolerance: float = 0.01,
    replicates: int | None = None,
    budget: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Report:
    """Solve and simulate a model, and say whether the two agree.

    Parameters
    ----------
    claim
        ``"KEY=FORMULA"``: test this formula for a series of `solve`, at all times, in place of the solution.
    solution
        Test this in place of the model's own solution: that of the other clock, for example.
    tolerance
        The relative error that the run must be able to expose before it says ``agrees``.
    replicates
        The size of the run. By default a pilot run finds the size that `tolerance` needs.
    budget
        The most larvae that the pilot run may ask for; 10^8 by default.
    seed, workers, progress
        As for `simulate`.
    """
    from .cohort import validate_cohort

    if claim is not None and solution is not None:
        raise InputError("claim and solution are both given; test one at a time")
    if checks.positive("tolerance", tolerance) >= 1:
        raise InputError(f"tolerance is a fraction below 1, not {tolerance:g}; write 0.05 for 5%")
    if replicates is not None:
        replicates = checks.whole("replicates", replicates, low=1)
    if budget is not None:
        budget = checks.whole("budget", budget, low=1)
    run = Run.of(seed, workers, progress)
    return validate_cohort(checked_model(model), claim, solution, tolerance, replicates, budget, run)
