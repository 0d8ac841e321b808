"""Local worker processes. They are loky's, which never run the user's script again, so it needs no guard."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any, TypeVar

Answer = TypeVar("Answer")

IDLE_SECONDS = 120
"""A worker that has had no task for this long ends, and gives its memory back."""

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_lock = threading.Lock()
_idle: list["_Pool"] = []


class _Pool(Executor):
    def __init__(self, size: int) -> None:
        from loky import ProcessPoolExecutor

        if os.name == "posix":  # its start, which loky would otherwise leave to `submit`, lifts the mask on Ctrl-C
            resource_tracker.ensure_running()
        self.setting = _setting(size)
        self.loky = ProcessPoolExecutor(
            size, timeout=IDLE_SECONDS, initializer=_prepare, initargs=(os.getpid(),), env=_ONE_THREAD
        )

    def submit(self, fn: Callable[..., Answer], /, *args: Any, **kwargs: Any) -> Future[Answer]:
        with _interrupts_held():
            future: Future[Answer] = self.loky.submit(fn, *args, **kwargs)
        return future


def can_start() -> bool:
    """A daemonic process, such as a worker of `multiprocessing.Pool`, may have no children."""
    return not multiprocessing.current_process().daemon


def are_waiting() -> bool:
    return bool(_idle)


@contextmanager
def pool(size: int) -> Iterator[Executor]:
    """Workers for one job. They wait for the next if it ends well, and are killed if it does not."""
    with _lock:
        workers = _idle.pop() if _idle else None
    if workers is None or workers.setting != _setting(size):
        if workers is not None and workers.setting[0] == os.getpid():
            workers.loky.shutdown(wait=False)
        workers = _Pool(size)
    try:
        yield workers
    except BaseException:
        workers.loky.shutdown(kill_workers=True)
        raise
    with _lock:
        _idle.append(workers)


def _setting(size: int) -> tuple[object, ...]:
    """What workers take over when they start. Older workers would look for files and modules in the wrong places."""
    return os.getpid(), size, os.getcwd(), list(sys.path), dict(os.environ)  # noqa: PTH109


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal. Workers inherit this mask, so they start without a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _prepare(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
