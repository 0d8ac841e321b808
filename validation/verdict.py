"""From comparisons to a verdict in words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..models.arrays import Floats
from ..models.kinds import Simulation, Solution
from .report import Check, Report, Verdict, in_words
from .statistics import Comparison, Sensitivity


@dataclass(frozen=True)
class Request:
    """The checked options of `validate`."""

    claim: str | None
    tolerance: float
    replicates: int | None
    budget: int | None


@dataclass(frozen=True)
class Evidence:
    """From a `simulation` of `size` `units`. The first comparison decides whether it was large enough.

    `quantities` counts those that might have been compared. `remedy` says how to shrink the allowance.
    """

    simulation: Simulation
    comparisons: Sequence[Comparison]
    quantities: int
    size: int
    units: str = "replicates"
    when: str = "on day"
    remedy: str = "raise the tolerance"

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return tuple(check for comparison in self.comparisons for check in comparison.checks(self.quantities))

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return self.comparisons[0].sensitivity(self.quantities, self.size)

    @property
    def resolution(self) -> float:
        return self.sensitivity.resolution(self.size)

    @property
    def target(self) -> str:
        first = self.comparisons[0]
        return f"{in_words(first.quantity)} {self.when} {first.times[first.final]:g}"


def conclude(evidence: Evidence, request: Request, expected: Mapping[str, Floats], solution: Solution | None) -> Report:
    verdict, message = _judge(evidence, request.tolerance, "solution" if solution else "claim")
    return Report(
        verdict=verdict,
        message=message,
        checks=evidence.checks,
        resolution=evidence.resolution,
        tolerance=request.tolerance,
        claim=request.claim,
        expected=expected,
        solution=solution,
        simulation=evidence.simulation,
    )


def _judge(evidence: Evidence, tolerance: float, subject: str) -> tuple[Verdict, str]:
    """The verdict on the `subject`, which is the solution or a claim, and the reason."""
    run = f"{evidence.size:,} {evidence.units}"
    failed = [check for check in evidence.checks if not check.passed]
    if failed:
        first = min(failed, key=lambda check: check.time)
        return "disagrees", (
            f"{len(failed)} of {len(evidence.checks)} checks differ by more than chance allows. The {subject} "
            f"first departs at t = {first.time:g}, where it gives {first.label} as {first.expected:.6g} and "
            f"{run} give {first.simulated:.6g} (standard error {first.standard_error:.2g})."
        )
    clean = f"None of {len(evidence.checks)} checks differs by more than chance allows"
    exposed = f"an error of {_percent(evidence.resolution)} in {evidence.target}"
    if evidence.resolution <= tolerance:
        return "agrees", f"{clean}, and {run} would have exposed {exposed}.{_coarser(evidence, tolerance)}"
    if math.isinf(evidence.sensitivity.allowance) and evidence.simulation.model.kind == "schools":
        reason = "too few schools are left at the end for a limit of many schools to hold"
        return "inconclusive", f"{clean}, but {reason}. Raise the stock, or end earlier."
    needed = 1.2 * evidence.sensitivity.needed(tolerance)
    if evidence.sensitivity.allowance >= tolerance:
        advice = f"The {subject}'s allowance is too large for any run to reach {100 * tolerance:g}%; {evidence.remedy}."
    elif math.isinf(evidence.resolution):
        target = evidence.comparisons[0]
        if subject == "claim" and target.found[target.final] == 0 and target.quantity not in ("survival", "fish"):
            return "inconclusive", f"{clean}, but {run} give {evidence.target} as 0, which has no relative error."
        return "inconclusive", (
            f"{clean}, but too few fish survived in {run} to measure {evidence.target}. "
            "Raise the budget, or end earlier."
        )
    else:
        advice = (
            f"A tolerance of {100 * tolerance:g}% needs about {needed:.2g} {evidence.units}, "
            f"{needed / evidence.size:.3g} times as many; raise the budget or the replicates, or the tolerance."
        )
    return "inconclusive", f"{clean}, but {run} could expose only {exposed}. {advice}"


def _coarser(evidence: Evidence, tolerance: float) -> str:
    """A sentence on the other listed series, if an error of `tolerance` could have passed in their final values."""
    resolutions = {
        in_words(series.quantity): series.sensitivity(evidence.quantities, evidence.size).resolution(evidence.size)
        for series in evidence.comparisons[1:]
        if series.edges is None and series.listed and not series.ends_at_zero
    }
    parts = [
        f"{_percent(resolution) if resolution < 1 else 'over 100%'} in {name}"
        for name, resolution in resolutions.items()
        if resolution > tolerance
    ]
    return f" Other final values are checked less finely: to {', '.join(parts)}." if parts else ""


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
