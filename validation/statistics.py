"""The tests behind a verdict, and the size of run that they need."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..models.arrays import Floats
from .report import Check

FALSE_ALARMS = 1e-3
"""The chance that a right solution fails any check. It is divided evenly among them (Bonferroni)."""

POWER = 0.99


def standardised(difference: float, allowance: float, standard_error: float) -> float:
    excess = max(abs(difference) - allowance, 0.0)
    size = excess / standard_error if standard_error else math.inf if excess else 0.0
    return math.copysign(size, difference) + 0.0


def binomial_p_value(successes: ArrayLike, trials: int, low: ArrayLike, high: ArrayLike) -> Floats:
    """The exact two-sided p-value of a count, if the true chance may lie anywhere in [low, high]."""
    count, low, high = np.asarray(successes, dtype=float), np.asarray(low), np.asarray(high)
    rest = trials - count
    at_least = np.where(count > 0, special.betainc(count.clip(1), rest + 1, high.clip(0, 1)), 1.0)
    at_most = np.where(rest > 0, special.betaincc(count + 1, rest.clip(1), low.clip(0, 1)), 1.0)
    return np.where((low > 1) | (high < 0), 0.0, np.minimum(1, 2 * np.minimum(at_least, at_most)))


@dataclass(frozen=True)
class Sensitivity:
    """The relative error that a run of n units exposes is ``noise/√n + rare/n + allowance``."""

    noise: float
    rare: float
    allowance: float

    def resolution(self, units: float) -> float:
        return self.noise / math.sqrt(units) + self.rare / units + self.allowance

    def needed(self, tolerance: float) -> float:
        """The units that expose an error of `tolerance`; infinite if no number does."""
        room = tolerance - self.allowance
        if not room > 0:
            return math.inf
        root = (self.noise + math.sqrt(self.noise * self.noise + 4 * self.rare * room)) / (2 * room)
        return root * root


BLIND = Sensitivity(math.inf, math.inf, 0.0)


@dataclass(frozen=True)
class Tests:
    """The tests of one run, which makes `count` checks in all."""

    count: int

    @property
    def level(self) -> float:
        return FALSE_ALARMS / self.count

    @property
    def unseen(self) -> float:
        """The expected count of a kind of fish that a sample may still lack altogether."""
        return -math.log(self.level / 2)

    def share(self, name: str, time: float, expected: float, count: int, trials: int, allowance: float) -> Check:
        """Of a share of independent fish. The test is exact, so it holds for a handful of survivors."""
        passed = binomial_p_value(count, trials, expected - allowance, expected + allowance) >= self.level
        error = _share_error(expected, trials) or _share_error(count / trials, trials)
        z = standardised(count / trials - expected, allowance, error)
        return Check(name, time, expected, count / trials, error, allowance, z, bool(passed))

    def mean(
        self, name: str, time: float, expected: float, found: float, error: float,
        *, sample: int, allowance: float, rare: float = 0.0,
    ) -> Check:  # fmt: skip
        """Student's test. `rare` is how far one rare individual can move the sample's total.

        A sample's own spread knows nothing of the individuals that it lacks. Bernstein's term for them keeps
        the test honest for skewed quantities and small samples.
        """
        limit = -special.stdtrit(sample - 1, self.level / 2) * error + self.unseen * rare / sample + allowance
        z = standardised(found - expected, allowance, error)
        return Check(name, time, expected, found, error, allowance, z, bool(abs(found - expected) <= limit))

    def distribution(self, name: str, time: float, edges: Floats, counts: Floats, low: Floats, high: Floats) -> Check:
        """Of the counts of independent fish below each edge, whose true shares lie in [low, high]."""
        sample = round(counts[-1])
        p_values = binomial_p_value(counts, sample, low, high)
        middle, allowance = ((low + high) / 2).clip(0, 1), (high - low) / 2
        # Among p-values that are equal, such as zeros, the widest gap is the one to show.
        worst = int(np.lexsort((allowance - abs(counts / sample - middle), p_values))[0])
        check = self.share(name, time, float(middle[worst]), round(counts[worst]), sample, float(allowance[worst]))
        passed = bool(p_values[worst] * len(edges) >= self.level)
        return replace(check, passed=passed, at=float(edges[worst]))

    def sensitivity(
        self, value: float, spread: float, rare: float, allowance: float, sample: int = 10**9
    ) -> Sensitivity:
        """For a mean of `value`, where one unit has the standard deviation `spread`, found from a `sample`."""
        if not (math.isfinite(value + spread) and value):
            return Sensitivity(0, 0, 0) if value == spread == rare == 0 else BLIND
        reach = float(special.stdtrit(sample - 1, POWER) - special.stdtrit(sample - 1, self.level / 2)) * spread
        # An error may point the same way as the numerical error, and must then clear the allowance twice.
        return Sensitivity(
            *(part / abs(value) for part in (reach, (self.unseen - math.log1p(-POWER)) * rare, 2 * allowance))
        )


def _share_error(share: float, trials: int) -> float:
    return math.sqrt(max(share * (1 - share), 0.0) / trials)
