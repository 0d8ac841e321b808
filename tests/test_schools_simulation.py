import tracemalloc
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot
from scipy import linalg, special
from yearclass.analytic import solve
from yearclass.figures import plot
from yearclass.models import AccuracyWarning, Schools, load
from yearclass.stochastic import simulate
from yearclass.stochastic.schools.tail import tail_estimate
from yearclass.validation import validate

LOSS = {
    "di": lambda k, fish, count: 2 * k,
    "dN": lambda k, fish, count: 2 * count * k,
    "dR": lambda k, fish, count: 2 * fish * k,
    "dk": lambda k, fish, count: 2 * fish / count * k,
    "N": lambda k, fish, count: 2,
}
PAIRS = [(mortality, aggregation) for mortality in LOSS for aggregation in ("preferential", "random")]


def master_equation(model):
    """The exact chance of each set of school sizes at the end."""
    first = tuple(np.repeat(model.sizes, model.counts).tolist())
    states, moves = [first], defaultdict(float)
    for state in states:
        events = [
            ({i}, k - 1, model.mu * LOSS[model.mortality](k, sum(state), len(state))) for i, k in enumerate(state)
        ]
        for (i, a), (j, b) in combinations(enumerate(state), 2):
            events.append(({i, j}, a + b, 4 * model.alpha * (a * b if model.preferential else 1)))
        for gone, new, rate in events:
            after = tuple(sorted(k for k in [new, *(k for i, k in enumerate(state) if i not in gone)] if k))
            if rate and after not in states:
                states.append(after)
            moves[state, after] += rate
            moves[state, state] -= rate
    generator = np.array([[moves[a, b] for b in states] for a in states])
    return dict(zip(states, linalg.expm(generator * model.until)[0], strict=True))


def assert_matches_master_equation(model, replicates):
    chances = master_equation(model)
    simulation = simulate(model, seed=1, replicates=replicates, times=[model.until])
    measures = [
        (sum, simulation.fish),
        (len, simulation.schools),
        (lambda s: max(s, default=0), simulation.largest_school),
    ]
    measures += [(lambda s, k=k: s.count(k), simulation.size_distribution[:, k - 1]) for k in range(1, 6)]
    for measure, found in measures:
        mean, square = (sum(chance * measure(state) ** power for state, chance in chances.items()) for power in (1, 2))
        assert abs(found[-1] - mean) <= 4.5 * np.sqrt(max(square - mean**2, 0) / replicates) + 1e-6


@pytest.mark.parametrize(("mortality", "aggregation"), PAIRS)
def test_a_few_fish_follow_the_master_equation(mortality, aggregation):
    start = [[1, 3], [3, 1]]
    model = Schools(mortality=mortality, aggregation=aggregation, stock=6, start=start, mu=0.5, alpha=0.3, until=0.2)
    assert_matches_master_equation(model, 4000)


@pytest.mark.parametrize(("aggregation", "alpha"), [("preferential", 4e-8), ("random", 0.06)])
def test_large_schools_follow_the_master_equation(aggregation, alpha):
    start = [[3, 1], [700, 2], [1500, 1], [5000, 1]]
    model = Schools(mortality="di", aggregation=aggregation, stock=7903, start=start, mu=0, alpha=alpha, until=1)
    assert_matches_master_equation(model, 2000)


@pytest.mark.parametrize(("mortality", "aggregation", "alpha"), [("di", "preferential", 1e-3), ("N", "random", 0.2)])
def test_schools_cross_from_the_trees_to_the_counts(mortality, aggregation, alpha):
    start, mu = [[16, 2]], {"di": 0.1, "N": 2}[mortality]
    model = Schools(mortality=mortality, aggregation=aggregation, stock=32, start=start, mu=mu, alpha=alpha, until=1)
    assert_matches_master_equation(model, 1000)


def test_the_path_depends_on_neither_times_nor_workers():
    model = load("powers-2004", {"stock": 20_000, "alpha": 1e-4})
    many, one = simulate(model, seed=3, workers=1), simulate(model, seed=3, times=[0.1], workers=3)
    assert np.array_equal(many.size_distribution[[10, 40]], one.size_distribution)


def test_ten_million_fish_run_through_a_giant_school_to_the_last_in_little_memory():
    model = load("powers-2004", {"stock": 10**7, "until": 30})
    simulate(replace(model, stock=10), seed=1)  # compiling takes memory too
    tracemalloc.start()
    simulation = simulate(model, seed=1, replicates=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert simulation.largest_school[1] > 0.99 * simulation.fish[1] > 2e6
    assert (simulation.fish[-1], simulation.schools[-1], simulation.to_dict()["mean_school_size"][-1]) == (0, 0, None)


# mortality: (alpha for preferential merging, alpha for random merging, until)
AGGREGATED = {
    "di": (1e-9, 1e-3, 0.1),
    "dN": (1.5e-6, 1, 1e-4),
    "dR": (5e-4, 300, 3e-7),
    "dk": (2e-7, 0.2, 4e-4),
    "N": (1e-12, 2e-6, 50),
}
SINGLES = {"di": (5e-6, 0.5), "dN": (0.3, 5e-6), "dR": (0.3, 5e-6), "dk": (5e-6, 0.2), "N": (5e-6, 0.2)}


@pytest.mark.parametrize(("mortality", "aggregation"), PAIRS)
@pytest.mark.parametrize("start", ["aggregated", "disaggregated"])
def test_all_ten_agree_from_both_starts(mortality, aggregation, start):
    if start == "aggregated":
        alphas = AGGREGATED[mortality]
        keys = {"alpha": alphas[aggregation == "random"], "until": alphas[2] / 8}
    else:
        keys = dict(zip(("alpha", "until"), SINGLES[mortality], strict=True)) | {"stock": 200_000}
    report = validate(
        load("powers-2004", {"mortality": mortality, "aggregation": aggregation, "start": start, **keys}), seed=1
    )
    assert report.verdict == "agrees", str(report)
    assert sum(check.quantity == "size_distribution" for check in report.checks) >= 3


def test_the_allowance_covers_a_small_stock_with_many_replicates():
    for mortality, alpha, until in [("dN", 0.6, 2e-3), ("dk", 1e-3, 0.4), ("N", 1e-3, 0.3)]:
        model = load("powers-2004", {"mortality": mortality, "stock": 1000, "alpha": alpha, "until": until})
        solution = solve(model, times=until * np.array([0.2, 0.5, 0.8]))
        assert all(check.passed for check in validate(model, solution=solution, seed=1, replicates=3000).checks)


def test_equation_8_as_printed_disagrees_and_corrected_agrees():
    model = load("powers-2004", {"mortality": "dR", "start": 500, "alpha": 1e-3, "until": 1e-6})
    printed = "schools=N0 + alpha/mu*(S - S/(1 + 2*mu*t*S))"
    assert validate(model, claim=printed, seed=1, replicates=5).verdict == "disagrees"
    assert validate(model, claim=printed.replace("N0 +", "N0 -"), seed=1, tolerance=0.1).verdict == "agrees"
    assert validate(model, claim="fish=S/(1 + 2*mu*t*S)", seed=1, replicates=12).verdict == "agrees"


def test_mistakes_are_caught():
    model = load("powers-2004", {"stock": 100_000, "alpha": 1e-5, "until": 0.3})
    assert validate(model, method="eq-10", seed=1).verdict == "disagrees"
    late = replace(model, alpha=1e-4, until=0.1)  # the closed form has no schools left, and the simulation many
    with pytest.warns(AccuracyWarning, match="stops holding"):
        wrong = solve(late, method="closed-form", times=[0.1])
    assert validate(late, solution=wrong, seed=1).verdict == "disagrees"
    assert validate(model, solution=solve(replace(model, alpha=1.03e-5)), seed=1).verdict == "disagrees"


@pytest.mark.parametrize("correlation", [-0.9, 0.9])
def test_random_exponents(correlation):
    exponents = {"schools": 1, "size": 1, "schools_sd": 0.1, "size_sd": 0.2, "correlation": correlation}
    keys = {"mortality": "general", "exponents": exponents, "start": 50, "stock": 200_000, "until": 0.2}
    keys |= {"aggregation": "random", "alpha": 2e-3}
    assert validate(load("powers-2004", keys), seed=1, tolerance=0.03).verdict == "agrees"


def test_the_tail_exponent():
    edges = load("powers-2004").size_edges
    estimate, error, smallest = tail_estimate(edges, -1e6 * np.diff(special.zeta(2.5, edges)))
    assert (estimate, smallest) == (pytest.approx(2.5, abs=1e-3), 5)
    assert error == pytest.approx(1.5 / np.sqrt(1e6 * special.zeta(2.5, 5)), rel=0.02)
    simulation = simulate(load("powers-2004", {"stock": 100_000, "alpha": 1e-5}), seed=1)
    assert simulation.tail_exponent.appendix_2 == pytest.approx(1 + 1 / (1 - np.exp(-0.8)), rel=0.01)


@pytest.mark.parametrize(("aggregation", "scale"), [("preferential", "log"), ("random", "linear")])
def test_figure_and_json(run, aggregation, scale):
    keys = {"stock": 20_000, "alpha": 2e-5, "aggregation": aggregation}
    figure = plot(validate(load("powers-2004", keys), seed=1), panel="size_distribution")
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_yscale()) == (scale, "log")
    pyplot.close(figure)
    settings = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    solved, simulated = (run(command, "powers-2004", "--json", *settings)[1] for command in ("solve", "simulate"))
    assert {"method", "times", "fish", "schools", "mean_school_size"} <= set(solved) < set(simulated)
    assert load(simulated) == load("powers-2004", keys)
