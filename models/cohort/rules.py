"""A cohort's formulas in the form that kernels take, and the faults that kernels can meet in them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..errors import InputError, quoted
from ..formula.native import Compiled, compile_formulas
from ..parameters import Driver
from .model import FORMULAS, VARIABLES, Cohort

GROWTH, MORTALITY, NOISE = range(len(FORMULAS))
SIZE_SLOT, HATCH_SLOT = 0, 1

ROUNDING = 1e-13
"""How far rounding alone may carry a rate below 0, or a probability above 1, as in 0.3 - 0.1*3."""

(
    NO_FAULT,
    GROWTH_UNDEFINED,
    SIZE_INFINITE,
    MORTALITY_UNDEFINED,
    MORTALITY_NEGATIVE,
    MORTALITY_ABOVE_ONE,
    NOISE_INVALID,
    TOO_MANY_STEPS,
) = range(8)

_DOMAIN = "look for a division by zero, or a log, root or power of a negative number"
_FAULTS = {
    GROWTH_UNDEFINED: ("growth", "is undefined at size {size} on day {day}", _DOMAIN),
    SIZE_INFINITE: (
        "growth",
        "makes size become infinite on day {day}",
        "end earlier, or let growth slow down",
    ),
    MORTALITY_UNDEFINED: ("mortality", "is undefined or infinite at size {size} on day {day}", _DOMAIN),
    MORTALITY_NEGATIVE: (
        "mortality",
        "turns negative at size {size} on day {day}",
        "if it should stop at zero, write max(..., 0)",
    ),
    MORTALITY_ABOVE_ONE: (
        "mortality",
        "is a daily probability above 1 at size {size} on day {day}",
        "write min(..., 1), turn a rate into a probability with 1 - exp(-rate), or use the continuous clock",
    ),
    NOISE_INVALID: (
        "growth_noise",
        "is negative or undefined at size {size} on day {day}",
        "it is a standard deviation, so keep it at zero or above",
    ),
    TOO_MANY_STEPS: (
        "growth",
        "or the mortality switches too often to follow at size {size} on day {day}",
        "smooth the switch, for example with tanh",
    ),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """Compiled formulas of growth and mortality, and the numbers that they read.

    `row` holds initial size, hatching day, the parameters and any tables. A kernel copies it, and for each fish
    writes that fish's traits at `trait_slots`. `stops` are the days on which a table has a row.
    """

    code: Compiled
    row: Floats
    trait_slots: Integers
    daily: bool = False
    grow_first: bool = True
    stops: tuple[float, ...] = ()

    @property
    def address(self) -> int:
        return self.code.address

    @property
    def pieces(self) -> int:
        return self.code.pieces


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules(Program):
    """The program of a cohort. Its traits are ``model.traits``."""

    model: Cohort

    @classmethod
    def of(cls, model: Cohort) -> "Rules":
        slots, row = numbers_of(model)
        code = compile_formulas([model.trees[key] for key in FORMULAS], VARIABLES, slots, model.drivers)
        trait_slots = np.array([slots[name] for name in model.traits], dtype=np.int64)
        return cls(
            model=model,
            code=code,
            row=row,
            trait_slots=trait_slots,
            daily=model.daily,
            grow_first=model.order == "grow-first",
            stops=tuple(sorted({day for driver in model.drivers.values() for day in driver.days})),
        )


def numbers_of(model: Cohort) -> tuple[dict[str, int], Floats]:
    """The slot of each name, and the `Program.row`."""
    values = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
    slots = {name: slot for slot, name in enumerate(values)}
    row = [value if isinstance(value, float) else np.nan for value in values.values()]
    for name, value in values.items():
        if isinstance(value, Driver):
            row[slots[name]] = len(row)
            row += [len(value.days), *value.days, *value.values, *value.slopes]
    return slots, np.array(row, dtype=float)


def fault_error(model: Cohort, fault: int, size: float, day: float, traits: Mapping[str, float]) -> InputError:
    """The error for a fault that a fish with these `traits` met."""
    key, problem, repair = _FAULTS[fault]
    message = f"{key} = {quoted(getattr(model, key))} {problem.format(size=_short(size), day=_short(day))}"
    if traits:
        message += ", for a fish with " + ", ".join(f"{name} = {value:.6g}" for name, value in traits.items())
        repair += "; or keep such fish out with clip or truncate"
    return InputError(f"{message}; {repair}")


def _short(value: float) -> str:
    return f"{0.0 if abs(value) < 1e-30 else value:.6g}"
