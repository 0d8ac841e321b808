"""What the papers' figures share: a solution is a line, and a simulation is open markers or a filled histogram."""

from collections.abc import Iterable
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import numpy as np

from ..figures.style import SIMULATION, SIMULATION_FILL, SOLUTION
from .criteria import Z_95

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def overlay(
    ax: "Axes", rows: "pd.DataFrame", x: str, *, colour: str | None = None, marker: str = "o", label: str = "",
    every: int = 1, dashes: str = "-",
) -> None:  # fmt: skip
    """The column ``solution`` over ``simulation``, with 95% bars if there is a ``standard_error``.

    Rows in which one of the two is NaN are left out of that one. `every` thins the markers.
    """
    prefix = f"{label}, " if label else ""
    points, line = rows.dropna(subset="simulation").iloc[::every], rows.dropna(subset="solution")
    if len(points):
        bars = Z_95 * points["standard_error"] if "standard_error" in points else None
        style: dict[str, Any] = {"color": colour or SIMULATION, "ms": 4.5, "mfc": "none", "mew": 0.9, "lw": 0.9}
        ax.errorbar(points[x], points["simulation"], bars, fmt=marker, label=f"{prefix}simulation", **style)
    if len(line):
        ax.plot(
            line[x], line["solution"], dashes, color=colour or SOLUTION, lw=1.3, label=f"{prefix}solution", zorder=3
        )


def histogram(
    ax: "Axes", rows: "pd.DataFrame", *, colour: str = SOLUTION, fill: str = SIMULATION_FILL, label: str = "",
    dashes: str = "-",
) -> None:  # fmt: skip
    """The column ``solution`` over ``simulation``, in adjoining bins from ``low`` to ``high``."""
    prefix = f"{label}, " if label else ""
    edges = np.append(rows["low"], rows["high"].iloc[-1])
    ax.stairs(rows["simulation"], edges, fill=True, color=fill, alpha=0.75, lw=0, label=f"{prefix}simulation")
    ax.stairs(rows["solution"], edges, color=colour, ls=dashes, lw=1.1, label=f"{prefix}solution", zorder=3)


def legend_above(figure: "Figure", ax: "Axes", columns: int = 2) -> None:
    """One legend for all panels, with the entries of `ax`."""
    handles, labels = ax.get_legend_handles_labels()
    order = sorted(range(len(labels)), key=lambda index: labels[index])
    figure.legend([handles[i] for i in order], [labels[i] for i in order], loc="outside upper center", ncols=columns)


def legend_of_pairs(figure: "Figure", ax: "Axes") -> None:
    """Where `ax` has many overlays: one entry for the markers and the line of each."""
    entries: dict[str, dict[str, Any]] = {}
    for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
        name, _, kind = label.rpartition(", ")
        entries.setdefault(name, {})[kind] = getattr(handle, "lines", [handle])[0]
    pairs: list[Any] = [tuple(handles.values()) for handles in entries.values()]
    figure.legend(pairs, entries, loc="outside upper center", ncols=len(entries))


def letter(axes: Iterable["Axes"], titles: Iterable[str]) -> None:
    """Title the panels (a), (b) and so on."""
    for ax, title, sign in zip(axes, titles, ascii_lowercase, strict=False):
        ax.set_title(f"({sign}) {title}")
