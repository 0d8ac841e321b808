"""Which young fish survive, and why: write a model once, then solve it, simulate it and compare the two."""

__version__ = "0.2.0"
