"""The law of a day's intake, which is a weighted sum of Poisson counts, as a few values and their chances."""

import math

import numpy as np

from ...models.arrays import Floats
from ...models.jit import inner
from ...models.letcher.rules import CAUGHT, KINDS, Rules

CHANCE, VALUE = range(2)
LAW, _COUNTS, _SUMS = range(3)
_REACH = 5.5
"""In standard deviations. What lies beyond joins the outermost values."""


def new_room(points: int) -> Floats:
    """(part, `CHANCE` or `VALUE`, point). The part `LAW` holds the answer."""
    return np.zeros((3, 2, 2 * points + 40))


@inner
def intake_law(rules: Rules, table: Floats, time: float, points: int, room: Floats) -> int:
    """Fill `room`, and return the number of values, which is at most `points`.

    Prey are added one by one. Sums that fall in one bin merge at their mean, so a few large prey stay as distinct
    as they are. The spread that merging loses is restored at the end.
    """
    law, counts, sums = room[LAW], room[_COUNTS], room[_SUMS]
    law[CHANCE, 0], law[VALUE, 0], size = 1.0, 0.0, 1
    mean = variance = heaviest = 0.0
    for kind in range(KINDS):
        caught, weight = table[CAUGHT, kind], rules.prey_mass[kind] / time
        if caught < 1e-9:
            continue
        mean, variance = mean + caught * weight, variance + caught * weight * weight
        heaviest = max(heaviest, weight * min(1.0, 100 * caught))
        low = max(0.0, mean - _REACH * math.sqrt(variance))
        density = points / (mean + _REACH * math.sqrt(variance) + heaviest - low + 1e-300)
        for point in range(points):
            sums[CHANCE, point] = sums[VALUE, point] = 0.0
        for count in range(_poisson_law(caught, points, counts)):
            extra = weight * counts[VALUE, count]
            for old in range(size):
                value, chance = law[VALUE, old] + extra, law[CHANCE, old] * counts[CHANCE, count]
                point = int(min(max((value - low) * density, 0.0), points - 1.0))
                sums[CHANCE, point] += chance
                sums[VALUE, point] += chance * value
        size = 0
        for point in range(points):
            if sums[CHANCE, point] > 1e-12:
                law[CHANCE, size], law[VALUE, size] = sums[CHANCE, point], sums[VALUE, point] / sums[CHANCE, point]
                size += 1
    total = found = 0.0
    for point in range(size):
        total += law[CHANCE, point]
        found += law[CHANCE, point] * (law[VALUE, point] - mean) ** 2
    stretch = min(math.sqrt(variance * total / found), 1.5) if found else 1.0
    for point in range(size):
        law[CHANCE, point] /= total
        law[VALUE, point] = max(0.0, mean + stretch * (law[VALUE, point] - mean))
    return size


@inner
def _poisson_law(mean: float, points: int, counts: Floats) -> int:
    """Every count that matters, or evenly spaced ones if they are many, which keeps the moments all but exactly."""
    sd = math.sqrt(mean)
    stride = math.floor(2 * _REACH * sd / points)
    size, total = 0, 0.0
    if stride <= 1:
        count, chance = float(max(0, math.floor(mean - _REACH * sd))), 1.0
        while size < counts.shape[1] and (count <= mean or chance > 1e-9 * total):
            counts[CHANCE, size], counts[VALUE, size] = chance, count
            size, total, count = size + 1, total + chance, count + 1
            chance *= mean / count
    else:
        for step in range(points + 2):
            count = max(0.0, mean - _REACH * sd) + step * (2 * _REACH * sd / points)
            score = (count - mean) / sd
            # Past a mean of 10^8 the exact form loses its digits, and the law is normal.
            exact = count * math.log(mean) - mean - math.lgamma(count + 1)
            counts[CHANCE, size], counts[VALUE, size] = math.exp(exact if mean < 1e8 else -score * score / 2), count
            size, total = size + 1, total + counts[CHANCE, size]
    for point in range(size):
        counts[CHANCE, point] /= total
    return size
