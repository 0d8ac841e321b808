"""Distributions among the living, from growth paths.

Size is a function of the traits, so its distribution follows by a change of variable along one continuous
trait, the *pivot*, averaged over the others. Fish on the pivot's point masses are handled by the next pivot,
and fish on point masses of every trait are the point masses of size.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...models.arrays import Floats
from ...models.cohort.rules import Rules
from ...models.errors import AccuracyWarning
from ..quadrature import Axis, Integrand, Rule, fit_mesh, integrate, product
from .fan import Fan, fit_fan
from .moments import cohort_axes, is_empty, masses, unboosted
from .paths import TOLERANCE, follow
from .scan import mass_below
from .switches import with_switches

_SAME = 1e-10  # sizes this close, relative to themselves, are one point mass
_DENSITY_TOLERANCE = 1e-8
_PATHS = 40_000  # the budget for one distribution with several traits


@dataclass(frozen=True, eq=False)
class _Pivot:
    """The continuous part of trait `index`, the `positions` of a scan along it, and the other traits."""

    index: int
    axis: Axis
    others: list[Axis]
    positions: Floats

    def traits(self, others: Floats, positions: Floats) -> Floats:
        return np.insert(others, self.index, self.axis.value_at(positions), axis=1)


@dataclass(frozen=True, eq=False)
class PathPopulation:
    """Implements `Population` for a cohort without noise or wandering."""

    rules: Rules
    reach: float
    last_fan: Fan | None = None
    """Series that end on the last day, if the solution was found from them."""

    def living_below(self, trait: str | None, values: Floats) -> tuple[Floats, float]:
        column = None if trait is None else list(self.rules.model.traits).index(trait)
        below, error = self._below(column, np.append(values, np.inf), self.rules.model.days)
        if not below[-1]:
            return np.full(len(values), np.nan), np.nan
        return below[:-1] / below[-1], float(2 * error / below[-1])

    def density(self, sizes: Floats, time: float) -> Floats:
        axes, last = self._axes(time), time == self.rules.model.days
        fan = (last and self.last_fan) or fit_fan(self.rules, axes, np.array([time]))
        if fan and (found := fan.density(axes[0], sizes)) is not None:
            return found
        total, doubt, error = np.zeros((3, len(sizes)))
        budget = max(200, 10 * _PATHS // (150 + 20 * len(sizes)))
        for pivot in self._pivots(time, None, cells=32):
            terms = partial(self._density_terms, pivot, sizes, time)
            integrand = Integrand(terms, _density_scales, max(1, 20_000 // len(sizes)))
            sums, slips = integrate(pivot.others, integrand, _DENSITY_TOLERANCE, budget)
            own, own_doubt = np.split(sums, 2)
            total, doubt, error = total + own, doubt + own_doubt, error + slips[: len(sizes)]
        if (worst := (error + doubt).max()) > 1e-6 * total.max():
            message = f"the density is good only to {worst / total.max():.1g} of its largest value"
            cause = "ask for fewer sizes at a time" if error.max() > doubt.max() else "sizes are too alike there"
            warnings.warn(f"{message}; {cause}", AccuracyWarning, stacklevel=3)
        return unboosted(total)

    def point_masses(self, time: float) -> list[tuple[float, float]]:
        parts = [(sizes, mass) for _, sizes, mass in self._atoms(time)]
        sizes, mass = (np.concatenate([[], *(part[at] for part in parts)]) for at in (0, 1))
        plateaus = self._plateaus(time)
        if len(plateaus):
            margins = 10 * _SAME * abs(plateaus) + 1e-300
            limits = np.column_stack([plateaus - margins, plateaus + margins]).ravel()
            below = self._below(None, np.append(limits, np.inf), time)[0]
            jumps = below[1:-1:2] - below[:-1:2]
            plateaus, jumps = plateaus[jumps > 1e-7 * below[-1]], jumps[jumps > 1e-7 * below[-1]]
            apart = ~np.isclose(sizes[:, None], plateaus, rtol=10 * _SAME, atol=0).any(axis=1)
            sizes, mass = np.append(sizes[apart], plateaus), np.append(mass[apart], jumps)
        sizes, mass = _merged(sizes[mass > 0], mass[mass > 0])
        return list(zip(sizes.tolist(), unboosted(mass).tolist(), strict=True))

    def _axes(self, time: float) -> list[Axis]:
        return cohort_axes(self.rules.model, np.array([time]), self.reach)

    def _fates(
        self, traits: Floats, log_weights: Floats, time: float, tolerance: float = TOLERANCE
    ) -> tuple[Floats, Floats]:
        paths = follow(self.rules, traits, [time], tolerance=tolerance)
        return paths.sizes[:, 0], masses(log_weights, paths.hazards)[:, 0]

    def _atoms(self, time: float) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Traits, size and mass of the fish that are on a point mass of every trait."""
        for traits, log_weights in product([axis.atoms for axis in self._axes(time)], 100_000):
            yield traits, *self._fates(traits, log_weights, time)

    def _pivots(self, time: float, first: int | None, cells: int) -> Iterator[_Pivot]:
        """Pivots that between them cover all other fish: the trait `first`, then by their effect on size."""
        axes = self._axes(time)
        if is_empty(axes):
            return
        effects = {at: self._effect(axes, at, time) for at, axis in enumerate(axes) if axis.continuous}
        for index in sorted(effects, key=lambda at: (at != first, -effects[at])):
            if is_empty(axes):
                return
            others = axes[:index] + axes[index + 1 :]
            yield _Pivot(index, axes[index], others, self._positions(axes, index, time, cells))
            axes[index] = axes[index].only_atoms()

    def _effect(self, axes: list[Axis], index: int, time: float) -> float:
        rules = [axis.gauss(3) if at == index else axis.typical() for at, axis in enumerate(axes)]
        return float(np.ptp(self._fates(*next(product(rules, 3)), time)[0]))

    def _positions(self, axes: list[Axis], index: int, time: float, cells: int) -> Floats:
        """Groups of five evenly spaced positions: close where fish survive, and around kinks and jumps."""
        axis = axes[index]
        few = np.prod([50.0 if other.continuous else len(other.atoms) for other in axes]) <= 50 * 8
        rules = [other.typical() for other in axes]
        marks = np.linspace(axis.low, axis.high, 400)
        rules[index] = Rule(axis.value_at(marks), axis.log_density(marks))
        mass = self._fates(*next(product(rules, len(marks))), time)[1]
        counts = (mass > 1e-13 * mass.max()) | (rules[index].log_weights > rules[index].log_weights.max() - 25)
        low, high = marks[np.flatnonzero(np.convolve(counts, [1, 1, 1], "same"))[[0, -1]]]
        edges = np.linspace(low, high, (16 * cells if few else cells) + 1)
        if few:

            def terms(traits: Floats, log_weights: Floats) -> Floats:
                sizes, mass = self._fates(traits, log_weights, time)
                return np.column_stack([mass, mass * abs(sizes)])

            found = fit_mesh(with_switches(self.rules, axes, time), Integrand(terms, abs), 1e-9, 50_000).edges[index]
            assert found is not None
            edges = np.union1d(edges, found[(found > low) & (found < high)])
        positions = np.interp(np.arange(4 * len(edges) - 3) / 4, np.arange(len(edges)), edges)
        return np.clip(positions, low + 1e-13 * (high - low), high - 1e-13 * (high - low))

    def _scan(
        self, pivot: _Pivot, others: Floats, log_weights: Floats, time: float, tolerance: float = TOLERANCE
    ) -> tuple[Floats, ...]:
        """Arrays (node of the other traits, position) of size and mass density, and the traits of each."""
        count = len(pivot.positions)
        traits = pivot.traits(np.repeat(others, count, axis=0), np.tile(pivot.positions, len(others)))
        log_density = log_weights[:, None] + pivot.axis.log_density(pivot.positions)
        sizes, density = self._fates(traits, log_density.ravel(), time, tolerance)
        return sizes.reshape(-1, count), density.reshape(-1, count), traits

    def _below(self, column: int | None, limits: Floats, time: float) -> tuple[Floats, float]:
        """The mass below each limit of size or of a trait, and its greatest error."""
        total, error = np.zeros(len(limits)), 0.0
        for traits, sizes, mass in self._atoms(time):
            places = np.searchsorted(limits, sizes if column is None else traits[:, column], side="right")
            total += np.cumsum(np.bincount(places, mass, len(limits) + 1))[:-1]
        for pivot in self._pivots(time, column, cells=32):
            terms = partial(self._below_terms, pivot, column, limits, time)
            chunk = max(1, 100_000 // len(pivot.positions))
            # Later pivots hold few fish, and need only be exact beside the total.
            integrand = Integrand(terms, partial(_even_scale, total.max()), chunk)
            sums, slips = integrate(pivot.others, integrand, 1e-5, _PATHS // len(pivot.positions))
            fine, coarse = np.split(sums, 2)
            total, error = total + fine, error + float(slips.max() + abs(fine - coarse).max())
        return total, error

    def _below_terms(
        self,
        pivot: _Pivot,
        column: int | None,
        limits: Floats,
        time: float,
        others: Floats,
        log_weights: Floats,
    ) -> Floats:
        # With several traits the average over them, not the paths, limits the accuracy.
        tolerance = 1e-8 if any(axis.continuous for axis in pivot.others) else TOLERANCE
        sizes, density, traits = self._scan(pivot, others, log_weights, time, tolerance)
        values = sizes if column is None else traits[:, column].reshape(sizes.shape)
        scans = [[part[..., ::every].copy() for part in (pivot.positions, values, density)] for every in (1, 2)]
        return np.hstack([mass_below(scan[0], scan[1], scan[2], limits) for scan in scans])

    def _density_terms(self, pivot: _Pivot, wanted: Floats, time: float, others: Floats, log_weights: Floats) -> Floats:
        """Find each position at which size equals a wanted one, and divide the mass there by d size/d position.

        As many columns again hold the error that comes from that slope's.
        """
        sizes, density, _ = self._scan(pivot, others, log_weights, time)
        low, high = np.minimum(sizes[:, :-1], sizes[:, 1:]), np.maximum(sizes[:, :-1], sizes[:, 1:])
        sloping = (high - low > 1e-14 * abs(high)) & (density[:, :-1] > 0) & (density[:, 1:] > 0)
        first = np.searchsorted(wanted, low)
        counts = ((np.searchsorted(wanted, high) - first) * sloping).ravel()
        node, cell = np.divmod(np.repeat(np.arange(counts.size), counts), low.shape[1])
        query = first[node, cell] + np.arange(len(node)) - np.repeat(np.cumsum(counts) - counts, counts)
        terms = np.zeros((len(others), 2 * len(wanted)))
        if not len(node):
            return terms

        def miss(positions: Floats, which: Floats) -> Floats:
            index = np.broadcast_to(which, positions.shape).astype(int).ravel()
            paths = follow(self.rules, pivot.traits(others[node[index]], positions.ravel()), [time])
            return np.reshape(paths.sizes[:, 0] - wanted[query[index]], positions.shape)

        roots, slopes, slips, misses = _roots_and_slopes(miss, pivot, cell, float(abs(wanted[query]).min()))
        log_density = log_weights[node] + pivot.axis.log_density(roots)
        mass = self._fates(pivot.traits(others[node], roots), log_density, time)[1]
        # A jump of size also brackets a wanted size, but no fish has that size.
        true = (misses <= 1e-6 * (high - low)[node, cell] + 1e-12 * abs(wanted[query])) & (slopes > 0)
        heights = mass[true] / slopes[true]
        np.add.at(terms, (node[true], query[true]), heights)
        np.add.at(terms, (node[true], query[true] + len(wanted)), heights * slips[true] / slopes[true])
        return terms

    def _plateaus(self, time: float) -> Floats:
        """Sizes shared by a whole range of a trait, as when growth stalls."""
        found = [np.empty(0)]
        for pivot in self._pivots(time, None, cells=8):
            rules = [axis.gauss(2) if axis.continuous else axis.atoms for axis in pivot.others]
            for others, log_weights in product(rules, 1000):
                sizes, density, _ = self._scan(pivot, others, log_weights, time)
                flat = (abs(np.diff(sizes)) <= _SAME * abs(sizes[:, 1:])) & (density[:, 1:] > 0)
                found.append(sizes[:, 1:][flat & (np.diff(pivot.positions) > 1e-3)])
        sizes = np.concatenate(found)
        return _merged(sizes, np.ones(len(sizes)), 30 * _SAME)[0]


def _even_scale(least: float, sums: Floats) -> Floats:
    return np.full(len(sums), least + sums.max())


def _density_scales(sums: Floats) -> Floats:
    """More nodes cannot make a density better than the slopes that it is made of."""
    density, doubt = np.split(sums, 2)
    return np.tile(density + 1e-6 * density.max() + 10 * doubt / _DENSITY_TOLERANCE, 2)


def _roots_and_slopes(
    miss: Callable[[Floats, Floats], Floats], pivot: _Pivot, cells: np.ndarray, size: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The roots, the slopes there, their errors, and what `miss` still is. Steps shrink only to the noise in `size`."""
    from scipy.differentiate import derivative
    from scipy.optimize.elementwise import find_root

    which = np.arange(len(cells), dtype=float)
    bracket = (pivot.positions[cells], pivot.positions[cells + 1])
    found = find_root(miss, bracket, args=(which,), tolerances={"xatol": 1e-13, "xrtol": 1e-13})
    low, high = pivot.axis.low, pivot.axis.high
    step = 0.02 * min(1, (high - low) / 4)
    inward = (found.x - step < low).astype(int) - (found.x + step > high)
    slope = derivative(
        miss,
        found.x,
        args=(which,),
        order=4,
        initial_step=step,
        step_direction=inward,
        tolerances={"rtol": 1e-9, "atol": 0.1 * TOLERANCE * size / step},
    )
    return found.x, abs(slope.df), np.nan_to_num(slope.error) + 1e-15 * size / step, abs(found.f_x)


def _merged(sizes: Floats, mass: Floats, closeness: float = _SAME) -> tuple[Floats, Floats]:
    if not len(sizes):
        return sizes, mass
    order = np.argsort(sizes)
    sizes, mass = sizes[order], mass[order]
    starts = np.flatnonzero(np.diff(sizes, prepend=-np.inf) > closeness * abs(sizes))
    return sizes[(starts + np.append(starts[1:], len(sizes))) // 2], np.add.reduceat(mass, starts)
