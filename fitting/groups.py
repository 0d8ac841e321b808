"""The series of a table spread over workers."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

from ..models.errors import InputError
from ..models.workers import Progress, run_tasks
from .plan import Plan
from .results import Fit
from .series import fit_series
from .tables import Series

_MOST_TASKS = 100


class Outcome(NamedTuple):
    fits: tuple[Fit, ...] = ()
    notes: tuple[str, ...] = ()
    problem: str | None = None


def fit_groups(
    plan: Plan, groups: Sequence[Series], workers: int | None, executor: Executor | None, progress: Progress | None
) -> list[Outcome]:
    """Many groups go several to a task, since one can take less time to fit than to send."""
    size = -(-len(groups) // _MOST_TASKS)
    batches = [groups[begin : begin + size] for begin in range(0, len(groups), size)]
    task = partial(_fit_batch, plan)
    done = run_tasks(task, batches, workers=workers, executor=executor, progress=progress, stage="Fitting groups")
    return [outcome for batch in done for outcome in batch]


def _fit_batch(plan: Plan, groups: Sequence[Series]) -> list[Outcome]:
    return [_outcome(plan, series) for series in groups]


def _outcome(plan: Plan, series: Series) -> Outcome:
    try:
        return Outcome(*fit_series(plan, series))
    except InputError as error:
        return Outcome(problem=str(error))
