"""Cumulative shares from a scan along one trait."""

import numpy as np

from ...models.arrays import Floats
from ...models.jit import kernel
from ...models.searching import count_up_to


@kernel
def mass_below(positions: Floats, values: Floats, density: Floats, limits: Floats) -> Floats:
    """For each row, the integral of `density` over the positions at which `values` is below each limit.

    Every three positions, evenly spaced, make a cell on which both are taken to be parabolas. `limits`
    increase.
    """
    below = np.zeros((len(values), len(limits)))
    for row in range(len(values)):
        whole = np.zeros(len(limits) + 1)
        for first in range(0, len(positions) - 2, 2):
            width = positions[first + 2] - positions[first]
            d0, d1, d2 = density[row, first], density[row, first + 1], density[row, first + 2]
            mass = width * (d0 + 4 * d1 + d2) / 6
            if mass == 0:
                continue
            v0, v1, v2 = values[row, first], values[row, first + 1], values[row, first + 2]
            if d0 == 0 or d1 == 0 or d2 == 0:  # the dead have no size
                v0 = v1 = v2 = v1 if d1 else v0 if d0 else v2
            start = count_up_to(limits, min(v0, v2))
            end = count_up_to(limits, max(v0, v2))
            whole[end] += mass
            bend = 2 * (v0 - 2 * v1 + v2)
            if abs(bend) >= abs(v2 - v0):  # the parabola would turn within the cell
                bend = 0.0
            slope = v2 - v0 - bend
            for limit in range(start, end):
                rise = limits[limit] - v0
                root = np.sqrt(max(slope**2 + 4 * bend * rise, 0.0))
                x = 2 * abs(rise) / (abs(slope) + root)
                part = width * x * (d0 + x * ((4 * d1 - 3 * d0 - d2) / 2 + x * 2 * (d0 - 2 * d1 + d2) / 3))
                part = min(max(part, 0.0), mass)
                below[row, limit] += part if v2 > v0 else mass - part
        running = 0.0
        for limit in range(len(limits)):
            running += whole[limit]
            below[row, limit] += running
    return below
