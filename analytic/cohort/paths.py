"""Size and hazard along the growth paths of given fish. Survival along a path is exp(−hazard)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Floats, Integers
from ...models.cohort import rules as faults
from ...models.cohort.rules import GROWTH, HATCH_SLOT, MORTALITY, ROUNDING, SIZE_SLOT, Program, Rules, fault_error
from ...models.formula.native import call
from ...models.jit import inner, kernel
from ...models.workers import thread_pool, worker_count
from .collocation import (
    FIRST_MOMENT,
    GAINS,
    HAZARD_CURVE,
    SIZE_CURVE,
    STAGES,
    Fish,
    attempt,
    curve,
    defect,
    rate,
)
from .events import SLACK, back_into_domain, cross, enter, find_exit

TOLERANCE = 1e-12
NEGLIGIBLE_SHARE = 1e-8
"""Faults are forgiven in this share of a cohort: the far tail of a normal size is always negative."""

_BATCH = 400
_ARRIVED = -1
_DEAD = 1200.0  # a hazard past which survival is zero in every sum
_HUGE = 1e100
_MAX_STEPS = 2_000_000
_MAX_STALLS = 2000

End = tuple[int, float, float, float]  # fault, size, day, hazard


@dataclass(frozen=True, eq=False)
class Paths:
    """Arrays (fish, time) of sizes and hazards, and where each path stopped.

    The hazard is infinite before hatching and after a fault. `ends` has columns fault, size, day and hazard.
    """

    traits: Floats
    sizes: Floats
    hazards: Floats
    ends: Floats
    signatures: Floats = field(default_factory=lambda: np.empty(0))
    """Numbers that differ between fish that met different pieces of the formulas."""
    routes: Floats = field(default_factory=lambda: np.empty(0))
    """On the continuous clock, the same for the whole sequence of pieces, and the outputs between its changes."""

    @property
    def arrived(self) -> Floats:
        return np.asarray(self.ends[:, 0] == _ARRIVED, dtype=float)

    def forgiven(self, rules: Rules, weights: Floats) -> Floats:
        """The weight of each path that met a fault. Raises `InputError` if they are not negligible."""
        lost = np.where(self.ends[:, 0] > 0, weights, 0.0)
        stuck = self.ends[:, 0] == faults.TOO_MANY_STEPS
        if stuck.any() or abs(lost.sum()) > NEGLIGIBLE_SHARE:
            worst = int(np.argmax(stuck if stuck.any() else lost))
            fault, size, day, _ = self.ends[worst]
            traits = dict(zip(rules.model.traits, self.traits[worst], strict=True))
            raise fault_error(rules.model, int(fault), size, day, traits)
        return lost


def follow(
    rules: Program,
    traits: Floats,
    times: ArrayLike,
    *,
    resume: tuple[Floats, Floats] | None = None,
    target: float = math.nan,
    tolerance: float = TOLERANCE,
) -> Paths:
    """Follow one fish for each row of `traits` to each of `times`, without growth noise.

    Fish start at hatching, or from the sizes and days in `resume`. They stop early at the size `target`.
    """
    times = np.array(times, dtype=float)
    traits = np.ascontiguousarray(traits)
    starts = np.column_stack(resume or hatchlings(rules, traits))
    stops = np.array([*rules.stops, math.inf])
    sizes, hazards = np.zeros((len(traits), len(times))), np.full((len(traits), len(times)), np.inf)
    ends = np.zeros((len(traits), 6))

    def run(part: slice) -> None:
        fish = (rules.address, rules.row.copy(), rules.pieces, rules.trait_slots, traits[part], starts[part])
        if rules.daily:
            _all_daily(*fish, times, target, rules.grow_first, sizes[part], hazards[part], ends[part])
        else:
            _all_continuous(*fish, times, target, stops, tolerance, sizes[part], hazards[part], ends[part])

    parts = [slice(start, start + _BATCH) for start in range(0, len(traits), _BATCH)]
    if len(parts) > 1 and not (rules.daily and resume) and worker_count(None) > 1:
        with thread_pool(None) as pool:
            list(pool.map(run, parts))
    else:
        run(slice(None))
    return Paths(traits, sizes, hazards, ends[:, :4], ends[:, 4], ends[:, 5])


def hatchlings(rules: Program, traits: Floats) -> tuple[Floats, Floats]:
    """Each fish's size at hatching and its hatching day, which on the daily clock is rounded up."""
    own = dict(zip(rules.trait_slots, traits.T, strict=True))
    size, day = (np.broadcast_to(own.get(slot, rules.row[slot]), len(traits)) for slot in (SIZE_SLOT, HATCH_SLOT))
    return size, np.ceil(day) if rules.daily else day


def formula_values(rules: Rules, which: int, traits: Floats, sizes: Floats, days: ArrayLike) -> Floats:
    """One of the formulas, for each row of `traits` at its size and day."""
    times = np.broadcast_to(days, len(traits))
    points = np.column_stack([sizes, times, times - hatchlings(rules, traits)[1]])
    traits = np.ascontiguousarray(traits)
    return _values(rules.address, rules.row.copy(), rules.pieces, rules.trait_slots, traits, which, points)


@kernel
def _values(
    address: int, row: Floats, count: int, slots: Integers, traits: Floats, which: int, points: Floats
) -> Floats:
    values, pieces = np.empty(len(traits)), np.zeros(count)
    for index in range(len(traits)):
        _dress(row, slots, traits, index)
        values[index] = call(address, which, points[index, 0], points[index, 1], points[index, 2], row, pieces, 0)
    return values


@inner
def _dress(row: Floats, slots: Integers, traits: Floats, index: int) -> None:
    for trait in range(len(slots)):
        row[slots[trait]] = traits[index, trait]


@kernel
def _all_daily(
    address: int, row: Floats, count: int, slots: Integers, traits: Floats, starts: Floats,
    times: Floats, target: float, grow_first: bool, sizes: Floats, hazards: Floats, ends: Floats,
) -> None:  # fmt: skip
    pieces = np.zeros(count + 1)  # the last entry gathers the signature
    for index in range(len(traits)):
        _dress(row, slots, traits, index)
        pieces[count] = 0.0
        size, day = starts[index, 0], starts[index, 1]
        end = _daily(address, row, pieces, size, day, times, target, grow_first, sizes[index], hazards[index])
        ends[index, 0], ends[index, 1], ends[index, 2], ends[index, 3] = end
        ends[index, 4] = pieces[count]


@inner
def _signature(pieces: Floats, count: int) -> float:
    total = 0.0
    for index in range(count):
        total += pieces[index] / (index + math.pi)
    return total


@inner
def _daily(
    address: int, row: Floats, pieces: Floats, size: float, day: float,
    times: Floats, target: float, grow_first: bool, sizes: Floats, hazards: Floats,
) -> End:  # fmt: skip
    hatch, hazard, first = np.ceil(row[HATCH_SLOT]), 0.0, size
    if size == target:
        return _ARRIVED, size, day, hazard
    for output in range(len(times)):
        while day < times[output]:
            growth = call(address, GROWTH, size, day, day - hatch, row, pieces, 0)
            grown = size + growth
            if not abs(grown) < _HUGE:
                fault = faults.SIZE_INFINITE if abs(grown) < math.inf else faults.GROWTH_UNDEFINED
                return fault, size, day, hazard
            exposed = grown if grow_first else size
            risk = call(address, MORTALITY, exposed, day, day - hatch, row, pieces, 0)
            pieces[-1] += _signature(pieces, len(pieces) - 1)
            if not -ROUNDING <= risk <= 1 + ROUNDING:
                fault = faults.MORTALITY_NEGATIVE if risk < 0 else faults.MORTALITY_ABOVE_ONE
                return fault if math.isfinite(risk) else faults.MORTALITY_UNDEFINED, exposed, day, hazard
            if risk >= 1:
                return faults.NO_FAULT, size, day, math.inf
            size, day, hazard = grown, day + 1, hazard - math.log1p(-max(risk, 0.0))
            # Ten steps of 0.1 add up to just under 1 and should reach it; a creep up to an asymptote should not.
            past, slack = (size - target) * math.copysign(1, target - first), 1e-12 * abs(size - first)
            if past >= -slack and abs(growth) > 1e3 * slack:
                return _ARRIVED, size, day, hazard
        if day == times[output]:
            sizes[output], hazards[output] = size, hazard
    return faults.NO_FAULT, size, day, hazard


@kernel
def _all_continuous(
    address: int, row: Floats, count: int, slots: Integers, traits: Floats, starts: Floats,
    times: Floats, target: float, stops: Floats, tolerance: float, sizes: Floats, hazards: Floats, ends: Floats,
) -> None:  # fmt: skip
    work, matrix = np.zeros((5, STAGES + 1)), np.zeros((STAGES, STAGES))
    fish = Fish(address, row, np.zeros((3, count)), np.zeros(3), work, matrix)
    for index in range(len(traits)):
        _dress(row, slots, traits, index)
        size, day = starts[index, 0], starts[index, 1]
        route = ends[index, 5:]
        end = _continuous(fish, size, day, times, target, stops, tolerance, sizes[index], hazards[index], route)
        ends[index, 0], ends[index, 1], ends[index, 2], ends[index, 3] = end
        ends[index, 4] = _signature(fish.pieces[0], count)
        if end[0] == faults.TOO_MANY_STEPS:
            return


@inner
def _continuous(
    fish: Fish, size: float, day: float, times: Floats, target: float, stops: Floats, tolerance: float,
    sizes: Floats, hazards: Floats, route: Floats,
) -> End:  # fmt: skip
    hatch = fish.row[HATCH_SLOT]
    age, last_age, hazard, first = day - hatch, times[-1] - hatch, 0.0, size
    output = stop = stalls = 0
    while output < len(times) and times[output] <= day:
        if times[output] == day:
            sizes[output], hazards[output] = size, 0.0
        output += 1
    if size == target and day <= times[-1]:
        return _ARRIVED, size, day, hazard
    fish.held[0] = 0.0
    negative = enter(fish, size, max(age, FIRST_MOMENT), 0)
    _extend(route, fish, output)
    wanted = last_age - age
    for _ in range(_MAX_STEPS):
        alive = hazard < _DEAD
        if output == len(times):
            return faults.NO_FAULT, size, hatch + age, hazard
        if negative and alive:
            return faults.MORTALITY_NEGATIVE, size, hatch + age, hazard
        if not abs(size) < _HUGE:
            return faults.SIZE_INFINITE, size, hatch + age, hazard
        if stalls > _MAX_STALLS:
            break
        least = max(FIRST_MOMENT, 1e-13 * age)
        while stops[stop] - hatch <= age + least:
            stop += 1
        until = min(last_age, stops[stop] - hatch)
        step = min(max(wanted, least), until - age)
        error = attempt(fish, size, age, step, tolerance, alive)
        factor = min(4.0, max(0.2, 0.8 * error ** (-1 / STAGES)))
        wanted = max(wanted, step * factor) if error <= 1 and step < wanted else step * factor
        if error > 1 and step > least:
            continue
        inside, outside = 1.0, 2.0
        if error > 1:
            size = back_into_domain(fish, size, age + step)
            fault = _force_step(fish, size, max(abs(size), abs(first)), age, step, alive)
            if fault:
                return fault, size, hatch + age, hazard
        else:
            inside, outside = find_exit(fish, size, age, step, alive, target)
            if outside < 1 and step > least and defect(fish, size, age, step, inside, alive) > tolerance:
                wanted = 0.9 * step * inside
                continue
        fraction = min(outside, 1.0)
        reached = until if fraction == 1 and step == until - age else age + step * fraction
        while output < len(times) and times[output] - hatch <= reached:
            part = (times[output] - hatch - age) / step
            sizes[output] = size + curve(fish, SIZE_CURVE, part)
            hazards[output] = max(0.0, hazard + curve(fish, HAZARD_CURVE, part)) if alive else math.inf
            output += 1
        stalls = stalls + 1 if reached - age < 1e-9 * age else max(0, stalls - 1)
        before, age = size, reached
        size += fish.work[GAINS, STAGES - 1] if fraction == 1 else curve(fish, SIZE_CURVE, fraction)
        hazard += curve(fish, HAZARD_CURVE, fraction)
        if outside <= 1:
            window = 2 * SLACK * max(abs(size), abs(before)) + abs(before + curve(fish, SIZE_CURVE, inside) - size)
            if abs(size - target) <= window:
                if abs(rate(fish, GROWTH, size, age, 0, 1)) * age > 1e3 * window:
                    return _ARRIVED, target, hatch + age, hazard
                target = math.nan  # the fish has come to rest beside it, so it is an asymptote
            size, negative = cross(fish, size, age, window, alive)
            _extend(route, fish, output)
        elif error > 1:
            fish.held[0] = 0.0
            negative = enter(fish, size, age, 0)
            _extend(route, fish, output)
    return faults.TOO_MANY_STEPS, size, hatch + age, hazard


@inner
def _extend(route: Floats, fish: Fish, output: int) -> None:
    """Stir the piece that the fish has just entered into its route."""
    piece = _signature(fish.pieces[0], fish.pieces.shape[1]) + fish.held[0] / math.e
    route[0] = math.sin(3 * route[0] + piece + output + 1)


@inner
def _force_step(fish: Fish, size: float, scale: float, age: float, step: float, alive: bool) -> int:
    """Take the least step in a straight line, past a point where no polynomial fits; or name the fault."""
    growth = rate(fish, GROWTH, size, age + step, 2, 0)
    mortality = rate(fish, MORTALITY, size, age + step, 2, 0) if alive else 0.0
    if not abs(growth) * step <= 1e-5 * scale + 1e-30:
        return faults.SIZE_INFINITE if growth * size > 0 and age > 0 else faults.GROWTH_UNDEFINED
    if not abs(mortality) * step <= 1e-6:
        return faults.MORTALITY_UNDEFINED
    for degree in range(STAGES + 1):
        fish.work[SIZE_CURVE, degree] = growth * step / 2 if degree < 2 else 0.0
        fish.work[HAZARD_CURVE, degree] = mortality * step / 2 if degree < 2 else 0.0
    fish.work[GAINS, STAGES - 1] = growth * step
    return faults.NO_FAULT
