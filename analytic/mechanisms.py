"""Models as stock-recruitment curves, for fitting."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..models.arrays import Floats
from ..models.errors import InputError
from ..models.files import Model
from ..models.recruitment.model import Recruitment
from ..models.schools.model import Schools

# The rate per fish in the limit of many schools and no single fish, with N written in terms of R or t.
_SCHOOLS = {
    "random": "S/k0 / (1 + 2*alpha*t*S/k0)",
    "dN": "sqrt(max((S/k0)^2 + alpha/mu*(R^2 - S^2), 0))",
    "dk": "S/k0 * exp(alpha/mu*(R - S))",
    "N": "sqrt(max((S/k0)^2 + 2/3*alpha/mu*(R^3 - S^3), 0))",
}
_RATES = {"di": "2*mu", "dR": "2*mu*R", "dN": "2*mu*({N})", "dk": "2*mu*R/({N})", "N": "2*mu*({N})/R"}


@dataclass(frozen=True)
class Mechanism:
    """`log_recruits` maps starting numbers and values of the `constants` to log R at the end, or NaN."""

    constants: dict[str, float]
    log_recruits: Callable[[Floats, Mapping[str, float]], Floats]


def mechanism(model: Model) -> Mechanism:
    """The curve of a recruitment model, or of a school model whose schools all start at one size k0."""
    from .recruitment.numerics import Decline

    if isinstance(model, Recruitment):
        used = {name: value for name, value in model.parameters.items() if name in model.names_used}
        return Mechanism(used, Decline(model).log_recruits)
    if not isinstance(model, Schools) or model.mortality == "general":
        raise InputError("only a recruitment model or one of the ten school models has a curve; choose one of those")
    schools = _SCHOOLS.get(model.mortality if model.preferential else "random")
    constants = {"mu": model.mu, "alpha": model.alpha, "k0": model.stock / model.first_schools}
    # Time is counted in units of `until`, which may be far longer or shorter than a recruitment model's days.
    rate = _RATES[model.mortality].format(N=schools)
    decline = Decline(Recruitment(mortality=rate, stock=1, days=1, parameters=constants))

    def log_recruits(stocks: Floats, values: Mapping[str, float]) -> Floats:
        given = constants | dict(values)
        scaled = {name: value * (1 if name == "k0" else model.until) for name, value in given.items()}
        return decline.log_recruits(np.asarray(stocks, dtype=float), scaled)

    return Mechanism(constants, log_recruits)
