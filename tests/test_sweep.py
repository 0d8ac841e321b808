import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from yearclass.cli.study_values import sweep_values
from yearclass.figures import plot
from yearclass.models import AccuracyWarning, InputError, load, workers
from yearclass.sensitivity import journal, runs, sweep
from yearclass.stochastic import simulate


@pytest.fixture(scope="module")
def model(cohort):
    """Survival is (1 − m)^5, and size 10 + 5g."""
    return cohort("g", "m", 10, 5, clock="daily", larvae=200, g=1, m=0.1)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.fixture
def loaded(monkeypatch):
    """The changes of every point that is run in this process."""
    seen = []
    monkeypatch.setattr(runs, "load", lambda model, changes: (seen.append(changes), load(model, changes))[1])
    return seen


def interrupt_at(count):
    def progress(stage, done, total):
        if done == count:
            raise KeyboardInterrupt

    return progress


def test_a_grid_has_an_axis_for_each_key_and_a_row_for_each_point(model):
    result = sweep(model, {"m": np.array([0.0, 0.5, 1]), "days": [1, 2.2, 1.9, 4]}, workers=1)
    assert result.vary["days"] == (1, 2, 4)
    assert result.outcomes["survival"] == pytest.approx(np.array([[1, 1, 1], [0.5, 0.25, 0.0625], [0, 0, 0]]))
    assert not any(result.problems)  # a cohort that dies out is a result
    assert np.isnan(result.outcomes["mean_size"][2]).all()
    assert result.to_frame().loc[5, ["m", "days", "survival", "mean_size"]].tolist() == pytest.approx(
        [0.5, 4, 0.0625, 14]
    )


def test_a_failed_point_is_marked_and_the_rest_are_kept(run):
    status, out, err = run("sweep", "rice-1993", "--vary", "v.sd=-1,0", "--vary", "order=die-first,sideways", "--json")
    assert status == 0
    assert "3 of 4 points failed" in err
    assert [point["problem"] is None for point in out["points"]] == [False, False, True, False]
    assert "sd must be at least 0" in out["points"][0]["problem"]
    assert out["points"][0]["outcomes"]["survival"] is None
    alive = math.prod(1 - 0.2 * (13.5 / (12 + 0.4 * day) - 0.33) for day in range(60))
    assert out["points"][2]["outcomes"]["survival"] == pytest.approx(alive)


def test_fit_finds_the_curve_of_a_swept_stock(run, tmp_path):
    assert run("sweep", "beverton-holt", "--vary", "stock=5e4:2e6:4:log", "--csv", "t.csv")[0] == 0
    _, out, _ = run("fit", "t.csv", "--stock", "stock", "--recruits", "fish", "--model", "beverton-holt", "--json")
    expected = {"a": math.exp(-0.5), "b": 1e-6 / 0.05 * (1 - math.exp(-0.5))}
    assert out["fits"][0]["parameters"] == pytest.approx(expected, rel=1e-5)
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary thet=0:1:1000", "Did you mean 'theta'"),
        ("--vary v.maen=0:1:3 --vary theta=0:1:3", "Did you mean 'mean'"),
        ("--vary days=-5:-1:3", "no point could be run; at days=-5: days must be above 0"),
        ("--vary theta", "needs a key and its values"),
        ("--vary theta=0:1", "LOW:HIGH:COUNT"),
        ("--vary theta=0:1:1", "COUNT must be at least 2"),
        ("--vary theta=0:inf:3", "HIGH must be a finite"),
        ("--vary theta=0:1:3:log", "above 0"),
        ("--vary theta=1,,2", "spare comma"),
        ("--vary theta=1,nan", "finite"),
        ("--vary theta=1 --vary theta=2", "twice"),
        ("--vary theta=1 --vary parameters.theta=2", "same value"),
        ("--vary theta=1 --vary d_n=2 --vary days=3", "one or two keys"),
        ("--vary theta=0:1:2000 --vary d_n=0:1:2000", "limit is 1,000,000"),
        ("--vary theta=1 --replicates 3", "add simulate"),
        ("--vary theta=1 --resume t.csv --csv t.csv", "--resume would overwrite"),
    ],
)
def test_bad_input_is_refused_before_anything_is_solved(run, flags, message, monkeypatch):
    monkeypatch.delattr(runs, "solve")
    status, out, err = run("sweep", "rice-1993", *flags.split())
    assert (status, out) == (2, "")
    assert message in err


def test_values_are_read_as_they_were_meant():
    assert sweep_values(["a=-0.1:0.2:4", "b=1:1000:4:log"]) == {"a": [-0.1, 0, 0.1, 0.2], "b": [1, 10, 100, 1000]}
    assert sweep_values(["a=dN, 2,min(s, 1),[1, 2]"]) == {"a": ["dN", 2, "min(s, 1)", [1, 2]]}


@given(st.text('a=:,.-019elog([{}]) "', max_size=14))
def test_any_text_gives_values_or_a_refusal(text):
    try:
        (values,) = sweep_values([f"a={text}"]).values()
    except InputError:
        return
    assert values


def test_simulated_points_are_independent_and_each_can_be_repeated_alone(model):
    result = sweep(model, {"g": range(60)}, simulate=True, replicates=2, seed=1, workers=1)
    scores = (result.outcomes["survival"] - 0.9**5) / result.errors["survival"]
    assert abs(scores.mean()) < 4 / math.sqrt(60)
    assert 0.65 < scores.std() < 1.35
    again = simulate(load(model, {"g": 7}), seed=result.seeds[7], replicates=2)
    assert again.survival[-1] == result.outcomes["survival"][7]
    assert sweep(model, {"g": [7]}, simulate=True, seed=1).seeds == (result.seeds[7],)


def test_workers_change_no_number(model, monkeypatch):
    monkeypatch.setattr(workers, "START_SECONDS", 0)
    one, two = (sweep(model, {"m": [0.1, 0.2, 0.3, "x", 0.4]}, simulate=True, seed=1, workers=n) for n in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_a_warning_names_its_point_also_after_resuming(model):
    for _ in range(2):
        with pytest.warns(AccuracyWarning, match="1 of 2 points came with a warning; at g=-5: mean size is negative"):
            result = sweep(model, {"g": [1, -5]}, resume="kept")
        assert [bool(warning) for warning in result.warnings] == [False, True]


@pytest.mark.parametrize("lost", [0, 1, 40])
def test_an_interrupted_sweep_goes_on_with_its_own_seed(model, loaded, tmp_path, lost):
    vary, path = {"m": [0.1, 0.2, 0.3, 0.4, 1]}, tmp_path / "kept"
    options = {"simulate": True, "replicates": 1, "workers": 1}
    with pytest.raises(KeyboardInterrupt):
        sweep(model, vary, resume=path, progress=interrupt_at(4), **options)
    path.write_bytes(path.read_bytes()[: -lost or None])
    loaded.clear()
    resumed = sweep(model, vary, resume=path, **options)
    assert [changes["m"] for changes in loaded] == vary["m"][2 if lost else 3 :]
    loaded.clear()
    assert sweep(model, vary, resume=path, **options).to_dict() == resumed.to_dict()
    assert not loaded
    assert resumed.to_dict() == sweep(model, vary, seed=resumed.seed, **options).to_dict()


def test_a_damaged_point_is_run_again(model, tmp_path):
    path = tmp_path / "kept"
    sweep(model, {"m": [0.5]}, resume=path)
    assert b"[0.031" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"[0.031", b"[0.931"))
    assert sweep(model, {"m": [0.5]}, resume=path).outcomes["survival"] == pytest.approx([0.5**5])


def test_points_of_another_study_are_never_mixed_in(model, tmp_path, monkeypatch):
    path, usual = tmp_path / "kept", {"simulate": True, "seed": 1, "replicates": 1}
    sweep(model, {"m": [0.5]}, resume=path, **usual)
    before = path.read_bytes()
    for other, options, what in [
        (load(model, {"g": 2}), {}, "model"),
        (model, {"seed": 2}, "seed"),
        (model, {"replicates": 2}, "setting of replicates"),
        (model, {"simulate": False, "replicates": None}, "setting of simulate"),
    ]:
        with pytest.raises(InputError, match=f"another {what}"):
            sweep(other, {"m": [0.5]}, resume=path, **usual | options)
    monkeypatch.setattr(journal, "__version__", "99")
    with pytest.raises(InputError, match="another release"):
        sweep(model, {"m": [0.5]}, resume=path, **usual)
    assert path.read_bytes() == before
    path.write_text("my thesis")
    with pytest.raises(InputError, match="does not hold the points"):
        sweep(model, {"m": [0.5]}, resume=path)
    assert path.read_text() == "my thesis"


def test_the_same_command_resumes_and_tidies_up(run, tmp_path, monkeypatch):
    command = ["sweep", "rice-1993", "--set", "v=0.4", "--vary", "theta=0.1:0.4:4", "--workers", 1, "--json"]
    solve, solved = runs.solve, []

    def solve_until_interrupted(model):
        solved.append(model.parameters["theta"])
        if len(solved) == 3:
            raise KeyboardInterrupt
        return solve(model)

    monkeypatch.setattr(runs, "solve", solve_until_interrupted)
    status, _, err = run(*command)
    assert status == 130
    assert "the same command goes on" in err
    resumed = run(*command)[1]
    assert solved == [0.1, 0.2, 0.3, 0.3, 0.4]
    assert not list(tmp_path.iterdir())
    assert resumed == run(*command)[1]


def test_a_table_keeps_keys_apart_from_outcomes_and_formulas_as_text(cohort, run):
    frame = sweep(cohort("1", "survival", 1, 1, clock="daily", survival=0), {"survival": [0.25]}).to_frame()
    assert frame.loc[0, ["vary.survival", "survival"]].tolist() == pytest.approx([0.25, 0.75])
    run("sweep", "rice-1993", "--set", "v=0.4", "--vary", "growth=v,+v,=v", "--csv", "t.csv")
    assert pd.read_csv("t.csv")["growth"].tolist() == ["v", "'+v", "'=v"]


def test_lines_follow_the_numbers_and_a_map_has_the_first_key_across(model):
    ax = plot(sweep(model, {"order": ["grow-first", "die-first"], "m": [0.5, 0.005, 0.05]}), panel="survival").axes[0]
    assert (ax.get_xlabel(), ax.get_xscale(), len(ax.containers)) == ("m", "log", 2)
    assert ax.lines[0].get_ydata() == pytest.approx([0.995**5, 0.95**5, 0.5**5])
    ax = plot(sweep(model, {"g": range(6), "days": range(5)}, workers=1), panel="mean_size").axes[0]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("g", "days")
    assert ax.collections[0].get_array()[4].tolist() == pytest.approx([10 + 4 * g for g in range(6)])
    assert list(ax.lines[0].get_ydata()) == [0] * 6  # the points that failed
