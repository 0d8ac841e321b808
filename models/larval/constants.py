"""Constants that know their unit, symbol, origin and range, in groups that a file writes as tables."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from difflib import get_close_matches
from functools import partial
from typing import Any, Literal, NamedTuple, TypeVar

from .. import checks
from ..arrays import Json
from ..errors import InputError, quoted

Origin = Literal["paper", "repaired", "borrowed", "assumed", "calibrated", "option"]
Check = Callable[[str, Any], Any]
Group = TypeVar("Group")

ORIGINS: dict[Origin, str] = {
    "paper": "as printed",
    "repaired": "printed in a form that cannot be right",
    "borrowed": "from Letcher et al. (1996), the parent model",
    "assumed": "our choice, where the paper is silent or unclear",
    "calibrated": "fitted to published results, so a match to those confirms nothing",
    "option": "a choice of scenario",
}


def between(low: float, high: float) -> Check:
    return partial(checks.number, low=low, high=high)


def whole(low: int, high: int) -> Check:
    return partial(checks.whole, low=low, high=high)


def one_of(*options: str) -> Check:
    return partial(checks.choice, options=options)


def several(each: Check, most: int, fewest: int = 0) -> Check:
    def check(key: str, values: object) -> tuple[Any, ...]:
        items = [] if isinstance(values, list | tuple) and not values else checks.listed(key, values)
        if not fewest <= len(items) <= most:
            raise InputError(f"{key} must hold {fewest} to {most} values, not {len(items):,}")
        return tuple(each(f"each of {key}", item) for item in items)

    return check


SHARE = between(0, 1)
POSITIVE = between(1e-12, 1e12)
AMOUNT = between(0, 1e12)
CAPTURE_SCALE, CAPTURE_EXPONENT = between(1e-3, 1e4), between(0.05, 50)


@dataclass(frozen=True)
class Note:
    unit: str
    symbol: str
    origin: Origin
    check: Check
    remark: str


def constant(default: Any, unit: str, symbol: str, origin: Origin, check: Check, remark: str = "") -> Any:
    """A dataclass field. Its default can never change: stored files that leave the key out rely on it."""
    return field(default=default, metadata={"note": Note(unit, symbol, origin, check, remark)})


class Constant(NamedTuple):
    key: str
    value: Any
    default: Any
    note: Note

    @property
    def origin(self) -> str:
        """``changed``, once the value is no longer the one whose origin is known."""
        return self.note.origin if self.value == self.default or self.note.origin == "option" else "changed"


def constants_of(group: Any, defaults: Any = None, prefix: str = "") -> Iterator[Constant]:
    """Every constant of a model, under its dotted key. Given the model's class, the defaults."""
    for member in fields(group):
        value = getattr(group, member.name)
        default = member.default if defaults is None else getattr(defaults, member.name)
        if is_dataclass(default):
            yield from constants_of(value, default, f"{prefix}{member.name}.")
        elif member.metadata:
            yield Constant(prefix + member.name, value, default, member.metadata["note"])


def flattened(entries: Mapping[str, Any], prefix: str = "") -> Json:
    """Nested tables or groups as one table of dotted keys."""
    flat: Json = {}
    for name, value in entries.items():
        key = prefix + ".".join(part.strip() for part in name.split("."))
        value = vars(value) if is_dataclass(value) and not isinstance(value, type) else value
        deeper = isinstance(value, Mapping) and key.count(".") < 5
        flat |= flattened(checks.table(key, value), f"{key}.") if deeper else {key: value}
    return flat


def nested(flat: Mapping[str, Any]) -> Json:
    entries: Json = {}
    for key, value in flat.items():
        *parents, last = key.split(".")
        table = entries
        for parent in parents:
            table = table.setdefault(parent, {})
        table[last] = value
    return entries


def checked_values(known: Iterable[Constant], given: Mapping[str, Any]) -> Json:
    """The values given under dotted keys, each within its range."""
    notes = {each.key: each.note for each in known}
    for key in given:
        if key not in notes:
            raise InputError(_unknown_key(key, notes))
    return {key: notes[key].check(key, value) for key, value in given.items()}


def updated(group: Group, entries: Mapping[str, Any]) -> Group:
    """A copy of a group with the values of a nested table."""
    changes = {
        name: updated(getattr(group, name), value) if isinstance(value, dict) else value
        for name, value in entries.items()
    }
    return replace(group, **changes)  # type: ignore[type-var]


def _unknown_key(key: str, notes: Mapping[str, Note]) -> str:
    members = [name for name in notes if name.startswith(f"{key}.")]
    if members:
        return f"{key} is a group of constants; set one of {', '.join(members)}"
    last = key.rpartition(".")[2]
    nearest = (
        [name for name, note in notes.items() if last in (note.symbol, note.symbol.partition("+")[0])]
        or [name for name, note in notes.items() if note.symbol.casefold() == last.casefold()]
        or [name for name in notes if name.endswith(f".{key}") or name == last]
        or get_close_matches(key[:100], notes, n=1, cutoff=0.5)
    )
    hint = f" Did you mean {' or '.join(map(repr, nearest[:4]))}?" if nearest else ""
    return f"unknown key {quoted(key)}; 'yearclass show' lists them all.{hint}"
