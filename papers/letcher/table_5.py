"""Table 5: each parameter 10% down and up in turn."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from statistics import NormalDist

import pandas as pd

from ...models import Letcher
from ...sensitivity import sensitivity
from ..criteria import Z_95, Estimate, Near
from ..jobs import Effort, Job
from ..paper import Claim, Table
from .claims import NOMINAL
from .runs import LARVAE, NOMINAL_RUNS, RUNS_A_SIDE, cohort, count_error

# fmt: off
PUBLISHED = {
    "survivors": {"LWExp": 63.4, "PredVSS": 7.5, "CmaxExp": 6.7, "CaptExp": 6.7, "AssimMax": 5.7,
                  "SSExp": 5.2, "PredRadM": 4.6, "CaptDen": 4.5, "LWInt": 4.5, "PyLen1": 4.3},
    "eaten": {"LWExp": 2.4, "Thresh": 1.6, "PyLen1": 1.5, "MetabNum": 1.4, "SSExp": 1.4,
              "MetabDen": 1.3, "LWInt": 1.2, "PredVSS": 1.1, "SSInt": 1.0, "ActMetab": 1.0},
    "starved": {"LWExp": 7.9, "PyLen1": 3.9, "Thresh": 3.8, "SSExp": 3.6, "MetabNum": 3.5,
                "MetabDen": 3.2, "LWInt": 3.1, "SSInt": 2.6, "AssimMax": 2.6, "PredVSS": 2.5},
}
# fmt: on
_ABOVE_ONE = {"survivors": 27, "eaten": 7, "starved": 18}
_GUIDED = {
    "survivors": dict.fromkeys(("PredVSS", "PredRadM"), "The ratio of PredVSS to PredRadM backs our eq. 19."),
    "eaten": dict.fromkeys(("ActMetab", "MetabNum"), "The ratio of ActMetab to MetabNum chose eq. 28 over eq. 16."),
    "starved": dict.fromkeys(("AssimMax", "SSInt"), "That AssimMax and SSInt act equally chose how SDA is charged."),
}
_STEP = 0.2
_ONE = 1 + 1e-6  # the sensitivity to InitNum is 1, whatever rounding makes of it


Study = Mapping[str, Mapping[str, float]]
"""By count and then by the paper's symbol, the sensitivities from the largest down."""


def sampling_error(outcome: str, value: float) -> float:
    """The paper's, of |y₊ − y₋| / (0.2 y₀) from binomial counts. The two sides are placed so that y₊ y₋ = y₀²."""
    nominal, _ = NOMINAL[outcome]
    gap = _STEP * value * nominal
    middle = math.hypot(gap / 2, nominal)
    sides = [count_error(min(count, LARVAE), RUNS_A_SIDE) / _STEP for count in (middle - gap / 2, middle + gap / 2)]
    return math.hypot(*sides, value * count_error(nominal, NOMINAL_RUNS)) / nominal


def _count_above(limit: float, outcome: str, values: Iterable[float]) -> Estimate:
    """The paper's error comes from each value's chance of being sampled on the other side of the limit."""
    laws = [NormalDist(value, sampling_error(outcome, value)) for value in values]
    chances = [law.cdf(limit) - law.cdf(-limit) for law in laws]
    scatter = math.sqrt(sum(chance * (1 - chance) for chance in chances))
    return Estimate(sum(law.mean > limit for law in laws), paper_error=scatter)


def symbols(model: Letcher) -> dict[str, str]:
    """By key. The paper numbers the prey from 1."""
    numbers = {name: str(number) for number, name in enumerate(vars(model.prey), 1)}
    return {
        each.key: each.note.symbol + (numbers[each.key.split(".")[1]] if each.key.startswith("prey.") else "")
        for each in model.constants()
    }


def perturbed(_: Effort) -> Study:
    model = cohort()
    ranking, names = sensitivity(model, workers=1), symbols(model)
    effects = {outcome: ranking.effects[outcome] for outcome in PUBLISHED}
    return {
        outcome: {names[ranking.keys[at]]: float(found.indices["sensitivity"][at]) for at in found.order}
        for outcome, found in effects.items()
    }


def _value(outcome: str, symbol: str, study: Study) -> float:
    return study[outcome][symbol]


def _above_one(outcome: str, study: Study) -> Estimate:
    return _count_above(_ONE, outcome, study[outcome].values())


def _shared(outcome: str, study: Study) -> Estimate:
    tenth, eleventh = list(study[outcome].values())[9:11]
    return _count_above((tenth + eleventh) / 2, outcome, (study[outcome][symbol] for symbol in PUBLISHED[outcome]))


def _sampled(outcome: str, value: float, digit: float = 0.1) -> Near:
    why = (
        "That is half of the last printed digit, plus the 95% margin of the paper's three runs a side and ten between."
    )
    return Near(value, within=digit / 2 + Z_95 * sampling_error(outcome, value), why=why)


_COUNTED = "That is the 95% margin of such a count, where each sensitivity has the paper's sampling error."
_claim = partial(Claim, method="|y(+10%) − y(−10%)| / (0.2 y), from solutions.", needs=Job(perturbed))

CLAIMS = [
    *(
        _claim(
            place="Table 5",
            what=f"the sensitivity of the {outcome} to {symbol}",
            published=_sampled(outcome, value),
            ours=partial(_value, outcome, symbol),
            basis="guided" if symbol in _GUIDED[outcome] else "independent",
            note=_GUIDED[outcome].get(symbol, ""),
        )
        for outcome, column in PUBLISHED.items()
        for symbol, value in column.items()
    ),
    *(
        _claim(
            place="Table 5",
            what=f"how many of its top ten for the {outcome} are in ours",
            published=Near(10, why=_COUNTED),
            ours=partial(_shared, outcome),
        )
        for outcome in PUBLISHED
    ),
    *(
        _claim(
            place="Results",
            what=f"parameters to which the {outcome} have a sensitivity above 1",
            published=Near(count, why=_COUNTED),
            ours=partial(_above_one, outcome),
            note="The paper counts 56 parameters, but marks 48."
            + " Its own Table 5 lists eight above 1." * (outcome == "eaten"),
        )
        for outcome, count in _ABOVE_ONE.items()
    ),
    _claim(
        place="Results",
        what="the sensitivity of the survivors to Thresh",
        published=_sampled("survivors", 0.36, digit=0.01),
        ours=partial(_value, "survivors", "Thresh"),
        note="The paper's sampling error is larger than its value, so this tests only that the sensitivity is small.",
    ),
]


def _numbers(study: Study) -> pd.DataFrame:
    rows = []
    for outcome, column in PUBLISHED.items():
        ranked, order = list(study[outcome]), list(column)
        for symbol in dict.fromkeys([*order, *ranked[:10]]):
            rows.append(
                {
                    "count": outcome,
                    "parameter": symbol,
                    "published": column.get(symbol, math.nan),
                    "ours": study[outcome][symbol],
                    "published_error": sampling_error(outcome, column[symbol]) if symbol in column else math.nan,
                    "published_rank": str(order.index(symbol) + 1) if symbol in column else "below 10",
                    "our_rank": ranked.index(symbol) + 1,
                }
            )
    return pd.DataFrame(rows)


TABLE = Table(
    place="Table 5",
    caption="Sensitivities of the three counts: the paper's top ten, and any others in ours. The published error is "
    "the standard error that the paper's few runs must have. We vary the parameters that its Table 2 marks, but for "
    "CVStart, which is 0. LWInt and LWExp change the length at hatching; a prey's length does not change its mass.",
    needs=Job(perturbed),
    numbers=_numbers,
    digits=3,
)
