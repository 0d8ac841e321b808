"""One step along a growth path, by Radau collocation.

Twelve nodes give steps of weeks at an error of 1e-12, a polynomial that is as good between the nodes as at
them, and stability however stiff growth is. Within a step the formulas are frozen on one piece (see
`models.formula.native`), so the polynomial is smooth even if the step runs past a kink.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ...models.arrays import Floats
from ...models.cohort.rules import GROWTH, HATCH_SLOT, MORTALITY
from ...models.formula.native import call
from ...models.jit import inner, inner_sum

STAGES = 12
_ROOTS = np.append(np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real)[:-1], 1.0)
NODES = (_ROOTS + 1) / 2
# From values at the nodes to Chebyshev coefficients: of the interpolant, of its integral from the step's
# start, and of the interpolant that is also zero at the start.
_FIT = np.linalg.inv(chebyshev.chebvander(_ROOTS, STAGES - 1))
_FIT_INTEGRAL = np.ascontiguousarray(chebyshev.chebint(_FIT, lbnd=-1, scl=0.5), dtype=float)
_FIT_FROM_ZERO = np.ascontiguousarray(
    np.linalg.inv(chebyshev.chebvander(np.append(-1, _ROOTS), STAGES))[:, 1:], dtype=float
)
_INTEGRATE: Floats = chebyshev.chebvander(_ROOTS, STAGES) @ _FIT_INTEGRAL

FIRST_MOMENT = 1e-100
"""Formulas are never read at age 0 itself, where 1/sqrt(age) is infinite."""

GAINS, RATES, CHANGE, SIZE_CURVE, HAZARD_CURVE = range(5)


class Fish(NamedTuple):
    """One fish's formulas, and scratch space.

    A fish is *held* when growth pushes it against a threshold from both sides. `held` is then (1, the size
    just below, the size just above), and ``pieces[0]`` and ``pieces[1]`` belong to the two sides.
    """

    address: int
    row: Floats
    pieces: Floats  # three rows: the current piece, the other side while held, and scratch
    held: Floats
    work: Floats  # rows GAINS to HAZARD_CURVE
    matrix: Floats


@inner
def rate(fish: Fish, which: int, size: float, age: float, side: int, frozen: int) -> float:
    return call(fish.address, which, size, fish.row[HATCH_SLOT] + age, age, fish.row, fish.pieces[side], frozen)


@inner
def _mortality(fish: Fish, size: float, age: float) -> float:
    if not fish.held[0]:
        return rate(fish, MORTALITY, size, age, 0, 1)
    # The fish divides its time between the two sides so that its growth cancels (Filippov's rule).
    up, down = rate(fish, GROWTH, fish.held[1], age, 0, 1), -rate(fish, GROWTH, fish.held[2], age, 1, 1)
    below, above = (
        rate(fish, MORTALITY, fish.held[1], age, 0, 1),
        rate(fish, MORTALITY, fish.held[2], age, 1, 1),
    )
    return below if below == above else (down * below + up * above) / (up + down)


@inner
def curve(fish: Fish, which: int, fraction: float) -> float:
    """The size or hazard gained a `fraction` of the way through the last step (Clenshaw's recurrence)."""
    x = 2 * fraction - 1
    last = before = 0.0
    for degree in range(STAGES, 0, -1):
        last, before = fish.work[which, degree] + 2 * x * last - before, last
    return float(fish.work[which, 0] + x * last - before)


@inner
def _slope(fish: Fish, size: float, age: float, growth: float) -> float:
    nudge = 1e-7 * abs(size) + 1e-100
    slope = (rate(fish, GROWTH, size + nudge, age, 0, 1) - growth) / nudge
    return slope if math.isfinite(slope) else 0.0


@inner
def _eliminate(matrix: Floats, vector: Floats) -> None:
    """Solve in place, by Gaussian elimination with partial pivoting."""
    for column in range(STAGES):
        pivot = column
        for row in range(column + 1, STAGES):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        vector[column], vector[pivot] = vector[pivot], vector[column]
        for at in range(column, STAGES):
            matrix[column, at], matrix[pivot, at] = matrix[pivot, at], matrix[column, at]
        for row in range(column + 1, STAGES):
            factor = matrix[row, column] / matrix[column, column]
            vector[row] -= factor * vector[column]
            for at in range(column + 1, STAGES):
                matrix[row, at] -= factor * matrix[column, at]
    for row in range(STAGES - 1, -1, -1):
        for at in range(row + 1, STAGES):
            vector[row] -= matrix[row, at] * vector[at]
        vector[row] /= matrix[row, row]


@inner_sum
def _dot(matrix: Floats, row: int, work: Floats, source: int) -> float:
    total = 0.0
    for node in range(STAGES):
        total += matrix[row, node] * work[source, node]
    return total


@inner
def _solve_gains(fish: Fish, size: float, age: float, step: float, tolerance: float) -> bool:
    """Find the size gained at each node: by plain iteration, or by Newton's method where growth is stiff."""
    work = fish.work
    early = age + step * NODES[0]
    stiff = abs(step * _slope(fish, size, early, rate(fish, GROWTH, size, early, 0, 1))) > 2
    for _ in range(10 if stiff else 30):
        for node in range(STAGES):
            here, when = size + work[GAINS, node], age + step * NODES[node]
            work[RATES, node] = rate(fish, GROWTH, here, when, 0, 1)
            if stiff:
                slope = step * _slope(fish, here, when, work[RATES, node])
                for row in range(STAGES):
                    fish.matrix[row, node] = (row == node) - _INTEGRATE[row, node] * slope
        for row in range(STAGES):
            work[CHANGE, row] = step * _dot(_INTEGRATE, row, work, RATES) - work[GAINS, row]
        if stiff:
            _eliminate(fish.matrix, work[CHANGE])
        change = scale = 0.0
        for node in range(STAGES):
            work[GAINS, node] += work[CHANGE, node]
            change += abs(work[CHANGE, node])
            scale += abs(size) + abs(work[GAINS, node])
        if not math.isfinite(scale):
            return False
        if change <= 0.05 * tolerance * scale:
            return True
    return False


@inner
def _fit(fish: Fish, source: int, target: int, fit: Floats, factor: float) -> float:
    """Fill a curve's coefficients, and return the size of the last two, which estimates its error."""
    for degree in range(STAGES + 1):
        fish.work[target, degree] = factor * _dot(fit, degree, fish.work, source)
    return float(abs(fish.work[target, STAGES]) + abs(fish.work[target, STAGES - 1]))


@inner
def _curve_slope(fish: Fish, which: int, fraction: float) -> float:
    x = 2 * fraction - 1
    last = before = 0.0
    for degree in range(STAGES, 0, -1):
        last, before = degree * fish.work[which, degree] + 2 * x * last - before, last
    return 2 * last


@inner
def defect(fish: Fish, size: float, age: float, step: float, fraction: float, alive: bool) -> float:
    """The error that may hide at a point of the last step that is no node: how far the curves miss the rates.

    Steps start and end at landmarks, so this is what reveals a pulse that is narrower than the nodes' spacing.
    """
    here, when = size + curve(fish, SIZE_CURVE, fraction), max(age + step * fraction, FIRST_MOMENT)
    miss = 0.0
    if not fish.held[0]:
        growth = rate(fish, GROWTH, here, when, 0, 1)
        scale = max(abs(size), abs(size + fish.work[GAINS, STAGES - 1]), 1e-30)
        damping = 1 + abs(step * _slope(fish, here, when, growth))
        miss += abs(step * growth - _curve_slope(fish, SIZE_CURVE, fraction)) / (scale * damping)
    if alive:
        hazard_miss = step * _mortality(fish, here, when) - _curve_slope(fish, HAZARD_CURVE, fraction)
        miss += abs(hazard_miss) / (1 + abs(fish.work[HAZARD_CURVE, 0]))
    return miss / (2 * STAGES**2) if math.isfinite(miss) else 0.0  # a lone undefined point has no weight


@inner
def attempt(fish: Fish, size: float, age: float, step: float, tolerance: float, alive: bool) -> float:
    """Try a step, leaving its curves in `fish.work`. Returns its error in units of the tolerance."""
    work = fish.work
    for node in range(STAGES):
        work[GAINS, node] = 0.0
    if not fish.held[0] and not _solve_gains(fish, size, age, step, tolerance):
        return math.inf
    scale = 1e-30
    for node in range(STAGES):
        here = size + work[GAINS, node]
        scale = max(scale, abs(here))
        work[RATES, node] = _mortality(fish, here, age + step * NODES[node]) if alive else 0.0
    size_error = _fit(fish, GAINS, SIZE_CURVE, _FIT_FROM_ZERO, 1.0) / max(scale, abs(size))
    hazard_error = _fit(fish, RATES, HAZARD_CURVE, _FIT_INTEGRAL, step) / (1 + abs(work[HAZARD_CURVE, 0]))
    error = (size_error + hazard_error + defect(fish, size, age, step, 0.0, alive)) / tolerance
    return error if math.isfinite(error) else math.inf
