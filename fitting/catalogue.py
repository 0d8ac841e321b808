"""The named curves and their limits."""

from math import inf, log, nan

from . import forms, shapes
from . import parameters as axes
from .curves import Curve, Limit
from .parameters import Parameter

_A, _K = Parameter("a"), Parameter("k")
_PER_STOCK, _DECAY = Parameter("b", axes.per_stock_axis), Parameter("b", axes.decay_axis)
_EXPONENT, _WIDTH = Parameter("c", axes.exponent_axis), Parameter("c", axes.stock_axis)
_DROP = Parameter("d", axes.ratio_axis)

DENSITY_INDEPENDENT = Curve("density-independent", "a*S", (_A,), shapes.proportional, form=forms.PROPORTIONAL)
_LEVEL = Curve("constant", "k", (_K,), shapes.flat, "k", derived=shapes.of_level, form=forms.FLAT)
_POWER = Curve("power", "k*S^(1 - c)", (_K, _EXPONENT), shapes.power, "k", form=forms.POWER)

_NO_BEND = "the data show no density dependence, so they cannot say at what stock recruitment levels off"
_NO_RISE = "the data show no fall in recruitment at low stock, so they cannot determine the slope at the origin"
_NO_SLOPE = "the data follow a power of the stock, so they cannot determine a and b apart"
_LOWERED_LINE = Limit(
    Curve("density-independent", "a*S/(1 + d)", (_A, _DROP), shapes.lowered_line),
    {"a": "a", "b": nan, "c": -inf},
    _NO_BEND,
    only_with="a",
)

_BEVERTON_HOLT = Curve(
    "beverton-holt",
    "a*S/(1 + b*S)",
    (_A, _PER_STOCK),
    shapes.beverton_holt,
    limits=(Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf}, _NO_BEND), Limit(_LEVEL, {"a": inf, "b": inf}, _NO_RISE)),
    derived=shapes.of_beverton_holt,
    form=forms.BEVERTON_HOLT,
)
_RICKER = Curve(
    "ricker",
    "a*S*exp(-b*S)",
    (_A, _DECAY),
    shapes.ricker,
    limits=(Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf}, _NO_BEND),),
    derived=shapes.of_ricker,
    form=forms.RICKER,
)
_CUSHING = Curve(
    "cushing",
    "a*S^c",
    (_A, _EXPONENT),
    shapes.cushing,
    limits=(Limit(_LEVEL, {"a": "k", "c": -inf}, "the data show no rise of recruitment with stock"),),
    form=forms.CUSHING,
)
_HOCKEY_STICK = Curve(
    "hockey-stick",
    "a*min(S, b)",
    (_A, Parameter("b", axes.corner_axis)),
    shapes.hockey_stick,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": inf}, "any b from the largest stock upwards fits equally well"),
        Limit(_LEVEL, {"a": inf, "b": -inf}, "any b up to the smallest stock fits equally well, with a = k/b"),
    ),
    derived=shapes.of_hockey_stick,
    form=forms.HOCKEY_STICK,
    corner="b",
)
_SHEPHERD = Curve(
    "shepherd",
    "a*S/(1 + (b*S)^c)",
    (_A, Parameter("b", axes.per_bend_axis), _EXPONENT),
    shapes.shepherd,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf, "c": nan}, _NO_BEND, ignores=("c",)),
        _LOWERED_LINE,
        Limit(_POWER, {"a": inf, "b": inf, "c": "c"}, _NO_SLOPE),
        Limit(
            Curve(
                "step",
                "a*S below S = 1/b, a*S/(1 + d) at it, 0 above",
                (_A, Parameter("b"), _DROP),
                shapes.step_down,
                form=forms.STEP_DOWN,
            ),
            {"a": "a", "b": "b", "c": inf},
            "only the largest stock shows a fall in recruitment, so the data cannot say how steep the fall is",
            shapes.corner_at_largest,
        ),
    ),
    derived=shapes.of_shepherd,
    form=forms.SHEPHERD,
)
_DERISO_SCHNUTE = Curve(
    "deriso-schnute",
    "a*S*(1 + b*S)^(-c)",
    (_A, _PER_STOCK, _EXPONENT),
    shapes.deriso_schnute,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf, "c": nan}, _NO_BEND, ignores=("c",)),
        Limit(_RICKER, {"a": "a", "b": -inf, "c": inf}, "the data determine only the product of b and c, Ricker's b"),
        _LOWERED_LINE,
        Limit(_POWER, {"a": inf, "b": inf, "c": "c"}, _NO_SLOPE),
    ),
    derived=shapes.of_deriso_schnute,
    form=forms.DERISO_SCHNUTE,
)
_SAILA_LORDA = Curve(
    "saila-lorda",
    "a*S^c*exp(-b*S)",
    (_A, _DECAY, _EXPONENT),
    shapes.saila_lorda,
    limits=(
        Limit(_LEVEL, {"a": "k", "b": -inf, "c": -inf}, "the data show no change of recruitment with stock"),
        Limit(_CUSHING, {"a": "a", "b": -inf, "c": "c"}, "the data show no dome, so they cannot place its peak"),
        Limit(
            Curve("exponential", "a*exp(-b*S)", (_A, _DECAY), shapes.exponential, form=forms.EXPONENTIAL),
            {"a": "a", "b": "b", "c": -inf},
            _NO_RISE,
        ),
    ),
    derived=shapes.of_saila_lorda,
    form=forms.SAILA_LORDA,
)
_DEPENSATORY = Curve(
    "depensatory",
    "a*S^c/(1 + b*S^c)",
    (_A, Parameter("b", axes.per_bend_axis, times="c"), _EXPONENT),
    shapes.depensatory,
    limits=(
        Limit(_LEVEL, {"a": inf, "b": inf, "c": nan}, _NO_RISE, ignores=("c",)),
        Limit(
            Curve("constant", "a/(1 + d)", (_A, _DROP), shapes.lowered_level),
            {"a": "a", "b": "d", "c": -inf},
            _NO_RISE,
            only_with="a",
        ),
        Limit(_CUSHING, {"a": "a", "b": -inf, "c": "c"}, "the data show no levelling off, so they give no asymptote"),
        Limit(
            Curve(
                "step",
                "k above S = s, k/(1 + d) at it, 0 below",
                (_K, Parameter("s"), _DROP),
                shapes.step_up,
                "k",
                form=forms.STEP_UP,
            ),
            {"a": shapes.inverse_power, "b": shapes.inverse_power, "c": inf},
            "only the smallest stock shows a fall in recruitment, so the data cannot say how steep the fall is",
            shapes.corner_at_smallest,
        ),
    ),
    derived=shapes.of_depensatory,
    form=forms.DEPENSATORY,
)
_SMOOTH_HOCKEY_STICK = Curve(
    "smooth-hockey-stick",
    "a*(S + sqrt(b^2 + c^2/4) - sqrt((S - b)^2 + c^2/4))/2",
    (_A, Parameter("b", axes.bend_axis), _WIDTH),
    shapes.smooth_hockey_stick,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": inf, "c": nan}, _NO_BEND, ignores=("c",)),
        Limit(_LEVEL, {"a": inf, "b": -inf, "c": -inf}, _NO_RISE),
        Limit(_HOCKEY_STICK, {"a": "a", "b": "b", "c": -inf}, "the data show no rounding of the corner"),
        Limit(
            Curve("hyperbola", "a*(S + c/2 - sqrt(S^2 + c^2/4))/2", (_A, _WIDTH), shapes.hyperbola),
            {"a": "a", "b": -inf, "c": "c"},
            "the data bend from the origin on, so they cannot place a corner",
        ),
    ),
    derived=shapes.of_smooth_hockey_stick,
)
_SCHOOLING = Curve(
    "schooling",
    "a*S/(cosh(b*S) + c*sinh(b*S))",
    (_A, _DECAY, Parameter("c", axes.ratio_axis, low=1.0)),
    shapes.schooling,
    limits=(
        Limit(DENSITY_INDEPENDENT, {"a": "a", "b": -inf, "c": nan}, _NO_BEND, ignores=("c",)),
        Limit(_LEVEL, {"a": inf, "b": -inf, "c": inf}, _NO_RISE),
        Limit(_RICKER, {"a": "a", "b": "b", "c": -inf}, "the data show no effect of merging schools"),
        Limit(
            _BEVERTON_HOLT,
            {"a": "a", "b": -inf, "c": inf},
            "the data determine only the product of b and c, Beverton and Holt's b",
        ),
        Limit(Curve("sinh", "k*S/sinh(b*S)", (_K, _DECAY), shapes.sinh, "k"), {"a": inf, "b": "b", "c": inf}, _NO_RISE),
    ),
)

CURVES = {
    curve.name: curve
    for curve in (
        *(
            DENSITY_INDEPENDENT,
            Curve("constant", "a", (_A,), shapes.flat, form=forms.FLAT),
            _BEVERTON_HOLT,
            _RICKER,
            _CUSHING,
            _HOCKEY_STICK,
        ),
        *(_SHEPHERD, _DERISO_SCHNUTE, _SAILA_LORDA, _DEPENSATORY, _SMOOTH_HOCKEY_STICK, _SCHOOLING),
    )
}
USUAL = ("beverton-holt", "ricker", "hockey-stick", "shepherd", "density-independent")


def log_slope_at_steepness(curve: str, steepness: float) -> float:
    """log(a times the spawners per recruit) of a Beverton-Holt or a Ricker curve with this steepness."""
    if curve == "ricker":
        return 1.25 * log(5 * steepness)
    return inf if steepness == 1 else log(4 * steepness / (1 - steepness))
