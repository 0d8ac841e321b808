"""A user's own curve, from a formula or from a mechanism. Its constants are positive, and have unknown units."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..models.arrays import Floats
from ..models.errors import InputError, blaming
from ..models.files import Model
from ..models.formula import evaluate, is_name, parse
from ..models.formula.tokens import tokenize
from ..models.formula.tree import FUNCTIONS
from .curves import Curve
from .parameters import Coordinates, Parameter

MOST_CONSTANTS = 8
FECUNDITY = "fecundity"

_UNITS = np.array(
    [
        (0, 0),
        (0, 0),
        (0, 0),
        (-1, 0),
        (-1, 0),
        (1, 0),
        (1, 0),
        (0, 1),
        (-1, 1),
        (-1, 1),
        (1, -1),
        (0, -1),
        (-2, 0),
        (2, 0),
        (-2, 1),
    ]
)
"""The powers of the stock and of the recruits that a formula's constant may carry, the likelier ones repeated."""


def formula_curve(text: str) -> Curve:
    """The curve R = `text`, in which every name but S is a constant to estimate."""
    with blaming("formula"):
        left, sign, right = text.partition("=")
        text = right.strip() if sign and left.strip() == "R" else text.strip()
        words = [token.text for token in tokenize(text)]
        followed = zip(words, [*words[1:], ""], strict=False)
        found = [word for word, after in followed if is_name(word) and word not in FUNCTIONS and after != "("]
        constants = [name for name in dict.fromkeys(found) if name != "S"]
        if "R" in constants or ("s" in constants and "S" not in found):
            raise InputError("write recruits as a function of the stock S, as in a*S/(1 + b*S)")
        if "e" in constants and words[words.index("e") + 1 :][:1] in (["^"], ["**"]):
            raise InputError("e would be fitted as a constant; for powers of e, write exp(...)")
        tree = parse(text, ["S", *constants])
        _check_count(constants)

    def log_recruits(stock: Floats, at: Coordinates) -> Floats:
        values = {name: np.exp(at.get(name, 0.0)) for name in constants}
        return np.log(evaluate(tree, {**values, "S": stock})) + np.zeros_like(stock)

    def cloud(stock: Floats, recruits: Floats) -> Coordinates:
        generator = np.random.default_rng(0)
        size = (len(constants), 2048 * max(len(constants), 2))
        sizes = np.array([np.log(stock).mean(), np.log(recruits).mean()])
        scatter = generator.normal(size=size) * generator.choice([0.5, 1, 2.5], size)
        points = _UNITS[generator.integers(len(_UNITS), size=size)] @ sizes + scatter
        return dict(zip(constants, points, strict=True))

    parameters = tuple(map(Parameter, constants))
    curve = Curve("formula", text, parameters, log_recruits, None, cloud=cloud, source={"formula": text})
    scale = _factor_of(curve)
    return replace(
        curve, scale=scale, log_shape=lambda stock, at: log_recruits(stock, {k: v for k, v in at.items() if k != scale})
    )


def _factor_of(curve: Curve) -> str | None:
    """A constant to which R is proportional, judged at stocks and constants of very different sizes."""
    generator = np.random.default_rng(0)
    spread = np.geomspace(0.3, 30, 600)
    stock = np.exp(spread * generator.normal(size=len(spread)))
    at = {name: spread * generator.normal(size=len(spread)) for name in curve.names}
    with np.errstate(all="ignore"):
        for name in curve.names:
            whole, without = curve.log_shape(stock, at), curve.log_shape(stock, at | {name: np.zeros(1)})
            usable = (np.abs(whole) < 300) | (np.abs(without) < 300)
            if usable.sum() > 30 and np.allclose((whole - without)[usable], at[name][usable], rtol=0, atol=1e-6):
                return name
    return None


def mechanism_curve(name: str, model: Model) -> Curve:
    """The number alive at the end of `model` when it starts with the stock times a fecundity."""
    from ..analytic.mechanisms import mechanism

    with blaming(name):
        found = mechanism(model)
        constants = [key for key, value in found.constants.items() if value > 0]
        if FECUNDITY in found.constants:
            raise InputError(f"{FECUNDITY} is the name of the fitted factor on the stock; rename the parameter")
        _check_count([FECUNDITY, *constants])
    given = np.log([found.constants[key] for key in constants])
    source = model.to_dict()

    def log_recruits(stock: Floats, at: Coordinates) -> Floats:
        shape = np.broadcast_shapes(stock.shape, *(np.shape(at[key]) for key in (FECUNDITY, *constants)))
        starts = np.broadcast_to(stock * np.exp(at[FECUNDITY]), shape).reshape(-1, shape[-1])
        values = [np.broadcast_to(np.exp(at[key]), shape).reshape(starts.shape)[:, 0] for key in constants]
        result = np.full(starts.shape, math.nan)
        for row, (start, *own) in enumerate(zip(starts, *values, strict=True)):
            if np.isfinite(start).all() and np.isfinite(own).all():
                result[row] = found.log_recruits(
                    start, found.constants | dict(zip(constants, map(float, own), strict=True))
                )
        return result.reshape(shape)

    def cloud(stock: Floats, recruits: Floats) -> Coordinates:
        """The file's values, as they would be if fish were counted in a unit that suits the data."""
        generator = np.random.default_rng(0)
        size = (len(constants), 256 * (len(constants) + 1))
        log_start = np.log(recruits).mean() + generator.exponential(1.5, size[1])
        change = log_start - math.log(source["stock"])
        powers = generator.choice([0, 0, 0, -1, -1, -1, 1, -2], size)
        points = given[:, None] + powers * change + generator.normal(size=size) * generator.choice([0.7, 2.5], size)
        return {FECUNDITY: log_start - np.log(stock).mean(), **dict(zip(constants, points, strict=True))}

    kept = "".join(f", with {key} = {value:g} as in the file" for key, value in found.constants.items() if value <= 0)
    formula = f"the survivors of {FECUNDITY}*S fish in {name}{kept}"
    parameters = tuple(map(Parameter, (FECUNDITY, *constants)))
    return Curve(name, formula, parameters, log_recruits, None, cloud=cloud, costly=True, source={"mechanism": source})


def _check_count(constants: Sequence[str]) -> None:
    if not 0 < len(constants) <= MOST_CONSTANTS:
        raise InputError(f"there are {len(constants)} constants to estimate; use 1 to {MOST_CONSTANTS}")
