"""What cannot be right as printed in our copy."""

import math
from collections.abc import Sequence

import pandas as pd

from ...models.larval.biology import SECONDS_PER_DAY
from ..jobs import Effort, Job
from ..paper import Check, Erratum
from .claims import HALF, last_day_unstarved
from .runs import BASELINE, LARVAE, RATES, Rates, by_ration, cohort, percent, solved

_LENGTH = 4
_EXACT = 1e-6
_IDENTITY = "It is an identity, so only rounding is allowed."
_PER_LITRE = Job(solved, ("predator.density", 1e-18), ("days", 6))
_UNFED = Job(by_ration, _LENGTH, "maintenance_ration", (0.0,))
_NEARLY_FED = Job(by_ration, _LENGTH, "maintenance_ration", (1 - 1e-9,))


def _from_half(eaten: float) -> Check:
    return Check("the percentage eaten before any starve, less 50", percent(eaten) - 50, HALF.high - 50)


def _density_unit(cohorts: Sequence[pd.DataFrame]) -> tuple[Check, Check]:
    per_litre, nominal = cohorts
    day = last_day_unstarved(nominal)
    return _from_half(per_litre.eaten[day]), _from_half(nominal.eaten[day])


def _encounter_rate(found: tuple[pd.DataFrame, Rates]) -> tuple[Check, Check]:
    """The printed form is given its best chance: each encounter kills."""
    nominal, rates = found
    model, length, day = cohort(), rates.outside.length[0], last_day_unstarved(nominal)
    predator, larval_speed = model.predator, model.body.speed_coefficient * length**model.body.speed_exponent
    speed = predator.speed * predator.length
    radius = predator.reaction_time * speed + predator.larval_reach * length
    rate = math.pi * radius**2 * (larval_speed**2 * 3 * speed**2) / (3 * speed) * predator.density**2
    encounters = rate * SECONDS_PER_DAY * model.foraging.daylight * day
    return _from_half(-LARVAE * math.expm1(-encounters)), _from_half(nominal.eaten[day])


def _intercept(rates: pd.DataFrame) -> tuple[Check, Check]:
    larva, starvation = rates.iloc[0], cohort().starvation
    loss = (1 - starvation.threshold ** (1 / (starvation.days_per_length * larva.length))) * larva.mass
    upkeep = larva.maintenance_ration
    printed = loss * upkeep * -math.expm1(-math.log(upkeep / loss) * larva.ration / upkeep)
    what = "the relative gap to (1 − β)W without food"
    return Check(what, printed / loss - 1, _EXACT), Check(what, larva.cost / loss - 1, _EXACT)


def _decay(rates: pd.DataFrame) -> tuple[Check, Check]:
    """Eq. 27 needs only exp(−c), which is the argument of the printed logarithm and exists though c does not."""
    larva = rates.iloc[0]
    upkeep, loss = larva.assimilated, larva.unfed_loss
    printed = loss + upkeep * (1 - ((upkeep - loss) / upkeep - 1))
    what = "the relative gap between eq. 27 and the intake, at maintenance"
    return Check(what, printed / upkeep - 1, _EXACT), Check(what, larva.cost / upkeep - 1, _EXACT)


def balances(_: Effort) -> tuple[float, float, float]:
    """Growth over intake at the printed ration, by eq. 16 as printed and by our model; and at the corrected ration."""
    model = cohort()
    larva, digestion = model.rates([_LENGTH], intake=[1]).iloc[0], model.energy.digestion_cost
    efficiency = larva.assimilated
    cost = larva.routine_metabolism * (1 + (model.energy.activity_factor - 1) * model.foraging.daylight)
    rations = [cost / (1 - digestion * efficiency), cost / ((1 - digestion) * efficiency)]
    printed, corrected = model.rates([_LENGTH] * 2, intake=rations).growth / rations
    return efficiency - digestion - cost / rations[0], printed, corrected


def _maintenance(growths: Sequence[float]) -> tuple[Check, Check]:
    *printed, corrected = growths
    what = "growth over intake, at that ration"
    return Check(what, min(printed, key=abs), _EXACT), Check(what, corrected, _EXACT)


_HALF = 'The paper has "about half" eaten by then, and the limit keeps to what is nearer a half than a third.'
_EARLY = "So few have grown by then that the calibrated patches hardly matter."

ERRATA = [
    Erratum(
        place="Table 2",
        what="the unit of predator density",
        printed="per litre",
        corrected="per mm³, as in the text",
        method="The solution with each unit.",
        why=_HALF,
        needs=[_PER_LITRE, BASELINE],
        evidence=_density_unit,
        note=_EARLY,
    ),
    Erratum(
        place="Eq. 20",
        what="encounters with predators",
        printed="(SS² · 3v²)/(3v) · PredDen²",
        corrected="(SS² + 3v²)/(3v) · PredDen",
        method="The printed rate at hatching, as if each encounter killed; and the solution.",
        why=_HALF,
        needs=[BASELINE, RATES],
        evidence=_encounter_rate,
        note="The corrected form is Gerritsen and Strickler's, whom the paper cites, and alone has the units of a "
        f"rate. The check is of the two changes together. {_EARLY}",
    ),
    Erratum(
        place="Eq. 27",
        what="metabolism below maintenance",
        printed="(1 − β)W · Maint · (1 − exp(−cI/Maint))",
        corrected="(1 − β)W + Maint · (1 − exp(−cI/Maint))",
        method=f"An unfed larva of {_LENGTH} mm must lose the (1 − β)W that the appendix gives as the intercept.",
        why=_IDENTITY,
        needs=_UNFED,
        evidence=_intercept,
    ),
    Erratum(
        place="Eq. 28",
        what="the denominator of the maintenance ration",
        printed="1 − SDA · AE",
        corrected="(1 − SDA) · AE",
        method=f"A larva of {_LENGTH} mm must keep its mass on that ration. The printed form is tried with SDA "
        "charged on all food and on assimilated food, and the better result is shown.",
        why=_IDENTITY,
        needs=Job(balances),
        evidence=_maintenance,
        note="AE − SDA would also balance, with SDA charged on all food as in eq. 16. Table 5 decided between them.",
    ),
    Erratum(
        place="Eq. 29",
        what="the constant c",
        printed="−ln((Maint − (1 − β)W)/Maint − 1)",
        corrected="−ln((1 − β)W/Maint)",
        method=f"For a larva of {_LENGTH} mm, eq. 27 must meet the intake at maintenance. The printed logarithm is "
        "of a negative number, which we use as exp(−c).",
        why=_IDENTITY,
        needs=_NEARLY_FED,
        evidence=_decay,
    ),
]
