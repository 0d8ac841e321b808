"""The daily clock. A few thousand larvae pass each day together, so that every loop is in vector instructions.

Each larva hatches with a *reserve* of 1/U, where U is uniform on (0, 1]. A day with the risk p multiplies the
reserve by 1 − p, and the larva dies when it falls below 1. Given that the larva has lived so far, that has the
probability p: it is the same as drawing its fate each day, for one draw in all.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats
from ...models.cohort import rules as faults
from ...models.cohort.model import FORMULAS, VARIABLES, Cohort
from ...models.cohort.rules import GROWTH, HATCH_SLOT, MORTALITY, NOISE, ROUNDING, SIZE_SLOT, numbers_of
from ...models.formula import Name, Operation, substitute
from ...models.formula.native import Compiled, call_for_many, compile_for_many
from ...models.jit import inner, kernel
from ...models.searching import count_up_to
from ..sfc import advance, seeded, unit
from .block import Block, End, wander
from .lanes import LANES, power_sums

_BATCH = 4096
_WIDTH = _BATCH + 3 * LANES  # rows a power of two apart would compete for the processor's cache
_LARGEST = 1e100


class Batch(NamedTuple):
    """Larvae side by side. The dead stay, with a reserve below 1, until they are worth clearing out."""

    sizes: Floats
    reserves: Floats
    traits: Floats  # (trait, larva)
    grown: Floats  # `sizes` at the end of the day
    rates: Floats  # the day's noise, and then its risk
    places: NDArray[np.uint64]  # where each larva was, while clearing out


def daily_formulas(model: Cohort) -> Compiled:
    """The formulas that `live_daily` calls. In place of growth it has the size after growth."""
    size, time, age = VARIABLES
    trees = [substitute(model.trees[key], age, Operation("-", (Name(time), Name("hatch")))) for key in FORMULAS]
    trees[GROWTH] = Operation("+", (Name(size), trees[GROWTH]))
    ranges = [(-_LARGEST, _LARGEST)] * len(trees)
    ranges[MORTALITY] = -ROUNDING, 1 + ROUNDING
    return compile_for_many(trees, (size, time), numbers_of(model)[0], model.drivers, list(model.traits), ranges)


def empty_batch(traits: int) -> Batch:
    table = np.zeros((5 + traits, _WIDTH))
    return Batch(table[0], table[1], table[5:], table[2], table[3], table[4].view(np.uint64))


@kernel
def live_daily(block: Block, batch: Batch, grow_first: bool, random: np.random.Generator) -> tuple[int, End]:
    """Returns the number of survivors, and any fault. Hatching days must be whole, and in order."""
    survivors = 0
    for first in range(0, len(block.sizes), _BATCH):
        survivors, end = _live(block, batch, first, survivors, grow_first, random)
        if end[0]:
            return 0, end
    return survivors, (faults.NO_FAULT, 0.0, 0.0)


@inner
def _live(
    block: Block, batch: Batch, waiting: int, survivors: int, grow_first: bool, random: np.random.Generator
) -> tuple[int, End]:
    """Take a batch of larvae, from number `waiting` on, to the last day, and add them to the `survivors`."""
    last = min(waiting + _BATCH, len(block.sizes))
    held = alive = wasted = output = 0
    day, hatch_trait = 0.0, _trait_in(block, HATCH_SLOT)
    while (alive or waiting < last) and not block.stop[0]:
        if not alive:
            day = block.traits[hatch_trait, waiting] if hatch_trait >= 0 else block.row[HATCH_SLOT]
            if day > block.times[-1]:
                break
        older, hatched = held, last - waiting
        if hatch_trait >= 0:
            hatched = count_up_to(block.traits[hatch_trait, waiting:last], day)
        if hatched:
            _hatch(block, batch, waiting, hatched, held, random)
            held, alive, waiting = held + hatched, alive + hatched, waiting + hatched
        while block.times[output] < day:
            output += 1
        if block.times[output] == day:
            _count(block, batch, held, alive, output)
        if day == block.times[-1]:
            break
        for larva in range(older if block.walker >= 0 else 0):
            if batch.reserves[larva] >= 1:
                batch.traits[block.walker, larva] = wander(block, batch.traits[block.walker, larva], random)
        fault, culprit = _grow(block, batch, held, day, random)
        if fault:
            _hand_back(block, batch, culprit, 0)
            return 0, (fault, batch.sizes[culprit], day)
        exposed = batch.grown if grow_first else batch.sizes
        fault, culprit = _find_risks(block, batch, held, day, exposed)
        if fault:
            _hand_back(block, batch, culprit, 0)
            return 0, (fault, exposed[culprit], day)
        alive = _run_risks(batch, held)
        batch = Batch(batch.grown, batch.reserves, batch.traits, batch.sizes, batch.rates, batch.places)
        wasted += held - alive
        if wasted >= held:  # carrying the dead has by now cost as much as clearing them out
            held, wasted = _clear_out(batch, held), 0
        day += 1
    for larva in range(_clear_out(batch, held)):
        _hand_back(block, batch, larva, survivors + larva)
    return survivors + alive, (faults.NO_FAULT, 0.0, 0.0)


@inner
def _trait_in(block: Block, slot: int) -> int:
    for trait in range(len(block.slots)):
        if block.slots[trait] == slot:
            return trait
    return -1


@inner
def _hatch(block: Block, batch: Batch, first: int, count: int, held: int, random: np.random.Generator) -> None:
    sizes, reserves, size_trait = batch.sizes[held:], batch.reserves[held:], _trait_in(block, SIZE_SLOT)
    for trait in range(len(block.slots)):
        values, drawn = batch.traits[trait, held:], block.traits[trait, first:]
        for larva in range(count):
            values[larva] = drawn[larva]
    state = seeded(random)
    for larva in range(count):
        bits, state = advance(state)
        reserves[larva] = 1 / (1 - unit(bits))
    size, drawn = block.row[SIZE_SLOT], block.traits[size_trait, first:] if size_trait >= 0 else sizes
    for larva in range(count):
        sizes[larva] = drawn[larva] if size_trait >= 0 else size


@inner
def _hand_back(block: Block, batch: Batch, larva: int, place: int) -> None:
    block.sizes[place] = batch.sizes[larva]
    for trait in range(len(block.slots)):
        block.traits[trait, place] = batch.traits[trait, larva]


@inner
def _grow(block: Block, batch: Batch, held: int, day: float, random: np.random.Generator) -> tuple[int, int]:
    """Fill ``grown``. Returns any fault, and the living larva that met it."""
    sizes, grown = batch.sizes, batch.grown
    strays = call_for_many(block.address, GROWTH, held, day, block.row, sizes, batch.traits, grown)
    if block.noisy:
        call_for_many(block.address, NOISE, held, day, block.row, sizes, batch.traits, batch.rates)
    for larva in range(held if block.noisy or strays else 0):
        if batch.reserves[larva] < 1:
            continue
        if block.noisy and abs(grown[larva]) < _LARGEST:
            if not 0 <= batch.rates[larva] < math.inf:
                return faults.NOISE_INVALID, larva
            grown[larva] = abs(grown[larva] + batch.rates[larva] * random.standard_normal())
        if not abs(grown[larva]) < _LARGEST:
            return faults.SIZE_INFINITE if math.isfinite(grown[larva]) else faults.GROWTH_UNDEFINED, larva
    return faults.NO_FAULT, 0


@inner
def _find_risks(block: Block, batch: Batch, held: int, day: float, exposed: Floats) -> tuple[int, int]:
    """As `_grow`, filling ``rates`` for larvae of the sizes `exposed`."""
    strays = call_for_many(block.address, MORTALITY, held, day, block.row, exposed, batch.traits, batch.rates)
    for larva in range(held if strays else 0):
        risk = batch.rates[larva]
        if batch.reserves[larva] < 1:
            batch.rates[larva] = 1  # a negative risk would bring it back to life
        elif not -ROUNDING <= risk <= 1 + ROUNDING:
            fault = faults.MORTALITY_NEGATIVE if risk < 0 else faults.MORTALITY_ABOVE_ONE
            return fault if math.isfinite(risk) else faults.MORTALITY_UNDEFINED, larva
    return faults.NO_FAULT, 0


@inner
def _run_risks(batch: Batch, held: int) -> int:
    """Count those that survive the day."""
    alive = 0
    for larva in range(held):
        batch.reserves[larva] = left = batch.reserves[larva] * (1 - batch.rates[larva])
        alive += left >= 1
    return alive


@inner
def _clear_out(batch: Batch, held: int) -> int:
    """Move the living to the front, and count them. No branch depends on a larva's fate."""
    alive = 0
    for larva in range(held):
        batch.places[np.uint64(alive)] = larva
        alive += batch.reserves[larva] >= 1
    _gather(batch.sizes, batch.places, alive)
    _gather(batch.reserves, batch.places, alive)
    for trait in range(len(batch.traits)):
        _gather(batch.traits[trait], batch.places, alive)
    return alive


@inner
def _gather(values: Floats, places: NDArray[np.uint64], count: int) -> None:
    for larva in range(count):
        values[larva] = values[places[larva]]


@inner
def _count(block: Block, batch: Batch, held: int, alive: int, output: int) -> None:
    groups = (held + LANES - 1) // LANES
    for spare in range(held, groups * LANES):
        batch.reserves[spare] = 0
    sums, origins = block.sums[output], block.origins[output]
    for quantity in range(len(origins)):
        values = batch.traits[quantity - 1] if quantity else batch.sizes
        if sums[quantity, 0] == 0:
            larva = 0
            while batch.reserves[larva] < 1:
                larva += 1
            origins[quantity] = values[larva]
        sums[quantity, 0] += alive
        if quantity:
            first, second = power_sums(values, batch.reserves, origins[quantity], groups)[:2]
        else:
            first, second, third, fourth = power_sums(values, batch.reserves, origins[0], groups)
            sums[0, 3] += third
            sums[0, 4] += fourth
        sums[quantity, 1] += first
        sums[quantity, 2] += second
