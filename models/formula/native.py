"""Formulas as machine code, for the kernels of solvers and simulators.

A set of formulas becomes one C function, which kernels reach through its address. So a kernel is compiled
once for all models, and other numbers in the same formulas compile nothing. The generated text holds
operators from fixed tables, numbers and array positions, and never a user's name.

The function also reports which *piece* of the formula it is in, as one entry of ``pieces`` for each
comparison, ``min``, ``max``, ``abs``, ``floor`` and table. Called with ``frozen`` it reads those entries
instead, and so extends the current piece smoothly past its edge. *Landmarks* are further entries that change
where a smooth formula can hide a narrow feature, such as the centre of ``exp(-((t - 30)/0.01)^2)``.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from ..arrays import Floats
from ..jit import inner
from .tree import COMPARISONS, Name, Node, Number, Operation, names

_POINTER = numba.types.CPointer(numba.float64)
_SIGNATURE = numba.float64(numba.int64, *[numba.float64] * 3, _POINTER, _POINTER, numba.int64)
_UNDEFINED = 0.5  # the piece of a test on NaN; true pieces are whole numbers

_SMOOTH = {
    **{sign: f"{{0}} {sign} {{1}}" for sign in "+-*/"},
    "^": "{0} ** {1} if {0} == {0} and {1} == {1} else nan",
    "negative": "-{0}",
    "if": "{1} if {0} == 1 else {2} if {0} == 0 else nan",
    "and": "{1} if {0} == 1 else {0}",
    "or": "{1} if {0} == 0 else {0}",
    "not": "1 - {0}",
}
# operator: (which piece the operands are in, the value on the piece {p})
_PIECEWISE = {
    **{sign: (f"1.0 if {{0}} {sign} {{1}} else 0.0", "{p}") for sign in COMPARISONS},
    "min": ("1.0 if {0} < {1} else 0.0", "{0} if {p} == 1 else {1}"),
    "max": ("1.0 if {0} > {1} else 0.0", "{0} if {p} == 1 else {1}"),
    "abs": ("1.0 if {0} < 0 else 0.0", "-{0} if {p} == 1 else {0}"),
    "floor": ("{0} // 1.0", "{p}"),
    "ceil": ("-(-{0} // 1.0)", "{p}"),
    "%": ("{0} // {1}", "{0} - {1} * {p}"),
}
_SIGN = "1.0 if {0} >= 0 else 0.0"
_LANDMARKS = {
    **dict.fromkeys(("^", "exp", "expm1", "tanh", "cosh", "erf", "atan"), _SIGN),
    **dict.fromkeys(("sin", "cos", "tan"), "{0} // (math.pi / 2)"),
}


@dataclass(frozen=True)
class Compiled:
    """A compiled set of formulas: the `address` to pass to `call`, and the length of ``pieces``."""

    address: int
    pieces: int


def compile_formulas(
    formulas: Sequence[Node], arguments: Sequence[str], slots: Mapping[str, int], tables: Collection[str]
) -> Compiled:
    """Compile formulas in three `arguments` (size, time and age) and the names in `slots`.

    ``row[slots[name]]`` holds a name's value. For the names in `tables` it holds the position in ``row`` of
    a count n, followed by n times, n values and n slopes.
    """
    writer = _Writer(arguments, slots, tables)
    lines = ["def formulas(which, x0, x1, x2, row, pieces, frozen):"]
    for index, formula in enumerate(formulas):
        writer.lines = []
        result = writer.write(formula)
        lines += [f"    if which == {index}:", *(f"        {line}" for line in writer.lines)]
        lines.append(f"        return {result}")
    return Compiled(_compile("\n".join([*lines, "    return nan"])).address, writer.pieces)


@cache  # also keeps the machine code alive for as long as its address may be used
def _compile(source: str) -> Any:
    namespace: dict[str, Any] = {"math": math, "nan": math.nan, "find": _find, "read": _read}
    exec(source, namespace)
    return numba.cfunc(_SIGNATURE, error_model="numpy")(namespace["formulas"])


@inner
def _find(row: Floats, start: int, time: float) -> float:
    """The last row of a table at or before `time`, or -1."""
    low, high = -1, int(row[start])
    while high - low > 1:
        middle = (low + high) // 2
        if row[start + 1 + middle] <= time:
            low = middle
        else:
            high = middle
    return float(low)


@inner
def _read(row: Floats, start: int, time: float, piece: float) -> float:
    count, at = int(row[start]), start + 1 + max(int(piece), 0)
    slope = row[at + 2 * count] if piece >= 0 else 0.0
    return row[at + count] + slope * (time - row[at])  # type: ignore[no-any-return]


class _Writer:
    """Writes one assignment for each operation. Both sides of an ``if`` are computed, and one is dropped."""

    def __init__(self, arguments: Sequence[str], slots: Mapping[str, int], tables: Collection[str]) -> None:
        self.places = {name: f"row[{slot}]" for name, slot in slots.items()}
        self.places |= {name: f"x{index}" for index, name in enumerate(arguments)}
        self.tables = tables
        self.moving = {*arguments, *tables}
        self.lines: list[str] = []
        self.pieces = 0
        self.count = 0

    def write(self, node: Node) -> str:
        if isinstance(node, Number):
            return f"({node.value!r})"
        if isinstance(node, Name):
            place = self.places[node.name]
            if node.name not in self.tables:
                return place
            piece = self.piece(f"find(row, int({place}), x1)")
            return self.assign(f"read(row, int({place}), x1, {piece})")
        return self.operation(node, [self.write(operand) for operand in node.operands])

    def operation(self, node: Operation, operands: list[str]) -> str:
        operator = node.operator
        if operator in _PIECEWISE:
            find, value = _PIECEWISE[operator]
            found = self.assign(find.format(*operands))
            defined = " and ".join(f"{part} == {part}" for part in [*operands, found])
            piece = self.piece(f"{found} if {defined} else {_UNDEFINED}")
            return self.assign(f"nan if {piece} == {_UNDEFINED} else ({value.format(*operands, p=piece)})")
        moves = [bool(names(operand) & self.moving) for operand in node.operands]
        if operator in _LANDMARKS and moves[0]:
            self.piece(f"({_LANDMARKS[operator].format(operands[0])}) if abs({operands[0]}) < 1e300 else 0.0")
        if operator == "*" and all(moves):
            for operand in operands:
                self.piece(_SIGN.format(operand))
        return self.assign(_SMOOTH.get(operator, f"math.{operator}({{0}})").format(*operands))

    def assign(self, expression: str) -> str:
        self.count += 1
        self.lines.append(f"v{self.count} = {expression}")
        return f"v{self.count}"

    def piece(self, expression: str) -> str:
        place = f"pieces[{self.pieces}]"
        self.pieces += 1
        self.lines.append(f"if not frozen: {place} = {expression}")
        return place


if TYPE_CHECKING:

    def call(
        address: int,
        which: int,
        size: float,
        time: float,
        age: float,
        row: Floats,
        pieces: Floats,
        frozen: int,
    ) -> float:
        """From inside a kernel, the value of formula number `which`. Both arrays must be contiguous."""

else:

    @intrinsic
    def call(
        typing: Any,
        address: Any,
        which: Any,
        size: Any,
        time: Any,
        age: Any,
        row: Any,
        pieces: Any,
        frozen: Any,
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            row_data, pieces_data = (
                context.make_array(signature.args[at])(context, builder, values[at]).data for at in (5, 6)
            )
            arguments = [*values[1:5], row_data, pieces_data, values[7]]
            shape = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments])
            return builder.call(builder.inttoptr(values[0], shape.as_pointer()), arguments)

        integer, real = numba.int64, numba.float64
        return real(integer, integer, real, real, real, row, pieces, integer), generate
