"""What the paper says of a single larva: Figures 2 to 6, and the text about its rates."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..criteria import Between, Finding, Near, Ordered, Shape
from ..jobs import Effort, Job
from ..reconstruction import AS_WORDED, ROUNDED
from .claims import claim
from .runs import LONGEST, RATES, Rates, by_length, by_predator, by_ration, cohort, solved

SMALL, LARGE = (4, 8, 12), (16, 20)
RISKS = Job(by_predator, SMALL + LARGE)
METABOLISM = Job(by_ration, 4, "maintenance_ration", tuple(step / 40 for step in range(81)))
LONGEST_PREDATOR, LAST_ROTIFER = 90, 22

_UP_TO = f"up to {LONGEST:g} mm"
_NO_AXIS = (
    f"Our copy has no axes. We look at predators up to {LONGEST_PREDATOR} mm, a limit set with our results in view."
)
_EQ_22 = "It chose the sum of eq. 22 over the usual 1 − exp(−λz), which has no dome."


def efficiencies(_: Effort) -> pd.Series:
    """Growth over intake, at 70%, 80% and 90% of the greatest ration."""
    model = cohort()
    lengths = np.linspace(model.starting_length, LONGEST, 200)
    rations = np.outer([0.7, 0.8, 0.9], model.rates(lengths).max_ration).ravel()
    return model.rates(np.tile(lengths, 3), intake=rations).growth / rations


def _at(length: float, rates: pd.DataFrame, column: str) -> float:
    return float(np.interp(length, rates.length, rates[column]))


def _half_skill(rates: Rates) -> dict[str, float]:
    """The lengths at which each larger prey is first caught in half of the attacks."""
    larva = rates.outside
    return {prey: larva.length[larva[f"capture.{prey}"] >= 0.5].min() for prey in ("nauplius", "copepodite", "copepod")}


def _handling(extreme: Callable[[np.ndarray], float], rates: Rates) -> float:
    return extreme(rates.outside[rates.outside.length >= 15].filter(like="handling.").to_numpy())


def _last_rotifer(rates: Rates) -> float:
    return float(rates.outside.length[rates.outside["eaten.rotifer"] > 0].max())


def _bend(rates: pd.DataFrame) -> Finding:
    below, above = rates[rates.multiple <= 1], rates[rates.multiple >= 1]
    low, high = (np.diff(part.cost) / np.diff(part.ration) for part in (below, above))
    holds = low.min() > 0 and np.diff(low).max() < 0 and np.ptp(high) < 1e-9
    return Finding(holds, f"the slope falls from {low[0]:.2f} to {low[-1]:.2f}, and then is {high.mean():.2f}")


def _peaks(lengths: Sequence[float], risks: pd.DataFrame) -> str:
    return "peaks at " + ", ".join(f"{risks[each].idxmax()} mm for {each} mm larvae" for each in lengths)


def _dome(risks: pd.DataFrame) -> Finding:
    return Finding(risks[list(SMALL)].idxmax().max() < LONGEST_PREDATOR, _peaks(SMALL, risks))


def _lower_and_rising(risks: pd.DataFrame) -> Finding:
    seen = risks.loc[:LONGEST_PREDATOR]
    rising = all(seen[each].is_monotonic_increasing for each in LARGE)
    lower = all((seen[large] <= seen[small]).all() for large in LARGE for small in SMALL)
    return Finding(rising and lower, _peaks(LARGE, risks))


def _least_predators(risks: pd.DataFrame) -> dict[str, float]:
    return {f"{each} mm": risks.index[risks[each] > 0][0] for each in risks}


_claim = partial(claim, method="The model's rates for a larva at its greatest mass.")

# fmt: off
CLAIMS = [
    _claim("Figure 1", "length at hatching", Near(3.69, within=0.005, why=ROUNDED), "mm", RATES,
           lambda rates: rates.outside.length[0], basis="input"),
    _claim("Model description", "the first day of feeding", Near(3, why="It is a whole number."), "",
           Job(solved, ("predator.density", 0), ("days", 6)), lambda days: days.index[days.sd_size > 1e-4][0],
           method="The first day on which the solution's lengths differ.", basis="guided",
           note="Eq. 2 gives 3.2, and we round down for this reason."),
    _claim("Table 1", "the least intake at its densities, as a share of the greatest ration",
           Between(low=0.95, words="the greatest ration at all sizes", why="That is 1, less half of a tenth."), "",
           Job(by_length, ("food.mean_density", 1), ("food.patch_share", 0)),
           lambda rates: (rates.outside.intake / rates.outside.max_ration).min(),
           method=f"The mean intake before the cap, in uniform prey, from hatching {_UP_TO}.",
           if_missed="Three times those densities would do it, so the paper's scale of food is unknown."),
    _claim("Figure 2", "the success of attacks on rotifers, at 10 mm", Near(95, within=0.5, why=ROUNDED), "%", RATES,
           lambda rates: 100 * _at(10, rates.outside, "capture.rotifer"), basis="input"),
    _claim("Figure 2", "the length at which half of the attacks succeed", Ordered("later for larger prey"), "mm",
           RATES, _half_skill, basis="input"),
    *(
        _claim("Model description", f"the {word} handling time, from 15 {_UP_TO}",
               Between(low=1, high=2, why=AS_WORDED), "s", RATES, partial(_handling, extreme), basis="input")
        for word, extreme in (("shortest", np.min), ("longest", np.max))
    ),
    _claim("Figure 3", "the length above which rotifers are dropped", Near(LAST_ROTIFER, within=0.5, why=ROUNDED),
           "mm", RATES, _last_rotifer, method="The best diet outside patches, to 0.02 mm.",
           note="It moves with the calibrated density of prey, and is lower inside patches. Our longest larvae "
           "drop nauplii too, which the paper does not report."),
    _claim("Figure 5", "metabolism against intake, for a 4 mm larva",
           Shape("concave up to maintenance, then linear", rule="a falling positive slope, and then a constant one"),
           "", METABOLISM, _bend, basis="input"),
    _claim("Figure 6", "the risk of larvae of 4 to 12 mm, against predator length",
           Shape("rises, then falls slightly", rule=f"each peaks below {LONGEST_PREDATOR} mm", why=_NO_AXIS), "",
           RISKS, _dome, basis="guided", note=_EQ_22),
    _claim("Figure 6", "the risk of larger larvae, against predator length",
           Shape("lower, and always rising", rule=f"both hold up to {LONGEST_PREDATOR} mm", why=_NO_AXIS), "",
           RISKS, _lower_and_rising, basis="guided"),
    _claim("Figure 6", "the shortest predator that can catch a larva", Ordered("rises with the larva's length"), "mm",
           RISKS, _least_predators, basis="input"),
    *(
        _claim("Results", f"the {word} growth efficiency, at 70-90% of the greatest ration",
               Near(value, within=0.005, why=ROUNDED), "", Job(efficiencies), extreme,
               method=f"Growth over intake, from hatching {_UP_TO}.",
               if_missed="The paper's eq. 16 has larger costs than its eq. 28, which we follow; see Readings.")
        for word, value, extreme in (("lowest", 0.21, np.min), ("highest", 0.29, np.max))
    ),
]
# fmt: on
