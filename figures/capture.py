"""The panels of a figure of capture curves: all trials, and then each species."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from ..fitting.capture.results import CaptureFits
from .style import COLOURS, literal

_MOST_PANELS = 12
_LINES = {"miller": ("Miller", COLOURS[0], "-"), "logistic": ("logistic", COLOURS[1], "--")}


class CapturePanels:
    """`all` maps each panel's name to the function that draws it: ``curves``, and ``curves.SPECIES``."""

    def __init__(self, result: CaptureFits) -> None:
        self.result = result
        self.all: dict[str, Callable[[Axes], None]] = {"curves": partial(_curves, result, result)}
        self.all |= {f"curves.{fits.group}": partial(_curves, result, fits) for fits in result.groups if fits.fits}

    def usual(self) -> list[str]:
        return list(self.all)[: 1 if len(self.result.groups) == 1 else _MOST_PANELS]

    def heading(self) -> list[str]:
        facts = [f"{self.result.n:,} trials", "a point's area shows its strikes"]
        if len(self.all) > _MOST_PANELS:
            facts.append(f"{_MOST_PANELS - 1} of {len(self.result.groups)} species")
        return [Path(self.result.settings["data"] or "").name, "; ".join(facts)]


def _curves(whole: CaptureFits, fits: CaptureFits, ax: Axes) -> None:
    """All panels share the scales of the `whole`. A curve is faint beyond the ratios that were tried."""
    trials, right = fits.trials, 1.05 * whole.trials.ratio.max()
    areas = (45 if trials.n < 300 else 4) * trials.strikes / whole.trials.strikes.max()
    ax.scatter(trials.ratio, trials.success, areas, color="black", alpha=0.55, lw=0, zorder=3, clip_on=False)
    everywhere, tried = np.linspace(0, right, 400)[1:], np.linspace(trials.ratio.min(), trials.ratio.max(), 400)
    for fit in fits:
        name, colour, dashes = _LINES[fit.model]
        if fit.separated:
            ax.plot([], [], ls="", label=f"{name}: none, the trials are separated")
            continue
        score = "" if math.isnan(fit.adjusted_r2) else f", adjusted R² = {fit.adjusted_r2:.3f}"
        ax.plot(tried, fit.predict(tried), color=colour, ls=dashes, label=name + score)
        ax.plot(everywhere, fit.predict(everywhere), color=colour, ls=dashes, lw=0.8, alpha=0.4)
    ax.set_title("All trials" if fits.group is None else literal(fits.group))
    ax.set(xlabel="Predator length / larval length", ylabel="Captures per strike", xlim=(0, right), ylim=(0, 1.02))
    ax.legend(loc="lower right" if np.median(trials.success[trials.ratio >= tried[200]]) > 0.4 else "upper left")
