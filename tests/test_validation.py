import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from yearclass.analytic import solve
from yearclass.models import Empirical, InputError, Lognormal, Normal, Uniform, load
from yearclass.validation import pilot, statistics, validate


@pytest.fixture(scope="module")
def rice():
    return solve(load("rice-1993"))


def test_the_right_solution_agrees(rice):
    report = validate(rice.model, seed=1)
    assert report.verdict == "agrees"
    assert 0.005 < report.resolution <= 0.01


@pytest.mark.parametrize(
    ("mistake", "method"), [({"clock": "continuous"}, "characteristics"), ({"order": "die-first"}, None)]
)
def test_the_solution_of_another_model_disagrees(rice, mistake, method):
    wrong = solve(load("rice-1993", mistake), method=method)
    assert validate(rice.model, solution=wrong, seed=1, replicates=200).verdict == "disagrees"


@pytest.mark.parametrize("factor", [1.02, 0.98])
def test_an_error_of_2_percent_in_final_survival_disagrees(rice, factor):
    wrong = replace(rice, survival=np.append(rice.survival[:-1], factor * rice.survival[-1]))
    report = validate(rice.model, solution=wrong, seed=1)
    assert [(check.quantity, check.time) for check in report.checks if not check.passed] == [("survival", 60)]
    assert report.verdict == "disagrees"


@pytest.mark.parametrize("value", [1.05, np.nan], ids=["5% too large", "undefined"])
@pytest.mark.parametrize("key", ["survival", "mean_size"])
def test_an_error_on_one_day_that_no_report_lists_disagrees(rice, key, value):
    wrong = replace(rice, **{key: getattr(rice, key) * np.where(rice.times == 7, value, 1)})
    report = validate(rice.model, solution=wrong, seed=1, replicates=50)
    assert [(check.quantity, check.time) for check in report.checks if not check.passed] == [(key, 7)]


def test_where_survival_is_easy_to_measure_the_run_is_sized_for_the_other_series(cohort):
    solution = solve(cohort("v", "0.001", 1, 3, v=Normal(1, 0.2), clock="daily"))
    report = validate(solution.model, solution=replace(solution, sd_size=1.01 * solution.sd_size), seed=1)
    assert {check.quantity for check in report.checks if not check.passed} == {"sd_size"}


def test_a_series_that_is_checked_less_finely_is_named(cohort):
    varied, alike = (cohort("v", "0.001", 1, 3, v=law, clock="daily") for law in (Normal(1, 0.2), 0.1))
    named = re.search(r"less finely: to ([\d.]+)% in sd of size", validate(varied, seed=1, replicates=5).message)
    assert 3.1 < float(named[1]) < 6.2  # 6.2/√(2 · 20,000), and less than as much again for rare fish
    assert "less finely" not in validate(alike, seed=1, replicates=5).message


def test_a_run_that_proves_too_small_is_enlarged_within_the_budget(rice, monkeypatch):
    monkeypatch.setattr(pilot, "_size_needed", lambda *_: 40_000)
    report = validate(rice.model, solution=rice, seed=1, tolerance=0.05)
    assert report.verdict == "agrees"
    assert 450_000 < report.simulation.larvae < 900_000  # (6.2/0.05)² (1 − p)/p = 450,000
    assert validate(rice.model, solution=rice, seed=1, tolerance=0.05, budget=10**5).verdict == "inconclusive"


def test_a_wrong_shape_with_the_right_moments_disagrees(cohort):
    flat = solve(cohort("1", "0.1", Uniform(10 - 3**0.5, 10 + 3**0.5), 5), method="characteristics")
    report = validate(cohort("1", "0.1", Normal(10, 1), 5), solution=flat, seed=1, replicates=10)
    failed = {check.quantity for check in report.checks if not check.passed}
    assert failed == {"size_distribution", "trait_distributions.initial_size"}


@pytest.mark.parametrize(
    ("law", "larvae"),
    [
        (Normal(1, 0.1), 2000),
        (Lognormal(1, 3), 300),
        (Empirical([1, 50], [999, 1]), 500),
        (Normal(1, 1, clip=(0, 1)), 8),
    ],
    ids=["normal", "skewed", "rare giants", "a handful"],
)
def test_false_alarms_stay_within_the_stated_rate(cohort, monkeypatch, law, larvae):
    """At a stated rate of 1 in 10, so that 50 seeds can show a breach."""
    monkeypatch.setattr(statistics, "FALSE_ALARMS", 0.1)
    solution = solve(cohort("v", "0.1", 1, 3, v=law, larvae=larvae, clock="daily"))
    verdicts = [validate(solution.model, solution=solution, seed=seed, replicates=1).verdict for seed in range(50)]
    assert stats.binomtest(verdicts.count("disagrees"), 50, 0.1, alternative="greater").pvalue > 0.01


def test_an_error_of_the_stated_resolution_is_exposed(cohort):
    solution = solve(cohort("1", "0.2", 1, 3, larvae=20_000, clock="daily"))
    resolution = validate(solution.model, seed=0, replicates=1).resolution
    wrong = replace(solution, survival=solution.survival * [1, 1, 1, 1 + resolution])
    verdicts = [validate(solution.model, solution=wrong, seed=seed, replicates=1).verdict for seed in range(100)]
    assert stats.binomtest(verdicts.count("disagrees"), 100, 0.99, alternative="less").pvalue > 0.01


def test_a_small_budget_is_inconclusive_and_says_what_is_needed(rice):
    report = validate(rice.model, seed=1, budget=400_000)
    assert (report.verdict, report.simulation.larvae) == ("inconclusive", 400_000)
    assert "times as many" in report.message
    assert validate(rice.model, seed=1, budget=400_000, tolerance=0.1).verdict == "agrees"


def test_no_survivors_is_inconclusive_unless_death_is_certain(cohort):
    assert validate(cohort("1", "0.9", 1, 30, clock="daily"), seed=1, budget=10**5).verdict == "inconclusive"
    assert validate(cohort("1", "min(t/2, 1)", 1, 5, clock="daily"), seed=1).verdict == "agrees"


def test_a_large_allowance_counts_against_resolution(rice):
    vague = replace(rice, numerical_error=replace(rice.numerical_error, survival=0.02 * rice.survival))
    report = validate(rice.model, solution=vague, seed=1, replicates=100)
    assert report.verdict == "inconclusive"
    assert "allowance is too large" in report.message


def test_claims_are_averaged_over_varying_parameters():
    model = load("rice-1993", {"clock": "continuous", "days": 10, "v.sd": 0.3})
    claim = "survival=(1 + v*t/12)^(-13.5*theta/v) * exp(0.33*theta*t)"  # 0/0 for the 9% of fish at v = 0
    assert validate(model, claim=claim, seed=1, tolerance=0.05).verdict == "agrees"
    assert validate(model, claim=claim.replace("1 + v", "1 - v"), seed=1, replicates=5).verdict == "disagrees"


def test_a_claim_says_where_it_first_departs(cohort):
    model = cohort("2", "0.02 if t < 20 else 0.06", 1, 30)
    report = validate(model, claim="survival=exp(-0.02*t)", seed=1, replicates=10)
    assert "first departs at t = 21," in report.message
    assert validate(model, claim="mean_size = initial_size + 2*t", seed=1).verdict == "agrees"
    assert validate(model, claim="mean_size = 1 + 2.001*t", seed=1).verdict == "disagrees"
    assert validate(model, claim="survival = 2", seed=1, replicates=1).verdict == "disagrees"


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("exp(-t)", "has no '='"),
        ("survial=1", "Did you mean 'survival'"),
        ("survival=s", "unknown name 's'"),
        ("survival=1/t", "undefined at t = 0"),
        ("survival=log(5.5 - t)", "undefined at t = 6"),
    ],
)
def test_bad_claims(rice, claim, message):
    with pytest.raises(InputError, match=message):
        validate(rice.model, claim=claim)
