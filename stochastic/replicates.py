"""Means and standard errors over replicates, in memory that does not grow with their number."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from ..models import checks
from ..models.arrays import Flags, Floats
from ..models.errors import InputError
from .streams import Run

MAX_REPLICATES = 10**7
MAX_FISH = 10**12

Replicate = Callable[[np.random.Generator, Flags], Floats]


@dataclass(frozen=True, eq=False)
class Spread:
    """Of records (time, column): their `mean`, and sums of deviations times themselves and times the `base` column."""

    count: int
    base: int
    mean: Floats
    squares: Floats
    products: Floats

    @classmethod
    def of(cls, records: Floats, base: int) -> "Spread":
        deviations = records - records.mean(axis=0)
        products = (deviations * deviations[..., [base]]).sum(axis=0)
        return cls(len(records), base, records.mean(axis=0), (deviations**2).sum(axis=0), products)

    def __add__(self, other: "Spread") -> "Spread":
        count, gap = self.count + other.count, other.mean - self.mean
        weighted = gap * self.count * other.count / count
        squares = self.squares + other.squares + weighted * gap
        products = self.products + other.products + weighted * gap[:, [self.base]]
        return Spread(count, self.base, self.mean + gap * other.count / count, squares, products)

    def _error(self, squares: Floats) -> Floats:
        return np.asarray(np.sqrt(squares.clip(0) / (self.count * (self.count - 1) or np.nan)))

    @property
    def standard_error(self) -> Floats:
        return self._error(self.squares)

    def ratios(self) -> tuple[Floats, Floats]:
        """Each mean over that of the base column, and its standard error by the delta method."""
        base = np.where(self.mean[:, [self.base]] > 0, self.mean[:, [self.base]], np.nan)
        ratio = self.mean / base
        return ratio, self._error(
            self.squares - 2 * ratio * self.products + ratio**2 * self.squares[:, [self.base]]
        ) / base


def run_replicates(replicate: Replicate, stock: int, replicates: int | None, run: Run, base: int = 0) -> Spread:
    """By default 30 replicates, or as few as hold 3·10^7 fish, but two at least."""
    if replicates is None:
        replicates = max(2, min(30, math.ceil(3e7 / stock)))
    replicates = checks.whole("replicates", replicates, low=1, high=MAX_REPLICATES)
    if replicates * stock > MAX_FISH:
        raise InputError(f"replicates times stock is {replicates * stock:.3g}; keep it to {MAX_FISH:.0e} or less")
    group = max(1, min(64, 200_000 // stock))
    task = partial(_run_group, replicate, replicates, group, base)
    return reduce(Spread.__add__, run.map(task, math.ceil(replicates / group)))


def _run_group(
    replicate: Replicate, replicates: int, group: int, base: int, index: int, random: np.random.Generator, stop: Flags
) -> Spread:
    streams = random.spawn(1 if stop[0] else min(group, replicates - index * group))
    return Spread.of(np.array([replicate(stream, stop) for stream in streams]), base)
