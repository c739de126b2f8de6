"""One sample of a file, fitted as a question asks. Every result starts from the question's seed."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from lowtail.base.errors import ConvergenceError, LowtailWarning, NoEstimateError
from lowtail.base.sample import Sample
from lowtail.batches import few_batches
from lowtail.bootstraps.refitting import Bootstrap, bootstrap
from lowtail.bootstraps.rules import RULES
from lowtail.designs.recognition import GIVE_A_DESIGN, workload
from lowtail.family_check import Check, quick_check
from lowtail.fitting import Fit, fit
from lowtail.intervals.interval import Interval
from lowtail.targets import Parameter, Target
from lowtail_app.analysis.question import Question
from lowtail_app.reading import Reading
from lowtail_app.reading.files.tables import by_line

if TYPE_CHECKING:
    from lowtail_app.analysis.covariates import Covariates

Result = TypeVar("Result")
DEFAULT_METHOD = "calibrated"
LARGEST_CALIBRATED = 200
"""Above this workload, a calibrated interval is slow, and the default is the likelihood ratio."""


class Estimator:
    def __init__(self, reading: Reading, question: Question, alarm: float = 0.05) -> None:
        """The check of the family warns at a p-value of `alarm` or less."""
        self.reading, self.question, self.alarm = reading, question, alarm
        self.bootstrap, self.interval = cache(self._bootstrap), cache(self._interval)
        self.clusters = clusters_of(reading, question)
        self.covariates: Covariates | None = None
        if question.covariates:
            from lowtail_app.analysis import covariates  # pandas is slow to import

            with of_file(reading):
                self.covariates = covariates.Covariates(reading, question, self.clusters)
        self.fit = self.refit(question.family)

        # With covariates, no two survivors share their work.
        self.size = reading.sample.n if self.covariates else workload(reading.sample)
        self.too_large = self.size > LARGEST_CALIBRATED
        self.method = question.method or ("likelihood" if self.too_large else DEFAULT_METHOD)
        self.scheme = (question.scheme or "frw") if self.method in RULES else None

    def refit(self, family: str) -> Fit:
        with of_file(self.reading):
            if self.covariates:
                return self.covariates.fitted(family)
            return fit(self.reading.sample, family, shape=self.question.shape)

    def check(self) -> Check | str:
        with of_file(self.reading):
            return quick_check(self.fit.mle, self.question.seed, self.clusters)

    def rejects(self, check: Check | str) -> bool:
        return isinstance(check, Check) and check.rejects(self.alarm)

    def _bootstrap(self, scheme: str) -> Bootstrap:
        return bootstrap(self.fit, scheme, clusters=self.clusters, **self.question.draws)

    def _interval(self, target: Target, method: str, scheme: str | None, side: str) -> Interval:
        level, draws = self.question.level, self.question.draws
        with of_file(self.reading):
            if scheme:
                return self.bootstrap(scheme).interval(target, method, level=level, side=side)
            return self.fit.interval(
                target, method, level=level, side=side, clusters=self.clusters, **draws
            )

    def in_words(self, note: str) -> str:
        return plain_words(self.covariates.named(note) if self.covariates else note)


def parameters_of(fitted: Fit) -> dict[str, float]:
    return {name: fitted.value(Parameter(name)) for name in Parameter.of(fitted.mle.family)}


def cluster_labels(reading: Reading, question: Question) -> np.ndarray | None:
    if not question.cluster:
        return None
    with of_file(reading):
        return reading.side.labels(reading.side.find(question.cluster))


def has_few_batches(reading: Reading, question: Question) -> bool:
    """Whether there are two or three, for which only the design limit can allow."""
    if question.covariates or reading.side.mode or not question.quantile_targets:
        return False
    return few_batches(reading.sample, cluster_labels(reading, question)) is not None


def clusters_of(reading: Reading, question: Question) -> np.ndarray | None:
    """The clusters that the intervals, the check and the tests allow for."""
    return None if has_few_batches(reading, question) else cluster_labels(reading, question)


def corrections(sample: Sample, clusters: np.ndarray | None, seed: int) -> dict[str, Any]:
    """Options for a test. Bartlett's correction is left out where it is slow, and then slight."""
    replicates = 2000 if sample.n <= 200 else 400 if sample.n <= 2000 else 100
    large = sample.n > 20_000 or sample.n_failures > 2000
    return {"clusters": clusters, "n_resamples": None if large else replicates, "rng": seed}


def or_why_not(find: Callable[..., Result], *arguments: object, **options: object) -> Result | str:
    """Return what the call finds, or else the reason that there is nothing to find."""
    try:
        return find(*arguments, **options)
    except (NoEstimateError, ConvergenceError) as error:
        return str(error)


def plain_words(note: str) -> str:
    """A library warning as a sentence, without advice that only a programmer can follow."""
    note = note.replace(GIVE_A_DESIGN, "")
    return f"{note[0].upper()}{note[1:]}."


def on_the_check(check: Check | str, of: str = "family") -> str:
    """How the check of a family came out, or why it was skipped."""
    if isinstance(check, str):
        return plain_words(f"the check of the {of} was skipped, because {check}")
    result = f"p = {check.p_value:.2g}, from {check.n_resamples:,} simulated samples"
    return f"Check of the {of}: {result}."


@contextmanager
def of_file(reading: Reading) -> Iterator[None]:
    """Errors name the file's line. Results carry their warnings, so none is issued."""
    with (
        warnings.catch_warnings(action="ignore", category=LowtailWarning),
        by_line(reading.side.table, reading.lines),
    ):
        yield
