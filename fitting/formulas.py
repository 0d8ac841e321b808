"""A user's formula as a curve. Its constants are positive, and have unknown units."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ..models.arrays import Floats
from ..models.errors import InputError, blaming
from ..models.formula import evaluate, is_name, parse
from ..models.formula.tokens import tokenize
from ..models.formula.tree import FUNCTIONS
from .curves import Curve
from .parameters import Coordinates, Parameter

MOST_CONSTANTS = 8

_UNITS = np.array(
    [*[(0, 0)] * 3, *[(-1, 0), (1, 0), (-1, 1)] * 2, (0, 1), (1, -1), (0, -1), (-2, 0), (2, 0), (-2, 1)],
)
"""The powers of the stock and of the recruits that a formula's constant may carry, the likelier ones repeated."""


@lru_cache(maxsize=16)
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
        check_count(constants)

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

    def log_shape(stock: Floats, at: Coordinates) -> Floats:
        return log_recruits(stock, {name: value for name, value in at.items() if name != scale})

    return replace(curve, scale=scale, log_shape=log_shape, recipe=partial(formula_curve, text))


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


def check_count(constants: Sequence[str]) -> None:
    if not 0 < len(constants) <= MOST_CONSTANTS:
        raise InputError(f"there are {len(constants)} constants to estimate; use 1 to {MOST_CONSTANTS}")
