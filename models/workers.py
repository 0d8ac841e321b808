"""Local workers. They are threads: kernels release the GIL, and users' scripts need no ``__main__`` guard."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from . import checks

MAX_WORKERS = 1024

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
