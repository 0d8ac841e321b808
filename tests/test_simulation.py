import dataclasses
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from yearclass.analytic import solve
from yearclass.models import load
from yearclass.stochastic import simulate
from yearclass.stochastic.tallies import Bins, PowerSums


@pytest.mark.parametrize("clock", ["daily", "continuous"])
def test_one_seed_gives_the_same_numbers_on_any_count_of_workers(clock):
    model = load("rice-1993", {"clock": clock})
    first = simulate(model, replicates=50, workers=1)
    assert simulate(model, seed=first.seed, replicates=50, workers=3).to_dict() == first.to_dict()
    assert simulate(model, seed=first.seed + 1, replicates=50).mean_size[-1] != first.mean_size[-1]


def test_standard_errors_match_the_scatter_between_runs():
    runs = [simulate(load("rice-1993", {"days": 10}), seed=seed, replicates=1) for seed in range(400)]
    for key in runs[0].columns():
        scatter = np.std([run.columns()[key][-1] for run in runs], ddof=1)
        stated = np.mean([run.standard_error.columns()[key][-1] for run in runs])
        assert scatter / stated == pytest.approx(1, abs=4 / np.sqrt(800))


def test_no_time_step_bias_at_a_high_rate(cohort):
    simulation = simulate(cohort("s", "3*s", 1, 1, larvae=10**6), seed=1, times=[1])
    survivors = round(simulation.survival[-1] * 10**6)
    assert stats.binomtest(survivors, 10**6, np.exp(-3 * (np.e - 1))).pvalue > 1e-4


def test_rare_survivors_of_1e8_larvae_in_flat_memory():
    model = load("rice-1993", {"theta": 0.7, "v.mean": 0.6, "v.sd": 0.16, "larvae": 10**8})
    simulate(dataclasses.replace(model, larvae=1), seed=1)  # compiling takes memory too
    tracemalloc.start()
    simulation = simulate(model, seed=1, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert 0 < simulation.survival[-1] < 1e-3
    assert abs(simulation.survival[-1] - solve(model).survival[-1]) < 4 * simulation.standard_error.survival[-1]


def test_a_simulation_has_the_fields_of_a_solution():
    model = load("rice-1993")
    solution, simulation = solve(model), simulate(model, seed=1)
    assert set(simulation.to_dict()) - set(solution.to_dict()) == {"standard_error", "seed", "replicates"}
    assert set(solution.to_dict()) < set(simulation.to_dict())
    assert list(solution.to_frame()) == list(simulation.to_frame())[:5]


SAMPLES = st.lists(st.integers(-(10**6), 10**6).map(lambda n: n / 8), min_size=2, max_size=20).map(np.array)


@given(SAMPLES, SAMPLES)
def test_tallies_add_up_as_the_pooled_sample(first, second):
    def sums(values):
        return PowerSums(values[:1], ((values - values[0])[:, None] ** np.arange(5)).sum(axis=0)[None])

    pooled = np.append(first, second)
    mean, _, spread, _ = (sums(first) + sums(second)).statistics()
    assert (mean[0], spread[0]) == pytest.approx((pooled.mean(), pooled.std(ddof=1)), abs=1e-6)
    bins = Bins.of(first) + Bins.of(second)
    assert list(bins.counts) == list(np.histogram(pooled, bins.edges)[0])
