"""The entry point, which lays a result's panels out."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Protocol

from ..models import checks
from ..models.cohort.results import CohortResult
from ..models.deangelis.results import DeAngelisResult
from ..models.errors import InputError, quoted
from ..models.fulford.results import FulfordResult
from ..models.kinds import Result
from ..models.letcher.results import LetcherResult
from ..models.recruitment.results import RecruitmentResult
from ..models.schools.results import SchoolsResult
from ..validation import Report
from .style import PANEL_SIZE, house_style, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..fitting.capture.results import CaptureFits
    from ..fitting.results import Fits, GroupedFits
    from ..sensitivity.results import Ranking, Sweep

    Drawable = Report | Result | Fits | GroupedFits | CaptureFits | Sweep | Ranking


class Panels(Protocol):
    """`all` maps each panel's name to the function that draws it."""

    @property
    def all(self) -> Mapping[str, Callable[["Axes"], None]]: ...
    def usual(self) -> list[str]: ...
    def heading(self) -> list[str]: ...


def plot(result: "Drawable", *, panel: str | None = None, ax: "Axes | None" = None) -> "Figure":
    """Draw a solution, a simulation, a report's solution over its simulation, fitted curves, or a study.

    Parameters
    ----------
    panel
        Draw only this one. A series' panel has its name, such as ``survival`` or ``trait_means.v``; others are
        ``size_distribution``, ``trait_distributions.NAME`` and ``differences``. An unknown name lists them all.
    ax
        Draw one panel, by default the first, into these axes.
    """
    from matplotlib import pyplot

    panels = _panels(result)
    names = panels.usual() if panel is None else [checks.choice("panel", panel, panels.all)]
    with house_style():
        if ax is not None:
            panels.all[names[0]](ax)
            figure = ax.get_figure(root=True)
            assert figure is not None
            return figure
        columns = 1 if len(names) == 1 else 3 if len(names) in (3, 5, 6) or len(names) > 8 else 2
        rows = math.ceil(len(names) / columns)
        width, height = getattr(panels, "panel_size", PANEL_SIZE)
        figure = pyplot.figure(figsize=(columns * width, rows * height + 0.4), layout="constrained")
        for number, name in enumerate(names, 1):
            panels.all[name](figure.add_subplot(rows, columns, number))
        if panel is None:
            figure.suptitle("\n".join(literal(line) for line in panels.heading() if line), fontsize=10.5)
    return figure


def _panels(result: "Drawable") -> Panels:
    from .cohort import CohortPanels
    from .deangelis import DeAngelisPanels
    from .fulford import FulfordPanels
    from .letcher import LetcherPanels
    from .schools import SchoolsPanels
    from .series import SeriesPanels

    kinds: dict[type, type[SeriesPanels]] = {
        CohortResult: CohortPanels,
        SchoolsResult: SchoolsPanels,
        RecruitmentResult: SeriesPanels,
        LetcherResult: LetcherPanels,
        DeAngelisResult: DeAngelisPanels,
        FulfordResult: FulfordPanels,
    }
    if isinstance(result, Report | Result):
        drawn = result.simulation if isinstance(result, Report) else result
        return next(panels for kind, panels in kinds.items() if isinstance(drawn, kind))(result)
    from ..fitting.capture.results import CaptureFits
    from ..fitting.results import Fits, GroupedFits
    from ..sensitivity.results import Ranking, Sweep
    from .capture import CapturePanels
    from .fits import FitPanels
    from .studies import RankingPanels, SweepPanels

    if isinstance(result, Fits | GroupedFits):
        return FitPanels(result)
    if isinstance(result, CaptureFits):
        return CapturePanels(result)
    if isinstance(result, Sweep):
        return SweepPanels(result)
    if isinstance(result, Ranking):
        return RankingPanels(result)
    raise InputError(f"cannot plot {quoted(result)}; give the result of solve, simulate, validate, a fit or a study")
