"""A solution, or a user's formula, against simulation."""

from .api import validate
from .report import Check, Report

__all__ = ["Check", "Report", "validate"]
