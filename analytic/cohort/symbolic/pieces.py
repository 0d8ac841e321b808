"""A death rate cut at the sizes, or the times, where its formula switches."""

import math
from contextlib import suppress
from functools import cache

import sympy
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from ....models.arrays import Json
from ...reasons import NoClosedForm
from ...storage import recipe
from ..problem import probes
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
    rates = []
    for probe in probes(marks):
        point = {symbol: sympy.Float(value) for symbol, value in (setting.near | {x: probe}).items()}
        rates.append(rate.xreplace({test: test.xreplace(point) for test in tests}))
    kept = [index for index in range(len(marks)) if rates[index] != rates[index + 1]]
    return [cuts[marks[index]] for index in kept], [rates[0], *(rates[index + 1] for index in kept)]


def switches(setting: Setting) -> Json:
    """For s and for t, the recipes of all that `pieces` reads from the numbers: the roots, and the conditions."""
    found = {}
    conditions = sorted(as_conditions(setting.mortality).atoms(Relational), key=sympy.default_sort_key)
    for x, other in ((setting.s, setting.t), (setting.t, setting.s)):
        tests, roots = [test for test in conditions if not test.has(other)], []
        for test in tests:
            with suppress(NoClosedForm):  # `pieces` says so, if the test comes to matter
                roots += _roots(test, x) if test.has(x) else []
        if tests:
            found[x.name] = [recipe(roots, setting.inputs), recipe(tests, setting.inputs)]
    return found


@cache
def _roots(test: Relational, x: Symbol) -> list[Expr]:
    gap = test.lhs - test.rhs
    if gap.has(sympy.sin, sympy.cos, sympy.tan):
        raise NoClosedForm("mortality switches again and again")
    try:
        return list(sympy.solve(gap, x))
    except NotImplementedError:
        raise NoClosedForm("the point where mortality switches could not be solved for") from None
