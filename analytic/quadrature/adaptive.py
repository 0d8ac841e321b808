"""Adaptive quadrature of many integrals at once over a product of axes.

SciPy's cubature refines boxes with at least 15^d nodes each, which rules out five smooth parameters, and knows
nothing of point masses. Here each axis gets a rule of its own. An axis along which the integrand is smooth
gets Gauss's rule for its distribution, often of under ten nodes. Any other gets panels, halved where they
disagree with their halves. The axes are refined in turn, each against the sum over all the others.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from .axes import PANEL_NODES, Axis, Rule, product

_ORDERS = (2, 3, 4, 6, 8, 11, 15, 20, 26, 34)
_MOST_EFFORT = 2  # budgets' worth of rules that are refined in all; each costs three or more times its size
_MAX_NODES = 50_000_000

Marginal = Callable[[Rule], Floats]


@dataclass(frozen=True)
class Integrand:
    """`terms` maps (points, log weights) to weighted terms (point, integral), `chunk` points at a time.

    `scales` maps the integrals to the magnitudes against which their errors are judged.
    """

    terms: Callable[[Floats, Floats], Floats]
    scales: Callable[[Floats], Floats]
    chunk: int = 2000

    def total(self, rules: Sequence[Rule]) -> Floats:
        return np.sum([self.terms(*part).sum(axis=0) for part in product(rules, self.chunk)], axis=0)  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A rule for each axis, its panel edges if it has any, and the estimated error of each integral."""

    rules: list[Rule]
    edges: list[Floats | None]
    error: Floats | float


@dataclass(eq=False)
class _Plan:
    """The state of one axis: Gauss's rule of order ``_ORDERS[level]``, or panels between `edges`."""

    axis: Axis
    level: int = 0
    edges: Floats | None = None
    error: Floats | float = 0.0
    worst: float = math.inf  # the largest relative error
    capped: bool = False

    def rule(self) -> Rule:
        if self.edges is None:
            return self.axis.rule(_ORDERS[self.level])
        return self.axis.atoms + self.axis.lobatto(self.edges[:-1], self.edges[1:])


def fit_mesh(axes: Sequence[Axis], integrand: Integrand, tolerance: float, budget: int) -> Mesh:
    """Rules that integrate to the relative `tolerance`, or as well as about `budget` nodes allow."""
    plans = [_Plan(axis) for axis in axes]
    active = [index for index, axis in enumerate(axes) if axis.continuous]
    if len(active) == 1:
        fine = _size(plans) <= budget / 100
        plans[active[0]].edges = axes[active[0]].edges(0.25 if fine else 2.2)
    else:
        for index in active:
            _choose_start(plans, index, integrand, budget)
    if _size(plans) > _MAX_NODES:
        raise InputError(
            f"the varying quantities make {_size(plans):,} combinations, and the limit is {_MAX_NODES:,}; "
            "group the empirical values, or fix a parameter at a number"
        )
    # Tightening by stages keeps one axis from spending nodes on kinks that the others will smooth out.
    stages = [stage for stage in (1e-4, 1e-6, 3e-8) if stage > tolerance and len(active) > 1]
    spent = 0
    for stage in [*stages, tolerance]:
        for index in active:
            if stage > tolerance and plans[index].worst <= stage:
                continue
            if spent > _MOST_EFFORT * budget and plans[index].worst < math.inf:
                continue
            rules = [plan.rule() for plan in plans]
            room = budget * len(rules[index]) // _size(plans)
            _refine(plans[index], _marginal(integrand, rules, index), integrand, stage, room)
            spent += _size(plans)
        if all(plans[index].capped for index in active):
            break
    return Mesh([plan.rule() for plan in plans], [plan.edges for plan in plans], sum(p.error for p in plans))


def integrate(axes: Sequence[Axis], integrand: Integrand, tolerance: float, budget: int) -> tuple[Floats, Floats]:
    """The integrals and their errors, for an integrand so costly that `budget` is a few hundred nodes.

    That leaves no room to adapt in several dimensions. Two sizes of Gauss's rule are compared instead.
    """
    dimensions = sum(axis.continuous for axis in axes)
    if dimensions < 2:
        mesh = fit_mesh(axes, integrand, tolerance, budget)
        total = integrand.total(mesh.rules)
        return total, mesh.error + np.zeros_like(total)
    combinations = math.prod(len(axis.atoms) for axis in axes if not axis.continuous)
    order = min(_ORDERS[-1], max(2, round((budget / combinations) ** (1 / dimensions))))
    fine, coarse = (integrand.total([axis.rule(at) for axis in axes]) for at in (order, order - 1))
    return fine, 2 * abs(fine - coarse)


def _size(plans: Sequence[_Plan]) -> int:
    return math.prod(len(plan.rule()) for plan in plans)


def _marginal(integrand: Integrand, rules: Sequence[Rule], index: int) -> Marginal:
    """A function from nodes of one axis to their terms, summed over the other axes."""
    others = [rule for at, rule in enumerate(rules) if at != index]
    each = math.prod(map(len, others))
    columns = np.argsort([index, *(at for at in range(len(rules)) if at != index)])

    def marginal(rule: Rule) -> Floats:
        sums, done = np.empty(0), 0
        for points, log_weights in product([rule, *others], integrand.chunk):
            terms = integrand.terms(points[:, columns], log_weights)
            sums = sums if done else np.zeros((len(rule), terms.shape[1]))
            if each == 1:
                sums[done : done + len(terms)] = terms
            else:
                owners, starts = np.unique((done + np.arange(len(terms))) // each, return_index=True)
                sums[owners] += np.add.reduceat(terms, starts)
            done += len(terms)
        return sums

    return marginal


def _worst(error: Floats, scales: Floats) -> Floats:
    return np.asarray(np.max(abs(error) / (scales + 1e-290), axis=-1))


def _choose_start(plans: list[_Plan], index: int, integrand: Integrand, budget: int) -> None:
    """Scan one axis closely, with the others at typical values, to see whether Gauss's rule suits it."""
    plan, axis = plans[index], plans[index].axis
    marginal = _marginal(integrand, [other.axis.typical() for other in plans], index)
    edges = axis.edges(0.5)
    reference = marginal(axis.lobatto(edges[:-1], edges[1:])).sum(axis=0)
    scales = integrand.scales(reference + _at_atoms(axis, marginal))
    misses = [_worst(marginal(axis.gauss(order)).sum(axis=0) - reference, scales) for order in _ORDERS[:-1]]
    if misses[-1] < 1e-9:
        plan.level = next(level for level, miss in enumerate(misses) if miss < 1e-4)
    else:
        plan.edges = axis.edges(2.2)
    if _size(plans) > budget and not axis.breaks:  # no room: start small, and let the error estimate tell
        plan.edges, plan.level = None, 0


def _at_atoms(axis: Axis, marginal: Marginal) -> Floats | float:
    return marginal(axis.atoms).sum(axis=0) if len(axis.atoms) else 0.0


def _refine(plan: _Plan, marginal: Marginal, integrand: Integrand, tolerance: float, room: int) -> None:
    fixed = _at_atoms(plan.axis, marginal)
    if plan.edges is None and _raise_order(plan, marginal, integrand, fixed, tolerance, room):
        return
    if plan.edges is None:
        plan.edges = plan.axis.edges(2.2)
    _halve_panels(plan, marginal, integrand, fixed, tolerance, room)


def _raise_order(
    plan: _Plan, marginal: Marginal, integrand: Integrand, fixed: Floats | float, tolerance: float, room: int
) -> bool:
    """Returns False if Gauss's rule does not converge, and there is room for panels."""
    current = marginal(plan.axis.gauss(_ORDERS[plan.level])).sum(axis=0)
    while True:
        following = marginal(plan.axis.gauss(_ORDERS[plan.level + 1])).sum(axis=0)
        plan.error = 2 * abs(following - current)
        plan.capped = False
        plan.worst = float(_worst(plan.error, integrand.scales(following + fixed)))
        if plan.worst <= tolerance:
            return True
        last = plan.level == len(_ORDERS) - 2
        if last and room >= PANEL_NODES * len(plan.axis.edges(2.2)):
            return False
        if last or _ORDERS[plan.level + 1] > room:
            # Two rules that have not converged may lie close by chance, so a third is heard.
            other = marginal(plan.axis.gauss(_ORDERS[plan.level + 1] + 1)).sum(axis=0)
            plan.error, plan.capped = np.maximum(plan.error, 2 * abs(other - current)), True
            return True
        plan.level, current = plan.level + 1, following


def _halve_panels(
    plan: _Plan, marginal: Marginal, integrand: Integrand, fixed: Floats | float, tolerance: float, room: int
) -> None:
    def sums(starts: Floats, ends: Floats) -> Floats:
        terms = marginal(plan.axis.lobatto(starts, ends))
        return np.asarray(terms.reshape(len(starts), PANEL_NODES, -1).sum(axis=1))

    def halves(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        middles = (starts + ends) / 2
        return sums(starts, middles), sums(middles, ends)

    assert plan.edges is not None
    distinct = np.diff(plan.edges) > 1e-14 * np.maximum(abs(plan.edges[1:]), abs(plan.edges[:-1]))
    starts, ends = plan.edges[:-1][distinct], plan.edges[1:][distinct]
    whole, (left, right) = sums(starts, ends), halves(starts, ends)
    while True:
        gaps = left + right - whole
        scales = integrand.scales(whole.sum(axis=0) + fixed)
        # Gaps of either sign may cancel, but are not trusted to do so better than at random.
        relative = gaps / (scales + 1e-290)
        spread = np.sqrt(np.sum(np.minimum(abs(relative), 1e100) ** 2, axis=0))
        excess = 3 * np.maximum(abs(relative.sum(axis=0)), spread)
        plan.error, failing = excess * (scales + 1e-290), excess > tolerance
        blame = abs(relative[:, failing]).max(axis=1, initial=0) * (ends - starts > 1e-12)
        count = min(int(np.sum(blame > blame.max() / 30)), room // PANEL_NODES - len(starts))
        plan.worst, plan.capped = float(excess.max()), bool(failing.any())
        if count <= 0:
            plan.edges = np.append(np.sort(starts), ends.max())
            return
        split, kept = np.split(np.argsort(-blame), [count])
        middles = (starts[split] + ends[split]) / 2
        new_starts, new_ends = np.append(starts[split], middles), np.append(middles, ends[split])
        new_left, new_right = halves(new_starts, new_ends)
        whole = np.concatenate([whole[kept], left[split], right[split]])
        left, right = np.concatenate([left[kept], new_left]), np.concatenate([right[kept], new_right])
        starts, ends = np.append(starts[kept], new_starts), np.append(ends[kept], new_ends)
