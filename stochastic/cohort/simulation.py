"""Simulating a cohort in blocks, so that memory does not grow with the number of larvae.

Fish are independent, so the replicates' larvae are pooled and cut into blocks, each with a stream of its own.
"""

import math
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from ...models import checks
from ...models.arrays import Flags, Floats
from ...models.cohort.model import MAX_LARVAE, Cohort
from ...models.cohort.results import CohortSeries, CohortSimulation
from ...models.cohort.rules import HATCH_SLOT, Rules, fault_error, numbers_of
from ...models.errors import InputError
from ...models.formula.native import Compiled
from ..draws import fill
from ..streams import Run
from ..tallies import POWERS, Bins, PowerSums
from .block import Block
from .continuous import TOLERANCE
from .daily import daily_formulas, empty_batch, live_daily
from .lives import live_continuously
from .steps import blank_larva

BLOCK = 2**16
_NUMBERS_IN_A_BLOCK = 2**21
_FEWEST_LARGE_BLOCKS = 16


@dataclass(frozen=True, eq=False)
class _Tally:
    """Of size and then each trait, among the living: sums at every time, and bins at the last."""

    sums: PowerSums
    bins: list[Bins]

    def __add__(self, other: "_Tally") -> "_Tally":
        return _Tally(self.sums + other.sums, [a + b for a, b in zip(self.bins, other.bins, strict=True)])


def simulate_cohort(model: Cohort, times: Floats, replicates: int | None, run: Run) -> CohortSimulation:
    if replicates is None:
        replicates = min(30, math.ceil(1e6 / model.larvae))
    replicates = checks.whole("replicates", replicates, low=1)
    larvae = replicates * model.larvae
    if larvae > MAX_LARVAE:
        raise InputError(f"replicates times larvae is {larvae:.3g}; keep it to {MAX_LARVAE:.0e} or less")
    code = daily_formulas(model) if model.daily else Rules.of(model).code
    task = partial(_run_block, model, code, times, larvae)
    tally = reduce(_Tally.__add__, run.map(task, math.ceil(larvae / _block_size(model, larvae))))

    def series(survival: Floats, means: Floats, spreads: Floats) -> CohortSeries:
        traits = dict(zip(model.traits, means.T[1:], strict=True))
        return CohortSeries(survival=survival, mean_size=means[:, 0], sd_size=spreads[:, 0], trait_means=traits)

    survival = tally.sums.count[:, 0] / larvae
    means, mean_errors, spreads, spread_errors = tally.sums.statistics()
    slip = np.zeros_like(means) + 1e-12 * abs(means)
    if not model.daily:
        slip[:, 0] = 100 * TOLERANCE * abs(means[:, 0])
    return CohortSimulation(
        model=model,
        method="simulation",
        times=times,
        **vars(series(survival, means, spreads)),
        standard_error=series(np.sqrt(survival * (1 - survival) / larvae), mean_errors, spread_errors),
        numerical_error=series(survival * (0 if model.daily else 100 * TOLERANCE), slip, slip),
        size_distribution=tally.bins[0].histogram(),
        trait_distributions={name: bins.histogram() for name, bins in zip(model.traits, tally.bins[1:], strict=True)},
        seed=run.seed,
        replicates=replicates,
    )


def _block_size(model: Cohort, larvae: int) -> int:
    """Daily lives are so quick that a large run needs larger blocks, to outweigh what each costs in Python."""
    largest = _NUMBERS_IN_A_BLOCK // (1 + len(model.traits)) if model.daily else BLOCK
    return min(largest, max(BLOCK, math.ceil(larvae / _FEWEST_LARGE_BLOCKS)))


def _run_block(
    model: Cohort, code: Compiled, times: Floats, larvae: int, index: int, random: np.random.Generator, stop: Flags
) -> _Tally:
    most = _block_size(model, larvae)
    count, laws = 0 if stop[0] else min(most, larvae - index * most), model.traits
    slots, row = numbers_of(model)
    table = np.empty((1 + len(laws), count))
    traits = dict(zip(laws, table[1:], strict=True))
    for name, law in laws.items():
        fill(traits[name], law, random, hurried=model.daily)
    if model.daily:
        row[HATCH_SLOT] = np.ceil(row[HATCH_SLOT])
        if "hatch" in traits:  # Traits are independent, so putting one in order changes no larva's chances.
            np.ceil(traits["hatch"], out=traits["hatch"]).sort()
    walker, walk = -1, (0.0, 0.0, 0.0)
    if model.walk:
        name, wandering = model.walk
        walker, walk = list(laws).index(name), (wandering.step_sd, *wandering.bounds)
    block = Block(
        address=code.address,
        row=row,
        slots=np.array([slots[name] for name in laws], dtype=np.int64),
        noisy=model.noisy,
        walker=walker,
        walk=walk,
        times=times,
        traits=table[1:],
        sizes=table[0],
        origins=np.zeros((len(times), 1 + len(laws))),
        sums=np.zeros((len(times), 1 + len(laws), POWERS)),
        stop=stop,
    )
    if model.daily:
        survivors, end = live_daily(block, empty_batch(len(laws)), model.order == "grow-first", random)
    else:
        larva = blank_larva(code.address, row, code.pieces)
        survivors, end = live_continuously(block, larva, min(0.5, model.days / 50), random)
    if end[0]:
        raise fault_error(model, *end, {name: values[0] for name, values in traits.items()})
    bins = [Bins.of(values[:survivors]) for values in table]
    return _Tally(PowerSums(block.origins, block.sums), bins)
