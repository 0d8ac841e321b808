"""Sending tasks to an executor, and taking their answers back in order."""

import secrets
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, Generic, TypeVar

from .. import __version__
from .errors import InputError, quoted
from .isolation import Allowance, as_task, caught_warnings

Item = TypeVar("Item")
Answer = TypeVar("Answer")

PER_WORKER = 4
_ON_A_CLUSTER = 1024


def in_flight(executor: Executor) -> int:
    """How many tasks keep an executor busy. `Executor` has no public way to ask its size."""
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be one such as client.get_executor(), not {quoted(executor)}")
    if workers := getattr(executor, "_max_workers", None):
        return PER_WORKER * int(workers)
    client: Any = getattr(executor, "_client", executor)  # Dask's
    threads: int = sum(client.nthreads().values()) if hasattr(client, "nthreads") else 0
    return max(_ON_A_CLUSTER, PER_WORKER * threads)  # a cluster may yet grow


class _Call(Generic[Item, Answer]):
    """A task with its item. Dask would look inside a tuple or a dataclass, and merge calls that are alike."""

    def __init__(self, task: Callable[[Item], Answer], item: Item) -> None:
        self.task, self.item = task, item
        self.version, self.name = __version__, secrets.token_hex(16)

    def __dask_tokenize__(self) -> str:
        return self.name


def _perform(call: _Call[Item, Answer]) -> tuple[Answer | InputError, list[Warning]]:
    """The worker's side. A refusal is an answer, which Dask neither logs nor tries again."""
    if call.version != __version__:
        return InputError(f"a worker has yearclass {__version__}; install {call.version} on every worker"), []
    with as_task(Allowance(1)), caught_warnings() as caught:
        try:
            return call.task(call.item), caught
        except InputError as error:
            return error, caught


class Line(Generic[Item, Answer]):
    """Items that wait for an executor, which is given at most `length` of them at a time."""

    def __init__(self, executor: Executor, task: Callable[[Item], Answer], items: Sequence[Item], length: int) -> None:
        self._executor, self._task, self._items, self._length = executor, task, items, length
        self._sent = 0
        self._waiting: deque[Future[tuple[Answer | InputError, list[Warning]]]] = deque()

    def fill(self) -> None:
        while len(self._waiting) < self._length and self._sent < len(self._items):
            self._waiting.append(self._executor.submit(_perform, _Call(self._task, self._items[self._sent])))
            self._sent += 1

    def answers(self) -> Iterator[Answer]:
        for _ in self._items:
            answer, caught = self._next()
            for warning in caught:
                warnings.warn(warning, stacklevel=1)
            if isinstance(answer, InputError):
                raise answer
            yield answer

    def cancel(self) -> None:
        while self._waiting:
            self._waiting.pop().cancel()

    def _next(self) -> tuple[Answer | InputError, list[Warning]]:
        try:
            self.fill()
            reply = self._waiting[0].result()
        except BrokenExecutor:
            raise InputError("a worker process died, perhaps for lack of memory; use fewer workers") from None
        except CancelledError:
            raise InputError("the executor dropped the work; see that the cluster is still up, and run again") from None
        self._waiting.popleft()
        return reply
