"""What fitting gives."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..models import checks
from ..models.arrays import Floats, Json
from ..models.errors import InputError, quoted
from ..models.results import plain, versions
from . import text
from .search import Estimates
from .solution import Interval, Solution

if TYPE_CHECKING:
    import pandas as pd

    from .tables import LeftOut

_SCORES = ("rss", "sigma", "aicc", "weight", "forecast_error", "boundary")


@dataclass(frozen=True)
class NamedCurve:
    name: str
    formula: str
    parameters: Mapping[str, float]

    def to_dict(self) -> Json:
        return dict(plain(vars(self)))

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self.parameters.items())
        return f"{self.name} (R = {self.formula}; {values})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """One curve fitted to one series. Intervals are 95%, and an open end is infinite.

    Attributes
    ----------
    formula
        R in terms of S: the median, or with normal errors the mean.
    parameters
        The formula's letters, ``beta.NAME`` for a covariate and ``rho`` for AR(1) errors. At a limit a value is
        what it tends to, and one that the data cannot determine is NaN.
    intervals, bootstrap_intervals
        The first are from the profile likelihood. The second also cover `derived` and `reference_points`.
    derived
        The curve's other usual forms, such as its asymptote or peak, and determined products of constants.
    boundary
        None, or the name of the limiting curve at which the best fit lies.
    equivalent
        That limiting curve, or the named curve that a mechanism amounts to.
    rss, sigma, residuals
        Of log R, or with normal errors of R.
    mean_factor
        The mean of the recruits divided by the curve.
    weight
        The Akaike weight among the curves that were fitted together.
    forecast_error
        The root mean square error in log R of leave-future-out forecasts.
    """

    model: str
    formula: str
    parameters: Mapping[str, float]
    fixed: tuple[str, ...]
    intervals: Mapping[str, Interval]
    bootstrap_intervals: Mapping[str, Interval] = field(default_factory=dict)
    derived: Mapping[str, float]
    reference_points: Mapping[str, float]
    boundary: str | None
    equivalent: NamedCurve | None
    rss: float
    sigma: float
    mean_factor: float
    aicc: float
    weight: float = math.nan
    forecast_error: float | None
    notes: tuple[str, ...] = ()
    residuals: Floats
    solution: Solution
    refits: Estimates | None = None

    @property
    def refits_at_limits(self) -> dict[str, int]:
        """How many bootstrap refits lie at each limiting curve."""
        if self.refits is None:
            return {}
        counts = Counter(self.refits.chosen.tolist())
        limits = [(index, optimum) for index, optimum in enumerate(self.refits.optima) if optimum.limit]
        return {optimum.curve.name: counts[index] for index, optimum in limits if counts[index]}

    @property
    def has_bands(self) -> bool:
        solution = self.solution
        scalable = solution.curve.scale is not None and solution.curve.scale not in solution.fixed
        return self.refits is not None or (scalable and not solution.exact)

    def predict(self, stock: ArrayLike) -> Floats:
        """The curve at these positive stocks, with covariates at their means."""
        values = positive_values("stock", stock)
        with np.errstate(all="ignore"):
            return np.exp(self.solution.estimates.log_recruits(values.ravel())).reshape(values.shape)

    def bands(self, stock: ArrayLike) -> "pd.DataFrame":
        """The curve with pointwise confidence and prediction bands, from the bootstrap if there was one."""
        import pandas as pd

        from .bands import bands

        if not self.has_bands:
            reason = "it meets every point" if self.solution.exact else "fit it with bootstrap=1000"
            raise InputError(f"{self.model} has no bands: {reason}")
        with np.errstate(all="ignore"):
            return pd.DataFrame(bands(self.solution, self.refits, positive_values("stock", stock).ravel()))

    def profile(self, name: str) -> "pd.DataFrame":
        """The profile of a parameter across its interval and a little beyond.

        The column ``drop`` is the fall in log-likelihood, and ``attrs["cutoff"]`` the fall at the interval's ends.
        """
        import pandas as pd

        from .profiles import trace

        if not self.intervals:
            raise InputError(f"this fit of {self.model} has no profile intervals, and so no profiles")
        with np.errstate(all="ignore"):
            values, drops, cutoff = trace(self.solution, checks.choice("parameter", name, self.intervals))
        frame = pd.DataFrame({"value": values, "drop": drops})
        frame.attrs["cutoff"] = cutoff
        return frame

    def to_dict(self) -> Json:
        entries = {key: value for key, value in vars(self).items() if key not in ("solution", "refits", "residuals")}
        return dict(plain({**entries, "refits_at_limits": self.refits_at_limits}))

    def rows(self) -> Iterator[dict[str, Any]]:
        """One row for each reported quantity."""
        limiting = self.equivalent.parameters.items() if self.equivalent else ()
        own = {f"{self.equivalent.name}.{name}": value for name, value in limiting if self.equivalent}
        for name, value in {**self.parameters, **own, **self.derived, **self.reference_points}.items():
            ends = (*self.intervals.get(name, (math.nan,) * 2), *self.bootstrap_intervals.get(name, (math.nan,) * 2))
            yield {
                "model": self.model,
                "quantity": name,
                "estimate": value,
                **dict(zip(("low", "high", "bootstrap_low", "bootstrap_high"), ends, strict=True)),
                "fixed": name in self.fixed,
                "n": len(self.residuals),
                **{key: getattr(self, key) for key in _SCORES},
                "formula": self.formula,
                "notes": " ".join(self.notes),
            }

    def to_frame(self) -> "pd.DataFrame":
        return _frame(self.rows())

    def __repr__(self) -> str:
        return text.one_fit(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fits:
    """The curves fitted to one series, lowest AICc first. ``fits["ricker"]`` is one of them.

    `settings` holds the arguments of `fit`, and `problem` says why a group has no fits.
    """

    fits: tuple[Fit, ...]
    stock: Floats
    recruits: Floats
    years: Floats | None
    columns: Mapping[str, str]
    left_out: "tuple[LeftOut, ...]"
    notes: tuple[str, ...]
    settings: Json
    group: str | None = None
    problem: str | None = None

    @property
    def n(self) -> int:
        return len(self.stock)

    @property
    def best(self) -> Fit:
        if self.problem:
            raise InputError(f"{quoted(self.group)} has no fits: {self.problem}")
        return self.fits[0]

    def __getitem__(self, model: str) -> Fit:
        named = {fit.model: fit for fit in self.fits or [self.best]}
        return named[checks.choice("curve", model, named)]

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def entries(self) -> Json:
        return {"n": self.n, "fits": self.fits, "left_out": [vars(row) for row in self.left_out], "notes": self.notes}

    def to_dict(self) -> Json:
        return _document(self, self.entries())

    def to_frame(self) -> "pd.DataFrame":
        return _frame(row for fit in self.fits for row in fit.rows())

    def __repr__(self) -> str:
        return text.fits(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupedFits:
    """The fits of each group, in the table's order. ``grouped["north"]`` is one group's."""

    groups: tuple[Fits, ...]
    columns: Mapping[str, str]
    notes: tuple[str, ...]
    settings: Json

    def __getitem__(self, group: object) -> Fits:
        named = {str(fits.group): fits for fits in self.groups}
        return named[checks.choice("group", str(group), named)]

    def __iter__(self) -> Iterator[Fits]:
        return iter(self.groups)

    def to_dict(self) -> Json:
        groups = [{"group": fits.group, **fits.entries(), "problem": fits.problem} for fits in self.groups]
        return _document(self, {"groups": groups, "notes": self.notes})

    def to_frame(self) -> "pd.DataFrame":
        """A group without fits has one row, with the reason in ``notes``."""
        frame = _frame(
            {"group": fits.group, **row}
            for fits in self.groups
            for row in [row for fit in fits for row in fit.rows()] or [{"n": fits.n, "notes": fits.problem}]
        )
        return frame[["group", *next(next(fits for fits in self.groups if fits.fits).best.rows())]]

    def __repr__(self) -> str:
        return text.grouped_fits(self)


def _document(result: Fits | GroupedFits, entries: Json) -> Json:
    heading = {"model": result.settings, "columns": result.columns, "seed": result.settings["seed"]}
    return dict(plain({**versions(), **heading, **entries}))


def _frame(rows: Iterator[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows)


def positive_values(name: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        values = np.array(math.nan)
    if not (values.size and np.isfinite(values).all() and (values > 0).all()):
        raise InputError(f"{name} must be one or more positive numbers, not {quoted(given)}")
    return values
