"""Formulas as the text of a function for Numba to compile.

The text holds operators from fixed tables and positions in arrays. It holds neither a user's names nor the
formulas' numbers, so formulas of one shape share one text.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ..arrays import Floats
from ..jit import inner
from .tree import COMPARISONS, Name, Node, Number, Operation, names

_UNDEFINED = 0.5  # the piece of a test on NaN; true pieces are whole numbers

_SMOOTH = {
    **{sign: f"{{0}} {sign} {{1}}" for sign in "+-*/"},
    "^": "power({0}, {1})",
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
class Source:
    """The `text` of a function called ``formulas``, the `numbers` that it reads, and the length of ``pieces``."""

    text: str
    numbers: tuple[float, ...]
    pieces: int


def for_one_fish(
    formulas: Sequence[Node], arguments: Sequence[str], slots: Mapping[str, int], tables: Collection[str]
) -> Source:
    """The function behind `native.call`."""
    places = {name: f"row[{slot}]" for name, slot in slots.items()}
    places |= {name: f"x{index}" for index, name in enumerate(arguments)}
    writer = _Writer(places, tables, moving={*arguments, *tables})
    lines = ["def formulas(numbers, which, x0, x1, x2, row, pieces, frozen):"]
    for index, formula in enumerate(formulas):
        writer.lines = []
        result = writer.write(formula)
        lines += [f"    if which == {index}:", *_indented(2, [*writer.lines, f"return {result}"])]
    return Source("\n".join([*lines, "    return nan"]), tuple(writer.numbers), writer.pieces)


def for_many_fish(
    formulas: Sequence[Node],
    arguments: Sequence[str],
    slots: Mapping[str, int],
    tables: Collection[str],
    traits: Sequence[str],
    ranges: Sequence[tuple[float, float]],
) -> Source:
    """The function behind `native.call_for_many`. What is the same for all fish is computed before the loop."""
    size, time = arguments
    own = {size: "sizes[fish]"} | {name: f"traits[{index} * stride + fish]" for index, name in enumerate(traits)}
    writer = _LoopWriter({name: f"row[{slot}]" for name, slot in slots.items()} | {time: "x1"} | own, tables, own)
    lines = ["def formulas(numbers, which, count, x1, row, sizes, traits, stride, values):"]
    for index, (formula, (low, high)) in enumerate(zip(formulas, ranges, strict=True)):
        writer.lines, writer.before = [], []
        result = writer.write(formula)
        inside = f"abs({result} - {(low + high) / 2}) < {(high - low) / 2}"
        loop = [*writer.lines, f"values[fish] = {result}", f"strays += 0 if {inside} else 1"]
        body = [*writer.before, "strays = 0", "for fish in range(count):", *_indented(1, loop), "return strays"]
        lines += [f"    if which == {index}:", *_indented(2, body)]
    return Source("\n".join([*lines, "    return 0.0"]), tuple(writer.numbers), 0)


def _indented(depth: int, lines: list[str]) -> list[str]:
    return ["    " * depth + line for line in lines]


class _Writer:
    """Writes one assignment for each operation. Both sides of an ``if`` are computed, and one is dropped."""

    def __init__(self, places: Mapping[str, str], tables: Collection[str], moving: Collection[str]) -> None:
        self.places = places
        self.tables = tables
        self.moving = frozenset(moving)
        self.lines: list[str] = []
        self.numbers: list[float] = []
        self.pieces = 0
        self.count = 0

    def write(self, node: Node) -> str:
        if isinstance(node, Number):
            self.numbers.append(node.value)
            return f"numbers[{len(self.numbers) - 1}]"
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
        self.mark_landmarks(node, operands)
        return self.assign(_SMOOTH.get(operator, f"math.{operator}({{0}})").format(*operands))

    def mark_landmarks(self, node: Operation, operands: list[str]) -> None:
        operator = node.operator
        moves = [bool(names(operand) & self.moving) for operand in node.operands]
        if operator in _LANDMARKS and moves[0]:
            self.piece(f"({_LANDMARKS[operator].format(operands[0])}) if abs({operands[0]}) < 1e300 else 0.0")
        if operator == "*" and all(moves):
            for operand in operands:
                self.piece(_SIGN.format(operand))

    def assign(self, expression: str) -> str:
        self.count += 1
        self.lines.append(f"v{self.count} = {expression}")
        return f"v{self.count}"

    def piece(self, expression: str) -> str:
        place = f"pieces[{self.pieces}]"
        self.pieces += 1
        self.lines.append(f"if not frozen: {place} = {expression}")
        return place


class _LoopWriter(_Writer):
    """Keeps no pieces, and writes to `before` whatever uses none of the names that are `moving` from fish to fish."""

    before: list[str]

    def write(self, node: Node) -> str:
        if self.lines is self.before or names(node) & self.moving:
            return super().write(node)
        loop, self.lines = self.lines, self.before
        shared = self.assign(super().write(node))
        self.lines = loop
        return shared

    def operation(self, node: Operation, operands: list[str]) -> str:
        if sign := {"min": "<", "max": ">"}.get(node.operator):  # the same values, in fewer instructions
            first, second = operands
            chosen = f"{second} if {second} {sign}= {first} else {first}"
            undefined = "" if isinstance(node.operands[1], Number) else f" + (0.0 if {second} == {second} else nan)"
            return self.assign(f"({chosen}){undefined}")
        return super().operation(node, operands)

    def piece(self, expression: str) -> str:
        return self.assign(expression)

    def mark_landmarks(self, node: Operation, operands: list[str]) -> None:
        pass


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


@inner
def _power(base: float, exponent: float) -> float:
    if exponent == 2:
        return base * base
    if exponent == 0.5 and base > 0:
        return math.sqrt(base)
    return math.nan if math.isnan(base) or math.isnan(exponent) else math.pow(base, exponent)


SCOPE = {"math": math, "nan": math.nan, "find": _find, "read": _read, "power": _power}
"""The global names that a text uses."""
