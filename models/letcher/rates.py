"""A larva's rates against its length, as tables."""

import math

import numpy as np

from ..arrays import Floats
from ..jit import kernel
from . import rules as day
from .model import Letcher
from .rules import CAPTURE, CAUGHT, HANDLING, KINDS, Rules

_WHOLE = ("intake", "max_ration", "maintenance_ration", "assimilated", "routine_metabolism", "unfed_loss", "growth")


def daily_rates(model: Letcher, lengths: Floats, in_patch: bool, intakes: Floats) -> dict[str, Floats]:
    """The columns of `Letcher.rates`. Where an intake is NaN, the larva's own is used."""
    rules = day.rules_of(model)
    masses = model.body.mass_coefficient * lengths**model.body.mass_exponent
    whole, by_prey = np.zeros((len(_WHOLE) + 1, len(lengths))), np.zeros((3, KINDS, len(lengths)))
    _fill(rules, lengths, masses, intakes, rules.food[bool(in_patch)], day.new_table(), whole, by_prey)
    names = [f"{quantity}.{prey}" for quantity in ("eaten", "capture", "handling") for prey in vars(model.prey)]
    columns = zip([*_WHOLE, "risk", *names], [*whole, *by_prey.reshape(len(names), -1)], strict=True)
    return {"length": lengths, "mass": masses, **dict(columns)}


@kernel
def _fill(
    rules: Rules, lengths: Floats, masses: Floats, intakes: Floats, food: float,
    table: Floats, whole: Floats, by_prey: Floats,
) -> None:  # fmt: skip
    for at in range(len(lengths)):
        length, mass, mean = lengths[at], masses[at], 0.0
        day.prepare(rules, length, table)
        time = day.choose_diet(rules, mass, food, table)
        for kind in range(KINDS):
            by_prey[0, kind, at] = rules.prey_mass[kind] * table[CAUGHT, kind] / time
            by_prey[1, kind, at] = table[CAPTURE, kind]
            by_prey[2, kind, at] = table[HANDLING, kind]
            mean += by_prey[0, kind, at]
        most, efficiency = day.max_ration(rules, mass), day.assimilation(rules, mass)
        assimilated = efficiency * (min(mean, most) if math.isnan(intakes[at]) else intakes[at])
        upkeep, loss = day.maintenance(rules, mass), mass * day.unfed_share(rules, length)
        routine, gain = day.routine_metabolism(rules, mass), day.growth(rules, assimilated, upkeep, loss)
        row = (mean, most, upkeep / efficiency, assimilated, routine, loss, gain, day.risk(rules, length))
        for column in range(len(row)):
            whole[column, at] = row[column]
