"""Rice et al. (1993): bloater larvae eaten by alewife."""

from ..paper import Paper
from . import appendix, claims, figures, table_1

PAPER = Paper(
    name="rice-1993",
    title="Rice et al. (1993)",
    citation="Rice, Miller, Rose, Crowder, Marschall, Trebitz and DeAngelis (1993). Growth rate variation and larval "
    "survival: inferences from an individual-based size-dependent predation model. "
    "Can. J. Fish. Aquat. Sci. 50: 133-142.",
    summary="Bloater larvae start at 12 mm, each with a growth rate v of its own, and alewife catch the small ones "
    "most easily. The paper gives every constant, so nothing is calibrated. Its simulation has daily steps and its "
    "appendix a continuous clock; ours follow each. We let a larva grow before it risks the day's attack, because "
    "Table 1 fits that order and not the one in the text. Our copy has the figures' captions but not their images.",
    claims=[*table_1.CLAIMS, *claims.CLAIMS],
    errata=[*table_1.ERRATA, *appendix.ERRATA],
    tables=[table_1.TABLE],
    figures=figures.FIGURES,
    equations=appendix.EQUATIONS,
)
