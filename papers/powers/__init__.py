"""Powers (2004): schools that merge while fish die."""

from ..paper import Paper
from . import appendices, claims, equations, figures, table_2

PAPER = Paper(
    name="powers-2004",
    title="Powers (2004)",
    citation="Powers (2004). Recruitment as an evolving random process of aggregation and mortality. "
    "Fish. Bull. 102: 349-365.",
    summary="R fish live in N schools of mean size k̄, which merge at random or in proportion to their sizes while "
    "fish die. Nothing is calibrated. Our copy of the paper has no figures and lacks their captions, so we compare "
    "with what its text says of them, and each caption gives the settings that we chose. All runs have μ = 1.",
    claims=[*table_2.CLAIMS, *claims.CLAIMS],
    errata=[*equations.ERRATA, *appendices.ERRATA],
    tables=[table_2.TABLE],
    figures=figures.FIGURES,
    equations=[*equations.EQUATIONS, *appendices.EQUATIONS],
)
