"""Fulford et al. (2006): yellow perch larvae that hatch over weeks among fish predators."""

from ..paper import Check, Erratum, Paper
from ..reconstruction import our_constants
from . import figures, growth_claims, predator_claims, pulse_claims, readings
from .runs import PRESET, perch


def _against_twelve_hours(seconds: float) -> Check:
    return Check("its difference from 12 h, in minutes", seconds / 60 - 12 * 60, 1)


_FEEDING_TIME = Erratum(
    place="Eq. 1",
    what="the daily feeding time",
    printed="42,300 s",
    corrected="probably 43,200 s",
    method="Each value against the 12 hours of daylight on which the paper says that it is based.",
    why="Rounding to 100 s moves a time by less than a minute.",
    needs=[],
    evidence=lambda _: (_against_twelve_hours(perch().encounters.seconds), _against_twelve_hours(43_200)),
    note="The model keeps the printed value. The calibrated factor k absorbs the 2%.",
)

PAPER = Paper(
    name=PRESET,
    title="Fulford et al. (2006)",
    citation="Fulford, Rice, Miller and Binkowski (2006). Elucidating patterns of size-dependent predation on larval "
    "yellow perch (Perca flavescens) in Lake Michigan: an experimental and modeling approach. "
    "Can. J. Fish. Aquat. Sci. 63: 11-27.",
    summary="Larvae hatch over 24 days and meet one species of predator until day 45. This is a reconstruction. Our "
    "copy lacks the figures and Table 1, which holds the capture curves, and the paper does not give its model's "
    "predator lengths or hatching frequencies. With the parent model's curve no larva survives, so a factor k on "
    "encounters and the curve's offset c are calibrated, as is the control's hazard. They are not biological "
    "estimates. What rests on the laboratory trials cannot be tested without their data: Table 1's ranking of the "
    "capture curves, the alewife's best capture at length ratios of 14-18, the points of Figures 2, 3 and 5, and the "
    "trials on starved larvae and other prey (Figures 4 and 6, Table 2).",
    constants=our_constants(perch(), "Solved for, so that mean survival is as published"),
    claims=[*predator_claims.CLAIMS, *growth_claims.CLAIMS, *pulse_claims.CLAIMS],
    errata=[_FEEDING_TIME],
    tables=[readings.TABLE],
    figures=figures.FIGURES,
)
