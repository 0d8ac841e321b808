"""How large a table may be."""

from ...models.errors import InputError

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 5_000_000
MAX_GROUPS = 10_000
HEAD_ROWS = 500
"""The separator and the header are looked for in this many rows that are not empty."""


def check_extent(rows: int, columns: int) -> None:
    """Refuse a rectangle of cells that is too large to be a stock-recruitment table."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"the cells span {rows:,} rows and {columns:,} columns, and the limits are {MAX_ROWS:,} rows, "
            f"{MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells; keep only the rows and columns to be fitted"
        )
