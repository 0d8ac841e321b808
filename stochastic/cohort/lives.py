"""The lives of a block of larvae on the continuous clock, one after another."""

import math

import numpy as np

from ...models.cohort import rules as faults
from ...models.cohort.rules import HATCH_SLOT, SIZE_SLOT
from ...models.jit import inner, kernel
from .block import Block, End, wander
from .continuous import grow, grow_noisily
from .steps import FIRST_SIZE, STEP, STIFFNESS, WEDGE_HIGH, WEDGE_LOW, Larva


@inner
def _hatch(block: Block, index: int) -> None:
    for trait in range(len(block.slots)):
        block.row[block.slots[trait]] = block.traits[trait, index]


@inner
def _finish(block: Block, index: int, size: float) -> None:
    block.sizes[index] = size
    for trait in range(len(block.slots)):
        block.traits[trait, index] = block.row[block.slots[trait]]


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
        if not quantity:
            sums[output, 0, 3] += square * deviation
            sums[output, 0, 4] += square * square


@kernel
def live_continuously(block: Block, larva: Larva, longest: float, random: np.random.Generator) -> tuple[int, End]:
    """As `live_daily`. `longest` is the longest step between two jolts of noise."""
    survivors = 0
    for index in range(len(block.sizes)):
        if block.stop[0]:
            break
        _hatch(block, index)
        larva.state[WEDGE_LOW] = larva.state[WEDGE_HIGH] = math.nan
        larva.state[STEP], larva.state[STIFFNESS], larva.state[FIRST_SIZE] = math.inf, 0, block.row[SIZE_SLOT]
        end = _continuous_life(block, larva, longest, random)
        if end[0]:
            _finish(block, 0, end[1])
            return 0, end
        if not math.isnan(end[1]):
            _finish(block, survivors, end[1])
            survivors += 1
    return survivors, (faults.NO_FAULT, 0.0, 0.0)


@inner
def _continuous_life(block: Block, larva: Larva, longest: float, random: np.random.Generator) -> End:
    size, day, hatch = block.row[SIZE_SLOT], block.row[HATCH_SLOT], block.row[HATCH_SLOT]
    if hatch > block.times[-1]:
        return faults.NO_FAULT, math.nan, day
    reserve = random.standard_exponential()
    for output in range(len(block.times)):
        while day < block.times[output]:
            until = block.times[output]
            if block.walker >= 0:
                until = min(until, np.floor(day) + 1)
                if day > hatch and day == np.floor(day):
                    slot = block.slots[block.walker]
                    block.row[slot] = wander(block, block.row[slot], random)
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
