"""The report on Letcher et al. (1996). Table 4 is costly, so its scoring is fed known numbers."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from yearclass.papers.exhibits import tabulated
from yearclass.papers.jobs import Effort, run_jobs
from yearclass.papers.letcher import PAPER, claims, larva, runs, table_4, table_5
from yearclass.papers.scoring import score_claim, score_erratum
from yearclass.sensitivity.monte_carlo import forward_regression
from yearclass.sensitivity.results import Effects

QUICK = Effort(seed=1, quick=True)
CHEAP = [*claims.CLAIMS, *larva.CLAIMS, *table_5.CLAIMS]


@pytest.fixture(scope="module")
def answers():
    needs = [part.needs for part in (*CHEAP, *PAPER.errata, *PAPER.figures)]
    return run_jobs(needs, QUICK, workers=1, executor=None, progress=None)


@pytest.fixture(scope="module")
def scores(answers):
    return [score_claim(PAPER.name, claim, answers) for claim in CHEAP]


def verdicts(some_claims, study):
    return {claim.what: claim.published.compare(claim.ours(study)) for claim in some_claims}


def test_every_claim_is_computed(scores):
    assert [(score.item, score.note) for score in scores if score.status == "failed"] == []


# The values are those of a separate prototype of the model.
@pytest.mark.parametrize(
    ("words", "value", "status"),
    [
        ("the survivors in a nominal run", 70.13, "calibrated"),
        ("starved, with predators", 28.8, "calibrated"),
        ("the SD of the eaten", 39.6, "missed"),
        ("starved, without predators", 80, "missed"),
        ("the change in the starved", 568, "missed"),
        ("the change in the survivors", -27, "reproduced"),
        ("before day 10", 526, "missed"),
        ("eaten in a day, after day 11", 13, "reproduced"),
        ("eaten before any starve", 52, "reproduced"),
        ("the first day of feeding", 3, "reproduced"),
        ("the least intake", 0.32, "missed"),
        ("rotifers are dropped", 21.2, "missed"),
        ("the lowest growth efficiency", 0.26, "missed"),
        ("the highest growth efficiency", 0.37, "missed"),
        ("the survivors to LWExp", 67.2, "reproduced"),
        ("the survivors to CaptExp", 9.6, "missed"),
        ("the starved to PyLen1", 3.5, "missed"),
        ("the survivors have a sensitivity above 1", 27, "reproduced"),
        ("top ten for the starved", 9, "reproduced"),
    ],
)
def test_values_and_statuses(scores, words, value, status):
    (score,) = (score for score in scores if words in score.item)
    assert (score.ours, score.status) == (pytest.approx(value, rel=0.02), status)


def test_the_misses_are_as_many_as_the_models_own_list_covers(scores):
    missed = [score.item for score in scores if score.status == "missed"]
    assert (len(missed), sum("the sensitivity of" in item for item in missed)) == (29, 14)


def test_the_calibrated_constants_are_listed():
    assert [each.value for each in PAPER.constants if each.origin == "calibrated"] == [0.16253, 10.7]


def test_three_times_table_1_gives_the_greatest_ration_as_its_note_says():
    rates = runs.by_length(QUICK, ("food.mean_density", 3), ("food.patch_share", 0)).outside
    assert 0.95 < (rates.intake / rates.max_ration).min() < 1


@pytest.mark.parametrize("erratum", PAPER.errata, ids=lambda erratum: erratum.place)
def test_each_printed_form_fails_and_its_correction_passes(answers, erratum):
    assert score_erratum(PAPER.name, erratum, answers).status == "erratum"


def test_shapes_can_be_missed(answers):
    risks, costs = answers[larva.RISKS], answers[larva.METABOLISM]
    rising = verdicts([claim for claim in larva.CLAIMS if claim.needs == larva.RISKS], risks.cummax().cumsum())
    assert [found.holds for found in rising.values()] == [False, True, True]
    convex = costs.assign(cost=costs.ration**2)
    (found,) = verdicts([claim for claim in larva.CLAIMS if claim.needs == larva.METABOLISM], convex).values()
    assert not found.holds


@pytest.mark.parametrize("figure", PAPER.figures, ids=lambda figure: figure.place)
def test_figures_are_drawn_from_their_numbers(answers, figure):
    exhibit, canvas = tabulated(PAPER.name, figure, answers), Figure(layout="constrained")
    assert exhibit.problem is None
    figure.draw(canvas, exhibit.numbers)
    assert canvas.axes[0].get_ylabel()
    assert all(ax.lines and ax.get_xlabel() for ax in canvas.axes)


def test_figure_5_has_the_prototypes_numbers(answers):
    numbers = tabulated(PAPER.name, PAPER.figures[3], answers).numbers
    assert numbers.metabolism[0] == pytest.approx(2.94, abs=0.005)
    assert numbers.loc[40, ["intake", "metabolism", "unadjusted"]].tolist() == pytest.approx([14.5, 8.85, 8.85], 0.005)


def printed_table_5(factor=1.0):
    return {
        outcome: {symbol: factor * value for symbol, value in column.items()}
        for outcome, column in table_5.PUBLISHED.items()
    }


def test_table_5_meets_itself_and_misses_half_of_itself():
    cells = [claim for claim in table_5.CLAIMS if claim.place == "Table 5" and "sensitivity" in claim.what]
    assert [found.holds for found in verdicts(cells, printed_table_5()).values()] == [True] * 30
    assert not any(found.holds for found in verdicts(cells, printed_table_5(0.5)).values())


def test_table_5_lists_our_top_ten_beside_the_papers(answers):
    numbers = table_5.TABLE.numbers(answers[table_5.TABLE.needs]).set_index(["count", "parameter"])
    assert sorted(numbers.our_rank["survivors"]) == list(range(1, 11))
    assert numbers.loc["starved", "SSInt"][["published_rank", "our_rank"]].tolist() == ["8", 11]
    assert numbers.loc["eaten", "InitNum"][["published_rank", "ours"]].tolist() == ["below 10", pytest.approx(1)]


@pytest.mark.parametrize(
    ("outcome", "low", "nominal", "high"),
    [("survivors", 40, 70, 122), ("eaten", 4700, 5272, 5900), ("starved", 1500, 2158, 3100)],
)
def test_table_5s_sampling_error_is_that_of_the_papers_design(outcome, low, nominal, high):
    random = np.random.default_rng(1)
    down, centre, up = (
        random.binomial(7500 * count, mean / 7500, 20_000) / count
        for mean, count in ((low, 3), (nominal, 10), (high, 3))
    )
    values = abs(up - down) / (0.2 * centre)
    assert table_5.sampling_error(outcome, values.mean()) == pytest.approx(values.std(), rel=0.03)


def test_table_5_names_the_parameters_as_the_paper_does():
    model = runs.cohort()
    names = table_5.symbols(model)
    varied = {names[key] for key in model.study_keys("one-at-a-time")}
    assert len(varied) == 48
    assert varied > {symbol for column in table_5.PUBLISHED.values() for symbol in column}
    assert (names["prey.rotifer.length"], names["prey.copepod.capture_half"]) == ("PyLen1", "CSDen4")


def printed_table_4():
    columns = dict(zip(table_4.COLUMNS, np.array([row[1:] for row in table_4.PUBLISHED.values()]).T, strict=True))
    analysis = {}
    for outcome, (total, intercept) in table_4.TOTALS.items():
        indices = {index: columns[outcome, index] for index in ("partial_r2", "change")}
        errors = {index: np.full(10, 0.001) for index in indices}
        effects = Effects(nominal=intercept, indices=indices, errors=errors, intercept=intercept, total_r2=total)
        analysis[outcome] = table_4.Regression(tuple(table_4.PUBLISHED), effects, 1000)
    return analysis


def test_table_4_gives_the_sums_in_the_papers_text():
    found = verdicts([claim for claim in table_4.CLAIMS if claim.needs == table_4.MAIN], printed_table_4())
    assert [what for what, each in found.items() if not each.holds] == []
    numbers = table_4.TABLE.numbers(printed_table_4())
    assert numbers.published_r2.tolist() == numbers.our_r2.tolist()
    assert numbers.published_change.tolist() == numbers.our_change.tolist()


@pytest.mark.parametrize("outcome", table_4.OUTCOMES)
def test_table_4s_sampling_errors_are_those_of_a_model_with_its_slopes(outcome):
    random, slopes = np.random.default_rng(1), np.array([*table_4.printed(outcome, "change").values()])
    normal = random.standard_normal(2_200_000)
    draws = normal[abs(normal) < 2][:2_000_000].reshape(200, 1000, 10) / 2
    signal, (total, _) = draws @ slopes, table_4.TOTALS[outcome]
    values = signal + random.normal(0, signal.std() * np.sqrt(1 / total - 1), signal.shape)
    errors = np.std([*map(forward_regression, draws, values)], axis=0)
    for index, found in zip(("partial_r2", "change"), errors, strict=True):
        expected = [table_4.paper_error(outcome, index, key) for key in table_4.PUBLISHED]
        rough = {"rel": 0.35, "abs": 0.002} if index == "partial_r2" else {"rel": 0.15}
        assert expected == pytest.approx(list(found), **rough)


def test_a_quick_error_analysis_finds_the_predators_and_owns_up_to_its_noise():
    job = table_4.EXTRINSIC_ONLY
    found = verdicts([claim for claim in table_4.CLAIMS if claim.needs == job], job.function(QUICK, *job.arguments))
    prey, predators, size = found.values()
    assert predators.ours > size.ours > 0.6 > 0.2 > prey.ours
    assert size.close


def test_few_runs_never_settle_an_r2_near_zero():
    few = {outcome: found._replace(runs=50) for outcome, found in printed_table_4().items()}
    found = verdicts([claim for claim in table_4.CLAIMS if claim.needs == table_4.MAIN], few)
    assert found["maximum consumption, partial r² in the survivors"].close
