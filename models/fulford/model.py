"""The model of Fulford, Rice, Miller and Binkowski (2006)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats, Integers
from ..errors import InputError
from ..larval.constants import between, constant, one_of, whole
from ..larval.model import Larval
from .groups import DAY, Attack, Encounters, Growth, Hatching, Pulse, Species

SPECIES = ("alewife", "white-perch", "yellow-perch")
CONTROL = "control"
_LONGEST = 10_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Fulford(Larval):
    """Yellow perch larvae that hatch over weeks, grow, and meet one species of predator. All meet the same fish.

    ``yearclass show fulford-2006`` lists the constants. ``Fulford(growth={"mean": 0.02})`` changes one.
    """

    kind: ClassVar[str] = "fulford"
    missed: ClassVar[tuple[str, ...]] = (
        "the timing of the worst pulse and of the recovery after it, and the shifts in hatching from later pulses",
        "the length gap at 2% growth and the day on which it turns positive, and its size at 4%",
        "how vulnerability and survival differ between species, since our copy lacks Table 1",
        "the levelling of capture by perch at length ratios of 12-14, and of vulnerability to perch of 160 mm",
        "any survival at all without the calibrated constants",
    )

    predator: str = constant(
        "alewife", "", "", "option", one_of(*SPECIES, CONTROL), "alewife, white-perch, yellow-perch or control"
    )
    larvae: int = constant(10_000, "fish", "N", "paper", whole(1, 10**7))
    days: int = constant(45, "d", "", "paper", DAY)
    control_hazard: float = constant(0.1338, "1/d", "m", "calibrated", between(0, 1000), "the same at every length")
    hatching: Hatching = Hatching()
    growth: Growth = Growth()
    encounters: Encounters = Encounters()
    pulse: Pulse = Pulse()
    alewife: Species = Species(attack=Attack(curve="linear"))
    white_perch: Species = Species(attack=Attack(intercept=8.3, slope=0.44))
    yellow_perch: Species = Species(attack=Attack(intercept=19.4, slope=0.09))

    def _check_together(self) -> None:
        if self.hatching.shares and not sum(self.hatching.shares):
            raise InputError("hatching.shares are all 0; give at least one day a share")
        if self.hatching.sd_length > self.hatching.mean_length / 4:
            raise InputError("hatching.sd_length must be at most a quarter of hatching.mean_length; lower it")
        if self.hatching.mean_length * (1 + self.growth.mean) ** (self.days - 1) > _LONGEST:
            raise InputError(f"larvae would grow past {_LONGEST // 1000} m; lower growth.mean (0.04 is 4%) or days")
        for name in SPECIES:
            key, species = name.replace("-", "_"), self._species(name)
            if species.shortest > species.longest:
                raise InputError(f"{key}.shortest must be at most {key}.longest, {species.longest:g}")
            if species.capture.curve == "logistic" and not (species.capture.intercept or species.capture.slope):
                raise InputError(
                    f"the logistic curve has no published values; set {key}.capture.intercept and "
                    f"{key}.capture.slope, for example from 'yearclass fit-capture'"
                )

    @property
    def _span(self) -> tuple[int, int]:
        return 0, self.days

    @property
    def cohort_size(self) -> int:
        return self.larvae

    @property
    def starting_length(self) -> float:
        return self.hatching.mean_length

    @property
    def hatched(self) -> Integers:
        """The larvae that hatch on each day from day 1, rounded by largest remainder. Ties go to the earlier day."""
        hatching = self.hatching
        squares = ((np.arange(1, hatching.days + 1) - hatching.peak) / hatching.sd) ** 2
        weights = np.array(hatching.shares) if hatching.shares else np.exp((squares.min() - squares) / 2)
        exact = self.larvae * (weights / weights.sum())
        counts: Integers = np.floor(exact).astype(np.int64)
        counts[np.argsort(counts - exact, kind="stable")[: self.larvae - counts.sum()]] += 1
        return counts

    def _species(self, name: str) -> Species:
        species: Species = getattr(self, name.replace("-", "_"))
        return species

    @property
    def setting(self) -> str:
        first, last = self.pulse.first_day, min(self.pulse.first_day + self.pulse.days - 1, self.days)
        pulse = "" if (first, last) == (1, self.days) else f" on days {first}-{last}" if first <= last else " on no day"
        return f"{self.predator.replace('-', ' ')}{pulse}, growth {100 * self.growth.mean:g}%"

    def study_keys(self, method: str) -> tuple[str, ...]:
        """Those of hatching, growth and the predator in use."""
        cohort = ("growth.mean", "hatching.mean_length", *(() if self.hatching.shares else ("hatching.peak",)))
        if self.predator == CONTROL:
            return (*cohort, "control_hazard")
        species = self._species(self.predator)
        attack = ["intercept", "slope"] if species.attack.curve == "linear" else ["chance"]
        capture = ["offset", "scale", "exponent"] if species.capture.curve == "miller" else ["intercept", "slope"]
        own = ["shortest", "longest", *(f"attack.{key}" for key in attack), *(f"capture.{key}" for key in capture)]
        return (*cohort, "encounters.factor", *(f"{self.predator.replace('-', '_')}.{key}" for key in own))

    def rates(self, lengths: ArrayLike, predator_lengths: ArrayLike) -> dict[str, Floats]:
        """Arrays (predator length, larval length) for the model's predator. Lengths are in mm.

        They are the daily ``encounters`` with one predator; the chances of ``attack`` and ``capture``; and
        ``vulnerability``, the daily chance of being eaten if all the predators had that length.
        """
        from .rules import rates, rules_of

        if self.predator == CONTROL:
            raise InputError(f"the control has no predators; set predator to one of {', '.join(SPECIES)}")
        larvae = np.array(checks.numbers("lengths", lengths, low=1e-3))
        predators = np.array(checks.numbers("predator_lengths", predator_lengths, low=1e-3))
        if len(larvae) * len(predators) > 10**7:
            raise InputError("lengths and predator_lengths make over 10^7 pairs; give fewer")
        met, attack, capture = rates(rules_of(self), *np.broadcast_arrays(predators[:, None], larvae))
        vulnerability = -np.expm1(-self.encounters.predators * met * attack * capture)
        return {"encounters": met, "attack": attack, "capture": capture, "vulnerability": vulnerability}
