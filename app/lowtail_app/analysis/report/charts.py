"""What the report's figures need to suit any file."""

import math
import textwrap
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import findfont, get_font
from matplotlib.ticker import PercentFormatter

from lowtail.base.display import cell
from lowtail.base.errors import ConvergenceError, NoEstimateError
from lowtail.fitting import Fit
from lowtail.intervals.interval import Interval
from lowtail.plots.style import COLOURS, INK, RED
from lowtail.targets import Risk, Target
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.output.pieces import method_name, percent
from lowtail_app.analysis.question import title
from lowtail_app.analysis.report.comparison import MANY_ROWS
from lowtail_app.reading.columns.cells import shown


def reach(answer: Answer, usual: np.ndarray) -> np.ndarray:
    """Values for the risk curve: the `usual` range, widened to take in what was asked for."""
    pairs = zip(answer.question.targets, answer.intervals)
    asked = [i.estimate if target.name == "quantile" else target.at for target, i in pairs]
    asked += [limit.lower for limit in answer.limits.values() if limit.lower is not None]
    values = [v for v in (*usual, *asked) if math.isfinite(answer.fit.mle.family.to_y(v))]
    low, high, rows = min(values), max(values), len(answer.fit.sample)
    points = 80 if rows <= MANY_ROWS and not answer.fit.mle.family.has_lambda else 25
    return (np.geomspace if is_wide(answer.fit, high) else np.linspace)(low, high, points)


def risks_asked(answer: Answer) -> list[float]:
    """The risk at each target, for a probability plot to reach."""
    risks = [
        target.at if target.name == "quantile" else answer.fit.cdf(target.at)
        for target in answer.question.targets
    ]
    return [risk for risk in risks if 1e-12 < risk < 1 - 1e-12]


def heading(answer: Answer) -> str:
    """What a figure must say of itself: its group, mode or covariates, and any doubt of the fit."""
    text = f"{answer.title}, acting alone" if answer.reading.side.mode else answer.title
    if answer.covariates:
        low, high = map(cell, answer.observed_range)
        at = f"At {answer.where}. " if answer.where else ""
        text = f"{at}The tests themselves ran from {low} to {high}."
    doubts = {
        "The fit pools the batches.": answer.pools_batches,
        "The check rejects this family.": answer.rejected,
    }
    return "\n".join(filter(None, [wrapped(text), *(d for d in doubts if doubts[d])]))


def wrapped(text: str) -> str:
    return textwrap.fill(drawable(text, otherwise="", longest=400), 75)


def mark_limits(answer: Answer, ax: Axes) -> None:
    for target, limit in answer.limits.items():
        if limit.lower is not None:
            label = (
                f"{percent(limit.level)} design limit at {percent(target.p)}: {cell(limit.lower)}"
            )
            ax.plot([limit.lower] * 2, [0, target.p], "-D", color=RED, markevery=[1], label=label)


def is_wide(fit: Fit, high: float) -> bool:
    """Whether a linear axis that ends at `high` would leave the low tail no room."""
    return fit.mle.family.positive and high > 100 * fit.quantile(0.1)


def band(fit: Fit, t: np.ndarray, level: float, clusters: np.ndarray | None = None) -> Interval:
    """The band is the likelihood ratio's. If that search fails it is Wald's, or there is none."""
    for method in "likelihood", "wald":
        with suppress(ConvergenceError, NoEstimateError):
            return fit.interval(Risk(t), method, level=level, clusters=clusters)
    return Interval(fit.cdf(t), np.nan * t, np.nan * t, "none", level)


def drawable(label: str, otherwise: str = "value", longest: int = 80) -> str:
    """The label, unless the figures' font would show empty boxes in it."""
    glyphs = get_font(findfont("DejaVu Sans")).get_charmap()
    label = shown(label, longest)
    # Matplotlib leaves a label that begins with an underscore out of a legend.
    hidden = " " if label.startswith("_") else ""
    return hidden + label if all(ord(letter) in glyphs for letter in label) else otherwise


def side_by_side(
    intervals: Mapping[tuple[str, str | None], Interval], target: Target, xlabel: str, ax: Axes
) -> None:
    """A bar for each method. One wild limit is not allowed to squash the rest."""
    estimate = next(iter(intervals.values())).estimate
    limits = np.array([[interval.lower, interval.upper] for interval in intervals.values()])
    distance = np.abs(limits - estimate)
    typical = [np.median(side[np.isfinite(side)]) for side in distance.T if np.isfinite(side).any()]
    near = np.append(limits[distance <= 5 * max(typical, default=0)], estimate)
    margin = 0.08 * (np.ptp(near) or abs(estimate) or 1)
    drawn = limits.clip(near.min() - margin, near.max() + margin)
    for row, (method, scheme) in enumerate(intervals):
        colour = COLOURS[scheme or method]
        ax.plot(drawn[row], [row, row], color=colour, linewidth=2)
        for end, limit, arrow in zip(drawn[row], limits[row], "<>"):
            ax.plot(end, row, "|" if end == limit else arrow, color=colour, markeredgewidth=1.5)
    ax.axvline(estimate, color=INK, linestyle="--", linewidth=0.8)
    ax.set_yticks(range(len(intervals)), [method_name(*key) for key in intervals])
    ax.set(ylim=(len(intervals) - 0.5, -0.5), title=title(target), xlabel=xlabel)
    ax.locator_params(axis="x", nbins=6)
    if target.name == "risk":
        ax.set_xlabel("risk")
        ax.xaxis.set_major_formatter(PercentFormatter(1))
