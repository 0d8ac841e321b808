"""One replicate, event by event (Gillespie's direct method).

One school, the *leader*, is held apart from the census, and any school that an event leaves larger takes its place.
A giant school therefore costs no search. Which school leads affects only the speed, and never the chances.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Flags, Floats, Integers
from ...models.jit import inlined, inner, kernel
from ...models.searching import count_up_to
from ..sfc import Stream, uniform
from .census import FISH, FRESH, SCHOOLS, Census, add, count_at, take

FISH_COLUMN, SCHOOLS_COLUMN, LARGEST_COLUMN, FIRST_BIN = range(4)


class Rates(NamedTuple):
    mu: float
    alpha: float
    preferential: bool
    per_fish: bool
    exponents: tuple[float, float, float, float, float]  # the fields of `Exponents`


@inner
def _power(base: float, exponent: float) -> float:
    return base if exponent == 1 else 1.0 if exponent == 0 else 1 / base if exponent == -1 else float(base**exponent)


@inlined
def _death_rate(rates: Rates, fish: float, schools: float, random: np.random.Generator) -> float:
    """m = 2μ N^a k̄^b = 2μ N^(a − b) R^b."""
    a, b, a_sd, b_sd, correlation = rates.exponents
    if a_sd or b_sd:
        first, second = random.standard_normal(), random.standard_normal()
        a += a_sd * first
        b += b_sd * (correlation * first + math.sqrt(1 - correlation**2) * second)
    return 2 * rates.mu * _power(schools, a - b) * (fish * fish if b == 2 else _power(fish, b))


@inner
def _record(census: Census, leader: int, edges: Integers, record: Floats) -> None:
    for leaf in range(census.totals[FRESH]):
        count, size = (count_at(census, leaf), census.sizes[leaf]) if leaf else (min(leader, 1), leader)
        if count:
            record[FISH_COLUMN] += count * size
            record[SCHOOLS_COLUMN] += count
            record[FIRST_BIN + count_up_to(edges, size) - 1] += count
            record[LARGEST_COLUMN] = max(record[LARGEST_COLUMN], float(size))


@inlined
def _below(count: int, stream: Stream) -> int:
    """A whole number from 0 to `count` − 1. The largest uniform number times `count` still rounds below `count`."""
    return int(uniform(stream) * count)


@inlined
def _remove(census: Census, leader: int, measure: int, total: int, stream: Stream) -> tuple[int, int]:
    """Take any school alike, or the school of any fish alike. Returns its size, and the leader that is left."""
    position = _below(total, stream) - (leader if measure == FISH else min(leader, 1))
    return (leader, 0) if position < 0 else (take(census, measure, position), leader)


@inner
def _put(census: Census, leader: int, size: int) -> int:
    """Add a school, and return the leader."""
    add(census, min(size, leader), 1)
    return max(size, leader)


@inlined
def _remove_pair(census: Census, leader: int, fish: int, stream: Stream) -> tuple[int, int, int]:
    """Take two schools with a chance in proportion to the product of their sizes. Returns these, and the leader.

    The first fish is outside the leader, and the second is any fish, with the leader's counted twice to stand for
    both orders. Two of one school are drawn again: less than once in three tries, if no school outgrows the leader.
    """
    while True:
        first = take(census, FISH, _below(fish - leader, stream))
        position = _below(fish + leader, stream) - 2 * leader
        if position < 0:
            return first, leader, 0
        if position < fish - leader - first:
            return first, take(census, FISH, position), leader
        leader = _put(census, leader, first)


@kernel
def run_events(
    census: Census, rates: Rates, sizes: Integers, counts: Integers, times: Floats, edges: Integers,
    records: Floats, random: np.random.Generator, stream: Stream, stop: Flags,
) -> None:  # fmt: skip
    """Fill `records` (time, column). Recording draws no random number, so it cannot change the path.

    Uniform numbers, of which an event takes two or three, come from `stream`, and the others from `random`.
    """
    fish = schools = squares = leader = 0
    for index in range(len(sizes)):
        size, count = sizes[index], counts[index]
        add(census, size, count)
        fish, schools, squares = fish + count * size, schools + count, squares + count * size * size
    time, output = 0.0, 0
    while not stop[0]:
        deaths = _death_rate(rates, float(fish), float(schools), random) if fish else 0.0
        pairs = fish * fish - squares if rates.preferential else schools * (schools - 1)
        total = deaths + 2 * rates.alpha * pairs
        time += random.standard_exponential() / total if total else math.inf
        while times[output] < time:
            _record(census, leader, edges, records[output])
            output += 1
            if output == len(times):
                return
        if not pairs or uniform(stream) * total < deaths:
            measure, among = (FISH, fish) if rates.per_fish else (SCHOOLS, schools)
            size, leader = _remove(census, leader, measure, among, stream)
            size -= 1
            fish, schools, squares = fish - 1, schools - (size == 0), squares - 2 * size - 1
        else:
            if rates.preferential:
                first, second, leader = _remove_pair(census, leader, fish, stream)
            else:
                first, leader = _remove(census, leader, SCHOOLS, schools, stream)
                second, leader = _remove(census, leader, SCHOOLS, schools - 1, stream)
            size, schools, squares = first + second, schools - 1, squares + 2 * first * second
        leader = _put(census, leader, size)
