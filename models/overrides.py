"""Changes to a model's keys, as given with ``--set``."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from .arrays import Json
from .errors import InputError, quoted, unknown
from .formula.tokens import NAME
from .text import MAX_NESTING


def path_of(key: str, entries: Mapping[str, Any], keys: Collection[str]) -> list[str]:
    """Where a dotted `key` lies in a model file: among the model's own `keys`, or else in its parameters."""
    path = [part.strip() for part in key.split(".")]
    if not all(path) or len(path) > MAX_NESTING:
        raise InputError(f"cannot set {quoted(key)}; write a key such as days, theta or v.mean")
    if path[0] not in keys:
        if "parameters" not in keys:
            raise InputError(unknown("key", path[0], keys))
        return ["parameters", *path]
    parameters = entries.get("parameters")
    if isinstance(parameters, Mapping) and path[0] in parameters:
        raise InputError(f"{path[0]} is both a key and a parameter; rename the latter, or set parameters.{key}")
    return path


def with_overrides(entries: Mapping[str, Any], overrides: Mapping[str, Any], keys: Collection[str]) -> Json:
    """A copy of `entries` with the overrides applied in order."""
    result = dict(entries)
    for key, value in overrides.items():
        *parents, last = path_of(key, result, keys)
        table = result
        for parent in parents:
            if parent not in table and table is result.get("parameters"):
                raise InputError(unknown("key or parameter", parent, [*table, *keys]))
            child = table.get(parent, {})
            child = child.to_dict() if hasattr(child, "to_dict") else child
            if not isinstance(child, Mapping):
                raise InputError(
                    f"cannot set {key}, because {parent} is {quoted(child)} and has no parts; "
                    f'set it whole, as in {parent}={{distribution="normal", mean=1, sd=0.1}}'
                )
            table[parent] = dict(child)
            table = table[parent]
        table[last] = value
    return result


def check_new_parameters(
    old: Collection[str], new: Collection[str], entries: Mapping[str, Any], keys: Collection[str]
) -> None:
    """An override may add a parameter that a formula uses. Any other new name is a slip of the pen."""
    texts = [value for key, value in entries.items() if isinstance(value, str) and key not in ("title", "kind")]
    used = set(re.findall(NAME, " ".join(texts)))
    for name in new:
        if name not in old and name not in used:
            raise InputError(unknown("key or parameter", name, [*old, *keys]))
