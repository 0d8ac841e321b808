"""What the jobs share: timing, checks that answers agree, and the rows of the table.

A job is a module in ``jobs`` with a function ``run(small: bool)`` that returns or yields `Row` objects::

    ours, peer = timed(solve_with_yearclass), timed(solve_with_peer)
    yield faster("Density on day 60", "py-pde", ours, peer, target=100, agreement=close(ours.answer, peer.answer, 1e-3))

`run.py` gives each job a process of its own, held to one core unless the module sets ``CORES``.
"""

import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

Answer = TypeVar("Answer")

STANDARD_ERRORS = 4.5
"""Two correct simulators differ by more in about one comparison in 150,000."""


@dataclass(frozen=True)
class Timing(Generic[Answer]):
    """The CPU time of the quickest call, and what the last call returned."""

    seconds: float
    answer: Answer


@dataclass(frozen=True)
class Agreement:
    """Whether two answers agree, and the evidence in a few words."""

    holds: bool
    evidence: str

    def __and__(self, other: "Agreement") -> "Agreement":
        return Agreement(self.holds and other.holds, f"{self.evidence}; {other.evidence}")


@dataclass(frozen=True)
class Row:
    """One line of the table. Its `figure` is judged against `at_least` or `at_most`, if either is given."""

    job: str
    ours: str
    peer: str = ""
    figure: float | None = None
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None
    agreement: Agreement | None = None

    @property
    def verdict(self) -> str:
        if self.agreement and not self.agreement.holds:
            return "ANSWERS DIFFER"
        if self.figure is None or (self.at_least is None and self.at_most is None):
            return ""
        enough = self.at_least is None or self.figure >= self.at_least
        return "met" if enough and (self.at_most is None or self.figure <= self.at_most) else "MISSED"

    def cells(self) -> list[str]:
        bounds = {"≥": self.at_least, "≤": self.at_most}
        target = ", ".join(f"{sign} {bound:g}{self.unit}" for sign, bound in bounds.items() if bound is not None)
        figure = "" if self.figure is None else f"{rounded(self.figure)}{self.unit}"
        evidence = self.agreement.evidence if self.agreement else ""
        return [self.job, self.ours, self.peer, figure, target, self.verdict, evidence]


HEADINGS = ["Job", "yearclass", "Beside", "Figure", "Target", "Verdict", "Answers"]


def cpu_seconds() -> float:
    """The CPU time of this process and of its children that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def timed(work: Callable[[], Answer], *, repeats: int = 3, warm: bool = True) -> Timing[Answer]:
    """The quickest of `repeats` calls. With `warm`, one call before them compiles and is not counted."""
    if warm:
        work()
    seconds = []
    for _ in range(repeats):
        start = cpu_seconds()
        answer = work()
        seconds.append(cpu_seconds() - start)
    return Timing(min(seconds), answer)


def in_turns(works: Sequence[Callable[[], Any]], repeats: int) -> list[Timing[Any]]:
    """`timed` for rivals that are warm. They take turns, so that a slow spell of a shared machine falls on them all."""
    turns = [[timed(work, repeats=1, warm=False) for work in works] for _ in range(repeats)]
    return [quickest(timings) for timings in zip(*turns, strict=True)]


def quickest(timings: Sequence[Timing[Answer]]) -> Timing[Answer]:
    return min(timings, key=lambda timing: timing.seconds)


def faster(
    job: str,
    peer_name: str,
    ours: Timing[object],
    peer: Timing[object],
    *,
    target: float | None,
    agreement: Agreement,
) -> Row:
    """The row that says how many times faster than the peer yearclass is."""
    beside = f"{peer_name}: {duration(peer.seconds)}"
    return Row(job, duration(ours.seconds), beside, peer.seconds / ours.seconds, at_least=target, agreement=agreement)


def close(ours: ArrayLike, peer: ArrayLike, tolerance: float) -> Agreement:
    """Whether the largest difference is within `tolerance` of the peer's largest value."""
    difference = float(np.max(np.abs(np.subtract(ours, peer))) / np.max(np.abs(peer)))
    return Agreement(difference <= tolerance, f"differ by {difference:.1e}")


def within_noise(ours: ArrayLike, peer: ArrayLike, error: ArrayLike) -> Agreement:
    """Whether two random answers agree, given the standard `error` of each difference."""
    worst = float(np.max(np.abs(np.subtract(ours, peer)) / np.asarray(error)))
    return Agreement(worst <= STANDARD_ERRORS, f"within {worst:.1f} standard errors")


def rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    for unit, length in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= length:
            return f"{rounded(seconds / length)} {unit}"
    return f"{rounded(seconds / 1e-9)} ns"
