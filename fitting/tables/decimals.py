"""Cells to numbers, once it is known whether 1,234 is about one or about a thousand."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...models.arrays import Flags, Floats, Integers
from ...models.checks import MAX_MAGNITUDE
from ...models.errors import InputError
from .grid import Column, Sheet

MARKS = ("point", "comma")
_POINT, _COMMA = 0, 1


class Clue(NamedTuple):
    """Cells of one column that are numbers under only one decimal mark."""

    mark: int
    column: Column
    indices: Integers


@dataclass
class Numbers:
    """Reads columns of `sheet`, all of whose data are at `rows`, with the `decimal` mark if one was given."""

    sheet: Sheet
    rows: Integers
    measured: list[Column]
    decimal: str | None
    _plain: dict[Column, bool] = field(default_factory=dict)

    def read(self, column: Column, rows: Integers, notes: list[str]) -> Floats:
        """The values at `rows`, with NaN for missing ones."""
        if column not in self._plain:
            self._plain[column] = self._is_plain(column)
        if self._plain[column]:
            return column.values[:, _POINT][rows]
        if (text := rows[column.textual[rows]]).size:
            raise InputError(
                f"{self.sheet.cite(column, text[0])} is not a number; write a plain number, or NA if it is missing"
            )
        mark = MARKS.index(self.decimal) if self.decimal else self._mark(column, rows, notes)
        values: Floats = column.values[rows, mark]
        if (unread := rows[column.numeric[rows] & np.isnan(values)]).size:
            raise InputError(
                f"{self.sheet.cite(column, unread[0])} is not a number with a decimal {MARKS[mark]}; "
                f"correct it, or give --decimal {MARKS[1 - mark]}"
            )
        if (extreme := rows[_is_extreme(values)]).size:
            raise InputError(
                f"{self.sheet.cite(column, extreme[0])} is not between {1 / MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g} "
                "in size; correct it, or write NA if it is missing"
            )
        return values

    def _is_plain(self, column: Column) -> bool:
        """Whether any rows of the column would be read with a decimal point, and with nothing to refuse or note."""
        point, comma = column.values[self.rows].T
        unread = column.textual[self.rows] | (np.isnan(point) & ~np.isnan(comma)) | _is_extreme(point)
        if self.decimal == "comma" or "," in column.signs or unread.any():
            return False
        if self.decimal or not (np.abs(point) != np.abs(comma))[~np.isnan(comma)].any():
            return True
        return self.sheet.separator == "," and all(clue.mark == _POINT for clue in self._table_clues)

    def _mark(self, column: Column, rows: Integers, notes: list[str]) -> int:
        own = _clues([column], rows)
        if len(own) > 1:
            point, comma = (self.sheet.cite(column, clue.indices[0]) for clue in own)
            raise InputError(f"{point} has a decimal point, but {comma} has a decimal comma; use one mark throughout")
        values = column.values[rows]
        doubtful = rows[np.abs(values[:, _POINT]) < np.abs(values[:, _COMMA])]
        dotted = bool(doubtful.size)
        if not dotted:
            doubtful = rows[np.abs(values[:, _POINT]) > np.abs(values[:, _COMMA])]
        if not doubtful.size:
            return own[0].mark if own else _POINT
        dotted = dotted and not any("," in str(column.cells[index]) for index in rows)
        clues = _clues(self.measured, rows)
        if not _convincing(clues, doubtful.size):
            clues = self._table_clues
        marks = {clue.mark for clue in clues}
        cell = self.sheet.cite(column, doubtful[0])
        if dotted and (marks == {_POINT} or (self.sheet.separator == "," and (not marks or (own and not own[0].mark)))):
            return _POINT
        if len(marks) == 1 and _convincing(clues, doubtful.size):
            mark, clue = clues[0].mark, self.sheet.cite(clues[0].column, clues[0].indices[0])
            notes.append(f"Read {cell} as {column.values[doubtful[0], mark]:.15g}, in keeping with {clue}.")
            return mark
        if dotted and not marks and self.sheet.separator != ";" and doubtful.size == column.numeric[rows].sum():
            notes.append(f"Read {cell} with a decimal point; if the point marks thousands, give --decimal comma.")
            return _POINT
        point, comma = column.values[doubtful[0]]
        raise InputError(
            f"{cell} is ambiguous; give --decimal point for {point:.15g}, or --decimal comma for {comma:.15g}"
        )

    @cached_property
    def _table_clues(self) -> list[Clue]:
        """Clues from all groups, and from other columns that vary like measurements and not like codes (27.4)."""
        others = [column.sample() for column in self.sheet.columns if column not in self.measured]
        return _clues(self.measured, self.rows) + [
            clue
            for column in others
            if column.holds_numbers
            for clue in _clues([column], self.rows[self.rows < len(column.cells)])
            if len({column.cells[index] for index in clue.indices}) > 2
        ]


def _is_extreme(values: Floats) -> Flags:
    sizes = np.abs(values)
    return (sizes > MAX_MAGNITUDE) | ((sizes > 0) & (sizes < 1 / MAX_MAGNITUDE))


def _clues(columns: Iterable[Column], rows: Integers) -> list[Clue]:
    clues = []
    for column in columns:
        readable = ~np.isnan(column.values[rows])
        for mark in (_POINT, _COMMA):
            if (indices := rows[readable[:, mark] & ~readable[:, 1 - mark]]).size:
                clues.append(Clue(mark, column, indices))
    return clues


def _convincing(clues: list[Clue], doubtful: int) -> bool:
    """Whether there is more than one cell, which may be a slip of the finger, to decide on many."""
    if len(clues) != 1 or clues[0].indices.size > 1 or doubtful < 5:
        return bool(clues)
    text = str(clues[0].column.cells[clues[0].indices[0]])
    return text.count(",") + text.count(".") > 1
