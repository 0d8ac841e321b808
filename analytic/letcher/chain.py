"""Expected numbers on a grid of habitat, x = ln(greatest mass / starting mass) and y = ln(greatest mass / mass).

A node's moves are worked out when larvae first reach it, and most nodes are never reached.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats, Integers
from ...models.jit import inner, kernel
from ...models.larval.compiled import add_living, size_bin
from ...models.larval.totals import Totals
from ...models.letcher import rules as day
from ...models.letcher.model import Letcher
from ...models.letcher.results import COLUMNS, EATEN, FAMILY, STARVED
from ...models.letcher.rules import MAX_MASS, Rules
from ..larval import Counterpart, Grid
from .intake import CHANCE, LAW, VALUE, intake_law, new_room

_PARTS = 64
_FIRST, _END = range(2)
_STARVES, _IS_EATEN = range(2)
_LENGTH, _RISK = range(2)


class _Chain(NamedTuple):
    """Node n lies in column n // rows, of one greatest mass, and row n % rows, of one deficit."""

    rows: int
    x_step: float
    y_step: float
    lightest: float
    points: int
    faint: float  # a node with less than this share of the living is not worth building
    columns: Floats  # (column, _LENGTH or _RISK)
    extents: Integers  # (node, habitat, _FIRST or _END) of its moves; _END is 0 until it is built
    deaths: Floats  # (node, habitat, _STARVES or _IS_EATEN)
    targets: Integers
    chances: Floats
    used: Integers  # one number: the moves stored so far
    slots: Integers  # by node, where the last move to it is stored
    table: Floats
    room: Floats


def on_grid(model: Letcher, level: int) -> Grid:
    rules, spread = day.rules_of(model), math.sqrt(math.log1p(model.body.starting_cv**2))
    scores = np.linspace(-6, 6, 200 * 2**level + 1) if spread else np.zeros(1)
    starts, weights = spread * (scores - spread / 2), np.exp(-(scores**2) / 2)
    x_step, rows, points = 0.1 / 2**level, 12 * 2**level + 1, round(12 * 1.5**level)
    below = math.ceil(-starts[0] / x_step)
    lightest = model.body.starting_mass * math.exp(-below * x_step)
    heaviest = model.body.starting_mass * math.exp(starts[-1])
    for _ in range(model.days):
        heaviest = min(MAX_MASS, heaviest + model.energy.ration_coefficient * heaviest**model.energy.ration_exponent)
    columns = math.ceil(math.log(heaviest / lightest) / x_step) + 2
    nodes, capacity = columns * rows, 2**17 * 4**level
    while True:
        chain = _Chain(
            *(rows, x_step, -math.log(rules.threshold) / (rows - 1), lightest, points, 10.0 ** (-7 - level)),
            *(np.zeros((columns, 2)), np.zeros((nodes, 2, 2), np.int64), np.zeros((nodes, 2, 2))),
            *(np.zeros(capacity, np.int64), np.zeros(capacity), np.ones(1, np.int64), np.zeros(nodes, np.int64)),
            *(day.new_table(), new_room(points)),
        )
        totals, longest = Totals.empty(model.days + 1, COLUMNS), np.zeros(model.days + 1)
        hatched = np.column_stack([below + starts / x_step, model.larvae * weights / weights.sum()])
        if _run(rules, chain, hatched, np.zeros((2, nodes, 2)), np.zeros(columns, np.int64), *totals, longest):
            return Grid.without_tails(model, totals, longest, chain.faint)
        capacity *= 4


@kernel
def _run(
    rules: Rules, chain: _Chain, hatched: Floats, numbers: Floats, depths: Integers,
    daily: Floats, sizes: Floats, longest: Floats,
) -> bool:  # fmt: skip
    """False if the store of moves ran out.

    `hatched` has a place along the columns and a number for the larvae of each starting mass, which stay off the
    grid until they feed. `numbers` is (now or next, node, habitat). `depths` are the rows in use in each column.
    """
    for column in range(len(chain.columns)):
        chain.columns[column, _LENGTH] = day.length_at(rules, chain.lightest * math.exp(column * chain.x_step))
        chain.columns[column, _RISK] = day.risk(rules, chain.columns[column, _LENGTH])
    now, later = numbers[0], numbers[1]
    for today in range(len(daily)):
        last = today == len(daily) - 1
        for start in range(len(hatched)):
            place, number = hatched[start, 0], hatched[start, 1]
            length = day.length_at(rules, chain.lightest * math.exp(place * chain.x_step))
            first_feeding = day.first_feeding_day(rules, length)
            if today < first_feeding:
                eaten = number * day.risk(rules, length) if today else 0.0
                daily[today, EATEN] += eaten
                hatched[start, 1] -= eaten
                _count(rules, length, 0.0, number - eaten, daily[today], sizes, last)
                longest[today] = max(longest[today], length)
            elif today == first_feeding:
                column = int(place)
                for side in range(2):
                    part = number * (place - column if side else 1 - place + column)
                    now[(column + side) * chain.rows, 0] += part * (1 - rules.patch_share)
                    now[(column + side) * chain.rows, 1] += part * rules.patch_share
                    depths[column + side] = max(depths[column + side], 1)
        if not _step(rules, chain, now, later, depths, daily[today]):
            return False
        for column in range(len(depths)):
            number = 0.0
            for node in range(column * chain.rows, column * chain.rows + depths[column]):
                moved = later[node, 0] * rules.moving[0] - later[node, 1] * rules.moving[1]
                now[node, 0], now[node, 1] = later[node, 0] - moved, later[node, 1] + moved
                number += later[node, 0] + later[node, 1]
                later[node, 0] = later[node, 1] = 0.0
            if number:
                step = chain.x_step if column else 0.0
                _count(rules, chain.columns[column, _LENGTH], step, number, daily[today], sizes, last)
                longest[today] = max(longest[today], chain.columns[column, _LENGTH])
    return True


@inner
def _count(rules: Rules, length: float, step: float, number: float, record: Floats, sizes: Floats, last: bool) -> None:
    """In the final histogram the larvae fill a whole `step` of x, or the grid would show as a comb."""
    add_living(record, length - rules.starting_length, number)
    if last:
        for part in range(_PARTS):
            sizes[size_bin(length * math.exp(((part + 0.5) / _PARTS - 0.5) * step / rules.mass_law[1]))] += (
                number / _PARTS
            )


@inner
def _step(rules: Rules, chain: _Chain, now: Floats, later: Floats, depths: Integers, record: Floats) -> bool:
    """Feed, starve and be eaten. The larvae of faint nodes are shared among the others, so that none is lost."""
    living = 0.0
    for column in range(len(depths)):
        for node in range(column * chain.rows, column * chain.rows + depths[column]):
            living += now[node, 0] + now[node, 1]
    faint, kept = chain.faint * living, 0.0
    for column in range(len(depths)):
        for node in range(column * chain.rows, column * chain.rows + depths[column]):
            for habitat in range(2):
                if now[node, habitat] <= faint:
                    now[node, habitat] = 0.0
                kept += now[node, habitat]
    for column in range(len(depths)):
        for node in range(column * chain.rows, column * chain.rows + depths[column]):
            for habitat in range(2):
                if not now[node, habitat]:
                    continue
                if not chain.extents[node, habitat, _END]:
                    if chain.used[0] + 4 * chain.points > len(chain.targets):
                        return False
                    _build(rules, chain, node, habitat, depths)
                number = now[node, habitat] * (living / kept)
                record[STARVED] += number * chain.deaths[node, habitat, _STARVES]
                record[EATEN] += number * chain.deaths[node, habitat, _IS_EATEN]
                for move in range(chain.extents[node, habitat, _FIRST], chain.extents[node, habitat, _END]):
                    later[chain.targets[move], habitat] += number * chain.chances[move]
    return True


@inner
def _build(rules: Rules, chain: _Chain, node: int, habitat: int, depths: Integers) -> None:
    """Where the larvae of one node are a day later. Each outcome is shared between the two nearest nodes."""
    column, row = node // chain.rows, node % chain.rows
    greatest, length = chain.lightest * math.exp(column * chain.x_step), chain.columns[column, _LENGTH]
    mass = greatest * math.exp(-row * chain.y_step)
    day.prepare(rules, length, chain.table)
    time = day.choose_diet(rules, mass, rules.food[habitat], chain.table)
    most, efficiency = day.max_ration(rules, mass), day.assimilation(rules, mass)
    upkeep, loss = day.maintenance(rules, mass), mass * day.unfed_share(rules, length)
    first = chain.extents[node, habitat, _FIRST] = chain.used[0]
    for point in range(intake_law(rules, chain.table, time, chain.points, chain.room)):
        chance, intake = chain.room[LAW, CHANCE, point], min(chain.room[LAW, VALUE, point], most)
        change = math.log(max(mass + day.growth(rules, efficiency * intake, upkeep, loss), 1e-300) / greatest)
        if change > 0:
            place, stride, base = min(column + change / chain.x_step, len(depths) - 1.0 - 1e-9), chain.rows, 0
            below = int(place)
            risk = chain.columns[below, _RISK] + (place - below) * (
                chain.columns[below + 1, _RISK] - chain.columns[below, _RISK]
            )
        else:
            # A node stands for the larvae within half a step of it, so the threshold cuts them in proportion.
            place, stride, base = -change / chain.y_step, 1, column * chain.rows
            starved = min(max(place - (chain.rows - 1) + 0.5, 0.0), 1.0)
            chain.deaths[node, habitat, _STARVES] += chance * starved
            chance *= 1 - starved
            place = min(place - starved / 2, chain.rows - 1.0 - 1e-9)
            below, risk = int(place), chain.columns[column, _RISK]
        chain.deaths[node, habitat, _IS_EATEN] += chance * risk
        for side in range(2):
            share = chance * (1 - risk) * (place - below if side else 1 - place + below)
            if share > 0:
                _add_move(chain, first, base + (below + side) * stride, share, depths)
    chain.extents[node, habitat, _END] = chain.used[0]


@inner
def _add_move(chain: _Chain, first: int, target: int, chance: float, depths: Integers) -> None:
    if chain.slots[target] < first:
        chain.slots[target] = chain.used[0]
        chain.targets[chain.used[0]] = target
        chain.used[0] += 1
        depths[target // chain.rows] = max(depths[target // chain.rows], target % chain.rows + 1)
    chain.chances[chain.slots[target]] += chance


COUNTERPART = Counterpart(
    method="markov-chain",
    summary=(
        "Larvae are independent, so their expected numbers follow a Markov chain on habitat, greatest mass so far, "
        "and the present mass. A day's step sums over the Poisson counts of each prey."
    ),
    family=FAMILY,
    on_grid=on_grid,
    gain=4,
    aim=2e-3,
    daily_aim=3e-3,
    negligible=1e-7,
    finest=4,
)
