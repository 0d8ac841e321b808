"""Solutions of Powers' (2004) model, against values found apart from the package."""

from math import exp, inf, lgamma, log

import mpmath
import numpy as np
import pytest
import sympy
from yearclass.analytic import derive, solve
from yearclass.analytic.mechanisms import mechanism
from yearclass.models import AccuracyWarning, InputError, load

PREFERENTIAL, RANDOM = "preferential", "random"
# From schools of 500 and S = 10^6: mortality, aggregation, alpha, t, R, N. N² stands for N(N − 1) in these values.
FROM_500 = [
    ("di", PREFERENTIAL, 1e-9, 0.1, 818730.7531, 1835.16002),
    ("di", RANDOM, 1e-3, 0.1, 818730.7531, 1428.57143),
    ("dN", PREFERENTIAL, 1.5e-6, 1e-4, 686286.1523, 1790.66553),
    ("dN", RANDOM, 1, 1e-4, 714285.7143, 1428.57143),
    ("dR", PREFERENTIAL, 5e-4, 3e-7, 625000.0, 1812.5),
    ("dR", RANDOM, 300, 3e-7, 625000.0, 1470.58824),
    ("dk", PREFERENTIAL, 2e-7, 4e-4, 707616.3875, 1886.40039),
    ("dk", RANDOM, 0.2, 4e-4, 683060.1093, 1515.15152),
    ("N", PREFERENTIAL, 1e-12, 50, 804373.4523, 1918.40959),
    ("N", RANDOM, 2e-6, 50, 831763.8817, 1428.57143),
]
# From 200,000 single fish: mortality, alpha, t, then (R, N) for preferential and for random merging.
FROM_SINGLES = [
    ("di", 5e-6, 0.2, (134064.0, 95400.8), (134064.0, 105718.0)),
    ("di", 5e-6, 0.8, (40379.3, 16224.1), (40379.3, 30520.2)),
    ("dN", 0.3, 5e-6, (74396.5, 55499.3), (72585.9, 59606.2)),
    ("dR", 0.3, 5e-6, (66666.7, 51288.1), (66666.7, 55555.6)),
    ("dk", 5e-6, 0.2, (124081.4, 90365.0), (126290.6, 100824.3)),
    ("N", 5e-6, 0.2, (144135.2, 93848.0), (142064.8, 106336.4)),
]


def schools(mortality, aggregation, alpha, until, **others):
    keys = {"mortality": mortality, "aggregation": aggregation, "alpha": alpha, "until": until, "start": 500}
    return load("powers-2004", keys | others)


def ends(solution):
    return solution.fish[-1], solution.schools[-1]


@pytest.mark.parametrize("row", FROM_500, ids=lambda row: f"{row[0]} {row[1]}")
def test_ten_closed_forms(row):
    model, expected = schools(*row[:4]), row[4:]
    solution = solve(model)
    assert solution.method == "closed-form"
    assert ends(solution) == pytest.approx(expected, rel=1e-8 if model.preferential else 1e-3)
    assert ends(solve(model, method="mean-field")) == pytest.approx(ends(solution), rel=1e-8)
    curve = mechanism(model)
    assert np.exp(curve.log_recruits(np.array([1e6]), curve.constants)) == pytest.approx(expected[0], rel=1e-8)

    derivation = derive(model)
    assert len(derivation.residuals) >= 2
    point = {"S": 10**6, "N_0": 2000, "mu": 1, "alpha": sympy.Float(model.alpha, 30)}
    if "time" in derivation.expressions:
        assert float(derivation.expressions["time"].subs(point).subs("R", expected[0])) == pytest.approx(model.until)
    else:
        found = [float(derivation.expressions[key].subs(point).subs("t", model.until)) for key in ("fish", "schools")]
        assert found == pytest.approx(ends(solution), rel=1e-9)


@pytest.mark.parametrize(("mortality", "alpha", "until", "preferential", "random"), FROM_SINGLES)
def test_from_single_fish(mortality, alpha, until, preferential, random):
    for aggregation, expected in ((PREFERENTIAL, preferential), (RANDOM, random)):
        model = schools(mortality, aggregation, alpha, until, stock=200_000, start="disaggregated")
        solution = solve(model)
        assert solution.method == ("closed-form" if aggregation == RANDOM and mortality != "N" else "coagulation")
        assert ends(solution) == pytest.approx(expected, rel=1e-4)
        if solution.method == "closed-form":
            numerical = solve(model, method="coagulation")
            assert solution.size_distribution[-1, :6] == pytest.approx(numerical.size_distribution[-1, :6], rel=1e-3)


@pytest.mark.parametrize("row", FROM_500, ids=lambda row: f"{row[0]} {row[1]}")
@pytest.mark.parametrize("vanishing", ["alpha", "mu"])
def test_limits_lose_no_digits(row, vanishing):
    """With no merging N stays at N0, and with no deaths R stays at S; the other follows by hand."""
    mortality, aggregation, alpha, t = row[:4]
    declines = {"di": 1e6 * exp(-2 * t), "dN": 1e6 * exp(-4000 * t), "dR": 1e6 / (1 + 2e6 * t)}
    declines |= {"dk": 1e6 / (1 + 1000 * t), "N": 1e6 - 4000 * t}
    merged = 2000 - 2e12 * alpha * t if aggregation == PREFERENTIAL else 1 / (1 - 0.9995 * exp(-2 * alpha * t))
    expected = (declines[mortality], 2000) if vanishing == "alpha" else (1e6, merged)
    for scale in (0, 1e-15):
        small = {"alpha": alpha * scale} if vanishing == "alpha" else {"mu": scale}
        model = load(schools(*row[:4]), small)
        assert ends(solve(model, times=[t], method="closed-form")) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("nudge", [-1e-14, 0, 1e-14])
def test_the_limit_of_c_at_zero(nudge):
    solution = solve(schools("dN", PREFERENTIAL, 4e-6 * (1 + nudge), 5e-5), times=[5e-5])
    assert ends(solution) == pytest.approx((1e6 / 1.2, 2000 / 1.2), rel=1e-12)
    # For mortality N and c = 0, N = √(2ρ/3) R^(3/2), so that 1/√R grows linearly.
    solution = solve(schools("N", PREFERENTIAL, 6e-12 * (1 + nudge), 25), times=[25])
    assert solution.fish[-1] == pytest.approx(1e6 / 1.05**2, rel=1e-11)


@pytest.mark.parametrize(("mortality", "alpha", "until"), [("dN", 2e-5, 2e-5), ("N", 3e-11, 10)])
def test_the_branches_with_negative_c(mortality, alpha, until):
    def slope(_, state):
        fish, count = state
        return [-2 * count * (fish if mortality == "dN" else 1) * until, -2 * alpha * fish**2 * until]

    expected = [float(value) for value in mpmath.odefun(slope, 0, [1e6, 2000])(1)]
    curve = mechanism(schools(mortality, PREFERENTIAL, alpha, until))
    assert np.exp(curve.log_recruits(np.array([1e6]), {})) == pytest.approx(expected[0], rel=1e-8)
    assert np.isnan(curve.log_recruits(np.array([1e9]), {}))  # the schools run out
    assert ends(solve(schools(mortality, PREFERENTIAL, alpha, until), method="closed-form")) == pytest.approx(
        expected, rel=1e-10
    )


def test_giant_school():
    assert solve(load("powers-2004"), times=[0.4]).giant_time == pytest.approx(0.422445, abs=1e-6)
    # With no deaths, sizes follow Borel's law on both sides of the giant school, which forms at τ = 4αSt = 1.
    solution = solve(load("powers-2004", {"mu": 0, "until": 0.5}), times=[0.125])
    assert solution.giant_time == pytest.approx(0.25)
    for counts, tau in zip(solution.size_distribution, (0.5, 2), strict=True):
        borel = [1e6 * exp((k - 1) * log(k * tau) - k * tau - log(k) - lgamma(k + 1)) for k in range(1, 21)]
        assert counts[:20] == pytest.approx(borel, rel=1e-5)
    giant = 1e6 * float(mpmath.findroot(lambda share: 1 - share - mpmath.exp(-2 * share), 0.8))
    assert solution.largest_school[-1] == pytest.approx(giant, rel=1e-6)


def test_truncation_error_is_reported_at_the_giant_school():
    solution = solve(load("powers-2004", {"mu": 0, "until": 0.2501}), times=[0.2501])
    giant = 1e6 * float(mpmath.findroot(lambda share: -mpmath.log1p(-share) / share - 1.0004, 0.001))
    assert 1000 < abs(solution.largest_school[-1] - giant) < 1.1 * solution.numerical_error.largest_school[-1]


@pytest.mark.parametrize("mortality", ["di", "dN", "dR", "dk", "N"])
def test_a_closed_form_outside_its_domain_warns_and_is_never_negative(mortality):
    model = schools(mortality, PREFERENTIAL, 1, 1e-8, mu=1e-9)
    with pytest.warns(AccuracyWarning, match=r"stops holding at t = 5e-10, when a giant school forms"):
        solution = solve(model, method="closed-form")
    assert solution.schools.min() >= 0
    assert solution.valid_until == pytest.approx(1 / (4 * 500 * 1e6), rel=1e-5)


def test_single_fish_end_the_closed_form():
    model = schools("di", RANDOM, 0, 1, start=10)
    with pytest.warns(AccuracyWarning, match="single fish appear"):
        end = solve(model, method="closed-form").valid_until
    alive = exp(-2 * end)
    assert (1 - alive) ** 10 + 10 * alive * (1 - alive) ** 9 == pytest.approx(1e-4, rel=1e-4)
    best = solve(model)
    assert (best.method, best.valid_until) == ("coagulation", inf)
    assert best.schools[-1] == pytest.approx(1e5 * (1 - (1 - exp(-2)) ** 10), rel=1e-7)


def test_equation_10():
    """With no deaths, Eq. 10 makes P1 = N/S, where the truth is e^−τ/(1 − τ/2)."""
    solution = solve(load("powers-2004", {"mu": 0, "until": 0.2}), method="eq-10")
    assert solution.single_share[-1] == pytest.approx(0.6, rel=1e-5)


def test_general_exponents_contain_the_named_mortalities():
    general = schools("general", PREFERENTIAL, 2e-7, 4e-4, exponents={"schools": 1, "size": 2})
    assert ends(solve(general)) == pytest.approx(FROM_500[6][4:], rel=1e-8)


@pytest.mark.parametrize(
    ("row", "name"),
    [
        (0, "density-independent"),
        (2, "Ricker-like"),
        (3, "Deriso-Schnute"),
        (4, "Beverton-Holt"),
        (7, "Beverton-Holt"),
        (9, "no common name"),
    ],
)
def test_the_curve_that_follows_is_recognised(row, name):
    assert name in derive(schools(*FROM_500[row][:4])).steps[-1].note


def test_the_aggregated_start_is_table_2():
    model = load("powers-2004", {"start": "aggregated"})
    table = dict(zip(model.sizes, model.counts, strict=True))
    assert (model.first_schools, table[252], table[596], table[828], table[979]) == (1882, 348, 1, 57, 6)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"start": [[500, 3]]}, "sums to 1,500 fish, but stock is 1,000,000"),
        ({"start": 300}, r"start = \[\[300, 3333\], \[100, 1\]\]"),
        ({"start": 500, "stock": 100}, "too small"),
        ({"start": "aggregated", "stock": 100}, "too small"),
        ({"start": [500, 2000]}, "pairs"),
        ({"alpha": -1}, "alpha must be at least 0"),
        ({"stock": 1e12}, "at most 1,000,000,000"),
        ({"mortality": "general"}, "give both"),
        ({"alfa": 1}, "Did you mean 'alpha'"),
    ],
)
def test_bad_input(overrides, message):
    with pytest.raises(InputError, match=message):
        load("powers-2004", overrides)
