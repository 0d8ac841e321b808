"""A larva's life on the continuous clock.

Each larva draws an exponential *reserve* at hatching, and dies when the hazard that it has accumulated uses
the reserve up. That is exact for any death rate, so there is no time step to bias survival. Only the growth
path is integrated, with steps that adapt to `TOLERANCE` and close in on every switch of the formulas.
"""

import math

import numpy as np

from ...models.cohort import rules as faults
from ...models.cohort.rules import GROWTH, MORTALITY, NOISE, ROUNDING
from ...models.jit import inner
from .steps import (
    FIRST_SIZE,
    LAST,
    STEP,
    STIFFNESS,
    WEDGE_HIGH,
    WEDGE_LOW,
    Larva,
    explicit_step,
    implicit_step,
    rates,
    value,
)

TOLERANCE = 1e-8
_MAX_STEPS = 1_000_000
_MAX_CROSSINGS = 5000

Outcome = tuple[int, float, float, float]  # fault, size, age, reserve


@inner
def _start_step(larva: Larva, size: float, age: float) -> None:
    larva.stages[0, 0], larva.stages[1, 0] = rates(larva, size, age)
    for index in range(len(larva.pieces)):
        larva.start_pieces[index] = larva.pieces[index]


@inner
def _switched(larva: Larva) -> bool:
    for index in range(len(larva.pieces)):  # noqa: SIM110 (Numba has no generator expressions)
        if larva.pieces[index] != larva.start_pieces[index]:
            return True
    return False


@inner
def _locate(larva: Larva, size: float, grown: float, age: float, step: float) -> tuple[float, float]:
    """The ages just before and after the first switch on the straight line through a step."""
    low, high = 0.0, 1.0
    for _ in range(34):
        middle = (low + high) / 2
        mortality = rates(larva, size + middle * (grown - size), age + middle * step)[1]
        if _switched(larva) or mortality < -ROUNDING:
            high = middle
        else:
            low = middle
    return age + low * step, age + high * step


@inner
def _cross(larva: Larva, size: float, age: float, step: float) -> float:
    """The size after a very short straight step, or the threshold of size that the step meets."""
    near, far = size, size + step * larva.stages[0, 0]
    if far == near and larva.stages[0, 0]:
        far = np.nextafter(near, math.copysign(math.inf, larva.stages[0, 0]))
    rates(larva, near, age + step)
    if _switched(larva):
        return float(far)
    for _ in range(64):
        middle = (near + far) / 2
        if middle == near or middle == far:  # noqa: SIM109
            break
        defined = not math.isnan(rates(larva, middle, age + step)[0])
        if defined and not _switched(larva):
            near = middle
        else:
            far = middle
    if math.isnan(value(larva, GROWTH, far, age + step)) and value(larva, GROWTH, near, age + step) == 0:
        return near  # growth stalls at the edge of its domain, as sqrt(10 - s) does
    larva.state[WEDGE_LOW], larva.state[WEDGE_HIGH] = min(near, far), max(near, far)
    return float(far)


@inner
def grow(larva: Larva, size: float, age: float, until: float, reserve: float) -> Outcome:
    """Grow without noise to the age `until`, or until the reserve is spent."""
    state, stages = larva.state, larva.stages
    # Staying just inside the interval keeps a switch at either end, such as a table's next row, outside it.
    margin = min(1e-12 * (abs(until) + abs(larva.row[faults.HATCH_SLOT])), (until - age) / 4)
    age, end = age + margin if age else 1e-100, until - margin
    _start_step(larva, size, age)
    before, after, crossings = math.inf, math.inf, 0
    for _ in range(_MAX_STEPS):
        if stages[1, 0] < -ROUNDING:
            return faults.MORTALITY_NEGATIVE, size, age, reserve
        if not abs(size) < 1e100:
            return faults.SIZE_INFINITE, size, age, reserve
        if age >= end:
            return faults.NO_FAULT, size, until, reserve
        least = 1e-10 * age
        crossing = before - age <= least
        step = min(max(after - age if crossing else min(state[STEP], before - age), least), end - age)
        if state[STIFFNESS] > 20:
            grown, hazard, size_error, hazard_error = implicit_step(larva, size, age, step)
        else:
            grown, hazard, size_error, hazard_error = explicit_step(larva, size, age, step)
        error = (abs(size_error) / max(abs(size), abs(grown), 1e-30) + abs(hazard_error)) / TOLERANCE
        switched = _switched(larva) or stages[1, LAST] < -ROUNDING
        if step > least and not crossing and (switched or not error <= 1):
            # The line through a step shows where it switched, unless the step went wild or turned round.
            if switched and (error <= 1 or grown == size or 0 <= (grown - size) / (step * stages[0, 0]) <= 2):
                before, after = _locate(larva, size, grown, age, step)
                before = min(before, age + step - least)  # or rounding could make the next try the same
            elif switched:
                state[STEP] = step / 2
            else:
                state[STEP] = step * (max(0.1, 0.8 * error**-0.2) if error > 1 else 0.1)
            continue
        if crossing or switched or not error <= 1:
            crossings += 1
            if not abs(stages[0, 0]) * step <= 1e-4 * max(abs(size), abs(state[FIRST_SIZE])) + 1e-30:
                outward = stages[0, 0] * size > 0 and age > 1e-100
                return faults.SIZE_INFINITE if outward else faults.GROWTH_UNDEFINED, size, age, reserve
            if not abs(stages[1, 0]) * step <= 1e-4 or crossings > _MAX_CROSSINGS:
                fault = faults.TOO_MANY_STEPS if crossings > _MAX_CROSSINGS else faults.MORTALITY_UNDEFINED
                return fault, size, age, reserve
            size, age, reserve = _cross(larva, size, age, step), age + step, reserve - step * stages[1, 0]
            _start_step(larva, size, age)
            before = after = math.inf
        else:
            size, age, reserve = grown, end if step == end - age else age + step, reserve - hazard
            stages[0, 0], stages[1, 0] = stages[0, LAST], stages[1, LAST]
            state[STEP] = max(state[STEP] if step < state[STEP] else 0.0, step * _stretch(error))
            if step > 1e3 * least:
                crossings = 0
        if reserve < 0:
            return faults.NO_FAULT, size, age, reserve
    return faults.TOO_MANY_STEPS, size, age, reserve


@inner
def _stretch(error: float) -> float:
    return 4.0 if error < 3e-4 else float(0.8 * error**-0.2)


@inner
def _quiet_enough(larva: Larva, size: float, age: float, step: float, longest: float) -> bool:
    """Whether the formulas change little across the sizes that noise may reach within `step`."""
    middle = age + step / 2
    noise = value(larva, NOISE, size, middle)
    reach = 2 * noise * math.sqrt(step)
    low, high = abs(size - reach), size + reach
    growth = abs(value(larva, GROWTH, high, middle) - value(larva, GROWTH, low, middle))
    mortality = abs(value(larva, MORTALITY, high, middle) - value(larva, MORTALITY, low, middle))
    across = abs(value(larva, NOISE, high, middle) - value(larva, NOISE, low, middle))
    early, late = value(larva, NOISE, size, age + 1e-3 * step) ** 2, value(larva, NOISE, size, age + 0.999 * step) ** 2
    uneven = abs(early + late - 2 * noise**2) * step > 0.003 * max(early, late, noise**2) * longest
    at_wall = size < reach and abs(value(larva, GROWTH, size, middle)) * step > 0.01 * reach
    return not (growth * step > 0.08 * reach or mortality * step > 0.01 or across > 0.2 * noise or uneven or at_wall)


@inner
def _jolt(larva: Larva, size: float, age: float, step: float, normal: float) -> float:
    """A step of ds = σ(s) dW of weak order 2 (Platen's explicit scheme); NaN if σ is not valid."""
    noise, root = value(larva, NOISE, size, age), math.sqrt(step)
    if not 0 <= noise < math.inf:
        return math.nan
    above, below = (
        value(larva, NOISE, size + noise * root, age),
        value(larva, NOISE, abs(size - noise * root), age),
    )
    if not math.isfinite(above + below):
        above = below = noise
    return abs(size + root * ((above + below + 2 * noise) * normal + (above - below) * (normal**2 - 1)) / 4)


@inner
def grow_noisily(
    larva: Larva,
    size: float,
    age: float,
    until: float,
    reserve: float,
    longest: float,
    random: np.random.Generator,
) -> Outcome:
    """As `grow`, with a jolt of noise in the middle of each step. Sizes reflect at zero."""
    step = longest
    while age < until and reserve >= 0:
        step = min(2 * step, longest, until - age)
        while step > longest / 4096 and not _quiet_enough(larva, size, age, step, longest):
            step /= 2
        end = until if step >= (until - age) * (1 - 1e-9) else age + step
        fault, size, age, reserve = grow(larva, size, age, (age + end) / 2, reserve)
        if fault or reserve < 0:
            return fault, size, age, reserve
        jolted = _jolt(larva, abs(size), age, step, random.standard_normal())
        if math.isnan(jolted):
            return faults.NOISE_INVALID, size, age, reserve
        fault, size, age, reserve = grow(larva, jolted, age, end, reserve)
        if fault:
            return fault, size, age, reserve
        size = abs(size)
    return faults.NO_FAULT, size, age, reserve
