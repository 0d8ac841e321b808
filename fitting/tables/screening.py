"""Setting aside the rows below the header that are not data: notes, units, totals and the header again."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Flags, Integers
from ...models.checks import MAX_MAGNITUDE
from ...models.errors import InputError, quoted
from .cells import as_text, filled, is_missing, is_number
from .grid import Column, Sheet, rows_named
from .names import words
from .request import STOCKS, Subject, flag_of

_SUMMARY = re.compile(
    r"(?:(?:grand|overall|long.term|geometric|arithmetic|arith\.?) )?"
    r"(?:(?:sub)?totals?|totale|totalt|sum|summe|gesamt|mean|geomean|average|avg|median|moyenne|mittelwert|promedio"
    r"|min|minimum|max|maximum|sd|std|stdev|st\.? ?dev|standard deviation|se|cv|count|all years)(?:\W[\W\d]*)?",
    re.IGNORECASE,
)
_SOURCE = re.compile(r"(?:data )?(?:sources?|notes?|references?|footnotes?) ?:", re.IGNORECASE)
_WORDY = re.compile(r"[^\W\d_]{3}")


@dataclass(frozen=True)
class Key:
    """The columns by which a row is judged. `pair` holds those of the subject's two key."""

    subject: Subject
    pair: tuple[Column, Column]
    measured: Sequence[Column]
    year: Column | None = None
    by: Column | None = None

    @property
    def columns(self) -> list[Column]:
        return [*self.pair, *([self.year] if self.year else [])]


def data_rows(sheet: Sheet, key: Key) -> tuple[Integers, list[str]]:
    """The indices of the rows of data, and notes that account for all other rows."""
    numeric = np.any([column.numeric for column in key.columns], axis=0)
    textual = np.any([column.textual for column in key.columns], axis=0)
    dated = key.year.numeric if key.year else np.zeros_like(numeric)
    sound = numeric & ~textual
    sound[list(sheet.faults)] = False
    labelled = _labelled(sheet, key, dated)
    sound[list(labelled)] = False
    last = int(np.flatnonzero(sound).max(initial=-1))
    positions = {column.position - 1 for column in key.columns}
    kept = np.ones_like(numeric)
    skipped: dict[str, list[int]] = defaultdict(list)
    for index in np.flatnonzero(~sound).tolist():
        row = sheet.row(index)
        place, first = next(((place, cell) for place, cell in enumerate(row) if cell != ""), (0, ""))
        remark = place in positions and isinstance(first, str) and _WORDY.search(first) and not is_missing(first)
        if index in labelled:
            kind = labelled[index]
        elif textual[index] and _repeats_header(sheet, key, index):
            kind = "the header again"
        elif not numeric[index] and (textual[index] or (len(filled(row)) == 1 and not is_missing(first))):
            kind = "text" if not any(map(is_number, row)) or index > last or len(filled(row)) == 1 else ""
        else:
            kind = "text" if remark and index > last >= 0 else ""
        if kind:
            kept[index] = False
            skipped[kind].append(index)
    notes = [
        f"Skipped as {kind}: {rows_named([sheet.row_numbers[index] for index in indices])} "
        f"({quoted(' '.join(map(as_text, filled(sheet.row(indices[0])))))}{', ...' if len(indices) > 1 else ''})."
        for kind, indices in skipped.items()
    ]
    if not kept.any():
        raise InputError(
            f"the columns {' and '.join(quoted(column.label) for column in key.pair)} hold no numbers; "
            f"name others with {' and '.join(map(flag_of, key.subject.pair))}"
        )
    return np.flatnonzero(kept), notes


def _labelled(sheet: Sheet, key: Key, dated: Flags) -> dict[int, str]:
    """Rows whose label says that they are not data, though they may hold numbers."""
    found = {}
    first = sheet.columns[0].cells
    commented = [
        index for index, cell in enumerate(first) if isinstance(cell, str) and cell[:1] == "#" and not is_missing(cell)
    ]
    numbered = all(re.match(r"# ?\w+$", str(first[index])) for index in commented) and 2 * len(commented) > len(first)
    if not numbered:
        found = dict.fromkeys(commented, "a comment")
    undated = np.flatnonzero(~dated).tolist()
    foot = [] if key.year else undated[-3:]
    reach = max(column.position for column in key.columns)
    for column in sheet.columns:
        if column is not key.by or key.year:
            found = _labels(column, undated if column.position <= reach else foot) | found
    if undated and undated[-1] == len(dated) - 1 and all(map(_ends_in_sum, key.pair)):
        found.setdefault(undated[-1], "a summary")
    return found


def _labels(column: Column, rows: list[int]) -> dict[int, str]:
    """The rows that this column calls summaries or notes."""
    texts = {index: cell for index in rows if isinstance(cell := column.cells[index], str) and cell[:1].isalpha()}
    summaries = {index: text for index, text in texts.items() if _SUMMARY.fullmatch(text)}
    spelled_out = [index for index, text in summaries.items() if len(text) > 2]
    if len(summaries) > 3 * len(spelled_out):  # SE, SD and CV may as well be the names of areas
        summaries = {index: summaries[index] for index in spelled_out}
    elif spelled_out:
        summaries = {index: text for index, text in summaries.items() if index >= spelled_out[0]}
    notes = {index: "text" for index, text in texts.items() if _SOURCE.match(text)}
    return dict.fromkeys(summaries, "a summary") | notes


def _ends_in_sum(column: Column) -> bool:
    """Whether the last of several cells is the sum of the others, under either decimal mark."""
    values = np.clip(np.nan_to_num(column.values), -MAX_MAGNITUDE, MAX_MAGNITUDE)
    total = values[:-1].sum(axis=0)
    return len(values) > 4 and bool(np.any((total > 0) & (np.abs(values[-1] - total) <= 1e-4 * total)))


def _repeats_header(sheet: Sheet, key: Key, index: int) -> bool:
    """Whether a row is the header again. The header of a different table is refused."""
    used = [*key.measured, *([key.year] if key.year else [])]
    row = sheet.row(index)
    if all(words(as_text(row[column.position - 1])) == words(column.name) for column in used):
        return True
    names = {words(as_text(cell)) for cell in row}
    short = [cell for cell in row if isinstance(cell, str) and len(cell) < 30]
    said = {found.role for cell in short if (found := key.subject.meaning(cell))}
    is_header = {words(column.name) for column in key.pair} <= names - {()} or key.subject.is_among(said)
    if is_header and key.pair[0].numeric[:index].any() and key.pair[0].numeric[index + 1 :].any():
        raise InputError(
            f"row {sheet.row_numbers[index]} starts a second table with other columns; "
            "put each table in a file of its own, or join them under one header"
            + " and use --by"
            * (key.subject is STOCKS)
        )
    return False
