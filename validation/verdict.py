"""From checks to a verdict in words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..models.arrays import Floats
from ..models.kinds import Simulation, Solution
from .report import Check, Report, Verdict
from .statistics import Sensitivity


@dataclass(frozen=True)
class Request:
    """The checked options of `validate`."""

    claim: str | None
    tolerance: float
    replicates: int | None
    budget: int | None


@dataclass(frozen=True)
class Evidence:
    """A run of `size` `units`, and how sensitive it was to an error in `target`."""

    checks: Sequence[Check]
    sensitivity: Sensitivity
    target: str
    size: int
    units: str

    @property
    def resolution(self) -> float:
        return self.sensitivity.resolution(self.size)


def conclude(
    evidence: Evidence,
    request: Request,
    expected: Mapping[str, Floats],
    solution: Solution | None,
    simulation: Simulation,
) -> Report:
    verdict, message = _judge(evidence, request.tolerance, "solution" if solution else "claim")
    return Report(
        verdict=verdict,
        message=message,
        checks=tuple(evidence.checks),
        resolution=evidence.resolution,
        tolerance=request.tolerance,
        claim=request.claim,
        expected=expected,
        solution=solution,
        simulation=simulation,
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
    exposed = f"an error of {100 * evidence.resolution:.2g}% in {evidence.target}"
    if evidence.resolution <= tolerance:
        return "agrees", f"{clean}, and {run} would have exposed {exposed}."
    if math.isinf(evidence.sensitivity.allowance):
        reason = "too few schools are left at the end for a limit of many schools to hold"
        return "inconclusive", f"{clean}, but {reason}. Raise the stock, or end earlier."
    needed = 1.2 * evidence.sensitivity.needed(tolerance)
    if evidence.sensitivity.allowance >= tolerance:
        advice = f"The {subject}'s allowance is too large for any run to do better; raise the tolerance."
    elif math.isinf(evidence.resolution):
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
