"""What the commands share: the model that the flags describe, and a result's way to the screen and to files."""

import json
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..models import InputError, load
from ..models.arrays import Json
from ..models.errors import blaming, quoted
from ..models.files import Model
from ..models.output import check_writable, replacing
from ..models.text import read_value
from .replay import command_line


def _overrides(options: Namespace) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for setting in options.set:
        key, sign, value = (part.strip() for part in setting.partition("="))
        if not (sign and value):
            raise InputError(f"--set {quoted(setting)} has no value; write KEY=VALUE, as in theta=0.3")
        overrides.pop(key, None)  # a repeated key takes effect where it stands last
        with blaming(f"--set {key}"):
            overrides[key] = read_value(value)
    return overrides


def model_of(options: Namespace) -> Model:
    """The model, once it is known that the outputs can be written."""
    model = load(options.model, _overrides(options))
    plot, csv = getattr(options, "plot", None), getattr(options, "csv", None)
    if plot:
        from ..figures.style import figure_format

        figure_format(plot)
    if csv:
        check_writable(csv)
        if csv.resolve() in (Path(options.model).resolve(), plot and plot.resolve()):
            raise InputError(f"--csv would overwrite {quoted(str(csv))}, which this run uses; choose another name")
    check_report(options, [options.model])
    return model


def check_report(options: Namespace, inputs: Iterable[str | Path]) -> None:
    """Refuse a ``--report`` that cannot be written, or that would replace an input or another output."""
    report = getattr(options, "report", None)
    if report is None:
        return
    check_writable(report)
    for other in filter(None, [*inputs, options.plot, options.csv]):
        if same_file(report, Path(other)):
            raise InputError(
                f"--report would overwrite {quoted(str(report))}, which this run uses; choose another name"
            )


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.resolve() == second.expanduser().resolve() or first.samefile(second)
    except (OSError, RuntimeError, ValueError):
        return False


def write_report(options: Namespace, result: Any) -> None:
    """Write the page of a verdict or a fit, if ``--report`` asks for one."""
    if getattr(options, "report", None) is None:
        return
    import matplotlib as mpl

    mpl.use("agg")
    from ..figures.page.results import result_page

    page = result_page(result, command_line(options, seed=result.to_dict()["seed"]))
    with replacing(options.report) as draft:
        draft.write_text(page, encoding="utf-8")


def print_json(entries: Json) -> None:
    print(json.dumps(entries, allow_nan=False))


def present(options: Namespace, result: Any, words: Callable[[], str]) -> None:
    """Print first, so that a file that cannot be written does not cost the result."""
    if options.json:
        print_json(result.to_dict())
    else:
        print(words())
    if options.csv:
        with replacing(options.csv) as draft:
            result.to_frame().to_csv(draft, index=False)
    if options.plot:
        import matplotlib as mpl

        mpl.use("agg")
        from matplotlib import pyplot

        from ..figures import plot
        from ..figures.style import save

        figure = plot(result)
        save(figure, options.plot)
        pyplot.close(figure)
    write_report(options, result)
