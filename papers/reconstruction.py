"""What the reconstructed papers share: the constants that are ours, and the reasons for limits that are ours."""

from ..models.larval.constants import Constant as ModelConstant
from ..models.larval.model import Larval
from .paper import Constant

AS_WORDED = "The statement is taken as worded."
IN_VIEW = "The limit is ours, and was set with our results in view."

_UNSTATED = {"calibrated": "Fitted to published results", "assumed": "Not in our copy of the paper"}


def our_constants(model: Larval, **reasons: str) -> list[Constant]:
    """The calibrated constants, and then the assumed ones. One borrowed from the parent model counts as assumed.

    `reasons` says for an origin, such as ``calibrated``, how its values were found.
    """
    rows = [_row(each, reasons) for each in model.constants() if each.origin in ("calibrated", "assumed", "borrowed")]
    return sorted(rows, key=lambda row: row.origin != "calibrated")


def _row(constant: ModelConstant, reasons: dict[str, str]) -> Constant:
    note, value = constant.note, constant.value
    reason = reasons.get(note.origin) or _UNSTATED.get(note.origin, "From Letcher et al. (1996)")
    name = f"{constant.key}, {note.symbol}" if note.symbol else constant.key
    return Constant(
        name=f"{name} ({note.unit})" if note.unit else name,
        value=", ".join(f"{each:g}" for each in value) if isinstance(value, tuple) else value,
        origin="calibrated" if note.origin == "calibrated" else "assumed",
        note=f"{reason.removesuffix('.')}; {note.remark}." if note.remark else f"{reason.removesuffix('.')}.",
    )
