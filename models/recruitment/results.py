"""Solutions and simulations of a recruitment model. They share the fields of `RecruitmentResult`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..arrays import Floats, Json
from ..results import document, frame, json_fields
from .model import Recruitment

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class RecruitmentSeries:
    """The number of `fish` alive along a result's `times`, or its error."""

    fish: Floats

    def columns(self) -> dict[str, Floats]:
        return {"fish": self.fish}

    def to_dict(self) -> Json:
        return json_fields(self, self.columns())


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RecruitmentResult(RecruitmentSeries):
    model: Recruitment
    method: str
    times: Floats
    numerical_error: RecruitmentSeries

    def to_frame(self) -> "pd.DataFrame":
        """One row for each time."""
        return frame(self.times, self.columns())

    def to_dict(self) -> Json:
        return document(self.model, **json_fields(self, ["method", "times", "fish", "numerical_error"]))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} by {self.method}: on day {self.times[-1]:g}, {self.fish[-1]:.7g} fish>"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RecruitmentSolution(RecruitmentResult):
    """The limit of many fish. A finite stock's expected numbers lie within `allowance` of it."""

    allowance: RecruitmentSeries

    def to_dict(self) -> Json:
        return super().to_dict() | json_fields(self, ["allowance"])


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RecruitmentSimulation(RecruitmentResult):
    """Means over replicates. `standard_error` comes from the spread between them."""

    standard_error: RecruitmentSeries
    seed: int
    replicates: int

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.times, self.columns(), self.standard_error.columns())

    def to_dict(self) -> Json:
        return super().to_dict() | {"allowance": None} | json_fields(self, ["standard_error", "seed", "replicates"])
