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
from ..models.output import check_writable, csv_bytes, replacing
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
    check_outputs(options, [options.model])
    return model


def check_outputs(options: Namespace, inputs: Iterable[str | Path]) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    if getattr(options, "plot", None):
        from ..figures.style import figure_format

        figure_format(options.plot)
    used = [Path(name) for name in inputs]
    for flag in ("plot", "csv", "report", "resume"):
        if path := getattr(options, flag, None):
            check_writable(path)
            if any(_same_file(path, other) for other in used):
                raise InputError(
                    f"--{flag} would overwrite {quoted(str(path))}, which this run uses; choose another name"
                )
            used.append(path)


def _same_file(first: Path, second: Path) -> bool:
    try:
        return first.resolve() == second.expanduser().resolve() or first.samefile(second)
    except (OSError, RuntimeError, ValueError):
        return False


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
            draft.write_bytes(csv_bytes(result.to_frame()))
    if options.plot:
        _write_plot(options.plot, result)
    if getattr(options, "report", None):
        _write_report(options, result)


def _write_plot(path: Path, result: Any) -> None:
    _without_windows()
    from matplotlib import pyplot

    from ..figures import plot
    from ..figures.style import save

    figure = plot(result)
    save(figure, path)
    pyplot.close(figure)


def _write_report(options: Namespace, result: Any) -> None:
    _without_windows()
    from ..figures.page.results import result_page

    page = result_page(result, command_line(options, seed=result.to_dict()["seed"]))
    with replacing(options.report) as draft:
        draft.write_text(page, encoding="utf-8")


def _without_windows() -> None:
    import matplotlib as mpl

    mpl.use("agg")
