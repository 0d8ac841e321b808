"""The keys of a sensitivity analysis, each with the range over which it moves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..models import InputError, checks
from ..models.errors import quoted, unknown
from .keys import Keys
from .runs import Runner

_HALVINGS = 40


@dataclass(frozen=True)
class Factor:
    """A key that is meant to move within `nominal` ± `reach`, and does so from `low` to `high`."""

    key: str
    nominal: float
    reach: float
    low: float
    high: float
    whole: bool

    def value(self, number: float) -> float:
        return round(number) if self.whole else float(number)


def choose_factors(
    runner: Runner, method: str, vary: object, spread: float, spreads: Mapping[str, float] | None
) -> tuple[list[Factor], list[str]]:
    """The factors, and notes on those that were left out or narrowed."""
    keys = Keys(runner.model)
    ranges = _ranges(keys.usual(method) if vary is None else vary, method)
    keys.check_apart(ranges)
    shares = dict.fromkeys(ranges, checks.positive("spread", spread, high=1))
    for key, share in checks.table("spreads", spreads or {}).items():
        if key not in ranges:
            raise InputError(f"spread: {unknown('varied key', key, ranges)}")
        if ranges[key] is not None:
            raise InputError(f"{key} has both a range and a spread; give one of the two")
        shares[key] = checks.positive(f"the spread of {key}", share, high=1)

    factors, notes, zeros = [], [], []
    for key, ends in ranges.items():
        nominal, whole = keys.number(key), keys.is_whole(key)
        if ends is not None:
            factors.append(_in_range(runner, Factor(key, nominal, (ends[1] - ends[0]) / 2, *ends, whole)))
        elif nominal:
            reach = abs(nominal) * shares[key]
            if whole and reach < 1:
                reach = 1
                notes.append(f"{key} is a whole number, so it moves by 1, which is {1 / abs(nominal):.0%}.")
            factor = Factor(key, nominal, reach, nominal - reach, nominal + reach, whole)
            factors.append(factor if method == "one-at-a-time" else _narrowed(runner, factor, notes))
        elif vary is None and key not in (spreads or {}):
            zeros.append(key)
        else:
            raise InputError(f"{key} is 0, which no share changes; set another value, or give it a range with sobol")
    if zeros:
        notes.append(f"Left out, because no share changes a value of 0: {', '.join(zeros)}.")
    factors = [factor for factor in factors if factor.low < factor.high]
    if not factors:
        raise InputError("none of these keys can be changed by a share; name others to vary")
    return factors, notes


def _ranges(vary: object, method: str) -> dict[str, tuple[float, float] | None]:
    if not isinstance(vary, Mapping):
        if isinstance(vary, str):
            raise InputError(f"vary must be a list of keys; write [{quoted(vary)}]")
        return dict.fromkeys(checks.text("a key to vary", key) for key in checks.listed("vary", vary))
    ranges: dict[str, tuple[float, float] | None] = dict.fromkeys(checks.table("vary", vary))
    for key, given in vary.items():
        if given is None:
            continue
        if method != "sobol":
            raise InputError(f"{method} moves {key} by a share of its value; give a spread, or use the method sobol")
        ends = checks.numbers(f"the range of {key}", given)
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise InputError(f"the range of {key} must be a low value and then a higher one, not {quoted(given)}")
        ranges[key] = (ends[0], ends[1])
    return ranges


def _in_range(runner: Runner, factor: Factor) -> Factor:
    for end in (factor.low, factor.high):
        if refusal := runner.refusal({factor.key: factor.value(end)}):
            raise InputError(f"the range of {factor.key} is too wide: {refusal}")
    return factor


def _narrowed(runner: Runner, factor: Factor, notes: list[str]) -> Factor:
    """The factor within the values that the model takes."""
    low, high = (_last_taken(runner, factor, end) for end in (factor.low, factor.high))
    if high - low < 1e-6 * factor.reach:
        notes.append(f"Left out, because the model takes no other value near its own: {factor.key}.")
        return replace(factor, low=factor.nominal, high=factor.nominal)
    if high - low < (2 - 1e-6) * factor.reach:
        notes.append(f"{factor.key} moves only from {low:.6g} to {high:.6g}, beyond which the model refuses it.")
    return replace(factor, low=low, high=high)


def _last_taken(runner: Runner, factor: Factor, end: float) -> float:
    def refused(number: float) -> bool:
        return bool(runner.refusal({factor.key: factor.value(number)}))

    if not refused(end):
        return end
    taken = factor.nominal
    for _ in range(_HALVINGS):
        middle = (taken + end) / 2
        taken, end = (taken, middle) if refused(middle) else (middle, end)
    return factor.value(taken)
