"""One larva's day, as parts of kernels. Equation numbers are the paper's."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..jit import inner
from ..larval.biology import SECONDS_PER_DAY
from ..larval.compiled import miller_capture, swept_volume, swimming_speed, visual_angle
from .model import Letcher

KINDS = 4
MAX_MASS = 1e12
"""In µg. Growth stops at a tonne, which keeps absurd constants finite."""

Four = tuple[float, float, float, float]

# The rows of a larva's `table` (row, prey). `prepare` fills the first two, and `choose_diet` the others.
ENCOUNTERS, HANDLING, CAPTURE, CAUGHT, PROFIT, TABLE_ROWS = range(6)


class Rules(NamedTuple):
    starting_length: float
    mass_law: tuple[float, float]
    speed_law: tuple[float, float]
    vision: tuple[float, float, float]
    radians_per_minute: float
    first_feeding: tuple[float, float]
    prey_length: Four
    prey_mass: Four
    prey_density: Four
    capture_limit: Four
    capture_half: Four
    food: tuple[float, float]  # outside a patch, and inside
    moving: tuple[float, float]  # the daily chance of leaving each
    patch_share: float
    seconds: float
    search_factor: float
    handling_law: tuple[float, float, float]
    ration_law: tuple[float, float]
    assimilation_law: Four
    metabolism_law: tuple[float, float]
    cost_factor: float
    digestion_cost: float
    threshold: float
    days_per_length: float
    predator_length: float
    predator_speed: float
    predator_radius: float
    predator_density: float
    larval_reach: float
    attack_share: float
    capture_law: tuple[float, float, float]
    most_encounters: int


def rules_of(model: Letcher) -> Rules:
    body, food, foraging, energy = model.body, model.food, model.foraging, model.energy
    predator, factors = model.predator, model.factors

    def each(name: str, factor: float = 1.0) -> Four:
        first, second, third, fourth = (factor * getattr(prey, name) for prey in vars(model.prey).values())
        return first, second, third, fourth

    outside = food.mean_density / (1 + (food.patch_contrast - 1) * food.patch_share)
    return Rules(
        starting_length=model.starting_length,
        mass_law=(body.mass_coefficient, body.mass_exponent),
        speed_law=(body.speed_coefficient, body.speed_exponent),
        vision=(model.vision.intercept, model.vision.slope, model.vision.curvature),
        radians_per_minute=math.radians(foraging.degrees_per_minute),
        first_feeding=(foraging.first_day, foraging.first_day_slope),
        prey_length=each("length"),
        prey_mass=each("mass"),
        prey_density=each("density", 1e-3),  # per mm³
        capture_limit=each("capture_limit", factors.capture_success),
        capture_half=each("capture_half"),
        food=(outside, outside * food.patch_contrast),
        moving=(food.patch_share / ((1 - food.patch_share) * food.patch_stay), 1 / food.patch_stay),
        patch_share=food.patch_share,
        seconds=SECONDS_PER_DAY * foraging.daylight,
        search_factor=math.pi * foraging.visible_share * factors.search_volume,
        handling_law=(factors.handling_time, foraging.handling_intercept, foraging.handling_slope * math.log(10)),
        ration_law=(energy.ration_coefficient, energy.ration_exponent),
        assimilation_law=(
            energy.assimilation_limit,
            energy.assimilation_deficit,
            energy.assimilation_shape,
            energy.assimilation_origin,
        ),
        metabolism_law=(energy.metabolism_limit, energy.metabolism_half),
        cost_factor=factors.metabolism * (1 + (energy.activity_factor - 1) * foraging.daylight),
        digestion_cost=factors.metabolism * energy.digestion_cost,
        threshold=model.starvation.threshold,
        days_per_length=model.starvation.days_per_length,
        predator_length=predator.length,
        predator_speed=predator.speed * predator.length,
        predator_radius=predator.reaction_time * predator.speed * predator.length,
        predator_density=predator.density,
        larval_reach=predator.larval_reach,
        attack_share=predator.attack_share,
        capture_law=(predator.capture_offset, predator.capture_scale, predator.capture_exponent),
        most_encounters=predator.most_encounters,
    )


def new_table() -> Floats:
    return np.zeros((TABLE_ROWS, KINDS))


@inner
def length_at(rules: Rules, mass: float) -> float:
    return math.pow(mass / rules.mass_law[0], 1 / rules.mass_law[1])


@inner
def first_feeding_day(rules: Rules, length: float) -> int:
    return max(1, math.floor(rules.first_feeding[0] - rules.first_feeding[1] * length))


@inner
def prepare(rules: Rules, length: float, table: Floats) -> None:
    """Encounters a second at the nominal prey densities (eqs 3-8), and handling times (eq. 10)."""
    angle = min(rules.radians_per_minute * visual_angle(length, *rules.vision), math.pi)
    volume = rules.search_factor * swimming_speed(length, *rules.speed_law) / (2 * math.tan(angle / 2)) ** 2
    factor, intercept, slope = rules.handling_law
    for kind in range(KINDS):
        table[ENCOUNTERS, kind] = volume * rules.prey_length[kind] ** 2 * rules.prey_density[kind]
        power = math.exp(min(slope * rules.prey_length[kind] / length, 600.0))
        table[HANDLING, kind] = factor * math.exp(min(intercept * power, 600.0))


@inner
def choose_diet(rules: Rules, mass: float, food: float, table: Floats) -> float:
    """The mean number of each prey caught in a day of pure search, and the time spent for a second of search.

    Prey join the diet in order of profit, for as long as they raise the rate of intake (eqs 9-12).
    """
    for kind in range(KINDS):
        table[CAPTURE, kind] = min(1.0, rules.capture_limit[kind] * mass**2 / (rules.capture_half[kind] + mass**2))
        table[PROFIT, kind] = rules.prey_mass[kind] * table[CAPTURE, kind] / table[HANDLING, kind]
        table[CAUGHT, kind] = 0.0
    gain, time = 0.0, 1.0
    for _ in range(KINDS):
        best = 0
        for kind in range(1, KINDS):
            if table[PROFIT, kind] > table[PROFIT, best]:
                best = kind
        if not table[PROFIT, best] * time > gain:
            break
        rate = food * table[ENCOUNTERS, best]
        gain += rules.prey_mass[best] * rate * table[CAPTURE, best]
        time += rate * table[HANDLING, best]
        table[CAUGHT, best] = rate * table[CAPTURE, best] * rules.seconds
        table[PROFIT, best] = -1.0
    return time


@inner
def max_ration(rules: Rules, mass: float) -> float:
    return rules.ration_law[0] * math.pow(mass, rules.ration_law[1])


@inner
def assimilation(rules: Rules, mass: float) -> float:
    limit, deficit, shape, origin = rules.assimilation_law
    return limit * max(0.0, 1 - deficit * math.exp(-shape * (mass - origin)))


@inner
def routine_metabolism(rules: Rules, mass: float) -> float:
    return rules.metabolism_law[0] * mass / (rules.metabolism_law[1] + mass)


@inner
def maintenance(rules: Rules, mass: float) -> float:
    """The assimilated food at which mass stays the same (eq. 28)."""
    return rules.cost_factor * routine_metabolism(rules, mass) / (1 - rules.digestion_cost)


@inner
def unfed_share(rules: Rules, length: float) -> float:
    """The share of its mass that a larva loses in a day without food (eq. 26)."""
    return -math.expm1(math.log(rules.threshold) / (rules.days_per_length * length))


@inner
def growth(rules: Rules, assimilated: float, upkeep: float, unfed_loss: float) -> float:
    """In µg a day, where `upkeep` is the `maintenance`. Below that, metabolism slows (eqs 27 and 29)."""
    if assimilated >= upkeep:
        return (1 - rules.digestion_cost) * (assimilated - upkeep)
    return assimilated - unfed_loss - upkeep * (1 - math.pow(unfed_loss / upkeep, assimilated / upkeep))


@inner
def risk(rules: Rules, length: float) -> float:
    """The daily chance of being eaten (eqs 19-22)."""
    caught = rules.attack_share * miller_capture(rules.predator_length / length, *rules.capture_law)
    if not caught:
        return 0.0
    radius = rules.predator_radius + rules.larval_reach * length
    volume = swept_volume(radius, swimming_speed(length, *rules.speed_law), rules.predator_speed)
    encounters = volume * rules.predator_density * rules.seconds
    term, total = encounters * math.exp(-encounters) * caught, 0.0
    for count in range(1, rules.most_encounters + 1):
        total += term
        term *= encounters * (1 - caught) / (count + 1)
    return total
