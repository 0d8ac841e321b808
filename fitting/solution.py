"""One curve fitted to one series: what intervals, bands and forecasts start from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..models.arrays import Floats
from .curves import Curve
from .likelihood import EXACT, ROBUST_DEGREES, Likelihood, student_variance
from .parameters import Parameter
from .search import Estimates

LEVEL = 0.95

Interval = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Solution:
    """`fixed` holds coordinates, and `count` is how many numbers were estimated apart from the scatter."""

    data: Likelihood
    fixed: Mapping[str, float]
    estimates: Estimates
    count: int

    @property
    def curve(self) -> Curve:
        return self.estimates.curve

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {each.name: each for each in (*self.curve.parameters, *self.data.parameters)}

    @property
    def degrees(self) -> int:
        return self.data.n - self.count

    @cached_property
    def loss(self) -> float:
        return self.estimates.first.loss.item(0)

    @cached_property
    def exact(self) -> bool:
        return self.loss <= self.data.n * EXACT

    @cached_property
    def expected(self) -> Floats:
        """The curve at each row, covariates included, on the scale of the errors."""
        data, best = self.data, self.estimates.first
        log_recruits = best.curve.log_recruits(data.stock, best.at)
        return data.expected(log_recruits + data.effect(best.at) if data.covariates else log_recruits)

    @cached_property
    def residuals(self) -> Floats:
        return np.asarray(self.data.observed[0] - self.expected)

    @property
    def innovations(self) -> Floats:
        return self.data.innovations(self.residuals, self.estimates.first.at)

    @property
    def scatter(self) -> float:
        """The errors' standard deviation or, for robust errors, their scale."""
        errors = self.innovations
        total = student_variance(errors**2)[0] * self.data.n if self.data.errors == "robust" else errors.dot(errors)
        return math.sqrt(total / self.degrees)

    @cached_property
    def aicc(self) -> float:
        count = self.count + 1
        spare = self.data.n - count - 1
        if spare <= 0 or self.exact:
            return math.nan
        return -2 * self.data.log_likelihood(self.loss) + 2 * count + 2 * count * (count + 1) / spare

    @property
    def critical(self) -> float:
        """The value of Student's t that bounds an interval."""
        return _student(self.degrees)

    @property
    def error_reach(self) -> float:
        """How far a new observation may lie from the true curve, on the scale of the errors."""
        robust = self.data.errors == "robust"
        return self.scatter * _student(min(self.degrees, ROBUST_DEGREES) if robust else self.degrees)

    def distance(self, loss: Floats) -> Floats:
        """How much worse a loss is than the best, as a t statistic."""
        return np.sqrt(self.degrees * np.clip(loss / self.loss - 1, 0, 1e12))


def _student(degrees: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(degrees, (1 + LEVEL) / 2))
