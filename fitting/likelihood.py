"""The data of one fit and the law of their errors.

Every law is reduced to a loss Q with log-likelihood -n/2 (log(2 pi Q/n) + 1), the scatter having been maximised out.
For the default law Q is the sum of squared errors in log R. All are densities of log R, so they can be compared.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..models.arrays import Floats, Integers
from .autocorrelation import pairs
from .compiled.packing import Packed, pack
from .parameters import Axis, Coordinates, Correlation, Parameter, Slope, distinct

ERRORS = ("lognormal", "normal", "robust")
RHO = "rho"
ROBUST_DEGREES = 4
EXACT = 1e-20
"""A mean squared relative error below this is rounding."""

_LOG_T_CONSTANT = math.lgamma((ROBUST_DEGREES + 1) / 2) - math.lgamma(ROBUST_DEGREES / 2)
_LOG_T_CONSTANT -= math.log(ROBUST_DEGREES * math.pi) / 2


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Observations in the order of their years.

    Attributes
    ----------
    recruits
        (series, rows): any number of series that share the stock, such as resamples.
    covariates
        Each less its mean and divided by its slope's `spread`, under the name of the slope.
    unit
        The geometric mean of the observed recruits, in which normal errors are measured.
    known
        What several curves' searches share: axes, and the optima of limiting curves.
    """

    stock: Floats
    recruits: Floats
    years: Floats | None
    covariates: Mapping[str, Floats]
    slopes: tuple[Slope, ...]
    errors: str
    ar1: bool
    unit: float
    known: dict[Hashable, Any] = field(default_factory=dict, init=False)

    @cached_property
    def n(self) -> int:
        return len(self.stock)

    @property
    def additive(self) -> bool:
        return self.errors == "normal"

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Those that every curve has beside its own."""
        return (*self.slopes, Correlation(RHO)) if self.ar1 else self.slopes

    @cached_property
    def log_stock(self) -> Floats:
        """Sorted and distinct."""
        return distinct(np.log(self.stock))

    @cached_property
    def stock_count(self) -> int:
        """How many stocks differ by more than rounding."""
        return 1 + int(np.count_nonzero(self.log_stock[1:] - self.log_stock[:-1] > 1e-9))

    def axis(self, axis: Axis) -> Floats:
        if axis not in self.known:
            self.known[axis] = axis(self.log_stock)
        values: Floats = self.known[axis]
        return values

    @cached_property
    def observed(self) -> Floats:
        """The recruits on the scale of the errors."""
        return self.recruits / self.unit if self.additive else np.log(self.recruits)

    @cached_property
    def packed(self) -> Packed:
        return pack(self.stock, self.observed, self.log_stock[0], self.log_stock[-1])

    @cached_property
    def successive(self) -> tuple[Integers, Integers]:
        """The earlier and the later row of each pair of successive years."""
        assert self.years is not None
        return pairs(self.years, 1)

    def expected(self, log_recruits: Floats) -> Floats:
        """A curve on the scale of the errors."""
        return np.exp(log_recruits) / self.unit if self.additive else log_recruits

    def as_recruits(self, observed: Floats) -> Floats:
        return observed * self.unit if self.additive else np.exp(observed)

    def rows(self, kept: Integers) -> "Likelihood":
        return replace(
            self,
            stock=self.stock[kept],
            recruits=self.recruits[:, kept],
            years=None if self.years is None else self.years[kept],
            covariates={name: values[kept] for name, values in self.covariates.items()},
        )

    def effect(self, at: Coordinates) -> Floats | float:
        """What the covariates add to log R."""
        return sum((at[name] * values for name, values in self.covariates.items()), 0.0)

    def memory(self, at: Coordinates) -> tuple[Floats, Floats]:
        """Of each AR(1) error, the share of the previous row's that carries over, and the relative size of the rest."""
        assert self.years is not None
        carried = np.tanh(at[RHO]) ** np.diff(self.years, prepend=self.years[0] - 1)
        carried[..., 0] = 0
        return carried, np.sqrt(1 - carried**2)

    def innovations(self, residuals: Floats, at: Coordinates) -> Floats:
        """Independent errors, with the same spread as `residuals`."""
        if not self.ar1:
            return residuals
        carried, fresh = self.memory(at)
        return (residuals - carried * np.roll(residuals, 1, axis=-1)) / fresh

    def whitened(self, residuals: Floats, at: Coordinates) -> Floats:
        """Innovations, scaled so that their loss includes the determinant of the correlations."""
        if not self.ar1:
            return residuals
        return np.asarray(self.innovations(residuals, at) * np.exp(np.log(self.memory(at)[1]).mean(-1, keepdims=True)))

    def loss(self, whitened: Floats) -> tuple[Floats, Floats]:
        """Q, infinite where it is undefined, and weights w such that dQ = 2 sum(w e de)."""
        squares = whitened * whitened
        if self.errors == "robust":
            loss, weights = _student_loss(squares)
        else:
            loss, weights = squares.sum(-1), np.ones((*squares.shape[:-1], 1))
        return np.where(np.isnan(loss), np.inf, loss), weights

    def log_likelihood(self, loss: float) -> float:
        return -self.n / 2 * (math.log(2 * math.pi * loss / self.n) + 1)


def student_variance(squares: Floats) -> Floats:
    """The squared scale of Student's t that best explains these squared errors, by Newton's method."""
    squares = squares + EXACT * 1e-10
    variance = 0.5 * squares.mean(-1, keepdims=True)
    for _ in range(100):
        shares = squares / (ROBUST_DEGREES * variance + squares)
        excess = shares.mean(-1, keepdims=True) - 1 / (ROBUST_DEGREES + 1)
        step = np.clip(excess / (shares * (1 - shares)).mean(-1, keepdims=True), -1.5, 1.5)
        variance = variance * np.exp(step)
        if not (np.abs(step) > 1e-5).any():
            break
    return np.asarray(variance)


def _student_loss(squares: Floats) -> tuple[Floats, Floats]:
    variance = student_variance(squares)
    misfit = (ROBUST_DEGREES + 1) * np.log1p(squares / (ROBUST_DEGREES * variance)).mean(-1, keepdims=True)
    mean_loss = variance * np.exp(misfit - 2 * _LOG_T_CONSTANT - 1) / (2 * math.pi)
    return squares.shape[-1] * mean_loss[..., 0], mean_loss * (ROBUST_DEGREES + 1) / (
        ROBUST_DEGREES * variance + squares
    )
