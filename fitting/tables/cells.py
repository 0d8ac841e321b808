"""What one cell holds: a number under either decimal mark, a mark for a missing value, or text."""

import math
import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from numbers import Real

import numpy as np

from ...models.arrays import Floats
from ...models.errors import quoted

Cell = str | float
"""Trimmed text, or a number that a workbook or an array stored as one. An empty cell is ""."""

Row = Sequence[Cell]

FOOTNOTE_MARKS = "*†‡§"

_MISSING = re.compile(
    r"[-‐‑‒–—―−.…?*_]*|n[./ ]?[ad]\.?|<na>|na[nt]|null|none|missing|unknown|no data|not available|\\n"
    r"|#(?:n/?[avbd]|div/0!|value!|ref!|num!|null!|name\?)",
    re.IGNORECASE,
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("−–‐‑‒", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f'’", " ")
    | dict(zip("０１２３４５６７８９．，－", "0123456789.,-", strict=True))
)
_EVERYDAY = re.compile(r"-?([0-9]+)(?:([.,])([0-9]+))?")
_PLAIN_RUN = re.compile(r"[0-9]{1,20}+(?:\.[0-9]{1,20}+)?+(?: [0-9]{1,20}+(?:\.[0-9]{1,20}+)?+)*+")
_RUN = 1000
_NOT_A_NUMBER = (math.nan, math.nan)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    ungrouped = rf"(?:\d+(?:{decimal}\d+)?|{decimal}\d+|\d+\.)(?:[eEdD][-+]?\d+)?"
    grouped = rf"[1-9]\d{{0,2}}(?:(?: \d{{3}})+|(?:{thousands}\d{{3}})+)|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"[-+]?(?:{ungrouped}|(?:{grouped})(?:{decimal}\d+)?)", re.ASCII)


_WITH_POINT, _WITH_COMMA = _grammar(r"\.", ","), _grammar(",", r"\.")
_FROM_POINT = str.maketrans("dD", "ee", " ,")
_FROM_COMMA = str.maketrans("dD,", "ee.", " .")


def trimmed(text: str) -> str:
    """`text` without padding and invisible characters."""
    return (text if text.isascii() else text.translate(_INVISIBLE)).strip()


def cell_from(value: object) -> Cell:
    """The cell for a value from a workbook, a data frame or an array."""
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return cell_from(float(value))
        except (OverflowError, ValueError):
            return math.inf
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else trimmed(str(value))


def readings(cell: Cell) -> tuple[float, float]:
    """The cell's value if the decimal mark is a point, and if it is a comma. NaN where it is then no number."""
    if not isinstance(cell, str):
        return cell, cell
    if everyday := _EVERYDAY.fullmatch(cell):
        whole, mark, fraction = everyday.groups()
        if not mark:
            return float(cell), float(cell)
        decimal = float(cell.replace(",", "."))
        grouped = len(fraction) == 3 and len(whole) <= 3 and whole[0] != "0"
        thousands = float(cell.replace(mark, "")) if grouped else math.nan
        return (decimal, thousands) if mark == "." else (thousands, decimal)
    if len(cell) > 100:
        return _NOT_A_NUMBER
    text = cell.translate(_PLAIN_SIGNS).rstrip(FOOTNOTE_MARKS + " ")
    point = float(text.translate(_FROM_POINT)) if _WITH_POINT.fullmatch(text) else math.nan
    with_comma = _WITH_COMMA.fullmatch(text) and text.count(",") < 2 and not re.search(r"\.[eEdD]", text)
    return point, float(text.translate(_FROM_COMMA)) if with_comma else math.nan


def all_readings(cells: Sequence[Cell]) -> Floats:
    """(cell, 2): the `readings` of each. A run of stored numbers, or of texts such as 12 and 3.45, is read at once."""
    values = np.empty((len(cells), 2))
    for begin in range(0, len(cells), _RUN):
        run = cells[begin : begin + _RUN]
        texts = [cell for cell in run if isinstance(cell, str)]
        if not texts:
            values[begin : begin + _RUN] = np.array(run)[:, None]
        elif len(texts) == len(run) and _PLAIN_RUN.fullmatch(line := " ".join(texts)) and line.count(" ") < len(run):
            values[begin : begin + _RUN] = _plain_readings(texts)
        else:
            known = {cell: readings(cell) for cell in set(run)}
            values[begin : begin + _RUN] = [known[cell] for cell in run]
    return values


def _plain_readings(texts: list[str]) -> Floats:
    array = np.array(texts, dtype=bytes)
    point, whole = np.array(list(map(float, texts))), np.strings.find(array, b".")
    grouped = (np.strings.str_len(array) == whole + 4) & (whole <= 3) & ~np.strings.startswith(array, b"0")
    return np.column_stack([point, np.where(whole < 0, point, np.where(grouped, np.round(1000 * point), math.nan))])


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str) or _EVERYDAY.fullmatch(cell):
        return True
    point, comma = readings(cell)
    return not (math.isnan(point) and math.isnan(comma))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_text(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def count_numbers(row: Row) -> int:
    return sum(map(is_number, row))


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell != ""]


def as_text(cell: Cell) -> str:
    """The cell as a name, on one line."""
    return " ".join(cell.split()) if isinstance(cell, str) else repr(cell).removesuffix(".0")


def shown(cell: Cell) -> str:
    """The cell as it appears in a message."""
    return quoted(as_text(cell))
