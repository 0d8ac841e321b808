"""The Miller curve with the least weighted squared error within bounds.

The curve is zero up to some ratio, so the error has a separate dip for each choice of the first trial at which it is
not: the anchor. Given the anchor, the offset and the exponent, the share of misses is proportional to a power of the
scale, whose best value is then exact. So each anchor gets a grid of offsets and exponents, and its dips are polished.
The offset is searched as log(anchor + offset), since the optimum can have the curve rise within 1e-9 of the anchor.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import isotonic_regression, least_squares

from ...models.arrays import Floats
from ...models.larval.biology import miller_capture
from .trials import Trials

Bounds = Mapping[str, tuple[float, float]]

BOUNDS: Bounds = {"offset": (-20.0, 50.0), "scale": (1.0, 500.0), "exponent": (0.2, 20.0)}

_MISSES_AT_SCALE = 0.01
_NEAREST = 1e-10
"""Within the bounds, the curve is zero wherever ratio + offset is smaller."""
_SCANNED_RATIOS = 150
_DIPS_OF_AN_ANCHOR = 3
_MOST_DESCENTS = 24
_ON_A_BOUND = 1e-7


class _Start(NamedTuple):
    """`point` holds the logarithms of anchor + offset, the scale and the exponent. `floor` bounds the anchor's SSE."""

    sse: float
    floor: float
    anchor: float
    point: Floats


def fit_miller(trials: Trials) -> dict[str, float]:
    return list(_improvements(trials, BOUNDS, np.inf))[-1]


def can_reach(trials: Trials, name: str, value: float, sse: float) -> bool:
    """Whether a curve with one parameter held at `value` has less than this error."""
    return any(_improvements(trials, {**BOUNDS, name: (value, value)}, sse))


def _improvements(trials: Trials, bounds: Bounds, least: float) -> Iterator[dict[str, float]]:
    """Ever better parameters with an error below `least`. The first to be tried give the lowest curve there is."""
    merged = trials.merged(trials.ratio)
    coarse = merged.merged(np.arange(merged.n) * min(merged.n, _SCANNED_RATIOS) // merged.n)
    least -= float(trials.sse(merged.success[np.searchsorted(merged.ratio, trials.ratio)]))
    lowest = {"offset": bounds["offset"][0], "scale": bounds["scale"][1], "exponent": bounds["exponent"][1]}
    if (sse := float(merged.sse(miller_capture(merged.ratio, **lowest)))) < least:
        least = sse
        yield lowest
    for start in sorted(_starts(coarse, bounds, least), key=lambda start: start.sse)[:_MOST_DESCENTS]:
        if start.floor < least:
            found = _descend(merged, start, bounds)
            if (sse := float(merged.sse(miller_capture(merged.ratio, **found)))) < least:
                least = sse
                yield found


def _box(anchor: float, bounds: Bounds) -> Floats:
    """(2, 3): the least and the greatest point."""
    ends: Floats = np.array([bounds[name] for name in BOUNDS]).T + np.array([anchor, 0, 0])
    return np.log(np.maximum(ends, _NEAREST))


def _starts(trials: Trials, bounds: Bounds, least: float) -> Iterator[_Start]:
    """The dips of each anchor under which a rising curve could beat `least` and the starts so far."""
    for first, anchor in enumerate(trials.ratio.tolist()):
        rising = isotonic_regression(trials.success[first:], weights=trials.strikes[first:]).x
        floor = float(trials.sse(np.concatenate([np.zeros(first), rising])))
        if floor >= least or anchor + bounds["offset"][1] <= 0:
            continue
        points = _grid(trials.rows(np.arange(first, trials.n)), _box(anchor, bounds))
        sse = trials.sse(miller_capture(trials.ratio - anchor, *np.exp(points)[..., None]))
        dips = np.flatnonzero(sse == minimum_filter(sse, 3, mode="nearest"))
        levels, places = np.unique(sse.ravel()[dips], return_index=True)
        least = min(least, levels[0])
        for level, dip in zip(levels[:_DIPS_OF_AN_ANCHOR], dips[places], strict=False):
            yield _Start(level, floor, anchor, points.reshape(3, -1)[:, dip])


def _grid(trials: Trials, box: Floats) -> Floats:
    """(3, offset, exponent): points with the best scale for trials at none of which the curve is zero."""
    low, high = box
    nearer = np.linspace(low[0], high[0], 32)
    shifts = np.union1d(nearer, np.log(np.linspace(np.exp(low[0]), np.exp(high[0]), 36))[1:-1]).clip(low[0], high[0])
    shift, power = np.meshgrid(shifts, np.unique(np.linspace(low[2], high[2], 40)), indexing="ij")
    shape = (1 + (trials.ratio - trials.ratio[0]) / np.exp(shift)[..., None]) ** -np.exp(power)[..., None]
    misses = (shape @ (trials.strikes - trials.captures)) / (shape**2 @ trials.strikes)
    scale = shift + np.log(misses.clip(1e-300, 1 - 1e-6) / _MISSES_AT_SCALE) / np.exp(power)
    return np.array([shift, scale.clip(low[1], high[1]), power])


def _descend(trials: Trials, start: _Start, bounds: Bounds) -> dict[str, float]:
    low, high = _box(start.anchor, bounds)
    free, beyond = low < high, trials.ratio - start.anchor
    weights = np.sqrt(trials.strikes / trials.strikes.sum())

    def whole(moving: Floats) -> Floats:
        point: Floats = low.copy()
        point[free] = moving
        return point

    def residuals(moving: Floats) -> Floats:
        return np.asarray(weights * (trials.success - miller_capture(beyond, *np.exp(whole(moving)))))

    def slopes(moving: Floats) -> Floats:
        shift, scale, exponent = np.exp(whole(moving))
        misses = 1 - miller_capture(beyond, shift, scale, exponent)
        base = np.where(misses < 1, beyond + shift, 1)
        logarithmic = np.column_stack([-shift / base, np.ones(trials.n), np.log(scale / base)])
        return np.asarray((exponent * weights * misses * (misses < 1))[:, None] * logarithmic[:, free])

    with np.errstate(all="ignore"):  # the curve may be flat at every trial
        limits = low[free], high[free]
        found = least_squares(residuals, start.point[free], slopes, limits, ftol=1e-13, xtol=1e-13, gtol=1e-15)
    point = whole(found.x)
    values = np.exp(point) - [start.anchor, 0, 0]
    ends = np.array([bounds[name] for name in BOUNDS]).T
    on_low = (point - low < _ON_A_BOUND) & (low > np.log(_NEAREST))
    values = np.where(on_low, ends[0], np.where(high - point < _ON_A_BOUND, ends[1], values))
    return dict(zip(BOUNDS, values.tolist(), strict=True))
