"""Reading ``--vary`` and ``--spread``."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..models import InputError, checks
from ..models.errors import blaming, quoted
from ..models.text import read_value

_FORMS = "write KEY=LOW:HIGH:COUNT, KEY=LOW:HIGH:COUNT:log or KEY=A,B,C"


def sweep_values(flags: Sequence[str]) -> dict[str, list[Any]]:
    vary: dict[str, list[Any]] = {}
    for flag in flags:
        key, _, text = (part.strip() for part in flag.partition("="))
        if not (key and text):
            raise InputError(f"--vary {quoted(flag)} needs a key and its values; {_FORMS}")
        _check_new(key, vary)
        with blaming(f"--vary {key}"):
            vary[key] = _spaced(text) if ":" in text else [read_value(item) for item in _items(text)]
    return vary


def varied_keys(flags: Sequence[str]) -> dict[str, tuple[float, float] | None]:
    vary: dict[str, tuple[float, float] | None] = {}
    for item in (item for flag in flags for item in _items(flag)):
        key, sign, text = (part.strip() for part in item.partition("="))
        _check_new(key, vary)
        vary[key] = None
        if sign:
            if text.count(":") != 1:
                raise InputError(f"cannot read --vary {quoted(item)}; write KEY, or for sobol KEY=LOW:HIGH")
            with blaming(f"--vary {key}"):
                vary[key] = _ends(*text.split(":"))
    return vary


def spreads(flags: Sequence[str]) -> dict[str, Any]:
    """The arguments `spread` and `spreads` of `sensitivity`."""
    arguments: dict[str, Any] = {"spreads": {}}
    for flag in flags:
        key, sign, text = (part.strip() for part in flag.rpartition("="))
        share = checks.number("--spread", read_value(text))
        if sign:
            arguments["spreads"][key] = share
        else:
            arguments["spread"] = share
    return arguments


def _check_new(key: str, vary: dict[str, Any]) -> None:
    if key in vary:
        raise InputError(f"--vary names {key} twice; give it once")


def _ends(low: str, high: str) -> tuple[float, float]:
    return checks.number("LOW", read_value(low)), checks.number("HIGH", read_value(high))


def _spaced(text: str) -> list[float]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise InputError(f"cannot read {quoted(text)}; {_FORMS}")
    low, high = _ends(*parts[:2])
    count = checks.whole("COUNT", read_value(parts[2]), low=1 if low == high else 2, high=checks.MAX_LIST)
    if parts[3:] and min(low, high) <= 0:
        raise InputError("log spacing needs LOW and HIGH above 0; raise them, or leave out :log")
    values = (np.geomspace if parts[3:] else np.linspace)(low, high, count)
    # Without this, 0:1:11 would hold 0.30000000000000004 and -0.1:0.2:4 would miss 0.
    noise = 0 if parts[3:] else 1e-15 * max(abs(low), abs(high))
    inner = [0.0 if abs(value) < noise else float(f"{value:.14g}") for value in values[1:-1]]
    return [low, *inner, high][:count]


def _items(text: str) -> list[str]:
    """The parts between those commas that are outside brackets, so that min(a, b) and [1, 2] stay whole."""
    items, depth, start = [], 0, 0
    for match in re.finditer(r"[][(){},]", text):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if match[0] == "," and not depth:
            items.append(text[start : match.start()].strip())
            start = match.end()
    items.append(text[start:].strip())
    if not all(items):
        raise InputError(f"{quoted(text)} has an empty place in its list; remove the spare comma")
    return items
