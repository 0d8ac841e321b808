"""One curve's errors as a function of its free coordinates, for many problems at once.

A problem is a series of recruits with values for the held parameters. Arrays run (problem, point, last axis), and
one that all problems share has length 1 in the first.
"""

import numpy as np

from ..models.arrays import Floats, Integers
from .curves import Curve
from .likelihood import RHO, Likelihood
from .parameters import Coordinates


def of_problems(values: Floats, problems: Integers) -> Floats:
    return values if len(values) == 1 else values[problems]


class Objective:
    """A point lists the coordinates named in `free`: first those of `shaping`, which bend the curve.

    In place of a free scale it holds the curve's mean level, which stays put while the shape runs to a limit.
    With `anchor`, a held scale stands for log R at that stock.
    """

    def __init__(self, data: Likelihood, curve: Curve, held: Coordinates, anchor: Floats | None = None) -> None:
        self.data, self.curve, self.held, self.anchor = data, curve, held, anchor
        self.shaping = [each for each in curve.parameters if each.name not in held and each.name != curve.scale]
        self.levelled = curve.scale is not None and curve.scale not in held
        self.slopes = [name for name in data.covariates if name not in held]
        self.free = [each.name for each in self.shaping]
        self.free += [curve.scale] if curve.scale and self.levelled else []
        self.free += self.slopes + ([RHO] if data.ar1 and RHO not in held else [])
        self.size = max([len(data.recruits), *map(len, held.values())])

    def on(self, data: Likelihood) -> "Objective":
        return Objective(data, self.curve, self.held, self.anchor)

    def _level(self, log_shape: Floats) -> Floats:
        if not self.data.additive:
            return np.asarray(log_shape.sum(-1, keepdims=True) / log_shape.shape[-1])
        top = log_shape.max(-1, keepdims=True)
        return np.asarray(top + np.log(np.exp(log_shape - top).mean(-1, keepdims=True)))

    def evaluate(self, points: Floats, problems: Integers) -> tuple[dict[str, Floats], Floats]:
        """Every parameter's coordinate, and log R."""
        at = {name: of_problems(values, problems)[:, None, None] for name, values in self.held.items()}
        at |= {name: points[..., index, None] for index, name in enumerate(self.free)}
        for parameter in self.shaping:
            if parameter.times:
                at[parameter.name] = at[parameter.name] * np.exp(at[parameter.times])
        log_recruits, scale = self.curve.log_shape(self.data.stock, at), self.curve.scale
        if scale:
            if self.levelled:
                at[scale] = at[scale] - self._level(log_recruits)
            elif self.anchor is not None:
                at[scale] = at[scale] - self.curve.log_shape(of_problems(self.anchor, problems)[:, None, None], at)
            log_recruits = log_recruits + at[scale]
        return at, log_recruits + self.data.effect(at) if self.data.covariates else log_recruits

    def shaping_point(self, at: Coordinates) -> Floats:
        """The part of a point that bends the curve."""
        columns = [at[each.name] / (np.exp(at[each.times]) if each.times else 1) for each in self.shaping]
        return np.stack(np.broadcast_arrays(*columns), axis=-1)

    def residuals(self, points: Floats, problems: Integers) -> Floats:
        at, log_recruits = self.evaluate(points, problems)
        observed = of_problems(self.data.observed, problems)[:, None]
        residuals = self.data.whitened(observed - self.data.expected(log_recruits), at)
        return np.broadcast_to(residuals, (len(problems), points.shape[1], self.data.n))

    def _bare(self, shapes: Floats, problems: Integers) -> tuple[dict[str, Floats], Floats]:
        """`evaluate`, with zero for the coordinates that follow the shaping ones."""
        rest = np.zeros((*shapes.shape[:-1], len(self.free) - len(self.shaping)))
        at, log_recruits = self.evaluate(np.concatenate([shapes, rest], axis=-1), problems)
        return at, log_recruits + np.zeros((1, shapes.shape[1], 1))

    def _design(self) -> Floats:
        columns = [np.ones(self.data.n)] * self.levelled + [self.data.covariates[name] for name in self.slopes]
        return np.reshape(columns, (len(columns), self.data.n))

    def completed(self, shapes: Floats, problems: Integers) -> tuple[Floats, Floats]:
        """Whole points for these shapes, and their losses. With the default errors they are the best there are."""
        data, design = self.data, self._design()
        at, log_recruits = self._bare(shapes, problems)
        observed = of_problems(data.observed, problems)[:, None]
        residuals = observed - data.expected(log_recruits)
        linear = np.zeros((*residuals.shape[:-1], len(design)))
        if not data.additive:
            inverse = np.linalg.pinv(design)
            linear = residuals @ inverse
            residuals = residuals - linear @ design
            for _ in range(3 if data.errors == "robust" and len(design) else 0):
                bound = 0.7 * np.abs(residuals).mean(-1, keepdims=True)
                shift = 1.5 * np.clip(residuals, -bound, bound) @ inverse
                linear, residuals = linear + shift, residuals - shift @ design
        elif self.levelled:
            shape = np.exp(log_recruits)
            factor = np.maximum((observed * shape).sum(-1) / (shape * shape).sum(-1), 1e-9)
            linear[..., 0] = np.log(factor * data.unit)
            residuals = observed - factor[..., None] * shape
        parts = [shapes, linear]
        if data.ar1 and RHO not in self.held:
            lagged = (residuals[..., 1:] * residuals[..., :-1]).sum(-1) / (residuals * residuals).sum(-1)
            at[RHO] = np.arctanh(np.clip(np.nan_to_num(lagged), -0.95, 0.95))[..., None]
            parts.append(at[RHO])
        size = (len(problems), shapes.shape[1])
        points = np.concatenate([np.broadcast_to(part, (*size, part.shape[-1])) for part in parts], axis=-1)
        return points, np.broadcast_to(data.loss(data.whitened(residuals, at))[0], size)

    @property
    def is_compiled(self) -> bool:
        """Whether the problems are plain least squares on a curve that has a form, in the form's coordinates."""
        data, curve = self.data, self.curve
        if curve.form is None or data.errors != "lognormal" or data.ar1 or data.covariates:
            return False
        return not self.held or (
            all(np.isfinite(values).all() for values in self.held.values())
            and not any(each.times and each.name in self.held for each in curve.parameters)
        )

    @property
    def shares_shapes(self) -> bool:
        """Whether the problems are plain least squares and differ only in their recruits."""
        plain = self.data.errors == "lognormal" and not self.data.ar1
        return plain and all(len(values) == 1 for values in self.held.values())

    def scan(self, shapes: Floats, problems: Integers) -> Floats:
        """The losses of `completed`, by one product of matrices where that is possible."""
        if not self.shares_shapes or len(problems) == 1:
            return self.completed(shapes, problems)[1]
        design = self._design()
        curves, observed = self._bare(shapes, problems)[1][0], self.data.observed[problems]
        curves, observed = (part - part @ np.linalg.pinv(design) @ design for part in (curves, observed))
        losses = (observed**2).sum(-1)[:, None] - 2 * observed @ curves.T + (curves**2).sum(-1)
        return np.where(np.isnan(losses), np.inf, losses)
