"""What a reader of a fit should be told in words."""

import math
from collections.abc import Iterator

import numpy as np

from .autocorrelation import autocorrelation, chance_level
from .determinacy import Determinacy
from .results import Fit


def on_fit(fit: Fit, determined: Determinacy) -> tuple[str, ...]:
    return (*_on_estimates(fit, determined), *_on_reference_points(fit), *_on_errors(fit))


def _on_estimates(fit: Fit, determined: Determinacy) -> Iterator[str]:
    solution, limit = fit.solution, fit.solution.estimates.first.limit
    if math.inf in solution.fixed.values():
        yield f"Steepness 1 is a flat curve: {fit.equivalent}."
    elif limit:
        yield f"The best fit is a limit, {fit.equivalent}: {limit.meaning}."
    elif determined.at_limit:
        lost = ", ".join(name for name in determined.undetermined if name not in determined.redundant)
        yield (
            f"The best fit is a limit{f', {fit.equivalent}' if fit.equivalent else ''}"
            f"{f': these data cannot determine {lost}' if lost else ''}."
        )
        if "formula" in solution.curve.source:
            yield "A formula's constants are positive. For one that may have either sign, write log(a) in place of a."
    yield from _on_redundancy(fit, determined)
    for name, value in fit.parameters.items():
        if (
            math.isnan(value)
            and name not in determined.undetermined
            and np.isfinite(solution.estimates.coordinate(name)[0])
        ):
            yield f"In these units {name} is too large or too small to write; rescale the stock so that it is near 1."
    endless = [name for name, (_, high) in fit.intervals.items() if high == math.inf]
    if endless and not fit.boundary:
        yield f"The data set no upper bound on {', '.join(endless)}."
    if fit.refits_at_limits:
        shares = ", ".join(f"{count:,} {name}" for name, count in fit.refits_at_limits.items())
        yield f"Refits at a limit, which count in the bootstrap intervals: {shares}."


def _on_redundancy(fit: Fit, determined: Determinacy) -> Iterator[str]:
    solution = fit.solution
    if determined.idle:
        yield f"The curve does not depend on {', '.join(determined.idle)}."
    tangled = [name for name in determined.redundant if name not in determined.idle]
    if tangled:
        free = sum(name not in solution.fixed for name in (*solution.curve.names, *solution.data.covariates))
        surplus = free - determined.rank - len(determined.idle)
        count, products = len(tangled) - surplus, " and ".join(text for text, _ in determined.products)
        yield (
            f"No stock-recruitment data can determine {', '.join(tangled)} apart: the curve depends on them through "
            f"{count} combination{'s' * (count != 1)}{f'. These data determine {products}' if products else ''}. "
            f"To estimate the rest, fix at least {surplus} from other knowledge."
        )
    if determined.redundant and fit.equivalent and not determined.at_limit:
        yield f"The fitted curve is {fit.equivalent}."


def _on_reference_points(fit: Fit) -> Iterator[str]:
    points, stock = fit.reference_points, fit.solution.data.stock
    if not points:
        return
    if points["replacement"] == 0:
        yield "On this curve no stock replaces itself, so there is no surplus; check the spawners per recruit."
    elif points["replacement"] == math.inf:
        yield "On this curve the surplus grows without end, so it gives no reference points."
    elif math.isnan(points["replacement"]):
        yield "The curve is undefined where the stock would replace itself, so it gives no reference points."
    elif points["S_MSY"] == 0:
        yield "Recruitment does not fall at low stock here, so S_MSY = 0 and U_MSY = 1 are no basis for advice."
    else:
        outside = [name for name in ("S_MSY", "S_gen", "replacement") if not stock.min() <= points[name] <= stock.max()]
        if outside:
            yield f"Outside the observed stocks, and so resting on the curve's form: {', '.join(outside)}."


def _on_errors(fit: Fit) -> Iterator[str]:
    data = fit.solution.data
    if fit.solution.exact:
        yield "The curve meets every point, so the data give no measure of uncertainty."
    elif data.years is not None and not data.ar1:
        found = autocorrelation(data.years, fit.residuals, 1, data.successive)
        if abs(found) > chance_level(data.n):
            yield f"Residuals of successive years are correlated ({found:.2f}), which the intervals ignore; try --ar1."
    if fit.forecast_error is not None and math.isnan(fit.forecast_error):
        yield "The early years alone cannot determine this curve, so it has no forecast error."
