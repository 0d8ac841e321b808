"""Results in words and tables."""

import math
from typing import TYPE_CHECKING

from ..models.cohort.model import Cohort
from ..models.cohort.results import CohortResult, CohortSimulation, CohortSolution
from ..models.tables import figure, spread_out, text_table

if TYPE_CHECKING:
    from ..validation import Report


def _heading(model: Cohort, *facts: str) -> str:
    clock = f"daily clock, {model.order}" if model.daily else "continuous clock"
    title = "".join(sign if sign.isprintable() else " " for sign in model.title)
    return "\n".join(line for line in (title, "; ".join([clock, *facts])) if line)


def _table(result: CohortResult, errors: dict[str, list[float]]) -> str:
    columns = result.columns()
    names = [key.replace("trait_means.", "mean ") if "." in key else key.replace("_", " ") for key in columns]
    rows = [
        [figure(result.times[at]), *(_cell(series[at], errors[key][at]) for key, series in columns.items())]
        for at in spread_out(len(result.times), 12)
    ]
    return text_table(["day", *names], rows)


def _cell(value: float, error: float) -> str:
    return figure(value) if math.isnan(error) else f"{figure(value)} ({error:.2g})"


def solution(result: CohortSolution) -> str:
    none = {key: [math.nan] * len(result.times) for key in result.columns()}
    error = f"The numerical error of final survival is about {result.numerical_error.survival[-1]:.1g}."
    return f"{_heading(result.model, f'method: {result.method}')}\n\n{_table(result, none)}\n\n{error}"


def _run(result: CohortSimulation) -> str:
    return f"{result.replicates:,} x {result.model.larvae:,} larvae, seed {result.seed}"


def simulation(result: CohortSimulation) -> str:
    errors = {key: series.tolist() for key, series in result.standard_error.columns().items()}
    return f"{_heading(result.model, _run(result))}\n\n{_table(result, errors)}\n\nStandard errors are in brackets."


def report(result: "Report") -> str:
    tested = f"method: {result.solution.method}" if result.solution else f"claim: {result.claim}"
    return f"{_heading(result.simulation.model, tested, _run(result.simulation))}\n\n{result}"
