"""Capture curves, against a worked case, searches of another kind, and the likelihood written out."""

import csv
import math

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import optimize, special, stats
from yearclass.figures import plot
from yearclass.fitting import fit_capture
from yearclass.fitting.capture.miller import fit_miller
from yearclass.fitting.capture.trials import Trials
from yearclass.models import InputError

RATIO = np.array([5.0, 6, 8, 10, 12, 15, 20, 25])
CAPTURES = np.array([21, 27, 30, 35, 34, 38, 38, 39])
WORKED = {"ratio": RATIO, "strikes": [40] * 8, "captures": CAPTURES}


def miller(ratio, c, b, q):
    with np.errstate(all="ignore"):
        return np.where(ratio + c > 0, np.clip(1 - 0.01 * (np.abs(ratio + c) / b) ** -q, 0, 1), 0)


def few(captures, ratio=(4, 8, 12), strikes=20):
    return fit_capture({"ratio": ratio, "strikes": [strikes] * len(ratio), "captures": captures})


@pytest.fixture(scope="module")
def worked():
    return fit_capture(WORKED)


def test_the_worked_case(worked):
    assert [each.model for each in worked] == ["miller", "logistic"]
    assert worked["miller"].parameters == pytest.approx({"offset": 1.205, "scale": 47.48, "exponent": 1.887}, rel=1e-3)
    assert worked["logistic"].parameters == pytest.approx({"intercept": -0.586, "slope": 0.2030}, rel=1e-3)
    assert [each.adjusted_r2 for each in worked] == pytest.approx([0.9636, 0.9126], abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_no_evolutionary_search_beats_the_miller_fit(seed):
    generator = np.random.default_rng(seed)
    ratio, strikes = generator.uniform(2, 26, 9).round(), generator.integers(10, 60, 9)
    chances = [miller(ratio, -3, 45, 2.3), generator.uniform(size=9), np.where(ratio > 8, 0.95, 0.1), 0.97][seed % 4]
    captures = generator.binomial(strikes, chances)

    def sse(c, b, q):
        return (captures / strikes - miller(ratio, *(np.asarray(each)[..., None] for each in (c, b, q)))) ** 2 @ strikes

    box = [(-20, 50), (0, math.log(500)), np.log([0.2, 20])]
    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 1e-6, "maxiter": 100, "rng": 1}
    rival = optimize.differential_evolution(lambda x: sse(x[0], *np.exp(x[1:])), box, **options)
    c, b, q = fit_miller(Trials(ratio, 1.0 * strikes, 1.0 * captures)).values()
    assert sse(c, b, q) <= rival.fun * (1 + 1e-7)
    assert (-20 <= c <= 50, 1 <= b <= 500, 0.2 <= q <= 20) == (True,) * 3


def test_a_curve_that_rises_within_a_hair_of_one_trial_is_found_and_printed_with_enough_digits():
    ratio = np.array([3.0, 7.123456789, 9, 14, 20, 25])
    captures = np.round(1e6 * miller(ratio, 1e-6 - ratio[1], 2, 0.25))
    found = fit_capture({"ratio": ratio, "strikes": [1e6] * 6, "captures": captures})["miller"]
    _, *printed = found.overrides.values()
    assert miller(ratio, *printed) == pytest.approx(captures / 1e6, abs=2e-5)


def test_a_bound_is_named_and_only_scarce_trials_leave_parameters_barely_fixed(worked):
    assert (worked["miller"].at_bound, worked["miller"].barely_fixed) == ((), ("offset", "scale", "exponent"))
    plenty = few(np.round(1e4 * miller(RATIO, 1, 47, 1.9)), RATIO, 10_000)["miller"]
    assert (plenty.at_bound, plenty.barely_fixed, plenty.notes) == ((), (), ())
    beyond = few(np.round(1e4 * miller(RATIO, 90, 120, 15)), RATIO, 10_000)["miller"]
    assert (beyond.at_bound, beyond.parameters["offset"]) == (("offset",), 50)
    assert "upper bound" in beyond.notes[0]


@pytest.mark.parametrize("ratio", [(4, 8, 12), (1000, 1000.001, 1000.003), (0.01, 1, 5000)])
def test_the_logistic_fit_maximises_the_binomial_likelihood(ratio):
    captures, ratio = np.array([1, 12, 19]), np.array(ratio)
    found = few(captures, ratio)["logistic"]
    centred = (ratio - ratio.mean()) / ratio.std()
    rival = optimize.minimize(
        lambda x: -stats.binom.logpmf(captures, 20, special.expit(x[0] + x[1] * centred)).sum(), [0, 0]
    )
    assert found.predict(ratio) == pytest.approx(special.expit(rival.x[0] + rival.x[1] * centred), abs=1e-5)


@pytest.mark.parametrize("captures", [(0, 20, 20), (0, 7, 20), (20, 20, 3), (20, 20, 20), (0, 0, 0)])
def test_separated_trials_get_no_logistic_numbers(captures):
    found = few(captures)["logistic"]
    assert (found.separated, found.overrides) == (True, {})
    assert found.to_dict()["parameters"] == {"intercept": None, "slope": None}
    with pytest.raises(InputError, match="separated"):
        found.predict(5)


def test_a_slope_that_may_be_zero_and_a_curve_that_the_trials_cannot_carry():
    found = few((10, 9, 11))
    assert (found.best.separated, found.best.barely_fixed) == (False, ("slope",))
    assert "Miller curve needs at least 4 trials" in found.notes[0]


def test_a_file_as_people_save_it(tmp_path):
    rows = ["Tank trials", "", "Predator TL (cm);Larval length (mm);No. of strikes;Successful strikes;Capture success"]
    rows += [
        "12,5;25;20;4;0,2",
        "15;10;9;9;1",
        "15;15;20;11;0,55",
        "14;NA;30;2;0,07",
        "16;8;20;18;0,9",
        "Total;;99;44;",
    ]
    (tmp_path / "trials.txt").write_text("\n".join(rows), encoding="utf-16")
    found = fit_capture(tmp_path / "trials.txt")
    assert (found.trials.ratio.tolist(), found.trials.captures.tolist()) == ([5, 10, 20], [4, 11, 18])
    reasons = [(row.row, row.reason) for row in found.left_out]
    assert reasons == [(5, "fewer than 10 strikes"), (7, "'Larval length (mm)' is missing")]
    assert "multiplied by 10" in " ".join(found.notes)


def test_the_command_fits_species_alone_and_writes_flags_a_table_and_a_figure(run, worked, tmp_path):
    table = pd.DataFrame(WORKED).assign(predator="White Perch")
    table.loc[8] = [7, 12, 3, "=$x^$"]
    table.to_csv(tmp_path / "trials.csv", index=False)
    files = ["--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.svg"]
    status, result, err = run("fit-capture", tmp_path / "trials.csv", "--json", *files)
    perch, other = result["groups"]
    assert (status, result["n"], perch["n"], other["fits"]) == (0, 9, 8, [])
    assert perch["fits"][0]["parameters"] == worked["miller"].parameters
    assert perch["fits"][0]["overrides"]["white_perch.capture.exponent"] == pytest.approx(1.887, rel=1e-3)
    assert "was not fitted" in err
    with (tmp_path / "out.csv").open() as file:
        assert [row["group"] for row in csv.DictReader(file)] == ["", "", "White Perch", "White Perch", "'=$x^$"]
    assert "White Perch" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize("name", ["miller", "logistic"])
def test_the_printed_flags_put_the_curve_into_the_model(run, worked, name):
    status, shown, _ = run("show", "fulford-2006", *repr(worked[name]).splitlines()[-1].split(), "--json")
    capture = shown.get("model", shown)["alewife"]["capture"]
    assert (status, capture["curve"]) == (0, name)
    assert {key: capture[key] for key in worked[name].parameters} == pytest.approx(worked[name].parameters, rel=1e-5)


def test_the_figure_draws_the_trials_and_the_curve(worked):
    figure = plot(worked)
    (ax,) = figure.axes
    assert ax.collections[0].get_offsets().tolist() == np.c_[RATIO, CAPTURES / 40].tolist()
    assert ax.lines[0].get_ydata() == pytest.approx(miller(ax.lines[0].get_xdata(), 1.205, 47.48, 1.887), abs=1e-3)
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"captures": CAPTURES + 2}, {}, "'41' in row 8.*more than '40'"),
        ({"captures": CAPTURES / 40}, {}, "not a count"),
        ({"strikes": [-1] * 8}, {}, "not a count"),
        ({"ratio": RATIO - 5}, {}, "not a positive ratio"),
        ({"ratio": [5] * 8}, {}, "2 different ratios"),
        ({"size ratio": RATIO + 1}, {}, "choose one with --ratio"),
        ({"ratio": ["x"] * 8}, {}, "holds the ratio or the predator length"),
        ({}, {"min_strikes": 41}, "lower --min-strikes"),
        ({}, {"strikes": "strike"}, "Did you mean 'strikes'"),
        ({}, {"strikes": "2", "captures": "2"}, "same column"),
        ({"x": RATIO}, {"ratio": "ratio", "larval_length": "x"}, "not both"),
        ({}, {"sheet": "1"}, "only for files"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(changes, options, message):
    with pytest.raises(InputError, match=message):
        fit_capture(WORKED | changes, **options)
