"""Years written as seasons, as dates or with a thousands separator."""

import re

from .cells import FOOTNOTE_MARKS, Cell
from .grid import Column

_YEAR = r"(1[5-9][0-9]{2}|2[0-2][0-9]{2})"
_SEASON = re.compile(rf"{_YEAR} ?[-–/] ?([0-9]{{4}}|[0-9]{{2}})")
_DATE = re.compile(
    rf"{_YEAR}[-/][0-9]{{1,2}}[-/][0-9]{{1,2}}(?:[ T][0-9:.]+)?|[0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.]{_YEAR}"
)
_GROUPED = re.compile(r"[0-9][,.][0-9]{3}")
_ANNOTATED = re.compile(rf"{_YEAR} ?(?:[a-z¹²³⁴⁵⁶⁷⁸⁹]\)?|\([a-z. ]+\)|\[\w\])")


def as_years(column: Column) -> Column:
    """The column with each season, date and annotated year replaced by its (first) calendar year."""
    texts = {cell for cell in column.cells if isinstance(cell, str) and not cell.isdigit()}
    years = {text: year for text in texts if (year := _year(text.rstrip(FOOTNOTE_MARKS + " "))) is not None}
    grouped = {text: text[0] + text[2:] for text in texts if _GROUPED.fullmatch(text)}
    if all(re.fullmatch(_YEAR, digits) for digits in grouped.values()):
        years |= {text: float(digits) for text, digits in grouped.items()}
    if not years:
        return column
    cells: list[Cell] = [years.get(cell, cell) if isinstance(cell, str) else cell for cell in column.cells]
    return Column(column.name, column.position, cells)


def _year(text: str) -> float | None:
    if season := _SEASON.fullmatch(text):
        return float(season[1]) if str(int(season[1]) + 1).endswith(season[2]) else None
    found = _DATE.fullmatch(text) or _ANNOTATED.fullmatch(text)
    return float(found[found.lastindex or 1]) if found else None
