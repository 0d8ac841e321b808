"""Figures 1 to 8 and the appendix's: for each, its numbers and then its drawing."""

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from ...figures.style import COLOURS, MARKERS, NEUTRAL
from ...models.schools.results import TailExponent
from ..drawing import legend_above, legend_of_pairs, letter, overlay
from ..jobs import Job
from ..paper import Figure
from .runs import (
    CONTESTS,
    FROM_SINGLES,
    KINDS,
    NO_SINGLES,
    SIZE_FIGURES,
    TAIL_TIMES,
    Course,
    Sizes,
    against_simulation,
    scientific,
    simulated,
    sizes_simulated,
    sizes_solved,
    solved,
    tail,
    tails_solved,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_LABELS = {
    "fish": "Fish, R",
    "schools": "Schools, N",
    "mean_school_size": "Mean school size (fish)",
    "single_share": "Share of single fish, P₁",
}
_NO_CAPTION = "Our copy lacks this figure's caption, so we took"


def _size_numbers(pair: tuple[Sizes | None, Sizes]) -> pd.DataFrame:
    """The solution is given down to a third of what the simulation could have seen."""
    exact, run = pair
    parts = []
    for row, time in enumerate(run.times):
        solution = np.full(len(run.centres), np.nan)
        if exact and time in exact.times:
            solution = np.where(exact.counts[row] * run.replicates > 1 / 3, exact.shares[row], np.nan)
        columns = {"solution": solution, "simulation": np.where(run.counts[row] > 0, run.shares[row], np.nan)}
        bins = {"smallest": run.edges[:-1], "largest": run.edges[1:] - 1, "size": run.centres}
        parts.append(pd.DataFrame({"time": time, **bins, **columns}).dropna(subset=list(columns), how="all"))
    return pd.concat(parts)


def _draw_sizes(canvas: "Canvas", numbers: pd.DataFrame, *, scale: str) -> None:
    ax = canvas.subplots()
    for (time, rows), colour, marker in zip(numbers.groupby("time"), COLOURS, MARKERS, strict=False):
        label = f"t = {scientific(cast(float, time))}"
        overlay(ax, rows.assign(solution=np.nan), "size", colour=colour, marker=marker, label=label)
        exact = rows.dropna(subset="solution")
        # No line may bridge sizes that hardly any school has, so a bin that stands alone gets a dash.
        for _, stretch in exact.groupby((exact.smallest != exact.largest.shift() + 1).cumsum()):
            dashes, name = ("-", f"{label}, solution") if len(stretch) > 1 else ("_", None)
            ax.plot(stretch["size"], stretch.solution, dashes, color=colour, lw=1.3, label=name)
    ax.set(xscale=scale, yscale="log", xlabel="School size, k (fish)", ylabel="Share of schools, P(k)")
    ax.minorticks_off()
    for axis in (ax.xaxis, ax.yaxis)[scale == "linear" :]:
        axis.set_major_formatter(lambda tick, _: scientific(tick))
    legend_of_pairs(canvas, ax)


def _series(key: str, exact: Course, run: Course, scale: float = 1, **labels: object) -> pd.DataFrame:
    columns = {"solution": exact.series[key], "simulation": run.series[key], "standard_error": run.errors[key]}
    return pd.DataFrame({**labels, "time": run.times, **{name: scale * values for name, values in columns.items()}})


def _in_time(ax: "Axes", label: str) -> None:
    """Powers of ten go into the label of the time axis, where they cannot run into a neighbouring panel."""
    power = math.floor(math.log10(ax.get_xlim()[1]))
    unit = 10.0**power if power < -2 else 1
    ax.set(xlabel=f"Time (units of {scientific(unit)}/μ)", ylabel=label)
    ax.xaxis.set_major_formatter(lambda time, _: f"{time / unit:g}")
    ax.yaxis.set_major_formatter("{x:,.7g}")
    ax.locator_params(axis="x", nbins=4)


def _draw_kinds(ax: "Axes", numbers: pd.DataFrame) -> None:
    for (kind, rows), colour, marker, dashes in zip(
        numbers.groupby("merging"), COLOURS, MARKERS, ("-", "--"), strict=False
    ):
        overlay(ax, rows, "time", colour=colour, marker=marker, dashes=dashes, label=str(kind), every=2)


def _mean_field_numbers(kinds: Mapping[str, list[Course]]) -> pd.DataFrame:
    return pd.concat(
        _series(key, exact, run, quantity=key, merging=kind)
        for key in list(_LABELS)[:3]
        for kind, (exact, run) in kinds.items()
    )


def _draw_mean_field(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(1, 3)
    for ax, (key, panel) in zip(axes, numbers.groupby("quantity", sort=False), strict=True):
        _draw_kinds(ax, panel)
        _in_time(ax, _LABELS[str(key)])
    letter(axes, [""] * 3)
    legend_above(canvas, axes[0])


def _eq_10_numbers(courses: list[Course]) -> pd.DataFrame:
    approximate, exact, run = courses
    return pd.concat(_series(key, exact, run, quantity=key).assign(eq_10=approximate.series[key]) for key in _LABELS)


def _draw_eq_10(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(4, 2, sharex=True)
    for pair, (key, values) in zip(axes, numbers.groupby("quantity", sort=False), strict=True):
        percent = 100 / values.solution
        departures = {name: percent * values[name] - 100 for name in ("simulation", "eq_10")}
        gaps = values.assign(solution=0, standard_error=percent * values.standard_error, **departures)
        for ax, rows, label in zip(pair, (values, gaps), (_LABELS[str(key)], "Gap to the solution (%)"), strict=True):
            overlay(ax, rows, "time")
            ax.plot(rows.time, rows.eq_10, "--", color="black", lw=1.2, label="Eq. 10", zorder=4)
            _in_time(ax, label)
    for ax in axes[:-1].flat:
        ax.set_xlabel("")
    letter(axes.flat, [""] * 8)
    canvas.align_ylabels()
    legend_above(canvas, axes[0, 0], 3)


def _contest_numbers(panels: Mapping[tuple[str, str], list[Course]]) -> pd.DataFrame:
    return pd.concat(
        _series("fish", exact, run, 100 / CONTESTS[panel].stock, panel=panel, merging=kind)
        for (panel, kind), (exact, run) in panels.items()
    )


def _draw_contests(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(2, 2)
    for ax, (_, panel) in zip(axes.flat, numbers.groupby("panel"), strict=True):
        _draw_kinds(ax, panel)
        _in_time(ax, "Alive (% of stock)")
    letter(axes.flat, (f"Mortality {setting.mortality}, {setting.start} start" for setting in CONTESTS.values()))
    legend_above(canvas, axes[0, 0])


def _tail_numbers(found: tuple[Mapping[float, float], Mapping[float, TailExponent]]) -> pd.DataFrame:
    exact, runs = found
    rows = [(time, each.appendix_2, exact[time], each.estimate, each.standard_error) for time, each in runs.items()]
    return pd.DataFrame(rows, columns=["time", "eq_A3", "solution", "simulation", "standard_error"])


def _draw_tail(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax = canvas.subplots()
    ax.plot(numbers.time, numbers.eq_A3, "--", color="black", lw=1.2, label="Eq. A3, γ = 1 + 1/β")
    overlay(ax, numbers, "time")
    ax.axhline(2.5, color=NEUTRAL, ls=":", lw=1)
    ax.text(numbers.time.iloc[0], 2.55, "5/2, as the giant school forms", color=NEUTRAL, va="bottom")
    _in_time(ax, "Exponent of the tail, γ")
    ax.legend()


_TIMES_CHOSEN = {
    1: "They end just before the giant school forms. The last line ends at the largest size that the solver follows.",
    2: "They are those of Fig. 1. An exponential is straight on these axes.",
    3: "They end just before the giant school forms, when few fish have died. Lines end at the largest "
    "size that the solver follows.",
    4: "No giant school forms. The solver cannot follow so many sizes to the last time, which therefore has no line. "
    "A quick run draws only the simulation.",
    5: "They are those of Fig. 4. At this α hardly any schools merge, so deaths alone shape the sizes. "
    "The lone large school took the remainder of the stock. A quick run draws only the simulation.",
}

FIGURES = [
    *(
        Figure(
            place=f"Figure {number}",
            caption=f"School sizes under {setting.aggregation} merging, with {setting}. Markers are simulated, and "
            "lines solve the coagulation equations. Above 32 fish, sizes are pooled in eight bins for each doubling.",
            chosen=f"The times are ours. {_TIMES_CHOSEN[number]}",
            needs=[Job(sizes_solved, number), Job(sizes_simulated, number)],
            numbers=_size_numbers,
            draw=partial(_draw_sizes, scale="linear" if number == 2 else "log"),
            size=(5.4, 3.6),
        )
        for number, (setting, _) in SIZE_FIGURES.items()
    ),
    Figure(
        place="Figure 6",
        caption="Eqs 3-5, integrated with P1 = 0, over the simulation. Bars are 95% intervals.",
        chosen=f"{_NO_CAPTION} {NO_SINGLES[0]}. Random merging has α = μ, which keeps the mean school size constant.",
        needs={setting.aggregation: against_simulation(setting) for setting in NO_SINGLES},
        numbers=_mean_field_numbers,
        draw=_draw_mean_field,
    ),
    Figure(
        place="Figure 7",
        caption="Eq. 10's approximation against the simulation, and against the solution of the coagulation "
        "equations, which the paper does not have. The right-hand panels magnify the gaps. Bars are 95% intervals.",
        chosen=f"{_NO_CAPTION} preferential merging with {FROM_SINGLES}.",
        needs=[Job(solved, FROM_SINGLES, "eq-10"), Job(solved, FROM_SINGLES), Job(simulated, FROM_SINGLES)],
        numbers=_eq_10_numbers,
        draw=_draw_eq_10,
        size=(7.2, 8),
    ),
    Figure(
        place="Figure 8",
        caption="Survival under the two kinds of merging, with one α for both. Bars are 95% intervals.",
        chosen=f"{_NO_CAPTION} {'; '.join(f'({panel.lower()}) {setting}' for panel, setting in CONTESTS.items())}.",
        needs={
            (panel, kind): [Job(job, setting._replace(aggregation=kind)) for job in (solved, simulated)]
            for panel, setting in CONTESTS.items()
            for kind in KINDS
        },
        numbers=_contest_numbers,
        draw=_draw_contests,
        size=(7.2, 5.4),
    ),
    Figure(
        place="Appendix Figure 1",
        caption="The exponent of the tail of school sizes: Appendix 2's approximation, and the maximum-likelihood "
        "estimate from the solution and from the simulation, with 95% intervals.",
        chosen=f"{_NO_CAPTION} the settings of Fig. 1. The estimate uses schools of five fish or more; it depends "
        "on that choice, because the tail is a true power law only as the giant school forms.",
        needs=[Job(tails_solved), {time: Job(tail, time) for time in TAIL_TIMES}],
        numbers=_tail_numbers,
        draw=_draw_tail,
        size=(4.7, 3.3),
    ),
]
