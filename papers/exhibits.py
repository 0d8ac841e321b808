"""From the jobs' results to tables and images. An error costs only the figure or table in which it happens."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd
from matplotlib import rcParams
from matplotlib.figure import Figure as Canvas
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..figures.page.rendering import image
from ..figures.style import house_style
from ..models.workers import Progress, run_tasks
from .jobs import Answers, Failure
from .paper import Figure, Table
from .results import Exhibit

_Sketch = tuple[Callable[[Canvas, pd.DataFrame], None], tuple[float, float], pd.DataFrame, Sequence[str]]

_ONE_AT_A_TIME = threading.Lock()
"""Matplotlib's settings are shared by all the threads of a process."""


def tabulated(paper: str, source: Figure | Table, answers: Answers) -> Exhibit:
    try:
        return Exhibit(paper, source, source.numbers(answers[source.needs]))
    except Exception as error:
        return Exhibit(paper, source, problem=Failure.of(error).message)


def drawn(
    exhibits: Sequence[Exhibit], formats: Callable[[Exhibit], Sequence[str]], *, workers: int | None,
    progress: Progress | None,
) -> tuple[Exhibit, ...]:  # fmt: skip
    """The figures with their images. They are drawn on this machine, whose fonts a cluster may lack."""
    sketches = {
        exhibit: (exhibit.source.draw, exhibit.source.size, exhibit.numbers, formats(exhibit))
        for exhibit in exhibits
        if isinstance(exhibit.source, Figure) and exhibit.numbers is not None
    }
    images = run_tasks(_draw, list(sketches.values()), workers=workers, progress=progress, stage="Drawing")
    done = {
        exhibit: replace(exhibit, problem=made.message) if isinstance(made, Failure) else replace(exhibit, images=made)
        for exhibit, made in zip(sketches, images, strict=True)
    }
    return tuple(done.get(exhibit, exhibit) for exhibit in exhibits)


def _draw(sketch: _Sketch) -> dict[str, bytes] | Failure:
    draw, size, numbers, formats = sketch
    try:
        with _ONE_AT_A_TIME, house_style():
            layout = ConstrainedLayoutEngine()
            canvas = Canvas(figsize=size, dpi=rcParams["savefig.dpi"], layout=layout)
            draw(canvas, numbers.copy())
            layout.execute(canvas)
            canvas.set_layout_engine(None)  # or each file would lay the figure out again, and draw it twice
            return {kind: image(canvas, kind) for kind in formats}
    except Exception as error:
        return Failure.of(error)
