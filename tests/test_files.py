import json
import pickle
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from yearclass.models import Cohort, Driver, InputError, Normal, RandomWalk, load
from yearclass.models.files import presets

CLEAN = """\
kind = "cohort"  # at 4 °C
days = 10
initial_size = { distribution = "normal", mean = 5, sd = 1, clip = [1, inf] }
growth = "k * (10 - s)"
mortality = "m"

[parameters]
k = -0.5
m = 1e-2
"""
EXPECTED = Cohort(
    days=10,
    initial_size=Normal(5, 1, clip=(1, float("inf"))),
    growth="k * (10 - s)",
    mortality="m",
    parameters={"k": -0.5, "m": 0.01},
)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r").encode("cp1252"),
        CLEAN.replace("-", "−").encode(),
        CLEAN.replace('= "', "= “").replace('"', "”").replace(" = ", "\xa0= ").encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    (tmp_path / "model.toml").write_bytes(content)
    assert load(tmp_path / "model.toml") == EXPECTED


def test_a_model_survives_json_and_pickle(tmp_path):
    parameters = {"k": RandomWalk(Normal(1, 0.1), 0.2), "m": Driver([0, 10], [0.1, 0.2], "step")}
    model = load(EXPECTED, parameters)
    (tmp_path / "result.json").write_text(json.dumps({"format": 1, "model": model.to_dict()}, allow_nan=False))
    assert load(tmp_path / "result.json") == pickle.loads(pickle.dumps(model)) == model
    assert model.parameters == parameters


def test_files_of_format_1_still_open(root):
    """These files are never edited: they stand for what users have stored."""
    for path in (root / "tests" / "format-1").iterdir():
        text = path.read_text("utf-8")
        stored = json.loads(text)["model"] if path.suffix == ".json" else tomllib.loads(text)
        now = load(path).to_dict()
        assert {key: now[key] for key in stored} == stored


def test_overrides_reach_keys_parameters_and_their_parts():
    model = load("rice-1993", {"clock": "continuous", "v.mean": 0.6, "mortality": "m", "m": 0.1, "larvae": 1e9})
    assert (model.clock, model.parameters["m"], model.larvae) == ("continuous", 0.1, 10**9)
    assert model.parameters["v"] == Normal(0.6, 0.08, clip=(0, 1))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"thetta": 1}, "Did you mean 'theta'"),
        ({"clok": "daily"}, "Did you mean 'clock'"),
        ({"vv.mean": 1}, "Did you mean 'v'"),
        ({"v.men": 1}, "v: unknown key 'men'.*Did you mean 'mean'"),
        ({"v.sd": -1}, "v: sd must be at least 0"),
        ({"v.clip": [1, 0]}, "lower bound first"),
        ({"v.truncate": [0, 1]}, "keep one"),
        ({"v": {"distribution": "normal", "mean": 0, "sd": 1, "truncate": [50, 60]}}, "leaves no fish"),
        ({"v": {"distribution": "empirical", "values": [1, 2], "weights": [1]}}, "one each"),
        ({"theta.mean": 1}, "has no parts"),
        ({"theta": True}, "must be a number"),
        ({"theta": float("nan")}, "finite"),
        ({"theta": {"days": [0, 30], "values": [0.1, 0.2]}}, "cover days 0 to 59"),
        ({"theta": {"days": [0, 0], "values": [0.1, 0.2]}}, "in order"),
        ({"clock": "dayly"}, "Did you mean 'daily'"),
        ({"days": 1e12}, "days must be at most 100,000"),
        ({"days": 0}, "above 0"),
        ({"days": 1.5}, "whole number on the daily clock"),
        ({"hatch": 61}, "after the last day"),
        ({"larvae": 10**400}, "finite"),
        ({"growth": "w"}, "growth: unknown name 'w'"),
        ({"parameters.s": 1}, "cannot be a parameter's name"),
        ({"format": 2}, "upgrade yearclass"),
    ],
    ids=str,
)
def test_bad_values_name_the_key(overrides, message):
    with pytest.raises(InputError, match=message):
        load("rice-1993", overrides)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("mortality", "mortalty"), "Did you mean 'mortality'"),
        (CLEAN.replace("days = 10\n", ""), "'days' is missing"),
        (CLEAN.replace('"m"', "m"), "cannot read 'mortality = m'"),
        (CLEAN + 'clock = "daily"', r"move it above \[parameters\]"),
        (CLEAN + "larvae = 100", r"move it above \[parameters\]"),
        ("x = " + "[" * 5000 + "]" * 5000, "nested"),
        ("x" + ".x" * 100_000 + " = 1", "nested"),
        ("#" * 10_000_001, "larger than 10 MB"),
        ("PK\x03\x04\0\0", "not text"),
        ("", "'kind' is missing"),
    ],
    ids=range(10),
)
def test_bad_files_name_the_cause(tmp_path, text, message):
    (tmp_path / "model.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        load(tmp_path / "model.toml")


def model_or_our_error(source, overrides=None):
    try:
        model = load(source, overrides)
    except InputError:
        return
    assert load(json.loads(json.dumps(model.to_dict(), allow_nan=False))) == model


@settings(max_examples=400)
@given(st.sampled_from(list(presets().values())), st.data())
def test_any_damage_to_a_file_gives_a_model_or_our_error(tmp_path_factory, text, data):
    content = text.encode()
    start = data.draw(st.integers(0, len(content)))
    end = data.draw(st.integers(start, start + 8) | st.just(len(content)))
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(content[:start] + data.draw(st.binary(max_size=6) | st.text().map(str.encode)) + content[end:])
    model_or_our_error(path)


PARTS = ["distribution", "mean", "sd", "low", "high", "values", "weights", "clip", "truncate", "step_sd", "days"]
SCALARS = st.floats() | st.integers() | st.booleans() | st.text(max_size=5) | st.dates()
WORDS = st.sampled_from(["normal", "gamma", "lognormal", "uniform", "empirical", "continuous", "s"])
VALUES = st.recursive(
    SCALARS | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(PARTS), inner, max_size=4),
    max_leaves=6,
)


@settings(max_examples=500)
@given(st.sampled_from(list(presets())), st.data())
def test_any_values_give_a_model_or_our_error(name, data):
    keys = [*load(name).to_dict(), *tomllib.loads(presets()[name]).get("parameters", {})]
    keys += [f"v.{part}" for part in PARTS]
    model_or_our_error(name, data.draw(st.dictionaries(st.sampled_from(keys), VALUES, max_size=2)))
