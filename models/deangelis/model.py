"""The model of DeAngelis, Shuter, Ridgway and Scheffer (1993)."""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..larval.constants import constant, whole
from ..larval.model import MAX_DAYS, Larval
from .groups import (
    DAY,
    Benthos,
    Body,
    CriticalTime,
    Energy,
    Foraging,
    Lake,
    Mortality,
    Prey,
    Starvation,
    SwimUp,
    Vision,
    Zooplankton,
)

MAX_MODEL_FISH = 10**6
_FASTEST_REGROWTH = 2.0


@dataclass(frozen=True, kw_only=True, repr=False)
class DeAngelis(Larval):
    """Smallmouth bass from swim-up to autumn. They share a pool of prey, so their numbers decide who starves.

    ``yearclass show deangelis-1993`` lists the constants. ``DeAngelis(eggs=900_000)`` changes one.
    """

    kind: ClassVar[str] = "deangelis"
    missed: ClassVar[tuple[str, ...]] = (
        "the fall in numbers before swim-up ends",
        "the steepest days of the crash, which come three to five days late",
        "the recovery of zooplankton, and the survivors' renewed growth and turn to the benthos",
        "the lack of starvation with few eggs",
        "a late mortality that is the same for few eggs as for many",
        "any effect of size-dependent mortality on the July peak, and how far faster regrowth flattens it",
        "with one-day swim-up, the plateaus and the higher survival",
        "with k = 0.04 the misses differ, and include the autumn plateau, the causes of death and the critical times",
    )

    eggs: int = constant(300_000, "eggs", "E", "option", whole(1, 10**15), "the paper has 50,000 to 2,000,000")
    model_fish: int = constant(600, "fish", "M", "paper", whole(2, MAX_MODEL_FISH), "the dead are replaced by copies")
    census_day: int = constant(201, "day of year", "", "paper", DAY, "20 July")
    last_day: int = constant(305, "day of year", "", "paper", DAY, "1 November")
    swim_up: SwimUp = SwimUp()
    lake: Lake = Lake()
    zooplankton: Zooplankton = Zooplankton()
    benthos: Benthos = Benthos()
    prey: Prey = Prey()
    vision: Vision = Vision()
    foraging: Foraging = Foraging()
    body: Body = Body()
    energy: Energy = Energy()
    starvation: Starvation = Starvation()
    mortality: Mortality = Mortality()
    critical_time: CriticalTime = CriticalTime()

    def _check_together(self) -> None:
        first, days = self.swim_up.first_day, self.last_day - self.swim_up.first_day + 1
        if not 1 <= days <= MAX_DAYS:
            raise InputError(f"last_day must lie from swim_up.first_day, {first}, to {first + MAX_DAYS - 1}")
        if not sum(self.swim_up.shares):
            raise InputError("swim_up.shares are all 0; give at least one day a share")
        if self.swim_up.shortest > self.swim_up.longest:
            raise InputError(f"swim_up.shortest must be at most swim_up.longest, {self.swim_up.longest:g}")
        if 0 < len(self.lake.temperatures) < days:
            raise InputError(
                f"lake.temperatures holds {len(self.lake.temperatures)} values; give one for each of the "
                f"{days} days from {first} to {self.last_day}"
            )
        if any(early >= late for early, late in pairwise(self.critical_time.early_days)):
            raise InputError("critical_time.early_days must increase; sort them")
        if self._usable_share < 0:
            raise InputError("energy.egestion, digestion_cost and excretion take more than all food; lower them")
        fastest = self._regrowth(np.array(self.zooplankton.weights + self.benthos.weights)).max()
        if fastest > _FASTEST_REGROWTH:
            raise InputError(
                f"prey would regrow at {fastest:.3g} a day, and daily logistic steps are unstable above "
                f"{_FASTEST_REGROWTH:g}; lower prey.regrowth_factor or prey.regrowth_slope"
            )

    @property
    def _span(self) -> tuple[int, int]:
        return self.swim_up.first_day, self.last_day

    @property
    def cohort_size(self) -> int:
        return self.eggs

    @property
    def simulated_fish(self) -> int:
        return self.model_fish

    @property
    def starting_length(self) -> float:
        return (self.swim_up.shortest + self.swim_up.longest) / 2

    @property
    def _shares(self) -> Floats:
        return np.asarray(np.divide(self.swim_up.shares, sum(self.swim_up.shares)))

    @property
    def mean_swim_up(self) -> float:
        """The day of the year from which the critical time is counted."""
        return self.swim_up.first_day + float(np.average(range(len(self.swim_up.shares)), weights=self.swim_up.shares))

    @property
    def _usable_share(self) -> float:
        return (1 - self.energy.egestion) * (1 - self.energy.digestion_cost) - self.energy.excretion

    def _regrowth(self, weights: Floats) -> Floats:
        prey = self.prey
        yearly = prey.regrowth_factor * 10 ** (prey.regrowth_intercept + prey.regrowth_slope * prey.season_temperature)
        return np.asarray(yearly * weights**prey.regrowth_exponent / 365)

    @property
    def setting(self) -> str:
        return f"{self.eggs:,} eggs, k = {self.mortality.length_decay:g}"

    def study_keys(self, method: str) -> tuple[str, ...]:
        """The eggs, the five calibrated constants, and those of mortality."""
        calibrated = (each.key for each in self.constants() if each.note.origin == "calibrated")
        return ("eggs", *calibrated, *(f"mortality.{name}" for name in vars(self.mortality)))
