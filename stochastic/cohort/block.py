"""A block of larvae, as the kernels of both clocks take it."""

from typing import NamedTuple

import numpy as np

from ...models.arrays import Flags, Floats, Integers
from ...models.jit import inner

End = tuple[int, float, float]  # fault, size (NaN for the dead), day


class Block(NamedTuple):
    """What a block needs, and the tallies that it fills.

    `origins` and `sums` are those of `PowerSums`, by time and then quantity: size, and each trait. Only size has
    its spread reported, so only size needs the third and fourth powers. A kernel leaves the survivors' last
    `sizes` and `traits` at the front of those arrays, or in their first place the traits of a larva that met a fault.
    """

    address: int
    row: Floats
    slots: Integers
    noisy: bool
    walker: int  # the trait that wanders, or -1
    walk: tuple[float, float, float]  # the step's sd, and the bounds
    times: Floats
    traits: Floats  # (trait, larva)
    sizes: Floats
    origins: Floats
    sums: Floats
    stop: Flags


@inner
def wander(block: Block, value: float, random: np.random.Generator) -> float:
    step_sd, low, high = block.walk
    return min(max(value + step_sd * random.standard_normal(), low), high)
