"""The paths of a cohort with one continuous trait, as Chebyshev series in that trait.

Where size and hazard are smooth in the trait, a few dozen paths give all the others to the last digits. So few
paths could miss a narrow band of fish with another fate. The series are therefore used only if the formulas
cannot hide one (`_hides_nothing`), every fish meets the same pieces of them in the same order, none meets a fault,
and the series converge. Every other cohort gets adaptive quadrature over thousands of paths.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from ...models.arrays import Floats
from ...models.cohort.model import Cohort
from ...models.cohort.rules import Rules
from ...models.formula import Name, Node, Operation
from ...models.formula.tree import COMPARISONS
from ..quadrature import Axis
from .moments import RARE_SURVIVAL, Average, Moments, masses, spans_of, unboosted
from .paths import TOLERANCE, Paths, follow

_DEGREES = (32, 64, 128)
_CONVERGED = 1e-11
_ORDERS = (192, 256)  # of the two Gauss-Legendre rules whose difference is the error of the average
_SWITCHES = {*COMPARISONS, "min", "max", "abs", "floor", "ceil", "%"}
_FOLDS = {"^", "sin", "cos", "tan", "cosh", "%"}
_ARITHMETIC = {"+", "-", "*", "/", "negative", "log", "sqrt"}


@dataclass(frozen=True, eq=False)
class Fan:
    """Coefficients (degree, time) of size and hazard in x, which runs from −1 to 1 along the axis; their errors."""

    sizes: Floats
    hazards: Floats
    size_error: Floats
    hazard_error: Floats

    def average(self, rules: Rules, axis: Axis, times: Floats, reach: float) -> Average | None:
        """None if the series do not give the usual accuracy, or if the survivors may lie beyond the axis."""
        parts = [self._nodes(axis, *_legendre(order)) for order in _ORDERS]
        if len(axis.atoms):
            atoms = follow(rules, axis.atoms.values[:, None], times)
            if atoms.ends[:, 0].any():
                return None
            parts.append((atoms, axis.atoms.log_weights))
        (paths, log_weights), fish = parts[1], parts[1:]
        mass = masses(log_weights, paths.hazards)
        alive = mass.sum(axis=0)
        if not np.all(unboosted(alive) >= RARE_SURVIVAL):
            return None
        values = paths.traits[:, 0]
        spread = np.sqrt(np.cov(values, aweights=np.exp(log_weights), ddof=0))
        moments = Moments((mass * paths.sizes).sum(axis=0) / alive, np.array([0.2 * spread]))
        coarse, fine, *rest = (moments.terms(masses(w, p.hazards), p.sizes, p.traits) for p, w in parts)
        totals = np.vstack([fine, *rest]).sum(axis=0)
        slips = abs(fine.sum(axis=0) - coarse.sum(axis=0))
        if axis.gaussian:  # the integrand where an open tail was cut off
            cut = np.abs([axis.low, axis.high]) >= reach
            slips += abs(fine[[0, -1]][cut]).sum(axis=0) / (_legendre(_ORDERS[1])[1][0] * (axis.high - axis.low) / 2)
        if not np.all(slips <= 1e-10 * moments.scales(totals)):
            return None
        summary = moments.summary(totals)
        spans = np.max([spans_of(*part, summary) for part in fish], axis=0)
        error = moments.summary_error(totals, slips)
        error += self.hazard_error * np.array([summary[0], *spans[[1, 1, 3]]])
        error[1:3] += self.size_error * np.array([times > rules.model.first_hatch])
        return Average([axis], moments, totals, error, spans, reach, lambda: fish)

    def density(self, axis: Axis, wanted: Floats) -> Floats | None:
        """At the last time. None unless size rises or falls all along the axis, and its slope is good to 1e-9."""
        noise = 1e-15 * abs(self.sizes[:, -1]).sum()
        sizes, hazards = chebyshev.chebtrim(self.sizes[:, -1], noise), self.hazards[:, -1]
        slopes = chebyshev.chebder(sizes)
        marks, _, basis = _legendre(_ORDERS[1])
        rises = basis[:, : len(slopes)] @ slopes
        if not (np.all(rises > 0) or np.all(rises < 0)):
            return None
        # Bernstein's inequality bounds the slope of the error, given the degree at which it starts.
        doubt = (abs(self.sizes[-4:, -1]).max() + noise) * len(sizes) / np.sqrt(1 - marks**2) / abs(rises)
        heights = np.exp(axis.log_density(_positions(axis, marks)) - basis[:, : len(hazards)] @ hazards) / abs(rises)
        if not (heights * doubt).max() < 1e-9 * heights.max() or doubt.max() > 1e-6:
            return None
        way = np.sign(rises[0])
        ends = chebyshev.chebval(np.array([-1.0, 1.0]), sizes)
        inside = (ends.min() <= wanted) & (wanted <= ends.max())
        x = np.interp(way * wanted[inside], way * (basis[:, : len(sizes)] @ sizes), marks)
        for _ in range(20):  # Newton's method
            miss, slope = chebyshev.chebval(x, sizes) - wanted[inside], chebyshev.chebval(x, slopes)
            if np.all(abs(miss) <= 2 * noise):
                density = np.zeros(len(wanted))
                log_density = axis.log_density(_positions(axis, x)) - chebyshev.chebval(x, hazards)
                density[inside] = np.exp(log_density) * (axis.high - axis.low) / (2 * abs(slope))
                return density
            x = np.clip(x - miss / slope, -1, 1)
        return None

    def _nodes(self, axis: Axis, x: Floats, weights: Floats, basis: Floats) -> tuple[Paths, Floats]:
        positions, basis = _positions(axis, x), basis[:, : len(self.sizes)]
        traits = axis.value_at(positions)[:, None]
        paths = Paths(traits, basis @ self.sizes, (basis @ self.hazards).clip(0), np.zeros((len(x), 4)))
        return paths, np.log(weights * (axis.high - axis.low) / 2) + axis.log_density(positions)


def fit_fan(rules: Rules, axes: Sequence[Axis], times: Floats) -> Fan | None:
    """The series at each of `times`, or None if the cohort does not suit them."""
    if rules.daily or len(axes) != 1 or not axes[0].continuous or not _hides_nothing(rules.model):
        return None

    def along(x: Floats, tolerance: float = TOLERANCE) -> Floats:
        """Rows of sizes, hazards, route and fault."""
        paths = follow(rules, axes[0].value_at(_positions(axes[0], x))[:, None], times, tolerance=tolerance)
        return np.column_stack([paths.sizes, paths.hazards, paths.routes, paths.ends[:, 0]])

    rows = np.empty(0)
    for degree in _DEGREES:
        x, transform = _extrema(degree)
        rows = np.insert(rows, np.arange(1, len(rows)), along(x[1::2]), axis=0) if len(rows) else along(x)
        if np.ptp(rows[:, -2]) or rows[:, -1].any() or not np.isfinite(rows).all():
            return None
        middle = rows[degree // 2, :-2]
        series = transform @ (rows[:, :-2] - middle)  # so that what all fish share keeps its every digit
        series[0] += middle
        error = 4 * abs(series[-4:]).max(axis=0)
        if np.all(error <= _CONVERGED * (abs(middle) + np.repeat([0, 1], len(times)))):
            some = slice(None, None, degree // 8)
            error += abs(along(x[some], 100 * TOLERANCE) - rows[some])[:, :-2].max(axis=0)
            parts = np.split(series, 2, axis=1) + np.split(error, 2)
            return Fan(*parts) if np.isfinite(error).all() else None
    return None


def _hides_nothing(model: Cohort) -> bool:
    """Whether a fish between two others must meet the pieces that both of them meet, and rates between theirs.

    A rate that reads once what differs between fish moves one way with it, between the landmarks of its formula.
    Growth may read size again if it is plain arithmetic, which has no narrow features. A parameter has no landmarks,
    so it must not be read by a function that folds back. If it drives growth then paths may cross, and no switch
    may read size at all.
    """
    (trait,), growth, mortality = model.traits, model.trees["growth"], model.trees["mortality"]
    if trait == "hatch":
        return False
    parameter = set() if trait == "initial_size" else {trait}
    differing = parameter | ({"s"} if not parameter or _reads(growth, parameter) else set())
    folded = _read_by(parameter, growth, mortality) & _FOLDS
    crossing = _reads(growth, parameter) and _read_by({"s"}, growth, mortality) & _SWITCHES
    plain = _reads(growth, parameter) <= 1 and _read_by(differing, growth) <= _ARITHMETIC
    return not (folded or crossing) and _reads(mortality, differing) <= 1 and (plain or _reads(growth, differing) <= 1)


def _parts(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node, Operation):
        for operand in node.operands:
            yield from _parts(operand)


def _reads(node: Node, names: Set[str]) -> int:
    return sum(isinstance(part, Name) and part.name in names for part in _parts(node))


def _read_by(names: Set[str], *trees: Node) -> set[str]:
    """The operators that one of `names` passes through. An exponent counts as passing through exp."""
    operations = [
        part for tree in trees for part in _parts(tree) if isinstance(part, Operation) and _reads(part, names)
    ]
    return {
        "exp" if part.operator == "^" and not _reads(part.operands[0], names) else part.operator for part in operations
    }


def _positions(axis: Axis, x: Floats) -> Floats:
    return (axis.low + axis.high) / 2 + (axis.high - axis.low) / 2 * x


@cache
def _extrema(degree: int) -> tuple[Floats, Floats]:
    """Chebyshev's points, and the matrix from values there to coefficients."""
    x = chebyshev.chebpts2(degree + 1)
    halved = np.r_[0.5, np.ones(degree - 1), 0.5]
    return x, 2 / degree * np.outer(halved, halved) * chebyshev.chebvander(x, degree).T


@cache
def _legendre(order: int) -> tuple[Floats, Floats, Floats]:
    """Gauss's nodes and weights, and the Chebyshev polynomials at the nodes."""
    x, weights = special.roots_legendre(order)
    return x, weights, np.asarray(chebyshev.chebvander(x, _DEGREES[-1]), dtype=float)
