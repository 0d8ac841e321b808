"""The school model in symbols: its rates, and the closed forms that follow from them."""

from dataclasses import dataclass

import sympy
from sympy import Expr, Rational, exp, sqrt

from ..algebra import exact
from ..integrals import antiderivative, between
from ..separable import solve_separable

R, N, S, t, k, mu, alpha, P1 = sympy.symbols("R N S t k mu alpha P_1", positive=True)
N0, k0 = sympy.symbols("N_0 k_0", positive=True)
c = sympy.Symbol("c", real=True)
rho = alpha / mu

LOSS = {"di": 2 * mu * k, "dN": 2 * mu * N * k, "dR": 2 * mu * R * k, "dk": 2 * mu * R / N * k, "N": 2 * mu}
"""The rate at which a school of k loses a fish."""

NEAR = {R: 0.8, N: 2.5, S: 1.1, t: 0.05, mu: 0.9, alpha: 0.4, N0: 3.0, k0: 0.3, P1: 0.2}
"""A point at which identities are tested. They hold for all values, so it need not be the model's."""


def loss_rate(mortality: str, exponents: tuple[float, float]) -> Expr:
    if mortality in LOSS:
        return LOSS[mortality]
    return 2 * mu * N ** exact(exponents[0]) * (R / N) ** exact(exponents[1]) * k / R


def over_schools(rate: Expr) -> Expr:
    """The sum over all schools of a rate that is linear in k, since Σ 1 = N and Σ k = R."""
    return sympy.factor(rate.subs(k, 0) * N + rate.diff(k) * R)


def merging_rate(preferential: bool, *, many: bool = False) -> Expr:
    """Half the sum of 4αij, or of 4α, over ordered pairs. `many` drops the pairs of a school with itself."""
    weight = k if preferential else sympy.S.One
    return 2 * alpha * sympy.factor(over_schools(weight) ** 2 - (0 if many or preferential else N))


@dataclass(frozen=True)
class Form:
    """Explicit `fish` and `schools` in t; or `schools` and `time` in R. `where` says when the form applies."""

    schools: Expr
    fish: Expr | None = None
    time: Expr | None = None
    where: Expr | None = None
    constant: Expr | None = None

    def residuals(self, deaths: Expr, merging: Expr) -> list[list[Expr]]:
        """The terms of R' + m and of N' + w."""
        if self.fish is not None:
            swaps = {R: self.fish, N: self.schools}
            terms = [[self.fish.diff(t), deaths.xreplace(swaps)], [self.schools.diff(t), merging.xreplace(swaps)]]
        else:
            assert self.time is not None
            falling = deaths.subs(N, self.schools)
            terms = [
                [self.time.diff(R) * falling, sympy.S.One],
                [-self.schools.diff(R) * falling, merging.subs(N, self.schools)],
            ]
        return [[term.subs(c, self.constant) if self.constant is not None else term for term in row] for row in terms]

    def start(self) -> list[list[Expr]]:
        """The terms of the differences from the starting values."""
        at = {t: 0, R: S, c: self.constant}
        rows = [[self.schools, -N0], [self.time] if self.fish is None else [self.fish, -S]]
        return [[sympy.Mul(term).xreplace(at) for term in row] for row in rows]


def _path(rate: Expr, unknown: Expr, first: Expr) -> Expr:
    return solve_separable(rate, unknown, t, (first, sympy.S.Zero), NEAR, "the rate").size


def _tidy(fish: Expr) -> Expr:
    return fish.replace(
        exp,
        lambda power: sympy.exp(
            sympy.Add(*map(sympy.factor, sympy.Add.make_args(sympy.expand_mul(power, deep=False))))
        ),
    )


def closed_forms(mortality: str, preferential: bool, *, many: bool = False) -> list[Form]:
    """The solution of R' = −m and N' = −w, by separating variables."""
    deaths, merging = over_schools(LOSS[mortality]), merging_rate(preferential, many=many)
    if not preferential:
        schools = 1 / sympy.expand(1 / _path(-merging, N, N0))
        schools = sympy.factor(schools) if many else schools
        return [Form(schools, _tidy(_path(-deaths.subs(N, schools), R, S)))]
    if not deaths.has(N):
        fish = _path(-deaths, R, S)
        return [Form(N0 + between(antiderivative(-merging / -deaths, R, NEAR), R, S, fish), sympy.factor(fish))]
    return _three_more(mortality)


def _three_more(mortality: str) -> list[Form]:
    """dN/dR = w/m gives a first integral, and then dt = −dR/m. These are stated, and proved by substitution."""
    if mortality == "dk":

        def primitive(x: Expr) -> Expr:
            return rho * sympy.Ei(rho * x) - exp(rho * x) / x

        return [Form(N0 * exp(rho * (R - S)), time=N0 * exp(-rho * S) * (primitive(S) - primitive(R)) / (2 * mu))]
    if mortality == "dN":
        constant, forms = N0**2 - rho * S**2, []
        for sign, even, odd, where in ((1, sympy.cosh, sympy.sinh, c > 0), (-1, sympy.cos, sympy.sin, c < 0)):
            root = sqrt(sign * c)
            x = 2 * mu * root * t
            below = even(x) + N0 / root * odd(x)
            forms.append(Form((N0 * even(x) + sign * root * odd(x)) / below, S / below, None, where, constant))
        return forms
    weight, half = Rational(2, 3) * rho, sympy.S.Half

    def positive(x: Expr) -> Expr:
        return x / sqrt(c) * sympy.hyper([Rational(1, 3), half], [Rational(4, 3)], -weight * x**3 / c)

    def negative(x: Expr) -> Expr:
        return -2 / sqrt(weight * x) * sympy.hyper([Rational(1, 6), half], [Rational(7, 6)], -c / (weight * x**3))

    return [
        Form(sqrt(c + weight * R**3), None, (primitive(S) - primitive(R)) / (2 * mu), where, N0**2 - weight * S**3)
        for primitive, where in ((positive, c > 0), (negative, c <= 0))
    ]


def geometric_form(mortality: str) -> Form:
    """Random merging from single fish, where N = R/(1 + 2αtR) closes the equation for R."""
    if mortality == "dN":
        time = (1 / R - (S / R) ** rho / S) / (2 * mu * (1 - rho))
        return Form(R / (1 + 2 * alpha * time * R), time=time)
    growing = {
        "di": exp(2 * mu * t) / S,
        "dR": 1 / S + 2 * mu * t,
        "dk": (1 / S + rho) * exp(2 * mu * t) - rho - 2 * alpha * t,
    }
    return Form(1 / (growing[mortality] + 2 * alpha * t), 1 / growing[mortality])
