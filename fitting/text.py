"""Fits in words and tables."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..models.tables import figure, text_table

if TYPE_CHECKING:
    from .results import Fit, Fits, GroupedFits
    from .tables import LeftOut

_WIDTH = 110
_MOST_ROWS_NAMED = 20
_METHODS = {
    "lognormal": "Least squares on log R; a curve is the median of the recruits.",
    "normal": "Least squares on R; a curve is the mean of the recruits.",
    "robust": "Student's t errors (4 degrees of freedom) in log R; a curve is the median of the recruits.",
}


def printable(name: object) -> str:
    return "".join(sign if sign.isprintable() else " " for sign in str(name))


def wrapped(sentences: Iterable[str]) -> list[str]:
    return [
        textwrap.fill(printable(line), _WIDTH, subsequent_indent="  ", break_on_hyphens=False) for line in sentences
    ]


def estimate_text(value: float) -> str:
    return "undetermined" if math.isnan(value) else "infinite" if math.isinf(value) else figure(value)


def interval_text(ends: tuple[float, float] | None) -> str:
    if ends is None:
        return "-"
    digits = next((digits for digits in range(4, 16) if figure(ends[0], digits - 1) != figure(ends[1], digits - 1)), 16)
    return " to ".join("open" if math.isinf(end) else figure(end, digits) for end in ends)


def one_fit(fit: "Fit") -> str:
    kinds = {"95% profile": fit.intervals, "95% bootstrap": fit.bootstrap_intervals}
    kinds = {title: intervals for title, intervals in kinds.items() if intervals}
    rows = [
        [
            printable(name) + " (fixed)" * (name in fit.fixed),
            estimate_text(value),
            *(interval_text(each.get(name)) for each in kinds.values()),
        ]
        for name, value in {**fit.parameters, **fit.derived, **fit.reference_points}.items()
    ]
    lines = [text_table(["", "estimate", *kinds], rows, left=1)]
    if not math.isnan(fit.sigma):
        mean = f"; the mean is {fit.mean_factor:.4g} times the curve" if fit.mean_factor > 1 else ""
        lines.append(f"sigma = {fit.sigma:.4g}{mean}")
    body = textwrap.indent("\n".join([*lines, *wrapped(fit.notes)]), "  ")
    return f"{printable(fit.model)}: R = {printable(fit.formula)}\n{body}"


def _ranking(result: "Fits") -> str:
    forecasts = bool(result.settings["forecast"])
    rows = [
        [
            printable(fit.model),
            fit.boundary or "-",
            figure(fit.rss),
            "-" if math.isnan(fit.aicc) else f"{fit.aicc:.2f}",
            "-" if math.isnan(fit.weight) else f"{fit.weight:.3f}",
            *([] if fit.forecast_error is None else [figure(fit.forecast_error, 4)]),
        ]
        for fit in result.fits
    ]
    return text_table(["curve", "boundary", "rss", "AICc", "weight", *["forecast error"] * forecasts], rows, left=2)


def _heading(result: "Fits | GroupedFits") -> list[str]:
    settings = result.settings
    facts = [f"{role} = {column}" for role, column in result.columns.items()]
    facts += [f"lag = {settings['lag']}"] if settings["lag"] else []
    lines = [f"Columns: {', '.join(facts)}."] if facts else []
    lines.append(_METHODS[settings["errors"]] + " Errors are AR(1) in time." * settings["ar1"])
    if settings["spawners_per_recruit"]:
        lines.append(
            f"Reference points are for {settings['spawners_per_recruit']:g} of stock from each uncaught recruit."
        )
    if settings["bootstrap"]:
        lines.append(f"Bootstrap: {settings['bootstrap']:,} refits, seed {settings['seed']}.")
    return wrapped(lines)


def rows_left_out(left_out: "Iterable[LeftOut]") -> list[str]:
    by_reason = defaultdict(list)
    for row in left_out:
        by_reason[row.reason].append(row.row)
    lines = []
    for reason, rows in by_reason.items():
        more = f" and {len(rows) - _MOST_ROWS_NAMED:,} more (--json lists all)" * (len(rows) > _MOST_ROWS_NAMED)
        lines.append(
            f"Left out row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_MOST_ROWS_NAMED]))}{more}: {reason}."
        )
    return lines


def _rows(result: "Fits") -> list[str]:
    problem = [f"Not fitted: {result.problem}."] if result.problem else []
    return wrapped([f"n = {result.n:,}.", *rows_left_out(result.left_out), *result.notes, *problem])


def _body(result: "Fits", heading: list[str]) -> str:
    parts = [_ranking(result), *map(one_fit, result.fits)] if result.fits else []
    return "\n\n".join(["\n".join([*heading, *_rows(result)]), *parts])


def fits(result: "Fits") -> str:
    return _body(result, _heading(result))


def grouped_fits(result: "GroupedFits") -> str:
    groups = [_body(group, [f"== {printable(group.group)} =="]) for group in result.groups]
    return "\n\n".join(["\n".join([*_heading(result), *wrapped(result.notes)]), *groups])
