"""A recruitment model's formula in the form that the integrators of growth and mortality take."""

import numpy as np

from ..cohort import rules as faults
from ..cohort.rules import Program
from ..errors import InputError, quoted
from ..formula import Node
from ..formula.native import compile_formulas
from .model import Recruitment

STOCK_SLOT = 2
FIRST_PARAMETER = 3


def program(model: Recruitment, growth: Node, mortality: Node, variable: str) -> Program:
    """Two formulas in `variable`, t, S and the parameters. Each "fish" has the traits (initial `variable`, S)."""
    slots = {name: slot for slot, name in enumerate(["S", *model.parameters], STOCK_SLOT)}
    code = compile_formulas([growth, mortality], (variable, "t", ""), slots, ())
    row = np.array([0, 0, model.stock, *model.parameters.values()], dtype=float)
    traits = np.array([faults.SIZE_SLOT, STOCK_SLOT], dtype=np.int64)
    return Program(code=code, row=row, trait_slots=traits)


def fault_error(model: Recruitment, fault: int, fish: float, day: float) -> InputError:
    problem, repair = {
        faults.MORTALITY_NEGATIVE: ("turns negative", "if it should stop at zero, write max(..., 0)"),
        faults.TOO_MANY_STEPS: ("switches too often to follow", "smooth the switch, for example with tanh"),
    }.get(fault, ("is undefined or infinite", "look for a division by zero, or a log or root of a negative number"))
    when = f"with {fish:.6g} fish on day {0 if day < 1e-30 else day:.6g}"
    return InputError(f"mortality = {quoted(model.mortality)} {problem} {when}; {repair}")
