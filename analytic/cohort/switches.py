"""The values of a trait at which a fish meets another piece of the formulas.

Quadrature sees a switch only through its effect on nearby nodes, and so misses one that is undone again before
the next node, such as a narrow window of size on the daily clock. Here switches are found from the pieces.
"""

import math
from dataclasses import replace

import numpy as np

from ...models.arrays import Floats
from ...models.cohort.rules import Rules
from ..quadrature import Axis, Rule, product
from .paths import follow

_MOST_SWITCHES = 2000
_MOST_COMBINATIONS = 100
_HALVINGS = 30


def with_switches(rules: Rules, axes: list[Axis], end: float) -> list[Axis]:
    """`axes` with the switches as breaks, if only one is continuous. With more, each averages the others' out."""
    continuous = [index for index, axis in enumerate(axes) if axis.continuous]
    combinations = math.prod(len(axis.atoms) for axis in axes if not axis.continuous)
    if len(continuous) != 1 or not rules.pieces or not 0 < combinations <= _MOST_COMBINATIONS:
        return axes
    index, axis = continuous[0], axes[continuous[0]]

    def signatures(positions: Floats) -> Floats:
        others = [other.atoms for other in axes[:index] + axes[index + 1 :]]
        nodes = product([Rule(axis.value_at(positions), 0 * positions), *others], len(positions) * combinations)
        points = next(nodes)[0]
        traits = np.insert(points[:, 1:], index, points[:, 0], axis=1)
        return np.asarray(
            follow(rules, traits, [end], tolerance=1e-10).signatures.reshape(len(positions), -1).sum(axis=1)
        )

    edges = axis.edges(0.25)
    marks = signatures(edges)
    cells = np.array([edges[:-1], edges[1:], marks[:-1], marks[1:]])
    for _ in range(_HALVINGS):
        cells = cells[:, cells[2] != cells[3]]
        if not 0 < cells.shape[1] <= _MOST_SWITCHES:
            break
        middles = (cells[0] + cells[1]) / 2
        marks = signatures(middles)
        cells = np.hstack([[cells[0], middles, cells[2], marks], [middles, cells[1], marks, cells[3]]])
    found = cells[:2, cells[2] != cells[3]].mean(axis=0)
    return [*axes[:index], replace(axis, breaks=(*axis.breaks, *found)), *axes[index + 1 :]]
