"""The constants of DeAngelis et al. (1993). Lengths are in mm; the weights of fish are wet, and those of prey dry."""

from dataclasses import dataclass

from ..larval.constants import AMOUNT, POSITIVE, SHARE, between, constant, several, whole

LAST_DAY = 730
DAY = whole(1, LAST_DAY)
_TEMPERATURE = between(-5, 45)
_EXPONENT = between(0, 6)
_LENGTH = between(1, 1000)
_WEIGHTS = several(between(1e-9, 1e9), 100, fewest=1)


@dataclass(frozen=True)
class SwimUp:
    """All eggs swim up, in proportion to shares, one for each day from first_day on."""

    first_day: int = constant(176, "day of year", "", "assumed", DAY)
    shares: tuple[float, ...] = constant(
        (*map(float, range(1, 9)), *map(float, range(7, 0, -1))), "", "p_d", "assumed", several(AMOUNT, 366, fewest=1)
    )
    shortest: float = constant(8.5, "mm", "", "paper", _LENGTH, "lengths are uniform")
    longest: float = constant(9.5, "mm", "", "paper", _LENGTH)


@dataclass(frozen=True)
class Lake:
    """Well mixed. On day d the water has mean_temperature + temperature_swing cos(2π (d - warmest_day)/365)."""

    area: float = constant(1e5, "m²", "", "paper", POSITIVE)
    depth: float = constant(1.5, "m", "H", "calibrated", POSITIVE)
    mean_temperature: float = constant(10.0, "°C", "", "assumed", _TEMPERATURE, "the three stand in for Fig. A.1")
    temperature_swing: float = constant(12.5, "°C", "", "assumed", between(0, 25))
    warmest_day: float = constant(208.0, "day of year", "", "assumed", between(0, LAST_DAY))
    temperatures: tuple[float, ...] = constant(
        (), "°C", "Temp", "option", several(_TEMPERATURE, LAST_DAY), "if given, one for each day from swim_up.first_day"
    )


@dataclass(frozen=True)
class Zooplankton:
    """Classes share the capacity equally. One of weight w is (w/weight_coefficient)^(1/weight_exponent) long."""

    weights: tuple[float, ...] = constant((0.005, 0.01, 0.02, 0.04, 0.08, 0.12, 0.25), "mg", "w_j", "paper", _WEIGHTS)
    capacity: float = constant(70.0, "mg/m³", "", "paper", POSITIVE)
    weight_coefficient: float = constant(0.01, "mg", "", "assumed", POSITIVE)
    weight_exponent: float = constant(2.5, "", "", "assumed", between(1, 6))


@dataclass(frozen=True)
class Benthos:
    """As zooplankton, but on the bottom."""

    weights: tuple[float, ...] = constant(
        (*(2.0**power for power in range(-2, 9)), *(500.0 * 2**power for power in range(7))),
        *("mg", "w_j", "paper", _WEIGHTS),
    )
    capacity: float = constant(49_000.0, "mg/m²", "", "paper", POSITIVE)
    weight_coefficient: float = constant(0.0064, "mg", "", "assumed", POSITIVE)
    weight_exponent: float = constant(2.8, "", "", "assumed", between(1, 6))


@dataclass(frozen=True)
class Prey:
    """Logistic regrowth, at regrowth_factor 10^(regrowth_intercept + regrowth_slope T) w^regrowth_exponent a year."""

    regrowth_factor: float = constant(5.0, "", "g", "calibrated", between(0, 1e6))
    regrowth_intercept: float = constant(0.06, "", "", "paper", between(-10, 10))
    regrowth_slope: float = constant(0.05, "1/°C", "", "repaired", between(-1, 1), "printed as 0.25")
    regrowth_exponent: float = constant(-0.16, "", "", "repaired", between(-2, 2), "printed as 0.05/365")
    season_temperature: float = constant(
        18.6, "°C", "Temp_av", "assumed", _TEMPERATURE, "does not follow the lake's temperatures"
    )
    refuge: float = constant(0.05, "", "ε", "calibrated", SHARE, "the share of capacity that fish cannot eat")
    dry_share: float = constant(0.15, "", "", "assumed", between(1e-3, 1))


@dataclass(frozen=True)
class Vision:
    """The least angle seen is exp(intercept + slope ln L + curvature (ln L)²) minutes of arc, as Letcher prints it."""

    intercept: float = constant(9.14, "", "", "paper", between(0, 20))
    slope: float = constant(-2.4, "", "", "repaired", between(-5, 0), "printed as -2.14, with L in cm")
    curvature: float = constant(0.229, "", "", "repaired", SHARE, "printed without the square")


@dataclass(frozen=True)
class Foraging:
    """Fish take the largest prey first, up to a length of gape_limit L²/(L + gape_half)."""

    hours: float = constant(12.0, "h/d", "", "paper", between(0, 24))
    speed: float = constant(0.5, "lengths/s", "", "paper", between(0, 100))
    gape_limit: float = constant(0.4, "", "gs", "paper", between(0, 10))
    gape_half: float = constant(20.0, "mm", "", "paper", between(0, 1000))
    benthic_length: float = constant(
        50.0, "mm", "L_b", "calibrated", between(0, 1e4), "shorter fish eat zooplankton, and the others benthos"
    )


@dataclass(frozen=True)
class Body:
    """A growing fish weighs weight_coefficient L^weight_exponent. Its ash-free dry share rises with length."""

    weight_coefficient: float = constant(1.3e-5, "g", "", "assumed", between(1e-9, 1))
    weight_exponent: float = constant(3.0, "", "", "assumed", between(2, 4))
    dry_coefficient: float = constant(0.1363, "", "ratio", "paper", between(1e-3, 1))
    dry_exponent: float = constant(0.0499, "", "", "repaired", SHARE, "of L; printed as of 10")
    dry_plateau: float = constant(0.165, "", "", "paper", between(1e-3, 1), "from plateau_length on")
    plateau_length: float = constant(51.0, "mm", "", "paper", between(0, 1e4))


@dataclass(frozen=True)
class Energy:
    """The greatest ration and respiration are each a coefficient times c^T times a power of L."""

    ration_factor: float = constant(0.07, "", "f", "calibrated", between(0, 100))
    ration_coefficient: float = constant(0.00016966, "g/d", "", "paper", SHARE)
    ration_exponent: float = constant(1.9715, "", "", "paper", _EXPONENT)
    respiration_exponent: float = constant(1.929, "", "b", "paper", _EXPONENT)
    cold_limit: float = constant(10.0, "°C", "", "paper", _TEMPERATURE, "water is warm above this")
    warm_base: float = constant(1.1048, "", "c", "paper", between(0.5, 2), "read as c^T; the ration prints c T")
    cold_base: float = constant(1.0806, "", "c", "paper", between(0.5, 2))
    warm_respiration: float = constant(0.36e-6, "g/d", "a", "paper", SHARE)
    cold_respiration: float = constant(0.32e-6, "g/d", "a", "paper", SHARE)
    egestion: float = constant(0.104, "", "Eg", "paper", SHARE, "of the ration")
    digestion_cost: float = constant(0.16, "", "SDA", "paper", SHARE, "of what is not egested")
    excretion: float = constant(
        0.068, "", "Exc", "assumed", SHARE, "of the ration; printed as 0.68; ration_factor hides the difference"
    )


@dataclass(frozen=True)
class Starvation:
    """A fish dies when its ash-free dry weight is below coefficient L^exponent."""

    coefficient: float = constant(4.07e-7, "g", "AFDWS", "repaired", between(1e-30, 1), "printed as mg")
    exponent: float = constant(3.21, "", "", "paper", _EXPONENT)


@dataclass(frozen=True)
class Mortality:
    """Other deaths come at the rate size_dependent exp(-length_decay L) + size_independent."""

    size_dependent: float = constant(0.2, "1/d", "m0", "paper", between(0, 1000))
    length_decay: float = constant(
        0.4,
        "1/mm",
        "k",
        "assumed",
        between(0, 100),
        "reading A: the text's 0.4 per mm, chosen with the results in view. Reading B: the appendix's 0.04",
    )
    size_independent: float = constant(0.0002, "1/d", "", "paper", between(0, 1000))


@dataclass(frozen=True)
class CriticalTime:
    """The days from mean swim-up until the lines through early and late survivors cross (Fig. 5)."""

    early_days: tuple[int, ...] = constant(
        (183, 188, 191, 196, 201, 205, 210, 215, 220),
        *("day of year", "", "assumed", several(DAY, LAST_DAY, fewest=4), "the steepest four in a row are used"),
    )
    late_from: int = constant(221, "day of year", "", "paper", DAY)
