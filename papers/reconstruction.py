"""What the reconstructed papers share: the constants and readings that are ours, and the reasons for common limits."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, get_args

import pandas as pd

from ..models.larval.constants import ORIGINS
from ..models.larval.constants import Constant as ModelConstant
from ..models.larval.model import Larval
from .paper import Constant, Table

AS_WORDED = "The statement is taken as worded."
ROUNDED = "That is half of the last printed digit."
IN_VIEW = "The limit is ours, and was set with our results in view."
MARKED = "Markers are means of simulated runs, with bars of 1.96 standard errors."

_Ours = Literal["calibrated", "assumed", "repaired", "borrowed"]


def our_constants(model: Larval, fit: str) -> list[Constant]:
    """Those that are not as printed, from the calibrated ones on. `fit` says how these were found.

    Keys that differ only in their group, such as a species, share a row.
    """
    rows = []
    for origin in get_args(_Ours):
        alike: dict[object, list[ModelConstant]] = defaultdict(list)
        for each in model.constants():
            if each.origin == origin:
                alike[each.key.rpartition(".")[2], each.value, each.note].append(each)
        reason = fit if origin == "calibrated" else ORIGINS[origin]
        rows += [_row(constants, origin, reason) for constants in alike.values()]
    return rows


def _row(constants: Sequence[ModelConstant], origin: _Ours, reason: str) -> Constant:
    note, value = constants[0].note, constants[0].value
    name = ", ".join(filter(None, [*(each.key for each in constants), note.symbol]))
    return Constant(
        name=f"{name} ({note.unit})" if note.unit else name,
        value=", ".join(f"{each:g}" for each in value) if isinstance(value, tuple) else value,
        origin=origin,
        note=" ".join(f"{part[0].upper()}{part[1:]}." for part in (note.remark, reason) if part),
    )


def our_readings(*rows: tuple[str, str, str]) -> Table:
    """Each row is a place in the paper, the rule that we follow there, and the reason."""
    return Table(
        place="Readings",
        caption="How we read the paper where it is silent, unclear or at odds with itself. These are judgements; what "
        "a run can show to be wrong is among the errata.",
        needs=[],
        numbers=lambda _: pd.DataFrame(rows, columns=["place", "our_reading", "reason"]),
    )
