"""Data frames and arrays to named columns."""

import math
import sys
from collections.abc import Mapping, Sized
from typing import TYPE_CHECKING, Any

import numpy as np

from ...models.errors import InputError, quoted
from .cells import Cell, as_text, cell_from
from .grid import Column, Sheet
from .limits import check_extent

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBER_TYPES = ("float64", "int64")


def is_frame(data: object) -> bool:
    return _is_pandas(data, "DataFrame")


def from_frame(frame: "DataFrame") -> Sheet:
    """The frame's columns, then the levels of its index that have a name."""
    check_extent(*frame.shape)
    named: list[tuple[object, Any]] = [(name, frame.iloc[:, index]) for index, name in enumerate(frame.columns)]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            named.append((name, frame.index.get_level_values(level)))
    return _sheet([(_name(name), _cells(_name(name), values)) for name, values in named])


def from_arrays(arrays: list[tuple[str, object]]) -> Sheet:
    """Arrays of one length, paired by position."""
    named = [(name, _cells(name, values)) for name, values in arrays]
    for name, cells in named[1:]:
        if len(cells) != len(named[0][1]):
            raise InputError(
                f"{named[0][0]} has {len(named[0][1]):,} values and {name} has {len(cells):,}; "
                "give arrays of one length, with NaN where a value is missing"
            )
    _refuse_reordered([(name, values) for name, values in arrays if _is_pandas(values, "Series")])
    return _sheet(named)


def _is_pandas(value: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def _name(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(as_text(cell_from(part)) for part in parts).strip()


def _cells(name: str, values: object) -> list[Cell]:
    wrong = InputError(f"{name} must be an array with one dimension, such as [10, 20, 40], not {quoted(values)}")
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Sized):
        raise wrong
    try:
        check_extent(len(values), 1)
        if str(getattr(values, "dtype", "")) in _NUMBER_TYPES and not np.ma.isMA(values):
            numbers = np.asarray(values, dtype=float)
            if numbers.ndim == 1:
                return ["" if math.isnan(value) else value for value in numbers.tolist()]
        dated = isinstance(values, np.ndarray) and values.dtype.kind == "M"
        array = np.ma.asarray(values).astype(str) if dated else np.ma.asarray(values, dtype=object)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise wrong from None
    if array.ndim != 1 and array.shape[1:] != (1,):
        raise wrong
    return [cell_from(value) for value in array.ravel().tolist()]


def _refuse_reordered(series: list[tuple[str, Any]]) -> None:
    for name, values in series[1:]:
        first_name, first = series[0]
        if not values.index.equals(first.index) and set(values.index) == set(first.index):
            raise InputError(
                f"{first_name} and {name} have the same index in different orders; sort both, or give one data frame"
            )


def _sheet(named: list[tuple[str, list[Cell]]]) -> Sheet:
    if not named or not named[0][1]:
        raise InputError("the data have no rows; give the values to be fitted")
    columns = [Column(name, position, cells) for position, (name, cells) in enumerate(named, 1)]
    return Sheet(columns, range(1, len(columns[0].cells) + 1))
