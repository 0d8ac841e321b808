"""Letcher's larvae, one life after another."""

import math

import numpy as np

from ..models.arrays import Flags, Floats
from ..models.jit import inner, kernel
from ..models.larval.compiled import add_living, size_bin
from ..models.larval.totals import Totals
from ..models.letcher import rules as day
from ..models.letcher.model import Letcher
from ..models.letcher.results import COLUMNS, EATEN, STARVED
from ..models.letcher.rules import CAUGHT, KINDS, MAX_MASS, Rules
from .counts import poisson


def run_batch(model: Letcher, runs: int, random: np.random.Generator, stop: Flags) -> Totals:
    totals, spread = Totals.empty(model.days + 1, COLUMNS), math.sqrt(math.log1p(model.body.starting_cv**2))
    start = (model.body.starting_mass, spread)
    _lives(day.rules_of(model), runs * model.larvae, start, day.new_table(), *totals, random, stop)
    return totals


@kernel
def _lives(
    rules: Rules, larvae: int, start: tuple[float, float], table: Floats, daily: Floats, sizes: Floats,
    random: np.random.Generator, stop: Flags,
) -> None:  # fmt: skip
    mass, spread = start
    length, risk = rules.starting_length, day.risk(rules, rules.starting_length)
    for _ in range(larvae):
        if stop[0]:
            return
        if spread:
            mass = start[0] * math.exp(spread * (random.standard_normal() - spread / 2))
            length = day.length_at(rules, mass)
            risk = day.risk(rules, length)
        _life(rules, mass, length, risk, table, daily, sizes, random)


@inner
def _life(
    rules: Rules, mass: float, length: float, risk: float, table: Floats, daily: Floats, sizes: Floats,
    random: np.random.Generator,
) -> None:  # fmt: skip
    """What depends on length alone is worked out again only after the larva has grown."""
    greatest, first_feeding = mass, day.first_feeding_day(rules, length)
    habitat, prepared, unfed_share = int(random.random() < rules.patch_share), False, 0.0
    add_living(daily[0], length - rules.starting_length, 1.0)
    for today in range(1, len(daily)):
        if today >= first_feeding:
            if not prepared:
                day.prepare(rules, length, table)
                prepared, unfed_share = True, day.unfed_share(rules, length)
            time, caught = day.choose_diet(rules, mass, rules.food[habitat], table), 0.0
            for kind in range(KINDS):
                caught += rules.prey_mass[kind] * poisson(random, table[CAUGHT, kind])
            assimilated = day.assimilation(rules, mass) * min(caught / time, day.max_ration(rules, mass))
            gain = day.growth(rules, assimilated, day.maintenance(rules, mass), unfed_share * mass)
            mass = min(mass + gain, MAX_MASS)
            if mass > greatest:
                greatest, length, prepared = mass, day.length_at(rules, mass), False
                risk = day.risk(rules, length)
            elif mass <= rules.threshold * greatest:
                daily[today, STARVED] += 1
                return
        if random.random() < risk:
            daily[today, EATEN] += 1
            return
        if random.random() < rules.moving[habitat]:
            habitat = 1 - habitat
        add_living(daily[today], length - rules.starting_length, 1.0)
    sizes[size_bin(length)] += 1
