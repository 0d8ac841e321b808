"""The panels of Letcher's model."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from matplotlib.axes import Axes

from ..models.larval.totals import ratio
from ..models.letcher.results import LetcherResult
from ..validation import Report
from .larval import LarvalPanels
from .style import COLOURS


class LetcherPanels(LarvalPanels):
    own_labels: ClassVar[Mapping[str, tuple[str, str]]] = {
        "starved_per_day": ("Starved each day", "Fish (number)"),
        "eaten_per_day": ("Eaten each day", "Fish (number)"),
    }

    def __init__(self, result: Report | LetcherResult) -> None:
        super().__init__(result)
        self.all |= {"deaths": self._deaths, "diet": self._diet}

    def main_panels(self) -> list[str]:
        return ["survival", "deaths", "mean_size", "size_distribution", "diet", "sd_size"]

    def _deaths(self, ax: Axes) -> None:
        self.together(ax, {"eaten_per_day": "eaten", "starved_per_day": "starved"}, "Deaths by cause", "Fish per day")
        dead = self.result.starved + self.result.eaten
        ax.set_xlim(0, max(2 * self.result.times[np.searchsorted(dead, 0.97 * dead[-1])], 1))
        ax.set_xlim(right=min(ax.get_xlim()[1], self.result.times[-1]))

    def _diet(self, ax: Axes) -> None:
        diet = self.result.diet
        total = sum(diet["outside"].values())
        shares = [np.nan_to_num(ratio(eaten, total)) for eaten in diet["outside"].values()]
        ax.stackplot(diet["lengths"], shares, labels=list(diet["outside"]), colors=COLOURS, alpha=0.8, ec="white")
        ax.set(title="Diet outside patches", xlabel="Length (mm)", ylabel="Share of mass eaten", ylim=(0, 1.22))
        ax.set(yticks=np.linspace(0, 1, 6), xlim=diet["lengths"][[0, -1]])
        ax.legend(loc="upper center", ncols=4, columnspacing=0.8, handlelength=1, handletextpad=0.4)
