"""One model over many values of its parameters."""

from .rankings import sensitivity
from .sweeps import sweep

__all__ = ["sensitivity", "sweep"]
