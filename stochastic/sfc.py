"""Random bits for loops that do little but draw.

This is Doty-Humphrey's SFC64, bit for bit as in `numpy.random.SFC64`. NumPy's generators are reached through a
pointer and keep their state in memory, which takes four times as long as the arithmetic. These are inlined.
"""

import numpy as np
from numpy.typing import NDArray

from ..models.jit import inlined, inner

Word = np.uint64
State = tuple[Word, Word, Word, Word]
Stream = NDArray[Word]
"""A `State` in an array, for draws that are spread over several functions. Any four random words will do."""


@inlined
def advance(state: State) -> tuple[Word, State]:
    """The next 64 bits, and the state after them."""
    a, b, c, counter = state
    bits = a + b + counter
    return bits, (b ^ (b >> Word(11)), c + (c << Word(3)), (c << Word(24) | c >> Word(40)) + bits, counter + Word(1))


@inlined
def uniform(stream: Stream) -> float:
    """The next draw from [0, 1)."""
    bits, state = advance((stream[0], stream[1], stream[2], stream[3]))
    stream[0], stream[1], stream[2], stream[3] = state
    return unit(bits)


@inlined
def unit(bits: Word) -> float:
    """The first 53 bits as a number in [0, 1)."""
    return float(np.int64(bits >> Word(11))) * 2.0**-53


@inner
def seeded(random: np.random.Generator) -> State:
    """A new stream, from 159 bits of `random`. As in NumPy, twelve draws are spent on mixing them."""
    state = _word(random), _word(random), _word(random), Word(1)
    for _ in range(12):
        _, state = advance(state)
    return state


@inner
def _word(random: np.random.Generator) -> Word:
    return Word(random.random() * 2.0**53)
