"""The constants of Letcher et al. (1996). Symbols and equation numbers are the paper's; masses are dry."""

from dataclasses import dataclass

from ..larval.biology import LARVAL_REACH
from ..larval.constants import AMOUNT, CAPTURE_EXPONENT, CAPTURE_SCALE, POSITIVE, SHARE, between, constant, whole

_FACTOR = between(0, 100)


@dataclass(frozen=True)
class Body:
    """The greatest mass so far is mass_coefficient L^mass_exponent (eq. 1), so length never falls."""

    starting_mass: float = constant(25.0, "µg", "AvgStart", "paper", between(0.01, 1e8))
    starting_cv: float = constant(0.0, "", "CVStart", "paper", SHARE, "above 0, masses are assumed lognormal")
    mass_coefficient: float = constant(0.1674, "µg", "LWInt", "paper", between(1e-4, 1e3))
    mass_exponent: float = constant(3.837, "", "LWExp", "paper", between(2, 6))
    speed_coefficient: float = constant(0.776, "mm/s", "SSInt", "paper", between(0, 100))
    speed_exponent: float = constant(1.07, "", "SSExp", "paper", between(0, 3))


@dataclass(frozen=True)
class Prey:
    """A larva of mass W catches this prey with the chance capture_limit W²/(capture_half + W²) (eq. 9)."""

    length: float = constant(0.2, "mm", "PyLen", "paper", between(1e-3, 100))
    mass: float = constant(0.182, "µg", "PyMass", "paper", between(1e-6, 1e6))
    density: float = constant(0.2, "1/mL", "PyDen", "paper", between(0, 1e4))
    capture_limit: float = constant(0.95, "", "CSNum", "paper", between(0, 2), "the chance is capped at 1")
    capture_half: float = constant(10.0, "µg²", "CSDen", "paper", AMOUNT)


@dataclass(frozen=True)
class PreyKinds:
    rotifer: Prey = Prey()
    nauplius: Prey = Prey(0.25, 0.282, 0.075, 0.9, 750.0)
    copepodite: Prey = Prey(0.5, 1.41, 0.005, 0.7, 5e7)
    copepod: Prey = Prey(0.83, 4.988, 0.0005, 0.9, 5e8)


@dataclass(frozen=True)
class Food:
    """Larvae move in and out of patches. The paper leaves that model out; a share of 0 gives uniform prey."""

    mean_density: float = constant(0.64, "", "AvgPreyDen", "paper", _FACTOR, "read as a multiple of each PyDen")
    patch_contrast: float = constant(3.0, "", "", "paper", between(1, 1000), "density inside over that outside")
    patch_share: float = constant(
        0.16253, "", "f", "calibrated", between(0, 0.99), "of larvae; with the defaults, m = 0.483 PyDen outside"
    )
    patch_stay: float = constant(10.7, "d", "τ", "calibrated", between(1, 1e12), "the mean stay")


@dataclass(frozen=True)
class Vision:
    """The least angle seen is exp(intercept + slope ln L + curvature (ln L)²) minutes of arc (eq. 8)."""

    intercept: float = constant(9.14, "", "", "paper", between(0, 20))
    slope: float = constant(-2.4, "", "", "paper", between(-5, 0))
    curvature: float = constant(0.229, "", "", "paper", SHARE)


@dataclass(frozen=True)
class Foraging:
    """Feeding starts on day floor(first_day - first_day_slope L) (eq. 2). Handling is eq. 10."""

    first_day: float = constant(4.09, "d", "", "paper", between(0, 100))
    first_day_slope: float = constant(0.237, "d/mm", "FFSlope", "paper", between(0, 10))
    daylight: float = constant(13 / 24, "", "Light", "paper", SHARE, "applied once; the paper has it twice")
    degrees_per_minute: float = constant(0.0167, "", "", "paper", between(1e-3, 1), "of the visual angle, eq. 8")
    visible_share: float = constant(0.5, "", "Prop", "paper", SHARE)
    handling_intercept: float = constant(0.264, "", "HTInt", "paper", between(0, 10))
    handling_slope: float = constant(7.0151, "", "HTSl", "paper", between(0, 100))


@dataclass(frozen=True)
class Energy:
    """The greatest ration (eq. 13), assimilation (eq. 15) and costs (eqs 17 and 28)."""

    ration_coefficient: float = constant(2.8275, "µg/d", "CmaxInt", "paper", between(0, 1000))
    ration_exponent: float = constant(0.8496, "", "CmaxExp", "paper", between(0, 1.5))
    assimilation_limit: float = constant(0.8, "", "AssimMax", "paper", SHARE)
    assimilation_shape: float = constant(0.002, "1/µg", "AssimSh", "paper", SHARE)
    assimilation_deficit: float = constant(0.25, "", "", "paper", SHARE)
    assimilation_origin: float = constant(10.0, "µg", "", "paper", between(0, 500))
    metabolism_limit: float = constant(4500.0, "µg/d", "MetabNum", "paper", AMOUNT)
    metabolism_half: float = constant(45000.0, "µg", "MetabDen", "paper", POSITIVE)
    digestion_cost: float = constant(
        0.3, "", "SDA+E", "paper", between(0, 0.99), "charged on assimilated food; eq. 16 has all food"
    )
    activity_factor: float = constant(2.5, "", "ActMetab", "paper", _FACTOR, "replaces routine cost by day")


@dataclass(frozen=True)
class Starvation:
    """A larva dies at threshold times its greatest mass (eq. 18). Unfed, that takes days_per_length L days."""

    threshold: float = constant(0.75, "", "Thresh", "paper", between(0.01, 0.99))
    days_per_length: float = constant(0.801, "d/mm", "M50Sl", "paper", between(0.01, 100))


@dataclass(frozen=True)
class Predator:
    """Encounters (eqs 19 and 20), capture (eq. 21) and the daily risk (eq. 22)."""

    length: float = constant(50.0, "mm", "PredSize", "paper", between(0.1, 1e4))
    density: float = constant(1e-12, "1/mm³", "PredDen", "paper", between(0, 1e-3), "the text's unit, not Table 2's")
    speed: float = constant(3.0, "lengths/s", "PredVSS", "paper", between(1e-3, 100))
    reaction_time: float = constant(0.8, "s", "PredRadM", "paper", _FACTOR, "times speed, its radius")
    larval_reach: float = constant(LARVAL_REACH, "lengths", "R_L", "paper", _FACTOR, "2/π²")
    attack_share: float = constant(0.5, "", "PropAtak", "paper", SHARE)
    capture_offset: float = constant(3.37, "", "CaptNum", "paper", between(-100, 100))
    capture_scale: float = constant(44.76, "", "CaptDen", "paper", CAPTURE_SCALE)
    capture_exponent: float = constant(2.28, "", "CaptExp", "paper", CAPTURE_EXPONENT)
    most_encounters: int = constant(
        5,
        "1/d",
        "n",
        "paper",
        whole(1, 1000),
        "eq. 22 counts only a day's last encounter, so risk peaks at any n",
    )


@dataclass(frozen=True)
class Factors:
    """Multipliers on computed quantities, for the error analysis of Table 4."""

    metabolism: float = constant(1.0, "", "", "option", _FACTOR, "of daily and digestion costs, not of unfed loss")
    search_volume: float = constant(1.0, "", "SV", "option", _FACTOR)
    capture_success: float = constant(1.0, "", "CS", "option", _FACTOR)
    handling_time: float = constant(1.0, "", "HT", "option", between(1e-3, 100))
