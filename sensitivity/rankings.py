"""Keys ranked by their effect on a model's outcomes."""

import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ..models import AccuracyWarning, InputError, checks
from ..models.files import Model
from ..models.mapping import FrozenMapping
from ..models.outcomes import Outcome
from ..models.workers import Progress
from .design import Design, Undefined
from .factors import choose_factors
from .results import Effects, Ranking
from .runs import Answer, Runner, chosen_seed, series, tally

METHODS = ("one-at-a-time", "monte-carlo", "sobol")


def sensitivity(
    model: Model,
    *,
    method: str = "one-at-a-time",
    vary: Sequence[str] | Mapping[str, tuple[float, float] | None] | None = None,
    spread: float = 0.1,
    spreads: Mapping[str, float] | None = None,
    samples: int | None = None,
    outcome: str | None = None,
    simulate: bool = False,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """How much each key matters to each of the model's final outcomes.

    Parameters
    ----------
    method
        - ``"one-at-a-time"``: each key down and up in turn (Letcher et al. 1996, Table 5).
        - ``"monte-carlo"``: all keys at random, and the partial r² of a stepwise regression (their Table 4).
        - ``"sobol"``: first-order and total shares of the variance.
    vary
        The keys; by default the model's parameters. For ``"sobol"`` it may map keys to ranges (low, high), or to
        None for the usual spread.
    spread, spreads
        The largest change of a key, as a share of its value: for all keys, and for single ones. Letcher calls it CV.
    samples
        For ``"monte-carlo"`` the runs, by default 1,000. For ``"sobol"`` a power of 2, by default 256; the runs
        are that times two more than the keys.
    outcome
        The one that is printed and drawn; by default the survivors. The result holds all of them.
    simulate, replicates
        Simulate each run in place of solving it.
    seed, workers, executor, progress
        As for `simulate`. One seed gives the same numbers on any count of workers.

    Warns
    -----
    AccuracyWarning
        If some runs fail or come with a warning. The result's ``notes`` say so too.
    """
    checks.choice("method", method, METHODS)
    runner = Runner(
        model=model, simulate=simulate, replicates=replicates, seed=chosen_seed(seed),
        workers=workers, executor=executor, progress=progress,
    )  # fmt: skip
    factors, notes = choose_factors(runner, method, vary, spread, spreads)
    design = _design(method)(runner, factors, samples)

    centre = runner.point({})
    (own,) = replace(runner, progress=None).answers([centre])
    if own.problem:
        raise InputError(own.problem)
    outcome = next(iter(own.outcomes)) if outcome is None else checks.choice("outcome", outcome, own.outcomes)
    answers = list(runner.answers(design.points))
    if all(answer.problem for answer in answers):
        raise InputError(f"no changed model could be run; at {design.points[0]}: {answers[0].problem}")

    points = [centre, *design.points]
    doubts = tally(points, [answer.problem for answer in (own, *answers)], "runs failed")
    doubts += tally(points, [answer.warning for answer in (own, *answers)], "runs came with a warning")
    for doubt in doubts:
        warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    effects = {name: _effects(design, len(factors), value, answers, name) for name, value in own.outcomes.items()}
    return Ranking(
        model=model,
        method=method,
        ranges=FrozenMapping({factor.key: (factor.value(factor.low), factor.value(factor.high)) for factor in factors}),
        outcome=outcome,
        effects=FrozenMapping(effects),
        runs=len(points),
        notes=(*notes, *doubts),
        simulated=simulate,
        replicates=runner.replicates,
        seed=runner.seed if simulate or method != "one-at-a-time" else None,
    )


def _design(method: str) -> type[Design]:
    if method == "sobol":
        from .sobol import Sobol

        return Sobol
    if method == "monte-carlo":
        from .monte_carlo import MonteCarlo

        return MonteCarlo
    from .one_at_a_time import OneAtATime

    return OneAtATime


def _effects(design: Design, keys: int, nominal: Outcome, answers: Sequence[Answer], name: str) -> Effects:
    values, errors = series(answers, name)
    try:
        effects = design.effects(nominal, values, errors)
    except Undefined as reason:
        none = {index: np.full(keys, np.nan) for index in design.indices}
        return Effects(nominal=nominal.value, indices=none, errors=none, note=f"has no indices, because it {reason}")
    known = np.isfinite(values + errors)
    if known.any() and not effects.note and 0 < np.ptp(values[known]) < np.median(errors[known]):
        return replace(effects, note="varies by less than its own error, so its indices may be noise")
    return effects
