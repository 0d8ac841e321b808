"""The panels of Fulford's model."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

import numpy as np
from matplotlib.axes import Axes

from ..models.fulford.model import CONTROL, SPECIES
from ..models.fulford.results import FulfordResult
from ..models.larval.totals import ratio
from ..validation import Report
from .larval import LarvalPanels
from .style import NEUTRAL, SIMULATION, SOLUTION


class FulfordPanels(LarvalPanels):
    thinning = False
    own_labels: ClassVar[Mapping[str, tuple[str, str]]] = {
        "mean_size_eaten": ("Mean length of the day's dead", "Length (mm)"),
        "length_gap": ("The living less the day's dead", "Gap in mean length (mm)"),
        "hatch_shift": ("Hatching day of the living", "Shift from the cohort's mean (days)"),
    }

    def __init__(self, result: Report | FulfordResult) -> None:
        super().__init__(result)
        self.all["hatch_days"] = self._hatch_days
        self.all |= {f"vulnerability.{name}": partial(self._vulnerability, name) for name in SPECIES}

    def main_panels(self) -> list[str]:
        predator = self.result.model.predator
        risk = "eaten" if predator == CONTROL else f"vulnerability.{predator}"
        return ["survival", "hatch_days", "length_gap", "size_distribution", risk, "mean_size"]

    def _hatch_days(self, ax: Axes) -> None:
        hatched = self.result.model.hatched
        days = np.arange(1, len(hatched) + 1)
        ax.bar(days, hatched / hatched.sum(), color="#DDDDDD", ec=NEUTRAL, lw=0.3, label="whole cohort")
        if self.simulation:
            shares = ratio(self.simulation.survivors_by_hatch_day[-1], self.simulation.survivors[-1])
            ax.plot(days, shares, "o", color=SIMULATION, ms=4.5, mfc="none", label="simulation")
        if self.solution:
            shares = ratio(self.solution.survivors_by_hatch_day[-1], self.solution.survivors[-1])
            ax.plot(days, shares, color=SOLUTION, label="solution")
        ax.set(title=f"Hatching days of the living on day {self.result.times[-1]:g}", xlabel="Hatching day")
        ax.set(ylabel="Share", ylim=(0, 1.2 * ax.get_ylim()[1]))
        ax.legend(loc="upper center", ncols=3, columnspacing=1, handlelength=1.2)

    def _vulnerability(self, species: str, ax: Axes) -> None:
        surface = self.result.vulnerability[species]
        risk = surface["daily_risk"]
        mesh = ax.pcolormesh(
            surface["lengths"], surface["predator_lengths"], risk, vmin=0, vmax=risk.max() or 1, shading="gouraud"
        )
        mesh.set_rasterized(True)
        ax.figure.colorbar(mesh, ax=ax, label="Daily chance of being eaten")
        ax.set(title=f"Vulnerability to {species.replace('-', ' ')}", xlabel="Larval length (mm)")
        ax.set_ylabel("Predator length (mm)")
