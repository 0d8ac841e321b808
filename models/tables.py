"""Tables as plain text."""

import math
from collections.abc import Iterable, Sequence


def figure(value: float, digits: int = 6) -> str:
    """A number for a table; a dash if there is none."""
    rounded = float(f"{value:.{digits}g}")
    return (
        "-" if math.isnan(value) else f"{rounded:.0f}" if 10**digits <= abs(rounded) < 1e10 else f"{value:.{digits}g}"
    )


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 0) -> str:
    """Columns aligned to the right, except the first `left`."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )


def spread_out(count: int, most: int) -> list[int]:
    """At most `most` + 1 evenly spaced positions out of `count`, with the first and the last."""
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(step for step in steps if (count - 1) / step <= most)
    return [*range(0, count - 1, step), count - 1] if count else []
