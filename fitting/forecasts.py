"""Leave-future-out prediction: each late year from a fit to the years before it."""

import math
from collections.abc import Callable

import numpy as np

from ..models.errors import InputError
from .likelihood import Likelihood
from .search import estimate
from .solution import Solution

FEWEST_PAST_ROWS = 6
MOST_FORECASTS = 50


def forecast_rows(data: Likelihood) -> range:
    """The later half of the rows. They are the same for every curve, so that the errors can be compared."""
    fewest = FEWEST_PAST_ROWS + len(data.parameters)
    if data.n < fewest + 2:
        raise InputError(f"forecasts need at least {fewest + 2} rows, and there are {data.n}; leave out --forecast")
    return range(max(fewest, data.n // 2, data.n - MOST_FORECASTS), data.n)


def forecast_error(solution: Solution, report: Callable[[int], None]) -> float:
    """The root mean square of the errors in log R, or NaN if the early rows cannot determine the curve."""
    data, errors = solution.data, []
    for done, row in enumerate(forecast_rows(data)):
        report(done)
        past = data.rows(np.arange(row))
        constant = any(np.ptp(values) == 0 and name not in solution.fixed for name, values in past.covariates.items())
        if constant or len(past.log_stock) < solution.count - len(data.parameters):
            return math.nan
        found = estimate(past, solution.curve, solution.fixed)
        at = found.first.at
        expected = data.expected(found.log_recruits(data.stock)[0] + data.effect(at))
        forecast = expected[row]
        if data.ar1:
            forecast += data.memory(at)[0][row] * (data.observed[0, row - 1] - expected[row - 1])
        errors.append(np.log(data.recruits[0, row] / np.maximum(data.as_recruits(forecast), 0)))
    return math.sqrt(np.mean(np.square(errors)))
