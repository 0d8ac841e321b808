"""What fitting capture curves gives."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...models import checks
from ...models.arrays import Floats, Json
from ...models.errors import InputError, quoted
from ...models.larval.biology import logistic_capture, miller_capture
from ...models.results import plain, versions
from ..results import positive_values
from ..tables import LeftOut
from . import text
from .trials import Trials

if TYPE_CHECKING:
    import pandas as pd

_CURVES: dict[str, Callable[..., Floats]] = {"miller": miller_capture, "logistic": logistic_capture}
_FORMULAS = {
    "miller": "max(0, 1 - 0.01*((ratio + offset)/scale)^(-exponent))",
    "logistic": "1/(1 + exp(-(intercept + slope*ratio)))",
}
_COLUMNS = (
    *("group", "model", "n", "offset", "scale", "exponent", "intercept", "slope"),
    *("sse", "adjusted_r2", "at_bound", "barely_fixed", "separated", "notes"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CaptureFit:
    """One curve of capture success against the predator's length over the larva's.

    Attributes
    ----------
    parameters
        Miller's ``offset``, ``scale`` and ``exponent`` (c, b and q), or the logistic ``intercept`` and ``slope``.
    sse, adjusted_r2
        Of the share of strikes that caught a larva, weighted by the strikes.
    at_bound, barely_fixed
        The parameters that lie on a bound, and those of which the trials say little.
    separated
        Whether the ratio alone tells captures from misses. The logistic curve then has no parameters.
    predator, ratios
        The predator of ``fulford-2006`` that `overrides` names, and the ratios of the trials.
    """

    model: str
    parameters: Mapping[str, float]
    sse: float
    adjusted_r2: float
    at_bound: tuple[str, ...] = ()
    barely_fixed: tuple[str, ...] = ()
    separated: bool = False
    notes: tuple[str, ...] = ()
    predator: str
    ratios: Floats

    @property
    def formula(self) -> str:
        return _FORMULAS[self.model]

    @property
    def overrides(self) -> dict[str, str | float]:
        """The keys that put this curve into the model, for `load` or ``--set``.

        The values have six digits, or as many more as keep the curve within 1e-5 at every trial.
        """
        if self.separated:
            return {}
        for digits in range(6, 18):
            rounded = {name: float(f"{value:.{digits}g}") for name, value in self.parameters.items()}
            if np.abs(_CURVES[self.model](self.ratios, **rounded) - self.predict(self.ratios)).max() < 1e-5:
                break
        values: dict[str, str | float] = {"curve": self.model, **rounded}
        return {f"{self.predator}.capture.{name}": value for name, value in values.items()}

    def predict(self, ratio: ArrayLike) -> Floats:
        """The chance that a strike catches a larva."""
        if self.separated:
            raise InputError("the trials are separated, so there is no logistic curve; use the Miller curve")
        return _CURVES[self.model](positive_values("ratio", ratio), **self.parameters)

    def to_dict(self) -> Json:
        keys = ("model", "formula", "parameters", *_COLUMNS[8:], "overrides")
        return dict(plain({key: getattr(self, key) for key in keys}))

    def __repr__(self) -> str:
        return text.one_fit(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CaptureFits:
    """The curves fitted to all trials, highest adjusted R² first. ``fits["miller"]`` is one of them.

    Attributes
    ----------
    groups
        The same for each species alone, with its name in `group`. One that cannot be fitted has a `problem`.
    trials
        The `ratio`, `strikes` and `captures` that were used.
    settings
        The arguments of `fit_capture`.
    """

    fits: tuple[CaptureFit, ...]
    trials: Trials
    columns: Mapping[str, str]
    notes: tuple[str, ...]
    settings: Json
    left_out: tuple[LeftOut, ...] = ()
    groups: tuple["CaptureFits", ...] = ()
    group: str | None = None
    problem: str | None = None

    @property
    def n(self) -> int:
        return self.trials.n

    @property
    def best(self) -> CaptureFit:
        if self.problem:
            raise InputError(f"{quoted(self.group)} has no fits: {self.problem}")
        return self.fits[0]

    def __getitem__(self, model: str) -> CaptureFit:
        named = {fit.model: fit for fit in self.fits or [self.best]}
        return named[checks.choice("curve", model, named)]

    def __iter__(self) -> Iterator[CaptureFit]:
        return iter(self.fits)

    def to_dict(self) -> Json:
        keys = ("group", "n", "fits", "notes", "problem")
        entries = {
            "model": self.settings,
            "columns": self.columns,
            "n": self.n,
            "fits": self.fits,
            "groups": [{key: getattr(group, key) for key in keys} for group in self.groups],
            "left_out": [vars(row) for row in self.left_out],
            "notes": self.notes,
        }
        return dict(plain(versions() | entries))

    def to_frame(self) -> "pd.DataFrame":
        """One row for each curve and species. The pooled fits have no ``group``."""
        import pandas as pd

        return pd.DataFrame([row for fits in (self, *self.groups) for row in _rows(fits)], columns=list(_COLUMNS))

    def __repr__(self) -> str:
        return text.fits(self)


def _rows(fits: CaptureFits) -> Iterator[dict[str, Any]]:
    heading = {"group": fits.group, "n": fits.n}
    if fits.problem:
        yield {**heading, "notes": fits.problem}
    for fit in fits:
        words = {key: " ".join(getattr(fit, key)) for key in ("at_bound", "barely_fixed", "notes")}
        yield {**vars(fit), **heading, **fit.parameters, **words}
