"""Running a model at many points, which every study does."""

import hashlib
import json
import math
import secrets
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analytic import solve
from ..models import AccuracyWarning, InputError, checks, load
from ..models.arrays import Floats, Json
from ..models.errors import quoted
from ..models.files import Model, checked_model
from ..models.isolation import caught_warnings
from ..models.outcomes import Outcome, outcomes
from ..models.workers import Progress, run_tasks, worker_count
from ..stochastic import simulate

MAX_RUNS = 1_000_000


class Point(NamedTuple):
    """The keys to change, and the seed to simulate with; None to solve."""

    changes: Json
    seed: int | None

    def __str__(self) -> str:
        shown = [
            f"{key}={value:.6g}" if isinstance(value, float) else f"{key}={quoted(value)}"
            for key, value in self.changes.items()
        ]
        return ", ".join(shown if len(shown) <= 4 else [*shown[:4], "..."]) or "the model's own values"


@dataclass(frozen=True)
class Answer:
    """What a point gave: its outcomes with any `warning` about their accuracy, or the `problem` that stopped it."""

    outcomes: dict[str, Outcome] = field(default_factory=dict)
    warning: str = ""
    problem: str = ""


@dataclass(frozen=True, kw_only=True)
class Runner:
    """A model, how each point of it is to be run, and where."""

    model: Model
    simulate: bool
    replicates: int | None
    seed: int
    workers: int | None
    executor: Executor | None
    progress: Progress | None

    def __post_init__(self) -> None:
        checked_model(self.model)
        worker_count(self.workers)
        if not isinstance(self.simulate, bool):
            raise InputError(f"simulate must be True or False, not {quoted(self.simulate)}")
        if self.replicates is not None:
            if not self.simulate:
                raise InputError("replicates has no effect on points that are solved; add simulate, or leave it out")
            checks.settle(self, replicates=checks.whole("replicates", self.replicates, low=1))

    def point(self, changes: Json, stream: object = None) -> Point:
        """Points draw independent numbers, unless they name one `stream`. The order of points does not matter."""
        if not self.simulate:
            return Point(changes, None)
        name = json.dumps([self.seed, changes if stream is None else stream], sort_keys=True)
        # Fifteen digits at most, which a spreadsheet keeps.
        return Point(changes, int.from_bytes(hashlib.sha256(name.encode()).digest()[:6]))

    def answers(self, points: Sequence[Point]) -> Iterator[Answer]:
        return run_tasks(
            partial(_answer, self.model.to_dict(), self.replicates),
            points,
            workers=self.workers,
            executor=self.executor,
            progress=self.progress,
            stage="Simulating" if self.simulate else "Solving",
        )

    def refusal(self, changes: Json) -> str:
        """Why the model does not take these values; empty if it does."""
        try:
            load(self.model, changes)
        except InputError as error:
            return str(error)
        return ""


def chosen_seed(seed: int | None) -> int:
    return secrets.randbits(32) if seed is None else checks.whole("seed", seed, low=0)


def check_size(runs: int, repair: str) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"this study needs {runs:,} runs, and the limit is {MAX_RUNS:,}; {repair}")


def _answer(entries: Json, replicates: int | None, point: Point) -> Answer:
    with caught_warnings() as caught:
        try:
            model = load(entries, point.changes)
            result = solve(model) if point.seed is None else simulate(model, seed=point.seed, replicates=replicates)
        except InputError as error:
            return Answer(problem=str(error))
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            return Answer(problem=f"the arithmetic failed ({error})")
    doubts = dict.fromkeys(str(warning) for warning in caught if isinstance(warning, AccuracyWarning))
    for warning in caught:
        if not isinstance(warning, AccuracyWarning):
            warnings.warn(warning, stacklevel=1)
    return Answer(outcomes(result), warning="; ".join(doubts))


def series(answers: Sequence[Answer], name: str) -> tuple[Floats, Floats]:
    """An outcome's values and errors; NaN where a point does not have it."""
    missing = Outcome(math.nan, math.nan)
    values, errors = np.array([answer.outcomes.get(name, missing) for answer in answers]).T
    return values, errors


def tally(points: Sequence[Point], remarks: Sequence[str], what: str) -> list[str]:
    """One line on all the points that have a remark, or no line if none has."""
    marked = [(point, remark) for point, remark in zip(points, remarks, strict=True) if remark]
    return [f"{len(marked):,} of {len(points):,} {what}; at {point}: {remark}" for point, remark in marked[:1]]
