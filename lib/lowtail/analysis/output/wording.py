"""An analysis in words: for the terminal, and for the report."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeGuard

from lowtail import __version__
from lowtail.analysis.answer import Analysis, plain_words
from lowtail.analysis.groups import Answer, Groups
from lowtail.analysis.no_failure import NoFailure
from lowtail.analysis.question import Question, title
from lowtail.base.display import Tabular, as_html, cell
from lowtail.families import FAMILIES
from lowtail.inference.targets import Quantile, Target
from lowtail.reading.cells import shown
from lowtail.reading.draft import plural

_METHODS = {
    "wald": "Wald",
    "likelihood": "likelihood ratio",
    "calibrated": "calibrated",
    "standard": "standard",
    "percentile": "percentile",
    "bc": "BC",
    "bca": "BCa",
    "known-shape": "known shape",
}
_SCHEMES = {"frw": "FRW", "resample": "resampling", "parametric": "parametric"}
_IN_FULL = {
    "wald": "the Wald method, on the scale of the probability plot",
    "likelihood": "inverting the likelihood-ratio test",
    "calibrated": "inverting the signed-root likelihood-ratio test, with critical values from "
    "{B} samples simulated at the fit constrained to each value tested",
    "standard": "the standard deviation of {B} {scheme} bootstrap replicates",
    "percentile": "the percentiles of {B} {scheme} bootstrap replicates",
    "bc": "the bias-corrected percentiles of {B} {scheme} bootstrap replicates",
    "bca": "the bias-corrected and accelerated percentiles of {B} {scheme} bootstrap replicates",
}


@dataclass(frozen=True, repr=False)
class Text:
    """Paragraphs that may quote a reader's file. Nothing in them is taken for markup."""

    paragraphs: Sequence[str]

    def __repr__(self) -> str:
        wrapper = textwrap.TextWrapper(
            100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        return "\n".join(map(wrapper.fill, self.paragraphs))

    def _repr_html_(self) -> str:
        html = "<br>".join(map(as_html, self.paragraphs))
        return f'<p class="tex2jax_ignore mathjax_ignore">{html}</p>'


@dataclass(frozen=True, repr=False)
class Printout(Tabular):
    caption: str
    rows: Sequence[Sequence[object]]

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        return self.caption, self.rows


@dataclass(frozen=True, repr=False)
class Answers(Tabular):
    """The intervals asked for, in one table, each low quantile beside its tail bound."""

    answer: Answer

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        asked, parts = self.answer.question, parts_of(self.answer)
        nothing_failed = all(isinstance(part, NoFailure) for part in parts.values())
        names = ["lower", "upper"] if nothing_failed else ["estimate", *ends(asked)]
        bounded = any(map(_is_low, asked.targets)) and not asked.covariates
        rows = []
        for label, part in parts.items():
            for target, interval in zip(asked.targets, part.intervals):
                row = [_row_name(label, target)]
                row += [figure(target, getattr(interval, name)) for name in names]
                row.append(method_name(interval.method, getattr(part, "scheme", None)))
                if bounded:
                    bound = part.bounds[target] if _is_low(target) else None
                    row.append(
                        "" if bound is None else cell(bound.lower if bound.method else "none")
                    )
                rows.append(row)

        caption = f"Estimates with {limits_name(asked)}s"
        if nothing_failed:
            caption = f"One-sided {100 * asked.level:.10g}% bounds for the shape {asked.shape:g}"
        if isinstance(self.answer, Analysis) and self.answer.covariates:
            caption += f" at {self.answer.covariates.where}"
        if any(isinstance(part, Analysis) and part.simulated for part in parts.values()):
            caption += f"; {asked.n_resamples:,} replicates, seed {asked.seed}"
        return caption, [["", *names, "method"] + ["tail bound"] * bounded, *rows]


def parts_of(answer: Answer) -> dict[str, Analysis | NoFailure]:
    """Each group's answer under its title, or the one answer under ""."""
    if isinstance(answer, Groups):
        return {answer.title(level): part for level, part in answer.each.items()}
    return {"": answer}


def _row_name(label: str, target: Target) -> str:
    return f"{label}: {title(target)}" if label else title(target)


def _is_low(target: Target) -> TypeGuard[Quantile]:
    return isinstance(target, Quantile) and target.p <= 0.5


def guards(answer: Answer) -> Text:
    """What the tail bounds assume and when to prefer them, and how the check came out."""
    parts, lines = parts_of(answer), []
    rows_of: dict[tuple[str | None, str], list[str]] = {}
    for label, part in parts.items():
        for target, bound in part.bounds.items():
            if _is_low(target):
                rows = rows_of.setdefault((bound.method, bound.assumes), [])
                rows.append(_row_name(label, target))
    if any(method for method, _ in rows_of):
        lines.append(
            f"The tail bound is a one-sided {100 * answer.question.level:.10g}% lower bound that "
            "needs no family. Prefer it for a design limit, unless the family is well established."
        )
    for (method, assumes), rows in rows_of.items():
        line = f"By the {method} rule: {assumes}" if method else plain_words(assumes)
        lines.append(f"{line} ({'; '.join(rows)})" if len(rows_of) > 1 else line)
    for label, part in parts.items():
        if isinstance(part, Analysis) and not isinstance(part.check, str):
            lines.append(
                f"Check of the family{f' for {label}' if label else ''}: p = "
                f"{part.check.p_value:.2g}, from {part.check.n_resamples:,} simulated samples."
            )
    return Text(list(dict.fromkeys(lines)))


def fit_tables(answer: Answer) -> list[Printout]:
    """The parameters, and any tests of covariates or between groups."""
    if isinstance(answer, NoFailure):
        return []
    if isinstance(answer, Groups):
        names = ["mu", "sigma"] + ["lambda"] * FAMILIES[answer.question.family].has_lambda
        rows: list[Sequence[object]] = [(answer.name, "units", "failures", *names)]
        for level, part in answer.fitted.items():
            sample, values = part.fit.sample, [part.parameters[name] for name in names]
            rows.append((shown(level), sample.n, sample.n_failures, *values))
        tables, tests = (
            [Printout(f"A {FAMILIES[answer.question.family].title} fit to each group", rows)],
            answer.tests,
        )
    elif answer.covariates:
        caption, found = answer.covariates.model.as_table()
        rows = [[shown(answer.covariates.named(str(term))), *rest] for term, *rest in found]
        tables, tests = [Printout(caption, rows)], answer.covariates.tests
    else:
        return [Printout(*answer.fit.as_table())]
    rows = [[name, test.statistic, test.df, test.p_value] for name, test in tests.items()]
    header = ["hypothesis", "chi-square", "df", "p-value"]
    return [*tables, Printout("Likelihood-ratio tests", [header, *rows])] if rows else tables


def figure(target: Target, value: float) -> str:
    if math.isnan(value):
        return "none"
    return cell(float(value)) if isinstance(target, Quantile) else f"{100 * value:.4g}%"


def method_name(method: str, scheme: str | None) -> str:
    return f"{_SCHEMES[scheme]} {_METHODS[method]}" if scheme else _METHODS[method]


def ends(asked: Question) -> list[str]:
    return ["lower", "upper"] if asked.side == "both" else [asked.side]


def cautions(answer: Answer, otherwise: str = "") -> Text:
    lines = [*answer.notes, *(f"Warning: {text}" for text in answer.warnings)]
    return Text(lines or [otherwise])


def summary(answer: Answer) -> str:
    """What `lowtail fit` prints."""
    read = Text(answer.reading.describe())
    parts = read, *fit_tables(answer), Answers(answer), guards(answer), cautions(answer)
    return "\n\n".join(filter(None, map(str, parts)))


def methods_paragraph(analysis: Analysis) -> Text:
    """What was done and found, to paste into a paper."""
    asked, fit, reading = analysis.question, analysis.fit, analysis.reading
    names = {"mu": "μ", "sigma": "σ", "lambda": "λ"}
    parameters = analysis.parameters
    usual = ["scale", "shape"] if fit.family == "weibull" else [n for n in names if n in parameters]
    fitted = ", ".join(f"{names.get(name, name)} {cell(parameters[name])}" for name in usual)
    if fit.peak.family.positive and fit.family != "weibull":
        fitted += ", on the log scale"
    sentences = [
        f"We fitted a {fit.peak.family.title} distribution by maximum likelihood to "
        f"{plural(fit.sample.n, 'unit')} ({reading.census}), giving {fitted}."
    ]
    if asked.shape:
        sentences.append("The shape was taken as known.")
    if covariates := analysis.covariates:
        terms = covariates.named(", ".join(covariates.model.terms))
        sentences.append(f"The location was linear in {terms}; figures are at {covariates.where}.")
    for target, interval in zip(asked.targets, analysis.intervals):
        limits = " to ".join(figure(target, getattr(interval, end)) for end in ends(asked))
        estimate = figure(target, interval.estimate)
        sentences.append(f"The {title(target)} was {estimate} ({limits_name(asked)} {limits}).")
    used = list(dict.fromkeys(interval.method for interval in analysis.intervals))
    scheme = {"frw": "fractional-random-weight"}.get(analysis.scheme or "")
    for method in used:
        which = [title(t) for t, i in zip(asked.targets, analysis.intervals) if i.method == method]
        how = _IN_FULL[method].format(
            B=f"{asked.n_resamples:,}", scheme=scheme or _SCHEMES.get(analysis.scheme or "")
        )
        scope = f" for the {' and the '.join(which)}" if len(used) > 1 else ""
        sentences.append(f"Limits{scope} came from {how}.")
    if analysis.clusters is not None:
        how = "drawing whole clusters" if analysis.scheme else "a cluster jackknife and Student's t"
        sentences.append(f"They allowed for {len(set(analysis.clusters)):,} clusters by {how}.")
    if analysis.scheme and (failed := analysis.bootstrap(analysis.scheme).n_failed):
        sentences.append(f"We left out {plural(failed, 'replicate')} with no estimate.")
    if not isinstance(analysis.check, str):
        p_value = f"{analysis.check.p_value:.2g}"
        sentences.append(f"A lower-tail Anderson–Darling test of the family gave p = {p_value}.")
    sentences.append(f"We used Lowtail {__version__}, with random seed {asked.seed}.")
    return Text([" ".join(sentences)])


def limits_name(asked: Question) -> str:
    kind = "confidence interval" if asked.side == "both" else f"one-sided {asked.side} bound"
    return f"{100 * asked.level:.10g}% {kind}"


def detailed(answer: Answer, most: int = 6) -> dict[str, Analysis]:
    """The answers that a report goes through in full: the one, or the first few groups'."""
    parts = {label: part for label, part in parts_of(answer).items() if isinstance(part, Analysis)}
    return dict(list(parts.items())[:most])
