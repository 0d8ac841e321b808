"""Single steps of a larva's growth and accumulated hazard: an explicit one, and one for stiff growth."""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ...models.cohort.rules import GROWTH, HATCH_SLOT, MORTALITY
from ...models.formula.native import call
from ...models.jit import inner

# Dormand and Prince's pair of orders 5 and 4.
_TIMES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERRORS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
LAST = 6
_DEPTH = 5

WEDGE_LOW, WEDGE_HIGH, STEP, STIFFNESS, FIRST_SIZE = range(5)


class Larva(NamedTuple):
    """One larva's formulas, and what its integration carries from step to step."""

    address: int
    row: Floats
    pieces: Floats  # where the formulas were last read
    start_pieces: Floats  # where the step began
    stages: Floats  # rows of growth and mortality; column 0 is the step's start, and `LAST` its end
    state: Floats  # WEDGE_LOW to FIRST_SIZE


def blank_larva(address: int, row: Floats, pieces: int) -> Larva:
    state = np.zeros(5)
    state[[WEDGE_LOW, WEDGE_HIGH, STEP]] = math.nan, math.nan, math.inf
    return Larva(address, row, np.zeros(pieces), np.zeros(pieces), np.zeros((2, LAST + 1)), state)


@inner
def value(larva: Larva, which: int, size: float, age: float) -> float:
    return call(larva.address, which, size, larva.row[HATCH_SLOT] + age, age, larva.row, larva.pieces, 0)


@inner
def rates(larva: Larva, size: float, age: float) -> tuple[float, float]:
    """Growth and mortality. A larva wedged at a threshold that growth pushes it into from both sides stays
    there, and feels each side's mortality for the share of the time that it would spend on that side."""
    low, high = larva.state[WEDGE_LOW], larva.state[WEDGE_HIGH]
    if low <= size <= high:
        up, down = value(larva, GROWTH, low, age), -value(larva, GROWTH, high, age)
        if up > 0 and down > 0:
            below = value(larva, MORTALITY, low, age)
            return 0.0, (down * below + up * value(larva, MORTALITY, high, age)) / (up + down)
    return value(larva, GROWTH, size, age), value(larva, MORTALITY, size, age)


@inner
def explicit_step(larva: Larva, size: float, age: float, step: float) -> tuple[float, float, float, float]:
    """The new size, the hazard gained, and the errors of the two."""
    stages = larva.stages
    here = before = size
    for stage in range(1, LAST + 1):
        total = 0.0
        for earlier in range(stage):
            total += _WEIGHTS[stage, earlier] * stages[0, earlier]
        before, here = here, size + step * total
        stages[0, stage], stages[1, stage] = rates(larva, here, age + step * _TIMES[stage])
    hazard = size_error = hazard_error = 0.0
    for stage in range(LAST):
        hazard += _WEIGHTS[LAST, stage] * stages[1, stage]
    for stage in range(LAST + 1):
        size_error += _ERRORS[stage] * stages[0, stage]
        hazard_error += _ERRORS[stage] * stages[1, stage]
    # The last two stages share a time, so their difference shows whether stability limits the step.
    if step * abs(stages[0, LAST] - stages[0, LAST - 1]) > 2 * abs(here - before):
        larva.state[STIFFNESS] += 1
    return here, step * hazard, step * size_error, step * hazard_error


@inner
def implicit_step(larva: Larva, size: float, age: float, step: float) -> tuple[float, float, float, float]:
    """As `explicit_step`, by extrapolating 1 to 5 linearly implicit Euler steps to a step of zero."""
    table = larva.stages  # columns 1 to _DEPTH hold the last row of the extrapolation table
    nudge = 1e-7 * abs(size) + 1e-100
    slope = (value(larva, GROWTH, size + nudge, age) - table[0, 0]) / nudge
    slope = min(slope, 0.0) if math.isfinite(slope) else 0.0
    for count in range(1, _DEPTH + 1):
        part, here, hazard = step / count, size, 0.0
        for index in range(1, count + 1):
            here += part * rates(larva, here, age + part * index)[0] / (1 - part * slope)
            hazard += part * rates(larva, here, age + part * index)[1]
        table[0, count], table[1, count] = here - size, hazard
        for column in range(count - 1, 0, -1):
            for row in range(2):
                change = table[row, column + 1] - table[row, column]
                table[row, column] = table[row, column + 1] + change / (count / column - 1)
    here = size + table[0, 1]
    table[0, LAST], table[1, LAST] = rates(larva, here, age + step)
    return here, table[1, 1], table[0, 1] - table[0, 2], table[1, 1] - table[1, 2]
