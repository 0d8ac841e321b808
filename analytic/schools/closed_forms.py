"""The closed forms, written so that no digit is lost as α, μ or c goes to 0.

Ten hold while there are no single fish and no giant school: Powers' Appendix 1, with the sign of α corrected,
and the three that he left open. Four more hold for random merging from single fish.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import integrate, optimize, special

from ...models.arrays import Floats
from ...models.schools.model import Schools


def _log1p_ratio(x: Floats) -> Floats:
    """log(1 + x)/x."""
    return np.where(x == 0, 1.0, np.log1p(x) / np.where(x == 0, 1.0, x))


def _second_exprel(x: Floats) -> Floats:
    """(e^x − 1 − x)/x²."""
    far = np.where(abs(x) < 1, 1.0, x)
    return np.where(abs(x) < 1, special.hyp1f1(1.0, 3.0, x.clip(-1, 1)) / 2, (special.exprel(far) - 1) / far)


def without_singles(model: Schools, times: Floats) -> tuple[Floats, Floats]:
    """R and N. Where the formula for N would pass below zero, N stays at zero."""
    stock, first, mu, alpha = float(model.stock), float(model.first_schools), model.mu, model.alpha
    if model.mortality in ("di", "dR"):
        decline = 2 * mu * times
        fish = stock * np.exp(-decline) if model.mortality == "di" else stock / (1 + decline * stock)
        if model.preferential:
            squares = stock * times * (stock * special.exprel(-2 * decline) if model.mortality == "di" else fish)
            return fish, (first - 2 * alpha * squares).clip(0)
    elif model.preferential:
        return _hyperbolic(model, times) if model.mortality == "dN" else _implicit(model, times)
    slowed = times * special.exprel(-2 * alpha * times)  # (1 − e^(−2αt))/2α
    merged = 2 * alpha * (first - 1) * slowed
    school_time = times + (first - 1) * slowed * _log1p_ratio(merged)  # ∫ N dt
    if model.mortality == "dN":
        fish = stock * np.exp(-2 * mu * school_time)
    elif model.mortality == "N":
        fish = (stock - 2 * mu * school_time).clip(0)
    elif model.mortality == "dk":
        inverse_time = times * (1 + (first - 1) * 2 * alpha * times * _second_exprel(-2 * alpha * times)) / first
        fish = stock / (1 + 2 * mu * stock * inverse_time)
    return fish, first / (1 + merged)


def _hyperbolic(model: Schools, times: Floats) -> tuple[Floats, Floats]:
    """dN: R = S/(cosh x + 2μ N0 t sinh(x)/x), with x = 2μ√c t and c = N0² − (α/μ)S²."""
    stock, first, mu = float(model.stock), float(model.first_schools), model.mu
    excess = mu * first**2 - model.alpha * stock**2  # μc
    speed = 2 * math.sqrt(mu * abs(excess))
    if excess < 0:  # N reaches zero
        end = first / (-2 * excess)
        times = np.minimum(times, math.atan(speed * end) / speed if speed else end)
    x = speed * times
    if excess < 0:
        damping, span = 1 / np.cos(x), times * np.sinc(x / math.pi) / np.cos(x)
    else:
        damping = 2 * np.exp(-x) / (1 + np.exp(-2 * x))
        span = 2 * times * special.exprel(-2 * x) / (1 + np.exp(-2 * x))  # t tanh(x)/x
    shared = 1 + 2 * mu * first * span
    return stock * damping / shared, ((first + 2 * excess * span) / shared).clip(0)


def _implicit(model: Schools, times: Floats) -> tuple[Floats, Floats]:
    """dk and N: the first integral gives N from x = (S − R)/μ, and t(x) is inverted numerically.

    The integral t(x) is taken by quadrature, because its form in Ei or 2F1 cancels as α or μ goes to 0.
    """
    stock, first, mu, alpha = float(model.stock), float(model.first_schools), model.mu, model.alpha

    def schools(x: float) -> float:
        if model.mortality == "dk":
            return first * math.exp(-alpha * x)
        fish = stock - mu * x
        return math.sqrt(max(first**2 - 2 / 3 * alpha * x * (stock**2 + stock * fish + fish**2), 0.0))

    def pace(x: float) -> float:
        return schools(x) / (2 * (stock - mu * x) ** 2) if model.mortality == "dk" else 1 / (2 * schools(x))

    if not (mu or alpha):
        return np.full(len(times), stock), np.full(len(times), first)
    # The solution is followed until hardly any fish or schools are left.
    end = (1 - 1e-9) * stock / mu if mu else 1e3 / alpha
    if schools(end) < 1e-6 * first:
        end = _root(lambda x: schools(x) / first - 1e-6, end)

    def elapsed(x: float) -> float:
        # In v = log(1 − x/beyond) the steep rise of the integrand near the end is spread out.
        beyond = end * (1 + 1e-13)
        stretched = integrate.quad(
            lambda v: pace(-beyond * math.expm1(v)) * beyond * math.exp(v),
            math.log1p(-x / beyond), 0, epsabs=0, epsrel=1e-12, limit=100, full_output=True,
        )  # fmt: skip
        return float(stretched[0])

    last = elapsed(end)
    found = [end if time >= last else _root(lambda x, time=time: elapsed(x) - time, end) for time in times]  # type: ignore[misc]
    return stock - mu * np.array(found), np.array([schools(x) if x < end else 0.0 for x in found])


def _root(function: Callable[[float], float], end: float) -> float:
    return float(optimize.brentq(function, 0, end, xtol=1e-300, rtol=1e-14, maxiter=2000))


def geometric(model: Schools, times: Floats) -> tuple[Floats, Floats]:
    """R and N for random merging from single fish, where sizes stay geometric with mean k̄ = 1 + 2αtR."""
    stock, mu, alpha = float(model.stock), model.mu, model.alpha
    decline = 2 * mu * times
    if model.mortality == "di":
        fish = stock * np.exp(-decline)
    elif model.mortality == "dR":
        fish = stock / (1 + decline * stock)
    elif model.mortality == "dk":
        decline = decline.clip(max=600)
        fish = 1 / (np.exp(decline) / stock + 2 * alpha * times * decline * _second_exprel(decline))
    else:
        fish = np.array([stock * math.exp(-_fall(mu, alpha, 2 * stock * time)) for time in times])
    return fish, fish / (1 + 2 * alpha * times * fish)


def _fall(mu: float, alpha: float, scaled_time: float) -> float:
    """log(S/R) = μy, where 2St = (e^(μy) − e^(αy))/(μ − α)."""
    if not (mu and scaled_time):
        return 0.0
    faster, gap = max(mu, alpha), abs(mu - alpha)

    def miss(y: float) -> float:
        return math.exp(faster * y) * y * float(special.exprel(-gap * y)) - scaled_time

    return mu * _root(miss, min(2 * scaled_time, 600 / faster))


def geometric_counts(model: Schools, fish: Floats, schools: Floats) -> Floats:
    """The number of schools by time and bin."""
    ratio = 1 - schools / fish.clip(1e-300)
    return np.asarray(-np.diff(schools[:, None] * ratio[:, None] ** (model.size_edges - 1.0)))


def single_share_bound(model: Schools, time: float, fish: float) -> float:
    """The share of the first schools that deaths would have left with one fish or none, had none merged."""
    sizes = model.sizes.astype(float)
    if model.per_fish:
        chances = special.betaincc(2.0, (sizes - 1).clip(1), min(1.0, fish / model.stock))
    else:
        chances = special.gammainc((sizes - 1).clip(1), 2 * model.mu * time)
    return float(np.where(sizes == 1, 1, chances) @ model.counts / model.first_schools)
