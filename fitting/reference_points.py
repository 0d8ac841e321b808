"""Reference points of any curve, found numerically.

A recruit that is not caught becomes `spawners_per_recruit` of stock, so the surplus of a stock S is that many times
R(S), less S. Stocks are searched as logarithms.
"""

import math
from collections.abc import Callable

import numpy as np

from ..models.arrays import Floats, Integers
from .search import Estimates

RANGES = {
    "S_MSY": (0.0, math.inf),
    "U_MSY": (0.0, 1.0),
    "S_gen": (0.0, math.inf),
    "replacement": (0.0, math.inf),
    "R0": (0.0, math.inf),
    "steepness": (0.0, math.inf),
}
_COLLAPSED = {"S_MSY": 0.0, "U_MSY": 0.0, "S_gen": 0.0, "replacement": 0.0, "R0": 0.0, "steepness": 0.2}
_UNBOUNDED = {"S_MSY": math.inf, "replacement": math.inf, "R0": math.inf}
_FAR = np.geomspace(3, 40, 20)[1:]
_FAR_WITHOUT_LIMITS = np.linspace(3, 9, len(_FAR) + 1)[1:]
"""A user's curve only approaches its limits, so a point further from the data than this is taken as 0 or infinite."""
_BLOCK = 2000


def reference_points(estimates: Estimates, log_stock: Floats, spawners_per_recruit: float) -> dict[str, Floats]:
    """Each point for each problem: zero where the stock cannot replace itself, NaN where the curve leaves it open."""
    near = np.linspace(log_stock[0] - 3, log_stock[-1] + 3, 200)
    far = _FAR_WITHOUT_LIMITS if estimates.curve.cloud else _FAR
    grid = np.concatenate([log_stock[0] - far[::-1], near, log_stock[-1] + far])
    problems = np.arange(len(estimates.chosen))
    blocks = [
        _points(estimates, grid, problems[begin : begin + _BLOCK], spawners_per_recruit)
        for begin in range(0, len(problems), _BLOCK)
    ]
    return {name: np.concatenate([block[name] for block in blocks]) for name in RANGES}


def _root(function: Callable[..., Floats], low: Floats, high: Floats, *arguments: Floats | Integers) -> Floats:
    from scipy.optimize.elementwise import find_root

    def bounded(*given: Floats) -> Floats:
        return np.tanh(function(*given))

    return np.asarray(find_root(bounded, (low, high), args=arguments, tolerances={"xatol": 1e-12}).x)


def _points(estimates: Estimates, grid: Floats, problems: Integers, spawners_per_recruit: float) -> dict[str, Floats]:
    from scipy.optimize.elementwise import find_minimum

    offset = math.log(spawners_per_recruit)

    def log_return(log_stock: Floats, own: Integers) -> Floats:
        return estimates.log_recruits(np.exp(log_stock)[:, None], own)[:, 0] + offset

    returns = estimates.log_recruits(np.exp(grid), problems) + offset
    defined, grows = ~np.isnan(returns), returns > grid
    last = len(grid) - 1 - grows[:, ::-1].argmax(1)
    rows = np.arange(len(problems))
    collapsed = ~grows.any(1) & (defined[:, : len(_FAR) + 1].any(1))
    unbounded = grows[:, -1]
    regular = grows.any(1) & ~unbounded & defined[rows, np.minimum(last + 1, len(grid) - 1)]
    points = {
        name: np.where(collapsed, _COLLAPSED[name], np.where(unbounded, _UNBOUNDED.get(name, math.nan), math.nan))
        for name in RANGES
    }
    if not regular.any():
        return points
    own, returns, last = problems[regular], returns[regular], last[regular]
    replacement = _root(lambda at, which: log_return(at, which) - at, grid[last], grid[last + 1], own)

    surplus = np.exp(returns) - np.exp(grid)
    top = np.nanargmax(surplus, axis=1).clip(max=len(grid) - 2)
    # A curve that is flat or falling from the origin on has its greatest surplus at the smallest stock there is.
    at_origin = surplus[:, 0] >= surplus[np.arange(len(own)), top] * (1 - 1e-12)
    top = top.clip(min=1)

    def deficit(at: Floats, which: Integers, size: Floats) -> Floats:
        return np.exp(at - size) - np.exp(log_return(at, which) - size)

    bracket: tuple[Floats, Floats, Floats] = grid[top - 1], grid[top], grid[top + 1]
    best = find_minimum(deficit, bracket, args=(own, replacement), tolerances={"xatol": 1e-9, "xrtol": 0.0}).x

    reaches = (returns >= best[:, None]) | (grid >= best[:, None])
    first = reaches.argmax(1)
    rebuilding = _root(
        lambda at, which, goal: log_return(at, which) - goal, grid[first - 1], np.minimum(grid[first], best), own, best
    )
    found = {
        "S_MSY": np.where(at_origin, 0, np.exp(best)),
        "U_MSY": np.where(at_origin, 1, -np.expm1(best - log_return(best, own))),
        "S_gen": np.where(at_origin | (first == 0), 0, np.exp(rebuilding)),
        "replacement": np.exp(replacement),
        "R0": np.exp(replacement - offset),
        "steepness": np.exp(log_return(replacement + math.log(0.2), own) - replacement).round(11),
    }
    for name, values in found.items():
        points[name][regular] = values
    return points
