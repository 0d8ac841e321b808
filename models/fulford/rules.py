"""What happens when a predator meets a larva, on arrays."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..larval import biology
from .model import CONTROL, SPECIES, Fulford

LEAST_LENGTH, MAX_LENGTH, LEAST_GROWTH = 0.02, 1e6, -0.5
"""Bounds on the far tails of the normal laws."""


class Rules(NamedTuple):
    control: bool
    control_hazard: float
    first_day: int
    last_day: int
    predators: int
    shortest: float
    longest: float
    exposure: float  # times the volume swept in a second, the encounters in a day
    predator_reach: float
    larval_reach: float
    predator_speed: float
    speed_law: tuple[float, float]
    attack_line: tuple[float, float]
    logistic: bool
    miller_law: tuple[float, float, float]
    logistic_law: tuple[float, float]


def rules_of(model: Fulford) -> Rules:
    control, meeting = model.predator == CONTROL, model.encounters
    species = model._species(SPECIES[0] if control else model.predator)
    attack, capture = species.attack, species.capture
    line = (attack.intercept / attack.most_strikes, attack.slope / attack.most_strikes)
    return Rules(
        control=control,
        control_hazard=model.control_hazard,
        first_day=model.pulse.first_day,
        last_day=model.pulse.first_day + model.pulse.days - 1,
        predators=meeting.predators,
        shortest=species.shortest,
        longest=species.longest,
        exposure=meeting.factor * meeting.seconds / (1000 * meeting.volume),
        predator_reach=meeting.predator_reach,
        larval_reach=meeting.larval_reach,
        predator_speed=meeting.predator_speed,
        speed_law=(meeting.larval_speed_coefficient, meeting.larval_speed_exponent),
        attack_line=line if attack.curve == "linear" else (attack.chance, 0.0),
        logistic=capture.curve == "logistic",
        miller_law=(capture.offset, capture.scale, capture.exponent),
        logistic_law=(capture.intercept, capture.slope),
    )


def rates(rules: Rules, predator: Floats, larva: Floats) -> tuple[Floats, Floats, Floats]:
    """From the two lengths: a day's encounters with that one predator, and the chances of attack and capture."""
    radius, ratio = rules.predator_reach * predator + rules.larval_reach * larva, predator / larva
    speed = biology.swimming_speed(larva, *rules.speed_law)
    capture = (
        biology.logistic_capture(ratio, *rules.logistic_law)
        if rules.logistic
        else biology.miller_capture(ratio, *rules.miller_law)
    )
    attack = np.clip(rules.attack_line[0] + rules.attack_line[1] * ratio, 0, 1)
    return rules.exposure * biology.swept_volume(radius, speed, rules.predator_speed * predator), attack, capture
