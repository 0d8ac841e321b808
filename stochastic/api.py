"""The entry point. It imports Numba only when it is called."""

from concurrent.futures import Executor
from typing import overload

from numpy.typing import ArrayLike

from ..models import Cohort, Recruitment, Schools
from ..models.arrays import Floats
from ..models.cohort.results import CohortSimulation
from ..models.files import Model, checked_model
from ..models.kinds import Simulation
from ..models.larval.model import Larval
from ..models.larval.results import LarvalSimulation
from ..models.recruitment.results import RecruitmentSimulation
from ..models.schools.results import SchoolsSimulation
from ..models.workers import Progress
from .streams import Run


# fmt: off
@overload
def simulate(
    model: Cohort, *, seed: int | None = None, replicates: int | None = None, times: ArrayLike | None = None,
    workers: int | None = None, executor: Executor | None = None, progress: Progress | None = None,
) -> CohortSimulation: ...
@overload
def simulate(
    model: Schools, *, seed: int | None = None, replicates: int | None = None, times: ArrayLike | None = None,
    workers: int | None = None, executor: Executor | None = None, progress: Progress | None = None,
) -> SchoolsSimulation: ...
@overload
def simulate(
    model: Recruitment, *, seed: int | None = None, replicates: int | None = None, times: ArrayLike | None = None,
    workers: int | None = None, executor: Executor | None = None, progress: Progress | None = None,
) -> RecruitmentSimulation: ...
@overload
def simulate(
    model: Larval, *, seed: int | None = None, replicates: int | None = None, times: ArrayLike | None = None,
    workers: int | None = None, executor: Executor | None = None, progress: Progress | None = None,
) -> LarvalSimulation: ...
# fmt: on
def simulate(
    model: Model,
    *,
    seed: int | None = None,
    replicates: int | None = None,
    times: ArrayLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate the model fish by fish, and return means with their standard errors.

    Parameters
    ----------
    seed
        One seed gives the same numbers on any count of workers. If there is none, one is drawn and reported.
    replicates
        By default 30, or fewer if each is large.
    times
        As for `solve`.
    workers
        By default, one for each core.
    executor
        Run the work here in place of local workers: on a Dask cluster, ``client.get_executor()``.
    progress
        Called now and then with the name of the stage, the work done and the work in all.
    """
    return run_model(
        model, checked_model(model).output_times(times), replicates, Run.of(seed, workers, progress, executor)
    )


def run_model(model: Model, times: Floats, replicates: int | None, run: Run) -> Simulation:
    if isinstance(model, Schools):
        from .schools.simulation import simulate_schools

        return simulate_schools(model, times, replicates, run)
    if isinstance(model, Recruitment):
        from .recruitment import simulate_recruitment

        return simulate_recruitment(model, times, replicates, run)
    if isinstance(model, Larval):
        from .larval import simulate_larval

        return simulate_larval(model, times, replicates, run)
    from .cohort.simulation import simulate_cohort

    return simulate_cohort(model, times, replicates, run)
