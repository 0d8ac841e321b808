"""What reading a table gives."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...models.arrays import Floats


@dataclass(frozen=True)
class LeftOut:
    """A row that gives no pair. `row` is its line in a file, its row in a sheet, or its position counted from 1."""

    row: int
    reason: str


@dataclass(frozen=True, eq=False)
class Series:
    """The pairs of one stock.

    Attributes
    ----------
    group
        The value of the `by` column, or None without one.
    stock, recruits
        Finite and positive; in year order if there are years, and otherwise in the table's order.
    years
        The stock's years, each at most once.
    covariates
        Finite values from the stock's rows, under the names that were asked for.
    problem
        Why this group could not be read. Its arrays are then empty.
    """

    group: str | None
    stock: Floats
    recruits: Floats
    years: Floats | None
    covariates: Mapping[str, Floats]
    left_out: tuple[LeftOut, ...] = ()
    problem: str | None = None

    def __repr__(self) -> str:
        name = "" if self.group is None else f" {self.group!r}"
        return f"<Series{name}: {self.problem or f'{len(self.stock)} pairs, {len(self.left_out)} left out'}>"


@dataclass(frozen=True, eq=False)
class Table:
    """The series in a table, the column chosen for each role, and sentences on what else was decided."""

    columns: Mapping[str, str]
    series: tuple[Series, ...]
    notes: tuple[str, ...] = ()
