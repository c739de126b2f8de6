"""One question put to a whole file: to its one sample, or to each group, mode or setting."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from lowtail.base.errors import InputError, NoEstimateError
from lowtail.covariates.hypotheses import RatioTest, between_groups, ratio_test
from lowtail.families.table import FAMILIES
from lowtail.family_bound import FamilyBound
from lowtail.fitting import fit
from lowtail.modes import MODES_ARE_INDEPENDENT, ModeRules, failure_modes
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import (
    Estimator,
    clusters_of,
    corrections,
    of_file,
    or_why_not,
    plain_words,
)
from lowtail_app.analysis.one_sample import (
    bound_by,
    more_samples,
    most_simulated,
    of_a_fit,
    of_one_sample,
    refusal,
    tail_bounds,
)
from lowtail_app.analysis.question import Question
from lowtail_app.reading import Reading
from lowtail_app.reading.columns.cells import any_number, is_number, printable

MOST_GROUPS = 50


def answer_to(reading: Reading, question: Question, brief: bool = False) -> Answer:
    """The limits, intervals and checks: everything but the parameters' tables and the warnings."""
    if reading.not_positive and FAMILIES[question.family].positive:
        raise InputError(reading.not_positive)
    if reading.layout == "groups" and not question.columns:
        question = replace(question, by="group")
    if reading.side.mode:
        return _by_mode(reading, question, brief)
    if question.by:
        return _by_group(reading, question, brief)
    if len(question.at) > 1 and (several := _by_setting(reading, question, brief)):
        return several
    answer = of_one_sample(reading, question, 0.05, brief)
    if answer.no_estimate:
        raise NoEstimateError(refusal(answer))
    return answer


def _by_setting(reading: Reading, question: Question, brief: bool) -> Answer | None:
    """One regression, asked at each combination of the values; or None, if there is only one."""
    from lowtail_app.analysis.covariates import Covariates  # pandas is slow to import

    with of_file(reading):
        covariates = Covariates(reading, question, clusters_of(reading, question))
    if len(settings := covariates.settings()) == 1:
        return None
    parts = [
        replace(of_one_sample(reading, replace(question, at=at), 0.05, brief), label=label)
        for label, at in settings.items()
    ]
    name = covariates.varying
    shared = replace(parts[0], limits={}, family_bounds={}, tail_bounds={}, intervals=(), label="")
    parts = [replace(part, name=name) for part in parts]
    return replace(shared, question=question, kind="settings", name=name, parts=parts)


def _by_group(reading: Reading, question: Question, brief: bool) -> Answer:
    clusters_of(reading, question)  # a fault in that column is the file's, and not one group's
    with of_file(reading):
        column = reading.side.find(question.by or "")
        labels, name = reading.side.labels(column), printable(column.header) or column.name
    levels = list(dict.fromkeys(labels[reading.sample.count > 0]))
    if not 2 <= len(levels) <= MOST_GROUPS:
        raise InputError(f"--by takes 2 to {MOST_GROUPS} groups; {column.name} has {len(levels):,}")
    if all(map(is_number, levels)):
        levels.sort(key=lambda level: any_number(level) or 0)

    parts = []
    for level in levels:
        rows = reading.take(np.flatnonzero(labels == level))
        try:
            part = of_one_sample(rows, question, 0.05 / len(levels), brief)
        except InputError as error:
            raise InputError(f"{name} = {printable(level)}: {error}") from None
        except NoEstimateError as error:
            part = Answer(rows, question, no_estimate=str(error))
        parts.append(replace(part, name=name, label=level))
    whole = Answer(reading, question, "groups", name=name, parts=parts, notes=_alarm(len(parts)))
    if not whole.each:
        first = f"{parts[0].title}: {plain_words(refusal(parts[0]))}"
        raise NoEstimateError(f"no group has an estimate. {first}")
    with of_file(reading):
        return whole if brief else replace(whole, tests=_tests_between(whole, labels))


def _alarm(fits: int) -> list[str]:
    if fits < 2:
        return []
    alarm = f"p = {0.05 / fits:.2g} or less, or at the least p that its samples allow"
    return [f"With {fits} fits, a check of the family warns at {alarm}."]


def _tests_between(whole: Answer, labels: np.ndarray) -> dict[str, RatioTest | str]:
    """One distribution, within one σ for all, within a distribution each; or why not."""
    from lowtail.covariates.model import regression  # pandas is slow to import

    asked, fitted, all_rows = whole.question, whole.fitted, whole.reading.sample
    if len(fitted) < 2 or FAMILIES[asked.family].has_lambda:
        return {"the groups are alike": "that needs two estimates, of a two-parameter family"}
    if whole.pools_batches:
        return {"the groups are alike": "no test can allow for so few batches"}
    rows = np.isin(labels, list(fitted)) & (all_rows.count > 0)
    sample, df = all_rows[rows], len(fitted) - 1
    group = np.unique(labels[rows], return_inverse=True)[1]
    apart = sum(part.fit.loglik for part in fitted.values())
    clusters = None if whole.clusters is None else whole.clusters[rows]
    how = corrections(sample, clusters, asked.seed)
    shifted = cache(lambda: regression(sample, "C(group)", {"group": group}, asked.family))

    def alike() -> RatioTest:
        pooled = fit(sample, asked.family, shape=asked.shape)
        differing = ["mu"] if asked.shape else ["mu", "sigma"]
        test = ratio_test("", apart - pooled.loglik, df * len(differing))
        return between_groups(test, pooled.mle, group, differing, **how)

    def one_sigma() -> RatioTest:
        test, null = ratio_test("", apart - shifted().loglik, df), shifted().at(group=0)
        return between_groups(test, null.mle, group, ["sigma"], **how)

    tests = {"the groups are alike": alike}
    if not asked.shape:
        tests["they share one σ"] = one_sigma
        tests["they share one μ, given one σ"] = lambda: shifted().test("C(group)", **how)
    return {hypothesis: or_why_not(test) for hypothesis, test in tests.items()}


def _by_mode(reading: Reading, question: Question, brief: bool) -> Answer:
    """The answer's own limits and intervals are for the risk from all the modes together."""
    if question.by or question.covariates:
        raise InputError("--mode takes neither --by nor --covariate; --where chooses a group")
    sample, column, clusters = reading.sample, reading.side.mode, clusters_of(reading, question)
    assert column is not None
    name, level = printable(column.header) or column.name, question.level
    with of_file(reading):
        labels = reading.side.labels(column, (sample.upper < np.inf) & (sample.count > 0))
        modes = failure_modes(sample, labels, question.family, shape=question.shape)
        rules = ModeRules(modes, clusters, **question.draws)
        how = {"level": level, "side": question.side, "clusters": clusters, **question.draws}
        whole = Answer(
            reading,
            question,
            "modes",
            name=name,
            limits={q: rules.together.limit(q.p, level) for q in question.quantile_targets},
            intervals=[modes.interval(target, **how) for target in question.targets],
            modes=modes,
            scheme="frw",
        )
        parts = [_mode_alone(whole, rules, mode, brief) for mode in rules.alone]
        whole = replace(whole, parts=parts)
        return whole if brief else _with_the_other_bounds(whole, rules)


def _mode_alone(whole: Answer, rules: ModeRules, mode: Hashable, brief: bool) -> Answer:
    modes, asked, limit = rules.modes, whole.question, partial(rules.limit_alone, mode)
    every_row = whole.reading.take(np.arange(len(modes.sample)))
    reading = replace(every_row, sample={**modes.fits, **modes.too_few}[mode].sample)
    if mode in modes.fits:
        estimator = Estimator(reading, asked, 0.05 / len(modes.fits))
        part = of_a_fit(estimator, rules.alone[mode], limit, brief)
    else:
        part = Answer(
            reading,
            asked,
            limits={q: limit(q.p, asked.level) for q in asked.quantile_targets},
            tail_bounds=tail_bounds(reading, asked),
            no_estimate=dict(zip(modes.too_few, modes.warnings))[mode],
        )
    return replace(part, name=whole.name, label=str(mode))


def _with_the_other_bounds(whole: Answer, rules: ModeRules) -> Answer:
    asked, as_read = whole.question, rules
    calibrated = asked.method in (None, "", "calibrated")
    if rules.together.step or not calibrated:
        n_resamples = asked.n_resamples if calibrated else None
        as_read = ModeRules(rules.modes, whole.clusters, n_resamples, asked.seed, grids=False)
    model, family_bounds = as_read.together.model, {}
    if isinstance(model, FamilyBound):
        family_bounds = {q: bound_by(model, as_read.together, q, asked.level) for q in whole.limits}

    notes = [f"Each mode's fit takes other failures as survivors. {MODES_ARE_INDEPENDENT}"]
    notes += _alarm(len(rules.modes.fits))
    notes += more_samples(asked, most_simulated(rules.together.model, model))
    if asked.method and (asked.method, asked.scheme or "frw") != ("bc", "frw"):
        notes.append(
            "For all modes together, --method and --scheme are not used: the interval is always "
            "FRW BC, and the family's bound is the likelihood ratio's. They apply to each mode."
        )
    return replace(
        whole,
        family_bounds=family_bounds,
        tail_bounds=tail_bounds(whole.reading, asked),
        rejected=any(part.rejected for part in whole.parts),
        notes=notes,
    )
