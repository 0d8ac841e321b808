"""The sum of squared errors of a `Form` at one point (u, v), with the scale solved exactly.

`rows` has a column for each observation, with its log S, S and weight. Errors are summed as differences from a
`Reference`, so that the large constant that a curve has near a limit cancels first.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ...models.jit import inner, inner_sum

FREE, ANCHORED, HELD = range(3)

_NODES_PER_UNIT = 16
_TABLE_END = 40

Terms = tuple[float, float, float, float, float, float]
Coefficients = tuple[float, float, float, float, float, float, float]


class Reference(NamedTuple):
    """What is known of the scale: it is FREE, ANCHORED so that log R is `value` at `stock`, or HELD at `value`."""

    scale: int
    stock: float
    log_stock: float
    value: float


class Quadratic(NamedTuple):
    """Gauss and Newton's model of the loss, and the scale's coordinate with the slopes of its negative."""

    loss: float
    fall_u: float
    fall_v: float
    uu: float
    uv: float
    vv: float
    level: float
    level_u: float
    level_v: float


def _cubics() -> Floats:
    """Taylor's coefficients of log(1 + exp(-w)) about evenly spaced w, in steps. They are good to 1e-8."""
    nodes = np.arange(_TABLE_END * _NODES_PER_UNIT + 1) / _NODES_PER_UNIT
    share = 1 / (1 + np.exp(nodes))
    bend = share * (1 - share)
    series = np.column_stack([np.log1p(np.exp(-nodes)), -share, bend / 2, bend * (2 * share - 1) / 6])
    return np.asarray(series / _NODES_PER_UNIT ** np.arange(4))


_CUBICS = _cubics()


@inner
def grown(coordinate: float) -> float:
    """The exponential, kept finite, since a form that does not use it multiplies it by zero."""
    return math.exp(coordinate if coordinate < 600 else 600.0)


@inner
def _coefficients(table: Floats, terms: Terms) -> Coefficients:
    constant = power = decay = depth = steepness = shift = drop = 0.0
    for index, term in enumerate(terms):
        constant, power = constant + table[0, index] * term, power + table[1, index] * term
        decay, depth = decay + table[2, index] * term, depth + table[3, index] * term
        steepness, shift = steepness + table[4, index] * term, shift + table[5, index] * term
        drop += table[6, index] * term
    return constant, power, decay, depth, steepness, shift, drop


@inner
def bend_steepness(table: Floats, v: float, exp_v: float) -> float:
    """How sharply the curve bends at this v; infinite if it has no bend, so that u does something else."""
    _, _, _, depth, steepness, _, _ = _coefficients(table, (1.0, 0.0, 0.0, v, exp_v, 0.0))
    return abs(steepness) if depth else math.inf


@inner_sum
def _rough_curve(log_stock: float, stock: float, here: Coefficients) -> float:
    constant, power, decay, depth, steepness, shift, drop = here
    z = steepness * (log_stock + shift) + drop
    place = _NODES_PER_UNIT * (abs(z) if abs(z) < _TABLE_END else float(_TABLE_END))
    node = np.int32(place + 0.5)
    rest, at = place - node, np.uint32(node)
    tail = _CUBICS[at, 0] + rest * (_CUBICS[at, 1] + rest * (_CUBICS[at, 2] + rest * _CUBICS[at, 3]))
    return float(constant + power * log_stock - decay * stock - depth * ((z if z > 0 else 0.0) + tail))


@inner
def rough_curve(rows: Floats, reference: Reference, table: Floats, terms: Terms, curve: Floats) -> None:
    """Fill in log R, less that at any anchor, for a scan: a table stands for the exponential and the logarithm."""
    here = _coefficients(table, terms)
    level = _rough_curve(reference.log_stock, reference.stock, here) if reference.scale == ANCHORED else 0.0
    for at in range(len(curve)):
        curve[at] = _rough_curve(rows[0, at], rows[1, at], here) - level


@inner_sum
def rough_loss(rows: Floats, observed: Floats, reference: Reference, curve: Floats) -> float:
    count = total = loss = 0.0
    level = observed[0] - curve[0] if reference.scale == FREE else reference.value
    for at in range(len(observed)):
        error = observed[at] - curve[at] - level
        weighted = rows[2, at] * error
        count, total, loss = count + rows[2, at], total + weighted, loss + weighted * error
    loss -= total * total / count if reference.scale == FREE else 0.0
    return abs(loss) if abs(loss) < math.inf else math.inf


@inner
def quadratic(rows: Floats, observed: Floats, reference: Reference, table: Floats, u: float, v: float) -> Quadratic:
    """Every row counts once."""
    exp_u, exp_v = grown(u), grown(v)
    constant, power, decay, depth, steepness, shift, drop = _coefficients(table, (1.0, u, exp_u, v, exp_v, u * exp_v))
    by_u = _coefficients(table, (0.0, 1.0, exp_u, 0.0, 0.0, exp_v))
    by_v = _coefficients(table, (0.0, 0.0, 0.0, 1.0, exp_v, u * exp_v))
    base, level_u, level_v = -constant, 0.0, 0.0
    total = total_u = total_v = loss = fall_u = fall_v = uu = uv = vv = 0.0
    for at in range(0 if reference.scale == HELD else -1, len(observed)):
        log_stock, stock = (reference.log_stock, reference.stock) if at < 0 else (rows[0, at], rows[1, at])
        shifted = log_stock + shift
        z = steepness * shifted + drop
        small = math.exp(-abs(z)) if depth != 0 and abs(z) < 700 else 0.0
        soft = (0.0 if z < 0 else z) + (math.log1p(small) if small > 1e-16 else small)
        fall = depth * (small if z < 0 else 1.0) / (1 + small)
        curve = power * log_stock - decay * stock - depth * soft
        slope_u = by_u[0] + by_u[1] * log_stock - by_u[2] * stock - by_u[3] * soft
        slope_u -= fall * (by_u[4] * shifted + steepness * by_u[5] + by_u[6]) + level_u
        slope_v = by_v[0] + by_v[1] * log_stock - by_v[2] * stock - by_v[3] * soft
        slope_v -= fall * (by_v[4] * shifted + steepness * by_v[5] + by_v[6]) + level_v
        if at < 0:
            base, level_u, level_v = curve, slope_u, slope_v
            continue
        error = (observed[at] - reference.value) - (curve - base)
        total, total_u, total_v = total + error, total_u + slope_u, total_v + slope_v
        loss, fall_u, fall_v = loss + error * error, fall_u + error * slope_u, fall_v + error * slope_v
        uu, uv, vv = uu + slope_u * slope_u, uv + slope_u * slope_v, vv + slope_v * slope_v
    share = 1 / len(observed) if reference.scale == FREE else 0.0
    mean, mean_u, mean_v = share * total, share * total_u, share * total_v
    loss = abs(loss - mean * total)
    return Quadratic(
        loss if loss < math.inf else math.inf,
        fall_u - mean * total_u,
        fall_v - mean * total_v,
        uu - mean_u * total_u,
        uv - mean_u * total_v,
        vv - mean_v * total_v,
        reference.value + mean - (base + constant),
        level_u + mean_u,
        level_v + mean_v,
    )
