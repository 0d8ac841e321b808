"""Table 4, the Monte Carlo error analysis, and the five variants of it in the text."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from scipy.stats import truncnorm

from ...sensitivity import sensitivity
from ...sensitivity.results import Effects
from ..criteria import Z_95, Estimate, Near
from ..jobs import Effort, Job
from ..paper import Claim, Table
from .runs import cohort

SIZE, PREDATORS, FOOD, METABOLISM = "predator.length", "predator.density", "food.mean_density", "factors.metabolism"
PUBLISHED = {
    SIZE: ("predator size", 0.35, -66.96, 0.12, 0.08),
    PREDATORS: ("predator density", 0.02, -15.69, 0.01, 0.02),
    "starvation.threshold": ("starvation threshold", 0.01, -9.39, 0.25, -0.10),
    FOOD: ("prey density", 0.05, 25.80, 0.00, 0.00),
    METABOLISM: ("total metabolism", 0.15, -40.60, 0.26, -0.12),
    "energy.assimilation_limit": ("assimilation efficiency", 0.15, 40.59, 0.12, 0.07),
    "energy.ration_coefficient": ("maximum consumption", 0.00, 4.28, 0.00, 0.00),
    "factors.search_volume": ("search volume", 0.06, 24.94, 0.09, 0.07),
    "factors.capture_success": ("capture success", 0.06, 25.21, 0.08, 0.07),
    "factors.handling_time": ("handling time", 0.00, -1.20, 0.00, 0.00),
}
"""By key: the paper's name, and then the `COLUMNS`."""

OUTCOMES = {"survivors": "the survivors", "share_eaten": "the share eaten"}
COLUMNS = [(outcome, index) for outcome in OUTCOMES for index in ("partial_r2", "change")]
TOTALS = {"survivors": (0.85, 75.02), "share_eaten": (0.93, 0.72)}
"""The total r², and the intercept."""

PAPER_RUNS = 1000
_TENTHS_SD = float(truncnorm.std(-2, 2)) / 2
"""Of each variable, in steps of 10%."""

_EXTRINSIC = (SIZE, PREDATORS, FOOD)
_INTRINSIC = tuple(key for key in PUBLISHED if key not in _EXTRINSIC)
_FOUR_PREY = tuple(f"prey.{name}.density" for name in ("rotifer", "nauplius", "copepodite", "copepod"))


def printed(outcome: str, index: str) -> dict[str, float]:
    """A column of the table, by key."""
    column = COLUMNS.index((outcome, index))
    return {key: values[column] for key, (_, *values) in PUBLISHED.items()}


def r2_error(share: float, before: float = 0, runs: int = PAPER_RUNS) -> float:
    """In large samples, the standard error of a gain in r², where earlier variables explain the share `before`."""
    partial_r2 = share / (1 - before)
    return 2 * (1 - before) * math.sqrt((partial_r2 * (1 - partial_r2) ** 2 + partial_r2**2 * before) / runs)


def paper_error(outcome: str, index: str, key: str = SIZE) -> float:
    """The standard error of a cell, from the table alone. All slopes have the same, as all variables have one SD."""
    shares, slopes = printed(outcome, "partial_r2"), printed(outcome, "change")
    if index == "partial_r2":
        # A variable that is only a little stronger may enter later, by chance.
        return r2_error(shares[key], before=sum(share for share in shares.values() if share > 1.25 * shares[key]))
    total, _ = TOTALS[outcome]
    return math.hypot(*slopes.values()) * math.sqrt((1 - total) / total / PAPER_RUNS)


class Regression(NamedTuple):
    """The effects of `keys` on one outcome, from so many `runs`."""

    keys: tuple[str, ...]
    effects: Effects
    runs: int

    def summed(self, index: str, *keys: str) -> Estimate:
        """Shares of one variance err in opposite ways, so a sum of them errs no more than one r² of its size.

        Resampling a few runs understates the error of an r² near 0, which is at least what chance gives a variable.
        """
        places = [self.keys.index(key) for key in keys]
        value, error = float(self.effects.indices[index][places].sum()), math.hypot(*self.effects.errors[index][places])
        if len(keys) > 1:
            error = min(error, r2_error(value, runs=self.runs))
        return Estimate(value, error=max(error, 1 / self.runs) if index == "partial_r2" else error)

    @property
    def total(self) -> Estimate:
        return Estimate(self.effects.total_r2, error=r2_error(self.effects.total_r2, runs=self.runs))

    @property
    def intercept(self) -> Estimate:
        return Estimate(self.effects.intercept, error=float(self.effects.errors["change"].mean()) * _TENTHS_SD)


Analysis = Mapping[str, Regression]


def analysed(effort: Effort, keys: tuple[str, ...], food_cv: float, full: int, quick: int) -> Analysis:
    """One simulated cohort a run, as in the paper, so the share left unexplained holds the same noise."""
    runs, spreads = effort.pick(full=full, quick=quick), {FOOD: food_cv} if FOOD in keys else {}
    ranking = sensitivity(
        cohort(), method="monte-carlo", vary=keys, spreads=spreads, samples=runs,
        simulate=True, replicates=1, seed=effort.seed, workers=1,
    )  # fmt: skip
    return {outcome: Regression(ranking.keys, ranking.effects[outcome], runs) for outcome in OUTCOMES}


def _variant(keys: Sequence[str] = tuple(PUBLISHED), food_cv: float = 0.1) -> Job:
    """A quick run has the fewest cohorts that `sensitivity` accepts."""
    return Job(analysed, tuple(keys), food_cv, 700, 2 * len(keys) + 10)


MAIN = Job(analysed, tuple(PUBLISHED), 0.1, 2000, 50)
EXTRINSIC_ONLY = _variant([SIZE, PREDATORS, *_FOUR_PREY])
_PREY_APART = _variant([*(key for key in PUBLISHED if key != FOOD), *_FOUR_PREY])

_SAMPLED = "That is half of the last printed digit, plus the 95% sampling margin of the paper's 1,000 runs."
_MEASURES = {"partial_r2": "partial r²", "change": "change for +10%"}
_NO_ZERO = (
    "Prey density and search volume enter eq. 3 as a product, so the paper's equations cannot give one of them an "
    "effect and the other none."
)


def _sampled(value: float, error: float, digit: float = 0.01) -> Near:
    return Near(value, within=digit / 2 + Z_95 * error, why=_SAMPLED)


def _r2(value: float, before: float = 0) -> Near:
    return _sampled(value, r2_error(value, before))


def _multiple(value: float, digit: float, other: str) -> Near:
    """Of predator size's slope over another's."""
    slopes = printed("survivors", "change")
    return _sampled(
        value, value * paper_error("survivors", "change") * math.hypot(1 / slopes[SIZE], 1 / slopes[other]), digit
    )


def _claim(
    place: str, what: str, published: Near, job: Job, ours: Callable[[Analysis], Estimate], **rest: Any
) -> Claim:
    *_, full, quick = job.arguments
    method = f"A forward stepwise regression on {full:,} simulated cohorts, or {quick} in a quick run."
    return Claim(place=place, what=what, published=published, method=method, needs=job, ours=ours, **rest)


def _summed(outcome: str, index: str, keys: Sequence[str], analysis: Analysis) -> Estimate:
    return analysis[outcome].summed(index, *keys)


def _share(keys: Sequence[str], outcome: str = "survivors") -> partial[Estimate]:
    return partial(_summed, outcome, "partial_r2", keys)


def _whole(outcome: str, name: str, analysis: Analysis) -> Estimate:
    found: Estimate = getattr(analysis[outcome], name)
    return found


def _size_over(other: str, factor: float, analysis: Analysis) -> Estimate:
    """`factor` times the size of predator size's slope over another's."""
    top, bottom = (analysis["survivors"].summed("change", key) for key in (SIZE, other))
    value = factor * abs(top.value / bottom.value)
    return Estimate(value, error=value * math.hypot(top.error / top.value, bottom.error / bottom.value))


# fmt: off
_CELLS = [
    _claim("Table 4", f"{name}, {_MEASURES[index]} in {OUTCOMES[outcome]}",
           _sampled(value, paper_error(outcome, index, key)), MAIN, partial(_summed, outcome, index, [key]),
           basis="guided" if key == METABOLISM else "independent",
           note="This row chose the costs that total metabolism covers." * (key == METABOLISM),
           if_missed=_NO_ZERO * ((key, outcome) == (FOOD, "share_eaten")))
    for key, (name, *values) in PUBLISHED.items()
    for (outcome, index), value in zip(COLUMNS, values, strict=True)
]

_WHOLE = [
    *(
        _claim("Table 4", f"the total r² of {OUTCOMES[outcome]}", _r2(total), MAIN, partial(_whole, outcome, "total"))
        for outcome, (total, _) in TOTALS.items()
    ),
    *(
        _claim("Table 4", f"the intercept of {OUTCOMES[outcome]}",
               _sampled(value, paper_error(outcome, "change") * _TENTHS_SD), MAIN,
               partial(_whole, outcome, "intercept"), basis="calibrated",
               note="It lies near the nominal run, to which the patches were fitted.")
        for outcome, (_, value) in TOTALS.items()
    ),
    *(
        _claim("Results", f"the r² of all {kind} variables in {OUTCOMES[outcome]}", _r2(value), MAIN,
               _share(keys, outcome), if_missed="See prey density in Table 4." * (outcome == "share_eaten"))
        for outcome, kind, keys, value in (
            ("survivors", "extrinsic", _EXTRINSIC, 0.42), ("survivors", "intrinsic", _INTRINSIC, 0.43),
            ("share_eaten", "extrinsic", _EXTRINSIC, 0.13), ("share_eaten", "intrinsic", _INTRINSIC, 0.80),
        )
    ),
    *(
        _claim("Discussion", f"the effect of predator size on survivors, as a multiple of that of {PUBLISHED[key][0]}",
               _multiple(value, digit, key), MAIN, partial(_size_over, key, 1))
        for key, value, digit in ((PREDATORS, 4, 1), (FOOD, 2.5, 0.1))
    ),
]

_VARIANTS = [
    *(
        _claim("Results", f"the r² of prey density in the survivors, at a CV of {cv:.0%}", _r2(value),
               _variant(food_cv=cv), _share([FOOD]))
        for cv, value in ((0.2, 0.19), (0.5, 0.47), (1.0, 0.56))
    ),
    _claim("Results", "the CV at which prey density matters as much as predator size", _multiple(30, 10, FOOD),
           _variant(food_cv=0.2), partial(_size_over, FOOD, 10), unit="%",
           note="Ours is 10% times the ratio of their slopes, at a CV of 20%."),
    _claim("Discussion", "the r² of the four prey in the survivors, each varied by itself", _r2(0.02, before=0.8),
           _PREY_APART, _share(_FOUR_PREY)),
    _claim("Discussion", "the r² of the four prey, with only extrinsic variables varied", _r2(0.05, before=0.83),
           EXTRINSIC_ONLY, _share(_FOUR_PREY)),
    _claim("Discussion", "the r² of predator size and density, with only extrinsic variables varied", _r2(0.83),
           EXTRINSIC_ONLY, _share([SIZE, PREDATORS])),
    _claim("Abstract", "the r² of predator size alone, with only extrinsic variables varied", _r2(0.83),
           EXTRINSIC_ONLY, _share([SIZE]), note="The Discussion gives the same 83% for size and density together."),
]
# fmt: on

CLAIMS = [*_CELLS, *_WHOLE, *_VARIANTS]


def _row(outcome: str, variable: str, r2: tuple[float, Estimate], change: tuple[float, Estimate]) -> dict[str, object]:
    row: dict[str, object] = {"outcome": outcome.replace("_", " "), "variable": variable}
    for name, (published, ours) in (("r2", r2), ("change", change)):
        row |= {f"published_{name}": published, f"our_{name}": ours.value, f"{name}_error": ours.error}
    return row


def _numbers(analysis: Analysis) -> pd.DataFrame:
    rows = []
    for outcome, found in analysis.items():
        for key, (name, *_) in PUBLISHED.items():
            r2, change = ((printed(outcome, index)[key], found.summed(index, key)) for index in _MEASURES)
            rows.append(_row(outcome, name, r2, change))
        total, intercept = TOTALS[outcome]
        rows.append(_row(outcome, "total r²; intercept", (total, found.total), (intercept, found.intercept)))
    return pd.DataFrame(rows).round(4)


TABLE = Table(
    place="Table 4",
    caption="The Monte Carlo error analysis: each variable's partial r², and the change that 10% more of it brings. "
    "Errors are our standard errors. The share eaten is of all that died. We read the paper's draw as a factor of "
    "1 + CV·u/2, with u standard normal and truncated to ±2, which keeps prey positive at its CV of 100%. So the "
    "factor's SD is less than half of the CV. Total metabolism scales the daily cost and SDA, but not the unfed loss.",
    needs=MAIN,
    numbers=_numbers,
)
