"""Compiled functions in the disk cache.

Numba's own cache misses an edit to a function or constant in another file, and trusts a damaged entry. Here the
key is a `fingerprint` of all that the function reaches, and entries have a checksum. They are kept under
``NUMBA_CACHE_DIR`` if that is set and ``YEARCLASS_CACHE`` is not.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, dispatcher, extending, serialize
from numba.core.runtime import rtsys

from . import cache

_CLASS_CONTENTS = ("_fields", "_field_defaults", "__members__")  # of named tuples and enumerations
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE", "USING_SVML")


class CodeCache(caching.NullCache):  # type: ignore[misc]
    """Takes the place of the cache of a Numba dispatcher or C callback."""

    def __init__(self, function: object) -> None:
        self.function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        section = _section()
        entry = section and cache.read(section, self._key(signature, context.codegen()))
        if not entry:
            return None
        # Numba's own cache also loads the whole compiler here, which takes longer than most commands' work.
        rtsys.initialize(context)
        try:
            return compiler.CompileResult._rebuild(context, *pickle.loads(entry))
        except Exception:  # whatever went wrong, compiling afresh gives the right answer
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        section = _section()
        if section and not compiled.library.has_dynamic_globals:
            cache.write(section, self._key(signature, compiled.codegen), serialize.dumps(compiled._reduce()))

    def _key(self, signature: Any, codegen: Any) -> str:
        records = [*_record_classes(getattr(signature, "args", signature))]
        processor = codegen.magic_tuple()
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        versions = [library.__version__ for library in (llvmlite, numba, np)]  # those installed may since be newer
        return f"{fingerprint([self.function, records])} {signature} {processor} {settings} {versions}"


def _section() -> Path | None:
    if numba.config.CACHE_DIR and not os.environ.get(cache.VARIABLE):
        return Path(numba.config.CACHE_DIR) / "yearclass"
    root = cache.folder()
    return root and root / "kernels"


def _record_classes(types: Any) -> Iterator[type]:
    """The named tuples among Numba's `types`, whose printed form leaves out the names of their fields."""
    for member in types:
        if isinstance(member, numba.types.BaseNamedTuple):
            yield member.instance_class
        if isinstance(member, numba.types.BaseTuple):
            yield from _record_classes(member)


def fingerprint(function: object) -> str:
    """A digest of a function's bytecode and options, and of the functions and constants that it reaches.

    It reads the objects in memory, so it describes the code that runs even if a file has changed since.
    """
    return hashlib.sha256(repr(_describe(function, {})).encode()).hexdigest()


def _describe(value: Any, seen: dict[FunctionType, int]) -> object:
    if isinstance(value, dispatcher.Dispatcher):
        return _describe([value.py_func, value.targetoptions], seen)
    if isinstance(value, extending._Intrinsic):
        return _describe(value._defn, seen)
    if isinstance(value, FunctionType):
        return _describe_function(value, seen)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, _describe(value.co_consts, seen)
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, value.tobytes()
    if isinstance(value, dict):
        return _describe(list(value.items()), seen)
    if isinstance(value, set | frozenset):
        return sorted(repr(_describe(member, seen)) for member in value)
    if isinstance(value, tuple | list):
        return _describe(type(value), seen), [_describe(member, seen) for member in value]
    if isinstance(value, type):
        return value.__module__, value.__qualname__, [getattr(value, key, ()) for key in _CLASS_CONTENTS]
    return value.__name__ if isinstance(value, ModuleType) else repr(value)


def _describe_function(function: FunctionType, seen: dict[FunctionType, int]) -> object:
    if _in_library(function.__module__):
        return function.__module__, function.__qualname__
    if function in seen:
        return seen[function]
    seen[function] = len(seen)
    names = sorted(set(_names(function.__code__)))
    reached = dict(_reached(function.__globals__, names, set()))
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    parts = [function.__code__, function.__defaults__, cells, reached]
    return function.__module__, function.__qualname__, _describe(parts, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _reached(scope: dict[str, Any], names: list[str], visited: set[str]) -> Iterator[tuple[str, object]]:
    """What the `names` stand for in `scope`, and as attributes of its modules."""
    for name in filter(scope.__contains__, names):
        value = scope[name]
        yield f"{scope['__name__']}.{name}", value
        if isinstance(value, ModuleType) and not _in_library(value.__name__) and value.__name__ not in visited:
            visited.add(value.__name__)
            yield from _reached(vars(value), names, visited)


def _in_library(module: str) -> bool:
    """Whether the cache's key already covers this module, by the version of its library or of Python."""
    return module.partition(".")[0] in {*cache.LIBRARIES, *sys.stdlib_module_names}
