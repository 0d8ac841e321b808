"""Stock-recruitment tables as people keep them."""

from .api import read_table
from .results import LeftOut, Series, Table

__all__ = ["LeftOut", "Series", "Table", "read_table"]
