"""The report's tables: the rows as read, and the same question put to each family and method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lowtail.base.display import Tabular
from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError
from lowtail.families.table import FAMILIES
from lowtail.fitting import Fit
from lowtail.intervals.interval import Interval
from lowtail.targets import Target
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import plain_words
from lowtail_app.analysis.output.pieces import (
    ends,
    figure,
    formatted,
    limits_name,
    method_name,
    width_ratio,
)
from lowtail_app.analysis.question import title
from lowtail_app.reading import Reading
from lowtail_app.reading.columns.cells import shown
from lowtail_app.reading.words import row_in_words

MANY_ROWS = 20_000
"""With more rows than this, the report leaves out slow extras that were not asked for."""
MOST_ROWS_SHOWN = 30
MOST_ROWS_IN_WORDS = 8
_NO_ANSWER = (InputError, NoEstimateError, ConvergenceError)


@dataclass(frozen=True, repr=False)
class Rows(Tabular):
    """Each row's bounds, beside any further `columns` of the file."""

    reading: Reading
    columns: Sequence[str] = ()

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        sample, size = self.reading.sample, len(self.reading.sample)
        listed = range(size) if size <= MOST_ROWS_SHOWN else [*range(10), *range(size - 10, size)]
        kinds = sample.kinds()
        columns = {"lower": sample.lower, "upper": sample.upper, "count": sample.count}
        columns |= {"entry": sample.entry} if "entry" in self.reading.columns else {}
        beside = _cells(self.reading, self.columns)
        rows = [
            [
                self.reading.lines[i],
                next(kind for kind, rows in kinds.items() if rows[i]),
                *(formatted(column[i], ".12g") for column in columns.values()),
                *(shown(cells[i]) for _, cells in beside),
            ]
            for i in listed
        ]
        caption = "Every row" if len(rows) == size else "The first ten rows and the last ten"
        return caption, [["line", "kind", *columns, *(name for name, _ in beside)], *rows]


@dataclass(frozen=True, repr=False)
class RowsInWords(Tabular):
    """A few rows, spread through the file, beside the `columns` that the question uses."""

    reading: Reading
    columns: Sequence[str]

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        reading, beside = self.reading, _cells(self.reading, self.columns)
        size = len(reading.sample)
        listed = np.unique(np.linspace(0, size - 1, MOST_ROWS_IN_WORDS).round().astype(int))
        rows = [
            [
                reading.lines[i],
                row_in_words(reading.sample, i, reading.layout),
                *(shown(cells[i]) for _, cells in beside),
            ]
            for i in listed
        ]
        caption = "Every row" if len(rows) == size else f"{len(rows)} of the {size:,} rows"
        return caption, [["line", "read as", *(name for name, _ in beside)], *rows]


def _cells(reading: Reading, names: Sequence[str]) -> list[tuple[str, np.ndarray]]:
    """The header and the cells of each of these columns, and of any column of modes."""
    side = reading.side
    columns = dict.fromkeys([*map(side.find, names), *([side.mode] if side.mode else [])])
    return [(shown(c.header) or c.name, side.labels(c, needed=False)) for c in columns]


class Families(Tabular):
    """Every family that can be fitted, best first."""

    def __init__(self, answer: Answer) -> None:
        self.answer, self.warnings = answer, list[str]()
        fits: list[Fit] = []
        for name, family in FAMILIES.items():
            if name == answer.fit.family:
                fits.append(answer.fit)
            elif answer.question.shape or (family.has_lambda and answer.covariates):
                continue
            elif family.has_lambda and len(answer.fit.sample) > MANY_ROWS:
                self.warnings.append(f"No {family.title} fit, which is slow for so many rows.")
            else:
                try:
                    fits.append(answer.fitter.refit(name))
                except _NO_ANSWER as error:
                    self.warnings.append(f"No {family.title} fit: {error}.")
        self.fits = sorted(fits, key=lambda fit: round(fit.aic, 6))
        for fit in fits:
            self.warnings += [
                f"For the {fit.mle.family.title}, {note}." for note in fit.warnings if fit.on_bound
            ]

    def verdict(self) -> str:
        """A few sentences on the table. They quote nothing from the reader's file."""
        chosen, best, target = self.answer.fit, self.fits[0], self.answer.question.targets[0]
        text = f"The report uses the {chosen.mle.family.title} family"
        if chosen.known_spread:
            return f"{text}. No other is compared, because the shape given belongs to this one."
        if (gap := chosen.aic - best.aic) < 0.05:
            text += ", and none has an AIC that is lower to speak of."
        else:
            text += f", whose AIC is {gap:.1f} above that of the {best.mle.family.title}."
        close = [_value(fit, target) for fit in self.fits if fit.aic - best.aic <= 2]
        if len(close) > 1:
            low, high = figure(target, min(close)), figure(target, max(close))
            text += (
                f" The {len(close)} families within 2 of the best put the {title(target)} between "
                f"{low} and {high}. No interval in this report includes that uncertainty."
            )
        return text

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        targets, least = self.answer.question.targets, self.fits[0].aic
        rows = [
            [
                fit.mle.family.title,
                formatted(fit.loglik, "z.2f"),
                formatted(fit.aic - least, "z.1f"),
                *(figure(target, _value(fit, target)) for target in targets),
            ]
            for fit in self.fits
        ]
        header = ["family", "log-likelihood", "AIC above the best", *map(title, targets)]
        return "Families, best first", [header, *rows]


def _value(fit: Fit, target: Target) -> float:
    """Through `cdf`, which unlike `value` gives a positive family no risk at or below 0."""
    return fit.quantile(target.at) if target.name == "quantile" else fit.cdf(target.at)


class Methods(Tabular):
    """`intervals[method, scheme]` has an interval for each target. The one asked for is first."""

    def __init__(self, answer: Answer) -> None:
        self.answer, self.warnings = answer, list[str]()
        self.intervals: dict[tuple[str, str | None], list[Interval]] = {}
        asked, side = (answer.fitter.method, answer.scheme), answer.question.side
        others = [
            ("calibrated", None),
            ("likelihood", None),
            ("wald", None),
            ("bc", "frw"),
            ("bca", "resample"),
            ("percentile", "parametric"),
        ]
        for method, scheme in dict.fromkeys([asked, *others]):
            name, targets = method_name(method, scheme), answer.question.targets
            if (method, scheme) != asked and self._is_slow(method, scheme):
                self.warnings.append(f"No {name} interval, which would be slow here.")
                continue
            try:
                found = [answer.fitter.interval(target, method, scheme, side) for target in targets]
            except _NO_ANSWER as error:
                self.warnings.append(plain_words(f"no {name} interval: {error}"))
                continue
            notes = dict.fromkeys(
                answer.fitter.in_words(note) for i in found for note in i.warnings
            )
            repeats = answer.warnings if (method, scheme) == asked else ()  # given at the top
            repeats = [*repeats, *map(answer.fitter.in_words, answer.fit.warnings)]
            self.warnings += [f"{name}: {note}" for note in notes if note not in repeats]
            self.intervals[method, scheme] = found

    def _is_slow(self, method: str, scheme: str | None) -> bool:
        sample, three = self.answer.fit.sample, self.answer.fit.mle.family.has_lambda
        if scheme:
            return three or (sample.n if scheme == "parametric" else len(sample)) > MANY_ROWS
        return method == "calibrated" and self.answer.fitter.too_large

    def of(self, k: int) -> dict[tuple[str, str | None], Interval]:
        """Target `k`'s intervals, each under the method in the end used, after any fallback."""
        return {
            (found[k].method, scheme): found[k] for (_, scheme), found in self.intervals.items()
        }

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        asked = self.answer.question
        widths = ["width ÷ estimate"] if asked.side == "both" else []
        rows = [
            [
                title(target),
                method_name(*key),
                *(figure(target, getattr(interval, end)) for end in ends(asked)),
                *([width_ratio(interval)] if widths else []),
            ]
            for k, target in enumerate(asked.targets)
            for key, interval in self.of(k).items()
        ]
        caption = f"{limits_name(asked)}s; {asked.n_resamples:,} replicates where simulated"
        if self.answer.pools_batches:
            caption += "; each pools the batches"
        return caption, [["", "method", *ends(asked), *widths], *rows]
