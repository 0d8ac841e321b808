import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from scipy import integrate, special
from yearclass.analytic import derive, integrals, memory, solve, time_limit
from yearclass.analytic.reasons import NoClosedForm
from yearclass.analytic.storage import recipe
from yearclass.models import InputError, Lognormal, Normal

VALUES = {"v": 0.5, "k": 0.05, "L": 60, "b": 0.3, "m": 0.1, "p": 0.37, "c": 0.02}


def manual_table():
    """(growth, mortality, closes) for each cell of the manual's table."""
    text = (Path(__file__).parents[1] / "docs" / "cohorts.md").read_text("utf-8")
    rows = [line.strip("|").split("|") for line in text.partition("## Closed forms")[2].splitlines() if line[:1] == "|"]
    formula = re.compile("`(.*)`")
    growths = [formula.search(cell)[1] for cell in rows[0][1:]]
    return [
        (growth, formula.search(row[0])[1], cell.strip())
        for row in rows[2:]
        if len(row) == len(rows[0])
        for growth, cell in zip(growths, row[1:], strict=True)
    ]


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    """Saves starting a process for each derivation, and keeps it from being found in the cache or left there."""

    def last_result(seconds, function, *arguments):
        return list(function(*arguments))[-1], time_limit.Ending.FINISHED

    monkeypatch.setattr(time_limit, "last_result", last_result)
    monkeypatch.setattr(memory, "cache", SimpleNamespace(fetch=lambda *_: None, store=lambda *_: None))
    monkeypatch.setattr(memory, "_known", {})


def reference_survival(growth, mortality, starts, days):
    """Of fish that start at each of these sizes. By SciPy, from the formulas as Python reads them."""
    starts = np.atleast_1d(starts)
    rates = compile(f"[{growth}, {mortality}]".replace("^", "**"), "formulas", "eval")
    scope = {**VALUES, "exp": np.exp, "log": np.log, "sin": np.sin}

    def survival(start):
        path = integrate.solve_ivp(
            lambda t, y: eval(rates, scope | {"s": y[0], "t": t}),
            (0, days),
            [start, 0],
            "DOP853",
            rtol=1e-12,
            atol=1e-12,
        )
        return np.exp(-path.y[1, -1])

    return np.array([*map(survival, starts)])


@pytest.mark.parametrize(("growth", "mortality", "closes"), manual_table())
def test_the_manuals_table(cohort, growth, mortality, closes):
    """A form that holds for a distribution of sizes is checked for each of them, so it holds for one size too."""
    varied = closes == "yes"
    solution = solve(cohort(growth, mortality, Lognormal(5, 0.5) if varied else 5, 40, **VALUES), times=[13, 40])
    assert solution.method == ("closed-form" if closes != "no" else "characteristics")
    scores, weights = special.roots_hermitenorm(5 if varied else 1)
    starts = 5 * np.exp(scores * np.log(1.01) ** 0.5) / 1.01**0.5 if varied else 5
    expected = np.average(reference_survival(growth, mortality, starts, 40), weights=weights)
    assert solution.survival[-1] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("growth", "mortality", "changes"),
    [
        ("v", "m*s^-p", {"p": 1}),
        ("v*s^b", "m/s", {"b": 1}),
        ("k*(L - s)", "m/s", {"k": 0}),
        ("k*(L - s)", "m*s", {"L": 2}),
    ],
)
def test_values_at_which_the_general_form_breaks_down(cohort, monkeypatch, growth, mortality, changes):
    for name, value in changes.items():
        monkeypatch.setitem(VALUES, name, value)
    solution = solve(cohort(growth, mortality, 5, 4, **VALUES), method="closed-form")
    assert solution.survival[-1] == pytest.approx(reference_survival(growth, mortality, 5, 4)[0], rel=1e-9)


def test_a_wrong_integral_from_sympy_is_caught(monkeypatch):
    x = sympy.Symbol("x", positive=True)
    monkeypatch.setattr(sympy, "integrate", lambda *_, **__: sympy.S.Zero)
    with pytest.raises(NoClosedForm, match="failed its check"):
        integrals.antiderivative(1 / (x**2 + x + 1), x, {x: 1.0})


@pytest.mark.parametrize("start", [1, Normal(5, 0.1)])
def test_a_wrong_closed_form_is_never_used(cohort, monkeypatch, start):
    s, t = sympy.symbols("s t")
    form = recipe([s + t, sympy.Rational("0.1000001") * t], {s: "initial_size", t: "t"})
    monkeypatch.setattr(memory.Inquiry, "findings", lambda _: [memory.finding(form=form)])
    solution = solve(cohort("1", "0.1", start, 10))
    assert (solution.method, solution.survival[-1]) == ("characteristics", pytest.approx(np.exp(-1), rel=1e-11))
    with pytest.raises(InputError, match="differs from numerical integration"):
        solve(solution.model, method="closed-form")


def test_derive_says_why_there_is_no_closed_form(cohort):
    derivation = derive(cohort("1 if s < 5 else 2", "0.1", 1, 10))
    assert not derivation.closed_form
    assert "growth is defined in pieces" in str(derivation)


def test_users_names_stay_apart_from_ours_and_stay_text(cohort):
    derivation = derive(cohort("s_0", "death_rate_2*f", Normal(5, 1), 10, s_0=2, f=1, death_rate_2=0.1))
    assert derivation.expressions["size"].subs({"s_0": 2, "s_0_": 5, "t": 3}) == 11
    assert r"\text{death\_rate\_2}" in derivation.to_latex()
