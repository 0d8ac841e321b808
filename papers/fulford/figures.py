"""Figures 7 to 11: for each, its numbers and then its drawing."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...figures.style import COLOURS, MARKERS, NEUTRAL
from ...models import Fulford
from ...models.fulford.model import CONTROL, SPECIES
from ...models.fulford.results import FulfordResult
from ..drawing import histogram, legend_above, letter, overlay
from ..jobs import Job
from ..paper import Figure
from ..reconstruction import MARKED
from .runs import (
    ALEWIFE,
    FAST,
    GROWTHS,
    PEAK_GAPS,
    PULSE_DAYS,
    PULSES,
    SLOW,
    WORST_PULSES,
    both,
    solved,
    spoken,
    window,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_SHOWN = f"Lines are exact. {MARKED}"
_BELL = "Hatching follows a bell curve with its peak on day 12.5 and an SD of 4 days."
_DASHES = dict(zip(map(spoken, SPECIES), ("-", "-", "--"), strict=True))


def _surface_numbers(result: FulfordResult) -> pd.DataFrame:
    parts = []
    for name, surface in result.vulnerability.items():
        larvae, predators = np.meshgrid(surface["lengths"], surface["predator_lengths"])
        grids = {"predator_length": predators, "larval_length": larvae, "daily_risk": surface["daily_risk"]}
        parts.append(pd.DataFrame({"predator": spoken(name)} | {key: grid.ravel() for key, grid in grids.items()}))
    return pd.concat(parts)


def _draw_surfaces(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(1, 3, sharey=True)
    levels = np.arange(0, numbers.daily_risk.max() + 0.025, 0.025)
    for ax, (_, rows) in zip(axes, numbers.groupby("predator", sort=False), strict=True):
        grid = rows.pivot_table(index="predator_length", columns="larval_length", values="daily_risk")
        bands = ax.contourf(grid.columns, grid.index, grid, levels, cmap="YlGnBu")
        ax.set_xlabel("Larval length (mm)")
    axes[0].set_ylabel("Predator length (mm)")
    letter(axes, (name.capitalize() for name in numbers.predator.unique()))
    canvas.colorbar(bands, ax=axes, label="Daily chance of being eaten", ticks=levels[::2])


def _gap_numbers(scenarios: Mapping[tuple[str, str], list[Any]]) -> pd.DataFrame:
    parts = []
    for (panel, predator), (exact, run) in scenarios.items():
        gaps = {"solution": exact, "simulation": run, "standard_error": run.standard_error}
        labels = {"panel": panel, "predator": spoken(predator), "day": exact.times}
        rows = pd.DataFrame(labels | {key: each.length_gap for key, each in gaps.items()}).iloc[1:]
        parts.append(rows.assign(published_peak=np.nan if predator == CONTROL else PEAK_GAPS[exact.model.growth.mean]))
    return pd.concat(parts)


def _draw_gaps(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(1, 3)
    axes[0].sharey(axes[1])
    for ax, (_, panel) in zip(axes, numbers.groupby("panel", sort=False), strict=True):
        ax.axhline(0, color=NEUTRAL, ls=":", lw=1)
        for index, (name, rows) in enumerate(panel.groupby("predator", sort=False)):
            # The species take turns at the days, so that their markers do not hide one another.
            turns = rows.assign(simulation=rows.simulation.where((rows.day + index) % len(SPECIES) == 0))
            colour, dashes = ("black", "-") if name == CONTROL else (COLOURS[index], _DASHES[str(name)])
            overlay(ax, turns, "day", colour=colour, marker=MARKERS[index], dashes=dashes, label=str(name))
        for peak in panel.published_peak.dropna().unique():
            ax.axhline(peak, color=NEUTRAL, ls="--", lw=1)
            ax.annotate("the paper's peak", (1, peak), (0, -11), textcoords="offset points", color=NEUTRAL, size=8.5)
        ax.set_xlabel("Day")
    axes[0].set_ylabel("Length gap, living less eaten (mm)")
    letter(axes, numbers.panel.unique())
    legend_above(canvas, axes[-1], columns=3)


def _hatching_rows(results: list[FulfordResult], day: int, **labels: object) -> pd.DataFrame:
    exact, run = (100 * each.survivors_by_hatch_day[day] / each.survivors[day] for each in results)
    model = results[0].model
    days = np.arange(1, len(exact) + 1)
    bins = {"day": day, "hatching_day": days, "low": days - 0.5, "high": days + 0.5}
    shares = {"hatched": 100 * model.hatched / model.larvae, "solution": exact, "simulation": run}
    return pd.DataFrame({**labels, **bins, **shares})


def _growth_numbers(scenarios: Mapping[str, list[FulfordResult]]) -> pd.DataFrame:
    return pd.concat(
        _hatching_rows(results, day, panel=f"{name}, day {day}")
        for day in (25, Fulford.days)
        for name, results in scenarios.items()
    )


def _pulse_hatching_numbers(pulses: Mapping[int, list[FulfordResult]]) -> pd.DataFrame:
    return pd.concat(
        _hatching_rows(results, Fulford.days, panel=f"Pulse on days {window(first)}")
        for first, results in pulses.items()
    )


def _draw_hatching(columns: int, canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(2, columns, sharex=True, sharey=True)
    for ax, (_, rows) in zip(axes.flat, numbers.groupby("panel", sort=False), strict=True):
        histogram(ax, rows)
        ax.plot(rows.hatching_day, rows.hatched, "--", color="black", lw=1, label="all that hatched", zorder=4)
    letter(axes.flat, numbers.panel.unique())
    canvas.supxlabel("Day of hatching", fontsize=9.5)
    canvas.supylabel("Share of the living (%)", fontsize=9.5)
    legend_above(canvas, axes[0, 0], columns=3)


def _pulse_numbers(pulses: Mapping[int, list[Any]]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "first_day": first,
            "last_day": first + PULSE_DAYS - 1,
            "solution": exact.survival[-1],
            "simulation": run.survival[-1],
            "standard_error": run.standard_error.survival[-1],
        }
        for first, (exact, run) in pulses.items()
    )


def _draw_pulses(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax, hatching = canvas.subplots(), Fulford.hatching
    middles = (numbers.first_day + numbers.last_day) / 2
    overlay(ax, numbers.assign(middle=middles), "middle")
    first, last = WORST_PULSES[0] - 0.5, WORST_PULSES[-1] + PULSE_DAYS - 0.5
    ax.axvspan(first, last, 0.06 / 1.05, color=NEUTRAL, alpha=0.08, lw=0)
    ax.text((first + last) / 2, 1, "the paper's low", color=NEUTRAL, size=8.5, ha="center", va="center")
    ax.fill_between([0.5, hatching.days + 0.5], 0, 0.06, color="#DDDDDD", lw=0)
    ax.text(1.2, 0.028, "hatching", va="center")
    arrow = {"arrowstyle": "-|>", "color": "black"}
    ax.annotate("peak", (hatching.peak, 0.06), (hatching.peak, 0.2), ha="center", arrowprops=arrow)
    ax.set_xticks(middles, [window(first) for first in numbers.first_day])
    ax.set(xlabel="Days of the pulse", ylabel="Survival to day 45", ylim=(0, 1.05), xlim=(0, Fulford.days + 1))
    legend_above(canvas, ax)


FIGURES = [
    Figure(
        place="Figure 7",
        caption="Vulnerability by the lengths of predator and larva, computed without chance as in the paper. Its "
        "scale is calibrated. The two perch are the same here, because our copy lacks their capture curves.",
        chosen="Vulnerability is the daily chance of being eaten if all 45 predators have that length.",
        needs=Job(solved, ALEWIFE, FAST),
        numbers=_surface_numbers,
        draw=_draw_surfaces,
        size=(7.2, 2.8),
    ),
    Figure(
        place="Figure 8",
        caption="The gap in mean length between the living and the eaten. Panel (c) has a scale of its own. The two "
        f"perch are the same here, because our copy lacks their capture curves. {_SHOWN}",
        chosen="The eaten are those of that day. The control grows at 4%. Each series has a marker every third day.",
        needs={("Control", CONTROL): both(CONTROL, FAST)}
        | {(f"{rate:.0%} growth", name): both(name, rate) for rate in GROWTHS for name in SPECIES},
        numbers=_gap_numbers,
        draw=_draw_gaps,
        size=(7.2, 3.5),
    ),
    Figure(
        place="Figure 9",
        caption="Hatching days of the living on two days: in the size-independent control, and among alewife at two "
        "rates of growth. Each column is one panel of the paper's figure.",
        chosen=_BELL,
        needs={"Control": both(CONTROL, FAST), "2% growth": both(ALEWIFE, SLOW), "4% growth": both(ALEWIFE, FAST)},
        numbers=_growth_numbers,
        draw=partial(_draw_hatching, 3),
        size=(7.2, 4.6),
    ),
    Figure(
        place="Figure 10",
        caption=f"Survival when alewife feed for five days only, at 4% growth. {_SHOWN}",
        chosen="No larva dies outside the pulse. The paper's first pulse, days 0-5, is taken as days 1-5.",
        needs={first: both(ALEWIFE, FAST, first) for first in PULSES},
        numbers=_pulse_numbers,
        draw=_draw_pulses,
        size=(5.6, 3.4),
    ),
    Figure(
        place="Figure 11",
        caption="Hatching days of the living on day 45, after a pulse of alewife, at 4% growth.",
        chosen=_BELL,
        needs={first: both(ALEWIFE, FAST, first) for first in PULSES[1:5]},
        numbers=_pulse_hatching_numbers,
        draw=partial(_draw_hatching, 2),
        size=(6, 4.6),
    ),
]
