"""The growth path: the solution of ds/dt = f(s) w(t)."""

from dataclasses import dataclass

import sympy
from sympy import Expr, exp, log

from ...algebra import FailedCheck, NoClosedForm, vanishes
from ...integrals import antiderivative, between
from .setting import Setting

_SWITCHES = (sympy.Piecewise, sympy.Max, sympy.Min, sympy.Abs, sympy.floor, sympy.ceiling)


@dataclass(frozen=True)
class GrowthPath:
    """`size` in t; its inverse `time` in s, where there is one; and the growth rate in a tidy form."""

    size: Expr
    time: Expr | None
    rate: Expr


def growth_path(setting: Setting) -> GrowthPath:
    s, t, first = setting.s, setting.t, setting.first_size
    if setting.growth.has(*_SWITCHES):
        raise NoClosedForm("growth is defined in pieces")
    pace, shape = sympy.factor_terms(setting.growth).as_independent(s, as_Add=False)
    if shape.has(t):
        pace, shape = sympy.factor(setting.growth).as_independent(s, as_Add=False)
    if shape.has(t):
        raise NoClosedForm("growth is not a function of size times a function of time")
    if pace == 0:
        return GrowthPath(first, None, pace)
    progress = between(antiderivative(pace, t, setting.near), t, setting.hatch, t)
    sizes, needed, shape = _linearised(shape, s, first, progress) or _separated(setting, shape, progress)
    for size in sizes:
        starts_right = vanishes([size.subs(t, setting.hatch), -first], setting.near)
        if starts_right and vanishes([size.diff(t), -setting.growth.subs(s, size)], setting.near):
            return GrowthPath(size, None if pace.has(t) else setting.hatch + needed / pace, pace * shape)
    raise FailedCheck("the growth path could not be solved for size")


def _linearised(shape: Expr, s: Expr, first: Expr, progress: Expr) -> tuple[list[Expr], Expr, Expr] | None:
    """Growth that is linear in a power or the logarithm of size: u' = a·u + b.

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


def _separated(setting: Setting, shape: Expr, progress: Expr) -> tuple[list[Expr], Expr, Expr]:
    s, level = setting.s, sympy.Dummy(real=True)
    primitive = antiderivative(1 / shape, s, setting.near)
    start = primitive.subs(s, setting.first_size)
    size = sympy.Dummy(real=True)
    try:
        roots = sympy.solve(primitive.subs(s, size) - level, size, check=False)
    except NotImplementedError:
        roots = []
    return [root.subs(level, start + progress) for root in roots], primitive - start, shape
