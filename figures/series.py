"""What the figures of all simulated models share: a series through time, solution over simulation."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..models.arrays import Floats
from ..models.kinds import Result, Simulation, Solution
from ..validation import Report
from .differences import draw_differences
from .style import SIMULATION, SIMULATION_FILL, SOLUTION


class SeriesPanels:
    """`all` maps each panel's name to the function that draws it. Subclasses label the series, and add panels."""

    time_label = "Time (days)"
    thinning = True
    """Whether numbers only fall, so that a logarithmic axis may suit them."""

    def __init__(self, result: Report | Result) -> None:
        self.report = result if isinstance(result, Report) else None
        first, second = (result.solution, result.simulation) if isinstance(result, Report) else (result, result)
        self.solution: Any = first if isinstance(first, Solution) else None
        self.simulation: Any = second if isinstance(second, Simulation) else None
        self.result = second
        self.expected: Mapping[str, Floats] = (
            self.report.expected if self.report else self.solution.columns() if self.solution else {}
        )
        self.all: dict[str, Callable[[Axes], None]] = {key: partial(self._series, key) for key in second.columns()}
        if self.report:
            self.all["differences"] = partial(draw_differences, self.report, self.time_label)

    def usual(self) -> list[str]:
        """The panels of the whole figure."""
        last = ["differences"] if self.report else []
        return [*(self.expected if self.report and self.report.claim else self.main_panels()), *last]

    def heading(self) -> list[str]:
        facts = [self.setting()]
        if self.simulation:
            facts.append(f"{self.effort()}, seed {self.simulation.seed}")
        if self.report:
            facts.append(f"verdict: {self.report.verdict}")
        return [self.result.model.title, "; ".join(filter(None, facts))]

    def main_panels(self) -> list[str]:
        return ["fish"]

    def setting(self) -> str:
        return ""

    def effort(self) -> str:
        return f"{self.simulation.replicates:,} replicates"

    def labels(self, key: str) -> tuple[str, str]:
        """A series' title, and the label of its axis."""
        return "Fish alive", "Fish (number)"

    def _series(self, key: str, ax: Axes) -> None:
        times, values = self.result.times, self.result.columns()[key]
        drawn: list[tuple[Any, str]] = []
        if self.simulation:
            errors = self.simulation.standard_error.columns()[key]
            band = ax.fill_between(times, values - 1.96 * errors, values + 1.96 * errors, color=SIMULATION_FILL, lw=0)
            every = max(1, len(times) // 20 if len(times) < 60 else len(times) // 30)
            (points,) = ax.plot(times, values, "o", color=SIMULATION, ms=4.5, mfc="none", mew=1, markevery=every)
            drawn.append(((band, points), "simulation, with 95% band"))
        if key in self.expected:
            (line,) = ax.plot(times, self.expected[key], color=SOLUTION)
            drawn.append((line, f"solution ({self.solution.method})" if self.solution else "claim"))
        if (
            key in ("survival", "fish", "schools")
            and self.thinning
            and values[-1] > 0
            and values.max() > 10 * values[-1]
        ):
            ax.set_yscale("log", nonpositive="mask")
        title, label = self.labels(key)
        ax.set(title=title, xlabel=self.time_label, ylabel=label)
        ax.ticklabel_format(axis="x", scilimits=(-2, 5))
        if ax.get_yscale() == "linear" and 0 < np.nan_to_num(values, nan=-np.inf).argmax() < len(values) - 1:
            low, high = ax.get_ylim()
            ax.set_ylim(low, high + 0.2 * (high - low))  # a peak inside leaves no corner free for the legend
        if drawn:
            ax.legend(*zip(*drawn, strict=True))
