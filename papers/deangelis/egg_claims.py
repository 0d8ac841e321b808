"""What the paper says of survivors and mortality against the number of eggs. It gives shapes and no numbers."""

import math
from functools import partial

import pandas as pd

from ..criteria import Between, Finding, Ordered, Shape
from ..jobs import Job
from ..paper import Claim
from ..reconstruction import AS_WORDED, IN_VIEW
from .runs import EGGS, FASTER_PREY, JULY, NOVEMBER, ONE_DAY, RISKIER, SAFER, A, solved_curve

_LEVEL, _VISIBLE = 0.8, 0.1
_MANY = 900_000
_FLAT = f"A fall of under a fifth counts as none. {IN_VIEW}"
_SEEN = f"The paper saw the effect in plots of a few runs, so we ask for a change of a tenth. {IN_VIEW}"
_CURVE = "The solution at ten egg numbers, from 50,000 to 2,000,000."
_TAIL = f"{_CURVE} The tail is the mean at 1.6 and 2 million eggs, and its height is its share of the greatest value."
_TOGETHER = (
    "Fish of one age are so alike that they starve together, in the simulation too. The solution is then only a rough "
    "guide, since it leaves out luck in feeding; Figure 4 shows both."
)
_SLIGHT = "With k = 0.4 per mm, size-dependent deaths are too few to matter."


def _tail(survivors: "pd.Series[float]") -> float:
    return float(survivors.loc[EGGS[-2:]].mean())


def _tail_height(survivors: "pd.Series[float]") -> float:
    """Near 0 for a sharp peak, and near 1 for none."""
    return _tail(survivors) / float(survivors.max())


def _has_peak(curve: pd.DataFrame) -> Finding:
    top, height = EGGS[curve[JULY].argmax()], _tail_height(curve[JULY])
    return Finding(top > EGGS[0] and height < _LEVEL, f"a peak at {top:,} eggs, and a tail at {height:.0%} of it")


def _has_plateau(curve: pd.DataFrame) -> Finding:
    before, last = curve[JULY].loc[EGGS[-2:]]
    return Finding(last >= max(_LEVEL * before, 1), f"{before:,.0f} survivors, and then {last:,.0f}")


def _critical_times(curve: pd.DataFrame) -> dict[str, float]:
    return {f"{eggs:,}": days for eggs, days in curve.critical_time.dropna().items()}


def _rank_correlation(curve: pd.DataFrame) -> float:
    ranks = curve.early_mortality.round(9).reset_index().rank()
    return float(ranks.eggs.corr(ranks.early_mortality))


def _late_is_level(curve: pd.DataFrame) -> Finding:
    rates = curve.late_mortality
    return Finding(rates.max() <= 2 * rates.min(), f"from {rates.min():.2g} to {rates.max():.2g} a day")


def _milder(curves: list[pd.DataFrame]) -> float:
    changed, baseline = curves
    return _tail_height(changed[JULY]) / _tail_height(baseline[JULY])


def _effects(curves: list[pd.DataFrame]) -> dict[str, float]:
    *changed, baseline = curves
    sizes = (abs(math.log(_milder([curve, baseline]))) for curve in changed)
    return dict(zip(("mortality", "regeneration"), sizes, strict=True))


def _more_survive(date: str, curves: list[pd.DataFrame]) -> Finding:
    changed, baseline = (curve[date] for curve in curves)
    higher, tails = changed > baseline, f"a tail of {_tail(changed):,.0f} against {_tail(baseline):,.0f}"
    words = f"higher at {higher.sum()} of {len(higher)} egg numbers; {tails}"
    return Finding(higher.mean() > 0.5 and _tail(changed) > _tail(baseline), words)


_PEAK = Shape("a maximum", rule=f"a peak above the fewest eggs, and a tail below {_LEVEL:.0%} of it", why=_FLAT)
_NO_PEAK = Between(low=_LEVEL, words="no apparent maximum", why=_FLAT)
_PLATEAU = Shape(
    "a plateau above zero", rule=f"at 2 million eggs, at least {_LEVEL:.0%} of the survivors at 1.6 million", why=_FLAT
)


# fmt: off
def baseline_claims(reading: str) -> list[Claim]:
    claim = partial(Claim, needs=Job(solved_curve, reading), method=_CURVE)
    return [
        claim(place="Figure 2", what="survivors on 20 July against eggs", published=_PEAK, ours=_has_peak,
              method=_TAIL, basis="calibrated"),
        claim(place="Figure 2", what="survivors on 20 July with the most eggs", published=_PLATEAU, ours=_has_plateau,
              basis="calibrated"),
        claim(place="Figure 2", what="the height of the tail on 1 November", published=_NO_PEAK,
              ours=lambda curve: _tail_height(curve[NOVEMBER]), method=_TAIL, basis="calibrated"),
        claim(place="Figure 7", what="the critical time against eggs", unit="d", ours=_critical_times,
              published=Ordered("it falls as eggs increase", falling=True), basis="guided",
              method=f"{_CURVE} Cohorts without a crash are left out.",
              note="It largely follows from the two critical times to which constants were fitted."),
        claim(place="Figure 9", what="the rank correlation of early mortality with eggs", ours=_rank_correlation,
              published=Between(low=0.65, words="a strong positive relationship",
                                why=f"Ten unrelated pairs reach ±0.65 once in 20 times. {IN_VIEW}"),
              note="The rise is not steady: the four steepest days change with the eggs."),
        claim(place="Figure 9", what="late mortality against eggs", ours=_late_is_level,
              published=Shape("independent of eggs", rule="the greatest is at most twice the least", why=IN_VIEW),
              if_missed="With few eggs our crash comes late, and falls among the late days."),
        claim(place="Figure 13", what="the share that starves with few eggs", unit="%",
              published=Between(high=5, words="virtually none", why=IN_VIEW),
              ours=lambda curve: 100 * curve.starved.loc[EGGS[0]] / EGGS[0],
              method="The solution on 1 November for 50,000 eggs, the fewest that the paper ran.",
              note="The paper's sketch gives no egg numbers."),
    ]


def mortality_claims(reading: str) -> list[Claim]:
    safer, riskier = ([Job(solved_curve, reading, change), Job(solved_curve, reading)] for change in (SAFER, RISKIER))
    claim = partial(Claim, method=f"{_TAIL} Ours is a multiple of the baseline's, on 20 July.", if_missed=_SLIGHT)
    return [
        claim(place="Figure 11a", what="the height of the tail with a quarter of the size-dependent mortality",
              published=Between(low=1 + _VISIBLE, words="a somewhat less pronounced maximum", why=_SEEN),
              needs=safer, ours=_milder),
        claim(place="Figure 11b", what="the height of the tail with twice the size-dependent mortality",
              published=Between(high=1 - _VISIBLE, words="a sharper peak", why=_SEEN), needs=riskier, ours=_milder),
        claim(place="Figure 11b", what="survivors in the tail with twice the size-dependent mortality",
              published=Between(high=1 - _VISIBLE, words="fewer at high density", why=_SEEN), needs=riskier,
              ours=lambda curves: _tail(curves[0][JULY]) / _tail(curves[1][JULY])),
    ]


_BASELINE, _FED = Job(solved_curve, A), Job(solved_curve, A, FASTER_PREY)
_AT_ONCE = Job(solved_curve, A, *ONE_DAY)

ONE_DAY_CLAIMS = [
    Claim(place="Figure 4", what="survivors on 20 July against eggs, with one day of swim-up", published=_PEAK,
          needs=_AT_ONCE, ours=_has_peak, method=_TAIL, basis="guided",
          note="Constants were fitted to this shape in Figure 2. Here the peak ends in a cliff, and lesser "
          "ones lie between these egg numbers."),
    Claim(place="Figure 4", what="survivors on 20 July with the most eggs and one day of swim-up", published=_PLATEAU,
          needs=_AT_ONCE, ours=_has_plateau, method=_CURVE, if_missed=_TOGETHER),
    Claim(place="Figure 4", what="the height of the tail on 1 November, with one day of swim-up", published=_NO_PEAK,
          needs=_AT_ONCE, ours=lambda curve: _tail_height(curve[NOVEMBER]), method=_TAIL, if_missed=_TOGETHER),
    *(
        Claim(place="Figure 4", what=f"survivors on {name}, with one day of swim-up against two weeks",
              published=Shape("somewhat more", rule="more at most egg numbers, and in the tail", why=AS_WORDED),
              needs=[_AT_ONCE, _BASELINE], ours=partial(_more_survive, date), method=_TAIL, if_missed=_TOGETHER)
        for name, date in (("20 July", JULY), ("1 November", NOVEMBER))
    ),
]

REGENERATION_CLAIMS = [
    Claim(place="Figure 10", what="survivors on 20 July with many eggs and twice the regeneration",
          published=Between(low=1 + _VISIBLE, words="generally higher", why=_SEEN), needs=[_FED, _BASELINE],
          ours=lambda curves: (curves[0][JULY] / curves[1][JULY]).loc[_MANY:].min(),
          method="The solution as a multiple of the baseline's: the least from 900,000 eggs up."),
    Claim(place="Figure 10", what="the height of the tail with twice the regeneration, over the baseline's",
          published=Between(low=1 + _VISIBLE, words="a milder maximum", why=_SEEN), needs=[_FED, _BASELINE],
          ours=_milder, method=_TAIL),
    Claim(place="Figure 10", what="the height of the tail with twice the regeneration",
          published=Between(low=0.5, words="only a moderate maximum",
                            why=f"A moderate peak is at most twice as high as the tail. {IN_VIEW}"),
          needs=_FED, ours=lambda curve: _tail_height(curve[JULY]), method=_TAIL),
    Claim(place="Figures 10 and 11", what="the effects of mortality and of regeneration on the peak",
          published=Ordered("mortality has the smaller effect"), ours=_effects, basis="guided",
          needs=[Job(solved_curve, A, RISKIER), _FED, _BASELINE],
          method=f"{_TAIL} An effect is the size of the change in its logarithm when the rate doubles.",
          note="This was a reason to choose reading A, in which mortality has almost no effect."),
]
# fmt: on
