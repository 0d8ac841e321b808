"""The sheet of an Excel workbook that holds the table."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from typing import TYPE_CHECKING

from ...models.errors import InputError, blaming, quoted, unknown
from .cells import cell_from
from .grid import Grid, some
from .header import find_header, is_data, roles_in
from .limits import HEAD_ROWS, MAX_UNPACKED_BYTES, check_extent
from .request import Request

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_DAMAGED = "the workbook is damaged or has a password; open it in a spreadsheet program and save it as xlsx or CSV"
_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)??r=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?![^<>]*\sr=)[\s>]")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\sr=["'](\d{1,10}))?""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def read_workbook(content: bytes, sheet: str | None, request: Request) -> Grid:
    """The sheet that was asked for, or else the only visible one that could be meant."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if content.startswith(_ZIP):
        _check_archive(content)
    with _guarded():
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if sheet is not None:
        name = _named(sheet, [entry.name for entry in sheets])
        grid = _grid(book, name)
    else:
        name, grid = _evident(book, [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible], request)
    return replace(grid, notes=(f"Read the sheet {quoted(name)}.",) if len(sheets) > 1 else ())


@contextmanager
def _guarded() -> Iterator[None]:
    """Report any failure of the workbook reader, whose panics are not of the class `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise InputError(_DAMAGED) from None


def _named(sheet: str, names: list[str]) -> str:
    alike = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
    if sheet in names or alike:
        return sheet if sheet in names else alike[0]
    if re.fullmatch(r"[0-9]{1,4}", sheet) and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"--sheet: {unknown('sheet', sheet, names)}")


def _evident(book: "CalamineWorkbook", names: list[str], request: Request) -> tuple[str, Grid]:
    best: list[str] = []
    best_worth, best_grid = -1, Grid([], [])
    for name in names:
        grid = _grid(book, name)
        header = find_header(grid, request)
        worth = bool(grid.rows) + any(map(is_data, grid.rows[:HEAD_ROWS]))
        if worth == 2 and header and roles_in(header.names, request) & set(request.subject.pair):
            worth = 3
        if worth > best_worth:
            best, best_worth, best_grid = [], worth, grid
        if worth == best_worth:
            best.append(name)
    if not best:
        raise InputError("the workbook has no visible sheet of cells; name a hidden one with --sheet")
    if len(best) > 1 and best_worth > 0:
        raise InputError(f"the table could be on the sheets {some([*map(quoted, best)])}; choose one with --sheet")
    return best[0], best_grid


def _grid(book: "CalamineWorkbook", name: str) -> Grid:
    with _guarded(), blaming(f"sheet {quoted(name)}"):
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        check_extent(last_row + 1, last_column + 1)
        values = sheet.to_python(skip_empty_area=False)
    rows = {number: [cell_from(value) for value in row] for number, row in enumerate(values, 1)}
    kept = {number: row for number, row in rows.items() if row.count("") < len(row)}
    return Grid(list(kept.values()), list(kept))


def _check_archive(content: bytes) -> None:
    """Refuse what would fill the memory: the reader makes room for every cell up to the farthest one."""
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            parts = archive.infolist()
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise InputError("the file is an archive but not an xlsx workbook; save the table as xlsx or CSV")
            if (size := sum(part.file_size for part in parts)) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"the workbook unpacks to {size // 10**6:,} MB, and the limit is {MAX_UNPACKED_BYTES // 10**6} MB; "
                    "save the table alone as xlsx or CSV"
                )
            for part in parts:
                with archive.open(part) as file:
                    xml = file.read(part.file_size + 1)
                if b"sheetData" in xml:
                    with blaming("a sheet of the workbook"):
                        check_extent(*_extent(xml))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(_DAMAGED) from None


def _extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. Cells that only have a format do not count."""
    rows, letters = 0, set()
    for cell in _CELL.finditer(xml):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    columns = max(map(_column_number, letters), default=0)
    if _UNPLACED_CELL.search(xml):  # each such cell follows the one before it
        row = 0
        pieces = _ROW.split(xml)
        for number in pieces[1::2]:
            row = int(number) if number else row + 1
            rows = max(rows, row)
        columns += max(len(_UNPLACED_CELL.findall(piece)) for piece in pieces[::2])
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * int(26**power) for power, letter in enumerate(reversed(letters.upper())))
