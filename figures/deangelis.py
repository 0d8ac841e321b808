"""The panels of DeAngelis' model."""

import math
from collections.abc import Mapping
from functools import partial
from typing import ClassVar

import numpy as np
from matplotlib.axes import Axes

from ..models.deangelis.results import DeAngelisResult, phase_lines
from ..validation import Report
from .larval import LarvalPanels
from .style import NEUTRAL

_CAUSES = {"starved": "starved", "size_dependent_deaths": "size-dependent", "size_independent_deaths": "other"}


class DeAngelisPanels(LarvalPanels):
    time_label = "Day of the year"
    thinning = False
    own_labels: ClassVar[Mapping[str, tuple[str, str]]] = {
        "size_dependent_deaths": ("Size-dependent deaths so far", "Fish (number)"),
        "size_independent_deaths": ("Size-independent deaths so far", "Fish (number)"),
        "mean_size_starved": ("Mean length of all starved so far", "Length (mm)"),
        "zooplankton": ("Zooplankton", "Dry biomass (mg/m³)"),
        "benthos": ("Benthos", "Dry biomass (mg/m²)"),
    }

    def __init__(self, result: Report | DeAngelisResult) -> None:
        super().__init__(result)
        deaths = partial(self.together, names=_CAUSES, title="Deaths so far", label="Fish (number)", every=4)
        self.all |= {"survivors": self._survivors, "deaths": deaths}

    def main_panels(self) -> list[str]:
        return ["survivors", "deaths", "zooplankton", "mean_size", "size_distribution", "sd_size"]

    def _survivors(self, ax: Axes) -> None:
        """With the two lines whose crossing gives the critical time."""
        self._series("survivors", ax)
        result = self.solution or self.simulation
        if not math.isfinite(result.critical_time) or len(result.times) < len(result.model.output_times()):
            return
        early, late = phase_lines(result.model, result.survivors)
        crossing = result.model.mean_swim_up + result.critical_time
        for line, days in ((early, np.array([early.first, crossing])), (late, np.array([crossing, late.last]))):
            ax.plot(days, [line.at(day) for day in days], "--", color=NEUTRAL, lw=1)
        ax.annotate(
            f"critical time {result.critical_time:.1f} d",
            (crossing, late.at(crossing)),
            (22, 26),
            textcoords="offset points",
            color=NEUTRAL,
            arrowprops={"arrowstyle": "-", "color": NEUTRAL, "lw": 0.6},
        )
