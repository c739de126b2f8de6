"""Everything that an answer warns of, in sentences that are true of the file at hand."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from lowtail.base.display import cell, plural
from lowtail.family_check import Check
from lowtail.intervals.interval import Interval
from lowtail.targets import Quantile, Target
from lowtail_app.analysis import pooling, wild
from lowtail_app.analysis.answer import Answer, Caution
from lowtail_app.analysis.estimator import of_file, plain_words
from lowtail_app.analysis.question import title
from lowtail_app.analysis.what_if import MOST_ROWS_REFITTED, first_limits, limit_then, what_if
from lowtail_app.reading.offers import as_flags
from lowtail_app.reading.side_columns import doubts_of_labels

FEW = 10
MOST_READINGS_TRIED = 6
FRAGILE = "so the fit leans heavily on the choice of family"
POOLED = (
    "only the design limit can allow for so few batches. Every other bound and interval pools "
    "them, and is too sure of itself if they differ. Where they differ much, even the design limit "
    "is too high somewhat more often than it says"
)


def with_cautions(
    answer: Answer, options: Collection[str] = pooling.ADVISED, of_the_file: bool = True
) -> Answer:
    """The same answer, and its parts, with their warnings. They advise only these `options`.

    Without `of_the_file`, those on the reading, on pooled groups and on wild rows are left out.
    """
    advice, first = pooling.Advice(answer, options) if of_the_file else None, []
    if of_the_file:
        with of_file(answer.reading):
            columns = [Caution(plain_words(note), True) for note in _about_the_columns(answer)]
        first = [replace(each, topic="file") for each in [*_about_the_reading(answer), *columns]]

    def warned(row: Answer, *cautions: Iterable[Caution]) -> Answer:
        with of_file(row.reading):
            return replace(row, cautions=list(dict.fromkeys(chain(*cautions))))

    if answer.kind == "settings":  # the parts share one fit, so it is warned of once
        parts = [warned(part, _of_the_intervals(part)) for part in answer.parts]
        return replace(warned(answer, first, _of_the_fit(answer.parts[0], advice)), parts=parts)
    parts = [warned(p, _of_the_fit(p, advice), _of_the_intervals(p)) for p in answer.parts]
    whole = warned(answer, first, _of_the_fit(answer, advice), _of_the_intervals(answer))
    return replace(whole, parts=parts)


def _of_the_fit(row: Answer, advice: pooling.Advice | None) -> Iterator[Caution]:
    if row.no_estimate:
        yield Caution(plain_words(row.no_estimate))
    for caution in _about_the_fit(row, advice) if row.estimator else ():
        yield replace(caution, text=row.fitter.in_words(caution.text))


def _of_the_intervals(row: Answer) -> Iterator[Caution]:
    if row.estimator is None:
        yield from (Caution(plain_words(n)) for each in row.intervals for n in each.warnings)
        return
    for target, interval in zip(row.question.targets, row.intervals):
        for caution in _about_an_interval(row, target, interval):
            yield replace(caution, text=row.fitter.in_words(caution.text))
    # What troubles the shape's interval has mostly been said of the others.
    if row.shape and not any(interval.warnings for interval in row.intervals):
        yield from (Caution(plain_words(f"for the shape, {n}")) for n in row.shape.warnings)


def _about_the_reading(answer: Answer) -> Iterator[Caution]:
    """Each doubt of the reader's, with the design limit that its first offers would give."""
    reading, left = answer.reading, MOST_READINGS_TRIED
    if not answer.question.quantile_targets or len(reading.sample) > MOST_ROWS_REFITTED:
        left = 0
    for warning in reading.warnings:
        offers = reading.offers.get(warning, ())
        tried, then, unchanged = offers[: min(2, left)], [], 0
        for offer in tried:
            if reading.again and (other := what_if(reading.again(offer), answer.question)):
                then.append(f"{as_flags(offer)} gives {limit_then(other, answer)}")
                unchanged += [*map(cell, first_limits(other))] == [*map(cell, first_limits(answer))]
        left -= len(tried)
        gap = "\n" if "\n" in warning else " "
        outcome = f"{gap}Here, {', and '.join(then)}." if then else ""
        yield Caution(plain_words(warning) + outcome, urgent=unchanged < len(offers))


def _about_the_columns(answer: Answer) -> Iterator[str]:
    """A column that the question uses has no part in the sample, whatever it is called."""
    reading, side = answer.reading, answer.reading.side
    all_failed = reading.sample.n_failures == reading.sample.n
    for column in map(side.find, answer.question.columns):
        is_the_cluster = answer.question.cluster and column is side.find(answer.question.cluster)
        use = "for clusters" if is_the_cluster else "for groups or as a covariate"
        used = f"{column.name} is used {use}"
        labels = side.labels(column, needed=False)
        yield from doubts_of_labels(column, labels)
        tells = column.role == "status" or column.spells_status or column.has_telling_words
        if all_failed and tells:
            yield f"{used}, so it is not read as a status: every unit is taken to have failed"
        elif column.role in ("count", "entry") and column.role not in reading.columns:
            yield f"{used}, so it is not read as each row's {column.role}"
        if pooling.names_causes(column, labels, reading.sample):
            yield f"{used}, but seems to name causes of failure, which are for --mode"
    if side.mode:
        failed = reading.sample.upper < np.inf
        yield from doubts_of_labels(side.mode, side.labels(side.mode, needed=False)[failed])


def _about_the_fit(answer: Answer, advice: pooling.Advice | None) -> Iterator[Caution]:
    if answer.pools_batches:
        yield Caution(POOLED, urgent=True)
    if advice:
        yield from (
            Caution(text, True, topic="file") for text in pooling.pooled_groups(answer, advice)
        )
        yield from (Caution(text, True, topic="file") for text in wild.wild_specimens(answer))
    if isinstance(answer.check, Check) and answer.rejected:
        yield Caution(_misfit(answer, answer.check), urgent=True)
    sample = answer.fit.sample
    if sample.n_failures < FEW:
        gist = f"Few failures: under {FEW}, {FRAGILE}."
        yield Caution(f"few failures: only {sample.n_failures}, {FRAGILE}", gist=gist)
    elif (rest := sample.n - answer.reading.kinds["left"]) < FEW:
        yield Caution(f"all but {plural(rest, 'unit')} give only an upper bound, {FRAGILE}")
    zeros = (sample.kinds()["left"] & (sample.lower == 0)) | (sample.entry == 0)
    if zeros.any() and not answer.fit.mle.family.positive:
        yield Caution(
            "this family allows negative values, so a lower bound or an entry of 0 counts as a "
            "real limit. Write -inf where there is none"
        )


def _misfit(answer: Answer, check: Check) -> str:
    fit, asked, sample = answer.fit, answer.question, answer.fit.sample
    found, expected = f"about {check.observed:,.0f} units fail by {cell(check.at)}", check.expected
    if asked.covariates:
        found = f"with every row moved to these covariates, {found}"
    for interval in answer.intervals if answer.is_complete and not asked.covariates else ():
        if isinstance(interval.target, Quantile):
            below = sample.count[sample.upper < interval.lower].sum()
            due = sample.n * fit.cdf(interval.lower)
            if below > max(1, due + 3 * np.sqrt(due)):
                found = (
                    f"{below:,} values lie below the lower limit of the {title(interval.target)}"
                )
                expected = due
    shape = f" with shape {asked.shape:g}" if asked.shape else ""
    model = f"{fit.mle.family.title} family{shape}"
    count = f"{expected:,.0f}" if expected >= 10 else f"{expected:.{1 + (expected >= 1)}g}"
    return (
        f"the {model} does not fit (p = {check.p_value:.2g}): {found}, where {count} were "
        f"expected. Do not set a limit by this fit{'. Try without --shape' if asked.shape else ''}"
    )


def _about_an_interval(answer: Answer, target: Target, interval: Interval) -> Iterator[Caution]:
    for note in interval.warnings:
        # The fit's own warnings go first. A regression's say that it is beyond the values tested.
        is_the_fits = note in answer.fit.warnings
        yield Caution(
            note,
            is_the_fits,
            topic="extrapolation" if is_the_fits and answer.covariates else "interval",
        )
    low, high = answer.observed_range
    if not low <= (interval.estimate if isinstance(target, Quantile) else target.at) <= high:
        outside = f"Extrapolation: the {title(target)} is outside the data"
        assumed = "The interval assumes that the family still holds there"
        text = f"{outside}, which run from {low:g} to {high:g}. {assumed}"
        yield Caution(text, gist=f"{outside}. {assumed}.", topic="extrapolation")
    for end in ("lower", "upper") if interval.side == "both" else (interval.side,):
        limit = getattr(interval, end)
        at_zero = limit == 0 and isinstance(target, Quantile) and answer.fit.mle.family.positive
        if math.isinf(limit) or at_zero:
            # A one-sided design limit asks less of the data, so it may exist all the same.
            found = answer.limits.get(target) if isinstance(target, Quantile) else None
            clashes = (
                end == "lower" and interval.side == "both" and found and found.lower is not None
            )
            where = ", in a two-sided interval" if clashes else ""
            yield Caution(
                f"the data set no {end} limit on the {title(target)}{where}", topic="interval"
            )
