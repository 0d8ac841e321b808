"""The cohort model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, formula
from ..arrays import Floats, Json
from ..distributions import Distribution
from ..errors import InputError, blaming
from ..mapping import FrozenMapping
from ..parameters import (
    Driver,
    Parameter,
    RandomWalk,
    formula_text,
    parameter_table,
    read_parameter,
    read_quantity,
    write_parameter,
)
from ..results import FORMAT
from ..times import checked_times, regular_times

MAX_DAYS = 100_000
MAX_LARVAE = 10**12
MAX_TRAITS = 8

VARIABLES = ("s", "t", "age")
FORMULAS = ("growth", "mortality", "growth_noise")


@dataclass(frozen=True, kw_only=True)
class Cohort:
    """Larvae that grow and die by rules that depend on size ``s``, day ``t``, ``age`` and the parameters.

    On the continuous clock the size density f obeys the Sinko-Streifer (McKendrick-von Foerster) equation

        ∂f/∂t + ∂(growth f)/∂s = ½ ∂²(growth_noise² f)/∂s² − mortality f.

    Attributes
    ----------
    growth
        Size gained per day.
    mortality
        A death rate per day; on the daily clock, the probability of dying that day.
    days
        The last day.
    initial_size, hatch
        Size at hatching and day of hatching: numbers or distributions.
    parameters
        Numbers, distributions (drawn once for each fish), random walks and drivers, by name.
    growth_noise
        The standard deviation that a day adds to size (Itô). With noise, sizes reflect at zero.
    clock, order
        ``"continuous"`` or ``"daily"``; and for the latter, ``"grow-first"`` or ``"die-first"``.
    larvae
        Fish in each simulated replicate.
    title, units
        For display only. `units` maps ``"size"`` and parameter names to text.
    """

    kind: ClassVar[str] = "cohort"
    title: str = ""
    clock: str = "continuous"
    order: str = "grow-first"
    days: float
    larvae: int = 4000
    initial_size: float | Distribution
    hatch: float | Distribution = 0
    growth: str
    mortality: str
    growth_noise: str = "0"
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks.choice("clock", self.clock, ("continuous", "daily"))
        checks.choice("order", self.order, ("grow-first", "die-first"))
        checks.settle(
            self,
            days=checks.positive("days", self.days, high=MAX_DAYS),
            larvae=checks.whole("larvae", self.larvae, low=1, high=MAX_LARVAE),
            initial_size=read_quantity("initial_size", self.initial_size, low=0),
            hatch=read_quantity("hatch", self.hatch, low=-MAX_DAYS),
            parameters=_read_parameters(self.parameters),
            units=FrozenMapping(checks.table("units", self.units)),
            **{key: formula_text(key, getattr(self, key)) for key in FORMULAS},
        )
        checks.text("title", self.title)
        for name, unit in self.units.items():
            checks.text("a unit", unit)
            checks.choice("name in units", name, ["size", *self.parameters])
        if self.daily and not float(self.days).is_integer():
            raise InputError(f"days must be a whole number on the daily clock, not {self.days:g}")
        if isinstance(self.hatch, float) and self.hatch > self.days:
            raise InputError(f"hatch is day {self.hatch:g}, after the last day; raise days or lower hatch")
        self._check_traits()
        self._check_drivers(self.names_used)

    def _check_traits(self) -> None:
        if len(self.traits) > MAX_TRAITS:
            raise InputError(f"{len(self.traits)} quantities differ between fish; fix all but {MAX_TRAITS} at numbers")
        walks = [name for name, value in self.parameters.items() if isinstance(value, RandomWalk)]
        if len(walks) > 1:
            raise InputError(f"{' and '.join(walks)} wander; keep step_sd on one parameter only")

    def _check_drivers(self, used: frozenset[str]) -> None:
        for name, driver in self.drivers.items():
            # A thin tail of hatching may lie before the table, whose first value then holds.
            early = (self.first_hatch, math.nextafter(driver.days[0], -math.inf))
            many = (
                isinstance(self.hatch, Distribution) and early[0] < early[1] and self.hatch.probability(*early) > 0.01
            )
            first = self.first_hatch if many or isinstance(self.hatch, float) else max(0.0, self.first_hatch)
            # The last day's value is read when that day starts, unless the table is interpolated through it.
            last = math.ceil(self.days) - 1 if self.daily or driver.interpolation == "step" else self.days
            if name in used and (driver.days[0] > first or driver.days[-1] < last):
                raise InputError(
                    f"{name}: the table runs from day {driver.days[0]:g} to {driver.days[-1]:g}; "
                    f"extend it to cover days {first:g} to {last:g}{', or truncate hatch' if many else ''}"
                )

    @cached_property
    def trees(self) -> Mapping[str, formula.Node]:
        """The checked formulas, by key."""
        trees = {}
        for key in FORMULAS:
            with blaming(key):
                trees[key] = formula.parse(getattr(self, key), [*VARIABLES, *self.parameters])
        return FrozenMapping(trees)

    @property
    def names_used(self) -> frozenset[str]:
        return frozenset().union(*map(formula.names, self.trees.values()))

    @property
    def first_hatch(self) -> float:
        return self.hatch.lowest if isinstance(self.hatch, Distribution) else self.hatch

    @property
    def daily(self) -> bool:
        return self.clock == "daily"

    @property
    def noisy(self) -> bool:
        noise = self.trees["growth_noise"]
        fixed = {name: value for name, value in self.parameters.items() if isinstance(value, float)}
        return not formula.names(noise) <= fixed.keys() or bool(formula.evaluate(noise, fixed) != 0)

    @property
    def traits(self) -> dict[str, Distribution]:
        """The law at hatching of all that differs between fish: parameters, `initial_size` and `hatch`."""
        values = {
            **dict(sorted(self.parameters.items())),
            "initial_size": self.initial_size,
            "hatch": self.hatch,
        }
        starts = {key: value.start if isinstance(value, RandomWalk) else value for key, value in values.items()}
        return {name: law for name, law in starts.items() if isinstance(law, Distribution)}

    @property
    def walk(self) -> tuple[str, RandomWalk] | None:
        """The wandering parameter and its name, if there is one."""
        walks = ((name, value) for name, value in self.parameters.items() if isinstance(value, RandomWalk))
        return next(walks, None)

    @property
    def drivers(self) -> dict[str, Driver]:
        return {name: value for name, value in self.parameters.items() if isinstance(value, Driver)}

    def output_times(self, times: ArrayLike | None = None) -> Floats:
        """The days to report: regular ones, or the given ones. They always end at `days`."""
        if times is None:
            return regular_times(self.days, whole=self.daily)
        result = checked_times(times, self.days)
        if self.daily and np.any(result % 1):
            raise InputError("times must be whole days on the daily clock; round them")
        return result

    def to_dict(self) -> Json:
        """The model as the keys of a model file. `load` reads it back."""
        entries = {key: getattr(self, key) for key in checks.keys_of(self)}
        return {
            "format": FORMAT,
            "kind": self.kind,
            **entries,
            "initial_size": write_parameter(self.initial_size),
            "hatch": write_parameter(self.hatch),
            "parameters": {name: write_parameter(value) for name, value in self.parameters.items()},
            "units": dict(self.units),
        }


def _read_parameters(entries: object) -> Mapping[str, Parameter]:
    table = parameter_table(entries, VARIABLES)
    for name in table.keys() & {"initial_size", "hatch"}:
        raise InputError(f"parameters: {name} is a key of the model; move it above [parameters]")
    return FrozenMapping({name: read_parameter(name, value) for name, value in table.items()})
