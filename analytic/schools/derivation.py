"""`derive` for a school model. Its formulas are fixed, so SymPy needs no time limit here."""

import math
from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Derivative, Expr, Function, Symbol

from ...models.schools.model import Schools
from ..algebra import Residual, evidence, plain_symbols, vanishes
from ..derivation import Derivation, Equation, Step, unsolved
from ..memory import recall, remember
from ..reasons import FailedCheck
from ..recognise import curve_step
from ..storage import rebuilt, record
from . import equations as model_in
from .equations import N0, NEAR, P1, Form, N, R, S, alpha, c, k, k0, mu, rho, t
from .solution import domain_of, has_geometric_sizes

_FISH, _SCHOOLS, _SIZE = (Function(name)(t) for name in ("R", "N", "k"))
_DEATHS, _MERGING = sympy.symbols("m w")
_ORIGINS = {
    "dN": "Powers left this case open. dN/dR = w/m separates, so N^2 - (alpha/mu)*R^2 is a constant c, and 1/R "
    "then obeys a linear equation. For c = 0, R = S/(1 + 2*mu*N_0*t).",
    "dk": "Powers left this case open. dN/dR = w/m = (alpha/mu)*N gives N, and dt = -dR/m gives t.",
    "N": "Powers left this case open. dN/dR = w/m separates, so N^2 - (2/3)*(alpha/mu)*R^3 is a constant c. "
    "Then dt = -dR/m is an elliptic integral, written here with 2F1, which solve inverts.",
}


def derive_schools(model: Schools) -> Derivation:
    loss = model_in.loss_rate(model.mortality, (model.powers.schools, model.powers.size))
    deaths, merging = model_in.over_schools(loss), model_in.merging_rate(model.preferential)
    steps = [_rates(model, loss, deaths, merging), _equations_3_to_5(loss)]
    if model.mortality == "general":
        return unsolved(Derivation(model, False, tuple(steps), {}, ()), "the general mortality has none")
    key = repr(("schools", model.mortality, model.aggregation))
    known = recall(key) or remember(key, {"rows": record(_algebra(model, loss, deaths, merging))})
    with sympy.evaluate(False):  # as it was written
        algebra = rebuilt(known["rows"], model)
    forms = [Form(**fields) for fields in algebra["forms"]]
    own = forms[-1] if has_geometric_sizes(model) else next(form for form in forms if _applies(form, model))
    solution, *others = algebra["steps"]
    steps += [solution, _validity(model), *others]
    found = {"fish": own.fish, "schools": own.schools, "time": own.time}
    expressions = {
        name: plain_symbols(value.xreplace({c: own.constant})) for name, value in found.items() if value is not None
    }
    return Derivation(model, True, tuple(steps), expressions, algebra["residuals"])


def _algebra(model: Schools, loss: Expr, deaths: Expr, merging: Expr) -> dict[str, Any]:
    """The forms, their steps and their proofs. They depend only on the model's mortality and aggregation."""
    forms = model_in.closed_forms(model.mortality, model.preferential)
    residuals = [check for form in forms for check in _prove(form, deaths, merging, "The closed form")]
    steps = [_solution(model, forms)]
    if not model.preferential and model.per_fish:
        geometric = model_in.geometric_form(model.mortality)
        # With P1 = N/R, Eq. 4 gains the loss of single fish.
        losses = model_in.merging_rate(False, many=True) + loss.subs(k, 1) * N**2 / R
        residuals += _prove(geometric, deaths, losses, "The form from single fish", {N0: S})
        steps.append(_geometric(geometric))
        forms.append(geometric)
    return {"forms": [*map(vars, forms)], "steps": [*steps, _curve(model)], "residuals": residuals}


def _applies(form: Form, model: Schools) -> bool:
    if form.where is None or form.constant is None:
        return True
    scaled = sympy.expand(mu * form.constant).subs(
        {mu: model.mu, alpha: model.alpha, S: model.stock, N0: model.first_schools}
    )
    return bool(form.where.subs(c, 1 if scaled >= 0 else -1))


def _prove(
    form: Form, deaths: Expr, merging: Expr, name: str, start: dict[Symbol, Expr] | None = None
) -> Iterator[Residual]:
    negative = form.where is not None and bool(form.where.subs(c, -1))
    near = NEAR | ({N0: 0.5, R: 1.0} if negative else {})
    rows = form.residuals(deaths, merging)
    starts = [[term.xreplace(start or {}) for term in row] for row in form.start()]
    if not all(vanishes(terms, near) for terms in rows + starts):
        raise FailedCheck(f"{name} failed its check by substitution")
    case = "" if form.where is None else f" for {form.where}"
    for number, terms in zip((3, 4), rows, strict=True):
        yield Residual(f"{name}{case} in Eq. {number}", evidence(terms))


def _rates(model: Schools, loss: Expr, deaths: Expr, merging: Expr) -> Step:
    pair = "4*alpha*i*j" if model.preferential else "4*alpha"
    note = (
        f"R fish live in N schools; at the start R = S and N = N_0. A school of k loses a fish at the rate d(k), and "
        f"schools of i and j fish merge at the rate {pair}. "
        "Sums over schools and over pairs give the total rates m and w."
    )
    if model.preferential:
        note += " Here w lacks the term -2*alpha*sum(k^2), which is of order 1/N until a giant school forms."
    if model.powers.random:
        note += " The exponents are shown at their means; solve averages over their spread."
    lines = (Equation(Function("d")(k), loss), Equation(_DEATHS, deaths), Equation(_MERGING, merging))
    return Step("The rates of events", note, lines)


def _equations_3_to_5(loss: Expr) -> Step:
    fish_change, school_change = -_DEATHS, -_MERGING - loss.subs(k, 1) * N * P1
    size_change = sympy.expand((R / N).diff(R) * fish_change + (R / N).diff(N) * school_change).subs(R, k * N)
    note = (
        "A death removes a fish. A merger removes a school, and so does the death of a single fish; P_1 is the share "
        "of schools that are single fish. The mean size k = R/N follows by the quotient rule. "
        "These are Powers' Eqs 3-5, to order 1/N."
    )
    changes = zip((_FISH, _SCHOOLS, _SIZE), (fish_change, school_change, size_change), strict=True)
    return Step("Equations 3-5", note, tuple(Equation(Derivative(name, t), change) for name, change in changes))


def _lines(form: Form) -> list[Equation]:
    if form.fish is not None:
        return [Equation(_FISH, form.fish, form.where), Equation(_SCHOOLS, form.schools, form.where)]
    return [Equation(Function("t")(R), form.time, form.where), Equation(Function("N")(R), form.schools, form.where)]


def _solution(model: Schools, forms: list[Form]) -> Step:
    note = "With P_1 = 0 the equations separate, and give the form in Powers' Appendix 1."
    if model.preferential:
        note = _ORIGINS.get(model.mortality, note)
    if model.preferential and model.mortality == "dR":
        note += (
            " As printed in our copy, Eqs 8 and 9 have the opposite sign on alpha, so that merging would add schools."
        )
    constant = [] if forms[0].constant is None else [Equation(c, forms[0].constant)]
    lines = (*constant, *(line for form in forms for line in _lines(form)))
    return Step("The closed form", f"{note} Where alpha or mu is 0, take the limit.", lines)


def _validity(model: Schools) -> Step:
    domain = domain_of(model)
    if math.isinf(domain.valid_until):
        note = f"For this model it holds through t = {model.until:g}."
    else:
        note = f"For this model it stops holding at t = {domain.valid_until:.6g}, when {domain.reason}."
    note = f"The closed form needs many schools, no single fish and no giant school. {note}"
    if not model.preferential:
        return Step("Where it holds", f"{note} Random merging makes no giant school while there are many schools.")
    moment = Function("M_2")(t)
    thinning = _DEATHS * ((1 - 2 * moment / R) if model.per_fish else (1 - 2 * R / N))
    when = {math.inf: "never happens here"}.get(domain.giant_time, f"happens here at t = {domain.giant_time:.6g}")
    when = "could not be timed here" if math.isnan(domain.giant_time) else when
    note += f" The giant school forms when M_2, the sum of squared sizes, becomes infinite, which {when}."
    return Step("Where it holds", note, (Equation(Derivative(moment, t), 4 * alpha * moment**2 + thinning),))


def _geometric(form: Form) -> Step:
    mean = Symbol("k_mean")
    note = (
        "From single fish, random merging and deaths that fall on all fish alike keep the sizes geometric, with "
        "P_1 = 1/k_mean. That closes the equations, for many schools and at all times."
    )
    shares = Equation(Function("P")(k), (1 - 1 / mean) ** (k - 1) / mean)
    return Step("From single fish", note, (Equation(mean, 1 + 2 * alpha * t * R), shares, *_lines(form)))


def _curve(model: Schools) -> Step:
    note = "Hold t and the first school size k_0 fixed, let S vary, and take many schools."
    form = model_in.closed_forms(model.mortality, model.preferential, many=True)[0]
    swaps = {c: sympy.factor((form.constant or c).subs(N0, S / k0)), N0: S / k0}
    if form.fish is None:
        line = Equation(t, sympy.Mul(form.time).xreplace(swaps), form.where)
        return Step("The stock-recruitment curve", f"{note} R is given implicitly, and has no common name.", (line,))
    if form.constant is None:
        return curve_step(form.fish.xreplace(swaps), S, NEAR, note)
    b, q = sympy.symbols("b q")
    lines = (
        Equation(Function("R")(S), S / (sympy.cosh(b * S) + q * sympy.sinh(b * S)), rho * k0**2 < 1),
        Equation(q, 1 / sympy.sqrt(1 - rho * k0**2)),
        Equation(b, 2 * mu * t / (q * k0)),
    )
    claimed = lines[0].right.subs(b, lines[2].right).subs(q, lines[1].right)
    if not vanishes([claimed, -form.fish.xreplace(swaps)], NEAR):
        raise FailedCheck("the curve failed its check by substitution")
    note += " This is Powers' Ricker-like curve, which fit calls schooling. It is the Ricker curve at alpha = 0."
    return Step("The stock-recruitment curve", note, lines)
