"""Which parameters, and which products of their powers, the data can determine.

A direction in the logarithms of the parameters along which the curve does not move lies in the null space of the
sensitivities of log R. One that is there at all parameter values belongs to the curve's form. One that is there only
at the estimate shows that the search has run to a limit.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..models.arrays import Floats
from .catalogue import CURVES
from .curves import Curve
from .likelihood import Likelihood
from .objective import Objective
from .parameters import Coordinates
from .search import Estimates, Optimum, as_held, estimate

_PROBES = 12
_LEAK = 1e-3
_FIRM = 1e-3
"""A thousand times the sensitivity below which a direction counts as null."""


@dataclass(frozen=True)
class Determinacy:
    """
    Attributes
    ----------
    rank
        How many numbers the curve's form lets data determine, the effects of covariates included.
    undetermined
        The parameters whose values at the optimum are arbitrary.
    redundant
        Those of them that no data could determine.
    idle
        Those of the redundant ones that the curve does not depend on at all.
    products
        Determined products of the undetermined parameters: each one's text, and its exponents.
    """

    rank: int
    at_limit: bool = False
    undetermined: tuple[str, ...] = ()
    redundant: tuple[str, ...] = ()
    idle: tuple[str, ...] = ()
    products: tuple[tuple[str, Mapping[str, float]], ...] = ()


def determinacy(data: Likelihood, fixed: Mapping[str, float], estimates: Estimates) -> Determinacy:
    curve, optimum = estimates.curve, estimates.first
    names = [name for name in (*curve.names, *data.covariates) if name not in fixed]
    if optimum.limit or not names or (optimum.firmness is not None and optimum.firmness[0] > _FIRM):
        return Determinacy(len(names))
    null = _null_space(data, curve, optimum.at, names)
    if not len(null):
        return Determinacy(len(names))
    elsewhere = [_null_space(data, curve, at, names) for at in _probes(data, curve, fixed)]
    lasting = min(map(len, [null, *elsewhere])) if curve.cloud else 0
    everywhere = np.vstack(
        [np.empty((0, len(names))), *(space for space in [null, *elsewhere] if len(space) == lasting)]
    )
    moved = {
        name: value + 0.05 * np.cos(2 * index) * (name in names)
        for index, (name, value) in enumerate(optimum.at.items())
    }
    free = np.vstack([null, everywhere])
    nearby = np.vstack([free, _null_space(data, curve, moved, names)])
    undetermined = tuple(name for name, column in zip(names, free.T, strict=True) if np.abs(column).max() > _LEAK)
    redundant = tuple(name for name, column in zip(names, everywhere.T, strict=True) if (np.abs(column) > _LEAK).any())
    shares = np.min([(space**2).sum(0) for space in [null, *elsewhere]], axis=0)
    idle = tuple(name for name, share in zip(names, shares, strict=True) if share > 1 - 1e-10 and name in redundant)
    products = []
    for row in _echelon_complement(null) if curve.cloud else ():
        exponents = [Fraction(value).limit_denominator(4) for value in row]
        used = {name: exponent for name, exponent in zip(names, exponents, strict=True) if exponent}
        if (
            len(used) > 1
            and set(used) <= set(curve.names)
            and np.abs(nearby @ np.array(exponents, float)).max() < _LEAK
        ):
            products.append((_product_text(used), {name: float(exponent) for name, exponent in used.items()}))
    return Determinacy(len(names) - lasting, len(null) > lasting, undetermined, redundant, idle, tuple(products))


def is_arbitrary(data: Likelihood, fixed: Mapping[str, float], refits: Estimates, number: int, name: str) -> bool:
    """Whether one refit has run to a limit that the curve does not list, and so leaves this parameter undetermined."""
    optimum = refits.optima[int(refits.chosen[number])]
    names = [each for each in (*refits.curve.names, *data.covariates) if each not in fixed]
    if optimum.limit or name not in names:
        return False
    null = _null_space(data, refits.curve, {each: values[[number]] for each, values in optimum.at.items()}, names)
    return bool((np.abs(null[:, names.index(name)]) > _LEAK).any())


def _probes(data: Likelihood, curve: Curve, fixed: Mapping[str, float]) -> list[Coordinates]:
    """Parameter values away from the optimum at which the curve still resembles the data."""
    objective = Objective(data, curve, as_held(fixed))
    if curve.cloud is None or not objective.shaping:
        return []
    only = np.zeros(1, dtype=np.int64)
    cloud = objective.shaping_point(curve.cloud(data.stock, np.array([data.unit])))
    points, losses = objective.completed(cloud[None, : len(cloud) // 4], only)
    usable = np.argsort(losses[0])[: np.isfinite(losses).sum()]
    chosen = usable[: 6 * _PROBES : 6]
    return [
        {name: value.ravel() for name, value in objective.evaluate(points[:, [at]], only)[0].items()} for at in chosen
    ]


def _null_space(data: Likelihood, curve: Curve, at: Coordinates, names: list[str]) -> Floats:
    """Orthonormal rows. Rows of the data at which the curve cannot be evaluated say nothing."""
    step, noise = (1e-3, 1e-5) if curve.costly else (1e-5, 1e-6)
    moves = step * np.array([2, 1, -1, -2])[:, None, None] * np.eye(len(names))
    moved = {**at, **{name: at[name] + moves[..., index, None] for index, name in enumerate(names)}}
    values = data.expected(curve.log_recruits(data.stock, moved) + data.effect(moved))
    slopes = (8 * (values[1] - values[2]) - (values[0] - values[3])) / (12 * step * np.sqrt(data.n))
    slopes = np.hstack([np.where(np.isfinite(slopes).all(0), slopes, 0), np.zeros((len(names), len(names)))])
    directions, sizes, _ = np.linalg.svd(slopes, full_matrices=False)
    return np.asarray(directions.T[sizes < noise * max(1, sizes[0] * bool(curve.cloud))])


def _echelon_complement(null: Floats) -> Floats:
    """The directions that do move the curve, in reduced row echelon form."""
    rows = np.linalg.svd(null)[2][len(null) :]
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        if len(pivots) < len(rows) and np.linalg.matrix_rank(rows[:, [*pivots, column]], tol=_LEAK) > len(pivots):
            pivots.append(column)
    return np.asarray(np.linalg.lstsq(rows[:, pivots], rows)[0]) if pivots else rows


def _product_text(exponents: Mapping[str, Fraction]) -> str:
    text = ""
    for name, exponent in sorted(exponents.items(), key=lambda item: item[1] < 0):
        size = abs(exponent)
        power = "" if size == 1 else f"^{size}" if size.denominator == 1 else f"^({size})"
        text += f"{'*' if exponent > 0 else '/'}{name}{power}"
    return text.removeprefix("*")


def named_equivalent(data: Likelihood, estimates: Estimates) -> Optimum | None:
    """The simplest named curve that equals the fitted one across the range of the data."""
    stock = np.exp(np.linspace(data.log_stock[0], data.log_stock[-1], 25))
    recruits = np.exp(estimates.log_recruits(stock))
    if len(data.log_stock) < 2 or not (recruits > 0).all():
        return None
    exact = replace(
        data, stock=stock, recruits=recruits, years=None, covariates={}, slopes=(), errors="lognormal", ar1=False
    )
    for curve in CURVES.values():
        found = estimate(exact, curve, {})
        close = [optimum for optimum in found.optima if optimum.loss[0] < exact.n * 1e-11]
        if close:
            return close[0]
    return None
