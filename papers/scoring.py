"""From the jobs' results to each claim's status. An error costs only the part in which it happens."""

import math
from dataclasses import replace

from .jobs import Answers, Failure
from .paper import Claim, Equation, Erratum
from .results import CheckedEquation, Score, Status, with_unit

_CLOSE = "This is within our own sampling error of the limit, so another seed may change the status."
_NOT_SHOWN = "This run did not show the printed form to fail and the corrected one to pass."


def score_claim(paper: str, claim: Claim, answers: Answers) -> Score:
    score = Score(
        paper=paper,
        item=f"{claim.place}: {claim.what}",
        published=claim.published.published,
        unit=claim.unit,
        reason=claim.published.why,
        method=claim.method,
        basis=claim.basis,
    )
    try:
        found = claim.published.compare(claim.ours(answers[claim.needs]))
    except Exception as error:
        return replace(score, note=Failure.of(error).message)
    status: Status = "missed" if not found.holds else "calibrated" if claim.basis == "calibrated" else "reproduced"
    notes = (claim.note, found.note, claim.if_missed * (not found.holds), _CLOSE * found.close)
    return replace(
        score,
        ours=found.ours,
        status=status,
        uncertain=found.close,
        standard_error=found.error or None,
        tolerance=with_unit(found.rule, _unit_of_rule(found.rule, claim.unit)),
        note=" ".join(filter(None, notes)),
    )


def _unit_of_rule(rule: str, unit: str) -> str:
    """A tolerance of "within 2%" would be read as a share of the published value."""
    return "percentage points" if unit == "%" and rule.startswith("within") else unit


def score_erratum(paper: str, erratum: Erratum, answers: Answers) -> Score:
    score = Score(
        paper=paper,
        item=f"{erratum.place}: {erratum.what}",
        published=f"{erratum.printed} (as printed in our copy)",
        tolerance="the printed form fails the check, and the corrected one passes it",
        reason=erratum.why,
        method=erratum.method,
    )
    try:
        printed, corrected = erratum.evidence(answers[erratum.needs])
        if math.isnan(printed.value) or math.isnan(corrected.value):
            raise ValueError("the evidence is not a number")
    except Exception as error:
        return replace(score, note=Failure.of(error).message)
    shown = (printed.outcome, corrected.outcome) == ("fails", "passes")
    return replace(
        score,
        ours=erratum.corrected,
        status="erratum" if shown else "missed",
        evidence=(printed, corrected),
        note=erratum.note if shown else _NOT_SHOWN,
    )


def check_equation(paper: str, equation: Equation, answers: Answers) -> CheckedEquation:
    try:
        checks = tuple(equation.checks(answers[equation.needs]))
    except Exception as error:
        return CheckedEquation(paper, equation, problem=Failure.of(error).message)
    failed = [str(check) for check in checks if check.outcome == "fails"]
    return CheckedEquation(paper, equation, checks, "; ".join(failed) or None)
