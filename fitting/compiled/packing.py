"""Observations as the compiled search reads them."""

from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ..shapes import SAME_STOCK

SCANNED_ROWS = 300


class Packed(NamedTuple):
    """`rows` holds log S, S and weights, and `observed` each series' log R. A scan sees the binned ones."""

    rows: Floats
    observed: Floats
    binned: Floats
    binned_observed: Floats


def pack(stock: Floats, observed: Floats, low: float, high: float) -> Packed:
    """`low` and `high` are the least and the greatest log S, which a step must meet exactly.

    A long series is binned by stock, with its two ends left alone.
    """
    rows, observed, logs = np.empty((3, len(stock))), np.ascontiguousarray(observed), np.log(stock)
    logs[logs < low + SAME_STOCK], logs[logs > high - SAME_STOCK] = low, high
    rows[0], rows[1], rows[2] = logs, stock, 1
    if len(stock) <= SCANNED_ROWS:
        return Packed(rows, observed, rows, observed)
    order = np.argsort(stock)
    firsts = np.append(0, np.linspace(1, len(stock) - 1, SCANNED_ROWS - 1).astype(int))
    counts = np.diff(firsts, append=len(stock))

    def means(values: Floats) -> Floats:
        return np.ascontiguousarray(np.add.reduceat(values[:, order], firsts, axis=1) / counts)

    binned = means(rows)
    binned[0], binned[2] = binned[0].clip(low, high), counts
    return Packed(rows, observed, binned, means(observed))
