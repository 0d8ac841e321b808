"""The second experiment: five days of alewife, at each time in the season."""

from collections.abc import Mapping
from functools import partial

from ...models.fulford.results import FulfordResult
from ..criteria import Between, Finding, Ordered, Shape
from ..jobs import Job
from ..paper import Claim
from ..reconstruction import AS_WORDED
from .growth_claims import HALF_A_BAR, SHIFT, VISIBLE_SHIFT
from .runs import ALEWIFE, FAST, PULSES, WORST_PULSES, solved, window

_TOO_LATE = "Our larvae are most at risk about 16 days after hatching, which is later than the paper's."

Pulses = Mapping[int, FulfordResult]


def _worst(pulses: Pulses) -> int:
    return min(pulses, key=lambda first: pulses[first].survival[-1])


def _dips(pulses: Pulses) -> Finding:
    early, low, late = (pulses[first].survival[-1] for first in (PULSES[0], _worst(pulses), PULSES[-1]))
    return Finding(low < min(early, late), f"{early:.2f} first, {low:.2f} at the lowest, and {late:.2f} last")


def _lowest_near_peak(pulses: Pulses) -> Finding:
    return Finding(_worst(pulses) in WORST_PULSES, f"days {window(_worst(pulses))}")


def _final(name: str, firsts: range, pulses: Pulses) -> dict[str, float]:
    return {f"days {window(first)}": getattr(pulses[first], name)[-1] for first in firsts}


def _shift(first: int, pulses: Pulses) -> float:
    return float(pulses[first].hatch_shift[-1])


_claim = partial(Claim, needs={first: Job(solved, ALEWIFE, FAST, first) for first in PULSES})
_survival = partial(_claim, place="Figure 10", method="The exact survival to day 45.")
_shifts = partial(_claim, method=SHIFT, unit="d")
_none = partial(Between, low=-VISIBLE_SHIFT, high=VISIBLE_SHIFT, why=HALF_A_BAR)

# fmt: off
CLAIMS = [
    _survival(what="survival against the time of the pulse", ours=_dips,
              published=Shape("high, then low, then high again", rule="the lowest is neither first nor last")),
    _survival(what="the pulse with the lowest survival", ours=_lowest_near_peak, if_missed=_TOO_LATE,
              published=Shape("days 11-15 or 16-20", rule="one of those two", why=AS_WORDED)),
    _survival(what="survival from the pulse of days 21-25 on", published=Ordered("it rises after day 25"),
              ours=partial(_final, "survival", PULSES[4:]), if_missed=_TOO_LATE),
    _shifts(place="Figure 11a", what="the shift in hatching day from a pulse on days 6-10",
            published=_none(words="little change"), ours=partial(_shift, 6)),
    *(
        _shifts(place=place, what=f"the shift in hatching day from a pulse on days {window(first)}",
                published=Between(low=VISIBLE_SHIFT, words="late hatchers are favoured", why=HALF_A_BAR),
                ours=partial(_shift, first))
        for place, first in (("Figure 11b", 11), ("Figure 11c", 16))
    ),
    _shifts(place="Figure 11", what="the shifts in hatching day from pulses at and after peak hatching",
            published=Ordered("smaller after the peak", falling=True),
            ours=partial(_final, "hatch_shift", PULSES[2:4]), if_missed=_TOO_LATE),
    _shifts(place="Figure 11d", what="the largest shift in hatching day from a pulse after day 20",
            published=_none(words="no apparent advantage"), if_missed=_TOO_LATE,
            ours=lambda pulses: max((_shift(first, pulses) for first in PULSES[4:]), key=abs)),
]
# fmt: on
