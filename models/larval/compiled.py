"""The shared biology, as parts of kernels."""

import math

from ..arrays import Floats
from ..jit import inner
from . import biology
from .totals import ALIVE, BINS_PER_DOUBLING, LEAST_DOUBLING, LENGTHS, SIZE_BINS, SQUARES

swimming_speed = inner(biology.swimming_speed)
visual_angle = inner(biology.visual_angle)
swept_volume = inner(biology.swept_volume)
miller_capture = inner(biology.miller_capture)
logistic_capture = inner(biology.logistic_capture)


@inner
def size_bin(length: float) -> int:
    """The bin of `totals.SIZE_EDGES` that holds this length."""
    place = (math.log2(length) - LEAST_DOUBLING) * BINS_PER_DOUBLING + 1e-9
    return int(min(max(place, 0.0), SIZE_BINS - 1.0))


@inner
def add_living(record: Floats, gain: float, number: float) -> None:
    """Count this `number` of fish in a day's `record`. They are `gain` longer than the model's starting length."""
    record[ALIVE] += number
    record[LENGTHS] += number * gain
    record[SQUARES] += number * gain * gain
