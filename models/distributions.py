"""Laws of quantities that differ between fish."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, Json
from .errors import InputError, quoted

_LEAST_KEPT = 1e-12


def _bounds(key: str, value: object) -> tuple[float, float] | None:
    """A pair [low, high]. An open end is ``inf`` in TOML and Python, and ``null`` in JSON."""
    if value is None:
        return None
    ends = checks.listed(key, value)
    if len(ends) != 2:
        raise InputError(f"{key} must be a pair [low, high], not {quoted(value)}")
    low, high = (
        limit if end is None or (isinstance(end, Real) and end == limit) else checks.number(key, end)
        for end, limit in zip(ends, (-math.inf, math.inf), strict=True)
    )
    if low >= high:
        raise InputError(f"{key} must have its lower bound first and below the upper, not [{low:g}, {high:g}]")
    return low, high


@dataclass(frozen=True)
class Distribution(ABC):
    """A law from which each fish draws once. `clip` moves the tails onto the bounds; `truncate` drops them."""

    name: ClassVar[str]
    _: KW_ONLY
    clip: tuple[float, float] | None = None
    truncate: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        checks.settle(self, clip=_bounds("clip", self.clip), truncate=_bounds("truncate", self.truncate))
        if self.clip and self.truncate:
            raise InputError("clip and truncate are both given; keep one of them")
        if self.truncate and self.probability(*self.truncate) < _LEAST_KEPT:
            raise InputError(f"truncate = {list(self.truncate)} leaves no fish; widen it")

    @property
    def bounds(self) -> tuple[float, float]:
        return self.clip or self.truncate or (-math.inf, math.inf)

    @property
    def lowest(self) -> float:
        """No fish has a value below this."""
        return max(self._lowest(), self.bounds[0])

    def _lowest(self) -> float:
        return -math.inf

    @abstractmethod
    def probability(self, low: float, high: float) -> float:
        """The probability of [low, high] before clipping or truncating."""

    def to_dict(self) -> Json:
        """The law as a model file writes it."""
        entries: Json = {"distribution": self.name}
        for key in sorted(checks.keys_of(self), key=lambda key: key in ("clip", "truncate")):
            value = getattr(self, key)
            if isinstance(value, tuple):
                entries[key] = [item if math.isfinite(item) else None for item in value]
            elif value is not None:
                entries[key] = value
        return entries


@dataclass(frozen=True)
class Unimodal(Distribution):
    """A law given by its mean and standard deviation, before any clipping or truncating."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        check_mean = checks.number if isinstance(self, Normal) else checks.positive
        checks.settle(self, mean=check_mean("mean", self.mean), sd=checks.number("sd", self.sd, low=0))
        if not isinstance(self, Normal) and self.sd > 1000 * self.mean:
            raise InputError(f"sd must be at most 1,000 times the mean, not {self.sd:g}")
        super().__post_init__()

    @property
    def is_constant(self) -> bool:
        """Whether the spread is lost in the rounding of the mean."""
        return self.sd <= 1e-16 * abs(self.mean)

    @abstractmethod
    def value_at(self, score: ArrayLike) -> Floats:
        """The quantile that matches a standard normal `score`."""

    @abstractmethod
    def score_of(self, value: ArrayLike) -> Floats:
        """The inverse of `value_at`."""

    def probability(self, low: float, high: float) -> float:
        if self.is_constant:
            return float(low <= self.mean <= high)
        start, end = self.score_of([low, high]) / math.sqrt(2)
        start, end = (-end, -start) if end < 0 else (start, end)  # erfc keeps its digits in the upper tail
        return (math.erfc(start) - math.erfc(end)) / 2


@dataclass(frozen=True)
class Normal(Unimodal):
    """The normal law."""

    name: ClassVar[str] = "normal"

    def value_at(self, score: ArrayLike) -> Floats:
        return np.asarray(self.mean + self.sd * np.asarray(score, dtype=float))

    def score_of(self, value: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((np.asarray(value, dtype=float) - self.mean) / self.sd)


@dataclass(frozen=True)
class Lognormal(Unimodal):
    """The lognormal law. `mean` and `sd` are those of the quantity, not of its logarithm."""

    name: ClassVar[str] = "lognormal"

    @property
    def log_sd(self) -> float:
        return math.sqrt(math.log1p((self.sd / self.mean) ** 2))

    @property
    def log_mean(self) -> float:
        return math.log(self.mean) - self.log_sd**2 / 2

    def value_at(self, score: ArrayLike) -> Floats:
        return np.asarray(np.exp(self.log_mean + self.log_sd * np.asarray(score, dtype=float)))

    def score_of(self, value: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray((np.log(np.maximum(np.asarray(value, dtype=float), 0)) - self.log_mean) / self.log_sd)


@dataclass(frozen=True)
class Gamma(Unimodal):
    """The gamma law, with shape (mean/sd)² and scale sd²/mean."""

    name: ClassVar[str] = "gamma"

    @property
    def shape(self) -> float:
        return (self.mean / self.sd) ** 2

    @property
    def scale(self) -> float:
        return self.mean / self.shape

    def value_at(self, score: ArrayLike) -> Floats:
        from scipy import special

        score = np.asarray(score, dtype=float)
        tail = special.ndtr(-abs(score))
        lower, upper = special.gammaincinv(self.shape, tail), special.gammainccinv(self.shape, tail)
        return self.scale * np.where(score < 0, lower, upper)

    def score_of(self, value: ArrayLike) -> Floats:
        from scipy import special

        scaled = np.maximum(np.asarray(value, dtype=float), 0) / self.scale
        below, above = special.gammainc(self.shape, scaled), special.gammaincc(self.shape, scaled)
        return np.asarray(np.where(below < 0.5, special.ndtri(below), -special.ndtri(above)))


@dataclass(frozen=True)
class Uniform(Distribution):
    """Every value from `low` to `high` is equally likely."""

    name: ClassVar[str] = "uniform"
    low: float
    high: float

    def __post_init__(self) -> None:
        low = checks.number("low", self.low)
        checks.settle(self, low=low, high=checks.number("high", self.high, low=low))
        super().__post_init__()

    def _lowest(self) -> float:
        return self.low

    def probability(self, low: float, high: float) -> float:
        if self.low == self.high:
            return float(low <= self.low <= high)
        return (min(high, self.high) - max(low, self.low)) / (self.high - self.low)


@dataclass(frozen=True)
class Empirical(Distribution):
    """One of `values`, with chances in proportion to `weights` (equal if there are none)."""

    name: ClassVar[str] = "empirical"
    values: Sequence[float]
    weights: Sequence[float] | None = None

    def __post_init__(self) -> None:
        checks.settle(self, values=checks.numbers("values", self.values))
        if self.weights is not None:
            checks.settle(self, weights=checks.numbers("weights", self.weights, low=0))
            if len(self.weights) != len(self.values):
                raise InputError(f"{len(self.values)} values have {len(self.weights)} weights; give one each")
            if not any(self.weights):
                raise InputError("the weights are all zero; make at least one positive")
        super().__post_init__()

    @property
    def chances(self) -> Floats:
        """The weights, scaled to sum to 1."""
        weights = np.ones(len(self.values)) if self.weights is None else np.array(self.weights)
        return weights / float(weights.sum())

    def _lowest(self) -> float:
        return min(self.values)

    def probability(self, low: float, high: float) -> float:
        values = np.array(self.values)
        return float(self.chances[(low <= values) & (values <= high)].sum())


_LAWS: dict[str, type[Distribution]] = {law.name: law for law in (Normal, Lognormal, Gamma, Uniform, Empirical)}


def read_distribution(entries: Mapping[str, Any], *, also: Sequence[str] = ()) -> Distribution:
    """The law that a table of a model file describes."""
    if "distribution" not in entries:
        raise InputError(f"the key 'distribution' is missing; add it, as one of {', '.join(_LAWS)}")
    law = _LAWS[checks.choice("distribution", entries["distribution"], _LAWS)]
    return checks.build(law, entries, also=["distribution", *also])
