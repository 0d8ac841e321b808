"""What a method of sensitivity analysis provides."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Protocol

import numpy as np

from ..models.arrays import Floats, Integers
from ..models.outcomes import Outcome
from .factors import Factor
from .results import Effects
from .runs import Point, Runner

RESAMPLES = 200


class Undefined(Exception):
    """An outcome has no indices. The message says why, and follows the outcome's name."""


class Design(Protocol):
    """The points to run, and the way from an outcome at those points to the indices of each factor."""

    indices: ClassVar[tuple[str, str]]
    """The names of the method's two indices. The first ranks the keys."""

    points: list[Point]

    def __init__(self, runner: Runner, factors: Sequence[Factor], samples: int | None) -> None: ...

    def effects(self, nominal: Outcome, values: Floats, errors: Floats) -> Effects:
        """Raises `Undefined` if there are none. Points that lack the outcome hold NaN."""


def check_varies(values: Floats) -> None:
    """Shares of a variance that is only rounding error would look like any others."""
    if np.ptp(values) <= 1e-10 * np.abs(values).max():
        raise Undefined("is the same in every run")


def bootstrap_errors(statistic: Callable[[Integers], Floats], count: int, seed: int) -> Floats:
    """The standard error of a statistic of `count` rows, from resamples of them."""
    random = np.random.default_rng([seed, 1])
    return np.asarray(np.std([statistic(random.integers(count, size=count)) for _ in range(RESAMPLES)], axis=0, ddof=1))
