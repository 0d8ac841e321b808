"""Simulations of a larval model, with the bias that comes of following only a few of DeAngelis' fish."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..analytic.larval import distance, envelope
from ..models import DeAngelis, InputError
from ..models.arrays import Floats
from ..models.deangelis.model import MAX_MODEL_FISH
from ..models.larval.model import Larval
from ..models.larval.results import LarvalSeries, LarvalSimulation
from ..stochastic.larval import simulate_larval
from ..stochastic.streams import Run

_MORE_FISH, _MANY_FISH = 8, 4800
"""The second run has this many times the model fish, and this many at least: two tiny samples can die out alike."""

_FEWEST_LARGER = 20
_PILOT_INFLATION = 2.5
"""The second run about doubles the standard errors, and its noise also enters the allowance."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A simulation, with the `errors` to judge it by, which rest on so many `batches`, and its possible `bias`.

    `days_dead` are the fish eaten on each day that is reported, where the model counts them.
    """

    simulation: LarvalSimulation
    errors: Mapping[str, Floats]
    bias: Mapping[str, Floats]
    batches: int
    days_dead: Floats


def check_model_fish(model: Larval) -> None:
    if isinstance(model, DeAngelis) and model.model_fish * _MORE_FISH > MAX_MODEL_FISH:
        raise InputError(
            f"validate repeats the run with {_MORE_FISH} times the model fish; "
            f"lower model_fish to {MAX_MODEL_FISH // _MORE_FISH:,} or less"
        )


def pilot_sample(model: Larval, times: Floats, replicates: int, run: Run) -> Sample:
    """Without a second run, but with errors that leave room for it."""
    sample = _on_days(simulate_larval(model, model.output_times(), replicates, run), times)
    if not isinstance(model, DeAngelis):
        return sample
    return replace(sample, errors={key: _PILOT_INFLATION * error for key, error in sample.errors.items()})


def full_sample(model: Larval, times: Floats, replicates: int, run: Run) -> Sample:
    days = model.output_times()
    simulation = simulate_larval(model, days, replicates, run)
    sample = _on_days(simulation, times)
    if not isinstance(model, DeAngelis):
        return sample
    factor = max(_MORE_FISH, math.ceil(_MANY_FISH / model.model_fish))
    larger = simulate_larval(
        replace(model, model_fish=factor * model.model_fish),
        days,
        max(min(replicates, _FEWEST_LARGER), replicates // factor),
        replace(run, stage="Adding model fish", key=100 + run.key),
    )
    # The bias of M model fish over its change on adding more, if it falls at least as fast as 1/√M.
    reach = 1 / (1 - factor**-0.5)
    bias = envelope([distance(_series(simulation), _series(larger), reach)]).on_days(model, times).measures()
    # Swim-up days are dealt out to whole model fish, and both samples may round them alike.
    rounded = (times < model.swim_up.first_day + len(model.swim_up.shares) - 1) / (2 * larger.model.simulated_fish)
    bias |= {"survival": bias["survival"] + rounded, "survivors": bias["survivors"] + rounded * model.eggs}
    # The bias is itself an estimate, so its sampling error joins that of the run.
    doubts = larger.standard_error.on_days(model, times).measures()
    errors = {key: np.hypot(error, reach * np.nan_to_num(doubts[key])) for key, error in sample.errors.items()}
    return replace(sample, errors=errors, bias=bias, batches=min(sample.batches, larger._batches))


def _series(simulation: LarvalSimulation) -> LarvalSeries:
    return type(simulation.standard_error)(**simulation.measures())


def _on_days(daily: LarvalSimulation, times: Floats) -> Sample:
    """From a simulation that reports every day, taken to be free of bias."""
    model = daily.model
    simulation = replace(
        daily,
        **_series(daily).on_days(model, times).measures(),
        times=times,
        standard_error=daily.standard_error.on_days(model, times),
        numerical_error=daily.numerical_error.on_days(model, times),
    )
    dead = np.diff(daily.columns().get("eaten", 0 * daily.times), prepend=0)[np.isin(daily.times, times)]
    errors, bias = simulation.standard_error.measures(), simulation.numerical_error.measures()
    return Sample(simulation, errors, bias, simulation._batches, dead)
