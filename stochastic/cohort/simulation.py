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
from ...models.cohort.rules import Rules, fault_error
from ...models.errors import InputError
from ..draws import draw
from ..streams import Run
from ..tallies import POWERS, Bins, PowerSums
from .continuous import TOLERANCE
from .lives import Block, live_continuously, live_daily

BLOCK = 2**16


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
    task = partial(_run_block, Rules.of(model), times, larvae)
    tally = reduce(_Tally.__add__, run.map(task, math.ceil(larvae / BLOCK)))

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


def _run_block(
    rules: Rules, times: Floats, larvae: int, index: int, random: np.random.Generator, stop: Flags
) -> _Tally:
    model = rules.model
    count, laws = 0 if stop[0] else min(BLOCK, larvae - index * BLOCK), model.traits
    traits = np.empty((count, len(laws)))
    for column, law in enumerate(laws.values()):
        traits[:, column] = draw(law, count, random)
    walk_slot, walk = -1, (0.0, 0.0, 0.0)
    if model.walk:
        name, wandering = model.walk
        walk_slot, walk = (
            int(rules.trait_slots[list(laws).index(name)]),
            (wandering.step_sd, *wandering.bounds),
        )
    block = Block(
        address=rules.address,
        row=rules.row.copy(),
        pieces=np.zeros(rules.pieces),
        slots=rules.trait_slots,
        noisy=model.noisy,
        walk_slot=walk_slot,
        walk=walk,
        times=times,
        traits=traits,
        sizes=np.full(count, np.nan),
        origins=np.zeros((len(times), 1 + len(laws))),
        sums=np.zeros((len(times), 1 + len(laws), POWERS)),
        stop=stop,
    )
    if model.daily:
        culprit, end = live_daily(block, model.order == "grow-first", random)
    else:
        culprit, end = live_continuously(block, min(0.5, model.days / 50), random)
    if end[0]:
        raise fault_error(model, *end, dict(zip(laws, traits[culprit], strict=True)))
    alive = ~np.isnan(block.sizes)
    bins = [Bins.of(values[alive]) for values in (block.sizes, *traits.T)]
    return _Tally(PowerSums(block.origins, block.sums), bins)
