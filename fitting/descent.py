"""Levenberg-Marquardt steps from thousands of starting points at once, which SciPy would take one by one."""

import numpy as np

from ..models.arrays import Floats, Integers
from .objective import Objective

DIFFERENCE = 1e-5
LONGEST_STEP = 3.0
MOST_STEPS = 400
_MOST_COSTLY_STEPS = 80
HOPELESS = 3000
"""A start is given up when it trails the best one by this many times what a step gains."""
SAME_DIP = 1e-6
"""Dips of a scan whose losses differ by less than this share are one plateau, and get one descent."""


def descend(
    objective: Objective, points: Floats, problems: Integers, tolerance: float, frozen: int | None = None
) -> tuple[Floats, Floats]:
    """The local minimum below each point, and its loss. The coordinate numbered `frozen` does not move."""
    points, count = points.copy(), points.shape[1]
    residuals = objective.residuals(points[:, None], problems)[:, 0].copy()
    losses, weights = objective.data.loss(residuals)
    identity = np.eye(count)
    around = DIFFERENCE * np.concatenate([identity, -identity])
    damping = np.full(len(points), 1e-4)
    best = np.full(objective.size, np.inf)
    active = np.flatnonzero(np.isfinite(losses) & (count > 0))
    for number in range(_MOST_COSTLY_STEPS if objective.curve.costly else MOST_STEPS):
        if not len(active):
            break
        here, own, loss, damped = points[active], problems[active], losses[active], damping[active]
        nearby = objective.residuals(here[:, None] + around, own)
        slopes = (nearby[:, :count] - nearby[:, count:]) / (2 * DIFFERENCE)
        slopes[~(np.abs(slopes) < 1e100)] = 0
        if frozen is not None:
            slopes[:, frozen] = 0
        weighted = slopes * weights[active, None]
        gradient = weighted @ residuals[active, :, None]
        curvature = weighted @ slopes.swapaxes(1, 2)
        # The term in the gradient bounds the step along a coordinate that has nearly ceased to matter.
        brake = damped[:, None, None] * (curvature + np.abs(gradient)) + np.abs(gradient) / LONGEST_STEP + 1e-200
        step = -np.linalg.solve(curvature + identity * brake, gradient)
        promised = -(step * (2 * gradient + curvature @ step)).sum((1, 2))
        there = here + step[..., 0]
        new_residuals = objective.residuals(there[:, None], own)[:, 0]
        new_loss, new_weights = objective.data.loss(new_residuals)
        gained = loss - new_loss
        better = gained > 0
        moved = active[better]
        points[moved], residuals[moved] = there[better], new_residuals[better]
        losses[moved], weights[moved] = new_loss[better], new_weights[better]
        eased = np.maximum(
            damped * np.where(gained > 0.7 * promised, 0.1, np.where(gained > 0.3 * promised, 1, 3)), 1e-12
        )
        damping[active] = np.where(better, eased, np.maximum(8 * damped, 1e-6))
        going = (promised > tolerance * loss) & (np.abs(gained) > 0.1 * tolerance * loss) & (loss > 1e-28)
        if number >= 8:
            np.minimum.at(best, problems, losses)
            going &= new_loss.clip(max=loss) - best[own] <= HOPELESS * promised
        active = active[going]
    return points, losses
