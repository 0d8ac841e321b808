"""The school model."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats, Integers, Json
from ..errors import InputError, blaming
from ..results import FORMAT, plain
from ..times import checked_times, even_times
from .starts import Start, first_schools, read_start

MAX_STOCK = 10**9
MAX_RATE = 1e30
MAX_EXPONENT = 10

EXPONENTS = {"di": (1, 1), "dN": (2, 1), "dR": (2, 2), "dk": (1, 2), "N": (1, 0)}
"""Each mortality as (a, b) in the total death rate m = 2μ N^a k̄^b."""


@dataclass(frozen=True, kw_only=True)
class Exponents:
    """The exponents a of the number of `schools` and b of their mean `size`, in m = 2μ N^a k̄^b.

    With a standard deviation they are drawn anew from a bivariate normal law for each event.
    """

    schools: float
    size: float
    schools_sd: float = 0
    size_sd: float = 0
    correlation: float = 0

    def __post_init__(self) -> None:
        limits = dict.fromkeys(("schools", "size"), (-MAX_EXPONENT, MAX_EXPONENT))
        limits |= {"schools_sd": (0, 1), "size_sd": (0, 1), "correlation": (-1, 1)}
        for key, (low, high) in limits.items():
            checks.settle(self, **{key: checks.number(key, getattr(self, key), low=low, high=high)})

    @property
    def random(self) -> bool:
        return bool(self.schools_sd or self.size_sd)

    def to_dict(self) -> Json:
        return dict(vars(self))


@dataclass(frozen=True, kw_only=True)
class Schools:
    """R fish in N schools of mean size k̄ = R/N, which merge while fish die (Powers 2004).

    Attributes
    ----------
    mortality
        The rate at which a school of k loses a fish: ``di`` 2μk, ``dN`` 2μNk, ``dR`` 2μRk, ``dk`` 2μk̄k or ``N`` 2μ.
        With ``general``, deaths come at the total rate given by `exponents`, and befall any fish alike.
    aggregation
        The rate at which a pair of sizes i and j merges: ``random`` 4α, or ``preferential`` 4αij.
    stock
        The number of fish at the start.
    start
        One school size; pairs (size, count); ``disaggregated`` (single fish); or ``aggregated`` (Powers' Table 2).
    until
        The last time, in the unit of the rates.
    """

    kind: ClassVar[str] = "schools"
    title: str = ""
    mortality: str
    aggregation: str
    stock: int
    start: Start
    mu: float
    alpha: float
    until: float
    exponents: Exponents | None = None

    def __post_init__(self) -> None:
        checks.text("title", self.title)
        checks.choice("mortality", self.mortality, [*EXPONENTS, "general"])
        checks.choice("aggregation", self.aggregation, ("preferential", "random"))
        checks.settle(
            self,
            stock=checks.whole("stock", self.stock, low=1, high=MAX_STOCK),
            start=read_start(self.start),
            mu=checks.number("mu", self.mu, low=0, high=MAX_RATE),
            alpha=checks.number("alpha", self.alpha, low=0, high=MAX_RATE),
            until=checks.positive("until", self.until, high=MAX_RATE),
        )
        if (self.mortality == "general") != (self.exponents is not None):
            raise InputError(
                'mortality = "general" and exponents go together; give both, '
                "as in exponents = { schools = 2, size = 1.5 }, or neither"
            )
        if not isinstance(self.exponents, Exponents | None):
            entries = checks.table("exponents", self.exponents)
            with blaming("exponents"):
                checks.settle(self, exponents=checks.build(Exponents, entries))
        first_schools(self.start, self.stock)  # refuses a start that does not fit the stock

    @cached_property
    def _start(self) -> tuple[tuple[int, int], ...]:
        return tuple(first_schools(self.start, self.stock).items())

    @property
    def sizes(self) -> Integers:
        """The sizes of school at the start, increasing."""
        return np.array([size for size, _ in self._start], dtype=np.int64)

    @property
    def counts(self) -> Integers:
        """The number of schools of each of `sizes`."""
        return np.array([count for _, count in self._start], dtype=np.int64)

    @property
    def first_schools(self) -> int:
        return int(self.counts.sum())

    @property
    def preferential(self) -> bool:
        return self.aggregation == "preferential"

    @property
    def per_fish(self) -> bool:
        """Whether all fish run the same risk, whatever their school."""
        return self.mortality != "N"

    @property
    def powers(self) -> Exponents:
        """The exponents of any mortality."""
        return self.exponents or Exponents(schools=EXPONENTS[self.mortality][0], size=EXPONENTS[self.mortality][1])

    @property
    def size_edges(self) -> Integers:
        """Bins of school size: one for each size up to 32, and then eight for each doubling."""
        wide = np.ceil(2 ** (np.arange(40, 8 * math.log2(self.stock + 1) + 2) / 8))
        edges = np.unique(np.append(np.arange(1, 34), wide)).astype(np.int64)
        return edges[: np.searchsorted(edges, self.stock, side="right") + 1]

    def output_times(self, times: ArrayLike | None = None) -> Floats:
        """The times to report: evenly spaced ones, or the given ones. They always end at `until`."""
        return even_times(self.until) if times is None else checked_times(times, self.until)

    def to_dict(self) -> Json:
        """The model as the keys of a model file. `load` reads it back."""
        entries = {key: plain(getattr(self, key)) for key in checks.keys_of(self) if getattr(self, key) is not None}
        return {"format": FORMAT, "kind": self.kind, **entries}
