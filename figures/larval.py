"""What the figures of the larval models share."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from matplotlib.axes import Axes

from ..models.larval.results import LarvalResult
from ..validation import Report
from .series import SeriesPanels
from .style import COLOURS, MARKERS, NEUTRAL, SIMULATION, SIMULATION_FILL, SOLUTION

_LABELS = {
    "survival": ("Survival", "Share of the cohort"),
    "survivors": ("Fish alive", "Fish (number)"),
    "mean_size": ("Mean length of the living", "Length (mm)"),
    "sd_size": ("Spread of length", "Standard deviation (mm)"),
    "starved": ("Starved so far", "Fish (number)"),
    "eaten": ("Eaten so far", "Fish (number)"),
}


class LarvalPanels(SeriesPanels):
    own_labels: ClassVar[Mapping[str, tuple[str, str]]]
    result: Any

    def __init__(self, result: Report | LarvalResult) -> None:
        super().__init__(result)
        self.all["size_distribution"] = self._sizes

    def usual(self) -> list[str]:
        claimed = self.report is not None and self.report.claim is not None
        return super().usual() if claimed or not self.report else [*self.main_panels()[:5], "differences"]

    def heading(self) -> list[str]:
        calibrated = self.result.model.reconstruction()["calibrated"]
        return [*super().heading(), "A reconstruction" + (", with calibrated constants" if calibrated else "")]

    def setting(self) -> str:
        return str(self.result.model.setting)

    def labels(self, key: str) -> tuple[str, str]:
        return {**_LABELS, **self.own_labels}[key]

    def together(self, ax: Axes, names: Mapping[str, str], title: str, label: str, every: int = 1) -> None:
        """Several series in one panel: lines for the solution, and markers for the simulation."""
        times = self.result.times
        for (key, name), colour, marker in zip(names.items(), COLOURS, MARKERS, strict=False):
            if self.simulation:
                style: dict[str, Any] = {"color": colour, "ms": 3.5, "mfc": "none", "mew": 0.8, "label": name}
                ax.plot(times, self.simulation.columns()[key], marker, markevery=every, **style)
            if self.solution:
                ax.plot(times, self.solution.columns()[key], color=colour, label=None if self.simulation else name)
        lines = " (lines: solution)" if self.solution and self.simulation else ""
        ax.set(title=title + lines, xlabel=self.time_label, ylabel=label)
        ax.legend()

    def _sizes(self, ax: Axes) -> None:
        ax.set(title=f"Lengths on day {self.result.times[-1]:g}", xlabel="Length (mm)", ylabel="Share per mm")
        ends: list[float] = []
        for result in filter(None, (self.simulation, self.solution)):
            edges, shares = result.size_distribution.edges, result.size_distribution.shares
            if not len(shares):
                continue
            if result is self.simulation:
                style = {"fill": True, "fc": SIMULATION_FILL, "ec": SIMULATION, "lw": 0.6, "label": "simulation"}
            else:
                style = {"color": SOLUTION, "lw": 1.4, "label": "solution"}
            ax.stairs(shares / np.diff(edges), edges, **style)  # type: ignore[arg-type]
            low, high = np.searchsorted(np.cumsum(shares), [1e-4, 1 - 1e-4])
            ends += [edges[low], edges[min(high + 1, len(shares))]]
        if not ends:
            ax.text(0.5, 0.5, "no fish survive", ha="center", transform=ax.transAxes, color=NEUTRAL)
            return
        ax.set_xlim(0.95 * min(ends), 1.05 * max(ends))
        ax.legend()
