"""Using a closed form, but only where it agrees with numerical integration along the same paths."""

import numpy as np

from ...models.arrays import Floats, Json
from ...models.cohort.model import Cohort
from .. import recipes
from ..reasons import NoClosedForm
from ..time_limit import SOLVE_SECONDS
from .moments import Average, masses
from .paths import Paths
from .problem import problems

AGREEMENT = 1e-9
_MOST_REPAIRS = 2000


def closed_summary(model: Cohort, times: Floats, numerical: Average, *, insist: bool = False) -> Floats:
    """The summary from the closed form, averaged over the same fish as `numerical`.

    With `insist`, the model's numbers are tried also where the symbols could not be solved for.
    """
    if model.names_used & model.drivers.keys():
        raise NoClosedForm("a driver is a table, not a formula")
    reason = NoClosedForm(f"SymPy found none within {SOLVE_SECONDS:g} seconds")
    in_symbols, in_numbers = problems(model, numerical.axes, shown=False)
    general = in_symbols.with_positive_parameters()
    for problem in (*[general] * (general.typical != in_symbols.typical), in_symbols, in_numbers):
        may_suit_numbers = False
        for found in problem.inquiry("form:find_closed_form", SOLVE_SECONDS).findings():
            try:
                if "form" in found:
                    return _summary(Evaluator(model, found["form"]), times, numerical)
                reason = NoClosedForm(found["reason"])
                may_suit_numbers = found["may_suit_numbers"] and (insist or found["scope"] == "own")
            except NoClosedForm as failure:
                reason, may_suit_numbers = failure, True
        if problem is in_symbols and not may_suit_numbers:
            break
    raise reason


def _summary(evaluator: "Evaluator", times: Floats, numerical: Average) -> Floats:
    totals = np.zeros_like(numerical.totals)
    alive = numerical.totals[: len(times)] + 1e-300
    for paths, log_weights in numerical.fish():
        sizes, hazards, _ = evaluator.checked(paths, times, masses(log_weights, paths.hazards) / alive)
        totals += numerical.moments.terms(masses(log_weights, hazards), sizes, paths.traits).sum(axis=0)
    if not np.all(abs(totals - numerical.totals) <= AGREEMENT * numerical.moments.scales(numerical.totals)):
        raise NoClosedForm("the one found differs from numerical integration")
    return numerical.moments.summary(totals)


class Evaluator:
    """The recipe of size and hazard as a function of traits and times."""

    def __init__(self, model: Cohort, form: Json) -> None:
        self.model, self.form = model, form
        self.repairs = 0

    def checked(self, paths: Paths, times: Floats, shares: Floats) -> tuple[Floats, Floats, float]:
        """Sizes and hazards for the fish of `paths`, and the largest gap between the two that matters.

        Where floating point loses the formula's digits, as in 0/0 at a growth rate of zero, the formula is
        evaluated again with 150 digits. Fish with a negligible share of the living are dropped instead.
        """
        model = self.model
        given = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
        fixed = {name: value for name, value in given.items() if isinstance(value, float)}
        own = dict(zip(model.traits, paths.traits.T[:, :, None], strict=True))
        found = recipes.values(self.form, {**fixed, **own, "t": times})
        sizes, hazards = (np.real(part) + np.zeros(shares.shape) for part in found)
        scale = np.max(abs(paths.sizes), axis=1, keepdims=True) * 1e-3 + abs(paths.sizes) + 1e-30

        def gaps() -> Floats:
            with np.errstate(invalid="ignore", over="ignore"):
                gap = abs(sizes - paths.sizes) / scale + abs(hazards - paths.hazards) / (1 + paths.hazards)
            return np.asarray(np.fmin(gap, 1))

        gap = gaps()
        doubtful = (gap > AGREEMENT / 20) & (gap * shares > 1e-15)
        self.repairs += int(doubtful.sum())
        if self.repairs > _MOST_REPAIRS:
            raise NoClosedForm("the one found cannot be evaluated accurately for these fish")
        for index in zip(*np.nonzero(doubtful), strict=True):
            point = {**fixed, **dict(zip(model.traits, paths.traits[index[0]], strict=True)), "t": times[index[1]]}
            sizes[index], hazards[index] = np.real(recipes.precise_values(self.form, point))
            miss = abs(sizes[index] - paths.sizes[index]) / scale[index] + abs(hazards[index] - paths.hazards[index])
            if not min(1, miss) * shares[index] <= AGREEMENT * (1 + paths.hazards[index]):
                raise NoClosedForm("the one found differs from numerical integration")
        gap = gaps() if doubtful.any() else gap
        dropped = gap > 1e-3
        sizes[dropped], hazards[dropped] = 0, np.inf
        return sizes, hazards, float(np.max(gap * (shares > 1e-12), initial=0))
