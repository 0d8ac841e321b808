"""Rows of cells to named columns, with care for rows whose cells may have slipped."""

from collections.abc import Sequence
from itertools import chain, repeat, zip_longest

from ...models.errors import InputError
from .cells import Row, count_numbers, filled, is_missing, is_number, readings
from .grid import Column, Grid, Sheet, rows_named
from .header import Header, find_header, is_data, roles_in
from .limits import HEAD_ROWS, check_extent
from .request import Request

_REPAIRS = {
    " ": "write NA for a missing value and put names with spaces in quotes, or save the table as CSV",
    ",": "put quotes around numbers and text that hold a comma, and give every column a name",
}


def lay_out(grid: Grid, request: Request) -> Sheet:
    if not grid.rows:
        raise InputError(f"the table is empty; give a file with columns of {request.subject}")
    _refuse_transposed(grid, request)
    header = find_header(grid, request) or _without_names(grid, request)
    rows, row_numbers = grid.rows[header.stop :], grid.row_numbers[header.stop :]
    if not rows:
        raise InputError(f"the table has no rows below its header; add the values of {request.subject}")
    names, notes = list(header.names), list(grid.notes)
    if header.start:
        notes.append(f"Skipped above the table: {rows_named(grid.row_numbers[: header.start])}.")
    if grid.separator and _has_row_names(names, rows, request):
        names.insert(0, "")
        notes.append("Each row has one cell more than the header; the first was taken for the row's name.")
    check_extent(len(rows), len(names))
    faults = _slipped(rows, row_numbers, len(names), grid.separator) if grid.separator else {}
    if grid.separator not in (None, " "):
        width = len(filled(names))
        short = [
            number for number, row in zip(row_numbers, rows, strict=True) if len(row) < width and count_numbers(row) > 1
        ]
        if short:
            notes.append(f"Fewer cells than names in {rows_named(short)}; the last columns were taken to be empty.")
    cells = chain(zip_longest(*rows, fillvalue=""), repeat([""] * len(rows)))
    columns = [Column(name, position, next(cells)) for position, name in enumerate(names, 1)]
    return Sheet(columns, row_numbers, grid.separator, faults, tuple(notes))


def _refuse_transposed(grid: Grid, request: Request) -> None:
    labels = [filled(row)[0] for row in grid.rows[:20] if filled(row) and count_numbers(row) > 2]
    across = any(request.subject.is_among(roles_in(row, request)) for row in grid.rows[:20])
    if not across and len(labels) < 20 and request.subject.is_among(roles_in(labels, request)):
        raise InputError(f"{request.subject} run along rows; transpose the table, so that each is a column")


def _without_names(grid: Grid, request: Request) -> Header:
    for index, row in enumerate(grid.rows[:HEAD_ROWS]):
        if is_data(row):
            return Header([""] * len(row), index, index)
    raise InputError(
        f"found no table in the first {HEAD_ROWS} rows; put {request.subject} in two columns under their names, "
        "divided by commas, semicolons, tabs or spaces"
    )


def _has_row_names(names: Sequence[str], rows: Sequence[Row], request: Request) -> bool:
    """Whether the rows are numbered in a column that the header leaves out, as R's write.table does."""
    data = [row for row in rows[:HEAD_ROWS] if count_numbers(row) > 1]
    if len(data) < 2 or any(len(row) != len(names) + 1 for row in data) or all(row[-1] == "" for row in data):
        return False
    first = readings(data[0][0])[0]
    counted = all(readings(row[0])[0] == first + index for index, row in enumerate(data))
    return counted and (first in (0, 1) or (1700 < first < 2200 and "year" not in roles_in(names, request)))


def _slipped(rows: Sequence[Row], row_numbers: Sequence[int], width: int, separator: str) -> dict[int, str]:
    """Rows with too many cells, or between spaces too few, unless what is over is plainly a remark or nothing."""
    uneven = [index for index, row in enumerate(rows) if len(row) > width or (separator == " " and len(row) < width)]
    if not uneven:
        return {}
    ends_in_number = all(is_number(row[-1]) for row in rows if len(row) == width and count_numbers(row) > 1)

    def doubtful(row: Row) -> bool:
        if separator == " " or any(is_number(cell) or is_missing(cell) for cell in filled(row[width:])):
            return True
        return is_number(row[width - 1]) and not ends_in_number

    repair = _REPAIRS.get(separator, "give every column a name, and remove the extra separator")
    return {
        index: f"row {row_numbers[index]} has {len(rows[index])} cells, but the table has {width} columns; {repair}"
        for index in uneven
        if doubtful(rows[index])
    }
