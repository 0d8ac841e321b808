"""Checks of single values and of a table's keys, shared by models and options."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import MISSING, fields
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from .errors import InputError, quoted, unknown

MAX_MAGNITUDE = 1e100
MAX_LIST = 100_000

Built = TypeVar("Built")


def number(key: str, value: object, *, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high]."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{key} must be a number such as 0.5, not {quoted(value)}")
    if not abs(value) <= MAX_MAGNITUDE:  # type: ignore[operator]
        raise InputError(f"{key} must be a finite number within ±{MAX_MAGNITUDE:g}, not {quoted(value)}")
    result = float(value)
    if result < low:
        raise InputError(f"{key} must be at least {low:,.15g}, not {result:,.15g}")
    if result > high:
        raise InputError(f"{key} must be at most {high:,.15g}, not {result:,.15g}")
    return result


def positive(key: str, value: object, *, high: float = math.inf) -> float:
    """`value` as a float in (0, high]."""
    result = number(key, value, high=high)
    if result < 1 / MAX_MAGNITUDE:
        raise InputError(f"{key} must be above 0 (at least {1 / MAX_MAGNITUDE:g}), not {result:g}")
    return result


def whole(key: str, value: object, *, low: int, high: float = math.inf) -> int:
    """`value` as an int in [low, high]. A float such as 1e8 is accepted."""
    result = number(key, value, low=low, high=high)
    if not result.is_integer():
        raise InputError(f"{key} must be a whole number, not {result:g}")
    return int(value) if isinstance(value, Integral) else int(result)


def listed(key: str, values: object) -> list[Any]:
    """`values` as a list that is neither empty nor absurdly long."""
    scalar = isinstance(values, str | bytes | Mapping) or (isinstance(values, np.ndarray) and not values.ndim)
    if scalar or not isinstance(values, Collection):
        raise InputError(f"{key} must be a list such as [1, 2], not {quoted(values)}")
    if not 0 < len(values) <= MAX_LIST:
        raise InputError(f"{key} must hold 1 to {MAX_LIST:,} values, not {len(values):,}")
    return list(values)


def numbers(key: str, values: object, *, low: float = -math.inf) -> tuple[float, ...]:
    """`values` as a tuple of finite floats."""
    return tuple(number(f"each of {key}", value, low=low) for value in listed(key, values))


def choice(key: str, value: object, options: Iterable[str]) -> str:
    """`value`, if it is one of `options`."""
    options = list(options)
    if not isinstance(value, str) or value not in options:
        raise InputError(unknown(key, value, options))
    return value


def text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, not {quoted(value)}")
    return value


def table(key: str, value: object) -> Mapping[str, Any]:
    """`value`, if it maps names to values."""
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise InputError(f"{key} must be a table of names and values, not {quoted(value)}")
    return value


def keys_of(cls: Any) -> list[str]:
    """The keys that a file may give for a dataclass."""
    return [field.name for field in fields(cls) if field.init]


def build(cls: type[Built], entries: Mapping[str, Any], *, also: Collection[str] = ()) -> Built:
    """A dataclass from a file's table. The keys in `also` are known, but are the caller's business."""
    known = keys_of(cls)
    for key in entries:
        choice("key", key, [*known, *also])
    for field in fields(cls):  # type: ignore[arg-type]
        required = field.init and field.default is MISSING and field.default_factory is MISSING
        if required and field.name not in entries:
            raise InputError(f"the key {field.name!r} is missing; add it as {field.name} = ...")
    return cls(**{key: value for key, value in entries.items() if key in known})


def settle(instance: object, **values: object) -> None:
    """Store checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)
