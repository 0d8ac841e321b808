"""What the three larval models share: their files, their refusals, their replicates and their commands."""

import json
import pickle
import re
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from scipy import stats
from yearclass.analytic import solve
from yearclass.figures import plot
from yearclass.models import DeAngelis, Fulford, InputError, Letcher, load
from yearclass.models.jit import kernel
from yearclass.stochastic import simulate
from yearclass.stochastic.counts import poisson

SMALL = {
    "letcher-1996": {"days": 14, "larvae": 300},
    "deangelis-1993": {"last_day": 225, "model_fish": 64},
    "fulford-2006": {"days": 26, "larvae": 300},
}
DYING = {
    "letcher-1996": {"food.mean_density": 0},
    "deangelis-1993": {"mortality.size_independent": 1000},
    "fulford-2006": {"predator": "control", "control_hazard": 1000},
}
CALIBRATED = {"letcher-1996": 2, "deangelis-1993": 5, "fulford-2006": 5}


def flags(changes):
    return [part for key, value in changes.items() for part in ("--set", f"{key}={value}")]


@pytest.mark.parametrize("preset", SMALL)
def test_show_explains_every_constant_and_reads_back(preset, run):
    text = run("show", preset, "--set", 'title=A "title" $x$')[1]
    model = load(preset, {"title": 'A "title" $x$'})
    assert load(tomllib.loads(text)) == model == load(json.loads(json.dumps(model.to_dict())))
    explained = re.findall(r"^\w+ = .*# \[.+\].*; (paper|repaired|borrowed|assumed|calibrated|option)\b", text, re.M)
    assert len(explained) == len(model.constants()) == len(re.findall(r"^\w+ = ", text, re.M)) - 3
    assert explained.count("calibrated") == CALIBRATED[preset]
    assert "reconstruction" in text
    assert "misses" in text


def test_a_changed_constant_loses_its_origin(run):
    text = run("show", "letcher-1996", "--set", "food.patch_stay=5")[1]
    assert re.search(r"patch_stay = 5 .*changed from 10.7 \(calibrated\)", text)
    facts = Letcher(food={"patch_stay": 5}).reconstruction()
    assert (facts["calibrated"], facts["changed"]) == (["food.patch_share"], ["food.patch_stay"])


def test_values_that_are_not_the_papers_are_named():
    facts = DeAngelis().reconstruction()
    assert "mortality.length_decay" in facts["assumed"]
    assert facts["repaired"]
    assert "alewife.capture.scale" in Fulford().reconstruction()["borrowed"]


def test_a_partial_group_keeps_its_own_defaults():
    model = load(
        {"kind": "letcher", "prey": {"copepod": {"mass": 6}, "nauplius": {}}}, {"prey.copepod": {"length": 0.9}}
    )
    assert vars(model.prey.copepod) == vars(Letcher().prey.copepod) | {"mass": 6, "length": 0.9}
    assert model == Letcher(prey={"copepod": {"mass": 6, "length": 0.9}}, food={})
    assert hash(model) == hash(pickle.loads(pickle.dumps(model)))


@pytest.mark.parametrize(
    ("preset", "setting", "words"),
    [
        ("letcher-1996", "PredSize=30", "Did you mean 'predator.length'"),
        ("letcher-1996", "SDA=0.2", "Did you mean 'energy.digestion_cost'"),
        ("letcher-1996", "predator.lenght=30", "Did you mean 'predator.length'"),
        ("letcher-1996", "predator=30", "predator is a group of constants"),
        ("letcher-1996", "starvation.threshold=1.5", "starvation.threshold must be at most 0.99"),
        ("letcher-1996", "prey.rotifer.density=-1", "prey.rotifer.density must be at least 0"),
        ("letcher-1996", "food.patch_share=0.95", "food.patch_stay of at least 19"),
        ("letcher-1996", "days=2.5", "days must be a whole number"),
        ("letcher-1996", "kind=fulford", "unknown kind"),
        ("letcher-1996", "format=2", "newer than this release"),
        ("deangelis-1993", "k=0.04", "Did you mean 'mortality.length_decay'"),
        ("deangelis-1993", "eggs=nan", "eggs must be a finite number"),
        ("deangelis-1993", "prey.regrowth_slope=0.25", "unstable"),
        ("deangelis-1993", "lake.temperatures=[20,21]", "each of the 130 days"),
        ("deangelis-1993", "swim_up.shares=[0]", "swim_up.shares are all 0"),
        ("deangelis-1993", "last_day=100", "last_day must lie from"),
        ("fulford-2006", "predator=pike", "the choices are alewife"),
        ("fulford-2006", "growth.mean=0.4", "0.04 is 4%"),
        ("fulford-2006", "alewife.shortest=200", "alewife.shortest must be at most"),
        ("fulford-2006", "white_perch.capture.curve=logistic", "fit-capture"),
    ],
)
def test_bad_values_are_refused_by_name(preset, setting, words, run):
    status, out, err = run("solve", preset, "--set", setting)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


KEYS = [(kind, each.key) for kind in (Letcher, DeAngelis, Fulford) for each in kind().constants()]
VALUES = st.recursive(
    st.one_of(st.floats(), st.integers(-5, 400), st.text(max_size=3), st.booleans(), st.none()),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=2), inner, min_size=1, max_size=2),
    max_leaves=5,
)


@settings(max_examples=300)
@given(st.sampled_from(KEYS), VALUES)
def test_any_value_is_refused_or_kept(place, value):
    try:
        model = load(place[0](), {place[1]: value})
    except InputError:
        return
    assert load(json.loads(json.dumps(model.to_dict(), allow_nan=False))) == model


@pytest.mark.parametrize("preset", SMALL)
def test_a_solution_and_a_simulation_have_the_same_keys_on_any_workers(preset, run):
    solved = run("solve", preset, *flags(SMALL[preset]), "--json")[1]
    one, three = (
        run("simulate", preset, *flags(SMALL[preset]), "--json", "--seed", 1, "--workers", workers)[1]
        for workers in (1, 3)
    )
    assert one == three
    assert one.keys() - solved.keys() == {"standard_error", "seed", "replicates"}
    assert {"survival", "mean_size", "sd_size"} <= one["standard_error"].keys() <= solved.keys()
    assert len(solved["reconstruction"]["calibrated"]) == CALIBRATED[preset]
    assert load(solved) == load(preset, SMALL[preset])


@pytest.mark.parametrize("preset", SMALL)
def test_chosen_times_are_rows_of_the_whole(preset):
    model = load(preset, SMALL[preset])
    whole = solve(model)
    part = pickle.loads(pickle.dumps(solve(model, times=whole.times[[3, 7]])))
    assert part.to_frame().equals(whole.to_frame().iloc[[3, 7, -1]].reset_index(drop=True))
    assert part.scalars() == whole.scalars()
    with pytest.raises(InputError, match="whole days"):
        solve(model, times=[whole.times[3] + 0.5])


@pytest.mark.parametrize("preset", SMALL)
def test_a_cohort_that_dies_out_is_a_result(preset, run, tmp_path):
    changes = flags(SMALL[preset] | DYING[preset])
    status, solved, err = run("solve", preset, *changes, "--json")
    assert (status, solved["survival"][-1], solved["mean_size"][-1], err) == (0, 0, None, "")
    status, out, err = run(
        "validate", preset, *changes, "--seed", 1, "--budget", 10**5, "--plot", tmp_path / "none.svg"
    )
    assert (status, err) == (1, "")
    assert "too few fish survived" in " ".join(out.split())


@pytest.mark.parametrize("preset", SMALL)
def test_every_panel_can_be_drawn_and_the_text_owns_up(preset, run):
    simulation = simulate(load(preset, SMALL[preset]), seed=1, replicates=3)
    with pytest.raises(InputError, match="choices are") as refusal:
        plot(simulation, panel="?")
    figure = pyplot.figure()
    for panel in re.search(r"choices are (.*)\.$", str(refusal.value))[1].split(", "):
        ax = figure.add_subplot()
        plot(simulation, panel=panel, ax=ax)
        assert ax.has_data()
        assert ax.get_ylabel()
    pyplot.close("all")
    assert "Calibrated to published results" in run("solve", preset, *flags(SMALL[preset]))[1]
    assert "no closed form" in " ".join(run("derive", preset)[1].split())


def test_errors_from_unequal_batches_are_those_of_the_binomial_law():
    model = Fulford(predator="control", days=1, larvae=20, control_hazard=np.log(2), hatching={"shares": [1]})
    errors = [simulate(model, seed=seed, replicates=300).standard_error.survivors[-1] for seed in range(4)]
    assert np.mean(np.square(errors)) == pytest.approx(20 / 4 / 300, rel=0.15)
    assert np.isnan(simulate(model, seed=1, replicates=1).standard_error.survivors[-1])


@kernel
def draw_counts(random, mean, counts):
    for at in range(len(counts)):
        counts[at] = poisson(random, mean)


@pytest.mark.parametrize("mean", [0.02, 0.9, 15.9, 16, 70, 3e4, 9e9, 2e10])
def test_poisson_counts_follow_their_law(mean):
    counts, law = np.zeros(400_000), stats.poisson(mean)
    draw_counts(np.random.default_rng(1), float(mean), counts)
    edges = np.unique(np.floor(mean + np.sqrt(mean) * np.linspace(-3.5, 3.5, 30)).clip(0))
    expected = np.diff([0, *law.cdf(edges), 1]) * len(counts)
    found = np.bincount(np.searchsorted(edges, counts), minlength=len(expected))
    assert stats.chisquare(found, expected).pvalue > 1e-4


@pytest.mark.parametrize("kind", [Letcher, DeAngelis, Fulford])
def test_defaults_are_those_that_stored_files_rely_on(kind, root):
    assert load(root / "tests" / "format-1" / f"{kind.kind}.toml", {"title": ""}) == kind()
