"""How time and memory grow with the number of fish, and what a second worker gains.

Each size runs in a new process, after a small run there has loaded the kernels. Time is CPU time, and memory
is the peak resident size of the whole process. Rice's survivors are checked against the solution, and the fish in
schools against the binomial law that `di` mortality gives them.

One worker and two take turns, are timed by the wall clock, and must give equal results. Simulations run on threads. A
sweep runs on processes, which wait for the next job once started, so it is timed both with and without their start.
"""

import math
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from harness import Agreement, Row, Timing, duration, quickest, timed, within_noise
from yearclass.models import load
from yearclass.stochastic import simulate

from .schools import job_model

CORES = 2
LINEAR, FLAT = 1.2, 1.1
"""How far the time a fish, and the peak memory, may grow with ten times the fish."""


@dataclass(frozen=True)
class Measured:
    seconds: float
    mebibytes: float
    answer: Any


def measured(work: Callable[[], Any], repeats: int) -> Measured:
    timing = timed(work, repeats=repeats, warm=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measured(timing.seconds, peak, timing.answer)


def on_the_wall(work: Callable[..., Any], workers: int) -> Timing[Any]:
    start = time.perf_counter()
    answer = work(workers=workers)
    return Timing(time.perf_counter() - start, answer)


def apart(function: Callable[..., Measured], *arguments: object) -> Measured:
    """Call it in a new process. That inherits the peak memory of this one, which must still be small."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def larvae(count: int, repeats: int = 1) -> Measured:
    simulate(load("rice-1993"), seed=1, replicates=1)
    return measured(partial(simulate, load("rice-1993", {"larvae": count}), seed=1, replicates=1, workers=2), repeats)


def schools(stock: int) -> Measured:
    simulate(job_model(1000), seed=1, replicates=1)
    return measured(partial(simulate, job_model(stock), seed=1, replicates=1, workers=1), repeats=3)


def larvae_rows(few: int, small: Measured, large: Measured) -> Iterator[Row]:
    from yearclass.analytic import solve

    exact, title = solve(load("rice-1993")).survival[1:], f"Rice, {10 * few:,} larvae on two workers"
    agreement = within_noise(large.answer.survival[1:], exact, large.answer.standard_error.survival[1:])
    growth, beside = large.seconds / small.seconds / 10, f"a tenth: {duration(small.seconds)}"
    yield Row(
        f"{title}, CPU time a larva", duration(large.seconds), beside, growth, at_most=LINEAR, agreement=agreement
    )
    peak, beside = f"{large.mebibytes:.0f} MiB", f"a tenth: {small.mebibytes:.0f} MiB"
    yield Row(f"{title}, growth of memory", peak, beside, large.mebibytes / small.mebibytes, at_most=FLAT)
    yield Row(f"{title}, memory", peak, figure=large.mebibytes / 1024, unit=" GiB", at_most=1)


def schools_row(small: Measured, large: Measured) -> Row:
    model = large.answer.model
    alive = math.exp(-2 * model.mu * model.until)
    agreement = within_noise(large.answer.fish[-1], model.stock * alive, math.sqrt(model.stock * alive * (1 - alive)))
    ours, beside = (f"{duration(run.seconds)}, {run.mebibytes:.0f} MiB" for run in (large, small))
    title, growth = f"Schools, {model.stock:,} single fish, time a fish", large.seconds / small.seconds / 10
    return Row(title, ours, f"a tenth: {beside}", growth, at_most=LINEAR, agreement=agreement)


def workers_row(title: str, one: Timing[Any], two: Timing[Any]) -> Row:
    same = one.answer.to_dict() == two.answer.to_dict()
    agreement = Agreement(same, "equal" if same else "not equal")
    beside, gain = f"one: {duration(one.seconds)}", one.seconds / two.seconds
    return Row(f"Two workers, {title}", duration(two.seconds), beside, gain, at_least=1.7, agreement=agreement)


def run(small: bool) -> Iterator[Row]:
    from yearclass.sensitivity import sweep

    few, stock, replicates, points = (10**6, 10**5, 10, 30) if small else (10**8, 10**6, 50, 250)
    for function in (larvae, schools):
        apart(function, 1)  # compiling takes memory too
    tenth, whole = apart(larvae, few, 3), apart(larvae, 10 * few)  # a slow spell in the tenth would flatter the whole
    yield schools_row(apart(schools, stock), apart(schools, 10 * stock))
    yield from larvae_rows(few, tenth, whole)

    models = {
        f"rice-1993 with {few // 100:,} larvae": load("rice-1993", {"larvae": few // 100}),
        f"{stock:,} fish in schools": job_model(stock),
        "letcher-1996": load("letcher-1996"),
    }
    for name, model in models.items():
        simulate(model, seed=1, replicates=1)
        work = partial(simulate, model, seed=1, replicates=replicates)
        turns = [on_the_wall(work, workers) for workers in (1, 2) * 3]
        yield workers_row(f"{replicates} replicates of {name}", quickest(turns[::2]), quickest(turns[1::2]))

    sweep(models["letcher-1996"], {"food.mean_density": [1.0]})
    work = partial(sweep, models["letcher-1996"], {"food.mean_density": np.linspace(0.8, 1.2, points)})
    starting, one, two = (on_the_wall(work, workers) for workers in (2, 1, 2))
    yield workers_row(f"a sweep of letcher-1996 over {points} points", one, two)
    yield replace(workers_row("the same with their start", one, starting), at_least=None)
