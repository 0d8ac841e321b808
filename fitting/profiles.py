"""Profile-likelihood intervals, calibrated by Student's t so that they are exact for a linear regression."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from ..models.arrays import Floats, Integers
from .objective import Objective
from .search import as_held, coordinate_in, minimise
from .solution import Interval, Solution

Distance = Callable[[Floats, Integers], Floats]
"""`Solution.distance` with each of several quantities, given by number, held at a coordinate."""

# A profile can have several dips, so it is followed well past its first crossing. One that is still inside at
# the last rung has no end.
_RUNGS = np.array([0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 5, 8, 13, 25, 60, 200])
_BAND_RUNGS = np.array([0.1, 0.3, 1, 3, 20, 200])
_COSTLY_RUNGS = np.array([0.15, 0.6, 2, 5, 12])
_FAR_RUNGS = np.array([1500, 1e5])
_UNBOUNDED_UNITS = ("ricker", "cushing", "saila-lorda")
"""Curves whose a can range over hundreds of powers of ten, with a large exponent or stock, and still be bounded."""
_TOLERANCE = 1e-10


def distances(solution: Solution, name: str, coordinates: Floats, anchor: Floats | None = None) -> Floats:
    """The profile of one parameter or, with `anchor`, of log R at those stocks."""
    objective = Objective(solution.data, solution.curve, as_held(solution.fixed) | {name: coordinates}, anchor)
    return solution.distance(minimise(objective, solution.estimates.optima[-1].at, _TOLERANCE).loss)


def parameter_interval(solution: Solution, name: str) -> Interval:
    """The least and the greatest coordinate that the data allow; infinite where there is none."""
    estimate = solution.estimates.coordinate(name)
    allowed = [
        coordinate_in(optimum, name)
        for optimum in solution.estimates.optima
        if optimum.limit and solution.distance(optimum.loss)[0] <= solution.critical
    ]
    reached = np.hstack([*allowed, estimate])
    is_open = np.array([[not reached.min() > -math.inf], [not reached.max() < math.inf]])
    if is_open.all():
        return -math.inf, math.inf
    finite = bool(np.isfinite(estimate[0]))
    rungs = _COSTLY_RUNGS if solution.curve.costly else _RUNGS
    if name == solution.curve.scale and solution.curve.name in _UNBOUNDED_UNITS:
        rungs = np.append(rungs, _FAR_RUNGS)
    centre = estimate if finite else typical(solution, name)
    ends = _ends(solution, lambda values, _: distances(solution, name, values), centre, finite, rungs, is_open)
    return float(ends[0, 0]), float(ends[1, 0])


def typical(solution: Solution, name: str) -> Floats:
    """A coordinate on the scale of the data, for a parameter whose estimate is at a limit."""
    data, curve = solution.data, solution.curve
    objective = Objective(data, curve, as_held(solution.fixed))
    middle = [np.median(each.axis(data.log_stock)) for each in objective.shaping if each.axis]
    only = np.zeros(1, dtype=np.int64)
    point = objective.completed(np.reshape(middle, (1, 1, len(middle))), only)[0]
    return objective.evaluate(point, only)[0][name].ravel()


def curve_interval(solution: Solution, stock: Floats) -> Floats:
    """The least and the greatest log R that the data allow at each stock. The curve's scale must be free."""
    scale = solution.curve.scale
    assert scale is not None
    centres = solution.estimates.log_recruits(stock)[0]
    beyond_a_step = np.isneginf(centres)
    centres[beyond_a_step] = math.log(solution.data.unit) - _BAND_RUNGS[-2]
    is_open = np.array([beyond_a_step, np.zeros_like(beyond_a_step)])
    return _ends(
        solution,
        lambda values, which: distances(solution, scale, values, stock[which]),
        centres,
        True,
        _BAND_RUNGS,
        is_open,
    )


def _ends(
    solution: Solution,
    distance: Distance,
    centres: Floats,
    best: bool,
    rungs: Floats,
    is_open: np.typing.NDArray[np.bool_],
) -> Floats:
    """(2, quantity): the outermost crossings on a ladder around `centres`, which are the estimates if `best`."""
    critical = solution.critical
    ladder = centres[:, None] + np.concatenate([-rungs[::-1], [0], rungs])
    quantities, last = np.arange(len(centres)), ladder.shape[1] - 1
    inside = distance(ladder.ravel(), quantities.repeat(last + 1)).reshape(ladder.shape) <= critical
    inside[:, len(rungs)] |= best
    inside[:, 0] |= is_open[0]
    inside[:, last] |= is_open[1]
    outermost = np.array([inside.argmax(1), last - inside[:, ::-1].argmax(1)])
    ends = np.array([[-math.inf], [math.inf]]).repeat(len(centres), axis=1)
    side, which = np.nonzero(outermost != np.array([[0], [last]]))
    if not len(which):
        return ends
    inner = ladder[which, outermost[side, which]]
    outer = ladder[which, outermost[side, which] + 2 * side - 1]

    def excess(values: Floats, own: Integers, start: Floats) -> Floats:
        found = np.log1p(distance(values, own)) - math.log1p(critical)
        return np.where(values == start, np.minimum(found, -1e-3), found)

    bracket = np.minimum(inner, outer), np.maximum(inner, outer)
    roots = find_root(excess, bracket, args=(which, inner), tolerances={"fatol": 1e-6, "xatol": 1e-11}, maxiter=40)
    ends[side, which] = np.where(np.isfinite(roots.x), roots.x, outer)
    return ends


def trace(solution: Solution, name: str) -> tuple[Floats, Floats, float]:
    """Values of a parameter around its interval, the fall in log-likelihood at each, and the fall at the ends."""
    landmarks = np.array([*parameter_interval(solution, name), solution.estimates.coordinate(name)[0]])
    finite = landmarks[np.isfinite(landmarks)]
    finite = finite if len(finite) else typical(solution, name)
    margin = 0.2 * np.ptp(finite) or 1.0
    low = finite.min() - (margin if np.isfinite(landmarks[0]) else margin + 4)
    high = finite.max() + (margin if np.isfinite(landmarks[1]) else margin + 4)
    coordinates = np.union1d(np.linspace(low, high, 15 if solution.curve.costly else 60), finite)
    found = np.append(distances(solution, name, coordinates), solution.critical)
    drops = solution.data.n / 2 * np.log1p(found**2 / solution.degrees)
    return solution.parameters[name].value(coordinates), drops[:-1], float(drops[-1])
