"""Stock-recruitment curves fitted to data: estimates, their uncertainty, and reference points."""

from .api import fit

__all__ = ["fit"]
