"""The command ``yearclass fit``."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..fitting import fit
from ..fitting.results import Fits, GroupedFits
from ..fitting.text import printable
from ..models.errors import InputError, quoted
from ..models.formula.tokens import plain_minus
from ..models.output import check_writable, replacing
from .cluster import cluster
from .presenting import check_report, same_file, write_report
from .progress import progress_display

if TYPE_CHECKING:
    from ..fitting.capture.results import CaptureFits

_PASSED_ON = (
    *("stock", "recruits", "year", "lag", "by", "decimal", "encoding", "sheet", "errors", "ar1"),
    *("spawners_per_recruit", "bootstrap", "seed", "forecast", "profile", "workers"),
)
_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def run_fit(options: Namespace) -> int:
    models = [name for text in options.model or () for name in _names(text)]
    formula, *others = options.formula or [None]
    if others:
        raise InputError("--formula is given more than once; fit one formula in each run")
    check_outputs(options, [options.data, *models])
    check_report(options, [options.data, *models])
    with cluster(options.scheduler) as executor, progress_display() as progress:
        result = fit(
            options.data,
            model=models or None,
            formula=formula,
            covariates=options.covariate,
            fix=_fixed(options.fix),
            executor=executor,
            progress=progress,
            **{name: getattr(options, name) for name in _PASSED_ON},
        )
    present_fits(options, result)
    write_report(options, result)
    return 0


def present_fits(options: Namespace, result: "Fits | GroupedFits | CaptureFits") -> None:
    """Print first, so that a file that cannot be written does not cost the result."""
    print(json.dumps(result.to_dict(), allow_nan=False) if options.json else result)
    for group in () if isinstance(result, Fits) else result.groups:
        if group.problem:
            print(
                printable(f"yearclass: warning: {quoted(group.group)} was not fitted: {group.problem}"), file=sys.stderr
            )
    if options.csv:
        with replacing(options.csv) as draft:
            frame = result.to_frame()
            frame.astype({"n": int}).map(_kept_as_text).to_csv(draft, index=False)
    if options.plot:
        _draw(result, options.plot)


def _names(text: str) -> list[str]:
    """The names in a list such as ``ricker,shepherd``, unless the comma is part of a file's name."""
    try:
        if Path(text).is_file():
            return [text]
    except OSError:
        pass
    return [name.strip() for name in text.split(",")]


def _fixed(settings: list[str]) -> dict[str, float]:
    fixed = {}
    for setting in settings:
        name, _, value = (part.strip() for part in setting.rpartition("="))
        try:
            if name and name not in fixed:
                fixed[name] = float(plain_minus(value))
                continue
        except ValueError:
            pass
        raise InputError(f"cannot use --fix {quoted(setting)}; give each name once, with a number, as in b=0.04")
    return fixed


def check_outputs(options: Namespace, inputs: list[str]) -> None:
    if options.plot:
        from ..figures.style import figure_format

        figure_format(options.plot)
    used = [Path(name) for name in inputs]
    for flag, path in (("--plot", options.plot), ("--csv", options.csv)):
        if path:
            check_writable(path)
            if any(same_file(path, other) for other in used):
                raise InputError(
                    f"{flag} would overwrite {quoted(str(path))}, which this run uses; choose another name"
                )
            used.append(path)


def _kept_as_text(cell: object) -> object:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def _draw(result: "Fits | GroupedFits | CaptureFits", path: Path) -> None:
    import matplotlib as mpl

    mpl.use("agg")
    from matplotlib import pyplot

    from ..figures import plot
    from ..figures.style import save

    figure = plot(result)
    save(figure, path)
    pyplot.close(figure)
