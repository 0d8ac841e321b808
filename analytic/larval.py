"""The counterpart of a larval model, on finer and finer grids until it settles."""

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..models import AccuracyWarning, DeAngelis, Letcher, checks
from ..models.arrays import Floats
from ..models.larval.model import Larval
from ..models.larval.results import Family, LarvalSeries, LarvalSolution
from ..models.larval.totals import Totals

if TYPE_CHECKING:
    from .derivation import Derivation

_NEARBY_DAYS = 2
_ROUNDING = 1e-9
_NEGLIGIBLE = 1e-9
"""An error of this share of the cohort is not worth a warning, however few survive."""


class Counterpart(NamedTuple):
    """`on_grid` gives a model's totals, and each day's longest fish, at a level. Each level halves the grid's steps.

    Refinement ends once the error of the final survivors is within `aim` of them, and that of every day's within
    `daily_aim` of the cohort; or at the `finest` level. Each level divides the error by `gain` or more.
    Where grids can agree by chance, `rivals` gives the totals of others that lie `rival_gain` errors away.
    """

    method: str
    summary: str
    family: Family
    on_grid: Callable[[Any, int], tuple[Totals, Floats]]
    gain: float
    aim: float
    daily_aim: float
    finest: int
    rivals: Callable[[Any, int], list[Totals]] = lambda model, level: []
    rival_gain: float = 1


def counterpart_of(model: Larval) -> Counterpart:
    if isinstance(model, Letcher):
        from .letcher.chain import COUNTERPART
    elif isinstance(model, DeAngelis):
        from .deangelis import COUNTERPART
    else:
        from .fulford import COUNTERPART
    return COUNTERPART


def solve_larval(model: Larval, times: Floats, method: str | None) -> LarvalSolution:
    counterpart = counterpart_of(model)
    checks.choice("method", counterpart.method if method is None else method, [counterpart.method])
    measured, levels = counterpart.family.series.of, []
    for level in range(counterpart.finest + 1):
        totals, longest = counterpart.on_grid(model, level)
        found = measured(model, totals)
        levels.append(found)
        if level < 2:
            continue
        # The last change, or what the one before it predicts.
        gaps = [distance(levels[-1], levels[-2]), distance(levels[-2], levels[-3], 1 / counterpart.gain)]
        if _shortfall(counterpart, found, envelope(gaps)) <= 1 or level == counterpart.finest:
            rivals = (measured(model, rival) for rival in counterpart.rivals(model, level))
            error = envelope([*gaps, *(distance(found, rival, 1 / counterpart.rival_gain) for rival in rivals)])
            if _shortfall(counterpart, found, error) <= 1:
                break
    if _shortfall(counterpart, found, error) > 5:
        warnings.warn(
            f"the method {counterpart.method} has not settled on its finest grid: the {found.survivors[-1]:.4g} final "
            f"survivors are uncertain by {error.survivors[-1]:.2g}, and those of other days by up to "
            f"{error.survivors.max():.2g}; simulate for a surer answer",
            AccuracyWarning,
            stacklevel=3,
        )
    return counterpart.family.solution(
        **found.on_days(model, times).measures(),
        model=model,
        method=counterpart.method,
        times=times,
        numerical_error=error.on_days(model, times),
        _longest=longest[np.isin(model.output_times(), times)],
    )


def _shortfall(counterpart: Counterpart, found: LarvalSeries, error: LarvalSeries) -> float:
    """The error over what is aimed for."""
    final = error.survival[-1] / (counterpart.aim * found.survival[-1] + _NEGLIGIBLE)
    return float(max(final, error.survival.max() / counterpart.daily_aim))


def distance(first: LarvalSeries, second: LarvalSeries, factor: float = 1.0) -> LarvalSeries:
    """`factor` times the difference of each measure, and a little for rounding."""
    return first.combined(lambda pair: factor * abs(pair[0] - pair[1]) + _ROUNDING * abs(pair[0]), [first, second])


def envelope(gaps: list[LarvalSeries]) -> LarvalSeries:
    """The largest of the gaps. One can vanish by chance, so nearby days count too, and all of a distribution."""
    errors = gaps[0].combined(np.fmax.reduce, gaps)
    measures = errors.measures()
    for name, values in measures.items():
        if name.startswith("_"):
            measures[name] = np.full_like(values, np.fmax.reduce(values))
        elif np.ndim(values):
            shifts = range(-_NEARBY_DAYS, _NEARBY_DAYS + 1)
            nearby = [values[(np.arange(len(values)) + shift).clip(0, len(values) - 1)] for shift in shifts]
            measures[name] = np.fmax.reduce(nearby)
    return type(errors)(**measures)


def derive_larval(model: Larval) -> "Derivation":
    from .derivation import Derivation, Step

    counterpart = counterpart_of(model)
    note = f"{counterpart.summary} It has no closed form; solve computes it by the method {counterpart.method}."
    return Derivation(model, False, (Step("The deterministic counterpart", note),), {}, ())
