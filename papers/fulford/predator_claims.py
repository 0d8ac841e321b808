"""What the paper says of each predator's attacks, captures and toll, by the lengths of predator and larva."""

from functools import partial

import numpy as np

from ...models.arrays import Floats
from ...models.fulford.results import FulfordResult
from ..criteria import Between, Finding, Ordered, Shape
from ..jobs import Job
from ..paper import Claim
from ..reconstruction import AS_WORDED, IN_VIEW
from .runs import ALEWIFE, FAST, WHITE_PERCH, YELLOW_PERCH, perch, solved, spoken

NO_TABLE_1 = "Our copy lacks Table 1, so all species share one capture curve, and the two perch are the same predator."
_AT_THE_TOP = f"Within a tenth of the top counts as there. {IN_VIEW}"
_SURFACE = "The surface of Figure 7."
_MEAN_RISK = "The surface of Figure 7, averaged over predator length."
_LARVA = 10.0


def _mean_risk(result: FulfordResult, predator: str) -> tuple[Floats, Floats]:
    """Larval lengths, and the risk at each as a share of the greatest."""
    surface = result.vulnerability[predator]
    risk = surface["daily_risk"].mean(axis=0)
    return surface["lengths"], risk / risk.max()


def _is_monotone(result: FulfordResult) -> Finding:
    risks = np.array([result.vulnerability[name]["daily_risk"] for name in (WHITE_PERCH, YELLOW_PERCH)])
    wrong = int((np.diff(risks, axis=1) < 0).sum() + (np.diff(risks, axis=2) > 0).sum())
    return Finding(not wrong, f"{wrong} steps go the other way, on a grid of {risks.size:,} points")


def _has_two_refuges(result: FulfordResult) -> Finding:
    lengths, risk = _mean_risk(result, ALEWIFE)
    words = f"a peak at {lengths[risk.argmax()]:.1f} mm; {risk[0]:.0%} of it at hatching, and {risk[-1]:.0%} at the end"
    return Finding(max(risk[0], risk[-1]) < 0.5, words)


def _widths(result: FulfordResult) -> dict[str, float]:
    risks = {name: _mean_risk(result, name) for name in (ALEWIFE, YELLOW_PERCH)}
    return {spoken(name): np.ptp(lengths[risk >= 0.5]) for name, (lengths, risk) in risks.items()}


def _steepest_fall(result: FulfordResult, predator: str) -> float:
    lengths, risk = _mean_risk(result, predator)
    return float(-100 * (np.diff(risk) / np.diff(lengths)).min())


def _share_at_160(_: object) -> float:
    model = perch(YELLOW_PERCH)
    risk = model.rates([_LARVA], [160, model.yellow_perch.longest])["vulnerability"][:, 0]
    return float(100 * risk[0] / risk[1])


def _best_ratio(_: object) -> float:
    ratios = np.arange(5, 30, 0.05)
    rates = perch(ALEWIFE).rates([_LARVA], _LARVA * ratios)
    return float(ratios[(rates["attack"] * rates["capture"]).argmax()])


def _capture_at_14(_: object) -> float:
    """The paper's smallest larvae, of 7.5 mm, met yellow perch at a ratio of about 20."""
    capture = perch(YELLOW_PERCH).rates([_LARVA], [14 * _LARVA, 20 * _LARVA])["capture"][:, 0]
    return float(100 * capture[0] / capture[1])


_claim = partial(Claim, place="Figure 7", needs=Job(solved, ALEWIFE, FAST), method=_MEAN_RISK)

# fmt: off
CLAIMS = [
    _claim(place="Figure 2", what="capture by perch at a length ratio of 14, as a share of that at 20", unit="%",
           published=Between(low=90, words="ratios of 12-14 reach the maximum", why=_AT_THE_TOP), needs=[],
           ours=_capture_at_14, method="The capture curve.", if_missed="The calibrated offset c lowers the curve."),
    _claim(place="Figure 5", what="the length ratio at which alewife attack and capture most", needs=[],
           published=Between(low=9, high=16, words="near 11-14", why=f"Near is within 2. {IN_VIEW}"),
           ours=_best_ratio, method="The product of the attack and capture curves.",
           note="It depends on the calibrated offset c."),
    _claim(what="vulnerability to perch against the two lengths", ours=_is_monotone, method=_SURFACE, basis="input",
           published=Shape("it rises with predator length, and falls with larval length",
                           rule="no step goes the other way", why=AS_WORDED)),
    _claim(what="vulnerability to alewife against larval length", ours=_has_two_refuges, basis="input",
           published=Shape("a refuge for the smallest and the largest", rule="below half of the peak at both ends",
                           why=IN_VIEW)),
    _claim(what="vulnerability to perch of 160 mm, as a share of that to the longest", unit="%", needs=[],
           published=Between(low=90, words="near the maximum", why=_AT_THE_TOP), ours=_share_at_160,
           method="Daily risk for a larva of 10 mm."),
    _claim(what="the range of larval lengths at over half of the greatest risk", unit="mm", ours=_widths,
           published=Ordered("narrower for alewife than for perch"), if_missed=NO_TABLE_1),
    _claim(what="the steepest fall in risk with larval length, for alewife over perch",
           published=Between(low=2, words="much more rapid", why=f"Much more is at least twice. {IN_VIEW}"),
           ours=lambda result: _steepest_fall(result, ALEWIFE) / _steepest_fall(result, YELLOW_PERCH),
           method=f"{_MEAN_RISK} Each risk is a share of its peak.", if_missed=NO_TABLE_1),
    _claim(what="the steepest fall in risk with larval length, for the two perch", unit="% per mm",
           published=Ordered("shallower for white perch"), if_missed=NO_TABLE_1,
           ours=lambda result: {spoken(name): _steepest_fall(result, name) for name in (WHITE_PERCH, YELLOW_PERCH)}),
]
# fmt: on
