"""Replicates of a larval model, in batches whose spread gives the standard error of any measure."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from ..models import DeAngelis, InputError, Letcher, checks
from ..models.arrays import Flags, Floats
from ..models.kinds import FAMILIES
from ..models.larval.model import Larval
from ..models.larval.results import LarvalSimulation
from ..models.larval.totals import Totals
from . import deangelis, fulford, letcher
from .replicates import MAX_FISH, MAX_REPLICATES
from .streams import Run

MOST_BATCHES = 200

Batch = Callable[[Any, int, np.random.Generator, Flags], Totals]
"""The totals of so many runs of a model."""


def simulate_larval(model: Larval, times: Floats, replicates: int | None, run: Run) -> LarvalSimulation:
    """By default 30 replicates, or as few as hold 3·10^6 fish, but two at least."""
    if replicates is None:
        replicates = max(2, min(30, math.ceil(3e6 / model.simulated_fish)))
    replicates = checks.whole("replicates", replicates, low=1, high=MAX_REPLICATES)
    if replicates * model.simulated_fish > MAX_FISH:
        raise InputError(f"the replicates hold {replicates * model.simulated_fish:.3g} fish; keep to {MAX_FISH:.0e}")
    family, batch = FAMILIES[model.kind], _simulator(model)
    count = min(replicates, MOST_BATCHES)
    sizes = tuple(replicates // count + (index < replicates % count) for index in range(count))
    batches = list(run.map(partial(_run_batch, batch, model, sizes), count))
    total = Totals(*(reduce(np.add, parts) for parts in zip(*batches, strict=True)))

    def measured(totals: Totals, runs: int) -> Any:
        return family.series.of(model, Totals(totals.daily / runs, totals.sizes / runs)).on_days(model, times)

    # The jackknife: each batch is left out in turn. The weights make it exact for means over unequal batches.
    whole = measured(total, replicates)
    others = [
        measured(Totals(total.daily - left.daily, total.sizes - left.sizes), replicates - size)
        for left, size in zip(batches, sizes, strict=True)
        if count > 1
    ]
    weights = np.array([(replicates - size) / size / count for size in sizes])

    def standard_error(values: Floats) -> Floats:
        squares = np.moveaxis((values[1:] - values[0]) ** 2, 0, -1)
        return np.asarray(np.sqrt((squares * weights).sum(axis=-1)) if others else values[0] * np.nan)

    return family.simulation(
        **whole.measures(),
        model=model,
        method="simulation",
        times=times,
        numerical_error=family.series.combined(lambda values: 0 * abs(values[0]), [whole]),
        standard_error=family.series.combined(standard_error, [whole, *others]),
        seed=run.seed,
        replicates=replicates,
        _batches=count,
    )


def _run_batch(
    batch: Batch, model: Larval, sizes: tuple[int, ...], index: int, random: np.random.Generator, stop: Flags
) -> Totals:
    return batch(model, sizes[index], random, stop)


def _simulator(model: Larval) -> Batch:
    if isinstance(model, Letcher):
        return letcher.run_batch
    return deangelis.run_batch if isinstance(model, DeAngelis) else fulford.run_batch
