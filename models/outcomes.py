"""A result as a few numbers, which is what parameter studies compare."""

from typing import NamedTuple

from .kinds import Result, Simulation


class Outcome(NamedTuple):
    """A number, with the standard error of a simulation or the numerical error of a solution."""

    value: float
    error: float


def outcomes(result: Result) -> dict[str, Outcome]:
    """The final value of each series, by JSON key. The first is the number or share that survives."""
    errors = (result.standard_error if isinstance(result, Simulation) else result.numerical_error).columns()
    return {key: Outcome(float(series[-1]), float(errors[key][-1])) for key, series in result.columns().items()}
