"""Running a command: exit status, errors, warnings and Ctrl-C."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from .arguments import UsageError, parse

BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run ``yearclass`` with these arguments, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # model files are UTF-8 everywhere
    try:
        status = _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("yearclass: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return status


def _run(arguments: Sequence[str] | None) -> int:
    try:
        options = parse(arguments)
    except UsageError as error:
        return _refuse(error)
    if options is None:
        return 0
    from ..models import AccuracyWarning, InputError
    from .commands import COMMANDS

    with warnings.catch_warnings():
        warnings.simplefilter("default", AccuracyWarning)
        warnings.showwarning = _show_warning
        try:
            return COMMANDS[options.command](options)
        except InputError as error:
            return _refuse(error)


def _show_warning(message: Warning | str, *details: object, **named: object) -> None:
    print(f"yearclass: warning: {message}", file=sys.stderr)


def _refuse(error: Exception) -> int:
    print(f"yearclass: error: {error}", file=sys.stderr)
    return BAD_INPUT
