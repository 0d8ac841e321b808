"""The schools now alive, held so that one can be drawn, added or removed in logarithmic time.

Schools of under `SMALL` fish share a leaf with others of their size, and each larger school has a leaf of its
own. Leaves 2^b to 2^(b+1) − 1 hang under one binary tree of sums. The common small sizes so have the shallow
trees, and no size is too large. Every node holds the number of schools, of fish, and the sum of squared sizes.
"""

from typing import NamedTuple

import numpy as np

from ...models.arrays import Integers
from ...models.jit import inner

SMALL = 1024
SCHOOLS, FISH, SQUARES, SPARE, FRESH = range(5)


class Census(NamedTuple):
    sums: Integers  # (node, 3): node i of the tree with w leaves is row 2·w + i, and its leaves are i = w to 2·w − 1
    sizes: Integers  # by leaf
    spare: Integers  # a stack of large leaves that are empty again
    totals: Integers  # SCHOOLS, FISH and SQUARES; the height of the stack; the first leaf never used


def empty_census(stock: int) -> Census:
    leaves = 2 ** (min(stock, SMALL + stock // SMALL)).bit_length()
    sums, totals = np.zeros((4 * leaves, 3), dtype=np.int64), np.zeros(5, dtype=np.int64)
    totals[FRESH] = min(SMALL, leaves)
    return Census(sums, np.arange(leaves, dtype=np.int64), np.zeros(leaves, dtype=np.int64), totals)


@inner
def _offset(leaf: int) -> int:
    offset = 2
    while offset <= leaf:
        offset *= 2
    return offset


@inner
def count_at(census: Census, leaf: int) -> int:
    return int(census.sums[_offset(leaf) + leaf, SCHOOLS])


@inner
def _change(census: Census, leaf: int, schools: int) -> None:
    fish = schools * census.sizes[leaf]
    squares = fish * census.sizes[leaf]
    offset, node = _offset(leaf), leaf
    while node:
        census.sums[offset + node, SCHOOLS] += schools
        census.sums[offset + node, FISH] += fish
        census.sums[offset + node, SQUARES] += squares
        node //= 2
    census.totals[SCHOOLS] += schools
    census.totals[FISH] += fish
    census.totals[SQUARES] += squares


@inner
def add(census: Census, size: int, count: int) -> None:
    if size < SMALL:
        if size:
            _change(census, size, count)
        return
    for _ in range(count):
        if census.totals[SPARE]:
            census.totals[SPARE] -= 1
            leaf = census.spare[census.totals[SPARE]]
        else:
            leaf = census.totals[FRESH]
            census.totals[FRESH] += 1
        census.sizes[leaf] = size
        _change(census, leaf, 1)


@inner
def _weight(sums: Integers, node: int, constant: int, linear: int, square: int) -> int:
    return int(constant * sums[node, SCHOOLS] + linear * sums[node, FISH] + square * sums[node, SQUARES])


@inner
def take(census: Census, uniform: float, constant: int, linear: int, square: int) -> int:
    """Remove one school, chosen in proportion to constant + linear·k + square·k², and return its size k."""
    totals, sums = census.totals, census.sums
    total = constant * totals[SCHOOLS] + linear * totals[FISH] + square * totals[SQUARES]
    target, offset = min(int(uniform * total), total - 1), 2
    weight = _weight(sums, offset + 1, constant, linear, square)
    while target >= weight:
        target -= weight
        offset *= 2
        weight = _weight(sums, offset + 1, constant, linear, square)
    leaf = 1
    while 2 * leaf < offset:
        leaf *= 2
        weight = _weight(sums, offset + leaf, constant, linear, square)
        if target >= weight:
            target -= weight
            leaf += 1
    _change(census, leaf, -1)
    if leaf >= SMALL:
        census.spare[totals[SPARE]] = leaf
        totals[SPARE] += 1
    return int(census.sizes[leaf])
