"""What a cohort's derivation takes from its numbers. It is worked out without SymPy, to find a derivation again."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...models.arrays import Json
from ...models.cohort.model import Cohort
from ...models.distributions import Distribution, Uniform, Unimodal
from ...models.formula import Node, Operation, names
from ...models.formula.tree import COMPARISONS
from .. import recipes
from ..memory import Inquiry
from ..quadrature import Axis


@dataclass(frozen=True)
class Problem:
    """A model, and a typical value of each quantity but the drivers.

    With `numbers`, fixed quantities are replaced by theirs. With `shown`, the derivation is for a reader.
    """

    model: Cohort
    typical: Mapping[str, float]
    shown: bool
    numbers: bool = False

    @property
    def first_look(self) -> float:
        """A day soon after hatching, at which identities are tested."""
        return self.typical["hatch"] + (self.model.days - self.typical["hatch"]) / 64

    def roles(self) -> dict[str, int | float]:
        """For each quantity in use, the sign (an int) that its symbol has, or the float that takes its place."""
        model, traits = self.model, self.model.traits
        tested = frozenset().union(*map(_tested, model.trees.values()))
        used = model.names_used | {"initial_size", "hatch"}
        roles: dict[str, int | float] = {}
        for name, value in self.typical.items():
            if name not in traits and (self.numbers or (name == "hatch" and not value)):
                roles[name] = value
            elif name not in used or (name in traits and name in tested and not traits[name].lowest > 0):
                roles[name] = 0  # a sign from a trait's typical value would make SymPy drop the max from max(v, 0)
            elif not value and not self.shown and name not in tested:
                roles[name] = 1  # the form for positive values serves as a limit, and saves a derivation
            else:
                roles[name] = int(np.sign(value))
        return roles

    def with_positive_parameters(self) -> "Problem":
        """The same, but for the signs of those that choose no piece of a formula. Its form mostly holds for both."""
        model = self.model
        free = (model.names_used & model.parameters.keys()).difference(*map(_tested, model.trees.values()))
        typical = {name: abs(value) if name in free else value for name, value in self.typical.items()}
        return replace(self, typical=typical)

    def inquiry(self, work: str, seconds: float) -> Inquiry:
        model = self.model
        family: list[object] = [
            model.trees,
            self.roles(),
            [*model.traits],
            [*model.drivers],
            model.noisy,
            not model.walk,
        ]
        if self.shown:
            laws = [(law.name, law.clip, [*law_numbers(name, law)]) for name, law in model.traits.items()]
            family += [model.clock, model.order, laws]
        return Inquiry(f"cohort.symbolic.{work}", seconds, self, repr(family), self._layout)

    def _layout(self, switches: Json) -> object:
        """The order of the sizes and the days at which mortality switches, and its conditions between them.

        For a reader, also the piece in which fish hatch, and whether the general path is singular at these numbers.
        """
        point = {**self.typical, "s": self.typical["initial_size"], "t": self.first_look}
        layout: list[object] = []
        if path := switches.get("path"):
            steps = recipes.values(path | {"outputs": range(len(path["steps"]))}, point)
            layout.append(all(np.isfinite(step).all() for step in steps))
        for variable in sorted(switches.keys() - {"path"}):
            roots, tests = switches[variable]
            cuts = [float(np.real(cut)) if np.isreal(cut) else math.nan for cut in recipes.values(roots, point)]
            marks = sorted({cut for cut in cuts if 0 < cut < math.inf})
            truths = recipes.values(tests, point | {variable: probes(marks)})
            layout += [[marks.index(cut) if cut in marks else None for cut in cuts], [t.tolist() for t in truths]]
            if self.shown and variable == "s":
                layout.append(sum(point["s"] >= mark for mark in marks))
        return layout


def problems(model: Cohort, axes: Sequence[Axis], *, shown: bool) -> Iterator[Problem]:
    """First in symbols; then with the parameters' numbers, for values at which the general form breaks down."""
    given = {"initial_size": model.initial_size, "hatch": model.hatch, **model.parameters}
    own = {name: float(axis.typical().values[0]) for name, axis in zip(model.traits, axes, strict=True)}
    typical = {name: value for name, value in (given | own).items() if isinstance(value, float)}
    problem = Problem(model, typical, shown)
    yield problem
    yield replace(problem, numbers=True)


def probes(marks: Sequence[float]) -> list[float]:
    """A point below, between and above positive, increasing `marks`."""
    return [(low + high) / 2 for low, high in pairwise([0, *marks, 2 * marks[-1] if marks else 2])]


def law_numbers(trait: str, law: Distribution) -> dict[str, float]:
    """The numbers of a trait's law, under names that no user can have. They are put in after the derivation."""
    low, high = law.bounds
    numbers: dict[str, float] = {}
    for side, tail in (("low", (-math.inf, low)), ("high", (high, math.inf))):
        if law.clip and tail[0] < tail[1] and (share := law.probability(*tail)) > 0:
            numbers[f"{side} share"] = share
    if isinstance(law, Uniform) and law.high > law.low:
        numbers |= {"start": law.low, "end": law.high}
        low, high = max(low, law.low), min(high, law.high)
    elif isinstance(law, Unimodal) and not law.is_constant:
        numbers |= {"mean": law.mean, "sd": law.sd}
        low = low if law.name == "normal" else max(low, 0)
    numbers |= {side: end for side, end in (("low", low), ("high", high)) if math.isfinite(end)}
    if law.truncate:
        numbers["kept"] = law.probability(*law.truncate)
    return {f"{trait} {name}": value for name, value in numbers.items()}


def _tested(node: Node) -> frozenset[str]:
    """The names whose sign may decide between pieces of a formula."""
    if not isinstance(node, Operation):
        return frozenset()
    if node.operator in (*COMPARISONS, "min", "max", "abs", "sqrt"):
        return names(node)
    return frozenset().union(*map(_tested, node.operands))
