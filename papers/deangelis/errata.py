"""Formulas of the appendix that cannot be right as printed in our copy."""

import math

from ...models import DeAngelis
from ...models.deangelis.results import DeAngelisResult
from ..jobs import Job
from ..paper import Check, Erratum
from .runs import EGGS, PLENTY, A, Change, bass, solved

_MODEL = bass(A)
_NOT_PROOF = "This shows that the printed form is wrong, and not that ours is the one that the authors ran."

# The printed angle, (2/21,600) exp(9.14 − 2.14 ln L + 0.229 ln L) for L in cm, in the model's terms.
_PRINTED_SLOPE = -2.14 + 0.229
PRINTED_VISION: tuple[Change, ...] = (
    ("vision.intercept", 9.14 - _PRINTED_SLOPE * math.log(10) - math.log(math.pi)),
    ("vision.slope", _PRINTED_SLOPE),
    ("vision.curvature", 0),
)


def _starved(result: DeAngelisResult) -> Check:
    return Check("the percentage that starves", 100 * result.starved[-1] / result.model.eggs, 5)


def _step_in_dry_share(model: DeAngelis, base: float) -> Check:
    below = model.body.dry_coefficient * base**model.body.dry_exponent
    return Check("the step at 51 mm, in percent", 100 * (below / model.body.dry_plateau - 1), 1)


def _regeneration(model: DeAngelis) -> tuple[Check, Check]:
    prey, weight = model.prey, min(model.zooplankton.weights)
    printed = 10 ** (0.06 + 0.25 * prey.season_temperature) * weight ** (0.05 / 365)
    yearly = 10 ** (prey.regrowth_intercept + prey.regrowth_slope * prey.season_temperature)
    what = "the daily rate of the smallest prey"
    return Check(what, printed, 2), Check(what, yearly * weight**prey.regrowth_exponent / 365, 2)


def _fatal_loss(model: DeAngelis, grams_per_unit: float) -> Check:
    body, length = model.body, model.starting_length
    normal = body.dry_coefficient * body.weight_coefficient * length ** (body.dry_exponent + body.weight_exponent)
    threshold = grams_per_unit * model.starvation.coefficient * length**model.starvation.exponent
    return Check("the percentage of its weight that it must lose", 100 * (1 - threshold / normal), 90)


ERRATA = [
    Erratum(
        place="Appendix",
        what="the visual angle",
        printed="Θ = (2/21,600) exp(9.14 − 2.14 ln L + 0.229 ln L), for L in cm",
        corrected="Θ = (2π/21,600) exp(9.14 − 2.4 ln L + 0.229 (ln L)²), for L in mm",
        method="The solution for each form, in a lake so large that prey stay at their capacity.",
        why="The paper has virtually no starvation unless prey are depleted.",
        needs=[Job(solved, A, EGGS[0], PLENTY, *vision) for vision in (PRINTED_VISION, ())],
        evidence=lambda results: (_starved(results[0]), _starved(results[1])),
        note="The corrected form is the one that Letcher et al. (1996) print from the same source. The check is of "
        "the four changes together, and rests on our assumed lengths of prey and our calibrated ration.",
    ),
    Erratum(
        place="Appendix",
        what="the regeneration of prey",
        printed="r = 10^(0.06 + 0.25 T) W^(0.05/365)",
        corrected="probably r = 10^(0.06 + 0.05 T) W^(−0.16)/365",
        method="Each form at our mean temperature, without the calibrated factor g.",
        why="Daily logistic steps do not settle at their capacity if the rate is above 2.",
        needs=[],
        evidence=lambda _: _regeneration(_MODEL),
        note=_NOT_PROOF,
    ),
    Erratum(
        place="Appendix",
        what="the ash-free dry share of a fish below 51 mm",
        printed="0.1363 · 10^0.0499",
        corrected="0.1363 L^0.0499",
        method="Each form at 51 mm, against the 0.165 that holds from there on.",
        why="The two branches of one curve should meet. We allow 1% for rounding, and for lengths in whole mm.",
        needs=[],
        evidence=lambda _: (_step_in_dry_share(_MODEL, 10), _step_in_dry_share(_MODEL, _MODEL.body.plateau_length)),
    ),
    Erratum(
        place="Appendix",
        what="the unit of the starvation threshold",
        printed="4.07·10⁻⁷ L^3.21 mg",
        corrected="4.07·10⁻⁷ L^3.21 g",
        method="The threshold in each unit, against the ash-free dry weight that we assume for a fish at swim-up.",
        why="No fish outlives the loss of nine tenths of its weight.",
        needs=[],
        evidence=lambda _: (_fatal_loss(_MODEL, 1e-3), _fatal_loss(_MODEL, 1)),
    ),
]
