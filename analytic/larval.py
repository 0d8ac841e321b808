"""The counterpart of a larval model, on finer and finer grids until it settles."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..models import AccuracyWarning, DeAngelis, Letcher, checks
from ..models.arrays import Floats
from ..models.larval.model import Larval
from ..models.larval.results import Family, LarvalSeries, LarvalSolution
from ..models.larval.totals import ALIVE, BINS_PER_DOUBLING, LENGTHS, SQUARES, Totals

if TYPE_CHECKING:
    from .derivation import Derivation

_NEARBY_DAYS = 2
_ROUNDING = 1e-9


class Grid(NamedTuple):
    """The answer on one grid, with each day's `longest` fish. `doubt` is an error that refining may not show."""

    totals: Totals
    longest: Floats
    doubt: Totals

    @classmethod
    def without_tails(cls, model: Larval, totals: Totals, longest: Floats, share: float) -> "Grid":
        """Where about this `share` of the cohort was too unlikely to follow. It may all be alive, and long."""
        doubt = Totals.empty(*totals.daily.shape)
        powers = (longest.clip(model.starting_length) - model.starting_length)[:, None] ** np.arange(3)
        doubt.daily[:, [ALIVE, LENGTHS, SQUARES]] = share * model.cohort_size * powers
        doubt.sizes[-1] = share * model.cohort_size
        return cls(totals, longest, doubt)


class Counterpart(NamedTuple):
    """`on_grid` solves a model at a level. Each level halves the grid's steps.

    Refinement ends once the error of the final survivors is within `aim` of them or a `negligible` share of the
    cohort, and that of every day's within `daily_aim` of the cohort; or at the `finest` level. Each level divides the
    error by `gain` or more. `caution` says why an answer may not hold for the model's own fish, however fine the grid.
    """

    method: str
    summary: str
    family: Family
    on_grid: Callable[[Any, int], Grid]
    gain: float
    aim: float
    daily_aim: float
    negligible: float
    finest: int
    caution: Callable[[Any, Any], str | None] | None = None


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
        grid = counterpart.on_grid(model, level)
        found = measured(model, grid.totals)
        levels.append(found)
        if level < 2:
            continue
        rival = measured(model, Totals(*map(np.add, grid.totals, grid.doubt)))
        # The last change, or what the one before it predicts.
        gaps = [distance(found, levels[-2]), distance(levels[-2], levels[-3], 1 / counterpart.gain)]
        error = envelope([*gaps, distance(found, rival)])
        if _shortfall(counterpart, found, error) <= 1:
            break
    error = replace(error, _sizes_below=(error._sizes_below + _sideways_error(found, error)).clip(0, 1))
    if counterpart.caution and (caution := counterpart.caution(model, found)):
        warnings.warn(caution, AccuracyWarning, stacklevel=3)
    elif _shortfall(counterpart, found, envelope(gaps[:1])) > 5:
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
        _longest=grid.longest[np.isin(model.output_times(), times)],
    )


def _shortfall(counterpart: Counterpart, found: LarvalSeries, error: LarvalSeries) -> float:
    """The error over what is aimed for."""
    final = error.survival[-1] / (counterpart.aim * found.survival[-1] + counterpart.negligible)
    return float(max(final, error.survival.max() / counterpart.daily_aim))


def _sideways_error(found: LarvalSeries, error: LarvalSeries) -> float:
    """The share that errors in length may carry across the edge of a bin. It is large when all fish are alike."""
    bins = (error.mean_size[-1] + error.sd_size[-1]) / found.mean_size[-1] * BINS_PER_DOUBLING / math.log(2)
    return float(bins * np.diff(found._sizes_below, prepend=0).max())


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
