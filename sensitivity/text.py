"""Studies in words and tables."""

import json
import math
import textwrap
from typing import TYPE_CHECKING

from ..models.files import Model
from ..models.larval.describe import caveats
from ..models.larval.model import Larval
from ..models.tables import figure, spread_out, text_table

if TYPE_CHECKING:
    from .results import Ranking, Sweep

INDEX_NAMES = {
    "sensitivity": "sensitivity",
    "elasticity": "elasticity",
    "partial_r2": "partial r²",
    "change": "change per +10%",
    "total_order": "total index",
    "first_order": "first-order index",
}
_MOST_ROWS, _MOST_OUTCOMES, _MOST_PROBLEMS = 100, 6, 5


def label(value: object) -> str:
    """A key's value in a table or on an axis."""
    if isinstance(value, float):
        return figure(value)
    return _printable(value) if isinstance(value, str) else json.dumps(value)


def key_label(model: Model, key: str) -> str:
    """A key, and in a reconstruction its origin if the paper does not give its value."""
    origins = model.reconstruction() if isinstance(model, Larval) else {}
    return next((f"{key} ({origin})" for origin in ("calibrated", "assumed") if key in origins.get(origin, ())), key)


def sweep_facts(result: "Sweep") -> str:
    how = f"simulated, seed {result.seed}" if result.simulated else "solved"
    return f"{len(result.problems):,} points, {how}"


def ranking_facts(result: "Ranking") -> str:
    seed = "" if result.seed is None else f", seed {result.seed}"
    return f"{result.method}; {result.runs:,} runs, {'simulated' if result.simulated else 'solved'}{seed}"


def sweep_text(result: "Sweep") -> str:
    names, points = list(result.outcomes)[:_MOST_OUTCOMES], result.points

    def cell(name: str, at: int) -> str:
        error = result.errors[name].flat[at] if result.simulated else math.nan
        return "failed" if result.problems[at] else _with_error(result.outcomes[name].flat[at], error, 6)

    shown = spread_out(len(points), _MOST_ROWS)
    rows = [[*map(label, points[at]), *(cell(name, at) for name in names)] for at in shown]
    notes = ["Standard errors are in brackets."] if result.simulated else []
    if len(shown) < len(points):
        notes.append(f"These are {len(shown):,} of the points; the full table has all.")
    if others := list(result.outcomes)[_MOST_OUTCOMES:]:
        notes.append(f"The full table also has {', '.join(others)}.")
    failed = [at for at, problem in enumerate(result.problems) if problem]
    for at in failed[:_MOST_PROBLEMS]:
        place = ", ".join(f"{key}={label(value)}" for key, value in zip(result.vary, points[at], strict=True))
        notes.append(f"Failed at {place}: {result.problems[at]}")
    if len(failed) > _MOST_PROBLEMS:
        notes.append(f"{len(failed) - _MOST_PROBLEMS:,} more failed.")
    return _page(result.model, [sweep_facts(result)], text_table([*result.vary, *names], rows), notes)


def ranking_text(result: "Ranking") -> str:
    effects = result.effects[result.outcome]
    rows = [
        [
            key_label(result.model, result.keys[at]),
            *map(label, result.ranges[result.keys[at]]),
            *(_with_error(values[at], effects.errors[name][at], 4) for name, values in effects.indices.items()),
        ]
        for at in effects.order
    ]
    table = text_table(["key", "from", "to", *(INDEX_NAMES[name] for name in effects.indices)], rows, left=1)
    notes = [f"{'Numerical' if result.seed is None else 'Standard'} errors are in brackets."]
    if math.isfinite(effects.total_r2):
        notes.append(f"The total r² is {effects.total_r2:.3f}, and the intercept {figure(effects.intercept, 4)}.")
    if effects.note:
        notes.append(f"{result.outcome} {effects.note}.")
    notes += result.notes
    if others := [name for name in result.effects if name != result.outcome]:
        notes.append(f"The same runs rank the keys for {', '.join(others)}.")
    subject = f"Effects on {result.outcome}, which is {figure(effects.nominal)} in the model as it stands"
    return _page(result.model, [ranking_facts(result), subject], table, notes)


def _with_error(value: float, error: float, digits: int) -> str:
    return figure(value, digits) + ("" if math.isnan(error) else f" ({figure(error, 2)})")


def _printable(text: str) -> str:
    return "".join(sign if sign.isprintable() else " " for sign in text)


def _page(model: Model, heading: list[str], table: str, notes: list[str]) -> str:
    origins = caveats(model) if isinstance(model, Larval) else []
    above, below, last = (
        "\n".join(
            textwrap.fill(_printable(line), 110, subsequent_indent="  ", break_on_hyphens=False)
            for line in lines
            if line
        )
        for lines in ([model.title, *heading], notes, origins)
    )
    return "\n\n".join(part for part in (above, table, below, last) if part)
