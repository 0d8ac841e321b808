"""Rice et al. (1993), against values found apart from the package."""

import mpmath
import numpy as np
import pytest
import sympy
from yearclass.analytic import derive, solve
from yearclass.models import load

# (sd, mean): percent alive on day 60 when growing first, when dying first, and on the continuous clock.
EXACT = {
    (0.04, 0.2): (0.402428, 0.353198, 0.497722),
    (0.04, 0.4): (3.014777, 2.555629, 3.245705),
    (0.04, 0.6): (9.469353, 7.963733, 9.659757),
    (0.08, 0.2): (0.533882, 0.463580, 0.632889),
    (0.08, 0.4): (3.272884, 2.769544, 3.492300),
    (0.08, 0.6): (9.546150, 8.029073, 9.720331),
    (0.16, 0.2): (1.064311, 0.907455, 1.170272),
    (0.16, 0.4): (4.096539, 3.457853, 4.277265),
    (0.16, 0.6): (9.907549, 8.336224, 10.027050),
}
CLOCKS = [{}, {"order": "die-first"}, {"clock": "continuous"}]
SAFE_SIZE = 13.5 / 0.33


def path_survival(v, days, theta, d_n, clock):
    if clock.get("clock") != "continuous":
        sizes = 12 + float(v) * (np.arange(days) + ("order" not in clock))
        return np.prod(1 - theta * np.maximum(13.5 / sizes - 0.33, 0) - d_n)
    if v == 0:
        return mpmath.exp(-(theta * (13.5 / 12 - 0.33) + d_n) * days)
    exposed = min(days, (SAFE_SIZE - 12) / v)
    return mpmath.exp(-13.5 * theta / v * mpmath.log1p(v * exposed / 12) + 0.33 * theta * exposed - d_n * days)


def moment(power, mean, sd, days, *rest):
    kinks = sorted({0, 0.2, 0.4, 1, *((SAFE_SIZE - 12) / day for day in range(29, days + 1))})
    inside = mpmath.quad(
        lambda v: v**power * mpmath.npdf(v, mean, sd) * path_survival(v, days, *rest), kinks, method="gauss-legendre"
    )
    low, high = mpmath.ncdf(0, mean, sd) * (power == 0), mpmath.ncdf(-1, -mean, sd)
    return float(inside + low * path_survival(0, days, *rest) + high * path_survival(1, days, *rest))


@pytest.mark.parametrize(("sd", "mean"), EXACT)
def test_table_1(sd, mean):
    found = [solve(load("rice-1993", {"v.sd": sd, "v.mean": mean, **clock}), times=[60]) for clock in CLOCKS]
    assert [100 * solution.survival[-1] for solution in found] == pytest.approx(EXACT[sd, mean], abs=5.1e-7)
    assert [solution.method for solution in found] == ["daily-product", "daily-product", "closed-form"]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("mean", "sd", "theta", "d_n"), [(0.6, 0.16, 0.7, 0), (0.05, 0.5, 0.13, 0.02), (0.3, 0.1, 0, 0)]
)
def test_other_parameters_through_time(clock, mean, sd, theta, d_n):
    solution = solve(load("rice-1993", {"v.mean": mean, "v.sd": sd, "theta": theta, "d_n": d_n, **clock}))
    for day in (7, 45):
        alive, first, second = (moment(power, mean, sd, day, theta, d_n, clock) for power in range(3))
        rate = first / alive
        expected = [alive, 12 + day * rate, day * np.sqrt(second / alive - rate**2), rate]
        assert [series[day] for series in solution.columns().values()] == pytest.approx(expected, rel=1e-9)
        assert abs(solution.survival[day] - alive) <= solution.numerical_error.survival[day]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("v", [0, 1e-11, 1])
def test_one_growth_rate(clock, v):
    solution = solve(load("rice-1993", {"v": v, **clock}))
    assert solution.survival[-1] == pytest.approx(float(path_survival(v, 60, 0.2, 0, clock)), rel=1e-10)
    assert solution.point_masses() == [pytest.approx((12 + 60 * v, solution.survival[-1]))]


@pytest.mark.parametrize("clock", CLOCKS)
def test_density_point_masses_and_histogram(clock):
    solution = solve(load("rice-1993", {"v.sd": 0.3, **clock}))
    sizes = np.array([12.01, 30, 41.5, 56.99])
    density = [mpmath.npdf(v, 0.4, 0.3) * path_survival(v, 45, 0.2, 0, clock) / 45 for v in (sizes - 12) / 45]
    assert solution.density(sizes, 45) == pytest.approx(np.array(density, dtype=float), rel=1e-8)
    assert list(solution.density([11, 58], 45)) == [0, 0]
    low, high = (float(mpmath.ncdf(z) * path_survival(v, 45, 0.2, 0, clock)) for z, v in [(-4 / 3, 0), (-2, 1)])
    assert solution.point_masses(45) == [pytest.approx((12, low), rel=1e-9), pytest.approx((57, high), rel=1e-9)]
    histogram = solution.size_distribution
    rates = (histogram.edges[20:22] - 12) / 60
    share = mpmath.quad(lambda v: mpmath.npdf(v, 0.4, 0.3) * path_survival(v, 60, 0.2, 0, clock), rates)
    assert histogram.shares[20] == pytest.approx(float(share) / solution.survival[-1], rel=1e-6)
    assert histogram.shares.sum() == pytest.approx(1, abs=1e-8)


def test_derivation_is_the_corrected_appendix():
    derivation = derive(load("rice-1993"))
    point = {sympy.Symbol(name): value for name, value in {"s_0": 12, "theta": 0.2, "d_n": 0.01, "t": 50}.items()}
    for size in (25, 50):
        v = (size - 12) / 50
        survival = float(path_survival(v, 50, 0.2, 0.01, {"clock": "continuous"}))
        assert float(derivation.expressions["survival"].subs(point).subs("v", v)) == pytest.approx(survival)
        density = derivation.expressions["density"].subs(point).subs("s", size)
        assert float(density) == pytest.approx(survival * float(mpmath.npdf(v, 0.4, 0.08)) / 50)
    subjects = [check.subject for check in derivation.residuals if check.evidence == "exactly, by algebra"]
    assert sum("Sinko-Streifer" in subject for subject in subjects) == 2
    assert sum("point mass" in subject for subject in subjects) == 3
    assert r"\frac{13.5 \theta}{v}" in derivation.to_latex()
