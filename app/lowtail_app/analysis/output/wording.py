"""An answer in words and tables: for the terminal, and for the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lowtail.base.display import Tabular, cell, plural
from lowtail.covariates.hypotheses import RatioTest
from lowtail.families import FAMILIES
from lowtail.intervals.interval import Interval
from lowtail.targets import Parameter
from lowtail_app.analysis import pooling
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import on_the_check, parameters_of
from lowtail_app.analysis.output.first_screen import design_limits, row_name, warnings_of
from lowtail_app.analysis.output.paragraph import methods_paragraph
from lowtail_app.analysis.output.pieces import (
    Printout,
    Text,
    ends,
    figure,
    formatted,
    limits_name,
    listed,
    method_name,
    percent,
    width_ratio,
)
from lowtail_app.analysis.question import title
from lowtail_app.reading.columns.cells import printable

__all__ = ["Answers", "Text", "cautions", "design_limits", "fit_tables", "methods_paragraph"]

guards = design_limits  # its name in the reports of release 4ed6da3


def summary(answer: Answer) -> str:
    """What `lowtail fit` prints."""
    read, rest = Text(as_read(answer)), after_the_first_screen(answer)
    estimates = Printout(*Answers(answer).as_table())
    parts = design_limits(answer), read, *fit_tables(answer), estimates, rest
    return "\n\n".join(filter(None, map(str, parts)))


def as_read(answer: Answer) -> list[str]:
    """The reader's account, and the columns that the question itself uses."""
    asked, side = answer.question, answer.reading.side
    uses = {
        "Groups": [asked.by] if asked.by else [],
        "Covariates": [name for name, _ in asked.scales],
        "Clusters": [asked.cluster] if asked.cluster else [],
    }
    named = {use: dict.fromkeys(side.find(n).name for n in names) for use, names in uses.items()}
    said = " ".join(f"{use}: {', '.join(names)}." for use, names in named.items() if names)
    return [*answer.reading.describe(), *([said] if said else [])]


@dataclass(frozen=True, repr=False)
class Answers(Tabular):
    """The estimates and intervals asked for, and the shape's, in one table."""

    answer: Answer
    widths: bool = False
    """Whether to give each two-sided interval's width ÷ its estimate."""

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        whole, asked = self.answer, self.answer.question
        nothing_failed = whole.reading.sample.n_failures == 0
        names = ["lower", "upper"] if nothing_failed else ["estimate", *ends(asked)]
        widths = self.widths and asked.side == "both"
        rows = [[whole.name, "", *names, *(["width ÷ estimate"] if widths else []), "method"]]
        for row in [*whole.rows, whole] if whole.kind == "settings" else whole.rows:
            for target, interval in row.estimates:
                figures = [figure(target, getattr(interval, name)) for name in names]
                figures += [width_ratio(interval)] if widths else []
                rows.append([row_name(whole, row), title(target), *figures, _method(row, interval)])

        caption = f"Estimates by the fit, with {limits_name(asked)}s"
        if nothing_failed:
            caption = f"One-sided {percent(asked.level)} bounds for the shape {asked.shape:g}"
        if whole.where:
            caption += f" at {whole.where}"
        if any(row.simulated for row in whole.rows):
            caption += f"; {asked.n_resamples:,} replicates, seed {asked.seed}"
        return caption, rows if whole.parts else [row[1:] for row in rows]


def _method(row: Answer, interval: Interval) -> str:
    marks = {" (family rejected)": row.rejected, " (batches pooled)": row.pools_batches}
    return method_name(interval.method, row.scheme) + "".join(m for m in marks if marks[m])


def fit_tables(answer: Answer) -> list[Printout]:
    """The parameters, and any tests of covariates or between groups."""
    rows: list[Sequence[Any]]
    if answer.estimator:
        caption, found = answer.fit_table
        rows = [[printable(str(name)), *rest] for name, *rest in found]
    elif answer.fitted:
        family = FAMILIES[answer.question.family]
        caption, names = f"A {family.title} fit to each {answer.name}", Parameter.of(family)
        complete = all(part.mean_and_cv for part in answer.fitted.values())
        moments = ["mean", "CV"] if complete else []
        rows = [[answer.name, "units", "failures", *moments, *names, "check's p"]]
        for label, part in answer.fitted.items():
            sample, parameters = part.fit.sample, parameters_of(part.fit).values()
            figures = [*map(formatted, part.mean_and_cv or (), ("", ".2%"))] if complete else []
            figures += [*map(formatted, parameters), checks_p(part)]
            rows.append([printable(label), sample.n, sample.n_failures, *figures])
    else:
        return []
    tests = [
        [printable(name), test.statistic, test.df, test.p_value, test.method]
        for name, test in answer.tests.items()
        if isinstance(test, RatioTest)
    ]
    header = ["hypothesis", "likelihood ratio", "df", "p-value", "by"]
    return [Printout(caption, rows), *([Printout("Tests", [header, *tests])] if tests else [])]


def checks_p(answer: Answer) -> str:
    return formatted(None if isinstance(answer.check, str) else answer.check.p_value, ".2g")


def notes(answer: Answer) -> list[str]:
    """How the checks came out, and what was left undone. What several parts share is said once."""
    found, shared = _own_notes(answer, with_p_value=True), dict[str, list[str]]()
    for part in answer.parts:
        for note in _own_notes(part, with_p_value=False):  # which is in the table of fits
            if note not in found:
                shared.setdefault(note, []).append(printable(part.label))
    found += [f"{answer.name} = {listed(labels)}: {note}" for note, labels in shared.items()]
    untested = {name: why for name, why in answer.tests.items() if isinstance(why, str)}
    found += [f"There is no test that {printable(name)}: {why}." for name, why in untested.items()]
    if answer.kind == "groups" and len(answer.each) < len(answer.parts):
        found.append("The tests leave out each group that has no estimate.")
    if (clusters := answer.clusters) is not None:
        what = (
            "Any tests"
            if any(row.pools_batches for row in answer.rows)
            else "The limits and any tests"
        )
        found.append(f"{what} allow for {len(set(clusters)):,} clusters.")
    if skipped := len(answer.reading.side.unused) - len(pooling.affordable(answer.reading)):
        columns = plural(skipped, "unused column")
        found.append(f"The check for groups that differ was skipped for {columns}, as too slow.")
    asked = answer.question
    if asked.quantile_targets and (
        asked.method not in (None, "", "calibrated") or asked.side == "upper"
    ):
        found.append(
            "The design limit has a rule of its own, which --method and --side do not change."
        )
    return found


def _own_notes(answer: Answer, with_p_value: bool) -> list[str]:
    found, check = [*answer.notes, *_on_the_shape(answer)], answer.check
    if with_p_value and answer.kind != "groups" and (moments := answer.mean_and_cv):
        cv = "" if np.isnan(moments[1]) else f", and a coefficient of variation of {moments[1]:.2%}"
        found.insert(0, f"The values have a mean of {cell(moments[0])}{cv}.")
    if check and (with_p_value or isinstance(check, str)):
        found.append(on_the_check(check))
    return found


def _on_the_shape(answer: Answer) -> list[str]:
    """Only for the Weibull does the shape say whether the hazard rises."""
    shape, doubtful = answer.shape, answer.rejected or answer.pools_batches
    if shape is None or answer.fit.family != "weibull" or doubtful:
        return []
    if shape.lower > 1:
        return ["The shape's limits lie above 1. For lives, that means wear-out: the hazard rises."]
    if shape.upper < 1:
        return [
            "The shape's limits lie below 1. For lives, that means early failure: the hazard falls."
        ]
    return ["The shape's limits take in 1. For lives, that leaves it open whether units wear out."]


def after_the_first_screen(answer: Answer) -> Text:
    return Text([*notes(answer), *warnings_of(answer, urgent=False)])


def cautions(answer: Answer, otherwise: str = "") -> Text:
    """The notes and every warning, as the reports of earlier releases show them."""
    lines = [*notes(answer), *(f"Warning: {text}" for text in answer.warnings)]
    return Text(lines or [otherwise])


def detailed(answer: Answer, most: int = 6) -> dict[str, Answer]:
    """The answers that a report goes through in full: the one, or the first few groups'."""
    return {row.title: row for row in [row for row in answer.rows if row.estimator][:most]}
