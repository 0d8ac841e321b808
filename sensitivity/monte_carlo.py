"""All keys at once, and a regression: the Monte Carlo error analysis of Letcher et al. (1996), Table 4."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from scipy.special import ndtr, ndtri

from ..models import checks
from ..models.arrays import Floats, Integers
from ..models.outcomes import Outcome
from .design import Undefined, bootstrap_errors, check_varies
from .factors import Factor
from .results import Effects
from .runs import Runner, check_size

SAMPLES = 1000
_SPARE_RUNS = 10


class MonteCarlo:
    """Each run multiplies each key by its own 1 + spread · u/2, with u standard normal and truncated to [−2, 2].

    The partial r² of a key is the gain in r² as it enters a forward stepwise linear regression. The change is the
    slope for +10% of the key, and the intercept is the value at the model's own keys, once all have entered.
    """

    indices: ClassVar = ("partial_r2", "change")

    def __init__(self, runner: Runner, factors: Sequence[Factor], samples: int | None) -> None:
        self._fewest, self._seed = 2 * len(factors) + _SPARE_RUNS, runner.seed
        count = max(SAMPLES, self._fewest) if samples is None else checks.whole("samples", samples, low=self._fewest)
        check_size(count, "take fewer samples")
        shares = np.random.default_rng([runner.seed, 0]).random((count, len(factors)))
        draws = np.column_stack([_quantiles(factor, column) for factor, column in zip(factors, shares.T, strict=True)])
        rows = [{factor.key: factor.value(x) for factor, x in zip(factors, row, strict=True)} for row in draws]
        self.points = [runner.point(row, stream=at) for at, row in enumerate(rows)]
        self._tenths = 10 * (np.array([list(row.values()) for row in rows]) / [f.nominal for f in factors] - 1)

    def effects(self, nominal: Outcome, values: Floats, errors: Floats) -> Effects:
        known = np.isfinite(values)
        if known.sum() < self._fewest:
            raise Undefined(f"has a value in only {known.sum():,} runs")
        tenths, values = self._tenths[known], values[known]
        check_varies(values)

        def statistic(rows: Integers) -> Floats:
            return forward_regression(tenths[rows], values[rows])

        gains, slopes = statistic(np.arange(len(values)))
        return Effects(
            nominal=nominal.value,
            indices=dict(zip(self.indices, (gains, slopes), strict=True)),
            errors=dict(zip(self.indices, bootstrap_errors(statistic, len(values), self._seed), strict=True)),
            intercept=float(values.mean() - tenths.mean(axis=0) @ slopes),
            total_r2=float(gains.sum()),
            note="" if known.all() else f"has a value in only {len(values):,} runs, which alone give its indices",
        )


def _quantiles(factor: Factor, shares: Floats) -> Floats:
    scale = factor.reach / 2
    low, high = ndtr((np.array([factor.low, factor.high]) - factor.nominal) / scale)
    return np.asarray(np.clip(factor.nominal + scale * ndtri(low + (high - low) * shares), factor.low, factor.high))


def forward_regression(inputs: Floats, values: Floats) -> Floats:
    """Two rows: the gain in r² of each column of `inputs`, the best entering first; and its slope in the end.

    A column enters by a step of Gauss-Jordan elimination on the sums of squares and products.
    """
    count, size = inputs.shape[1], np.abs(values).max() or 1.0
    centred = np.column_stack([inputs, values / size])
    centred -= centred.mean(axis=0)
    sums = centred.T @ centred
    start, moves = sums.diagonal().copy(), np.ptp(inputs, axis=0) > 0
    gains, entered = np.zeros(count), np.zeros(count, dtype=bool)
    for _ in range(count if start[-1] else 0):
        left = sums.diagonal()[:-1]
        free = np.flatnonzero(moves & ~entered & (left > 1e-10 * start[:-1]))
        if not len(free):
            break
        explained = sums[free, -1] ** 2 / left[free]
        best = free[np.argmax(explained)]
        gains[best], entered[best] = explained.max() / start[-1], True
        pivot = sums[best] / sums[best, best]
        sums -= np.outer(sums[:, best], pivot)
        sums[best] = pivot
    return np.array([gains, np.where(entered, sums[:-1, -1] * size, 0)])
