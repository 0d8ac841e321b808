"""Formulas as machine code, for the kernels of solvers and simulators.

A set of formulas becomes one C function, which kernels reach through an address. So a kernel is compiled once
for all models. At the address lie a pointer to the function and then the formulas' numbers, so other numbers in
the same formulas compile nothing either.

The function also reports which *piece* of the formula it is in, as one entry of ``pieces`` for each
comparison, ``min``, ``max``, ``abs``, ``floor`` and table. Called with ``frozen`` it reads those entries
instead, and so extends the current piece smoothly past its edge. *Landmarks* are further entries that change
where a smooth formula can hide a narrow feature, such as the centre of ``exp(-((t - 30)/0.01)^2)``.
"""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.ccallback import CFunc
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from ..arrays import Floats
from ..machine_code import CodeCache
from .source import SCOPE, Source, for_many_fish, for_one_fish
from .tree import Node

_WHOLE, _REAL, _POINTER = numba.int64, numba.float64, numba.types.CPointer(numba.float64)
_TYPES = {
    **dict.fromkeys(("which", "frozen", "count", "stride"), _WHOLE),
    **dict.fromkeys(("x0", "x1", "x2"), _REAL),
    **dict.fromkeys(("numbers", "row", "pieces", "sizes", "traits", "values"), _POINTER),
}


@dataclass(frozen=True)
class Compiled:
    """A compiled set of formulas. It pickles as text, which another process compiles on first use."""

    source: Source

    @property
    def address(self) -> int:
        """What to pass to `call` or `call_for_many`. It holds for as long as this process lives, and only there."""
        with global_compiler_lock:
            return int(_bind(_compile(self.source.text), np.array(self.source.numbers, float).tobytes()).ctypes.data)

    @property
    def pieces(self) -> int:
        """The length of ``pieces``."""
        return self.source.pieces


def compile_formulas(
    formulas: Sequence[Node], arguments: Sequence[str], slots: Mapping[str, int], tables: Collection[str]
) -> Compiled:
    """Compile formulas in three `arguments` (size, time and age) and the names in `slots`, for `call`.

    ``row[slots[name]]`` holds a name's value. For the names in `tables` it holds the position in ``row`` of
    a count n, followed by n times, n values and n slopes.
    """
    return _ready(for_one_fish(formulas, arguments, slots, tables))


def compile_for_many(
    formulas: Sequence[Node],
    arguments: Sequence[str],
    slots: Mapping[str, int],
    tables: Collection[str],
    traits: Sequence[str],
    ranges: Sequence[tuple[float, float]],
) -> Compiled:
    """As `compile_formulas`, for `call_for_many`. The `arguments` are size and time, and `traits` differ by fish.

    `ranges` holds finite bounds on each formula's values. Checking them costs next to nothing while they are found.
    """
    return _ready(for_many_fish(formulas, arguments, slots, tables, traits, ranges))


def _ready(source: Source) -> Compiled:
    """Compile now, since Ctrl-C cannot stop that in a worker."""
    with global_compiler_lock:
        _compile(source.text)
    return Compiled(source)


@cache  # also keeps the machine code alive
def _compile(text: str) -> Any:
    scope: dict[str, Any] = {"__name__": __name__, **SCOPE}
    exec(text, scope)
    function = scope["formulas"]
    # Machine code is linked by name, so two functions that come from the disk must not share one.
    function.__qualname__ = f"formulas_{hashlib.sha256(text.encode()).hexdigest()[:32]}"
    arguments = [_TYPES[name] for name in function.__code__.co_varnames[: function.__code__.co_argcount]]
    compiled = CFunc(function, (arguments, _REAL), locals={}, options={"error_model": "numpy"})
    compiled._cache = CodeCache([function, compiled._compiler.targetoptions])
    compiled.compile()
    return compiled


@cache  # also keeps the array alive
def _bind(function: Any, numbers: bytes) -> Floats:
    return np.frombuffer(np.uint64(function.address).tobytes() + numbers).copy()


def _call_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Generate a call through the address ``values[0]``. Arrays go as pointers, and a table's width follows it."""
    start = builder.inttoptr(values[0], ir.DoubleType().as_pointer())
    arguments = [builder.gep(start, [ir.IntType(64)(1)])]
    for kind, value in zip(signature.args[1:], values[1:], strict=True):
        if isinstance(kind, numba.types.Array):
            array = context.make_array(kind)(context, builder, value)
            arguments += [array.data, builder.extract_value(array.shape, 1)] if kind.ndim == 2 else [array.data]
        else:
            arguments.append(value)
    shape = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments])
    return builder.call(builder.load(builder.inttoptr(values[0], shape.as_pointer().as_pointer())), arguments)


if TYPE_CHECKING:

    def call(
        address: int, which: int, size: float, time: float, age: float, row: Floats, pieces: Floats, frozen: int
    ) -> float:
        """From inside a kernel, the value of formula number `which`. Both arrays must be contiguous."""

    def call_for_many(
        address: int, which: int, count: int, time: float, row: Floats, sizes: Floats, traits: Floats, values: Floats
    ) -> float:
        """As `call`, filling `values` for the first `count` fish. `traits` is (trait, fish).

        Returns how many of the values are not strictly within their range.
        """

else:

    @intrinsic
    def call(
        typing: Any, address: Any, which: Any, size: Any, time: Any, age: Any, row: Any, pieces: Any, frozen: Any
    ) -> Any:
        return _REAL(_WHOLE, _WHOLE, _REAL, _REAL, _REAL, row, pieces, _WHOLE), _call_at

    @intrinsic
    def call_for_many(
        typing: Any, address: Any, which: Any, count: Any, time: Any, row: Any, sizes: Any, traits: Any, values: Any
    ) -> Any:
        return _REAL(_WHOLE, _WHOLE, _WHOLE, _REAL, row, sizes, traits, values), _call_at
