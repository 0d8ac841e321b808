"""Writing files so that a failure loses nothing, and text stays text."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import InputError, quoted

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_bytes(frame: "pd.DataFrame") -> bytes:
    """A table as a file. A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = np.array([_kept_as_text(cell) for cell in frame[name]], object)  # `map` rounds long integers
    return safe.rename(columns=_kept_as_text).to_csv(index=False).encode()


def _kept_as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = "".join(sign if sign.isprintable() else " " for sign in cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def check_writable(path: Path) -> None:
    """Refuse before the work starts what could not be written after it."""
    try:
        if path.is_dir():
            raise InputError(f"{quoted(str(path))} is a folder; give the name of a file")
        if not path.parent.is_dir():
            raise InputError(f"there is no folder {quoted(str(path.parent))}; create it, or choose another")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{quoted(str(path))} is write-protected; choose another place")
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {quoted(str(path))} ({error.strerror}); choose another place")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once the block has succeeded."""
    check_writable(path)
    special = path.exists() and not path.is_file()  # a pipe or a device is written to, never replaced
    target = path.resolve()
    draft = path if special else target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        yield draft
        if not special:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if not special:
            draft.unlink(missing_ok=True)
