"""From checks to a verdict in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .report import Check, Verdict
from .statistics import Sensitivity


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


def judge(evidence: Evidence, tolerance: float, subject: str) -> tuple[Verdict, str]:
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
    needed = 1.2 * evidence.sensitivity.needed(tolerance)
    if evidence.sensitivity.allowance >= tolerance:
        advice = f"The {subject}'s own numerical error is too large for any run to do better; raise the tolerance."
    elif math.isinf(evidence.resolution):
        return "inconclusive", (
            f"{clean}, but too few of {run} survived to measure {evidence.target}. Raise the budget, or end earlier."
        )
    else:
        advice = (
            f"A tolerance of {100 * tolerance:g}% needs about {needed:.2g} {evidence.units}, "
            f"{needed / evidence.size:.3g} times as many; raise the budget or the replicates, or the tolerance."
        )
    return "inconclusive", f"{clean}, but {run} could expose only {exposed}. {advice}"
