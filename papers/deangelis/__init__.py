"""DeAngelis et al. (1993): young smallmouth bass that share their prey."""

from ..paper import Paper
from ..reconstruction import our_constants
from . import egg_claims, egg_figures, errata, mortality, readings, season_figures
from .runs import A, bass

PAPER = Paper(
    name=A,
    title="DeAngelis et al. (1993)",
    citation="DeAngelis, Shuter, Ridgway and Scheffer (1993). Modeling growth and survival in an age-0 fish cohort. "
    "Trans. Am. Fish. Soc. 122: 927-941.",
    summary="Young bass deplete their prey, and many starve, so that more eggs can leave fewer fish in July. This is "
    "a reconstruction. The paper leaves much to an earlier one, which we lack, and our copy has no figures, so no "
    "count of survivors can be checked. Five constants are calibrated. The paper's text has mortality fall with "
    "length at 0.4, with no unit, and its appendix at 0.04 per mm. We score 0.4 per mm (reading A), which we chose "
    "because starvation then drives the crash. The appendix's value (reading B) is the more literal, and stands "
    "beside it in a table. Figures 3, 6 and 8 are field data on trout, and are left out.",
    constants=our_constants(bass(A), "One of five fitted together to Figures 2 and 5; the fit is not unique"),
    claims=[*mortality.CLAIMS["reading A"], *egg_claims.ONE_DAY_CLAIMS, *egg_claims.REGENERATION_CLAIMS],
    errata=errata.ERRATA,
    tables=[mortality.TABLE, readings.TABLE],
    figures=sorted([*egg_figures.FIGURES, *season_figures.FIGURES], key=lambda each: int(each.place.split()[1])),
)
