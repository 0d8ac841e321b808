"""A scan and descents for each problem, in the two coordinates u and v of a `Form`."""

import math

from ...models.arrays import Floats
from ...models.jit import inner, kernel
from ..descent import HOPELESS, LONGEST_STEP, MOST_STEPS, SAME_DIP
from .losses import FREE, Quadratic, Reference, bend_steepness, grown, quadratic, rough_curve, rough_loss

U, V, SCALE, LOSS, FIRMNESS, RESULT_COUNT = range(6)

_SMOOTH = 0.15
"""A scan's losses are interpolated where its steps move a bend by less than this share of the bend's width."""


@inner
def _step(model: Quadratic, free: tuple[bool, bool], damping: float) -> tuple[float, float, float]:
    """The damped step in u and v, and the fall in the loss that the model promises."""
    fall_u, uu = (model.fall_u, model.uu) if free[0] else (0.0, 0.0)
    fall_v, vv = (model.fall_v, model.vv) if free[1] else (0.0, 0.0)
    uv = model.uv if free[0] and free[1] else 0.0
    braked_u = uu + damping * (uu + abs(fall_u)) + abs(fall_u) / LONGEST_STEP + 1e-200
    braked_v = vv + damping * (vv + abs(fall_v)) + abs(fall_v) / LONGEST_STEP + 1e-200
    step_v = (fall_v - uv / braked_u * fall_u) / (braked_v - uv / braked_u * uv)
    step_u = (fall_u - uv * step_v) / braked_u
    return step_u, step_v, step_u * (2 * fall_u - uu * step_u - 2 * uv * step_v) + step_v * (2 * fall_v - vv * step_v)


@inner
def _firmness(model: Quadratic, free: tuple[bool, bool], count: int) -> float:
    """The root of 1/trace(G⁻¹), for the mean products G of the slopes of log R; zero where rounding could fake it."""
    uu, level_u = (model.uu / count, model.level_u) if free[0] else (1.0, 0.0)
    vv, level_v = (model.vv / count, model.level_v) if free[1] else (1.0, 0.0)
    uv = model.uv / count if free[0] and free[1] else 0.0
    area = uu * vv - uv * uv
    spread = (1 + level_u * level_u) * vv - 2 * level_u * level_v * uv + (1 + level_v * level_v) * uu
    return math.sqrt(area / (area + spread)) if area > 1e-9 * uu * vv and uu + vv < 1e6 else 0.0


@inner
def _scan(
    rows: Floats,
    observed: Floats,
    reference: Reference,
    table: Floats,
    us: Floats,
    vs: Floats,
    curves: Floats,
    known: bool,
    grid: Floats,
) -> None:
    """``grid[0]`` gets the losses, and ``grid[1]`` those that are dips, with infinity elsewhere.

    `curves` has one row to work in, or one for each point of the grid, which are `known` after the first scan.
    """
    for i in range(len(us)):
        grid[1, i, 0] = grown(us[i])
    for j in range(len(vs)):
        exp_v, last = grown(vs[j]), 0
        steepness = bend_steepness(table, vs[j], exp_v)
        for i in range(len(us)):
            if 0 < i < len(us) - 1 and steepness * (us[i + 1] - us[last]) < _SMOOTH:
                continue
            curve = curves[i * len(vs) + j if len(curves) > 1 else 0]
            if not known:
                rough_curve(rows, reference, table, (1.0, us[i], grid[1, i, 0], vs[j], exp_v, us[i] * exp_v), curve)
            grid[0, i, j] = rough_loss(rows, observed, reference, curve)
            for between in range(last + 1, i):
                share = (us[between] - us[last]) / (us[i] - us[last])
                grid[0, between, j] = (1 - share) * grid[0, last, j] + share * grid[0, i, j]
            last = i
    for i in range(len(us)):
        for j in range(len(vs)):
            loss = grid[0, i, j]
            dips = (i == 0 or loss < grid[0, i - 1, j]) and (i == len(us) - 1 or loss <= grid[0, i + 1, j])
            dips = dips and (j == 0 or loss < grid[0, i, j - 1]) and (j == len(vs) - 1 or loss <= grid[0, i, j + 1])
            grid[1, i, j] = loss if dips else math.inf


@inner
def _next_dip(us: Floats, vs: Floats, grid: Floats, above: float) -> tuple[float, float, float]:
    u, v, least = us[0], vs[0], math.inf
    for i in range(len(us) if above < math.inf else 0):
        for j in range(len(vs)):
            if above < grid[1, i, j] < least:
                u, v, least = us[i], vs[j], grid[1, i, j]
    return u, v, least


@inner
def _nearest(knots: Floats, value: float) -> float:
    nearest = knots[0]
    for at in range(len(knots)):
        nearest = knots[at] if abs(knots[at] - value) < abs(nearest - value) else nearest
    return float(nearest)


@kernel
def search(
    rows: Floats,
    observed: Floats,
    binned: Floats,
    binned_observed: Floats,
    scale: int,
    anchors: Floats,
    values: Floats,
    table: Floats,
    us: Floats,
    vs: Floats,
    hint: tuple[float, float],
    knots: Floats,
    wanted: int,
    tolerance: float,
    curves: Floats,
    grid: Floats,
    results: Floats,
) -> None:
    """Fill a column of `results` for each problem. An array that all problems share has length 1.

    `scale`, `anchors` and `values` make each problem's `Reference`. `us` and `vs` hold the coordinates to scan, or the
    one that is held. Descents like those of `descent.descend` start from the `wanted` lowest dips of the `binned`
    rows' loss, and from `hint` unless it is NaN. If there are `knots`, the loss has corners at those values of u.
    `curves` and `grid` are working space, as for `_scan`.
    """
    free = us.shape[1] > 1, vs.shape[1] > 1
    for problem in range(results.shape[1]):
        own_us, own_vs, own = us[problem % len(us)], vs[problem % len(vs)], observed[problem % len(observed)]
        anchor = rows[1, 0] if scale == FREE else anchors[problem % len(anchors)]
        value = own[0] if scale == FREE else values[problem % len(values)]
        reference = Reference(scale, anchor, rows[0, 0] if scale == FREE else math.log(anchor), value)
        known = problem > 0 and len(curves) > 1
        _scan(binned, binned_observed[problem % len(observed)], reference, table, own_us, own_vs, curves, known, grid)
        best, above = math.inf, -1.0
        for start in range(wanted + 1):
            u, v, least = _next_dip(own_us, own_vs, grid, above)
            above = least * (1 + SAME_DIP) if start < wanted - 1 else math.inf
            if start == wanted and abs(hint[0] + hint[1]) < math.inf:
                u, v = hint[0] if free[0] else u, hint[1] if free[1] else v
            elif start and least == math.inf:
                continue
            u, v, model = _descend(rows, own, reference, table, u, v, free, tolerance, best)
            if len(knots):
                knot = _nearest(knots, u)
                at_knot = quadratic(rows, own, reference, table, knot, v)
                if at_knot.loss < model.loss:
                    u, model = knot, at_knot
            if model.loss < best or not start:
                best = results[LOSS, problem] = model.loss
                results[U, problem], results[V, problem], results[SCALE, problem] = u, v, model.level
                results[FIRMNESS, problem] = _firmness(model, free, len(own))


@inner
def _descend(
    rows: Floats,
    observed: Floats,
    reference: Reference,
    table: Floats,
    u: float,
    v: float,
    free: tuple[bool, bool],
    tolerance: float,
    best: float,
) -> tuple[float, float, Quadratic]:
    model, damping = quadratic(rows, observed, reference, table, u, v), 1e-4
    for number in range(MOST_STEPS):
        loss = model.loss
        step_u, step_v, promised = _step(model, free, damping)
        if not (promised > 1e-3 * tolerance * loss and loss > 1e-28):
            break
        there = quadratic(rows, observed, reference, table, u + step_u, v + step_v)
        gained = loss - there.loss
        if gained > 0:
            u, v, model = u + step_u, v + step_v, there
            damping = max(
                damping * (0.1 if gained > 0.7 * promised else 1.0 if gained > 0.3 * promised else 3.0), 1e-12
            )
        else:
            damping = max(8 * damping, 1e-6)
        if promised <= tolerance * loss or abs(gained) <= 0.1 * tolerance * loss:
            break
        if number >= 8 and model.loss - best > HOPELESS * promised:
            break
    return u, v, model
