"""What surrounds a task, so that it behaves alike in this process, in a local worker and on a cluster.

Warning filters and BLAS threads belong to a whole process, whose threads may run several tasks at once. So the
first task to start changes them, and the last to end puts them back.
"""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any


@dataclass
class Allowance:
    """The cores that a task may use for parallel work of its own, and how many of its jobs are using them."""

    cores: int
    jobs: int = 0


allowance: ContextVar[Allowance | None] = ContextVar("allowance", default=None)
_caught: ContextVar[list[Warning] | None] = ContextVar("caught", default=None)


class _Shared:
    """A setting that holds for as long as any thread is inside the block."""

    def __init__(self, setting: Callable[[], AbstractContextManager[Any]]) -> None:
        self._setting = setting
        self._lock = threading.Lock()
        self._users = 0
        self._undo = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo.enter_context(self._setting())
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401 (SciPy has a BLAS of its own, which is found only once it is loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def _diverted_warnings() -> Iterator[None]:
    show = warnings.showwarning

    def divert(message: Any, *place: Any, **more: Any) -> None:
        caught = _caught.get()
        if caught is None:
            show(message, *place, **more)
        else:
            caught.append(message)

    with warnings.catch_warnings(action="always"):
        warnings.showwarning = divert
        yield


# BLAS sums in an order that depends on its count of threads, which would show in the last digits.
_one_blas_thread = _Shared(lambda: _libraries().limit(limits=1, user_api="blas"))
_diversion = _Shared(_diverted_warnings)


@contextmanager
def as_task(own: Allowance) -> Iterator[None]:
    token = allowance.set(own)
    try:
        with _one_blas_thread:
            yield
    finally:
        allowance.reset(token)


@contextmanager
def using_cores() -> Iterator[None]:
    """Inside a task, says that its allowance is being spent."""
    own = allowance.get() or Allowance(1)
    own.jobs += 1
    try:
        yield
    finally:
        own.jobs -= 1


@contextmanager
def caught_warnings() -> Iterator[list[Warning]]:
    """The warnings that this thread gives inside the block, in place of showing or raising them."""
    caught: list[Warning] = []
    token = _caught.set(caught)
    try:
        with _diversion:
            yield caught
    finally:
        _caught.reset(token)
