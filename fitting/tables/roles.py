"""Which column plays which part."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...models.errors import InputError, quoted, unknown
from .grid import Column, Sheet, some
from .names import age_in, is_brood_year, is_logarithm, is_survivors, meaning, words
from .request import Request
from .years import as_years

_HOLDS = {"stock": "the spawning stock", "recruits": "the recruits", "year": "the years"}


@dataclass(frozen=True)
class Roles:
    stock: Column
    recruits: Column
    year: Column | None
    by: Column | None
    covariates: Mapping[str, Column]
    notes: tuple[str, ...] = ()

    @property
    def measured(self) -> list[Column]:
        """The columns whose numbers are fitted."""
        return list(dict.fromkeys([self.stock, self.recruits, *self.covariates.values()]))

    @property
    def labels(self) -> dict[str, str]:
        chosen = {"stock": self.stock, "recruits": self.recruits, "year": self.year, "by": self.by}
        return {role: column.label for role, column in chosen.items() if column}


def choose(sheet: Sheet, request: Request) -> Roles:
    """The columns that were named, and for the other roles those whose names leave no doubt."""
    chosen = {role: named_column(f"--{role}", name, sheet.columns) for role, name in request.named.items()}
    by = None if request.by is None else named_column("--by", request.by, sheet.columns, numbers=False)
    covariates = {name: named_column("--covariate", name, sheet.columns) for name in request.covariates}
    free = [column for column in sheet.columns if column is not by and column not in chosen.values()]
    notes: list[str] = []
    for role in _HOLDS:
        if role not in chosen and (column := _by_name(role, free, notes)):
            chosen[role] = column
    chosen |= _by_age(chosen, free, notes)
    survivors = [column for column in free if is_survivors(column.name) and column.holds_numbers]
    if len(survivors) == 1:
        chosen.setdefault("recruits", survivors[0])
    for role in ("stock", "recruits", "year") if request.lag else ("stock", "recruits"):
        if role not in chosen:
            raise InputError(_not_found(role, sheet, [column for column in free if column not in chosen.values()]))
    _refuse_shared(chosen | ({"by": by} if by else {}), request.lag)
    if len(set(covariates.values())) < len(covariates):
        raise InputError("--covariate names one column twice; give each once")
    for column in (chosen["stock"], chosen["recruits"]):
        if is_logarithm(column.name):
            notes.append(f"{quoted(column.name)} is used as it stands; if it holds logarithms, convert them first.")
    year = chosen.get("year")
    if year and request.lag and is_brood_year(year.name):
        notes.append(f"Tables by {quoted(year.name)} usually have the recruits beside their parents and need no --lag.")
    return Roles(chosen["stock"], chosen["recruits"], year and as_years(year), by, covariates, tuple(notes))


def named_column(flag: str, name: str, columns: Sequence[Column], *, numbers: bool = True) -> Column:
    """The column of that name, spelled exactly or nearly, or else at that position."""
    plain = " ".join(name.split())
    found = (
        [column for column in columns if column.label == plain]
        or [column for column in columns if column.label.casefold() == plain.casefold()]
        or [column for column in columns if _spelling(column.label) == _spelling(plain) != ""]
    )
    if not found and re.fullmatch(r"[0-9]{1,4}", plain):
        found = [column for column in columns if column.position == int(plain)]
    if not found:
        labels = [column.label[:60] for column in columns[:60]]
        raise InputError(f"{flag}: {unknown('column', name, labels)}")
    if len(found) > 1:
        found = distinct([column for column in found if column.holds_numbers == numbers] or found)
    if len(found) > 1:
        positions = some([column.position for column in found])
        raise InputError(f"columns {positions} are all called {quoted(name)}; give {flag} the number of one of them")
    return found[0]


def _spelling(name: str) -> str:
    return "".join(words(name)) + "".join(re.findall(r"[-+%](?=\d|$)", name))


def distinct(columns: Sequence[Column]) -> list[Column]:
    """Without columns that merely repeat an earlier one."""
    if len(columns) < 2:
        return list(columns)
    return list({tuple(column.cells): column for column in reversed(columns)}.values())[::-1]


def _by_name(role: str, columns: Sequence[Column], notes: list[str]) -> Column | None:
    suggested = {column: found for column in columns if (found := meaning(column.name)) and found.role == role}
    fitting = [column for column in suggested if (as_years(column) if role == "year" else column).holds_numbers]
    best = distinct([column for column in fitting if suggested[column].usual] or fitting)
    if len(best) > 1:
        raise InputError(f"{_HOLDS[role]} could be in the columns {listed(best)}; choose one with --{role}")
    if best and (others := [column for column in suggested if column is not best[0] and not column.textual.any()]):
        notes.append(f"{quoted(best[0].name)} was preferred to {listed(others)}; --{role} overrides that.")
    return best[0] if best else None


def _by_age(chosen: Mapping[str, Column], columns: Sequence[Column], notes: list[str]) -> dict[str, Column]:
    """Recruits from the only column of an age; or from the first year of life, if the only other age is the stock."""
    aged = [(age, column) for column in columns if (age := age_in(column.name)) is not None and column.holds_numbers]
    aged.sort(key=lambda entry: entry[0])
    found = {}
    if "recruits" not in chosen and "stock" in chosen and len(aged) == 1:
        found = {"recruits": aged[0][1]}
    elif "recruits" not in chosen and "stock" not in chosen and len(aged) == 2 and aged[0][0] <= 1 < aged[1][0]:
        found = {"stock": aged[1][1], "recruits": aged[0][1]}
    notes += [
        f"{quoted(column.name)} was taken for {_HOLDS[role]} from the age in its name; --{role} overrides that."
        for role, column in found.items()
    ]
    return found


def listed(columns: Sequence[Column]) -> str:
    names = [column.name for column in columns]
    return some(
        [
            quoted(column.name)
            if column.name and names.count(column.name) == 1
            else f"{column.position} ({quoted(column.name) if column.name else 'no name'})"
            for column in columns
        ],
        30,
    )


def _not_found(role: str, sheet: Sheet, free: Sequence[Column]) -> str:
    need = "--lag pairs rows by year, but " if role == "year" else ""
    for column in free:
        if (found := meaning(column.name)) and found.role == role:
            if column.textual.any():
                cause = f"holds text, such as {sheet.cite(column, int(column.textual.argmax()))}"
            else:
                cause = "has no values (a formula has none until a spreadsheet program has saved it)"
            return (
                f"{need}the column {quoted(column.name)} {cause}; "
                f"fill it with plain numbers, or name the column of {_HOLDS[role]} with --{role}"
            )
    options = [column for column in free if column.sample().holds_numbers]
    repair = f"choose one of {listed(options)} with --{role}" if options else f"add one called {role!r}"
    return f"{need}no column's name says that it holds {_HOLDS[role]}; {repair}"


def _refuse_shared(chosen: Mapping[str, Column], lag: int) -> None:
    """One column may be both stock and recruits, but only in different years."""
    seen: dict[Column, str] = {}
    for role, column in chosen.items():
        other = seen.setdefault(column, role)
        if other != role and not (lag and {role, other} == {"stock", "recruits"}):
            raise InputError(f"--{other} and --{role} are both {quoted(column.label)}; name two different columns")
