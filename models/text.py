"""A file's bytes to a table of keys, whatever saved the file."""

import codecs
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from .arrays import Json
from .errors import InputError, quoted
from .formula.tokens import plain_minus

MAX_BYTES = 10_000_000
MAX_NESTING = 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPESET = str.maketrans(
    {**dict.fromkeys("“”„", '"'), **dict.fromkeys("‘’", "'"), **dict.fromkeys("\xa0\u2009\u202f", " ")}
    | dict.fromkeys("\u200b\ufeff\x1a", "")
)
# A dotted key of thousands of parts would take the TOML reader quadratic time.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}""")
_TOO_DEEP = f"tables or lists are nested more than {MAX_NESTING} deep; a model needs 3 at most"


def read_text(path: Path) -> str:
    """The text of a file of at most `MAX_BYTES`, with plain line ends."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror}); check the path") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"the file is larger than {MAX_BYTES // 10**6} MB; check that it is a model file")
    return decode(content)


def decode(content: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or, failing those, the Western code page of Windows."""
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("the file is not text; save it as plain text in UTF-8")


def valid_toml(text: str) -> tuple[str, Json]:
    """TOML text and its keys. Typographic signs are made plain if they are what stops it being read."""
    if _DEEP_KEY.search(text):
        raise InputError(_TOO_DEEP)
    for attempt in (text, plain_minus(text).translate(_TYPESET)):
        try:
            return attempt, _shallow(tomllib.loads(attempt))
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
        except InputError:
            raise
        except ValueError as error:
            problem = str(error)
    place = re.search(r"line (\d+)", problem)
    line = attempt.rstrip().split("\n")[-1] if place is None else attempt.split("\n")[int(place[1]) - 1]
    raise InputError(
        f"cannot read {quoted(line.strip())}: {problem[:150]}; give each key once, as key = value, "
        "with text and formulas in quotes and decimals like 0.5"
    )


def read_json(text: str) -> Json:
    """The keys of a JSON object."""
    try:
        return _shallow(json.loads(text))
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise InputError(f"cannot read the JSON ({error}); save the output of --json unchanged") from None
    except ValueError:
        raise InputError("the JSON is too deep, or holds a huge number; save it unchanged") from None


def read_value(text: str) -> Any:
    """A value typed on the command line: a number, list or table if it reads as one, and otherwise text."""
    try:
        return float(plain_minus(text))
    except ValueError:
        pass
    try:
        return valid_toml(f"value = {text}")[1]["value"]
    except InputError:
        if text.lstrip().startswith(("[", "{")):
            raise
        return text.strip()


def _shallow(entries: Json) -> Json:
    level: list[Any] = [entries]
    for _ in range(MAX_NESTING):
        level = [
            item
            for parent in level
            for item in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(item, dict | list)
        ]
    if level:
        raise InputError(_TOO_DEEP)
    return entries
