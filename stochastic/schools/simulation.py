"""Replicates of the school model, summed up."""

import math
from dataclasses import astuple
from functools import partial

import numpy as np

from ...models.arrays import Flags, Floats, Integers
from ...models.schools.model import Schools
from ...models.schools.results import SchoolsSeries, SchoolsSimulation, SizeCounts, TailExponent
from ..replicates import run_replicates
from ..streams import Run
from .census import empty_census
from .events import FIRST_BIN, FISH_COLUMN, LARGEST_COLUMN, SCHOOLS_COLUMN, Rates, run_events
from .tail import tail_estimate


def simulate_schools(model: Schools, times: Floats, replicates: int | None, run: Run) -> SchoolsSimulation:
    rates = Rates(model.mu, model.alpha, model.preferential, model.per_fish, astuple(model.powers))
    replicate = partial(_replicate, rates, model.sizes, model.counts, times, model.size_edges)
    spread = run_replicates(replicate, model.stock, replicates, run, SCHOOLS_COLUMN)
    ratios, ratio_errors = spread.ratios()
    counts = np.diff(spread.mean[:, FIRST_BIN:], prepend=0).clip(0)
    series = _series(spread.mean, ratios)
    return SchoolsSimulation(
        model=model,
        method="simulation",
        times=times,
        **series.columns(),
        numerical_error=_series(0 * ratios, 0 * ratios),
        standard_error=_series(spread.standard_error, ratio_errors),
        seed=run.seed,
        replicates=spread.count,
        tail_exponent=_tail(model, series, np.round(spread.count * counts[-1])) if model.preferential else None,
        _find_sizes=partial(SizeCounts, counts, np.zeros(len(times))),
        _share_errors=ratio_errors[-1, FIRST_BIN:],
    )


def _replicate(
    rates: Rates,
    sizes: Integers,
    counts: Integers,
    times: Floats,
    edges: Integers,
    random: np.random.Generator,
    stop: Flags,
) -> Floats:
    records = np.zeros((len(times), FIRST_BIN + len(edges) - 1))
    census, stream = empty_census(int(sizes @ counts)), random.integers(2**64, size=4, dtype=np.uint64)
    run_events(census, rates, sizes, counts, times, edges, records, random, stream, stop)
    records[:, FIRST_BIN:] = records[:, FIRST_BIN:].cumsum(axis=1)
    return records


def _series(totals: Floats, ratios: Floats) -> SchoolsSeries:
    return SchoolsSeries(
        fish=totals[:, FISH_COLUMN],
        schools=totals[:, SCHOOLS_COLUMN],
        mean_school_size=ratios[:, FISH_COLUMN],
        single_share=ratios[:, FIRST_BIN],
        largest_school=totals[:, LARGEST_COLUMN],
    )


def _tail(model: Schools, series: SchoolsSeries, counts: Floats) -> TailExponent:
    """The estimate beside Powers' γ = 1 + 1/β, with β = 1 − w/m (Eqs A2 and A3) at the simulated R and N."""
    fish, schools, powers = float(series.fish[-1]), float(series.schools[-1]), model.powers
    published = math.nan
    if model.mu and schools >= 1:
        size = fish / schools
        beta = 1 - model.alpha * (schools - 1) * size**2 / (
            model.mu * schools ** (powers.schools - 1) * size**powers.size
        )
        published = 1 + 1 / beta if beta else math.inf
    return TailExponent(*tail_estimate(model.size_edges, counts), published)
