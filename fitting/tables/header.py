"""Finding the names of the columns among titles, notes and units."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from .cells import Row, as_text, count_numbers, filled, is_missing, is_number, is_text
from .grid import Grid
from .limits import HEAD_ROWS, MAX_COLUMNS
from .names import age_in, words
from .request import STOCKS, Request

_STRAY_ROWS = 5
"""This many rows that look like data, such as "Years, 1960, 1990", may stand above the header."""


@dataclass(frozen=True)
class Header:
    """The names, and the indices of the first row that holds them and of the row after the last."""

    names: Sequence[str]
    start: int
    stop: int


def is_data(row: Row) -> bool:
    """Whether a row has two numbers, or a number and a gap and little else."""
    row = row[:MAX_COLUMNS]
    numbers = count_numbers(row)
    return numbers > 1 or (numbers == 1 and any(is_missing(cell) for cell in row) and not is_text(row[0]))


def roles_in(names: Row, request: Request) -> set[str]:
    """The roles for which a row has a name."""
    asked = {words(name): role for role, name in request.named.items() if not name.isdigit()}
    roles = set()
    for name in names[:MAX_COLUMNS]:
        if isinstance(name, str) and name and not is_number(name):
            if words(name) in asked:
                roles.add(asked[words(name)])
            elif suggested := request.subject.meaning(name):
                roles.add(suggested.role)
            elif request.subject is STOCKS and age_in(name) is not None:
                roles.add("stock" if "recruits" in roles else "recruits")
    return roles


def find_header(grid: Grid, request: Request) -> Header | None:
    """The header, or None if numbers come with no names above them.

    Each run of rows above a row of data offers one header. The first that names the subject's pair wins;
    failing that, the widest.
    """
    fallback = None
    run: list[int] = []
    passed = 0
    for index, row in enumerate(grid.rows[:HEAD_ROWS]):
        if not is_data(row) or (not fallback and _names_beside_numbers(row, request)):
            run.append(index)
            continue
        header = _best_in(run, grid, request)
        if header and _names_both(header.names, request):
            return header
        if header and (not fallback or len(filled(header.names)) > len(filled(fallback.names))):
            fallback = header
        run = []
        passed += 1
        if passed > _STRAY_ROWS:
            return fallback
    last = _best_in(run, grid, request)
    return last if last and (not passed or _names_both(last.names, request)) else fallback


def _names_both(names: Row, request: Request) -> bool:
    return request.subject.is_among(roles_in(names, request))


def _names_beside_numbers(row: Row, request: Request) -> bool:
    """Whether a row is a header in which some names are numbers, such as ages."""
    if is_number(row[0]):
        return False
    roles = roles_in(row, request)
    return len(roles) > 1 or "year" in roles


def _best_in(run: Sequence[int], grid: Grid, request: Request) -> Header | None:
    """The header in a run of rows without data: the last that names the most, with its other half if it has one."""
    wide = [index for index in run if sum(not is_missing(cell) for cell in grid.rows[index]) > 1]
    if not wide:
        return None
    block = [wide[-1]]
    for index in reversed(wide[:-1]):
        if grid.row_numbers[block[-1]] - grid.row_numbers[index] > block[-1] - index:
            break  # a title is set off by an empty row
        block.append(index)

    def worth(names: Row) -> int:
        return 2 if _names_both(names, request) else min(len(roles_in(names, request)), 1)

    best = max(block, key=lambda index: (worth(grid.rows[index]), index))
    names = [as_text(cell) for cell in grid.rows[best]]
    if grid.separator == " ":
        return Header(names, best, best + 1)
    if best + 1 in block or _numbered_parts(grid.rows[best : best + 3]):
        below = [as_text(cell) for cell in grid.rows[best + 1]]
        spanning = any(lower and not upper for upper, lower in zip_longest(names, below))
        if spanning or len(set(filled(names))) < len(filled(names)):
            return Header(_joined(_spread(names, below), below), best, best + 2)
    if best - 1 in run:
        above = [as_text(cell) for cell in grid.rows[best - 1]]
        completed = [lower or upper for upper, lower in zip_longest(above, names, fillvalue="")]
        for longer in (completed, _joined(above, names)):
            if best - 1 in block and roles_in(longer, request) > roles_in(names, request):
                return Header(longer, best - 1, best + 1)
    return Header(names, best, best + 1)


def _numbered_parts(rows: Sequence[Row]) -> bool:
    """Whether the second of three rows divides the first one's names by number, as in percentiles 5, 50 and 95."""
    if len(rows) < 3:
        return False
    names, parts, data = rows
    repeated = len(set(filled(parts))) < len(filled(parts))
    return repeated and "" in names[: len(parts)] and names[0] != "" and parts[0] == "" and data[0] != ""


def _spread(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Names that span several columns, repeated over each of them."""
    spread: list[str] = []
    for name, below in zip_longest(upper, lower, fillvalue=""):
        spread.append(spread[-1] if below and spread and not name else name)
    return spread


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    return [" ".join(dict.fromkeys(pair)).strip() for pair in zip_longest(upper, lower, fillvalue="")]
