"""The cohort as an average over growth paths. Nothing is put on a grid, so nothing is smeared."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.arrays import Floats
from ...models.cohort.rules import Rules
from ..quadrature import Axis, Integrand, Mesh, fit_mesh, product
from ..quadrature.axes import FULL_REACH, USUAL_REACH
from .moments import RARE_SURVIVAL, Average, Moments, cohort_axes, masses, spans_of
from .paths import TOLERANCE, Paths, follow
from .switches import with_switches

_BUDGET = 400_000  # paths in the final rule, at 60 output times
_MOST_TERMS = 20_000_000  # panels times integrals held at once
_CHUNKS_KEPT = 10  # for the check of a closed form, which otherwise follows the paths again


def average(rules: Rules, times: Floats) -> Average:
    """Integrate over the traits to about 1e-9, following the tails further if the survivors may lie there."""
    usual = cohort_axes(rules.model, times)
    axes = with_switches(rules, usual, times[-1])
    chunk = max(1, 100_000 // len(times))
    typical = next(product([axis.typical() for axis in axes], 1))[0]
    widths = [np.ptp(axis.rule(2).values) for axis in axes]
    moments = Moments(follow(rules, typical, times).sizes[0], 0.1 * np.array(widths))

    def followed(traits: Floats, log_weights: Floats) -> Paths:
        paths = follow(rules, traits, times)
        paths.forgiven(rules, np.exp(log_weights))
        return paths

    def integrand(moments: Moments) -> Integrand:
        def terms(traits: Floats, log_weights: Floats) -> Floats:
            paths = followed(traits, log_weights)
            return moments.terms(masses(log_weights, paths.hazards), paths.sizes, traits)

        return Integrand(terms, moments.scales, chunk)

    def rough_summary(axes: list[Axis]) -> Floats:
        rough = fit_mesh(axes, integrand(moments), 1e-3, 5000)
        return moments.summary(integrand(moments).total(rough.rules))

    rough, reach = rough_summary(axes), USUAL_REACH
    if np.any((rough[0] < RARE_SURVIVAL) & (times > rules.model.first_hatch)) and any(axis.gaussian for axis in axes):
        reach = FULL_REACH
        axes = with_switches(rules, cohort_axes(rules.model, times, reach), times[-1])
        rough = rough_summary(axes)
    moments = replace(moments, centre=np.nan_to_num(rough[1]))
    budget = _BUDGET * 61 // max(15, len(times)) // (1 if rules.daily else 2)
    lone = sum(axis.continuous for axis in axes) == 1
    if lone:
        combinations = int(np.prod([len(axis.atoms) for axis in axes if not axis.continuous]))
        budget = min(10 * budget, combinations * 7 * _MOST_TERMS // (len(times) * (3 + len(axes))))
    mesh = fit_mesh(axes, integrand(moments), 1e-10 if lone else 2e-9, budget)

    def fish() -> Iterator[tuple[Paths, Floats]]:
        return ((followed(*part), part[1]) for part in product(mesh.rules, chunk))

    kept = [*fish()] if math.prod(map(len, mesh.rules)) <= _CHUNKS_KEPT * chunk else None
    sums = [moments.terms(masses(w, p.hazards), p.sizes, p.traits).sum(axis=0) for p, w in kept or fish()]
    totals = np.sum(sums, axis=0)
    summary = moments.summary(totals)
    looser, lost, spans = _second_look(rules, times, mesh, moments, summary, chunk)
    error = moments.summary_error(totals, mesh.error + _tails(axes, mesh, integrand(moments), reach) + 0 * totals)
    error += abs(moments.summary(looser) - summary)
    error[0] += lost
    return Average(usual, moments, totals, error, spans, reach, lambda: kept or fish())


def _tails(axes: list[Axis], mesh: Mesh, integrand: Integrand, reach: float) -> Floats | float:
    """The integrand where an open tail was cut off. It is large if a mean is ruled by giants, or infinite."""
    total: Floats | float = 0.0
    for index, axis in enumerate(axes):
        cuts = np.array([end for end in (axis.low, axis.high) if axis.gaussian and abs(end) == reach])
        if len(cuts):
            rules = [*mesh.rules]
            rules[index] = replace(axis.atoms, values=axis.value_at(cuts), log_weights=axis.log_density(cuts))
            total = total + abs(integrand.total(rules))
    return total


def _second_look(
    rules: Rules, times: Floats, mesh: Mesh, moments: Moments, summary: Floats, chunk: int
) -> tuple[Floats, Floats, Floats]:
    """The sums with paths 100 times less exact; the share that faults may have lost; and the spans."""
    totals, lost, spans = [], np.zeros(len(times)), np.zeros_like(summary)
    for traits, log_weights in product(mesh.rules, chunk):
        paths = follow(rules, traits, times, tolerance=100 * TOLERANCE)
        totals.append(moments.terms(masses(log_weights, paths.hazards), paths.sizes, traits).sum(axis=0))
        alive_at_fault = paths.forgiven(rules, np.exp(log_weights)) * np.exp(-paths.ends[:, 3].clip(0))
        lost += alive_at_fault @ (times > paths.ends[:, [2]])
        spans = np.fmax(spans, spans_of(paths, log_weights, summary))
    return np.sum(totals, axis=0), lost, spans
