"""Using a closed form, but only where it agrees with numerical integration along the same paths."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy
from scipy import special

from ...models.arrays import Floats
from ...models.cohort.model import Cohort
from ...models.cohort.rules import Rules
from ...models.mapping import FrozenMapping
from ..algebra import FailedCheck, NoClosedForm
from ..quadrature import product
from ..time_limit import SOLVE_SECONDS, in_time
from .characteristics import Average
from .moments import cohort_axes, masses
from .paths import Paths, follow
from .symbolic.form import ClosedForm, find_closed_form
from .symbolic.setting import Problem

AGREEMENT = 1e-9
_MOST_REPAIRS = 2000


def problems(model: Cohort) -> Iterator[Problem]:
    """First in symbols; then with the parameters' numbers, for values at which the general form breaks down."""
    axes = cohort_axes(model, np.array([model.days]))
    typical = FrozenMapping(
        {name: float(axis.typical().values[0]) for name, axis in zip(model.traits, axes, strict=True)}
    )
    yield Problem(model, typical)
    yield Problem(model, typical, numbers=True)


def closed_summary(rules: Rules, times: Floats, numerical: Average) -> Floats:
    """The summary from the closed form, averaged over the same fish as `numerical`."""
    reason = NoClosedForm("a driver is a table, not a formula")
    if rules.model.names_used & rules.model.drivers.keys():
        raise reason
    for problem in problems(rules.model):
        form = in_time(SOLVE_SECONDS, find_closed_form, problem)
        if form is None:
            raise NoClosedForm(f"SymPy found none within {SOLVE_SECONDS:g} seconds")
        if isinstance(form, NoClosedForm):
            reason = form
            if isinstance(form, FailedCheck):
                continue
            break
        try:
            return _summary(Evaluator(rules.model, form), rules, times, numerical)
        except NoClosedForm as failure:
            reason = failure
    raise reason


def _summary(evaluator: "Evaluator", rules: Rules, times: Floats, numerical: Average) -> Floats:
    totals = np.zeros_like(numerical.totals)
    alive = numerical.totals[: len(times)] + 1e-300
    for traits, log_weights in product(numerical.mesh.rules, numerical.chunk):
        paths = follow(rules, traits, times)
        sizes, hazards, _ = evaluator.checked(paths, times, masses(log_weights, paths.hazards) / alive)
        totals += numerical.moments.terms(masses(log_weights, hazards), sizes, traits).sum(axis=0)
    if np.any(abs(totals - numerical.totals) > AGREEMENT * numerical.moments.scales(numerical.totals)):
        raise NoClosedForm("the one found differs from numerical integration")
    return numerical.moments.summary(totals)


def _hypergeometric(upper: Sequence[Floats], lower: Sequence[Floats], argument: Floats) -> Floats:
    if len(lower) != 1:
        raise NotImplementedError
    if len(upper) == 2:
        return np.asarray(special.hyp2f1(upper[0], upper[1], lower[0], argument))
    return np.asarray(special.hyp1f1(upper[0], lower[0], argument))


class Evaluator:
    """A closed form as a function of traits and times."""

    def __init__(self, model: Cohort, form: ClosedForm) -> None:
        self.model, self.form = model, form
        self.repairs = 0

    def _function(self, *modules: object) -> Any:
        # Placeholders keep the user's names out of the generated code.
        symbols = [self.form.time, *self.form.symbols.values()]
        places = {symbol: sympy.Symbol(f"x{index}", real=True) for index, symbol in enumerate(symbols)}
        with sympy.evaluate(False):
            parts = [part.xreplace(places) for part in (self.form.size, self.form.hazard)]
        return sympy.lambdify(list(places.values()), parts, list(modules), docstring_limit=0)

    @cached_property
    def _fast(self) -> Any:
        return self._function({"hyper": _hypergeometric}, "scipy", "numpy")

    @cached_property
    def _precise(self) -> Any:
        return self._function("mpmath")

    def checked(self, paths: Paths, times: Floats, shares: Floats) -> tuple[Floats, Floats, float]:
        """Sizes and hazards for the fish of `paths`, and the largest gap between the two that matters.

        Where floating point loses the formula's digits, as in 0/0 at a growth rate of zero, the formula is
        evaluated again with 150 digits. Fish with a negligible share of the living are dropped instead.
        """
        model = self.model
        fixed = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
        own = dict(zip(model.traits, paths.traits.T[:, :, None], strict=True))
        values = [times, *(own.get(name, fixed[name]) for name in self.form.symbols)]
        arguments = [np.broadcast_to(np.asarray(value, dtype=float), shares.shape) for value in values]
        try:
            with np.errstate(all="ignore"):
                results = [np.real(part) + np.zeros(shares.shape) for part in self._fast(*arguments)]
        except (NameError, TypeError, NotImplementedError):  # a function that SciPy lacks
            results = [np.full(shares.shape, np.nan) for _ in range(2)]
        sizes, hazards = results
        scale = np.max(abs(paths.sizes), axis=1, keepdims=True) * 1e-3 + abs(paths.sizes) + 1e-30

        def gaps() -> Floats:
            with np.errstate(invalid="ignore", over="ignore"):
                gap = abs(sizes - paths.sizes) / scale + abs(hazards - paths.hazards) / (1 + paths.hazards)
            return np.asarray(np.nan_to_num(gap, nan=1.0).clip(0, 1))

        doubtful = (gaps() > AGREEMENT / 20) & (gaps() * shares > 1e-15)
        self.repairs += int(doubtful.sum())
        if self.repairs > _MOST_REPAIRS:
            raise NoClosedForm("the one found cannot be evaluated accurately for these fish")
        for index in zip(*np.nonzero(doubtful), strict=True):
            sizes[index], hazards[index] = self._carefully([argument[index] for argument in arguments])
            miss = abs(sizes[index] - paths.sizes[index]) / scale[index] + abs(hazards[index] - paths.hazards[index])
            if not min(1, miss) * shares[index] <= AGREEMENT * (1 + paths.hazards[index]):
                raise NoClosedForm("the one found differs from numerical integration")
        gap = gaps()
        dropped = gap > 1e-3
        sizes[dropped], hazards[dropped] = 0, np.inf
        return sizes, hazards, float(np.max(gap * (shares > 1e-12), initial=0))

    def _carefully(self, arguments: list[float]) -> tuple[float, float]:
        with mpmath.workdps(150):
            # Tiny and unequal nudges take the limit where the formula is 0/0.
            nudged = [mpmath.mpf(value) + mpmath.mpf(10) ** -60 * (1 + at / 7) for at, value in enumerate(arguments)]
            try:
                size, hazard = (float(mpmath.re(part)) for part in self._precise(*nudged))
            except (ArithmeticError, NameError, TypeError, ValueError, mpmath.libmp.NoConvergence):
                return np.nan, np.nan
        return size, hazard
