"""A larval model in words: its file with every constant explained, and what a reader of its results should know."""

import textwrap
from collections.abc import Iterator
from functools import reduce
from inspect import getdoc
from itertools import groupby
from typing import Any

import tomlkit

from ..results import FORMAT
from .constants import ORIGINS, Constant
from .model import Larval

_WIDTH = 110
_LABELS = {
    "calibrated": "Calibrated to published results",
    "assumed": "Assumed",
    "repaired": "Repaired",
    "borrowed": "Borrowed from Letcher et al. (1996)",
    "changed": "Changed",
}


def caveats(model: Larval) -> list[str]:
    """Paragraphs that say how far the model is the paper's."""
    facts = model.reconstruction()
    lists = [f"{label}: {', '.join(facts[origin])}." for origin, label in _LABELS.items() if facts[origin]]
    return [
        "This is a reconstruction: the paper leaves parts of its model out.",
        *lists,
        f"Published results that the preset misses: {'; '.join(facts['missed'])}.",
    ]


def annotated_file(model: Larval) -> str:
    """TOML with each constant's unit, symbol and origin."""
    every = sorted(model.constants(), key=lambda each: "." in each.key)
    used = {each.note.origin for each in every}
    lines = [
        *(line for paragraph in caveats(model) for line in _comment(paragraph)),
        "#",
        "# After each constant: [unit], the symbol in the paper or its formula, and the origin of its value.",
        *(f"#   {origin}: {meaning}" for origin, meaning in ORIGINS.items() if origin in used),
        f"format = {FORMAT}",
        f"kind = {_value(model.kind)}",
        f"title = {_value(model.title)}",
    ]
    for table, members in groupby(every, lambda each: each.key.rpartition(".")[0]):
        lines.append("")
        if table:
            lines += [f"[{table}]", *_comment(getdoc(reduce(getattr, table.split("."), model)) or "")]
        lines += _assignments(list(members))
    return "\n".join(lines) + "\n"


def _assignments(members: list[Constant]) -> Iterator[str]:
    texts = [f"{each.key.rpartition('.')[2]} = {_value(each.value)}" for each in members]
    width = max((len(text) for text in texts if len(text) < 40), default=0)
    for text, each in zip(texts, members, strict=True):
        note = each.note
        origin = f"changed from {_value(each.default)} ({note.origin})" if each.origin == "changed" else note.origin
        name = " ".join(filter(None, [f"[{note.unit or '-'}]", note.symbol]))
        yield f"{text:{width}}  # {'; '.join(filter(None, [name, origin, note.remark]))}"


def _comment(paragraph: str) -> list[str]:
    return textwrap.wrap(paragraph, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    round_number = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return tomlkit.item(int(value) if round_number else value).as_string()
