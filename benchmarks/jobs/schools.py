"""The school simulator, beside rebop and GillesPy2's C++ solver.

One replicate of 10^6 single fish, with `di` mortality, preferential merging, μ = 1 and α = 1e-6, runs until 0.2.
For the peers each size up to 30 is a species, and merges that would pass 30 are left out; yearclass has no cap.
The peers search their reactions in order, so the commonest come first. rebop is timed with both its dense and its
sparse representation. GillesPy2 builds without optimisation unless told, so its compiler is given ``-Ofast
-march=native -flto``, which also vectorises its sum of rates; the build is not timed. Each peer's final counts
are checked against 30 of our replicates.

The same model forms a giant school near time 0.35. The cost of an event past it is that of the path from 0.5 to 2.
"""

import os
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from harness import Agreement, Row, Timing, duration, faster, in_turns, quickest, within_noise
from numpy.typing import NDArray
from yearclass.models import Schools
from yearclass.models.schools.results import SchoolsSimulation
from yearclass.stochastic import simulate

CAP = 30
REPLICATES = 30
GIANT_FORMED, END = 0.5, 2.0
SPECIES = {size: f"n{size}" for size in range(1, CAP + 1)}

Counts = NDArray[np.float64]


def reactions(model: Schools) -> list[tuple[float, list[str], list[str]]]:
    """Rate, reactants and products. In both peers, n of one species make n(n − 1) pairs."""
    found = [(size - 0.5, 2 * model.mu * size, [size], [size - 1] if size > 1 else []) for size in SPECIES]
    for first in SPECIES:
        for second in range(first, CAP - first + 1):
            rate = (2 if first == second else 4) * model.alpha * first * second
            found.append((first + second - 1, rate, [first, second], [first + second]))
    return [(rate, [SPECIES[k] for k in used], [SPECIES[k] for k in made]) for _, rate, used, made in sorted(found)]


def beside(model: Schools, peers: list[Callable[[], Counts]], repeats: int) -> tuple[Timing[object], Timing[Counts]]:
    """Our time and the best peer's. Ours is the mean of enough calls to last about as long as one of theirs."""
    calls = 10
    ours, *theirs = in_turns([lambda: [one_replicate(model) for _ in range(calls)], *peers], repeats)
    return Timing(ours.seconds / calls, None), quickest(theirs)


def with_rebop(model: Schools) -> tuple[Timing[object], Timing[Counts]]:
    import rebop

    system = rebop.Gillespie()
    for reaction in reactions(model):
        system.add_reaction(*reaction)

    def run_once(sparse: bool) -> Counts:
        path = system.run({SPECIES[1]: model.stock}, tmax=model.until, nb_steps=40, rng=2, sparse=sparse)
        return np.array([path[name][-1] for name in SPECIES.values()], dtype=float)

    return beside(model, [partial(run_once, sparse) for sparse in (True, False)], repeats=3)


def with_gillespy2(model: Schools) -> tuple[Timing[object], Timing[Counts]]:
    import gillespy2

    system = gillespy2.Model()
    system.add_species(
        [gillespy2.Species(name, model.stock * (size == 1), mode="discrete") for size, name in SPECIES.items()]
    )
    for index, (rate, *sides) in enumerate(reactions(model)):
        used, made = ({name: side.count(name) for name in side} for side in sides)
        constant = gillespy2.Parameter(f"k{index}", rate)
        system.add_parameter(constant)
        system.add_reaction(gillespy2.Reaction(name=f"r{index}", reactants=used, products=made, rate=constant))
    system.timespan(np.linspace(0, model.until, 41))

    def run_once() -> Counts:
        path = solver.run(seed=2)
        return np.array([path[name][-1] for name in SPECIES.values()], dtype=float)

    with tempfile.TemporaryDirectory() as folder:
        compiler = Path(folder, "g++")
        compiler.write_text(f'#!/bin/sh\nexec {shlex.quote(_compiler())} -Ofast -march=native -flto "$@"\n')
        compiler.chmod(0o755)
        search = os.pathsep.join([folder, str(Path(sys.executable).parent), os.environ["PATH"]])
        with mock.patch.dict(os.environ, PATH=search, GILLESPY2_TMPDIR=folder):
            solver = gillespy2.SSACSolver(model=system, delete_directory=False)
            return beside(model, [run_once], repeats=9)


def _compiler() -> str:
    return shutil.which("g++") or sys.exit("GillesPy2's C++ solver needs g++; install it")


def agreement(ours: SchoolsSimulation, counts: Counts) -> Agreement:
    """One run of a peer against our mean: in fish, schools, mean size and the share of single fish."""
    fish, schools = counts @ list(SPECIES), counts.sum()
    peer = {"fish": fish, "schools": schools, "mean_school_size": fish / schools, "single_share": counts[0] / schools}
    means, errors = ([getattr(series, key)[-1] for key in peer] for series in (ours, ours.standard_error))
    return within_noise(means, list(peer.values()), np.array(errors) * np.sqrt(ours.replicates + 1))


def one_replicate(model: Schools) -> SchoolsSimulation:
    return simulate(model, seed=1, replicates=1, workers=1)


def events(path: SchoolsSimulation) -> float:
    """Deaths and merges. A school is lost by a merge or by the death of a single fish, whose rate is integrated."""
    lone_deaths = 2 * path.model.mu * np.trapezoid(path.size_distribution[:, 0], path.times)
    return float(path.fish[0] - path.fish[-1] + path.schools[0] - path.schools[-1] - lone_deaths)


def job_model(stock: int) -> Schools:
    return Schools(mortality="di", aggregation="preferential", stock=stock, start=1, mu=1, alpha=1 / stock, until=0.2)


def run(small: bool) -> Iterator[Row]:
    model = job_model(10**5 if small else 10**6)
    title, reference = f"Schools, {model.stock:,} single fish", simulate(model, seed=3, replicates=REPLICATES)
    for name, race in (("rebop", with_rebop), ("GillesPy2", with_gillespy2)):
        ours, peer = race(model)
        yield faster(title, name, ours, peer, target=10, agreement=agreement(reference, peer.answer))

    paths = [partial(one_replicate, replace(model, until=end)) for end in (model.until, GIANT_FORMED, END)]
    before, formed, late = in_turns(paths, repeats=9)
    early = before.seconds / events(before.answer)
    past = (late.seconds - formed.seconds) / (events(late.answer) - events(formed.answer))
    share = formed.answer.largest_school[-1] / formed.answer.fish[-1]
    giant = Agreement(share > 0.1, f"the giant holds {share:.0%} of the fish at {GIANT_FORMED}")
    other = f"before it: {duration(early)}"
    yield Row(
        "Schools, an event past the giant school", duration(past), other, past / early, at_most=3, agreement=giant
    )
