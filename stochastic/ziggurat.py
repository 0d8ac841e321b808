"""Normal draws by Marsaglia and Tsang's ziggurat, with no branch on the sign.

That branch is a coin toss for the processor, and makes NumPy's draws the dearest part of a short life.
The area under exp(−x²/2) is covered by layers of equal area. A point in a random layer nearly always lies
wholly under the curve, and is then the draw.
"""

import math

import numpy as np

from ..models.arrays import Floats
from ..models.jit import inner, kernel
from .sfc import advance, seeded

_LAYERS = 256
_TAIL = 3.6541528853610088  # the one start of the tail from which 256 layers end exactly at the peak


def _edges() -> Floats:
    """The half-width of each layer. The lowest is as wide as if its tail were a rectangle."""
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    edges = [area / height, _TAIL]
    for _ in range(_LAYERS - 2):
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _edges()
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


@kernel
def fill_normal(values: Floats, mean: float, sd: float, random: np.random.Generator) -> None:
    state, filled = seeded(random), 0
    while filled < len(values):
        bits, state = advance(state)
        signed = np.int64(bits)  # the last 8 bits choose a layer, and the first 52 a place across it
        layer = signed & (_LAYERS - 1)
        score = float(signed >> 11 | 1) * 2.0**-52 * _EDGES[layer]
        if not abs(score) < _EDGES[layer + 1]:
            if layer == 0:
                score = math.copysign(_in_tail(random), score)
            elif _HEIGHTS[layer] + random.random() * (_HEIGHTS[layer + 1] - _HEIGHTS[layer]) >= math.exp(
                -(score**2) / 2
            ):
                continue
        values[np.uint64(filled)] = mean + sd * score
        filled += 1


@inner
def _in_tail(random: np.random.Generator) -> float:
    while True:
        beyond = -math.log1p(-random.random()) / _TAIL
        if beyond * beyond < -2 * math.log1p(-random.random()):
            return _TAIL + beyond
