"""An objective to the arrays of the compiled search, and its answer back to coordinates."""

import math

import numpy as np

from ...models.arrays import Floats
from ..objective import Objective
from ..parameters import BESIDE_A_KNOT, MOST_KNOTS, Coordinates
from . import kernels, losses
from .corners import best_corners

_UNUSED, _NONE = np.zeros((1, 1)), np.empty(0)


def minimise(
    objective: Objective, hint: Coordinates | None, starts: int, tolerance: float
) -> tuple[dict[str, Floats], Floats, Floats]:
    """For each problem the best coordinates, their loss, and their `Optimum.firmness`."""
    data, curve, held = objective.data, objective.curve, objective.held
    assert curve.form
    assert curve.scale
    axes = {each.name: data.axis(each.axis)[None] for each in objective.shaping if each.axis}
    for name, values in held.items():
        axes[name] = np.array(values, ndmin=2).T.copy()
    first, second = curve.form.names
    us, vs = axes.get(first, _UNUSED), axes.get(second, _UNUSED)
    if objective.levelled:
        reference = losses.FREE, _NONE, _NONE
    elif objective.anchor is None:
        reference = losses.HELD, np.ones(1), axes[curve.scale].ravel()
    else:
        reference = losses.ANCHORED, np.array(objective.anchor), axes[curve.scale].ravel()
    start = math.nan, math.nan
    if hint is not None and objective.shaping:
        hinted = dict(zip(objective.free, objective.shaping_point(hint)[0].tolist(), strict=False))
        start = hinted.get(first, 0.0), hinted.get(second, 0.0)
    knots = data.log_stock if curve.corner in objective.free else _NONE
    if len(knots) > MOST_KNOTS and objective.anchor is None:
        corners = best_corners(data.packed.rows[0], data.observed, axes.get(curve.scale))
        us = corners[:, None] + np.array([-BESIDE_A_KNOT, 0, BESIDE_A_KNOT])
    shared = objective.size > 1 and len(us) == len(vs) == 1 and objective.anchor is None
    curves = np.empty((us.size * vs.size if shared else 1, data.packed.binned.shape[1]))
    grid, results = np.empty((2, us.shape[1], vs.shape[1])), np.empty((kernels.RESULT_COUNT, objective.size))
    kernels.search(
        *data.packed, *reference, curve.form.table, us, vs, start, knots, starts, tolerance, curves, grid, results
    )

    at = {name: results[row] for name, row in ((first, kernels.U), (second, kernels.V)) if name}
    at[curve.scale] = results[kernels.SCALE]
    for each in objective.shaping:
        if each.times:
            at[each.name] = at[each.name] * np.exp(at[each.times])
            results[kernels.FIRMNESS] = 0
    return at, results[kernels.LOSS], results[kernels.FIRMNESS]
