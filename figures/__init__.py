"""Results as Matplotlib figures. Nothing is solved or simulated here."""

from .api import plot

__all__ = ["plot"]
