"""What is slow to derive or compile, kept on disk between runs.

An entry is one file: a checksum and then the content. It is found only by the same source code, Python and
libraries that stored it. Whatever goes wrong on the disk counts as a miss, so the cache can cost time but never
change an answer. ``YEARCLASS_CACHE`` names another folder, or is ``off``.
"""

import hashlib
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from .errors import InputError
from .output import replacing

VARIABLE = "YEARCLASS_CACHE"
MAX_SECTION_BYTES = 64 * 2**20
MAX_SECTION_ENTRIES = 2000
LIBRARIES = ("llvmlite", "mpmath", "numba", "numpy", "scipy", "sympy")

_PACKAGE = Path(__file__).parents[1]
_ENTRY = re.compile(r"[0-9a-f]{64}\.entry|\.[0-9a-f]{16}\.part")
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_IMPORTED = time.time()


def fetch(section: str, key: str) -> bytes | None:
    """What `store` was given for `key`, or None."""
    root = folder()
    return read(root / section, f"{_source()} {key}") if root and _source() else None


def store(section: str, key: str, content: bytes) -> None:
    """Keep `content` if the disk allows. `section` is a folder's name, and `key` is any text."""
    root = folder()
    if root and _source():
        write(root / section, f"{_source()} {key}", content)


def read(section: Path, key: str) -> bytes | None:
    """`fetch` for a `key` that itself covers all the source code behind the content."""
    path = _path(section, key)
    try:
        if not path.is_file() or path.stat().st_size > MAX_SECTION_BYTES:
            return None
        entry = path.read_bytes()
    except OSError:
        return None
    checksum, content = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
    if checksum != _checksum(path, content):
        return None
    with suppress(OSError):
        os.utime(path)
    return content


def write(section: Path, key: str, content: bytes) -> None:
    """`store` for a `key` that itself covers all the source code behind the content."""
    path = _path(section, key)
    if len(content) > MAX_SECTION_BYTES // 4:
        return
    with suppress(OSError, InputError):
        section.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        section.mkdir(mode=0o700, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(_checksum(path, content) + content)
        _trim(section)


def folder() -> Path | None:
    """Where the cache is, or None if there is to be none."""
    chosen = os.environ.get(VARIABLE)
    try:
        if chosen:
            return None if chosen.lower() == "off" else Path(chosen).expanduser()
        if sys.platform == "win32":
            return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local") / "yearclass" / "Cache"
        if sys.platform == "darwin":
            return Path.home() / "Library" / "Caches" / "yearclass"
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "yearclass"
    except RuntimeError:  # the user has no home
        return None


def _path(section: Path, key: str) -> Path:
    name = hashlib.sha256(f"{_libraries()} {section.name} {key}".encode(errors="surrogatepass")).hexdigest()
    return section / f"{name}.entry"


def _checksum(path: Path, content: bytes) -> bytes:
    """It covers the name, so that a sound entry under another's name is refused too."""
    return hashlib.sha256(path.name.encode() + content).digest()


def _trim(section: Path) -> None:
    """Keep the entries that were used last. Files that the cache did not name are left alone."""
    entries = [(path.stat(), path) for path in section.iterdir() if _ENTRY.fullmatch(path.name)]
    entries.sort(key=lambda entry: entry[0].st_mtime_ns, reverse=True)
    total = 0
    for rank, (status, path) in enumerate(entries):
        total += status.st_size
        if total > MAX_SECTION_BYTES or rank >= MAX_SECTION_ENTRIES:
            path.unlink(missing_ok=True)


@cache
def _libraries() -> str:
    from importlib import metadata

    versions = [sys.version]
    for library in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{library} {metadata.version(library)}")
    return " ".join(versions)


@cache
def _source() -> str | None:
    """A digest of the package, or None if its files may not be the code that is running."""
    digest = hashlib.sha256()
    try:
        for path in _modules(_PACKAGE):
            if _IMPORTED < path.stat().st_mtime <= time.time():
                return None
            digest.update(path.relative_to(_PACKAGE).as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    except OSError:
        return None
    return digest.hexdigest()


def _modules(package: Path) -> Iterator[Path]:
    for path in sorted(package.iterdir()):
        if path.suffix == ".py":
            yield path
        elif (path / "__init__.py").exists():
            yield from _modules(path)
