"""The size distribution at one resolution, stepped through time.

The state is an array (column, layer, node). A column is one combination of the traits that fish keep for
life, a layer is one value of the wandering parameter, and the nodes are sizes. Nodes ride along exact growth
paths. They are put back on a grid only to mix layers or to diffuse, in Strang's order: half a step of growth
and death, a step of noise, and the other half.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...models.arrays import Flags, Floats
from ...models.cohort import rules as faults
from ...models.cohort.rules import GROWTH, MORTALITY, NOISE, ROUNDING, Rules
from ...models.parameters import RandomWalk
from ..quadrature import Axis, Rule, axis_of, product
from .moments import cohort_axes
from .paths import Paths, follow, formula_values, hatchlings
from .remesh import deposit, diffuse, remesh

_PATH_TOLERANCE = 1e-9


class Cloud:
    """A cohort on grids that are twice as fine, in size, time and the wandering parameter, at each `level`."""

    def __init__(self, rules: Rules, times: Floats, level: int, longest_step: float) -> None:
        model = rules.model
        self.rules, self.times, self.level = rules, times, level
        self.nodes = 32 * 2**level
        self.floor = 10.0 ** (-12 - 2 * level)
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
        self.weights[:, :, 0] = self.first_shares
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

    def _particles(self, columns: Flags) -> tuple[tuple[np.ndarray, ...], Floats]:
        """The indices of the nodes in `columns` that carry weight, and their traits."""
        index = np.nonzero(columns[:, None, None] & (abs(self.weights) > 1e-3 * self.floor))
        return index, self.all_traits()[index[:2]]

    def _forgive(self, index: tuple[np.ndarray, ...], paths: Paths) -> None:
        paths.forgiven(self.rules, self.weights[index] * np.exp(self.log_mass[index[0]]))

    def _ride(self, columns: Flags, starts: Floats, ends: Floats | float) -> None:
        ends = np.broadcast_to(ends, columns.shape)
        for end in np.unique(ends[columns]):
            chosen = columns & (ends == end)
            index, traits = self._particles(chosen)
            resume = (self.sizes[index], starts[index[0]])
            paths = follow(self.rules, traits, [end], resume=resume, tolerance=_PATH_TOLERANCE)
            self._forgive(index, paths)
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
        index, traits = self._particles(columns)
        if everywhere:
            index = np.nonzero(np.broadcast_to(columns[:, None, None], self.sizes.shape))
            traits = self.all_traits()[index[:2]]
        sizes, when = self.sizes[index], np.broadcast_to(days, columns.shape)[index[0]]
        values = formula_values(self.rules, which, traits, sizes, when)
        codes = _faults(which, values)
        self._forgive(index, Paths(traits, sizes, sizes, np.column_stack([codes, sizes, when, 0 * sizes])))
        result = np.zeros_like(self.sizes)
        result[index] = np.where(codes, 0, values)
        return result[columns]

    def _noisy_step(self, columns: Flags, starts: Floats, end: float) -> None:
        middles, roots = (starts + end) / 2, np.sqrt(end - starts[columns])
        self._ride(columns, starts, middles)
        margins = 9 * self._formula(NOISE, columns, middles).max(axis=(1, 2)) * roots
        self._regrid(columns, abs(self.sizes[columns]), self.weights[columns], margins)
        variances = (self._formula(NOISE, columns, middles, everywhere=True) * roots[:, None, None]) ** 2
        if columns.any():
            self.weights[columns] = diffuse(self.sizes[columns], self.weights[columns], variances)
        self._ride(columns, middles, end)
        self.sizes[columns] = abs(self.sizes[columns])

    def _noisy_day(self, columns: Flags, day: float) -> None:
        grow_first = self.rules.model.order == "grow-first"
        if not grow_first:
            self.weights[columns] *= (1 - self._formula(MORTALITY, columns, day)).clip(0, 1)
        scores, chances = _normal_nodes(min(61, 14 * 2**self.level + 1))
        grown = self.sizes[columns] + self._formula(GROWTH, columns, day)
        sizes = abs(grown[..., None] + self._formula(NOISE, columns, day)[..., None] * scores)
        weights = self.weights[columns][..., None] * chances
        shape = (*grown.shape[:2], self.nodes * len(scores))
        self._regrid(columns, sizes.reshape(shape), weights.reshape(shape), np.zeros(len(grown)))
        if grow_first:
            self.weights[columns] *= (1 - self._formula(MORTALITY, columns, day)).clip(0, 1)


def _faults(which: int, values: Floats) -> np.ndarray:
    if which == GROWTH:
        return np.where(np.isfinite(values), 0, faults.GROWTH_UNDEFINED)
    if which == NOISE:
        return np.where(np.isfinite(values) & (values >= 0), 0, faults.NOISE_INVALID)
    kinds = [~np.isfinite(values), values < -ROUNDING, values > 1 + ROUNDING]
    return np.select(kinds, [faults.MORTALITY_UNDEFINED, faults.MORTALITY_NEGATIVE, faults.MORTALITY_ABOVE_ONE])


def _rule(axis: Axis, level: int) -> Rule:
    """Nodes for a trait that fish keep. Those too rare to matter at this accuracy are left out."""
    if axis.breaks and axis.continuous:
        rule = axis.atoms + axis.legendre(axis.edges(2.2), 1 + level)
    else:
        rule = axis.rule(round(6 * 1.5**level))
    kept = rule.log_weights > rule.log_weights.max() - 21 - 2 * level
    return Rule(rule.values[kept], rule.log_weights[kept])


def _normal_nodes(count: int) -> tuple[Floats, Floats]:
    scores = np.linspace(-7, 7, count)
    chances = np.exp(-(scores**2) / 2)
    return scores, chances / chances.sum()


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
