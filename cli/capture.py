"""The command ``yearclass fit-capture``."""

from argparse import Namespace

from ..fitting import fit_capture
from .fit import present_fits
from .presenting import check_outputs

_PASSED_ON = (
    *("ratio", "predator_length", "larval_length", "strikes", "captures", "species"),
    *("min_strikes", "decimal", "encoding", "sheet"),
)


def run_capture(options: Namespace) -> int:
    check_outputs(options, [options.data])
    present_fits(options, fit_capture(options.data, **{name: getattr(options, name) for name in _PASSED_ON}))
    return 0
