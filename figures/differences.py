"""A report's checks, as standardised differences."""

from itertools import cycle, groupby

import numpy as np
from matplotlib.axes import Axes

from ..validation import Report
from .style import COLOURS, MARKERS, NEUTRAL

_FARTHEST = 1e4


def draw_differences(report: Report, time_label: str, ax: Axes) -> None:
    """A distribution's difference is the largest of many, so it is drawn only if it failed."""
    checks = [check for check in report.checks if check.at is None or not check.passed]
    ax.axhspan(-1.96, 1.96, color="#EAEAEA", lw=0, label="95% of chance differences")
    ax.axhline(0, color=NEUTRAL, lw=0.6)
    styles = zip(cycle(COLOURS), cycle(MARKERS))
    for (_, group), (colour, marker) in zip(groupby(checks, lambda check: check.label), styles, strict=False):
        members = list(group)
        z = np.clip([check.z for check in members], -_FARTHEST, _FARTHEST)
        ax.plot(
            [check.time for check in members],
            z,
            marker=marker,
            color=colour,
            ms=4,
            lw=0.7,
            label=members[0].label,
        )
    failed = [check for check in checks if not check.passed]
    if failed:
        z = np.clip([check.z for check in failed], -_FARTHEST, _FARTHEST)
        ax.plot([check.time for check in failed], z, "o", mfc="none", color="black", ms=8, mew=0.7, label="failed")
    reach = min(_FARTHEST, max([3.5, *(abs(check.z) for check in checks)]))
    rows = (len(ax.get_legend_handles_labels()[1]) + 1) // 2
    ax.set_ylim(-1.15 * reach, reach * (1.15 + 0.27 * rows))
    ax.set(title="Simulation minus " + ("claim" if report.claim else "solution"), xlabel=time_label)
    ax.set_ylabel("Beyond the allowance (standard errors)")
    ax.set_xlim(left=report.simulation.times[0])
    ax.ticklabel_format(axis="x", scilimits=(-2, 5))
    ax.legend(loc="upper center", ncols=2, columnspacing=1, handlelength=1.4)
