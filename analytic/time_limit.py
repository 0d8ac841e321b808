"""Symbolic work in a process of its own, since SymPy may never return and a thread cannot be stopped."""

import contextlib
import faulthandler
import io
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache
from typing import Any, TypeVar

Result = TypeVar("Result")

SOLVE_SECONDS = 8.0
DERIVE_SECONDS = 20.0

_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; m.serve()"


def last_result(seconds: float, function: Callable[..., Iterator[Result]], *arguments: Any) -> Result | None:
    """The last thing that the generator `function` yields within `seconds`; None if it yields nothing.

    The process is gone when this returns, also after Ctrl-C. It ends itself if its parent is killed.
    """
    request = pickle.dumps(sys.path) + pickle.dumps((seconds, function, arguments))
    # SymPy's choices follow the order of its sets, which a fixed hash seed makes repeatable.
    environment = {**os.environ, "PYTHONHASHSEED": "0"}
    command = [sys.executable, "-P", "-c", _START]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment) as child:
        try:
            output = child.communicate(request, timeout=seconds)[0]
        except subprocess.TimeoutExpired:
            child.kill()
            output = child.communicate()[0]
        finally:
            child.kill()
    stream, result = io.BytesIO(output), None
    with contextlib.suppress(EOFError, pickle.UnpicklingError):  # the last result may have been cut short
        while True:
            result = pickle.load(stream)
    return result


@lru_cache(maxsize=128)
def _remembered(seconds: float, function: Callable[..., Iterator[Result]], problem: Hashable) -> Result:
    result = last_result(seconds, function, problem)
    if result is None:
        raise TimeoutError  # and so is not remembered: the machine may only have been busy
    return result


def in_time(seconds: float, function: Callable[..., Iterator[Result]], problem: Hashable) -> Result | None:
    """`last_result`, remembered for as long as this process lives."""
    try:
        return _remembered(seconds, function, problem)  # type: ignore[no-any-return]
    except TimeoutError:
        return None


def serve() -> None:
    """The child's side."""
    channel, sys.stdout = sys.stdout.buffer, sys.stderr
    seconds, function, arguments = pickle.load(sys.stdin.buffer)
    faulthandler.dump_traceback_later(seconds + 1, exit=True)
    for result in function(*arguments):
        channel.write(pickle.dumps(result))
        channel.flush()
    os._exit(0)  # tearing SymPy down takes longer than most derivations
