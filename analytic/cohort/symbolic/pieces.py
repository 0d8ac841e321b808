"""A death rate cut at the sizes, or the times, where its formula switches."""

import math
from itertools import pairwise

import sympy
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from ...algebra import NoClosedForm
from .setting import Setting

_MOST_CUTS = 6


def as_conditions(rate: Expr) -> Expr:
    """`rate` with max, min and abs written as conditions."""
    if rate.has(sympy.floor, sympy.ceiling):
        raise NoClosedForm("mortality has infinitely many pieces")

    def choose(test: type[Relational]) -> object:
        def rewrite(first: Expr, *others: Expr) -> Expr:
            for other in others:
                first = sympy.Piecewise((first, test(first - other, 0)), (other, True))
            return first

        return rewrite

    rate = rate.replace(sympy.Max, choose(sympy.Gt)).replace(sympy.Min, choose(sympy.Lt))
    return rate.replace(sympy.Abs, lambda value: sympy.Piecewise((value, value >= 0), (-value, True)))


def pieces(setting: Setting, rate: Expr, x: Symbol) -> tuple[list[Expr], list[Expr]]:
    """The cuts in `x`, in their order at the typical values, and the rate below, between and above them."""
    other = setting.t if x == setting.s else setting.s
    tests = [test for test in rate.atoms(Relational) if not test.has(other) or test.has(x)]
    if any(test.has(other) for test in tests):
        raise NoClosedForm("a condition in mortality mixes size and time")
    traits = [setting.named[name] for name in setting.model.traits]
    if any(test.has(*traits) and not test.has(x) for test in tests):
        raise NoClosedForm("a condition in mortality is on a varying parameter alone")
    cuts = {setting.value(root): root for test in tests if test.has(x) for root in _roots(test, x)}
    # Sizes are positive, and so are times after hatching on day 0 or later.
    marks = sorted(mark for mark in cuts if 0 < mark < math.inf)
    if len(marks) > _MOST_CUTS:
        raise NoClosedForm(f"mortality has more than {_MOST_CUTS + 1} pieces")
    probes = [(low + high) / 2 for low, high in pairwise([0, *marks, 2 * marks[-1] if marks else 2])]
    rates = []
    for probe in probes:
        point = {symbol: sympy.Float(value) for symbol, value in (setting.near | {x: probe}).items()}
        rates.append(rate.xreplace({test: test.xreplace(point) for test in tests}))
    kept = [index for index in range(len(marks)) if rates[index] != rates[index + 1]]
    return [cuts[marks[index]] for index in kept], [rates[0], *(rates[index + 1] for index in kept)]


def _roots(test: Relational, x: Symbol) -> list[Expr]:
    gap = test.lhs - test.rhs
    if gap.has(sympy.sin, sympy.cos, sympy.tan):
        raise NoClosedForm("mortality switches again and again")
    try:
        return list(sympy.solve(gap, x))
    except NotImplementedError:
        raise NoClosedForm("the point where mortality switches could not be solved for") from None
