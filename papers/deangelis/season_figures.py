"""The figures against the day of the year: 1, 5, 12 and 13."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...figures.style import COLOURS, MARKERS, NEUTRAL
from ...models import DeAngelis
from ...models.arrays import Floats
from ...models.deangelis.results import DeAngelisResult
from ..drawing import histogram, legend_above, legend_of_pairs, letter, overlay
from ..paper import Figure
from ..reconstruction import MARKED
from .runs import (
    BIAS,
    CRITICAL_TIMES,
    READINGS,
    TITLES,
    UNDER_A,
    UNDER_BOTH,
    A,
    line_through,
    season,
    with_printed_days,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_DAY = "Day of the year"
_PHASED = 300_000
"""The cohort whose phases Figure 13 names."""

Cohorts = Mapping[tuple[str, int], list[Any]]


def _daily(results: list[Any], name: str, **labels: object) -> pd.DataFrame:
    exact, run, *_ = results
    series = {"solution": exact, "simulation": run, "standard_error": run.standard_error}
    return pd.DataFrame({**labels, "day": exact.times} | {key: getattr(each, name) for key, each in series.items()})


def _swimming_up(result: DeAngelisResult) -> Floats:
    """Each day's new fish as a percentage of the eggs: the rise in the living and the dead together."""
    so_far = result.survivors + result.starved + result.size_dependent_deaths + result.size_independent_deaths
    return 100 * np.diff(so_far, prepend=0)[: len(result.model.swim_up.shares)] / result.model.eggs


def _swim_up_numbers(results: list[DeAngelisResult]) -> pd.DataFrame:
    exact, run = map(_swimming_up, results)
    days = results[0].times[: len(exact)]
    return pd.DataFrame({"day": days, "low": days - 0.5, "high": days + 0.5, "solution": exact, "simulation": run})


def _draw_swim_up(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax = canvas.subplots()
    histogram(ax, numbers)
    ax.set(xlabel=_DAY, ylabel="Swimming up (% of eggs)")
    legend_above(canvas, ax)


def _survivor_numbers(cohorts: Cohorts) -> pd.DataFrame:
    parts = []
    for (reading, eggs), results in cohorts.items():
        fitted = results[-1]
        steep, late_from = fitted.model.critical_time.early_days, fitted.model.critical_time.late_from
        early, late = line_through(fitted, steep), line_through(fitted, range(late_from, fitted.model.last_day + 1))
        days, crossing = fitted.times, fitted.model.mean_swim_up + fitted.critical_time
        rows = _daily(results, "survivors", reading=reading, eggs=eggs)
        rows["early_line"] = np.where((steep[0] <= days) & (days <= crossing + 2), early(days), np.nan)
        rows["late_line"] = np.where(days >= crossing - 8, late(days), np.nan)
        parts.append(rows.assign(critical_time=fitted.critical_time))
    return pd.concat(parts)


def _draw_survivors(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    numbers[["solution", "simulation", "standard_error", "early_line", "late_line"]] /= 1000
    axes = canvas.subplots(2, 2, sharex=True)
    panels = list(numbers.groupby(["eggs", "reading"]))
    for ax, (_, rows) in zip(axes.flat, panels, strict=True):
        overlay(ax, rows, "day", every=4)
        ax.plot(rows.day, rows.early_line, "--", color="black", lw=0.9, label="fitted lines", zorder=4)
        ax.plot(rows.day, rows.late_line, "--", color="black", lw=0.9, zorder=4)
        ours, published = rows.critical_time.iloc[0], CRITICAL_TIMES[rows.eggs.iloc[0]]
        words = f"critical time {ours:.1f} d\n(the paper has {published})"
        ax.text(0.97, 0.95, words, ha="right", va="top", transform=ax.transAxes)
        ax.set_ylim(bottom=0)
    letter(axes.flat, (f"{eggs:,} eggs, {reading}" for (eggs, reading), _ in panels))
    canvas.supxlabel(_DAY, fontsize=9.5)
    canvas.supylabel("Survivors (thousands)", fontsize=9.5)
    legend_above(canvas, axes[0, 0], columns=3)


def _zooplankton_numbers(cohorts: Cohorts) -> pd.DataFrame:
    return pd.concat(
        _daily(results, "zooplankton", reading=reading, eggs=eggs) for (reading, eggs), results in cohorts.items()
    )


def _draw_zooplankton(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(1, 2, sharey=True)
    for ax, (_, panel) in zip(axes, numbers.groupby("reading"), strict=True):
        styles = zip(panel.groupby("eggs"), COLOURS, MARKERS, ("-", "--"), strict=False)
        for (eggs, rows), colour, marker, dashes in styles:
            overlay(ax, rows, "day", colour=colour, marker=marker, dashes=dashes, label=f"{eggs:,} eggs", every=5)
        ax.set_xlabel(_DAY)
    axes[0].set(ylabel="Zooplankton (mg/m³, dry)", ylim=(0, None))
    letter(axes, TITLES.values())
    legend_above(canvas, axes[0])


def _phase_numbers(cohorts: Mapping[int, list[Any]]) -> pd.DataFrame:
    return pd.concat(_daily(results, "survivors", eggs=eggs) for eggs, results in cohorts.items())


def _draw_phases(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax = canvas.subplots()
    for (eggs, rows), colour, marker in zip(numbers.groupby("eggs"), COLOURS, MARKERS, strict=False):
        overlay(ax, rows, "day", colour=colour, marker=marker, label=f"{eggs:,}", every=6)
    ax.axvline(DeAngelis.census_day, color=NEUTRAL, ls=":", lw=1)
    ax.text(DeAngelis.census_day + 1, 0.98, "20 July", color=NEUTRAL, va="top", transform=ax.get_xaxis_transform())
    curve = numbers[numbers.eggs == _PHASED].set_index("day").solution
    pointer = {"arrowstyle": "-", "color": "black", "lw": 0.6}
    for phase, day, offset in (("I", 200, (50, 40)), ("II", 208, (35, 25)), ("III", 263, (15, 40))):
        ax.annotate(f"phase {phase}", (day, curve[day]), offset, textcoords="offset points", arrowprops=pointer)
    ax.set(xlabel=_DAY, ylabel="Survivors", yscale="log", ylim=(3e3, None))
    legend_of_pairs(canvas, ax)
    canvas.legends[0].set_title("Eggs")


_COHORTS = [(name, reading, eggs) for name, reading in READINGS.items() for eggs in CRITICAL_TIMES]

FIGURES = [
    Figure(
        place="Figure 1",
        caption="The fish that swim up on each day. Here this is an input, and the paper derives it from spawning.",
        chosen="A triangle over 15 days, centred on day 183. Our copy lacks the paper's figure and its egg rule.",
        needs=season(A, 300_000),
        numbers=_swim_up_numbers,
        draw=_draw_swim_up,
        size=(4.7, 3.2),
    ),
    Figure(
        place="Figure 5",
        caption="Survivors through the season, with lines through the solution on the paper's four steep days and "
        f"on the days after 220. Constants were fitted to the two critical times, under reading A. {MARKED}",
        chosen=f"The lines are fitted to numbers, and not to their logarithms. {UNDER_BOTH}",
        needs={
            (name, eggs): [*season(reading, eggs), with_printed_days(reading, eggs)] for name, reading, eggs in _COHORTS
        },
        numbers=_survivor_numbers,
        draw=_draw_survivors,
        size=(7.2, 5.4),
    ),
    Figure(
        place="Figure 12",
        caption=f"Zooplankton in the runs of Figure 5. Its floor is set by the calibrated refuge. The paper's slight "
        f"recovery after the crash is missing under reading A. {MARKED}",
        chosen=f"Biomass, as in the paper's text; its caption says numbers. {UNDER_BOTH}",
        needs={(name, eggs): season(reading, eggs) for name, reading, eggs in _COHORTS},
        numbers=_zooplankton_numbers,
        draw=_draw_zooplankton,
    ),
    Figure(
        place="Figure 13",
        caption="Six cohorts, computed where the paper has a sketch. The three largest crash, "
        "and their order on 20 July makes the peak of Figure 2. The phases are marked for "
        f"{_PHASED:,} eggs. Lines are the solution. {MARKED} {BIAS}",
        chosen="The scale is logarithmic. To escape starvation, the three smallest cohorts have fewer eggs than the "
        f"paper's least, 50,000. {UNDER_A}",
        needs={eggs: season(A, eggs) for eggs in (7_500, 15_000, 30_000, _PHASED, 900_000, 2_000_000)},
        numbers=_phase_numbers,
        draw=_draw_phases,
        size=(7.2, 4),
    ),
]
