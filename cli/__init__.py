"""The command line: arguments in, text or JSON out."""

from .run import main

__all__ = ["main"]
