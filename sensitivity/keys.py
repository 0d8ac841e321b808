"""The keys of a model that a study can vary."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from numbers import Real
from typing import Any

from ..models import Cohort, InputError, Recruitment, Schools, checks
from ..models.errors import unknown
from ..models.files import Model
from ..models.overrides import path_of


class Keys:
    """Looks dotted keys up in a model, as ``--set`` does."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._entries = model.to_dict()

    def path(self, key: str) -> list[str]:
        return path_of(
            checks.text("a key to vary", key), self._entries, [*checks.keys_of(self.model), "kind", "format"]
        )

    def nominal(self, key: str) -> Any:
        """The model's own value; None if it has none."""
        value: Any = self._entries
        for part in self.path(key):
            value = value.get(part) if isinstance(value, Mapping) else None
        return value

    def number(self, key: str) -> float:
        """The model's own value, which must be a number."""
        value = self.nominal(key)
        if value is None:
            raise InputError(unknown("number to vary", key, self.numeric()))
        if not is_number(value):
            parts = list(_numbers(value, f"{key}.")) if isinstance(value, Mapping) else []
            repair = f"vary one of its parts, such as {parts[0]}" if parts else "compare its values with sweep"
            raise InputError(f"{key} is not a number, so it cannot be changed by a share; {repair}")
        return float(value)

    def is_whole(self, key: str) -> bool:
        days = isinstance(self.model, Cohort) and self.model.daily and self.path(key) == ["days"]
        return days or type(self.nominal(key)) is int

    def check_apart(self, keys: Iterable[str]) -> None:
        """Refuse two keys of which the later would undo the earlier."""
        for (first, one), (second, other) in combinations([(key, self.path(key)) for key in keys], 2):
            if one[: len(other)] == other[: len(one)]:
                raise InputError(f"{first} and {second} set the same value; vary only one of them")

    def numeric(self) -> list[str]:
        """Every key that holds a number."""
        own = {key: value for key, value in self._entries.items() if key not in ("format", "parameters")}
        return [*self._parameters(self._entries.get("parameters", {})), *_numbers(own)]

    def usual(self, method: str) -> list[str]:
        """The keys that `sensitivity` varies unless it is given others: the biology, not the length of the run."""
        model, entries = self.model, self._entries
        if isinstance(model, Schools):
            return ["mu", "alpha", "stock", *_numbers(entries.get("exponents", {}), "exponents.")]
        if isinstance(model, Cohort | Recruitment):
            used = {name: value for name, value in entries["parameters"].items() if name in model.names_used}
            start = ("initial_size", "hatch") if isinstance(model, Cohort) else ("stock",)
            return [*self._parameters(used), *_numbers({key: entries[key] for key in start})]
        return list(model.study_keys(method))

    def _parameters(self, parameters: Mapping[str, Any]) -> Iterator[str]:
        for name, value in parameters.items():
            yield from _numbers({name: value}, "parameters." if name in self._entries else "")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _numbers(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _numbers(value, f"{prefix}{name}.")
        elif is_number(value):
            yield prefix + name
