"""The panels of a cohort's figure."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ..models.arrays import Floats
from ..models.cohort.results import CohortResult
from ..models.results import Histogram
from ..validation import Report
from .series import SeriesPanels
from .style import NEUTRAL, SIMULATION_FILL, SOLUTION, literal

_MOST_LABELLED = 4


class CohortPanels(SeriesPanels):
    result: CohortResult

    def __init__(self, result: Report | CohortResult) -> None:
        super().__init__(result)
        self.model = self.result.model
        self.all["size_distribution"] = partial(self._distribution, None)
        self.all |= {f"trait_distributions.{name}": partial(self._distribution, name) for name in self.model.traits}

    def main_panels(self) -> list[str]:
        names = ["survival", *(name for name in self.all if "distribution" in name)]
        return [*names, *(["mean_size"] if (len(names) + bool(self.report)) % 2 else [])]

    def setting(self) -> str:
        return f"{self.model.clock} clock"

    def effort(self) -> str:
        return f"{self.simulation.larvae:,} larvae"

    def _name(self, trait: str | None) -> tuple[str, str]:
        """A quantity's name, and its unit."""
        size_unit = self.model.units.get("size", "model units")
        if trait in (None, "initial_size"):
            return "size at hatching" if trait else "size", literal(size_unit)
        if trait == "hatch":
            return "day of hatching", "days"
        assert trait is not None
        if self.model.growth.strip() == trait:
            return f"growth rate {trait}", literal(self.model.units.get(trait, f"{size_unit}/day"))
        return trait, literal(self.model.units.get(trait, "model units"))

    def labels(self, key: str) -> tuple[str, str]:
        if key == "survival":
            return "Survival", "Alive (share of cohort)"
        name, unit = self._name(key.partition(".")[2] or None)
        statistic = "Standard deviation of" if key == "sd_size" else "Mean"
        return f"{statistic} {name} of the living", f"{_capital(name, key)} ({unit})"

    def _distribution(self, trait: str | None, ax: Axes) -> None:
        name, unit = self._name(trait)
        ax.set(title=f"Survivors to day {self.model.days:g}: {name}", xlabel=f"{_capital(name, trait)} ({unit})")
        simulated, solved = (
            None if result is None else result.size_distribution if trait is None else result.trait_distributions[trait]
            for result in (self.simulation, self.solution)
        )
        present = [histogram for histogram in (simulated, solved) if histogram and len(histogram.shares)]
        if not present:
            ax.text(0.5, 0.5, "no survivors", ha="center", transform=ax.transAxes, color=NEUTRAL)
            return
        edges = _common_edges(present)
        if simulated and simulated in present:
            ax.stairs(100 * _rebinned(simulated, edges), edges, fill=True, color=SIMULATION_FILL, label="simulation")
        if solved and solved in present:
            ax.stairs(100 * _rebinned(solved, edges), edges, color=SOLUTION, lw=1.4, label="solution")
            _point_masses(ax, solved)
        ax.set_ylabel(f"Survivors (% per {edges[1] - edges[0]:.3g} {'d' if trait == 'hatch' else unit})")
        ax.set_ylim(0, 1.3 * ax.get_ylim()[1])
        ax.locator_params(axis="x", nbins=6)
        ax.legend(loc="upper center", ncols=3, columnspacing=1, handlelength=1.4)


def _capital(name: str, key: str | None) -> str:
    """`name` as a label; a parameter's own name keeps its case."""
    return name if key and key.rpartition(".")[2] == name else name[0].upper() + name[1:]


def _common_edges(histograms: list[Histogram]) -> Floats:
    """Widths are powers of two, so the widest bins hold the others whole."""
    width = max(histogram.edges[1] - histogram.edges[0] for histogram in histograms)
    width = 2.0 ** np.round(np.log2(width))
    seen = np.concatenate([part.edges[:-1][part.shares > 1e-5 * part.shares.max()] for part in histograms])
    if np.ptp(seen) < 2 * width:  # one size: show it among its neighbours
        width = max(width, 2.0 ** np.floor(np.log2(abs(seen).max() / 50 or 1)))
        return np.asarray(width * np.arange(np.floor(seen.min() / width) - 10, np.floor(seen.max() / width) + 12))
    while np.ptp(seen) > 64 * width:
        width *= 2
    return np.asarray(width * np.arange(np.floor(seen.min() / width), np.floor(seen.max() / width) + 2))


def _rebinned(histogram: Histogram, edges: Floats) -> Floats:
    centres = (histogram.edges[1:] + histogram.edges[:-1]) / 2
    return np.histogram(centres, edges, weights=histogram.shares)[0]


def _point_masses(ax: Axes, histogram: Histogram) -> None:
    if not histogram.point_masses:
        return
    sizes, shares = np.array(histogram.point_masses).T
    if len(sizes) > _MOST_LABELLED:
        sizes, shares = sizes[shares > 1e-4], shares[shares > 1e-4]
    if not len(sizes):
        return
    ax.vlines(sizes, 0, 100 * shares, color="black", lw=1)
    ax.plot(sizes, 100 * shares, "D", color="black", ms=4, clip_on=False, label="point masses")
    if len(sizes) <= _MOST_LABELLED:
        for size, share in zip(sizes, shares, strict=True):
            label = f"{100 * share:.{3 if share > 0.1 else 2}g}%"
            ax.annotate(label, (size, 100 * share), (0, 7), textcoords="offset points", ha="center", fontsize=7.5)
    ax.margins(x=0.08)
