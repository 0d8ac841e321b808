"""Each key down and up in turn: the individual parameter perturbation of Letcher et al. (1996), Table 5."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..models import InputError
from ..models.arrays import Floats
from ..models.outcomes import Outcome
from .design import Undefined
from .factors import Factor
from .results import Effects
from .runs import Runner


class OneAtATime:
    """The elasticity is ((y₊ − y₋)/y₀) / ((x₊ − x₋)/x₀), and Letcher's sensitivity is its absolute value.

    Where one side has no value, the model's own point (x₀, y₀) stands in for it.
    """

    indices: ClassVar = ("sensitivity", "elasticity")

    def __init__(self, runner: Runner, factors: Sequence[Factor], samples: int | None) -> None:
        if samples is not None:
            raise InputError("one-at-a-time runs each key twice, so it takes no samples; use monte-carlo or sobol")
        self._factors, self._simulated = factors, runner.simulate
        self._ends = np.array([[factor.value(factor.low), factor.value(factor.high)] for factor in factors])
        self.points = [
            runner.point({factor.key: factor.value(end)}) for factor in factors for end in (factor.low, factor.high)
        ]

    def effects(self, nominal: Outcome, values: Floats, errors: Floats) -> Effects:
        if not nominal.value or not math.isfinite(nominal.value):
            raise Undefined(f"{'has no value' if nominal.value else 'is 0'} in the model as it stands")
        known = np.isfinite(values).reshape(-1, 2)
        own = np.array([factor.nominal for factor in self._factors])
        step = np.diff(np.where(known, self._ends, own[:, None]))[:, 0] / own
        step[step == 0] = np.nan
        ratios = np.where(known, values.reshape(-1, 2) / nominal.value, 1)
        elasticity = np.diff(ratios)[:, 0] / step

        # What y₋, y₊ and y₀ add to the error. Simulations are independent, but solutions may all err alike.
        sides = np.where(known, errors.reshape(-1, 2), 0)
        centre = np.abs(np.diff(np.where(known, ratios, 0))) * nominal.error
        parts = np.hstack([sides, centre])
        error = np.linalg.norm(parts, 2 if self._simulated else 1, axis=1) / np.abs(nominal.value * step)

        halves = [factor.key for factor, sides in zip(self._factors, known, strict=True) if sides.sum() == 1]
        return Effects(
            nominal=nominal.value,
            indices={"sensitivity": np.abs(elasticity), "elasticity": elasticity},
            errors=dict.fromkeys(self.indices, error),
            note=f"has a value on one side only of {', '.join(halves)}, which gives the index" if halves else "",
        )
