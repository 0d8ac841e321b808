"""Models as stock-recruitment curves, for fitting."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..models import formula
from ..models.arrays import Floats
from ..models.errors import InputError
from ..models.files import Model
from ..models.recruitment.model import Recruitment
from ..models.schools.model import Schools

# R(S) for many schools and no single fish. Time is counted in units of `until`, and so does not appear.
_MERGED = "(log1p(2*alpha*S/k0)/alpha if alpha > 0 else 2*S/k0)"
_SLOPE = "(2*sqrt(mu*abs(mu/k0^2 - alpha))*S + 1e-150)"
_CURVES = {
    "di": "log(S) - 2*mu",
    "dR": "log(S) - log1p(2*mu*S)",
    "dN random": f"log(S) - mu*{_MERGED}",
    "dk random": "log(S) - log1p(2*mu*k0 + 2*mu*alpha*S)",
    "N random": f"log(S - mu*{_MERGED})",
    # With cos and sin the curve ends where N reaches zero.
    "dN preferential": (
        f"log(S) - ({_SLOPE} + log((1 + exp(-2*{_SLOPE}))/2 - mu*S/k0*expm1(-2*{_SLOPE})/{_SLOPE})"
        f" if mu/k0^2 >= alpha else log(cos({_SLOPE}) + 2*mu*S/k0*sin({_SLOPE})/{_SLOPE})"
        f" if {_SLOPE} <= atan(2*mu*S/k0/{_SLOPE}) else log(-S))"
    ),
}
# The implicit curves, as rates per fish. A negative rate ends the integration once fish or schools run out.
_SQUARED = "(1 + 2/3*alpha/mu*k0^2*S*((R/S)^3 - 1))"
_RATES = {
    "dk": "2*mu*k0*R/S * exp(alpha/mu*(S - R)) if alpha/mu*(S - R) < 14 else -1",
    "N": f"2*mu*S/k0/R * sqrt({_SQUARED}) if {_SQUARED} > 1e-5 and R > 1e-6*S else -1",
}


@dataclass(frozen=True)
class Mechanism:
    """`log_recruits` maps starting numbers and values of the `constants` to log R at the end, or NaN."""

    constants: dict[str, float]
    log_recruits: Callable[[Floats, Mapping[str, float]], Floats]


def _explicit(curve: formula.Node, stocks: Floats, values: Mapping[str, float]) -> Floats:
    result = formula.evaluate(curve, {**values, "S": stocks})
    return np.where(np.isfinite(result), result, np.nan)


def mechanism(model: Model) -> Mechanism:
    """The curve of a recruitment model, or of a school model whose schools all start at one size k0."""
    from .recruitment.numerics import Decline

    if isinstance(model, Recruitment):
        used = {name: value for name, value in model.parameters.items() if name in model.names_used}
        return Mechanism(used, Decline(model).log_recruits)
    if not isinstance(model, Schools) or model.mortality == "general":
        raise InputError("only a recruitment model or one of the ten school models has a curve; choose one of those")
    constants = {"mu": model.mu, "alpha": model.alpha, "k0": model.stock / model.first_schools}
    explicit = _CURVES.get(model.mortality) or _CURVES.get(f"{model.mortality} {model.aggregation}")
    if explicit:
        curve = partial(_explicit, formula.parse(explicit, ["S", *constants]))
    else:
        rate = Recruitment(mortality=_RATES[model.mortality], stock=1, days=1, parameters=constants)
        curve = partial(Decline(rate).log_recruits)

    def log_recruits(stocks: Floats, values: Mapping[str, float]) -> Floats:
        given = constants | dict(values)
        scaled = {name: value * (1 if name == "k0" else model.until) for name, value in given.items()}
        return curve(np.asarray(stocks, dtype=float), scaled)

    return Mechanism(constants, log_recruits)
