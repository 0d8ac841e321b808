"""The options of a fit, checked once and the same for every group."""

import math
import os
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..models import checks
from ..models.arrays import Json
from ..models.errors import InputError, blaming, quoted, unknown
from ..models.files import load, presets
from .catalogue import CURVES, USUAL, log_slope_at_steepness
from .curves import Curve
from .formulas import formula_curve
from .likelihood import ERRORS, RHO
from .mechanisms import mechanism_curve
from .parameters import Correlation, Parameter

STEEPNESS = "steepness"
USUAL_REFITS = 1000
FEWEST_REFITS = 39
"""With fewer, the most extreme refits are not a 95% interval."""
MOST_REFITS = 1_000_000


def slope_name(covariate: str) -> str:
    return f"beta.{covariate}"


@dataclass(frozen=True, eq=False)
class Plan:
    """`optional` names the curves that the user did not ask for by name, which a short series may go without."""

    curves: tuple[Curve, ...]
    optional: frozenset[str]
    covariates: tuple[str, ...]
    errors: str
    ar1: bool
    fix: Mapping[str, float]
    spawners_per_recruit: float | None
    bootstrap: int
    seed: int | None
    forecast: bool
    profile: bool

    def __post_init__(self) -> None:
        checks.choice("errors", self.errors, ERRORS)
        for key in ("ar1", "forecast", "profile"):
            if not isinstance(getattr(self, key), bool):
                raise InputError(f"{key} must be True or False, not {quoted(getattr(self, key))}")
        own = dict.fromkeys(name for curve in self.curves for name in curve.names)
        if self.ar1 and RHO in own:
            raise InputError(f"{RHO} is the name of the AR(1) correlation; rename the constant")
        for curve in self.curves:
            for name in set(curve.names) & set(self.covariates) if "formula" in curve.source else ():
                raise InputError(f"formula: the covariate {name} acts on log R by itself; leave it out of the formula")
        shared = [*map(slope_name, self.covariates), *[RHO] * self.ar1]
        with blaming("fix"):
            for name in self.fix:
                checks.choice("parameter", name, dict.fromkeys([*own, *shared, STEEPNESS]))
                if name not in shared and self.optional:
                    raise InputError(f"{name} means something else in each curve; name the curve with --model")
            for curve in self.curves:
                self.fixed(curve, [Correlation(RHO)] * self.ar1)

    def fixed(self, curve: Curve, shared: Sequence[Parameter]) -> dict[str, float]:
        """The coordinates of the fixed parameters."""
        parameters = [each for each in (*curve.parameters, *shared) if each.name in self.fix]
        fixed = {each.name: each.coordinate(self.fix[each.name]) for each in parameters}
        if STEEPNESS not in self.fix or STEEPNESS in curve.names:
            return fixed
        if curve.name not in ("beverton-holt", "ricker") or "a" in fixed:
            raise InputError("steepness sets the a of beverton-holt or ricker; choose those curves, and leave a free")
        if self.spawners_per_recruit is None:
            raise InputError("steepness needs --spawners-per-recruit; give 1 if stock and recruits share a unit")
        steepness = self.fix[STEEPNESS]
        if steepness <= 0.2 or (steepness > 1 and curve.name != "ricker"):
            raise InputError(f"steepness must be above 0.2, and for beverton-holt at most 1, not {steepness:g}")
        fixed["a"] = log_slope_at_steepness(curve.name, steepness) - math.log(self.spawners_per_recruit)
        if fixed["a"] == math.inf and "b" in fixed:
            raise InputError("steepness 1 makes b infinite; leave b free")
        return fixed

    def to_dict(self) -> Json:
        """The arguments of `fit` that make this plan."""
        settings = {key: value for key, value in vars(self).items() if key not in ("curves", "optional")}
        models = [curve.source.get("mechanism", curve.name) for curve in self.curves if "formula" not in curve.source]
        formula = next((curve.formula for curve in self.curves if "formula" in curve.source), None)
        chosen = (
            None
            if self.optional and tuple(models) == USUAL
            else ["all"]
            if self.optional and models == [*CURVES]
            else models
        )
        return {
            "model": chosen or None,
            "formula": formula,
            **settings,
            "covariates": list(self.covariates),
            "fix": dict(self.fix),
        }


def make_plan(
    *,
    model: Any,
    formula: str | None,
    fix: Mapping[str, float] | None,
    spawners_per_recruit: float | None,
    bootstrap: int | None,
    seed: int | None,
    **others: Any,
) -> Plan:
    curves, optional = _curves(model, formula)
    if spawners_per_recruit is not None:
        spawners_per_recruit = checks.positive("spawners per recruit", spawners_per_recruit)
    if bootstrap is None:
        bootstrap = 0 if spawners_per_recruit is None else USUAL_REFITS
    bootstrap = checks.whole("bootstrap", bootstrap, low=0, high=MOST_REFITS)
    if 0 < bootstrap < FEWEST_REFITS:
        raise InputError(
            f"{bootstrap} refits cannot give a 95% interval; ask for at least {FEWEST_REFITS}, or better 1000"
        )
    seed = secrets.randbits(32) if seed is None else checks.whole("seed", seed, low=0)
    return Plan(
        curves=curves,
        optional=optional,
        fix={name: checks.number(f"fix: {name}", value) for name, value in checks.table("fix", fix or {}).items()},
        spawners_per_recruit=spawners_per_recruit,
        bootstrap=bootstrap,
        seed=seed if bootstrap else None,
        **others,
    )


def _curves(model: Any, formula: str | None) -> tuple[tuple[Curve, ...], frozenset[str]]:
    if formula is not None and not isinstance(formula, str):
        raise InputError(f"formula must be text such as 'a*S/(1 + b*S)', not {quoted(formula)}")
    curves: dict[str, Curve] = {}
    optional: set[str] = set()
    if model is None and formula is None:
        return tuple(CURVES[name] for name in USUAL), frozenset(USUAL)
    if isinstance(model, str):
        model = [model] if os.path.isfile(model) else [name.strip() for name in model.split(",")]  # noqa: PTH113
    wanted = [] if model is None else checks.listed("model", model) if isinstance(model, list | tuple) else [model]
    for item in wanted:
        if isinstance(item, str) and item == "all":
            optional |= set(CURVES) - set(curves)
            curves |= CURVES
        elif isinstance(item, str) and item in CURVES:
            curves[item] = CURVES[item]
            optional.discard(item)
        else:
            name = os.fspath(item) if isinstance(item, str | os.PathLike) else f"mechanism-{len(curves) + 1}"
            if isinstance(item, str) and not (item in presets() or Path(item).suffix or os.path.exists(item)):  # noqa: PTH110
                raise InputError(f"{unknown('curve', item, [*CURVES, 'all'])} Or give the path of a model file.")
            name = f"./{name}" if name in (*CURVES, "formula") else name
            curves[name] = mechanism_curve(name, load(item))
    if formula is not None:
        curves["formula"] = formula_curve(formula)
    return tuple(curves.values()), frozenset(optional)
