"""Every curve of a plan fitted to one series, and ranked."""

import math

import numpy as np

from ..models.errors import InputError, quoted
from ..models.workers import Progress
from .assessment import assess
from .curves import Curve
from .determinacy import Determinacy, determinacy
from .likelihood import RHO, Likelihood
from .parameters import Slope
from .plan import Plan, slope_name
from .results import Fit
from .search import estimate
from .solution import Solution
from .tables import Series


def fit_series(plan: Plan, series: Series, progress: Progress | None = None) -> tuple[tuple[Fit, ...], tuple[str, ...]]:
    """The fits, best first, and notes on them all. The result depends on nothing but the plan and the series."""
    data = _likelihood(plan, series)
    solved, problems = [], []
    with np.errstate(all="ignore"):  # a search passes through parameters at which curves overflow
        for curve in plan.curves:
            try:
                solved.append(_solve(plan, data, curve))
            except InputError as error:
                if curve.name not in plan.optional:
                    raise
                problems.append(error)
        if problems and all(len(solution.curve.names) < 2 for solution, _ in solved):
            raise problems[0]
        weights, means = _weights([solution for solution, _ in solved]), _means(series)
        fits = [assess(plan, *each, weight, means, progress) for each, weight in zip(solved, weights, strict=True)]
    notes = [f"Left out: {problem}." for problem in problems]
    if len(fits) > 1 and (missing := ", ".join(fit.model for fit in fits if math.isnan(fit.aicc))):
        notes.append(f"No AICc, and so no rank or weight, for {missing}: there are too few rows, or no scatter.")
    return tuple(sorted(fits, key=_rank)), tuple(notes)


def _weights(solutions: list[Solution]) -> list[float]:
    """Akaike's, among the curves that have an AICc. There are none if a curve meets every point."""
    scores = [solution.aicc for solution in solutions]
    known = [score for score in scores if not math.isnan(score)]
    if not known or any(solution.exact for solution in solutions):
        return [math.nan] * len(scores)
    least = min(known)
    total = sum(math.exp((least - score) / 2) for score in known)
    return [math.exp((least - score) / 2) / total for score in scores]


def _rank(fit: Fit) -> tuple[int, float]:
    """A curve that meets every point comes first. Rounding must not decide between two that share a limit."""
    if fit.solution.exact:
        return 0, fit.solution.count
    return (2, fit.solution.count) if math.isnan(fit.aicc) else (1, round(fit.aicc, 7))


def _means(series: Series) -> dict[str, float]:
    return {name: float(values.mean()) for name, values in series.covariates.items()}


def _likelihood(plan: Plan, series: Series) -> Likelihood:
    if series.problem:
        raise InputError(series.problem)
    if len(series.stock) < 2:
        raise InputError(
            f"too few rows: {len(series.stock)} with a positive stock and recruits; a curve needs at least 3"
        )
    if series.years is None and (plan.ar1 or plan.forecast):
        flag = "--ar1" if plan.ar1 else "--forecast"
        raise InputError(f"{flag} needs years, each on one row; name their column with --year, or group with --by")
    if plan.ar1 and series.years is not None and (np.diff(series.years) % 1).any():
        raise InputError("--ar1 needs years that are whole numbers apart; number the seasons 1, 2, 3, ...")
    slopes, covariates = [], {}
    for name, values in series.covariates.items():
        spread = float(values.std())
        if not spread > 1e-12 * np.abs(values).max():
            raise InputError(
                f"the covariate {quoted(name)} is the same in every row, so it explains nothing; leave it out"
            )
        slopes.append(Slope(slope_name(name), spread=spread))
        covariates[slope_name(name)] = (values - values.mean()) / spread
    if 1 < len(slopes) < len(series.stock) and np.linalg.matrix_rank(np.array([*covariates.values()]), rtol=1e-7) < len(
        slopes
    ):
        raise InputError("one covariate is a linear function of the others; leave one out")
    for form in (series.stock, np.log(series.stock)) if 0 < len(slopes) < len(series.stock) - 2 else ():
        columns = np.array([*covariates.values(), (form - form.mean()) / (form.std() or 1)])
        if np.ptp(form) and np.linalg.matrix_rank(columns, rtol=1e-7) < len(columns):
            raise InputError("a covariate repeats the stock, so its effect cannot be told from the curve; leave it out")
    unit = math.exp(np.add.reduce(np.log(series.recruits)) / len(series.recruits))
    return Likelihood(
        series.stock, series.recruits[None], series.years, covariates, tuple(slopes), plan.errors, plan.ar1, unit
    )


def _solve(plan: Plan, data: Likelihood, curve: Curve) -> tuple[Solution, Determinacy]:
    fixed = plan.fixed(curve, data.parameters)
    own = sum(name not in fixed for name in curve.names)
    shared = sum(each.name not in fixed for each in data.parameters)
    _check_size(data, curve, min(own, 2) if curve.cloud else own, shared)
    estimates = estimate(data, curve, fixed)
    if not math.isfinite(estimates.first.loss[0]):
        repair = "its constants are taken to be positive" if curve.cloud else "check the fixed values"
        raise InputError(f"no parameters were found at which {curve.name} is positive at every stock; {repair}")
    determined = determinacy(data, fixed, estimates)
    count = determined.rank + (data.ar1 and RHO not in fixed)
    _check_size(data, curve, count - shared, shared)
    return Solution(data, fixed, estimates, count), determined


def _check_size(data: Likelihood, curve: Curve, own: int, shared: int) -> None:
    if data.n <= own + shared:
        raise InputError(
            f"too few rows for {curve.name}: {own + shared} parameters and the scatter need at least "
            f"{own + shared + 1}, and there are {data.n}; add data, or fix a parameter"
        )
    distinct = data.stock_count
    if distinct < own:
        seen = (
            f"all stock values are equal ({data.stock[0]:g})"
            if distinct == 1
            else f"there are {distinct} different stock values"
        )
        raise InputError(
            f"{seen}, and {curve.name} needs at least {own} different ones; check the stock column, or add data"
        )
