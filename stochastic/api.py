"""The entry point. It imports Numba only when it is called."""

from numpy.typing import ArrayLike

from ..models.cohort.model import Cohort
from ..models.cohort.results import CohortSimulation
from ..models.files import checked_model
from ..models.workers import Progress
from .streams import Run


def simulate(
    model: Cohort,
    *,
    seed: int | None = None,
    replicates: int | None = None,
    times: ArrayLike | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> CohortSimulation:
    """Simulate the model fish by fish, and return means with their standard errors.

    Parameters
    ----------
    seed
        One seed gives the same numbers on any count of workers. If there is none, one is drawn and reported.
    replicates
        By default 30, or as few as make a million larvae.
    times
        As for `solve`.
    workers
        By default, one for each core.
    progress
        Called now and then with the name of the stage, the work done and the work in all.
    """
    from .cohort.simulation import simulate_cohort

    run = Run.of(seed, workers, progress)
    return simulate_cohort(checked_model(model), model.output_times(times), replicates, run)
