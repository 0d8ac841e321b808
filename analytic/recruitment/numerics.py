"""dR/dt = −mortality · R, integrated in log R by the integrator of growth paths, which finds every switch."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Floats
from ...models.formula import Name, Operation, substitute
from ...models.recruitment.model import Recruitment
from ...models.recruitment.rules import FIRST_PARAMETER, fault_error, program
from ..cohort.paths import TOLERANCE, Paths, follow

_FALL = "log(R/S)"  # no user can have this name
_NONE_LEFT = 1e-9


class Decline:
    """A recruitment model as a function of its stock and parameters."""

    def __init__(self, model: Recruitment) -> None:
        rate = substitute(model.tree, "R", Operation("*", (Name("S"), Operation("exp", (Name(_FALL),)))))
        self.model = model
        self.rules = program(model, Operation("negative", (rate,)), rate, _FALL)

    def _paths(
        self, stocks: Floats, starts: Floats, times: ArrayLike, values: Mapping[str, float], tolerance: float
    ) -> Paths:
        row = self.rules.row.copy()
        row[FIRST_PARAMETER:] = [values.get(name, value) for name, value in self.model.parameters.items()]
        traits = np.column_stack([np.log(starts / stocks), stocks])
        return follow(replace(self.rules, row=row), traits, times, tolerance=tolerance)

    def log_recruits(self, stocks: Floats, values: Mapping[str, float]) -> Floats:
        """log R on the last day; NaN where the rate is negative or undefined on the way."""
        with np.errstate(all="ignore"):
            paths = self._paths(stocks, stocks, [self.model.days], values, 1e-10)
            return np.where(paths.ends[:, 0] == 0, np.log(stocks) + paths.sizes[:, 0], np.nan)

    def fish(self, times: Floats, start: float | None = None, tolerance: float = TOLERANCE) -> Floats:
        """R through time. With another `start` for R, but the same S, a fault gives NaN and no error."""
        stock = np.array([float(self.model.stock)])
        paths = self._paths(stock, stock if start is None else np.array([start]), times, {}, tolerance)
        fault, fall, day, _ = paths.ends[0]
        fish, left = stock * np.exp(paths.sizes[0]), float(stock[0] * np.exp(fall))
        if not fault:
            return np.asarray(fish)
        # A rate such as c/R becomes infinite just as the last fish dies, which is no fault of the model.
        if left < _NONE_LEFT * stock[0] and left < 1e-3:
            return np.where(times > day, 0.0, fish)
        if start is None:
            raise fault_error(self.model, int(fault), left, day)
        return np.where(times > day, np.nan, fish)
