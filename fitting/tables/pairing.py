"""The rows of one stock to its pairs, with a reason for each row that gives none."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats, Integers
from ...models.errors import InputError, quoted
from ...models.mapping import FrozenMapping
from .cells import FOOTNOTE_MARKS, Cell, shown
from .decimals import Numbers
from .grid import Column, Sheet, rows_named
from .results import LeftOut, Series
from .roles import Roles

_CODES_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)


@dataclass(frozen=True)
class Pairing:
    sheet: Sheet
    roles: Roles
    numbers: Numbers
    lag: int

    def series(self, group: str | None, rows: Integers, notes: list[str]) -> Series:
        """The pairs in `rows`. What was decided on the way is added to `notes`."""
        roles = self.roles
        if self.sheet.faults and (slipped := [index for index in rows.tolist() if index in self.sheet.faults]):
            raise InputError(self.sheet.faults[slipped[0]])
        values = {column: self.numbers.read(column, rows, notes) for column in roles.measured}
        years = self.numbers.read(roles.year, rows, notes) if roles.year else None
        stock, recruits = values[roles.stock], values[roles.recruits]
        partners = self._partners(rows, years) if self.lag and years is not None else np.arange(len(rows))
        complete = not (self.lag or roles.covariates) and stock.min() > 0 and recruits.min() > 0
        complete = complete and (years is None or not math.isnan(years.min()))
        reasons = {} if complete else self._reasons(rows, values, years, partners)
        left_out = tuple(LeftOut(self.sheet.row_numbers[rows[place]], reasons[place]) for place in sorted(reasons))
        kept = np.delete(np.arange(len(rows)), list(reasons)) if reasons else np.arange(len(rows))
        if not kept.size:
            raise InputError(
                f"no row gives a pair of positive numbers (in row {left_out[0].row}, {left_out[0].reason}); "
                f"check --stock, --recruits{' and --lag' if self.lag else ' and the values'}"
            )
        if years is not None and self._in_order(rows[kept], years[kept], notes):
            kept = kept[np.argsort(years[kept])]
        else:
            years = None
        self._note_marked(rows[kept], notes)
        return Series(
            group,
            _frozen(stock[kept]),
            _frozen(recruits[partners[kept]]),
            None if years is None else _frozen(years[kept]),
            FrozenMapping({name: _frozen(values[column][kept]) for name, column in roles.covariates.items()}),
            left_out,
        )

    def _reasons(
        self, rows: Integers, values: Mapping[Column, Floats], years: Floats | None, partners: Integers
    ) -> dict[int, str]:
        """Why rows give no pair, by their places in `rows`."""
        roles = self.roles
        stock, recruits = values[roles.stock], values[roles.recruits]
        reasons: dict[int, str] = {}
        if years is not None:
            reasons |= dict.fromkeys(self._undated(years, stock, recruits), "the year is missing")
        for place in np.flatnonzero(~(stock > 0)).tolist():
            reasons.setdefault(place, f"the stock is {_flaw(roles.stock, rows[place], stock[place])}")
        for place in np.flatnonzero((partners < 0) | ~(recruits[partners] > 0)).tolist():
            when = f" of {years[place] + self.lag:.10g}" if self.lag and years is not None else ""
            partner = partners[place]
            flaw = _flaw(roles.recruits, rows[partner], recruits[partner]) if partner >= 0 else "not in the table"
            reasons.setdefault(place, f"the recruits{when} are {flaw}")
        for column in roles.covariates.values():
            for place in np.flatnonzero(np.isnan(values[column])).tolist():
                reasons.setdefault(place, f"the covariate {quoted(column.label)} is missing")
        return reasons

    def failed(self, group: str, problem: str) -> Series:
        nothing = _frozen(np.empty(0))
        covariates = FrozenMapping(dict.fromkeys(self.roles.covariates, nothing))
        return Series(group, nothing, nothing, nothing if self.roles.year else None, covariates, (), problem)

    def _partners(self, rows: Integers, years: Floats) -> Integers:
        """For each row, the place of the row `lag` years later, or -1."""
        if repeat := self._repeat(rows, years):
            raise InputError(f"{repeat}, so --lag cannot pair them; {self._separation(rows, years)}")
        places = {year: place for place, year in enumerate(np.round(years, 6).tolist())}
        return np.array([places.get(year, -1) for year in np.round(years + self.lag, 6).tolist()], dtype=np.int64)

    def _undated(self, years: Floats, stock: Floats, recruits: Floats) -> list[int]:
        """The rows lost for want of a year: all with a lag, and otherwise a few at either end (units, totals)."""
        undated = np.isnan(years)
        if self.lag:
            return list(np.flatnonzero(undated).tolist())
        if undated.all():
            return []
        dated = np.flatnonzero(~undated)
        undated[dated[0] : dated[-1]] = False
        outer = np.flatnonzero(undated & (stock > 0) & (recruits > 0))
        return list(outer.tolist()) if outer.size <= 3 else []

    def _in_order(self, rows: Integers, years: Floats, notes: list[str]) -> bool:
        """Whether each pair has a year of its own. If not, the pairs are still good, but they are no time series."""
        if (undated := rows[np.isnan(years)]).size:
            where = rows_named([self.sheet.row_numbers[index] for index in undated])
            notes.append(f"The year is missing in {where}, so all pairs are used without years.")
            return False
        if repeat := self._repeat(rows, years):
            notes.append(
                f"All pairs are pooled and used without years, because {repeat}; {self._separation(rows, years)}."
            )
        return not repeat

    def _repeat(self, rows: Integers, years: Floats) -> str | None:
        ordered = np.sort(years)
        if not (twice := ordered[1:][ordered[1:] == ordered[:-1]]).size:
            return None
        where = rows_named([self.sheet.row_numbers[index] for index in rows[years == twice[0]]])
        return f"the year {twice[0]:.10g} is in {where}"

    def _separation(self, rows: Integers, years: Floats) -> str:
        """The repair for repeated years, with a column that tells the series apart if there is one."""
        dated = ~np.isnan(years)
        for column in self.sheet.columns if self.roles.by is None else ():
            cells = [column.cells[index] for index in rows[dated][:5000]]
            apart = len(set(zip(cells, years[dated].tolist(), strict=False))) == len(cells)
            if apart and 2 * len(set(cells)) <= len(cells) and column not in self.roles.measured:
                return f"to fit each series alone, give --by {quoted(column.label)}"
        return "keep one row for each year, or tell the series apart with --by"

    def _note_marked(self, rows: Integers, notes: list[str]) -> None:
        """Point out numbers that were used though their author may have meant otherwise."""
        for column in self.roles.measured:
            if column.signs and (marked := [index for index in rows.tolist() if _has_mark(column.cells[index])]):
                where = rows_named([self.sheet.row_numbers[index] for index in marked])
                notes.append(f"Numbers in {quoted(column.label)} were used despite footnote marks: {where}.")
        for column in self.roles.covariates.values():
            if (coded := rows[np.isin(column.values[rows], _CODES_FOR_MISSING).any(axis=1)]).size:
                notes.append(f"{self.sheet.cite(column, coded[0])} was used as a number; write NA if it is missing.")


def _flaw(column: Column, index: int, value: float) -> str:
    if np.isnan(value):
        return "missing"
    return "zero" if value == 0 else f"negative ({shown(column.cells[index])})"


def _frozen(values: Floats) -> Floats:
    values.flags.writeable = False
    return values


def _has_mark(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != cell.rstrip(FOOTNOTE_MARKS)
