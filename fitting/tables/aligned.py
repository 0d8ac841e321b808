"""Text whose columns are set apart by spaces."""

import re
from collections.abc import Sequence

import numpy as np

from .cells import count_numbers, is_number, is_text, trimmed
from .grid import Grid
from .header import find_header, roles_in
from .request import Request

_TOKEN = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')
_COMMENT = re.compile(r"^( *)#(?= )")

Spans = list[tuple[int, int]]


def tokens(line: str) -> list[str]:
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
    last = next((index for index in reversed(range(header.stop, len(rows))) if _mostly_numbers(rows[index])), 0)
    data = [
        lines[index]
        for index in range(header.stop, last + 1)
        if count_numbers(rows[index]) > 1 and not _COMMENT.match(lines[index])
    ]
    if not data or any('"' in line for line in (top, *data)):
        return grid
    for gap in (2, 1):
        spans = _spans([top, *data], gap)
        found = _cut(top, spans)
        divided = [cell for line in data for cell in _cut(line, spans) if " " in cell and _all_values(cell)]
        if gap == 1:
            lined_up = not divided and [name for name in found if name] == names
        else:
            lined_up = all(map(is_number, divided)) and roles_in(found, request) >= roles_in(names, request)
        if lined_up and len(spans) > 1 and all(found[1:]):
            lines = [*lines[: header.start], top, *lines[header.stop :]]
            return Grid([_cut(line, spans) for line in lines], row_numbers)
    return grid


def _mostly_numbers(row: Sequence[str]) -> bool:
    numbers = count_numbers(row)
    return numbers > 1 and (is_number(row[0]) or numbers >= sum(map(is_text, row)))


def _all_values(cell: str) -> bool:
    return not any(map(is_text, cell.split()))


def _spans(lines: Sequence[str], gap: int) -> Spans:
    """The stretches of a line that are set apart by at least `gap` places that are empty in every line."""
    used = np.zeros(max(map(len, lines)), dtype=bool)
    for shape in {re.sub(r"[^ ]", "x", line) for line in lines}:
        used[: len(shape)] |= np.frombuffer(shape.encode(), dtype=np.uint8) != ord(" ")
    outline = "".join(np.where(used, "x", " "))
    return [found.span() for found in re.finditer(rf"x(?: {{0,{gap - 1}}}x)*", outline)]


def _cut(line: str, spans: Spans) -> list[str]:
    """A line's cells; the whole line as one cell if it does not keep to the columns."""
    cells = [line[start:stop] for start, stop in spans]
    if len("".join(cells).replace(" ", "")) < len(line.replace(" ", "")):
        return [trimmed(line)]
    return [trimmed(cell) for cell in cells]
