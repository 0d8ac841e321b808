"""What a search needs to know of a stock-recruitment curve."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, SupportsIndex

from ..models.arrays import Floats, Json
from .forms import Form
from .parameters import Coordinates, Parameter


def _nothing(_: object) -> dict[str, Any]:
    return {}


@dataclass(frozen=True, eq=False)
class Curve:
    """Recruits as a function of stock.

    Attributes
    ----------
    log_shape
        log R, given the stock and the coordinates, without the factor `scale`.
    scale
        The parameter to which R is proportional, if there is one.
    limits
        The curves that this one tends to, the simplest first.
    derived
        The logarithms of the quantities by which other texts write the curve; NaN where one does not exist.
    form
        The same as `log_shape`, if the compiled search can take it.
    corner
        The parameter that is the stock at a corner of the curve.
    cloud
        For a user's curve, whose parameters have no axes: starting points, given the stock and the recruits.
    costly
        Whether each evaluation is a numerical solution.
    source
        What defines a user's curve.
    recipe
        Makes a user's curve again in another process, since its functions cannot be pickled.
    """

    name: str
    formula: str
    parameters: tuple[Parameter, ...]
    log_shape: Callable[[Floats, Coordinates], Floats]
    scale: str | None = "a"
    limits: tuple["Limit", ...] = ()
    derived: Callable[[Coordinates], dict[str, Floats]] = _nothing
    form: Form | None = None
    corner: str | None = None
    cloud: Callable[[Floats, Floats], Coordinates] | None = None
    costly: bool = False
    source: Json = field(default_factory=dict)
    recipe: Callable[[], "Curve"] | None = None

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        return (self.recipe, ()) if self.recipe else super().__reduce_ex__(protocol)

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def log_recruits(self, stock: Floats, at: Coordinates) -> Floats:
        return self.log_shape(stock, at) + (at[self.scale] if self.scale else 0.0)


@dataclass(frozen=True, eq=False)
class Limit:
    """A curve that another tends to.

    Attributes
    ----------
    becomes
        For each parameter of the other curve, the parameter of this one that it equals, or its coordinate in the
        limit: -inf at its lower bound, inf, or NaN if it has none. A function gives it from this curve's own.
    meaning
        What the data cannot determine when the best fit lies here.
    pinned
        Coordinates that follow from the logarithms of the stock.
    ignores
        The parameters that may have any value on the way to the limit.
    only_with
        A parameter that must be fixed for this limit to differ from the others.
    """

    curve: Curve
    becomes: Mapping[str, str | float | Callable[[Coordinates], Floats]]
    meaning: str
    pinned: Callable[[Floats], dict[str, float]] = _nothing
    ignores: tuple[str, ...] = ()
    only_with: str | None = None
