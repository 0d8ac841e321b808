"""What a parameter can be: a number, a distribution, a random walk or a table by day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats, Json
from .distributions import Distribution, read_distribution
from .errors import InputError, blaming, quoted
from .formula import is_name

MAX_PARAMETERS = 500


@dataclass(frozen=True)
class RandomWalk:
    """A parameter that wanders within each fish.

    It is drawn from `start` at hatching. As each later day begins it takes a normal step with standard
    deviation `step_sd`, and is clipped again if `start` has a ``clip``.
    """

    start: Distribution
    step_sd: float

    def __post_init__(self) -> None:
        if not isinstance(self.start, Distribution):
            raise InputError(f"start must be a distribution (sd may be 0), not {quoted(self.start)}")
        checks.settle(self, step_sd=checks.positive("step_sd", self.step_sd))

    @property
    def bounds(self) -> tuple[float, float]:
        return self.start.clip or (-np.inf, np.inf)

    def to_dict(self) -> Json:
        return {**self.start.to_dict(), "step_sd": self.step_sd}


@dataclass(frozen=True)
class Driver:
    """A quantity such as temperature, the same for all fish and given as a table by day.

    Between `days` it follows straight lines, or with ``interpolation="step"`` keeps its last value.
    """

    days: Sequence[float]
    values: Sequence[float]
    interpolation: str = "linear"

    def __post_init__(self) -> None:
        checks.settle(self, days=checks.numbers("days", self.days), values=checks.numbers("values", self.values))
        checks.choice("interpolation", self.interpolation, ("linear", "step"))
        if len(self.days) != len(self.values):
            raise InputError(f"{len(self.days)} days have {len(self.values)} values; give one each")
        for earlier, later in pairwise(self.days):
            if later <= earlier:
                raise InputError(f"day {later:g} follows day {earlier:g}; list each day once, in order")

    @property
    def slopes(self) -> Floats:
        """The change per day that follows each of `days`."""
        if self.interpolation == "step":
            return np.zeros(len(self.days))
        return np.append(np.diff(self.values) / np.diff(self.days), 0.0)

    def at(self, times: ArrayLike) -> Floats:
        times = np.maximum(np.asarray(times, dtype=float), self.days[0])
        row = np.searchsorted(self.days, times, side="right") - 1
        return np.asarray(np.take(self.values, row) + self.slopes[row] * (times - np.take(self.days, row)))

    def to_dict(self) -> Json:
        return {"days": list(self.days), "values": list(self.values), "interpolation": self.interpolation}


Parameter = float | Distribution | RandomWalk | Driver


def formula_text(key: str, value: object) -> str:
    """A formula's text. A bare number is a formula too."""
    if isinstance(value, Real):
        return repr(checks.number(key, value))
    if not isinstance(value, str):
        raise InputError(f'{key} must be a formula in quotes, such as "0.1 * m", not {quoted(value)}')
    return value


def parameter_table(entries: object, variables: Sequence[str]) -> Mapping[str, Any]:
    """A table of parameters whose names formulas can use, beside the model's own `variables`."""
    table = checks.table("parameters", entries)
    if len(table) > MAX_PARAMETERS:
        raise InputError(f"there are {len(table):,} parameters; the limit is {MAX_PARAMETERS}")
    for name in table:
        if name in variables or not is_name(name):
            raise InputError(
                f"parameters: {quoted(name)} cannot be a parameter's name; use letters, digits and underscores, "
                f"start with a letter, and avoid {', '.join(variables)}, pi, if, else, and, or, not"
            )
    return table


def read_quantity(key: str, value: object, *, low: float = -np.inf) -> float | Distribution:
    """A number or a distribution, from either of those or a model file's table."""
    if isinstance(value, Distribution):
        return value
    if not isinstance(value, Mapping):
        return checks.number(key, value, low=low)
    with blaming(key):
        return read_distribution(value)


def read_parameter(key: str, value: object) -> Parameter:
    """A parameter, from one or from a model file's entry."""
    if isinstance(value, RandomWalk | Driver):
        return value
    if not isinstance(value, Mapping):
        return read_quantity(key, value)
    with blaming(key):
        if "distribution" not in value and ("days" in value or "interpolation" in value):
            return checks.build(Driver, value)
        law = read_distribution(value, also=["step_sd"])
        step_sd = checks.number("step_sd", value.get("step_sd", 0), low=0)
        return RandomWalk(law, step_sd) if step_sd else law


def write_parameter(value: Parameter) -> float | Json:
    """The inverse of `read_parameter`."""
    return value.to_dict() if isinstance(value, Distribution | RandomWalk | Driver) else value
