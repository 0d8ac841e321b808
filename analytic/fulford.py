"""The exact expectations of Fulford's model, by quadrature over predator length, hatching length and growth."""

import numpy as np

from ..models.arrays import Floats
from ..models.fulford.model import Fulford
from ..models.fulford.results import BY_HATCH_DAY, EATEN, EATEN_LENGTHS, FAMILY
from ..models.fulford.rules import LEAST_GROWTH, LEAST_LENGTH, MAX_LENGTH, Rules, rates, rules_of
from ..models.larval.totals import ALIVE, LENGTHS, SIZE_BINS, SIZE_EDGES, SQUARES, Totals
from .larval import Counterpart, Grid

_PARTS = np.array([-1, 0, 1]) / 3


def daily_hazard(rules: Rules, lengths: Floats, nodes: int) -> Floats:
    """−n ln⟨exp(−λ)⟩, where ⟨⟩ is the mean over predator length. Predators are drawn anew each day, so it is exact."""
    if rules.control:
        return np.full_like(lengths, rules.control_hazard)
    predators = rules.shortest + (rules.longest - rules.shortest) * (np.arange(nodes)[:, None] + 0.5) / nodes
    met, attack, capture = rates(rules, predators, lengths)
    fatal = met * attack * capture
    least = fatal.min(axis=0)
    return np.asarray(rules.predators * (least - np.log1p(np.expm1(least - fatal).mean(axis=0))))


def _step(level: int) -> float:
    return 1.5 / 2.0**level


def _least_weight(level: int) -> float:
    return 10.0 ** (-7 - 4 * level)


def _normal_nodes(mean: float, sd: float, level: int) -> tuple[Floats, Floats]:
    """The trapezoidal rule. It reaches further at each level, since survivors may come from a far tail."""
    step, reach = _step(level), 4.5 + 1.5 * level
    scores = np.arange(-reach, reach + step / 2, step) if sd else np.zeros(1)
    weights = np.exp(-(scores**2) / 2)
    return mean + sd * scores, weights / weights.sum()


def _paths(model: Fulford, level: int) -> tuple[Floats, Floats]:
    """Lengths (age, path), and each path's share of the larvae."""
    starts, start_weights = _normal_nodes(model.hatching.mean_length, model.hatching.sd_length, level)
    growths, growth_weights = _normal_nodes(model.growth.mean, model.growth.sd, level)
    factors = (1 + growths.clip(LEAST_GROWTH)) ** np.arange(model.days)[:, None]
    lengths = (factors[:, :, None] * starts.clip(LEAST_LENGTH)).clip(LEAST_LENGTH, MAX_LENGTH)
    weights = np.outer(growth_weights, start_weights).ravel()
    kept = weights > _least_weight(level)
    return lengths.reshape(model.days, -1)[:, kept], weights[kept] / weights[kept].sum()


def on_grid(model: Fulford, level: int) -> Grid:
    rules, hatched = rules_of(model), model.hatched
    lengths, weights = _paths(model, level)
    logarithms = np.log(lengths)
    grid = np.linspace(logarithms.min(), logarithms.max() + 1e-9, 200 * 2**level)
    hazards = np.interp(logarithms, grid, daily_hazard(rules, np.exp(grid), 24 * 2**level))
    spared, taken, gains = np.exp(-hazards), -np.expm1(-hazards), lengths - model.starting_length
    totals = Totals.empty(model.days + 1, BY_HATCH_DAY + len(hatched))
    exposed_ages, sums, alive = None, np.empty(0), np.empty(0)
    for hatch_day, count in enumerate(hatched[: model.days], 1):
        # Larvae that face predators at the same ages fare alike, so without a pulse one sum serves all hatching days.
        ages = model.days - hatch_day + 1
        first, last = max(rules.first_day - hatch_day, 0), rules.last_day - hatch_day
        window = (first, last if rules.last_day < model.days else model.days)
        if window != exposed_ages:
            exposed_ages = window
            exposed = ((first <= np.arange(ages)) & (np.arange(ages) <= last))[:, None]
            alive = weights * np.cumprod(np.where(exposed, spared[:ages], 1), axis=0)
            dead = np.vstack([weights, alive[:-1]]) * taken[:ages] * exposed
            grown = alive * gains[:ages]
            sums = np.array(
                [part.sum(axis=1) for part in (alive, grown, grown * gains[:ages], dead, dead * gains[:ages])]
            )
        totals.daily[hatch_day:, [ALIVE, LENGTHS, SQUARES, EATEN, EATEN_LENGTHS]] += count * sums[:, :ages].T
        totals.daily[hatch_day:, BY_HATCH_DAY + hatch_day - 1] = count * sums[0, :ages]
        # Each path stands for a cell of the rule, and is spread over it so that the rule does not show as a comb.
        spread = np.hypot(model.hatching.sd_length / model.starting_length, (ages - 1) * model.growth.sd) * _step(level)
        bins = np.searchsorted(SIZE_EDGES[1:-1], np.outer(np.exp(spread * _PARTS), lengths[ages - 1]) * (1 + 2e-11))
        totals.sizes[:] += np.bincount(bins.ravel(), np.tile(count * alive[ages - 1], len(_PARTS)), SIZE_BINS) / len(
            _PARTS
        )
    likely = lengths[:, weights > 1e-12]
    longest = np.append(model.starting_length, np.maximum.accumulate(likely.max(axis=1)))
    return Grid.without_tails(model, totals, longest, 100 * _least_weight(level))


COUNTERPART = Counterpart(
    method="quadrature",
    summary=(
        "Predators are drawn anew each day, so a larva of length L has the exact daily hazard -n ln<exp(-E a C)>, "
        "where <> is the mean over predator length. Survival is its sum along a growth path, averaged over hatching "
        "day, hatching length and growth rate."
    ),
    family=FAMILY,
    on_grid=on_grid,
    gain=4,
    aim=2e-4,
    daily_aim=1e-4,
    negligible=1e-12,
    finest=4,
)
