"""Templates to text. Every value is escaped, unless a filter here has made it markup."""

import base64
import io
import platform
from importlib import metadata
from typing import TYPE_CHECKING, Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup

from ... import __version__
from ...models.tables import figure
from ..style import house_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIBRARIES = ("numpy", "scipy", "sympy", "numba", "pandas", "matplotlib")
_PIXELS_PER_INCH = 120


def render(template: str, *, package: str | None = None, **values: Any) -> str:
    """Fill a template of this folder, or one in the ``templates`` of `package`, which may extend ``page.html``."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (package, __package__) if name]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_legible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure, "mathml": _mathml, "img": _img}
    return environment.get_template(template).render(versions=_versions(), **values)


def image(drawn: "Figure", kind: str = "png") -> bytes:
    """The contents of an image file. They hold no date, so one figure always gives the same bytes."""
    contents = io.BytesIO()
    with house_style():
        drawn.savefig(contents, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None)
    return contents.getvalue()


def _legible(value: object) -> object:
    """Text without control characters, which could hide or reorder what follows them."""
    if not isinstance(value, str) or isinstance(value, Markup) or value.isprintable():
        return value
    return "".join(sign if sign.isprintable() or sign == "\n" else " " for sign in value)


def _mathml(latex: str) -> Markup:
    """For the package's own LaTeX only: the converter does not escape text."""
    return Markup(convert(latex, display="block").replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))


def _img(png: bytes, inches: float, description: str) -> Markup:
    """Every figure is shown at one scale, so that its letters are about as large as the page's."""
    tag = Markup('<img src="data:image/png;base64,{}" alt="{}" width="{}">')
    return tag.format(base64.b64encode(png).decode(), description, round(_PIXELS_PER_INCH * inches))


def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"yearclass": __version__, "Python": platform.python_version(), **libraries}
