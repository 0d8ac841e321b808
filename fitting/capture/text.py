"""Capture fits in words and tables."""

import math
import textwrap
from typing import TYPE_CHECKING

from ...models.tables import figure, text_table
from ..text import printable, rows_left_out, wrapped

if TYPE_CHECKING:
    from .results import CaptureFit, CaptureFits

POOLED = "all trials"


def one_fit(fit: "CaptureFit") -> str:
    values = ", ".join(f"{name} = {figure(value)}" for name, value in fit.parameters.items())
    flags = " ".join(f"--set {key}={value}" for key, value in fit.overrides.items())
    lines = wrapped(fit.notes) if fit.separated else [values, *wrapped(fit.notes), flags]
    return f"{fit.model}: capture = {fit.formula}\n" + textwrap.indent("\n".join(lines), "  ")


def _name(result: "CaptureFits") -> str:
    return POOLED if result.group is None else printable(result.group)


def _ranking(result: "CaptureFits") -> str:
    rows = [
        [
            _name(group),
            fit.model,
            f"{group.n:,}",
            figure(fit.sse),
            "-" if math.isnan(fit.adjusted_r2) else f"{fit.adjusted_r2:.4f}",
        ]
        for group in (result, *result.groups)
        for fit in group
    ]
    return text_table(["trials", "curve", "n", "SSE", "adjusted R2"], rows, left=2)


def _section(result: "CaptureFits", notes: tuple[str, ...]) -> str:
    lines = wrapped([*notes, *([f"Not fitted: {result.problem}."] if result.problem else [])])
    return "\n".join([f"== {_name(result)} ==", *lines, *map(one_fit, result.fits)])


def fits(result: "CaptureFits") -> str:
    columns = ", ".join(f"{role.replace('_', ' ')} = {column}" for role, column in result.columns.items())
    heading = [f"Columns: {columns}.", f"n = {result.n:,}.", *rows_left_out(result.left_out), *result.notes]
    use = (
        "The --set flags put a curve into fulford-2006, as in: yearclass solve fulford-2006 --set ... "
        "They name the alewife unless the trials are of white_perch or yellow_perch; any of the three may stand there."
    )
    sections = [_section(result, ()), *(_section(group, group.notes) for group in result.groups)]
    return "\n\n".join(["\n".join(wrapped(heading)), _ranking(result), *sections, *wrapped([use])])
