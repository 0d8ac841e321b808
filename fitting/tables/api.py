"""The one way in."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models.errors import InputError
from .results import LeftOut, Series, Table

_NAMES = {
    "stock": ("stock", "spawners", "escapement", "ssb", "spawn.biomass", "adult", "adults", "eggs", "fecundity"),
    "recruits": ("recruits", "return", "rec", "yoy"),
    "year": ("year", "brood.year", "spawning.year", "yrclass"),
}


def read_table(
    data: Any,
    recruit_values: Any = None,
    *,
    stock: str | None = None,
    recruits: str | None = None,
    year: Any = None,
    lag: int = 0,
    by: str | None = None,
    covariates: Any = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Table:
    """Pairs of stock and recruits from a CSV file, a data frame or two arrays."""
    import pandas as pd

    if recruit_values is not None:
        extra = dict(covariates) if isinstance(covariates, Mapping) else {}
        frame = pd.DataFrame({"stock": data, "recruits": recruit_values, **extra})
        if year is not None:
            frame["year"], year = year, "year"
    else:
        frame = data if isinstance(data, pd.DataFrame) else pd.read_csv(data, encoding=encoding)
    frame = frame.reset_index(drop=True)
    columns = {"by": by} if by else {}
    for role, name in {"stock": stock, "recruits": recruits, "year": year}.items():
        found = [name] if name else [column for column in frame if str(column).lower() in _NAMES[role]]
        if len(found) == 1 and found[0] in frame:
            columns[role] = found[0]
        elif role != "year" or lag:
            raise InputError(f"cannot tell which column holds the {role}; name it with --{role}")
    series = []
    for group, part in frame.groupby(by, sort=False) if by else [(None, frame)]:
        later = part[columns["recruits"]].to_numpy(float)
        years = None
        if "year" in columns:
            part = part.sort_values(columns["year"])
            years = part[columns["year"]].to_numpy(float)
            later = part.set_index(columns["year"])[columns["recruits"]].reindex(years + lag).to_numpy(float)
        spawners = part[columns["stock"]].to_numpy(float)
        kept = (spawners > 0) & (later > 0) & np.isfinite(part[list(covariates)].to_numpy(float)).all(axis=1)
        series.append(
            Series(
                None if group is None else str(group),
                spawners[kept],
                later[kept],
                None if years is None else years[kept],
                {name: part[name].to_numpy(float)[kept] for name in covariates},
                tuple(LeftOut(int(row) + 2, "a value is missing or not positive") for row in part.index[~kept]),
            )
        )
    return Table(columns, tuple(series))
