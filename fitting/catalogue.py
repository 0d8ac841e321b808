"""The named curves and their limits. In the functions, ``at["b"]`` is log b."""

from math import inf, log, nan

import numpy as np

from ..models.arrays import Floats
from . import parameters as axes
from .curves import Curve, Limit
from .parameters import Coordinates, Parameter

_SAME_STOCK = 1e-13


def _proportional(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock)


def _flat(stock: Floats, at: Coordinates) -> Floats:
    return np.zeros_like(stock)


def _log_one_plus(log_value: Floats) -> Floats:
    """log(1 + value), several times as fast as `numpy.logaddexp`."""
    return np.asarray(np.maximum(log_value, 0) + np.log1p(np.exp(-np.minimum(np.abs(log_value), 700))))


def _lowered_line(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - _log_one_plus(at["d"])


def _lowered_level(stock: Floats, at: Coordinates) -> Floats:
    return np.zeros_like(stock) - _log_one_plus(at["d"])


def _beverton_holt(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - _log_one_plus(at["b"] + np.log(stock))


def _exponential(stock: Floats, at: Coordinates) -> Floats:
    return -np.exp(at["b"]) * stock


def _ricker(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) + _exponential(stock, at)


def _shepherd(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - _log_one_plus(np.exp(at["c"]) * (at["b"] + np.log(stock)))


def _cushing(stock: Floats, at: Coordinates) -> Floats:
    return np.exp(at["c"]) * np.log(stock)


def _power(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - _cushing(stock, at)


def _deriso_schnute(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) - np.exp(at["c"]) * _log_one_plus(at["b"] + np.log(stock))


def _saila_lorda(stock: Floats, at: Coordinates) -> Floats:
    return _cushing(stock, at) + _exponential(stock, at)


def _depensatory(stock: Floats, at: Coordinates) -> Floats:
    return -at["b"] - _log_one_plus(-at["b"] - _cushing(stock, at))


def _hockey_stick(stock: Floats, at: Coordinates) -> Floats:
    return np.minimum(np.log(stock), at["b"])


def _rounded_corner(stock: Floats, corner: Floats, half_width: Floats) -> Floats:
    """The smooth hockey stick, arranged so that nothing cancels."""
    beyond = stock - corner
    first, second = np.hypot(corner, half_width), np.hypot(beyond, half_width)
    excess = np.where(beyond > 0, half_width * (half_width / (second + beyond)), second - beyond)
    return np.asarray(np.log(stock * ((first + corner + excess) / (2 * (first + second)))))


def _smooth_hockey_stick(stock: Floats, at: Coordinates) -> Floats:
    return _rounded_corner(stock, np.exp(at["b"]), np.exp(at["c"]) / 2)


def _hyperbola(stock: Floats, at: Coordinates) -> Floats:
    return _rounded_corner(stock, np.zeros(1), np.exp(at["c"]) / 2)


def _log_damped_sinh(stock: Floats, at: Coordinates) -> Floats:
    """The logarithm of sinh(bS) exp(-bS)."""
    return np.log(-np.expm1(2 * _exponential(stock, at)) / 2)


def _schooling(stock: Floats, at: Coordinates) -> Floats:
    """cosh x + c sinh x is exp(x) + (c - 1) sinh x, and ``at["c"]`` is log(c - 1)."""
    return _ricker(stock, at) - _log_one_plus(at["c"] + _log_damped_sinh(stock, at))


def _sinh(stock: Floats, at: Coordinates) -> Floats:
    return _ricker(stock, at) - _log_damped_sinh(stock, at)


def _step(beyond: Floats, at: Coordinates) -> Floats:
    return np.where(beyond > _SAME_STOCK, -inf, np.where(beyond < -_SAME_STOCK, 0.0, -_log_one_plus(at["d"])))


def _step_down(stock: Floats, at: Coordinates) -> Floats:
    return np.log(stock) + _step(np.log(stock) + at["b"], at)


def _step_up(stock: Floats, at: Coordinates) -> Floats:
    return _step(at["s"] - np.log(stock), at)


def _inverse_power(at: Coordinates) -> Floats:
    """The logarithm of s^-c as c grows without end."""
    return -at["s"] * inf


def _peak(curve: str, log_stock: Floats, at: Coordinates) -> dict[str, Floats]:
    """The top of a dome. `log_stock` is not finite where the curve has none."""
    log_stock = np.where(np.isfinite(log_stock), log_stock, nan)
    return {"peak_stock": log_stock, "peak_recruits": CURVES[curve].log_recruits(np.exp(log_stock), at)}


def _log_above_one(log_value: Floats) -> Floats:
    return np.log(np.expm1(log_value))


_A, _K = Parameter("a"), Parameter("k")
_PER_STOCK, _DECAY = Parameter("b", axes.per_stock_axis), Parameter("b", axes.decay_axis)
_EXPONENT, _WIDTH = Parameter("c", axes.exponent_axis), Parameter("c", axes.stock_axis)
_DROP = Parameter("d", axes.ratio_axis)

DENSITY_INDEPENDENT = Curve("density-independent", "a*S", (_A,), _proportional)
_LEVEL = Curve("constant", "k", (_K,), _flat, "k", derived=lambda at: {"asymptote": at["k"]})
_POWER = Curve("power", "k*S^(1 - c)", (_K, _EXPONENT), _power, "k")

_NO_BEND = "the data show no density dependence, so they cannot say at what stock recruitment levels off"
_NO_RISE = "the data show no fall in recruitment at low stock, so they cannot determine the slope at the origin"
_NO_SLOPE = "the data follow a power of the stock, so they cannot determine a and b apart"
_LOWERED_LINE = Limit(
    Curve("density-independent", "a*S/(1 + d)", (_A, _DROP), _lowered_line),
    {"a": "a", "b": nan, "c": -inf},
    _NO_BEND,
    only_with="a",
)

_BEVERTON_HOLT = Curve(
    "beverton-holt",
    "a*S/(1 + b*S)",
    (_A, _PER_STOCK),
    _beverton_holt,
    limits=(Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf}, _NO_BEND), Limit(_LEVEL, {"a": inf, "b": inf}, _NO_RISE)),
    derived=lambda at: {"asymptote": at["a"] - at["b"], "half_saturation": -at["b"]},
)
_RICKER = Curve(
    "ricker",
    "a*S*exp(-b*S)",
    (_A, _DECAY),
    _ricker,
    limits=(Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf}, _NO_BEND),),
    derived=lambda at: {"peak_stock": -at["b"], "peak_recruits": at["a"] - at["b"] - 1},
)
_CUSHING = Curve(
    "cushing",
    "a*S^c",
    (_A, _EXPONENT),
    _cushing,
    limits=(Limit(_LEVEL, {"a": "k", "c": -inf}, "the data show no rise of recruitment with stock"),),
)
_HOCKEY_STICK = Curve(
    "hockey-stick",
    "a*min(S, b)",
    (_A, Parameter("b", axes.corner_axis)),
    _hockey_stick,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": inf}, "any b from the largest stock upwards fits equally well"),
        Limit(_LEVEL, {"a": inf, "b": -inf}, "any b up to the smallest stock fits equally well, with a = k/b"),
    ),
    derived=lambda at: {"asymptote": at["a"] + at["b"]},
    corner="b",
)
_SHEPHERD = Curve(
    "shepherd",
    "a*S/(1 + (b*S)^c)",
    (_A, Parameter("b", axes.per_bend_axis), _EXPONENT),
    _shepherd,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf, "c": nan}, _NO_BEND, ignores=("c",)),
        _LOWERED_LINE,
        Limit(_POWER, {"a": inf, "b": inf, "c": "c"}, _NO_SLOPE),
        Limit(
            Curve("step", "a*S below S = 1/b, a*S/(1 + d) at it, 0 above", (_A, Parameter("b"), _DROP), _step_down),
            {"a": "a", "b": "b", "c": inf},
            "only the largest stock shows a fall in recruitment, so the data cannot say how steep the fall is",
            lambda log_stock: {"b": -log_stock.max()},
        ),
    ),
    derived=lambda at: _peak("shepherd", -at["b"] - _log_above_one(at["c"]) / np.exp(at["c"]), at),
)
_DERISO_SCHNUTE = Curve(
    "deriso-schnute",
    "a*S*(1 + b*S)^(-c)",
    (_A, _PER_STOCK, _EXPONENT),
    _deriso_schnute,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf, "c": nan}, _NO_BEND, ignores=("c",)),
        Limit(_RICKER, {"a": "a", "b": -inf, "c": inf}, "the data determine only the product of b and c, Ricker's b"),
        _LOWERED_LINE,
        Limit(_POWER, {"a": inf, "b": inf, "c": "c"}, _NO_SLOPE),
    ),
    derived=lambda at: _peak("deriso-schnute", -at["b"] - _log_above_one(at["c"]), at),
)
_SAILA_LORDA = Curve(
    "saila-lorda",
    "a*S^c*exp(-b*S)",
    (_A, _DECAY, _EXPONENT),
    _saila_lorda,
    limits=(
        Limit(_LEVEL, {"a": "k", "b": -inf, "c": -inf}, "the data show no change of recruitment with stock"),
        Limit(_CUSHING, {"a": "a", "b": -inf, "c": "c"}, "the data show no dome, so they cannot place its peak"),
        Limit(
            Curve("exponential", "a*exp(-b*S)", (_A, _DECAY), _exponential), {"a": "a", "b": "b", "c": -inf}, _NO_RISE
        ),
    ),
    derived=lambda at: _peak("saila-lorda", at["c"] - at["b"], at),
)
_DEPENSATORY = Curve(
    "depensatory",
    "a*S^c/(1 + b*S^c)",
    (_A, Parameter("b", axes.per_bend_axis, times="c"), _EXPONENT),
    _depensatory,
    limits=(
        Limit(_LEVEL, {"a": inf, "b": inf, "c": nan}, _NO_RISE, ignores=("c",)),
        Limit(
            Curve("constant", "a/(1 + d)", (_A, _DROP), _lowered_level),
            {"a": "a", "b": "d", "c": -inf},
            _NO_RISE,
            only_with="a",
        ),
        Limit(_CUSHING, {"a": "a", "b": -inf, "c": "c"}, "the data show no levelling off, so they give no asymptote"),
        Limit(
            Curve("step", "k above S = s, k/(1 + d) at it, 0 below", (_K, Parameter("s"), _DROP), _step_up, "k"),
            {"a": _inverse_power, "b": _inverse_power, "c": inf},
            "only the smallest stock shows a fall in recruitment, so the data cannot say how steep the fall is",
            lambda log_stock: {"s": log_stock.min()},
        ),
    ),
    derived=lambda at: {"asymptote": at["a"] - at["b"], "half_saturation": -at["b"] / np.exp(at["c"])},
)
_SMOOTH_HOCKEY_STICK = Curve(
    "smooth-hockey-stick",
    "a*(S + sqrt(b^2 + c^2/4) - sqrt((S - b)^2 + c^2/4))/2",
    (_A, Parameter("b", axes.bend_axis), _WIDTH),
    _smooth_hockey_stick,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": inf, "c": nan}, _NO_BEND, ignores=("c",)),
        Limit(_LEVEL, {"a": inf, "b": -inf, "c": -inf}, _NO_RISE),
        Limit(_HOCKEY_STICK, {"a": "a", "b": "b", "c": -inf}, "the data show no rounding of the corner"),
        Limit(
            Curve("hyperbola", "a*(S + c/2 - sqrt(S^2 + c^2/4))/2", (_A, _WIDTH), _hyperbola),
            {"a": "a", "b": -inf, "c": "c"},
            "the data bend from the origin on, so they cannot place a corner",
        ),
    ),
    derived=lambda at: {
        "asymptote": at["a"] + np.log((np.exp(at["b"]) + np.hypot(np.exp(at["b"]), np.exp(at["c"]) / 2)) / 2)
    },
)
_SCHOOLING = Curve(
    "schooling",
    "a*S/(cosh(b*S) + c*sinh(b*S))",
    (_A, _DECAY, Parameter("c", axes.ratio_axis, low=1.0)),
    _schooling,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf, "c": nan}, _NO_BEND, ignores=("c",)),
        Limit(_LEVEL, {"a": inf, "b": -inf, "c": inf}, _NO_RISE),
        Limit(_RICKER, {"a": "a", "b": "b", "c": -inf}, "the data show no effect of merging schools"),
        Limit(
            _BEVERTON_HOLT,
            {"a": "a", "b": -inf, "c": inf},
            "the data determine only the product of b and c, Beverton and Holt's b",
        ),
        Limit(Curve("sinh", "k*S/sinh(b*S)", (_K, _DECAY), _sinh, "k"), {"a": inf, "b": "b", "c": inf}, _NO_RISE),
    ),
)

CURVES = {
    curve.name: curve
    for curve in (
        *(DENSITY_INDEPENDENT, Curve("constant", "a", (_A,), _flat), _BEVERTON_HOLT, _RICKER, _CUSHING, _HOCKEY_STICK),
        *(_SHEPHERD, _DERISO_SCHNUTE, _SAILA_LORDA, _DEPENSATORY, _SMOOTH_HOCKEY_STICK, _SCHOOLING),
    )
}
USUAL = ("beverton-holt", "ricker", "hockey-stick", "shepherd", "density-independent")


def log_slope_at_steepness(curve: str, steepness: float) -> float:
    """log(a times the spawners per recruit) of a Beverton-Holt or a Ricker curve with this steepness."""
    if curve == "ricker":
        return 1.25 * log(5 * steepness)
    return inf if steepness == 1 else log(4 * steepness / (1 - steepness))
