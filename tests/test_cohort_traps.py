"""Models on which a plausible method gives a wrong number, and nothing to show it."""

import warnings
from math import exp, sin, sqrt

import pytest
from scipy import integrate, special, stats
from yearclass.analytic import derive, solve, time_limit, time_to_size
from yearclass.analytic.cohort import grid
from yearclass.models import AccuracyWarning, Driver, Empirical, InputError, Normal, RandomWalk, Uniform
from yearclass.validation import validate

WINDOWS = sum(min(5.01 / day, 1) - 5 / day for day in range(5, 26))


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    """Saves starting a process for each derivation. An interrupted one is not left in the cache."""
    ending = time_limit.Ending.INTERRUPTED
    monkeypatch.setattr(time_limit, "last_result", lambda _, work, *problem: ([*work(*problem)][-1], ending))


def test_a_narrow_window_between_two_nodes(cohort):
    daily = solve(cohort("v", "0.9 if 15 < s < 15.01 else 0", 10, 30, v=Uniform(0.2, 1), clock="daily"))
    assert daily.survival[-1] == pytest.approx(1 - 0.9 * WINDOWS / 0.8, rel=1e-9)
    trait = solve(cohort("1", "1 if 0.4003 < v < 0.4004 else 0", 1, 2, v=Uniform(0, 1)), method="characteristics")
    assert trait.survival[-1] == pytest.approx(1 - 1e-4 * (1 - exp(-2)), rel=1e-9)


DAILY_NOISE = {"growth_noise": 1, "clock": "daily"}


@pytest.mark.parametrize(
    ("model", "others", "key", "expected"),
    [
        (("0", "1 if s < 20.3 else 0", 20, 1), DAILY_NOISE, "survival", special.ndtr(-0.3)),
        (("0", "t*(s < 20.3)", 20, 2), DAILY_NOISE | {"order": "die-first"}, "survival", special.ndtr(-0.3)),
        (("1", "0.5 if v < 0.21 else 0", 20, 2), DAILY_NOISE | {"v": Uniform(0, 1)}, "survival", 0.8425),
        (("1", "0.1", 20, 16), {"growth_noise": "1 if t < 5.03 else 0"}, "sd_size", sqrt(5.03)),
        (("0", "1 - exp(-m)", 20, 4), DAILY_NOISE | {"m": Normal(15, 1.5)}, "survival", exp(-60 + 18)),
    ],
    ids=["step in size", "step when dying first", "step in a trait", "noise that stops", "survivors from the tail"],
)
def test_the_grids_error_estimate_covers_its_error(cohort, monkeypatch, model, others, key, expected):
    monkeypatch.setattr(grid, "_BUDGET", 150_000)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        solution = solve(cohort(*model, **others), times=[model[3]])
    assert abs(getattr(solution, key)[-1] - expected) <= getattr(solution.numerical_error, key)[-1] < 0.2 * expected


def test_no_density_is_printed_if_two_traits_give_one_size(cohort):
    assert "density" not in derive(cohort("exp(-((T - 12)/4)^2)", "0.1", 1, 10, T=Normal(13, 2))).expressions


def test_a_derived_density_is_never_negative(cohort):
    density = derive(cohort("v*cos(t/3)", "0.1", 10, 18, v=Normal(0.5, 0.1))).expressions["density"]
    spread = 3 * sin(4)
    expected = exp(-1.2) * stats.norm(10 + 0.5 * spread, 0.1 * abs(spread)).pdf(9)
    assert float(density.subs({"s": 9, "t": 12, "s_0": 10})) == pytest.approx(expected)


def test_a_derived_density_leaves_out_the_unhatched(cohort):
    density = derive(cohort("0.5", "0.1", 5, 20, hatch=Normal(15, 5))).expressions["density"]
    found = [float(density.subs({"s": size, "t": 20, "s_0": 5})) for size in (4, 6)]
    assert found == pytest.approx([0, 2 * exp(-0.2) * stats.norm(15, 5).pdf(18)])


def test_a_varying_threshold_keeps_all_its_branches(cohort):
    survival = derive(cohort("1", "0.1 if s < c else 0.3", 5, 10, c=Uniform(2, 12))).expressions["survival"]
    found = [float(survival.subs({"c": c, "t": 1, "s_0": 5})) for c in (2, 5.5, 12)]
    assert found == pytest.approx([exp(-0.3), exp(-0.2), exp(-0.1)])


def test_max_of_a_varying_parameter_stays_in_the_equation(cohort):
    assert "max(" in derive(cohort("max(v, 0)", "0.1", 1, 5, v=Normal(0.3, 0.3))).steps[0].equations[0].to_text()


def test_reaching_a_size(cohort):
    with pytest.raises(InputError, match="turns negative at size 30"):
        time_to_size(cohort("1", "0.1*(30 - s)/30", 1, 20), 40)
    half = time_to_size(cohort("1", "0.1", Uniform(5, 15), 20), 10)
    assert half.survival == pytest.approx(0.5 + 1 - exp(-0.5))
    assert "0.5 of it hatches larger" in half.message
    # Survival is ((L − 30)/(L − 5))^0.2, whose slope is infinite at L = 30.
    expected = integrate.quad(lambda x: stats.norm.pdf(x, 0, 5) * (x + 25) ** -0.2, 0, 60, weight="alg", wvar=(0.2, 0))[
        0
    ]
    found = time_to_size(cohort("0.05*(L - s)", "0.01", 5, 20, L=Normal(30, 5)), 30)
    assert found.survival == pytest.approx(expected, rel=1e-8)


def test_right_answers_that_a_sample_alone_would_doubt(cohort):
    giants = cohort("v", "0", 1, 10, v=Empirical([1, 100], [1e5, 1]), clock="daily")
    assert validate(giants, claim="mean_size=1 + v*t", seed=1, replicates=5, tolerance=0.5).verdict == "agrees"
    walk = cohort("v", "0.02", 5, 1, v=RandomWalk(Empirical([0.1, 0.33, 0.5]), 0.01), clock="daily")
    assert validate(walk, seed=1).verdict == "agrees"
    late = cohort("1", "0.1", 5, 10, hatch=2.5, clock="daily")
    assert validate(late, claim="survival=0.9^age if age >= 0 else 0", seed=1).verdict == "agrees"
    assert validate(late, claim="mean_size=5 + sqrt(age)^2", seed=1).verdict == "agrees"


def test_hatching_outside_a_table_and_sizes_below_zero_do_not_pass_in_silence(cohort):
    with pytest.raises(InputError, match="cover days -50 to 10"):
        cohort("T", "0", 1, 10, T=Driver([0, 10], [2, 2]), hatch=Uniform(-50, -40))
    with pytest.warns(AccuracyWarning, match="negative on day 6"):
        solve(cohort("-1", "0.1", 5, 20, clock="daily"))
