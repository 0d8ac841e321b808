"""The verdict, for every kind of model."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Literal

from ..models.arrays import Floats, Json
from ..models.kinds import Simulation, Solution
from ..models.results import document
from ..models.tables import figure, spread_out, text_table

if TYPE_CHECKING:
    import pandas as pd

Verdict = Literal["agrees", "disagrees", "inconclusive"]


@dataclass(frozen=True)
class Check:
    """One comparison.

    Attributes
    ----------
    quantity
        A JSON key of `solve`, such as ``survival`` or ``trait_means.v``.
    expected, simulated
        For a distribution, the shares below the value `at`, where the two are least alike.
    allowance
        How far the two may differ besides sampling error: their numerical errors, and for a limit of many fish
        the distance from it of a finite stock.
    z
        The difference beyond the allowance, in standard errors.
    """

    quantity: str
    time: float
    expected: float
    simulated: float
    standard_error: float
    allowance: float
    z: float
    passed: bool
    at: float | None = None

    @property
    def label(self) -> str:
        """The quantity in words."""
        group, _, name = self.quantity.partition(".")
        if group == "hatch_days":
            return f"share hatched by day {self.at:g}"
        if self.at is not None:
            return f"share with {name or 'size'} below {self.at:.5g}"
        return in_words(self.quantity)


def in_words(key: str) -> str:
    """The JSON key of a series."""
    group, _, name = key.partition(".")
    return f"mean {name}" if name else group.replace("sd_", "sd of ").replace("_", " ")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report:
    """A verdict and its evidence. Print it for a table.

    Attributes
    ----------
    verdict
        ``disagrees`` if a check failed, which befalls a right solution at most once in 1,000 runs. Otherwise
        ``agrees`` if `resolution` is within `tolerance`, and ``inconclusive`` if it is not.
    checks
        Every series is tested at every time. These are the tests at a few times (for a claim, at all), and the
        first that each series fails.
    resolution
        The smallest relative error in final survival, or in the claimed quantity, that the run would have
        exposed 99 times in 100. It includes the allowance.
    expected
        The series that were tested, along ``simulation.times``: the solution's, or the claim's.
    solution
        None if a `claim` was tested.
    """

    verdict: Verdict
    message: str
    checks: tuple[Check, ...]
    resolution: float
    tolerance: float
    claim: str | None
    expected: Mapping[str, Floats]
    solution: Solution | None
    simulation: Simulation

    @property
    def seed(self) -> int:
        return self.simulation.seed

    def to_frame(self) -> "pd.DataFrame":
        """One row for each check."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.checks))

    def to_dict(self) -> Json:
        return document(
            self.simulation.model,
            verdict=self.verdict,
            message=self.message,
            checks=[asdict(check) for check in self.checks],
            resolution=self.resolution,
            tolerance=self.tolerance,
            seed=self.seed,
            replicates=self.simulation.replicates,
            claim=self.claim,
            method=self.solution.method if self.solution else None,
        )

    def __repr__(self) -> str:
        return f"<Report: {self.verdict}; {len(self.checks)} checks, resolution {self.resolution:.2%}>"

    def __str__(self) -> str:
        shown = set(range(len(self.checks)))
        if self.claim:
            failed = [index for index, check in enumerate(self.checks) if not check.passed]
            shown = {*spread_out(len(self.checks), 12), *failed[:1]}
        tested = "claim" if self.claim else "solution"
        header = ["quantity", "time", tested, "simulation", "std. error", "allowance", "z", "result"]
        table = text_table(header, (_row(self.checks[index]) for index in sorted(shown)), left=1)
        notes = ["z is the difference beyond the allowance, in standard errors."]
        if not self.claim:
            notes.append("The times between are checked too.")
        if any(check.at is not None for check in self.checks) and self.simulation.model.kind == "cohort":
            notes.append("Each distribution is shown where it fits worst.")
        if len(shown) < len(self.checks):
            notes.append(f"These are {len(shown)} of the {len(self.checks)} checks.")
        note, message = (textwrap.fill(text, 100) for text in (" ".join(notes), self.message))
        return f"{table}\n\n{note}\n\nVerdict: {self.verdict}\n{message}"


def _row(check: Check) -> list[str]:
    return [
        check.label,
        figure(check.time),
        figure(check.expected),
        figure(check.simulated),
        figure(check.standard_error, 2),
        figure(check.allowance, 1),
        f"{check.z:+.1f}" if math.isfinite(check.z) and abs(check.z) < 1e4 else "large",
        "ok" if check.passed else "DIFFERS",
    ]
