"""The entry point."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from ..models.errors import InputError, quoted
from ..models.workers import Progress, worker_count

if TYPE_CHECKING:
    from .results import Fits, GroupedFits


def fit(
    data: Any,
    recruit_values: Any = None,
    /,
    *,
    stock: str | None = None,
    recruits: str | None = None,
    year: Any = None,
    lag: int = 0,
    by: str | None = None,
    covariates: Any = (),
    model: Any = None,
    formula: str | None = None,
    errors: str = "lognormal",
    ar1: bool = False,
    fix: Mapping[str, float] | None = None,
    spawners_per_recruit: float | None = None,
    bootstrap: int | None = None,
    seed: int | None = None,
    forecast: bool = False,
    profile: bool = True,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> "Fits | GroupedFits":
    """Fit stock-recruitment curves, each to its global optimum, and rank them by AICc.

    Parameters
    ----------
    data, recruit_values
        The path of a table, a data frame, or the stocks followed by the recruits.
    stock, recruits, year, by, covariates
        Names of columns; the first three are found by their usual names if left out. With two arrays `year` is an
        array and `covariates` maps names to arrays. Covariates act on log R, about their means.
    lag
        Pair the stock of year t with the recruits of year t + `lag`.
    model
        One or a list of: a curve's name, ``"all"``, or a recruitment or schools model or its file.
    formula
        R in terms of S and positive constants, as in ``"a*S/(1 + b*S)"``.
    errors, ar1
        ``"lognormal"``, ``"normal"`` or ``"robust"``, and whether the errors of successive years are correlated.
    fix
        Values to hold, by the name of a parameter or ``"steepness"``.
    spawners_per_recruit
        The stock that one uncaught recruit becomes; 1 if the two share a unit. It brings the reference points.
    bootstrap, seed
        The number of refits: by default 1,000 if there are reference points, and otherwise none.
    forecast
        Also compare the curves by leave-future-out prediction.
    profile
        False leaves out the profile intervals, which take most of the time.
    decimal, encoding, sheet
        How to read a file, where that is ambiguous.
    workers, executor
        Where the groups of `by` are fitted: by default on one local worker for each core. The numbers are the same.

    Returns
    -------
    Fits, or with `by` GroupedFits, in which a group that cannot be fitted has a `problem` and no fits.
    """
    from .groups import Outcome, fit_groups
    from .plan import make_plan
    from .results import Fits, GroupedFits
    from .series import fit_series
    from .tables import read_table

    worker_count(workers)
    columns = {"stock": stock, "recruits": recruits, "year": year, "lag": lag, "by": by}
    reading: dict[str, Any] = {**columns, "decimal": decimal, "encoding": encoding, "sheet": sheet}
    table = read_table(data, recruit_values, covariates=covariates, **reading)
    plan = make_plan(
        model=model,
        formula=formula,
        covariates=tuple(dict.fromkeys(name for series in table.series for name in series.covariates)),
        errors=errors,
        ar1=ar1,
        fix=fix,
        spawners_per_recruit=spawners_per_recruit,
        bootstrap=bootstrap,
        seed=seed,
        forecast=forecast,
        profile=profile,
    )
    reading["year"] = year if isinstance(year, str) else None
    settings = {"data": os.fspath(data) if isinstance(data, str | os.PathLike) else None, **reading, **plan.to_dict()}
    if by is None:
        fits, notes = fit_series(plan, table.series[0], progress)
        outcomes = [Outcome(fits, (*table.notes, *notes))]
    else:
        outcomes = fit_groups(plan, table.series, workers, executor, progress)
    groups = [
        Fits(
            fits=outcome.fits,
            stock=series.stock,
            recruits=series.recruits,
            years=series.years,
            columns=table.columns,
            left_out=series.left_out,
            notes=outcome.notes,
            settings=settings,
            group=series.group,
            problem=outcome.problem,
        )
        for series, outcome in zip(table.series, outcomes, strict=True)
    ]
    if by is None:
        return groups[0]
    if all(group.problem for group in groups):
        raise InputError(f"no group could be fitted; in {quoted(groups[0].group)}, {groups[0].problem}")
    return GroupedFits(groups=tuple(groups), columns=table.columns, notes=table.notes, settings=settings)
