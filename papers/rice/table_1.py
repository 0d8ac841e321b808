"""Table 1, and the two slips that it reveals."""

import math
from collections.abc import Mapping
from operator import attrgetter

import pandas as pd

from ..criteria import Z_95, Near
from ..jobs import Job
from ..paper import Check, Claim, Erratum, Table
from .runs import CELLS, CONTINUOUS, DIE_FIRST, LARVAE, Fate, binomial_error, both, percent_alive, solved

Cell = tuple[float, float]

PUBLISHED: dict[Cell, tuple[float, float]] = {
    (0.2, 0.04): (0.362, 0.037),
    (0.4, 0.04): (3.118, 0.096),
    (0.6, 0.04): (9.538, 0.185),
    (0.2, 0.08): (0.536, 0.033),
    (0.4, 0.08): (3.323, 0.073),
    (0.6, 0.08): (9.666, 0.151),
    (0.2, 0.16): (1.124, 0.068),
    (0.4, 0.16): (4.155, 0.100),
    (0.6, 0.16): (10.068, 0.133),
}
"""By the mean and SD of growth: percent alive on day 60, and the half-width of its 95% interval."""

_MISPRINTED_CELL, _MISPRINTED_WIDTH = (0.4, 0.16), 0.010
_RUNS = 30
_STUDENT_T = 2.045  # 97.5% on 29 degrees of freedom
_CHI_SQUARE_LIMIT = 27.88  # 99.9% on 9 degrees of freedom
_Z_LIMIT = 3.29  # 99.9%, on both sides

CLAIMS = [
    Claim(
        place="Table 1",
        what=f"alive on day 60, for growth of mean {mean} and SD {sd} mm/d",
        published=Near(percent, within=width, why="That is the paper's own 95% interval from 30 runs."),
        unit="%",
        method="The exact solution on the daily clock, growing first.",
        needs=Job(solved, mean, sd),
        ours=attrgetter("percent"),
        basis="guided",
        note="The printed interval of 0.010 is read as 0.100." * ((mean, sd) == _MISPRINTED_CELL),
        if_missed="The right model would lie outside one such interval in twenty. The order of a day has a joint test.",
    )
    for (mean, sd), (percent, width) in PUBLISHED.items()
]


def _chi_square(percents: Mapping[Cell, float]) -> Check:
    """Larvae are independent, so the variances are binomial, and need not be estimated from the printed intervals."""
    gaps = [
        (PUBLISHED[cell][0] - percent) / (100 * binomial_error(percent / 100, _RUNS * LARVAE))
        for cell, percent in percents.items()
    ]
    return Check("χ² against Table 1, on 9 degrees of freedom", float(sum(gap**2 for gap in gaps)), _CHI_SQUARE_LIMIT)


def _width_check(width: float, fate: Fate) -> Check:
    expected = 100 * _STUDENT_T * binomial_error(fate.survival[-1], _RUNS * LARVAE)
    scatter = expected / math.sqrt(2 * (_RUNS - 1))
    return Check(f"its distance from {expected:.3f}, in standard errors", (width - expected) / scatter, _Z_LIMIT)


ERRATA = [
    Erratum(
        place="Model description",
        what="the order of a day",
        printed="predation, then growth",
        corrected="growth, then predation",
        method="The exact solution for each order, against the nine means of Table 1, with binomial variances.",
        why="The right model exceeds the limit once in 1,000 tables.",
        needs=[{cell: Job(percent_alive, *cell, *order) for cell in CELLS} for order in ([DIE_FIRST], [])],
        evidence=lambda orders: (_chi_square(orders[0]), _chi_square(orders[1])),
        note="Growing first is by far the better reading, but not a perfect one: the right model would exceed a χ² "
        "of 21 about once in 80 tables.",
    ),
    Erratum(
        place="Table 1",
        what="the interval for growth of mean 0.4 and SD 0.16 mm/d",
        printed="± 0.010",
        corrected="probably ± 0.100",
        method="Larvae are independent, so the binomial law gives the interval that 30 runs of 4,000 must have.",
        why="An interval from 30 runs exceeds the limit about once in 1,000 times.",
        needs=Job(solved, *_MISPRINTED_CELL),
        evidence=lambda fate: (
            _width_check(_MISPRINTED_WIDTH, fate),
            _width_check(PUBLISHED[_MISPRINTED_CELL][1], fate),
        ),
    ),
]


def _numbers(cells: Mapping[Cell, tuple[Fate, Fate, float, float]]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "growth_sd": sd,
            "mean_growth": mean,
            "published": PUBLISHED[mean, sd][0],
            "published_margin": PUBLISHED[mean, sd][1],
            "solution": exact.percent,
            "simulation": run.percent,
            "simulation_margin": 100 * Z_95 * binomial_error(run.survival[-1], run.larvae),
            "dying_first": dying_first,
            "continuous_clock": continuous,
        }
        for (mean, sd), (exact, run, dying_first, continuous) in cells.items()
    )


TABLE = Table(
    place="Table 1",
    caption="Percent alive on day 60; margins are half of a 95% interval. The solution and the simulation grow first. "
    "The last two columns are exact for the order in the paper's text and for its appendix. The margin of 0.1 is "
    "0.010 as printed in our copy.",
    needs={
        cell: [*both(*cell), *(Job(percent_alive, *cell, change) for change in (DIE_FIRST, CONTINUOUS))]
        for cell in CELLS
    },
    numbers=_numbers,
    digits=5,
)
