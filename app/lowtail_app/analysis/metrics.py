"""Candidate measures of the load, each scored on the same go/no-go tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lowtail.base.display import plural
from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError
from lowtail_app.analysis.estimator import Estimator, plain_words
from lowtail_app.analysis.question import Question
from lowtail_app.reading import Reading, read
from lowtail_app.reading.columns.cells import shown
from lowtail_app.reading.reader import LEFT_OUT

MOST_LINES_NAMED = 15


@dataclass(frozen=True)
class Metric:
    """If no curve can be fitted, it has no AIC or Brier score, and its `warning` says why."""

    metric: str
    family: str
    n: int
    loglik: float | None
    aic: float | None
    brier: float | None
    auroc: float | None
    warning: str = ""


def on_the_same_tests(
    path: Path, options: Mapping[str, Any], metrics: Sequence[str]
) -> tuple[Reading | None, list[Reading]]:
    """The file read with any value that the options name; and read with each metric."""
    value = options.get("value")
    how = {**options, "skip_missing": True, "ignore": [*options["ignore"], *metrics]}
    found = {name: _as_the_load(path, how, name) for name in [*metrics, value] if name}
    common = set.intersection(*(set(each.lines) for each in found.values()))
    if not common:
        raise InputError(f"{found[metrics[0]].file}: no test has a value for every metric")
    # One warning names all the rows that are left out, in place of the reader's for each column.
    doubts = [w for each in found.values() for w in each.warnings if not w.startswith(LEFT_OUT)]
    warnings = *_left_out(found[metrics[0]], common), *dict.fromkeys(doubts)

    def restricted(reading: Reading) -> Reading:
        rows = reading.take(np.flatnonzero(np.isin(reading.lines, list(common))))
        return replace(
            rows, notes=reading.notes, warnings=warnings, again=None, rows_read=len(common)
        )

    by_header = {found[name].quantity: restricted(found[name]) for name in metrics}
    return restricted(found[value]) if value else None, list(by_header.values())


def _as_the_load(path: Path, options: Mapping[str, Any], name: str) -> Reading:
    try:
        reading = read(path, **{**options, "value": name})
    except InputError as error:
        raise InputError(f"with '{shown(name)}' as the load, {error}") from None
    if reading.kinds["exact"] or reading.kinds["interval"] or reading.late_units:
        raise InputError(
            f"{reading.file}: --metric is for go/no-go tests, but with '{shown(name)}' as the "
            f"value the units are {reading.census}. If each test shows only whether its load "
            "injured, add --layout current-status"
        )
    return reading


def _left_out(reading: Reading, kept: set[int]) -> list[str]:
    if not (lines := [line for line in reading.side.table.lines if line not in kept]):
        return []
    named = ", ".join(map(str, lines[:MOST_LINES_NAMED]))
    more = ", …" if len(lines) > MOST_LINES_NAMED else ""
    return [
        f"so that every metric is judged on the same tests, {plural(len(lines), 'row')} with a "
        f"missing value had to be left out, at line {named}{more}"
    ]


def scored(reading: Reading, question: Question) -> Metric:
    name, sample = reading.quantity, reading.sample
    injured, count = sample.upper < np.inf, sample.count
    try:
        fit = Estimator(reading, question).fit
    except (NoEstimateError, ConvergenceError) as error:
        area = None if question.covariates else auroc(sample.reach, injured, count)
        why = plain_words(f"for '{shown(name)}', {error}")
        if area == 1:
            why += " It parts the injured from the rest with no overlap, so it may be the best."
        return Metric(name, question.family, sample.n, None, None, None, area, why)
    except InputError as error:
        raise InputError(f"with '{shown(name)}' as the load, {error}") from None
    bounds = fit.mle.bounds
    z = np.where(injured, bounds.upper, bounds.lower)
    brier = float(
        np.average((fit.mle.family.standard(fit.lam).cdf(z) - injured) ** 2, weights=count)
    )
    return Metric(name, fit.family, sample.n, fit.loglik, fit.aic, brier, auroc(z, injured, count))


def auroc(score: np.ndarray, injured: np.ndarray, count: np.ndarray) -> float | None:
    """The chance that an injured test scores higher than an uninjured one. A tie counts half."""
    rank = np.unique(score, return_inverse=True)[1]
    hurt, unhurt = np.bincount(rank, count * injured), np.bincount(rank, count * ~injured)
    pairs = hurt.sum() * unhurt.sum()
    return float(hurt @ (unhurt.cumsum() - unhurt / 2) / pairs) if pairs else None
