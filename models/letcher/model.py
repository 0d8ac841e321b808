"""The model of Letcher, Rice, Crowder and Rose (1996)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..errors import InputError
from ..larval.constants import constant, whole
from ..larval.model import MAX_DAYS, Larval
from .groups import Body, Energy, Factors, Food, Foraging, Predator, PreyKinds, Starvation, Vision

if TYPE_CHECKING:
    import pandas as pd

_TABLE_4 = (
    *("predator.length", "predator.density", "starvation.threshold", "food.mean_density", "factors.metabolism"),
    *("energy.assimilation_limit", "energy.ration_coefficient", "factors.search_volume", "factors.capture_success"),
    "factors.handling_time",
)
_NOT_IN_TABLE_5 = ("", "AvgPreyDen", "PredSize", "PredDen", "R_L", "n")


@dataclass(frozen=True, kw_only=True, repr=False)
class Letcher(Larval):
    """Larvae that choose among four prey, grow, starve or are eaten, in daily steps. They do not interact.

    ``yearclass show letcher-1996`` lists the constants. ``Letcher(predator={"length": 30})`` changes one.
    """

    kind: ClassVar[str] = "letcher"
    missed: ClassVar[tuple[str, ...]] = (
        "the spread of the starved and the eaten between runs",
        "the share that starves without predators, and the effect of shorter rotifers on deaths, both narrowly",
        "the second day of the starvation spike, and the number eaten a day before it",
        "the small effect of food with predators near 35 mm",
        "growth efficiency, the ration at Table 1's densities, and the length at which rotifers are dropped",
        "about half of Table 5's sensitivities, most of them narrowly but not that of survivors to CaptExp",
        "about a quarter of Table 4, above all the lack of an effect of prey density on the share eaten",
    )

    larvae: int = constant(7500, "fish", "InitNum", "paper", whole(1, 10**9))
    days: int = constant(100, "d", "", "assumed", whole(1, MAX_DAYS))
    body: Body = Body()
    prey: PreyKinds = PreyKinds()
    food: Food = Food()
    vision: Vision = Vision()
    foraging: Foraging = Foraging()
    energy: Energy = Energy()
    starvation: Starvation = Starvation()
    predator: Predator = Predator()
    factors: Factors = Factors()

    def _check_together(self) -> None:
        share, stay = self.food.patch_share, self.food.patch_stay
        if share > (1 - share) * stay:
            raise InputError(
                f"food.patch_share = {share:g} needs a food.patch_stay of at least {share / (1 - share):.4g} days"
            )
        if self.energy.digestion_cost * self.factors.metabolism >= 1:
            raise InputError("energy.digestion_cost times factors.metabolism must be below 1; lower one of them")

    @property
    def _span(self) -> tuple[int, int]:
        return 0, self.days

    @property
    def cohort_size(self) -> int:
        return self.larvae

    @property
    def starting_length(self) -> float:
        return float((self.body.starting_mass / self.body.mass_coefficient) ** (1 / self.body.mass_exponent))

    @property
    def setting(self) -> str:
        return f"{self.larvae:,} larvae, predators of {self.predator.length:g} mm"

    def study_keys(self, method: str) -> tuple[str, ...]:
        """The 48 parameters of Table 5 one at a time, and otherwise the ten variables of Table 4."""
        if method != "one-at-a-time":
            return _TABLE_4
        printed = (each for each in self.constants() if each.note.origin == "paper")
        return tuple(each.key for each in printed if each.note.symbol not in _NOT_IN_TABLE_5)

    def rates(self, lengths: ArrayLike, *, in_patch: bool = False, intake: ArrayLike | None = None) -> "pd.DataFrame":
        """A day in the life of a larva at its greatest mass, with one row for each length in mm.

        The columns are ``length`` and ``mass``; in µg a day, ``intake`` (the mean, before the cap), ``max_ration``,
        ``maintenance_ration``, ``assimilated``, ``routine_metabolism``, ``unfed_loss`` and ``growth``; the ``risk``
        of being eaten; and for each prey ``eaten.NAME`` (its part of the mean intake), ``capture.NAME`` and
        ``handling.NAME`` (seconds). Growth and assimilation are at the mean intake after the cap, or at the given
        `intake`, one for each length.
        """
        import pandas as pd

        from .rates import daily_rates

        sizes = np.array(checks.numbers("lengths", lengths, low=1e-3))
        rations = np.full_like(sizes, np.nan) if intake is None else np.array(checks.numbers("intake", intake, low=0))
        if len(rations) != len(sizes):
            raise InputError(f"there are {len(sizes)} lengths and {len(rations)} intakes; give one for each length")
        return pd.DataFrame(daily_rates(self, sizes, in_patch, rations))
