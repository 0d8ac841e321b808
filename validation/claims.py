"""A user's own formula for one of a cohort's series."""

from collections.abc import Collection

import numpy as np

from ..analytic.quadrature import Integrand, axis_of, fit_mesh
from ..models import checks, formula
from ..models.arrays import Floats
from ..models.cohort.model import Cohort
from ..models.errors import InputError, blaming, quoted

_NUDGE = 1e-8


def split_claim(claim: str, keys: Collection[str]) -> tuple[str, str]:
    """The key and the formula of ``KEY=FORMULA``."""
    key, sign, text = str(claim).partition("=")
    if not sign:
        raise InputError(f"claim {quoted(claim)} has no '='; write it as '{next(iter(keys))}=FORMULA'")
    with blaming("claim"):
        return checks.choice("key", key.strip(), keys), text


def claimed_series(model: Cohort, text: str, times: Floats) -> tuple[Floats, Floats]:
    """The formula at each time, averaged over the laws of the traits that it names; and its error."""
    given = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
    with blaming("claim"):
        tree = formula.parse(text, ["t", *given])
    used = formula.names(tree)
    if model.walk and model.walk[0] in used:
        raise InputError(f"claim: {model.walk[0]} wanders, so it has no one value to average; leave it out")
    fixed = {name: value for name, value in given.items() if isinstance(value, float)}
    varying = [name for name in model.traits if name in used]
    axes = [axis_of(model.traits[name]) for name in varying]
    if "hatch" in varying and model.daily:
        axes[-1] = axes[-1].rounded_up()

    def values_at(points: Floats, nudge: float) -> Floats:
        when = times + nudge * model.days
        known = {**fixed, **dict(zip(varying, points.T[:, :, None], strict=True))}
        nudged = {
            name: value + nudge * (abs(value) + (value == 0)) * (1 + at / 7)
            for at, (name, value) in enumerate(known.items())
        }
        drivers = {name: driver.at(when) for name, driver in model.drivers.items()}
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
