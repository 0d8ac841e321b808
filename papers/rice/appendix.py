"""The appendix's equations, corrected and as printed in our copy, with their checks."""

from statistics import NormalDist
from typing import TYPE_CHECKING

from ...analytic import derive, solve
from ..formulas import ALGEBRA, EXACT, residual, symbolic, typeset, value
from ..jobs import Effort, Job
from ..paper import Check, Equation, Erratum
from .runs import CONTINUOUS, cohort

if TYPE_CHECKING:
    from sympy import Expr

_PREDATION = "theta * (13.5/s - 0.33)"
_BELL = "/(b*t*sqrt(2*pi)) * exp(-((s - s_0 - vbar*t)^2/(2*b^2*t^2)))"
_SPARED = "exp((0.33*theta - d_n)*t)"
_ABOVE = "(s_0/s_1)^(13.5*theta*t/(s - s_0)) * exp((0.33*theta*(s_1 - s_0)/(s - s_0) - d_n)*t)"

_FORMS = {
    "one fish": f"{_SPARED}/(1 + v*t/s_0)^(13.5*theta/v)",
    "one fish, printed": f"{_SPARED}/(1 - v*t/s_0)^(13.5*theta/v)",
    "slowest": "F_1 * exp(-((13.5/s_0 - 0.33)*theta + d_n)*t)",
    "below": f"N0{_BELL} * (s_0/s)^(13.5*theta*t/(s - s_0)) * {_SPARED}",
    "below, printed": f"1{_BELL} * (s_0/s_1)^(13.5*theta*t/(s - s_0)) * {_SPARED}",
    "above": f"N0{_BELL} * {_ABOVE}",
    "above, printed": f"1{_BELL} * {_ABOVE}",
    "fastest, below": "F_3 * (s_0/s)^(13.5*theta) * exp((0.33*theta - d_n)*(s - s_0))",
    "fastest, above": "F_3 * (s_0/s_1)^(13.5*theta) * exp(0.33*theta*(s_1 - s_0) - d_n*t)",
    "fastest, above, printed": "F_3 * (s_0/s_1)^(13.5*theta) * exp((0.33*theta - d_n)*(s_1 - s_0))",
}

# Growth is widely spread and d_n is not 0, so that every piece and every term counts.
_SETTING = {"N0": 4000, "s_0": 12, "s_1": 13.5 / 0.33, "theta": 0.2, "d_n": 0.01, "vbar": 0.4, "b": 0.3}
_EARLY, _LATE = 20, 45
_SOLVER = 1e-8
_AGAINST_SOLVER = "The limit is the accuracy of the solver's quadrature."


def _at(**point: float) -> dict[str, float]:
    law, fish = NormalDist(_SETTING["vbar"], _SETTING["b"]), _SETTING["N0"]
    return _SETTING | {"F_1": fish * law.cdf(0), "F_3": fish * (1 - law.cdf(1))} | point


def _along_path(form: "Expr", rate: str, days: tuple[float, ...], *, preyed_on: bool = True) -> Check:
    """Fish of one growth rate follow s = s0 + vt, along which the equation is dn/dt = −mortality n."""
    path, t = {symbolic("s"): symbolic(f"s_0 + {rate}*t")}, symbolic("t")
    number, mortality = form.xreplace(path), symbolic(f"{_PREDATION} + d_n" if preyed_on else "d_n").xreplace(path)
    found = residual([number.diff(t), mortality * number], [_at(t=day, v=0.37) for day in days])
    return Check("relative residual along the growth path", found, EXACT)


def _in_equation(form: "Expr", sizes: tuple[float, ...], *, preyed_on: bool) -> Check:
    """In the whole cohort a fish's size tells its growth rate, so the flux is f (s − s0)/t."""
    flux, mortality = symbolic("(s - s_0)/t") * form, symbolic(f"{_PREDATION} + d_n" if preyed_on else "d_n")
    terms = [form.diff(symbolic("t")), flux.diff(symbolic("s")), mortality * form]
    return Check("relative residual in the equation", residual(terms, [_at(s=s, t=_LATE) for s in sizes]), EXACT)


def substituted(_: Effort) -> dict[str, list[Check]]:
    """For each form, its residual and its distance from what `solve` finds."""
    import sympy
    from scipy.integrate import quad

    model = cohort(_SETTING["vbar"], _SETTING["b"], CONTINUOUS, ("d_n", _SETTING["d_n"]))
    solution, fish = solve(model, times=[_LATE], method="characteristics"), _SETTING["N0"]
    forms = {name: symbolic(text) for name, text in _FORMS.items()}

    def gap(found: float, expected: float) -> Check:
        return Check("relative gap to the numerical solution", abs(float(found) / expected - 1), _SOLVER)

    def mass(name: str, size: float, day: float) -> Check:
        share = min(solution.point_masses(day), key=lambda pair: abs(pair[0] - size))[1]
        return gap(value(forms[name], _at(s=size, t=day)), fish * share)

    def spread(name: str, low: float, high: float) -> float:
        density = sympy.lambdify(symbolic("s"), value(forms[name], _at(t=_LATE)), "math")
        return quad(density, low, high, epsabs=0, epsrel=1e-11)[0]

    first, safe = _SETTING["s_0"], _SETTING["s_1"]
    derived = derive(model).expressions["survival"].args[0].expr
    checks = {"derived": [_along_path(derived, "v", (3, _EARLY))]}
    for name, form in forms.items():
        if name.startswith("one fish"):
            checks[name] = [_along_path(form, "v", (3, _EARLY))]
        elif name.startswith("fastest"):
            day = _EARLY if "below" in name else _LATE
            checks[name] = [_along_path(form, "1", (day,), preyed_on="below" in name), mass(name, first + day, day)]
        elif name == "slowest":
            checks[name] = [_along_path(form, "0", (_EARLY, _LATE)), mass(name, first, _LATE)]
        else:
            sizes = (15, 30) if "below" in name else (43, 55)
            found = value(form, _at(s=sizes[1], t=_LATE))
            expected = fish * solution.density(sizes[1], _LATE)
            checks[name] = [_in_equation(form, sizes, preyed_on="below" in name), gap(found, expected)]
    slowest, fastest = (float(value(forms[name], _at(t=_LATE))) for name in ("slowest", "fastest, above"))
    below, above = spread("below", first, safe), spread("above", safe, first + _LATE)
    checks["total"] = [gap(slowest + below + above + fastest, fish * solution.survival[0])]
    clipped = fish * max(solution.point_masses(_LATE))[1]
    checks["f3"], checks["f3, printed"] = [gap(fastest, clipped)], [gap(fastest + above, clipped)]
    return checks


_CHECKS = Job(substituted)


def _equation(place: str, name: str, left: str, where: str = "", *, printed_left: str = "", note: str = "") -> Equation:
    def line(start: str, key: str) -> str:
        return f"{start} {typeset(_FORMS[key])}" + (rf" \qquad ({where})" if where else "")

    misprint = f"{name}, printed"
    return Equation(
        place=f"Appendix: {place}",
        lines=[line(left, name)],
        printed=[line(printed_left or left, misprint)] if misprint in _FORMS else [],
        note=note,
        needs=_CHECKS,
        checks=lambda checks: checks[name],
    )


EQUATIONS = [
    Equation(
        place="Appendix: the Sinko-Streifer equation",
        lines=[
            r"\frac{\partial f}{\partial t} + v\,\frac{\partial f}{\partial s} = "
            rf"-{typeset(_PREDATION)}\,f - d_n\,f"
        ],
        note="Predation stops at s1 = 13.5/0.33 mm. The survival that derive finds is substituted here. All checks "
        "take b = 0.3 and a size-independent mortality of 0.01, so that every term counts.",
        needs=_CHECKS,
        checks=lambda checks: checks["derived"],
    ),
    _equation("one fish", "one fish", r"f(s,t,v) = \delta(s - s_0 - v\,t)\,", "s < s_1"),
    _equation("larvae that do not grow", "slowest", "f_1(s,t) =", "s = s_0"),
    _equation("the density below s1", "below", "f_2(s,t) =", "s < s_1"),
    _equation("the density above s1", "above", "f_2(s,t) =", "s > s_1", printed_left="f_3(s,t) ="),
    _equation("the fastest larvae, below s1", "fastest, below", "f_3(s,t) =", "s = s_0 + t < s_1"),
    _equation("the fastest larvae, above s1", "fastest, above", "f_3(s,t) =", "s = s_0 + t > s_1"),
    Equation(
        place="Appendix: the whole cohort",
        lines=[
            "f(s,t) = f_1(s,t) + f_2(s,t) + f_3(s,t)",
            r"F_1 = \int_{-\infty}^{0} F_v(v)\,dv, \qquad F_3 = \int_{1}^{\infty} F_v(v)\,dv, \qquad F_v(v) = "
            + typeset("N0/(b*sqrt(2*pi)) * exp(-((v - vbar)^2/(2*b^2)))"),
        ],
        note="The two point masses and the integral of the density must add up to the number alive on day 45.",
        needs=_CHECKS,
        checks=lambda checks: checks["total"],
    ),
]


def _erratum(what: str, printed: str, corrected: str, name: str, *, method: str = "") -> Erratum:
    """By the form's residual; or by its gap to the solver, if the `method` of that comparison is given."""
    which = -1 if method else 0
    return Erratum(
        place="Appendix",
        what=what,
        printed=printed,
        corrected=corrected,
        method=method or "Each form is substituted in the Sinko-Streifer equation.",
        why=_AGAINST_SOLVER if method else ALGEBRA,
        needs=_CHECKS,
        evidence=lambda checks: (checks[f"{name}, printed"][which], checks[name][which]),
    )


ERRATA = [
    _erratum("the solution for one fish", "(1 − vt/s0)", "(1 + vt/s0)", "one fish"),
    _erratum("the base of the power in f2, below s1", "(s0/s1)", "(s0/s)", "below"),
    _erratum(
        "the number of fish in f2",
        "no factor N0",
        "times N0",
        "above",
        method="The density above s1, which has no other slip, is compared with the numerical solution.",
    ),
    _erratum("the point mass at v = 1, above s1", "d_n acts only until s1", "d_n acts for all of t", "fastest, above"),
    _erratum(
        "the labels",
        "f3 names three pieces",
        "the first of them is f2 above s1",
        "f3",
        method="The term f3 stands for the larvae clipped to v = 1, so the pieces with that label must hold as many "
        "fish as the numerical solution's point mass. The sum f is the same with either label.",
    ),
]
