"""Solutions and simulations of Fulford's model."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats
from ..larval.results import Family, LarvalResult, LarvalSeries, LarvalSimulation, LarvalSolution
from ..larval.totals import ALIVE, LENGTHS, OWN_COLUMNS, ratio
from .model import SPECIES, Fulford

EATEN, EATEN_LENGTHS, BY_HATCH_DAY = range(OWN_COLUMNS, OWN_COLUMNS + 3)
"""The day's dead; the sum of their lengths less `starting_length`; and from here on the living by hatching day."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FulfordSeries(LarvalSeries):
    """Measures of who survives.

    Attributes
    ----------
    eaten
        Deaths so far.
    mean_size_eaten, length_gap
        The mean length of that day's dead, and that of the living less it, in mm.
    hatch_shift
        The mean hatching day of the living less that of the whole cohort. It says little until hatching has ended.
    survivors_by_hatch_day
        (time, hatching day), where the first column is day 1.
    """

    outcomes: ClassVar[tuple[str, ...]] = ("survival", "survivors", "hatch_shift", "length_gap", "mean_size")
    shown: ClassVar[tuple[str, ...]] = ("survival", "eaten", "mean_size", "length_gap", "hatch_shift")

    eaten: Floats
    mean_size_eaten: Floats
    length_gap: Floats
    hatch_shift: Floats
    survivors_by_hatch_day: Floats
    _hatched_by: Floats
    """On the last day, the share of the living that hatched on or before each day."""

    @staticmethod
    def _own_measures(model: Fulford, daily: Floats) -> dict[str, Any]:
        alive, by_day = daily[:, ALIVE], daily[:, BY_HATCH_DAY:]
        days = np.arange(1.0, by_day.shape[1] + 1)
        dead = ratio(daily[:, EATEN_LENGTHS], daily[:, EATEN])
        return {
            "eaten": np.cumsum(daily[:, EATEN]),
            "mean_size_eaten": model.starting_length + dead,
            "length_gap": ratio(daily[:, LENGTHS], alive) - dead,
            "hatch_shift": ratio((by_day * days).sum(axis=1), alive) - (model.hatched * days).sum() / model.larvae,
            "survivors_by_hatch_day": by_day,
            "_hatched_by": ratio(np.cumsum(by_day[-1]), alive[-1]),
        }


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FulfordResult(LarvalResult, FulfordSeries):
    tables: ClassVar[tuple[str, ...]] = ("vulnerability",)
    model: Fulford

    @property
    def vulnerability(self) -> dict[str, dict[str, Floats]]:
        """For each species ``predator_lengths``, ``lengths``, and the ``daily_risk`` over the two."""
        lengths, surfaces = self.model.starting_length * np.linspace(1, 4, 61), {}
        for name in SPECIES:
            species = self.model._species(name)
            predators = np.linspace(species.shortest, species.longest, 21)
            risk = replace(self.model, predator=name).rates(lengths, predators)["vulnerability"]
            surfaces[name] = {"predator_lengths": predators, "lengths": lengths, "daily_risk": risk}
        return surfaces


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FulfordSolution(FulfordResult, LarvalSolution):
    model: Fulford


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FulfordSimulation(FulfordResult, LarvalSimulation):
    model: Fulford


FAMILY = Family(FulfordSeries, FulfordSolution, FulfordSimulation)
