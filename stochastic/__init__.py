"""Reference simulators. They follow a model's rules fish by fish, and borrow nothing from its solution."""

from .api import simulate

__all__ = ["simulate"]
