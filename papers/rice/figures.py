"""Figures 1 to 6: for each, its numbers and then its drawing."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...figures.style import COLOURS, MARKERS, NEUTRAL
from ...models.arrays import Floats
from ..drawing import histogram, legend_above, legend_of_pairs, letter, overlay
from ..jobs import Job
from ..paper import Figure
from .runs import (
    CELLS,
    DAYS,
    MEANS,
    NO_PREDATION,
    RANDOM_WALK,
    SDS,
    Fate,
    binomial_error,
    both,
    from_top_quartile,
    share_above,
    simulated,
    solved_daily,
    upper_quartile,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

# The results' bins are powers of two, so these hold them whole.
_RATE_EDGES, _SIZE_EDGES = np.arange(34) / 32, np.arange(12.0, 75, 2)
_GREY: dict[str, Any] = {"colour": "black", "fill": "#CCCCCC", "dashes": "--"}
_FEWEST = 20
_SHOWN = "Lines are the exact solution, and markers are simulated, with 95% intervals."
_BINNED = "Lines are the exact solution, and shaded bars are simulated."


def _binned(fates: list[Fate], which: str, edges: Floats, **labels: object) -> pd.DataFrame:
    columns = {}
    for name, fate in zip(("solution", "simulation"), fates, strict=True):
        fine = getattr(fate, which)
        if not np.isin(edges[(edges > fine.edges[0]) & (edges < fine.edges[-1])], fine.edges).all():
            raise ValueError(f"the {name}'s bins straddle those of the figure")
        columns[name] = 100 * np.histogram((fine.edges[1:] + fine.edges[:-1]) / 2, edges, weights=fine.shares)[0]
    return pd.DataFrame({**labels, "low": edges[:-1], "high": edges[1:], **columns, "percent_alive": fates[0].percent})


def _cell_numbers(which: str, edges: Floats, cells: Mapping[tuple[float, float, str], list[Fate]]) -> pd.DataFrame:
    return pd.concat(
        _binned(fates, which, edges, mean_growth=mean, growth_sd=sd, fish=fish)
        for (mean, sd, fish), fates in cells.items()
    )


def _draw_cells(label: str, canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(3, 3, sharex=True, sharey="row")
    for ax, (mean, sd) in zip(axes.flat, CELLS, strict=True):
        cell = numbers[(numbers.mean_growth == mean) & (numbers.growth_sd == sd)]
        (untouched, before), (preyed_on, after) = cell.groupby("fish", sort=False)
        histogram(ax, before, label=str(untouched), **_GREY)
        histogram(ax, after, label=str(preyed_on))
        side, place = ("left", 0.03) if mean == MEANS[-1] else ("right", 0.97)
        ax.text(place, 0.97, f"{after.percent_alive.iloc[0]:.2f}% alive", ha=side, va="top", transform=ax.transAxes)
        ax.margins(y=0.25)
        ax.set_title(f"mean {mean}, SD {sd} mm/d", fontsize=9)
    canvas.supxlabel(label, fontsize=9.5)
    canvas.supylabel("Fish in each bin (% of the living)", fontsize=9.5)
    legend_above(canvas, axes[0, 0])


def _cells(untouched: str, preyed_on: str) -> dict[tuple[float, float, str], list[Job]]:
    fish = {untouched: [NO_PREDATION], preyed_on: []}
    return {(*cell, name): both(*cell, *changes) for cell in CELLS for name, changes in fish.items()}


def _quartile_numbers(cohorts: Mapping[tuple[float, float], tuple[float, Fate]]) -> pd.DataFrame:
    rows = []
    for (mean, sd), (exact, run) in cohorts.items():
        assert run.rates is not None
        share = share_above(run.rates, upper_quartile(mean, sd))
        rows.append((sd, mean, 100 * exact, 100 * share, 100 * binomial_error(share, run.larvae * run.survival[-1])))
    return pd.DataFrame(rows, columns=["growth_sd", "mean_growth", "solution", "simulation", "standard_error"])


def _draw_quartile(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax = canvas.subplots()
    for (sd, rows), colour, marker in zip(numbers.groupby("growth_sd"), COLOURS, MARKERS, strict=False):
        overlay(ax, rows, "mean_growth", colour=colour, marker=marker, label=f"SD {sd} mm/d")
    ax.axhline(25, color=NEUTRAL, ls=":", lw=1)
    ax.text(0.2, 23.5, "if survival were random", color=NEUTRAL, va="top")
    ax.set(xlabel="Initial mean growth rate (mm/d)", ylabel="Survivors from the fastest quarter (%)", ylim=(0, 90))
    legend_above(canvas, ax)


def _selection_numbers(fates: list[Fate]) -> pd.DataFrame:
    exact, run = fates
    days = np.arange(DAYS + 1)
    shared = {"day": days, "percent_dead": 100 * (1 - exact.survival)}
    rate_error = run.size_sd / np.where(days, days, np.nan) / np.sqrt(run.larvae * run.survival)
    series = {
        "percent alive": (100 * exact.survival, 100 * run.survival, 100 * binomial_error(run.survival, run.larvae)),
        "mean growth": (exact.rate, run.rate, rate_error),
    }
    return pd.concat(_series(columns, quantity=name, **shared) for name, columns in series.items())


def _series(columns: tuple[Floats, Floats, Floats], **labels: object) -> pd.DataFrame:
    return pd.DataFrame({**labels, **dict(zip(("solution", "simulation", "standard_error"), columns, strict=True))})


def _draw_selection(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    left, right = canvas.subplots(1, 2)
    rates = numbers[numbers.quantity == "mean growth"]
    overlay(left, numbers[numbers.quantity == "percent alive"], "day", every=2)
    overlay(right, rates, "percent_dead", every=2)
    right.axhline(rates.solution.iloc[0], color=NEUTRAL, ls=":", lw=1)
    right.text(100, rates.solution.iloc[0] - 0.006, "if survival were random", color=NEUTRAL, ha="right", va="top")
    left.set(xlabel="Day", ylabel="Alive (% of cohort)")
    right.set(xlabel="Cumulative mortality (%)", ylabel="Mean growth rate (mm/d)", ylim=(0.18, None))
    letter((left, right), ("Survival", "Selection among the living"))
    legend_above(canvas, left)


def _risk_numbers(rates: Mapping[float, list[Fate]]) -> pd.DataFrame:
    parts, days = [], np.arange(DAYS + 1)
    for rate, (exact, run) in rates.items():
        alive = np.where(run.survival * run.larvae >= _FEWEST, run.survival * run.larvae, np.nan)
        eaten, lasting = 1 - alive[1:] / alive[:-1], alive[-1] / alive
        risk = (1 - exact.survival[1:] / exact.survival[:-1], eaten, binomial_error(eaten, alive[:-1]))
        chance = (exact.survival[-1] / exact.survival, lasting, binomial_error(lasting, alive))
        parts.append(_series(risk, quantity="eaten that day", growth=rate, day=days[1:]))
        parts.append(_series(chance, quantity="reaching day 60", growth=rate, day=days))
    return pd.concat(parts)


def _draw_risk(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(1, 2)
    for ax, (quantity, panel) in zip(axes, numbers.groupby("quantity"), strict=True):
        for (rate, rows), colour, marker in zip(panel.groupby("growth"), COLOURS, MARKERS, strict=False):
            overlay(ax, rows, "day", colour=colour, marker=marker, label=f"{rate} mm/d", every=5)
        ax.set(xlabel="Day", ylabel=f"Chance of {'being ' * (ax is axes[0])}{quantity}")
    letter(axes, ("Daily risk", "Prospect of the living"))
    legend_of_pairs(canvas, axes[0])


def _walk_numbers(cohorts: Mapping[tuple[str, str], list[Fate]]) -> pd.DataFrame:
    return pd.concat(
        _binned(fates, "sizes", _SIZE_EDGES[:-5], predation=predation, growth=growth)
        for (predation, growth), fates in cohorts.items()
    )


def _draw_walk(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(1, 2, sharey=True)
    for ax, (_, panel) in zip(axes, numbers.groupby("predation", sort=False), strict=True):
        histogram(ax, panel[panel.growth == "constant"], label="constant", **_GREY)
        histogram(ax, panel[panel.growth == "random walk"], label="random walk")
        ax.set_xlabel("Length on day 60 (mm)")
    axes[0].set_ylabel("Fish per 2 mm (% of the living)")
    letter(axes, ("Without predation", "With predation"))
    legend_above(canvas, axes[0])


FIGURES = [
    Figure(
        place="Figure 1",
        caption=f"Growth rates before and after 60 days of predation, and the percentage that survives. {_BINNED}",
        chosen="Bins are 1/32 mm/d wide, and those at 0 and 1 mm/d hold the larvae clipped to these rates.",
        needs=_cells("day 0", "day 60"),
        numbers=partial(_cell_numbers, "rates", _RATE_EDGES),
        draw=partial(_draw_cells, "Growth rate (mm/d)"),
        size=(7.2, 6),
    ),
    Figure(
        place="Figure 2",
        caption=f"Survivors from the fastest quarter of the cohort. {_SHOWN}",
        needs={
            (mean, sd): [Job(from_top_quartile, mean, sd), Job(simulated, mean, sd)]
            for sd in SDS[::2]
            for mean in (0.2, 0.3, 0.4, 0.5, 0.6)
        },
        numbers=_quartile_numbers,
        draw=_draw_quartile,
        size=(4.7, 3.6),
    ),
    Figure(
        place="Figure 3",
        caption=f"Lengths on day 60, with and without predation. {_BINNED}",
        chosen="Bins are 2 mm wide, and those at 12 and 72 mm hold the larvae whose growth was clipped.",
        needs=_cells("no predation", "with predation"),
        numbers=partial(_cell_numbers, "sizes", _SIZE_EDGES),
        draw=partial(_draw_cells, "Length on day 60 (mm)"),
        size=(7.2, 6),
    ),
    Figure(
        place="Figure 4",
        caption="A cohort with growth of mean 0.2 and SD 0.16 mm/d: most selection comes after most deaths. "
        f"Clipping at zero puts the initial mean a little above 0.2. {_SHOWN}",
        chosen="We simulate many more than the paper's 8,000 larvae, and plot both results at the exact mortality.",
        needs=[Job(solved_daily, 0.2, 0.16), Job(simulated, 0.2, 0.16)],
        numbers=_selection_numbers,
        draw=_draw_selection,
    ),
    Figure(
        place="Figure 5",
        caption=f"Larvae of one growth rate. {_SHOWN}",
        chosen=f"Rates go in steps of 0.2 mm/d. A marker is left out if it rests on fewer than {_FEWEST} living fish.",
        needs={rate: [Job(solved_daily, rate, 0), Job(simulated, rate, 0)] for rate in (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)},
        numbers=_risk_numbers,
        draw=_draw_risk,
    ),
    Figure(
        place="Figure 6",
        caption="Lengths on day 60 under constant and wandering growth, both from a mean of 0.4 and an SD of "
        "0.08 mm/d. Lines are the solution, which the paper does not have for the random walk. Shaded bars are "
        "simulated.",
        chosen="Bins are 2 mm wide.",
        needs={
            (predation, growth): both(0.4, 0.08, *walk, *changes)
            for predation, changes in (("without", [NO_PREDATION]), ("with", []))
            for growth, walk in (("constant", ()), ("random walk", RANDOM_WALK))
        },
        numbers=_walk_numbers,
        draw=_draw_walk,
    ),
]
