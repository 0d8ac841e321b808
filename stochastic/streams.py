"""Random streams, and running one task on each."""

import secrets
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..models import checks
from ..models.arrays import Flags
from ..models.workers import Progress, run_tasks, thread_pool, worker_count

Summary = TypeVar("Summary")
Task = Callable[[int, np.random.Generator, Flags], Summary]


@dataclass(frozen=True)
class Run:
    """A seed, and the means of spending it. Runs with another `key` draw other numbers from the same seed."""

    seed: int
    workers: int
    progress: Progress | None = None
    executor: Executor | None = None
    stage: str = "Simulating"
    key: int = 0

    @classmethod
    def of(
        cls, seed: int | None, workers: int | None, progress: Progress | None, executor: Executor | None = None
    ) -> "Run":
        seed = secrets.randbits(32) if seed is None else checks.whole("seed", seed, low=0)
        return cls(seed, worker_count(workers), progress, executor)

    def pilot(self, number: int) -> "Run":
        return replace(self, stage="Pilot run", key=1 + number)

    def map(self, task: Task[Summary], count: int) -> Iterator[Summary]:
        """The results of ``task(index, generator, stop)`` in order, with only a few held at once.

        A task should return soon after ``stop[0]`` becomes true, which happens on an error or Ctrl-C.
        On an executor the task must pickle, and is never told to stop.
        """
        if self.executor is None:
            return self._on_threads(task, count)
        start = partial(_start, task, self.seed, self.key, None)
        return run_tasks(
            start, range(count), workers=self.workers, executor=self.executor, progress=self.progress, stage=self.stage
        )

    def _on_threads(self, task: Task[Summary], count: int) -> Iterator[Summary]:
        stop = np.zeros(1, dtype=np.bool_)
        waiting: deque[Future[Summary]] = deque()
        start = partial(_start, task, self.seed, self.key, stop)
        if count:  # Compiling cannot be stopped in a worker, so it is done here by a task that stops at once.
            task(0, np.random.default_rng(0), np.ones(1, dtype=np.bool_))
        with thread_pool(self.workers) as pool:
            try:
                for done in range(count):
                    while len(waiting) < min(2 * self.workers, count - done):
                        waiting.append(pool.submit(start, done + len(waiting)))
                    if self.progress:
                        self.progress(self.stage, done, count)
                    yield waiting.popleft().result()
            finally:
                stop[0] = True
        if self.progress:
            self.progress(self.stage, count, count)


def _start(task: Task[Summary], seed: int, key: int, stop: Flags | None, index: int) -> Summary:
    stream = np.random.SeedSequence(seed, spawn_key=(key, index))
    return task(
        index, np.random.Generator(np.random.PCG64(stream)), np.zeros(1, dtype=np.bool_) if stop is None else stop
    )
