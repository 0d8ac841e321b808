"""Confidence and prediction bands around a fitted curve."""

import numpy as np

from ..models.arrays import Floats
from .bootstrap import percentiles
from .profiles import curve_interval
from .search import Estimates
from .solution import Solution


def bands(solution: Solution, refits: Estimates | None, stock: Floats) -> dict[str, Floats]:
    """The curve with its pointwise bands: from the refits if there are any, and otherwise from the profile.

    The prediction band adds the curve's uncertainty and the scatter in quadrature, on each side apart.
    """
    data = solution.data
    log_recruits = solution.estimates.log_recruits(stock)[0]
    log_ends = curve_interval(solution, stock) if refits is None else percentiles(refits.log_recruits(stock))
    centre, ends = data.expected(log_recruits), data.expected(log_ends)
    reach = np.hypot(ends - centre, solution.error_reach)
    lowest = np.where(np.isfinite(centre), centre - reach[0], ends[0])
    highest = np.where(np.isfinite(centre), centre + reach[1], ends[1] + solution.error_reach)
    return {
        "stock": stock,
        "recruits": np.exp(log_recruits),
        "confidence_low": np.exp(log_ends[0]),
        "confidence_high": np.exp(log_ends[1]),
        "prediction_low": np.maximum(data.as_recruits(lowest), 0),
        "prediction_high": data.as_recruits(highest),
    }
