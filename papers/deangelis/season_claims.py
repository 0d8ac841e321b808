"""What the paper says of the three phases of a season: a slow decline, a crash, and a slow decline again."""

from functools import partial

import numpy as np

from ...models.arrays import Flags, Floats
from ...models.deangelis.results import DeAngelisResult
from ..criteria import Between, Finding, Near, Ordered, Shape
from ..jobs import Job
from ..paper import Claim
from ..reconstruction import AS_WORDED, IN_VIEW
from .runs import CRITICAL_TIMES, PLENTY, STEEPEST_DAYS, line_through, solved, with_printed_days

_SPARSE, _CROWDED = STEEPEST_DAYS
_MID_SWIM_UP, _LAST_SWIM_UP, _LATE = 183, 190, (220, 305)
_HALF_A_STEP = f"That is half of the five days between the paper's counts. {IN_VIEW}"
_CHOSE_K = "This was a reason to choose reading A."
_SOLUTION = "The solution."
_PHASES = "The solution. Phase II runs from the paper's first steep day to its critical time; phase III from day 220."

Days = tuple[int, int]


def _crash(eggs: int) -> Days:
    """Phase II in the paper's own run."""
    return STEEPEST_DAYS[eggs][0], int(_MID_SWIM_UP + CRITICAL_TIMES[eggs])


def _change(result: DeAngelisResult, series: Floats, days: Days) -> float:
    first, last = np.interp(days, result.times, series)
    return float(last - first)


def _deaths(result: DeAngelisResult, days: Days) -> dict[str, float]:
    """By cause, as percentages of the deaths between the two days."""
    causes = {
        "starvation": result.starved,
        "size-dependent": result.size_dependent_deaths,
        "size-independent": result.size_independent_deaths,
    }
    counts = {cause: _change(result, so_far, days) for cause, so_far in causes.items()}
    return {cause: 100 * count / sum(counts.values()) for cause, count in counts.items()}


def _steepest_days(result: DeAngelisResult) -> Finding:
    days, published = result.model.critical_time.early_days, STEEPEST_DAYS[result.model.eggs]
    fours = (days[first : first + len(published)] for first in range(len(days) - len(published) + 1))
    steepest = min(fours, key=lambda four: line_through(result, four).deriv()(0))
    return Finding(steepest == published, f"days {steepest[0]} to {steepest[-1]}")


def _first_phase(result: DeAngelisResult) -> dict[str, float]:
    shares = _deaths(result, (0, _crash(result.model.eggs)[0]))
    return {cause: shares[cause] for cause in ("starvation", "size-dependent")}


def _starvation_share(result: DeAngelisResult) -> float:
    return _deaths(result, _crash(result.model.eggs))["starvation"]


def _size_independent_gain(result: DeAngelisResult) -> float:
    late, early = (_deaths(result, days)["size-independent"] for days in (_LATE, _crash(result.model.eggs)))
    return late / early


def _late_starvation(result: DeAngelisResult) -> float:
    fish_days = np.cumsum(result.survivors)
    late, early = (
        _change(result, result.starved, days) / _change(result, fish_days, days) for days in (_LATE, _crash(_CROWDED))
    )
    return 100 * late / early


def _who_starves(result: DeAngelisResult) -> dict[str, float]:
    counts, lengths = np.diff(result.starved), np.diff(result.starved * np.nan_to_num(result.mean_size_starved))
    worst = counts.argmax()
    return {"starved": lengths[worst] / counts[worst], "living": result.mean_size[worst + 1]}


def _first_day(result: DeAngelisResult, happened: Flags) -> float:
    """Infinite if it never did."""
    return float(result.times[happened].min(initial=np.inf))


def _longer_first_phase(results: list[DeAngelisResult]) -> Finding:
    ends = [_first_day(result, result.starved >= result.model.eggs / 100) for result in results]
    days = ("never" if np.isinf(end) else f"day {end:.0f}" for end in ends)
    return Finding(ends[0] > ends[1], "{} with 300,000 eggs, and {} with 900,000".format(*days))


def _recovery(result: DeAngelisResult) -> float:
    during = result.times <= _crash(_CROWDED)[1]
    return float(result.zooplankton[~during].max() / result.zooplankton[during].min())


def _resumed_growth(results: list[DeAngelisResult]) -> float:
    crowded, well_fed = (_change(result, result.mean_size, (_LATE[0], _LATE[0] + 14)) for result in results)
    return 100 * crowded / well_fed


def _eats_benthos(result: DeAngelisResult) -> Finding:
    eaten = result.benthos.min() < (1 - 1e-9) * result.model.benthos.capacity
    return Finding(eaten, f"{'some' if eaten else 'none'} is eaten; survivors end at {result.mean_size[-1]:.0f} mm")


# fmt: off
def _cohort_claims(reading: str, eggs: int) -> list[Claim]:
    claim, cohort = partial(Claim, needs=Job(solved, reading, eggs), method=_PHASES), f"with {eggs:,} eggs"
    first, *_, last = STEEPEST_DAYS[eggs]
    return [
        claim(place="Figure 5", what=f"the critical time {cohort}", unit="d", basis="calibrated",
              published=Near(CRITICAL_TIMES[eggs], within=2.5, why=_HALF_A_STEP),
              needs=with_printed_days(reading, eggs), ours=lambda result: result.critical_time,
              method="Lines through the solution on the paper's four days, and on all days after 220.",
              note="The choice of the four days alone goes far to fix this number."),
        claim(place="Figure 5", what=f"the four steepest counts {cohort}", ours=_steepest_days, basis="guided",
              published=Shape(f"days {first} to {last}", rule="the same days", why="The paper names the days."),
              method="The solution, on the paper's days with 183, 215 and 220 added.",
              note="The paper picked its days by eye."),
        claim(place="Figure 5", what=f"the day on which numbers peak {cohort}", method=_SOLUTION,
              published=Between(high=_LAST_SWIM_UP - 1, words="just before swim-up ends",
                                why=f"Our swim-up ends on day {_LAST_SWIM_UP}."),
              ours=lambda result: result.times[result.survivors.argmax()]),
        claim(place="Results", what=f"deaths by cause in phase I {cohort}", unit="%", ours=_first_phase,
              published=Ordered("fewer starve than die of size-dependent causes"), basis="guided",
              method="The solution, up to the paper's first steep day.",
              note="The paper also calls size-dependent mortality large here. With k = 0.4 it is about 0.5% a day."),
        claim(place="Results", what=f"starvation's share of the deaths in phase II {cohort}", unit="%",
              published=Between(low=50, words="dominant", why=AS_WORDED), ours=_starvation_share, basis="guided",
              note=_CHOSE_K),
        claim(place="Results", what=f"the size-independent share of deaths, in phase III over phase II, {cohort}",
              published=Between(low=2, words="much more important", why=f"Much more is at least twice. {IN_VIEW}"),
              ours=_size_independent_gain, basis="guided", note=_CHOSE_K),
    ]


def season_claims(reading: str) -> list[Claim]:
    crowded, (steep, _) = Job(solved, reading, _CROWDED), _crash(_CROWDED)
    claim = partial(Claim, needs=crowded, method="The solution for 900,000 eggs.")
    stuck = "Our survivors hold the zooplankton at its refuge until autumn."
    return [
        *_cohort_claims(reading, _SPARSE),
        *_cohort_claims(reading, _CROWDED),
        claim(place="Results", what="the rate of starvation in phase III, as a share of that in phase II", unit="%",
              published=Between(high=10, words="a very small fraction", why=IN_VIEW), ours=_late_starvation,
              method=f"{_PHASES} There are 900,000 eggs.", basis="guided", note=_CHOSE_K),
        claim(place="Discussion", what="the lengths of the starved and of the living", unit="mm", ours=_who_starves,
              published=Ordered("the small fish starve"), basis="guided",
              method="Mean lengths in the solution for 900,000 eggs, on the day when most starve."),
        claim(place="Figure 12", what="the day on which zooplankton is depleted", basis="guided",
              published=Between(low=steep - 2.5, high=steep + 2.5, words="at the end of phase I", why=_HALF_A_STEP),
              ours=lambda result: _first_day(result, result.zooplankton < result.model.zooplankton.capacity / 10),
              method="The first day below a tenth of capacity, in the solution for 900,000 eggs.",
              note=f"For that we take the paper's first steep day, {steep}. The fitted critical time bears on it."),
        claim(place="Figure 12", what="zooplankton after phase II, as a multiple of its low", ours=_recovery,
              published=Between(low=1.1, words="a partial recovery", why=f"We ask for a rise of a tenth. {IN_VIEW}"),
              if_missed=stuck),
        claim(place="Discussion", what="growth after the crash, as a share of that with unlimited food", unit="%",
              published=Between(low=50, words="rapid growth resumes", why=IN_VIEW), ours=_resumed_growth,
              needs=[crowded, Job(solved, reading, _CROWDED, PLENTY)], if_missed=stuck,
              method="The gain in mean length from day 220 to 234, in the solution for 900,000 eggs."),
        claim(place="Model description", what="feeding on benthos", ours=_eats_benthos, if_missed=stuck,
              published=Shape("it begins late in the season", rule="some benthos is eaten", why=AS_WORDED)),
        claim(place="Figure 13", what="the end of phase I against eggs", ours=_longer_first_phase, basis="guided",
              published=Shape("later with fewer eggs", rule="later with 300,000 eggs than with 900,000"),
              needs=[Job(solved, reading, _SPARSE), crowded],
              method="The day by which 1% of the eggs have starved, in the solution.",
              note="It largely follows from the two critical times to which constants were fitted."),
    ]
# fmt: on
