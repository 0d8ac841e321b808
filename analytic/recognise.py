"""Which named stock-recruitment curve a formula is."""

from collections.abc import Iterator, Mapping

import sympy
from sympy import Expr, Symbol, exp

from .algebra import vanishes
from .derivation import Equation, Step


def _candidates(curve: Expr, stock: Symbol) -> Iterator[tuple[str, Expr, dict[Symbol, Expr]]]:
    """Each named curve, with the constants that match `curve` and its derivatives at one point."""
    a, b, c = (sympy.Dummy(name) for name in "abc")
    share = sympy.factor_terms(sympy.powsimp(curve / stock))
    share = share if share.subs(stock, 0).is_finite else sympy.factor_terms(sympy.together(sympy.expand(share)))
    slope = sympy.together(share.diff(stock) / share)
    first, fall, bend = (part.subs(stock, 0) for part in (share, -slope, slope.diff(stock)))
    yield "density-independent", a * stock, {a: first}
    yield "Beverton-Holt", a * stock / (1 + b * stock), {a: first, b: fall}
    yield "Ricker", a * stock * exp(-b * stock), {a: first, b: fall}
    yield "Deriso-Schnute", a * stock * (1 + b * stock) ** -c, {a: first, b: bend / fall, c: fall**2 / bend}
    yield "Cushing", a * stock**c, {a: curve.subs(stock, 1), c: (curve.diff(stock) / curve).subs(stock, 1)}


def curve_step(curve: Expr, stock: Symbol, near: Mapping[Symbol, float], note: str) -> Step:
    """The step that shows a curve, and its named form if it has one."""
    recruits = sympy.Function("R")(stock)
    for name, form, constants in _candidates(curve, stock):
        if vanishes([form.xreplace(constants), -curve], near):
            taken = {symbol.name for symbol in curve.free_symbols}
            letters = {letter: Symbol(letter.name + "_" * (letter.name in taken)) for letter in constants}
            values = [Equation(letters[letter], sympy.simplify(value)) for letter, value in constants.items()]
            lines = (Equation(recruits, curve), Equation(recruits, form.xreplace(letters)), *values)
            return Step("The stock-recruitment curve", f"{note} This is the {name} curve.", lines)
    return Step("The stock-recruitment curve", f"{note} It has no common name.", (Equation(recruits, curve),))
