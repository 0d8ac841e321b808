"""The global search: a scan of the curve's shapes, a descent from every promising dip, and the limiting curves."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..models.arrays import Floats, Integers
from .compiled.packing import SCANNED_ROWS
from .curves import Curve, Limit
from .descent import SAME_DIP, descend
from .likelihood import EXACT, Likelihood
from .objective import Objective
from .parameters import Coordinates

TIE = 1e-9
"""A limit is preferred unless finite parameters beat its loss by this share."""

_ROUNDING = 1e-12  # of log R near a limit; beside data that hardly scatter, it moves the loss by more than TIE
_NUMBERS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Optimum:
    """For each problem, the best coordinates of one curve and their loss.

    `firmness`, if the search knows it, is a lower bound on how far log R moves, in root mean square, for a step of
    length 1 in the free coordinates.
    """

    curve: Curve
    at: Coordinates
    loss: Floats
    limit: Limit | None = None
    firmness: Floats | None = None


@dataclass(frozen=True, eq=False)
class Estimates:
    """For each problem, which of `optima` is best: one of the limits of `curve`, or the curve itself."""

    curve: Curve
    optima: tuple[Optimum, ...]
    chosen: Integers

    @property
    def first(self) -> Optimum:
        return self.optima[self.chosen.item(0)]

    def gather(self, quantity: Callable[[Optimum], Floats | float]) -> Floats:
        if len(self.chosen) == 1:
            return np.array(quantity(self.first), dtype=float, ndmin=1)
        return np.asarray(np.choose(self.chosen, [quantity(optimum) for optimum in self.optima]), dtype=float)

    def coordinate(self, name: str) -> Floats:
        return self.gather(lambda optimum: coordinate_in(optimum, name))

    def log_recruits(self, stock: Floats, problems: Integers | None = None) -> Floats:
        """(problem, stock), at the mean of the covariates. `stock` is one row, or a row for each problem."""
        problems = np.arange(len(self.chosen)) if problems is None else problems
        result = np.empty((len(problems), stock.shape[-1]))
        for index, optimum in enumerate(self.optima):
            own = self.chosen[problems] == index
            if own.any():
                at = {name: values[problems[own], None] for name, values in optimum.at.items()}
                result[own] = optimum.curve.log_recruits(stock if stock.ndim == 1 else stock[own], at)
        return result


def coordinate_in(optimum: Optimum, name: str) -> Floats | float:
    """A coordinate of the original curve, at an optimum that may be one of its limits."""
    meaning = optimum.limit.becomes.get(name, name) if optimum.limit else name
    if isinstance(meaning, str):
        return optimum.at[meaning]
    return meaning(optimum.at) if callable(meaning) else meaning


def estimate(data: Likelihood, curve: Curve, fixed: Mapping[str, float], hint: Coordinates | None = None) -> Estimates:
    """The global optimum for each series of recruits."""
    optima = []
    for limit in curve.limits:
        held = _held_in(limit, fixed, data)
        if held is not None:
            key = limit.curve, *held.items()
            if key not in data.known:
                data.known[key] = minimise(Objective(data, limit.curve, as_held(held)))
            found = data.known[key]
            optima.append(Optimum(found.curve, found.at, found.loss, limit))
    if math.inf not in fixed.values():
        optima.append(minimise(Objective(data, curve, as_held(fixed)), hint))
    return Estimates(curve, tuple(optima), _simplest_best(optima, data.n))


def _simplest_best(optima: list[Optimum], rows: int) -> Integers:
    """For each problem, the first optimum that ties with the best. One problem is quicker without arrays."""

    def tie(least: Any) -> Any:
        return least * (1 + TIE) + _ROUNDING * least**0.5 + rows * EXACT * 1e-4

    if len(optima[0].loss) == 1:
        own = [optimum.loss.item() for optimum in optima]
        bound = tie(min(own))
        return np.array([[loss <= bound for loss in own].index(True)])
    losses = np.array([optimum.loss for optimum in optima])
    return np.asarray((losses <= tie(losses.min(0))).argmax(0))


def as_held(fixed: Mapping[str, float]) -> dict[str, Floats]:
    return {name: np.array([coordinate]) for name, coordinate in fixed.items()}


def _held_in(limit: Limit, fixed: Mapping[str, float], data: Likelihood) -> dict[str, float] | None:
    """What is held in a limit, or None if the fixed parameters keep the curve from it."""
    if limit.only_with and limit.only_with not in fixed:
        return None
    held = limit.pinned(data.log_stock)
    for name, coordinate in fixed.items():
        meaning = limit.becomes.get(name, name)
        if isinstance(meaning, str):
            if held.setdefault(meaning, coordinate) != coordinate or not math.isfinite(coordinate):
                return None
        elif name not in limit.ignores and not meaning == coordinate == math.inf:
            return None
    return held


def minimise(objective: Objective, hint: Coordinates | None = None, tolerance: float = 1e-14) -> Optimum:
    """The best finite parameters for each problem. `hint` is one more starting point."""
    if objective.is_compiled:
        at, losses, firmness = _compiled()(objective, hint, _start_count(objective, hint), tolerance)
        return Optimum(objective.curve, at, losses, firmness=firmness)
    shapes, layout = _shapes(objective, hint)
    data = objective.data
    coarse = objective
    if data.n > SCANNED_ROWS:
        spread = np.argsort(data.stock)[np.linspace(0, data.n - 1, SCANNED_ROWS).round().astype(int)]
        coarse = objective.on(data.rows(np.sort(spread)))
    wanted = _start_count(objective, hint)
    scanned = shapes.shape[1] * (1 if objective.shares_shapes else coarse.data.n)
    at_once = max(1, _NUMBERS_AT_ONCE // max(scanned, 2 * len(objective.free) * wanted * data.n))
    points, losses = np.empty((objective.size, len(objective.free))), np.empty(objective.size)
    for begin in range(0, objective.size, at_once):
        problems = np.arange(begin, min(begin + at_once, objective.size))
        starts = shapes[0][_dips(coarse.scan(shapes, problems), layout, wanted)] if shapes.shape[1] > 1 else shapes
        starts = np.broadcast_to(starts, (len(problems), *starts.shape[1:]))
        if hint is not None and objective.shaping:
            hinted = np.broadcast_to(objective.shaping_point(hint), (objective.size, len(objective.shaping)))
            starts = np.concatenate([starts, hinted[problems, None]], axis=1)
        points[problems], losses[problems] = _best_descent(objective, starts, problems, tolerance)
    at = objective.evaluate(points[:, None], np.arange(objective.size))[0]
    return Optimum(objective.curve, {name: np.resize(value, objective.size) for name, value in at.items()}, losses)


@cache
def _compiled() -> Callable[..., tuple[Coordinates, Floats, Floats]]:
    """Numba is imported only by the fits that use it."""
    from .compiled.driver import minimise

    return minimise


def _shapes(objective: Objective, hint: Coordinates | None) -> tuple[Floats, tuple[int, ...]]:
    """The shapes to scan, and their layout if they form a grid."""
    data, curve = objective.data, objective.curve
    if not objective.shaping:
        return np.zeros((1, 1, 0)), ()
    if curve.cloud is None:
        axes = [data.axis(each.axis) for each in objective.shaping if each.axis]
        return np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(1, -1, len(axes)), tuple(map(len, axes))
    cloud = objective.shaping_point(curve.cloud(data.stock, np.array([data.unit])))
    thorough = hint is None or objective.shares_shapes
    return cloud[None, : len(cloud) if thorough else len(cloud) // 32], ()


def _start_count(objective: Objective, hint: Coordinates | None) -> int:
    if objective.curve.cloud is None:
        return 8 if len(objective.shaping) > 1 or objective.curve.corner else 3
    if objective.curve.costly:
        return 6 if hint is None else 1
    return 24 if hint is None else 4


def _dips(losses: Floats, layout: tuple[int, ...], wanted: int) -> Integers:
    """For each problem the positions of its lowest local minima, a plateau counting once. The lowest fills any gaps."""
    grid = losses.reshape(len(losses), *layout) if layout else losses
    lowest = np.ones(grid.shape, dtype=bool)
    for axis in range(1, len(layout) + 1):
        values, flags = np.moveaxis(grid, axis, 0), np.moveaxis(lowest, axis, 0)
        flags[1:] &= values[1:] < values[:-1]
        flags[:-1] &= values[:-1] <= values[1:]
    remaining = np.where(lowest.reshape(losses.shape), losses, np.inf)
    problems = np.arange(len(losses))
    found: list[Integers] = []
    for _ in range(wanted):
        position = remaining.argmin(1)
        loss = remaining[problems, position]
        if found and not np.isfinite(loss).any():
            break
        found.append(np.where(np.isfinite(loss), position, found[0]) if found else position)
        remaining[remaining <= (loss + SAME_DIP * np.abs(loss))[:, None]] = np.inf
    return np.stack(found, axis=1)


def _best_descent(objective: Objective, shapes: Floats, problems: Integers, tolerance: float) -> tuple[Floats, Floats]:
    distinct = np.ones(shapes.shape[:2], dtype=bool)
    distinct[:, 1:] = (shapes[:, 1:] != shapes[:, :1]).any(-1)
    points, losses = objective.completed(shapes, problems)
    if not objective.shaping and objective.shares_shapes:
        return points[:, 0], losses[:, 0]
    owners = np.broadcast_to(problems[:, None], distinct.shape)[distinct]
    ends, end_losses = descend(objective, points[distinct], owners, max(tolerance, 1e-11 * objective.curve.costly))
    if objective.curve.corner in objective.free:
        ends, end_losses = _at_corners(objective, ends, end_losses, owners, tolerance)
    losses = np.full(distinct.shape, np.inf)
    points[distinct], losses[distinct] = ends, end_losses
    best = np.arange(len(problems)), losses.argmin(1)
    return points[best], losses[best]


def _at_corners(
    objective: Objective, points: Floats, losses: Floats, owners: Integers, tolerance: float
) -> tuple[Floats, Floats]:
    """A descent stalls where the loss has a corner, so it is repeated with the curve's on the nearest stock."""
    column, knots = objective.free.index(objective.curve.corner or ""), objective.data.log_stock
    moved = points.copy()
    moved[:, column] = knots[np.searchsorted((knots[1:] + knots[:-1]) / 2, points[:, column])]
    moved, moved_losses = descend(objective, moved, owners, tolerance, frozen=column)
    better = moved_losses < losses
    return np.where(better[:, None], moved, points), np.where(better, moved_losses, losses)
