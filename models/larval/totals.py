"""The sums that a run of a larval model leaves, from which all its results follow."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats

ALIVE, LENGTHS, SQUARES, OWN_COLUMNS = range(4)
"""Each day's fish alive; and the sums of their lengths less `starting_length`, and of the squares of those."""

BINS_PER_DOUBLING, LEAST_DOUBLING, SIZE_BINS = 32, -6, 26 * 32
SIZE_EDGES = 2.0 ** (LEAST_DOUBLING + np.arange(SIZE_BINS + 1) / BINS_PER_DOUBLING)
"""In mm. The bins are 2.2% wide, and the same for every run."""


class Totals(NamedTuple):
    """`daily` is (day, column). `sizes` counts the fish alive on the last day in the bins of `SIZE_EDGES`."""

    daily: Floats
    sizes: Floats

    @classmethod
    def empty(cls, days: int, columns: int) -> "Totals":
        return cls(np.zeros((days, columns)), np.zeros(SIZE_BINS))


def ratio(above: Floats, below: Floats | float) -> Floats:
    """NaN where there is nothing to divide by."""
    return above / np.where(np.asarray(below) > 1e-290, below, np.nan)
