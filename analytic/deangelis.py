"""The size-structured equation of DeAngelis' model, along characteristics that are coupled through the prey."""

import math
from typing import NamedTuple

import numpy as np

from ..models.arrays import Floats, Integers
from ..models.deangelis import rules as bass
from ..models.deangelis.model import DeAngelis
from ..models.deangelis.results import (
    COLUMNS,
    FAMILY,
    SIZE_DEPENDENT,
    SIZE_INDEPENDENT,
    STARVED,
    STARVED_LENGTHS,
    DeAngelisSeries,
)
from ..models.deangelis.rules import APPETITE, LENGTH, RATION, Rules
from ..models.jit import inner, kernel
from ..models.larval.compiled import add_living, size_bin
from ..models.larval.results import LarvalSeries
from ..models.larval.totals import ALIVE, Totals, ratio
from .larval import Counterpart, Grid, distance, envelope

_COARSEST_GROUPS = 300
_SCATTER_TABLE = 4093
_CLIFF = 0.6
"""A share of the living that starves in one day. In a scan over eggs, k and the length of swim-up, the solution was
far from simulations of 5,000 model fish only above it."""


class _Groups(NamedTuple):
    """Fish of one swim-up day and length, in the order of those days; the prey; and room to work in."""

    fish: Floats
    numbers: Floats
    swim_up: Integers
    biomass: Floats
    demands: Floats
    active: Integers


def on_grid(model: DeAngelis, level: int, *, scatter: int = 0) -> Grid:
    """Each group meets the mean number of prey.

    If `scatter` is above 0, it numbers a fixed pattern of Poisson quantiles that take the place of those means.
    """
    rules, swim_up, shares = bass.rules_of(model), model.swim_up, model._shares
    days = np.flatnonzero(shares)
    each = max(4, math.ceil(_COARSEST_GROUPS / len(days))) * 2**level
    lengths = swim_up.shortest + (swim_up.longest - swim_up.shortest) * (np.arange(each) + 0.5) / each
    count = each * len(days)
    groups = _Groups(
        bass.new_fish(rules, np.tile(lengths, len(days))),
        np.repeat(model.eggs * shares[days] / each, each),
        np.repeat(days, each),
        rules.capacity.copy(),
        np.zeros(count),
        np.zeros(count, np.int64),
    )
    totals, longest = Totals.empty(len(rules.ration_scale), COLUMNS), np.zeros(len(rules.ration_scale))
    doubt = Totals.empty(*totals.daily.shape)
    _season(rules, groups, _quantiles(scatter), totals, doubt, longest)
    return Grid(totals, longest.clip(swim_up.longest), doubt)


def scatter_allowance(model: DeAngelis) -> LarvalSeries:
    """On every day, how far the luck of each fish's encounters moves the measures from those of mean encounters."""
    plain, *scattered = (FAMILY.series.of(model, on_grid(model, 5, scatter=pattern).totals) for pattern in range(3))
    return envelope([distance(plain, other) for other in scattered])


def _caution(model: DeAngelis, found: DeAngelisSeries) -> str | None:
    """Where fish starve together, luck in feeding decides how many get through, and the equation leaves it out."""
    shares = np.nan_to_num(ratio(np.diff(found.starved), found.survivors[:-1]))
    if shares.max(initial=0) <= _CLIFF:
        return None
    with_luck = (on_grid(model, 3, scatter=pattern).totals.daily[-1, ALIVE] for pattern in (1, 2))
    if not (found.survivors[-1] or any(with_luck)):
        return None
    return (
        f"{min(shares.max(), 1):.0%} of the living starve on day {model.output_times()[shares.argmax() + 1]:g}, so "
        "luck in feeding, which the solution leaves out, may change the later numbers severalfold; simulate instead"
    )


def _quantiles(pattern: int) -> Floats:
    """Evenly spaced probabilities with their normal scores, in a scrambled order; none for pattern 0."""
    if not pattern:
        return np.zeros((0, 2))
    from scipy.special import ndtri

    shares = (np.random.default_rng(pattern).permutation(_SCATTER_TABLE) + 0.5) / _SCATTER_TABLE
    return np.column_stack([shares, ndtri(shares)])


@kernel
def _season(rules: Rules, groups: _Groups, quantiles: Floats, totals: Totals, doubt: Totals, longest: Floats) -> None:
    """Groups starve whole, so two grids can agree exactly and both be wrong. Half of each group next to a starved one
    is therefore in `doubt`.
    """
    daily, sizes = totals
    fish, numbers, active = groups.fish, groups.numbers, groups.active
    count = arrived = 0
    for day in range(len(daily)):
        while arrived < len(numbers) and groups.swim_up[arrived] == day:
            active[count] = arrived
            count, arrived = count + 1, arrived + 1
        for prey in range(*bass.wake(rules, day, fish, active[:count])):
            _feed(rules, groups, count, prey, quantiles, day * len(groups.biomass) + prey)
        record, kept = daily[day], 0
        for at in active[:count]:
            if not bass.grow(rules, day, fish, at):
                record[STARVED] += numbers[at]
                record[STARVED_LENGTHS] += numbers[at] * fish[LENGTH, at]
                numbers[at] = 0.0
                continue
            by_size = bass.size_dependent_rate(rules, fish[LENGTH, at])
            rate = by_size + rules.size_independent
            if rate:
                deaths = -numbers[at] * math.expm1(-rate)
                record[SIZE_DEPENDENT] += deaths * by_size / rate
                record[SIZE_INDEPENDENT] += deaths * rules.size_independent / rate
                numbers[at] *= math.exp(-rate)
            add_living(record, fish[LENGTH, at] - rules.starting_length, numbers[at])
            longest[day] = max(longest[day], fish[LENGTH, at])
            active[kept] = at
            kept += 1
        count = kept
        for at in active[:count]:
            if not (numbers[max(at - 1, 0)] and numbers[min(at + 1, len(numbers) - 1)]):
                add_living(doubt.daily[day], fish[LENGTH, at] - rules.starting_length, numbers[at] / 2)
                doubt.daily[day, STARVED] -= numbers[at] / 2
        if day < len(daily) - 1:  # deaths are recorded by day, and summed later
            doubt.daily[day + 1, STARVED] += doubt.daily[day, ALIVE]
        bass.regrow(rules, groups.biomass, record)
    for at in active[:count]:
        sizes[size_bin(fish[LENGTH, at])] += numbers[at]


@inner
def _feed(rules: Rules, groups: _Groups, count: int, prey: int, quantiles: Floats, meal: int) -> None:
    fish, total, biomass = groups.fish, 0.0, groups.biomass[prey]
    for at in groups.active[:count]:
        met = bass.mean_encounters(rules, fish, at, prey, biomass)
        if met and len(quantiles):
            share, score = quantiles[(at * (2 * meal + 1) + meal * meal) % len(quantiles)]
            met = _poisson_quantile(met, share, score)
        groups.demands[at] = min(fish[APPETITE, at], met * rules.prey_weight[prey])
        total += groups.numbers[at] * groups.demands[at]
    if total:
        share = bass.take(rules, groups.biomass, prey, total)
        for at in groups.active[:count]:
            fish[RATION, at] += share * groups.demands[at]
            fish[APPETITE, at] -= share * groups.demands[at]


@inner
def _poisson_quantile(mean: float, share: float, score: float) -> float:
    if mean > 20:
        return max(0.0, mean + math.sqrt(mean) * score + (score * score - 1) / 6) if mean < 1e40 else mean
    count, chance = 0.0, math.exp(-mean)
    while share > chance:
        share, count = share - chance, count + 1
        chance *= mean / count
    return count


COUNTERPART = Counterpart(
    method="characteristics",
    summary=(
        "The density of fish over length and weight obeys the Sinko-Streifer equation, with an inflow at swim-up and "
        "an absorbing boundary at starvation. Each fish meets the mean number of prey, which all of them deplete."
    ),
    family=FAMILY,
    on_grid=on_grid,
    gain=2,
    aim=5e-3,
    daily_aim=1e-2,
    negligible=1e-9,
    finest=6,
    caution=_caution,
)
