"""The command ``yearclass fit``."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..fitting import fit
from ..fitting.results import Fits, GroupedFits
from ..fitting.text import printable
from ..models.errors import InputError, quoted
from ..models.formula.tokens import plain_minus
from .cluster import cluster
from .presenting import check_outputs, present
from .progress import progress_display

if TYPE_CHECKING:
    from ..fitting.capture.results import CaptureFits

_PASSED_ON = (
    *("stock", "recruits", "year", "lag", "by", "decimal", "encoding", "sheet", "errors", "ar1"),
    *("spawners_per_recruit", "bootstrap", "seed", "forecast", "profile", "workers"),
)


def run_fit(options: Namespace) -> int:
    models = [name for text in options.model or () for name in _names(text)]
    formula, *others = options.formula or [None]
    if others:
        raise InputError("--formula is given more than once; fit one formula in each run")
    check_outputs(options, [options.data, *models])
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
    return 0


def present_fits(options: Namespace, result: "Fits | GroupedFits | CaptureFits") -> None:
    present(options, result, result.__str__)
    for group in () if isinstance(result, Fits) else result.groups:
        if group.problem:
            print(
                printable(f"yearclass: warning: {quoted(group.group)} was not fitted: {group.problem}"), file=sys.stderr
            )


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
