"""The recruitment model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from numpy.typing import ArrayLike

from .. import checks, formula
from ..arrays import Floats, Json
from ..cohort.model import MAX_DAYS
from ..errors import blaming
from ..mapping import FrozenMapping
from ..parameters import formula_text, parameter_table
from ..results import FORMAT, json_fields
from ..times import checked_times, regular_times

MAX_STOCK = 10**15
VARIABLES = ("R", "S", "t")


@dataclass(frozen=True, kw_only=True)
class Recruitment:
    """Fish that die at the rate `mortality`, per fish and day: dR/dt = −mortality · R, from R = `stock`.

    The formula sees ``R`` (alive now), ``S`` (alive at the start), ``t`` and the `parameters`, which are numbers.
    R after `days`, as a function of S, is the stock-recruitment curve.
    """

    kind: ClassVar[str] = "recruitment"
    title: str = ""
    mortality: str
    stock: int
    days: float
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks.text("title", self.title)
        parameters = parameter_table(self.parameters, VARIABLES)
        checks.settle(
            self,
            mortality=formula_text("mortality", self.mortality),
            stock=checks.whole("stock", self.stock, low=1, high=MAX_STOCK),
            days=checks.positive("days", self.days, high=MAX_DAYS),
            parameters=FrozenMapping({name: checks.number(name, value) for name, value in parameters.items()}),
        )
        formula.names(self.tree)  # reading the formula checks it

    @cached_property
    def tree(self) -> formula.Node:
        with blaming("mortality"):
            return formula.parse(self.mortality, [*VARIABLES, *self.parameters])

    @property
    def names_used(self) -> frozenset[str]:
        return formula.names(self.tree)

    def output_times(self, times: ArrayLike | None = None) -> Floats:
        """The days to report: regular ones, or the given ones. They always end at `days`."""
        return regular_times(self.days) if times is None else checked_times(times, self.days)

    def to_dict(self) -> Json:
        """The model as the keys of a model file. `load` reads it back."""
        return {"format": FORMAT, "kind": self.kind, **json_fields(self, checks.keys_of(self))}
