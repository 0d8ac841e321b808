import dataclasses
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from yearclass.analytic import solve
from yearclass.models import InputError, load
from yearclass.models.formula.tree import FUNCTIONS
from yearclass.models.jit import kernel
from yearclass.stochastic import simulate
from yearclass.stochastic.sfc import advance
from yearclass.stochastic.tallies import Bins, PowerSums
from yearclass.stochastic.ziggurat import fill_normal


@pytest.mark.parametrize("clock", ["daily", "continuous"])
def test_one_seed_gives_the_same_numbers_on_any_count_of_workers(clock):
    model = load("rice-1993", {"clock": clock})
    first = simulate(model, replicates=50, workers=1)
    assert simulate(model, seed=first.seed, replicates=50, workers=3).to_dict() == first.to_dict()
    assert simulate(model, seed=first.seed + 1, replicates=50).mean_size[-1] != first.mean_size[-1]


def test_standard_errors_match_the_scatter_between_runs():
    model = load("rice-1993", {"days": 10})
    runs = [simulate(model, seed=seed, replicates=1, workers=1) for seed in range(400)]
    for key in runs[0].columns():
        scatter = np.std([run.columns()[key][-1] for run in runs], ddof=1)
        stated = np.mean([run.standard_error.columns()[key][-1] for run in runs])
        assert scatter / stated == pytest.approx(1, abs=4 / np.sqrt(800))


def test_no_time_step_bias_at_a_high_rate(cohort):
    simulation = simulate(cohort("s", "3*s", 1, 1, larvae=10**6), seed=1, times=[1])
    survivors = round(simulation.survival[-1] * 10**6)
    assert stats.binomtest(survivors, 10**6, np.exp(-3 * (np.e - 1))).pvalue > 1e-4


def test_rare_survivors_of_3e7_larvae_in_flat_memory():
    model = load("rice-1993", {"theta": 0.7, "v.mean": 0.6, "v.sd": 0.16, "larvae": 3 * 10**7})
    simulate(dataclasses.replace(model, larvae=1), seed=1)  # compiling takes memory too
    tracemalloc.start()
    simulation = simulate(model, seed=1, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6  # one number for each larva would take 240e6
    assert 0 < simulation.survival[-1] < 1e-3
    assert abs(simulation.survival[-1] - solve(model).survival[-1]) < 4 * simulation.standard_error.survival[-1]


@pytest.mark.parametrize("order", ["grow-first", "die-first"])
def test_daily_lives_with_staggered_hatching_match_a_plain_loop(cohort, order):
    hatches, days, larvae = [-1.5, 0, 2.5, 7, 9], 7, 200_000
    food = {"days": [-2, 7], "values": [1, 10]}
    hatch = {"distribution": "empirical", "values": hatches}
    model = cohort(
        "food + age", "min(s/60, 0.4)", 2, days, clock="daily", order=order, hatch=hatch, food=food, larvae=larvae
    )
    shares, sizes = np.zeros((2, days + 1, len(hatches)))
    for group, first in enumerate(map(math.ceil, hatches)):
        share, size = 1 / len(hatches), 2
        for day in range(first, days + 1):
            if day >= 0:
                shares[day, group], sizes[day, group] = share, size
            grown = size + (day + 3) + (day - first)
            share, size = share * (1 - min((grown if order == "grow-first" else size) / 60, 0.4)), grown
    simulation = simulate(model, seed=1, replicates=1)
    errors = simulation.standard_error
    assert np.all(abs(simulation.survival - shares.sum(axis=1)) < 4.5 * errors.survival)
    assert np.all(abs(simulation.mean_size - np.average(sizes, 1, shares)) < 4.5 * errors.mean_size)


def test_every_function_has_its_value_on_the_daily_clock(cohort):
    size, others = 0.7, {"abs": abs, "min": min, "max": max}
    calls = {name: (size, 0.9) if name in ("min", "max") else (size,) for name in FUNCTIONS}
    growth = " + ".join(f"{name}({', '.join(['s', '0.9'][: len(values)])})" for name, values in calls.items())
    expected = sum((others.get(name) or getattr(math, name))(*values) for name, values in calls.items())
    growth += " + s^2 + s^0.5 + s^1.5 + s % 0.3 + (3 if s > t and not s > 1 else 5)"
    expected += size**2 + size**0.5 + size**1.5 + size % 0.3 + 3
    simulation = simulate(cohort(growth, "0", size, 1, clock="daily", larvae=100), seed=1, replicates=1)
    assert simulation.mean_size[-1] == pytest.approx(size + expected, rel=1e-14)


def test_only_the_living_meet_faults_on_the_daily_clock(cohort):
    rate = {"distribution": "empirical", "values": [1, 1, 1, 1, 5]}
    model = cohort("v", "min(v/5, 1)*(v > t)", 1, 3, clock="daily", v=rate)
    doomed = dataclasses.replace(model, growth="v + 0*sqrt(5 - s)")  # fast fish die on day 0, before it fails
    assert simulate(doomed, seed=1, replicates=1).mean_size[-1] == 4
    with pytest.raises(InputError, match="undefined at size 6 on day 1, for a fish with v = 5"):
        simulate(dataclasses.replace(doomed, mortality="0.1"), seed=1)


def test_a_negative_risk_brings_no_dead_larva_back(cohort):
    rate = {"distribution": "empirical", "values": [1, 3], "weights": [9, 1]}
    model = cohort("v", "0 if v < 2 else 1 - 1e-9 if t == 0 else -1e12", 1, 4, clock="daily", v=rate)
    simulation = simulate(model, seed=1)
    assert len(set(simulation.survival[1:])) == 1
    assert simulation.trait_means["v"][-1] == 1


@pytest.mark.parametrize("risk", ["max(0.1, sqrt(2 - s))", "min(sqrt(2 - s), 0.1)", "min(0.1, sqrt(1 - t))/s"])
def test_a_bound_hides_no_undefined_value_on_the_daily_clock(cohort, risk):
    with pytest.raises(InputError, match="undefined or infinite at size 3 on day 2"):
        simulate(cohort("1", f"0.1*{risk}", 0, 5, clock="daily"), seed=1)


def test_the_quick_bits_are_numpys_sfc64():
    @kernel
    def bits_from(state, values):
        for index in range(len(values)):
            values[index], state = advance(state)

    generator, values = np.random.SFC64(1), np.empty(1000, dtype=np.uint64)
    bits_from(tuple(generator.state["state"]["state"]), values)
    assert np.array_equal(values, generator.random_raw(1000))


def test_normal_draws_follow_the_law_into_its_tails():
    values = np.empty(4_000_000)
    fill_normal(values, 3.0, 2.0, np.random.default_rng(1))
    scores = np.array([-np.inf, *np.linspace(-4.4, 4.4, 177), np.inf])
    counts = np.bincount(np.searchsorted(3 + 2 * scores, values) - 1)
    assert stats.chisquare(counts, len(values) * np.diff(stats.norm.cdf(scores))).pvalue > 1e-3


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
