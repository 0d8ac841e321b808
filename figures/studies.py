"""The panels of a sweep and of a sensitivity analysis, one for each outcome."""

import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from ..models.arrays import Floats
from ..models.files import Model
from ..models.larval.model import Larval
from ..models.tables import spread_out
from ..sensitivity.keys import is_number
from ..sensitivity.results import Ranking, Sweep
from ..sensitivity.text import INDEX_NAMES, key_label, label, ranking_facts, sweep_facts
from .style import COLOURS, MARKERS, NEUTRAL, SIMULATION_FILL, literal

_MOST_PANELS = 6
_MOST_LINES = 4
_MOST_BARS = 20


class SweepPanels:
    """`all` maps each outcome to the function that draws it: as lines, or for two keys of many values a heat map."""

    def __init__(self, result: Sweep) -> None:
        self.result = result
        self._as_map = len(result.vary) == 2 and min(map(len, result.vary.values())) > _MOST_LINES
        draw = _heat_map if self._as_map else _lines
        self.all: dict[str, Callable[[Axes], None]] = {name: partial(draw, result, name) for name in result.outcomes}

    def usual(self) -> list[str]:
        first, *others = self.all
        return [first, *(name for name in others if np.isfinite(self.result.outcomes[name]).any())][:_MOST_PANELS]

    def heading(self) -> list[str]:
        bars = "; bars are ±2 standard errors" if self.result.simulated and not self._as_map else ""
        return _heading(self.result.model, sweep_facts(self.result) + bars)


class RankingPanels:
    """`all` maps each outcome to the function that draws its ranked bars."""

    def __init__(self, result: Ranking) -> None:
        self.result = result
        names = dict.fromkeys([result.outcome, *result.effects])
        self.all: dict[str, Callable[[Axes], None]] = {name: partial(_bars, result, name) for name in names}
        self.panel_size = (6.8, max(2.8, 1.3 + 0.26 * min(len(result.keys), _MOST_BARS)))

    def usual(self) -> list[str]:
        return [self.result.outcome]

    def heading(self) -> list[str]:
        return _heading(self.result.model, ranking_facts(self.result))


def _heading(model: Model, facts: str) -> list[str]:
    if not isinstance(model, Larval):
        return [model.title, facts]
    calibrated = model.reconstruction()["calibrated"]
    return [model.title, facts, "A reconstruction" + (", with calibrated constants" if calibrated else "")]


def _title(name: str) -> str:
    if name.startswith("trait_means."):
        return literal(f"Mean {name.partition('.')[2]}")
    return literal(name.replace("_", " ").capitalize().replace("Sd ", "SD of "))


def _place(values: Sequence[Any], axis: Axis, key: str) -> tuple[Floats, str]:
    """Label an axis for a key. Returns where its values lie, and the scale: linear, log or words."""
    axis.set_label_text(literal(key))
    if not all(map(is_number, values)):
        shown = spread_out(len(values), 12)
        words = [label(values[at]) for at in shown]
        crowded = isinstance(axis, XAxis) and len(words) * max(map(len, words)) > 44
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if crowded else {}
        axis.set_ticks(
            shown, [literal(word if len(word) <= 30 else f"{word[:13]}...{word[-14:]}") for word in words], **slant
        )
        return np.arange(len(values), dtype=float), "words"
    places = np.array(values, dtype=float)
    ordered = np.sort(places)
    if len(places) > 2 and 0 < 10 * ordered[0] <= ordered[-1] and _unevenness(np.log(ordered)) < _unevenness(ordered):
        return places, "log"
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    return places, "linear"


def _unevenness(ordered: Floats) -> float:
    return float(np.diff(ordered).max() / np.ptp(ordered))


def _failed(result: Sweep) -> Any:
    return np.array([bool(problem) for problem in result.problems]).reshape([len(x) for x in result.vary.values()])


def _lines(result: Sweep, name: str, ax: Axes) -> None:
    # Numbers go along the axis before words do, and many values before few.
    along, *across = sorted(
        result.vary,
        key=lambda key: (len(result.vary[key]) <= _MOST_LINES, not all(map(is_number, result.vary[key]))),
    )
    places, scale = _place(result.vary[along], ax.xaxis, key_label(result.model, along))
    order = np.argsort(places)
    values, errors, failed = (
        np.moveaxis(grid, list(result.vary).index(along), -1).reshape(-1, len(places))[:, order]
        for grid in (result.outcomes[name], result.errors[name], _failed(result))
    )
    names = [literal(f"{key} = {label(value)}") for key in across for value in result.vary[key]] or [""]
    for row, error, text, colour, marker in zip(values, errors, names, cycle(COLOURS), cycle(MARKERS), strict=False):
        ax.errorbar(
            places[order], row, 2 * error if result.simulated else None, color=colour, marker=marker, elinewidth=1,
            ms=4 if len(places) <= 40 else 1.5, ls="none" if scale == "words" else "-", label=text and f" {text}",
        )  # fmt: skip
    if failed.any():
        lost = places[order][failed.any(axis=0)]
        ax.plot(lost, np.full(len(lost), 0.03), "x", color="black", transform=ax.get_xaxis_transform(), label="failed")
    if scale == "log":
        ax.set_xscale("log")
    if _spans_decades(values):
        ax.set_yscale("log")
    ax.set_title(_title(name))
    if across or failed.any():
        ax.legend()


def _spans_decades(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and 0 < 1000 * known.min() < known.max())


def _edges(places: Floats, scale: str) -> Floats:
    if scale == "log":
        return np.exp(_edges(np.log(places), "linear"))
    middles = (places[1:] + places[:-1]) / 2
    return np.concatenate([[2 * places[0] - middles[0]], middles, [2 * places[-1] - middles[-1]]])


def _heat_map(result: Sweep, name: str, ax: Axes) -> None:
    (x, x_scale), (y, y_scale) = (
        _place(values, axis, key_label(result.model, key))
        for (key, values), axis in zip(result.vary.items(), (ax.xaxis, ax.yaxis), strict=True)
    )
    values = result.outcomes[name][np.ix_(np.argsort(x), np.argsort(y))]
    mesh = ax.pcolormesh(
        _edges(np.sort(x), x_scale), _edges(np.sort(y), y_scale), values.T,
        cmap="viridis", norm=LogNorm() if _spans_decades(values) else None, rasterized=True,
    )  # fmt: skip
    ax.figure.colorbar(mesh, ax=ax)
    columns, rows = np.nonzero(_failed(result))
    ax.plot(x[columns], y[rows], "x", color="black", ms=4)
    if x_scale == "log":
        ax.set_xscale("log")
    if y_scale == "log":
        ax.set_yscale("log")
    ax.set_title(_title(name) + (" (× failed)" if len(rows) else ""))


def _bars(result: Ranking, name: str, ax: Axes) -> None:
    effects = result.effects[name]
    (first, sizes), (second, others) = effects.indices.items()
    shown = np.array([at for at in effects.order if np.isfinite(sizes[at])][:_MOST_BARS], dtype=int)
    title = _title(name) + (f": {len(shown)} of {len(sizes)} keys" if 0 < len(shown) < len(sizes) else "")
    ax.set_title(title + (f" (total r² {effects.total_r2:.2f})" if np.isfinite(effects.total_r2) else ""))
    if not len(shown):
        reason = textwrap.fill(f"{name} {effects.note or 'has no indices'}", 50)
        ax.text(0.5, 0.5, reason, ha="center", va="center", transform=ax.transAxes, parse_math=False)
        ax.set_axis_off()
        return
    rows, reach = np.arange(len(shown)), 1 if result.seed is None else 2

    def draw(index: str, chosen: Any, shift: float, height: float, text: str, **look: Any) -> None:
        if chosen.any():
            lengths, errors = effects.indices[index][shown][chosen], reach * effects.errors[index][shown][chosen]
            ax.barh(rows[chosen] + shift, lengths, height, xerr=errors, label=text, error_kw={"lw": 1}, **look)

    if result.method == "sobol":
        draw(first, rows >= 0, -0.19, 0.38, INDEX_NAMES[first], color=COLOURS[0])
        draw(second, rows >= 0, 0.19, 0.38, INDEX_NAMES[second], color=SIMULATION_FILL)
    else:
        draw(first, others[shown] > 0, 0, 0.7, f"{INDEX_NAMES[second]} above 0", color=COLOURS[5])
        draw(
            first,
            others[shown] < 0,
            0,
            0.7,
            f"{INDEX_NAMES[second]} below 0",
            color=COLOURS[4],
            hatch="//",
            ec="white",
            lw=0,
        )
    measure = "Share of the variance" if result.method == "sobol" else INDEX_NAMES[first].capitalize()
    ax.axvline(0, color=NEUTRAL, lw=0.8)
    ax.set_xlabel(f"{measure}, ± {'numerical error' if result.seed is None else '2 standard errors'}")
    ax.set_yticks(rows, [literal(key_label(result.model, result.keys[at])) for at in shown])
    ax.set_ylim(len(shown) - 0.4, -0.6)
    if ax.containers:
        ax.legend(loc="lower right")
