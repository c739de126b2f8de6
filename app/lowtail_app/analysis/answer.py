"""The record of an analysis. The terminal, the JSON and the report only format it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from lowtail.covariates.hypotheses import RatioTest
from lowtail.family_check import Check
from lowtail.fitting import Fit
from lowtail.intervals.interval import Interval
from lowtail.limits import Finding
from lowtail.modes import FailureModes
from lowtail.targets import Parameter, Quantile, Target
from lowtail_app.analysis.estimator import Estimator, clusters_of, has_few_batches
from lowtail_app.analysis.question import Question
from lowtail_app.reading import Reading
from lowtail_app.reading.columns.cells import printable

if TYPE_CHECKING:
    from lowtail_app.analysis.covariates import Covariates


@dataclass(frozen=True)
class Bound:
    """If there is none, it has no `lower` or `method`, and the cause is in `assumes`."""

    lower: float | None
    method: str | None
    assumes: str = ""


@dataclass(frozen=True)
class Caution:
    text: str
    urgent: bool = False
    """It would change a number in the first table, or it withdraws one."""
    gist: str = ""
    """These words can stand for it, where several rows are warned of the same thing."""
    topic: Literal["file", "fit", "interval", "extrapolation"] = "fit"
    """One about the file holds for any family. An extrapolation goes into the methods paragraph."""


@dataclass(frozen=True, eq=False)
class Answer:
    """The answer for one sample, or for several `parts`.

    Those are a file's groups, its failure modes, or the settings of a regression's covariates.
    """

    reading: Reading
    question: Question
    kind: Literal["sample", "groups", "modes", "settings"] = "sample"
    label: str = ""
    """For a part, this is its group, mode or setting, as typed in the file."""
    name: str = ""
    """This is the header of the column that tells the parts apart."""
    parts: Sequence["Answer"] = ()

    limits: Mapping[Quantile, Finding] = field(default_factory=dict)
    family_bounds: Mapping[Quantile, Bound] = field(default_factory=dict)
    tail_bounds: Mapping[Quantile, Bound] = field(default_factory=dict)
    intervals: Sequence[Interval] = ()
    """There is one for each of the question's targets, if anything could be estimated."""
    shape: Interval | None = None

    estimator: Estimator | None = None
    no_estimate: str = ""
    """A part that could not be fitted says why."""
    modes: FailureModes | None = None
    scheme: str | None = None
    n_failed: int | None = None
    """This many of the bootstrap's replicates have no estimate."""
    check: Check | str = ""
    """This is the check of the family, or the reason that it was skipped."""
    rejected: bool = False
    fit_table: tuple[str, Sequence[Sequence[Any]]] = ("", ())
    tests: Mapping[str, RatioTest | str] = field(default_factory=dict)

    notes: Sequence[str] = ()
    cautions: Sequence[Caution] = ()
    """These are its own. Its parts have theirs."""

    @property
    def rows(self) -> list["Answer"]:
        """The answers that have limits of their own."""
        return list(self.parts) if self.kind in ("groups", "settings") else [self, *self.parts]

    @property
    def estimates(self) -> list[tuple[Target, Interval]]:
        """Each target with its interval, and then the shape with its own."""
        shape = [(Parameter("shape"), self.shape)] if self.shape else []
        return [*zip(self.question.targets, self.intervals), *shape]

    @property
    def each(self) -> dict[str, "Answer"]:
        return {part.label: part for part in self.parts if not part.no_estimate}

    @property
    def fitted(self) -> dict[str, "Answer"]:
        return {part.label: part for part in self.parts if part.estimator}

    @property
    def title(self) -> str:
        if self.kind == "modes":
            return "all modes"
        return f"{self.name} = {printable(self.label)}" if self.label else ""

    @property
    def warnings(self) -> list[str]:
        of_parts = [f"{part.title}: {text}" for part in self.parts for text in part.warnings]
        return [*(caution.text for caution in self.cautions), *of_parts]

    @property
    def fitter(self) -> Estimator:
        """The estimator of an answer that is known to have one."""
        assert self.estimator is not None
        return self.estimator

    @property
    def fit(self) -> Fit:
        return self.fitter.fit

    @property
    def covariates(self) -> "Covariates | None":
        return self.estimator.covariates if self.estimator else None

    @property
    def where(self) -> str:
        """The covariates' values that hold for every row, such as "age = 45"."""
        each = [row.covariates.values_in_words for row in self.rows if row.covariates] or [[]]
        return ", ".join(value for value in each[0] if all(value in other for other in each))

    @property
    def quantity(self) -> str:
        return self.question.xlabel or self.reading.quantity

    @cached_property
    def pools_batches(self) -> bool:
        """Whether all but the design limit takes two or three batches as one."""
        return has_few_batches(self.reading, self.question)

    @property
    def is_complete(self) -> bool:
        """Whether every unit's value is exact, and none entered late."""
        return self.reading.kinds["exact"] == self.reading.sample.n and not self.reading.late_units

    @property
    def mean_and_cv(self) -> tuple[float, float] | None:
        """Those of the values themselves, if all are known. Only positive values have a CV."""
        sample = self.reading.sample
        if not self.is_complete or self.question.covariates or sample.n < 2:
            return None
        values, count = sample.lower[sample.count > 0], sample.count[sample.count > 0]
        mean = float(np.average(values, weights=count))
        if values.min() <= 0:
            return mean, np.nan
        return mean, float(np.sqrt(np.cov(values / mean, fweights=count)))

    @property
    def clusters(self) -> np.ndarray | None:
        return clusters_of(self.reading, self.question)

    @property
    def options(self) -> dict[str, Any]:
        return {"level": self.question.level, "clusters": self.clusters}

    @property
    def draws(self) -> dict[str, Any]:
        return self.question.draws

    @property
    def simulated(self) -> bool:
        methods = [each.method for row in self.rows for each in row.intervals]
        return bool(self.scheme) or "calibrated" in methods

    @property
    def observed_range(self) -> tuple[float, float]:
        """The lowest and the highest value at which anything was seen."""
        used = self.fit.sample[self.fit.sample.count > 0]
        ends = np.concatenate([used.lower[~used.kinds()["left"]], used.upper])
        ends = ends[np.isfinite(self.fit.mle.family.to_y(ends))]
        return float(ends.min()), float(ends.max())
