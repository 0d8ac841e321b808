"""The results of `sweep` and `sensitivity`."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from ..models import checks
from ..models.arrays import Floats, Json
from ..models.files import Model
from ..models.results import document, json_fields
from .text import ranking_text, sweep_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Sweep:
    """A model's final outcomes on a grid.

    Attributes
    ----------
    vary
        The values of each key.
    outcomes, errors
        By outcome, an array with an axis for each key; NaN where a point failed or the outcome does not exist.
        Errors are numerical errors, or standard errors if the points were simulated.
    problems, warnings, seeds
        For each of `points`: why it failed, and any doubt about its accuracy (both empty if there is none); and the
        seed with which `simulate` repeats it.
    seed, replicates
        None if the points were solved; `replicates` also if each point had the default of `simulate`.
    """

    model: Model
    vary: Mapping[str, tuple[Any, ...]]
    outcomes: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    seeds: tuple[int | None, ...]
    seed: int | None
    replicates: int | None

    @property
    def simulated(self) -> bool:
        return self.seed is not None

    @property
    def points(self) -> list[tuple[Any, ...]]:
        """The values of the keys at each point. The last key changes fastest."""
        return list(product(*self.vary.values()))

    @property
    def _error_name(self) -> str:
        return "standard_error" if self.simulated else "numerical_error"

    def to_frame(self) -> "pd.DataFrame":
        """One row for each point. A key that has the name of another column becomes ``vary.KEY``."""
        import pandas as pd

        columns: dict[str, Any] = {name: values.ravel() for name, values in self.outcomes.items()}
        columns |= {f"{self._error_name}.{name}": errors.ravel() for name, errors in self.errors.items()}
        columns |= {"seed": self.seeds} if self.simulated else {}
        columns |= {"problem": self.problems, "warning": self.warnings}
        keys = {
            f"vary.{key}" if key in columns else key: [
                json.dumps(x) if isinstance(x, list | dict) else x for x in values
            ]
            for key, values in zip(self.vary, zip(*self.points, strict=True), strict=True)
        }
        return pd.DataFrame(keys | columns)

    def to_dict(self) -> Json:
        outcomes, errors = (
            {name: values.ravel().tolist() for name, values in table.items()} for table in (self.outcomes, self.errors)
        )
        points = [
            {
                "values": dict(zip(self.vary, values, strict=True)),
                "outcomes": {name: column[at] for name, column in outcomes.items()},
                self._error_name: {name: column[at] for name, column in errors.items()},
                "seed": self.seeds[at],
                "problem": self.problems[at] or None,
                "warning": self.warnings[at] or None,
            }
            for at, values in enumerate(self.points)
        ]
        return document(self.model, **json_fields(self, ["vary", "simulated", "seed", "replicates"]), points=points)

    def __str__(self) -> str:
        return sweep_text(self)

    def __repr__(self) -> str:
        failed = sum(map(bool, self.problems))
        return f"<Sweep of {' and '.join(self.vary)}: {len(self.problems):,} points, {failed:,} failed>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Effects:
    """The effects of the keys on one outcome.

    Attributes
    ----------
    nominal
        The outcome of the model as it stands.
    indices, errors
        By the name of the index, an array along the ranking's `keys`. The first index ranks them.
    intercept, total_r2
        Those of the regression of ``"monte-carlo"``; NaN for other methods.
    note
        Why indices are missing, or rest on a part of the runs. It reads on from the outcome's name.
    """

    nominal: float
    indices: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    intercept: float = math.nan
    total_r2: float = math.nan
    note: str = ""

    @property
    def order(self) -> list[int]:
        """The positions of the keys, from the largest effect to the smallest and then those that have no index."""
        return [int(at) for at in np.argsort(-next(iter(self.indices.values())), kind="stable")]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Ranking:
    """The effects of a model's keys on each of its final outcomes.

    Attributes
    ----------
    ranges
        The lowest and the highest value of each key.
    outcome
        The one that is printed and drawn.
    effects
        By outcome.
    notes
        On keys that were left out or narrowed, and on runs that failed.
    seed
        None if nothing was drawn at random.
    """

    model: Model
    method: str
    ranges: Mapping[str, tuple[float, float]]
    outcome: str
    effects: Mapping[str, Effects]
    runs: int
    notes: tuple[str, ...]
    simulated: bool
    replicates: int | None
    seed: int | None

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.ranges)

    def ranked(self, outcome: str | None = None) -> list[str]:
        """The keys, from the largest effect on an outcome to the smallest."""
        name = self.outcome if outcome is None else checks.choice("outcome", outcome, self.effects)
        return [self.keys[at] for at in self.effects[name].order]

    def _rows(self, effects: Effects) -> list[Json]:
        return [
            {
                "key": self.keys[at],
                **{name: values[at] for name, values in effects.indices.items()},
                **{f"error.{name}": errors[at] for name, errors in effects.errors.items()},
            }
            for at in effects.order
        ]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each outcome and key, in ranked order."""
        import pandas as pd

        whole = ["nominal", "intercept", "total_r2"] if self.method == "monte-carlo" else ["nominal"]
        return pd.DataFrame(
            {"outcome": name, **row, **{key: getattr(effects, key) for key in whole}, "note": effects.note}
            for name, effects in self.effects.items()
            for row in self._rows(effects)
        )

    def to_dict(self) -> Json:
        effects = {
            name: json_fields(effects, ["nominal", "intercept", "total_r2"])
            | {"note": effects.note or None, "ranking": self._rows(effects)}
            for name, effects in self.effects.items()
        }
        names = ["method", "ranges", "outcome", "runs", "notes", "simulated", "replicates", "seed"]
        return document(self.model, **json_fields(self, names), effects=effects)

    def __str__(self) -> str:
        return ranking_text(self)

    def __repr__(self) -> str:
        return f"<Ranking by {self.method}: {len(self.keys)} keys, {self.runs:,} runs, for {', '.join(self.effects)}>"
