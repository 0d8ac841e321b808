"""The times at which results are reported."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats
from .errors import InputError

MAX_TIMES = 2000
_FEWEST_STEPS, _MOST_STEPS = 20, 400


def regular_times(end: float, *, whole: bool = False) -> Floats:
    """Round times from 0 to `end`: every whole unit, unless that makes under 20 or over 400 steps."""
    steps = [digit * 10.0**power for power in range(-105, 105) for digit in (1, 2, 5)]
    if end > _MOST_STEPS:
        step = min(step for step in steps if end / step <= _MOST_STEPS)
    else:
        step = 1.0 if whole else max(step for step in steps if step <= min(1, end / _FEWEST_STEPS))
    before = [float(f"{index * step:.12g}") for index in range(math.ceil(end / step * (1 - 1e-12)))]
    return np.array([*before, end])


def even_times(end: float) -> Floats:
    """Forty equal steps from 0 to `end`."""
    return np.array([*(float(f"{end * step / 40:.12g}") for step in range(40)), end])


def checked_times(times: ArrayLike, end: float) -> Floats:
    """A user's times, with `end` added if it is not the last."""
    result = np.array(checks.numbers("times", times, low=0))
    if len(result) > MAX_TIMES:
        raise InputError(f"there are {len(result):,} times; ask for at most {MAX_TIMES:,}")
    if np.any(np.diff(result) <= 0) or result[-1] > end:
        raise InputError(f"times must increase, and stop at or before the model's end, {end:g}")
    return result if result[-1] == end else np.append(result, end)
