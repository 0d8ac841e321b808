"""Choosing a method for a school model, and assembling its solution."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize

from ...models import checks
from ...models.arrays import Floats
from ...models.errors import AccuracyWarning, InputError
from ...models.schools.model import Schools
from ...models.schools.results import SchoolsSeries, SchoolsSolution, SizeCounts, per_school
from . import closed_forms
from .allowance import FEWEST_SCHOOLS, finite_stock_allowance
from .coagulation import TooLarge, coagulate, size_limit
from .mean_field import giant_without_singles, mean_field
from .rates import Rates, first_inverse_size

METHODS = ("closed-form", "mean-field", "coagulation", "eq-10")
FEW_SINGLES = 1e-4
"""The forms for P1 = 0 count as valid until P1 may have reached this."""


@dataclass(frozen=True, eq=False)
class _Found:
    """Rows of R, N, n_1 and the giant school, and their errors."""

    series: Floats
    errors: Floats
    sizes: Callable[[], SizeCounts]


@dataclass(frozen=True)
class Domain:
    """When the giant school forms, and until when the forms for P1 = 0 hold, with what ends them."""

    giant_time: float
    valid_until: float
    reason: str


def has_geometric_sizes(model: Schools) -> bool:
    return not model.preferential and model.first_schools == model.stock and model.mortality not in ("N", "general")


def solve_schools(model: Schools, times: Floats, method: str | None) -> SchoolsSolution:
    if method is not None:
        _check_method(model, checks.choice("method", method, METHODS))
    domain, valid_until = domain_of(model), math.inf
    used = method or _simplest(model, domain)
    if used == "coagulation":
        found = _by_coagulation(model, times, size_limit(model))
    elif used == "closed-form" and has_geometric_sizes(model):
        found = _geometric(model, times)
    else:
        found = _by_equations_3_to_5(model, times, used)
        end, reason = (
            (domain.giant_time, "a giant school forms") if used == "eq-10" else (domain.valid_until, domain.reason)
        )
        if end < model.until:
            valid_until = end
            _warn(f"the method {used} stops holding at t = {end:.6g}, when {reason}; use the method coagulation")
    fish, schools, singles, giant = found.series
    slips = found.errors
    allowance = finite_stock_allowance(model, times, fish, schools)
    if np.isinf(allowance.schools).any() and math.isinf(valid_until):
        since = times[np.argmax(np.isinf(allowance.schools))]
        _warn(f"from t = {since:g} there are under {FEWEST_SCHOOLS} schools, so their number is rough; use simulate")
    size, share = per_school(fish, schools), per_school(singles, schools)
    return SchoolsSolution(
        model=model,
        method=used,
        times=times,
        fish=fish,
        schools=schools,
        mean_school_size=size,
        single_share=share,
        largest_school=giant,
        numerical_error=SchoolsSeries(
            fish=slips[0],
            schools=slips[1],
            mean_school_size=per_school(slips[0] + size * slips[1], schools),
            single_share=per_school(slips[2] + share * slips[1], schools),
            largest_school=slips[3],
        ),
        allowance=allowance,
        giant_time=domain.giant_time,
        valid_until=valid_until,
        _find_sizes=found.sizes,
    )


def _warn(message: str) -> None:
    warnings.warn(message, AccuracyWarning, stacklevel=4)


def _check_method(model: Schools, method: str) -> None:
    if method == "closed-form" and model.mortality == "general":
        raise InputError("the general mortality has no closed form; use the method mean-field or coagulation")
    if method == "eq-10" and not (model.preferential and model.first_schools == model.stock):
        raise InputError(
            "Eq. 10 is for preferential merging from single fish; set those, or use the method coagulation"
        )


def _simplest(model: Schools, domain: Domain) -> str:
    if has_geometric_sizes(model):
        return "closed-form"
    if domain.valid_until < model.until:
        return "coagulation"
    return "mean-field" if model.mortality == "general" else "closed-form"


def domain_of(model: Schools) -> Domain:
    giant = _giant_time(model)
    end = min(model.until, giant) if not math.isnan(giant) else model.until

    def excess(time: float) -> float:
        when = np.array([time])
        general = model.mortality == "general" and time > 0
        fish = (
            model.stock
            if not time
            else (mean_field(model, when, False, 1e-8) if general else closed_forms.without_singles(model, when))[0][0]
        )
        return closed_forms.single_share_bound(model, time, float(fish)) - FEW_SINGLES

    if excess(0) >= 0:
        return Domain(giant, 0.0, "there are single fish already")
    if excess(end) > 0:
        return Domain(giant, optimize.brentq(excess, 0, end, xtol=1e-300, rtol=1e-7, maxiter=500), "single fish appear")
    return Domain(giant, giant if giant < model.until else math.inf, "a giant school forms")


def _giant_time(model: Schools) -> float:
    if not (model.preferential and model.alpha):
        return math.inf
    giant, end, fish = giant_without_singles(model)
    if (
        model.mortality in ("di", "dR")
        or not model.mu
        or closed_forms.single_share_bound(model, end, fish) < FEW_SINGLES
    ):
        return giant
    if Rates(model).never_gels(model.first_schools, first_inverse_size(model)):
        return math.inf
    # Only single fish matter before the giant school, so few sizes are enough. Following large schools down
    # to single fish is slow all the same, so for them the search ends with the model.
    largest = int(model.sizes[-1])
    horizon = 1e290 if largest <= 64 else model.until
    try:
        limit = min(size_limit(model), max(256, 2 ** (2 * largest).bit_length()))
        giant = coagulate(model, np.array([horizon]), limit, until_giant=True).giant_time
    except TooLarge:
        return math.nan
    return math.nan if giant > horizon == model.until else giant


def _geometric(model: Schools, times: Floats) -> _Found:
    fish, schools = closed_forms.geometric(model, times)
    series = np.array([fish, schools, schools**2 / fish.clip(1e-300), np.nan * fish])
    counts = closed_forms.geometric_counts(model, fish, schools)
    return _Found(series, 1e-12 * series, partial(SizeCounts, counts, 1e-12 * schools))


def _by_equations_3_to_5(model: Schools, times: Floats, method: str) -> _Found:
    if method == "closed-form":
        rows = np.array([*closed_forms.without_singles(model, times), 0 * times])
        errors = 1e-10 * rows
    else:
        rows, rough = (mean_field(model, times, method == "eq-10", tolerance) for tolerance in (1e-11, 1e-9))
        errors = abs(rows - rough) + 1e-10 * rows
        rows[2], errors[2] = rows[2] * rows[1], errors[2] * rows[1]
    series, errors = np.vstack([rows, np.nan * times]), np.vstack([errors, np.nan * times])
    if method == "eq-10":
        return _Found(series, errors, partial(_no_sizes, model, times))
    ignored = [closed_forms.single_share_bound(model, *point) for point in zip(times, rows[0], strict=True)]
    ignored_share = np.minimum(ignored, FEW_SINGLES)  # beyond that the form is wrong, and must not look merely vague
    errors[1:3] += ignored_share * rows[1]
    errors[0] += ignored_share * (model.stock - rows[0]) * (model.mortality not in ("di", "dR"))
    return _Found(series, errors, partial(_sizes_if_possible, model, times))


def _no_sizes(model: Schools, times: Floats) -> SizeCounts:
    return SizeCounts(np.full((len(times), len(model.size_edges) - 1), np.nan), np.nan * times)


def _sizes_if_possible(model: Schools, times: Floats) -> SizeCounts:
    try:
        # Before the giant school, R and N do not hang on the tail, so half the sizes do at a quarter of the cost.
        return _by_coagulation(model, times, size_limit(model) // 2).sizes()
    except TooLarge:
        return _no_sizes(model, times)


def _by_coagulation(model: Schools, times: Floats, limit: int) -> _Found:
    """The truncation error is found by solving again with half the sizes."""
    full = coagulate(model, times, limit)
    fish, schools, _, _, beyond = full.series
    errors, size_error = 1e-7 * full.series[[0, 1, 1, 0]], 1e-6 * schools
    if full.reached_limit:
        half = coagulate(model, times, limit // 2)
        # The slowest error, in the giant school's size, falls as the square root of the limit.
        errors += np.nan_to_num(abs(full.series[:4] - half.series[:4])) / (math.sqrt(2) - 1)
        gaps = np.nan_to_num(full.counts - half.counts)[:, model.size_edges[1:] <= limit // 2]
        size_error += abs(gaps.cumsum(axis=1)).max(axis=1, initial=0) / (math.sqrt(2) - 1)
        # Schools that outgrew the limit never come back, which matters once deaths have made them small again.
        small = fish - np.nansum(full.counts * model.size_edges[:-1], axis=1) < 100 * beyond
        errors[1] += beyond * (small & (beyond > 1e-6 * schools))
    return _Found(full.series[:4], errors, partial(SizeCounts, full.counts, size_error))
