"""A distribution as point masses plus a continuous part, and quadrature rules on the two."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, special

from ...models.arrays import Floats
from ...models.distributions import Distribution, Empirical, Uniform, Unimodal

USUAL_REACH, FULL_REACH = 10.0, 37.0
"""Normal scores beyond which lie 1e-23 and 1e-299 of a cohort."""

PANEL_NODES = 7
# Lobatto's rule includes a panel's ends. An open rule would be blind to a jump just inside one.
_LOBATTO = np.array([-1, *np.sort(legendre.Legendre.basis(PANEL_NODES - 1).deriv().roots().real), 1])
_LOBATTO_WEIGHTS = 2 / (PANEL_NODES * (PANEL_NODES - 1) * special.eval_legendre(PANEL_NODES - 1, _LOBATTO) ** 2)
_FINE_LEGENDRE = special.roots_legendre(400)


@dataclass(frozen=True, eq=False)
class Rule:
    """Values of a quantity, and the logarithms of their probabilities."""

    values: Floats = field(default_factory=lambda: np.empty(0))
    log_weights: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, values: Sequence[float] | Floats, weights: Sequence[float] | Floats) -> "Rule":
        """The rule with equal values merged, and those of no weight dropped."""
        distinct, which = np.unique(np.asarray(values, dtype=float), return_inverse=True)
        totals = np.bincount(which, weights, minlength=len(distinct))
        return cls(distinct[totals > 0], np.log(totals[totals > 0]))

    def __len__(self) -> int:
        return len(self.values)

    def __add__(self, other: "Rule") -> "Rule":
        return Rule(np.append(self.values, other.values), np.append(self.log_weights, other.log_weights))


@dataclass(frozen=True, eq=False)
class Axis:
    """One varying quantity: its `atoms`, and a continuous part that is `value_at` a *position* in [low, high].

    The position is a normal score if `gaussian`, and otherwise uniform. `breaks` are positions where the
    integrand is known to jump.
    """

    atoms: Rule
    low: float = 0.0
    high: float = 0.0
    value_at: Callable[[Floats], Floats] = np.asarray
    position_of: Callable[[Floats], Floats] = np.asarray
    gaussian: bool = False
    log_scale: float = 0.0
    breaks: tuple[float, ...] = ()

    @property
    def continuous(self) -> bool:
        return self.high > self.low

    def log_density(self, positions: Floats) -> Floats:
        """Of the position."""
        shape = -(positions**2 + math.log(2 * math.pi)) / 2 if self.gaussian else np.zeros_like(positions)
        return shape + self.log_scale

    def share_between(self, edges: Floats) -> Floats:
        """The probability of the continuous part between each pair of neighbouring positions."""
        edges = np.clip(edges, self.low, self.high)
        if not self.gaussian:
            return np.diff(edges) * math.exp(self.log_scale)
        upper_tail = edges[:-1] > 0
        shares = np.where(upper_tail, -np.diff(special.ndtr(-edges)), np.diff(special.ndtr(edges)))
        return np.asarray(shares * math.exp(self.log_scale))

    def only_atoms(self) -> "Axis":
        return Axis(self.atoms)

    def until(self, values: Floats) -> "Axis":
        """The part up to the last of `values`, for an integrand that jumps at each of them."""
        kept = self.atoms.values <= values[-1]
        atoms = Rule(self.atoms.values[kept], self.atoms.log_weights[kept])
        if not self.continuous:
            return Axis(atoms)
        positions = self.position_of(values)
        return replace(self, atoms=atoms, high=min(self.high, positions[-1]), breaks=tuple(positions))

    def rounded_up(self) -> "Axis":
        """The same quantity rounded up to whole numbers."""
        values, weights = np.ceil(self.atoms.values), np.exp(self.atoms.log_weights)
        if self.continuous:
            first, last = self.value_at(np.array([self.low, self.high]))
            days = np.arange(math.floor(first), math.ceil(last) + 1.0)
            shares = self.share_between(np.append(self.low, self.position_of(days)))
            values, weights = np.append(values, days), np.append(weights, shares)
        return Axis(Rule.of(values, weights))

    def edges(self, spacing: float) -> Floats:
        """Panels about `spacing` standard deviations wide in the bulk, and wider in the tails."""
        if self.gaussian:
            half = np.append(np.linspace(0, 6.5, math.ceil(6.5 / spacing) + 1), np.arange(10, FULL_REACH, 4))
            # Narrow bounds still get several panels.
            own = np.linspace(self.low, self.high, math.ceil(3 / spacing) + 1) if self.high - self.low < 3 else half
            marks = np.concatenate([-half, half, own])
        else:
            marks = np.linspace(self.low, self.high, math.ceil(3.5 / spacing) + 1)
        marks = np.append(marks, self.breaks)
        inside = np.unique(marks[(marks > self.low) & (marks < self.high)])
        return np.concatenate([[self.low], inside, [self.high]])

    def lobatto(self, starts: Floats, ends: Floats) -> Rule:
        """`PANEL_NODES` nodes on each panel. The outer two lie just inside it, on its own side of a jump."""
        return self._panels(starts, ends, _LOBATTO * (1 - 1e-10), _LOBATTO_WEIGHTS)

    def legendre(self, edges: Floats, order: int) -> Rule:
        return self._panels(edges[:-1], edges[1:], *special.roots_legendre(order))

    def _panels(self, starts: Floats, ends: Floats, nodes: Floats, weights: Floats) -> Rule:
        half = (ends - starts)[:, None] / 2
        positions = (starts[:, None] + half * (1 + nodes)).ravel()
        return Rule(self.value_at(positions), np.log(half * weights).ravel() + self.log_density(positions))

    def gauss(self, order: int) -> Rule:
        """Gauss's rule for the continuous part's own density, by Stieltjes' procedure."""
        centre, half = (self.low + self.high) / 2, (self.high - self.low) / 2
        nodes, weights = _FINE_LEGENDRE
        log_weights = np.log(half * weights) + self.log_density(centre + half * nodes)
        total = log_weights.max() + np.log(np.exp(log_weights - log_weights.max()).sum())
        diagonal, beside = np.zeros(order), np.zeros(order + 1)
        previous, current = np.zeros(len(nodes)), np.exp((log_weights - total) / 2)
        for degree in range(order):
            diagonal[degree] = nodes @ current**2
            following = (nodes - diagonal[degree]) * current - beside[degree] * previous
            beside[degree + 1] = np.linalg.norm(following)
            previous, current = current, following / beside[degree + 1]
        roots, vectors = linalg.eigh_tridiagonal(diagonal, beside[1:-1])
        return Rule(self.value_at(centre + half * roots), total + np.log(vectors[0] ** 2 + 1e-300))

    def rule(self, order: int) -> Rule:
        """The point masses, and Gauss's rule for the rest."""
        return self.atoms + self.gauss(order) if self.continuous else self.atoms

    def typical(self) -> Rule:
        """One central value, standing for the whole."""
        rule = self.rule(1)
        if not len(rule):
            return rule
        order = np.argsort(rule.values)
        running = np.logaddexp.accumulate(rule.log_weights[order])
        median = order[np.searchsorted(running, running[-1] - math.log(2))]
        return Rule(rule.values[[median]], running[-1:])


def axis_of(law: Distribution, reach: float = USUAL_REACH) -> Axis:
    """The axis of a distribution, whose open tails are followed out to the normal score `reach`."""
    bounds = np.array(law.bounds)
    if isinstance(law, Empirical):
        values = np.array(law.values)
        chances = law.chances * ((bounds[0] <= values) & (values <= bounds[1]) if law.truncate else 1)
        return Axis(Rule.of(values.clip(*bounds), chances / chances.sum()))
    if isinstance(law, Uniform):
        start, width = law.low, law.high - law.low
        if not width:
            return Axis(Rule.of([np.clip(start, *bounds)], [1]))
        whole = Axis(Rule(), 0, 1, partial(_stretched, start, width), partial(_shrunk, start, width))
    else:
        assert isinstance(law, Unimodal)
        if law.is_constant:
            return Axis(Rule.of([np.clip(law.mean, *bounds)], [1]))
        whole = Axis(Rule(), -math.inf, math.inf, law.value_at, law.score_of, gaussian=True)
    low, high = np.clip(whole.position_of(bounds), whole.low, whole.high)
    below, within, above = whole.share_between(np.array([whole.low, low, high, whole.high]))
    if law.truncate:
        reach = min(FULL_REACH, reach + max(low, -high, 0))
        return replace(whole, low=max(low, -reach), high=min(high, reach), log_scale=-math.log(within))
    return replace(whole, atoms=Rule.of(bounds, [below, above]), low=max(low, -reach), high=min(high, reach))


def _stretched(start: float, width: float, positions: Floats) -> Floats:
    return start + width * positions


def _shrunk(start: float, width: float, values: Floats) -> Floats:
    return (values - start) / width


def product(rules: Sequence[Rule], chunk: int) -> Iterator[tuple[Floats, Floats]]:
    """Every combination of the rules' nodes, the last varying fastest, as chunks of (points, log weights)."""
    shape = [len(rule) for rule in rules]
    total = math.prod(shape)
    for start in range(0, total, chunk):
        flat = np.arange(start, min(start + chunk, total))
        points, log_weights = np.empty((len(flat), len(rules))), np.zeros(len(flat))
        for column, index in enumerate(np.unravel_index(flat, shape) if rules else ()):
            points[:, column] = rules[column].values[index]
            log_weights += rules[column].log_weights[index]
        yield points, log_weights
