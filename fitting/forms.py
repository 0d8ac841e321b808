"""The one formula of which most named curves are cases, so that one compiled search serves them all.

With x = log S, log R is the scale's coordinate plus

    constant + power x - decay S - depth log(1 + exp(steepness (x + shift) + drop)).

Each of the seven coefficients is a sum of terms in u and v, the coordinates that bend the curve.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from ..models.arrays import Floats

Term = Literal["1", "u", "exp(u)", "v", "exp(v)", "u exp(v)"]
Coefficient = float | dict[Term, float]

SHARP = 2.0**100
"""A steepness at which the bend is a corner."""


class Form(NamedTuple):
    """The parameters whose coordinates are u and v, if any, and each coefficient's multiple of each `Term`."""

    names: tuple[str, str]
    table: Floats


def form(
    u: str = "",
    v: str = "",
    *,
    constant: Coefficient = 0,
    power: Coefficient = 0,
    decay: Coefficient = 0,
    depth: Coefficient = 0,
    steepness: Coefficient = 0,
    shift: Coefficient = 0,
    drop: Coefficient = 0,
) -> Form:
    coefficients = (constant, power, decay, depth, steepness, shift, drop)
    sums = [each if isinstance(each, dict) else {"1": each} for each in coefficients]
    return Form((u, v), np.array([[each.get(term, 0) for term in get_args(Term)] for each in sums], dtype=float))


PROPORTIONAL = form(power=1)
FLAT = form()
BEVERTON_HOLT = form("b", power=1, depth=1, steepness=1, shift={"u": 1})
RICKER = form("b", power=1, decay={"exp(u)": 1})
EXPONENTIAL = form("b", decay={"exp(u)": 1})
CUSHING = form(v="c", power={"exp(v)": 1})
POWER = form(v="c", power={"1": 1, "exp(v)": -1})
SAILA_LORDA = form("b", "c", power={"exp(v)": 1}, decay={"exp(u)": 1})
SHEPHERD = form("b", "c", power=1, depth=1, steepness={"exp(v)": 1}, shift={"u": 1})
DERISO_SCHNUTE = form("b", "c", power=1, depth={"exp(v)": 1}, steepness=1, shift={"u": 1})
DEPENSATORY = form("b", "c", constant={"u exp(v)": -1}, depth=1, steepness={"exp(v)": -1}, shift={"u": 1})
HOCKEY_STICK = form("b", power=1, depth=1 / SHARP, steepness=SHARP, shift={"u": -1})
STEP_DOWN = form("b", "d", power=1, depth=1, steepness=SHARP, shift={"u": 1}, drop={"v": 1})
STEP_UP = form("s", "d", depth=1, steepness=-SHARP, shift={"u": -1}, drop={"v": 1})
