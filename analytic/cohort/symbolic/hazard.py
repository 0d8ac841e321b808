"""The hazard: the death rate integrated along the growth path."""

from dataclasses import dataclass
from itertools import pairwise

import sympy
from sympy import Expr, Symbol

from ...integrals import antiderivative, between
from ...reasons import NoClosedForm
from ...separable import Path
from .pieces import as_conditions, pieces
from .setting import Setting

Point = tuple[Expr, Expr | None]  # a size, and the time at which it is reached if that is known


@dataclass(frozen=True)
class Branch:
    """The hazard, in s and t, of a fish that hatched in piece `first` of mortality and is now in piece `last`."""

    first: int
    last: int
    hazard: Expr
    mortality: Expr


class Hazards:
    """All the branches. `cuts` maps a symbol for each size at which mortality switches to its formula."""

    def __init__(self, setting: Setting, path: Path) -> None:
        self.setting, self.path = setting, path
        s, t = setting.s, setting.t
        # Terms without size are integrated once over the whole life, and not piece by piece.
        common, sized = as_conditions(setting.mortality).as_independent(s, as_Add=True)
        cuts, rates = pieces(setting, sized, s)
        self.cuts: dict[Symbol, Expr] = {
            setting.symbol(setting.fresh(f"s_{number}"), setting.value(cut)): cut for number, cut in enumerate(cuts, 1)
        }
        self._primitives: dict[Expr, tuple[Symbol, Expr]] = {}
        birth, now = (setting.first_size, setting.hatch), (s, t)
        crossings = [(cut, None if path.time is None else path.time.subs(s, cut)) for cut in self.cuts]
        base = self._integral(common, birth, now)
        self.branches = []
        for first in range(len(rates)):
            for last in range(len(rates)) if path.rate != 0 else [first]:
                way = 1 if last >= first else -1
                visited = range(first, last + way, way)
                points = [birth, *(crossings[min(pair)] for pair in pairwise(visited)), now]
                legs = zip(visited, pairwise(points), strict=True)
                hazard = base + sum(self._integral(rates[piece], *ends) for piece, ends in legs)
                self.branches.append(Branch(first, last, hazard, common + rates[last]))

    def within(self, piece: int, size: Expr) -> Expr:
        """The condition that `size` lies in a piece."""
        cuts = list(self.cuts)
        return sympy.And(
            *(size >= cut for cut in cuts[piece - 1 : piece] if piece),
            *(size < cut for cut in cuts[piece : piece + 1]),
        )

    def piece_of(self, size: float) -> int:
        return sum(size >= self.setting.near[cut] for cut in self.cuts)

    def _integral(self, rate: Expr, start: Point, end: Point) -> Expr:
        total = sympy.S.Zero
        for term in sympy.Add.make_args(rate):
            cuts, rates = pieces(self.setting, term, self.setting.t)
            for low, high, part in zip([None, *cuts], [*cuts, None], rates, strict=True):
                ends = [self._clamped(point, low, high) if cuts else point for point in (start, end)]
                total += sum(self._smooth(single, *ends) for single in self._terms(part))
        return total

    def _terms(self, rate: Expr) -> list[Expr]:
        """`rate` as a sum, with the part that does not depend on size set apart."""
        factor, rest = rate.as_independent(self.setting.s, as_Add=False)
        return [factor * term for term in sympy.Add.make_args(rest) if factor != 0]

    def _clamped(self, point: Point, low: Expr | None, high: Expr | None) -> Point:
        time = self._time(point)
        time = time if low is None else sympy.Max(time, low)
        time = time if high is None else sympy.Min(time, high)
        return self.path.size.subs(self.setting.t, time), time

    @staticmethod
    def _time(point: Point) -> Expr:
        if point[1] is None:
            raise NoClosedForm("the time at which mortality switches could not be solved for")
        return point[1]

    def _smooth(self, rate: Expr, start: Point, end: Point) -> Expr:
        if rate not in self._primitives:
            self._primitives[rate] = self._primitive(rate)
        x, primitive = self._primitives[rate]
        if x == self.setting.s:
            return between(primitive, x, start[0], end[0])
        return between(primitive, x, self._time(start), self._time(end))

    def _primitive(self, rate: Expr) -> tuple[Symbol, Expr]:
        """An antiderivative in size, using dt = ds/growth, if time drops out of it; else one in time."""
        s, t, near = self.setting.s, self.setting.t, self.setting.near
        if rate.has(s) and self.path.rate != 0:
            per_size = sympy.factor_terms(rate) / self.path.rate
            if not per_size.has(t):
                return s, antiderivative(per_size, s, near | {s: self.setting.typical_size(self.path.size)})
        return t, antiderivative(rate.subs(s, self.path.size), t, near)
