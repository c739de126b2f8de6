"""The answer for one sample: its limits, its fit and its intervals.

A `brief` answer has only the design limits and the intervals. Warnings use it to try their advice.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lowtail.base.display import cell
from lowtail.base.errors import InputError, NoEstimateError
from lowtail.families.table import FAMILIES
from lowtail.family_bound import FamilyBound
from lowtail.family_check import Check
from lowtail.intervals.interval import Interval
from lowtail.limits import Finding, Rule, rule_for
from lowtail.nonparametric.tail import tail_bound
from lowtail.targets import Parameter, Quantile
from lowtail_app.analysis.answer import Answer, Bound
from lowtail_app.analysis.estimator import (
    LARGEST_CALIBRATED,
    Estimator,
    cluster_labels,
    clusters_of,
    of_file,
    or_why_not,
    plain_words,
)
from lowtail_app.analysis.question import Question, title
from lowtail_app.reading import Reading

GIVE_A_SHAPE = ". If the shape is known from other tests, give it with --shape"
OF_A_WEIBULL = " and --family weibull"


def of_one_sample(reading: Reading, question: Question, alarm: float, brief: bool) -> Answer:
    """If it has no estimate, the answer says why, and may still have a design limit."""
    if question.shape and reading.sample.n_failures == 0:
        return _with_no_failure(reading, question)
    try:
        estimator = Estimator(reading, question, alarm)
    except NoEstimateError as error:
        if question.covariates:
            raise
        cause = f"{error}{_advice_on_a_shape(reading, question)}"
        return replace(_without_a_fit(reading, question), no_estimate=cause)
    with of_file(reading):
        rule = rule_for(estimator.fit, clusters=cluster_labels(reading, question), **question.draws)
    return of_a_fit(estimator, rule, rule.limit, brief)


def of_a_fit(
    estimator: Estimator, rule: Rule, limit: Callable[[float, float], Finding], brief: bool
) -> Answer:
    reading, asked, scheme = estimator.reading, estimator.question, estimator.scheme
    intervals = [estimator.interval(t, estimator.method, scheme, asked.side) for t in asked.targets]
    with of_file(reading):
        limits = {q: limit(q.p, asked.level) for q in asked.quantile_targets}
        answer = Answer(reading, asked, limits=limits, intervals=intervals, estimator=estimator)
        if brief:
            return answer
        check = _check(estimator, rule)
        family_bounds, simulated = _family_bounds(estimator, rule, limits)
        return replace(
            answer,
            family_bounds=family_bounds,
            tail_bounds=tail_bounds(reading, asked),
            scheme=scheme,
            n_failed=estimator.bootstrap(scheme).n_failed if scheme else None,
            check=check,
            rejected=estimator.rejects(check),
            notes=[*_notes(estimator), *more_samples(asked, simulated)],
        )


def with_its_parameters(answer: Answer) -> Answer:
    """Add what no target changes: the fit's table, any tests, and the shape's limits."""
    if (estimator := answer.estimator) is None:
        return answer
    fit, covariates, asked = estimator.fit, estimator.covariates, answer.question
    with of_file(answer.reading):
        table = covariates.table() if covariates else fit.as_table()
        answer = replace(answer, fit_table=table, tests=covariates.tests if covariates else {})
    if fit.known_spread or "shape" not in Parameter.of(fit.mle.family):
        return answer
    how = estimator.method, estimator.scheme, asked.side
    if isinstance(shape := or_why_not(estimator.interval, Parameter("shape"), *how), str):
        return replace(answer, notes=[*answer.notes, f"The shape has no interval: {shape}."])
    return replace(answer, shape=shape)


def _check(estimator: Estimator, rule: Rule) -> Check | str:
    """The rule makes its own check, with more samples in a close case. The two must not differ."""
    check = estimator.check()
    if isinstance(rule.check, Check) and isinstance(check, Check):
        return check if check.rejects() == rule.check.rejects() else rule.check
    return check


def _family_bounds(
    estimator: Estimator, rule: Rule, limits: dict[Quantile, Finding]
) -> tuple[dict[Quantile, Bound], int]:
    """The bound if the family is true, by the method asked for; and the most samples simulated."""
    asked, found = estimator.question, {}
    model = rule.model
    if rule.step or not isinstance(model, FamilyBound):  # this bound takes the values as they stand
        model = FamilyBound(estimator.fit.mle, estimator.clusters, asked.n_resamples, asked.seed)
    for target, limit in limits.items():
        is_the_limit = limit.method == "calibrated" and asked.method in (None, "", "calibrated")
        if is_the_limit or (estimator.method == "calibrated" and asked.side != "lower"):
            found[target] = bound_by(model, rule, target, asked.level)
            continue
        interval = or_why_not(
            estimator.interval, target, estimator.method, estimator.scheme, "lower"
        )
        if isinstance(interval, str) or rule.vanishes(interval.lower, target.p):
            found[target] = Bound(None, None)
        else:
            found[target] = Bound(float(interval.lower), interval.method)
    return found, most_simulated(model, rule.model)


def bound_by(model: FamilyBound, rule: Rule, target: Quantile, level: float) -> Bound:
    lower = or_why_not(model.lower, target.p, level)
    if isinstance(lower, str) or rule.vanishes(lower, target.p):
        return Bound(None, None)
    return Bound(lower, model.method)


def tail_bounds(reading: Reading, question: Question) -> dict[Quantile, Bound]:
    bounds, clusters = {}, clusters_of(reading, question)
    for target in question.quantile_targets:
        if question.covariates:
            bounds[target] = Bound(None, None, "no bound without a family exists for a regression")
            continue
        found = or_why_not(tail_bound, reading.sample, target.p, question.level, clusters=clusters)
        if isinstance(found, str):
            bounds[target] = Bound(None, None, found)
        else:
            bounds[target] = Bound(found.lower, found.method, found.assumes)
    return bounds


def most_simulated(*models: object) -> int:
    return max((each.most_simulated for each in models if isinstance(each, FamilyBound)), default=0)


def more_samples(question: Question, simulated: int) -> list[str]:
    if simulated <= question.n_resamples:
        return []
    return [
        "A calibrated lower limit took more samples than were asked for, so that another seed "
        "would move it little."
    ]


def _notes(estimator: Estimator) -> list[str]:
    notes = list(estimator.covariates.notes) if estimator.covariates else []
    if not estimator.question.method and estimator.too_large:
        notes.append(
            f"The sample's size, {estimator.size:,}, is above {LARGEST_CALIBRATED}, so the default "
            "is the likelihood ratio. The calibrated method is slower, and may be asked for."
        )
    return notes


def _without_a_fit(reading: Reading, asked: Question) -> Answer:
    clusters = cluster_labels(reading, asked)
    with of_file(reading):
        rule = rule_for(reading.sample, asked.family, asked.shape, clusters, **asked.draws)
        limits = {q: rule.limit(q.p, asked.level) for q in asked.quantile_targets}
        return Answer(reading, asked, limits=limits, tail_bounds=tail_bounds(reading, asked))


def _with_no_failure(reading: Reading, question: Question) -> Answer:
    """A test in which nothing failed. With a known Weibull shape it still gives a bound."""
    upper_on_life = question.side == "upper" and question.quantile_targets
    if question.family != "weibull" or question.cluster or upper_on_life:
        raise InputError(
            "with no failure, --shape gives only a lower bound on life, or an upper bound on "
            "risk, for the Weibull family and independent units"
        )
    answer, intervals = _without_a_fit(reading, question), []
    shape, level = question.shape or 1, question.level
    # By the Weibull's scale, a fraction 1 − 1/e has failed.
    scale = tail_bound(reading.sample, -np.expm1(-1), level, shape=shape).lower
    for target in question.targets:
        if isinstance(target, Quantile):
            ends, side = (scale * float(-np.log1p(-target.p)) ** (1 / shape), np.inf), "lower"
        else:
            with np.errstate(all="ignore"):
                upper = -np.expm1(-(np.divide(max(target.at, 0), scale) ** shape))
            ends, side = (0.0, float(upper)), "upper"
        intervals.append(Interval(np.nan, *ends, "known-shape", level, side, target))
    return replace(
        answer,
        intervals=intervals,
        family_bounds={q: Bound(each.lower, each.method) for q, each in answer.limits.items()},
        notes=["No unit failed, so there is no estimate or check, only limits."],
    )


def _advice_on_a_shape(reading: Reading, asked: Question) -> str:
    sample, family = reading.sample, FAMILIES[asked.family]
    if asked.shape or sample.kinds()["left"].all():
        return ""
    takes_shape = family.positive and not family.has_lambda and sample.n_failures > 0
    return GIVE_A_SHAPE + ("" if asked.family == "weibull" or takes_shape else OF_A_WEIBULL)


def without_advice_on_a_shape(cause: object) -> str:
    """For a command that takes no --shape."""
    return str(cause).replace(GIVE_A_SHAPE + OF_A_WEIBULL, "").replace(GIVE_A_SHAPE, "")


def refusal(answer: Answer) -> str:
    """Why a sample has no estimate, and what can still be said of it."""
    sentences = [answer.no_estimate]
    for target, limit in answer.limits.items():
        found = f"as a design limit, the {title(target)} is at least {cell(limit.lower)}. "
        sentences.append(plain_words(found + limit.assumes if limit.method else limit.assumes))
    return ". ".join(sentence.rstrip(".") for sentence in sentences)
