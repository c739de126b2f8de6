"""A test in which nothing failed. With a known Weibull shape it still gives a bound."""

import math

import numpy as np

from lowtail.analysis import guards
from lowtail.analysis.answer import of_file, plain_words
from lowtail.analysis.question import Question
from lowtail.base.errors import InputError
from lowtail.inference.intervals.interval import Interval
from lowtail.inference.targets import Quantile, Target
from lowtail.nonparametric import tail_bound
from lowtail.reading import Reading


class NoFailure:
    def __init__(self, reading: Reading, question: Question) -> None:
        upper_on_life = question.side == "upper" and Quantile in map(type, question.targets)
        if question.family != "weibull" or question.cluster or upper_on_life:
            raise InputError(
                "with no failure, --shape gives only a lower bound on life, or an upper bound on "
                "risk, for the Weibull family and independent units"
            )
        self.reading, self.question = reading, question
        with of_file(reading):
            # By the Weibull's scale, a fraction 1 − 1/e has failed.
            scale = tail_bound(reading.sample, 1 - 1 / math.e, question.level, shape=question.shape)
        self.scale = scale.lower
        self.intervals = [self._interval(target) for target in question.targets]
        self.bounds = {
            target: guards.Bound.of(reading.sample, target, question)
            for target in question.targets
            if isinstance(target, Quantile)
        }
        self.notes = [
            f"No unit failed, so there is no estimate, only one-sided limits. {scale.assumes}",
            "The check of the family was skipped, because no unit failed.",
        ]
        self.warnings = list(map(plain_words, reading.warnings))

    def _interval(self, target: Target) -> Interval:
        shape, level = self.question.shape or 1, self.question.level
        if isinstance(target, Quantile):
            lower = self.scale * (-np.log1p(-target.p)) ** (1 / shape)
            return Interval(np.nan, float(lower), np.inf, "known-shape", level, "lower", target)
        with np.errstate(all="ignore"):
            upper = -np.expm1(-(np.divide(max(target.at, 0), self.scale) ** shape))
        return Interval(np.nan, 0.0, float(upper), "known-shape", level, "upper", target)
