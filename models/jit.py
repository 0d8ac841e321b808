"""How Numba compiles every kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .machine_code import CodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Kernels release the GIL, and 1/0 is infinite in them."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = CodeCache(compiled)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """A part of kernels. Python cannot call it, and it may allocate no array, so it counts no references."""
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """An `inner` function of a hot loop, copied into its callers because passing its arguments would cost too much."""
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def inner_sum(function: Function) -> Function:
    """An `inner` function whose sums may be taken in any order, so that they use vector instructions."""
    reorder = {"reassoc", "contract"}
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, fastmath=reorder, **_OPTIONS)(function))
