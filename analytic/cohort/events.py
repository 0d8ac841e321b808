"""Where a growth path leaves the piece of its formulas on which a step was taken."""

import math

from ...models.cohort.rules import GROWTH, MORTALITY, ROUNDING
from ...models.jit import inner
from .collocation import GAINS, NODES, SIZE_CURVE, STAGES, Fish, curve, rate

SLACK = 1e-11
"""A path must pass a threshold by this share of its size, or rounding at an asymptote would cross it."""


@inner
def enter(fish: Fish, size: float, age: float, side: int) -> bool:
    """Record the piece at this point in ``pieces[side]``, and say whether mortality is negative there."""
    rate(fish, GROWTH, size, age, side, 0)
    return rate(fish, MORTALITY, size, age, side, 0) < -ROUNDING


@inner
def _differs(fish: Fish, size: float, age: float, side: int, alive: bool) -> bool:
    if enter(fish, size, age, 2) and alive:
        return True
    for index in range(fish.pieces.shape[1]):  # noqa: SIM110 (Numba has no generator expressions)
        if fish.pieces[2, index] != fish.pieces[side, index]:
            return True
    return False


@inner
def _beyond(fish: Fish, size: float, age: float, alive: bool, start: float, target: float) -> bool:
    return (size - target) * (start - target) <= 0 or _differs(fish, size, age, 0, alive)


@inner
def _has_left(fish: Fish, size: float, age: float, alive: bool, start: float, target: float, slack: float) -> bool:
    if fish.held[0]:
        low, high = fish.held[1], fish.held[2]
        pressed = rate(fish, GROWTH, low, age, 0, 1) > 0 > rate(fish, GROWTH, high, age, 1, 1)
        return not pressed or _differs(fish, low, age, 0, alive) or _differs(fish, high, age, 1, alive)
    if not _beyond(fish, size, age, alive, start, target):
        return False
    return slack == 0 or (
        _beyond(fish, size - slack, age, alive, start, target)
        and _beyond(fish, size + slack, age, alive, start, target)
    )


@inner
def _turning_point(fish: Fish, low: float, high: float, sign: float) -> float:
    for _ in range(30):
        left, right = low + 0.4 * (high - low), low + 0.6 * (high - low)
        if sign * curve(fish, SIZE_CURVE, left) < sign * curve(fish, SIZE_CURVE, right):
            low = left
        else:
            high = right
    return (low + high) / 2


@inner
def find_exit(fish: Fish, size: float, age: float, step: float, alive: bool, target: float) -> tuple[float, float]:
    """The fractions of the last step just before and just after the path leaves its piece; else (1, 2).

    Reaching `target` and meeting a negative mortality count as leaving. The path is tested at each node, and
    at each turning point, where it may graze a threshold between nodes.
    """
    gains = fish.work[GAINS]
    slack = SLACK * max(abs(size), abs(size + gains[STAGES - 1]))
    inside, outside = 0.0, 2.0
    rise = rate(fish, GROWTH, size, age, 0, 1)
    for node in range(STAGES):
        here, when = size + gains[node], age + step * NODES[node]
        earlier, rise = rise, rate(fish, GROWTH, here, when, 0, 1)
        if earlier * rise < 0 and abs(gains[node]) > slack:
            turn = _turning_point(fish, inside, NODES[node], earlier)
            peak = size + curve(fish, SIZE_CURVE, turn)
            if _has_left(fish, peak, age + step * turn, alive, size, target, slack):
                outside = turn
                break
        if _has_left(fish, here, when, alive, size, target, slack):
            outside = NODES[node]
            break
        inside = NODES[node]
    if outside > 1:
        return inside, outside
    middle = 1 - 1e-13 if outside == 1 else (inside + outside) / 2  # a table's rows end steps exactly
    while step * (outside - inside) > 2e-16 * (abs(age) + step) and inside < middle < outside:
        if _has_left(fish, size + curve(fish, SIZE_CURVE, middle), age + step * middle, alive, size, target, 0.0):
            outside = middle
        else:
            inside = middle
        middle = (inside + outside) / 2
    return inside, outside


@inner
def cross(fish: Fish, size: float, age: float, window: float, alive: bool) -> tuple[float, bool]:
    """Move to the new piece. Returns the size, and whether mortality is negative there.

    A threshold of size within `window` is landed on exactly, so that a fish that stalls at 5 is not above 5.
    If growth beyond the threshold points back, the fish is held.
    """
    inside = size
    if not fish.held[0]:
        for candidate in (size - window, size + window):
            if not _differs(fish, candidate, age, 0, alive):
                inside = candidate
    for _ in range(60):
        middle = (inside + size) / 2
        if middle == inside or middle == size:  # noqa: SIM109
            break
        if _differs(fish, middle, age, 0, alive):
            size = middle
        else:
            inside = middle
    low, high = min(inside, size), max(inside, size)
    negative = enter(fish, low, age, 0) | enter(fish, high, age, 1)
    fish.held[0] = rate(fish, GROWTH, low, age, 0, 1) > 0 > rate(fish, GROWTH, high, age, 1, 1)
    fish.held[1], fish.held[2] = low, high
    if not fish.held[0]:
        negative = enter(fish, size, age, 0)
    return size, negative


@inner
def back_into_domain(fish: Fish, size: float, age: float) -> float:
    """`size`, unless rounding carried it just past the last size at which growth is defined: sqrt(10 - s)."""
    if not math.isnan(rate(fish, GROWTH, size, age, 2, 0)):
        return size
    for inside in (size * (1 - SLACK), size * (1 + SLACK)):
        if not math.isnan(rate(fish, GROWTH, inside, age, 2, 0)):
            for _ in range(30):
                middle = (inside + size) / 2
                if math.isnan(rate(fish, GROWTH, middle, age, 2, 0)):
                    size = middle
                else:
                    inside = middle
            return inside if rate(fish, GROWTH, inside, age, 2, 0) == 0 else size
    return size
