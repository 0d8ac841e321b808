"""A cohort that grows for one day from size 100 ends at 100 + growth, so its size can be any function of the keys."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from scipy.stats import truncnorm
from yearclass.figures import plot
from yearclass.models import AccuracyWarning, InputError, load
from yearclass.models.outcomes import Outcome
from yearclass.sensitivity import runs, sensitivity
from yearclass.sensitivity.factors import choose_factors
from yearclass.sensitivity.keys import Keys
from yearclass.sensitivity.monte_carlo import forward_regression
from yearclass.sensitivity.sobol import Sobol


@pytest.fixture(scope="module")
def function(cohort):
    def build(formula, mortality="0", **parameters):
        return cohort(f"{formula} - 100", mortality, 100, 1, clock="daily", larvae=1000, **parameters)

    return build


def size_effects(model, **options):
    options = {"vary": list(model.parameters), "seed": 1, "workers": 1} | options
    return sensitivity(model, **options).effects["mean_size"]


def within_errors(effects, index, expected, largest_error):
    errors = effects.errors[index]
    return (errors < largest_error).all() and (abs(effects.indices[index] - expected) <= 3.5 * errors + 1e-9).all()


def test_one_at_a_time_is_letchers_ratio(function):
    model = function("a^3 * c^2 / b", "m", a=2, b=4, c=-3, m=0.2)
    result = sensitivity(model, vary=["a", "b", "c", "m"], spreads={"b": 0.5}, workers=1)
    size = result.effects["mean_size"]
    expected = [(1.1**3 - 0.9**3) / 0.2, 1 / 1.5 - 1 / 0.5, 2, 0]
    assert size.indices["elasticity"] == pytest.approx(expected)
    assert size.indices["sensitivity"] == pytest.approx(np.abs(expected))
    assert result.effects["survival"].indices["elasticity"] == pytest.approx([0, 0, 0, -0.25])
    assert (result.ranked("mean_size"), result.ranked()[0]) == (["a", "c", "b", "m"], "m")
    assert (result.runs, result.seed, size.nominal) == (9, None, pytest.approx(18))
    assert "is 0 in the model" in result.effects["sd_size"].note


def test_a_whole_key_counts_the_step_that_it_really_took(cohort):
    model = cohort("1", "0", 0, 14, clock="daily")
    result = sensitivity(model, vary=["days"], outcome="mean_size")
    assert result.ranges["days"] == (13, 15)
    assert result.effects["mean_size"].indices["elasticity"] == pytest.approx([1])
    assert sensitivity(load(model, {"days": 3}), vary=["days"]).ranges["days"] == (2, 4)


def test_a_side_that_is_out_of_range_is_replaced_by_the_models_own_point(cohort):
    model = cohort("1", "0", {"distribution": "uniform", "low": 19, "high": 20}, 1, clock="daily")
    with pytest.warns(AccuracyWarning, match="1 of 3 runs failed; at initial_size.low=20.9"):
        effects = size_effects(model, vary=["initial_size.low"])
    assert effects.indices["elasticity"] == pytest.approx([0.5 * 19 / 20.5])
    assert "one side only of initial_size.low" in effects.note


def test_simulated_errors_match_the_scatter_between_seeds(function):
    model = function("1", "m", m=0.5)
    found = [
        sensitivity(model, vary=["m"], simulate=True, replicates=4, seed=seed, workers=1).effects["survival"]
        for seed in range(60)
    ]
    scores = np.array([(each.indices["elasticity"] + 1) / each.errors["elasticity"] for each in found])
    assert abs(scores.mean()) < 4 / math.sqrt(60)
    assert 0.7 < scores.std() < 1.3


def test_monte_carlo_shares_out_the_variance_of_a_sum(function):
    """The terms' standard deviations are as 3 : 2 : 1 : 0, once the spread of b is doubled."""
    model = function("50 + 3*a - b + c/2 + 0*d", a=1, b=1, c=2, d=1)
    effects = size_effects(model, method="monte-carlo", samples=300, spreads={"b": 0.2})
    assert within_errors(effects, "partial_r2", np.array([9, 4, 1, 0]) / 14, 0.05)
    assert effects.indices["change"] == pytest.approx([0.3, -0.1, 0.1, 0], abs=1e-9)
    assert (effects.intercept, effects.total_r2) == pytest.approx((53, 1))


def test_monte_carlo_draws_letchers_truncated_normal(function):
    """(a − 1)² has no slope, so the intercept is its mean: the variance of spread · u/2."""
    effects = size_effects(function("(a - 1)^2", a=1), method="monte-carlo", samples=200, spread=1)
    variance, fourth = truncnorm.moment(2, -2, 2) / 4, truncnorm.moment(4, -2, 2) / 16
    assert effects.intercept == pytest.approx(variance, abs=3.5 * math.sqrt((fourth - variance**2) / 200))
    assert effects.total_r2 < 0.1


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_forward_regression_equals_refitting_at_every_step(seed, count):
    random = np.random.default_rng(seed)
    inputs = random.normal(size=(30, count)) + random.normal(size=(30, 1))
    values = inputs @ random.normal(size=count) + random.normal(size=30)

    def fitted(columns):
        slopes, rss, *_ = np.linalg.lstsq(np.column_stack([inputs[:, columns], np.ones(30)]), values)
        return 1 - rss[0] / (30 * values.var()), slopes[:-1]

    entered, gains = [], np.zeros(count)
    while len(entered) < count:
        best = max(set(range(count)) - set(entered), key=lambda column: fitted([*entered, column])[0])
        gains[best] = fitted([*entered, best])[0] - fitted(entered)[0]
        entered.append(best)
    assert forward_regression(inputs, values) == pytest.approx(np.array([gains, fitted(list(range(count)))[1]]))


def test_sobol_finds_an_interaction(function):
    """With a and b uniform on [−1, 1], a + 3ab has the variances 1/3 from a alone and 1 from the pair."""
    model = function("50 + a + 3*a*b + 0*c", a=0, b=0, c=1)
    effects = size_effects(model, method="sobol", vary={"a": (-1, 1), "b": (-1, 1), "c": None}, samples=64)
    assert within_errors(effects, "first_order", [0.25, 0, 0], 0.3)
    assert within_errors(effects, "total_order", [1, 0.75, 0], 0.3)


def test_sobol_meets_ishigamis_function(function):
    """For sin a + 7 sin² b + 0.1 c⁴ sin a on [−π, π]³. NumPy stands in for the solver, to afford many runs."""
    runner = runs.Runner(
        model=function("a + b + c", a=0, b=0, c=0), simulate=False, replicates=None, seed=1,
        workers=1, executor=None, progress=None,
    )  # fmt: skip
    design = Sobol(runner, choose_factors(runner, "sobol", dict.fromkeys("abc", (-np.pi, np.pi)), 0.1, None)[0], 4096)
    a, b, c = np.array([list(point.changes.values()) for point in design.points]).T
    values = np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)
    effects = design.effects(Outcome(0, 0), values, 0 * values)
    of_a, of_b, of_pair = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    whole = of_a + of_b + of_pair
    assert within_errors(effects, "first_order", np.array([of_a, of_b, 0]) / whole, 0.025)
    assert within_errors(effects, "total_order", np.array([of_a + of_pair, of_b, of_pair]) / whole, 0.025)


def test_simulated_sobol_gives_no_share_to_a_key_that_does_nothing(function):
    result = sensitivity(
        function("a", "m", a=1, m=0.5), method="sobol", vary=["m", "a"], samples=8, simulate=True, replicates=1, seed=1
    )
    total = result.effects["survival"].indices["total_order"]
    assert total[0] > 0
    assert total[1] == 0


def test_runs_in_which_all_die_count_for_survival_only(function):
    model = function("a", "1 if m > 1.03 else 0", a=5, m=1)
    options = {"vary": ["a", "m"], "seed": 1, "workers": 1}
    effects = sensitivity(model, method="monte-carlo", samples=60, **options).effects
    assert not effects["survival"].note
    assert "has a value in only" in effects["mean_size"].note
    assert effects["mean_size"].indices["change"] == pytest.approx([0.5, 0], abs=1e-9)
    assert "the same in every run" in effects["sd_size"].note
    effects = sensitivity(model, method="sobol", samples=8, **options).effects
    assert np.isfinite(effects["survival"].indices["total_order"]).all()
    assert np.isnan(effects["mean_size"].indices["total_order"]).all()


def test_a_range_stops_where_the_model_refuses_the_key(cohort):
    model = cohort("1", "0", 1, 20, clock="daily", hatch=19)
    result = sensitivity(model, method="monte-carlo", vary=["hatch"], samples=30, seed=1, workers=1)
    assert result.ranges["hatch"] == pytest.approx((17.1, 20))
    assert result.notes == ("hatch moves only from 17.1 to 20, beyond which the model refuses it.",)


@pytest.mark.parametrize(
    ("preset", "keys"),
    [
        ("rice-1993", ["theta", "d_n", "v.mean", "v.sd", "initial_size", "hatch"]),
        ("powers-2004", ["mu", "alpha", "stock"]),
        ("ricker", ["m0", "m1", "stock"]),
    ],
)
def test_the_usual_keys_are_the_biology(preset, keys):
    assert Keys(load(preset)).usual("sobol") == keys


@pytest.mark.parametrize("preset", ["letcher-1996", "deangelis-1993", "fulford-2006"])
@pytest.mark.parametrize("method", ["one-at-a-time", "monte-carlo", "sobol"])
def test_a_larval_models_usual_keys_are_numbers(preset, method):
    keys = Keys(load(preset))
    assert len([keys.number(key) for key in keys.usual(method)]) > 1


def test_the_command_prints_tabulates_and_draws_one_ranking(run, tmp_path):
    command = ["sensitivity", "rice-1993", "--set", "v=0.4", "--outcome", "mean_size", "--spread", "v=0.5"]
    status, out, _ = run(*command, "--json", "--csv", tmp_path / "t.csv", "--plot", tmp_path / "t.png")
    assert status == 0
    rows = out["effects"]["mean_size"]["ranking"]
    assert {row["key"]: row["elasticity"] for row in rows} == pytest.approx(
        {"v": 2 / 3, "initial_size": 1 / 3, "theta": 0}
    )
    assert [row["key"] for row in rows] == ["v", "initial_size", "theta"]
    assert out["ranges"]["v"] == pytest.approx([0.2, 0.6])
    assert (tmp_path / "t.csv").read_text().startswith("outcome,key,sensitivity,elasticity,error.sensitivity")
    assert "value of 0: d_n, hatch" in run(*command)[1]


def test_bars_are_ranked_from_the_top(function):
    result = sensitivity(function("a / b^2", a=1, b=1), vary=["a", "b"], outcome="mean_size")
    ax = plot(result).axes[0]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b", "a"]
    bars = sorted(ax.patches, key=lambda bar: bar.get_y())
    assert [bar.get_width() for bar in bars] == pytest.approx([(0.9**-2 - 1.1**-2) / 0.2, 1])
    assert ax.yaxis_inverted()
    assert "has no indices" in plot(result, panel="sd_size").axes[0].texts[0].get_text()
    pyplot.close("all")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--method sobel", "Did you mean 'sobol'"),
        ("--vary thet", "Did you mean 'theta'"),
        ("--vary v", "such as v.mean"),
        ("--vary clock", "with sweep"),
        ("--vary d_n", "d_n is 0"),
        ("--vary theta=0:1", "use the method sobol"),
        ("--vary theta=0:1:5", "KEY=LOW:HIGH"),
        ("--spread 10", "at most 1"),
        ("--spread 10%", "must be a number"),
        ("--spread days=0.2", "unknown varied key"),
        ("--samples 100", "takes no samples"),
        ("--method monte-carlo --samples 5", "at least 18"),
        ("--method monte-carlo --samples 1e9", "limit"),
        ("--method sobol --samples 100", "such as 128"),
        ("--method sobol --vary theta", "two keys or more"),
        ("--method sobol --vary theta=1:0,v.sd", "a low value and then"),
        ("--method sobol --vary theta,v.sd=-1:1", "range of v.sd is too wide"),
    ],
)
def test_bad_input_is_refused_before_anything_is_solved(run, flags, message, monkeypatch):
    monkeypatch.delattr(runs, "solve")
    status, out, err = run("sensitivity", "rice-1993", *flags.split())
    assert (status, out) == (2, "")
    assert message in err


def test_an_unknown_outcome_is_refused(function):
    with pytest.raises(InputError, match="Did you mean 'mean_size'"):
        sensitivity(function("a", a=1), outcome="meansize")
