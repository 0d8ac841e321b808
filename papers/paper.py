"""A paper as data. The subpackage for the preset ``author-year`` is ``author``, and its ``PAPER`` is a `Paper`.

Every part names the jobs that it `needs`, and has one quick function of their results. All text is plain, with
Unicode for symbols, except the LaTeX of an `Equation`.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from .criteria import Criterion
from .jobs import Needs

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure as Canvas

Basis = Literal["independent", "guided", "calibrated", "input"]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """Something that the paper reports.

    Attributes
    ----------
    place, what
        Where it is, such as "Table 1", and what it is. Together they are unique in a paper.
    method
        How ours is computed, in a sentence.
    ours
        From the jobs' results, what the criterion `published` compares.
    basis
        What agreement is worth. It is ``independent`` evidence; or the claim ``guided`` our reading of the paper;
        or a constant was ``calibrated`` to it; or it only restates an ``input``.
    note, if_missed
        A remark that is always shown, and one that is shown if the run misses the claim.
    """

    place: str
    what: str
    published: Criterion
    unit: str = ""
    method: str
    needs: Needs
    ours: Callable[[Any], Any]
    basis: Basis = "independent"
    note: str = ""
    if_missed: str = ""


@dataclass(frozen=True)
class Check:
    """A residual or a gap, which passes if its size is at most `limit`. Without a limit it is only measured."""

    what: str
    value: float
    limit: float | None

    @property
    def outcome(self) -> str:
        return "measured" if self.limit is None else "passes" if abs(self.value) <= self.limit else "fails"

    def __str__(self) -> str:
        return f"{self.what}: {self.value:.3g}" + ("" if self.limit is None else f" (limit {self.limit:.3g})")


@dataclass(frozen=True, kw_only=True)
class Erratum:
    """A slip in our copy of the paper. `evidence` makes one check of the printed form and then of the corrected.

    It stands only in a run where the first fails and the second passes.
    """

    place: str
    what: str
    printed: str
    corrected: str
    method: str
    why: str
    needs: Needs
    evidence: Callable[[Any], tuple[Check, Check]]
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Equation:
    """Lines of LaTeX with their `checks`. `printed` holds those lines that differ in our copy of the paper."""

    place: str
    lines: Sequence[str]
    printed: Sequence[str] = ()
    note: str = ""
    needs: Needs
    checks: Callable[[Any], Sequence[Check]]


@dataclass(frozen=True, kw_only=True)
class Table:
    """`numbers` makes the frame that is shown, to `digits` digits, and saved in full as CSV."""

    place: str
    caption: str
    needs: Needs
    numbers: Callable[[Any], "pd.DataFrame"]
    digits: int = 4


@dataclass(frozen=True, kw_only=True)
class Figure:
    """`numbers` makes the frame for the CSV file, and `draw` sees nothing else, so the two cannot differ.

    `draw` lies at the top of a module, and fills an empty figure of `size` inches. `chosen` says what we chose
    where the paper leaves a setting open.
    """

    place: str
    caption: str
    chosen: str = ""
    needs: Needs
    numbers: Callable[[Any], "pd.DataFrame"]
    draw: Callable[["Canvas", "pd.DataFrame"], None]
    size: tuple[float, float] = (7.2, 3.2)


@dataclass(frozen=True)
class Constant:
    """A value that the paper does not give, or not rightly, and where ours comes from."""

    name: str
    value: float | str
    origin: Literal["assumed", "borrowed", "calibrated", "derived", "repaired"]
    note: str


@dataclass(frozen=True, kw_only=True)
class Paper:
    """`name` is the preset's. `summary` says what the model is, and how far ours is a reconstruction."""

    name: str
    title: str
    citation: str
    summary: str
    constants: Sequence[Constant] = ()
    claims: Sequence[Claim] = ()
    errata: Sequence[Erratum] = ()
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    equations: Sequence[Equation] = ()

    def __post_init__(self) -> None:
        statements: list[Claim | Erratum] = [*self.claims, *self.errata]
        exhibits: list[Table | Figure] = [*self.tables, *self.figures]
        names = [f"{part.place}: {part.what}" for part in statements] + [file_stem(part.place) for part in exhibits]
        if repeated := {name for name in names if names.count(name) > 1}:
            raise ValueError(f"{self.name} has more than one {min(repeated)!r}")


def file_stem(place: str) -> str:
    """``figure-1`` for "Figure 1"."""
    return "-".join(re.findall("[a-z0-9]+", place.lower()))
