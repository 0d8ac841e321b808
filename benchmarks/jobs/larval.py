"""One run of each larval preset, solved and simulated, beside a simulation in vectorised NumPy.

A parameter study needs thousands of runs, so the aim is about 0.05 s each. A simulated run is timed as the mean of 30.
yearclass finds every series of its results, and a solution includes its error; NumPy only counts the survivors.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from harness import Row, Timing, faster, timed, within_noise
from numpy.random import Generator
from yearclass.analytic import solve
from yearclass.models import load
from yearclass.stochastic import simulate

from . import _larval_numpy as peers

PEERS = {"letcher-1996": peers.letcher, "deangelis-1993": peers.deangelis, "fulford-2006": peers.fulford}
DAYS = [10, 20, 30, -1]
"""The rows on which the survivors are compared."""


def many(one_run: Callable[[Generator], peers.Floats], runs: int) -> peers.Floats:
    random = np.random.default_rng(2)
    return np.array([one_run(random)[DAYS] for _ in range(runs)])


def run(small: bool) -> Iterator[Row]:
    runs = 10 if small else 30
    for name, one_run in PEERS.items():
        model = load(name)
        solved = timed(partial(solve, model), repeats=5)
        simulated = timed(partial(simulate, model, seed=1, replicates=runs, workers=1), repeats=2)
        peer = timed(partial(many, one_run, runs), repeats=1, warm=False)
        mean, error = peer.answer.mean(0), peer.answer.std(0, ddof=1) / np.sqrt(runs)
        for how, timing, own_error in (
            ("solved", solved, solved.answer.numerical_error),
            ("simulated", Timing(simulated.seconds / runs, simulated.answer), simulated.answer.standard_error),
        ):
            agreement = within_noise(timing.answer.survivors[DAYS], mean, np.hypot(error, own_error.survivors[DAYS]))
            each = Timing(peer.seconds / runs, None)
            yield faster(f"{name}, one run, {how}", "NumPy", timing, each, target=None, agreement=agreement)
