"""The entry point."""

import os
from typing import TYPE_CHECKING, Any

from ...models import checks
from ...models.errors import InputError

if TYPE_CHECKING:
    from .results import CaptureFits

_PREDATORS = ("alewife", "white_perch", "yellow_perch")


def fit_capture(
    data: Any,
    /,
    *,
    ratio: str | None = None,
    predator_length: str | None = None,
    larval_length: str | None = None,
    strikes: str | None = None,
    captures: str | None = None,
    species: str | None = None,
    min_strikes: int = 10,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "CaptureFits":
    """Fit the Miller and logistic curves of capture success to feeding trials, and rank them by adjusted R².

    With r the predator's length over the larva's, the Miller curve is 1 - 0.01 ((r + c)/b)^-q, or 0 where that is
    negative, and is fitted by least squares weighted by the strikes. The logistic curve, 1/(1 + exp(-β0 - β1 r)), is
    fitted by binomial likelihood. This is the method of Fulford, Rice, Miller and Binkowski (2006).

    Parameters
    ----------
    data
        The path of a table, a data frame, or a mapping of names to arrays, with one row for each trial.
    ratio, predator_length, larval_length, strikes, captures, species
        Names of columns, which are found by their usual names if left out. The two lengths can stand for the ratio.
        With a column of species, all trials are fitted together and then each species alone.
    min_strikes
        Trials with fewer strikes are left out.
    decimal, encoding, sheet
        How to read a file, where that is ambiguous.
    """
    from ..tables.decimals import MARKS
    from ..tables.request import Request, given_names
    from .assessment import fit_curves
    from .names import TRIALS
    from .results import CaptureFits
    from .trials import read_trials

    sizes = {"ratio": ratio, "predator_length": predator_length, "larval_length": larval_length}
    names = {**sizes, "strikes": strikes, "captures": captures, "species": species}
    min_strikes = checks.whole("--min-strikes", min_strikes, low=1)
    decimal = None if decimal is None else checks.choice("--decimal", decimal, MARKS)
    request = Request(given_names(**names), decimal=decimal, subject=TRIALS)
    table = read_trials(data, request, min_strikes, encoding, sheet)
    reading = {"min_strikes": min_strikes, "decimal": decimal, "encoding": encoding, "sheet": sheet}
    settings = {"data": os.fspath(data) if isinstance(data, str | os.PathLike) else None, **names, **reading}
    shared: dict[str, Any] = {"columns": table.columns, "settings": settings}

    pooled, remarks = fit_curves(table.pooled, _predator(next(iter(table.species)) if len(table.species) == 1 else ""))
    groups = []
    for name, trials in table.species.items():
        try:
            fits, notes = (pooled, remarks) if trials.n == table.pooled.n else fit_curves(trials, _predator(name))
            groups.append(CaptureFits(fits=fits, trials=trials, notes=notes, group=name, **shared))
        except InputError as error:
            groups.append(CaptureFits(fits=(), trials=trials, notes=(), group=name, problem=str(error), **shared))
    return CaptureFits(
        fits=pooled,
        trials=table.pooled,
        notes=(*table.notes, *remarks),
        left_out=table.left_out,
        groups=tuple(groups),
        **shared,
    )


def _predator(species: str) -> str:
    """The model's key for a species, or the first key for a species that it does not have."""
    letters = "".join(filter(str.isalpha, species.casefold()))
    return next((key for key in _PREDATORS if key.replace("_", "") in letters), _PREDATORS[0])
