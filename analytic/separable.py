"""Equations of the form ds/dt = f(s) w(t), solved and checked by substitution."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol, exp, log

from .algebra import vanishes
from .integrals import antiderivative, between
from .memory import Scope
from .reasons import FailedCheck, NoClosedForm, NotInverted

_SWITCHES = (sympy.Piecewise, sympy.Max, sympy.Min, sympy.Abs, sympy.floor, sympy.ceiling)


@dataclass(frozen=True)
class Path:
    """The solution `size` in t; its inverse `time` in s, where there is one; and the rate in a tidy form."""

    size: Expr
    time: Expr | None
    rate: Expr
    scope: Scope = "all"


def solve_separable(
    rate: Expr, s: Symbol, t: Symbol, start: tuple[Expr, Expr], near: Mapping[Symbol, float], subject: str
) -> Path:
    """The path from `start` = (s, t). `subject` is what messages call the formula."""
    first, since = start
    if rate.has(*_SWITCHES):
        raise NoClosedForm(f"{subject} is defined in pieces")
    pace, shape = sympy.factor_terms(rate).as_independent(s, as_Add=False)
    if shape.has(t):
        pace, shape = sympy.factor(rate).as_independent(s, as_Add=False)
    if shape.has(t):
        raise NoClosedForm(f"{subject} is not a function of {s} times a function of time")
    if pace == 0:
        return Path(first, None, pace)
    progress = between(antiderivative(pace, t, near), t, since, t)
    sizes, needed, shape = _linearised(shape, s, first, progress) or _separated(shape, s, first, progress, near)
    scope: Scope = "some" if len(sizes) > 1 else "all"
    for size in sizes:
        if vanishes([size.subs(t, since), -first], near) and vanishes([size.diff(t), -rate.subs(s, size)], near):
            return Path(size, None if pace.has(t) else since + needed / pace, pace * shape, scope)
    raise (FailedCheck if sizes else NotInverted)(f"the equation could not be solved for {s}")


def scope_of(reason: NoClosedForm) -> Scope:
    """For which numbers the work fails in the same way."""
    return "own" if type(reason) is FailedCheck else "all"


def _linearised(shape: Expr, s: Expr, first: Expr, progress: Expr) -> tuple[list[Expr], Expr, Expr] | None:
    """A rate that is linear in a power or the logarithm of s: u' = a·u + b.

    That covers linear, exponential, von Bertalanffy, Gompertz, logistic and power growth. Returns the path,
    the progress needed to reach s, and `shape` rewritten.
    """
    steady = sympy.S.Zero
    parts: dict[Expr, Expr] = {}
    for term in sympy.Add.make_args(sympy.expand(sympy.expand_log(shape / s, force=True), power_exp=False)):
        factor, rest = sympy.powsimp(term).as_independent(s, as_Add=False)
        if rest == 1:
            steady += factor
        else:
            parts[rest] = parts.get(rest, 0) + factor
    if not parts:
        return [first * exp(steady * progress)], log(s / first) / steady, steady * s
    ((rest, factor), *more) = parts.items()
    base, power = rest.as_base_exp()
    if more or (rest != log(s) and (base != s or power.has(s))):
        return None
    if rest == log(s):
        u, a, b = rest, factor, steady
    else:
        u, a, b = s**-power, -power * steady, -power * factor
    start = u.subs(s, first)
    if a == 0:
        moved, needed = start + b * progress, (u - start) / b
    else:
        limit = sympy.cancel(-b / a)
        moved, needed = limit + (start - limit) * exp(a * progress), log((limit - u) / (limit - start)) / a
    size = exp(moved) if rest == log(s) else moved ** (-1 / power)
    return [size], needed, factor + steady * s if power == -1 else s * (steady + factor * rest)


def _separated(
    shape: Expr, s: Symbol, first: Expr, progress: Expr, near: Mapping[Symbol, float]
) -> tuple[list[Expr], Expr, Expr]:
    level = sympy.Dummy(real=True)
    primitive = antiderivative(1 / shape, s, near)
    start = primitive.subs(s, first)
    size = sympy.Dummy(real=True)
    try:
        roots = sympy.solve(primitive.subs(s, size) - level, size, check=False)
    except NotImplementedError:
        roots = []
    return [root.subs(level, start + progress) for root in roots], primitive - start, shape
