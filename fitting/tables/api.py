"""The one way in."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...models.checks import choice, whole
from ...models.errors import InputError
from .decimals import MARKS
from .files import read_grid
from .grid import Sheet
from .groups import tabulate
from .layout import lay_out
from .memory import from_arrays, from_frame, is_frame
from .request import STOCKS, Request, covariate_names, given_names, optional_name
from .results import Table
from .roles import Roles, choose
from .screening import Key, data_rows
from .years import as_years


def read_table(
    data: Any,
    recruit_values: Any = None,
    *,
    stock: str | None = None,
    recruits: str | None = None,
    year: Any = None,
    lag: int = 0,
    by: str | None = None,
    covariates: Iterable[str] | Mapping[str, Any] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Table:
    """Pairs of stock and recruits from a file, a data frame or two arrays.

    Parameters
    ----------
    data, recruit_values
        A path (CSV, TSV, text in columns, xlsx, xls) or a pandas data frame; or the arrays of stock and recruits.
    stock, recruits, year
        Columns, by name or by position counted from 1. Those left out are found by their usual names.
        With two arrays, `year` is an array too.
    lag
        The stock of year t is paired with the recruits of year t + `lag`.
    by
        The column that divides the rows into series.
    covariates
        Further columns, read from the stock's row. With two arrays, a mapping of names to arrays.
    decimal
        "point" or "comma", where the table itself does not settle it.
    encoding, sheet
        The encoding of a text file; the sheet of a workbook, by name or by position counted from 1.

    Raises
    ------
    InputError
        If the table cannot be read without guessing. With `by`, a fault in one group becomes its `problem` instead.
    """
    lag = whole("--lag", lag, low=0, high=1000)
    decimal = None if decimal is None else choice("--decimal", decimal, MARKS)
    is_path = isinstance(data, str | PathLike)
    if not is_path:
        _refuse_unused("files", encoding=encoding, sheet=sheet)
    if not is_path and not is_frame(data):
        if recruit_values is None:
            raise InputError(
                f"cannot read a table from one {type(data).__name__}; "
                "give a path, a pandas data frame, or two arrays: stock and recruits"
            )
        _refuse_unused("tables with named columns", stock=stock, recruits=recruits, by=by)
        return _read_arrays(data, recruit_values, year, covariates, Request(lag=lag, decimal=decimal))
    if recruit_values is not None or isinstance(covariates, Mapping):
        raise InputError(
            "arrays cannot be added to a table; name its columns, as in recruits='age1', covariates=['sst']"
        )
    request = Request(
        given_names(stock=stock, recruits=recruits, year=year),
        optional_name("--by", by),
        covariate_names(covariates),
        lag,
        decimal,
    )
    cells = read_sheet(data, request, encoding, sheet)
    roles = choose(cells, request)
    rows, skipped = data_rows(cells, Key(STOCKS, (roles.stock, roles.recruits), roles.measured, roles.year, roles.by))
    return tabulate(cells, roles, rows, request, [*cells.notes, *roles.notes, *skipped])


def read_sheet(data: Any, request: Request, encoding: object, sheet: object) -> Sheet:
    """The named columns of a file, a data frame, or a mapping of names to arrays."""
    if isinstance(data, str | PathLike):
        grid = read_grid(Path(data), request, optional_name("--encoding", encoding), optional_name("--sheet", sheet))
        return lay_out(grid, request)
    _refuse_unused("files", encoding=encoding, sheet=sheet)
    if isinstance(data, Mapping):
        return from_arrays([(str(name), values) for name, values in data.items()])
    if not is_frame(data):
        raise InputError(
            f"cannot read a table from one {type(data).__name__}; "
            "give a path, a pandas data frame, or a mapping of names to arrays"
        )
    return from_frame(data)


def _refuse_unused(purpose: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name}= is only for {purpose}; leave it out")


def _read_arrays(stock: object, recruits: object, year: object, covariates: object, request: Request) -> Table:
    if not isinstance(covariates, Mapping):
        if covariates is not None and not (isinstance(covariates, tuple | list) and not covariates):
            raise InputError("with two arrays, covariates must map names to arrays, as in {'sst': [9.5, 10.1]}")
        covariates = {}
    if request.lag and year is None:
        raise InputError("lag= pairs values by year; give the years too, as in year=range(1990, 2020)")
    names = covariate_names(covariates)
    dated = [] if year is None else [("year", year)]
    cells = from_arrays(
        [("stock", stock), ("recruits", recruits), *zip(names, covariates.values(), strict=True), *dated]
    )
    first, second, *others = cells.columns
    roles = Roles(first, second, as_years(others[-1]) if dated else None, None, dict(zip(names, others, strict=False)))
    return tabulate(cells, roles, np.arange(len(first.cells)), request, [])
