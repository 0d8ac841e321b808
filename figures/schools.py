"""The panels of a school model's figure."""

import numpy as np
from matplotlib.axes import Axes

from ..models.schools.results import SchoolsResult
from ..validation import Report
from .series import SeriesPanels
from .style import COLOURS, MARKERS, NEUTRAL

_LABELS = {
    "fish": ("Fish alive", "Fish, R (number)"),
    "schools": ("Schools", "Schools, N (number)"),
    "mean_school_size": ("Mean school size", "R/N (fish)"),
    "single_share": ("Single fish", "P1 (share of schools)"),
    "largest_school": ("Largest school", "Size (fish)"),
}


class SchoolsPanels(SeriesPanels):
    time_label = "Time (unit of the rates)"
    result: SchoolsResult

    def __init__(self, result: Report | SchoolsResult) -> None:
        super().__init__(result)
        self.all["size_distribution"] = self._sizes

    def main_panels(self) -> list[str]:
        return ["fish", "schools", "mean_school_size", *(["single_share"] if self.report else []), "size_distribution"]

    def setting(self) -> str:
        return f"mortality {self.result.model.mortality}, {self.result.model.aggregation} merging"

    def labels(self, key: str) -> tuple[str, str]:
        return _LABELS[key]

    def _sizes(self, ax: Axes) -> None:
        """A power law is straight on log-log axes, and the geometric law of random merging on semi-log axes."""
        times, edges = self.result.times, self.result.size_edges
        centres, widths = (edges[:-1] + edges[1:] - 1) / 2, np.diff(edges)
        outputs = sorted({(len(times) - 1) // 8, (len(times) - 1) * 3 // 8, len(times) - 1})
        for output, colour, marker in zip(outputs, COLOURS, MARKERS, strict=False):
            label = f"t = {times[output]:g}"
            for result in (self.simulation, self.solution):
                if result is None or not result.schools[output]:
                    continue
                counts = result.size_distribution[output]
                # The solution is drawn down to what the simulation could have seen, or to a tenth of a school.
                least = 0 if result is self.simulation else 0.3 / self.simulation.replicates if self.simulation else 0.1
                shares = np.where(counts > least, counts / widths / result.schools[output], np.nan)
                if not np.isfinite(shares).any():
                    continue
                if result is self.simulation:
                    ax.plot(centres, shares, marker, color=colour, ms=3.5, mfc="none", mew=0.7, label=label)
                else:
                    ax.plot(centres, shares, ".-", color=colour, ms=2, lw=1.2, label=None if self.simulation else label)
        title = "School sizes" + (" (lines: solution)" if self.solution and self.simulation else "")
        ax.set(title=title, xlabel="School size, k (fish)", ylabel="P(k) (share of schools)")
        if not ax.get_legend_handles_labels()[0]:
            ax.text(0.5, 0.5, "no sizes to show", ha="center", transform=ax.transAxes, color=NEUTRAL)
            return
        ax.set(xscale="log" if self.result.model.preferential else "linear", yscale="log")
        ax.legend()
