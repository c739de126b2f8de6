"""The report's risk curve: its bands, its table, its notes and its figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from seaborn import color_palette

from lowtail import plots
from lowtail.base.display import cell
from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError
from lowtail.designs.recognition import GIVE_A_DESIGN
from lowtail.intervals.interval import Interval
from lowtail.nonparametric import turnbull
from lowtail.plots.style import COLOURS, GREEN, GREY, NAMES, PURPLE
from lowtail.targets import Quantile, Risk
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import plain_words
from lowtail_app.analysis.output.pieces import percent
from lowtail_app.analysis.report.charts import band, drawable, heading, is_wide, mark_limits, reach

LARGEST_SIMULTANEOUS = 1000


def whole_band(answer: Answer, t: np.ndarray) -> Interval | str:
    """The simultaneous band over `t`, or why there is none."""
    asked = answer.question
    if asked.cluster or answer.fitter.size > LARGEST_SIMULTANEOUS:
        return "it takes no clusters" if asked.cluster else "it would be slow here"
    affordable = max(400, 8_000_000 // len(answer.fit.mle.point) ** 2)  # of many covariates
    options: dict[str, Any] = {"n_resamples": min(asked.n_resamples, affordable)}
    options["level"] = asked.level
    try:
        return answer.fit.interval(Risk(t), simultaneous=True, rng=asked.seed, **options)
    except (InputError, NoEstimateError, ConvergenceError) as error:
        return str(error).removesuffix(GIVE_A_DESIGN)


def of_all_modes(answer: Answer) -> pd.DataFrame:
    """Rows for `risk_curve.csv`, in which all the modes together are group 0."""
    assert answer.modes is not None
    seen, lowest = answer.modes.sample.reach, answer.modes.value(Quantile(0.01))
    t = np.linspace(min(seen.min(), lowest), seen.max(), 80)
    found = answer.modes.interval(Risk(t), **answer.options, **answer.draws)
    table = pd.DataFrame({"value": t, "risk": found.estimate, "lower": found.lower})
    table = table.assign(upper=found.upper).map("{:.6g}".format)
    table = table.assign(level=found.level, method=found.method, extrapolated=t < seen.min())
    return table.assign(simultaneous_lower=np.nan, simultaneous_upper=np.nan, group=0)


class RiskCurve:
    """The fitted curve with both its bands, beside the estimate that needs no model."""

    def __init__(self, answer: Answer) -> None:
        self.answer, fit = answer, answer.fit
        self.t = reach(answer, plots.plotting_range(fit))
        self.pointwise = band(fit, self.t, answer.question.level, answer.clusters)
        self.whole = whole_band(answer, self.t)
        # A regression's rows were seen at other covariates, so they give no steps for this curve.
        self.steps = None if answer.covariates else turnbull(fit.sample)
        # Under truncation the data speak only of units that reached the first entry.
        self.first_entry = self.steps.given if self.steps else -np.inf
        self.before = fit.cdf(self.first_entry) if self.first_entry > -np.inf else 0

    def table(self) -> pd.DataFrame:
        found, (low, high) = self.pointwise, self.answer.observed_range
        table = pd.DataFrame({"value": [f"{value:.10g}" for value in self.t]})
        table["risk"], table["lower"], table["upper"] = found.estimate, found.lower, found.upper
        table["level"], table["method"] = found.level, found.method
        # A regression's own warnings say that its covariates lie beyond those tested.
        untested = bool(self.answer.covariates and self.answer.fit.warnings)
        table["extrapolated"] = (self.t < low) | (self.t > high) | untested
        for end in "lower", "upper":
            table[f"simultaneous_{end}"] = (
                np.nan if isinstance(self.whole, str) else getattr(self.whole, end)
            )
        risks = ["risk", "lower", "upper", "simultaneous_lower", "simultaneous_upper"]
        table[risks] = table[risks].map("{:.6g}".format, na_action="ignore")
        return table

    def notes(self) -> list[str]:
        pointwise = "The shaded band is pointwise: it holds at each value taken alone."
        notes = {
            "likelihood": [
                pointwise,
                "It comes from the likelihood ratio, whatever the answer's method.",
            ],
            "wald": [
                pointwise,
                "The search for likelihood limits failed, so it is the rougher Wald band.",
            ],
            "none": ["No pointwise band could be computed for this fit."],
        }[self.pointwise.method]
        if isinstance(self.whole, str):
            notes.append(f"There is no simultaneous band, because {self.whole}.")
        else:
            notes.append(
                "The dotted band is simultaneous: it holds the whole curve at once, from "
                f"{cell(float(self.t[0]))} to {cell(float(self.t[-1]))}."
            )
            notes += [
                plain_words(n) for n in self.whole.warnings if n not in self.answer.fit.warnings
            ]
        notes += map(plain_words, self.steps.warnings if self.steps else ())
        if self.before > 0:
            notes.append(
                "The steps leave out the risk before the first entry, as the dashed curve does."
            )
        return notes

    def draw(self, xlabel: str, ax: Axes) -> None:
        fit, t, found = self.answer.fit, self.t, self.pointwise
        level, highest = f"{100 * found.level:g}%", [found.estimate[-1]]
        ax.plot(t, found.estimate, color=COLOURS["fit"], label=f"{fit.mle.family.title} fit")
        if found.method != "none":
            label, colour = f"{level} pointwise band, {NAMES[found.method]}", COLOURS[found.method]
            ax.fill_between(t, found.lower, found.upper, color=colour, alpha=0.2, lw=0, label=label)
            highest.append(found.upper.max())
        if not isinstance(self.whole, str):
            ax.plot(t, self.whole.lower, ":", color=GREEN, label=f"{level} simultaneous band")
            ax.plot(t, self.whole.upper, ":", color=GREEN)
        if self.before > 0:
            later = t[t >= self.first_entry]
            risk = (fit.cdf(later) - self.before) / (1 - self.before)
            ax.plot(later, risk, "--", color=PURPLE, label="fit, given survival to the first entry")
        if self.steps:
            plots.nonparametric_curve(self.steps, label="no model (Turnbull)", ax=ax)
            highest.append(self.steps.cdf(t[-1]))
        mark_limits(self.answer, ax)
        top = min(1, 1.3 * max(highest))
        ax.set(xlabel=xlabel, ylabel="risk", ylim=(-0.02 * top, 1.02 * top))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        if is_wide(fit, t[-1]):
            plots.log_axis(ax, t[0], t[-1])
        else:
            ax.locator_params(axis="x", nbins=7)
        title = heading(self.answer) or None
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, title=title, alignment="left")


def draw_together(curves: Sequence[RiskCurve], whole: Answer, xlabel: str, ax: Axes) -> None:
    """The curves of several groups or settings, each in a colour of its own."""
    for number, (curve, colour) in enumerate(zip(curves, color_palette("colorblind")), start=1):
        found, name = curve.pointwise, drawable(curve.answer.title, f"group {number}", 40)
        name += " (rejected)" if curve.answer.rejected and not whole.rejected else ""
        ax.plot(curve.t, found.estimate, color=colour, label=name)
        ax.fill_between(curve.t, found.lower, found.upper, color=colour, alpha=0.15, lw=0)
        for target, limit in curve.answer.limits.items():
            if limit.lower is not None:
                ax.plot(limit.lower, target.p, "D", color=colour, markeredgecolor="white")
    level, fits = percent(whole.question.level), [curve.answer.fit for curve in curves]
    if any(limit.lower is not None for c in curves for limit in c.answer.limits.values()):
        ax.plot([], [], "D", color=GREY, markeredgecolor="white", label=f"{level} design limit")
    title = f"{fits[0].mle.family.title} fits, with {level} pointwise bands"
    title = "\n".join(filter(None, [title[0].upper() + title[1:], heading(whole)]))
    ax.set(xlabel=xlabel, ylabel="risk", ylim=(0, None), title=title)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    low, high = min(curve.t[0] for curve in curves), max(curve.t[-1] for curve in curves)
    if any(is_wide(fit, high) for fit in fits):
        plots.log_axis(ax, low, high)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
