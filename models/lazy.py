"""A field of a frozen dataclass that may be worked out only when it is first read."""

from collections.abc import Callable
from typing import Generic, TypeVar, cast

Value = TypeVar("Value")


class Lazy(Generic[Value]):
    """Give the field its value, or a function that finds it. The function must pickle if the dataclass is to."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Value | Callable[[], Value]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            raise AttributeError(self._name)  # which tells the dataclass that the field has no default
        value = vars(instance)[self._name]
        if callable(value):
            value = vars(instance)[self._name] = value()
        return cast(Value, value)
