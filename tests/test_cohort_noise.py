"""Growth noise and wandering parameters. With linear rates the answers are Gaussian integrals."""

from math import exp, pi, sqrt

import numpy as np
import pytest
from scipy import stats
from yearclass.analytic import solve
from yearclass.analytic.cohort import grid
from yearclass.analytic.cohort.cloud import Cloud
from yearclass.analytic.cohort.grid import summarise
from yearclass.analytic.cohort.remesh import diffuse
from yearclass.models import InputError, Normal, RandomWalk, Uniform, load
from yearclass.models.cohort.rules import Rules
from yearclass.stochastic import simulate
from yearclass.validation import validate

SQUARES = sum(day**2 for day in range(10))
# mortality, growth, start, days, others; then survival, mean size and sd of size
CASES = {
    "selection": ("1", "0.01*s", 20, 10, {"growth_noise": 1}, (exp(-2.5 + 0.1 / 6), 29.5, sqrt(10))),
    "restoring": ("20 - s", "0.1", 10, 3, {"growth_noise": 1}, (exp(-0.3), 20 - 10 * exp(-3), sqrt((1 - exp(-6)) / 2))),
    "proportional": ("0.1*s", "0", 1, 4, {"growth_noise": "0.2*s"}, (1, exp(0.4), exp(0.4) * sqrt(exp(0.16) - 1))),
    "reflecting": ("0", "0", 0, 4, {"growth_noise": 1}, (1, sqrt(8 / pi), sqrt(4 - 8 / pi))),
    "daily": ("1", "0.1", 20, 10, {"growth_noise": 0.5, "clock": "daily"}, (0.9**10, 30, sqrt(2.5))),
    "wandering": ("v", "0.1", 5, 10, {"v": RandomWalk(Normal(1, 0.2), 0.1)}, (exp(-1), 15, sqrt(4 + SQUARES / 100))),
    "wandering risk": ("1", "v", 5, 10, {"v": RandomWalk(Normal(0.2, 0), 0.005)}, (exp(-2 + SQUARES * 1.25e-5), 15, 0)),
}


@pytest.fixture(autouse=True)
def smaller_budget(monkeypatch):
    monkeypatch.setattr(grid, "_BUDGET", 600_000)


@pytest.mark.parametrize("name", CASES)
def test_solver_and_simulator(cohort, name):
    *model, others, expected = CASES[name]
    model = cohort(*model, **others)
    solution, simulation = solve(model), simulate(model, seed=1, replicates=4)
    for key, value in zip(("survival", "mean_size", "sd_size"), expected, strict=True):
        assert abs(getattr(solution, key)[-1] - value) <= getattr(solution.numerical_error, key)[-1] < 1e-3
        assert abs(getattr(simulation, key)[-1] - value) <= 4 * getattr(simulation.standard_error, key)[-1] + 1e-9


def test_the_scheme_is_of_second_order(cohort):
    *model, others, expected = CASES["restoring"]
    rules = Rules.of(cohort(*model, **others))
    errors = [abs(summarise(Cloud(rules, np.array([3.0]), level, 0.5))[0][2, 0] - expected[2]) for level in range(4)]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2, 2], abs=0.1)


def test_diffusion_loses_no_fish():
    random = np.random.default_rng(1)
    nodes, weights = np.cumsum(random.uniform(0.1, 1, (3, 40)), axis=1), random.uniform(size=(3, 40))
    after = diffuse(nodes, weights, random.uniform(0, 50, (3, 40)))
    assert after.sum(axis=1) == pytest.approx(weights.sum(axis=1), rel=1e-12)


def test_density_at_an_earlier_time(cohort):
    sizes = np.linspace(20, 30, 7)
    density = solve(cohort("1", "0.1", 20, 10, growth_noise=1)).density(sizes, 4.5)
    assert density == pytest.approx(exp(-0.45) * stats.norm(24.5, sqrt(4.5)).pdf(sizes), abs=1e-4)


def test_rice_figure_6():
    report = validate(load("rice-1993", {"v.step_sd": 0.08, "v.clip": [0, 0.8]}), seed=1, tolerance=0.02)
    assert report.verdict == "agrees"
    assert 100 * report.solution.survival[-1] == pytest.approx(3.93, abs=0.005)
    assert report.solution.mean_size[-1] == pytest.approx(43.7, abs=0.05)


def test_noise_with_hatching(cohort):
    model = cohort("0.5", "0.5/s", 10, 8, growth_noise=0.3, hatch=Uniform(0, 3), clock="daily", order="die-first")
    assert validate(model, seed=1).verdict == "agrees"


@pytest.mark.parametrize("work", [solve, simulate])
def test_negative_noise_is_refused(cohort, work):
    with pytest.raises(InputError, match=r"growth_noise = '-0\.1' is negative"):
        work(cohort("1", "0", 5, 3, growth_noise=-0.1))
