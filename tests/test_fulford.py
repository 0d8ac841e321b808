"""Fulford's model. Expected values are the specification's, or worked out by hand."""

import math

import numpy as np
import pytest
from yearclass.analytic import solve
from yearclass.analytic.fulford import daily_hazard
from yearclass.models import Fulford, load
from yearclass.models.fulford.rules import rules_of
from yearclass.stochastic import simulate
from yearclass.validation import validate


def test_hatching_is_rounded_by_largest_remainder():
    half = [16, 32, 60, 105, 172, 267, 388, 531, 682, 823, 932, 992]
    assert list(Fulford().hatched) == half + half[::-1]
    assert list(Fulford(larvae=4, hatching={"shares": [1, 0, 1, 1]}).hatched) == [2, 0, 1, 1]


def test_one_predator_and_one_larva():
    rates = Fulford().rates([10], [150])
    found = [rates[name].item() for name in ("encounters", "attack", "capture")]
    assert found == pytest.approx([0.009547, 0.59375, 0.79165], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "lengths", "expected"),
    [
        ({}, [5.7, 10, 15], [0.03073, 0.18758, 0.10390]),
        ({"predator": "white-perch"}, [5.7, 10, 15], [0.19799, 0.16542, 0.06681]),
        ({"predator": "yellow-perch", "encounters.factor": 1}, [10], [14.838]),  # the shortcut n<λ> gives 15.438
    ],
)
def test_the_daily_hazard(changes, lengths, expected):
    assert daily_hazard(rules_of(load("fulford-2006", changes)), np.array(lengths), 200) == pytest.approx(
        expected, 1e-3
    )


@pytest.mark.parametrize(
    ("predator", "growth", "survival", "others"),
    [
        ("alewife", 0.02, 0.018564, [1.65, 2.85, -0.02]),
        ("alewife", 0.04, 0.024392, [2.42, 0.20, 4.74]),
        ("white-perch", 0.02, 0.002722, [2.94, 2.41, 0.09]),
        ("yellow-perch", 0.04, 0.014810, [2.72, 0.11, 4.80]),
        ("control", 0.04, 0.012993, [2.07, 2.07, 0]),
    ],
)
def test_the_exact_scenarios(predator, growth, survival, others):
    solution = solve(Fulford(predator=predator, growth={"mean": growth}))
    assert solution.survival[-1] == pytest.approx(survival, rel=1e-3)
    assert [*solution.hatch_shift[[25, 45]], solution.length_gap[45]] == pytest.approx(others, abs=0.01)


def test_the_exact_pulses():
    pulses = [solve(Fulford(pulse={"first_day": day, "days": 5})) for day in range(1, 45, 5)]
    survival = [0.9971, 0.9606, 0.8245, 0.6242, 0.4756, 0.4245, 0.4874, 0.6686, 0.8753]
    assert [each.survival[-1] for each in pulses] == pytest.approx(survival, rel=1e-3)
    shifts = [0.03, 0.25, 0.72, 0.95, 0.67, -0.01, -0.81, -1.04, -0.60]
    assert [each.hatch_shift[-1] for each in pulses] == pytest.approx(shifts, abs=0.01)


def test_as_printed_nothing_survives():
    model = load("fulford-2006-as-printed", {"growth.mean": 0.02})
    solution = solve(model)
    assert solution.survival[-1] < solution.numerical_error.survival[-1] < 1e-12  # any survivor is from a far tail
    assert simulate(model, seed=1, replicates=2).survivors[-1] == 0


def test_the_control_follows_its_closed_form():
    model = Fulford(predator="control", days=10, control_hazard=0.2, hatching={"shares": [3, 1]})
    expected = 0.75 * math.exp(-0.2 * 10) + 0.25 * math.exp(-0.2 * 9)
    assert solve(model).survival[-1] == pytest.approx(expected, rel=1e-12)


def test_shared_predators_raise_the_variance():
    simulation = simulate(Fulford(pulse={"first_day": 36, "days": 5}), seed=1, replicates=200)
    share = simulation.survival[-1]
    excess = simulation.standard_error.survival[-1] ** 2 * 200 / (share * (1 - share) / 10_000)
    assert excess == pytest.approx(11.8, rel=0.3)  # three standard errors of a variance from 200 runs


def test_the_preset_agrees():
    assert validate(load("fulford-2006"), seed=1, tolerance=0.05).verdict == "agrees"


@pytest.mark.parametrize(
    "changes",
    [
        {"encounters.factor": 3, "encounters.predators": 1},
        {"alewife.capture": {"curve": "logistic", "intercept": -2, "slope": 0.2}},
        {"growth.sd": 0.02, "hatching.sd_length": 1.2, "pulse.first_day": 10, "pulse.days": 7},
    ],
    ids=["one voracious predator", "logistic capture", "unequal larvae in a pulse"],
)
def test_other_settings_agree(changes):
    report = validate(load("fulford-2006", changes | {"days": 20, "larvae": 1000}), seed=1, tolerance=0.1)
    assert report.verdict == "agrees", report


def test_the_vulnerability_surfaces():
    surfaces = solve(Fulford()).vulnerability
    assert list(surfaces) == ["alewife", "white-perch", "yellow-perch"]
    assert np.all(np.diff(surfaces["white-perch"]["daily_risk"], axis=0) >= 0)
    risk = Fulford(predator="white-perch").rates([10], [160, 180])["vulnerability"]
    assert risk[:, 0] == pytest.approx([0.19, 0.28], abs=0.005)
