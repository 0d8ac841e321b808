"""Formulas that break other tools. Both the solver and the simulator must get the answer worked out by hand."""

from math import acos, atan, cos, erf, exp, log, pi, sin, sqrt

import numpy as np
import pytest
from scipy import integrate, special, stats
from yearclass.analytic import solve, time_limit, time_to_size
from yearclass.analytic.cohort import characteristics
from yearclass.models import AccuracyWarning, Driver, Empirical, Gamma, InputError, Lognormal, Normal, Uniform
from yearclass.stochastic import simulate

GREEK = dict.fromkeys(["beta", "gamma", "lambda", "N", "E", "I"], 0.1)
TABLE = {"days": [0, 2.5, 4], "values": [1, 2, 0.5]}
# growth, mortality, start, days, other keys and parameters; then hazard and size at the end
CASES = {
    "eta": ("1", "eta*s", 1, 2, {"eta": 0.1}, 0.4, 3),
    "von Bertalanffy": ("0.5*(10 - s)", "0.1", 1, 5, {}, 0.5, 10 - 9 * exp(-2.5)),
    "logistic": ("5*s/72 - 20*s^2", "0.1", 0.001, 10, {}, 1, 1 / (288 + 712 * exp(-50 / 72))),
    "branch not taken": ("1", "0.1 if s < 5 else 0.1 + log(s - 4)", 1, 5, {}, 0.5 + 2 * log(2) - 1, 6),
    "names": ("1", " + ".join(GREEK), 1, 1, GREEK, 0.6, 2),
    "stiff": ("1e6*(10 + sin(t) - s)", "0", 10, 3, {"larvae": 20}, 0, 10 + sin(3) - cos(3) / 1e6),
    "stalls on a threshold": ("1 if s < 5 else 0", "0.1 if s > 5 else 0.01", 1, 10, {}, 0.1, 5),
    "starts on a threshold": ("1", "0.1 if s > 1 else 5", 1, 10, {}, 1, 11),
    "pushed from both sides": ("1 if s < 5 else -3", "0.1 if s < 5 else 0.3", 1, 10, {}, 0.4 + 6 * 0.15, 5),
    "stalls in finite time": ("sqrt(10 - s)", "0.1", 1, 10, {}, 1, 10),
    "shrinks": ("-0.5", "1/s", 6, 4, {}, 2 * log(1.5), 4),
    "infinite at hatching": ("1", "0.1/sqrt(age)", 1, 7, {"hatch": 3}, 0.4, 5),
    "short window": ("1", "500 if 30.5 < t < 30.501 else 0", 1, 60, {"larvae": 1000}, 0.5, 61),
    "narrow pulse": ("1", "300*exp(-((t - 30.3)/0.001)^2)", 1, 60, {"larvae": 1000}, 0.3 * sqrt(pi), 61),
    "seasonal peaks": ("0", "2 if sin(2*pi*t) > 0.999 else 0", 1, 10, {"larvae": 500}, 20 * acos(0.999) / pi, 1),
    "grazes a threshold": ("cos(t)", "5 if s > 2.9995 else 0", 2, 3, {"larvae": 500}, 10 * acos(0.9995), 2 + sin(3)),
    "weekly": ("floor(t/7)", "0.1*(t % 7 < 2)", 0, 20, {}, 0.6, 19),
    "linear table": ("T", "0.1*T", 0, 4, {"T": Driver(**TABLE)}, 0.5625, 5.625),
    "step table": ("T", "0.1*T", 0, 4, {"T": Driver(**TABLE, interpolation="step")}, 0.55, 5.5),
    "daily days": ("t", "0.1*age + 0.01*s", 0, 4, {"clock": "daily", "hatch": 1.5}, -log(0.98 * 0.85), 5),
}


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    """Saves starting a process for each derivation. An interrupted one is not left in the cache."""
    ending = time_limit.Ending.INTERRUPTED
    monkeypatch.setattr(time_limit, "last_result", lambda _, work, *problem: ([*work(*problem)][-1], ending))


@pytest.mark.parametrize("name", CASES)
def test_solver_and_simulator(cohort, name):
    *model, others, hazard, size = CASES[name]
    model = cohort(*model, **others)
    solution = solve(model, method=None if model.daily else "characteristics")
    assert (solution.survival[-1], solution.mean_size[-1]) == pytest.approx((exp(-hazard), size), rel=1e-9)
    simulation = simulate(model, seed=1, replicates=10)
    assert simulation.mean_size[-1] == pytest.approx(size, rel=1e-6)
    assert abs(simulation.survival[-1] - exp(-hazard)) <= 4 * simulation.standard_error.survival[-1]


@pytest.mark.parametrize("name", ["eta", "von Bertalanffy", "logistic", "branch not taken", "names"])
def test_formulas_that_mislead_sympy_still_close(cohort, name):
    *model, others, hazard, size = CASES[name]
    solution = solve(cohort(*model, **others))
    assert solution.method == "closed-form"
    assert (solution.survival[-1], solution.mean_size[-1]) == pytest.approx((exp(-hazard), size), rel=1e-12)


def test_sizes_that_converge(cohort):
    solution = solve(cohort("10 - s", "0.001", Normal(5, 1), 800))
    assert (solution.survival[-1], solution.mean_size[-1]) == pytest.approx((exp(-0.8), 10), rel=1e-10)
    assert solution.sd_size[:4] == pytest.approx(np.exp(-solution.times[:4]), rel=1e-8)
    assert np.isfinite(solution.to_frame()).all(axis=None)
    assert solution.point_masses() == [pytest.approx((10, exp(-0.8)))]


def test_time_to_size(cohort):
    model = cohort("0.5*(10 - s)", "0.1", 1, 2)
    passage = time_to_size(model, 8)
    assert (passage.time, passage.survival) == pytest.approx((2 * log(4.5), 4.5**-0.2), rel=1e-9)
    for size in (10, 12):
        never = time_to_size(model, size)
        assert (never.survival, never.to_dict()["time"]) == (0, None)
        assert "zero at size 10, so the cohort never reaches" in never.message
    exploding = cohort("s^2 + s + 1", "0", 0, 5)
    assert time_to_size(exploding, 1).time == pytest.approx(2 / sqrt(3) * (atan(sqrt(3)) - pi / 6), rel=1e-9)
    assert time_to_size(cohort("0.1", "0.5", 0, 5, clock="daily"), 1).survival == pytest.approx(0.5**10)
    varied = time_to_size(cohort("v", "0", 1, 5, v=Uniform(1, 2)), 11)
    assert (varied.time, varied.survival) == pytest.approx((10 * log(2), 1), rel=1e-8)


@pytest.mark.parametrize("work", [solve, lambda model: simulate(model, seed=1)], ids=["solve", "simulate"])
@pytest.mark.parametrize(
    ("growth", "mortality", "clock", "message"),
    [
        ("s^2 + s + 1", "0.1", "continuous", "infinite on day 1.2092"),
        ("1", "0.1*(4 - s)", "continuous", r"'0.1\*\(4 - s\)' turns negative at size 4 on day 4"),
        ("1", "0.1*sqrt(3 - s)", "continuous", "undefined or infinite at size 3 on day 3"),
        ("1", "1/s", "continuous", "undefined or infinite at size 0 on day 0"),
        ("log(s - 1)", "0", "continuous", "growth = .* is undefined at size 0 on day 0"),
        ("1", "0.3*s", "daily", "above 1 at size 4 on day 3"),
        ("1", "0.1*(2 - s)", "daily", "negative at size 3 on day 2"),
    ],
)
def test_faults_name_formula_size_and_day(cohort, work, growth, mortality, clock, message):
    with pytest.raises(InputError, match=message):
        work(cohort(growth, mortality, 0, 5, clock=clock))


def test_a_negative_rate_in_the_tail_is_refused_unless_negligible(cohort):
    with pytest.raises(InputError, match=r"for a fish with m = -.*truncate"):
        solve(cohort("1", "m", 1, 5, m=Normal(0.1, 0.03)))
    solution = solve(cohort("1", "m", 1, 5, m=Normal(0.1, 0.0125)), method="characteristics")
    assert solution.survival[-1] == pytest.approx(exp(-0.5 + 0.0625**2 / 2), rel=1e-10)


def test_survival_of_1e_minus_300_from_the_far_tail(cohort):
    solution = solve(cohort("m", "m", 0, 100, m=Normal(8.9, 0.2)), method="characteristics")
    assert solution.survival[-1] == pytest.approx(exp(-890 + 200), rel=1e-8, abs=0)
    assert solution.trait_means["m"][-1] == pytest.approx(8.9 - 4, rel=1e-8)


def test_certain_death_is_a_result(cohort):
    model = cohort("1", "1 if t >= 2 else 0.5", 1, 5, clock="daily")
    for result in (solve(model), simulate(model, seed=1)):
        assert list(result.survival[3:]) == [0, 0, 0]
        assert result.to_dict()["mean_size"] == [1, 2, 3, None, None, None]


LOG_SD = sqrt(log(1.25))
LAWS = [
    (Gamma(1, 2), stats.gamma(0.25, scale=4), lambda x: x),
    (Lognormal(1, 0.5), stats.lognorm(LOG_SD, scale=exp(-(LOG_SD**2) / 2)), lambda x: x),
    (Normal(0, 1, truncate=(3, np.inf)), stats.truncnorm(3, np.inf), lambda x: x),
    (Normal(1, 1, clip=(0, 2)), stats.norm(1, 1), lambda x: np.clip(x, 0, 2)),
    (Uniform(0, 4, truncate=(1, 9)), stats.uniform(1, 3), lambda x: x),
    (Uniform(0, 4, clip=(1, 2)), stats.uniform(0, 4), lambda x: np.clip(x, 1, 2)),
    (Empirical([1, 2, 9], [1, 3, 5], truncate=(0, 5)), stats.bernoulli(0.75, loc=1), lambda x: x),
]


@pytest.mark.parametrize(("law", "reference", "bound"), LAWS, ids=lambda value: getattr(value, "name", ""))
def test_every_law_against_scipy(cohort, law, reference, bound):
    model = cohort("m", "m", 0, 1, m=law)
    alive, first = (reference.expect(lambda x, k=k: bound(x) ** k * np.exp(-bound(x))) for k in (0, 1))
    solution, simulation = solve(model, method="characteristics"), simulate(model, seed=1)
    assert (solution.survival[-1], solution.mean_size[-1]) == pytest.approx((alive, first / alive), rel=1e-7)
    assert abs(simulation.survival[-1] - alive) < 4 * simulation.standard_error.survival[-1]
    assert abs(simulation.mean_size[-1] - first / alive) < 4 * simulation.standard_error.mean_size[-1]


def test_a_jump_in_a_trait(cohort):
    solution = solve(cohort("1", "1 if v < 0.3137 else 0", 1, 2, v=Normal(0, 1)))
    assert solution.survival[-1] == pytest.approx(1 - special.ndtr(0.3137) * (1 - exp(-2)), rel=1e-9)


def test_four_traits_at_once(cohort):
    traits = {"v": Normal(1, 0.1), "a": Gamma(0.1, 0.05), "b": Uniform(0, 0.1)}
    solution = solve(cohort("v", "a + b + 0.01*s", Normal(20, 2), 10, **traits), times=[10])
    normal = exp(-2 + 0.2**2 / 2 - 0.5 + 0.05**2 / 2)
    assert solution.survival[-1] == pytest.approx(normal * 1.25**-4 * (1 - exp(-1)), rel=1e-9)
    mean = 20 - 0.1 * 4 + 10 * (1 - 0.5 * 0.01)
    assert (solution.mean_size[-1], solution.sd_size[-1]) == pytest.approx((mean, sqrt(5)), rel=1e-9)
    histogram = solution.size_distribution
    miss = np.cumsum(histogram.shares) - stats.norm(mean, sqrt(5)).cdf(histogram.edges[1:])
    assert abs(miss).max() < histogram.error < 0.01


def test_two_traits_with_a_step_say_how_far_the_budget_got(cohort, monkeypatch):
    def survival(v):  # the time spent below size 15, averaged over starts from 9 to 11, by hand
        last = min(max(15 - 10 * v, 9), 11)
        return ((last - 9) * exp(-1) + 10 * v * (exp(-0.4 / v) - exp(-0.1 * (15 - last) / v))) / 2

    model = cohort("v", "0.1 if s < 15 else 0", Uniform(9, 11), 10, v=Uniform(0.2, 1))
    expected = integrate.quad(survival, 0.2, 1, points=[0.4, 0.6], epsabs=1e-13)[0] / 0.8
    monkeypatch.setattr(characteristics, "_BUDGET", 20_000)
    with pytest.warns(AccuracyWarning, match="short of the usual 1e-08"):
        solution = solve(model, times=[10], method="characteristics")
    assert abs(solution.survival[-1] - expected) < solution.numerical_error.survival[-1] < 1e-5


def test_density_from_one_trait_and_from_two(cohort):
    sizes = np.array([8.0, 8.2, 8.3])
    one = solve(cohort("0.5*(10 - s)", "0.1", Normal(5, 1), 5), method="characteristics")
    assert one.density(sizes, 2) == pytest.approx(exp(-0.2) * stats.norm(10 - 5 / np.e, 1 / np.e).pdf(sizes), rel=1e-8)
    two = solve(cohort("v", "0.1", Normal(5, 1), 5, v=Normal(1, 0.3)), method="characteristics")
    assert two.density(sizes, 2.5) == pytest.approx(exp(-0.25) * stats.norm(7.5, 1.25).pdf(sizes), rel=1e-8)
    folded = solve(cohort("v^2", "0", 0, 1, v=Normal(0, 1)), method="characteristics")
    assert folded.density([0.5, 2]) == pytest.approx(stats.chi2(1).pdf([0.5, 2]), rel=1e-8)


def test_hatching_season(cohort):
    solution = solve(cohort("1", "0.1", 1, 20, hatch=Uniform(0, 10)))
    assert solution.survival[[0, 5, 20]] == pytest.approx([0, 1 - exp(-0.5), exp(-1) - exp(-2)], rel=1e-9)
    day = 10 / (1 - exp(-1)) - 10
    assert (solution.trait_means["hatch"][-1], solution.mean_size[-1]) == pytest.approx((day, 21 - day), rel=1e-9)
    daily = solve(cohort("1", "0", 1, 20, hatch=Normal(10, 3), clock="daily"))
    assert daily.survival == pytest.approx([(1 + erf((t - 10) / sqrt(18))) / 2 for t in range(21)], rel=1e-9)
