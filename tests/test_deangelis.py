"""DeAngelis' model. Expected values are the specification's, or worked out by hand."""

import math

import numpy as np
import pytest
from yearclass.analytic import solve
from yearclass.analytic.deangelis import on_grid
from yearclass.models import AccuracyWarning, DeAngelis, load
from yearclass.stochastic import simulate
from yearclass.validation import validate

EGGS = [50, 100, 200, 300, 450, 600, 900, 1200, 1600, 2000]
THOUSANDS = {  # on 20 July, and on 1 November
    "deangelis-1993": (
        [49.3, 98.6, 197.3, 295.8, 350.8, 227.9, 157.5, 92.8, 64.0, 64.6],
        [25.0, 27.1, 33.2, 38.9, 46.1, 51.5, 58.9, 56.8, 60.2, 63.2],
    ),
    "deangelis-1993-b": (
        [9.2, 18.4, 36.8, 55.2, 81.9, 103.1, 118.6, 88.8, 70.9, 64.6],
        [2.87, 5.73, 7.32, 3.05, 2.55, 2.41, 2.33, 2.32, 2.35, 2.34],
    ),
}


@pytest.mark.parametrize("preset", THOUSANDS)
def test_forty_groups_a_day_give_the_check_table_to_its_rounding(preset):
    alive = np.array([on_grid(load(preset, {"eggs": 1000 * eggs}), 1).totals.daily[:, 0] for eggs in EGGS]) / 1000
    july, november = THOUSANDS[preset]
    assert alive[:, 201 - 176] == pytest.approx(july, abs=0.051)
    assert alive[:, -1] == pytest.approx(november, abs=0.051 if november[0] > 10 else 0.0051)


@pytest.mark.parametrize(("preset", "at"), [("deangelis-1993", 3), ("deangelis-1993", 6), ("deangelis-1993-b", 6)])
def test_the_solution_meets_the_table_and_its_error_covers_a_far_finer_grid(preset, at):
    model = load(preset, {"eggs": 1000 * EGGS[at]})
    solution = solve(model)
    found = [solution.survivors_at_census / 1000, solution.survivors[-1] / 1000]
    assert found == pytest.approx([row[at] for row in THOUSANDS[preset]], rel=0.01, abs=0.05)
    assert np.all(abs(solution.survivors - on_grid(model, 7).totals.daily[:, 0]) <= solution.numerical_error.survivors)


def test_one_full_ration_takes_a_fish_from_9_to_9_952_mm():
    changes = {"swim_up": {"shortest": 9, "longest": 9, "shares": [1]}, "lake": {"temperatures": [20]}}
    model = DeAngelis(eggs=10, last_day=176, **changes)
    assert [solve(model).mean_size[0], simulate(model, seed=1).mean_size[0]] == pytest.approx([9.952] * 2, abs=5e-4)


def test_an_unfed_fish_starves_on_its_sixth_day():
    """It weighs 0.009477 g, burns 0.001204 g a day, and dies below 0.003095 g."""
    changes = {"swim_up": {"shortest": 9, "longest": 9, "shares": [1]}, "lake": {"temperatures": [20] * 10}}
    model = DeAngelis(last_day=185, foraging={"hours": 0}, **changes)
    for result in (solve(model), simulate(model, seed=1, replicates=2)):
        assert list(result.survivors > 0) == [True] * 5 + [False] * 5
        assert result.zooplankton == pytest.approx(70)
        assert math.isnan(result.critical_time)


def test_with_ample_prey_only_the_constant_rate_kills():
    model = DeAngelis(last_day=230, mortality={"size_dependent": 0, "size_independent": 0.01}, lake={"depth": 1e4})
    swim_up = np.arange(176, 191)
    ages = np.arange(176, 231)[:, None] - swim_up + 1
    expected = 300_000 * ((8 - abs(swim_up - 183)) / 64 * np.exp(-0.01 * ages) * (ages > 0)).sum(axis=1)
    assert solve(model).survivors == pytest.approx(expected, rel=1e-12)
    simulation = simulate(model, seed=1)
    assert np.all(abs(simulation.survivors - expected)[14:] <= 4 * simulation.standard_error.survivors[14:])


@pytest.mark.parametrize(
    ("eggs", "days", "expected"), [(300_000, [196, 201, 205, 210], 31.8), (900_000, [188, 191, 196, 201], 20.4)]
)
def test_the_critical_time(eggs, days, expected):
    model = DeAngelis(eggs=eggs, critical_time={"early_days": days})
    assert solve(model).critical_time == pytest.approx(expected, abs=0.2)
    assert simulate(model, seed=1, replicates=10).critical_time == pytest.approx(expected, abs=0.5)


def test_there_is_no_critical_time_without_a_crash():
    assert math.isnan(solve(DeAngelis(eggs=50_000)).critical_time)


def test_every_egg_is_accounted_for_despite_resampling():
    run = simulate(DeAngelis(eggs=2_000_000), seed=1, replicates=1)
    deaths = run.starved + run.size_dependent_deaths + run.size_independent_deaths
    assert (run.survivors + deaths)[14:] == pytest.approx(2_000_000, rel=1e-9)


@pytest.mark.parametrize("eggs", [700_000, 1_200_000])
def test_solve_warns_where_fish_starve_together(eggs):
    """Simulation has far fewer survivors than the solution in the first case, and far more in the second."""
    with pytest.warns(AccuracyWarning, match="luck in feeding"):
        solve(DeAngelis(eggs=eggs, last_day=230, swim_up={"first_day": 184, "shares": [1]}))


def test_a_short_season_agrees():
    report = validate(DeAngelis(last_day=225), seed=1, tolerance=0.1)
    assert report.verdict == "agrees", report


def test_survivors_against_eggs_can_be_fitted(run, tmp_path):
    table = tmp_path / "eggs.csv"
    assert run("sweep", "deangelis-1993", "--vary", "eggs=50000:2000000:6", "--csv", table, "--workers", 1)[0] == 0
    status, fits, _ = run("fit", table, "--model", "beverton-holt", "--json")
    assert (status, fits["n"]) == (0, 6)
    a, b = fits["fits"][0]["parameters"].values()
    assert a / b == pytest.approx(60_000, rel=0.1)  # the plateau of the check table
