"""Estimates against reference fits, brute-force searches and likelihoods written out from their definitions."""

import csv
import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from yearclass.fitting import fit
from yearclass.models import InputError

STOCK = np.array([10.0, 20, 40, 80, 160])
RECRUITS = np.array([18.0, 30, 41, 55, 60])
FLAT = [52, 49, 51, 48, 50]

SHAPES = {
    "density-independent": lambda s, b, c: s,
    "constant": lambda s, b, c: 1 + 0 * s,
    "beverton-holt": lambda s, b, c: s / (1 + b * s),
    "ricker": lambda s, b, c: s * np.exp(-b * s),
    "shepherd": lambda s, b, c: s / (1 + (b * s) ** c),
    "cushing": lambda s, b, c: s**c,
    "deriso-schnute": lambda s, b, c: s * np.exp(-c * np.log1p(b * s)),
    "saila-lorda": lambda s, b, c: s**c * np.exp(-b * s),
    "depensatory": lambda s, b, c: s**c / (1 + b * s**c),
    "hockey-stick": lambda s, b, c: np.minimum(s, b),
    "smooth-hockey-stick": lambda s, b, c: (s + np.sqrt(b**2 + c**2 / 4) - np.sqrt((s - b) ** 2 + c**2 / 4)) / 2,
    "schooling": lambda s, b, c: s / (np.cosh(b * s) + c * np.sinh(b * s)),
}
LIMITS = {
    "constant": lambda s, k: k + 0 * s,
    "power": lambda s, k, c: k * s ** (1 - c),
    "exponential": lambda s, a, b: a * np.exp(-b * s),
    "sinh": lambda s, k, b: k * s / np.sinh(b * s),
    "hyperbola": lambda s, a, c: a * SHAPES["smooth-hockey-stick"](s, 0, c),
}


def one(stock, recruits, model="beverton-holt", **options):
    return fit(stock, recruits, model=model, **{"profile": False, **options}).best


def series(seed, rows=25, sigma=0.4):
    generator = np.random.default_rng(seed)
    stock = np.exp(generator.uniform(math.log(10), math.log(200), rows))
    return stock, 4 * stock / (1 + 0.03 * stock) * np.exp(generator.normal(0, sigma, rows))


def test_all_reference_fits_are_reached_with_their_boundaries(shared):
    folder = shared / "data" / "stock-recruit"
    with (folder / "reference-fits.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 72
    for row in rows:
        columns = {"stock": row["stock_column"], "recruits": row["recruits_column"]}
        found = fit(folder / row["file"], model=row["model"], profile=False, **columns)
        assert (found.n, found.best.boundary or "") == (int(row["n"]), row["boundary"]), row
        assert found.best.rss == pytest.approx(float(row["rss"]), rel=2e-9), row
        for name in "abc":
            if row[name]:
                assert found.best.parameters[name] == pytest.approx(float(row[name]), rel=1e-3), row


@np.errstate(all="ignore")
def brute_force(name, stock, recruits):
    """The least rss on a dense grid in log b and log c, polished by a simplex."""
    stock = stock / np.median(stock)

    def rss(log_b, log_c):
        b, c = np.exp(log_b)[..., None], np.exp(log_c)[..., None]
        gaps = np.log(recruits / SHAPES[name](stock, b, c + (name == "schooling")))
        gaps -= gaps.sum(-1, keepdims=True) / len(stock)
        return np.fmin((gaps * gaps).sum(-1), np.inf)

    def clipped(point):
        return float(rss(min(max(point[0], -12), 12), min(max(point[1], -12), 5)))

    log_b = np.union1d(np.linspace(-9, 9, 361), np.log(stock))
    log_c = np.linspace(-5, 4, 46)
    losses = np.broadcast_to(rss(log_b, log_c[:, None]), (len(log_c), len(log_b)))
    row, column = np.unravel_index(losses.argmin(), losses.shape)
    start = [log_b[column], log_c[row]]
    options = {"xatol": 1e-6, "fatol": 1e-10, "maxfev": 300}
    return optimize.minimize(clipped, start, method="Nelder-Mead", options=options).fun


def written_out(found, stock):
    """The curve, from nothing but the numbers that are reported."""
    name, values = (found.boundary, found.equivalent.parameters) if found.boundary else (found.model, found.parameters)
    if name == "step" and "s" in values:
        return values["k"] / np.where(stock == stock.min(), 1 + values["d"], 1)
    if name == "step":
        return values["a"] * stock / np.where(stock == stock.max(), 1 + values["d"], 1)
    if found.boundary in LIMITS:
        return LIMITS[name](stock, **values)
    return values["a"] * SHAPES[name](stock, values.get("b"), values.get("c"))


@pytest.mark.parametrize("name", SHAPES)
def test_no_brute_force_search_beats_a_fit_to_resampled_and_rescaled_data(name):
    generator = np.random.default_rng(1)
    for seed in range(8):
        stock, recruits = series(seed, rows=14, sigma=0.6)
        rows = generator.integers(14, size=14)
        stock, recruits = stock[rows] / 50, recruits[rows] * stock[rows] ** generator.choice([-0.7, 0, 0, 0.6])
        found = one(stock, recruits, name)
        assert found.rss <= brute_force(name, stock, recruits) * (1 + 1e-7)
        assert np.sum(np.log(recruits / written_out(found, stock)) ** 2) == pytest.approx(found.rss, rel=1e-7)
        rescaled = one(stock * 10.0 ** generator.integers(-9, 10), recruits * 10.0 ** generator.integers(-9, 10), name)
        assert (rescaled.rss, rescaled.boundary) == (pytest.approx(found.rss, rel=1e-7), found.boundary)


@pytest.mark.parametrize(
    ("stock", "recruits", "a", "b"),
    [
        (STOCK, RECRUITS, 2.4436, 0.033502),
        (STOCK * 1e6, RECRUITS * 1e9, 2443.6, 3.3502e-8),
    ],
)
def test_the_small_series_in_any_units(stock, recruits, a, b):
    found = one(stock, recruits)
    assert found.parameters == pytest.approx({"a": a, "b": b}, rel=3e-5)
    assert found.rss == pytest.approx(one(STOCK, RECRUITS).rss, rel=1e-10)
    assert found.derived == pytest.approx({"asymptote": a / b, "half_saturation": 1 / b}, rel=1e-4)


def test_a_series_whose_linearised_fit_is_negative():
    assert one(STOCK, [8, 40, 55, 70, 66]).parameters == pytest.approx({"a": 1.589, "b": 0.01256}, rel=4e-4)


def test_a_flat_series_names_its_limit_and_leaves_the_intervals_open():
    found = one(STOCK, FLAT, profile=True)
    assert found.boundary == "constant"
    assert found.equivalent.parameters["k"] == pytest.approx(49.98, abs=0.005)
    assert found.parameters == {"a": math.inf, "b": math.inf}
    assert all(0 < low < high == math.inf for low, high in found.intervals.values())
    assert "cannot determine the slope" in found.notes[0]


def test_a_fixed_parameter_has_no_interval_and_does_not_count():
    found = one(STOCK, RECRUITS, "hockey-stick", fix={"b": 40}, profile=True, bootstrap=100, seed=1)
    assert found.parameters == {"a": pytest.approx(1.4168, abs=5e-5), "b": 40}
    assert list(found.intervals) == ["a"]
    assert "b" not in found.bootstrap_intervals
    assert found.aicc == pytest.approx(5 * (math.log(2 * math.pi * found.rss / 5) + 1) + 2 * 2 + 2 * 2 * 3 / 2)


def test_fixing_keeps_only_the_limits_that_can_still_be_reached():
    assert one(STOCK, FLAT, fix={"a": 20}).boundary is None
    assert one(STOCK, STOCK**1.2, fix={"a": 1}).boundary == "density-independent"
    assert one(STOCK, RECRUITS, "shepherd", fix={"c": 1}).rss == pytest.approx(one(STOCK, RECRUITS).rss)
    assert one(STOCK, RECRUITS, "schooling", fix={"c": 1}).rss == pytest.approx(one(STOCK, RECRUITS, "ricker").rss)


@pytest.mark.parametrize(
    ("name", "recruits", "limit"),
    [
        ("shepherd", STOCK**1.2, "density-independent"),
        ("deriso-schnute", STOCK**1.2, "density-independent"),
        ("depensatory", FLAT, "constant"),
    ],
)
def test_with_a_fixed_too_high_the_exponent_runs_to_zero(name, recruits, limit):
    found = one(STOCK, recruits, name, fix={"a": 1000})
    assert (found.boundary, found.parameters["c"]) == (limit, 0)
    assert found.rss == pytest.approx(one(STOCK, recruits, limit).rss)


def test_a_limit_that_is_not_listed_prints_no_arbitrary_number():
    found = one(STOCK, STOCK**1.2, "shepherd", fix={"b": 0.03})
    assert found.boundary == "density-independent"
    assert math.isnan(found.parameters["c"])


def test_a_number_too_small_to_write_is_not_printed_as_zero():
    stock = np.linspace(0.8, 1.2, 12)
    recruits = stock**40 / (1 + stock**40) * np.exp(0.01 * np.cos(np.arange(12)))
    found = one(stock * 1e12, recruits, "depensatory")
    assert math.isnan(found.parameters["b"])
    assert found.derived == pytest.approx({"asymptote": 1, "half_saturation": 1e12}, rel=0.02)
    assert "rescale" in found.notes[0]


def test_rows_beyond_the_scanned_ones_count():
    stock, recruits = series(1, rows=3000)
    slope, intercept = np.polyfit(stock, np.log(recruits / stock), 1)
    assert one(stock, recruits, "ricker").parameters == pytest.approx({"a": math.exp(intercept), "b": -slope})


@pytest.mark.parametrize("fix", [{}, {"a": 2.0}])
@pytest.mark.parametrize("seed", range(3))
def test_the_corner_of_a_long_hockey_stick_is_the_best_of_all(seed, fix):
    stock, recruits = series(seed, rows=400, sigma=1)
    corners = np.union1d(stock, np.geomspace(10, 200, 1000))
    gaps = np.log(recruits / np.minimum(stock, corners[:, None]))
    gaps -= math.log(fix["a"]) if fix else gaps.mean(1, keepdims=True)
    assert one(stock, recruits, "hockey-stick", fix=fix).rss <= (gaps**2).sum(1).min() * (1 + 1e-12)


def test_a_held_slope_may_put_the_corner_below_every_stock():
    stock = np.geomspace(1, 1.2, 100)
    found = one(stock, np.where(stock < 1.01, 1e-9, 2.0), "hockey-stick", fix={"a": 1})
    assert found.parameters["b"] == pytest.approx(2 * 5e-10**0.06)  # the geometric mean of the recruits


def test_a_limit_is_not_beaten_by_rounding_in_data_that_hardly_scatter():
    for seed in range(20):
        stock = series(seed)[0]
        recruits = stock * np.exp(1e-7 * np.log(stock / 40) ** 2)  # bent the way that the curve cannot follow
        assert one(stock, recruits, "depensatory").boundary == "cushing"


def test_a_steep_flat_end_does_not_beat_the_constant_by_rounding():
    found = one(STOCK, 1e8 * np.exp(1e-5 * np.array([2, 1, 0, -1, -3])), "depensatory")
    assert (found.boundary, found.parameters["a"]) == ("constant", math.inf)


def test_normal_errors_are_least_squares_on_the_recruits():
    stock, recruits = series(2)
    (a, b), _ = optimize.curve_fit(
        lambda s, a, b: a * s / (1 + b * s), stock, recruits, (4, 0.03), xtol=1e-14, ftol=1e-14
    )
    found, residuals = one(stock, recruits, errors="normal"), recruits - a * stock / (1 + b * stock)
    assert found.parameters == pytest.approx({"a": a, "b": b}, rel=1e-5)
    assert (found.rss, found.mean_factor) == (pytest.approx(residuals @ residuals), 1)
    log_likelihood = stats.norm.logpdf(residuals, scale=np.sqrt(np.mean(residuals**2))).sum() + np.log(recruits).sum()
    assert found.aicc == pytest.approx(-2 * log_likelihood + 6 + 24 / 21)


def maximised(log_likelihood, start):
    options = {"xatol": 1e-8, "fatol": 1e-11, "maxfev": 5000}
    return optimize.minimize(lambda point: -log_likelihood(*point), start, method="Nelder-Mead", options=options)


def test_robust_errors_are_students_and_resist_an_outlier():
    stock, recruits = series(3, sigma=0.1)
    recruits[stock.argmin()] /= 100

    def log_likelihood(log_a, log_b, log_scale):
        residuals = np.log(recruits * (1 + np.exp(log_b) * stock) / stock) - log_a
        return np.sum(np.log(3 / 8) - 2.5 * np.log1p((residuals / np.exp(log_scale)) ** 2 / 4) - log_scale)

    expected, found = maximised(log_likelihood, [1.4, -3.5, -2]), one(stock, recruits, errors="robust")
    assert list(found.parameters.values()) == pytest.approx(np.exp(expected.x[:2]), rel=1e-5)
    assert found.aicc == pytest.approx(2 * expected.fun + 6 + 24 / 21)
    assert abs(found.parameters["a"] - 4) < abs(one(stock, recruits).parameters["a"] - 4) / 3


def test_ar1_errors_respect_the_gaps_between_years():
    stock, recruits = series(4, sigma=0.2)
    years = np.delete(np.arange(30), [3, 4, 11, 20, 21])
    recruits *= np.exp(0.5 * np.sin(years / 2))

    def log_likelihood(log_a, log_b, tanh_rho, log_sigma):
        residuals = np.log(recruits * (1 + np.exp(log_b) * stock) / stock) - log_a
        covariance = np.exp(2 * log_sigma) * np.tanh(tanh_rho) ** np.abs(years[:, None] - years)
        return stats.multivariate_normal.logpdf(residuals, cov=covariance)

    expected, found = maximised(log_likelihood, [1.4, -3.5, 0.5, -1]), one(stock, recruits, year=years, ar1=True)
    assert list(found.parameters.values()) == pytest.approx([*np.exp(expected.x[:2]), np.tanh(expected.x[2])], rel=1e-5)
    assert found.aicc == pytest.approx(2 * expected.fun + 8 + 40 / 20)
    assert "--ar1" in one(stock, recruits, year=years).notes[-1]


def test_lagged_pairs_are_made_by_year():
    years = np.random.default_rng(1).permutation([year for year in range(2000, 2010) if year != 2004])
    table = pd.DataFrame({"year": years, "stock": years - 1990.0, "recruits": np.sqrt(years - 1999.0)})
    found = fit(table, lag=3, model="beverton-holt")
    assert found.years.tolist() == [2000, 2002, 2003, 2005, 2006]
    assert found.best.rss == one(found.years - 1990, np.sqrt(found.years + 3 - 1999)).rss


def test_curves_are_ranked_and_weighted_by_aicc():
    found = fit(*series(5), profile=False)
    scores = np.array([each.aicc for each in found])
    assert scores.tolist() == sorted(scores)
    assert [each.weight for each in found] == pytest.approx(np.exp(-scores / 2) / np.exp(-scores / 2).sum())
    assert found["ricker"].mean_factor == pytest.approx(math.exp(found["ricker"].rss / 23 / 2))


@pytest.mark.parametrize("name", ["ricker", "shepherd", "deriso-schnute", "saila-lorda"])
def test_the_peak_is_the_top_of_the_curve(name):
    stock = np.geomspace(5, 300, 15)
    found = one(stock, 3 * stock * (1 + 0.01 * stock) ** -3 * np.exp(0.02 * np.cos(stock)), name)
    top = optimize.minimize_scalar(lambda s: -written_out(found, s), bounds=(5, 300))
    assert found.derived == pytest.approx({"peak_stock": top.x, "peak_recruits": -top.fun}, rel=1e-5)


def test_forecasts_use_only_earlier_years():
    stock, recruits = series(6, rows=14)
    log_ratio, errors = np.log(recruits / stock), []
    for row in range(7, 14):
        errors.append(log_ratio[row] - np.polyval(np.polyfit(stock[:row], log_ratio[:row], 1), stock[row]))
    found = one(stock, recruits, "ricker", year=np.arange(14), forecast=True)
    assert found.forecast_error == pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_a_short_series_goes_without_the_usual_curves_that_it_cannot_carry():
    found = fit(STOCK[:3], RECRUITS[:3], profile=False)
    assert "shepherd" not in [each.model for each in found]
    assert "too few rows for shepherd" in found.notes[0]
    assert all(math.isnan(each.weight) for each in found)


@pytest.mark.parametrize(
    ("stock", "options", "message"),
    [
        ([40] * 5, {}, "all stock values are equal"),
        ([40] * 5, {"model": "ricker"}, "all stock values are equal"),
        ([40] * 5, {"formula": "a*S/(1 + b*S)"}, "all stock values are equal"),
        ([10, 10, 20, 20, 20], {"model": "shepherd"}, "2 different stock values"),
        (STOCK[:2], {}, "too few rows"),
        (STOCK[:3], {"model": "shepherd"}, "too few rows"),
        (STOCK, {"model": "riker"}, "Did you mean 'ricker'"),
        (STOCK, {"fix": {"b": 1}}, "name the curve"),
        (STOCK, {"model": "ricker", "fix": {"c": 1}}, "unknown parameter"),
        (STOCK, {"model": "ricker", "fix": {"b": -1}}, "at least 0"),
        (STOCK, {"model": "ricker", "fix": {"a": 0}}, "check the fixed values"),
        (STOCK, {"model": "ricker", "fix": {"steepness": 0.8}}, "--spawners-per-recruit"),
        (STOCK, {"ar1": True}, "needs years"),
        (STOCK, {"ar1": True, "year": range(5), "fix": {"rho": 1}}, "between -1 and 1"),
        (STOCK, {"forecast": True, "year": range(5)}, "at least 8 rows"),
        (STOCK, {"covariates": {"heat": [3] * 5}}, "same in every row"),
        (STOCK, {"covariates": {"x": STOCK, "y": 2 * STOCK + 1}}, "linear function"),
        (STOCK, {"covariates": {"eggs": 3 * STOCK}}, "repeats the stock"),
        (STOCK, {"bootstrap": 10}, "at least 39"),
        (STOCK, {"errors": "poisson"}, "unknown errors"),
        (STOCK, {"spawners_per_recruit": 0}, "above 0"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(stock, options, message):
    with pytest.raises(InputError, match=message):
        fit(stock, RECRUITS[: len(stock)], **options)
