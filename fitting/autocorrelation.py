"""How residuals resemble those of earlier years."""

import math

import numpy as np

from ..models.arrays import Floats, Integers


def pairs(years: Floats, lag: int) -> tuple[Integers, Integers]:
    """The earlier and the later row of each pair that is `lag` years apart. The years must rise."""
    places = years.searchsorted(years + lag)
    (earlier,) = (years.take(places, mode="clip") == years + lag).nonzero()
    return earlier, places[earlier]


def autocorrelation(years: Floats, residuals: Floats, lag: int, rows: tuple[Integers, Integers] | None = None) -> float:
    """The usual estimate over the `pairs`, which may be given as `rows`; NaN if there are fewer than three."""
    earlier, later = rows or pairs(years, lag)
    centred = residuals - np.add.reduce(residuals) / len(residuals)
    total = float(centred.dot(centred))
    if len(earlier) < 3 or not total:
        return math.nan
    return float(centred[earlier].dot(centred[later])) / (len(earlier) + lag) * len(years) / total


def chance_level(count: int) -> float:
    """The autocorrelation that independent errors exceed one time in twenty."""
    return 1.96 / math.sqrt(count)
