"""1,000 Beverton-Holt bootstrap refits beside SciPy's `curve_fit`, and the memory of 10^5 refits.

The series have 30 rows with lognormal errors. One has stocks from 10 to 200, which determine the curve. The other has
none below 50, so that many refits lie at a limit.

yearclass is timed for all of ``fit(stock, recruits, model="beverton-holt", bootstrap=1000, profile=False)``: reading,
the first fit, resampling, refits and intervals. `curve_fit` is timed only for its refits of the same resamples, set up
for speed: Levenberg-Marquardt in log a and log b, an analytic Jacobian, no bounds, no check for finite values, and the
first fit's estimates as the start.

Every refit is checked to be global. Its sum of squares, worked out here from its parameters, must not exceed the least
of `curve_fit`'s, of the two limiting curves', and of a scan of 4,001 values of log b, each with its exact a.

Memory is the peak that `tracemalloc` sees during the fit, with reference points, which are the largest consumer.
"""

import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Agreement, Row, duration, faster, timed
from numpy.typing import NDArray
from scipy.optimize import OptimizeWarning, curve_fit
from yearclass.fitting import fit
from yearclass.fitting.bootstrap import resample
from yearclass.fitting.results import Fit

Floats = NDArray[np.float64]

SEED = 1
REFITS = 1000


def series(lowest: float) -> tuple[Floats, Floats]:
    generator = np.random.default_rng(SEED)
    stock = np.exp(generator.uniform(np.log(lowest), np.log(200), 30))
    return stock, 5 * stock / (1 + 0.02 * stock) * generator.lognormal(0, 0.5, 30)


def with_yearclass(stock: Floats, recruits: Floats, count: int, **options: float) -> Fit:
    return fit(stock, recruits, model="beverton-holt", bootstrap=count, seed=SEED, profile=False, **options).best


def curve(stock: Floats, log_a: float, log_b: float) -> Floats:
    """log(R/S)."""
    return np.asarray(log_a - np.log1p(np.exp(log_b) * stock))


def jacobian(stock: Floats, log_a: float, log_b: float) -> Floats:
    slopes = np.ones((2, len(stock)))
    slopes[1] = 1 / (1 + np.exp(log_b) * stock) - 1
    return slopes


def with_curve_fit(stock: Floats, ratios: Floats, start: Floats) -> Floats:
    options = {"jac": jacobian, "col_deriv": True, "check_finite": False, "maxfev": 10_000}
    with warnings.catch_warnings(action="ignore", category=OptimizeWarning), np.errstate(all="ignore"):
        return np.array([curve_fit(curve, stock, ratio, start, **options)[0] for ratio in ratios])


def all_global(found: Fit, stock: Floats, ratios: Floats, peer: Floats) -> Agreement:
    refits = found.refits
    ours = ((ratios - refits.log_recruits(stock) + np.log(stock)) ** 2).sum(1)
    shapes = [0 * stock, -np.log(stock), *(curve(stock, 0, log_b) for log_b in np.linspace(-24, 16, 4001))]
    dense = np.min([np.var(ratios - shape, axis=1) for shape in shapes], axis=0) * len(stock)
    with np.errstate(all="ignore"):
        local = ((ratios - curve(stock, *peer.T[..., None])) ** 2).sum(1)
    beaten = int((~(ours <= np.fmin(dense, local) * (1 + 2e-9))).sum())
    short, at_limits = int((~(local <= ours * (1 + 1e-6))).sum()), sum(found.refits_at_limits.values())
    evidence = f"{len(ours) - beaten:,} refits are global, {at_limits} at a limit; curve_fit stops short in {short}"
    return Agreement(not beaten, evidence)


def peak_megabytes(count: int) -> float:
    tracemalloc.start()
    with_yearclass(*series(10), count, spawners_per_recruit=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run(small: bool) -> Iterator[Row]:
    for lowest in (10, 50):
        stock, recruits = series(lowest)
        ours = timed(partial(with_yearclass, stock, recruits, REFITS))
        stream = np.random.default_rng(np.random.SeedSequence(SEED, spawn_key=(0,)))
        ratios = np.log(resample(ours.answer.solution, REFITS, stream) / stock)
        start = np.log(list(ours.answer.parameters.values()))
        peer = timed(partial(with_curve_fit, stock, ratios, start))
        job = f"{REFITS:,} Beverton-Holt refits, stocks from {lowest} to 200"
        yield faster(
            job, "curve_fit", ours, peer, target=10, agreement=all_global(ours.answer, stock, ratios, peer.answer)
        )

    few, many = (2_000, 20_000) if small else (10_000, 100_000)
    work = partial(with_yearclass, *series(10), spawners_per_recruit=1)
    seconds = [timed(partial(work, count), repeats=1, warm=count == few).seconds for count in (few, many)]
    job = f"{many:,} refits with reference points"
    yield Row(
        f"{job}: time a refit",
        duration(seconds[1] / many),
        f"{few:,} refits: {duration(seconds[0] / few)}",
        seconds[1] / many / (seconds[0] / few),
        at_most=1.5,
    )
    less, more = peak_megabytes(few), peak_megabytes(many)
    yield Row(f"{job}: memory", f"{more:.0f} MB", f"{few:,} refits: {less:.0f} MB", more / less, at_most=2)
