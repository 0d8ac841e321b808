"""A model of survival as a curve: the number alive at its end when it starts with the stock times a fecundity."""

import math
import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ..models.arrays import Floats
from ..models.errors import InputError, blaming
from ..models.files import Model
from .curves import Curve
from .formulas import check_count
from .parameters import Coordinates, Parameter

FECUNDITY = "fecundity"

_VARIANTS = 384
_SCALING_PROBES = 32


def mechanism_curve(name: str, model: Model) -> Curve:
    """Constants that are positive in the model are estimated. The others keep their values."""
    return _cached_curve(name, pickle.dumps(model))


@lru_cache(maxsize=16)
def _cached_curve(name: str, pickled_model: bytes) -> Curve:
    """Each task that is sent to a worker, and each that returns, asks for the curve again."""
    return replace(_curve(name, pickle.loads(pickled_model)), recipe=partial(_cached_curve, name, pickled_model))


def _curve(name: str, model: Model) -> Curve:
    from ..analytic.mechanisms import mechanism

    with blaming(name):
        found = mechanism(model)
        constants = [key for key, value in found.constants.items() if value > 0]
        if FECUNDITY in found.constants:
            raise InputError(f"{FECUNDITY} is the name of the fitted factor on the stock; rename the parameter")
        check_count([FECUNDITY, *constants])
    names, source = (FECUNDITY, *constants), model.to_dict()

    def log_recruits(stock: Floats, at: Coordinates) -> Floats:
        shape = np.broadcast_shapes(stock.shape, *(np.shape(at[key]) for key in names))
        starts = np.broadcast_to(stock * np.exp(at[FECUNDITY]), shape).reshape(-1, shape[-1])
        values = [np.broadcast_to(np.exp(at[key]), shape).reshape(starts.shape)[:, 0] for key in constants]
        result = np.full(starts.shape, math.nan)
        for row, (start, *own) in enumerate(zip(starts, *values, strict=True)):
            if np.isfinite(start).all() and np.isfinite(own).all():
                changed = dict(zip(constants, map(float, own), strict=True))
                result[row] = found.log_recruits(start, found.constants | changed)
        return result.reshape(shape)

    def log_survivors(points: Floats) -> Floats:
        return log_recruits(np.ones(1), {key: points[..., [index]] for index, key in enumerate(names)})[..., 0]

    with np.errstate(all="ignore"), blaming(name):
        points, survivors = _variants(
            log_survivors, np.log([source["stock"], *(found.constants[key] for key in constants)])
        )
        powers = _scaling(log_survivors, points[:_SCALING_PROBES])

    def cloud(stock: Floats, recruits: Floats) -> Coordinates:
        """Each variant, with fish counted in the unit that takes its curve through the middle of the data."""
        rescaled = points + np.outer(np.log(recruits).mean() - survivors, powers)
        rescaled[:, 0] -= np.log(stock).mean()
        return dict(zip(names, rescaled.T, strict=True))

    kept = "".join(f", with {key} = {value:g} as in the model" for key, value in found.constants.items() if value <= 0)
    formula = f"the survivors of {FECUNDITY}*S fish{kept}"
    parameters = tuple(map(Parameter, names))
    return Curve(name, formula, parameters, log_recruits, None, cloud=cloud, costly=True, source={"mechanism": source})


def _variants(log_survivors: Callable[[Floats], Floats], given: Floats) -> tuple[Floats, Floats]:
    """Logarithms of starting numbers and constants around the model's own, and of the survivors with each."""
    generator = np.random.default_rng(0)
    size = (_VARIANTS, len(given))
    points = given + generator.normal(size=size) * generator.choice([0.7, 2, 4], size)
    points[:, 0] = given[0] + generator.uniform(-16, 6, _VARIANTS)
    survivors = log_survivors(points)
    usable = survivors > points[:, 0] - 50
    if usable.sum() < _SCALING_PROBES:
        raise InputError("hardly any fish survive with constants near the model's own; give it milder values")
    return points[usable], survivors[usable]


def _scaling(log_survivors: Callable[[Floats], Floats], points: Floats) -> Floats:
    """The power of the unit of fish that each constant carries; 1 for the starting number.

    Changing the unit multiplies the survivors, so the sensitivities weighted by the powers add up to 1.
    """
    step = 1e-3 * np.eye(points.shape[1])
    slopes = (log_survivors(points[:, None] + step) - log_survivors(points[:, None] - step)) / 2e-3
    slopes = slopes[np.isfinite(slopes).all(1)]
    return np.append(1.0, np.linalg.lstsq(slopes[:, 1:], 1 - slopes[:, 0], rcond=1e-6)[0])
