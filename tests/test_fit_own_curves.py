"""Formulas and mechanisms, against the named curves that they are known to equal."""

import math
import pickle

import numpy as np
import pytest
from yearclass.fitting import fit
from yearclass.models import InputError, load

STOCK = np.geomspace(5, 300, 8)
RECRUITS = 3 * STOCK * (1 + 0.01 * STOCK) ** -2.5 * np.exp(np.random.default_rng(1).normal(0, 0.05, 8))


def one(stock=STOCK, recruits=RECRUITS, **options):
    return fit(stock, recruits, **{"profile": False, **options}).best


@pytest.mark.parametrize("units", [(1, 1), (1e7, 1e-5)])
@pytest.mark.parametrize(
    ("formula", "model"),
    [
        ("R = a*S/(1 + b*S)", "beverton-holt"),
        ("1/(lambda/S + N)", "beverton-holt"),
        ("S*exp(log(a)*(1 - S/K))", "ricker"),
        ("a*S/(1 + (S/K)^c)", "shepherd"),
        ("a*S^c*exp(-b*S)", "saila-lorda"),
        ("min(a*S, top)", "hockey-stick"),
    ],
)
def test_a_formula_reaches_the_optimum_of_its_named_curve(formula, model, units):
    stock, recruits = STOCK * units[0], RECRUITS * units[1]
    if "log(a)" in formula:  # this form has no curve with a below 1 that falls
        recruits = RECRUITS * units[0]
    found, named = one(stock, recruits, formula=formula), one(stock, recruits, model=model)
    assert (found.rss, found.aicc, found.boundary) == (pytest.approx(named.rss), pytest.approx(named.aicc), None)


def test_a_formula_has_the_intervals_of_its_named_curve():
    options = {"profile": True, "bootstrap": 60, "seed": 1}
    found, named = one(formula="a*S*exp(-b*S)", **options), one(model="ricker", **options)
    for name in "ab":
        assert found.intervals[name] == pytest.approx(named.intervals[name], rel=1e-4)
        assert found.bootstrap_intervals[name] == pytest.approx(named.bootstrap_intervals[name], rel=1e-4)


def test_a_formula_at_a_limit_reports_only_what_is_determined():
    found = one([10, 20, 40, 80, 160], [52, 49, 51, 48, 50], formula="a*S/(1 + b*S)", profile=True)
    assert found.boundary == "constant"
    assert np.isnan(list(found.parameters.values())).all()
    assert found.derived == {"a/b": pytest.approx(49.98, abs=0.005)}
    assert found.intervals["a"][1] == math.inf


@pytest.mark.parametrize("power", [0.15, 0.97])
def test_a_formulas_refits_at_a_limit_open_the_same_ends_as_the_named_curves(power):
    recruits = 900 * STOCK**power * np.exp(0.3 * np.cos(2 * np.arange(8)))
    options = {"recruits": recruits, "spawners_per_recruit": 0.05, "bootstrap": 100, "seed": 1}
    found, named = one(formula="a*S/(1 + b*S)", **options), one(model="beverton-holt", **options)
    assert (named.boundary, bool(named.refits_at_limits)) == (None, True)
    for name in ("a", "b", "S_MSY", "replacement"):
        assert found.bootstrap_intervals[name] == pytest.approx(named.bootstrap_intervals[name], rel=1e-4, abs=0)


def test_constants_that_only_appear_together_count_once():
    found, named = one(formula="p*q^2*S/(half + S)"), one(model="beverton-holt")
    assert np.isnan([found.parameters["p"], found.parameters["q"]]).all()
    assert found.parameters["half"] == pytest.approx(named.derived["half_saturation"], rel=1e-5)
    assert found.derived == {"p*q^2": pytest.approx(named.derived["asymptote"], rel=1e-5)}
    assert (found.aicc, found.boundary) == (pytest.approx(named.aicc), None)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("2*S", "0 constants"),
        ("a*s/(1 + b*s)", "function of the stock S"),
        ("a*S*e^(-b*S)", "write exp"),
        ("a*S*expp(-b*S)", "Did you mean 'exp'"),
        ("-a*S", "taken to be positive"),
        ("a*S +", "cannot read"),
    ],
)
def test_a_bad_formula_is_refused(formula, message):
    with pytest.raises(InputError, match=message):
        one(formula=formula)


def test_a_mechanism_hides_what_no_data_determine_until_one_constant_is_known():
    model, named = load("ricker"), one(model="ricker")
    found = one(model=model)
    assert (found.rss, found.aicc, found.boundary) == (pytest.approx(named.rss), pytest.approx(named.aicc), None)
    assert np.isnan(list(found.parameters.values())).all()
    assert found.derived == {"fecundity*m1": pytest.approx(named.parameters["b"] / model.days, rel=1e-5)}
    assert (found.equivalent.name, found.equivalent.parameters) == ("ricker", pytest.approx(named.parameters, rel=1e-5))
    assert pickle.loads(pickle.dumps(found)).predict(50) == found.predict(50)
    known = one(model=model, fix={"fecundity": 100}, profile=True)
    assert known.parameters["m0"] == pytest.approx(math.log(100 / named.parameters["a"]) / model.days, rel=1e-5)
    low, high = one(model="ricker", profile=True).intervals["b"]
    assert known.intervals["m1"] == pytest.approx((low / 100 / model.days, high / 100 / model.days), rel=1e-4)


def test_randomly_merging_schools_are_deriso_and_schnutes_curve_in_any_units():
    model = load("powers-2004", {"mortality": "dN", "aggregation": "random"})
    stock, recruits = STOCK * 1e-3, RECRUITS * 1e6
    found, named = one(stock, recruits, model=model), one(stock, recruits, model="deriso-schnute")
    a, b, c = named.parameters.values()
    assert (found.rss, found.parameters["fecundity"]) == pytest.approx((named.rss, a), rel=1e-5)
    merging = b / (2 * model.until * a)
    assert found.derived == pytest.approx({"mu/k0": c * merging, "alpha/k0": merging}, rel=1e-4)


def test_the_preset_and_a_file_are_fitted_from_the_command_line(run, root):
    data, path = root / "examples" / "simulated-salmon.csv", root / "models" / "presets" / "ricker.toml"
    status, result, _ = run("fit", data, "--model", f"ricker,powers-2004,{path}", "--json")
    fits = {each["model"]: each for each in result["fits"]}
    assert status == 0
    assert fits[str(path)]["rss"] == pytest.approx(fits["ricker"]["rss"])
    assert fits["powers-2004"]["equivalent"]["name"] == "density-independent"
    assert "does not depend on alpha, k0" in fits["powers-2004"]["notes"][0]
    status, _, err = run("fit", data, "--model", "rice-1993")
    assert (status, "only a recruitment model" in err) == (2, True)
