"""Letcher's model. Expected values are the specification's, or worked out by hand."""

import math

import numpy as np
import pytest
from scipy import stats
from yearclass.analytic import solve
from yearclass.models import Letcher, load
from yearclass.stochastic import simulate
from yearclass.validation import validate

CHECK_COLUMNS = ["intake", "growth", "max_ration", "maintenance_ration", "unfed_loss", "risk"]


@pytest.fixture(scope="module")
def solution():
    return solve(load("letcher-1996"))


@pytest.mark.parametrize(
    ("mass", "length", "outside", "inside"),
    [
        (25, 3.6867, [6.852, -1.2878, 43.56, 10.678, 2.3206, 0.11574], [20.476, 4.1558]),
        (1000, 9.6420, [504.28, 95.337, 1000.5, 327.94, 36.564, 0.07533], [1309.1, 363.61]),
        (10000, 17.571, [3664.3, 569.06, 7076.2, 2648.1, 202.33, 0.01403], [5929.2, 1837.4]),
    ],
)
def test_one_days_rates(mass, length, outside, inside):
    rates = Letcher().rates([length]).iloc[0]
    assert [rates["mass"], *rates[CHECK_COLUMNS]] == pytest.approx([mass, *outside], rel=1e-3)
    assert list(Letcher().rates([length], in_patch=True).iloc[0][CHECK_COLUMNS[:2]]) == pytest.approx(inside, rel=1e-3)


def test_growth_is_the_unfed_loss_without_food_and_zero_at_maintenance():
    plain = Letcher().rates([4]).iloc[0]
    growth = Letcher().rates([4, 4], intake=[0, plain["maintenance_ration"]])["growth"]
    assert list(growth) == pytest.approx([-2.94, 0], abs=0.005)


def test_the_chain_meets_the_check_values(solution):
    final = [solution.survivors[-1], solution.starved[-1], solution.eaten[-1]]
    assert final == pytest.approx([70.13, 2157.4, 5272.5], rel=1e-3)
    assert solution.survivors[[5, 10, 20, 30, 60]] == pytest.approx([4058.6, 733.2, 185.9, 101.5, 70.6], rel=3e-3)
    assert solution.mean_size[[5, 10, 20, 30, 60]] == pytest.approx([3.77, 4.78, 9.23, 15.00, 31.10], abs=0.03)
    assert solution.starved_per_day[7:12] == pytest.approx([108, 666, 775, 392, 132], abs=10)
    assert solution.survivors + solution.starved + solution.eaten == pytest.approx(7500, rel=1e-9)


def test_rotifers_leave_the_diet(solution):
    diet = solution.diet
    last = [diet["lengths"][diet[habitat]["rotifer"] > 0].max() for habitat in ("outside", "inside")]
    assert last == pytest.approx([21.2, 17.5], abs=0.25)


@pytest.mark.parametrize(("changes", "survivors"), [({"food.patch_share": 0}, 0), ({"food.patch_stay": 1e12}, 166)])
def test_patches_are_needed(changes, survivors):
    assert solve(load("letcher-1996", changes)).survivors[-1] == pytest.approx(survivors, abs=1)


def test_without_food_larvae_are_eaten_at_one_rate_and_starve_on_their_third_day_of_feeding():
    model = load("letcher-1996", {"food.mean_density": 0, "days": 8})
    expected = [*(7500 * (1 - 0.11574) ** np.arange(5)), 0, 0, 0, 0]  # 0.801 d/mm makes 2.95 days, from day 3
    assert solve(model).survivors == pytest.approx(expected, rel=1e-3, abs=1)
    simulation = simulate(model, seed=1)
    assert np.all(abs(simulation.survivors - expected) <= 4 * simulation.standard_error.survivors + 1e-9)
    assert math.isnan(simulation.mean_size[-1])


def test_the_first_day_of_starvation_follows_the_poisson_law():
    """With one kind of prey, a larva starves on its first day if it catches too few, which is a Poisson sum."""
    changes = {f"prey.{name}.density": 0 for name in ("nauplius", "copepodite", "copepod")}
    changes |= {"prey.rotifer.mass": 8, "prey.rotifer.density": 0.002, "food.patch_share": 0, "predator.density": 0}
    model = load("letcher-1996", changes | {"days": 3, "starvation.days_per_length": 0.2})
    rates = model.rates([model.starting_length]).iloc[0]
    volume = 0.776 * 3.68669**1.07 * math.pi / 2 * (0.1 / math.tan(math.radians(0.0167 * 600.9) / 2)) ** 2
    encounters = volume * 0.64 * 0.002 / 1000
    mean, time = encounters * rates["capture.rotifer"] * 46800, 1 + encounters * rates["handling.rotifer"]
    growth = model.rates([model.starting_length] * 8, intake=8 * np.arange(8) / time)["growth"]
    starved = 7500 * stats.poisson(mean).pmf(np.flatnonzero(growth <= -25 / 4)).sum()
    assert 1000 < starved < 7000
    assert solve(model).starved[-1] == pytest.approx(starved, rel=2e-3)
    assert simulate(model, seed=1).starved[-1] == pytest.approx(starved, abs=4 * math.sqrt(7500 / 4 / 30))


def test_runs_vary_as_independent_larvae_must():
    simulation = simulate(Letcher(larvae=500, days=15), seed=1, replicates=400)
    share = simulation.eaten[-1] / 500
    assert simulation.standard_error.eaten[-1] == pytest.approx(math.sqrt(500 * share * (1 - share) / 400), rel=0.2)


def test_the_preset_agrees():
    assert validate(load("letcher-1996"), seed=1, tolerance=0.05).verdict == "agrees"


@pytest.mark.parametrize(
    "changes",
    [
        {"body.starting_cv": 0.4},
        {"food.mean_density": 5},
        {"prey.rotifer.density": 0, "prey.nauplius.mass": 10, "prey.nauplius.density": 0.006},
    ],
    ids=["unequal larvae", "ample food", "a few large prey"],
)
def test_other_settings_agree(changes):
    report = validate(load("letcher-1996", changes | {"days": 12}), seed=1, tolerance=0.1)
    assert report.verdict == "agrees", report


def test_a_wrong_threshold_is_caught():
    wrong = solve(load("letcher-1996", {"days": 12, "starvation.threshold": 0.74}))
    assert validate(Letcher(days=12), solution=wrong, seed=1, replicates=20).verdict == "disagrees"


def test_the_studies_vary_what_the_paper_did():
    assert [len(Letcher().study_keys(method)) for method in ("one-at-a-time", "monte-carlo")] == [48, 10]
