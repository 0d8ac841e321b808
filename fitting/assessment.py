"""From an optimum to everything that is reported about it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..models import checks
from ..models.arrays import Floats
from ..models.workers import Progress
from . import remarks
from .determinacy import Determinacy, is_arbitrary, named_equivalent
from .forecasts import forecast_error, forecast_rows
from .parameters import Parameter
from .plan import STEEPNESS, Plan, slope_name
from .results import Fit, NamedCurve
from .search import Estimates, Optimum, coordinate_in
from .solution import Interval, Solution

UNNAMED = "unnamed"
_LARGEST_LOG = 700


def assess(
    plan: Plan,
    solution: Solution,
    determined: Determinacy,
    weight: float,
    means: Mapping[str, float],
    progress: Progress | None,
) -> Fit:
    data, curve, optimum = solution.data, solution.curve, solution.estimates.first

    def reporter(stage: str, total: int) -> Callable[[int], None]:
        return lambda done: progress(f"{stage} {curve.name}", done, total) if progress else None

    values = {name: _value(each, coordinate_in(optimum, name)) for name, each in solution.parameters.items()}
    values |= dict.fromkeys(determined.undetermined, math.nan)
    values |= {name: plan.fix[name] for name in solution.fixed if name in plan.fix}
    equivalent = optimum if optimum.limit else None
    if determined.undetermined:
        equivalent = named_equivalent(data, solution.estimates)
    at_limit = optimum.limit is not None or determined.at_limit
    derived = _first(_derived(solution.estimates, determined))
    if determined.undetermined and not curve.cloud:
        derived = {}
    points = _first(_reference_points(plan, solution, solution.estimates))
    if points.get("replacement") == 0:  # refits count with the 0.2 that steepness tends to, but this curve has none
        points[STEEPNESS] = math.nan
    unit = data.unit if data.additive else 1.0
    scatter = math.nan if solution.exact else solution.scatter
    fit = Fit(
        model=curve.name,
        formula=_formula(curve.formula, means),
        parameters=values,
        fixed=(*solution.fixed, *[STEEPNESS] * (STEEPNESS in plan.fix and "a" in solution.fixed)),
        intervals=_profile_intervals(solution, determined) if plan.profile else {},
        derived={name: value for name, value in derived.items() if not math.isnan(value)},
        reference_points=points,
        boundary=(equivalent.curve.name if equivalent else UNNAMED) if at_limit else None,
        equivalent=_named(equivalent) if equivalent else None,
        rss=float(solution.residuals.dot(solution.residuals)) * unit**2,
        sigma=scatter * unit,
        mean_factor={"lognormal": float(np.exp(scatter**2 / 2)), "normal": 1.0}.get(data.errors, math.nan),
        aicc=solution.aicc,
        weight=weight,
        forecast_error=forecast_error(solution, reporter("Forecasting with", len(forecast_rows(data))))
        if plan.forecast
        else None,
        residuals=solution.residuals * unit,
        solution=solution,
    )
    if plan.seed is not None and solution.count and not solution.exact:
        from .bootstrap import refit

        refits = refit(solution, plan.bootstrap, plan.seed, reporter("Refitting", plan.bootstrap))
        fit = replace(fit, refits=refits, bootstrap_intervals=_bootstrap_intervals(plan, fit, refits, determined))
    checks.settle(fit, notes=remarks.on_fit(fit, determined))
    return fit


def _first(quantities: Mapping[str, Floats]) -> dict[str, float]:
    return {name: values.item(0) for name, values in quantities.items()}


def _formula(text: str, means: Mapping[str, float]) -> str:
    terms = [f"{slope_name(name)}*({name} {'+' if mean < 0 else '-'} {abs(mean):.8g})" for name, mean in means.items()]
    return f"({text}) * exp({' + '.join(terms)})" if terms else text


def _representable(coordinate: Floats) -> Floats:
    """NaN in place of a logarithm whose number would overflow and be taken for a limit."""
    return np.where(np.isfinite(coordinate) & (np.abs(coordinate) > _LARGEST_LOG), math.nan, coordinate)


def _value(parameter: Parameter, coordinate: Floats | float) -> float:
    """One problem's value, if it is `_representable`."""
    number: Any = coordinate.item(0) if isinstance(coordinate, np.ndarray) else coordinate
    return math.nan if _LARGEST_LOG < abs(number) < math.inf else float(parameter.value(number))


def _named(optimum: Optimum) -> NamedCurve:
    values = {each.name: _value(each, optimum.at[each.name]) for each in optimum.curve.parameters}
    return NamedCurve(optimum.curve.name, optimum.curve.formula, values)


def _parameters(solution: Solution, estimates: Estimates) -> dict[str, Floats]:
    return {name: each.value(_representable(estimates.coordinate(name))) for name, each in solution.parameters.items()}


def _derived(estimates: Estimates, determined: Determinacy) -> dict[str, Floats]:
    """At a limit, a quantity is the limiting curve's own if that has it, and otherwise what the parameters tend to."""
    used = set(estimates.chosen.tolist())
    if len(used) == 1 and not estimates.first.limit:
        at = estimates.first.at
    else:
        at = {name: estimates.coordinate(name) for name in estimates.curve.names}
    logs = estimates.curve.derived(at)
    for index, optimum in enumerate(estimates.optima):
        if not optimum.limit or index not in used:
            continue
        for name, values in optimum.curve.derived(optimum.at).items():
            if name in logs:
                logs[name] = np.where(estimates.chosen == index, values, logs[name])
    for text, exponents in determined.products:
        logs[text] = np.sum([exponent * at[name] for name, exponent in exponents.items()], axis=0)
    return {name: np.exp(values) for name, values in logs.items()}


def _reference_points(plan: Plan, solution: Solution, estimates: Estimates) -> dict[str, Floats]:
    if plan.spawners_per_recruit is None:
        return {}
    from .reference_points import reference_points

    return reference_points(estimates, solution.data.log_stock, plan.spawners_per_recruit)


def _profile_intervals(solution: Solution, determined: Determinacy) -> dict[str, Interval]:
    from .profiles import parameter_interval

    if solution.exact or math.inf in solution.fixed.values():
        return {}
    skipped = (*solution.fixed, *(determined.undetermined if solution.curve.costly else determined.redundant))
    intervals = {}
    for name, parameter in solution.parameters.items():
        if name not in skipped:
            low, high = parameter.value(np.array(parameter_interval(solution, name)))
            intervals[name] = float(low), float(high)
    return intervals


def _bootstrap_intervals(plan: Plan, fit: Fit, refits: Estimates, determined: Determinacy) -> dict[str, Interval]:
    from .bootstrap import percentiles
    from .reference_points import RANGES

    solution = fit.solution
    samples = _parameters(solution, refits) | _derived(refits, determined) | _reference_points(plan, solution, refits)
    ranges = RANGES | {name: each.bounds for name, each in solution.parameters.items()}
    intervals = {}
    for name in (*fit.parameters, *fit.derived, *fit.reference_points):
        if name in (*fit.fixed, *determined.undetermined):
            continue
        bounds = ranges.get(name, (0, math.inf))
        ends = percentiles(samples[name]).clip(*bounds)
        for side, end in enumerate(ends):
            sources = np.flatnonzero(samples[name] == end)
            if len(sources) and is_arbitrary(solution.data, solution.fixed, refits, sources[0], name):
                ends[side] = bounds[side]
        low, high = map(float, ends)
        if low < high and not math.isclose(low, high, rel_tol=1e-7):
            intervals[name] = low, high
    return intervals
