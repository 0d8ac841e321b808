"""Summaries of fish that can be added up, so that no run keeps the fish themselves."""

from dataclasses import dataclass
from math import comb

import numpy as np

from ..models.arrays import Floats, Integers
from ..models.results import BIN_SLACK, Histogram, bin_width

POWERS = 5


@dataclass(frozen=True, eq=False)
class PowerSums:
    """``sums[..., k]`` is the sum of (value − `origin`)^k, for k from 0 to 4.

    The origin is one of the values, so a small spread about a large mean loses no digits.
    """

    origin: Floats
    sums: Floats

    def about(self, origin: Floats) -> Floats:
        shift = np.where(self.count > 0, self.origin - origin, 0.0)
        with np.errstate(over="ignore", invalid="ignore"):
            moved = [
                sum(comb(power, k) * shift ** (power - k) * self.sums[..., k] for k in range(power + 1))
                for power in range(POWERS)
            ]
        return np.stack(moved, axis=-1)

    def __add__(self, other: "PowerSums") -> "PowerSums":
        origin = np.where(self.count > 0, self.origin, other.origin)
        return PowerSums(origin, self.sums + other.about(origin))

    @property
    def count(self) -> Floats:
        return self.sums[..., 0]

    def statistics(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The mean, its standard error, the standard deviation and its standard error; NaN if too few."""
        count = np.where(self.count > 0, self.count, np.nan)
        several = np.where(self.count > 1, self.count, np.nan)
        mean = self.origin + self.sums[..., 1] / count
        central = self.about(mean)
        variance = np.maximum(central[..., 2], 0) / (several - 1)
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            fourth = central[..., 4] / several - variance**2 * (several - 3) / (several - 1)
            sd_error = np.sqrt(np.maximum(fourth, 0) / several / (4 * variance))
        return mean, np.sqrt(variance / several), np.sqrt(variance), np.where(variance == 0, 0.0, sd_error)


@dataclass(frozen=True, eq=False)
class Bins:
    """Counts in bins whose `width` is a power of two. The first bin starts at ``first * width``."""

    width: float
    first: int
    counts: Integers

    @classmethod
    def of(cls, values: Floats) -> "Bins":
        if not len(values):
            return cls(0.0, 0, np.zeros(0, dtype=np.int64))
        width = bin_width(values.min(), values.max())
        index = np.floor(values / width + BIN_SLACK).astype(np.int64)
        return cls(width, int(index.min()), np.bincount(index - index.min()))

    @property
    def edges(self) -> Floats:
        return self.width * (self.first + np.arange(len(self.counts) + 1.0))

    def __add__(self, other: "Bins") -> "Bins":
        if not (len(self.counts) and len(other.counts)):
            return self if len(self.counts) else other
        starts = np.append(self.edges[:-1], other.edges[:-1])
        width = max(self.width, other.width, bin_width(starts.min(), starts.max()))
        index = np.floor(starts / width).astype(np.int64)
        counts = np.bincount(index - index.min(), np.append(self.counts, other.counts))
        return Bins(width, int(index.min()), counts.astype(np.int64))

    def histogram(self) -> Histogram:
        if not len(self.counts):
            return Histogram(np.empty(0), np.empty(0))
        return Histogram(self.edges, self.counts / float(self.counts.sum()))
