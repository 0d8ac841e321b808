"""A sheet to a table: one series, or one for each group."""

from collections import defaultdict

import numpy as np

from ...models.arrays import Integers
from ...models.errors import InputError, quoted
from ...models.mapping import FrozenMapping
from .cells import as_text
from .decimals import Numbers
from .grid import Column, Sheet, rows_named, some
from .limits import MAX_GROUPS
from .names import words
from .pairing import Pairing
from .request import Request
from .results import Series, Table
from .roles import Roles

_UNNAMED = "(blank)"
_NAMES_OF_STOCKS = {"stock", "population", "species", "river", "lake", "reservoir", "area", "basin", "site", "region"}


def tabulate(sheet: Sheet, roles: Roles, rows: Integers, request: Request, notes: list[str]) -> Table:
    """The series in `rows`. `notes` are those made so far."""
    pairing = Pairing(sheet, roles, Numbers(sheet, rows, roles.measured, request.decimal), request.lag)
    if request.lag:
        notes.append(f"The stock of each year t is paired with the recruits of year t + {request.lag}.")
    if roles.by is None:
        series = [pairing.series(None, rows, notes)]
        notes += _pooled(sheet, rows)
    else:
        groups = group_rows(roles.by, rows)
        if "" in groups and not (roles.stock.numeric | roles.recruits.numeric)[groups[""]].any() and len(groups) > 1:
            notes.append(f"Skipped as empty: {rows_named([sheet.row_numbers[index] for index in groups.pop('')])}.")
        series = [_alone(pairing, roles.by, name, members, notes) for name, members in groups.items()]
        notes += alike_groups(list(groups))
    return Table(FrozenMapping(roles.labels), tuple(series), tuple(notes))


def group_rows(by: Column, rows: Integers) -> dict[str, Integers]:
    """The rows of each group, in the order in which the groups first appear."""
    names = {cell: as_text(cell) for cell in set(by.cells)}
    members = defaultdict(list)
    for index in rows.tolist():
        members[names[by.cells[index]]].append(index)
    if len(members) > MAX_GROUPS:
        raise InputError(
            f"--by: {quoted(by.label)} has {len(members):,} different values, and the limit is {MAX_GROUPS:,}; "
            "name the column that tells the stocks apart"
        )
    return {name: np.array(indices) for name, indices in members.items()}


def _alone(pairing: Pairing, by: Column, name: str, rows: Integers, notes: list[str]) -> Series:
    if not name:
        where = rows_named([pairing.sheet.row_numbers[index] for index in rows])
        return pairing.failed(_UNNAMED, f"{quoted(by.label)} is empty in {where}; name the group in every row")
    own: list[str] = []
    try:
        series = pairing.series(name, rows, own)
    except InputError as error:
        return pairing.failed(name, str(error))
    notes += [f"Group {quoted(name)}: {note}" for note in own]
    return series


def alike_groups(names: list[str]) -> list[str]:
    spellings = defaultdict(list)
    for name in names:
        spellings[name.casefold()].append(quoted(name))
    return [
        f"The groups {some(alike)} differ only in case, and are kept apart."
        for alike in spellings.values()
        if alike[1:]
    ]


def _pooled(sheet: Sheet, rows: Integers) -> list[str]:
    """A note if a column of names shows that several stocks are being fitted as one."""
    for column in sheet.columns:
        if _NAMES_OF_STOCKS.intersection(words(column.name)) and not column.sample().holds_numbers:
            names = {column.cells[index] for index in rows.tolist()} - {""}
            if len(names) > 1:
                label = quoted(column.label)
                return [f"{label} has {len(names):,} different values, which are pooled; --by {label} fits each alone."]
    return []
