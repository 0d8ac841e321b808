"""How residuals resemble those of earlier years."""

import math

import numpy as np

from ..models.arrays import Floats


def autocorrelation(years: Floats, residuals: Floats, lag: int) -> float:
    """The usual estimate, over the pairs of rows that are `lag` years apart; NaN if there are fewer than three."""
    _, earlier, later = np.intersect1d(years + lag, years, return_indices=True)
    centred = residuals - residuals.mean()
    total = float(centred @ centred)
    if len(earlier) < 3 or not total:
        return math.nan
    return float(centred[earlier] @ centred[later]) / (len(earlier) + lag) * len(years) / total


def chance_level(count: int) -> float:
    """The autocorrelation that independent errors exceed one time in twenty."""
    return 1.96 / math.sqrt(count)
