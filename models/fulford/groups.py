"""The constants of Fulford et al. (2006). Lengths are in mm, and r is predator length over larval length."""

from dataclasses import dataclass

from ..larval.biology import LARVAL_REACH
from ..larval.constants import (
    AMOUNT,
    CAPTURE_EXPONENT,
    CAPTURE_SCALE,
    POSITIVE,
    SHARE,
    between,
    constant,
    one_of,
    several,
    whole,
)
from ..larval.model import MAX_DAYS

DAY = whole(1, MAX_DAYS)
_ANY = between(-1e4, 1e4)
_PREDATOR_LENGTH = between(1, 1e4)


@dataclass(frozen=True)
class Hatching:
    """Hatching follows a bell curve over its days, unless shares gives one frequency for each day from day 1."""

    days: int = constant(24, "d", "", "paper", DAY)
    peak: float = constant(12.5, "day", "", "assumed", between(0, MAX_DAYS))
    sd: float = constant(4.0, "d", "", "assumed", POSITIVE)
    shares: tuple[float, ...] = constant((), "", "b_d", "option", several(AMOUNT, MAX_DAYS))
    mean_length: float = constant(5.7, "mm", "L0", "paper", between(0.5, 1000), "lengths are normal")
    sd_length: float = constant(0.13, "mm", "", "paper", between(0, 1000))


@dataclass(frozen=True)
class Growth:
    """Each larva keeps a normal rate g for life, and is L0 (1 + g)^age long."""

    mean: float = constant(0.04, "1/d", "g", "option", between(0, 0.5), "the paper has 0.02 and 0.04")
    sd: float = constant(0.001, "1/d", "", "paper", between(0, 0.05))


@dataclass(frozen=True)
class Encounters:
    """Eq. 1, read as the formula of Gerritsen and Strickler. Predator lengths are drawn anew each day."""

    predators: int = constant(45, "fish", "n", "paper", whole(0, 100_000))
    volume: float = constant(1e9, "mL", "1/Den", "paper", between(1, 1e18))
    seconds: float = constant(42_300.0, "s/d", "Time", "paper", between(0, 86_400), "12 h would be 43,200")
    factor: float = constant(0.01072, "", "k", "calibrated", between(0, 1e6), "1 as printed")
    predator_reach: float = constant(0.8, "lengths", "R_p", "paper", between(0, 100))
    larval_reach: float = constant(LARVAL_REACH, "lengths", "R_L", "paper", between(0, 100), "2/π²")
    predator_speed: float = constant(3.0, "lengths/s", "ν", "borrowed", between(1e-3, 100))
    larval_speed_coefficient: float = constant(0.776, "mm/s", "SS", "borrowed", between(0, 100))
    larval_speed_exponent: float = constant(1.07, "", "", "borrowed", between(0, 3))


@dataclass(frozen=True)
class Pulse:
    """Larvae die only on this many days from first_day on. The paper's pulses last 5 days."""

    first_day: int = constant(1, "day", "", "option", DAY)
    days: int = constant(MAX_DAYS, "d", "", "option", whole(0, MAX_DAYS))


@dataclass(frozen=True)
class Attack:
    """The chance of an attack: a constant, or the linear (intercept + slope r)/most_strikes (eqs 4 and 5)."""

    curve: str = constant("constant", "", "", "paper", one_of("constant", "linear"))
    chance: float = constant(0.5, "", "a", "paper", SHARE, "if constant")
    intercept: float = constant(33.2, "strikes", "", "paper", _ANY, "if linear")
    slope: float = constant(-1.2, "strikes", "", "paper", _ANY, "if linear")
    most_strikes: float = constant(
        25.6,
        "strikes",
        "max_k",
        "assumed",
        POSITIVE,
        "if linear; 25.6 is the alewife's, chosen with the results in view",
    )


@dataclass(frozen=True)
class Capture:
    """miller: 1 - 0.01 ((r + offset)/scale)^-exponent. logistic: 1/(1 + exp(-intercept - slope r))."""

    curve: str = constant("miller", "", "", "paper", one_of("miller", "logistic"))
    offset: float = constant(-3.184, "", "c", "calibrated", between(-100, 100), "Letcher has 3.37")
    scale: float = constant(44.76, "", "b", "borrowed", CAPTURE_SCALE)
    exponent: float = constant(2.28, "", "q", "borrowed", CAPTURE_EXPONENT)
    intercept: float = constant(0.0, "", "β0", "option", _ANY, "if logistic; from your own trials")
    slope: float = constant(0.0, "", "β1", "option", _ANY, "if logistic; from your own trials")


@dataclass(frozen=True)
class Species:
    """Its lengths are uniform."""

    shortest: float = constant(113.0, "mm", "", "assumed", _PREDATOR_LENGTH, "chosen with the results in view")
    longest: float = constant(180.0, "mm", "", "assumed", _PREDATOR_LENGTH, "chosen with the results in view")
    attack: Attack = Attack()
    capture: Capture = Capture()
