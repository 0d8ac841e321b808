"""What a reproduction gives."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from ..models.arrays import Json
from ..models.results import plain, versions
from ..models.tables import figure, text_table
from .paper import Basis, Check, Equation, Figure, Paper, Table, file_stem

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["reproduced", "calibrated", "erratum", "missed", "failed"]
STATUSES: tuple[Status, ...] = get_args(Status)


def with_unit(text: str, unit: str) -> str:
    """Words that do not end in a number take no unit."""
    if not (unit and text[-1:].isdigit()):
        return text
    return text + unit if unit == "%" else f"{text} {unit}"


@dataclass(frozen=True, kw_only=True)
class Score:
    """How one claim fared in this run.

    Attributes
    ----------
    published, ours
        Numbers where the claim is a number, and otherwise words. For an erratum, the printed and corrected forms.
    status
        ``failed`` if ours could not be computed; `note` then has the error.
    uncertain
        Whether our own sampling error could turn the status.
    standard_error
        Of ours, if it is a simulated number.
    tolerance, reason, method
        The rule for agreement, why it is so, and how ours is computed.
    evidence
        For an erratum, the check of the printed form and that of the corrected one.
    """

    paper: str
    item: str
    published: float | str
    ours: float | str | None = None
    status: Status = "failed"
    uncertain: bool = False
    unit: str = ""
    standard_error: float | None = None
    tolerance: str = ""
    reason: str
    method: str
    basis: Basis = "independent"
    note: str = ""
    evidence: tuple[Check, ...] = ()

    @property
    def published_text(self) -> str:
        return self._worded(self.published, 7)

    @property
    def ours_text(self) -> str:
        error = f" (s.e. {figure(self.standard_error, 2)})" if self.standard_error else ""
        return "-" if self.ours is None else self._worded(self.ours, 4) + error

    @property
    def evidence_text(self) -> str:
        forms = zip(("Printed", "Corrected"), self.evidence, strict=False)
        return " ".join(f"{form} form {check.outcome}: {check}." for form, check in forms)

    def _worded(self, value: float | str, digits: int) -> str:
        text = value if isinstance(value, str) else str(int(value)) if value % 1 == 0 else figure(value, digits)
        return with_unit(text, self.unit)

    def to_dict(self) -> Json:
        return dict(plain(vars(self) | {"evidence": [_check_entries(check) for check in self.evidence]}))


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A figure or a table, with its numbers and its image files' contents by suffix, or why it has none."""

    paper: str
    source: Figure | Table
    numbers: "pd.DataFrame | None" = None
    images: Mapping[str, bytes] = field(default_factory=dict)
    problem: str | None = None

    def file(self, suffix: str) -> str:
        """A path within the report's folder."""
        return f"{self.paper}/{file_stem(self.source.place)}.{suffix}"

    @property
    def files(self) -> dict[str, str]:
        suffixes = [] if self.problem else [*self.images, "csv"]
        return {suffix: self.file(suffix) for suffix in suffixes}

    def to_dict(self) -> Json:
        return {"paper": self.paper, "item": self.source.place, "files": self.files, "problem": self.problem}


@dataclass(frozen=True)
class CheckedEquation:
    paper: str
    source: Equation
    checks: tuple[Check, ...] = ()
    problem: str | None = None

    def to_dict(self) -> Json:
        entries = {"paper": self.paper, "item": self.source.place, "latex": list(self.source.lines)}
        return entries | {"checks": [_check_entries(check) for check in self.checks], "problem": self.problem}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction:
    """The papers' claims against our results. Print it for the scoreboard.

    Attributes
    ----------
    claims
        Each has ``paper``, ``item``, ``published``, ``ours`` and ``status``.
    page
        The HTML page, if a folder was given.
    """

    claims: tuple[Score, ...]
    seed: int
    quick: bool
    page: Path | None = None
    _papers: tuple[Paper, ...]
    _equations: tuple[CheckedEquation, ...]
    _tables: tuple[Exhibit, ...] = ()
    _figures: tuple[Exhibit, ...] = ()

    @property
    def failures(self) -> list[str]:
        """What could not be computed or saved, and any equation that failed its check."""
        parts: list[Exhibit | CheckedEquation] = [*self._tables, *self._figures, *self._equations]
        claims = [f"{score.paper}, {score.item}: {score.note}" for score in self.claims if score.status == "failed"]
        return claims + [f"{part.paper}, {part.source.place}: {part.problem}" for part in parts if part.problem]

    def _counts(self) -> dict[str, dict[Status, int]]:
        counts = Counter((score.paper, score.status) for score in self.claims)
        return {paper.name: {status: counts[paper.name, status] for status in STATUSES} for paper in self._papers}

    def to_frame(self) -> "pd.DataFrame":
        """One row for each claim."""
        import pandas as pd

        return pd.DataFrame(vars(score) | {"evidence": score.evidence_text} for score in self.claims)

    def to_dict(self) -> Json:
        entries = {
            "model": {"papers": [paper.name for paper in self._papers], "quick": self.quick, "seed": self.seed},
            "seed": self.seed,
            "page": self.page and str(self.page),
            "claims": self.claims,
            "constants": [{"paper": paper.name, **asdict(each)} for paper in self._papers for each in paper.constants],
            "equations": self._equations,
            "tables": self._tables,
            "figures": self._figures,
            "failures": self.failures,
        }
        return dict(plain(versions() | entries))

    def __repr__(self) -> str:
        counts = Counter(score.status for score in self.claims)
        return f"<Reproduction: {', '.join(f'{counts[status]} {status}' for status in STATUSES if counts[status])}>"

    def __str__(self) -> str:
        rows = [[name, *map(str, counts.values())] for name, counts in self._counts().items()]
        doubts = [score for score in self.claims if score.uncertain]
        blocks = [
            text_table(["paper", *STATUSES], rows, left=1),
            _listed("Missed:", [score for score in self.claims if score.status == "missed" and not score.uncertain]),
            _listed("Uncertain, since another seed may change the status:", doubts),
            f"Seed {self.seed}." + " This was a quick run, which is rougher; cite a full one." * self.quick,
        ]
        return "\n\n".join(filter(None, blocks))


def _listed(heading: str, scores: Sequence[Score]) -> str:
    lines = [
        f"{score.paper}, {score.item}{f' ({score.status})' * score.uncertain}. "
        f"Published: {score.published_text}. Ours: {score.ours_text}."
        for score in scores
    ]
    wrapped = [textwrap.fill(line, 110, initial_indent="- ", subsequent_indent="  ") for line in lines]
    return "\n".join([heading, *wrapped]) if scores else ""


def _check_entries(check: Check) -> Json:
    return dict(plain(asdict(check) | {"outcome": check.outcome}))
