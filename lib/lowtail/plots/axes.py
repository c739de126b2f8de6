"""Axes that several figures share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import same_color
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lowtail.plots.style import COLOURS, FURTHER_CURVES


def free_colour(ax: Axes, usual: Any) -> Any:
    """Return the usual colour, or if a line on these axes has it, the first other that is free."""
    taken = [line.get_color() for line in ax.lines if line.get_linestyle() != "None"]
    choices = usual, *FURTHER_CURVES
    return next((c for c in choices if not any(same_color(c, other) for other in taken)), usual)


def coverage_axis(ax: Axes, level: float) -> None:
    """Show fractions on the y axis as percentages, with the promised `level` dashed.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The axes to change.
    level : float
        The coverage that was promised.
    """
    ax.axhline(level, color=COLOURS["truth"], linestyle="--", zorder=0)
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:.4g}%"))


def log_axis(ax: Axes, low: float, high: float) -> None:
    """A logarithmic x axis with plain numbers, however short or long its range.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The axes to change.
    low : float
        The left end.
    high : float
        The right end.
    """
    locator = ax.xaxis.get_major_locator()
    ax.set_xscale("log")
    subs = (1.0,) if high > 300 * low else (1.0, 2.0, 5.0)
    ax.xaxis.set_major_locator(LogLocator(subs=subs) if high > 6 * low else locator)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlim(low, high)
