"""Derivations are remembered across numbers and processes, and that never changes an answer."""

import json
import os
import pickle
import subprocess
import sys
from math import exp, log

import numpy as np
import pytest
import sympy
from scipy import stats
from yearclass.analytic import derive, memory, recipes, solve, storage, time_limit
from yearclass.analytic.cohort import closed_form
from yearclass.analytic.time_limit import Ending, last_result
from yearclass.models import Normal, Recruitment, Uniform, cache, load


@pytest.fixture
def derived(monkeypatch, tmp_path):
    """The list of derivations made, in this process, with an empty cache. `memory._known.clear()` is a new run."""
    made = []

    def in_process(seconds, function, *arguments):
        made.append(arguments)
        return list(function(*arguments))[-1], Ending.FINISHED

    monkeypatch.setattr(time_limit, "last_result", in_process)
    monkeypatch.setattr(memory, "_known", {})
    monkeypatch.setattr(cache, "fetch", lambda section, key: cache.read(tmp_path / section, key))
    monkeypatch.setattr(cache, "store", lambda section, key, content: cache.write(tmp_path / section, key, content))
    return made


def test_other_numbers_reuse_a_cohorts_form(derived):
    for changes in ({}, {"theta": 0.1, "v.mean": 0.6, "d_n": 0.01, "days": 20, "initial_size": 50}):
        memory._known.clear()
        model = load("rice-1993", {"clock": "continuous", **changes})
        solution = solve(model, times=[model.days])
    assert (len(derived), solution.method) == (1, "closed-form")
    assert solution.survival[-1] == pytest.approx(exp(-0.2), rel=1e-10)  # too large to be eaten


def test_other_numbers_of_a_law_reuse_a_derivation(cohort, derived):
    for mean, sd in ((0.4, 0.1), (0.7, 0.2)):
        memory._known.clear()
        derivation = derive(cohort("v", "m", 5, 10, m=mean, v=Normal(mean, sd, clip=(0, 1))))
        density = derivation.expressions["density"].subs({"s": 9, "t": 8, "s_0": 5, "m": mean})
        assert float(density) == pytest.approx(exp(-8 * mean) * stats.norm(5 + 8 * mean, 8 * sd).pdf(9))
        shares = [float(line.right) for step in derivation.steps for line in step.equations if line.right.is_Float]
        assert shares == pytest.approx([stats.norm(mean, sd).cdf(0), stats.norm(mean, sd).sf(1)])
    assert len(derived) == 1


def test_other_numbers_reuse_a_recruitment_curve(derived):
    for m1, days in ((1e-6, 10), (3e-6, 7)):
        memory._known.clear()
        model = load("ricker", {"m1": m1, "days": days})
        assert solve(model).fish[-1] == pytest.approx(1e5 * exp(-(0.05 + 1e5 * m1) * days), rel=1e-13)
        assert f"the last day, {days}," in derive(model).steps[2].note
    assert len(derived) == 2


def test_other_numbers_reuse_the_proofs_for_schools(derived, monkeypatch):
    first = derive(load("powers-2004", {"start": 500, "until": 1e-5}))
    memory._known.clear()
    monkeypatch.setattr("yearclass.analytic.schools.derivation._algebra", None)
    second = derive(load("powers-2004", {"start": 100, "until": 2e-5}))
    assert (second.expressions, second.residuals) == (first.expressions, first.residuals)
    assert "through t = 2e-05" in str(second)


# A fish grows from size 1 to 11, or shrinks from 11 to 1; then the hazard by hand.
TURNS = [
    ({"a": 3, "b": 6}, 0.2 + 1.0),
    ({"a": 6, "b": 3}, 0.5 + 1.6),
    ({"a": 4, "b": 4}, 0.3 + 1.4),
    ({"a": -1, "b": 6}, 1.0),
    ({"a": 3, "b": 6, "on": 0.5}, 0.2),
    ({"a": 3, "b": 6, "v": -1}, 0.2 + 1.0),
    ({"a": 2, "b": 8}, 0.1 + 0.6),
]


def test_each_order_of_switches_gets_one_derivation(cohort, derived):
    for numbers, hazard in TURNS:
        numbers = {"v": 1, "on": 2} | numbers
        model = cohort("v", "0.1*(s < a) + (0.2 if s > b and on > 1 else 0)", 6 - 5 * numbers["v"], 10, **numbers)
        solution = solve(model, times=[10])
        assert (solution.method, -log(solution.survival[-1])) == ("closed-form", pytest.approx(hazard, rel=1e-13))
    assert len(derived) == len(TURNS) - 2


def test_each_root_is_derived_once(cohort, derived):
    ends = {3: 2 + 5**0.5, 1: 2 - 1.4**0.5, 0.5: 2 - 2.65**0.5, 4: 2 + 8**0.5}  # (s − 2)² = (start − 2)² + 2t
    for start, end in ends.items():
        memory._known.clear()
        solution = solve(cohort("1/(s - c)", "0.1", start, 2 if start > 2 else 0.2, c=2))
        assert (solution.method, solution.mean_size[-1]) == ("closed-form", pytest.approx(end, rel=1e-13))
    assert len(derived) == 2


def test_other_signs_reuse_a_cohorts_form(cohort, derived):
    for v, p in ((1, 0.5), (-0.2, -0.5), (1, -2), (1, 0)):
        solution = solve(cohort("v", "0.01*s^p", 5, 10, v=v, p=p), times=[10])
        hazard = 0.01 * ((5 + 10 * v) ** (p + 1) - 5 ** (p + 1)) / (v * (p + 1))
        assert (solution.method, solution.survival[-1]) == ("closed-form", pytest.approx(exp(-hazard), rel=1e-13))
    assert len(derived) == 1


def test_a_zero_or_a_sign_reuses_a_recruitment_curve(derived):
    for m0, fish in ((0, 100 / 1.5), (0.1, 100 / (2 * exp(0.5) - 1)), (-0.01, 100 / (10 - 9 * exp(-0.05)))):
        solution = solve(Recruitment(mortality="m0 + 0.001*R", stock=100, days=5, parameters={"m0": m0}))
        assert (solution.method, solution.fish[-1]) == ("closed-form", pytest.approx(fish, rel=1e-13))
    assert len(derived) == 1


def test_a_singular_exponent_gets_the_same_answer_whatever_came_before(cohort, derived, monkeypatch):
    monkeypatch.setattr(cache, "fetch", lambda *_: None)
    answers = []
    for exponents in ([1], [0.3, 1]):
        memory._known.clear()
        for b in exponents:
            model = cohort("v*s^b", "m/s", 5, 10, v=0.05, b=b, m=0.1)
            derivation, solution = derive(model), solve(model, times=[10])
        answers.append((str(derivation), solution.to_dict()))
    assert answers[0] == answers[1]
    assert float(derivation.expressions["size"].subs("t", 10)) == pytest.approx(5 * exp(0.5))


def test_a_cache_that_cannot_be_written_gives_the_same_answer(cohort, derived, tmp_path):
    (tmp_path / "derivations").write_text("a file in the folder's place")
    for _ in range(2):
        memory._known.clear()
        solution = solve(cohort("1", "m/s", 5, 10, m=2))
        assert (solution.method, solution.survival[-1]) == ("closed-form", pytest.approx(1 / 9, rel=1e-13))
    assert len(derived) == 2


def test_a_damaged_cache_gives_the_same_answer(cohort, derived, tmp_path):
    model = cohort("v", "m/s", Normal(5, 0.1), 10, v=1, m=0.1)
    first = solve(model).to_dict()
    for entry in tmp_path.glob("derivations/*"):
        entry.write_bytes(entry.read_bytes().replace(b"log", b"exp"))
    memory._known.clear()
    assert (solve(model).to_dict(), len(derived)) == (first, 2)


@pytest.mark.parametrize(
    ("ending", "tries"), [(Ending.INTERRUPTED, 3), (Ending.STUCK_IN_NUMBERS, 2), (Ending.STUCK_IN_SYMBOLS, 1)]
)
def test_a_failure_is_remembered_only_where_it_would_recur(cohort, derived, monkeypatch, ending, tries):
    def cut_short(seconds, function, *arguments):
        derived.append(arguments)
        return next(function(*arguments)), ending

    monkeypatch.setattr(time_limit, "last_result", cut_short)
    methods = {solve(cohort("1", "m", 1, 10, m=m)).method for m in (0.1, 0.1, 0.2)}
    assert (methods, len(derived)) == ({"characteristics"}, tries)


def test_running_out_of_time_falls_back_to_numerics(cohort, monkeypatch):
    monkeypatch.setattr(closed_form, "SOLVE_SECONDS", 0.001)
    assert solve(cohort("1", "0.123", 1, 10)).method == "characteristics"


@pytest.mark.skipif(not hasattr(os, "WNOHANG"), reason="needs POSIX")
@pytest.mark.parametrize(
    ("work", "seconds", "ending"),
    [
        ("import time; time.sleep(3600)", 0.8, Ending.INTERRUPTED),
        ("import signal; signal.setitimer(signal.ITIMER_PROF, 0.01)\nwhile True: pass", 20, Ending.STUCK_IN_SYMBOLS),
        ("def evalf(): 1/0\nevalf()", 20, Ending.STUCK_IN_NUMBERS),
        ("raise MemoryError", 20, Ending.INTERRUPTED),
    ],
)
def test_the_time_limit_keeps_results_and_leaves_no_process(monkeypatch, work, seconds, ending):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[0])
    assert last_result(seconds, map, eval, ["7", f"exec({work!r})"]) == (7, ending)
    with pytest.raises(ChildProcessError):
        os.waitpid(children[0].pid, os.WNOHANG)


RUN = """
import json, multiprocessing, sys
from yearclass.analytic import solve
from yearclass.models import load
multiprocessing.current_process().daemon = True  # as a Dask worker is
solution = solve(load("ricker", {"m1": float(sys.argv[1])}))
print(json.dumps([solution.method, solution.fish[-1], "sympy" in sys.modules]))
"""


def test_solving_in_a_worker_never_imports_sympy():
    output = subprocess.run([sys.executable, "-P", "-c", RUN, "2e-6"], capture_output=True, check=True).stdout
    assert json.loads(output) == ["closed-form", pytest.approx(1e5 * exp(-2.5), rel=1e-13), False]


X = sympy.Symbol("x")
PAIRS = ("expint", "polylog", "besseli", "besselj", "uppergamma", "lowergamma", "Max", "Min")
SINGLES = sorted(recipes._FUNCTIONS.keys() - {*PAIRS, "hyper", "Pi", "Exp1", "EulerGamma"})


@pytest.mark.parametrize(
    "expression",
    [
        *(getattr(sympy, name)(X + int(name in ("acosh", "acoth"))) for name in SINGLES),
        *(getattr(sympy, name)(sympy.Rational(7, 3), X) for name in PAIRS),
        sympy.hyper([X, 2], [3], -X) * sympy.hyper([X], [3], X) * sympy.pi + sympy.E * sympy.EulerGamma,
        sympy.Piecewise((1 / X, (X > 1) | (X < 0)), (sympy.LambertW(-X / 2, -1), X <= 2)),
    ],
    ids=str,
)
def test_recipes_and_records_keep_an_expressions_value(expression):
    expected = complex(expression.subs(X, sympy.Rational(3, 5)).evalf(20))
    recipe = json.loads(json.dumps(storage.recipe([expression], {X: "x"})))
    (quick,), (precise,) = recipes.values(recipe, {"x": 0.6}), recipes.precise_values(recipe, {"x": 0.6})
    assert precise == pytest.approx(expected, rel=1e-14)
    assert np.isnan(quick) or quick == pytest.approx(expected, rel=1e-13)
    assert storage.rebuilt(json.loads(json.dumps(storage.record(expression))), None) == expression


@pytest.mark.parametrize("call", [("core.sympify", "sympify"), ("functions.elementary.exponential", "exp")])
def test_text_in_a_record_is_never_run(call):
    with pytest.raises((ValueError, TypeError), match=r"record|class"):
        storage.rebuilt([["plain", "1 + 1"], ["tuple", [0]], ["sympy", *call, 1]], None)


@pytest.mark.parametrize("others", [{}, {"clock": "daily"}, {"clock": "daily", "growth_noise": 0.5}])
@pytest.mark.filterwarnings("ignore::yearclass.models.AccuracyWarning")
def test_a_solution_pickles_before_its_distributions_are_read(cohort, derived, others):
    solution = solve(cohort("1", "0.1", Uniform(4, 6), 2, **others))
    copy = pickle.loads(pickle.dumps(solution))
    assert (copy.to_dict(), copy.density(7)) == (solution.to_dict(), solution.density(7))
