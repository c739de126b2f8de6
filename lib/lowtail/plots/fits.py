"""A fitted distribution with its band, on plain axes and on probability paper."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from numpy.typing import ArrayLike

from lowtail.base.errors import InputError
from lowtail.bootstraps.refitting import Bootstrap
from lowtail.families import Family
from lowtail.fitting import Fit
from lowtail.nonparametric.positions import plotting_positions
from lowtail.plots.axes import free_colour, log_axis
from lowtail.plots.style import COLOURS, NAMES
from lowtail.targets import Risk


def risk_curve(
    source: Fit | Bootstrap,
    method: str | None = None,
    *,
    level: float = 0.95,
    t: np.ndarray | None = None,
    xlabel: str = "value",
    label: str | None = None,
    colour: Any = None,
    ax: Axes | None = None,
    simultaneous: bool = False,
    **options: Any,
) -> Axes:
    """The fitted risk, with a band.

    Parameters
    ----------
    source : Fit or Bootstrap
        Whose `interval` gives the band.
    method : str, optional
        By default "likelihood" for a fit, and "bc" for a bootstrap.
    level : float
        The confidence, between 0 and 1.
    t : ndarray, optional
        The values to draw; by default `plotting_range`.
    xlabel : str
        The label of the x axis.
    label : str, optional
        Its name in the legend.
    colour : color, optional
        Of the curve and its band. By default, a second curve on the same axes gets a new one.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default the current axes.
    simultaneous : bool
        Whether the band holds the whole curve, and not each point alone.
    **options
        Passed to the fit's `interval`, such as `rng` and `clusters`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If an argument cannot be used.
    """
    ax = ax or plt.gca()
    fit = source.fit if isinstance(source, Bootstrap) else source
    t = plotting_range(fit) if t is None else t
    line = colour or free_colour(ax, COLOURS["fit"])
    if line != COLOURS["fit"]:  # the band then shows which curve it belongs to
        colour = line
    if isinstance(source, Bootstrap):
        if simultaneous or options:
            raise InputError("a simultaneous band, like the options of an interval, needs a fit")
        band = source.interval(Risk(t), method or "bc", level=level)
        name = f"band, {NAMES[source.scheme]} {NAMES[band.method]}"
        colour = colour or COLOURS[source.scheme]
    else:
        options |= {"level": level, "simultaneous": simultaneous}
        band = source.interval(Risk(t), method or "likelihood", **options)
        name = "simultaneous band" if simultaneous else f"band, {NAMES[band.method]}"
        colour = colour or COLOURS[band.method]
    ax.plot(t, band.estimate, color=line, label=label or f"{fit.mle.family.title} fit")
    legend = None if label else f"{100 * level:g}% {name}"
    ax.fill_between(t, band.lower, band.upper, color=colour, alpha=0.2, linewidth=0, label=legend)
    ax.autoscale(axis="y")  # an earlier curve has fixed the top
    ax.set(xlabel=xlabel, ylabel="risk", ylim=(0, None))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="upper left")
    return ax


def plotting_range(fit: Fit, points: int = 60) -> np.ndarray:
    """Values from the low tail to the end of the data.

    Parameters
    ----------
    fit : Fit
        The result of `lowtail.fit`.
    points : int
        How many.

    Returns
    -------
    ndarray
    """
    used, family = fit.mle.adjusted[fit.sample.count > 0], fit.mle.family
    ends = np.concatenate([used.lower, used.upper])
    ends = ends[np.isfinite(family.to_y(ends))]
    last = min(ends.max(), max(fit.quantile(0.999), used.upper[used.upper < np.inf].max()))
    first = min(ends.min(), max(fit.quantile(0.01), 2 * ends.min() - last))
    return np.linspace(max(first, ends.min() / 10) if family.positive else first, last, points)


def probability_plot(
    fit: Fit,
    method: str | None = "likelihood",
    *,
    level: float = 0.95,
    xlabel: str = "value",
    ax: Axes | None = None,
    reach: Sequence[float] = (),
) -> Axes:
    """The data without a model, on paper where the fitted family is straight.

    Parameters
    ----------
    fit : Fit
        The result of `lowtail.fit`.
    method : str or None
        That of the pointwise band; None leaves it out.
    level : float
        The confidence, between 0 and 1.
    xlabel : str
        The label of the x axis.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default the current axes.
    reach : sequence of float
        Risks that the plot must take in, such as 0.01 for the 1% quantile.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Notes
    -----
    It shows the middle of each exact step and of each level stretch, thinned to 500 points. Under
    left truncation the fit supplies the risk before the first entry, and across any break in the
    risk sets. For a regression the points are its residuals, moved to the covariates of this fit.
    """
    ax, family = ax or plt.gca(), fit.mle.family
    x, risk = plotting_positions(fit)
    line = free_colour(ax, COLOURS["fit"])
    is_first = line == COLOURS["fit"]
    dots: dict[str, Any] = {"color": COLOURS["nonparametric"] if is_first else line}
    dots |= {"label": "data", "markersize": 3.5 if len(x) < 150 else 2}
    if fit.mle.x is not None:  # nothing was seen at these values
        dots |= {"label": "residuals, moved along the fit", "fillstyle": "none"}
    ax.plot(x, family.paper.quantile(risk), "o", **dots)
    # If the data fix the risk nowhere, the frame is the fit's.
    further = np.append(reach, [] if len(x) else [0.05, 0.95])
    y, risk = family.to_y(np.append(x, fit.quantile(further))), np.append(risk, further)
    margin = max(0.15 * np.ptp(y), 0.4 * fit.sigma)
    t = family.to_t(np.linspace(y.min() - margin, y.max() + margin, 40))
    height = partial(_height, family)
    ax.plot(t, height(fit.cdf(t)), color=line, label=f"{family.title} fit")
    if method is not None:
        band = fit.interval(Risk(t), method, level=level)
        label = f"{100 * level:g}% band, {NAMES[band.method]}"
        ends, colour = height([band.lower, band.upper]), COLOURS[band.method] if is_first else line
        ax.fill_between(t, *ends, color=colour, alpha=0.2, lw=0, label=label)
    if not is_first:  # keep the earlier plots in view
        t = np.sort(np.append(t, ax.get_xlim()))
        risk = np.append(risk, family.paper.cdf(np.array(ax.get_ylim())))
    risk_axis(ax, family, risk)
    ax.set_xlabel(xlabel)
    if family.positive:
        log_axis(ax, t[0], t[-1])
    ax.legend(loc="upper left")
    return ax


def risk_axis(ax: Axes, family: Family, risk: np.ndarray) -> None:
    """Label the y axis of the family's probability paper, with room for these risks."""
    height = partial(_height, family)
    ticks = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999])
    low, high = height(np.array([risk.min() / 3, 1 - (1 - risk.max()) / 3]))
    high = min(high, height(risk).max() + 1.5)
    if np.diff(height(ticks[4:])).min() < (high - low) / 30:  # the labels would touch
        ticks = np.array([*10.0 ** np.arange(-12, 0), 0.5, 0.9, 0.999])
    ax.set_yticks(height(ticks), [f"{100 * p:g}%" for p in ticks])
    ax.set(ylabel="risk", ylim=(low, high))


def _height(family: Family, p: ArrayLike) -> np.ndarray:
    return family.paper.quantile(np.clip(p, 1e-15, 1 - 1e-15))
