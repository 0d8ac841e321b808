"""A model on a grid of one or two keys."""

import json
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from itertools import product
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..models import AccuracyWarning, InputError, checks
from ..models.errors import quoted
from ..models.files import Model, checked_model
from ..models.mapping import FrozenMapping
from ..models.results import plain
from ..models.tables import spread_out
from ..models.workers import Progress
from .journal import Journal, identity
from .keys import Keys, is_number
from .results import Sweep
from .runs import Answer, Point, Runner, check_size, chosen_seed, series, tally


def sweep(
    model: Model,
    vary: Mapping[str, Sequence[Any] | NDArray[Any]],
    *,
    simulate: bool = False,
    replicates: int | None = None,
    seed: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """The model's final outcomes at every combination of the values of one or two keys.

    A point that cannot be run is marked with its reason, and the others are kept.

    Parameters
    ----------
    vary
        The values of each key, as in ``{"v.mean": [0.2, 0.4], "clock": ["daily", "continuous"]}``. The values of a
        key that counts something are rounded. A value that repeats is run once.
    simulate, replicates, seed
        Simulate each point in place of solving it. Each has a seed of its own, made from `seed` and its values, so
        the errors of different points are independent.
    resume
        A file to which each finished point is added. The points that it already holds are not run again.
    workers, executor, progress
        As for `simulate`. The numbers do not depend on them.

    Raises
    ------
    InputError
        If a key is unknown, or every point fails.
    """
    keys = Keys(checked_model(model))
    axes = _axes(keys, vary)
    seed = None if seed is None else chosen_seed(seed)
    journal = None
    if resume is not None:
        if not isinstance(resume, str | os.PathLike):
            raise InputError(f"resume must be the name of a file, not {quoted(resume)}")
        journal = Journal(Path(resume), identity(model, simulate, replicates), seed if simulate else None)
        seed = journal.seed
    runner = Runner(
        model=model, simulate=simulate, replicates=replicates, seed=chosen_seed(seed),
        workers=workers, executor=executor, progress=progress,
    )  # fmt: skip
    points = [runner.point(dict(zip(axes, values, strict=True))) for values in product(*axes.values())]
    if any(keys.nominal(key) is None for key in axes):
        _check_known(runner, points)

    answers = _answers(runner, points, journal)
    if all(answer.problem for answer in answers):
        raise InputError(f"no point could be run; at {points[0]}: {answers[0].problem}")
    for line in tally(points, [answer.warning for answer in answers], "points came with a warning"):
        warnings.warn(line, AccuracyWarning, stacklevel=2)
    shape = [len(values) for values in axes.values()]
    names = dict.fromkeys(name for answer in answers for name in answer.outcomes)
    columns = {name: series(answers, name) for name in names}
    return Sweep(
        model=model,
        vary=FrozenMapping(axes),
        outcomes=FrozenMapping({name: values.reshape(shape) for name, (values, _) in columns.items()}),
        errors=FrozenMapping({name: errors.reshape(shape) for name, (_, errors) in columns.items()}),
        problems=tuple(answer.problem for answer in answers),
        warnings=tuple(answer.warning for answer in answers),
        seeds=tuple(point.seed for point in points),
        seed=runner.seed if simulate else None,
        replicates=runner.replicates,
    )


def _axes(keys: Keys, vary: object) -> dict[str, tuple[Any, ...]]:
    table = checks.table("vary", vary)
    if len(table) not in (1, 2):
        raise InputError(f"a sweep varies one or two keys, not {len(table)}; to compare many, use sensitivity")
    keys.check_apart(table)
    axes = {key: _values(key, values, whole=keys.is_whole(key)) for key, values in table.items()}
    check_size(math.prod(map(len, axes.values())), "give fewer values")
    return axes


def _values(key: str, values: object, *, whole: bool) -> tuple[Any, ...]:
    distinct: dict[str, Any] = {}
    for given in checks.listed(f"the values of {key}", values):
        if is_number(given):
            number = checks.number(f"each value of {key}", given)
            value = round(number) if whole else number
        else:
            value = plain(given)
        try:
            distinct.setdefault(json.dumps(value, sort_keys=True), value)
        except TypeError:
            raise InputError(f"{key} cannot be {quoted(given)}; give what a model file could hold") from None
    return tuple(distinct.values())


def _check_known(runner: Runner, points: Sequence[Point]) -> None:
    """A key that the model lacks may be an optional one. It is not if the model takes none of its values."""
    if all(runner.refusal(points[at].changes) for at in spread_out(len(points), 200)):
        raise InputError(runner.refusal(points[0].changes))


def _answers(runner: Runner, points: Sequence[Point], journal: Journal | None) -> list[Answer]:
    answers = {at: kept for at, point in enumerate(points) if journal and (kept := journal.get(point))}
    missing = [at for at in range(len(points)) if at not in answers]
    for at, answer in zip(missing, runner.answers([points[at] for at in missing]), strict=True):
        answers[at] = answer
        if journal and not answer.problem:
            journal.add(points[at], answer, runner.seed if runner.simulate else None)
    return [answers[at] for at in range(len(points))]
