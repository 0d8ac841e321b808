"""The figures against the number of eggs: 2, 4, 7 and 9 to 11."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...figures.style import COLOURS, MARKERS, NEUTRAL
from ..drawing import legend_above, letter, overlay
from ..jobs import Job
from ..paper import Figure
from ..reconstruction import MARKED
from .runs import (
    BIAS,
    CRITICAL_TIMES,
    FASTER_PREY,
    JULY,
    NOVEMBER,
    ONE_DAY,
    READINGS,
    RISKIER,
    SAFER,
    TITLES,
    UNDER_A,
    UNDER_BOTH,
    A,
    Change,
    simulated_between,
    simulated_curve,
    solved_between,
    solved_curve,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_DATES = {"20 July": JULY, "1 November": NOVEMBER}
_COUNTS = "The early line goes through the steepest four in a row of days 183, 188, 191, 196, 201, 205, 210, 215, 220."
_SURVIVORS, _JULY_SURVIVORS = "Survivors (thousands)", "Survivors on 20 July (thousands)"

Curves = list[list[pd.DataFrame]]
"""The parts of the solved curve, and those of the simulated one."""


def _solution(reading: str, *changes: Change) -> list[Job]:
    return [Job(solved_curve, reading, *changes), Job(solved_between, reading, *changes)]


def _curves(reading: str, *changes: Change) -> list[list[Job]]:
    return [_solution(reading, *changes), [Job(simulated_curve, reading, *changes)]]


def _rows(curves: Curves, outcome: str, **labels: str) -> pd.DataFrame:
    exact, runs = (pd.concat(parts) for parts in curves)
    columns = {
        "solution": exact[outcome],
        "simulation": runs[outcome],
        "standard_error": runs[f"standard_error.{outcome}"],
    }
    rows = pd.DataFrame(columns).sort_index().reset_index()
    return rows.assign(**labels)[[*labels, *rows.columns]]


def _mortality_numbers(readings: Mapping[str, Curves]) -> pd.DataFrame:
    return pd.concat(
        _rows(curves, f"{phase}_mortality", panel=TITLES[reading], series=phase)
        for reading, curves in readings.items()
        for phase in ("early", "late")
    )


def _by_date(readings: Mapping[str, Curves]) -> pd.DataFrame:
    return pd.concat(
        _rows(curves, outcome, panel=f"{date}, {reading}")
        for date, outcome in _DATES.items()
        for reading, curves in readings.items()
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
    columns = min(2, len(parts))
    axes = canvas.subplots(len(parts) // columns, columns, squeeze=False, sharex=True, sharey=sharey)
    for ax in axes.flat:
        ax.set_xticks([0, 0.5, 1, 1.5, 2])
        ax.update_datalim([(0, 0)])
    for ax in axes[-1]:
        ax.set_xlabel("Eggs (millions)")
    for ax in axes[:, 0]:
        ax.set_ylabel(label)
    if len(parts) > 1:
        letter(axes.flat, titles)
    return list(zip(axes.flat, parts, strict=True))


def _draw_dates(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    for ax, rows in _panels(canvas, numbers, _SURVIVORS, sharey=False):
        overlay(ax, rows, "eggs")
    legend_above(canvas, ax)


def _draw_mortality(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    for ax, panel in _panels(canvas, numbers, "Mortality Z (per day)", sharey=True):
        series = panel.groupby("series", sort=False)
        for (name, rows), colour, marker, dashes in zip(series, COLOURS, MARKERS, ("-", "--"), strict=False):
            overlay(ax, rows, "eggs", colour=colour, marker=marker, dashes=dashes, label=str(name))
    legend_above(canvas, ax)


def _critical_time_numbers(readings: Mapping[str, Curves]) -> pd.DataFrame:
    rows = pd.concat(_rows(curves, "critical_time", panel=TITLES[name]) for name, curves in readings.items())
    return rows.assign(published=rows.eggs.map(CRITICAL_TIMES))


def _draw_critical_times(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    for ax, rows in _panels(canvas, numbers, "Critical time (d)", sharey=True):
        overlay(ax, rows, "eggs")
        ax.plot(rows.eggs, rows.published, "x", color="black", label="published", zorder=4)
    legend_above(canvas, ax, columns=3)


def _draw_against_baseline(label: str, canvas: "Canvas", numbers: pd.DataFrame) -> None:
    for ax, rows in _panels(canvas, numbers, label, sharey=label == _JULY_SURVIVORS):
        ax.plot(rows.eggs, rows.baseline, "--", color=NEUTRAL, lw=1.1, label="baseline (Figure 2)", zorder=4)
        overlay(ax, rows, "eggs")
    legend_above(canvas, ax, columns=3)


_EACH_READING = {name: _curves(reading) for name, reading in READINGS.items()}
_AT_ONCE = [_solution(A, *ONE_DAY), [Job(simulated_curve, A, *ONE_DAY), Job(simulated_between, A, *ONE_DAY)]]
_MORTALITIES = {"Size-dependent mortality × ¼": _curves(A, SAFER), "Size-dependent mortality × 2": _curves(A, RISKIER)}

FIGURES = [
    Figure(
        place="Figure 2",
        caption="Survivors on two dates, when swim-up lasts two weeks. Each panel has its own scale. Constants were "
        f"fitted to the shapes in (a) and (c). {MARKED} {BIAS}",
        chosen=UNDER_BOTH,
        needs=_EACH_READING,
        numbers=_by_date,
        draw=_draw_dates,
        size=(7.2, 5.2),
    ),
    Figure(
        place="Figure 4",
        caption="Survivors when all swim up on 3 July. Unlike the paper's, our fish starve almost together, so the "
        "curves are erratic. Whether a cohort lasts until November then turns on luck in feeding, which the solution "
        f"leaves out, so in (b) the simulation departs from it both ways. {MARKED}",
        chosen=UNDER_A,
        needs=[dict.fromkeys(_DATES, _AT_ONCE), _solution(A)],
        numbers=partial(_against_baseline, _DATES),
        draw=partial(_draw_against_baseline, _SURVIVORS),
    ),
    Figure(
        place="Figure 7",
        caption="The days from day 183 until the two lines of Figure 5 cross. Constants were fitted to the two "
        f"published values, under reading A. {MARKED}",
        chosen=f"{_COUNTS} A cohort has no critical time unless that line falls over twice as fast as the late one. "
        f"{UNDER_BOTH}",
        needs=_EACH_READING,
        numbers=_critical_time_numbers,
        draw=_draw_critical_times,
    ),
    Figure(
        place="Figure 9",
        caption=f"Daily mortality: the slope of each line of Figure 5, over the mean survivors on its days. {MARKED}",
        chosen=f"{_COUNTS} The early rate jumps wherever those four change. {UNDER_BOTH}",
        needs=_EACH_READING,
        numbers=_mortality_numbers,
        draw=_draw_mortality,
    ),
    Figure(
        place="Figure 10",
        caption=f"Survivors when prey regenerate twice as fast. {MARKED}",
        chosen=UNDER_A,
        needs=[{"twice the regeneration": _curves(A, FASTER_PREY)}, _solution(A)],
        numbers=partial(_against_baseline, {"twice the regeneration": JULY}),
        draw=partial(_draw_against_baseline, _JULY_SURVIVORS),
        size=(4.7, 3.4),
    ),
    Figure(
        place="Figure 11",
        caption="Survivors with other levels of size-dependent mortality. The paper's effects do not appear, so the "
        f"solution and the baseline coincide. {MARKED}",
        chosen=UNDER_A,
        needs=[_MORTALITIES, _solution(A)],
        numbers=partial(_against_baseline, dict.fromkeys(_MORTALITIES, JULY)),
        draw=partial(_draw_against_baseline, _JULY_SURVIVORS),
    ),
]
