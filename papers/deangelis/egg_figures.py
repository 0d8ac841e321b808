"""The figures against the number of eggs: 2, 4, 7 and 9 to 11."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...figures.style import COLOURS, MARKERS, NEUTRAL
from ..drawing import legend_above, letter, overlay
from ..jobs import Job
from ..paper import Figure
from .runs import (
    FASTER_PREY,
    JULY,
    NOVEMBER,
    ONE_DAY,
    READINGS,
    RISKIER,
    SAFER,
    A,
    Change,
    simulated_curve,
    solved_between,
    solved_curve,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_DATES = {"20 July": JULY, "1 November": NOVEMBER}
_SHOWN = "Markers are means of simulated runs, with bars of 1.96 standard errors."
_COUNTS = "The early line goes through the steepest four in a row of days 183, 188, 191, 196, 201, 205, 210, 215, 220."
_SURVIVORS, _JULY_SURVIVORS = "Survivors (thousands)", "Survivors on 20 July (thousands)"

Curves = list[pd.DataFrame]


def _solution(reading: str, *changes: Change) -> list[Job]:
    return [Job(solved_curve, reading, *changes), Job(solved_between, reading, *changes)]


def _curves(reading: str, *changes: Change) -> list[Job]:
    return [*_solution(reading, *changes), Job(simulated_curve, reading, *changes)]


def _rows(curves: Curves, outcome: str, **labels: str) -> pd.DataFrame:
    *exact, runs = curves
    columns = {
        "solution": pd.concat(exact)[outcome],
        "simulation": runs[outcome],
        "standard_error": runs[f"standard_error.{outcome}"],
    }
    rows = pd.DataFrame(columns).sort_index().reset_index()
    return rows.assign(**labels)[[*labels, *rows.columns]]


def _by_reading(outcomes: Mapping[str, str], readings: Mapping[str, Curves]) -> pd.DataFrame:
    return pd.concat(
        _rows(curves, outcome, panel=reading, series=series)
        for reading, curves in readings.items()
        for series, outcome in outcomes.items()
    )


def _against_baseline(outcomes: Mapping[str, str], answers: list[Any]) -> pd.DataFrame:
    """A panel for each outcome, whose scenario is the panel's own."""
    scenarios, baseline = answers
    parts = [_rows(scenarios[panel], outcome, panel=panel) for panel, outcome in outcomes.items()]
    return pd.concat(
        rows.assign(baseline=rows.eggs.map(pd.concat(baseline)[outcome]))
        for rows, outcome in zip(parts, outcomes.values(), strict=True)
    )


def _panels(canvas: "Canvas", numbers: pd.DataFrame, label: str, *, sharey: bool) -> list[tuple["Axes", pd.DataFrame]]:
    """The panels, each with its rows in the units of the axes."""
    scaled = numbers.assign(eggs=numbers.eggs / 1e6)
    if "thousands" in label:
        scaled[numbers.columns.intersection(["solution", "simulation", "standard_error", "baseline"])] /= 1000
    titles, parts = zip(*scaled.groupby("panel", sort=False), strict=True)
    axes = canvas.subplots(1, len(parts), squeeze=False, sharex=True, sharey=sharey)[0]
    for ax in axes:
        ax.set_xlabel("Eggs (millions)")
        ax.update_datalim([(0, 0)])
    axes[0].set_ylabel(label)
    if len(axes) > 1:
        letter(axes, (title[0].upper() + title[1:] for title in titles))
    return list(zip(axes, parts, strict=True))


def _draw_readings(label: str, canvas: "Canvas", numbers: pd.DataFrame) -> None:
    for ax, panel in _panels(canvas, numbers, label, sharey=True):
        series = panel.groupby("series", sort=False)
        if len(series) == 1:
            overlay(ax, panel, "eggs")
            continue
        for (name, rows), colour, marker, dashes in zip(series, COLOURS, MARKERS, ("-", "--"), strict=False):
            overlay(ax, rows, "eggs", colour=colour, marker=marker, dashes=dashes, label=str(name))
    legend_above(canvas, ax)


def _draw_against_baseline(label: str, canvas: "Canvas", numbers: pd.DataFrame) -> None:
    for ax, rows in _panels(canvas, numbers, label, sharey=label == _JULY_SURVIVORS):
        ax.plot(rows.eggs, rows.baseline, "--", color=NEUTRAL, lw=1.1, label="solution of Figure 2a", zorder=4)
        overlay(ax, rows, "eggs")
    legend_above(canvas, ax, columns=3)


_BOTH = {name: _curves(reading) for name, reading in READINGS.items()}
_MORTALITIES = {"a quarter of the mortality": _curves(A, SAFER), "twice the mortality": _curves(A, RISKIER)}

FIGURES = [
    Figure(
        place="Figure 2",
        caption=f"Survivors on two dates, when swim-up lasts two weeks. Constants were fitted to the shapes in (a). "
        f"{_SHOWN}",
        chosen="Size-dependent mortality falls with length at 0.4 per mm in reading A, and at 0.04 in reading B.",
        needs=_BOTH,
        numbers=partial(_by_reading, _DATES),
        draw=partial(_draw_readings, _SURVIVORS),
    ),
    Figure(
        place="Figure 4",
        caption="Survivors when all swim up on 3 July. Unlike the paper's, our fish starve almost together, so the "
        "curves are erratic. Luck in feeding saves some simulated cohorts that die out in the solution, which leaves "
        f"that luck out. {_SHOWN}",
        chosen="Reading A.",
        needs=[dict.fromkeys(_DATES, _curves(A, *ONE_DAY)), _solution(A)],
        numbers=partial(_against_baseline, _DATES),
        draw=partial(_draw_against_baseline, _SURVIVORS),
    ),
    Figure(
        place="Figure 7",
        caption=f"The days from day 183 until the two lines of Figure 5 cross. {_SHOWN}",
        chosen=f"{_COUNTS} A cohort has no critical time unless that line falls over twice as fast as the late one.",
        needs=_BOTH,
        numbers=partial(_by_reading, {"critical time": "critical_time"}),
        draw=partial(_draw_readings, "Critical time (d)"),
    ),
    Figure(
        place="Figure 9",
        caption=f"Daily mortality: the slope of each line of Figure 5, over the mean survivors on its days. {_SHOWN}",
        chosen=f"{_COUNTS} The early rate jumps wherever those four change.",
        needs=_BOTH,
        numbers=partial(_by_reading, {"early": "early_mortality", "late": "late_mortality"}),
        draw=partial(_draw_readings, "Mortality Z (per day)"),
    ),
    Figure(
        place="Figure 10",
        caption=f"Survivors when prey regenerate twice as fast. {_SHOWN}",
        chosen="Reading A.",
        needs=[{"twice the regeneration": _curves(A, FASTER_PREY)}, _solution(A)],
        numbers=partial(_against_baseline, {"twice the regeneration": JULY}),
        draw=partial(_draw_against_baseline, _JULY_SURVIVORS),
        size=(4.7, 3.4),
    ),
    Figure(
        place="Figure 11",
        caption=f"Survivors with other levels of size-dependent mortality. The paper's effects do not appear. {_SHOWN}",
        chosen="Reading A.",
        needs=[_MORTALITIES, _solution(A)],
        numbers=partial(_against_baseline, dict.fromkeys(_MORTALITIES, JULY)),
        draw=partial(_draw_against_baseline, _JULY_SURVIVORS),
    ),
]
