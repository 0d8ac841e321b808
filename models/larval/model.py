"""What it is to be a larval model: a reconstruction of one paper, whose constants are all in its file."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats, Json
from ..errors import InputError
from ..results import FORMAT, plain
from ..times import checked_times
from .constants import Constant, checked_values, constants_of, flattened, nested, updated

MAX_DAYS = 366


@dataclass(frozen=True, kw_only=True, repr=False)
class Larval(ABC):
    """Every constant has a default, which is the preset's. A group takes a mapping of the constants to change."""

    kind: ClassVar[str]
    missed: ClassVar[tuple[str, ...]]
    """Published results that the defaults do not give."""

    title: str = ""

    def __post_init__(self) -> None:
        checks.text("title", self.title)
        given = {member.name: getattr(self, member.name) for member in fields(self) if member.name != "title"}
        for name, value in nested(checked_values(constants_of(type(self)), flattened(given))).items():
            given[name] = updated(getattr(type(self), name), value) if isinstance(value, dict) else value
        empty = {name: getattr(type(self), name) for name, value in given.items() if isinstance(value, Mapping)}
        checks.settle(self, **given | empty)
        self._check_together()

    @classmethod
    def _from_keys(cls, keys: Mapping[str, Any]) -> Self:
        """From dotted keys."""
        others = {key: value for key, value in keys.items() if key != "title"}
        return cls(title=keys.get("title", ""), **nested(checked_values(constants_of(cls), others)))

    @abstractmethod
    def _check_together(self) -> None:
        """Refuse values that are each in range, but do not fit one another."""

    @property
    @abstractmethod
    def _span(self) -> tuple[int, int]:
        """The first and the last day of a result."""

    @property
    @abstractmethod
    def cohort_size(self) -> int:
        """The fish that one run stands for."""

    @property
    def simulated_fish(self) -> int:
        """The fish that one run follows."""
        return self.cohort_size

    @property
    @abstractmethod
    def starting_length(self) -> float:
        """Of a typical fish, in mm."""

    @property
    @abstractmethod
    def setting(self) -> str:
        """The scenario in a few words, for a heading."""

    @abstractmethod
    def study_keys(self, method: str) -> tuple[str, ...]:
        """The keys that `sensitivity` varies by this method, unless it is given others."""

    def constants(self) -> list[Constant]:
        """Each constant's dotted ``key``, ``value``, ``default`` and ``origin``."""
        return list(constants_of(self))

    def reconstruction(self) -> dict[str, list[str]]:
        """The keys whose values are not the paper's, by origin, and the published results that are ``missed``."""
        origins = ("calibrated", "assumed", "repaired", "borrowed", "changed")
        every = self.constants()
        keys = {origin: [each.key for each in every if each.origin == origin] for origin in origins}
        return {**keys, "missed": list(self.missed)}

    def output_times(self, times: ArrayLike | None = None) -> Floats:
        """The days to report: all, or the given ones. They always end on the last day."""
        first, last = self._span
        if times is None:
            return np.arange(first, last + 1.0)
        days = checked_times(times, last)
        if days[0] < first or np.any(days % 1):
            raise InputError(f"times must be whole days from {first} to {last}")
        return days

    def to_dict(self) -> Json:
        """The model as the keys of a model file. `load` reads it back."""
        values = nested({each.key: plain(each.value) for each in self.constants()})
        return {"format": FORMAT, "kind": self.kind, "title": self.title, **values}

    def __repr__(self) -> str:
        changes = nested({each.key: each.value for each in self.constants() if each.value != each.default})
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in changes.items())})"
