"""A recruitment model's closed form. This work runs under `time_limit`."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Derivative, Function

from ...models.arrays import Json
from ...models.recruitment.model import Recruitment
from ..algebra import NUMERICAL, Residual, evidence, expression, plain_symbols, signed_symbol
from ..derivation import Derivation, Equation, Step
from ..memory import finding
from ..reasons import NoClosedForm
from ..recognise import curve_step
from ..separable import scope_of, solve_separable
from ..storage import recipe, record

LAST_DAY = "<days>"
"""Stands in the notes for the model's own number."""


def find_closed_form(model: Recruitment) -> Iterator[Json]:
    """The findings up to the first with a form."""
    for found in tell(model):
        yield found
        if "form" in found:
            return


def tell(model: Recruitment) -> Iterator[Json]:
    """Ever fuller findings, so that running out of time loses only the rest.

    Each has the record of `drafts`: the `opening`, and with a form the `derivation`. The `form` is the recipe of R
    in t, S and the parameters, and has yet to be compared with numerical integration. Without it there is a `reason`.
    """
    fish, stock, t = sympy.symbols("R S t", positive=True)
    symbols = {name: signed_symbol(name, value) for name, value in model.parameters.items()}
    numbers = {stock: float(model.stock), **{symbols[name]: value for name, value in model.parameters.items()}}
    near = {**numbers, fish: 0.9 * model.stock, t: model.days / 64}
    rate = expression(model.tree, {**symbols, "R": fish, "S": stock, "t": t})
    alive = Function("R")(t)
    equation = Equation(Derivative(alive, t), sympy.Mul(-1, rate.subs(fish, alive), alive))
    note = "R fish are alive on day t, out of S at the start. For many fish, deaths follow their rate."
    opening = Derivation(model, False, (Step("The equation", note, (equation,)),), {}, ())
    unsolved = record({"opening": opening})
    yield finding(reason="SymPy found none in time", drafts=unsolved)
    # A parameter of zero may make the general form 0/0, so it is put in first.
    rate = rate.subs({symbol: 0 for symbol in symbols.values() if not numbers[symbol]})
    try:
        path = solve_separable(-rate * fish, fish, t, (stock, sympy.S.Zero), near, "mortality")
        form = recipe([path.size], {symbol: symbol.name for symbol in (*numbers, t)})
    except NoClosedForm as reason:
        yield finding(scope_of(reason), reason=str(reason), drafts=unsolved)
        return

    def told(derivation: Derivation) -> Json:
        return finding(path.scope, form=form, drafts=record({"opening": opening, "derivation": derivation}))

    note = "Separate the variables, and integrate from R(0) = S. Where the formula is 0/0, take its limit."
    solved = Step("The solution", note, (Equation(alive, path.size),))
    subject = "The solution in the equation"
    derivation = Derivation(
        model, True, (*opening.steps, solved), {"fish": plain_symbols(path.size)}, (Residual(subject, NUMERICAL),)
    )
    yield told(derivation)
    curve = curve_step(path.size, stock, near, f"Hold t at the last day, {LAST_DAY}, and let S vary.")
    derivation = replace(derivation, steps=(*derivation.steps, curve))
    yield told(derivation)
    proof = evidence([path.size.diff(t), (rate * fish).subs(fish, path.size)])
    yield told(replace(derivation, residuals=(Residual(subject, proof),)))
