"""Deterministic answers: derivations and closed forms where they exist, and numerics where they do not."""

from .api import derive, solve, time_to_size

__all__ = ["derive", "solve", "time_to_size"]
