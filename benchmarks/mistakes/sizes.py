"""The true size of a mistake. It comes from the right solution, and owes nothing to a simulation."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from yearclass.models.arrays import Floats

DIFFERENCES = ("starved_per_day", "eaten_per_day", "length_gap", "hatch_shift")
"""These can be near 0, where a relative error means little. Theirs is taken against their largest value."""


class Size(NamedTuple):
    """Relative errors: of the `final` number alive or claimed quantity, and the `largest`, which is in `series`."""

    final: float
    largest: float
    series: str


def size_of(wrong: Mapping[str, Floats], right: Mapping[str, Floats]) -> Size:
    errors = {key: _errors(key, wrong[key], right[key]) for key in wrong}
    worst = max(errors, key=lambda key: errors[key].max())
    return Size(float(next(iter(errors.values()))[-1]), float(errors[worst].max()), worst)


def _errors(key: str, wrong: Floats, right: Floats) -> Floats:
    """Against the value at that time or at the last, whichever is larger, since many series start from 0."""
    sizes = np.nan_to_num(abs(right))
    scale = np.maximum(sizes, sizes.max() if key in DIFFERENCES else sizes[-1])
    return np.nan_to_num(abs(wrong - right)) / np.where(scale > 1e-9, scale, np.inf)
