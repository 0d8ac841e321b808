"""DeAngelis et al. (1993) in the report. Expected numbers are those of a prototype that was coded apart."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from yearclass.models import load
from yearclass.models.larval.biology import visual_angle
from yearclass.papers.deangelis import PAPER, errata
from yearclass.papers.jobs import Effort, run_jobs
from yearclass.papers.reconstruction import our_constants
from yearclass.papers.scoring import score_claim, score_erratum


@pytest.fixture(scope="module")
def answers():
    needs = [part.needs for part in (*PAPER.claims, *PAPER.errata, *PAPER.tables, *PAPER.figures)]
    return run_jobs(needs, Effort(1, quick=True), workers=1, executor=None, progress=None)


@pytest.fixture(scope="module")
def scores(answers):
    return {score.item: score for score in (score_claim(PAPER.name, claim, answers) for claim in PAPER.claims)}


def numbers(answers, place):
    (exhibit,) = (each for each in (*PAPER.figures, *PAPER.tables) if each.place == place)
    return exhibit.numbers(answers[exhibit.needs])


def test_every_claim_is_computed_and_only_the_targets_of_the_fit_are_calibrated(scores):
    assert not [score.note for score in scores.values() if score.status == "failed"]
    calibrated = [item.partition(":")[0] for item, score in scores.items() if score.status == "calibrated"]
    assert calibrated == ["Figure 2"] * 3 + ["Figure 5"] * 2


@pytest.mark.parametrize(
    ("item", "ours", "within", "status"),
    [
        ("Figure 5: the critical time with 300,000 eggs", 31.8, 0.2, "calibrated"),
        ("Figure 5: the critical time with 900,000 eggs", 20.4, 0.2, "calibrated"),
        ("Figure 2: the height of the tail on 1 November", 0.95, 0.03, "calibrated"),
        ("Figure 5: the day on which numbers peak with 900,000 eggs", 190, 0, "missed"),
        ("Results: starvation's share of the deaths in phase II with 900,000 eggs", 99.5, 0.5, "reproduced"),
        ("Figure 10: survivors on 20 July with many eggs and twice the regeneration", 1.6, 0.1, "reproduced"),
        ("Figure 10: the height of the tail with twice the regeneration", 0.25, 0.01, "missed"),
        ("Figure 11b: the height of the tail with twice the size-dependent mortality", 1, 0.06, "missed"),
        ("Figure 12: the day on which zooplankton is depleted", 188, 0, "reproduced"),
        ("Figure 12: zooplankton after phase II, as a multiple of its low", 1, 0.01, "missed"),
        ("Figure 13: the share that starves with few eggs", 47, 0.5, "missed"),
    ],
)
def test_claims_agree_with_the_prototype(scores, item, ours, within, status):
    assert (scores[item].ours, scores[item].status) == (pytest.approx(ours, abs=within), status)


def test_the_misses_are_as_many_as_the_models_own_list_covers(scores):
    assert [score.status for score in scores.values()].count("missed") == 17


def test_the_steepest_days_come_one_count_late(scores):
    score = scores["Figure 5: the four steepest counts with 300,000 eggs"]
    assert (score.ours, score.status) == ("days 201 to 215", "missed")


def test_the_second_reading_meets_and_misses_other_claims(answers):
    table = numbers(answers, "Two readings").set_index("claim")
    assert list(table.loc["Figure 2: the height of the tail on 1 November"])[1:] == ["met: 0.97", "missed: 0.32"]
    assert table.loc["Model description: feeding on benthos", "reading B"].endswith("survivors end at 86 mm")


@pytest.mark.parametrize("erratum", PAPER.errata, ids=lambda erratum: erratum.what)
def test_an_erratum_stands_on_its_evidence(answers, erratum):
    assert score_erratum(PAPER.name, erratum, answers).status == "erratum"
    swapped = replace(erratum, evidence=lambda found: erratum.evidence(found)[::-1])
    assert score_erratum(PAPER.name, swapped, answers).status == "missed"


def test_the_printed_angle_is_put_into_the_models_terms():
    cm = np.array([0.9, 2.0, 8.0])
    printed = 2 / 21_600 * np.exp(9.14 - 2.14 * np.log(cm) + 0.229 * np.log(cm))
    minutes = visual_angle(10 * cm, *dict(errata.PRINTED_VISION).values())
    assert np.radians(minutes / 60) == pytest.approx(printed)


@pytest.mark.parametrize("figure", PAPER.figures, ids=lambda figure: figure.place)
def test_a_figure_draws_a_solution_that_its_simulation_follows(answers, figure):
    rows, canvas = numbers(answers, figure.place), Figure()
    figure.draw(canvas, rows.copy())
    assert all(ax.has_data() for ax in canvas.axes)
    paired = rows.dropna(subset=["solution", "simulation"])
    assert (paired.simulation - paired.solution).abs().mean() < 0.05 * paired.solution.max()


def test_figures_hold_the_prototypes_numbers(answers):
    assert list(numbers(answers, "Figure 1").solution) == pytest.approx([(8 - abs(d)) / 0.64 for d in range(-7, 8)])
    curves = numbers(answers, "Figure 2").set_index(["panel", "eggs"]).solution
    assert curves["20 July, reading A", 450_000] == pytest.approx(350_800, rel=0.01)
    assert curves["1 November, reading B", 200_000] == pytest.approx(7320, rel=0.01)
    one_day = numbers(answers, "Figure 4").set_index(["panel", "eggs"])
    assert one_day.baseline["1 November", 900_000] == pytest.approx(58_900, rel=0.01)


def test_the_lines_of_figure_5_cross_at_the_critical_time(answers):
    for _, rows in numbers(answers, "Figure 5").dropna().groupby(["reading", "eggs"]):
        crossing = np.interp(0, rows.late_line - rows.early_line, rows.day)
        assert crossing - 183 == pytest.approx(rows.critical_time.iloc[0])


def test_constants_are_listed_with_the_calibrated_ones_first():
    assert [constant.value for constant in PAPER.constants[:5]] == [1.5, 5, 0.05, 50, 0.07]
    assert {constant.origin for constant in PAPER.constants[:5]} == {"calibrated"}
    assert {constant.origin for constant in PAPER.constants[5:]} == {"assumed", "repaired"}
    changed = our_constants(load("deangelis-1993", {"lake.depth": 3}), "Fitted")
    assert not [constant for constant in changed if constant.name.startswith("lake.depth")]
