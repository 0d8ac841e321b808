"""Fulford et al. (2006) in the report. Expected numbers are those of a prototype that was coded apart."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from yearclass.papers.fulford import PAPER
from yearclass.papers.fulford.runs import single_runs
from yearclass.papers.jobs import Effort, Job, run_jobs
from yearclass.papers.scoring import score_claim, score_erratum


@pytest.fixture(scope="module")
def answers():
    needs = [part.needs for part in (*PAPER.claims, *PAPER.figures)]
    return run_jobs(needs, Effort(1, quick=True), workers=1, executor=None, progress=None)


@pytest.fixture(scope="module")
def scores(answers):
    return {score.item: score for score in (score_claim(PAPER.name, claim, answers) for claim in PAPER.claims)}


def numbers(answers, place):
    (figure,) = (each for each in PAPER.figures if each.place == place)
    return figure.numbers(answers[figure.needs])


def test_every_claim_is_computed_and_the_targets_of_the_fit_are_calibrated(scores):
    assert not [score.note for score in scores.values() if score.status == "failed"]
    calibrated = [score.ours for score in scores.values() if score.status == "calibrated"]
    assert calibrated[:5] == pytest.approx([0.008, 0.018, 0.013, 0.0215, 0.0088], rel=0.005)


def test_a_constant_that_all_species_share_is_listed_once():
    calibrated = {each.value: each.name for each in PAPER.constants if each.origin == "calibrated"}
    assert [each.value for each in PAPER.constants[:3]] == [*calibrated] == [0.1338, 0.01072, -3.184]
    assert calibrated[-3.184].count("capture.offset") == 3
    assert [each.origin for each in PAPER.constants if each.value == 44.76] == ["borrowed"]


@pytest.mark.parametrize(
    ("item", "ours", "within", "status"),
    [
        ("Figure 5: the length ratio at which alewife attack and capture most", 14, 0.1, "reproduced"),
        ("Figure 7: vulnerability to perch of 160 mm, as a share of that to the longest", 1900 / 28, 3, "missed"),
        ("Methods: survival with nothing calibrated", 0, 0, "missed"),
        ("Results: survival among alewife, at both rates of growth", 0.0215, 5e-5, "calibrated"),
        ("Results: survival among white perch, at both rates of growth", 0.0088, 5e-5, "missed"),
        ("Figure 8b: the greatest length gap at 2% growth, as a mean over species", 0.26, 0.12, "missed"),
        ("Figure 8c: the greatest length gap at 4% growth, as a mean over species", 5.0, 0.6, "missed"),
        ("Figure 8b: the day from which the length gap is positive, at 2% growth", 38, 0, "missed"),
        ("Figure 8c: the day from which the length gap is positive, at 4% growth", 26, 0, "reproduced"),
        ("Figure 9c: the shift in hatching day on day 45, at 4% growth", 0.20, 0.01, "reproduced"),
        ("Figure 11b: the shift in hatching day from a pulse on days 11-15", 0.72, 0.01, "reproduced"),
        ("Figure 11d: the largest shift in hatching day from a pulse after day 20", -1.04, 0.01, "missed"),
    ],
)
def test_claims_agree_with_the_prototype(scores, item, ours, within, status):
    assert (scores[item].ours, scores[item].status) == (pytest.approx(ours, abs=within), status)


def test_the_misses_are_as_many_as_the_models_own_list_covers(scores):
    assert [score.status for score in scores.values()].count("missed") == 15


def test_no_difference_between_two_identical_perch_is_reproduced(scores):
    assert [score.status for item, score in scores.items() if "the two perch" in item] == ["missed"] * 2


def test_single_runs_differ_and_list_each_survivor(answers):
    runs = answers[Job(single_runs, "alewife", 0.04)]
    counts = [len(days) for days in runs.hatching_days]
    assert counts == [len(lengths) for lengths in runs.lengths]
    assert len(set(counts)) > 1
    assert np.mean(counts) == pytest.approx(243.92, abs=25)


def test_the_feeding_time_is_a_quarter_of_an_hour_short(answers):
    score = score_erratum(PAPER.name, PAPER.errata[0], answers)
    assert (score.status, score.evidence[0].value) == ("erratum", -15)


@pytest.mark.parametrize("figure", PAPER.figures, ids=lambda figure: figure.place)
def test_a_figure_fills_every_panel(answers, figure):
    canvas = Figure()
    figure.draw(canvas, numbers(answers, figure.place))
    assert canvas.axes
    assert all(ax.has_data() for ax in canvas.axes)


def test_figure_10_holds_the_prototypes_survivals(answers):
    rows = numbers(answers, "Figure 10")
    expected = [0.9971, 0.9606, 0.8245, 0.6242, 0.4756, 0.4245, 0.4874, 0.6686, 0.8753]
    assert list(rows.solution) == pytest.approx(expected, rel=1e-3)
    assert list(rows.simulation) == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize(
    ("place", "shifts"), [("Figure 9", [2.07, 1.65, 2.42, 2.07, 2.85, 0.20]), ("Figure 11", [0.25, 0.72, 0.95, 0.67])]
)
def test_histograms_have_the_prototypes_shifts(answers, place, shifts):
    panels = [rows for _, rows in numbers(answers, place).groupby("panel", sort=False)]
    for column, within in (("solution", 0.01), ("simulation", 0.8)):
        means = [np.dot(rows.hatching_day, rows[column]) / 100 for rows in panels]
        assert np.subtract(means, 12.5) == pytest.approx(shifts, abs=within)
