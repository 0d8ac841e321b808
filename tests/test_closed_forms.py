import os
import re
from pathlib import Path

import numpy as np
import pytest
import sympy
from scipy import integrate
from yearclass.analytic import derive, integrals, solve, time_limit
from yearclass.analytic.algebra import NoClosedForm
from yearclass.analytic.cohort import closed_form
from yearclass.analytic.cohort.characteristics import average
from yearclass.analytic.cohort.symbolic.form import ClosedForm
from yearclass.analytic.time_limit import last_result
from yearclass.models import InputError, Lognormal, Normal
from yearclass.models.cohort.rules import Rules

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


@pytest.fixture
def in_process(monkeypatch):
    """Saves starting a process for each derivation."""
    monkeypatch.setattr(time_limit, "last_result", lambda _, function, problem: list(function(problem))[-1])


def reference_survival(growth, mortality, start, days):
    """By SciPy, from the formulas as Python reads them."""
    rates = compile(f"[{growth}, {mortality}]".replace("^", "**"), "formulas", "eval")
    scope = {**VALUES, "exp": np.exp, "log": np.log, "sin": np.sin}
    path = integrate.solve_ivp(
        lambda t, y: eval(rates, scope | {"s": y[0], "t": t}), (0, days), [start, 0], "DOP853", rtol=1e-12, atol=1e-12
    )
    return np.exp(-path.y[1, -1])


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(("growth", "mortality", "closes"), manual_table())
def test_the_manuals_table(cohort, growth, mortality, closes):
    solution = solve(cohort(growth, mortality, 5, 40, **VALUES))
    assert solution.method == ("closed-form" if closes != "no" else "characteristics")
    assert solution.survival[-1] == pytest.approx(reference_survival(growth, mortality, 5, 40), rel=1e-8)
    if closes == "yes":
        rules, times = Rules.of(cohort(growth, mortality, Lognormal(5, 0.5), 40, **VALUES)), np.array([40.0])
        numerical = average(rules, times)
        closed = closed_form.closed_summary(rules, times, numerical)  # raises if there is none
        assert closed == pytest.approx(numerical.moments.summary(numerical.totals), rel=1e-8)


@pytest.mark.usefixtures("in_process")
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
    assert solution.survival[-1] == pytest.approx(reference_survival(growth, mortality, 5, 4), rel=1e-9)


def test_a_wrong_integral_from_sympy_is_caught(monkeypatch):
    x = sympy.Symbol("x", positive=True)
    monkeypatch.setattr(sympy, "integrate", lambda *_, **__: sympy.S.Zero)
    with pytest.raises(NoClosedForm, match="failed its check"):
        integrals.antiderivative(1 / (x**2 + x + 1), x, {x: 1.0})


def test_a_wrong_closed_form_is_never_used(cohort, monkeypatch):
    t = sympy.Symbol("t")
    monkeypatch.setattr(closed_form, "in_time", lambda *_: ClosedForm(t, {}, 1 + t, 0.1000001 * t))
    solution = solve(cohort("1", "0.1", 1, 10))
    assert (solution.method, solution.survival[-1]) == ("characteristics", pytest.approx(np.exp(-1), rel=1e-11))
    with pytest.raises(InputError, match="differs from numerical integration"):
        solve(solution.model, method="closed-form")


def test_running_out_of_time_falls_back_to_numerics(cohort, monkeypatch):
    monkeypatch.setattr(closed_form, "SOLVE_SECONDS", 0.001)
    assert solve(cohort("1", "0.123", 1, 10)).method == "characteristics"


@pytest.mark.skipif(not hasattr(os, "WNOHANG"), reason="needs POSIX")
def test_the_time_limit_keeps_results_and_leaves_no_process():
    assert last_result(5, map, eval, ["7", "__import__('time').sleep(3600)"]) == 7
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_derive_says_why_there_is_no_closed_form(cohort):
    derivation = derive(cohort("1 if s < 5 else 2", "0.1", 1, 10))
    assert not derivation.closed_form
    assert "growth is defined in pieces" in str(derivation)


def test_users_names_stay_apart_from_ours_and_stay_text(cohort):
    derivation = derive(cohort("s_0", "death_rate_2*f", Normal(5, 1), 10, s_0=2, f=1, death_rate_2=0.1))
    assert derivation.expressions["size"].subs({"s_0": 2, "s_0_": 5, "t": 3}) == 11
    assert r"\text{death\_rate\_2}" in derivation.to_latex()
