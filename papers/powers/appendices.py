"""The closed forms of Eqs 7-9 and Appendix 1, the three that the paper left open, and Appendix 2."""

from itertools import product

from ...analytic import solve
from ...validation import validate
from ..formulas import EXACT, residual, symbolic, typeset, value
from ..jobs import Effort, Job
from ..paper import Check, Equation, Erratum
from .balances import DEATHS, MERGERS
from .runs import KINDS, TAIL_TIMES, Setting, tail

Pair = tuple[str, str]

_D = "(S - (S - k0)*exp(-2*alpha*t))"
_HOLT, _DECAY, _RANDOM = "S/(1 + 2*mu*S*t)", "S*exp(-2*mu*t)", f"S/{_D}"
_BY_SIZE = "(1 + 2*mu*S*t - (mu/alpha)*(S - k0)*(1 - exp(-2*alpha*t)))"
_BY_SCHOOL = "(S - (mu/alpha)*log((S/k0)*(exp(2*alpha*t) - 1) + 1))"

_SOLVED: dict[Pair, tuple[str, str, str]] = {
    ("dR", "preferential"): (_HOLT, f"S/k0 - (alpha/mu)*(S - {_HOLT})", "k0/(1 + 2*mu*S*t - 2*alpha*S*k0*t)"),
    ("dR", "random"): (_HOLT, _RANDOM, f"{_D}/(1 + 2*mu*S*t)"),
    ("di", "preferential"): (
        _DECAY,
        "S/k0 - (S^2/2)*(alpha/mu)*(1 - exp(-4*mu*t))",
        "k0*exp(-2*mu*t)/(1 - (S*k0/2)*(alpha/mu)*(1 - exp(-4*mu*t)))",
    ),
    ("di", "random"): (_DECAY, _RANDOM, f"exp(-2*mu*t)*{_D}"),
    ("dN", "random"): (f"{_DECAY}*(k0/{_D})^(mu/alpha)", _RANDOM, f"k0^(mu/alpha)*exp(-2*mu*t)/{_D}^(mu/alpha - 1)"),
    ("dk", "random"): (f"S/{_BY_SIZE}", _RANDOM, f"{_D}/{_BY_SIZE}"),
    ("N", "random"): (_BY_SCHOOL, _RANDOM, ""),
}
"""R, N and k̄. Where the last is empty, the paper writes R/N."""

_FIRST: Pair = ("dR", "preferential")
_PRINTED_FIRST = (_HOLT, f"S/k0 + (alpha/mu)*(S - {_HOLT})", "k0/(1 + 2*mu*S*t + 2*alpha*S*k0*t)")

_OPEN = {
    "dN": "sqrt(N0^2 - (alpha/mu)*(S^2 - R^2))",
    "dk": "N0*exp(alpha*(R - S)/mu)",
    "N": "sqrt(N0^2 - (2*alpha/(3*mu))*(S^3 - R^3))",
}
"""N in terms of R, for preferential merging."""

_RATES = {
    "di": (0.1, 1e-9, 1e-3),
    "dN": (1e-4, 1.5e-6, 0.7),
    "dR": (3e-7, 5e-4, 300),
    "dk": (4e-4, 2e-7, 0.2),
    "N": (50, 1e-12, 2e-6),
}
"""The last time, and α for each kind of merging, such that both processes count and no single fish appears."""

_BETAS = {
    "di": "1 - (alpha/mu)*(N - 1)*kbar",
    "dN": "1 - (alpha/mu)*((N - 1)*kbar/N)",
    "dR": "1 - (alpha/mu)*((N - 1)/N)",
    "dk": "1 - (alpha/mu)*(N - 1)",
}
_STOCK, _SCHOOL, _SOLVER = 10**6, 500, 1e-7


def _setting(mortality: str, merging: str) -> Setting:
    until, *alphas = _RATES[mortality]
    return Setting(mortality, merging, _SCHOOL, _STOCK, alphas[KINDS.index(merging)], until)


def _point(setting: Setting) -> dict[str, float]:
    return {"S": _STOCK, "k0": _SCHOOL, "N0": _STOCK / _SCHOOL, "mu": 1, "alpha": setting.alpha, "t": setting.until}


def substituted(_: Effort, pair: Pair, forms: tuple[str, str, str]) -> dict[str, Check]:
    setting, t = _setting(*pair), symbolic("t")
    fish, schools = symbolic(forms[0]), symbolic(forms[1])
    size = symbolic(forms[2]) if forms[2] else fish / schools
    merging = MERGERS["random"] if pair[1] == "random" else "2*alpha*N^2*kbar^2"  # for many schools
    deaths, mergers = (symbolic(rate, N=schools, kbar=fish / schools) for rate in (DEATHS[pair[0]], merging))
    point = _point(setting)
    points = [point, point | {"mu": 1.7, "t": setting.until / 3}]
    balances = ([fish.diff(t), deaths], [schools.diff(t), mergers], [size * schools, -fish])
    found = solve(setting.model(), times=[setting.until], method="mean-field")
    ends = zip((fish, schools, size), (found.fish, found.schools, found.mean_school_size), strict=True)
    gaps = [abs(float(value(form, point)) / series[-1] - 1) for form, series in ends]
    return {
        "residual": Check("relative residual in Eqs 3-5", max(residual(terms, points) for terms in balances), EXACT),
        "numerical": Check("relative gap to their numerical integration", max(gaps), _SOLVER),
        "size": Check("relative gap in k̄ to the numerical integration of Eqs 3-5", gaps[2], _SOLVER),
    }


def integrated(_: Effort, mortality: str) -> list[Check]:
    from scipy.integrate import quad

    setting, fish, schools = _setting(mortality, "preferential"), symbolic("R"), symbolic(_OPEN[mortality])
    deaths = symbolic(DEATHS[mortality], N=schools, kbar=fish / schools)
    point, left = _point(setting), solve(setting.model(), times=[setting.until], method="mean-field").fish[-1]
    balance = residual([schools.diff(fish) * deaths, -symbolic("2*alpha*R^2")], [point | {"R": left}])
    rate = value(deaths, point)
    time = quad(lambda alive: 1 / float(value(rate, {"R": alive})), left, _STOCK)[0]
    return [
        Check("relative residual in dN/dR = w/m", balance, EXACT),
        Check("relative gap in t to the numerical integration of Eqs 3-5", abs(time / setting.until - 1), _SOLVER),
    ]


def simulated_schools(effort: Effort, form: str) -> Check:
    model = Setting(*_FIRST, _SCHOOL, _STOCK, 1e-3, 1e-6).model()
    replicates = effort.pick(full=60, quick=6)
    report = validate(model, claim=f"schools={form}", seed=effort.seed, replicates=replicates, workers=1)
    stated, seen = report.expected["schools"][-1], report.simulation.columns()["schools"][-1]
    what = f"N ends at {stated:.1f} against {seen:.1f} simulated; checks of validate that fail"
    return Check(what, sum(not check.passed for check in report.checks), 0)


def betas(_: Effort) -> Check:
    state = [{"N": 10, "kbar": 2.5, "mu": 1.3, "alpha": 0.07}]
    definitions = {name: symbolic(f"({MERGERS['preferential']})/({DEATHS[name]}) - 1") for name in _BETAS}
    worst = max(residual([symbolic(text), definitions[name]], state) for name, text in _BETAS.items())
    return Check("relative residual of the four in Eq. A2", worst, EXACT)


def _lines(forms: tuple[str, str, str]) -> list[str]:
    named = zip(("R", "N", r"\bar{k}"), forms, strict=True)
    return [f"{symbol} = {typeset(text or 'R/N')}" for symbol, text in named]


EQUATIONS = [
    *(
        Equation(
            place=f"{'Eqs 7-9 and ' * (pair == _FIRST)}Appendix 1: mortality {pair[0]}, {pair[1]} merging",
            lines=_lines(forms),
            printed=_lines(_PRINTED_FIRST)[1:] if pair == _FIRST else [],
            note="Like all that follow, these hold for many schools while none is a single fish or a giant."
            * (pair == _FIRST),
            needs=Job(substituted, pair, forms),
            checks=lambda checks: [checks["residual"], checks["numerical"]],
        )
        for pair, forms in _SOLVED.items()
    ),
    *(
        Equation(
            place=f"Left open in Appendix 1: mortality {mortality}, preferential merging",
            lines=[rf"N = {typeset(text)}, \qquad t = \int_R^S \frac{{dR}}{{m_{{{mortality}}}}}"],
            note="The paper found no solution. The command derive gives this integral in closed form.",
            needs=Job(integrated, mortality),
            checks=list,
        )
        for mortality, text in _OPEN.items()
    ),
    Equation(
        place="Appendix 2: Eqs A1-A3",
        lines=[
            r"\frac{\partial k}{\partial R} = \beta\,\frac{k}{R}, \qquad \beta = 1 - \frac{w_{pa}}{m}, \qquad "
            r"P(k) \propto k^{-\gamma}, \qquad \gamma = 1 + \frac{1}{\beta}",
            *(rf"m_{{{name}}}: \quad \beta = {typeset(text)}" for name, text in _BETAS.items()),
        ],
        note="An approximation from the theory of networks. Its errors are those in the appendix's figure.",
        needs=[Job(betas), {time: Job(tail, time) for time in TAIL_TIMES[::3]}],
        checks=lambda found: [
            found[0],
            *(
                Check(f"error in γ at t = {time}, in percent", 100 * (each.appendix_2 / each.estimate - 1), None)
                for time, each in found[1].items()
            ),
        ],
    ),
]


def _unaccounted(*unsolved: str) -> Check:
    pairs = set(product(DEATHS, KINDS)) - set(_SOLVED) - {(mortality, "preferential") for mortality in unsolved}
    return Check("pairs that are neither solved nor listed", len(pairs), 0)


ERRATA = [
    Erratum(
        place="Eq. 8 and Appendix 1",
        what="the sign of the α term in N",
        printed="+, so that merging adds schools",
        corrected="−",
        method="Each form is a claim for validate, with S = 1,000,000 in schools of 500, α = 0.001 and t to 1e-6.",
        why="A right formula fails a check at most once in 1,000 runs.",
        needs=[Job(simulated_schools, forms[1]) for forms in (_PRINTED_FIRST, _SOLVED[_FIRST])],
        evidence=tuple,
    ),
    Erratum(
        place="Eq. 9 and Appendix 1",
        what="the sign of the α term in k̄",
        printed="+, so that merging shrinks schools",
        corrected="−",
        method="Each form is compared with Eqs 3-5, integrated numerically.",
        why="The limit is the accuracy of that integration.",
        needs=[Job(substituted, _FIRST, forms) for forms in (_PRINTED_FIRST, _SOLVED[_FIRST])],
        evidence=lambda both: (both[0]["size"], both[1]["size"]),
    ),
    Erratum(
        place="Appendix 1",
        what="the three unsolved cases",
        printed="dN, dN and dk, with preferential merging",
        corrected="dN, N and dk",
        method="The seven solved cases and the three listed must make up the ten pairs of mortality and merging.",
        why="This is a count.",
        needs=[],
        evidence=lambda _: (_unaccounted("dN", "dN", "dk"), _unaccounted(*_OPEN)),
    ),
]
