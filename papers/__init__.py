"""Published figures, tables, numbers and equations, computed afresh and set beside the originals."""

from .api import reproduce

__all__ = ["reproduce"]
