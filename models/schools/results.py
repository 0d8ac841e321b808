"""Solutions and simulations of schools. They share the fields of `SchoolsResult`."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .. import checks
from ..arrays import Floats, Integers, Json
from ..results import document, frame, json_fields, plain
from .model import Schools

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class SchoolsSeries:
    """Series along a result's `times`, or their errors.

    Attributes
    ----------
    fish, schools
        The expected numbers, R and N.
    mean_school_size, single_share
        R/N, and the share P1 of schools that hold one fish: ratios of expected numbers.
    largest_school
        In a solution, the giant school; NaN while there is none.
    """

    fish: Floats
    schools: Floats
    mean_school_size: Floats
    single_share: Floats
    largest_school: Floats

    def columns(self) -> dict[str, Floats]:
        return {key: getattr(self, key) for key in checks.keys_of(SchoolsSeries)}

    def to_dict(self) -> Json:
        return json_fields(self, self.columns())


def per_school(amount: Floats, schools: Floats) -> Floats:
    """NaN where there are no schools."""
    return amount / np.where(schools > 0, schools, np.nan)


@dataclass(frozen=True, eq=False)
class SizeCounts:
    """Expected numbers of schools (time, bin), and the numerical error of their running totals at each time."""

    counts: Floats
    error: Floats


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SchoolsResult(SchoolsSeries):
    """Fish and schools through time. `numerical_error` includes the error of truncating the sizes."""

    model: Schools
    method: str
    times: Floats
    numerical_error: SchoolsSeries
    _find_sizes: Callable[[], SizeCounts]

    @cached_property
    def _sizes(self) -> SizeCounts:
        return self._find_sizes()

    @property
    def size_edges(self) -> Integers:
        return self.model.size_edges

    @property
    def size_distribution(self) -> Floats:
        """The expected number of schools, by time and bin; bin i holds sizes from ``size_edges[i]`` up to the next.

        A solution works it out when it is first asked for, leaves the giant school out, and has NaN for sizes
        that its method does not reach.
        """
        return self._sizes.counts

    def to_frame(self) -> "pd.DataFrame":
        """One row for each time."""
        return frame(self.times, self.columns())

    def to_dict(self) -> Json:
        keys = ["method", "times", *self.columns(), "numerical_error", "size_edges", "size_distribution"]
        return document(self.model, **json_fields(self, keys))

    def __repr__(self) -> str:
        counts = f"{self.fish[-1]:.7g} fish in {self.schools[-1]:.7g} schools"
        return f"<{type(self).__name__} by {self.method}: at t = {self.times[-1]:g}, {counts}>"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SchoolsSolution(SchoolsResult):
    """The limit of many schools.

    Attributes
    ----------
    allowance
        How far a finite stock's expected values may lie from this limit. It is of order 1/N, and infinite where
        too few schools are left for the limit to mean anything.
    giant_time
        When the giant school forms, which may be after the last time. Infinite if none does, and NaN if not known.
    valid_until
        When `method` stops holding; infinite if not before the last time.
    """

    allowance: SchoolsSeries
    giant_time: float
    valid_until: float

    def to_dict(self) -> Json:
        return super().to_dict() | json_fields(self, ["allowance", "giant_time", "valid_until"])


@dataclass(frozen=True)
class TailExponent:
    """γ in P(k) ∝ k^−γ at the last time: by maximum likelihood from `smallest_size` up, and by Powers' Appendix 2."""

    estimate: float
    standard_error: float
    smallest_size: int
    appendix_2: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SchoolsSimulation(SchoolsResult):
    """Means over replicates. `standard_error` comes from the spread between them.

    `giant_time` of a solution has no counterpart here: see `largest_school`. `tail_exponent` is None with random
    merging, which makes no power law.
    """

    standard_error: SchoolsSeries
    seed: int
    replicates: int
    tail_exponent: TailExponent | None
    _share_errors: Floats
    """Standard errors of the running shares of schools over the bins, at the last time."""

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.times, self.columns(), self.standard_error.columns())

    def to_dict(self) -> Json:
        own = json_fields(self, ["standard_error", "seed", "replicates"])
        own["tail_exponent"] = self.tail_exponent and plain(asdict(self.tail_exponent))
        return super().to_dict() | dict.fromkeys(["allowance", "giant_time", "valid_until"]) | own
