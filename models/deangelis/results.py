"""Solutions and simulations of DeAngelis' model."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Floats
from ..larval.results import Family, LarvalResult, LarvalSeries, LarvalSimulation, LarvalSolution
from ..larval.totals import ALIVE, OWN_COLUMNS, ratio
from .model import DeAngelis

STARVED, STARVED_LENGTHS, SIZE_DEPENDENT, SIZE_INDEPENDENT, ZOOPLANKTON, BENTHOS, COLUMNS = range(
    OWN_COLUMNS, OWN_COLUMNS + 7
)
_EARLY_POINTS = 4


class Line(NamedTuple):
    """The least-squares line through survivors on the days from `first` to `last`. It passes (`centre`, `mean`)."""

    first: float = math.nan
    last: float = math.nan
    centre: float = math.nan
    mean: float = math.nan
    slope: float = math.nan

    @classmethod
    def through(cls, days: Floats, numbers: Floats) -> "Line":
        if len(days) < 2:
            return cls()
        offsets = days - days.mean()
        slope = offsets @ (numbers - numbers.mean()) / (offsets @ offsets)
        return cls(*map(float, (days[0], days[-1], days.mean(), numbers.mean(), slope)))

    def at(self, day: float) -> float:
        return self.mean + self.slope * (day - self.centre)

    @property
    def mortality(self) -> float:
        return -self.slope / self.mean + 0.0 if self.mean > 0 else math.nan


def phase_lines(model: DeAngelis, survivors: Floats) -> tuple[Line, Line]:
    """The lines of the crash and of the slow decline after it, from the survivors on every day."""
    days = model.output_times()
    early, late = np.flatnonzero(np.isin(days, model.critical_time.early_days)), days >= model.critical_time.late_from
    windows = (early[start : start + _EARLY_POINTS] for start in range(len(early) - _EARLY_POINTS + 1))
    lines = (Line.through(days[rows], survivors[rows]) for rows in windows)
    return min(lines, key=lambda line: line.slope, default=Line()), Line.through(days[late], survivors[late])


def _critical_time(model: DeAngelis, early: Line, late: Line) -> float:
    """There is none without a crash: the early line must fall over twice as fast, and meet the late one in season."""
    if not early.slope < 2 * min(late.slope, 0):
        return math.nan
    crossing = early.centre + (late.at(early.centre) - early.mean) / (early.slope - late.slope)
    return crossing - model.mean_swim_up if early.first <= crossing <= model.last_day else math.nan


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class DeAngelisSeries(LarvalSeries):
    """Measures of the bass and their prey.

    Attributes
    ----------
    starved, size_dependent_deaths, size_independent_deaths
        Deaths so far, by cause. `mean_size_starved` is of all that have starved so far.
    zooplankton, benthos
        Dry biomass, in mg/m³ and mg/m².
    survivors_at_census
        On the model's ``census_day``; NaN if that is outside the run.
    critical_time, early_mortality, late_mortality
        Of the two lines in the paper's Fig. 5: the days from mean swim-up until they cross, or NaN if there is no
        crash; and minus each slope over its mean survivors, per day.
    """

    outcomes: ClassVar[tuple[str, ...]] = (
        *("survivors", "survivors_at_census", "critical_time", "early_mortality", "late_mortality"),
        *("survival", "starved", "mean_size"),
    )
    shown: ClassVar[tuple[str, ...]] = ("survivors", "starved", "mean_size", "sd_size", "zooplankton")

    starved: Floats
    size_dependent_deaths: Floats
    size_independent_deaths: Floats
    mean_size_starved: Floats
    zooplankton: Floats
    benthos: Floats
    survivors_at_census: float
    critical_time: float
    early_mortality: float
    late_mortality: float

    @staticmethod
    def _own_measures(model: DeAngelis, daily: Floats) -> dict[str, Any]:
        so_far, census = np.cumsum(daily, axis=0), model.census_day - model.swim_up.first_day
        early, late = phase_lines(model, daily[:, ALIVE])
        return {
            "starved": so_far[:, STARVED],
            "size_dependent_deaths": so_far[:, SIZE_DEPENDENT],
            "size_independent_deaths": so_far[:, SIZE_INDEPENDENT],
            "mean_size_starved": ratio(so_far[:, STARVED_LENGTHS], so_far[:, STARVED]),
            "zooplankton": daily[:, ZOOPLANKTON],
            "benthos": daily[:, BENTHOS],
            "survivors_at_census": float(daily[census, ALIVE]) if 0 <= census < len(daily) else math.nan,
            "critical_time": _critical_time(model, early, late),
            "early_mortality": early.mortality,
            "late_mortality": late.mortality,
        }


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class DeAngelisResult(LarvalResult, DeAngelisSeries):
    model: DeAngelis


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class DeAngelisSolution(DeAngelisResult, LarvalSolution):
    """The limit of many model fish, each of which meets the mean number of prey."""

    model: DeAngelis


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class DeAngelisSimulation(DeAngelisResult, LarvalSimulation):
    model: DeAngelis


FAMILY = Family(DeAngelisSeries, DeAngelisSolution, DeAngelisSimulation)
