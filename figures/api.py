"""The entry point, which lays a result's panels out."""

import math
from typing import TYPE_CHECKING

from ..models import checks
from ..models.cohort.results import CohortResult
from ..models.errors import InputError, quoted
from ..validation import Report
from .style import PANEL_SIZE, house_style, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(result: Report | CohortResult, *, panel: str | None = None, ax: "Axes | None" = None) -> "Figure":
    """Draw a solution, a simulation, or a report's solution over its simulation.

    Parameters
    ----------
    panel
        Draw only this one: ``survival``, ``mean_size``, ``sd_size``, ``size_distribution``,
        ``trait_means.NAME``, ``trait_distributions.NAME`` or, for a report, ``differences``.
    ax
        Draw one panel, by default the first, into these axes.
    """
    from matplotlib import pyplot

    from .cohort import CohortPanels

    if not isinstance(result, Report | CohortResult):
        raise InputError(f"cannot plot {quoted(result)}; give the result of solve, simulate or validate")
    panels = CohortPanels(result)
    names = panels.usual() if panel is None else [checks.choice("panel", panel, panels.all)]
    with house_style():
        if ax is not None:
            panels.all[names[0]](ax)
            figure = ax.get_figure(root=True)
            assert figure is not None
            return figure
        columns = 1 if len(names) == 1 else 3 if len(names) in (3, 5, 6) or len(names) > 8 else 2
        rows = math.ceil(len(names) / columns)
        figure = pyplot.figure(figsize=(columns * PANEL_SIZE[0], rows * PANEL_SIZE[1] + 0.4), layout="constrained")
        for number, name in enumerate(names, 1):
            panels.all[name](figure.add_subplot(rows, columns, number))
        if panel is None:
            figure.suptitle("\n".join(literal(line) for line in panels.heading() if line), fontsize=10.5)
    return figure
