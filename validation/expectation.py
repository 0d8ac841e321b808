"""What a solution or a claim says that a simulation will find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Expectation:
    """Series by JSON key, with their own errors. The first is the one whose resolution decides the verdict.

    Every time is tested, and a report shows the `listed` ones. `distributions` counts those tested besides.
    """

    times: Floats
    values: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    listed: Sequence[int]
    distributions: int = 0

    @classmethod
    def of_claim(cls, key: str, times: Floats, values: Floats, errors: Floats) -> Self:
        return cls(times, {key: values}, {key: errors}, range(len(times)))

    @property
    def target(self) -> str:
        return next(iter(self.values))

    @property
    def quantities(self) -> int:
        return len(self.values) + self.distributions

    def allowance(self, key: str, *others: Floats | float) -> Floats:
        """The series' own error, and `others`. An error that is NaN excuses nothing."""
        return np.asarray(sum(np.where(np.isnan(part), 0, part) for part in (self.errors[key], *others)))


def quantile_places(shares_below: Floats, quantiles: Sequence[float]) -> list[int]:
    """The edges of a distribution at which it first reaches these quantiles."""
    return sorted({min(int(place), len(shares_below) - 1) for place in np.searchsorted(shares_below, quantiles)})
