"""The exact corner of a hockey stick, for series with more stocks than a scan can visit."""

import numpy as np

from ...models.arrays import Floats


def best_corners(log_stock: Floats, observed: Floats, scale: Floats | None) -> Floats:
    """For each problem the log b with the least loss. `scale` is a column of log a, if it is held.

    Below the least stock, and between two neighbours, the loss is a parabola in log b, whose terms are running sums.
    """
    order = np.argsort(log_stock)
    centre, height = log_stock.mean(), observed.mean(1, keepdims=True)
    x, flat = log_stock[order] - centre, observed[:, order] - height
    rising = flat - x
    below = np.arange(len(x))
    above = len(x) - below
    slope, level = _sums_before(rising) / below.clip(1), -_sums_before(flat) / above
    loss = _sums_before(rising**2 - flat**2) - below * slope**2 - above * level**2
    if scale is None:
        wanted, weight = level - slope, below * above / len(x)
    else:
        held = scale + centre - height
        wanted, weight, loss = level - held, above, loss + below * (slope - held) ** 2
    corners = wanted.clip(np.append(-np.inf, x[:-1]), x)
    best = (loss + weight * (wanted - corners) ** 2).argmin(1)
    return np.asarray(corners[np.arange(len(corners)), best] + centre)


def _sums_before(terms: Floats) -> Floats:
    return np.asarray(terms.cumsum(1) - terms)
