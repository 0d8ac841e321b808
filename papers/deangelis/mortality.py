"""The claims under both readings of the paper's mortality. Only reading A is scored."""

from typing import Any

import pandas as pd

from ...models.tables import figure
from ..paper import Claim, Table
from .egg_claims import baseline_claims, mortality_claims
from .runs import READINGS
from .season_claims import season_claims

CLAIMS = {
    name: [*baseline_claims(reading), *season_claims(reading), *mortality_claims(reading)]
    for name, reading in READINGS.items()
}


def _cell(claim: Claim, answer: Any) -> str:
    found = claim.published.compare(claim.ours(answer))
    ours = found.ours if isinstance(found.ours, str) else figure(found.ours, 3)
    return f"{'met' if found.holds else 'missed'}: {ours}"


def _numbers(answers: dict[str, list[Any]]) -> pd.DataFrame:
    claims = CLAIMS["reading A"]
    return pd.DataFrame(
        {
            "claim": [f"{claim.place}: {claim.what}" + f" ({claim.unit})" * bool(claim.unit) for claim in claims],
            "published": [str(claim.published.published) for claim in claims],
            **{name: list(map(_cell, CLAIMS[name], answers[name])) for name in READINGS},
        }
    )


TABLE = Table(
    place="Two readings",
    caption="The same tests with size-dependent mortality of 0.2 exp(−0.4 L) (reading A) and 0.2 exp(−0.04 L) "
    "(reading B), for L in mm. B keeps the constants that were fitted under A. Neither meets every claim.",
    needs={name: [claim.needs for claim in claims] for name, claims in CLAIMS.items()},
    numbers=_numbers,
)
