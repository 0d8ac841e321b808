"""Text to rows of cells, at whichever separator makes a table of it."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ...models.errors import InputError
from .aligned import split_at_spaces, tokens
from .cells import count_numbers, filled, trimmed
from .grid import Grid
from .header import find_header, is_data
from .limits import HEAD_ROWS, MAX_COLUMNS, MAX_ROWS, check_extent
from .request import Request

_SEPARATORS = "\t;,| "
_MAX_LINE = 100_000
_MARKUP = re.compile(r'\s*(?:<[?!]|<(?:html|head|meta|style|body|div|table)\b|[{\[]\s*[{\["]|%PDF)', re.IGNORECASE)
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_DECORATION = re.compile(r"[\s|+:]*(?:[-=_─]{3}[-=_─\s|+:]*|```\w*\s*)")


def split_text(text: str, request: Request) -> Grid:
    if _MARKUP.match(text):
        raise InputError("the file holds HTML, XML, JSON or PDF, not a plain table; save the table as CSV or xlsx")
    if (count := text.count("\n")) > 2 * MAX_ROWS:
        raise InputError(f"the file has {count:,} lines, and the limit is {MAX_ROWS:,} rows; keep those to be fitted")
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE:
        raise InputError(f"a line is longer than {_MAX_LINE:,} characters; check that the file is a table")
    declared = _DECLARATION.fullmatch(lines[0])
    lines = [line if line[:1].isalnum() or not _DECORATION.fullmatch(line) else "" for line in lines]
    if declared and declared[1] != '"':
        lines[0], separator = "", declared[1]
    else:
        separator = _separator(list(islice(filter(str.strip, lines), HEAD_ROWS)), request)
    rows = sum(1 for line in lines if line.strip(separator + " "))
    pieces = sum(len(line.split()) for line in lines) if separator == " " else text.count(separator) + rows
    check_extent(rows, pieces // max(len(lines), 1))
    return split_at_spaces(lines, request) if separator == " " else _split(lines, separator)


def _separator(lines: Sequence[str], request: Request) -> str:
    """The first separator that gives rows of data, and if possible names above them."""
    text = "".join(lines)
    present = {mark for mark in _SEPARATORS if mark in text} | ({" "} if re.search(r"\s", text) else set())
    grids = {mark: _rough(lines if mark in present else [], mark) for mark in _SEPARATORS}
    counts = {mark: sum(map(is_data, grid.rows)) for mark, grid in grids.items()}
    likely = [mark for mark in _SEPARATORS if 2 * counts[mark] > max(counts.values())] or list(_SEPARATORS)
    for mark in likely:
        if header := find_header(grids[mark], request):
            data = [row for row in grids[mark].rows[header.stop :] if is_data(row)]
            padded = mark == "\t" and any(len(row) > len(header.names) and row[-1] != "" for row in data)
            even = all(len(filled(row)) == len(" ".join(header.names).split()) for row in data)
            return " " if padded and even else mark
    return likely[0]


def _rough(lines: Sequence[str], separator: str) -> Grid:
    """Each line split alone, so that a wrong separator cannot make a quotation mark swallow the rest."""

    def cells(line: str) -> list[str]:
        if separator == " ":
            return tokens(line)
        return _cells(next(_reader([line], separator)) if '"' in line else line.split(separator))

    rows = [cells(line)[: MAX_COLUMNS + 1] for line in lines]
    return Grid(rows, range(len(rows)), separator)


def _reader(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    return csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _cells(fields: Sequence[str]) -> list[str]:
    return [trimmed(field) for field in fields]


def _split(lines: Sequence[str], separator: str) -> Grid:
    rows, row_numbers = [], []
    number = 1
    try:
        for fields in _reader(lines, separator):
            whole = "".join(fields)
            inner = whole.count("\n")
            if inner and _swallows_data(lines[number : number + inner], separator):
                raise _open_quotation(number)
            if any(row := list(map(str.strip, fields)) if whole.isascii() else _cells(fields)):
                rows.append(row)
                row_numbers.append(number)
            number += 1 + inner
    except csv.Error:
        raise _open_quotation(number) from None
    return Grid(rows, row_numbers, separator)


def _swallows_data(lines: Sequence[str], separator: str) -> bool:
    """Whether lines that continue a quoted cell are rows of their own. What follows the closing mark is not."""
    inside = (line.split('"')[0] if '"' in line.replace('""', "") else line for line in lines)
    return any(count_numbers(_cells(line.split(separator))) > 1 for line in inside)


def _open_quotation(row: int) -> InputError:
    return InputError(f'row {row} opens a quotation mark (") that runs on into the rows below; close or remove it')
