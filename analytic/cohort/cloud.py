"""The size distribution at one resolution, stepped through time.

The state is an array (column, layer, node). A column is one combination of the traits that fish keep for
life, a layer is one value of the wandering parameter, and the nodes are sizes. Nodes ride along exact growth
paths. They are put back on a grid only to mix layers or to diffuse, in Strang's order: half a step of growth
and death, a step of noise, and the other half.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...models.arrays import Flags, Floats
from ...models.cohort import rules as faults
from ...models.cohort.rules import GROWTH, MORTALITY, NOISE, ROUNDING, Rules
from ...models.formula import names
from ...models.parameters import RandomWalk
from ..quadrature import Axis, Rule, axis_of, product
from .moments import cohort_axes
from .paths import Paths, follow, formula_values, hatchlings
from .remesh import deposit, diffuse, remesh

_PATH_TOLERANCE = 1e-9
_TINY = 1e-3  # keeps a large variance below the hazard at which a path is given up


class Cloud:
    """A cohort on grids that are twice as fine, in size, time and the wandering parameter, at each `level`."""

    def __init__(self, rules: Rules, times: Floats, level: int, longest_step: float) -> None:
        model = rules.model
        self.rules, self.times, self.level = rules, times, level
        self.nodes = 32 * 2**level
        self.floor = 10.0 ** (-12 - 2 * level)
        # Noise that changes in time is integrated as if it were a hazard, which finds its every switch.
        self.timed_noise = None
        if not model.daily and names(model.trees["growth_noise"]) & {"t", "age", *model.drivers}:
            self.timed_noise = Rules.of(replace(model, growth="0", mortality=f"{_TINY}*({model.growth_noise})^2"))
        self.axes = cohort_axes(model, times)
        self.trait_rules = [_rule(axis, level) for axis in self.axes]
        self.walk_column = list(model.traits).index(model.walk[0]) if model.walk else None
        self.layers, self.first_shares, self.mixing = np.zeros(1), np.ones(1), np.ones((1, 1))
        if model.walk and self.walk_column is not None:
            self.trait_rules[self.walk_column] = Rule(np.zeros(1), np.zeros(1))
            self.layers, self.first_shares, self.mixing = _layers(model.walk[1], model.days, level)
        self.columns = math.prod(map(len, self.trait_rules))
        hatch = model.hatch if isinstance(model.hatch, float) else self.trait_rules[-1].values.min()
        self.marks = self._marks(math.ceil(hatch) if model.daily else hatch, longest_step)

    def _marks(self, first: float, longest_step: float) -> Floats:
        model = self.rules.model
        days = np.arange(math.ceil(first), self.times[-1]) if model.daily or model.walk else np.empty(0)
        marks = np.unique([min(first, self.times[0]), first, *days, *self.times])
        if model.daily or not model.noisy:
            return marks
        counts = np.ceil(np.diff(marks) / longest_step * (1 - 1e-9)).astype(int) * 2**self.level
        parts = [np.linspace(*ends, count, endpoint=False) for ends, count in zip(pairwise(marks), counts, strict=True)]
        return np.concatenate([*parts, marks[-1:]])

    @property
    def cost(self) -> int:
        """About how many nodes are moved in all."""
        return int(self.columns * len(self.layers) * self.nodes * len(self.marks))

    def run(self) -> Iterator[float]:
        """Step through time, pausing at each of `times`."""
        model = self.rules.model
        self.traits, self.log_mass = next(product(self.trait_rules, self.columns))
        first_size, self.hatch = hatchlings(self.rules, self.traits)
        self.sizes = np.tile(first_size[:, None, None], (1, len(self.layers), self.nodes))
        self.weights = np.zeros_like(self.sizes)
        self.weights[:] = self.first_shares[:, None] / self.nodes
        if self.marks[0] == self.times[0]:
            yield self.marks[0]
        for start, end in pairwise(self.marks):
            live = self.hatch < end
            starts = np.maximum(start, self.hatch)
            if model.walk and start % 1 == 0:
                self._mix(self.hatch < start)
            if not model.noisy:
                self._ride(live, starts, end)
            elif model.daily:
                self._noisy_day(live, start)
            else:
                self._noisy_step(live, starts, end)
            totals = self.weights.sum(axis=(1, 2))
            with np.errstate(divide="ignore"):
                self.log_mass += np.log(totals.clip(0))
            self.weights /= np.where(totals > 0, totals, np.inf)[:, None, None]
            if end in self.times:
                yield end

    def all_traits(self) -> Floats:
        """An array (column, layer, trait)."""
        traits = np.repeat(self.traits[:, None], len(self.layers), axis=1)
        if self.walk_column is not None:
            traits[:, :, self.walk_column] = self.layers
        return traits

    def _particles(self, columns: Flags, everywhere: bool = False) -> tuple[tuple[np.ndarray, ...], Floats]:
        """The indices of the nodes in `columns` that carry weight, and their traits."""
        index = np.nonzero(columns[:, None, None] & ((abs(self.weights) > 1e-3 * self.floor) | everywhere))
        return index, self.all_traits()[index[:2]]

    def _shares(self, index: tuple[np.ndarray, ...]) -> Floats:
        return np.asarray(self.weights[index] * np.exp(self.log_mass[index[0]]))

    def _ride(self, columns: Flags, starts: Floats, ends: Floats | float) -> None:
        ends = np.broadcast_to(ends, columns.shape)
        for end in np.unique(ends[columns]):
            chosen = columns & (ends == end)
            index, traits = self._particles(chosen)
            resume = (self.sizes[index], starts[index[0]])
            paths = follow(self.rules, traits, [end], resume=resume, tolerance=_PATH_TOLERANCE)
            paths.forgiven(self.rules, self._shares(index))
            survivors = self.weights[index] * np.exp(-paths.hazards[:, 0])
            self.weights[chosen] = 0
            self.sizes[index], self.weights[index] = paths.sizes[:, 0], survivors

    def _regrid(self, columns: Flags, sizes: Floats, weights: Floats, margins: Floats) -> None:
        # After a deadly step, the floor must fall with the weights.
        largest = abs(weights).max(axis=(1, 2), keepdims=True) + 1e-300
        nodes, moved = remesh(sizes, weights / largest, margins, self.nodes, self.floor)
        self.sizes[columns], self.weights[columns] = nodes[:, None], moved * largest

    def _mix(self, columns: Flags) -> None:
        self._regrid(columns, self.sizes[columns], self.weights[columns], np.zeros(columns.sum()))
        self.weights[columns] = self.mixing @ self.weights[columns]

    def _formula(self, which: int, columns: Flags, days: Floats | float, everywhere: bool = False) -> Floats:
        """A formula at the nodes of `columns`, checked, and zero where a negligible share meets a fault."""
        index, traits = self._particles(columns, everywhere)
        when, shares = np.broadcast_to(days, columns.shape)[index[0]], self._shares(index)
        result = np.zeros_like(self.sizes)
        result[index] = self._checked(which, traits, self.sizes[index], when, shares)
        return result[columns]

    def _checked(self, which: int, traits: Floats, sizes: Floats, days: Floats | float, shares: Floats) -> Floats:
        values = formula_values(self.rules, which, traits, sizes, days)
        codes = _faults(which, values)
        if codes.any():
            ends = np.column_stack([codes, sizes, days + 0 * sizes, 0 * sizes])
            Paths(traits, sizes, sizes, ends).forgiven(self.rules, shares)
        return np.where(codes, 0, values)

    def _variances(self, columns: Flags, starts: Floats, end: float, everywhere: bool) -> Floats:
        """The square of the noise at each node, integrated over a step."""
        noise = self._formula(NOISE, columns, (starts + end) / 2, everywhere)
        if self.timed_noise is None:
            return noise**2 * (end - starts[columns])[:, None, None]
        index, traits = self._particles(columns, everywhere)
        resume = (self.sizes[index], starts[index[0]])
        variances = np.zeros_like(self.sizes)
        variances[index] = follow(self.timed_noise, traits, [end], resume=resume).hazards[:, 0] / _TINY
        return np.nan_to_num(variances[columns], posinf=0)

    def _noisy_step(self, columns: Flags, starts: Floats, end: float) -> None:
        middles = (starts + end) / 2
        self._ride(columns, starts, middles)
        margins = 9 * np.sqrt(self._variances(columns, starts, end, everywhere=False).max(axis=(1, 2)))
        self._regrid(columns, abs(self.sizes[columns]), self.weights[columns], margins)
        variances = self._variances(columns, starts, end, everywhere=True)
        if columns.any():
            self.weights[columns] = diffuse(self.sizes[columns], self.weights[columns], variances)
        self._ride(columns, middles, end)
        self.sizes[columns] = abs(self.sizes[columns])

    def _noisy_day(self, columns: Flags, day: float) -> None:
        grow_first = self.rules.model.order == "grow-first"
        if not grow_first:
            self.weights[columns] *= (1 - self._formula(MORTALITY, columns, day)).clip(0, 1)
        # Each node gets a comb of normal scores. The combs are staggered, or their teeth would show in the sum.
        stagger = (np.arange(self.nodes) * (math.sqrt(5) - 1) / 2 + 0.5) % 1 - 0.5
        scores, chances = _normal_nodes(15 + 8 * self.level, stagger[:, None])
        grown = self.sizes[columns] + self._formula(GROWTH, columns, day)
        sizes = abs(grown[..., None] + self._formula(NOISE, columns, day)[..., None] * scores)
        weights = self.weights[columns][..., None] * chances
        if grow_first:  # on the teeth, which lie far closer together than the nodes
            index = np.nonzero(abs(weights) > 1e-3 * self.floor)
            traits = self.all_traits()[columns][index[:2]]
            shares = weights[index] * np.exp(self.log_mass[columns][index[0]])
            survivors = weights[index] * (1 - self._checked(MORTALITY, traits, sizes[index], day, shares)).clip(0, 1)
            weights[:], weights[index] = 0, survivors
        shape = (*grown.shape[:2], scores.size)
        self._regrid(columns, sizes.reshape(shape), weights.reshape(shape), np.zeros(len(grown)))


def _faults(which: int, values: Floats) -> np.ndarray:
    if which == GROWTH:
        return np.where(np.isfinite(values), 0, faults.GROWTH_UNDEFINED)
    if which == NOISE:
        return np.where(np.isfinite(values) & (values >= 0), 0, faults.NOISE_INVALID)
    kinds = [~np.isfinite(values), values < -ROUNDING, values > 1 + ROUNDING]
    return np.select(kinds, [faults.MORTALITY_UNDEFINED, faults.MORTALITY_NEGATIVE, faults.MORTALITY_ABOVE_ONE])


def _rule(axis: Axis, level: int) -> Rule:
    """Nodes for a trait that fish keep."""
    if axis.breaks and axis.continuous:
        # Hatching days. Following the very earliest fish would take longer than all the rest.
        rule = axis.atoms + axis.legendre(axis.edges(2.2), 1 + level)
        kept = rule.log_weights > rule.log_weights.max() - 21 - 2 * level
        return Rule(rule.values[kept], rule.log_weights[kept])
    return axis.rule(round(6 * 1.5**level))


def _normal_nodes(count: int, stagger: Floats | float = 0.0) -> tuple[Floats, Floats]:
    scores = np.linspace(-7, 7, count) + stagger * 14 / (count - 1)
    chances = np.exp(-(scores**2) / 2)
    return scores, chances / chances.sum(axis=-1, keepdims=True)


def _layers(walk: RandomWalk, days: float, level: int) -> tuple[Floats, Floats, Floats]:
    """Values of the wandering parameter, their shares at hatching, and the matrix of one day's step."""
    axis = axis_of(walk.start, 6.0)
    start = axis.atoms
    if axis.continuous:
        start += axis.legendre(np.linspace(axis.low, axis.high, 200), 4)
    reach = 6 * walk.step_sd * math.sqrt(days)
    low, high = (
        max(walk.bounds[0], start.values.min() - reach),
        min(walk.bounds[1], start.values.max() + reach),
    )
    layers = np.linspace(low, high, 12 * 2**level + 1)
    first = deposit(layers, start.values[None], np.exp(start.log_weights))[0]
    scores, chances = _normal_nodes(4001)
    return layers, first / first.sum(), deposit(layers, layers[:, None] + walk.step_sd * scores, chances).T
