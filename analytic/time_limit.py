"""Symbolic work in a process of its own, since SymPy may never return and a thread cannot be stopped.

The limit is on CPU time where the system can count it, so that a busy machine finds what an idle one does.
"""

import contextlib
import faulthandler
import io
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from types import FrameType
from typing import Any, NoReturn, TypeVar

Result = TypeVar("Result")

SOLVE_SECONDS = 8.0
DERIVE_SECONDS = 20.0

_COUNTS_CPU = hasattr(signal, "setitimer")
_PATIENCE = 5 if _COUNTS_CPU else 1  # the limit on the wall clock, as a multiple of that on CPU time
_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; m.serve()"


class Ending(IntEnum):
    """How the work ended. The values are the child's exit statuses."""

    FINISHED = 0
    INTERRUPTED = 1
    """By the wall clock, a signal or a lack of memory: another try may get further."""
    STUCK_IN_SYMBOLS = 70
    STUCK_IN_NUMBERS = 71
    """SymPy failed or spent its CPU time while it evaluated numbers, so others may fare better."""


def last_result(
    seconds: float, function: Callable[..., Iterator[Result]], *arguments: Any
) -> tuple[Result | None, Ending]:
    """The last thing that the generator `function` yields within `seconds`, or None; and how it ended.

    The process is gone when this returns, also after Ctrl-C. It ends itself if its parent is killed.
    """
    request = pickle.dumps(sys.path) + pickle.dumps((seconds, function, arguments))
    # SymPy's choices follow the order of its sets, which a fixed hash seed makes repeatable.
    environment = {**os.environ, "PYTHONHASHSEED": "0"}
    command = [sys.executable, "-P", "-c", _START]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment) as child:
        try:
            output = child.communicate(request, timeout=_PATIENCE * seconds)[0]
        except subprocess.TimeoutExpired:
            child.kill()
            output = child.communicate()[0]
        finally:
            child.kill()
    stream, result, ending = io.BytesIO(output), None, Ending.INTERRUPTED
    with contextlib.suppress(EOFError, pickle.UnpicklingError):  # the last result may have been cut short
        while True:
            result = pickle.load(stream)
    with contextlib.suppress(ValueError):
        ending = Ending(child.returncode)
    return result, ending


def serve() -> NoReturn:
    """The child's side."""
    channel, sys.stdout = sys.stdout.buffer, sys.stderr
    seconds, function, arguments = pickle.load(sys.stdin.buffer)
    faulthandler.dump_traceback_later(_PATIENCE * seconds + 1, exit=True)
    if _COUNTS_CPU:
        signal.signal(signal.SIGPROF, lambda _, frame: _give_up(traceback.walk_stack(frame)))
        signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        for result in function(*arguments):
            channel.write(pickle.dumps(result))
            channel.flush()
    except (MemoryError, OSError, ImportError):
        os._exit(Ending.INTERRUPTED)
    except Exception as error:
        _give_up(traceback.walk_tb(error.__traceback__))
    os._exit(Ending.FINISHED)  # tearing SymPy down takes longer than most derivations


def _give_up(stack: Iterable[tuple[FrameType, int]]) -> NoReturn:
    in_numbers = any(frame.f_code.co_name in ("vanishes", "evalf") for frame, _ in stack)
    os._exit(Ending.STUCK_IN_NUMBERS if in_numbers else Ending.STUCK_IN_SYMBOLS)
