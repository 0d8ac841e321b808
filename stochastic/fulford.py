"""Fulford's larvae, one life after another, among predators that all of them share."""

import numpy as np

from ..models.arrays import Flags, Floats, Integers
from ..models.fulford.model import Fulford
from ..models.fulford.results import BY_HATCH_DAY, EATEN, EATEN_LENGTHS
from ..models.fulford.rules import LEAST_GROWTH, LEAST_LENGTH, MAX_LENGTH, Rules, rules_of
from ..models.jit import inner, kernel
from ..models.larval.compiled import (
    add_living,
    logistic_capture,
    miller_capture,
    size_bin,
    swept_volume,
    swimming_speed,
)
from ..models.larval.totals import Totals

Law = tuple[float, float]  # a normal mean and standard deviation


def run_batch(model: Fulford, runs: int, random: np.random.Generator, stop: Flags) -> Totals:
    rules, hatched = rules_of(model), model.hatched
    totals = Totals.empty(model.days + 1, BY_HATCH_DAY + len(hatched))
    start, growth = (model.hatching.mean_length, model.hatching.sd_length), (model.growth.mean, model.growth.sd)
    for _ in range(runs):
        predators = random.uniform(rules.shortest, rules.longest, (model.days + 1, rules.predators))
        _lives(rules, hatched, start, growth, predators, *totals, random, stop)
        if stop[0]:
            break
    return totals


@kernel
def _lives(
    rules: Rules, hatched: Integers, start: Law, growth: Law, predators: Floats, daily: Floats, sizes: Floats,
    random: np.random.Generator, stop: Flags,
) -> None:  # fmt: skip
    for hatch_day in range(1, min(len(hatched) + 1, len(daily))):
        for _ in range(hatched[hatch_day - 1]):
            if stop[0]:
                return
            length = max(start[0] + start[1] * random.standard_normal(), LEAST_LENGTH)
            factor = 1 + max(growth[0] + growth[1] * random.standard_normal(), LEAST_GROWTH)
            for day in range(hatch_day, len(daily)):
                if rules.first_day <= day <= rules.last_day and _is_eaten(rules, length, predators[day], random):
                    daily[day, EATEN] += 1
                    daily[day, EATEN_LENGTHS] += length - start[0]
                    break
                add_living(daily[day], length - start[0], 1.0)
                daily[day, BY_HATCH_DAY + hatch_day - 1] += 1
                if day == len(daily) - 1:
                    sizes[size_bin(length)] += 1
                length = min(max(length * factor, LEAST_LENGTH), MAX_LENGTH)


@inner
def _is_eaten(rules: Rules, length: float, predators: Floats, random: np.random.Generator) -> bool:
    """Encounters are a Poisson process. They are proposed at the rate of the longest predator, and then thinned."""
    if rules.control:
        return random.standard_exponential() < rules.control_hazard
    speed = swimming_speed(length, *rules.speed_law)
    most = _encounters(rules, rules.longest, length, speed)
    if most > 1:  # one draw for the whole day has the same law, and is then quicker
        fatal = 0.0
        for predator in predators:
            fatal += _encounters(rules, predator, length, speed) * _fatal_share(rules, predator / length)
        return random.standard_exponential() < fatal
    left = most * len(predators) - random.standard_exponential()
    while left > 0:
        predator = predators[min(int(random.random() * len(predators)), len(predators) - 1)]
        if random.random() * most < _encounters(rules, predator, length, speed) * _fatal_share(
            rules, predator / length
        ):
            return True
        left -= random.standard_exponential()
    return False


@inner
def _encounters(rules: Rules, predator: float, length: float, speed: float) -> float:
    radius = rules.predator_reach * predator + rules.larval_reach * length
    return rules.exposure * swept_volume(radius, speed, rules.predator_speed * predator)


@inner
def _fatal_share(rules: Rules, ratio: float) -> float:
    """The chance that an encounter brings an attack, and that it succeeds."""
    attack = min(rules.attack_line[0] + rules.attack_line[1] * ratio, 1.0)
    if attack <= 0:
        return 0.0
    if rules.logistic:
        return attack * logistic_capture(ratio, *rules.logistic_law)
    return attack * miller_capture(ratio, *rules.miller_law)
