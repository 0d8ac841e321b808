"""Antiderivatives, each checked by differentiating it.

The integrals that growth and death lead to are few, and SymPy is slow on some and wrong on others. So they
are recognised here, and SymPy is the last resort.
"""

from collections.abc import Mapping

import sympy
from sympy import Expr, Symbol, exp, log

from .algebra import vanishes
from .reasons import FailedCheck, NoClosedForm

_NOT_FOUND = "none was found for one of the integrals"


def antiderivative(integrand: Expr, x: Symbol, near: Mapping[Symbol, float]) -> Expr:
    """A function of `x` whose derivative is `integrand` for values of the symbols close to `near`."""
    result = _sum(integrand, x)
    if result.has(sympy.Integral, sympy.Piecewise, sympy.meijerg, sympy.RootSum):
        raise NoClosedForm(_NOT_FOUND)
    if not vanishes([result.diff(x), -integrand], near):
        raise FailedCheck("an integral failed its check by differentiation")
    return result


def between(primitive: Expr, x: Symbol, start: Expr, end: Expr) -> Expr:
    """The change in `primitive`. Logarithms become those of ratios, which are real whatever the signs."""
    total = sympy.S.Zero
    for term in sympy.Add.make_args(primitive):
        factor, rest = term.as_independent(x, as_Add=False)
        if isinstance(rest, log):
            ratio = sympy.factor_terms(rest.args[0].subs(x, end)) / sympy.factor_terms(rest.args[0].subs(x, start))
            total += factor * logarithm(sympy.powsimp(ratio))
        else:
            total += factor * (rest.subs(x, end) - rest.subs(x, start))
    return total


def logarithm(value: Expr) -> Expr:
    """log(value), with the exponentials among its factors taken out."""
    powers = [factor for factor in sympy.Mul.make_args(value) if isinstance(factor, exp)]
    return sympy.Add(*(power.args[0] for power in powers)) + log(value / sympy.Mul(*powers))


def _sum(integrand: Expr, x: Symbol) -> Expr:
    total = sympy.S.Zero
    for term in _terms(integrand, x):
        factor, rest = term.as_independent(x, as_Add=False)
        total += sympy.Add(*(factor * part for part in sympy.Add.make_args(_product(rest, x))))
    return total


def _terms(expression: Expr, x: Symbol) -> list[Expr]:
    """Multiply out the sums in `x` that stand in the numerator, and leave all else whole."""
    if expression.is_Add and expression.has(x):
        return [term for part in expression.args for term in _terms(part, x)]
    factors = sympy.Mul.make_args(expression)
    for index, factor in enumerate(factors):
        base, power = factor.as_base_exp()
        if base.is_Add and base.has(x) and power.is_Integer and 0 < power <= 6:
            rest = sympy.Mul(*factors[:index], base ** (power - 1), *factors[index + 1 :])
            return [term for part in base.args for term in _terms(part * rest, x)]
    return [expression]


def _split(product: Expr, x: Symbol) -> tuple[Expr, Expr, Expr, list[Expr]]:
    """`product` as constant · x^power · exp(exponent) · the other factors."""
    constant, power, exponent, others = sympy.S.One, sympy.S.Zero, sympy.S.Zero, []
    for factor in sympy.Mul.make_args(sympy.expand_power_base(product)):
        base, raised = factor.as_base_exp()
        if not factor.has(x):
            constant *= factor
        elif base == x and not raised.has(x):
            power += raised
        elif not base.has(x):
            fixed, moving = sympy.expand(raised * log(base)).as_independent(x, as_Add=True)
            constant, exponent = constant * exp(fixed), exponent + moving
        else:
            others.append(factor)
    return constant, sympy.expand(power), sympy.factor_terms(exponent), others


def _monomial(expression: Expr, x: Expr) -> tuple[Expr, Expr] | None:
    """(c, q) if `expression` is c·x^q."""
    factor, rest = sympy.powsimp(sympy.factor_terms(expression)).as_independent(*x.free_symbols, as_Add=False)
    base, power = rest.as_base_exp()
    return (factor, power) if base == x and not power.has(*x.free_symbols) else None


def _product(product: Expr, x: Symbol) -> Expr:
    constant, power, exponent, others = _split(product, x)
    result = None
    if not others:
        result = _power_times_exponential(power, exponent, x)
    elif len(others) == 1 and isinstance(others[0], sympy.sin | sympy.cos):
        result = _power_times_wave(power, others[0], x) if exponent == 0 else None
    elif len(others) == 1:
        base, raised = others[0].as_base_exp()
        result = _with_binomial(power, exponent, base, raised, x)
    if result is not None:
        return sympy.Add(*(constant * term for term in sympy.Add.make_args(result)))
    substituted = _by_substitution(product, others, exponent, x)
    if substituted is not None:
        return substituted
    # SymPy spends many seconds on these before it gives up.
    waves = product.has(sympy.sin, sympy.cos)
    if (
        not exponent.is_polynomial(x)
        or (exponent != 0 and product.has(log(x)))
        or (waves and any(not factor.has(sympy.sin, sympy.cos) for factor in others))
    ):
        raise NoClosedForm(_NOT_FOUND)
    return sympy.integrate(product, x, conds="none")


def _power_times_exponential(power: Expr, exponent: Expr, x: Symbol) -> Expr | None:
    """∫ x^p exp(c x^q) dx."""
    if exponent == 0:
        return log(x) if power == -1 else x ** (power + 1) / (power + 1)
    monomial = _monomial(exponent, x)
    if monomial is None:
        return None
    rate, degree = monomial
    order = sympy.cancel((power + 1) / degree)
    if order == 0:
        return sympy.Ei(exponent) / degree
    if not order.is_Integer or abs(order) > 12:
        return x ** (power + 1) / (power + 1) * sympy.hyper([order], [order + 1], exponent)
    # By parts, one step towards order 1 or 0.
    if order < 0:
        lower, factor = power + degree, -rate * degree / (power + 1)
        first = x ** (power + 1) * exp(exponent) / (power + 1)
    else:
        lower, factor = power - degree, (1 - order) / rate
        first = x ** (lower + 1) * exp(exponent) / (rate * degree)
    rest = _power_times_exponential(lower, exponent, x) if factor else sympy.S.Zero
    return first + sympy.Add(*(factor * term for term in sympy.Add.make_args(rest)))


def _power_times_wave(power: Expr, wave: Expr, x: Symbol) -> Expr | None:
    """∫ x^p sin(c x) dx and ∫ x^p cos(c x) dx, for p = −1 or not whole."""
    angle, odd = wave.args[0], int(isinstance(wave, sympy.sin))
    if (angle / x).has(x) or (power.is_Integer and power != -1):
        return None
    if power == -1:
        return sympy.Si(angle) if odd else sympy.Ci(angle)
    order = (power + 1 + odd) / 2
    series = sympy.hyper([order], [sympy.S.Half + odd, order + 1], -(angle**2) / 4)
    return x ** (power + 1) * angle**odd * series / (2 * order)


def _with_binomial(power: Expr, exponent: Expr, base: Expr, raised: Expr, x: Symbol) -> Expr | None:
    """∫ x^p exp(...) (a + b x^q)^r dx, and ∫ x^p/(a + b log x) dx."""
    fixed, moving = sympy.expand(sympy.expand_log(base), power_exp=False).as_independent(x, as_Add=True)
    slope = sympy.factor_terms(moving).as_independent(x, as_Add=False)
    if slope[1] == log(x) and raised == -1 and exponent == 0:
        if power == -1:
            return log(base) / slope[0]
        shift = sympy.expand(fixed / slope[0])
        return exp(shift) ** -(power + 1) * sympy.Ei((power + 1) * (shift + log(x))) / slope[0]
    monomial = _monomial(moving, x)
    if monomial is None or fixed == 0 or raised.has(x):
        return None
    factor, degree = monomial
    if degree == 1 and power.is_Integer and raised.is_Integer and power and abs(power) + abs(raised) <= 12:
        parts = sympy.Add.make_args(sympy.apart(x**power * base**raised, x))
        return sympy.Add(*(_sum(part * exp(exponent), x) for part in parts)) if len(parts) > 1 else None
    order = sympy.cancel((power + 1) / degree)
    if exponent != 0:
        return None
    if order == 1:
        return (log(base) if raised == -1 else base ** (raised + 1) / (raised + 1)) / (factor * degree)
    if order.is_Integer and raised.is_Integer and degree != 1:
        u = sympy.Dummy(positive=True)
        return _sum(u ** (order - 1) * (fixed + factor * u) ** raised / degree, u).subs(u, x**degree)
    series = sympy.hyper([-raised, order], [order + 1], -moving / fixed)
    return x ** (power + 1) / (power + 1) * fixed**raised * series


def _by_substitution(product: Expr, others: list[Expr], exponent: Expr, x: Symbol) -> Expr | None:
    """Try u = a + b·x for a power of such a sum, then u = exp(b·x) for an exponential inside a factor."""
    u = sympy.Dummy(positive=True)
    for base, _ in (factor.as_base_exp() for factor in others):
        if base.is_Add and not base.diff(x).has(x) and sum(other.is_Pow for other in others) == 1:
            shifted = product.subs(base, u).subs(x, (u - base.subs(x, 0)) / base.diff(x))
            waves = {wave: _shifted_wave(wave, u) for wave in shifted.atoms(sympy.sin, sympy.cos)}
            if not any(factor.is_Pow and factor.exp.is_negative for factor in _split(shifted, u)[3]):
                return _sum(shifted.xreplace(waves) / base.diff(x), u).subs(u, base)
    inner = sorted(sympy.Tuple(exponent, *others).atoms(exp), key=sympy.default_sort_key)
    rates = [rate for power in inner if power.has(x) and not (rate := power.args[0].diff(x)).has(x)]
    if rates and not product.has(sympy.sin, sympy.cos):
        changed = sympy.expand_power_exp(product.subs(x, log(u) / rates[0]).replace(exp, _exponential))
        if not changed.has(log(u)):
            return _sum(changed / (rates[0] * u), u).subs(u, exp(rates[0] * x))
    return None


def _exponential(argument: Expr) -> Expr:
    """exp(argument), with each c·log(u) in it turned into u^c."""
    result = sympy.S.One
    for term in sympy.Add.make_args(sympy.expand(argument)):
        logs = [factor for factor in sympy.Mul.make_args(term) if isinstance(factor, log) and factor.args[0].is_Dummy]
        result *= logs[0].args[0] ** (term / logs[0]) if len(logs) == 1 else exp(term)
    return result


def _shifted_wave(wave: Expr, u: Symbol) -> Expr:
    fixed, moving = sympy.expand(wave.args[0]).as_independent(u, as_Add=True)
    a, b = sympy.Dummy(), sympy.Dummy()
    return sympy.expand_trig(wave.func(a + b)).xreplace({a: fixed, b: moving})
