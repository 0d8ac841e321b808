"""Text whose columns are set apart by spaces."""

import re
from collections.abc import Sequence

import numpy as np

from .cells import count_numbers, is_number, is_text, trimmed
from .grid import Grid
from .header import find_header, roles_in
from .limits import HEAD_ROWS
from .request import Request

_TOKEN = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')
_COMMENT = re.compile(r"^( *)#(?= )")

Spans = list[tuple[int, int]]


def tokens(line: str) -> list[str]:
    if line.isascii() and '"' not in line:
        return line.split()
    return [trimmed(inside or bare) for inside, bare in _TOKEN.findall(line)]


def split_at_spaces(lines: Sequence[str], request: Request) -> Grid:
    """Cells by their place on the line if the columns line up, so that blanks and names of two words survive.

    Otherwise every word is a cell.
    """
    row_numbers = [number for number, line in enumerate(lines, 1) if trimmed(line)]
    lines = [lines[number - 1].expandtabs() for number in row_numbers]
    rows = [tokens(line) for line in lines]
    grid = Grid(rows, row_numbers, " ")
    header = find_header(grid, request)
    if header is None:
        return grid
    top = _COMMENT.sub(r"\1 ", lines[header.start])
    names = rows[header.start] = tokens(top)
    body, cells = lines[header.stop :], rows[header.stop :]
    spans = _columns(top, _data(body[:HEAD_ROWS], cells[:HEAD_ROWS]), request)
    if not spans or (_cut(top, spans) == names and all(len(row) == len(names) == len(spans) for row in cells)):
        return grid
    if spans := _columns(top, _data(body, cells), request):
        return Grid([_cut(line, spans) for line in (*lines[: header.start], top, *body)], row_numbers)
    return grid


def _data(lines: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines that show where the columns are: those with numbers, above the footnotes."""
    stop = next((index + 1 for index in reversed(range(len(rows))) if _mostly_numbers(rows[index])), 0)
    return [
        lines[index] for index in range(stop) if count_numbers(rows[index]) > 1 and not _COMMENT.match(lines[index])
    ]


def _columns(top: str, data: Sequence[str], request: Request) -> Spans | None:
    """The places of the columns, if each stands under a name of its own. Only the first may have none."""
    if not data or any('"' in line for line in (top, *data)):
        return None
    names = tokens(top)
    for gap in (2, 1):
        spans = _spans([top, *data], gap)
        found = _cut(top, spans)
        divided = (cell for line in data for cell in _cut(line, spans) if " " in cell and _all_values(cell))
        if gap == 1:
            lined_up = [name for name in found if name] == names and not any(divided)
        else:
            lined_up = roles_in(found, request) >= roles_in(names, request) and all(map(is_number, divided))
        if lined_up and len(spans) > 1 and all(found[1:]):
            return spans
    return None


def _mostly_numbers(row: Sequence[str]) -> bool:
    numbers = count_numbers(row)
    return numbers > 1 and (is_number(row[0]) or numbers >= sum(map(is_text, row)))


def _all_values(cell: str) -> bool:
    return not any(map(is_text, cell.split()))


def _spans(lines: Sequence[str], gap: int) -> Spans:
    """The stretches of a line that are set apart by at least `gap` places that are empty in every line."""
    used = np.zeros(max(map(len, lines)), dtype=bool)
    for line in lines:
        used[: len(line)] |= np.frombuffer(line.encode("ascii", "replace"), dtype=np.uint8) != ord(" ")
    outline = "".join(np.where(used, "x", " "))
    return [found.span() for found in re.finditer(rf"x(?: {{0,{gap - 1}}}x)*", outline)]


def _cut(line: str, spans: Spans) -> list[str]:
    """A line's cells; the whole line as one cell if it does not keep to the columns."""
    cells = [line[start:stop] for start, stop in spans]
    if len("".join(cells).replace(" ", "")) < len(line.replace(" ", "")):
        return [trimmed(line)]
    return [trimmed(cell) for cell in cells]
