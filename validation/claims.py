"""A user's own formula for one of a model's series."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from ..analytic.quadrature import Integrand, axis_of, fit_mesh
from ..models import checks, formula
from ..models.arrays import Floats
from ..models.distributions import Distribution
from ..models.errors import InputError, blaming, quoted
from ..models.parameters import Driver, Parameter, RandomWalk

_NUDGE = 1e-8


def split_claim(claim: str, keys: Collection[str]) -> tuple[str, str]:
    """The key and the formula of ``KEY=FORMULA``."""
    key, sign, text = str(claim).partition("=")
    if not sign:
        raise InputError(f"claim {quoted(claim)} has no '='; write it as '{next(iter(keys))}=FORMULA'")
    with blaming("claim"):
        return checks.choice("key", key.strip(), keys), text


def averaged_formula(
    text: str, times: Floats, given: Mapping[str, Parameter], *, whole_days: Collection[str] = ()
) -> tuple[Floats, Floats]:
    """The formula at each time, averaged over the distributions that it names; and its error.

    The names in `whole_days` are rounded up.
    """
    with blaming("claim"):
        tree = formula.parse(text, ["t", *given, *(["age"] if "hatch" in given else [])])
    if "age" not in given:
        tree = formula.substitute(tree, "age", formula.Operation("-", (formula.Name("t"), formula.Name("hatch"))))
    used = {name: value for name, value in given.items() if name in formula.names(tree)}
    for name, value in used.items():
        if isinstance(value, RandomWalk):
            raise InputError(f"claim: {name} wanders, so it has no one value to average; leave it out")
    fixed = {
        name: math.ceil(value) if name in whole_days else value
        for name, value in used.items()
        if isinstance(value, float)
    }
    varying = {name: axis_of(law) for name, law in used.items() if isinstance(law, Distribution)}
    axes = [axis.rounded_up() if name in whole_days else axis for name, axis in varying.items()]

    def values_at(points: Floats, nudge: float) -> Floats:
        when = times + nudge * times[-1]
        known = {**fixed, **dict(zip(varying, points.T[:, :, None], strict=True))}
        nudged = {
            name: value + nudge * (abs(value) + (value == 0)) * (1 + at / 7)
            for at, (name, value) in enumerate(known.items())
        }
        drivers = {name: driver.at(when) for name, driver in used.items() if isinstance(driver, Driver)}
        return formula.evaluate(tree, {**nudged, **drivers, "t": when}) + np.zeros((len(points), len(times)))

    def terms(points: Floats, log_weights: Floats) -> Floats:
        values, weights = values_at(points, 0.0), np.exp(log_weights)[:, None]
        slips = np.zeros_like(values)
        gaps = ~np.isfinite(values)
        if gaps.any():  # 0/0, as at a growth rate of zero, has a limit: two nudges then agree
            near, nearer = values_at(points, 10 * _NUDGE), values_at(points, _NUDGE)
            with np.errstate(invalid="ignore", over="ignore"):
                slip = abs(near - nearer)
                settled = slip <= 1e-3 * abs(nearer) + 1e-5
            lost = np.where(gaps & ~settled, weights, 0)
            if lost.sum(axis=0).max() > 1e-8:
                time = int(np.argmax(lost.sum(axis=0) > 1e-8))
                point = zip(varying, points[np.argmax(lost[:, time])], strict=True)
                place = "".join(f", {name} = {value:.6g}" for name, value in point)
                raise InputError(
                    f"claim: {quoted(text)} is undefined at t = {times[time]:g}{place}; "
                    "give that case a value with 'a if test else b'"
                )
            values = np.where(gaps, np.where(settled, nearer, 0), values)
            slips = np.where(gaps & settled, slip, 0)
        return np.hstack([weights * values, weights * abs(values), weights * slips])

    def scales(totals: Floats) -> Floats:
        return np.concatenate([*[np.split(totals, 3)[1]] * 2, np.full(len(times), 1e100)])

    integrand = Integrand(terms, scales)
    mesh = fit_mesh(axes, integrand, 1e-7, 100_000)
    totals = integrand.total(mesh.rules)
    mean, magnitude, slip = np.split(totals, 3)
    return mean, np.split(mesh.error + 0 * totals, 3)[0] + slip + 1e-9 * magnitude
