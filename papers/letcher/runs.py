"""The jobs. A cohort is named by the pairs that change the preset."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...analytic import solve
from ...models import Letcher, load
from ...stochastic import simulate
from ..jobs import Effort, Job

LARVAE = 7500
NOMINAL_RUNS, RUNS_A_SIDE = 10, 3
"""The paper's runs of its own parameters, and of each changed one."""

LONGEST = 25.0
"""In mm. The paper's text speaks of larvae up to 23 mm."""

Change = tuple[str, Any]


@dataclass(frozen=True)
class Rates:
    """`Letcher.rates` on either side of a patch's edge."""

    outside: pd.DataFrame
    inside: pd.DataFrame


def cohort(*changes: Change) -> Letcher:
    model = load("letcher-1996", dict(changes))
    assert isinstance(model, Letcher)
    return model


def solved(_: Effort, *changes: Change) -> pd.DataFrame:
    """One row for each day, from day 0."""
    return solve(cohort(*changes)).to_frame()


def simulated(effort: Effort, *changes: Change) -> pd.DataFrame:
    """The mean run, with its standard errors."""
    runs = effort.pick(full=100, quick=10)
    return simulate(cohort(*changes), seed=effort.seed, replicates=runs, workers=1).to_frame()


def survival(effort: Effort, *changes: Change) -> tuple[float, float]:
    """The simulated percentage alive at the end, and its binomial standard error."""
    runs = effort.pick(full=10, quick=1)
    alive = simulate(cohort(*changes), seed=effort.seed, replicates=runs, workers=1).survivors[-1]
    return percent(alive), percent(count_error(alive, runs))


def by_length(_: Effort, *changes: Change) -> Rates:
    """At hatching, and then at every 0.02 mm."""
    model = cohort(*changes)
    lengths = np.append(model.starting_length, np.arange(3.7, LONGEST + 0.01, 0.02).round(2))
    return Rates(model.rates(lengths), model.rates(lengths, in_patch=True))


def by_mass(_: Effort) -> pd.DataFrame:
    model = cohort()
    return model.rates((np.logspace(1, 5, 81) / model.body.mass_coefficient) ** (1 / model.body.mass_exponent))


def by_ration(_: Effort, length: float, unit: str, multiples: tuple[float, ...]) -> pd.DataFrame:
    """A larva fed these multiples of the column `unit`, with its ``ration`` and all that it spends as ``cost``."""
    model = cohort()
    rations = np.array(multiples) * model.rates([length])[unit].item()
    rates = model.rates(np.full_like(rations, length), intake=rations)
    return rates.assign(multiple=multiples, ration=rations, cost=rates.assimilated - rates.growth)


def by_predator(_: Effort, lengths: tuple[float, ...]) -> pd.DataFrame:
    """The daily risk, with a row for each predator length and a column for each of the larval `lengths`."""
    risks = {each: cohort(("predator.length", each)).rates(lengths).risk.to_numpy() for each in range(6, 121)}
    return pd.DataFrame.from_dict(risks, orient="index", columns=lengths)


BASELINE, RATES = Job(solved), Job(by_length)


def count_error(count: float, runs: float = 1) -> float:
    """Larvae are independent, so a run's count of any fate is binomial. This is the error of the mean of `runs`."""
    return float(np.sqrt(count * (1 - count / LARVAE) / runs))


def percent(count: float) -> float:
    return float(100 * count / LARVAE)
