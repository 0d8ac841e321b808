"""The rates of one bass, and of its prey, as parts of kernels."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..jit import inner
from ..larval.compiled import visual_angle
from .model import DeAngelis
from .results import BENTHOS, ZOOPLANKTON

MAX_LENGTH = 1e5
"""In mm. Growth stops at 100 m, which keeps absurd constants finite."""

# The rows of `fish` (row, fish). `wake` fills all but the first two each morning.
LENGTH, WEIGHT, APPETITE, RATION, SEARCH, GAPE, FISH_ROWS = range(7)


class Rules(NamedTuple):
    """Arrays lie along the days, or along the prey classes: zooplankton, then benthos, each from the largest."""

    ration_scale: Floats
    respiration_scale: Floats
    prey_length: Floats
    prey_weight: Floats  # wet, in g
    visibility: Floats  # times a fish's SEARCH and the biomass density, the mean encounters
    capacity: Floats
    regrowth: Floats
    dilution: Floats  # the biomass density that a gram of food takes away
    plankton_classes: int
    refuge: float
    starting_length: float
    vision: tuple[float, float, float]
    path_per_length: float
    gape_law: tuple[float, float]
    benthic_length: float
    weight_law: tuple[float, float]
    dry_law: tuple[float, float, float, float]
    ration_exponent: float
    respiration_exponent: float
    usable_share: float
    starvation_law: tuple[float, float]
    mortality_law: tuple[float, float]
    size_independent: float


def temperatures(model: DeAngelis) -> Floats:
    lake, days = model.lake, model.output_times()
    if lake.temperatures:
        return np.array(lake.temperatures[: len(days)])
    return lake.mean_temperature + lake.temperature_swing * np.cos(2 * np.pi * (days - lake.warmest_day) / 365)


def rules_of(model: DeAngelis) -> Rules:
    energy, body, foraging, lake = model.energy, model.body, model.foraging, model.lake
    water = temperatures(model)
    warm = water > energy.cold_limit
    pace = np.where(warm, energy.warm_base, energy.cold_base) ** water
    habitats = (model.zooplankton, model.benthos)
    counts = [len(habitat.weights) for habitat in habitats]
    weights = np.concatenate([sorted(habitat.weights, reverse=True) for habitat in habitats])

    def each(name: str) -> Floats:
        return np.repeat([getattr(habitat, name) for habitat in habitats], counts)

    lengths = (weights / each("weight_coefficient")) ** (1 / each("weight_exponent"))
    in_water, metres = np.repeat([True, False], counts), lengths / 1000
    return Rules(
        ration_scale=energy.ration_factor * energy.ration_coefficient * pace,
        respiration_scale=np.where(warm, energy.warm_respiration, energy.cold_respiration) * pace,
        prey_length=lengths,
        prey_weight=weights / (1000 * model.prey.dry_share),
        visibility=np.where(in_water, np.pi * metres**2, 2 * metres) / weights,
        capacity=each("capacity") / np.repeat(counts, counts),
        regrowth=model._regrowth(weights),
        dilution=1000 * model.prey.dry_share / np.where(in_water, lake.area * lake.depth, lake.area),
        plankton_classes=counts[0],
        refuge=model.prey.refuge,
        starting_length=model.starting_length,
        vision=(model.vision.intercept, model.vision.slope, model.vision.curvature),
        path_per_length=foraging.speed * foraging.hours * 3600 / 1000,
        gape_law=(foraging.gape_limit, foraging.gape_half),
        benthic_length=foraging.benthic_length,
        weight_law=(body.weight_coefficient, body.weight_exponent),
        dry_law=(body.dry_coefficient, body.dry_exponent, body.plateau_length, body.dry_plateau),
        ration_exponent=energy.ration_exponent,
        respiration_exponent=energy.respiration_exponent,
        usable_share=model._usable_share,
        starvation_law=(model.starvation.coefficient, model.starvation.exponent),
        mortality_law=(model.mortality.size_dependent, model.mortality.length_decay),
        size_independent=model.mortality.size_independent,
    )


def new_fish(rules: Rules, lengths: Floats) -> Floats:
    fish = np.zeros((FISH_ROWS, len(lengths)))
    fish[LENGTH], fish[WEIGHT] = lengths, rules.weight_law[0] * lengths ** rules.weight_law[1]
    return fish


@inner
def wake(rules: Rules, day: int, fish: Floats, active: Integers) -> tuple[int, int]:
    """Ready the active fish for the day, and return the range of prey classes in the habitats that they use."""
    first, end = rules.plankton_classes, rules.plankton_classes
    for at in active:
        _wake(rules, day, fish, at)
        if fish[LENGTH, at] < rules.benthic_length:
            first = 0
        else:
            end = len(rules.capacity)
    return first, end


@inner
def _wake(rules: Rules, day: int, fish: Floats, at: int) -> None:
    length = fish[LENGTH, at]
    angle = visual_angle(length, *rules.vision) * 2 * math.pi / 21_600
    fish[APPETITE, at] = rules.ration_scale[day] * math.exp(rules.ration_exponent * math.log(length))
    fish[RATION, at] = 0.0
    # The reactive distance is prey length over the angle. It counts twice in a volume, and once on the bottom.
    fish[SEARCH, at] = rules.path_per_length * length / (angle * angle if length < rules.benthic_length else angle)
    fish[GAPE, at] = rules.gape_law[0] * length * length / (length + rules.gape_law[1])


@inner
def mean_encounters(rules: Rules, fish: Floats, at: int, prey: int, biomass: float) -> float:
    """In a day; 0 if this class is not in the diet."""
    benthic = fish[LENGTH, at] >= rules.benthic_length
    if benthic != (prey >= rules.plankton_classes) or rules.prey_length[prey] > fish[GAPE, at]:
        return 0.0
    return float(fish[SEARCH, at] * rules.visibility[prey] * biomass)


@inner
def take(rules: Rules, biomass: Floats, prey: int, demand: float) -> float:
    """Remove what can be had of `demand` grams, and return the share of it that was met."""
    wanted = demand * rules.dilution[prey]
    share = min(1.0, max(0.0, biomass[prey] - rules.refuge * rules.capacity[prey]) / wanted)
    biomass[prey] = max(0.0, biomass[prey] - share * wanted)
    return float(share)


@inner
def _dry_share(rules: Rules, length: float, logarithm: float) -> float:
    coefficient, exponent, plateau_length, plateau = rules.dry_law
    return coefficient * math.exp(exponent * logarithm) if length < plateau_length else plateau


@inner
def grow(rules: Rules, day: int, fish: Floats, at: int) -> bool:
    """Turn the day's ration into weight and length. False if the fish has starved."""
    length = fish[LENGTH, at]
    logarithm = math.log(length)
    dry = _dry_share(rules, length, logarithm)
    respiration = rules.respiration_scale[day] * math.exp(rules.respiration_exponent * logarithm) / dry
    gain = rules.usable_share * fish[RATION, at] - respiration
    weight = fish[WEIGHT, at] = fish[WEIGHT, at] + gain
    if gain > 0:
        reached = min(math.log(weight / rules.weight_law[0]) / rules.weight_law[1], math.log(MAX_LENGTH))
        if reached > logarithm:
            logarithm = reached
            fish[LENGTH, at] = math.exp(reached)
            dry = _dry_share(rules, fish[LENGTH, at], logarithm)
    return bool(dry * weight >= rules.starvation_law[0] * math.exp(rules.starvation_law[1] * logarithm))


@inner
def size_dependent_rate(rules: Rules, length: float) -> float:
    return rules.mortality_law[0] * math.exp(-rules.mortality_law[1] * length)


@inner
def regrow(rules: Rules, biomass: Floats, record: Floats) -> None:
    """One logistic step for each class. Their sums are added to the day's `record`."""
    for prey in range(len(biomass)):
        biomass[prey] += rules.regrowth[prey] * biomass[prey] * (1 - biomass[prey] / rules.capacity[prey])
        record[ZOOPLANKTON if prey < rules.plankton_classes else BENTHOS] += biomass[prey]
