"""A fitted quantity, the unbounded coordinate in which it is searched, and the values that a search starts from."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..models import checks
from ..models.arrays import Floats
from ..models.errors import InputError

Coordinates = Mapping[str, Floats]
"""Parameters by name, each as its coordinate. The arrays broadcast against one another and against the stock."""

Axis = Callable[[Floats], Floats]
"""From the sorted, distinct logarithms of the stock to the coordinates at which a search looks first."""

MOST_KNOTS = 60
BESIDE_A_KNOT = 3e-5
_AWAY = np.geomspace(1e-3, 2000, 24)
_QUARTERS, _ELEVENTHS = np.arange(1, 4) / 4, np.arange(1, 11) / 11
_EXPONENTS = np.concatenate([[-25, -12, -8, -6, -4.5, -3.5], np.linspace(-2.7, 3, 20), [3.5, 4, 4.6, 5.3, 6, 7, 8]])
_TAIL = np.array([4.0, 5, 6.5, 8, 10, 13, 20, 36])
_RATIOS = np.concatenate([-_TAIL[::-1], np.linspace(-3.5, 3.5, 15), _TAIL])


@dataclass(frozen=True)
class Parameter:
    """A number above `low`. Its coordinate is log(value - low).

    With `times`, the search moves the coordinate divided by the value of that other parameter.
    """

    name: str
    axis: Axis | None = None
    low: float = 0.0
    times: str | None = None

    def value(self, coordinate: Floats) -> Floats:
        return self.low + np.exp(coordinate)

    def coordinate(self, value: float) -> float:
        checks.number(self.name, value, low=self.low)
        return math.log(value - self.low) if value > self.low else -math.inf

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.value(np.array([-np.inf, np.inf]))
        return float(low), float(high)


@dataclass(frozen=True)
class Slope(Parameter):
    """A covariate's effect. Its coordinate is the effect of one `spread` of the covariate."""

    spread: float = 1.0

    def value(self, coordinate: Floats) -> Floats:
        return coordinate / self.spread

    def coordinate(self, value: float) -> float:
        return value * self.spread


@dataclass(frozen=True)
class Correlation(Parameter):
    def value(self, coordinate: Floats) -> Floats:
        return np.tanh(coordinate)

    def coordinate(self, value: float) -> float:
        if not -1 < value < 1:
            raise InputError(f"{self.name} must lie between -1 and 1, not {value:g}")
        return math.atanh(value)


def distinct(values: Floats) -> Floats:
    """`numpy.unique`, which is several times slower on a short array."""
    values = np.sort(values)
    return np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])


def _knots(log_stock: Floats) -> Floats:
    if len(log_stock) <= MOST_KNOTS:
        return log_stock
    positions = np.linspace(0, len(log_stock) - 1, MOST_KNOTS).round().astype(int)
    return np.asarray(log_stock[np.unique(positions)])


def _span(low: float, high: float, step: float) -> Floats:
    steps = 1 + min(int((high - low) / step), 200)
    return low + np.arange(steps + 1) * ((high - low) / steps)


def stock_axis(log_stock: Floats) -> Floats:
    """A stock size, from far below the data to far above them."""
    low, high = float(log_stock[0]), float(log_stock[-1])
    return np.concatenate([low - _TAIL[::-1], _span(low - 3.5, high + 3.5, 0.35), high + _TAIL])


def per_stock_axis(log_stock: Floats) -> Floats:
    return -stock_axis(log_stock)[::-1]


def decay_axis(log_stock: Floats) -> Floats:
    """The b of exp(-bS), up to a fall of e^50 across the data."""
    largest = float(log_stock[-1])
    extent = largest + math.log(-math.expm1(log_stock[0] - largest) or 1)
    return np.concatenate([-largest - _TAIL[::-1], _span(-largest - 3.5, 4 - extent, 0.3)])


def corner_axis(log_stock: Floats) -> Floats:
    """A stock size at which the curve has a corner. The loss has one too at each observed stock."""
    knots = _knots(log_stock)
    between = (knots[:-1] + _QUARTERS[:, None] * (knots[1:] - knots[:-1])).ravel()
    return np.sort(np.concatenate([knots - BESIDE_A_KNOT, knots, knots + BESIDE_A_KNOT, between]))


def bend_axis(log_stock: Floats) -> Floats:
    """A stock size at which the curve may bend sharply or very slowly."""
    knots = _knots(log_stock)
    low, high = knots[0], knots[-1]
    near = _AWAY[(high - low) / 8 > _AWAY]
    inside = [knots, (knots[1:] + knots[:-1]) / 2, low + _ELEVENTHS * (high - low), low + near, high - near]
    return distinct(np.concatenate([low - _AWAY, *inside, high + _AWAY]))


def per_bend_axis(log_stock: Floats) -> Floats:
    return -bend_axis(log_stock)[::-1]


def exponent_axis(log_stock: Floats) -> Floats:
    """A pure number."""
    return _EXPONENTS


def ratio_axis(log_stock: Floats) -> Floats:
    """A pure number whose two limits both matter."""
    return _RATIOS
