"""The right models, in which mistakes are planted and on which false alarms are counted."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from yearclass.analytic import solve
from yearclass.models import load
from yearclass.models.files import Model
from yearclass.models.kinds import Solution
from yearclass.validation import Report, validate

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@dataclass(frozen=True)
class Subject:
    """A preset or file with some `changes`. It is solved by `method`. The rest are options of `validate`."""

    name: str
    source: str | Path
    changes: Mapping[str, Any] = field(default_factory=dict)
    method: str | None = None
    tolerance: float = 0.01
    replicates: int | None = None

    @cached_property
    def model(self) -> Model:
        return load(self.source, self.changes)

    @cached_property
    def solution(self) -> Solution:
        return solve(self.model, method=self.method)

    def validate(self, seed: int, workers: int, **tested: Any) -> Report:
        options = {"tolerance": self.tolerance, "replicates": self.replicates}
        return validate(self.model, seed=seed, workers=workers, **options, **tested)


DAILY = Subject("cohort-daily", "rice-1993")
CONTINUOUS = Subject("cohort-continuous", EXAMPLES / "von-bertalanffy.toml", method="characteristics")
HATCHING = Subject("cohort-hatching", EXAMPLES / "spring-hatching.toml", {"clock": "daily"})
NOISY = Subject("cohort-noisy", "rice-1993", {"clock": "continuous", "days": 3, "v": 0.4, "growth_noise": "0.2"})

SINGLES = Subject("schools-singles", "powers-2004", {"stock": 200_000, "alpha": 5e-6})
SHOALS = Subject(
    "schools-shoals",
    "powers-2004",
    {"mortality": "dR", "aggregation": "random", "stock": 200_000, "start": 20, "alpha": 100, "until": 2e-6},
)
GIANT = Subject("schools-giant", "powers-2004", {"stock": 200_000, "start": 4, "alpha": 2e-6, "until": 0.5})

BEVERTON_HOLT = Subject("recruitment-beverton-holt", "beverton-holt", method="collocation")
RICKER = Subject("recruitment-ricker", "ricker", method="collocation")

# At 1% a run of either preset takes minutes. These leave more survivors, and so need fewer larvae.
LETCHER_EARLY = Subject("letcher-early", "letcher-1996", {"days": 15, "predator.density": 2e-13})
FULFORD_MILD = Subject("fulford-mild", "fulford-2006", {"days": 30, "encounters.predators": 15})
LETCHER = Subject("letcher", "letcher-1996", tolerance=0.05)
FULFORD = Subject("fulford", "fulford-2006", tolerance=0.05)
DEANGELIS = Subject("deangelis", "deangelis-1993", {"last_day": 225}, tolerance=0.05)

FULL_SIZE = [
    *(DAILY, CONTINUOUS, HATCHING, NOISY, SINGLES, SHOALS, GIANT, BEVERTON_HOLT, RICKER),
    *(LETCHER_EARLY, LETCHER, FULFORD_MILD, FULFORD, DEANGELIS),
]


def _small(subject: Subject, changes: Mapping[str, Any], replicates: int = 20) -> Subject:
    name, changes = f"{subject.name}-small", {**subject.changes, **changes}
    return replace(subject, name=name, changes=changes, tolerance=0.5, replicates=replicates)


SEEDS = {subject.name: (subject, 1) for subject in FULL_SIZE} | {
    subject.name: (subject, seeds)
    for subject, seeds in [
        (_small(DAILY, {}, replicates=1), 600),
        (_small(CONTINUOUS, {"days": 10, "larvae": 300}, replicates=1), 200),
        (_small(SINGLES, {"stock": 2000, "alpha": 5e-4}), 500),
        (_small(GIANT, {"stock": 8000, "alpha": 5e-5}), 400),
        (_small(BEVERTON_HOLT, {"stock": 100, "m1": 1e-3}), 1000),
        (_small(LETCHER_EARLY, {"larvae": 100}), 600),
        (_small(FULFORD_MILD, {"larvae": 100}), 600),
        (_small(DEANGELIS, {"last_day": 215}), 15),
    ]
}
"""A large run tries the allowance, and small ones try the statistics, on skewed and lumpy samples."""
