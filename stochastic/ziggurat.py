"""Normal draws by Marsaglia and Tsang's ziggurat, with no branch on the sign.

That branch is a coin toss for the processor, and makes NumPy's draws the dearest part of a short life.
The area under exp(−x²/2) is covered by layers of equal area. A point in a random layer nearly always lies
wholly under the curve, and is then the draw.
"""

import math

import numpy as np

from ..models.arrays import Floats
from ..models.jit import inner, kernel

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
    for index in range(len(values)):
        values[index] = random.random()
    for index in range(len(values)):
        layer, score = _point(values[index])
        if not abs(score) < _EDGES[layer + 1]:
            score = _near_the_curve(layer, score, random)
        values[index] = mean + sd * score


@inner
def _point(uniform: float) -> tuple[int, float]:
    """A layer from the last 8 of the 53 random bits, and a place across it from the others."""
    bits = int(uniform * 2.0**53)
    layer = bits & (_LAYERS - 1)
    return layer, (2 * (bits >> 8) + 1 - 2**45) * 2.0**-45 * _EDGES[layer]


@inner
def _near_the_curve(layer: int, score: float, random: np.random.Generator) -> float:
    while not abs(score) < _EDGES[layer + 1]:
        if layer == 0:
            return math.copysign(_in_tail(random), score)
        if _HEIGHTS[layer] + random.random() * (_HEIGHTS[layer + 1] - _HEIGHTS[layer]) < math.exp(-score * score / 2):
            break
        layer, score = _point(random.random())
    return score


@inner
def _in_tail(random: np.random.Generator) -> float:
    while True:
        beyond = -math.log1p(-random.random()) / _TAIL
        if beyond * beyond < -2 * math.log1p(-random.random()):
            return _TAIL + beyond
