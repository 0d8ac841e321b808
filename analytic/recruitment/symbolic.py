"""A recruitment model's closed form. This work runs under `time_limit`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy
from sympy import Derivative, Expr, Function

from ...models.recruitment.model import Recruitment
from ..algebra import NUMERICAL, NoClosedForm, Residual, evidence, exact, expression, plain_symbols, signed_symbol
from ..derivation import Derivation, Equation, Step, unsolved
from ..recognise import curve_step
from ..separable import solve_separable


@dataclass(frozen=True)
class Draft:
    """`fish` is R in t alone, with the model's numbers; it has yet to be compared with numerical integration."""

    derivation: Derivation
    opening: Derivation
    fish: Expr | None = None


def find_closed_form(model: Recruitment) -> Iterator[Draft]:
    """The first draft that is solved, or the reason why none is."""
    for draft in tell(model):
        yield draft
        if draft.fish is not None:
            return


def tell(model: Recruitment) -> Iterator[Draft]:
    """Ever fuller drafts, so that running out of time loses only the rest."""
    fish, stock, t = sympy.symbols("R S t", positive=True)
    symbols = {name: signed_symbol(name, value) for name, value in model.parameters.items()}
    numbers = {stock: float(model.stock), **{symbols[name]: value for name, value in model.parameters.items()}}
    near = {**numbers, fish: 0.9 * model.stock, t: model.days / 64}
    rate = expression(model.tree, {**symbols, "R": fish, "S": stock, "t": t})
    alive = Function("R")(t)
    equation = Equation(Derivative(alive, t), sympy.Mul(-1, rate.subs(fish, alive), alive))
    note = "R fish are alive on day t, out of S at the start. For many fish, deaths follow their rate."
    opening = Derivation(model, False, (Step("The equation", note, (equation,)),), {}, ())
    yield Draft(unsolved(opening, "SymPy found none in time"), opening)
    # A parameter of zero may make the general form 0/0, so it is put in first.
    rate = rate.subs({symbol: 0 for symbol in symbols.values() if not numbers[symbol]})
    try:
        path = solve_separable(-rate * fish, fish, t, (stock, sympy.S.Zero), near, "mortality")
    except NoClosedForm as reason:
        yield Draft(unsolved(opening, str(reason)), opening)
        return
    note = "Separate the variables, and integrate from R(0) = S. Where the formula is 0/0, take its limit."
    solved = Step("The solution", note, (Equation(alive, path.size),))
    subject = "The solution in the equation"
    derivation = Derivation(
        model, True, (*opening.steps, solved), {"fish": plain_symbols(path.size)}, (Residual(subject, NUMERICAL),)
    )
    in_numbers = path.size.xreplace({symbol: sympy.Float(exact(value), 60) for symbol, value in numbers.items()})
    yield Draft(derivation, opening, in_numbers)
    curve = curve_step(path.size, stock, near, f"Hold t at the last day, {model.days:g}, and let S vary.")
    derivation = replace(derivation, steps=(*derivation.steps, curve))
    yield Draft(derivation, opening, in_numbers)
    proof = evidence([path.size.diff(t), (rate * fish).subs(fish, path.size)])
    yield Draft(replace(derivation, residuals=(Residual(subject, proof),)), opening, in_numbers)
