"""Tables of 10^4 and 10^5 rows, from a CSV file to the fits.

The rows are Beverton-Holt recruits with lognormal errors, at stocks that all differ. `fit` runs with its defaults,
which are five curves and their profile intervals, and again with ``profile=False``. The figure is the time a row at the
larger size over that at the smaller, which is 1 if time grows linearly. The Ricker fit is checked against the linear
regression that it equals, and memory is the peak that `tracemalloc` sees.
"""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from harness import Row, close, duration, timed
from yearclass.fitting import fit


def write_table(path: Path, rows: int) -> list[float]:
    """Returns Ricker's a and b."""
    generator = np.random.default_rng(1)
    stock = np.exp(generator.uniform(np.log(10), np.log(200), rows))
    recruits = 5 * stock / (1 + 0.02 * stock) * generator.lognormal(0, 0.5, rows)
    np.savetxt(path, np.c_[stock, recruits], fmt="%.10f", delimiter=",", header="stock,recruits", comments="")
    slope, intercept = np.polyfit(stock, np.log(recruits / stock), 1)
    return [np.exp(intercept), -slope]


def run(small: bool) -> Iterator[Row]:
    few, many = (1_000, 10_000) if small else (10_000, 100_000)
    fit([10, 20, 40, 80, 160], [18, 30, 41, 55, 60])
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder) / "short.csv", Path(folder) / "long.csv"
        write_table(short, few)
        expected = write_table(long, many)
        for profile, options in ((True, "the defaults"), (False, "no profiles")):
            first, second = (
                timed(partial(fit, path, profile=profile), repeats=1, warm=False) for path in (short, long)
            )
            found = list(second.answer["ricker"].parameters.values())
            yield Row(
                f"A table of {many:,} rows, {options}: time a row",
                duration(second.seconds),
                f"{few:,} rows: {duration(first.seconds)}",
                second.seconds / many / (first.seconds / few),
                at_most=1.5,
                agreement=close(np.divide(found, expected), [1, 1], 1e-6),
            )
        tracemalloc.start()
        fit(long, profile=False)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield Row(f"A table of {many:,} rows, no profiles: memory", f"{peak / 1e6:.0f} MB")
