"""Conservative operations on a size distribution that is held as weights at nodes."""

import math

import numpy as np
from scipy import linalg

from ...models.arrays import Floats
from ...models.jit import inner, kernel
from ...models.searching import count_up_to


@inner
def _deposit(nodes: Floats, into: Floats, value: float, weight: float) -> None:
    """Share a weight among four nodes so that the first four moments are kept: nothing is smeared."""
    first = min(max(count_up_to(nodes, value) - 2, 0), len(nodes) - 4)
    for node in range(first, first + 4):
        share = weight
        for other in range(first, first + 4):
            if other != node:
                share *= (value - nodes[other]) / (nodes[node] - nodes[other])
        into[node] += share


@kernel
def deposit(nodes: Floats, values: Floats, weights: Floats) -> Floats:
    """For each row of `values`, the weights that it leaves on `nodes`."""
    result = np.zeros((len(values), len(nodes)))
    for row in range(len(values)):
        for index in range(len(weights)):
            _deposit(nodes, result[row], min(max(values[row, index], nodes[0]), nodes[-1]), weights[index])
    return result


@kernel
def remesh(sizes: Floats, weights: Floats, margins: Floats, count: int, floor: float) -> tuple[Floats, Floats]:
    """Move each column's weights (column, layer, particle) onto `count` new nodes that fit them.

    Nodes are closest in the bulk, and reach `margins` beyond the last weight above `floor`. With a margin they
    stop half a cell short of size zero, which is a wall.
    """
    nodes, moved = np.empty((len(sizes), count)), np.zeros((len(sizes), sizes.shape[1], count))
    for column in range(len(sizes)):
        low, high, total, mean, square = math.inf, -math.inf, 1e-300, 0.0, 0.0
        for layer in range(sizes.shape[1]):
            for index in range(sizes.shape[2]):
                size, weight = sizes[column, layer, index], abs(weights[column, layer, index])
                if weight > floor:
                    low, high, total = min(low, size), max(high, size), total + weight
                    step = size - mean
                    mean += step * weight / total
                    square += weight * step * (size - mean)
        if low > high:
            low = high = mean = 1.0
        margin = max(margins[column], 1e-9 * abs(mean) + 1e-30 - (high - low), 0.0)
        wall = margins[column] > 0 and low <= margin
        low, high = 0.0 if wall else low - margin, high + margin
        scale = max(2 * math.sqrt(max(square, 0.0) / total + (margin / 9) ** 2), 1e-4 * (high - low))
        start, end = math.asinh((low - mean) / scale), math.asinh((high - mean) / scale)
        offset = 0.5 if wall else 0.0
        for node in range(count):
            nodes[column, node] = mean + scale * math.sinh(
                start + (end - start) * (node + offset) / (count - 1 + offset)
            )
        for layer in range(sizes.shape[1]):
            for index in range(sizes.shape[2]):
                if weights[column, layer, index]:
                    size = min(max(sizes[column, layer, index], low), high)
                    _deposit(nodes[column], moved[column, layer], size, weights[column, layer, index])
    return nodes, moved


def diffuse(nodes: Floats, weights: Floats, variances: Floats) -> Floats:
    """Solve ∂f/∂τ = ½ ∂²(variance f)/∂s² up to τ = 1, along the last axis, with no flux through the ends.

    Weight moves only between neighbours, so none is lost. The time step (TR-BDF2) is of second order, and
    damps the spike that a single starting size makes.
    """
    gaps = np.diff(nodes)
    before, after = (np.concatenate(parts, axis=-1) for parts in ([gaps[..., :1], gaps], [gaps, gaps[..., -1:]]))
    up, down = variances / (after * (before + after)), variances / (before * (before + after))
    up[..., -1] = down[..., 0] = 0
    share = 1 - math.sqrt(0.5)
    bands = -share * np.array([down.ravel(), -(up + down).ravel(), up.ravel()])
    bands[1] += 1
    start = weights.ravel()
    stage = 2 * linalg.solve_banded((1, 1), bands, start) - start
    mixed = stage + (math.sqrt(2) - 1) / 2 * (stage - start)
    return np.asarray(linalg.solve_banded((1, 1), bands, mixed), dtype=float).reshape(weights.shape)
