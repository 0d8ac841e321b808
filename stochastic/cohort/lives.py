"""The lives of a block of larvae, one after another, on either clock."""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Flags, Floats, Integers
from ...models.cohort import rules as faults
from ...models.cohort.rules import GROWTH, HATCH_SLOT, MORTALITY, NOISE, ROUNDING, SIZE_SLOT
from ...models.formula.native import call
from ...models.jit import inner, kernel
from .continuous import grow, grow_noisily
from .steps import FIRST_SIZE, LAST, STEP, STIFFNESS, WEDGE_HIGH, WEDGE_LOW, Larva

End = tuple[int, float, float]  # fault, size (NaN for the dead), day


class Block(NamedTuple):
    """What a block needs, and the tallies that it fills.

    `origins` and `sums` are those of `PowerSums`, by time and then quantity: size, and each trait. `sizes`
    becomes each larva's last size, or NaN if it died, and `traits` follows a wandering parameter.
    """

    address: int
    row: Floats
    pieces: Floats
    slots: Integers
    noisy: bool
    walk_slot: int  # -1 if nothing wanders
    walk: tuple[float, float, float]  # the step's sd, and the bounds
    times: Floats
    traits: Floats
    sizes: Floats
    origins: Floats
    sums: Floats
    stop: Flags


@inner
def _hatch(block: Block, index: int) -> None:
    for trait in range(len(block.slots)):
        block.row[block.slots[trait]] = block.traits[index, trait]


@inner
def _finish(block: Block, index: int, size: float) -> None:
    block.sizes[index] = size
    for trait in range(len(block.slots)):
        block.traits[index, trait] = block.row[block.slots[trait]]


@inner
def _wander(block: Block, random: np.random.Generator) -> None:
    step_sd, low, high = block.walk
    moved = block.row[block.walk_slot] + step_sd * random.standard_normal()
    block.row[block.walk_slot] = min(max(moved, low), high)


@inner
def _count(block: Block, output: int, size: float) -> None:
    sums, origins = block.sums, block.origins
    for quantity in range(1 + len(block.slots)):
        amount = block.row[block.slots[quantity - 1]] if quantity else size
        if sums[output, quantity, 0] == 0:
            origins[output, quantity] = amount
        deviation = amount - origins[output, quantity]
        square = deviation * deviation
        sums[output, quantity, 0] += 1
        sums[output, quantity, 1] += deviation
        sums[output, quantity, 2] += square
        if not quantity:  # only size has its spread reported, whose error needs these
            sums[output, 0, 3] += square * deviation
            sums[output, 0, 4] += square * square


@kernel
def live_daily(block: Block, grow_first: bool, random: np.random.Generator) -> tuple[int, End]:
    """Returns the first larva to meet a fault, with where it did."""
    for index in range(len(block.traits)):
        if block.stop[0]:
            break
        _hatch(block, index)
        block.row[HATCH_SLOT] = np.ceil(block.row[HATCH_SLOT])
        end = _daily_life(block, grow_first, random)
        _finish(block, index, end[1])
        if end[0]:
            return index, end
    return 0, (faults.NO_FAULT, 0.0, 0.0)


@inner
def _daily_life(block: Block, grow_first: bool, random: np.random.Generator) -> End:
    address, row, pieces = block.address, block.row, block.pieces
    size, day, hatch = row[SIZE_SLOT], row[HATCH_SLOT], row[HATCH_SLOT]
    if hatch > block.times[-1]:
        return faults.NO_FAULT, math.nan, day
    for output in range(len(block.times)):
        while day < block.times[output]:
            if block.walk_slot >= 0 and day > hatch:
                _wander(block, random)
            grown = size + call(address, GROWTH, size, day, day - hatch, row, pieces, 0)
            if not abs(grown) < 1e100:
                return faults.SIZE_INFINITE if math.isfinite(grown) else faults.GROWTH_UNDEFINED, size, day
            if block.noisy:
                noise = call(address, NOISE, size, day, day - hatch, row, pieces, 0)
                if not 0 <= noise < math.inf:
                    return faults.NOISE_INVALID, size, day
                grown = abs(grown + noise * random.standard_normal())
            exposed = grown if grow_first else size
            risk = call(address, MORTALITY, exposed, day, day - hatch, row, pieces, 0)
            if not -ROUNDING <= risk <= 1 + ROUNDING:
                fault = faults.MORTALITY_NEGATIVE if risk < 0 else faults.MORTALITY_ABOVE_ONE
                return fault if math.isfinite(risk) else faults.MORTALITY_UNDEFINED, exposed, day
            if risk > 0 and random.random() < risk:
                return faults.NO_FAULT, math.nan, day
            size, day = grown, day + 1
        if day == block.times[output]:
            _count(block, output, size)
    return faults.NO_FAULT, size, day


@kernel
def live_continuously(block: Block, longest: float, random: np.random.Generator) -> tuple[int, End]:
    """As `live_daily`. `longest` is the longest step between two jolts of noise."""
    larva = Larva(block.address, block.row, block.pieces, block.pieces.copy(), np.zeros((2, LAST + 1)), np.zeros(5))
    for index in range(len(block.traits)):
        if block.stop[0]:
            break
        _hatch(block, index)
        larva.state[WEDGE_LOW] = larva.state[WEDGE_HIGH] = math.nan
        larva.state[STEP], larva.state[STIFFNESS], larva.state[FIRST_SIZE] = math.inf, 0, block.row[SIZE_SLOT]
        end = _continuous_life(block, larva, longest, random)
        _finish(block, index, end[1])
        if end[0]:
            return index, end
    return 0, (faults.NO_FAULT, 0.0, 0.0)


@inner
def _continuous_life(block: Block, larva: Larva, longest: float, random: np.random.Generator) -> End:
    size, day, hatch = block.row[SIZE_SLOT], block.row[HATCH_SLOT], block.row[HATCH_SLOT]
    if hatch > block.times[-1]:
        return faults.NO_FAULT, math.nan, day
    reserve = random.standard_exponential()
    for output in range(len(block.times)):
        while day < block.times[output]:
            until = block.times[output]
            if block.walk_slot >= 0:
                until = min(until, np.floor(day) + 1)
                if day > hatch and day == np.floor(day):
                    _wander(block, random)
            if block.noisy:
                fault, size, age, reserve = grow_noisily(
                    larva, size, day - hatch, until - hatch, reserve, longest, random
                )
            else:
                fault, size, age, reserve = grow(larva, size, day - hatch, until - hatch, reserve)
            if fault or reserve < 0:
                return fault, size if fault else math.nan, hatch + age
            day = until
        if day == block.times[output]:
            _count(block, output, size)
    return faults.NO_FAULT, size, day
