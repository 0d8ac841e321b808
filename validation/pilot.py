"""The size of run that a tolerance needs. Pilot runs find it; their fish play no part in the verdict."""

import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from ..stochastic.streams import Run
from .statistics import Comparison
from .verdict import Evidence

_GROWTH = 10
_SECOND_MARGIN = 1.3
_SPARE = 0.01
"""The share of the budget that may go on a hopeless run, or on quantities that do not decide the verdict."""


class Sizes(NamedTuple):
    """In larvae or replicates: the `first` pilot run, and the `fewest` and `most` of the run itself."""

    first: int
    fewest: int
    most: int


Pilot = Callable[[int, Run], Sequence[Comparison]]
"""Simulates so many units, and compares the series. The first of them decides the verdict."""


def gather(
    pilot: Pilot, trial: Callable[[int], Evidence], sizes: Sizes, quantities: int, tolerance: float, run: Run
) -> Evidence:
    """From a `trial` that is large enough, if the budget has room for one.

    One that proves too small is set aside whatever its checks say, so a solution is judged only once.
    """
    evidence = trial(_size_needed(pilot, sizes, quantities, tolerance, run))
    while evidence.resolution > tolerance and evidence.size < sizes.most:
        needed = evidence.sensitivity.needed(tolerance)
        if needed > sizes.most:
            break
        evidence = trial(min(math.ceil(_SECOND_MARGIN * needed), _GROWTH * evidence.size, sizes.most))
    return evidence


def _size_needed(pilot: Pilot, sizes: Sizes, quantities: int, tolerance: float, run: Run) -> int:
    if sizes.most <= sizes.fewest:
        return sizes.most
    size, spare = sizes.first, _SPARE * sizes.most
    for number in count():
        target, *others = pilot(size, run.pilot(number))
        larger = min(_GROWTH * size, sizes.most // _GROWTH)
        if larger < 2 * size or not _worth_repeating(target, size, larger, sizes.most, quantities, tolerance):
            break
        size = larger

    def with_margin(series: Comparison) -> float:
        return series.sensitivity(quantities, size).needed(tolerance) * (1 + sum(series.margins()))

    needed = with_margin(target)
    if not needed < sizes.most / _SPARE:  # hopeless, so only gross errors are looked for
        needed = spare
    affordable = (need for series in others if series.listed and (need := with_margin(series)) <= spare)
    return min(sizes.most, math.ceil(max(sizes.fewest, needed, *affordable)))


def _worth_repeating(target: Comparison, size: int, larger: int, most: int, quantities: int, tolerance: float) -> bool:
    """Whether a `larger` pilot would cost less than the margin that it saves."""
    sensitivity = target.sensitivity(quantities, size)
    if sensitivity.allowance >= tolerance:
        return False
    if math.isinf(sensitivity.noise):  # No fish were seen. Look again, unless none are expected of any run.
        expected, fish = abs(float(target.expected[target.final])), float(target.rare[target.final])
        return not (math.isfinite(fish) and expected * most < fish * size)
    saving = target.margins()[1] * (1 - math.sqrt(size / larger))
    return min(sensitivity.needed(tolerance), most) * saving > larger
