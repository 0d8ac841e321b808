"""A file's bytes to text."""

import codecs
import re

from ...models.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030"]
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")


def decode(content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text with plain line ends, and a note if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    encoding = encoding or _evident(content)
    if encoding is None:
        encoding = _code_page(content)
        notes = (f"The file is not UTF-8 and was read as {encoding}; if names look wrong, give --encoding.",)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        raise InputError(
            f"the file is not valid {encoding} text; give its encoding with --encoding, or save it as UTF-8"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding: {quoted(encoding)} is not a text encoding; give one such as utf-8, cp1252 or shift-jis"
        ) from None
    text = _COLOURS.sub("", text).lstrip("\ufeff").rstrip("\x1a\x00")
    start = text[:10_000]
    if 100 * len(_CONTROLS.findall(start)) > len(start):
        raise InputError("the file is neither text nor a workbook; save the table as CSV or xlsx, or give --encoding")
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


def _evident(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decodes(content, "utf-8") else None


def _code_page(content: bytes) -> str:
    """The Western code page, unless whole words lie outside ASCII: a few accents are too little for a detector."""
    if word := re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        lines = content[content.rfind(b"\n", 0, word.start()) + 1 :][:100_000].splitlines()
        sample = b"\n".join(line for line in lines if not line.isascii())
        for match in from_bytes(sample, cp_isolation=_OTHER_SCRIPTS):
            if _decodes(content, match.encoding):
                return match.encoding
    return "cp1252" if _decodes(content, "cp1252") else "latin-1"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
