"""400 stocks × 3 curves with ``--by``, beside a loop over lmfit.

Each stock has 30 years of Beverton-Holt recruits with lognormal errors, in units of its own. Both sides start from the
same CSV file and end with the estimates and sum of squares of every fit, on one core.

lmfit is set up for speed: `lmfit.minimize` with Levenberg-Marquardt in the logarithms of the parameters, analytic
Jacobians, no bounds, one `Parameters` object a curve reused for all stocks, and starts from each stock's own
regression of log(R/S) on S. It makes one local descent. yearclass searches each curve and its limits globally.

The like-for-like rows run ``fit(path, by="lake", model=..., profile=False, workers=1)``, since lmfit gives no profile
intervals unless asked. The third curve matters, so both usual choices are timed. The last row adds the profile
intervals, which are the default, and lmfit does no more than before. Answers agree if no sum of squares of ours is
above lmfit's; the row also counts lmfit's fits that stopped short.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import lmfit
import numpy as np
import pandas as pd
from harness import Agreement, Row, faster, timed
from numpy.typing import NDArray
from scipy.special import expit
from yearclass.fitting import fit

Floats = NDArray[np.float64]

YEARS = 30


def write_table(path: Path, count: int) -> None:
    generator = np.random.default_rng(1)
    stock = np.exp(generator.uniform(np.log(10), np.log(200), (count, YEARS)))
    slope, crowding = generator.lognormal([[[1.6]], [[-3.9]]], 0.5, (2, count, 1))
    recruits = slope * stock / (1 + crowding * stock) * generator.lognormal(0, 0.4, stock.shape)
    units = 10 ** generator.uniform(0, 3, (2, count, 1))
    table = {
        "lake": np.repeat([f"lake {number}" for number in range(count)], YEARS),
        "year": np.tile(np.arange(1990, 1990 + YEARS), count),
        "stock": (stock * units[0]).ravel(),
        "recruits": (recruits * units[1]).ravel(),
    }
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.6g")


# Each curve is log(R/S) less log a, and its slopes, as functions of log S and the logarithms of b and c.
CURVES: dict[str, tuple[Callable[..., Floats], Callable[..., list[Floats]]]] = {
    "beverton-holt": (lambda x, b: -np.logaddexp(0, x + b), lambda x, b: [-expit(x + b)]),
    "ricker": (lambda x, b: -np.exp(x + b), lambda x, b: [-np.exp(x + b)]),
    "hockey-stick": (lambda x, b: np.minimum(b - x, 0), lambda x, b: [1.0 * (x > b)]),
    "shepherd": (lambda x, b, c: -np.logaddexp(0, np.exp(c) * (x + b)), lambda x, b, c: shepherd_slopes(x, b, c)),
}


def shepherd_slopes(x: Floats, b: float, c: float) -> list[Floats]:
    along_b = -np.exp(c) * expit(np.exp(c) * (x + b))
    return [along_b, along_b * (x + b)]


def residuals(parameters: Any, name: str, x: Floats, y: Floats) -> Floats:
    a, *others = (each.value for each in parameters.values())
    return np.asarray(a + CURVES[name][0](x, *others) - y)


def jacobian(parameters: Any, name: str, x: Floats, y: Floats) -> Floats:
    _, *others = (each.value for each in parameters.values())
    return np.array([np.ones(len(x)), *CURVES[name][1](x, *others)])


def with_lmfit(path: Path, names: list[str]) -> Floats:
    parameters = {
        name: lmfit.create_params(**dict.fromkeys("abc" if name == "shepherd" else "ab", 0.0)) for name in names
    }
    table, sums = pd.read_csv(path), []
    stocks, recruits = table["stock"].to_numpy(), table["recruits"].to_numpy()
    for rows in table.groupby("lake", sort=False).indices.values():
        stock = stocks[rows]
        x, y = np.log(stock), np.log(recruits[rows] / stock)
        centred = stock - stock.mean()
        decay = max(-(centred @ y) / (centred @ centred), 0.01 / stock.mean())
        for name in names:
            b = {"ricker": np.log(decay), "hockey-stick": x.mean()}.get(name, np.log(2.5 * decay))
            shape = [b, 0.0] if name == "shepherd" else [b]
            for each, start in zip(
                parameters[name].values(), [(y - CURVES[name][0](x, *shape)).mean(), *shape], strict=True
            ):
                each.value = start
            with np.errstate(all="ignore"):
                found = lmfit.minimize(
                    residuals,
                    parameters[name],
                    args=(name, x, y),
                    Dfun=jacobian,
                    col_deriv=True,
                    nan_policy="propagate",
                )
            sums.append(found.chisqr)
    return np.array(sums)


def with_yearclass(path: Path, names: list[str], profile: bool) -> Floats:
    groups = fit(path, by="lake", model=names, profile=profile, workers=1)
    return np.array([group[name].rss for group in groups for name in names])


def compared(ours: Floats, peer: Floats) -> Agreement:
    worse, short = int((ours > peer * (1 + 1e-8)).sum()), int((~(peer <= ours * (1 + 1e-4))).sum())
    return Agreement(not worse, f"of {len(ours):,} fits, ours is worse in {worse}, and lmfit by over 0.01% in {short}")


def run(small: bool) -> Iterator[Row]:
    count = 100 if small else 400
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lakes.csv"
        write_table(path, count)
        for third in ("hockey-stick", "shepherd"):
            names = ["beverton-holt", "ricker", third]
            ours, peer = timed(partial(with_yearclass, path, names, False)), timed(partial(with_lmfit, path, names))
            job = f"{count} stocks × Beverton-Holt, Ricker, {third}"
            yield faster(
                f"{job}; no profiles", "lmfit", ours, peer, target=3, agreement=compared(ours.answer, peer.answer)
            )
        write_table(path, count // 10)
        ours = timed(partial(with_yearclass, path, names, True), repeats=1)
        peer = timed(partial(with_lmfit, path, names))
        job = f"{count // 10} stocks × the same, with profile intervals"
        yield faster(job, "lmfit, without", ours, peer, target=None, agreement=compared(ours.answer, peer.answer))
