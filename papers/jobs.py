"""The costly computations, each run once however many claims and figures need it."""

import hashlib
import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

from ..models.workers import Progress, run_tasks

Size = TypeVar("Size")


@dataclass(frozen=True)
class Effort:
    """What a job is given: a seed of its own, and whether the run is quick."""

    seed: int
    quick: bool

    def pick(self, *, full: Size, quick: Size) -> Size:
        return quick if self.quick else full

    def branch(self, label: object) -> "Effort":
        """The same effort with an unrelated seed, which depends only on this one and on the label's repr."""
        digest = hashlib.sha256(f"{self.seed} {label!r}".encode()).digest()
        return replace(self, seed=int.from_bytes(digest[:6]))


@dataclass(frozen=True, init=False, repr=False)
class Job:
    """The call ``function(effort, *arguments)``, to be made on a worker. Equal jobs run once.

    The function lies at the top of a module, touches no file, passes ``workers=1`` to what it calls, and returns
    something that pickles, such as numbers, arrays and frames. Arguments are numbers, text and tuples of them.
    """

    function: Callable[..., Any]
    arguments: tuple[Hashable, ...]

    def __init__(self, function: Callable[..., Any], *arguments: Hashable) -> None:
        object.__setattr__(self, "function", function)
        object.__setattr__(self, "arguments", arguments)

    def __repr__(self) -> str:
        """The name from which the job's seed comes."""
        folder = self.function.__module__.split(".")[-2:][0]
        return f"{folder}.{self.function.__name__}({', '.join(map(repr, self.arguments))})"


Needs: TypeAlias = "Job | Sequence[Needs] | Mapping[Any, Needs]"
"""A job, or lists and dicts of jobs. Whatever needs them is handed their results, in the same arrangement."""


class JobFailed(Exception):
    """A result was asked of a job that raised an error."""


@dataclass(frozen=True)
class Failure:
    """An error, as text that can travel between processes."""

    message: str

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        return cls(str(error) if isinstance(error, JobFailed) else f"{type(error).__name__}: {error}")


def jobs_in(needs: Needs) -> Iterator[Job]:
    if isinstance(needs, Job):
        yield needs
        return
    for part in needs.values() if isinstance(needs, Mapping) else needs:
        yield from jobs_in(part)


@dataclass(frozen=True)
class Answers:
    """What the jobs returned. Each reader gets a copy, so none can change what another sees."""

    pickled: Mapping[Job, bytes | Failure]

    def __getitem__(self, needs: Needs) -> Any:
        if isinstance(needs, Mapping):
            return {key: self[part] for key, part in needs.items()}
        if not isinstance(needs, Job):
            return [self[part] for part in needs]
        answer = self.pickled[needs]
        if isinstance(answer, Failure):
            raise JobFailed(f"{answer.message}, in {needs}")
        return pickle.loads(answer)


def run_jobs(
    needs: Iterable[Needs], effort: Effort, *, workers: int | None, executor: Executor | None, progress: Progress | None
) -> Answers:
    jobs = list(dict.fromkeys(jobs_in(list(needs))))
    task = partial(_attempt, effort)
    answers = run_tasks(task, jobs, workers=workers, executor=executor, progress=progress, stage="Computing")
    return Answers(dict(zip(jobs, answers, strict=True)))


def _attempt(effort: Effort, job: Job) -> bytes | Failure:
    """Pickling here makes a result that cannot travel fail alone, and alike on every kind of worker."""
    try:
        return pickle.dumps(job.function(effort.branch(job), *job.arguments))
    except Exception as error:
        return Failure.of(error)
