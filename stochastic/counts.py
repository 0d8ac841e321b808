"""Poisson counts inside kernels. Numba's own allocate an array for some draws, which `inner` functions may not."""

import math

import numpy as np

from ..models.jit import inner


@inner
def poisson(random: np.random.Generator, mean: float) -> float:
    if mean >= 1e10:  # rejection loses its digits, and the normal law is the same to 10^-5
        return mean + math.sqrt(mean) * random.standard_normal() if mean < 1e40 else mean
    if mean >= 16:
        return _by_rejection(random, mean)
    if not mean > 0:
        return 0.0
    left = random.random()
    if left < 1 - mean:
        return 0.0
    count, chance = 0.0, math.exp(-mean)
    while left >= chance > 0:
        left, count = left - chance, count + 1
        chance *= mean / count
    return count


@inner
def _by_rejection(random: np.random.Generator, mean: float) -> float:
    """Hörmann's transformed rejection with squeeze (PTRS), for a mean of 10 or more."""
    width = 0.931 + 2.53 * math.sqrt(mean)
    bend = 0.02483 * width - 0.059
    while True:
        offset, height = random.random() - 0.5, random.random()
        margin = 0.5 - abs(offset)
        count = np.floor((2 * bend / margin + width) * offset + mean + 0.43)
        if margin >= 0.07 and height <= 0.9277 - 3.6224 / (width - 2):
            return float(count)
        if count >= 0 and (margin >= 0.013 or height <= margin):
            hat = (1.1239 + 1.1328 / (width - 3.4)) / (bend / (margin * margin) + width)
            if math.log(height * hat) <= count * math.log(mean) - mean - math.lgamma(count + 1):
                return float(count)
