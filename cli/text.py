"""Results in words and tables."""

import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ..models import Cohort, Schools
from ..models.arrays import Floats
from ..models.cohort.results import CohortSimulation
from ..models.files import Model
from ..models.kinds import Result, Simulation, Solution
from ..models.larval.describe import caveats
from ..models.larval.model import Larval
from ..models.larval.results import LarvalResult, LarvalSeries, LarvalSimulation
from ..models.schools.results import SchoolsSimulation, SchoolsSolution
from ..models.tables import figure, spread_out, text_table

if TYPE_CHECKING:
    from ..validation import Report


def _heading(model: Model, *facts: str) -> str:
    if isinstance(model, Cohort):
        setting = f"daily clock, {model.order}" if model.daily else "continuous clock"
    elif isinstance(model, Schools):
        setting = f"mortality {model.mortality}, {model.aggregation} merging"
    elif isinstance(model, Larval):
        setting = model.setting
    else:
        setting = f"mortality {model.mortality}"
    lines = (model.title, "; ".join([setting, *facts]))
    return "\n".join("".join(sign if sign.isprintable() else " " for sign in line) for line in lines if line)


def _table(result: Result, errors: Mapping[str, Floats]) -> str:
    columns = result.columns()
    if isinstance(result, LarvalResult):
        columns = {key: columns[key] for key in result.shown}
    names = [key.replace("trait_means.", "mean ") if "." in key else key.replace("_", " ") for key in columns]
    digits = 6 if isinstance(result.model, Cohort | Larval) else 7

    def cell(key: str, at: int) -> str:
        error = f" ({figure(errors[key][at], 2)})" if errors and not math.isnan(errors[key][at]) else ""
        return figure(columns[key][at], digits) + error

    rows = [[figure(result.times[at]), *(cell(key, at) for key in columns)] for at in spread_out(len(result.times), 12)]
    return text_table(["time" if isinstance(result.model, Schools) else "day", *names], rows)


def _scalars(result: Result, errors: object) -> list[str]:
    if not (isinstance(result, LarvalResult) and isinstance(errors, LarvalSeries) and result.scalars()):
        return []
    header = ["", "value", "std. error" if isinstance(result, LarvalSimulation) else "numerical error"]
    rows = [
        [key.replace("_", " "), figure(value), figure(errors.scalars()[key], 2)]
        for key, value in result.scalars().items()
    ]
    return [text_table(header, rows, left=1)]


def reconstruction(model: Model) -> list[str]:
    """One paragraph on how far a larval model is its paper's; none for other models."""
    lines = caveats(model) if isinstance(model, Larval) else []
    return ["\n".join(textwrap.fill(line, 110, subsequent_indent="  ") for line in lines)] if lines else []


def solution(result: Solution) -> str:
    key, errors = next(iter(result.numerical_error.columns().items()))
    notes = [f"The numerical error of final {key} is about {errors[-1]:.1g}."]
    if isinstance(result, SchoolsSolution):
        notes.append(f"That of final schools, truncation included, is about {result.numerical_error.schools[-1]:.1g}.")
        if math.isfinite(result.giant_time):
            notes.append(f"A giant school forms at t = {result.giant_time:.6g}.")
    heading, scalars = _heading(result.model, f"method: {result.method}"), _scalars(result, result.numerical_error)
    return "\n\n".join([heading, _table(result, {}), *scalars, "\n".join(notes), *reconstruction(result.model)])


def _run(result: Simulation) -> str:
    if isinstance(result, LarvalSimulation):
        each = f"{result.model.simulated_fish:,} fish"
    elif isinstance(result, CohortSimulation):
        each = f"{result.model.larvae:,} larvae"
    else:
        each = f"{result.model.stock:,} fish"
    return f"{result.replicates:,} x {each}, seed {result.seed}"


def _tail(result: Simulation) -> list[str]:
    tail = result.tail_exponent if isinstance(result, SchoolsSimulation) else None
    if tail is None:
        return []
    found = f"{tail.estimate:.3f} ({tail.standard_error:.1g})" if math.isfinite(tail.estimate) else "no estimate"
    return [
        f"Tail exponent of school sizes at the end: {found} by maximum likelihood, from size {tail.smallest_size} up;\n"
        f"{figure(tail.appendix_2, 4)} by Powers' Appendix 2."
    ]


def simulation(result: Simulation) -> str:
    table = _table(result, result.standard_error.columns())
    notes = [*_scalars(result, result.standard_error), *_tail(result), *reconstruction(result.model)]
    return "\n\n".join([_heading(result.model, _run(result)), table, "Standard errors are in brackets.", *notes])


def report(result: "Report") -> str:
    tested = f"method: {result.solution.method}" if result.solution else f"claim: {result.claim}"
    heading = _heading(result.simulation.model, tested, _run(result.simulation))
    return "\n\n".join([heading, *reconstruction(result.simulation.model), *_tail(result.simulation), str(result)])
