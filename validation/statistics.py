"""The tests behind a verdict, and the errors that they can expose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..models.arrays import Flags, Floats
from .report import Check

FALSE_ALARMS = 1e-3
"""The chance that a right solution fails any check. It is divided among them all (Bonferroni)."""

POWER = 0.99
_TRUSTED_SAMPLE = 200
"""No larger sample is trusted to know its own spread better, since the quantity may be skewed."""


def standardised(difference: float, allowance: float, standard_error: float) -> float:
    if math.isnan(difference):
        return math.inf
    excess = max(abs(difference) - allowance, 0.0)
    size = excess / standard_error if standard_error else math.inf if excess else 0.0
    return math.copysign(size, difference) + 0.0


def binomial_p_value(successes: ArrayLike, trials: int, low: ArrayLike, high: ArrayLike) -> Floats:
    """The exact two-sided p-value of a count, if the true chance may lie anywhere in [low, high]."""
    count, low, high = np.asarray(successes, dtype=float), np.asarray(low), np.asarray(high)
    rest = trials - count
    at_least = np.where(count > 0, special.betainc(count.clip(1), rest + 1, high.clip(0, 1)), 1.0)
    at_most = np.where(rest > 0, special.betaincc(count + 1, rest.clip(1), low.clip(0, 1)), 1.0)
    return np.where((low <= 1) & (high >= 0), np.minimum(1, 2 * np.minimum(at_least, at_most)), 0.0)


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


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """A mean at each of its places: `times`, or the `edges` of a distribution. It gets Student's test.

    A sample's own spread knows nothing of the individuals that it lacks. Bernstein's term for them keeps the test
    honest for skewed quantities and small samples.

    Attributes
    ----------
    rare
        How far one such individual can move what was `found`.
    sample
        The number of independent values behind each standard `error`.
    allowance
        Infinite where nothing can be said.
    listed
        The places that a report shows even if they pass.
    final
        The place whose resolution counts.
    """

    quantity: str
    times: Floats
    expected: Floats
    found: Floats
    error: Floats
    allowance: Floats
    rare: Floats
    sample: Floats
    listed: Sequence[int]
    edges: Floats | None = None
    final: int = -1

    def levels(self, quantities: int) -> Floats:
        """Each of the `quantities` has an equal chance of a false alarm. A series spends half of it on `final`."""
        weights = np.ones(len(self.found))
        if self.edges is None:
            weights[self.final] = max(1, len(weights) - 1)
        return np.asarray(FALSE_ALARMS / quantities * weights / weights.sum())

    @property
    def testable(self) -> Flags:
        return np.asarray(np.isfinite(self.found + self.error + self.allowance + self.rare) & (self.sample > 1))

    @property
    def ends_at_zero(self) -> bool:
        """Or has no final value, or one that the allowance cannot tell from 0. It then has no relative error."""
        return not abs(self.found[self.final]) > np.nan_to_num(self.allowance[self.final], posinf=0)

    def failures(self, quantities: int) -> Flags:
        """A value that is expected to be NaN fails, if the simulation has one."""
        levels, testable = self.levels(quantities), self.testable
        # A few whole numbers can all be equal by chance, so no error counts as less than one individual's effect.
        error, rare = np.fmax(self.error, self.rare)[testable], self.rare[testable]
        limit = -special.stdtrit(self.sample[testable] - 1, levels[testable] / 2) * error
        limit += _unseen(levels[testable]) * rare + self.allowance[testable]
        failed = np.zeros_like(testable)
        failed[testable] = ~(abs(self.found - self.expected)[testable] <= limit)
        return failed

    def checks(self, quantities: int) -> list[Check]:
        """At the listed places, and at the first time or the worst edge that fails."""
        failed, testable = self.failures(quantities), self.testable
        places = {*self.listed, *self._shown_failure(failed)}
        return [self._check(place, not failed[place]) for place in sorted(places) if testable[place]]

    def _shown_failure(self, failed: Flags) -> list[int]:
        places = np.flatnonzero(failed)
        if self.edges is not None:
            places = places[np.argsort(-abs(self.found - self.expected)[places], kind="stable")]
        return [int(place) for place in places[:1]]

    def _shown_error(self, place: int) -> float:
        return float(self.error[place])

    def _check(self, place: int, passed: bool) -> Check:
        time, expected, found, allowance = (
            float(row[place]) for row in (self.times, self.expected, self.found, self.allowance)
        )
        error, edge = self._shown_error(place), None if self.edges is None else float(self.edges[place])
        z = standardised(found - expected, allowance, error)
        return Check(self.quantity, time, expected, found, error, allowance, z, passed, edge)

    def sensitivity(self, quantities: int, units: int) -> Sensitivity:
        """To an error at the `final` place, if the run had this many `units`."""
        value, error, rare, allowance, sample = (
            float(row[self.final]) for row in (self.found, self.error, self.rare, self.allowance, self.sample)
        )
        if math.isinf(allowance):
            return Sensitivity(math.inf, math.inf, math.inf)
        if not (self.testable[self.final] and value):
            return Sensitivity(0, 0, 0) if value == error == rare == 0 else BLIND
        level = self.levels(quantities)[self.final]
        critical, spare = (float(special.stdtrit(sample - 1, share)) for share in (1 - level / 2, POWER))
        noise = (critical + spare) * error * math.sqrt(units)
        lumps = (critical + float(_unseen(level)) - math.log1p(-POWER)) * rare * units
        # An error may point the same way as the numerical error, and must then clear the allowance twice.
        return Sensitivity(*(part / abs(value) for part in (noise, lumps, 2 * allowance)))

    def margins(self) -> tuple[float, float]:
        """How much to add to the size that this sample says is needed: at least, and for the sample's small size."""
        value, error, sample = (float(row[self.final]) for row in (self.found, self.error, self.sample))
        if not (self.testable[self.final] and (value or not self.rare[self.final])):
            return 0.0, math.inf
        doubt = 5 * max(sample**-0.5 - _TRUSTED_SAMPLE**-0.5, 0) + (4 * error / abs(value) if value else 0)
        return 0.1 + 5 * _TRUSTED_SAMPLE**-0.5, doubt


@dataclass(frozen=True, eq=False, kw_only=True)
class Shares(Comparison):
    """`unit` times the share of `trials` independent fish. The test is exact, so it holds for a handful of them."""

    trials: int
    unit: float

    @classmethod
    def of(
        cls, quantity: str, times: Floats, expected: Floats, found: Floats, allowance: Floats,
        *, trials: int, listed: Sequence[int], unit: float = 1, edges: Floats | None = None, final: int = -1,
    ) -> Self:  # fmt: skip
        return cls(
            quantity=quantity,
            times=times,
            expected=expected,
            found=found,
            error=unit * _share_error(found / unit, trials),
            allowance=allowance,
            rare=np.full(len(found), unit / trials),
            sample=np.full(len(found), math.inf),
            listed=listed,
            edges=edges,
            final=final,
            trials=trials,
            unit=unit,
        )

    @property
    def p_values(self) -> Floats:
        low, high = ((self.expected + side * self.allowance) / self.unit for side in (-1, 1))
        return binomial_p_value(np.round(self.found / self.unit * self.trials), self.trials, low, high)

    def failures(self, quantities: int) -> Flags:
        return np.asarray(self.testable & (self.p_values < self.levels(quantities)))

    def _shown_error(self, place: int) -> float:
        error = self.unit * _share_error(self.expected[place] / self.unit, self.trials)
        return float(error if error > 0 else self.error[place])

    def margins(self) -> tuple[float, float]:
        share = float(self.found[self.final]) / self.unit
        return 0.02, 4 / math.sqrt(1 + self.trials * max(min(share, 1 - share), 0))


def _unseen(level: ArrayLike) -> Floats:
    """The expected count of a kind of fish that a sample may still lack altogether."""
    return np.asarray(-np.log(np.divide(level, 2)))


def _share_error(share: ArrayLike, trials: int) -> Floats:
    bounded = np.clip(share, 0, 1)
    return np.asarray(np.sqrt(bounded * (1 - bounded) / trials))
