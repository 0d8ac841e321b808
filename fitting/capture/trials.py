"""A table to the trials that can be fitted, with a reason for each row that cannot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.arrays import Floats, Integers
from ...models.errors import InputError, quoted
from ..tables import LeftOut
from ..tables.api import read_sheet
from ..tables.decimals import Numbers
from ..tables.grid import Column, Sheet, rows_named
from ..tables.groups import alike_groups, group_rows
from ..tables.request import Request, flag_of
from ..tables.roles import distinct, listed, named_column
from ..tables.screening import Key, data_rows
from .names import TRIALS, millimetres_in, trial_meaning

MOST_TRIALS = 100_000
MOST_SPECIES = 100
_LARGEST = 1e9

_LENGTHS = ("predator_length", "larval_length")


@dataclass(frozen=True, eq=False)
class Trials:
    """For each trial, the predator's length over the larva's, the strikes, and how many of them caught a larva."""

    ratio: Floats
    strikes: Floats
    captures: Floats

    @property
    def n(self) -> int:
        return len(self.ratio)

    @property
    def success(self) -> Floats:
        return self.captures / self.strikes

    def rows(self, kept: Integers) -> "Trials":
        return Trials(self.ratio[kept], self.strikes[kept], self.captures[kept])

    def merged(self, labels: Floats | Integers) -> "Trials":
        """One trial for each label, in their order. Merging equal ratios lowers every curve's SSE alike."""
        _, first, places = np.unique(labels, return_index=True, return_inverse=True)
        strikes = np.bincount(places, self.strikes).astype(float)
        shift = np.bincount(places, self.strikes * (self.ratio - self.ratio[first][places])) / strikes
        return Trials(self.ratio[first] + shift, strikes, np.bincount(places, self.captures).astype(float))

    def sse(self, predicted: Floats) -> Floats:
        """The squared errors in success, weighted by the strikes and summed along the last axis."""
        return np.asarray((self.success - predicted) ** 2 @ self.strikes)


@dataclass(frozen=True, eq=False)
class TrialTable:
    pooled: Trials
    species: Mapping[str, Trials]
    columns: Mapping[str, str]
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]


def read_trials(data: Any, request: Request, min_strikes: int, encoding: object, sheet_name: object) -> TrialTable:
    sheet = read_sheet(data, request, encoding, sheet_name)
    notes = list(sheet.notes)
    columns = _choose(sheet, request.named, notes)
    measured = {role: column for role, column in columns.items() if role != "species"}
    rows, skipped = data_rows(sheet, Key(TRIALS, (columns["strikes"], columns["captures"]), [*measured.values()]))
    notes += skipped
    if len(rows) > MOST_TRIALS:
        raise InputError(f"there are {len(rows):,} trials, and the limit is {MOST_TRIALS:,}; add up those at one ratio")
    if slipped := [index for index in rows.tolist() if index in sheet.faults]:
        raise InputError(sheet.faults[slipped[0]])
    numbers = Numbers(sheet, rows, [*measured.values()], request.decimal)
    values = {role: numbers.read(column, rows, notes) for role, column in measured.items()}
    _refuse_impossible(sheet, rows, columns, values)

    reasons: dict[int, str] = {}
    for role, column in measured.items():
        for place in np.flatnonzero(np.isnan(values[role])).tolist():
            reasons.setdefault(place, f"{quoted(column.label)} is missing")
    for place in np.flatnonzero(values["strikes"] < min_strikes).tolist():
        reasons[place] = f"fewer than {min_strikes} strikes" if min_strikes > 1 else "no strikes"
    left_out = tuple(LeftOut(sheet.row_numbers[rows[place]], reasons[place]) for place in sorted(reasons))
    kept = np.delete(np.arange(len(rows)), list(reasons))
    if not kept.size:
        raise InputError(
            f"no trial can be used (in row {left_out[0].row}, {left_out[0].reason}); "
            "check the columns, or lower --min-strikes"
        )
    trials = Trials(_ratio(columns, values, notes), values["strikes"], values["captures"])
    if np.median(trials.ratio[kept]) < 1:
        notes.append("Most ratios are below 1. Check that they are predator over larva, with both in one unit.")
    members = _species(sheet, columns["species"], rows, notes) if "species" in columns else {}
    species = {name: trials.rows(kept[np.isin(rows[kept], own)]) for name, own in members.items()}
    labels = {role: column.label for role, column in columns.items()}
    return TrialTable(trials.rows(kept), species, labels, left_out, tuple(notes))


def _choose(sheet: Sheet, named: Mapping[str, str], notes: list[str]) -> dict[str, Column]:
    """The column of each role. A ratio is preferred to lengths, unless a length was named."""
    chosen = {
        role: named_column(flag_of(role), name, sheet.columns, numbers=role != "species")
        for role, name in named.items()
    }
    by_lengths = any(role in chosen for role in _LENGTHS)
    if by_lengths and "ratio" in chosen:
        raise InputError("give --ratio, or --predator-length and --larval-length, but not both")
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"two of {', '.join(map(flag_of, chosen))} name the same column; give each its own")
    free = [column for column in sheet.columns if column not in chosen.values()]
    ratio = None if by_lengths else chosen.get("ratio") or _by_name("ratio", free)
    if ratio and "ratio" not in named and any(_candidates(role, free) for role in _LENGTHS):
        notes.append(f"{quoted(ratio.label)} was preferred to the lengths; --predator-length overrides that.")
    columns = {}
    for role in ("species", *(["ratio"] if ratio else _LENGTHS), *TRIALS.pair):
        if column := chosen.get(role) or _by_name(role, free):
            columns[role] = column
        elif role != "species":
            raise InputError(_not_found(role, [column for column in free if column not in columns.values()]))
    return columns


def _candidates(role: str, columns: list[Column]) -> list[Column]:
    suggested = {column: found for column in columns if (found := trial_meaning(column.name)) and found.role == role}
    if role == "species":  # a column of numbers called "predator" may number the fish, or hold their lengths
        fitting = [column for column in suggested if suggested[column].usual or not column.holds_numbers]
    else:
        fitting = [column for column in suggested if column.holds_numbers]
    return distinct([column for column in fitting if suggested[column].usual] or fitting)


def _by_name(role: str, columns: list[Column]) -> Column | None:
    found = _candidates(role, columns)
    if len(found) > 1:
        what = role.replace("_", " ")
        raise InputError(f"the {what} could be in the columns {listed(found)}; choose one with {flag_of(role)}")
    return found[0] if found else None


def _not_found(role: str, free: list[Column]) -> str:
    what, flags = f"number of {role}", flag_of(role)
    if role in _LENGTHS:
        what, flags = f"ratio or the {role.replace('_', ' ')}", f"--ratio or {flags}"
    options = [column for column in free if column.sample().holds_numbers]
    repair = f"choose one of {listed(options)} with {flags}" if options else f"add one called {role!r}"
    return f"no column of numbers has a name that says it holds the {what}; {repair}"


def _refuse_impossible(sheet: Sheet, rows: Integers, columns: Mapping[str, Column], values: dict[str, Floats]) -> None:
    for role, own in values.items():
        if role in TRIALS.pair:
            wrong, what = (own < 0) | (own % 1 > 0), f"a count; give the number of {role}"
        else:
            wrong, what = own < 1 / _LARGEST, f"a positive {role.replace('_', ' ')}; correct it"
        for flags, fault in ((wrong, f"is not {what}"), (own > _LARGEST, f"is above {_LARGEST:g}; correct it")):
            if flags.any():
                raise InputError(f"{sheet.cite(columns[role], rows[flags][0])} {fault}, or NA if it is missing")
    if (excess := rows[values["captures"] > values["strikes"]]).size:
        captures, strikes = (sheet.cite(columns[role], excess[0]) for role in ("captures", "strikes"))
        raise InputError(f"{captures} is more than {strikes}; the strikes must include those that caught a larva")


def _ratio(columns: Mapping[str, Column], values: Mapping[str, Floats], notes: list[str]) -> Floats:
    if "ratio" in values:
        return values["ratio"]
    ratio = values["predator_length"] / values["larval_length"]
    predator, larva = (millimetres_in(columns[role].name) for role in _LENGTHS)
    if predator and larva and predator != larva:
        notes.append(
            f"The lengths are named in different units, so their ratio was multiplied by {predator / larva:g}."
        )
        return ratio * (predator / larva)
    if predator != larva:
        notes.append("Only one length has a unit in its name; the other was taken to have the same.")
    return ratio


def _species(sheet: Sheet, column: Column, rows: Integers, notes: list[str]) -> dict[str, Integers]:
    if (count := len({column.cells[index] for index in rows.tolist()})) > MOST_SPECIES:
        raise InputError(
            f"{quoted(column.label)} has {count:,} different values, and the limit is {MOST_SPECIES}; "
            "name the column of the predators' species with --species"
        )
    members = group_rows(column, rows)
    if "" in members:
        where = rows_named([sheet.row_numbers[index] for index in members.pop("")])
        notes.append(f"The species is missing in {where}, which can count only in the pooled fit.")
    notes += alike_groups(list(members))
    return members
