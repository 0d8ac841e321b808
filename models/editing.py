"""A model as the text of a file, with the comments of the file that it came from."""

import math
from collections.abc import Mapping, MutableMapping
from typing import Any

import tomlkit

from .files import Model, is_json, load, source_text
from .larval.describe import annotated_file
from .larval.model import Larval
from .text import valid_toml


def model_text(source: str, model: Model) -> str:
    """The text of `source`, changed where `model` differs from it. A larval model is written out afresh."""
    if isinstance(model, Larval):
        return annotated_file(model)
    text = source_text(source)
    wanted = model.to_dict()
    original, keys = ("", {}) if is_json(text) else valid_toml(text)
    try:
        before = load(keys).to_dict()
    except ValueError:  # there was no file, or only the overrides complete it
        original, before = "", {}
    document = tomlkit.parse(original)
    _update(document, before, wanted, sections=True)
    return tomlkit.dumps(document).rstrip("\n") + "\n"


def _update(
    table: MutableMapping[str, Any], before: Mapping[str, Any], wanted: Mapping[str, Any], sections: bool
) -> None:
    for key in before.keys() - wanted.keys():
        table.pop(key, None)
    for key, value in wanted.items():
        if key in before and before[key] == value:
            continue
        if sections and key in ("parameters", "units"):
            _update(table.setdefault(key, tomlkit.table()), before.get(key, {}), value, sections=False)
        else:
            table[key] = _item(value)


def _item(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _item(item) for key, item in value.items()})
        return table
    if isinstance(value, list):  # JSON has null for an open bound
        return [math.copysign(math.inf, at - 0.5) if item is None else _item(item) for at, item in enumerate(value)]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
