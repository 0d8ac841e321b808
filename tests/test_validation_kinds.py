"""The verdict on schools, recruitment and the larval models, and the study of planted mistakes."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from yearclass.analytic import solve
from yearclass.models import InputError, load
from yearclass.validation import statistics, validate

SMALL = {
    "rice-1993": {"days": 10},
    "powers-2004": {"stock": 2000, "alpha": 5e-4},
    "beverton-holt": {"stock": 100, "m1": 1e-3},
    "letcher-1996": {"days": 10, "larvae": 200},
    "fulford-2006": {"days": 10, "larvae": 200, "hatching.days": 3},
    "deangelis-1993": {"last_day": 185},
}
RARE_PREDATOR = {
    **{"encounters.predators": 1, "encounters.factor": 100, "alewife.shortest": 160, "alewife.longest": 400},
    **{"larvae": 5000, "days": 14, "hatching.days": 1, "growth.mean": 0, "pulse.first_day": 10, "pulse.days": 3},
}


def failed(report):
    return {check.quantity for check in report.checks if not check.passed}


@pytest.mark.parametrize("preset", SMALL)
def test_a_report_is_the_same_on_any_count_of_workers(preset):
    model = load(preset, SMALL[preset])
    one, three = (validate(model, seed=1, tolerance=0.3, budget=10**5, workers=workers) for workers in (1, 3))
    assert one.to_dict() == three.to_dict()
    assert one.verdict == "agrees"


@pytest.mark.parametrize("preset", ["powers-2004", "beverton-holt", "letcher-1996", "fulford-2006"])
def test_false_alarms_stay_within_the_stated_rate(preset, monkeypatch):
    """At a stated rate of 1 in 10, so that 30 seeds can show a breach."""
    monkeypatch.setattr(statistics, "FALSE_ALARMS", 0.1)
    solution = solve(load(preset, SMALL[preset]))
    reports = [validate(solution.model, solution=solution, seed=seed, replicates=10, workers=1) for seed in range(30)]
    alarms = sum(report.verdict == "disagrees" for report in reports)
    assert stats.binomtest(alarms, 30, 0.1, alternative="greater").pvalue > 0.01


@pytest.mark.parametrize(
    ("preset", "key"),
    [
        ("letcher-1996", "eaten_per_day"),
        ("fulford-2006", "eaten"),
        ("fulford-2006", "mean_size_eaten"),
        ("deangelis-1993", "benthos"),
    ],
)
def test_series_that_no_report_lists_are_tested(preset, key):
    solution = solve(load(preset, SMALL[preset]))
    wrong = replace(solution, **{key: 1.3 * getattr(solution, key)})
    assert failed(validate(solution.model, solution=wrong, seed=1, replicates=20)) == {key}


def test_the_giant_school_is_tested():
    solution = solve(load("powers-2004", {"stock": 50_000, "start": 4, "alpha": 8e-6, "until": 0.5}))
    assert failed(validate(solution.model, solution=solution, seed=1)) == set()
    wrong = replace(solution, largest_school=1.1 * solution.largest_school)
    assert failed(validate(solution.model, solution=wrong, seed=1)) == {"largest_school"}


def test_a_sample_that_lacks_a_rare_predator_gives_no_false_alarm():
    """Only predators within a few mm of the shortest attack, and one of them can take hundreds of larvae."""
    solution = solve(load("fulford-2006", RARE_PREDATOR))
    reports = [validate(solution.model, solution=solution, seed=seed, replicates=20) for seed in range(4)]
    samples = [report.simulation for report in reports]
    assert any(np.any(solution.eaten - each.eaten > 1 + 6 * each.standard_error.eaten) for each in samples)
    assert all(report.verdict == "inconclusive" for report in reports)


def test_fish_of_one_length_can_be_validated():
    changes = {"hatching.days": 1, "hatching.sd_length": 0, "growth.sd": 0}
    report = validate(load("fulford-2006", SMALL["fulford-2006"] | changes), seed=1, tolerance=0.1)
    assert report.verdict == "agrees"
    assert np.count_nonzero(report.simulation.size_distribution.shares) == 1


def test_one_replicate_is_refused_where_errors_come_from_their_spread():
    with pytest.raises(InputError, match="ask for 2 or more"):
        validate(load("beverton-holt"), replicates=1)


def test_the_study_of_mistakes_runs(root):
    command = [sys.executable, root / "benchmarks" / "mistakes" / "run.py", "recruitment-ricker"]
    study = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert "| 1.09% | 1.09% in fish | disagrees |" in study  # 1 − exp(−10 · 0.0011)
    assert "2 mistakes of the tolerance or more: 2 caught, 0 inconclusive, 0 missed." in study
    assert "| all |  | 1 | 0 | 0 | 1 |" in study
