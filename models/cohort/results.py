"""Solutions and simulations of a cohort. They share the fields of `CohortResult`."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats, Json
from ..errors import AccuracyWarning, InputError
from ..lazy import Lazy
from ..results import Histogram, document, frame, json_fields
from .model import Cohort

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class CohortSeries:
    """Series along a result's `times`, or their errors.

    Attributes
    ----------
    survival
        The share of the whole cohort that has hatched and is alive.
    mean_size, sd_size, trait_means
        Those of the living, and NaN while there are none. `trait_means` has each parameter that differs
        between fish, and ``initial_size`` and ``hatch`` if they do.
    """

    survival: Floats
    mean_size: Floats
    sd_size: Floats
    trait_means: Mapping[str, Floats]

    def columns(self) -> dict[str, Floats]:
        """Every series by one flat name, such as ``survival`` or ``trait_means.v``."""
        traits = {f"trait_means.{name}": series for name, series in self.trait_means.items()}
        return {"survival": self.survival, "mean_size": self.mean_size, "sd_size": self.sd_size, **traits}

    def to_dict(self) -> Json:
        return json_fields(self, checks.keys_of(CohortSeries))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CohortResult(CohortSeries):
    """The fate of a cohort through time.

    Attributes
    ----------
    method
        How the numbers were found.
    numerical_error
        An estimate of each number's absolute error, apart from sampling error.
    size_distribution, trait_distributions
        Among the living on the last day. A solution works them out when they are first read.
    """

    model: Cohort
    method: str
    times: Floats
    numerical_error: CohortSeries
    size_distribution: Lazy[Histogram] = Lazy()  # noqa: RUF009 (a descriptor, not a default)
    trait_distributions: Lazy[Mapping[str, Histogram]] = Lazy()  # noqa: RUF009 (a descriptor, not a default)

    def __post_init__(self) -> None:
        negative = self.mean_size < -10 * self.numerical_error.mean_size
        if negative.any():
            message = f"mean size is negative on day {self.times[np.argmax(negative)]:g}; should growth stop at size 0?"
            warnings.warn(message, AccuracyWarning, stacklevel=5)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each time."""
        return frame(self.times, self.columns())

    def to_dict(self) -> Json:
        return document(
            self.model,
            method=self.method,
            times=self.times,
            **super().to_dict(),
            numerical_error=self.numerical_error,
            size_distribution=self.size_distribution,
            trait_distributions=self.trait_distributions,
        )

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} by {self.method}: on day {self.times[-1]:g}, "
            f"survival {self.survival[-1]:.6g} and mean size {self.mean_size[-1]:.6g}>"
        )


class Population(Protocol):
    """What a solver knows about distributions. All amounts are shares of the whole cohort, or of the living
    where so named."""

    def density(self, sizes: Floats, time: float) -> Floats: ...

    def point_masses(self, time: float) -> list[tuple[float, float]]: ...

    def living_below(self, trait: str | None, values: Floats) -> tuple[Floats, float]:
        """The share of the last day's living below increasing `values` of a trait or (None) size; its error."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CohortSolution(CohortResult):
    """The expected fate of a cohort, free of sampling error."""

    _population: Population
    _spans: CohortSeries
    """How far from each mean a living fish can plausibly lie, which tells how rare fish can sway a sample."""

    def density(self, size: ArrayLike, time: float | None = None) -> Any:
        """The share of the whole cohort, per unit of size, that is alive at `size` on day `time`.

        `size` is a number or an array, and `time` defaults to the last day. The density's integral and the
        `point_masses` add up to survival.
        """
        sizes = np.asarray(size, dtype=float)
        if not np.isfinite(sizes).all():
            raise InputError("size must be finite; remove NaN and infinite values")
        ordered, positions = np.unique(sizes, return_inverse=True)
        values = self._population.density(ordered, self._day(time)) if sizes.size else ordered
        return values[positions].reshape(sizes.shape)[()]

    def point_masses(self, time: float | None = None) -> list[tuple[float, float]]:
        """Pairs (size, share of the whole cohort) for sizes that many living fish have exactly."""
        return self._population.point_masses(self._day(time))

    def _day(self, time: float | None) -> float:
        day = self.model.days if time is None else checks.number("time", time, low=0, high=self.model.days)
        return float(self.model.output_times([day])[0])


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CohortSimulation(CohortResult):
    """The fate of ``replicates * model.larvae`` simulated fish, pooled.

    Fish are independent, so `standard_error` comes from the spread between fish.
    """

    standard_error: CohortSeries
    seed: int
    replicates: int

    @property
    def larvae(self) -> int:
        """The number of fish simulated."""
        return self.replicates * self.model.larvae

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.times, self.columns(), self.standard_error.columns())

    def to_dict(self) -> Json:
        own = {
            "standard_error": self.standard_error.to_dict(),
            "seed": self.seed,
            "replicates": self.replicates,
        }
        return super().to_dict() | own
