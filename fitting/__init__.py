"""Curves fitted to data: recruits against stock, with uncertainty and reference points, and capture against size."""

from .api import fit
from .capture.api import fit_capture

__all__ = ["fit", "fit_capture"]
