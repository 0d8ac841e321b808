"""The schools at the start."""

import math
from collections import Counter
from collections.abc import Sequence
from numbers import Real

from .. import checks
from ..errors import InputError, quoted

Start = int | str | Sequence[Sequence[int]]
NAMED = ("disaggregated", "aggregated")
_AGES = range(5, 26)


def read_start(value: object) -> Start:
    if isinstance(value, str):
        return checks.choice("start", value, NAMED)
    if isinstance(value, Real):
        return checks.whole("start", value, low=1)
    pairs = []
    for pair in checks.listed("start", value):
        if isinstance(pair, Real) or len(checks.listed("each of start", pair)) != 2:
            raise InputError(f"start must list pairs [size, count], as in [[500, 20], [1, 3]], not {quoted(pair)}")
        size, count = pair
        pairs.append((checks.whole("a size in start", size, low=1), checks.whole("a count in start", count, low=0)))
    return tuple(pairs)


def first_schools(start: Start, stock: int) -> dict[int, int]:
    """The number of schools of each size, by increasing size."""
    pairs: Sequence[Sequence[int]]
    if start == "aggregated":
        pairs = _broods(stock)
    elif isinstance(start, str):
        pairs = [(1, stock)]
    elif isinstance(start, int):
        if start > stock:
            raise InputError(f"a stock of {stock:,} is too small for schools of {start:,}; raise stock or lower start")
        if stock % start:
            raise InputError(
                f"schools of {start:,} do not sum to the stock of {stock:,}; make stock a multiple of {start:,}, "
                f"or write start = [[{start}, {stock // start}], [{stock % start}, 1]]"
            )
        pairs = [(start, stock // start)]
    else:
        pairs = start
    counts: Counter[int] = Counter()
    for size, count in pairs:
        counts[size] += count
    total = sum(size * count for size, count in counts.items())
    if total != stock:
        raise InputError(f"start sums to {total:,} fish, but stock is {stock:,}; change one to match the other")
    return {size: count for size, count in sorted(counts.items()) if size and count}


def _broods(stock: int) -> list[tuple[int, int]]:
    """Powers' Table 2: each female's eggs are one school, and one more school takes up the remainder."""

    def broods(youngest: int) -> list[tuple[int, int]]:
        return [
            (math.floor(1000 * (1 - math.exp(-0.2 * age)) ** 3), math.floor(youngest * math.exp(-0.2 * (age - 5))))
            for age in _AGES
        ]

    def fish(youngest: int) -> int:
        return sum(size * count for size, count in broods(youngest))

    if stock < fish(1):
        raise InputError(
            f"a stock of {stock:,} is too small for the aggregated start, whose smallest school has {fish(1)} fish; "
            "raise stock, or choose another start"
        )
    low, high = 1, stock
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fish(middle) <= stock else (low, middle)
    return [*broods(low), (stock - fish(low), 1)]
