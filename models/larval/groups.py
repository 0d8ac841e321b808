"""Groups of constants that several models have."""

import math
from dataclasses import dataclass

from .constants import Check, between, constant

LARVAL_REACH = 2 / math.pi**2
SCALE: Check = between(1e-3, 1e4)
EXPONENT: Check = between(0.05, 50)


@dataclass(frozen=True)
class Vision:
    """The least angle seen is exp(intercept + slope ln L + curvature (ln L)²) minutes of arc."""

    intercept: float = constant(9.14, "", "", "paper", between(0, 20))
    slope: float = constant(-2.4, "", "", "paper", between(-5, 0), "as in Letcher; DeAngelis prints -2.14")
    curvature: float = constant(0.229, "", "", "paper", between(0, 1))
