"""The numbers in the paper's text."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ..criteria import Between, Estimate, Near
from ..jobs import Job, Needs
from ..paper import Claim
from .runs import (
    CONTINUOUS,
    DAYS,
    FIRST_SIZE,
    LARVAE,
    MEANS,
    RANDOM_WALK,
    SDS,
    Fate,
    binomial_error,
    from_top_quartile,
    late_selection,
    late_selection_scatter,
    share_above,
    solved,
    solved_daily,
)

_DIGIT = "That is half of the last printed digit."
_ONE_RUN = "That is half of the last printed digit, plus the 95% sampling margin of one run of 4,000 larvae."
_THIRTY_RUNS = "That is half of the last printed digit, plus the 95% sampling margin of the paper's 30 runs."
_AS_WORDED = "The statement is taken as worded."
_DAILY = "The exact solution on the daily clock."
_WALK = "The solution on a grid of length and growth rate."

_CENTRE, _SLOW, _WANDERING = Job(solved, 0.4, 0.08), Job(solved, 0.2, 0.16), Job(solved, 0.4, 0.08, *RANDOM_WALK)
_HEAVY = Job(solved, 0.6, 0.16, CONTINUOUS, ("theta", 0.7))


def _alive(fate: Fate, day: int = -1) -> Estimate:
    return Estimate(100 * fate.survival[day], paper_error=100 * binomial_error(fate.survival[day], LARVAE))


def _length(fate: Fate, runs: int = 1) -> Estimate:
    return Estimate(fate.size[-1], paper_error=fate.size_sd[-1] / math.sqrt(runs * LARVAE * fate.survival[-1]))


def _rate(fate: Fate, runs: int = 1, beyond: float = 0) -> Estimate:
    """The survivors' mean growth over their lives."""
    length = _length(fate, runs)
    return Estimate((length.value - FIRST_SIZE) / DAYS - beyond, paper_error=length.paper_error / DAYS)


def _rate_sd(fate: Fate) -> Estimate:
    return Estimate(fate.size_sd[-1] / DAYS, paper_error=_rate(fate, 30).paper_error / math.sqrt(2))


def _gain_by_wandering(fates: list[Fate]) -> Estimate:
    wandering, constant = map(_rate, fates)
    return Estimate(
        wandering.value - constant.value, paper_error=math.hypot(wandering.paper_error, constant.paper_error)
    )


def _share(share: float, fate: Fate) -> Estimate:
    return Estimate(100 * share, paper_error=100 * binomial_error(share, LARVAE * fate.survival[-1]))


def _chance_from(day: int, fate: Fate) -> float:
    return float(100 * fate.survival[-1] / fate.survival[day])


def _top_quarter(mean: float, sd: float, published: Near | Between, place: str = "Figure 2") -> Claim:
    needs = [Job(from_top_quartile, mean, sd), Job(solved, mean, sd)]
    what = f"survivors from the fastest quarter, {_cell(mean, sd)}"
    return _claim(place, what, published, "%", needs, lambda pair: _share(*pair))


def _extra_length(fates: list[Fate]) -> Estimate:
    varied, alike = map(_length, fates)
    return Estimate(varied.value - alike.value, paper_error=math.hypot(varied.paper_error, alike.paper_error))


def _percent_longer(pairs: list[list[Fate]]) -> Estimate:
    gains = [(_extra_length(pair), 100 / pair[1].size[-1] / len(pairs)) for pair in pairs]
    error = math.hypot(*(gain.paper_error * weight for gain, weight in gains))
    return Estimate(sum(gain.value * weight for gain, weight in gains), paper_error=error)


def _survival_ratio(fates: list[Fate]) -> Estimate:
    above, below = map(_alive, fates)
    ratio, spread = above.value / below.value, math.hypot(*(each.paper_error / each.value for each in (above, below)))
    return Estimate(ratio, paper_error=ratio * spread)


def _claim(
    place: str, what: str, published: Near | Between, unit: str, needs: Needs, ours: Callable[[Any], Any],
    method: str = _DAILY, **notes: Any,
) -> Claim:  # fmt: skip
    return Claim(place=place, what=what, published=published, unit=unit, needs=needs, ours=ours, method=method, **notes)


def _cell(mean: float, sd: float) -> str:
    return f"for growth of mean {mean} and SD {sd} mm/d"


# fmt: off
_GROWTH_AND_SURVIVAL = [
    *(
        _claim("Figure 1", f"the factor by which survival rises from mean growth 0.2 to 0.6 mm/d, at SD {sd}",
               Between(low=10, high=30, words="10- to 30-fold", why=_AS_WORDED), "",
               [Job(solved, 0.6, sd), Job(solved, 0.2, sd)], _survival_ratio,
               if_missed="The paper's own Table 1 gives 9.0 at SD 0.16.")
        for sd in SDS
    ),
    _claim("Figure 1", "the factor by which survival rises from SD 0.04 to 0.16, at mean growth 0.2 mm/d",
           Between(low=3.5, high=4.5, words="up to fourfold", why="Those are the values that round to four."), "",
           [_SLOW, Job(solved, 0.2, 0.04)], _survival_ratio,
           if_missed="The paper's own Table 1 gives 3.1."),
    _top_quarter(0.2, 0.16, Near(80, within=0.5, why=_ONE_RUN)),
    _top_quarter(0.6, 0.16, Between(low=45, high=50, words="almost 50%",
                                    why="Those are the values below 50 that round to it.")),
    _top_quarter(0.2, 0.04, Between(low=50, words="more than 50%", why=_AS_WORDED)),
    *(
        _claim("Figure 3", f"survivors' extra length at SD 0.16 over SD 0.04, at mean growth {mean} mm/d",
               Between(low=4.5, high=10.5, words="5-10 mm", why="The ends are widened by half of a printed digit."),
               "mm", [Job(solved, mean, 0.16), Job(solved, mean, 0.04)], _extra_length)
        for mean in MEANS
    ),
    _claim("Figure 3", "survivors' extra length at SD 0.16 over SD 0.04, as a share",
           Between(low=15, high=25, words="about 20%", why="Those are the values that round to it."), "%",
           [[Job(solved, mean, 0.16), Job(solved, mean, 0.04)] for mean in MEANS], _percent_longer,
           f"{_DAILY} The shares at the three mean growth rates are averaged."),
    _claim("Figure 4", "the part of the rise in mean growth that comes with the last 1.5% of the deaths",
           Between(low=50, words="more than half", why=_AS_WORDED), "%",
           [Job(solved_daily, 0.2, 0.16), Job(late_selection_scatter)],
           lambda pair: Estimate(late_selection(pair[0]), paper_error=pair[1]),
           f"{_DAILY} It is interpolated between days."),
    *(
        _claim("Figure 5b", f"the chance to reach day 60 from day {day}, growing {rate} mm/d",
               Near(percent, within=digit / 2, why=_DIGIT), "%",
               Job(solved_daily, rate, 0), partial(_chance_from, day))
        for day, rate, percent, digit in ((10, 0.6, 31, 1), (10, 0.2, 1.6, 0.1), (30, 0.6, 83, 1), (30, 0.2, 14, 1))
    ),
]

_HEAVIER_PREDATION = [
    _claim("Results", f"alive on day 60 at θ = 0.2, {_cell(0.6, 0.16)}", Near(10.1, within=0.05, why=_ONE_RUN), "%",
           Job(solved, 0.6, 0.16), _alive, basis="guided", note="This may be Table 1's 10.068%, rounded."),
    _claim("Results", f"survivors' gain in mean growth at θ = 0.2, {_cell(0.6, 0.16)}",
           Near(0.09, within=0.005, why=_ONE_RUN), "mm/d", Job(solved, 0.6, 0.16), partial(_rate, beyond=0.6)),
    _claim("Results", "alive on day 60 by the appendix's equation, at θ = 0.7",
           Near(0.07, within=0.005, why=_DIGIT), "%", _HEAVY, lambda fate: fate.percent,
           "The closed form on the continuous clock.",
           if_missed="It would agree if the paper cut its digits off and did not round."),
    _claim("Results", "survivors' gain in mean growth by the appendix's equation, at θ = 0.7",
           Near(0.2, within=0.05, why=_DIGIT), "mm/d", _HEAVY, lambda fate: fate.rate[-1] - 0.6,
           "The closed form on the continuous clock."),
]

_RANDOM_WALK = [
    _claim("Figure 6", "alive on day 60 with constant growth", Near(2.5, within=0.05, why=_ONE_RUN), "%",
           _CENTRE, _alive, if_missed="The paper's own Table 1 gives 3.323% for this cohort."),
    _claim("Figure 6", "survivors' mean length with constant growth", Near(38.9, within=0.05, why=_ONE_RUN), "mm",
           _CENTRE, _length),
    _claim("Figure 6", "alive on day 60 with wandering growth", Near(3.9, within=0.05, why=_ONE_RUN), "%",
           _WANDERING, _alive, _WALK),
    _claim("Figure 6", "survivors' mean length with wandering growth", Near(45.3, within=0.05, why=_ONE_RUN), "mm",
           _WANDERING, _length, _WALK),
    _claim("Figure 6", "survivors' extra growth with wandering", Near(0.11, within=0.005, why=_ONE_RUN), "mm/d",
           [_WANDERING, _CENTRE], _gain_by_wandering, f"{_WALK} Growth is the mean over a life."),
    _claim("Figure 6", "survivors that grew faster than 0.4 mm/d, with wandering growth",
           Near(90, within=0.5, why=_ONE_RUN), "%", _WANDERING,
           lambda fate: _share(share_above(fate.sizes, FIRST_SIZE + 0.4 * DAYS), fate),
           f"{_WALK} Growth is the mean over a life."),
]

_DISCUSSION = [
    _top_quarter(0.2, 0.16, Between(low=80, words="in some cases over 80%", why=_AS_WORDED), "Abstract"),
    _claim("Abstract", f"survivors' mean growth as a multiple of the first mean, {_cell(0.2, 0.16)}",
           Between(low=2, words="may exceed twice", why=_AS_WORDED), "", _SLOW, lambda fate: fate.rate[-1] / 0.2),
    *(
        _claim("Discussion", f"survivors' mean growth, {_cell(mean, sd)}",
               Near(rate, within=0.005, why=_THIRTY_RUNS), "mm/d", Job(solved, mean, sd), partial(_rate, runs=30),
               if_missed="The paper cites 30 runs, but its 171 degrees of freedom suit one, with a far wider margin.")
        for mean, sd, rate in ((0.4, 0.04, 0.41), (0.2, 0.16, 0.37))
    ),
    *(
        _claim("Discussion", f"the SD of survivors' growth, {_cell(mean, sd)}",
               Near(spread, within=0.005, why=_THIRTY_RUNS), "mm/d", Job(solved, mean, sd), _rate_sd, if_missed=remark)
        for mean, sd, spread, remark in (
            (0.4, 0.04, 0.13, "The printed SD is over three times that of the cohort at hatching."),
            (0.2, 0.16, 0.12, "As for the mean, the value may be from one run."),
        )
    ),
    *(
        _claim("Discussion", f"alive on day {day}, {_cell(0.2, sd)}", Near(percent, within=0.05, why=_ONE_RUN), "%",
               Job(solved_daily, 0.2, sd), partial(_alive, day=day))
        for day, sd, percent in ((15, 0.16, 11.5), (15, 0.04, 11.1), (60, 0.16, 1.1), (60, 0.04, 0.3))
    ),
]
# fmt: on

CLAIMS = [*_GROWTH_AND_SURVIVAL, *_HEAVIER_PREDATION, *_RANDOM_WALK, *_DISCUSSION]
