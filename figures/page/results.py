"""The page of a verdict, and that of a fit."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import tomlkit
from matplotlib import pyplot

from ...models.larval.describe import caveats
from ...models.larval.model import Larval
from ...validation import Report
from ..api import plot
from .rendering import image, render

if TYPE_CHECKING:
    from ...fitting.results import Fits, GroupedFits


def result_page(result: "Report | Fits | GroupedFits", command: str) -> str:
    """The result's page, which ends with the `command` that makes it again."""
    drawn = plot(result)
    try:
        picture = {"png": image(drawn), "inches": drawn.get_figwidth()}
    finally:
        pyplot.close(drawn)
    if isinstance(result, Report):
        model = result.simulation.model
        return render(
            "validation.html",
            title=model.title or f"A model of kind {model.kind}",
            report=result,
            caveats=caveats(model) if isinstance(model, Larval) else [],
            model_file=tomlkit.dumps(model.to_dict()),
            picture=picture,
            seed=result.seed,
            command=command,
        )
    from ...fitting.text import estimate_text, interval_text

    settings = result.settings
    return render(
        "fit.html",
        title=f"Stock and recruitment: {Path(settings['data'] or 'a table').name}",
        result=result,
        groups=getattr(result, "groups", (result,)),
        shared_notes=result.notes if hasattr(result, "groups") else (),
        settings=json.dumps(result.to_dict()["model"], indent=2, ensure_ascii=False),
        estimate=estimate_text,
        interval=interval_text,
        picture=picture,
        seed=settings["seed"],
        command=command,
    )
