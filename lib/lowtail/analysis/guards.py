"""What stands beside an answer in case its family is wrong: a check, and a bound without it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lowtail.analysis.question import Question, title
from lowtail.base.display import cell
from lowtail.base.errors import InputError, NoEstimateError
from lowtail.base.sample import Sample
from lowtail.families.table import FAMILIES
from lowtail.inference.family_check import Check
from lowtail.inference.fitting import Fit
from lowtail.inference.intervals.interval import Interval
from lowtail.inference.targets import Quantile
from lowtail.nonparametric import tail_bound
from lowtail.reading import Reading

MOST_DRAWS = 4_000_000
FEWEST_SAMPLES = 39
NOT_FOR_A_REGRESSION = "no bound without a family exists for a regression"


@dataclass(frozen=True)
class Bound:
    """A tail bound; or if there is none, no `lower` or `method`, and the cause in `assumes`."""

    lower: float | None
    method: str | None
    assumes: str

    @classmethod
    def of(cls, sample: Sample, target: Quantile, question: Question) -> "Bound":
        if question.covariates:
            return cls(None, None, NOT_FOR_A_REGRESSION)
        try:
            found = tail_bound(sample, target.p, question.level)
        except NoEstimateError as error:
            return cls(None, None, str(error))
        return cls(found.lower, found.method, found.assumes)


def family_check(fit: Fit, seed: int) -> Check | str:
    """The check, with as many simulated samples as are quick; or why it was skipped."""
    samples = min(999, MOST_DRAWS // (fit.sample.n * (len(fit.peak.point) - 1)))
    if fit.peak.family.has_lambda:
        samples = min(199, samples // 100)  # each of its refits costs about as much as a hundred
        samples = max(samples, FEWEST_SAMPLES * (fit.sample.n <= 100))
    if samples < FEWEST_SAMPLES:
        return f"it would be slow for {fit.sample.n:,} units"
    try:
        return fit.check(n_resamples=samples, rng=seed)
    except (InputError, NoEstimateError) as error:
        return (
            str(error)
            .removeprefix("the family cannot be checked")
            .lstrip(",: ")
            .removeprefix("because ")
        )


def has_failed(check: Check, alarm: float) -> bool:
    """With few simulated samples no p-value is as low as `alarm`. Then the least one counts."""
    least = 1 / (1 + check.n_resamples)
    return check.p_value <= max(alarm, least)


def misfit(
    fit: Fit, check: Check, intervals: list[Interval], question: Question, bounded: bool
) -> str:
    """The warning for a check that failed. `bounded` says whether a tail bound is shown."""
    found = f"about {check.observed:,.0f} units fail by {cell(check.at)}"
    evidence = f"{found}, where {_count(check.expected)} were expected"
    if question.covariates:
        evidence = f"with every row moved to these covariates, {evidence}"
    sample = fit.sample
    for interval in intervals if (sample.lower == sample.upper).all() else ():
        if isinstance(interval.target, Quantile) and not question.covariates:
            below = int(sample.count[sample.upper < interval.lower].sum())
            expected = sample.n * fit.cdf(interval.lower)
            if below > expected + 3 * np.sqrt(expected) and below > 1 and (sample.entry <= 0).all():
                evidence = (
                    f"{below:,} values lie below the lower limit of the {title(interval.target)}, "
                    f"where {_count(expected)} were expected"
                )
    model, other = f"{fit.peak.family.title} family", "another --family"
    if question.shape:
        model, other = f"{model} with shape {question.shape:g}", "without --shape"
    if question.covariates:
        other += " or scale"
    advice = f"Prefer the bound that needs no family, or try {other}" if bounded else f"Try {other}"
    clusters = " The check takes the units as independent." if question.cluster else ""
    return (
        f"the {model} does not fit (p = {check.p_value:.2g}): {evidence}."
        f"{clusters} Do not set a limit by this fit. {advice}"
    )


def _count(expected: float) -> str:
    if expected >= 10:
        return f"{expected:,.0f}"
    return f"{expected:.1f}" if expected >= 0.1 else f"{expected:.1g}"


def parts_taken_away(reading: Reading, question: Question) -> Iterator[str]:
    """A column that the question uses has no part in the sample, whatever it is called."""
    all_failed = reading.sample.n_failures == reading.sample.n
    for column in map(reading.others.find, question.columns):
        used = f"{column.name} is used for groups or as a covariate, so it is not read as"
        if all_failed and (column.role == "status" or column.spells_status):
            yield f"{used} a status: every unit is taken to have failed"
        elif column.role in ("count", "entry") and column.role not in reading.columns:
            yield f"{used} each row's {column.role}"


def without_an_estimate(sample: Sample, question: Question) -> str:
    """What can still be said, to follow the message that there is no estimate."""
    text = ""
    if not question.shape and not question.covariates and not sample.kinds()["left"].all():
        text += ". If the shape is known from other tests, give it with --shape"
        family = FAMILIES[question.family]
        takes_shape = family.positive and not family.has_lambda and sample.n_failures > 0
        if question.family != "weibull" and not takes_shape:
            text += " and --family weibull"
    for target in question.targets:
        if isinstance(target, Quantile) and not question.covariates:
            bound = Bound.of(sample, target, question)
            if bound.lower is None:
                text += f". {bound.assumes[0].upper()}{bound.assumes[1:]}"
            else:
                text += (
                    f". With no family, the {title(target)} is at least {cell(bound.lower)} at "
                    f"{100 * question.level:g}% confidence ({bound.method})"
                )
    return text
