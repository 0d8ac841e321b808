"""A result as a few numbers, which is what parameter studies compare."""

from typing import Any, NamedTuple

from .kinds import Result, Simulation
from .larval.results import LarvalSeries


class Outcome(NamedTuple):
    """A number, with the standard error of a simulation or the numerical error of a solution."""

    value: float
    error: float


def outcomes(result: Result) -> dict[str, Outcome]:
    """The final value of each main series, by JSON key. The first is the number or share that survives."""
    errors = result.standard_error if isinstance(result, Simulation) else result.numerical_error
    values, uncertainties = _final_values(result), _final_values(errors)
    keys = result.outcomes if isinstance(result, LarvalSeries) else values
    return {key: Outcome(values[key], uncertainties[key]) for key in keys}


def _final_values(series: Any) -> dict[str, float]:
    scalars = series.scalars() if isinstance(series, LarvalSeries) else {}
    return {key: float(values[-1]) for key, values in series.columns().items()} | scalars
