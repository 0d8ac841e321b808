"""The named curves' formulas: log R without its factor, and the `of_` functions for derived quantities.

``at["b"]`` is log b.
"""

from collections.abc import Callable
from math import inf, nan

import numpy as np

from ..models.arrays import Floats
from .parameters import Coordinates

SAME_STOCK = 1e-13


def proportional(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock)


def flat(stock: Floats, at: Coordinates) -> Floats:
    return np.zeros_like(stock)


def _log_one_plus(log_value: Floats) -> Floats:
    """log(1 + value), several times as fast as `numpy.logaddexp`."""
    return np.asarray(np.maximum(log_value, 0) + np.log1p(np.exp(-np.minimum(np.abs(log_value), 700))))


def lowered_line(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - _log_one_plus(at["d"])


def lowered_level(stock: Floats, at: Coordinates) -> Floats:
    return np.zeros_like(stock) - _log_one_plus(at["d"])


def beverton_holt(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - _log_one_plus(at["b"] + np.log(stock))


def exponential(stock: Floats, at: Coordinates) -> Floats:
    return -np.exp(at["b"]) * stock


def ricker(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) + exponential(stock, at)


def shepherd(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - _log_one_plus(np.exp(at["c"]) * (at["b"] + np.log(stock)))


def cushing(stock: Floats, at: Coordinates) -> Floats:
    return np.exp(at["c"]) * np.log(stock)


def power(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - cushing(stock, at)


def deriso_schnute(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - np.exp(at["c"]) * _log_one_plus(at["b"] + np.log(stock))


def saila_lorda(stock: Floats, at: Coordinates) -> Floats:
    return cushing(stock, at) + exponential(stock, at)


def depensatory(stock: Floats, at: Coordinates) -> Floats:
    return -at["b"] - _log_one_plus(-at["b"] - cushing(stock, at))


def hockey_stick(stock: Floats, at: Coordinates) -> Floats:
    return np.minimum(np.log(stock), at["b"])


def _rounded_corner(stock: Floats, corner: Floats, half_width: Floats) -> Floats:
    """The smooth hockey stick, arranged so that nothing cancels."""
    beyond = stock - corner
    first, second = np.hypot(corner, half_width), np.hypot(beyond, half_width)
    excess = np.where(beyond > 0, half_width * (half_width / (second + beyond)), second - beyond)
    return np.asarray(np.log(stock * ((first + corner + excess) / (2 * (first + second)))))


def smooth_hockey_stick(stock: Floats, at: Coordinates) -> Floats:
    return _rounded_corner(stock, np.exp(at["b"]), np.exp(at["c"]) / 2)


def hyperbola(stock: Floats, at: Coordinates) -> Floats:
    return _rounded_corner(stock, np.zeros(1), np.exp(at["c"]) / 2)


def _log_damped_sinh(stock: Floats, at: Coordinates) -> Floats:
    """The logarithm of sinh(bS) exp(-bS)."""
    return np.log(-np.expm1(2 * exponential(stock, at)) / 2)


def schooling(stock: Floats, at: Coordinates) -> Floats:
    """cosh x + c sinh x is exp(x) + (c - 1) sinh x, and ``at["c"]`` is log(c - 1)."""
    return ricker(stock, at) - _log_one_plus(at["c"] + _log_damped_sinh(stock, at))


def sinh(stock: Floats, at: Coordinates) -> Floats:
    return ricker(stock, at) - _log_damped_sinh(stock, at)


def _step(beyond: Floats, at: Coordinates) -> Floats:
    return np.where(beyond > SAME_STOCK, -inf, np.where(beyond < -SAME_STOCK, 0.0, -_log_one_plus(at["d"])))


def step_down(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) + _step(np.log(stock) + at["b"], at)


def step_up(stock: Floats, at: Coordinates) -> Floats:
    return _step(at["s"] - np.log(stock), at)


def inverse_power(at: Coordinates) -> Floats:
    """The logarithm of s^-c as c grows without end."""
    return -at["s"] * inf


def _peak(shape: Callable[[Floats, Coordinates], Floats], log_stock: Floats, at: Coordinates) -> dict[str, Floats]:
    """The top of a dome. `log_stock` is not finite where the curve has none."""
    log_stock = np.where(np.isfinite(log_stock), log_stock, nan)
    return {"peak_stock": log_stock, "peak_recruits": at["a"] + shape(np.exp(log_stock), at)}


def _log_above_one(log_value: Floats) -> Floats:
    return np.log(np.expm1(log_value))


def of_level(at: Coordinates) -> dict[str, Floats]:
    return {"asymptote": at["k"]}


def of_beverton_holt(at: Coordinates) -> dict[str, Floats]:
    return {"asymptote": at["a"] - at["b"], "half_saturation": -at["b"]}


def of_ricker(at: Coordinates) -> dict[str, Floats]:
    return {"peak_stock": -at["b"], "peak_recruits": at["a"] - at["b"] - 1}


def of_hockey_stick(at: Coordinates) -> dict[str, Floats]:
    return {"asymptote": at["a"] + at["b"]}


def of_shepherd(at: Coordinates) -> dict[str, Floats]:
    return _peak(shepherd, -at["b"] - _log_above_one(at["c"]) / np.exp(at["c"]), at)


def of_deriso_schnute(at: Coordinates) -> dict[str, Floats]:
    return _peak(deriso_schnute, -at["b"] - _log_above_one(at["c"]), at)


def of_saila_lorda(at: Coordinates) -> dict[str, Floats]:
    return _peak(saila_lorda, at["c"] - at["b"], at)


def of_depensatory(at: Coordinates) -> dict[str, Floats]:
    return {"asymptote": at["a"] - at["b"], "half_saturation": -at["b"] / np.exp(at["c"])}


def of_smooth_hockey_stick(at: Coordinates) -> dict[str, Floats]:
    return {"asymptote": at["a"] + np.log((np.exp(at["b"]) + np.hypot(np.exp(at["b"]), np.exp(at["c"]) / 2)) / 2)}


def corner_at_largest(log_stock: Floats) -> dict[str, float]:
    return {"b": -log_stock.max()}


def corner_at_smallest(log_stock: Floats) -> dict[str, float]:
    return {"s": log_stock.min()}
