"""The house style. Colours are Okabe and Ito's, and lines and markers also differ in shape."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models.errors import InputError, quoted
from ..models.output import check_writable, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SOLUTION, SIMULATION, SIMULATION_FILL, NEUTRAL = "#D55E00", "#0072B2", "#A6D3EE", "#666666"
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^vDPX"
PANEL_SIZE = (4.7, 3.3)
FORMATS = ("png", "svg", "pdf")

_STYLE: dict[Any, Any] = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "font.size": 9.5,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 200,
    "svg.hashsalt": "yearclass",
    "text.usetex": False,
}


@contextmanager
def house_style() -> Iterator[None]:
    import matplotlib as mpl

    with mpl.rc_context(_STYLE):
        yield


def literal(text: str) -> str:
    """A user's text on one line, where Matplotlib will not read it as mathematics."""
    line = " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())
    return (line if len(line) <= 90 else f"{line[:87]}...").replace("$", r"\$")


def figure_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's name asks for, once it is known that the file can be written."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"cannot draw to {quoted(os.fspath(path))}; end the name in .png, .svg or .pdf")
    check_writable(Path(path))
    return suffix


def save(figure: "Figure", path: str | os.PathLike[str]) -> None:
    kind = figure_format(path)
    with house_style(), replacing(Path(path)) as draft:
        figure.savefig(draft, format=kind)
