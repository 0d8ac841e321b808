"""Cohorts with growth noise or a wandering parameter: the grid is refined until two resolutions agree."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...models.arrays import Floats
from ...models.cohort.rules import GROWTH, Rules
from ...models.errors import AccuracyWarning, InputError
from ..quadrature import product
from .cloud import Cloud
from .moments import cohort_axes, is_empty
from .paths import follow, formula_values

_TARGET = 2e-5
_BUDGET = 4_000_000  # node steps at the finest level, on the continuous clock
_FINEST = 6


def solve_on_grid(rules: Rules, times: Floats) -> tuple[Floats, Floats, Floats, "GridPopulation"]:
    """Rows (as `Moments.summary`) of values, errors and spans, and the distributions."""
    model = rules.model
    step = _longest_step(rules, times)
    budget = _BUDGET * (4 if model.daily and not model.noisy else 1)
    if model.days / step > 1e5 or Cloud(rules, times, 1, step).cost > 25 * budget:
        raise InputError(
            "with noise or a wandering parameter, this model needs too fine a grid; "
            "shorten days, fix a varying quantity at a number, or use simulate"
        )
    clouds = [Cloud(rules, times, 0, step)]
    results = [summarise(clouds[0])[0]]
    while True:
        clouds = [clouds[-1], Cloud(rules, times, len(results), step)]
        summary, spans = summarise(clouds[1])
        results.append(summary)
        error = abs(results[-1] - results[-2])
        if len(results) > 2:
            # Smooth formulas shrink the gap 4 to 16 times a level. Jumps make it erratic, and small by chance.
            earlier = abs(results[-2] - results[-3])
            error = np.where((3 * error <= earlier) & (earlier <= 24 * error), error, np.fmax(3 * error, earlier))
        settled = len(results) > 2 and not np.any(error > _TARGET * (abs(summary) + 0.1 * spans))
        if settled or len(results) > _FINEST or Cloud(rules, times, len(results), step).cost > budget:
            error = (1 if len(results) > 2 else 3) * error + 1e-7 * abs(summary)
            error[2] += 1e-7 * abs(summary[1])
            return summary, error, spans, GridPopulation(clouds[0], clouds[1], step)


def _longest_step(rules: Rules, times: Floats) -> float:
    """A day at most, and no longer than growth takes to forget a nudge to a typical fish's size."""
    model = rules.model
    if model.daily or not model.noisy:
        return 1.0
    traits = next(product([axis.typical() for axis in cohort_axes(model, times)], 1))[0]
    paths = follow(rules, traits, times)
    sizes, rows = paths.sizes[0], np.repeat(traits, len(times), axis=0)
    nudge = 0.01 * abs(sizes) + 1e-9
    low, high = (formula_values(rules, GROWTH, rows, sizes + side * nudge, times) for side in (0, 1))
    slopes = np.nan_to_num(abs(high - low) / nudge, posinf=0)[np.isfinite(paths.hazards[0])]
    return float(min(1.0, model.days / 16, 1 / (slopes.max(initial=0) + 1e-300)))


def summarise(cloud: Cloud) -> tuple[Floats, Floats]:
    """Run a cloud, and return its summary and spans."""
    summary = np.full((3 + len(cloud.axes), len(cloud.times)), np.nan)
    summary[0], spans = 0, np.zeros_like(summary)
    for output, time in enumerate(cloud.run()):
        survival, shares = _living(cloud, time)
        if shares.any():
            quantities = [cloud.sizes, *np.moveaxis(cloud.all_traits(), -1, 0)[..., None]]
            for row, values in zip([1, *range(3, len(summary))], quantities, strict=True):
                summary[row, output] = mean = np.sum(shares * values)
                spans[row, output] = np.max(abs(values - mean) * (shares > 1e-10))
            variance = np.sum(shares * (cloud.sizes - summary[1, output]) ** 2)
            summary[0, output], summary[2, output] = min(survival, 1), np.sqrt(max(variance, 0))
    return summary, spans


def _living(cloud: Cloud, time: float) -> tuple[float, Floats]:
    """Survival, and each node's share of the living."""
    log_mass = np.where(cloud.hatch <= time, cloud.log_mass, -np.inf)
    if not np.isfinite(log_mass.max()):
        return 0.0, np.zeros_like(cloud.weights)
    mass = np.exp(log_mass - log_mass.max())
    return float(np.exp(log_mass.max()) * mass.sum()), cloud.weights * (mass / mass.sum())[:, None, None]


@dataclass(frozen=True, eq=False)
class GridPopulation:
    """Implements `Population` from the last two levels. Their difference is the error."""

    coarse: Cloud
    fine: Cloud
    step: float

    def living_below(self, trait: str | None, values: Floats) -> tuple[Floats, float]:
        coarse, fine = (_living_below(cloud, trait, values) for cloud in (self.coarse, self.fine))
        return np.maximum.accumulate(fine.clip(0, 1)), 2 * float(abs(fine - coarse).max()) + _smeared(self.fine)

    def density(self, sizes: Floats, time: float) -> Floats:
        coarse, fine = (_density(self._at(cloud, time), sizes) for cloud in (self.coarse, self.fine))
        if abs(fine - coarse).max() > 0.05 * fine.max():
            error = abs(fine - coarse).max() / max(fine.max(), coarse.max())
            warnings.warn(f"the density is good only to {error:.1g} of its largest value", AccuracyWarning, 3)
        return fine.clip(0)

    def point_masses(self, time: float) -> list[tuple[float, float]]:
        cloud = self._at(self.fine, time)
        if cloud is None:
            return []
        found: dict[float, float] = {}
        survival = _living(cloud, time)[0]
        for sizes, shares in _strands(cloud):
            if _is_point(sizes):
                size = float(f"{sizes.mean():.7g}")
                found[size] = found.get(size, 0.0) + survival * float(shares.sum())
        # Along a continuous trait the nodes are only samples of the sizes.
        sampled = any(axis.continuous for at, axis in enumerate(cloud.axes) if at != cloud.walk_column)
        return [] if (sampled or cloud.walk_column is not None) and len(found) > 1 else sorted(found.items())

    def _at(self, cloud: Cloud, time: float) -> Cloud | None:
        if time == cloud.times[-1]:
            return cloud
        times = np.append(cloud.times[cloud.times < time], time)
        if is_empty(cohort_axes(cloud.rules.model, times)) or time < cloud.rules.model.first_hatch:
            return None
        earlier = Cloud(cloud.rules, times, cloud.level, self.step)
        list(earlier.run())
        return earlier


def _smeared(cloud: Cloud) -> float:
    """The largest share that starts at one value of the wandering parameter and has not yet spread over a layer."""
    model = cloud.rules.model
    if model.walk is None or cloud.walk_column is None:
        return 0.0
    spread = model.walk[1].step_sd * np.sqrt(max(np.ceil(model.days) - 2, 0))
    unresolved = spread < 2 * (cloud.layers[1] - cloud.layers[0])
    return float(unresolved * float(np.exp(cloud.axes[cloud.walk_column].atoms.log_weights).max(initial=0)))


def _is_point(sizes: Floats) -> bool:
    return bool(sizes[-1] - sizes[0] <= 1e-7 * abs(sizes[0]) + 1e-29)


def _strands(cloud: Cloud) -> Iterator[tuple[Floats, Floats]]:
    """The increasing sizes, and their shares of the living, in each layer of each column."""
    shares = _living(cloud, cloud.times[-1])[1].reshape(-1, cloud.nodes)
    for sizes, weights in zip(cloud.sizes.reshape(shares.shape), shares, strict=True):
        order = np.argsort(sizes[weights != 0])
        if len(order):
            yield sizes[weights != 0][order], weights[weights != 0][order]


def _faces(nodes: Floats) -> Floats:
    """Cell boundaries: halfway between nodes, and as far again beyond the ends, but not below a wall at 0."""
    middles = (nodes[1:] + nodes[:-1]) / 2
    first = max(2 * nodes[0] - middles[0], min(0.0, nodes[0]))
    return np.concatenate([[first], middles, [2 * nodes[-1] - middles[-1]]])


def _density(cloud: Cloud | None, wanted: Floats) -> Floats:
    total = np.zeros(len(wanted))
    if cloud is None:
        return total
    for sizes, shares in _strands(cloud):
        if not _is_point(sizes):
            faces = _faces(sizes)
            inside = (faces[0] <= wanted) & (wanted <= faces[-1])
            total += inside * np.interp(wanted, sizes, shares / np.diff(faces).clip(1e-300))
    return total * _living(cloud, cloud.times[-1])[0]


def _living_below(cloud: Cloud, trait: str | None, values: Floats) -> Floats:
    if trait is None:
        total = np.zeros(len(values))
        for sizes, shares in _strands(cloud):
            if _is_point(sizes):
                total += shares.sum() * (values > sizes.mean())
            else:
                total += np.interp(values, _faces(sizes), np.append(0, np.cumsum(shares)))
        return total
    column = list(cloud.rules.model.traits).index(trait)
    shares = _living(cloud, cloud.times[-1])[1].sum(axis=2)
    if column == cloud.walk_column:
        # An end layer holds half a cell, and the fish that were clipped onto it.
        layers, running = cloud.layers, np.cumsum(shares.sum(axis=0))
        halves = shares.sum(axis=0)[[1, -2]] / 2
        marks = [layers[0], *(layers[1:] + layers[:-1]) / 2, layers[-1]]
        below = [max(running[0] - halves[0], 0), *running[:-1], min(running[-2] + halves[1], 1)]
        return np.where(values > layers[0], np.interp(values, marks, below, right=1), 0)
    return _fixed_trait_below(cloud, column, shares.sum(axis=1), values)


def _fixed_trait_below(cloud: Cloud, column: int, shares: Floats, values: Floats) -> Floats:
    """Survival is interpolated between the trait's nodes, and weighted by the trait's own law."""
    axis, rule = cloud.axes[column], cloud.trait_rules[column]
    nodes, which = np.unique(rule.values, return_inverse=True)
    living = np.bincount(np.searchsorted(nodes, cloud.traits[:, column]), shares, len(nodes))
    if not axis.continuous or len(nodes) < 2:
        return np.append(0, np.cumsum(living))[np.searchsorted(nodes, values)]
    log_survival = np.log(living.clip(1e-300) / np.bincount(which, np.exp(rule.log_weights)))
    curve = PchipInterpolator(nodes, log_survival)
    reach = 1.5 * nodes[[0, -1]] - 0.5 * nodes[[1, -2]]

    def survival(at: Floats) -> Floats:
        return np.asarray(np.exp(np.minimum(curve(at.clip(*reach)), log_survival.max() + 1) - log_survival.max()))

    positions = np.linspace(axis.low, axis.high, 4001)
    cells = axis.share_between(positions) * survival(axis.value_at((positions[1:] + positions[:-1]) / 2))
    atoms = np.exp(axis.atoms.log_weights) * survival(axis.atoms.values)
    below = np.interp(values, axis.value_at(positions), np.append(0, np.cumsum(cells)))
    return np.asarray((below + (values[:, None] > axis.atoms.values) @ atoms) / (cells.sum() + atoms.sum()))
