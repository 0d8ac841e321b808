"""What the results of all larval models share."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from ..arrays import Floats, Json
from ..results import Histogram, document, frame, json_fields
from .model import Larval
from .totals import ALIVE, LENGTHS, SIZE_EDGES, SQUARES, Totals, ratio

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LarvalSeries:
    """What is measured of a cohort, or the errors of that. Arrays lie along a result's `times`.

    Attributes
    ----------
    survivors, survival
        The fish that have hatched and are alive: their number, and their share of the whole cohort.
    mean_size, sd_size
        Of the length of the living, in mm.
    """

    outcomes: ClassVar[tuple[str, ...]]
    """The final numbers that parameter studies compare."""
    shown: ClassVar[tuple[str, ...]]
    """The series that a printed table has room for."""

    survival: Floats
    survivors: Floats
    mean_size: Floats
    sd_size: Floats
    _sizes_below: Floats
    """On the last day, the share of the living below each bin's upper edge."""

    @classmethod
    def of(cls, model: Any, totals: Totals) -> Self:
        """The measures of the mean run, on every day."""
        alive = totals.daily[:, ALIVE]
        gain = ratio(totals.daily[:, LENGTHS], alive)
        return cls(
            survival=alive / model.cohort_size,
            survivors=alive,
            mean_size=model.starting_length + gain,
            sd_size=np.sqrt((ratio(totals.daily[:, SQUARES], alive) - gain**2).clip(0)),
            _sizes_below=ratio(np.cumsum(totals.sizes), totals.sizes.sum()),
            **cls._own_measures(model, totals.daily),
        )

    @staticmethod
    def _own_measures(model: Any, daily: Floats) -> dict[str, Any]:
        raise NotImplementedError

    def measures(self) -> dict[str, Any]:
        """Every field of the series class that this is, or that this result extends."""
        series = next(cls for cls in type(self).__mro__ if "outcomes" in vars(cls))
        return {member.name: getattr(self, member.name) for member in fields(series)}

    def _public(self) -> dict[str, Any]:
        return {name: value for name, value in self.measures().items() if not name.startswith("_")}

    def columns(self) -> dict[str, Floats]:
        return {name: value for name, value in self._public().items() if np.ndim(value) == 1}

    def scalars(self) -> dict[str, float]:
        return {name: float(value) for name, value in self._public().items() if not np.ndim(value)}

    def on_days(self, model: Larval, times: Floats) -> Self:
        """Measures of every day, cut down to these."""
        rows = times - model.output_times()[0]
        cut = {name: value[rows.astype(int)] for name, value in self._public().items() if np.ndim(value)}
        return type(self)(**self.measures() | cut)

    @classmethod
    def combined(cls, function: Callable[[Floats], Any], many: "list[Self]") -> Self:
        """`function` of each measure's values, stacked along a first axis."""
        tables = [each.measures() for each in many]
        results = {name: function(np.array([table[name] for table in tables])) for name in tables[0]}
        return cls(**{name: value if np.ndim(value) else float(value) for name, value in results.items()})  # type: ignore[arg-type]

    def to_dict(self) -> Json:
        return json_fields(self, self._public())


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LarvalResult(LarvalSeries):
    tables: ClassVar[tuple[str, ...]] = ()
    """Properties that belong in the JSON."""

    model: Larval
    method: str
    times: Floats
    numerical_error: LarvalSeries

    @property
    def size_distribution(self) -> Histogram:
        """Of the living, on the last day."""
        shares = np.diff(self._sizes_below, prepend=0)
        filled = np.flatnonzero(shares > 1e-12)
        if not len(filled):
            return Histogram(np.empty(0), np.empty(0))
        error = float(np.nanmax(self.numerical_error._sizes_below, initial=0))
        return Histogram(SIZE_EDGES[filled[0] : filled[-1] + 2], shares[filled[0] : filled[-1] + 1], error)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each day."""
        return frame(self.times, self.columns())

    def to_dict(self) -> Json:
        names = ["method", "times", *self._public(), "size_distribution", *self.tables, "numerical_error"]
        return document(self.model, **json_fields(self, names))

    def __repr__(self) -> str:
        end = f"on day {self.times[-1]:g}, {self.survivors[-1]:.6g} of {self.model.cohort_size:,} survive"
        return f"<{type(self).__name__} by {self.method}: {end}>"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LarvalSolution(LarvalResult):
    """Expected values. `numerical_error` is how far they move when the grid is refined."""

    _longest: Floats
    """Along `times`, a length that no fish is likely to exceed."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LarvalSimulation(LarvalResult):
    """Measures of the mean replicate. `standard_error` comes from the spread between batches of replicates."""

    standard_error: LarvalSeries
    seed: int
    replicates: int
    _batches: int

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.times, self.columns(), self.standard_error.columns())

    def to_dict(self) -> Json:
        return super().to_dict() | json_fields(self, ["standard_error", "seed", "replicates"])


class Family(NamedTuple):
    """The classes of one model's results."""

    series: type[LarvalSeries]
    solution: type[LarvalSolution]
    simulation: type[LarvalSimulation]
