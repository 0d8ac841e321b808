"""Letcher et al. (1996): a generalised larva that feeds, grows, starves or is eaten."""

from ..paper import Paper
from ..reconstruction import our_constants
from . import claims, errata, figures, larva, readings, runs, table_4, table_5

PAPER = Paper(
    name="letcher-1996",
    title="Letcher et al. (1996)",
    citation="Letcher, Rice, Crowder and Rose (1996). Variability in survival of larval fish: disentangling "
    "components with a generalized individual-based model. Can. J. Fish. Aquat. Sci. 53: 787-801.",
    summary="A cohort of 7,500 larvae chooses among four prey, grows, and starves or is eaten, in daily steps. Ours is "
    "a reconstruction: the paper leaves out its prey patches, so we supply them, with two constants fitted to its "
    "nominal totals. Tolerances allow for the paper's rounding and sampling error, and nothing for those patches. So "
    "a miss may be a gap of only a tenth: read the two numbers as well as the status. The error analysis of Table 4 "
    "is itself a sample, so some of its statuses change with the seed, and a quick run is too small to settle most.",
    constants=our_constants(runs.cohort(), "Fitted to the nominal 70.3 survivors and 2,157.9 starved"),
    claims=[*claims.CLAIMS, *larva.CLAIMS, *table_4.CLAIMS, *table_5.CLAIMS],
    errata=errata.ERRATA,
    tables=[table_4.TABLE, table_5.TABLE, readings.TABLE],
    figures=figures.FIGURES,
)
