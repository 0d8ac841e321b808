"""Schools held so that one can be drawn, added or removed in logarithmic time.

Schools of under `TINY` fish, which most events touch, are only counted, and a draw scans the counts. The others
are leaves of binary trees of sums: under `SMALL` fish a leaf for each size, and from there on one for each school.
Leaves 2^b to 2^(b+1) − 1 hang under one tree, so the commoner sizes have the shallower trees, and no size is too large.
"""

from typing import NamedTuple

import numpy as np

from ...models.arrays import Integers
from ...models.jit import inlined, inner

TINY, SMALL = 16, 1024
SCHOOLS, FISH, SPARE, FRESH = range(4)


class Census(NamedTuple):
    counts: Integers  # by size, under `TINY`; nothing reads that of size 0
    sums: Integers  # (node, SCHOOLS or FISH): node i of the tree with w leaves is row 2·w + i, and leaf i is node i
    sizes: Integers  # by leaf
    spare: Integers  # a stack of large leaves that are empty again
    totals: Integers  # SCHOOLS and FISH in the trees; the height of the stack; the first leaf never used


def empty_census(stock: int) -> Census:
    leaves = 2 ** (min(stock, SMALL + stock // SMALL)).bit_length()
    counts, sums, spare, totals = (np.zeros(shape, dtype=np.int64) for shape in (TINY, (2 * leaves, 2), leaves, 4))
    totals[FRESH] = min(SMALL, leaves)
    return Census(counts, sums, np.arange(leaves, dtype=np.int64), spare, totals)


@inner
def count_at(census: Census, leaf: int) -> int:
    """The number of schools of ``census.sizes[leaf]`` fish that this leaf holds."""
    return int(census.counts[leaf] if leaf < TINY else census.sums[_offset(leaf) + leaf, SCHOOLS])


@inner
def add(census: Census, size: int, count: int) -> None:
    if size < TINY:
        census.counts[np.uint64(size)] += count
    else:
        _add_to_trees(census.sums, census.sizes, census.spare, census.totals, size, count)


@inlined
def take(census: Census, measure: int, position: int) -> int:
    """Line up all `SCHOOLS` or all `FISH`, remove the school at `position`, and return its size."""
    if position < census.totals[measure]:
        return _take_from_trees(census.sums, census.sizes, census.spare, census.totals, measure, position)
    position -= census.totals[measure]
    size = 0
    while position >= 0:
        size += 1
        position -= census.counts[np.uint64(size)] * (size if measure == FISH else 1)
    census.counts[np.uint64(size)] -= 1
    return size


@inner
def _offset(leaf: int) -> int:
    offset = 2 * TINY
    while offset <= leaf:
        offset *= 2
    return offset


@inner
def _change(sums: Integers, totals: Integers, leaf: int, schools: int, fish: int) -> None:
    offset, node = _offset(leaf), leaf
    while node:
        sums[np.uint64(offset + node), SCHOOLS] += schools
        sums[np.uint64(offset + node), FISH] += fish
        node >>= 1
    totals[SCHOOLS] += schools
    totals[FISH] += fish


@inner
def _add_to_trees(sums: Integers, sizes: Integers, spare: Integers, totals: Integers, size: int, count: int) -> None:
    if size < SMALL:
        _change(sums, totals, size, count, count * size)
        return
    for _ in range(count):
        if totals[SPARE]:
            totals[SPARE] -= 1
            leaf = spare[totals[SPARE]]
        else:
            leaf = totals[FRESH]
            totals[FRESH] += 1
        sizes[leaf] = size
        _change(sums, totals, leaf, 1, size)


@inner
def _take_from_trees(
    sums: Integers, sizes: Integers, spare: Integers, totals: Integers, measure: int, position: int
) -> int:
    offset = 2 * TINY
    while position >= sums[offset + 1, measure]:
        position -= sums[offset + 1, measure]
        offset *= 2
    leaf = 1
    while 2 * leaf < offset:
        left = sums[np.uint64(offset + 2 * leaf), measure]
        beyond = (left - 1 - position) >> 63  # all ones or all zeros: a branch here would be a coin toss
        leaf, position = 2 * leaf - beyond, position - (left & beyond)
    _change(sums, totals, leaf, -1, -sizes[leaf])
    if leaf >= SMALL:
        spare[totals[SPARE]] = leaf
        totals[SPARE] += 1
    return int(sizes[leaf])
