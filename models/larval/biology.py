"""Biology that several models share. Each function takes numbers or arrays, and can be compiled as it stands."""

from typing import TypeVar

import numpy as np

from ..arrays import Floats

SECONDS_PER_DAY = 86_400.0
LARVAL_REACH = 2 / np.pi**2
"""What a larva adds to the radius of an encounter, in its own lengths (Bailey and Batty 1983)."""

Values = TypeVar("Values", float, Floats)


def swimming_speed(length: Values, coefficient: float, exponent: float) -> Values:
    """Of a larva, in mm/s from its length in mm (Miller et al. 1988)."""
    return coefficient * length**exponent  # type: ignore[no-any-return]


def visual_angle(length: Values, intercept: float, slope: float, curvature: float) -> Values:
    """The least angle that a fish of this length in mm can see, in minutes of arc (Breck and Gitter 1983)."""
    logarithm = np.log(length)
    return np.exp(intercept + logarithm * (slope + curvature * logarithm))  # type: ignore[no-any-return]


def swept_volume(radius: Values, speed: Values, other_speed: Values) -> Values:
    """The volume in which two swimmers meet in a second: π r² (u² + 3v²)/(3v), where v is the greater speed.

    This is the formula of Gerritsen and Strickler (1977).
    """
    slower, faster = np.minimum(speed, other_speed), np.maximum(speed, other_speed)
    return np.pi * radius**2 * (faster + slower**2 / (3 * faster))  # type: ignore[no-any-return]


def miller_capture(ratio: Values, offset: float, scale: float, exponent: float) -> Values:
    """The chance that an attack succeeds, where the predator is `ratio` times as long as the larva.

    It is 1 − 0.01 ((r + c)/b)^(−q) of Miller et al. (1988), and 0 where that is negative or undefined.
    """
    least = 0.01 ** (1 / exponent)
    relative = (ratio + offset) / scale
    return (relative > least) * (1 - 0.01 * np.maximum(relative, least) ** -exponent)  # type: ignore[no-any-return]


def logistic_capture(ratio: Values, intercept: float, slope: float) -> Values:
    """The same chance as 1/(1 + exp(−(β0 + β1 r)))."""
    return 1 / (1 + np.exp(np.minimum(-(intercept + slope * ratio), 700.0)))  # type: ignore[no-any-return]
