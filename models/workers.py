"""Running many tasks: in this process while they are few and quick, then in worker processes or on a cluster."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from typing import Generic, TypeVar

from . import checks, processes
from .dispatch import PER_WORKER, Line, in_flight
from .isolation import Allowance, allowance, as_task, using_cores

MAX_WORKERS = 1024

START_SECONDS = 3.0
"""About what new processes cost, each of which has to import the libraries and load its kernels."""

Item = TypeVar("Item")
Answer = TypeVar("Answer")

Progress = Callable[[str, int, int], None]
"""Told the stage of a long job, the work done and the work in all."""


def worker_count(workers: int | None) -> int:
    """`workers`, or else the cores that this process may use. Inside a task, at most the task's allowance."""
    if workers is not None:
        count = checks.whole("workers", workers, low=1, high=MAX_WORKERS)
    else:
        count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    own = allowance.get()
    return count if own is None else min(count, own.cores)


@contextmanager
def thread_pool(workers: int | None) -> Iterator[ThreadPoolExecutor]:
    """Threads, for kernels, which release the GIL. Tasks still waiting when the block ends are dropped."""
    pool = ThreadPoolExecutor(worker_count(workers))
    try:
        with using_cores():
            yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def run_tasks(
    task: Callable[[Item], Answer],
    items: Sequence[Item],
    *,
    workers: int | None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    stage: str = "Working",
) -> Iterator[Answer]:
    """``task(item)`` for each item, in order. The task, the items and the answers must pickle.

    Wherever a task runs, it has one BLAS thread, and its warnings and its error reach the caller in the order of
    the items. Tasks that are still running are abandoned when the iterator is closed, as by an error or Ctrl-C.
    """
    cores = worker_count(workers)
    with ExitStack() as exits:
        if executor is None:
            answers = _LocalJob(task, items, cores, exits).answers()
        else:
            line = Line(executor, task, items, in_flight(executor))
            exits.callback(line.cancel)
            answers = line.answers()
        if progress:
            progress(stage, 0, len(items))
        for done, answer in enumerate(answers, 1):
            if progress:
                progress(stage, done, len(items))
            yield answer


class _LocalJob(Generic[Item, Answer]):
    """Runs tasks here, and hands the rest to worker processes once those promise to repay the cost of starting."""

    def __init__(self, task: Callable[[Item], Answer], items: Sequence[Item], cores: int, exits: ExitStack) -> None:
        self._task, self._items, self._exits = task, items, exits
        self._cores = cores if processes.can_start() else 1
        self._allowance = Allowance(cores)
        self._line: Line[Item, Answer] | None = None

    def answers(self) -> Iterator[Answer]:
        seconds = 0.0
        for done, item in enumerate(self._items, 1):
            started = time.monotonic()
            with self._watched(done), as_task(self._allowance):
                answer = self._task(item)
            if done > 1:  # the first task pays for imports and compiling, so it says little about the others
                seconds += time.monotonic() - started
                left = len(self._items) - done
                saving = seconds / (done - 1) * (left - math.ceil(left / self._cores))
                if saving > START_SECONDS * (0.1 if processes.are_waiting() else 1):
                    self._hand_over(done)
            yield answer
            if self._line is not None:
                yield from self._line.answers()
                return

    @contextmanager
    def _watched(self, done: int) -> Iterator[None]:
        """Hands over while a task is still running, if it proves long and is not using the cores itself."""
        if self._cores == 1 or done == len(self._items):
            yield
            return

        def start_others() -> None:
            if not self._allowance.jobs:
                with suppress(Exception):  # the caller's thread tries again, and reports the error
                    self._hand_over(done).fill()

        timer = threading.Timer(2 * START_SECONDS, copy_context().run, [start_others])
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()

    def _hand_over(self, done: int) -> Line[Item, Answer]:
        if self._line is None:
            rest, self._allowance.cores = self._items[done:], 1
            self._exits.enter_context(using_cores())
            pool = self._exits.enter_context(processes.pool(min(self._cores, len(rest))))
            self._line = Line(pool, self._task, rest, PER_WORKER * self._cores)
        return self._line
