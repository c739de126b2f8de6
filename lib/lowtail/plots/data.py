"""What the data show with no model: the rows, and the nonparametric curve."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from lowtail.base.errors import InputError
from lowtail.base.sample import Sample
from lowtail.nonparametric import Curve
from lowtail.plots.axes import free_colour
from lowtail.plots.style import COLOURS, GREY, NAMES, RED
from lowtail.targets import Risk

MOST_LINES = 200


def event_plot(sample: Sample, *, xlabel: str = "value", ax: Axes | None = None) -> Axes:
    """A line for each row, from its entry to what was seen. Counts above 1 are written beside.

    Parameters
    ----------
    sample : Sample
        The observations.
    xlabel : str
        The label of the x axis.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    ax = ax or plt.gca()
    reach = sample.reach
    order = np.argsort(reach, kind="stable")
    order = order[sample.count[order] > 0]
    thinned = np.linspace(0, len(order) - 1, min(len(order), MOST_LINES)).round().astype(int)
    shown, reach = sample[order[thinned]], reach[order[thinned]]
    line, kinds = np.arange(1, len(shown) + 1), shown.kinds()
    ends = np.concatenate([sample.lower, sample.upper, sample.entry])
    start = np.maximum(shown.entry, min(0, ends[np.isfinite(ends)].min()))
    sound = np.maximum(shown.lower, start)

    ax.hlines(line, start, sound, color=GREY, linewidth=0.7)
    ax.hlines(line, sound, reach, color=RED, linewidth=0.9, linestyle=":")
    marks = {"right": (">", GREY), "exact": ("x", RED), "left": ("<", RED), "interval": ("|", RED)}
    for kind, (marker, colour) in marks.items():
        if (rows := kinds[kind]).any():
            label = "exact" if kind == "exact" else f"{kind}-censored"
            size = 5 if len(shown) < 60 else 3
            ax.plot(reach[rows], line[rows], marker, color=colour, markersize=size, label=label)
    for row in np.flatnonzero(shown.count > 1) if len(shown) <= 40 else ():
        ax.annotate(
            f"{shown.count[row]:,}",
            (reach[row], line[row]),
            xytext=(6, 0),
            textcoords="offset points",
            va="center",
            fontsize=7,
        )
    rows_shown = "row" if len(shown) == len(order) else f"{len(shown)} of {len(order):,} rows"
    ax.set(xlabel=xlabel, ylabel=f"{rows_shown}, in order of value", yticks=[])
    ax.legend(loc="lower right")
    return ax


def nonparametric_curve(
    curve: Curve,
    *,
    xlabel: str = "value",
    label: str | None = None,
    level: float | None = None,
    method: str | None = None,
    colour: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """A line where the curve is determined, and a box where any rising path fits as well.

    Parameters
    ----------
    curve : Curve
        From `lowtail.turnbull`.
    xlabel : str
        The label of the x axis.
    label : str, optional
        Its name in the legend.
    level : float, optional
        Add the pointwise limits of `curve.interval`, at this confidence.
    method : str, optional
        The method of those limits.
    colour : color, optional
        By default it is black, or another if a curve on the axes is black already.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default the current axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If an argument cannot be used.
    """
    if not isinstance(curve, Curve):
        raise InputError(f"curve must come from lt.turnbull; got {type(curve).__name__}")
    ax = ax or plt.gca()
    colour = colour or free_colour(ax, COLOURS["nonparametric"])
    ends = _finite_ends(curve.sample)
    margin = 0.05 * (np.ptp(ends) or abs(ends[0]) or 1)
    first, last = (
        max(ends[0] - margin, curve.given, -np.inf if ends[0] < 0 else 0),
        ends[-1] + margin,
    )
    corners = np.r_[first, last, curve.lower, curve.upper, curve.undetermined.ravel()]
    edges = np.unique(corners.clip(first, last))
    x, least, most = _steps(edges, *curve.bounds((edges[:-1] + edges[1:]) / 2))
    ax.plot(x, np.where(least == most, least, np.nan), color=colour, label=label or "estimate")
    if len(stretches := curve.undetermined):
        named = "not determined" in ax.get_legend_handles_labels()[1]
        box: dict[str, Any] = {"facecolor": (colour, 0.18), "edgecolor": (colour, 0.5), "lw": 0.5}
        ax.fill_between(
            x, least, most, least < most, label="" if named else "not determined", **box
        )
        if len(known := stretches[np.isfinite(stretches)]) <= MOST_LINES:
            known = known[np.equal(*curve.bounds(known))]
            ax.plot(known, curve.cdf(known), ".", color=colour, markersize=3)
    if level is not None:
        inner = ends[np.linspace(0, len(ends) - 1, min(len(ends), MOST_LINES)).astype(int)]
        edges = np.unique([edges[0], *inner, edges[-1]])
        band = curve.interval(Risk((edges[:-1] + edges[1:]) / 2), method, level=level)
        x, *limits = _steps(edges, band.lower, band.upper)
        lines = ax.plot(x, np.transpose(limits), color=COLOURS[band.method], linewidth=0.9)
        lines[0].set_label(f"{100 * level:g}% limits, {NAMES[band.method]}")
    given = f", given survival to {curve.given:.4g}" if curve.given > -np.inf else ""
    # With few failures the last box reaches 100%, and would squash the curve against the axis.
    drawn = np.concatenate([least, *(np.asarray(line.get_ydata(), float) for line in ax.lines)])
    top = min(1, 2 * drawn[drawn < 1].max(initial=0) or 1) if least[-1] < 1 else 1
    ax.set(xlabel=xlabel, ylabel=f"risk{given}", ylim=(-0.02 * top, 1.02 * top))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="best" if len(edges) < 1000 else "upper left")
    return ax


def _finite_ends(sample: Sample) -> np.ndarray:
    ends = np.unique([column[sample.count > 0] for column in (sample.lower, sample.upper)])
    return ends[np.isfinite(ends)]


def _steps(edges: np.ndarray, *heights: np.ndarray) -> list[np.ndarray]:
    return [edges.repeat(2)[1:-1], *(height.repeat(2) for height in heights)]
