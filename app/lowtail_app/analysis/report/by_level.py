"""The report's figures for groups and covariates."""

import textwrap
import warnings
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes

from lowtail import plots
from lowtail.base.errors import ConvergenceError, LowtailWarning, NoEstimateError
from lowtail.fitting import Fit
from lowtail.nonparametric.positions import plotting_positions
from lowtail.plots.fits import risk_axis
from lowtail.plots.style import COLOURS, GREY, INK, NAMES
from lowtail.targets import Quantile, Target
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.covariates import Covariate, Covariates
from lowtail_app.analysis.output.pieces import limits_name
from lowtail_app.analysis.question import title
from lowtail_app.analysis.report.charts import drawable, risks_asked, wrapped
from lowtail_app.analysis.report.comparison import MANY_ROWS
from lowtail_app.reading.columns.cells import shown

MOST_LEVELS_DRAWN = 10


def probability_by_level(answer: Answer, xlabel: str) -> None:
    """Each level's own data, with the line that the model gives it."""
    ax, fits = plt.gca(), dict(list(_fits(answer).items())[:MOST_LEVELS_DRAWN])
    asked = [
        0.05,
        0.6,
        *(risk for row in answer.rows if row.estimator for risk in risks_asked(row)),
    ]
    risks, moved = list(asked), _how_points_were_moved(answer)
    for (label, fit), colour in zip(fits.items(), sns.color_palette("colorblind")):
        paper = fit.mle.family.paper
        t, risk = plotting_positions(fit)
        ax.plot(
            t,
            paper.quantile(risk),
            "o",
            color=colour,
            markersize=3.5,
            fillstyle="none" if moved else "full",
        )
        line = np.linspace(min([*asked, *risk]) / 2, (1 + max([*asked, *risk])) / 2, 50)
        name = drawable(shown(label, 40))
        ax.plot(fit.quantile(line), paper.quantile(line), color=colour, label=name)
        risks += list(risk)
    risk_axis(ax, fit.mle.family, np.array(risks))
    ax.set(xlabel=xlabel, title=moved)
    if fit.mle.family.positive:
        plots.log_axis(ax, *ax.dataLim.intervalx)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _how_points_were_moved(answer: Answer) -> str:
    """Nothing, where each level's points stand as they were seen."""
    if answer.covariates is None:
        return ""
    first = answer.covariates.each[0]
    held = ", ".join(_held(answer.covariates, first))
    places = [held] if held else []
    if first.scale != "levels" and len(np.unique(first.values)) > MOST_LEVELS_DRAWN:
        places.insert(0, f"each line's {first.name}")
    if not places:
        return ""
    where = wrapped(f"to {', and to '.join(places)}")
    return f"The points are residuals, moved along the fit\n{where}"


def _held(covariates: Covariates, varied: Covariate) -> list[str]:
    """The values of the other covariates, in words."""
    return [
        words
        for name, words in zip(covariates.values_by_name, covariates.values_in_words)
        if name != varied.name
    ]


def _fits(answer: Answer) -> dict[str, Fit]:
    """For a regression, the levels are those of its first covariate, or thirds of it."""
    if answer.kind == "groups":
        return {part.title: part.fit for part in answer.fitted.values()}
    assert answer.covariates is not None
    first, fit = answer.covariates.each[0], answer.fit
    levels, which = np.unique(first.values, return_inverse=True)
    names = [level if first.scale == "levels" else f"{level:g}" for level in levels]
    if len(levels) > MOST_LEVELS_DRAWN and first.scale != "levels":
        which = np.searchsorted(np.quantile(first.values, [1 / 3, 2 / 3]), first.values)
    fits = {}
    for k in np.unique(which[fit.sample.count > 0])[:MOST_LEVELS_DRAWN]:
        rows = which == k
        whole = len(levels) <= MOST_LEVELS_DRAWN or first.scale == "levels"
        value = levels[k] if whole else float(np.median(first.values[rows]))
        there = _at(answer.covariates, first, value)
        label = f"{first.name} = {names[k]}" if whole else f"{first.name} about {value:.3g}"
        # The level's rows, with the other covariates' effects taken out.
        fits[label] = Fit(there.mle.adjusted[rows], fit.family, there.mu, fit.sigma, None, 0, ())
    return fits


def _at(covariates: Covariates, covariate: Covariate, value: object) -> Fit:
    with warnings.catch_warnings(action="ignore", category=LowtailWarning):
        # One column may enter on two scales, and they move together.
        keys = [each.key for each in covariates.each if each.column is covariate.column]
        return covariates.model.at(covariates.at | dict.fromkeys(keys, value))


def against_covariates(answer: Answer, xlabel: str) -> None:
    """The first target with its limits, by group or along each covariate."""
    target = answer.question.targets[0]
    label = f"{title(target)} of {xlabel}" if isinstance(target, Quantile) else title(target)
    if answer.kind == "groups":
        ax, found = plt.gca(), [part.intervals[0] for part in answer.fitted.values()]
        limits = np.array([[each.estimate, each.lower, each.upper] for each in found])
        _bars(ax, list(answer.fitted), limits, answer.name)
        pooled = ", which pool the batches" if answer.pools_batches else ""
        ax.set(ylabel=label, title=f"Estimates, with {limits_name(answer.question)}s{pooled}")
        return
    assert answer.covariates is not None
    each = list({each.column: each for each in answer.covariates.each}.values())[:4]
    _, axes = plt.subplots(
        1, len(each), figsize=(3.4 + 3 * len(each) ** 0.5, 3.8), sharey=True, squeeze=False
    )
    for ax, covariate in zip(axes[0], each):
        _along(ax, answer, answer.covariates, covariate, target)
    axes[0, 0].set_ylabel(label)


def _along(
    ax: Axes, answer: Answer, covariates: Covariates, covariate: Covariate, target: Target
) -> None:
    method = "likelihood" if len(answer.fit.sample) <= MANY_ROWS else "wald"
    held, values = _held(covariates, covariate), np.unique(covariate.values)[:30]
    asked = {
        row.covariates.at[covariate.key]: row.intervals[0].estimate
        for row in answer.rows
        if row.covariates and _held(row.covariates, covariate) == held
    }
    if covariate.scale != "levels":
        tested = covariate.values.min(), covariate.values.max()
        values = np.linspace(min(tested[0], *asked), max(tested[1], *asked), 15)
    limits = np.full((len(values), 3), np.nan)
    for k, value in enumerate(values):
        with suppress(ConvergenceError, NoEstimateError):
            fit, level = _at(covariates, covariate, value), answer.question.level
            found = fit.interval(target, method, level=level, clusters=answer.clusters)
            limits[k] = found.estimate, found.lower, found.upper

    band = f"{100 * answer.question.level:g}% limits, {NAMES[method]}"
    heading = [f"At {', '.join(held)}"] if held else []
    if covariate.scale == "levels":
        _bars(ax, list(values), limits, covariate.name)
        heading.append(band)
    else:
        ax.axvspan(*tested, color=GREY, alpha=0.12, lw=0, label="range tested")
        ax.fill_between(
            values, *_in_view(limits).T[1:], color=COLOURS[method], alpha=0.3, lw=0, label=band
        )
        _mark_endless(ax, values, limits)
        ax.plot(values, limits[:, 0], color=COLOURS["fit"])
        ax.plot(list(asked), list(asked.values()), "o", color=INK, label="the answer")
        ax.set_xlabel(drawable(covariate.name))
        ax.legend()
    ax.set_title("\n".join(textwrap.fill(wrapped(line), 32) for line in heading))
    if answer.fit.mle.family.positive and isinstance(target, Quantile):
        low, high = ax.dataLim.intervaly
        if high > 30 * low > 0:
            ax.set_yscale("log")
            ax.yaxis.set_major_formatter("{x:,.6g}")
            ax.yaxis.set_minor_formatter("")


def _in_view(limits: np.ndarray) -> np.ndarray:
    """An infinite limit would not be drawn at all, so it is put just beyond the rest."""
    top = 1.1 * np.abs(limits[np.isfinite(limits)]).max(initial=1e-300)
    return limits.clip(-top, top)


def _mark_endless(ax: Axes, place: np.ndarray, limits: np.ndarray) -> None:
    for end, arrow in (1, "v"), (2, "^"):
        endless = np.isinf(limits[:, end])
        ax.plot(place[endless], _in_view(limits)[endless, end], arrow, color=COLOURS["fit"])


def _bars(ax: Axes, levels: list[str], limits: np.ndarray, name: str) -> None:
    """`limits` has an estimate, a lower and an upper limit for each level."""
    place, drawn = np.arange(len(levels)), _in_view(limits)
    ax.vlines(place, drawn[:, 1], drawn[:, 2], color=COLOURS["fit"], linewidth=2)
    ax.plot(place, drawn[:, 0], "o", color=INK)
    _mark_endless(ax, place, limits)
    labels = [drawable(shown(level, 14)) for level in levels]
    ax.set_xticks(place, labels, rotation=45 if len(levels) > 6 else 0)
    ax.set(xlabel=drawable(name), xlim=(-0.5, len(levels) - 0.5))


def residuals(answer: Answer) -> None:
    """Each row's (y − μ)/σ, against its fitted μ or its group."""
    ax = plt.gca()
    parts = answer.fitted if answer.kind == "groups" else {"": answer}
    for k, part in enumerate(parts.values()):
        bounds, kinds = part.fit.mle.bounds, part.fit.sample.kinds()
        place = k if answer.kind == "groups" else part.fit.mle.location
        place = np.broadcast_to(place, len(bounds.lower))
        shown_rows = (np.arange(len(place)) % (len(place) // 2000 + 1) == 0) & (
            part.fit.sample.count > 0
        )
        for kind, z, marker, label in (
            ("exact", bounds.lower, "x", "failed"),
            ("right", bounds.lower, "^", "lies above"),
            ("left", bounds.upper, "v", "lies below"),
            (
                "interval",
                bounds.upper - np.minimum(bounds.width, 1e9) / 2,
                "|",
                "middle of an interval",
            ),
        ):
            rows, colour = kinds[kind] & shown_rows, INK if kind == "exact" else GREY
            label = "" if label in ax.get_legend_handles_labels()[1] else label
            if rows.any():
                ax.plot(place[rows], z[rows], marker, color=colour, markersize=4, label=label)
    ax.axhline(0, color=COLOURS["fit"], linewidth=0.8)
    ax.set(xlabel="fitted μ", ylabel="residual, (y − μ)/σ")
    if answer.kind == "groups":
        ax.set_xticks(range(len(parts)), [drawable(shown(level, 14)) for level in parts])
        ax.set(xlabel=drawable(answer.name), xlim=(-0.5, len(parts) - 0.5))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
