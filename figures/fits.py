"""The panels of a stock-recruitment figure. Bands, residuals and profiles are those of the best curve."""

import math
from collections.abc import Callable
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from ..fitting.autocorrelation import autocorrelation, chance_level
from ..fitting.results import Fit, Fits, GroupedFits
from .style import COLOURS, NEUTRAL, SIMULATION_FILL, literal

_MOST_GROUPS = 12
_MOST_CURVES = 5
_MOST_PANELS = 6
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_PALE = "#E4F1FA"


class FitPanels:
    """`all` maps each panel's name to the function that draws it.

    The names are ``curves``, ``residuals``, ``autocorrelation`` and ``profile.NAME``; for groups, ``curves.GROUP``.
    """

    def __init__(self, result: Fits | GroupedFits) -> None:
        self.result = result
        self.all: dict[str, Callable[[Axes], None]]
        if isinstance(result, GroupedFits):
            self.all = {f"curves.{fits.group}": partial(_curves, fits) for fits in result if fits.fits}
            return
        best = result.best
        self.all = {"curves": partial(_curves, result), "residuals": partial(_residuals, result)}
        if result.years is not None and not best.solution.exact:
            self.all["autocorrelation"] = partial(_autocorrelation, result)
        self.all |= {f"profile.{name}": partial(_profile, best, name) for name in best.intervals}

    def usual(self) -> list[str]:
        return list(self.all)[: _MOST_GROUPS if isinstance(self.result, GroupedFits) else _MOST_PANELS]

    def heading(self) -> list[str]:
        result, settings = self.result, self.result.settings
        facts = [f"{settings['errors']}{' AR(1)' * settings['ar1']} errors"]
        if isinstance(result, Fits):
            facts.insert(0, f"n = {result.n:,}")
        elif len(self.usual()) < len(result.groups):
            facts.insert(0, f"{len(self.usual())} of {len(result.groups):,} groups")
        if settings["bootstrap"]:
            facts.append(f"{settings['bootstrap']:,} refits, seed {settings['seed']}")
        if any(len(fits.fits) > 1 for fits in ([result] if isinstance(result, Fits) else result)):
            facts.append("AICc weights in brackets, bands for the first curve")
        return [Path(settings["data"] or "").name, "; ".join(facts)]


def _name(fit: Fit) -> str:
    return literal(Path(fit.model).name + (f" at its {fit.boundary} limit" if fit.boundary else ""))


def _axis_label(fits: Fits, role: str) -> str:
    column = fits.columns.get(role, role)
    return role.capitalize() if column.casefold() == role else f"{role.capitalize()} ({literal(column)})"


def _curves(fits: Fits, ax: Axes) -> None:
    best, right = fits.best, 1.05 * fits.stock.max()
    top = 1.1 * fits.recruits.max()
    if best.has_bands:
        bands = best.bands(right * np.linspace(0.03, 1, 28) ** 1.7)
        for kind, colour in (("prediction", _PALE), ("confidence", SIMULATION_FILL)):
            low, high = bands[f"{kind}_low"], np.minimum(bands[f"{kind}_high"], 10 * top)
            ax.fill_between(bands["stock"], low, high, color=colour, lw=0, label=f"95% {kind}")
    stock = np.union1d(right * np.linspace(0.03, 1, 300) ** 2, [fits.stock.min(), fits.stock.max()])
    for fit, colour, dashes in zip(fits.fits[:_MOST_CURVES], COLOURS, cycle(_DASHES), strict=False):
        weight = "" if len(fits.fits) == 1 or math.isnan(fit.weight) else f" ({fit.weight:.2f})"
        width, order = (2, 2.5) if fit is best else (1.1, 2)
        label = f" {_name(fit)}{weight}"  # a legend skips a label that starts with an underscore
        ax.plot(stock, fit.predict(stock), color=colour, ls=dashes, lw=width, zorder=order, label=label)
    ax.plot(fits.stock, fits.recruits, "o", color="black", ms=3.5 if fits.n < 300 else 1, zorder=3)
    if best.reference_points:
        ax.plot(
            [0, right], [0, right / fits.settings["spawners_per_recruit"]], color=NEUTRAL, lw=0.8, label="replacement"
        )
        optimum = best.reference_points["S_MSY"]
        if 0 < optimum < right:
            ax.plot(optimum, best.predict(optimum), "D", color="white", mec="black", ms=6, zorder=4, label="S_MSY")
    title = "Stock and recruits" if fits.group is None else literal(fits.group)
    title += ", curves at mean covariates" if fits.settings["covariates"] else ""
    rows = math.ceil(len(ax.get_legend_handles_labels()[0]) / 2)
    ax.set(title=title, xlabel=_axis_label(fits, "stock"), ylabel=_axis_label(fits, "recruits"))
    ax.set(xlim=(0, right), ylim=(0, top / (1 - 0.07 * rows)))
    ax.locator_params(axis="x", nbins=6)
    ax.legend(
        loc="upper left", ncols=2, fontsize=7, columnspacing=0.8, handlelength=1.8, labelspacing=0.25, borderaxespad=0.1
    )


def _residuals(fits: Fits, ax: Axes) -> None:
    best = fits.best
    along = fits.stock if fits.years is None else fits.years
    ax.axhline(0, color=NEUTRAL, lw=0.8)
    ax.vlines(along, 0, best.residuals, color=SIMULATION_FILL, lw=1.2)
    ax.plot(along, best.residuals, "o", color=COLOURS[0], ms=3.5)
    ax.set_title(f"Residuals of {_name(best)}")
    ax.set_xlabel(_axis_label(fits, "stock") if fits.years is None else "Year of the stock")
    ax.set_ylabel("Observed − fitted" if best.solution.data.additive else "log(observed / fitted)")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=fits.years is not None, steps=[1, 2, 5, 10]))


def _autocorrelation(fits: Fits, ax: Axes) -> None:
    assert fits.years is not None
    solution, level = fits.best.solution, chance_level(fits.n)
    lags = list(range(1, max(3, min(12, fits.n // 3)) + 1))
    ax.axhspan(-level, level, color=_PALE, lw=0, label="95% range without correlation")
    ax.axhline(0, color=NEUTRAL, lw=0.8)
    found = [autocorrelation(fits.years, solution.residuals, lag) for lag in lags]
    ax.bar(lags, found, width=0.35, color=COLOURS[0], label="residuals")
    if solution.data.ar1:
        left = [autocorrelation(fits.years, solution.innovations, lag) for lag in lags]
        ax.plot(lags, left, "s", color=COLOURS[1], ms=4, label="after AR(1)")
    ax.set(title="Autocorrelation of the residuals", xlabel="Lag (years)", ylabel="Correlation")
    ax.set(ylim=(-1, 1), xlim=(0.4, lags[-1] + 0.6), xticks=lags)
    ax.legend(loc="lower right")


def _profile(fit: Fit, name: str, ax: Axes) -> None:
    profile = fit.profile(name)
    cutoff, estimate = profile.attrs["cutoff"], fit.parameters[name]
    profile = profile[np.abs(profile["value"]) < 1e150]
    values = profile["value"].to_numpy()
    ax.set(title=f"Profile likelihood of {literal(name)}", xlabel=literal(name), ylabel="Fall in log-likelihood")
    if not len(values):
        return
    ax.plot(values, np.minimum(profile["drop"], 10 * cutoff), color=COLOURS[0])
    low, high = ("open" if math.isinf(end) else f"{end:.4g}" for end in fit.intervals[name])
    ax.axhline(cutoff, color=NEUTRAL, ls="--", lw=1, label=f"95% interval: {low} to {high}")
    if values[0] <= estimate <= values[-1]:
        ax.plot(estimate, 0, "o", color=COLOURS[1], ms=5, clip_on=False, zorder=3, label=f"estimate: {estimate:.4g}")
    if 0 < 30 * values[0] < values[-1]:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(numticks=6))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.locator_params(axis="x", nbins=5)
    ax.set_ylim(0, 2 * cutoff)
    ax.legend(loc="upper center")
