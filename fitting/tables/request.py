"""The user's options, checked once."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

from ...models.errors import InputError, quoted
from .cells import trimmed


@dataclass(frozen=True)
class Request:
    """The columns that were named, and how to read and pair them."""

    stock: str | None = None
    recruits: str | None = None
    year: str | None = None
    by: str | None = None
    covariates: tuple[str, ...] = ()
    lag: int = 0
    decimal: str | None = None

    @property
    def named(self) -> dict[str, str]:
        """The names given for stock, recruits and year."""
        names = {"stock": self.stock, "recruits": self.recruits, "year": self.year}
        return {role: name for role, name in names.items() if name is not None}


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
