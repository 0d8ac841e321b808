"""Both curves fitted to one set of trials, scored, and with what a reader should be told of each."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import stdtrit

from ...models.errors import InputError
from ...models.larval.biology import logistic_capture, miller_capture
from ..solution import LEVEL
from .logistic import fit_logistic, separation
from .miller import BOUNDS, can_reach, fit_miller
from .results import CaptureFit
from .trials import Trials


def fit_curves(trials: Trials, predator: str) -> tuple[tuple[CaptureFit, ...], tuple[str, ...]]:
    """The fits, highest adjusted R² first, and notes on them all."""
    if shortage := _shortage(trials, "logistic", 2):
        raise InputError(f"{shortage}; add trials")
    shortage = _shortage(trials, "Miller", len(BOUNDS))
    fits = [*([] if shortage else [_miller(trials, predator)]), _logistic(trials, predator)]
    notes = [f"Left out: {shortage}."] if shortage else []
    if not np.ptp(trials.success):
        notes.append("Capture success is the same in every trial, so there is no R² and no ranking.")
    return tuple(sorted(fits, key=lambda fit: np.nan_to_num(-fit.adjusted_r2, nan=math.inf))), tuple(notes)


def _shortage(trials: Trials, curve: str, count: int) -> str | None:
    ratios = len(np.unique(trials.ratio))
    if trials.n > count and ratios >= count:
        return None
    return (
        f"the {curve} curve needs at least {count + 1} trials at {count} different ratios, "
        f"and has {trials.n} at {ratios}"
    )


def _adjusted_r2(trials: Trials, sse: float, count: int) -> float:
    if not np.ptp(trials.success):
        return math.nan
    total = float(trials.sse(np.asarray(trials.captures.sum() / trials.strikes.sum())))
    return 1 - (trials.n - 1) / (trials.n - count) * sse / total


def _critical(trials: Trials, count: int) -> float:
    return float(stdtrit(trials.n - count, (1 + LEVEL) / 2))


def _miller(trials: Trials, predator: str) -> CaptureFit:
    """A parameter is barely fixed if an F test cannot reject its value at a bound on which it does not lie."""
    parameters = fit_miller(trials)
    predicted = miller_capture(trials.ratio, **parameters)
    sse = float(trials.sse(predicted))
    # A curve that passes through a few trials by luck leaves less scatter than the counts must have.
    variance = max(sse / (trials.n - len(BOUNDS)), float(np.mean(predicted * (1 - predicted))), 1e-9)
    cutoff = sse + variance * _critical(trials, len(BOUNDS)) ** 2
    allowed = {
        name: [end for end in ends if end != parameters[name] and can_reach(trials, name, end, cutoff)]
        for name, ends in BOUNDS.items()
    }
    allowed = {name: ends for name, ends in allowed.items() if ends}
    at_bound = tuple(name for name, ends in BOUNDS.items() if parameters[name] in ends)
    return CaptureFit(
        model="miller",
        parameters=parameters,
        sse=sse,
        adjusted_r2=_adjusted_r2(trials, sse, len(BOUNDS)),
        at_bound=at_bound,
        barely_fixed=tuple(allowed),
        predator=predator,
        ratios=trials.ratio,
        notes=tuple(_on_miller(parameters, at_bound, allowed)),
    )


def _on_miller(
    parameters: Mapping[str, float], at_bound: tuple[str, ...], allowed: Mapping[str, list[float]]
) -> Iterator[str]:
    for name in at_bound:
        side = "lower" if parameters[name] == BOUNDS[name][0] else "upper"
        yield f"The {name} lies on its {side} bound, {parameters[name]:g}, so it is no estimate."
    if allowed:
        values = "; ".join(f"{name} = {' or '.join(f'{end:g}' for end in ends)}" for name, ends in allowed.items())
        yield (
            f"Barely fixed: {', '.join(allowed)}. With the other parameters refitted, the trials allow even these "
            f"bounds: {values}. Use the curve within the ratios tried, and not its parameters one by one."
        )


def _logistic(trials: Trials, predator: str) -> CaptureFit:
    """The slope is barely fixed if its interval holds zero. Scatter beyond the binomial widens the interval."""
    if how := separation(trials):
        return CaptureFit(
            model="logistic",
            parameters={"intercept": math.nan, "slope": math.nan},
            sse=math.nan,
            adjusted_r2=math.nan,
            separated=True,
            predator=predator,
            ratios=trials.ratio,
            notes=(f"The trials are separated: {how}. No finite parameters fit best; add trials with mixed outcomes.",),
        )
    parameters, error = fit_logistic(trials)
    predicted = logistic_capture(trials.ratio, **parameters)
    sse = float(trials.sse(predicted))
    pearson = trials.strikes @ ((trials.success - predicted) ** 2 / np.maximum(predicted * (1 - predicted), 1e-12))
    reach = error * math.sqrt(max(1.0, float(pearson) / (trials.n - 2))) * _critical(trials, 2)
    slope, notes = parameters["slope"], []
    if abs(slope) <= reach:
        notes.append(f"Barely fixed: slope. Its 95% interval, {slope - reach:.3g} to {slope + reach:.3g}, holds zero.")
    elif slope < 0:
        notes.append("Capture success falls as the ratio rises. Check that the ratio is predator over larva.")
    return CaptureFit(
        model="logistic",
        parameters=parameters,
        sse=sse,
        adjusted_r2=_adjusted_r2(trials, sse, 2),
        barely_fixed=("slope",) * (abs(slope) <= reach),
        predator=predator,
        ratios=trials.ratio,
        notes=tuple(notes),
    )
