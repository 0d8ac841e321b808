"""Local workers. They are threads: kernels release the GIL, and users' scripts need no ``__main__`` guard."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from . import checks

MAX_WORKERS = 1024

Item = TypeVar("Item")
Answer = TypeVar("Answer")

Progress = Callable[[str, int, int], None]
"""Told the stage of a long job, the work done and the work in all."""


def worker_count(workers: int | None) -> int:
    """`workers` if it is given, and otherwise the number of cores that this process may use."""
    if workers is not None:
        return checks.whole("workers", workers, low=1, high=MAX_WORKERS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def thread_pool(workers: int | None) -> Iterator[ThreadPoolExecutor]:
    """A pool that drops the tasks still waiting when an error or Ctrl-C ends the block."""
    pool = ThreadPoolExecutor(worker_count(workers))
    try:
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
    """``task(item)`` for each item, in order. The task and the items must pickle."""
    with thread_pool(workers) as pool:
        futures = [(executor or pool).submit(task, item) for item in items]
        for done, future in enumerate(futures):
            if progress:
                progress(stage, done, len(items))
            yield future.result()
    if progress:
        progress(stage, len(items), len(items))
