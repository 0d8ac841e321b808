"""The user's options, checked once."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral

from ...models.errors import InputError, quoted
from .cells import trimmed
from .names import Meaning, meaning


@dataclass(frozen=True)
class Subject:
    """What a table is about: the two roles by which its header is known, and the role that a name suggests."""

    pair: tuple[str, str]
    meaning: Callable[[str], Meaning | None]

    def is_among(self, roles: set[str]) -> bool:
        return roles.issuperset(self.pair)

    def __str__(self) -> str:
        return " and ".join(self.pair)


STOCKS = Subject(("stock", "recruits"), meaning)


@dataclass(frozen=True)
class Request:
    """The columns that were `named`, by role, and how to read and pair them."""

    named: Mapping[str, str] = field(default_factory=dict)
    by: str | None = None
    covariates: tuple[str, ...] = ()
    lag: int = 0
    decimal: str | None = None
    subject: Subject = STOCKS


def flag_of(role: str) -> str:
    return f"--{role.replace('_', '-')}"


def given_names(**names: object) -> dict[str, str]:
    """The names that were given, by role."""
    return {role: name_from(flag_of(role), name) for role, name in names.items() if name is not None}


def optional_name(flag: str, value: object) -> str | None:
    return None if value is None else name_from(flag, value)


def name_from(flag: str, value: object) -> str:
    """A name or a position, as text."""
    if isinstance(value, bool) or not isinstance(value, str | Integral) or not trimmed(str(value)):
        raise InputError(f"{flag} takes a name, not {quoted(value)}")
    return str(value)


def covariate_names(values: object) -> tuple[str, ...]:
    """One name or several, each once."""
    if values is None:
        return ()
    several = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return tuple(dict.fromkeys(name_from("--covariate", value) for value in several))
