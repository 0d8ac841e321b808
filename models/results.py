"""What the results of every kind of model share: JSON, and histograms."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from .. import __version__
from .arrays import Floats, Json

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
"""The version of model files and of JSON results."""

MAX_BINS = 128
BIN_SLACK = 1e-6
"""A value this share of a bin below an edge counts as on it, so that rounding cannot split a point mass."""


class Described(Protocol):
    def to_dict(self) -> Json: ...


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON, with null for every number that is not finite."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def versions() -> Json:
    return {"format": FORMAT, "version": __version__}


def document(model: Described, **entries: Any) -> Json:
    """A result's JSON object: the keys that all results have, then `entries`."""
    origins = {"reconstruction": model.reconstruction()} if hasattr(model, "reconstruction") else {}
    return dict(plain({**versions(), "model": model, **origins, **entries}))


def json_fields(result: Any, names: Iterable[str]) -> Json:
    return {name: plain(getattr(result, name)) for name in names}


def frame(times: Floats, columns: Mapping[str, Floats], errors: Mapping[str, Floats] | None = None) -> "pd.DataFrame":
    """One row for each time, with any standard errors in the last columns."""
    import pandas as pd

    extra = {f"standard_error.{name}": series for name, series in (errors or {}).items()}
    return pd.DataFrame({"time": times, **columns, **extra})


def bin_width(low: float, high: float) -> float:
    """A power of two that covers [low, high] in at most `MAX_BINS` bins. Such bins merge without loss."""
    extent = max(high - low, 1e-3 * max(abs(low), abs(high)), 1e-200)
    return float(2.0 ** math.ceil(math.log2(extent / (MAX_BINS - 2))))


@dataclass(frozen=True, eq=False)
class Histogram:
    """How a quantity is distributed among the living.

    Attributes
    ----------
    edges, shares
        ``shares[i]`` of the living lie in ``[edges[i], edges[i + 1])``. Both are empty if none is alive.
    error
        The numerical error of any running total of `shares`; sampling error is not included.
    point_masses
        Pairs (value, share) of values that many fish have exactly; `shares` includes them. None where they
        are not told apart, as in a simulation.
    """

    edges: Floats
    shares: Floats
    error: float = 0.0
    point_masses: tuple[tuple[float, float], ...] | None = None

    def to_dict(self) -> Json:
        return dict(plain(vars(self)))

    def __repr__(self) -> str:
        extent = f" from {self.edges[0]:g} to {self.edges[-1]:g}" if len(self.edges) else ""
        return f"<Histogram: {len(self.shares)} bins{extent}>"
