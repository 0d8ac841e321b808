"""The first experiment: survival, and the lengths and hatching days of survivors, at two rates of growth."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...models import Fulford
from ...models.fulford.model import CONTROL, SPECIES
from ...models.fulford.results import FulfordResult
from ..criteria import Z_95, Between, Estimate, Finding, Near, Ordered, Shape
from ..jobs import Job
from ..paper import Claim
from ..reconstruction import AS_WORDED, IN_VIEW
from .predator_claims import NO_TABLE_1
from .runs import (
    ALEWIFE,
    AS_PRINTED,
    FAST,
    GROWTHS,
    PAPER_RUNS,
    PEAK_GAPS,
    SLOW,
    WHITE_PERCH,
    YELLOW_PERCH,
    Runs,
    by_species,
    single_runs,
    solved,
    spoken,
)

VISIBLE_SHIFT = 0.5
HALF_A_BAR = f"The paper shows histograms and no means. We count a shift from half of a day. {IN_VIEW}"
SHIFT = "The exact mean hatching day of the living, less that of the cohort."

_SAMPLED = "That is half of the last printed digit, plus the 95% sampling margin of three runs for each scenario."
_EXACT = "The exact solution."
_PICKED = "The predators' lengths and the scale of the alewife's attacks were picked from 11 settings for this."
_SMALL_GAP = "Our slow larvae do not outgrow their predators in 45 days."

Solutions = Mapping[str, FulfordResult]


def _survival(scenarios: Sequence[FulfordResult]) -> float:
    return float(np.mean([exact.survival[-1] for exact in scenarios]))


def _scenarios(species: Sequence[str], growths: Sequence[float]) -> list[Job]:
    return [Job(solved, name, rate) for name in species for rate in growths]


def _sampled(survival: float, digit: float, scenarios: int) -> Near:
    error = math.sqrt(survival * (1 - survival) / (Fulford.larvae * PAPER_RUNS * scenarios))
    why = "That is half of the last printed digit, plus the 95% binomial margin of three runs for each scenario."
    return Near(survival, within=digit / 2 + Z_95 * error, why=why)


def _mean_survivals(species: Mapping[str, list[FulfordResult]]) -> dict[str, float]:
    return {spoken(name): _survival(pair) for name, pair in species.items()}


def _at_both_rates(*species: str) -> dict[str, list[Job]]:
    return {name: _scenarios([name], GROWTHS) for name in species}


def _alike(sample: str, growths: list[Mapping[str, Runs]]) -> Estimate:
    """The percentage of pairs of runs, one with alewife and one with perch, that pass the paper's test."""
    from scipy.stats import ks_2samp

    passed = [
        ks_2samp(first, second, method="asymp").pvalue > 0.1
        for species in growths
        for first, second in zip(getattr(species[ALEWIFE], sample), getattr(species[WHITE_PERCH], sample), strict=True)
    ]
    share = float(np.mean(passed))
    return Estimate(100 * share, error=100 * math.sqrt(share * (1 - share) / len(passed)))


def _peak_gap(exact: FulfordResult) -> float:
    return float(np.nanmax(exact.length_gap))


def _sampled_peak_gap(species: Mapping[str, Runs]) -> Estimate:
    """The greatest of noisy values overshoots, so this repeats the paper's statistic and does not use the solution."""
    gaps = np.ma.masked_invalid([runs.gaps for runs in species.values()])
    peaks = gaps.reshape(len(species), -1, PAPER_RUNS, gaps.shape[-1]).mean(axis=2).max(axis=2)
    spread = math.sqrt(peaks.var(axis=1, ddof=1).sum()) / len(species)
    return Estimate(float(peaks.mean()), error=spread / math.sqrt(peaks.shape[1]), paper_error=spread)


def _turns_positive(species: Solutions) -> float:
    gaps = np.mean([exact.length_gap for exact in species.values()], axis=0)
    return float(species[ALEWIFE].times[~(gaps > 0)].max() + 1)


def _shifted_alike(day: int, scenarios: list[FulfordResult]) -> Finding:
    shifts = np.array([exact.hatch_shift[day] for exact in scenarios])
    words = ", ".join(f"{shift:+.2f}" for shift in shifts)
    return Finding(shifts.min() >= VISIBLE_SHIFT and np.ptp(shifts) <= 2 * VISIBLE_SHIFT, f"{words} d")


def _claim(place: str, what: str, method: str = _EXACT, **rest: Any) -> Claim:
    return Claim(place=place, what=what, method=method, **rest)


_CONTROL, _SLOW, _FAST = Job(solved, CONTROL, FAST), Job(solved, ALEWIFE, SLOW), Job(solved, ALEWIFE, FAST)
_LATE_AND_ALIKE = "each at least 0.5 d late, and all within 1 d"

# fmt: off
_SURVIVAL = [
    *(
        _claim("Results", f"survival at {rate:.0%} growth, as a mean over species", needs=_scenarios(SPECIES, [rate]),
               published=_sampled(survival, 0.001, len(SPECIES)), ours=_survival, basis="calibrated")
        for rate, survival in ((SLOW, 0.008), (FAST, 0.018))
    ),
    _claim("Methods", "survival in the size-independent control", needs=_CONTROL, basis="calibrated",
           published=Between(low=0.008, high=0.018, words="of a similar magnitude",
                             why="Those are the published means at the two rates of growth."),
           ours=lambda exact: exact.survival[-1]),
    _claim("Methods", "survival with nothing calibrated", unit="%",
           published=Between(low=1, high=2, why=AS_WORDED),
           method="The exact solution with Letcher's capture curve and no factor on encounters: the best of the "
           "scenarios, to six decimals.",
           needs=[Job(solved, name, rate, 0, AS_PRINTED) for name in (ALEWIFE, WHITE_PERCH) for rate in GROWTHS],
           ours=lambda scenarios: round(100 * max(exact.survival[-1] for exact in scenarios), 6),
           if_missed="This is why k and c are calibrated. It is no erratum, since the capture curve, the speeds and "
           "the predators' lengths are not the paper's."),
    _claim("Results", "survival among alewife, at both rates of growth", needs=_scenarios([ALEWIFE], GROWTHS),
           published=_sampled(0.02, 0.01, len(GROWTHS)), ours=_survival, basis="calibrated", note=_PICKED),
    _claim("Results", "survival among white perch, at both rates of growth", needs=_scenarios([WHITE_PERCH], GROWTHS),
           published=_sampled(0.007, 0.001, len(GROWTHS)), ours=_survival, basis="calibrated", note=_PICKED,
           if_missed=NO_TABLE_1),
    _claim("Results", "survival among yellow perch, at both rates of growth", basis="calibrated",
           published=Near(0.012, within=0.007, why="It is three times the mean less the other two, so it has the "
                          "rounding of them all."),
           needs=_scenarios([YELLOW_PERCH], GROWTHS), ours=_survival,
           note="The paper does not print it. Ours follows from the survivals to which constants were fitted."),
    _claim("Results", "survival among perch and among alewife", published=Ordered("highest among alewife"),
           needs=_at_both_rates(YELLOW_PERCH, ALEWIFE), ours=_mean_survivals, basis="calibrated", note=_PICKED),
    _claim("Results", "survival among the two perch", published=Ordered("lowest among white perch"),
           needs=_at_both_rates(WHITE_PERCH, YELLOW_PERCH), ours=_mean_survivals, if_missed=NO_TABLE_1),
    *(
        _claim("Results", f"runs in which survivors' {words} do not differ between predators", unit="%",
               published=Between(low=50, words="p > 0.1 in a Kolmogorov-Smirnov test",
                                 why="The paper reports one outcome, which should be the likelier one."),
               method=f"The test on pairs of single runs, with alewife and with perch, at each rate of growth.{detail}",
               needs=[by_species(single_runs, rate) for rate in GROWTHS], ours=partial(_alike, sample),
               note="One run has few survivors, so the test is weak. The paper does not say if it pooled its runs.")
        for sample, words, detail in (("hatching_days", "hatching days", ""),
                                      ("lengths", "lengths", " Lengths are in bins 2.2% wide."))
    ),
]

_LENGTHS = [
    _claim("Figure 8a", "the greatest length gap in the control", unit="mm", needs=_CONTROL, basis="input",
           published=Near(0, within=0.05, why="The paper gives gaps to 0.1 mm."),
           ours=lambda exact: round(np.nanmax(abs(exact.length_gap)), 9)),
    *(
        _claim(place, f"the greatest length gap at {rate:.0%} growth, as a mean over species", unit="mm",
               published=Near(PEAK_GAPS[rate], within=0.05, why=_SAMPLED), needs=by_species(single_runs, rate),
               method="The peak of the mean of three simulated runs, averaged over many such experiments.",
               ours=_sampled_peak_gap, if_missed=remark)
        for place, rate, remark in (
            ("Figure 8b", SLOW, _SMALL_GAP),
            ("Figure 8c", FAST, "The gap depends on the spread of hatching days, which we had to assume."),
        )
    ),
    _claim("Figure 8", "the greatest length gap against growth", unit="mm", published=Ordered("it rises with growth"),
           needs={f"{rate:.0%}": by_species(solved, rate) for rate in GROWTHS},
           ours=lambda rates: {rate: np.mean([*map(_peak_gap, each.values())]) for rate, each in rates.items()}),
    _claim("Figure 8c", "the range among species of the greatest length gap", unit="mm", needs=by_species(solved, FAST),
           published=Between(high=0.5, words="no noticeable difference", why=IN_VIEW),
           ours=lambda species: np.ptp([*map(_peak_gap, species.values())]),
           note="Our species differ only in their attacks, which makes this easier to meet."),
    *(
        _claim(place, f"the day from which the length gap is positive, at {rate:.0%} growth",
               published=Near(25, within=5, why=f"The paper says around day 25. {IN_VIEW}"),
               method="The exact solution, as a mean over species.", needs=by_species(solved, rate),
               ours=_turns_positive, if_missed=_SMALL_GAP,
               note="Among our perch the gap is positive from the start, and among alewife it is negative for long.")
        for place, rate in (("Figure 8b", SLOW), ("Figure 8c", FAST))
    ),
]

_HATCHING_DAYS = [
    _claim("Figure 9", "the shifts in hatching day on day 25: control, 2% and 4% growth", SHIFT,
           published=Shape("all somewhat later, and similar", rule=_LATE_AND_ALIKE, why=HALF_A_BAR),
           needs=[_CONTROL, _SLOW, _FAST], ours=partial(_shifted_alike, 25)),
    _claim("Figure 9", "the shifts in hatching day on day 45: control and 2% growth", SHIFT,
           published=Shape("both later, with minimal difference", rule=_LATE_AND_ALIKE, why=HALF_A_BAR),
           needs=[_CONTROL, _SLOW], ours=partial(_shifted_alike, 45)),
    _claim("Figure 9c", "the shift in hatching day on day 45, at 4% growth", SHIFT, unit="d", needs=_FAST,
           published=Between(low=-VISIBLE_SHIFT, high=VISIBLE_SHIFT, words="close to the initial days", why=HALF_A_BAR),
           ours=lambda exact: exact.hatch_shift[-1], basis="guided",
           note="Nothing was fitted to it, but missing it was a reason to calibrate c as well as k."),
]
# fmt: on

CLAIMS = [*_SURVIVAL, *_LENGTHS, *_HATCHING_DAYS]
