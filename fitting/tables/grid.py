"""Rows of cells as a file has them, and named columns as the rest of the reader wants them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...models.arrays import Flags, Floats
from ...models.errors import quoted
from .cells import FOOTNOTE_MARKS, Cell, Row, all_readings, is_missing, shown


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, and the number under which the user sees each.

    `separator` is the character that divided the rows, or None if cells cannot have slipped out of their columns.
    """

    rows: Sequence[Row]
    row_numbers: Sequence[int]
    separator: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one name. `position` counts from 1, and `name` is "" if the header is blank."""

    name: str
    position: int
    cells: Sequence[Cell]

    @property
    def label(self) -> str:
        return self.name or f"column {self.position}"

    @cached_property
    def values(self) -> Floats:
        """Shape (row, 2): each cell's value with a decimal point and with a decimal comma, or NaN."""
        return all_readings(self.cells)

    @cached_property
    def numeric(self) -> Flags:
        return np.asarray(~(np.isnan(self.values[:, 0]) & np.isnan(self.values[:, 1])))

    @cached_property
    def textual(self) -> Flags:
        """Which cells are neither a number nor a mark for a missing one."""
        flags = ~self.numeric
        flags[flags] = [not is_missing(self.cells[index]) for index in np.flatnonzero(flags).tolist()]
        return flags

    @cached_property
    def signs(self) -> frozenset[str]:
        """The commas and footnote marks that occur in the cells."""
        text = "".join([cell for cell in self.cells if isinstance(cell, str)])
        return frozenset(sign for sign in f",{FOOTNOTE_MARKS}" if sign in text)

    @property
    def holds_numbers(self) -> bool:
        """Whether this is a column of numbers, whatever its footnotes and slips."""
        return bool(self.numeric.any() and 3 * self.numeric.sum() >= self.textual.sum())

    def sample(self, size: int = 1000) -> "Column":
        """The first cells, where all of them would take long to read."""
        return self if len(self.cells) <= size else Column(self.name, self.position, self.cells[:size])


@dataclass(frozen=True)
class Sheet:
    """Columns of equal length. `faults` says, by index, why a row's cells cannot be trusted to be in their columns."""

    columns: Sequence[Column]
    row_numbers: Sequence[int]
    separator: str | None = None
    faults: Mapping[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def row(self, index: int) -> Row:
        return [column.cells[index] for column in self.columns]

    def cite(self, column: Column, index: int) -> str:
        """One cell and its place, for a message."""
        name = quoted(column.name) if column.name else column.position
        return f"{shown(column.cells[index])} in row {self.row_numbers[index]}, column {name}"


def some(items: Sequence[object], most: int = 12) -> str:
    """A list for a message, cut short if it is long."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def rows_named(row_numbers: Sequence[int]) -> str:
    return f"row{'s' if len(row_numbers) > 1 else ''} {some(row_numbers)}"
