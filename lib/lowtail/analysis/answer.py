"""The analysis that `lowtail fit` prints and the report shows: a fit, intervals and warnings."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lowtail.analysis import guards, pooling
from lowtail.analysis.question import Question, title
from lowtail.base.errors import InputError, LowtailWarning, NoEstimateError
from lowtail.base.sample import Sample
from lowtail.inference.fitting import Fit, fit
from lowtail.inference.intervals.interval import Interval
from lowtail.inference.resampling.bootstrapping import Bootstrap, bootstrap
from lowtail.inference.resampling.rules import RULES
from lowtail.inference.simulation.designs import UNKNOWN_DESIGN
from lowtail.inference.targets import Parameter, Quantile, Target
from lowtail.reading.draft import plural
from lowtail.reading.reader import Reading
from lowtail.reading.tables import by_line

if TYPE_CHECKING:
    from lowtail.analysis.covariates import Covariates

DEFAULT_METHOD = "calibrated"
LARGEST_CALIBRATED = 200
"""Above this `size`, a calibrated interval is slow, and the default is the likelihood ratio."""
FEW = 10
_NO_DESIGN = "this mix of rows does not show how a new sample would be censored"


def size(sample: Sample) -> int:
    """The work of a simulation, in units. Survivors that share a value are tallied cheaply."""
    survivors = (sample.upper == np.inf) & (sample.count > 0)
    distinct = len(np.unique(sample.lower[survivors]))
    return sample.n_failures + distinct + (sample.n - sample.n_failures - distinct) // 20


class Analysis:
    """Each interval starts from the seed, so none depends on what else is asked for."""

    def __init__(self, reading: Reading, question: Question, alarm: float = 0.05) -> None:
        """The check of the family warns at a p-value of `alarm` or less."""
        self.reading, self.question = reading, question
        self.bootstrap, self.interval = cache(self._bootstrap), cache(self._interval)
        self.covariates: Covariates | None = None
        self.clusters = None
        with of_file(reading):
            if question.covariates:
                from lowtail.analysis import covariates  # pandas is slow to import

                self.covariates = covariates.Covariates(reading, question)
            if question.cluster:
                self.clusters = reading.others.labels(reading.others.find(question.cluster))
        try:
            self.fit = self.fitted(question.family)
        except NoEstimateError as error:
            raise NoEstimateError(
                f"{error}{guards.without_an_estimate(reading.sample, question)}"
            ) from None

        # With covariates, no two survivors share their work.
        self.size = reading.sample.n if self.covariates else size(reading.sample)
        self.too_large = self.size > LARGEST_CALIBRATED
        slow = DEFAULT_METHOD == "calibrated" and self.too_large
        self.method = question.method or ("likelihood" if slow else DEFAULT_METHOD)
        self.scheme = (question.scheme or "frw") if self.method in RULES else None
        self.intervals = [self.interval(t, self.method, self.scheme) for t in question.targets]
        self.bounds = {
            target: guards.Bound.of(reading.sample, target, question)
            for target in question.targets
            if isinstance(target, Quantile)
        }
        with of_file(reading):
            self.check = guards.family_check(self.fit, question.seed)
            self.warnings = list(dict.fromkeys(map(self.in_words, self._warnings(alarm))))

    def fitted(self, family: str) -> Fit:
        with of_file(self.reading):
            if self.covariates:
                return self.covariates.fitted(family)
            return fit(self.reading.sample, family, shape=self.question.shape)

    def _bootstrap(self, scheme: str) -> Bootstrap:
        asked = self.question
        options: dict[str, Any] = {"n_resamples": asked.n_resamples, "rng": asked.seed}
        try:
            return bootstrap(self.fit, scheme, clusters=self.clusters, **options)
        except InputError as error:
            if str(error) != UNKNOWN_DESIGN:
                raise
            raise InputError(f"no parametric bootstrap, because {_NO_DESIGN}") from None

    def _interval(self, target: Target, method: str, scheme: str | None) -> Interval:
        asked = self.question
        options: dict[str, Any] = {"level": asked.level, "side": asked.side}
        with of_file(self.reading):
            if scheme:
                return self.bootstrap(scheme).interval(target, method, **options)
            options |= {"n_resamples": asked.n_resamples, "rng": asked.seed}
            return self.fit.interval(target, method, clusters=self.clusters, **options)

    def in_words(self, note: str) -> str:
        return plain_words(self.covariates.named(note) if self.covariates else note)

    @property
    def notes(self) -> list[str]:
        notes = list(self.covariates.notes) if self.covariates else []
        if self.clusters is not None:
            notes.append(
                f"The limits allow for {plural(len(set(self.clusters)), 'cluster')}. The bound "
                "that needs no family, the standard errors and any tests do not."
            )
        if not self.question.method and self.method != DEFAULT_METHOD:
            notes.append(
                f"The sample's size, {self.size:,}, is above {LARGEST_CALIBRATED}, so the default "
                "is the likelihood ratio. --method calibrated is slower, and may be asked for."
            )
        if isinstance(self.check, str):
            notes.append(plain_words(f"the check of the family was skipped, because {self.check}"))
        skipped = len(self.reading.others.unused) - len(pooling.affordable(self.reading))
        if skipped:
            columns = plural(skipped, "unused column")
            notes.append(
                f"The check for groups that differ was skipped for {columns}, as too slow."
            )
        return notes

    @property
    def simulated(self) -> bool:
        return bool(self.scheme) or any(i.method == "calibrated" for i in self.intervals)

    @property
    def parameters(self) -> dict[str, float]:
        return {
            name: self.fit.value(Parameter(name)) for name in Parameter.of(self.fit.peak.family)
        }

    @property
    def observed_range(self) -> tuple[float, float]:
        """The lowest and the highest value at which anything was seen."""
        used = self.fit.sample[self.fit.sample.count > 0]
        ends = np.concatenate([used.lower[~used.kinds()["left"]], used.upper])
        ends = ends[np.isfinite(self.fit.peak.family.to_y(ends))]
        return float(ends.min()), float(ends.max())

    def _warnings(self, alarm: float) -> Iterator[str]:
        yield from self.reading.warnings
        if not self.question.by:  # for groups it is said once, of the whole file
            yield from guards.parts_taken_away(self.reading, self.question)
        if not isinstance(self.check, str) and guards.has_failed(self.check, alarm):
            bounded = any(bound.method and target.p <= 0.5 for target, bound in self.bounds.items())
            yield guards.misfit(self.fit, self.check, self.intervals, self.question, bounded)
        yield from pooling.pooled_groups(self.reading, self.fit, self.question)
        yield from self._about_the_sample()
        for target, interval in zip(self.question.targets, self.intervals):
            yield from interval.warnings
            yield from self._about(target, interval)

    def _about_the_sample(self) -> Iterator[str]:
        sample, kinds = self.fit.sample, self.reading.kinds
        fragile = "so the result leans heavily on the choice of family"
        if sample.n_failures < FEW:
            yield f"few failures: only {sample.n_failures}, {fragile}"
        elif (rest := sample.n - kinds["left"]) < FEW:
            yield f"all but {plural(rest, 'unit')} give only an upper bound, {fragile}"
        if not self.fit.peak.family.positive:
            zeros = (sample.kinds()["left"] & (sample.lower == 0)) | (sample.entry == 0)
            if zeros.any():
                yield (
                    "this family allows negative values, so a lower bound or an entry of 0 counts "
                    "as a real limit. Write -inf where there is none"
                )

    def _about(self, target: Target, interval: Interval) -> Iterator[str]:
        low, high = self.observed_range
        value = interval.estimate if isinstance(target, Quantile) else target.at
        if not low <= value <= high:
            yield (
                f"extrapolation: the {title(target)} is outside the data, which "
                f"run from {low:g} to {high:g}. The interval assumes that the "
                "family still holds there"
            )
        for end in ("lower", "upper") if interval.side == "both" else (interval.side,):
            limit = getattr(interval, end)
            at_zero = limit == 0 and isinstance(target, Quantile) and self.fit.peak.family.positive
            if math.isinf(limit) or at_zero:
                yield f"the data set no {end} limit on the {title(target)}"


def plain_words(note: str) -> str:
    """A library warning as a sentence, without advice that only a programmer can follow."""
    note = note.replace(UNKNOWN_DESIGN, _NO_DESIGN)
    return f"{note[0].upper()}{note[1:]}."


@contextmanager
def of_file(reading: Reading) -> Iterator[None]:
    """Errors name the file and its line. Results carry their warnings, so none is issued."""
    quiet = warnings.catch_warnings(action="ignore", category=LowtailWarning)
    with quiet, by_line(reading.lines, f"{reading.file}: "):
        try:
            yield
        except NoEstimateError as error:
            if error.row is not None:
                raise
            raise NoEstimateError(f"{reading.file}: {error}") from None
