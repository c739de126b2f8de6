"""Whether a column that was not used splits the rows into groups that differ."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.special import chdtrc, fdtrc, xlogy

from lowtail.base.errors import InputError
from lowtail.base.sample import Sample
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.what_if import limit_then, what_if
from lowtail_app.reading import Reading
from lowtail_app.reading.columns.cells import any_number
from lowtail_app.reading.columns.traits import Column, listed
from lowtail_app.reading.offers import as_flags
from lowtail_app.reading.words import tally

UNLIKE_BY_CHANCE = 0.01
"""This is the chance of a false alarm in a clean file, over all the columns tried."""
MOST_CELLS = 1_500_000
MOST_GROUPS_ADVISED = 12
ADVISED = ("cluster", "by", "covariate", "mode")


def affordable(reading: Reading) -> list[Column]:
    """The unused columns, as many as can be tried quickly."""
    return reading.side.unused[: MOST_CELLS // len(reading.sample)]


def names_causes(column: Column, labels: np.ndarray, sample: Sample) -> bool:
    """Failures have several labels that no survivor has; or the header says so."""
    failed, stopped = sample.upper < np.inf, sample.reach == sample.reach.max()
    if failed.all() and stopped.sum() > 1 and not set(labels[stopped]) & set(labels[~stopped]):
        failed = ~stopped  # survivors, it seems, that are not marked as such
    causes, others = set(labels[failed]), set(labels[~failed])
    own = len(others) == 1 and not causes & others
    return len(causes) > 1 and (own or (not others and bool(column.words & {"mode", "cause"})))


def _tested(answer: Answer) -> dict[Column, tuple[int, list[float]]]:
    """For each column that could hold groups, their number and its p-values."""
    reading, count, found = answer.reading, answer.fit.sample.count, {}
    for column in affordable(reading):
        if column.role in ("status", "maybe status") or column.is_dated:  # outcomes, not causes
            continue
        labels = reading.side.labels(column, needed=False)
        if names_causes(column, labels, reading.sample) and reading.kinds["right"]:
            continue  # the reader has said so
        numbers: dict[str, int] = {}
        group = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
        rows = np.flatnonzero((labels != "") & (count > 0))
        groups = len(np.unique(group[rows]))
        repeated = groups < len(set(np.array(reading.lines)[rows]))
        named = column.role == "label" or column.numbers_rows or "failures" in reading.columns
        if 2 <= groups <= count[rows].sum() / 2 and (repeated or not named):
            order = np.array([any_number(label or "0") for label in numbers], dtype=float)
            trend = None if groups < 3 or np.isnan(order).any() else order.argsort().argsort()
            found[column] = groups, _p_values(answer, rows, group[rows], trend)
    return found


def pooled_groups(answer: Answer, advice: "Advice") -> Iterator[str]:
    """One warning at most: it advises on one column, and names any others."""
    reading, found = answer.reading, _tested(answer)
    tried = sum(len(p_values) for _, p_values in found.values())
    differing = [
        c for c, (_, p_values) in found.items() if min(p_values) * tried < UNLIKE_BY_CHANCE
    ]
    if not differing:
        return
    # A column with few levels is likelier to be a setting of the test than another of its results.
    first, *others = sorted(
        differing, key=lambda c: (_is_continuous(c, found[c][0]), min(found[c][1]))
    )
    groups, p_values = found[first]
    how = f"it splits the rows into {groups:,} groups that differ, and the answer pools them"
    if _is_continuous(first, groups):
        how = "the values change with it, and the answer pools them"
    has_a_trend = len(p_values) > 1 and p_values[1] * tried < UNLIKE_BY_CHANCE
    also = (
        f". They differ by {listed(reading.side.table, [c.j for c in others])} too"
        if others
        else ""
    )
    offers = advice.on(first, groups, has_a_trend, answer)
    yield f"{first.name} is not used, but {how}{offers}{also}"


def _is_a_quantity(column: Column) -> bool:
    """The number of a batch is a name, but a load or a temperature is not."""
    is_named = column.role == "value" or bool(column.unit)
    return column.is_numeric and column.role != "label" and (is_named or column.is_fractional)


def _is_continuous(column: Column, groups: int) -> bool:
    return groups > MOST_GROUPS_ADVISED and _is_a_quantity(column)


def _p_values(
    answer: Answer, rows: np.ndarray, group: np.ndarray, trend: np.ndarray | None
) -> list[float]:
    """Analyses of variance of each unit's fitted risk: by group, and along any order of them."""
    mle, count = answer.fit.mle, answer.fit.sample.count[rows]
    score, least = mle.risk_scores[rows], _by_counts(answer, rows, group)
    if answer.clusters is not None:  # a cluster's units in one group count once
        cluster = np.unique(answer.clusters[rows], return_inverse=True)[1]
        _, first, cell = np.unique(cluster * (group.max() + 1) + group, True, True)
        score = np.bincount(cell, count * score) / np.bincount(cell, count)
        group, count = group[first], np.ones(len(first))
    score = score - np.average(score, weights=count)
    units, total = np.bincount(group, count), count @ score**2
    sums, df = np.bincount(group, count * score), int(np.count_nonzero(units)) - 1

    def f_test(explained: float, df: int) -> float:
        rest = count.sum() - df - 1
        return fdtrc(df, rest, explained / df / max(total - explained, 1e-12) * rest) if rest else 1

    p_values = [f_test(np.sum(sums[units > 0] ** 2 / units[units > 0]), df)]
    if trend is not None:
        order = trend[group] - np.average(trend[group], weights=count)
        p_values.append(f_test((count @ (order * score)) ** 2 / (count @ order**2), 1))
    return [max(p, least) for p in p_values]


def _by_counts(answer: Answer, rows: np.ndarray, group: np.ndarray) -> float:
    """Among few failures one early one looks like a pattern. Their counts must differ too."""
    mle, count = answer.fit.mle, answer.fit.sample.count[rows]
    with np.errstate(all="ignore"):
        low, high, entry = (mle.family.standard(mle.lam).cdf(y[rows]) for y in mle.bounds[:3])
    failed, df = high < 1, len(np.unique(group)) - 1
    if count @ failed >= min(count.sum() / 2, 10 * (df + 1)):
        return 0
    reached = np.where(failed, (low + high) / 2, low)
    hazard = np.log1p(-entry) - np.log1p(-np.minimum(reached, 1 - 1e-12))
    found, expected = np.bincount(group, count * failed), np.bincount(group, count * hazard)
    expected *= found.sum() / expected.sum()
    return chdtrc(df, 2 * (xlogy(found, found) - xlogy(found, expected + 1e-300)).sum())


class Advice:
    """The options that give an answer on this file, beside those already given."""

    def __init__(self, whole: Answer, options: Collection[str]) -> None:
        """`options` are those of `ADVISED` that the command takes."""
        self.whole, self.options, self.tried = whole, options, cache(self._tried)

    def on(self, column: Column, groups: int, has_a_trend: bool, row: Answer) -> str:
        reading, asked, key = self.whole.reading, self.whole.question, str(column.key)
        if names_causes(column, reading.side.labels(column, False), reading.sample):
            command = "" if "mode" in self.options else "`lowtail fit` with "
            return f". If they are causes of failure, that column is for {command}--mode"
        quantity = column.is_numeric and column.role != "label"  # the number of a batch is a name
        term = f"{key}:levels" if column.is_numeric and not quantity else key
        ways = []
        # Loads that were chosen are no sample of batches, and to take them so wastes the data.
        is_a_setting = _is_a_quantity(column) or (quantity and has_a_trend)
        if not asked.cluster and not is_a_setting:
            ways.append(("if they are donors or batches", "cluster", key, "clusters"))
        if groups <= MOST_GROUPS_ADVISED and not asked.by:
            ways.append(("to fit each", "by", key, "groups"))
        if quantity or groups <= MOST_GROUPS_ADVISED:
            ways.append(("for a regression", "covariate", term, "levels"))

        offers = []
        for purpose, option, value, parts in ways:
            if option not in self.options or (other := self.tried(option, value)) is None:
                continue
            same_row = next((part for part in other.parts if part.title == row.title), other)
            limit = limit_then(same_row, row)
            read = f"{as_flags({option: value})}: {tally(reading.sample)}, in {groups:,} {parts}"
            offers.append(f"{purpose}, {read}, for {limit}" if limit else f"{purpose}, {read}")
        return (
            f". Tried on this file: {'; or '.join(offers)}" if offers else "; --where chooses one"
        )

    def _tried(self, option: str, value: str) -> Answer | None:
        asked = self.whole.question
        change: dict[str, Any] = {option: value}
        if option == "covariate":
            change = {"covariates": [*asked.covariates, value]}
        try:
            return what_if(self.whole.reading, replace(asked, **change))
        except InputError:  # the options do not go together
            return None
