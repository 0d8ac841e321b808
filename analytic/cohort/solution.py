"""Choosing a method for a cohort, and assembling its solution."""

import warnings
from functools import partial

import numpy as np

from ...models import checks
from ...models.arrays import Floats
from ...models.cohort.model import Cohort
from ...models.cohort.results import CohortSolution, Population
from ...models.cohort.rules import Rules
from ...models.errors import AccuracyWarning, InputError
from ...models.results import Histogram, bin_width
from ..quadrature.axes import USUAL_REACH
from ..reasons import NoClosedForm
from .characteristics import average
from .closed_form import closed_summary
from .fan import fit_fan
from .moments import Average, cohort_axes, require_hatchlings, series_of
from .path_population import PathPopulation

METHODS = ("closed-form", "characteristics", "daily-product", "density-grid")
_ROUNDING = 1e-11  # the least relative error that is claimed for sums over paths
_FINER = 8
_ON_EDGE = 1e-11  # rounding must not move a point mass that lies on an edge into the bin below
_PROMISED = {"density-grid": 1e-3}


def solve_cohort(model: Cohort, times: Floats, method: str | None) -> CohortSolution:
    valid = _valid_methods(model)
    if method is not None and checks.choice("method", method, METHODS) not in valid:
        raise InputError(f"method {method} does not suit this model; use {' or '.join(valid)}")
    require_hatchlings(model)
    rules, used = Rules.of(model), valid[-1]
    population: Population
    if used == "density-grid":
        from .grid import solve_on_grid

        summary, error, spans, population = solve_on_grid(rules, times)
    else:
        found, population = _along_paths(rules, times)
        summary, spans = found.moments.summary(found.totals), found.spans
        error = found.error + _ROUNDING * abs(summary)
        error[2] += _ROUNDING * abs(summary[1]) * (summary[2] > 0)
        if "closed-form" in valid and method != used:
            try:
                exact = closed_summary(model, times, found, insist=method is not None)
                summary, error, used = exact, error + abs(exact - summary), "closed-form"
            except NoClosedForm as reason:
                if method == "closed-form":
                    raise InputError(f"there is no closed form: {reason}; use method {used}") from None
    spans[1] = spans[2] = np.fmax(spans[1], 6 * summary[2])
    _warn_if_rough(model, summary, error, spans, _PROMISED.get(used, 1e-8))
    end = (summary[0, -1], model.days)
    traits = {name: (summary[row, -1], spans[row, -1]) for row, name in enumerate(model.traits, start=3)}
    return CohortSolution(
        model=model,
        method=used,
        times=times,
        **vars(series_of(model, summary)),
        numerical_error=series_of(model, error),
        size_distribution=partial(_histogram, population, None, summary[1, -1], spans[1, -1], *end),
        trait_distributions=partial(_trait_histograms, population, traits, *end),
        _population=population,
        _spans=series_of(model, spans),
    )


def _along_paths(rules: Rules, times: Floats) -> tuple[Average, PathPopulation]:
    """From series in the trait where they hold, and otherwise by adaptive quadrature."""
    axes = cohort_axes(rules.model, times)
    fan = fit_fan(rules, axes, times)
    if fan and (found := fan.average(rules, axes[0], times, USUAL_REACH)):
        return found, PathPopulation(rules, found.reach, fan)
    found = average(rules, times)
    return found, PathPopulation(rules, found.reach)


def _valid_methods(model: Cohort) -> tuple[str, ...]:
    if model.noisy or model.walk:
        return ("density-grid",)
    return ("daily-product",) if model.daily else ("closed-form", "characteristics")


def _warn_if_rough(model: Cohort, summary: Floats, error: Floats, spans: Floats, promised: float) -> None:
    scales = abs(summary) + 0.1 * spans + 1e-300
    scales[2] += 1e-2 * abs(summary[1])
    relative = np.nan_to_num(error / scales)
    if relative.max() > promised:
        name = list(series_of(model, summary).columns())[int(np.argmax(relative.max(axis=1)))]
        warnings.warn(
            f"{name} is good only to about {relative.max():.1g} (relative), short of the usual {promised:g}; "
            "numerical_error has an estimate for every number",
            AccuracyWarning,
            stacklevel=4,
        )


def _trait_histograms(
    population: Population, traits: dict[str, tuple[float, float]], survival: float, day: float
) -> dict[str, Histogram]:
    return {name: _histogram(population, name, mean, span, survival, day) for name, (mean, span) in traits.items()}


def _histogram(
    population: Population, trait: str | None, mean: float, span: float, survival: float, day: float
) -> Histogram:
    """Bins that hold all but a billionth of the living: fine ones over a wide range, trimmed and merged."""
    if not (survival > 0 and np.isfinite(mean + span)):
        return Histogram(np.empty(0), np.empty(0), point_masses=() if trait is None else None)
    width = bin_width(mean - 2 * span, mean + 2 * span) / _FINER
    ends = np.floor(np.array([mean - 2 * span, mean + 2 * span]) / (width * _FINER)) + np.array([-1, 2])
    edges = width * np.arange(*(_FINER * ends + [0, 1]))
    below, error = population.living_below(trait, edges - _ON_EDGE * abs(edges))
    first = max(0, int(np.searchsorted(below, 5e-10)) - 1)
    last = min(len(edges) - 1, max(first + 1, int(np.searchsorted(below, 1 - 5e-10))))
    every = int(np.clip(bin_width(edges[first], edges[last]) / width, 1, _FINER))
    kept = slice(first - first % every, last + -last % every + 1, every)
    edges, below = edges[kept], below[kept]
    error += 1 - (below[-1] - below[0])
    points = None if trait else tuple((size, share / float(survival)) for size, share in population.point_masses(day))
    return Histogram(edges, np.maximum(np.diff(below), 0), float(abs(error)), points)
