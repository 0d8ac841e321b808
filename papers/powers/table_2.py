"""Table 2: the aggregated start."""

import pandas as pd

from ..criteria import Near
from ..jobs import Effort, Job
from ..paper import Claim, Table
from .runs import PRESET

# fmt: off
PUBLISHED = {
    252: 348, 341: 284, 427: 233, 508: 190, 581: 156, 596: 1, 646: 128, 703: 104, 751: 85, 793: 70, 828: 57,
    857: 47, 882: 38, 903: 31, 920: 25, 934: 21, 946: 17, 955: 14, 963: 11, 970: 9, 975: 7, 979: 6,
}
"""The number of schools of each size."""
# fmt: on


def first_schools(_: Effort) -> dict[int, int]:
    model = PRESET._replace(start="aggregated").model()
    return dict(zip(model.sizes.tolist(), model.counts.tolist(), strict=True))


CLAIMS = [
    Claim(
        place="Table 2",
        what=what,
        published=Near(published, why="These are whole numbers."),
        method="The aggregated start, built for S = 1,000,000 by the rule in the text.",
        needs=Job(first_schools),
        ours=ours,
        basis="guided",
        note="The table shows that ages end at 25, and that both sizes and numbers are rounded down.",
    )
    for what, published, ours in (
        ("rows whose size and frequency match", 22, lambda schools: len(schools.items() & PUBLISHED.items())),
        ("schools of the smallest size, X", 348, lambda schools: schools[min(schools)]),
        ("the school that takes the remainder", 596, lambda schools: min(schools, key=schools.get)),
        ("the sum of the frequencies", 1882, lambda schools: sum(schools.values())),
    )
]


def _numbers(schools: dict[int, int]) -> pd.DataFrame:
    return pd.DataFrame(
        [(k, PUBLISHED.get(k, 0), schools.get(k, 0), k * schools.get(k, 0)) for k in sorted({*PUBLISHED, *schools})],
        columns=["school_size", "published_schools", "our_schools", "our_fish"],
    )


TABLE = Table(
    place="Table 2",
    caption="The aggregated start for a million fish: each female's eggs are one school.",
    needs=Job(first_schools),
    numbers=_numbers,
)
