"""What the paper says of whole cohorts: its nominal runs, Figure 7, and the experiments in its text."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
from scipy.stats import t

from ..criteria import Z_95, Between, Criterion, Estimate, Finding, Near, Shape
from ..jobs import Job, Needs
from ..paper import Claim
from ..reconstruction import AS_WORDED, IN_VIEW, ROUNDED
from .runs import BASELINE, NOMINAL_RUNS, RUNS_A_SIDE, count_error, percent, solved, survival

NOMINAL = {"survivors": (70.3, 11.3), "starved": (2157.9, 25.7), "eaten": (5271.8, 23.8)}
"""The mean and SD of ten runs."""

HALF = Between(low=42, high=58, words="about half", why="Those are nearer to a half than to one or two thirds.")

_SCARCE, _RICH = 0.16, 0.8
_NO_PREDATORS = Job(solved, ("predator.density", 0))
_SMALL_ROTIFERS = Job(solved, ("prey.rotifer.length", 0.18))

_ONE_RUN = "That is half of the last printed digit, plus the 95% sampling margin of one run."
_SIMULATED = "Simulated, with the density of all prey scaled inside and outside patches alike."
_PATCHES = "It guided the form of our patch model."


def claim(
    place: str, what: str, published: Criterion, unit: str, needs: Needs, ours: Callable[[Any], Any],
    method: str = "The solution of the Markov chain.", **notes: Any,
) -> Claim:  # fmt: skip
    return Claim(place=place, what=what, published=published, unit=unit, needs=needs, ours=ours, method=method, **notes)


def _final(fate: str, days: pd.DataFrame) -> float:
    return float(days[fate].iloc[-1])


def _spread(fate: str, days: pd.DataFrame) -> float:
    return count_error(_final(fate, days))


def _mean_of_ten(mean: float, sd: float) -> Near:
    margin = t.ppf(0.975, NOMINAL_RUNS - 1) * sd / math.sqrt(NOMINAL_RUNS)
    return Near(mean, within=float(margin), why="That is the 95% interval of the paper's ten runs, from its own SD.")


def _sd_of_ten(sd: float) -> Near:
    share = Z_95 / math.sqrt(2 * (NOMINAL_RUNS - 1))
    return Near(sd, share=share, why="That is 1.96 standard errors of an SD from ten runs, at the published value.")


def _percent_starved(days: pd.DataFrame) -> Estimate:
    starved = _final("starved", days)
    return Estimate(percent(starved), paper_error=percent(count_error(starved)))


def _spared_from_starving(cohorts: Sequence[pd.DataFrame]) -> Estimate:
    alone, preyed_on = map(_percent_starved, cohorts)
    return Estimate(alone.value - preyed_on.value, paper_error=math.hypot(alone.paper_error, preyed_on.paper_error))


def _change(fate: str, cohorts: Sequence[pd.DataFrame]) -> Estimate:
    changed, nominal = (_final(fate, days) for days in cohorts)
    error = math.hypot(count_error(changed, RUNS_A_SIDE), count_error(nominal, NOMINAL_RUNS))
    return Estimate(changed - nominal, paper_error=error)


def _eaten_per_day(first: int, last: int, days: pd.DataFrame) -> Estimate:
    eaten, span = days.eaten[last] - days.eaten[first - 1], last - first + 1
    return Estimate(eaten / span, paper_error=count_error(eaten) / span)


def _spike(days: pd.DataFrame) -> Finding:
    deaths = days.starved_per_day
    around = deaths.loc[deaths.idxmax() - 2 : deaths.idxmax() + 2]  # type: ignore[operator]
    words = f"days {around.index[0]} to {around.index[-1]}: {', '.join(f'{count:.0f}' for count in around)}"
    return Finding(set(deaths.nlargest(2).index) == {9, 10}, words)


def last_day_unstarved(days: pd.DataFrame) -> int:
    """The last day by which less than one larva is expected to have starved."""
    return int(days.index[days.starved < 1][-1])


def _fed(predator: float, food: float) -> Job:
    return Job(survival, ("predator.length", predator), ("food.mean_density", food))


def _alive(found: tuple[float, float]) -> Estimate:
    return Estimate(found[0], error=found[1])


def _gain_by_food(pair: Sequence[tuple[float, float]]) -> Estimate:
    (rich, rich_error), (scarce, scarce_error) = pair
    return Estimate(rich - scarce, error=math.hypot(rich_error, scarce_error))


# fmt: off
_NOMINAL = [
    *(
        claim("Table 5", f"the {fate} in a nominal run", _mean_of_ten(mean, sd), "", BASELINE, partial(_final, fate),
              basis="calibrated", note="They are the rest of the cohort." * (fate == "eaten"))
        for fate, (mean, sd) in NOMINAL.items()
    ),
    *(
        claim("Table 5", f"the SD of the {fate} between runs", _sd_of_ten(sd), "", BASELINE, partial(_spread, fate),
              "Larvae are independent, so it is the binomial SD at the solution's mean.",
              if_missed="Independent larvae cannot give less, so this may be the paper's luck: ten runs give an SD as "
              "small as its own once in 12 times for the starved, and once in 21 for the eaten.")
        for fate, (_, sd) in NOMINAL.items()
    ),
    claim("Discussion", "starved, with predators", Near(28, within=0.5, why=_ONE_RUN), "%", BASELINE, _percent_starved,
          basis="calibrated", note="The paper's own Table 5 gives 28.8%."),
    claim("Discussion", "starved, without predators", Near(82, within=0.5, why=_ONE_RUN), "%",
          _NO_PREDATORS, _percent_starved, basis="guided", note=_PATCHES),
    claim("Discussion", "eaten, but would have starved", Near(54, within=0.5, why=_ONE_RUN), "%",
          [_NO_PREDATORS, BASELINE], _spared_from_starving, basis="guided",
          note="It is the difference of the two shares that starve."),
    *(
        claim("Results", f"the change in the {fate} when rotifers are 10% shorter",
              Near(change, within=0.5, why="That is half of the last printed digit, plus the 95% margin of the "
                   "paper's three runs against its ten."),
              "", [_SMALL_ROTIFERS, BASELINE], partial(_change, fate),
              note="The paper's three changes add up to −8, and must add up to 0.")
        for fate, change in (("starved", 634), ("eaten", -608), ("survivors", -34))
    ),
]

_TIME_COURSE = [
    claim("Figure 7", "the day on which most starve", Between(low=9, high=10, why="The paper names these two days."),
          "", BASELINE, lambda days: days.starved_per_day.idxmax(), basis="guided",
          note="It chose the reading of intake in eq. 27."),
    claim("Figure 7", "the spike of starvation", Shape("days 9 and 10", rule="no other day has more"), "",
          BASELINE, _spike, basis="guided", if_missed="Ours comes about a day early."),
    claim("Figure 7", "the part of the starved that die after day 11",
          Between(high=5, words="almost none", why=IN_VIEW), "%", BASELINE,
          lambda days: 100 * (1 - days.starved[11] / _final("starved", days)), basis="guided", note=_PATCHES),
    claim("Figure 7", "eaten in a day, before day 10", Near(700, within=50, why=_ONE_RUN), "", BASELINE,
          partial(_eaten_per_day, 1, 9), "The solution's mean over days 1 to 9.", basis="guided",
          if_missed="Nine days of 700 would be more than the 5,272 that the paper has eaten in all."),
    claim("Figure 7", "eaten in a day, after day 11", Near(10, within=5, why=_ONE_RUN), "", BASELINE,
          partial(_eaten_per_day, 12, 40), "The solution's mean over days 12 to 40.", basis="guided",
          note="The paper names no last day, and we chose ours with our results in view."),
    claim("Discussion", "eaten before any starve", HALF, "%", BASELINE,
          lambda days: percent(days.eaten[last_day_unstarved(days)]),
          "The solution, on the last day by which less than one larva has starved.", basis="guided"),
]

_FOOD_AND_PREDATORS = [
    *(
        claim("Discussion", f"survival with scarce food and predators of {length} mm",
              Near(0, within=0.5, why=ROUNDED), "%", _fed(length, _SCARCE), _alive,
              f"{_SIMULATED} AvgPreyDen is {_SCARCE}, the low end of the paper's range.")
        for length in (12.5, 30)
    ),
    *(
        claim("Discussion", f"survival with rich food and predators of {length} mm",
              Between(low=20, high=40, why=AS_WORDED), "%", _fed(length, _RICH), _alive,
              f"{_SIMULATED} AvgPreyDen is {_RICH}.")
        for length in (12.5, 30)
    ),
    *(
        claim("Discussion", f"the gain in survival from scarce to rich food, with predators of {length} mm",
              Between(high=5, words="negligible above about 30 mm", why=IN_VIEW), "points",
              [_fed(length, _RICH), _fed(length, _SCARCE)], _gain_by_food,
              f"{_SIMULATED} AvgPreyDen goes from {_SCARCE} to {_RICH}.")
        for length in (35, 50)
    ),
]
# fmt: on

CLAIMS = [*_NOMINAL, *_TIME_COURSE, *_FOOD_AND_PREDATORS]
