"""Logistic regression of the captures on the ratio, given the strikes."""

import numpy as np
from scipy.special import log_expit

from ...models.arrays import Floats
from ...models.larval.biology import logistic_capture
from .trials import Trials

_MOST_STEPS = 200


def separation(trials: Trials) -> str | None:
    """How the ratio alone tells captures from misses, if it does. The likelihood then has no maximum."""
    caught, missed = trials.ratio[trials.captures > 0], trials.ratio[trials.captures < trials.strikes]
    if not caught.size or not missed.size:
        return f"{'every' if caught.size else 'no'} strike caught a larva"
    if missed.max() <= caught.min():
        return f"no strike missed above a ratio of {missed.max():g}, and none caught a larva below {caught.min():g}"
    if caught.max() <= missed.min():
        return f"no strike missed below a ratio of {missed.min():g}, and none caught a larva above {caught.max():g}"
    return None


def fit_logistic(trials: Trials) -> tuple[dict[str, float], float]:
    """The likeliest parameters for trials that are not separated, and the binomial standard error of the slope.

    Newton's method, with steps halved until they gain, finds the one maximum of this concave likelihood.
    """

    def log_likelihood(logits: Floats) -> float:
        return float(trials.captures @ log_expit(logits) + (trials.strikes - trials.captures) @ log_expit(-logits))

    line = np.zeros(2)
    for _ in range(_MOST_STEPS):
        logits = line[0] + line[1] * trials.ratio
        excess = trials.captures - trials.strikes * logistic_capture(trials.ratio, *line)
        weights = trials.strikes * np.exp(log_expit(logits) + log_expit(-logits))
        centre = weights @ trials.ratio / weights.sum()
        information = weights @ (trials.ratio - centre) ** 2
        turn = excess @ (trials.ratio - centre) / information
        step = np.array([excess.sum() / weights.sum() - turn * centre, turn])
        change, reached = step[0] + step[1] * trials.ratio, log_likelihood(logits)
        if not excess @ change > 1e-18:
            break
        while log_likelihood(logits + change) < reached - 1e-13 * abs(reached):
            step, change = step / 2, change / 2
        line += step
    return {"intercept": float(line[0]), "slope": float(line[1])}, float(information**-0.5)
