"""One replicate, event by event (Gillespie's direct method)."""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Flags, Floats, Integers
from ...models.jit import inner, kernel
from ...models.searching import count_up_to
from .census import FISH, FRESH, SCHOOLS, SQUARES, Census, add, count_at, take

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


@inner
def _death_rate(rates: Rates, fish: float, schools: float, random: np.random.Generator) -> float:
    """m = 2μ N^a k̄^b = 2μ N^(a − b) R^b."""
    a, b, a_sd, b_sd, correlation = rates.exponents
    if a_sd or b_sd:
        first, second = random.standard_normal(), random.standard_normal()
        a += a_sd * first
        b += b_sd * (correlation * first + math.sqrt(1 - correlation**2) * second)
    return 2 * rates.mu * _power(schools, a - b) * (fish * fish if b == 2 else _power(fish, b))


@inner
def _record(census: Census, edges: Integers, records: Floats, output: int) -> None:
    records[output, FISH_COLUMN], records[output, SCHOOLS_COLUMN] = census.totals[FISH], census.totals[SCHOOLS]
    for leaf in range(1, census.totals[FRESH]):
        count, size = count_at(census, leaf), census.sizes[leaf]
        if count:
            records[output, FIRST_BIN + count_up_to(edges, size) - 1] += count
            records[output, LARGEST_COLUMN] = max(records[output, LARGEST_COLUMN], float(size))


@kernel
def run_events(
    census: Census, rates: Rates, sizes: Integers, counts: Integers, times: Floats, edges: Integers,
    records: Floats, random: np.random.Generator, stop: Flags,
) -> None:  # fmt: skip
    """Fill `records` (time, column). Recording draws no random number, so it cannot change the path."""
    for index in range(len(sizes)):
        add(census, sizes[index], counts[index])
    time, output = 0.0, 0
    while not stop[0]:
        fish, schools = census.totals[FISH], census.totals[SCHOOLS]
        deaths = _death_rate(rates, float(fish), float(schools), random) if fish else 0.0
        pairs = fish * fish - census.totals[SQUARES] if rates.preferential else schools * (schools - 1)
        total = deaths + 2 * rates.alpha * pairs
        time += random.standard_exponential() / total if total else math.inf
        while times[output] < time:
            _record(census, edges, records, output)
            output += 1
            if output == len(times):
                return
        if not pairs or random.random() * total < deaths:
            add(census, take(census, random.random(), int(not rates.per_fish), int(rates.per_fish), 0) - 1, 1)
        elif rates.preferential:
            # The first of a pair has the weight k(R − k). No draw is rejected, however large the giant school is.
            first = take(census, random.random(), 0, fish, -1)
            add(census, first + take(census, random.random(), 0, 1, 0), 1)
        else:
            first = take(census, random.random(), 1, 0, 0)
            add(census, first + take(census, random.random(), 1, 0, 0), 1)
