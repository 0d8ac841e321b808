"""Sobol's shares of the variance, by the estimators of Saltelli et al. (2010) in `scipy.stats.sobol_indices`."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from scipy.stats import qmc, sobol_indices

from ..models import InputError, checks
from ..models.arrays import Floats, Integers
from ..models.outcomes import Outcome
from .design import Undefined, bootstrap_errors, check_varies
from .factors import Factor
from .results import Effects
from .runs import Runner, check_size

SAMPLES = 256


class Sobol:
    """Keys are uniform on their ranges. The runs are two samples A and B, and for each key, A with that key from B.

    Simulated runs that differ in one key share their random numbers, so a key that does nothing gets an index of 0.
    """

    indices: ClassVar = ("total_order", "first_order")

    def __init__(self, runner: Runner, factors: Sequence[Factor], samples: int | None) -> None:
        count = SAMPLES if samples is None else checks.whole("samples", samples, low=8)
        if count & (count - 1):
            raise InputError(f"sobol needs samples to be a power of 2, such as {1 << count.bit_length()}, not {count}")
        if len(factors) < 2:
            raise InputError(f"{factors[0].key} alone causes all the variance; vary two keys or more, or use sweep")
        check_size(count * (len(factors) + 2), "take fewer samples, or vary fewer keys")
        self._count, self._seed = count, runner.seed
        shares = qmc.Sobol(2 * len(factors), rng=np.random.default_rng([runner.seed, 0])).random(count)
        first, second = (
            [{factor.key: _quantile(factor, share) for factor, share in zip(factors, row, strict=True)} for row in half]
            for half in np.hsplit(shares, 2)
        )
        self.points = [runner.point(row, stream=at) for at, row in enumerate([*first, *second])]
        for factor in factors:
            mixed = (one | {factor.key: other[factor.key]} for one, other in zip(first, second, strict=True))
            self.points += [runner.point(row, stream=at) for at, row in enumerate(mixed)]

    def effects(self, nominal: Outcome, values: Floats, errors: Floats) -> Effects:
        if missing := np.count_nonzero(~np.isfinite(values)):
            # Without those runs the keys are not independent, which the indices assume.
            raise Undefined(f"has no value in {missing:,} runs; narrow the ranges")
        blocks = values.reshape(-1, 1, self._count)
        check_varies(blocks[:2])
        blocks = blocks / np.abs(blocks).max()

        def statistic(rows: Integers) -> Floats:
            runs = blocks[..., rows]
            found = sobol_indices(func={"f_A": runs[0], "f_B": runs[1], "f_AB": runs[2:]}, n=self._count)
            return np.array([found.total_order, found.first_order])

        return Effects(
            nominal=nominal.value,
            indices=dict(zip(self.indices, statistic(np.arange(self._count)), strict=True)),
            errors=dict(zip(self.indices, bootstrap_errors(statistic, self._count, self._seed), strict=True)),
        )


def _quantile(factor: Factor, share: float) -> float:
    if factor.whole:  # the two ends are as likely as any other value
        return round(factor.low) + int(share * (round(factor.high) - round(factor.low) + 1))
    return float(factor.low + share * (factor.high - factor.low))
