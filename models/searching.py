"""Searching sorted arrays from inside kernels."""

from .arrays import Floats, Integers
from .jit import inner


@inner
def count_up_to(ordered: Floats | Integers, value: float) -> int:
    """As ``np.searchsorted(side="right")``, which takes Numba seconds to compile."""
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) // 2
        if ordered[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low
