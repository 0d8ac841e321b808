"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..models.workers import Progress

_QUIET_SECONDS = 2.0
_LOG_SECONDS = 10.0


@contextmanager
def progress_display() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Working", total=None)

        def show(stage: str, done: int, total: int) -> None:
            if not done:
                bar.reset(task, total=total, description=stage)
            bar.update(task, completed=done)

        yield show


def _log_lines() -> Progress:
    due = 0.0

    def show(stage: str, done: int, total: int) -> None:
        nonlocal due
        if not done:
            due = time.monotonic() + _QUIET_SECONDS
        elif time.monotonic() >= due and done < total:
            due = time.monotonic() + _LOG_SECONDS
            print(f"{stage}: {done / total:.0%}", file=sys.stderr, flush=True)

    return show
