"""Solutions and simulations of Letcher's model."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats
from ..larval.results import Family, LarvalResult, LarvalSeries, LarvalSimulation, LarvalSolution
from ..larval.totals import OWN_COLUMNS, ratio
from .model import Letcher

STARVED, EATEN, COLUMNS = range(OWN_COLUMNS, OWN_COLUMNS + 3)
"""The day's deaths."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LetcherSeries(LarvalSeries):
    """Deaths by cause, in all so far and on each day. `share_eaten` is of all that died by the last day."""

    outcomes: ClassVar[tuple[str, ...]] = ("survivors", "starved", "eaten", "share_eaten", "survival", "mean_size")
    shown: ClassVar[tuple[str, ...]] = ("survivors", "starved", "eaten", "mean_size", "sd_size")

    starved: Floats
    eaten: Floats
    starved_per_day: Floats
    eaten_per_day: Floats
    share_eaten: float

    @staticmethod
    def _own_measures(model: Letcher, daily: Floats) -> dict[str, Any]:
        starved, eaten = np.cumsum(daily[:, STARVED]), np.cumsum(daily[:, EATEN])
        return {
            "starved": starved,
            "eaten": eaten,
            "starved_per_day": daily[:, STARVED],
            "eaten_per_day": daily[:, EATEN],
            "share_eaten": float(ratio(eaten[-1], eaten[-1] + starved[-1])),
        }


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LetcherResult(LarvalResult, LetcherSeries):
    tables: ClassVar[tuple[str, ...]] = ("diet",)
    model: Letcher

    @property
    def diet(self) -> dict[str, Any]:
        """At each of ``lengths``, the mean µg a day of each prey before the cap, ``outside`` and ``inside`` patches."""
        from .rates import daily_rates

        lengths = self.model.starting_length * np.linspace(1, 8, 141)
        diet: dict[str, Any] = {"lengths": lengths}
        for habitat in ("outside", "inside"):
            rates = daily_rates(self.model, lengths, habitat == "inside", np.full_like(lengths, np.nan))
            diet[habitat] = {prey: rates[f"eaten.{prey}"] for prey in vars(self.model.prey)}
        return diet


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LetcherSolution(LetcherResult, LarvalSolution):
    model: Letcher


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LetcherSimulation(LetcherResult, LarvalSimulation):
    model: Letcher


FAMILY = Family(LetcherSeries, LetcherSolution, LetcherSimulation)
