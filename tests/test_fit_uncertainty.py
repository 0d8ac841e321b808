"""Intervals, bands and reference points against linear regression and closed forms."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats
from yearclass.fitting import fit
from yearclass.fitting.bootstrap import percentiles
from yearclass.models import InputError

GENERATOR = np.random.default_rng(1)
STOCK = np.exp(GENERATOR.uniform(math.log(10), math.log(200), 20))
HEAT = GENERATOR.normal(1000, 30, 20)
NOISE = np.exp(GENERATOR.normal(0, 0.25, 20))
DOME = 5 * STOCK * np.exp(-0.015 * STOCK) * NOISE
LEVELLING = 5 * STOCK / (1 + 0.03 * STOCK) * NOISE


def regression(design, response):
    """Coefficients, their covariance, the residual variance and Student's t."""
    coefficients, (rss,), *_ = np.linalg.lstsq(design, response)
    degrees = len(response) - len(coefficients)
    return coefficients, rss / degrees * np.linalg.inv(design.T @ design), rss / degrees, stats.t.ppf(0.975, degrees)


def test_rickers_intervals_with_a_covariate_are_those_of_a_linear_regression():
    recruits = DOME * np.exp(-0.01 * (HEAT - 1000))
    design = np.column_stack([np.ones(20), -STOCK, HEAT - HEAT.mean()])
    centre, covariance, _, student = regression(design, np.log(recruits / STOCK))
    errors = np.sqrt(np.diag(covariance))
    found = fit(STOCK, recruits, model="ricker", covariates={"heat": HEAT}, bootstrap=4000, seed=1).best
    for index, (name, scale) in enumerate([("a", np.log), ("b", np.array), ("beta.heat", np.array)]):
        expected = centre[index] + student * errors[index] * np.array([-1, 1])
        assert scale(found.parameters[name]) == pytest.approx(centre[index], rel=1e-6)
        assert scale(found.intervals[name]) == pytest.approx(expected, rel=1e-5)
        # A 2.5% point of 4,000 refits has a sampling error of 0.05 standard errors.
        assert scale(found.bootstrap_intervals[name]) == pytest.approx(expected, abs=0.2 * errors[index])


@pytest.mark.parametrize(("bootstrap", "tolerance"), [(0, 1e-5), (4000, 0.04)])
def test_rickers_bands_are_those_of_a_linear_regression(bootstrap, tolerance):
    centre, covariance, variance, student = regression(np.column_stack([np.ones(20), STOCK]), np.log(DOME / STOCK))
    stock = np.array([5.0, 60, 220])
    design = np.column_stack([np.ones(3), stock])
    bands = fit(STOCK, DOME, model="ricker", bootstrap=bootstrap, seed=1).best.bands(stock)
    for kind, added in (("confidence", 0), ("prediction", variance)):
        reach = student * np.sqrt(np.diag(design @ covariance @ design.T) + added)
        assert bands[f"{kind}_low"].to_numpy() == pytest.approx(stock * np.exp(design @ centre - reach), rel=tolerance)
        assert bands[f"{kind}_high"].to_numpy() == pytest.approx(stock * np.exp(design @ centre + reach), rel=tolerance)


@pytest.mark.parametrize("name", ["beverton-holt", "hockey-stick", "shepherd", "saila-lorda"])
def test_a_fit_with_a_parameter_fixed_at_an_end_of_its_interval_is_just_rejected(name):
    recruits = LEVELLING if name == "beverton-holt" else DOME
    found = fit(STOCK, recruits, model=name).best
    degrees = 20 - len(found.parameters)
    cutoff = found.rss * (1 + stats.f.ppf(0.95, 1, degrees) / degrees)
    ends = [(key, end) for key, both in found.intervals.items() for end in both if 0 < end < math.inf]
    assert len(ends) >= len(found.parameters)
    for key, end in ends:
        assert fit(STOCK, recruits, model=name, fix={key: end}, profile=False).best.rss == pytest.approx(
            cutoff, rel=1e-5
        )
    profile = found.profile("b")
    assert np.interp(found.intervals["b"][0], profile["value"], profile["drop"]) == pytest.approx(
        10 * math.log(cutoff / found.rss), rel=1e-4
    )


def test_refits_at_a_limit_are_kept_and_open_the_interval(shared):
    cod = shared / "data" / "stock-recruit" / "CodNorwegian.csv"
    found = fit(cod, model="beverton-holt", bootstrap=1000, seed=1).best
    assert found.refits_at_limits["constant"] == pytest.approx(400, abs=60)
    assert found.intervals["a"][1] == found.bootstrap_intervals["a"][1] == math.inf
    assert math.isfinite(found.bootstrap_intervals["asymptote"][1])


def test_an_undetermined_refit_widens_both_ends():
    assert percentiles(np.arange(1.0, 200)).tolist() == [5, 195]
    assert percentiles(np.append(np.arange(3.0, 200), [math.nan] * 2)).tolist() == [5, 197]


def test_a_reported_seed_repeats_the_run():
    first = fit(STOCK, LEVELLING, model="beverton-holt", bootstrap=50).to_dict()
    assert fit(STOCK, LEVELLING, model="beverton-holt", bootstrap=50, seed=first["seed"]).to_dict() == first


@pytest.mark.parametrize("errors", ["lognormal", "normal", "robust"])
def test_every_error_model_gives_intervals_around_its_estimates(errors):
    options = {"errors": errors, "ar1": True, "year": np.arange(20), "covariates": {"heat": HEAT}}
    found = fit(STOCK, LEVELLING, model="beverton-holt", bootstrap=99, seed=1, **options).best
    for name, value in found.parameters.items():
        assert found.intervals[name][0] < value < found.intervals[name][1]
        assert found.bootstrap_intervals[name][0] < value < found.bootstrap_intervals[name][1]
    band = found.bands(50).iloc[0]
    assert band.prediction_low < band.confidence_low < band.recruits < band.confidence_high < band.prediction_high


@pytest.mark.parametrize("errors", ["lognormal", "normal", "robust"])
def test_data_without_scatter_get_no_uncertainty_of_zero(errors):
    found = fit(STOCK, 5 * STOCK / (1 + 0.03 * STOCK), errors=errors, bootstrap=50, seed=1, profile=False).best
    assert (found.model, found.parameters) == ("beverton-holt", pytest.approx({"a": 5, "b": 0.03}))
    assert not found.bootstrap_intervals
    assert np.isnan([found.sigma, found.aicc]).all()
    with pytest.raises(InputError, match="meets every point"):
        found.bands(10)


def points(recruits, model, spawners, **options):
    return fit(STOCK, recruits, model=model, spawners_per_recruit=spawners, bootstrap=0, profile=False, **options).best


@pytest.mark.parametrize(("unit", "spawners"), [(1, 1), (1e6, 0.6e-6)])
def test_beverton_holts_reference_points(unit, spawners):
    found = points(LEVELLING * unit, "beverton-holt", spawners)
    slope, b = found.parameters["a"] * spawners, found.parameters["b"]
    best = (math.sqrt(slope) - 1) / b
    expected = {"S_MSY": best, "U_MSY": 1 - slope**-0.5, "S_gen": best / (slope - b * best)}
    expected |= {"replacement": (slope - 1) / b, "R0": (slope - 1) / b / spawners, "steepness": slope / (4 + slope)}
    assert found.reference_points == pytest.approx(expected, rel=1e-6)


def test_rickers_reference_points():
    found = points(DOME, "ricker", 1)
    a, b = found.parameters.values()
    rate = 1 - special.lambertw(math.e / a).real
    expected = {"S_MSY": rate / b, "U_MSY": rate, "S_gen": -special.lambertw(-rate / a).real / b}
    expected |= {"replacement": math.log(a) / b, "R0": math.log(a) / b, "steepness": 0.2 * a**0.8}
    assert found.reference_points == pytest.approx(expected, rel=1e-6)


def test_reference_points_at_a_corner_and_past_a_depensatory_threshold():
    found = points(LEVELLING, "hockey-stick", 1, fix={"a": 3, "b": 40}).reference_points
    assert [found[name] for name in ("S_MSY", "U_MSY", "S_gen", "replacement")] == pytest.approx(
        [40, 2 / 3, 40 / 3, 120]
    )
    found = points(LEVELLING, "depensatory", 1, fix={"a": 0.1, "b": 0.001, "c": 2}).reference_points
    best = optimize.brentq(lambda s: 0.2 * s / (1 + 0.001 * s**2) ** 2 - 1, 20, 80)
    assert (found["replacement"], found["S_MSY"]) == pytest.approx(((0.1 + math.sqrt(0.006)) / 0.002, best))


def test_a_stock_that_cannot_replace_itself_and_one_without_bounds():
    collapsed, endless = points(LEVELLING, "beverton-holt", 0.01), points(LEVELLING, "density-independent", 1)
    assert collapsed.reference_points["S_MSY"] == collapsed.reference_points["U_MSY"] == 0
    assert "no stock replaces itself" in collapsed.notes[-1]
    assert endless.reference_points["S_MSY"] == math.inf
    assert math.isnan(endless.reference_points["U_MSY"])


@pytest.mark.parametrize("model", ["beverton-holt", "ricker"])
def test_steepness_can_be_fixed(model):
    assert points(DOME, model, 0.7, fix={"steepness": 0.75}).reference_points["steepness"] == pytest.approx(0.75)


@pytest.mark.parametrize("fix", [{}, {"steepness": 1}])
def test_steepness_one_is_a_flat_curve_with_no_nan(fix):
    stock, recruits = [10, 20, 40, 80, 160], [52, 49, 51, 48, 50]
    found = fit(stock, recruits, model="beverton-holt", fix=fix, spawners_per_recruit=2, seed=1).best
    level = stats.gmean(recruits)
    assert found.predict([1e-6, 1, 1e6]) == pytest.approx([level] * 3)
    expected = {"S_MSY": 0, "U_MSY": 1, "S_gen": 0, "replacement": 2 * level, "R0": level, "steepness": 1}
    assert found.reference_points == pytest.approx(expected)
    assert np.isfinite(found.bands([1, 100]).to_numpy()).all()


def test_a_bounded_scale_is_not_called_open_because_its_units_are_extreme():
    stock, recruits = STOCK**0.3 * 1e90, STOCK**0.7 * NOISE**3
    centre, covariance, _, student = regression(np.column_stack([np.ones(20), np.log(STOCK) * 0.3]), np.log(recruits))
    contrast = np.array([1, -math.log(1e90)])
    highest = contrast @ centre + student * math.sqrt(contrast @ covariance @ contrast)
    assert math.log(fit(stock, recruits, model="cushing").best.intervals["a"][1]) == pytest.approx(highest, rel=1e-4)
