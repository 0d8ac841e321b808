"""The exponent of a power-law tail of school sizes."""

import math

import numpy as np
from scipy import optimize, special

from ...models.arrays import Floats, Integers

SMALLEST = 5
_FEWEST = 30


def tail_estimate(edges: Integers, counts: Floats) -> tuple[float, float, int]:
    """γ by maximum likelihood for P(k) ∝ k^−γ, its standard error, and the least size used.

    The tail starts at `SMALLEST`, or at the commonest size if that is larger. Schools count as independent.
    """
    first = max(int(np.argmax(counts / np.diff(edges))), SMALLEST - 1)
    tail, counts = edges[first:].astype(float), counts[first:]
    smallest = int(edges[first]) if len(counts) else SMALLEST
    if counts.sum() < _FEWEST or np.count_nonzero(counts) < 2:
        return math.nan, math.nan, smallest

    def misfit(exponent: float) -> float:
        above = special.zeta(exponent, tail)
        return float(-counts @ np.log((-np.diff(above) / above[0]).clip(1e-300)))

    best = float(optimize.minimize_scalar(misfit, bounds=(1.01, 25), method="bounded").x)
    step = 1e-3
    curvature = (misfit(best + step) - 2 * misfit(best) + misfit(best - step)) / step**2
    if not (1.02 < best < 24.9 and curvature > 0):
        return math.nan, math.nan, smallest
    return best, 1 / math.sqrt(curvature), smallest
