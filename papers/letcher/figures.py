"""Figures 2 to 7: for each, its numbers and then its drawing."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...figures.style import COLOURS, MARKERS, NEUTRAL
from ..drawing import legend_above, letter, overlay
from ..jobs import Job
from ..paper import Figure
from ..reconstruction import MARKED
from .larva import LAST_ROTIFER, LONGEST_PREDATOR, METABOLISM, RISKS
from .runs import BASELINE, LONGEST, RATES, Rates, by_mass, simulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_PREY = ["rotifer", "nauplius", "copepodite", "copepod"]
_DASHES: list[Any] = ["-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5))]
_SINGLE = (4.7, 3.4)
_LENGTH = "Larval length (mm)"
_DAYS = 40


def _curves(ax: "Axes", x: pd.Series, curves: pd.DataFrame) -> None:
    for name, colour, dashes in zip(curves, COLOURS, _DASHES, strict=False):
        ax.plot(x, curves[name], color=colour, ls=dashes, label=str(name))


def _by_prey(rates: pd.DataFrame, quantity: str) -> pd.DataFrame:
    return pd.DataFrame({"length": rates.length, **{prey: rates[f"{quantity}.{prey}"] for prey in _PREY}})


def _draw_capture(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax = canvas.subplots()
    _curves(ax, numbers.length, numbers[_PREY])
    ax.set(xlabel=_LENGTH, ylabel="Chance that an attack succeeds", ylim=(-0.01, 1), xlim=(3, LONGEST))
    ax.locator_params("x", steps=[5])
    canvas.legend(loc="outside upper center", ncols=4, columnspacing=1.2)


def _diet_numbers(rates: Rates) -> pd.DataFrame:
    return pd.concat(
        _by_prey(frame, "eaten").assign(total=frame.intake, max_ration=frame.max_ration, habitat=habitat)
        for habitat, frame in vars(rates).items()
    )


def _draw_diet(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    axes = canvas.subplots(1, 2, sharey=True)
    for ax, (_, rows) in zip(axes, numbers.groupby("habitat", sort=False), strict=True):
        _curves(ax, rows.length, rows[_PREY])
        ax.plot(rows.length, rows.total, color="black", lw=1.1, label="all prey")
        ax.plot(rows.length, rows.max_ration, color=NEUTRAL, lw=3.5, alpha=0.3, label="greatest ration", zorder=1)
        ax.set(xlabel=_LENGTH, yscale="log", ylim=(1, 6e4), xlim=(3, LONGEST))
    axes[0].axvline(LAST_ROTIFER, color=NEUTRAL, lw=0.6, zorder=0)
    axes[0].text(LAST_ROTIFER - 0.3, 4e4, "the paper drops rotifers", color=NEUTRAL, size=8.5, ha="right", va="center")
    axes[0].set_ylabel("Dry mass eaten (µg/d)")
    letter(axes, ("Outside patches", "Inside patches"))
    canvas.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6, columnspacing=1.2)


def _draw_routine(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax = canvas.subplots()
    ax.loglog(numbers.mass, numbers.routine_metabolism, color=COLOURS[0])
    ax.set(xlabel="Larval dry mass (µg)", ylabel="Routine metabolism (µg/d)")


def _cost_numbers(rates: pd.DataFrame) -> pd.DataFrame:
    fed = rates[rates.multiple >= 1]
    line = np.polynomial.Polynomial.fit(fed.ration, fed.cost, 1)
    columns = {"intake": rates.ration, "metabolism": rates.cost, "unadjusted": line(rates.ration.to_numpy())}
    return pd.DataFrame({**columns, "maintenance_ration": rates.maintenance_ration})


def _draw_cost(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax, maintenance = canvas.subplots(), numbers.maintenance_ration[0]
    _curves(ax, numbers.intake, numbers[["metabolism", "unadjusted"]].rename(columns={"metabolism": "in the model"}))
    ax.axvline(maintenance, color=NEUTRAL, ls=":", lw=1)
    ax.annotate("maintenance", (maintenance, 0), (4, 5), textcoords="offset points", color=NEUTRAL)
    ax.set(xlabel="Intake (µg/d)", ylabel="Metabolism (µg/d)", xlim=(0, numbers.intake.max()), ylim=(0, None))
    canvas.legend(loc="outside upper center", ncols=2)


def _risk_numbers(risks: pd.DataFrame) -> pd.DataFrame:
    return risks.rename(columns="{} mm".format).reset_index(names="predator_length")


def _draw_risk(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    ax = canvas.subplots()
    _curves(ax, numbers.pop("predator_length"), numbers)
    ax.axvspan(LONGEST_PREDATOR, 120, color=NEUTRAL, alpha=0.1, lw=0)
    ax.text((LONGEST_PREDATOR + 120) / 2, 0.01, "not compared\nwith the paper", color=NEUTRAL, size=8.5, ha="center")
    ax.set(xlabel="Predator length (mm)", ylabel="Daily chance of being eaten", xlim=(0, 120), ylim=(0, None))
    ax.legend(title="Larval length", loc="upper left", handlelength=3)


def _course_numbers(results: Sequence[pd.DataFrame]) -> pd.DataFrame:
    exact, run = results
    return pd.concat(
        pd.DataFrame(
            {
                "quantity": name,
                "day": exact.index,
                "solution": exact[name],
                "simulation": run[name],
                "standard_error": run[f"standard_error.{name}"],
            }
        )
        for name in ("survivors", "eaten", "starved", "eaten_per_day", "starved_per_day")
    )


def _draw_course(canvas: "Canvas", numbers: pd.DataFrame) -> None:
    totals, daily = axes = canvas.subplots(1, 2)
    shown = numbers[numbers.day <= _DAYS]
    for name, colour, marker in zip(("survivors", "eaten", "starved"), COLOURS, MARKERS, strict=False):
        overlay(totals, shown[shown.quantity == name], "day", colour=colour, marker=marker, label=name, every=2)
        deaths = shown[(shown.quantity == f"{name}_per_day") & shown.day.between(1, _DAYS / 2)]
        overlay(daily, deaths, "day", colour=colour, marker=marker)
    totals.set(xlabel="Day", ylabel="Larvae")
    daily.set(xlabel="Day", ylabel="Deaths a day", xticks=range(0, _DAYS // 2 + 1, 5))
    letter(axes, ("So far", "On each day"))
    legend_above(canvas, totals, 3)


_NO_ART = "Our copy of the paper has no pictures, so the axes are ours."

FIGURES = [
    Figure(
        place="Figure 2",
        caption="Capture success on each prey (eq. 9), for larvae at their greatest mass.",
        chosen=_NO_ART,
        needs=RATES,
        numbers=lambda rates: _by_prey(rates.outside, "capture"),
        draw=_draw_capture,
        size=_SINGLE,
    ),
    Figure(
        place="Figure 3",
        caption="The mean mass of each prey eaten in a day, before the greatest ration caps the total. A curve drops "
        "where its prey leaves the diet. The densities of prey rest on the calibrated share of larvae in patches.",
        chosen=f"{_NO_ART} It also lacks this caption, so we show both habitats.",
        needs=RATES,
        numbers=_diet_numbers,
        draw=_draw_diet,
    ),
    Figure(
        place="Figure 4",
        caption="Routine metabolism (eq. 17). The paper draws it through ten sets of measurements, whose numbers it "
        "does not print.",
        chosen=_NO_ART,
        needs=Job(by_mass),
        numbers=lambda rates: rates[["mass", "length", "routine_metabolism"]],
        draw=_draw_routine,
        size=_SINGLE,
    ),
    Figure(
        place="Figure 5",
        caption="Metabolism of a 4 mm larva, which slows below the maintenance ration (eqs 27 to 29, as corrected).",
        chosen="Metabolism is assimilated food less growth, and intake is before assimilation.",
        needs=METABOLISM,
        numbers=_cost_numbers,
        draw=_draw_cost,
        size=_SINGLE,
    ),
    Figure(
        place="Figure 6",
        caption="The daily risk of a larva (eq. 22). It falls for the longest predators because the equation counts "
        "only deaths at a day's last encounter.",
        chosen=f"{_NO_ART} Its words fit predators up to {LONGEST_PREDATOR} mm; longer ones are shaded.",
        needs=RISKS,
        numbers=_risk_numbers,
        draw=_draw_risk,
        size=_SINGLE,
    ),
    Figure(
        place="Figure 7",
        caption=f"The fate of a nominal cohort. Lines are the solution. {MARKED} The final totals are calibrated, so "
        "their match to the paper confirms nothing. The paper's spike of starvation is on days 9 and 10.",
        chosen=f"The paper shows one run, and only panel (a). We draw {_DAYS} days, and the CSV file has all.",
        needs=[BASELINE, Job(simulated)],
        numbers=_course_numbers,
        draw=_draw_course,
        size=(7.2, 3.5),
    ),
]
