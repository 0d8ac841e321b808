"""The mistakes. Each gives `validate` a wrong solution or claim, while the simulator runs the right model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import subjects as on
from subjects import Subject
from yearclass.analytic import solve
from yearclass.models import load

Plant = Callable[[Subject], dict[str, Any]]
"""The options of `validate` that hold the mistake."""


@dataclass(frozen=True)
class Mistake:
    subject: Subject
    sort: str
    what: str
    plant: Plant


def solving(changes: dict[str, Any]) -> Plant:
    """The solver has a wrong rule or constant."""
    return lambda subject: {"solution": solve(load(subject.model, changes), method=subject.method)}


def reporting(**series: Callable[[Any], Any]) -> Plant:
    """The solver is right, but reports these series wrongly. Each is a function of the right solution."""
    return lambda subject: {
        "solution": replace(subject.solution, **{key: wrong(subject.solution) for key, wrong in series.items()})
    }


def asking(**options: str) -> Plant:
    return lambda subject: options


def narrowed(share: float) -> Callable[[Any], Any]:
    return lambda right: (1 - share) * right.sd_size


def a_day_late(series: Any) -> Any:
    return np.append(series[0], series[:-1])


def interpolated(series: Any, step: int) -> Any:
    days = np.arange(len(series))
    return np.interp(days, days[::step], series[::step])


RICE_RISK = "theta * max(13.5/s - 0.33, 0)"
SKEWLESS = {"distribution": "normal", "mean": 8, "sd": 1.2, "truncate": [1, 15]}
BEVERTON_HOLT = "fish=S*exp(-m0*t)/(1 + m1/m0*(1 - exp(-m0*t))*S)"

# fmt: off
MISTAKES = [
    Mistake(on.DAILY, "order", "death before growth", solving({"order": "die-first"})),
    Mistake(on.DAILY, "factor", "a daily probability taken as a rate",
            solving({"mortality": f"1 - exp(-{RICE_RISK})"})),
    Mistake(on.DAILY, "factor", "1/3 for 0.33", solving({"mortality": RICE_RISK.replace("0.33", "1/3")})),
    Mistake(on.DAILY, "factor", "θ too large by 0.3%", solving({"theta": 0.2006})),
    Mistake(on.DAILY, "factor", "θ too large by 0.15%", solving({"theta": 0.2003})),
    Mistake(on.DAILY, "term", "no variation in growth", solving({"growth": "0.4 + 0*v"})),
    Mistake(on.DAILY, "report", "mean growth rate of all fish, not of the living",
            reporting(trait_means=lambda right: {"v": np.full(61, 0.4)})),
    Mistake(on.DAILY, "report", "survival interpolated between every fifth day",
            reporting(survival=lambda right: interpolated(right.survival, 5))),
    Mistake(on.DAILY, "report", "sd of size too small by 1.1%", reporting(sd_size=narrowed(0.011))),

    Mistake(on.CONTINUOUS, "sign", "growth k(L + s)", solving({"growth": "k * (L + s)"})),
    Mistake(on.CONTINUOUS, "factor", "mortality too low by 1%", solving({"m": 0.495})),
    Mistake(on.CONTINUOUS, "factor", "the median starting size taken for the mean",
            solving({"initial_size.mean": 8 * math.hypot(1, 0.15), "initial_size.sd": 1.2 * math.hypot(1, 0.15)})),
    Mistake(on.CONTINUOUS, "term", "normal starting sizes for lognormal", solving({"initial_size": SKEWLESS})),
    Mistake(on.CONTINUOUS, "term", "a claim with mortality fixed at the starting size",
            asking(claim="survival=exp(-m*t/initial_size)")),
    Mistake(on.HATCHING, "term", "growth without its floor at 4 °C", solving({"growth": "gain * (temperature - 4)"})),
    Mistake(on.HATCHING, "order", "hatching rounded to the nearest day, not up",
            solving({"hatch.mean": 19.5, "hatch.truncate": [0, 39.5]})),
    Mistake(on.NOISY, "factor", "diffusion σ² for σ²/2", solving({"growth_noise": "0.2 * sqrt(2)"})),

    Mistake(on.SINGLES, "factor", "deaths at μk for 2μk", solving({"mu": 0.5})),
    Mistake(on.SINGLES, "factor", "μ too large by 1.3%", solving({"mu": 1.013})),
    Mistake(on.SINGLES, "factor", "α too large by 2%", solving({"alpha": 5.1e-6})),
    Mistake(on.SINGLES, "term", "Powers' Eq. 10 for the share of single fish", asking(method="eq-10")),
    Mistake(on.SINGLES, "term", "merging that ignores size", solving({"aggregation": "random"})),
    Mistake(on.SHOALS, "term", "a claim with deaths at 2μS·R for 2μR²", asking(claim="fish=S*exp(-2*mu*t*S)")),
    Mistake(on.SHOALS, "factor", "α too small by 2%", solving({"alpha": 98})),
    Mistake(on.GIANT, "sign", "a claim like Powers' Eq. 9, in which merging adds schools",
            asking(claim="schools=N0 + alpha/mu*S^2*(1 - exp(-4*mu*t))/2")),
    Mistake(on.GIANT, "report", "the giant school too large by 5%",
            reporting(largest_school=lambda right: 1.05 * right.largest_school)),

    Mistake(on.BEVERTON_HOLT, "term", "S for R, which gives Ricker's curve", solving({"mortality": "m0 + m1 * S"})),
    Mistake(on.BEVERTON_HOLT, "term", "a claim with t for (1 − exp(−m0 t))/m0",
            asking(claim="fish=S*exp(-m0*t)/(1 + m1*t*S)")),
    Mistake(on.BEVERTON_HOLT, "sign", "a claim with exp(m0 t) − 1 for 1 − exp(−m0 t)",
            asking(claim=BEVERTON_HOLT.replace("1 - exp(-m0*t)", "exp(m0*t) - 1"))),
    Mistake(on.BEVERTON_HOLT, "order", "all density-dependent deaths first, then the others",
            solving({"mortality": f"2*m1*R*{(1 - math.exp(-0.5)) / 0.5} if t < 5 else 2*m0"})),
    Mistake(on.RICKER, "sign", "a claim with m0 − m1 S", asking(claim="fish=S*exp(-(m0 - m1*S)*t)")),
    Mistake(on.RICKER, "factor", "m0 too large by 2.2%", solving({"m0": 0.0511})),

    Mistake(on.LETCHER, "factor", "the cost of activity added to the routine cost",
            solving({"energy.activity_factor": 3.5})),
    Mistake(on.LETCHER, "term", "no leaving or entering patches", solving({"food.patch_stay": 1e6})),
    Mistake(on.LETCHER_EARLY, "term", "only one encounter with a predator a day",
            solving({"predator.most_encounters": 1})),
    Mistake(on.LETCHER_EARLY, "factor", "13 hours of light rounded to 0.54 days",
            solving({"foraging.daylight": 0.54})),
    Mistake(on.LETCHER_EARLY, "sign", "the offset of the capture curve", solving({"predator.capture_offset": -3.37})),
    Mistake(on.LETCHER_EARLY, "factor", "predators too dense by 3%", solving({"predator.density": 2.06e-13})),
    Mistake(on.LETCHER_EARLY, "report", "1.5% of the starved counted as eaten",
            reporting(starved=lambda right: 0.985 * right.starved,
                      eaten=lambda right: right.eaten + 0.015 * right.starved)),
    Mistake(on.LETCHER_EARLY, "report", "each day's starved put on the next day",
            reporting(starved_per_day=lambda right: a_day_late(right.starved_per_day))),
    Mistake(on.LETCHER_EARLY, "report", "sd of size too small by 1.1%", reporting(sd_size=narrowed(0.011))),

    Mistake(on.FULFORD, "sign", "the offset of the capture curve", solving({"alewife.capture.offset": 3.184})),
    Mistake(on.FULFORD_MILD, "factor", "43,200 seconds for 42,300", solving({"encounters.seconds": 43_200})),
    Mistake(on.FULFORD_MILD, "term", "no larval reach in the radius of encounter",
            solving({"encounters.larval_reach": 0})),
    Mistake(on.FULFORD_MILD, "order", "growth before predation",
            solving({"hatching.mean_length": 5.7 * 1.04, "hatching.sd_length": 0.13 * 1.04})),
    Mistake(on.FULFORD_MILD, "factor", "growth exp(g) for 1 + g", solving({"growth.mean": math.expm1(0.04)})),
    Mistake(on.FULFORD_MILD, "term", "all predators of the mean length",
            solving({"alewife.shortest": 146.4, "alewife.longest": 146.6})),
    Mistake(on.FULFORD_MILD, "term", "no variation in hatching length", solving({"hatching.sd_length": 0})),
    Mistake(on.FULFORD_MILD, "report", "the dead measured after the day's growth",
            reporting(mean_size_eaten=lambda right: 1.04 * right.mean_size_eaten)),

    Mistake(on.DEANGELIS, "factor", "k = 0.04 for 0.4", solving({"mortality.length_decay": 0.04})),
    Mistake(on.DEANGELIS, "term", "no excretion", solving({"energy.excretion": 0})),
    Mistake(on.DEANGELIS, "term", "no refuge for the prey", solving({"prey.refuge": 0})),
    Mistake(on.DEANGELIS, "term", "no size-independent deaths", solving({"mortality.size_independent": 0})),
    Mistake(on.DEANGELIS, "factor", "a lake too deep by 6%", solving({"lake.depth": 1.59})),
    Mistake(on.DEANGELIS, "report", "survival too large by 5.5% after the crash",
            reporting(survival=lambda right: np.where(right.times > 215, 1.055, 1) * right.survival)),
    Mistake(on.DEANGELIS, "report", "sd of size too small by 5.5%", reporting(sd_size=narrowed(0.055))),
    Mistake(on.DEANGELIS, "order", "the two causes of death other than hunger swapped",
            reporting(size_dependent_deaths=lambda right: right.size_independent_deaths,
                      size_independent_deaths=lambda right: right.size_dependent_deaths)),
]
# fmt: on
