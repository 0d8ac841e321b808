"""What a paper says, and the rule by which our result meets it: a number, a range, an order or a shape.

Each carries `why`, the reason for its tolerance. That is argued from the printed digits and from the paper's own
sampling error, never from our result. Our own sampling error does not widen it, so a noisy run earns nothing.
"""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from itertools import pairwise, starmap
from typing import Any, Protocol

from ..models.tables import figure

Z_95 = 1.96
_ROUNDING = 1e-12
_NOISE = 3.0
"""Standard errors. Noise carries a result this far past a limit about once in 1,000 times, if it lies on the limit."""


def within_noise(margin: float, error: float) -> bool:
    """Whether a `margin` from a limit, with this standard `error`, might have the other sign under another seed."""
    return bool(abs(margin) < _NOISE * error)


@dataclass(frozen=True)
class Estimate:
    """Our number, where a bare float does not say enough.

    Attributes
    ----------
    error
        Its standard error, if it was simulated.
    paper_error
        The standard error that a run of the paper's size has. `Near` adds its 95% margin to the tolerance.
        `Between` only says whether that margin would cover a miss.
    """

    value: float
    _: KW_ONLY
    error: float = 0.0
    paper_error: float = 0.0


@dataclass(frozen=True)
class Finding:
    """Whether our result has a `Shape`, and the numbers that show it, in a few words.

    `close` is true if our sampling error could turn the outcome; see `within_noise`.
    """

    holds: bool
    words: str
    _: KW_ONLY
    close: bool = False


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Our result against a criterion. `close` is true if our sampling error could turn the outcome."""

    holds: bool
    ours: float | str
    rule: str
    error: float = 0.0
    close: bool = False
    note: str = ""


class Criterion(Protocol):
    @property
    def why(self) -> str: ...

    @property
    def published(self) -> float | str: ...

    def compare(self, ours: Any) -> Comparison: ...


@dataclass(frozen=True)
class Near:
    """A published number. Ours may differ by `within` plus a `share` of it, or by a `factor` either way."""

    published: float
    _: KW_ONLY
    why: str
    within: float = 0.0
    share: float = 0.0
    factor: float = 1.0

    def compare(self, ours: float | Estimate) -> Comparison:
        found = _estimate(ours)
        margin = self.within + self.share * abs(self.published) + Z_95 * found.paper_error
        low, high = sorted((self.published / self.factor, self.published * self.factor))
        rule = _range(low - margin, high + margin) if self.factor != 1 else f"within {figure(margin, 3)}"
        return _inside(found, low - margin, high + margin, rule if margin or self.factor != 1 else "equal")


@dataclass(frozen=True, kw_only=True)
class Between:
    """A published range or bound. `words` are the paper's, where the ends are our reading of them."""

    why: str
    low: float = -math.inf
    high: float = math.inf
    words: str = ""

    @property
    def published(self) -> str:
        return self.words or _range(self.low, self.high)

    def compare(self, ours: float | Estimate) -> Comparison:
        found = _estimate(ours)
        comparison = _inside(found, self.low, self.high, _range(self.low, self.high))
        if comparison.holds or not found.paper_error:
            return comparison
        covered = max(self.low - found.value, found.value - self.high) < Z_95 * found.paper_error
        note = f"A run of the paper's size has a standard error of {figure(found.paper_error, 2)}, which"
        return replace(comparison, note=f"{note} {'could' if covered else 'is too small to'} account for the gap.")


@dataclass(frozen=True)
class Ordered:
    """A published order. Ours maps labels to numbers, which must rise strictly as listed, or fall."""

    published: str
    _: KW_ONLY
    why: str = "The paper gives an order and no numbers."
    falling: bool = False

    def compare(self, ours: Mapping[str, float | Estimate]) -> Comparison:
        found = {label: _estimate(value) for label, value in ours.items()}
        if len(found) < 2:
            raise ValueError("an order needs at least two numbers")
        steps = [(b.value - a.value, math.hypot(a.error, b.error)) for a, b in pairwise(found.values())]
        against = [(step, error) for step, error in steps if not (step < 0 if self.falling else step > 0)]
        return Comparison(
            holds=not against,
            ours="; ".join(f"{label}: {figure(each.value, 4)}" for label, each in found.items()),
            rule=f"each {'below' if self.falling else 'above'} the one before",
            close=all(starmap(within_noise, against)) if against else any(starmap(within_noise, steps)),
        )


@dataclass(frozen=True)
class Shape:
    """Anything else that a paper says in words. `rule` is the test that we make of it, and ours is a `Finding`."""

    published: str
    _: KW_ONLY
    rule: str
    why: str = "The paper gives a shape and no numbers."

    def compare(self, ours: Finding) -> Comparison:
        return Comparison(holds=bool(ours.holds), ours=ours.words, rule=self.rule, close=bool(ours.close))


def _estimate(ours: float | Estimate) -> Estimate:
    found = ours if isinstance(ours, Estimate) else Estimate(ours)
    if not (math.isfinite(found.value) and math.isfinite(found.paper_error)):
        raise ValueError("our value is not a finite number")
    return found


def _inside(found: Estimate, low: float, high: float, rule: str) -> Comparison:
    room = float(min(found.value - low, high - found.value))
    return Comparison(
        holds=bool(room >= -_ROUNDING * abs(found.value)),
        ours=float(found.value),
        rule=rule,
        error=float(found.error),
        close=within_noise(room, found.error),
    )


def _range(low: float, high: float) -> str:
    if math.isinf(low):
        return f"at most {figure(high, 4)}"
    return f"at least {figure(low, 4)}" if math.isinf(high) else f"{figure(low, 4)} to {figure(high, 4)}"
