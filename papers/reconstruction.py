"""The constants of a larval model that are ours and not the paper's."""

from ..models.larval.constants import Constant as ModelConstant
from ..models.larval.model import Larval
from .paper import Constant

_UNSTATED = {"calibrated": "Fitted to published results", "assumed": "The paper is silent"}


def our_constants(model: Larval, **reasons: str) -> list[Constant]:
    """The calibrated constants, and then the assumed ones. One borrowed from the parent model counts as assumed.

    `reasons` says for an origin, such as ``calibrated``, how its values were found.
    """
    rows = [_row(each, reasons) for each in model.constants() if each.origin in ("calibrated", "assumed", "borrowed")]
    return sorted(rows, key=lambda row: row.origin != "calibrated")


def _row(constant: ModelConstant, reasons: dict[str, str]) -> Constant:
    note, value = constant.note, constant.value
    reason = reasons.get(note.origin) or _UNSTATED.get(note.origin, "From Letcher et al. (1996)")
    label = ", ".join(filter(None, (note.symbol, note.unit and f"in {note.unit}")))
    return Constant(
        name=f"{constant.key} ({label})" if label else constant.key,
        value=", ".join(f"{each:g}" for each in value) if isinstance(value, tuple) else value,
        origin="calibrated" if note.origin == "calibrated" else "assumed",
        note=f"{reason.removesuffix('.')}; {note.remark}." if note.remark else f"{reason.removesuffix('.')}.",
    )
