import math

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from yearclass.analytic.algebra import expression
from yearclass.analytic.cohort.paths import formula_values
from yearclass.models import Cohort, InputError
from yearclass.models.cohort.rules import GROWTH, Rules
from yearclass.models.formula import evaluate, native, parse
from yearclass.models.formula.tree import FUNCTIONS


def native_value(text, size):
    rules = Rules.of(Cohort(growth=text, mortality="0", initial_size=1, days=1))
    return formula_values(rules, GROWTH, np.empty((1, 0)), np.array([size]), 0.0)[0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 + 3*s^2", 14),
        ("-s^2 + 2^3^2 + s**-1", 508.5),
        ("(1 if 1 < s <= 2 else 5) + (10 if s > 2 or not s else 20) + (s == 2 and s != 3)", 22),
        ("max(s, 3, 1) + min(s, -1) + abs(1 - s) + floor(-s/3) + ceil(s/3) + (-s) % 3", 4),
        ("exp(s) + log(s) + log10(50*s) + sqrt(8*s) + cos(pi*s)", math.exp(2) + math.log(2) + 7),
        ("sin(s) + tan(s) + atan(s) + erf(s)", math.sin(2) + math.tan(2) + math.atan(2) + math.erf(2)),
        ("sinh(s) + cosh(s) + tanh(s) + expm1(s) + log1p(s)", 2 * math.exp(2) - 1 + math.tanh(2) + math.log(3)),
        ("3 × s² − 1e−1 · s⁻¹ + (s ≥ 2)", 12.95),
        ("1 if s < 5 else log(s - 4)", 1),
    ],
)
def test_all_three_interpreters_give_the_value(text, value):
    tree = parse(text, ["s"])
    size = sympy.Symbol("s")
    assert evaluate(tree, {"s": 2}) == pytest.approx(value, rel=1e-14)
    assert native_value(text, 2.0) == pytest.approx(value, rel=1e-14)
    assert float(expression(tree, {"s": size}).subs(size, 2)) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize("text", ["max(log(-s), 0)", "1 if sqrt(-s) < 1 else 2", "1^log(-s)", "abs((-s)^0.5)"])
def test_nothing_hides_an_undefined_value(text):
    assert np.isnan(evaluate(parse(text, ["s"]), {"s": 2}))
    assert np.isnan(native_value(text, 2.0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2s", r"column 1; to multiply, write '2\*s'"),
        ("mO * s", "Did you mean 'm0'"),
        ("m0(s)", "not a function"),
        ("ln(s)", "unknown function 'ln'"),
        ("e^s", r"exp\(...\)"),
        ("(s + 1", "column 1 is never closed"),
        ("s + * 2", "column 5"),
        ("0,5 * s", "decimals with a point"),
        ("1 if s < 5", "a if test else b"),
        ("", "empty"),
        ("max(s)", "two or more"),
        ("__import__('os')", "cannot read"),
        ("s.real", "cannot read"),
        ("[s]", "round brackets"),
        ("9^9^9^9", "overflows"),
        ("1e999", "overflows"),
        ("1/0", "undefined"),
        ("(" * 500 + "s" + ")" * 500, "nested more than"),
        ("-" * 4000 + "s", "nested more than"),
        ("s^" * 2000 + "s", "nested more than"),
        ("s+" * 10**6 + "s", "characters"),
        ("0<(" * 40 + "s" + ")<1" * 40, "operations"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_formulas_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(text, ["s", "m0"])


def test_users_names_never_reach_generated_code(monkeypatch):
    sources, compile_ = [], native._compile
    monkeypatch.setattr(native, "_compile", lambda source: sources.append(source) or compile_(source))
    Rules.of(Cohort(growth="herring*θ", mortality="0", initial_size=1, days=1, parameters={"herring": 1, "θ": 2}))
    assert "herring" not in sources[0]
    assert sources[0].isascii()


WORDS = [*FUNCTIONS, *"s t lambda pi if else and or not + - * / ^ ** % ( ) , < >= == 0 1 .5 9 1e308 − ²".split()]  # noqa: SIM905


@settings(max_examples=1000)
@given(st.text(max_size=40) | st.lists(st.sampled_from(WORDS), max_size=14).map(" ".join))
def test_any_text_is_a_formula_or_our_error(text):
    try:
        tree = parse(text, ["s", "t", "lambda"])
    except InputError as error:
        message = str(error)
    else:
        assert evaluate(tree, {"s": [1.0, 2.0], "t": 0.0, "lambda": -1.0}).dtype == float
        return
    assert "\n" not in message


def sums_and_products():
    leaves = st.integers(1, 9).map(lambda n: (str(n), n)) | st.just(("s", 3))
    signs = st.sampled_from([("+", int.__add__), ("-", int.__sub__), ("*", int.__mul__)])

    def join(parts):
        return st.builds(lambda a, sign, b: (f"({a[0]} {sign[0]} {b[0]})", sign[1](a[1], b[1])), parts, signs, parts)

    return st.recursive(leaves, join, max_leaves=12)


@given(sums_and_products())
def test_arithmetic_matches_integers(case):
    assert evaluate(parse(case[0], ["s"]), {"s": 3}) == case[1]
