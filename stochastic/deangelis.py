"""DeAngelis' model fish. Each stands for many, and one that dies is replaced by a copy of another."""

import math
from typing import NamedTuple

import numpy as np

from ..models.arrays import Flags, Floats, Integers
from ..models.deangelis import rules as bass
from ..models.deangelis.model import DeAngelis
from ..models.deangelis.results import COLUMNS, SIZE_DEPENDENT, SIZE_INDEPENDENT, STARVED, STARVED_LENGTHS
from ..models.deangelis.rules import APPETITE, LENGTH, RATION, WEIGHT, Rules
from ..models.jit import inner, kernel
from ..models.larval.compiled import add_living, size_bin
from ..models.larval.totals import Totals
from .counts import poisson


class _Sample(NamedTuple):
    """The model fish, with the row of the day on which each swims up; the prey; and room to work in."""

    fish: Floats
    swim_up: Integers
    biomass: Floats
    demands: Floats
    order: Integers


def run_batch(model: DeAngelis, runs: int, random: np.random.Generator, stop: Flags) -> Totals:
    rules, count = bass.rules_of(model), model.model_fish
    totals = Totals.empty(len(rules.ration_scale), COLUMNS)
    swim_up = np.searchsorted(np.cumsum(model._shares), (np.arange(count) + 0.5) / count)
    for _ in range(runs):
        fish = bass.new_fish(rules, random.uniform(model.swim_up.shortest, model.swim_up.longest, count))
        sample = _Sample(fish, swim_up.copy(), rules.capacity.copy(), np.zeros(count), np.zeros(count, np.int64))
        _season(rules, sample, model.eggs / count, *totals, random, stop)
        if stop[0]:
            break
    return totals


@kernel
def _season(
    rules: Rules, sample: _Sample, scale: float, daily: Floats, sizes: Floats, random: np.random.Generator, stop: Flags
) -> None:
    for day in range(len(daily)):
        if stop[0]:
            return
        if scale:
            _feed(rules, day, sample, scale, random)
            scale *= _resample(sample, _grow_and_die(rules, day, sample, scale, daily[day], random), random)
        bass.regrow(rules, sample.biomass, daily[day])
        for at in range(len(sample.swim_up)):
            if sample.swim_up[at] <= day:
                add_living(daily[day], sample.fish[LENGTH, at] - rules.starting_length, scale)
                if day == len(daily) - 1:
                    sizes[size_bin(sample.fish[LENGTH, at])] += scale


@inner
def _feed(rules: Rules, day: int, sample: _Sample, scale: float, random: np.random.Generator) -> None:
    fish, demands, active, count = sample.fish, sample.demands, sample.order, 0
    for at in range(len(active)):
        if sample.swim_up[at] <= day:
            active[count] = at
            count += 1
    for prey in range(*bass.wake(rules, day, fish, active[:count])):
        total = 0.0
        for at in active[:count]:
            mean = bass.mean_encounters(rules, fish, at, prey, sample.biomass[prey]) if fish[APPETITE, at] else 0.0
            demands[at] = min(fish[APPETITE, at], poisson(random, mean) * rules.prey_weight[prey])
            total += demands[at]
        if total:
            share = bass.take(rules, sample.biomass, prey, scale * total)
            for at in active[:count]:
                fish[RATION, at] += share * demands[at]
                fish[APPETITE, at] -= share * demands[at]


@inner
def _grow_and_die(
    rules: Rules, day: int, sample: _Sample, scale: float, record: Floats, random: np.random.Generator
) -> int:
    """The number of model fish left. `order` lists them first, and the dead after them."""
    living, dead = 0, len(sample.order)
    for at in range(len(sample.order)):
        if sample.swim_up[at] <= day and _dies(rules, day, sample.fish, at, scale, record, random):
            dead -= 1
            sample.order[dead] = at
        else:
            sample.order[living] = at
            living += 1
    return living


@inner
def _dies(
    rules: Rules, day: int, fish: Floats, at: int, scale: float, record: Floats, random: np.random.Generator
) -> bool:
    if not bass.grow(rules, day, fish, at):
        record[STARVED] += scale
        record[STARVED_LENGTHS] += scale * fish[LENGTH, at]
        return True
    by_size = bass.size_dependent_rate(rules, fish[LENGTH, at])
    rate = by_size + rules.size_independent
    if random.random() >= -math.expm1(-rate):
        return False
    record[SIZE_DEPENDENT] += scale * by_size / rate
    record[SIZE_INDEPENDENT] += scale * rules.size_independent / rate
    return True


@inner
def _resample(sample: _Sample, living: int, random: np.random.Generator) -> float:
    """Replace the dead, and return the share that lived. Fish still waiting to swim up are donors too."""
    for at in sample.order[living if living else len(sample.order) :]:
        donor = sample.order[min(int(random.random() * living), living - 1)]
        sample.swim_up[at] = sample.swim_up[donor]
        sample.fish[LENGTH, at], sample.fish[WEIGHT, at] = sample.fish[LENGTH, donor], sample.fish[WEIGHT, donor]
    return living / len(sample.order)
