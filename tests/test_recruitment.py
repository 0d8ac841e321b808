from math import exp, log

import numpy as np
import pytest
from scipy import linalg
from yearclass.analytic import derive, solve, time_limit
from yearclass.models import InputError, Recruitment, load
from yearclass.stochastic import simulate
from yearclass.validation import validate

# mortality; R on day 10 from S = 100,000 with m0 = 0.05 and m1 = 1e-6; the curve's name
CURVES = [
    ("m0 + m1*R", 1e5 * exp(-0.5) / (1 + 2 * (1 - exp(-0.5))), "Beverton-Holt"),
    ("m0 + m1*S", 1e5 * exp(-1.5), "Ricker"),
    ("m0 + 1e4*m1*log(R)", exp((log(1e5) + 5) * exp(-0.1) - 5), "Cushing"),
    ("m0*t/5", 1e5 * exp(-0.5), "density-independent"),
    ("2*m1*S/(1 + m1*S*t)", 1e5 / 4, "Deriso-Schnute"),
]


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    """Saves starting a process for each derivation. An interrupted one is not left in the cache."""
    ending = time_limit.Ending.INTERRUPTED
    monkeypatch.setattr(time_limit, "last_result", lambda _, work, *problem: ([*work(*problem)][-1], ending))


@pytest.mark.parametrize(("mortality", "recruits", "name"), CURVES)
def test_curves_are_derived_recognised_and_validated(mortality, recruits, name):
    model = load("ricker", {"mortality": mortality})
    report = validate(model, seed=1)
    assert (report.verdict, report.solution.method) == ("agrees", "closed-form")
    assert report.solution.fish[-1] == pytest.approx(recruits, rel=1e-12)
    assert f"the {name} curve" in str(derive(model)).replace("\n  ", "")


def test_the_presets_are_those_mechanisms():
    assert [load(name).mortality.replace(" * ", "*") for name in ("beverton-holt", "ricker")] == [
        row[0] for row in CURVES[:2]
    ]


def test_a_threshold_is_solved_numerically_and_its_allowance_holds():
    model = Recruitment(mortality="0.2 if R > 1000 else 0.02", stock=2000, days=5)
    report = validate(model, seed=1, replicates=3000, tolerance=0.05)
    assert (report.verdict, report.solution.method) == ("agrees", "collocation")
    assert report.solution.fish[-1] == pytest.approx(1000 * exp(-0.02 * (5 - 5 * log(2))), rel=1e-9)


@pytest.mark.parametrize("mortality", ["0.3*R", "0.6*t*R", "30*R*(0.5 < t < 0.51)"])
def test_a_few_fish_follow_the_master_equation(mortality):
    """Each rate is R² times a function of time whose integral is 0.3."""
    rates = np.arange(6.0) ** 2
    chances = linalg.expm(0.3 * (np.diag(rates[1:], -1) - np.diag(rates)))[5]
    simulation = simulate(Recruitment(mortality=mortality, stock=5, days=1), seed=1, replicates=8000)
    assert abs(simulation.fish[-1] - chances @ np.arange(6)) < 4 * simulation.standard_error.fish[-1]


def test_claims():
    model = load("beverton-holt")
    assert validate(model, claim="fish=S*exp(-m0*t)/(1 + m1/m0*(1 - exp(-m0*t))*S)", seed=1).verdict == "agrees"
    assert validate(model, claim="fish=S*exp(-m0*t)/(1 + m1*t*S)", seed=1).verdict == "disagrees"


def test_a_stock_that_dies_out_is_a_result():
    solution = solve(Recruitment(mortality="20/R", stock=100, days=20))
    assert solution.fish[[0, 2, 6, 20]] == pytest.approx([100, 60, 0, 0])


@pytest.mark.parametrize("work", [solve, simulate])
def test_a_negative_rate_names_the_day(work):
    with pytest.raises(InputError, match=r"turns negative with .* fish on day 3;"):
        work(Recruitment(mortality="0.01*(3 - t)", stock=1000, days=5))
