"""Refits to resampled residuals. Each is a global search, and none is dropped."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..models.arrays import Floats
from .search import Estimates, Optimum, estimate
from .solution import LEVEL, Solution

_BLOCK = 1000
_COSTLY_BLOCK = 20
_NUMBERS_IN_A_BLOCK = 1_000_000


def resample(solution: Solution, count: int, generator: np.random.Generator) -> Floats:
    """(count, rows): recruits around the fitted curve, at the observed stocks.

    Each series has its own scatter, drawn from the sampling law of the estimated one. Without that the intervals
    of a short series are too narrow, as normal intervals are beside Student's.
    """
    data = solution.data
    pool = solution.innovations
    pool = pool - (np.median(pool) if data.errors == "robust" else pool.mean())
    errors = generator.choice(pool, (count, data.n)) * np.sqrt(
        data.n / generator.chisquare(solution.degrees, (count, 1))
    )
    if data.ar1:
        carried, fresh = data.memory(solution.estimates.first.at)
        for row in range(1, data.n):
            errors[:, row] = carried[row] * errors[:, row - 1] + fresh[row] * errors[:, row]
    return data.as_recruits(solution.expected + errors).clip(-1e300 if data.additive else 1e-300, 1e300)


def refit(solution: Solution, count: int, seed: int, report: Callable[[int], None]) -> Estimates:
    """`count` refits. Each block of them has its own stream, which is the same for every curve and group."""
    curve, blocks = solution.curve, []
    size = max(1, min(_COSTLY_BLOCK if curve.costly else _BLOCK, _NUMBERS_IN_A_BLOCK // solution.data.n))
    hint = solution.estimates.optima[-1].at if curve.cloud else None
    for number, begin in enumerate(range(0, count, size)):
        report(begin)
        generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
        data = replace(solution.data, recruits=resample(solution, min(size, count - begin), generator))
        blocks.append(estimate(data, curve, solution.fixed, hint))
    report(count)
    optima = tuple(_joined(parts) for parts in zip(*(block.optima for block in blocks), strict=True))
    return Estimates(curve, optima, np.concatenate([block.chosen for block in blocks]))


def _joined(parts: tuple[Optimum, ...]) -> Optimum:
    at = {name: np.concatenate([part.at[name] for part in parts]) for name in parts[0].at}
    return replace(parts[0], at=at, loss=np.concatenate([part.loss for part in parts]), firmness=None)


def percentiles(values: Floats) -> Floats:
    """The interval along the first axis. A refit that leaves the value undetermined counts against both ends."""
    rank = max(math.floor((len(values) + 1) * (1 - LEVEL) / 2) - 1, 0)
    low = np.sort(np.where(np.isnan(values), -np.inf, values), axis=0)[rank]
    high = np.sort(np.where(np.isnan(values), np.inf, values), axis=0)[-1 - rank]
    return np.array([low, high])
