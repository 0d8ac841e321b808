"""Rice's model on the daily clock, beside vectorised NumPy that drops the dead.

Both follow 2^23 larvae of the preset for 60 days, and report each day's survival, the mean and spread of size,
and the mean growth rate. NumPy works on blocks that fit the processor's cache, draws each larva's fate each day,
and drops the dead with ``flatnonzero`` and ``take``, which beats a Boolean mask. It is timed at three sizes of
block, and its best time counts. It does less than yearclass, which also checks every rate and finds standard errors
and histograms.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Row, faster, in_turns, quickest, within_noise
from numpy.typing import NDArray
from yearclass.models import Cohort, load
from yearclass.stochastic import simulate

DAYS = 60
BLOCKS = (2**14, 2**15, 2**16)


def with_numpy(larvae: int, block: int) -> NDArray[np.float64]:
    """Survival, mean size, its standard deviation and the mean growth rate, by day."""
    random, sums = np.random.default_rng(2), np.zeros((DAYS, 4))
    for _ in range(larvae // block):
        growth, size = random.normal(0.4, 0.08, block).clip(0, 1), np.full(block, 12.0)
        for day in range(DAYS):
            size += growth
            risk = 0.2 * 13.5 / size
            risk -= 0.2 * 0.33  # a risk below zero kills none, so it needs no maximum
            alive = np.flatnonzero(random.random(len(size)) >= risk)
            size, growth = size.take(alive), growth.take(alive)
            sums[day] += len(size), size.sum(), size @ size, growth.sum()
    count, sizes, squares, rates = sums.T
    return np.array([count / larvae, sizes / count, np.sqrt(squares / count - (sizes / count) ** 2), rates / count])


def run(small: bool) -> Iterator[Row]:
    larvae = 2**20 if small else 2**23
    model = load("rice-1993", {"larvae": larvae})
    assert isinstance(model, Cohort)
    simulate(load("rice-1993"), seed=1)
    rivals = [partial(with_numpy, larvae, block) for block in BLOCKS]
    ours, *peers = in_turns([partial(simulate, model, seed=1, replicates=1, workers=1), *rivals], repeats=4)
    peer = quickest(peers)
    found, errors = (
        np.array([series.survival, series.mean_size, series.sd_size, series.trait_means["v"]])[:, 1:]
        for series in (ours.answer, ours.answer.standard_error)
    )
    agreement = within_noise(found, peer.answer, np.sqrt(2) * errors)
    yield faster(f"Rice, daily clock, {larvae:,} larvae", "NumPy", ours, peer, target=3, agreement=agreement)
