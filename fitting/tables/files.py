"""A path to rows of cells. The content says what kind of file it is; the name does not."""

from dataclasses import replace
from pathlib import Path

from ...models.errors import InputError, quoted
from .decoding import decode
from .delimited import split_text
from .grid import Grid
from .limits import MAX_BYTES
from .request import Request
from .workbooks import is_workbook, read_workbook


def read_grid(path: Path, request: Request, encoding: str | None, sheet: str | None) -> Grid:
    content = _content(path)
    if is_workbook(content):
        if encoding is not None:
            raise InputError("--encoding is for text files, and this is a workbook; leave it out")
        return read_workbook(content, sheet, request)
    if sheet is not None:
        raise InputError("--sheet is for workbooks, and this is a text file; leave it out")
    text, notes = decode(content, encoding)
    return replace(split_text(text, request), notes=notes)


def _content(path: Path) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, RuntimeError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"cannot read {quoted(str(path))} ({cause}); check the path") from None
    if len(content) > MAX_BYTES:
        raise InputError(
            f"the file is larger than {MAX_BYTES // 10**6} MB; keep only the rows and columns to be fitted"
        )
    return content
