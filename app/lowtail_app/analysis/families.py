"""One question put to several families, and to several measures of the load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError
from lowtail.designs.recognition import workload
from lowtail.engine.layout import Bounds
from lowtail.families.table import FAMILIES
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.cautions import with_cautions
from lowtail_app.analysis.estimator import LARGEST_CALIBRATED, of_file, plain_words
from lowtail_app.analysis.groups import answer_to
from lowtail_app.analysis.metrics import Metric, scored
from lowtail_app.analysis.question import Question
from lowtail_app.analysis.whole import naming_the_file
from lowtail_app.reading import Reading


@dataclass(frozen=True)
class Comparison:
    """The record of `lowtail compare`."""

    answers: Sequence[Answer]
    """There is one for each family that could be fitted, from the lowest AIC up."""
    metrics: Sequence[Metric]
    notes: Sequence[str]
    warnings: Sequence[str]


def compare(
    reading: Reading, question: Question, families: Sequence[str], metrics: Sequence[Reading]
) -> Comparison:
    """With no `families`, those that suit the values. Each of `metrics` reads the same tests."""
    with naming_the_file(reading):
        if reading.side.mode or reading.layout == "groups":
            raise InputError("it holds groups or modes, and `compare` takes one sample")
        names, notes = (
            (list(dict.fromkeys(families)), []) if families else _usual(reading, question)
        )
        answers, refused = _answers(reading, question, names)
        scores = [scored(each, replace(question, family=names[0])) for each in metrics]
    warnings = [*_once_each(answers), *refused, *(each.warning for each in scores if each.warning)]
    answers.sort(key=lambda answer: round(answer.fit.aic, 6))
    scores.sort(key=lambda metric: (metric.aic is None, metric.aic))
    return Comparison(answers, scores, notes, warnings)


def _usual(reading: Reading, question: Question) -> tuple[list[str], list[str]]:
    """The families to compare where none is named, and notes on any that are left out."""
    try:
        with of_file(reading):
            Bounds.of(reading.sample, FAMILIES["weibull"])
        why_not = reading.not_positive
    except InputError as error:
        why_not = str(error)
    names = [name for name, family in FAMILIES.items() if family.positive != bool(why_not)]
    if why_not:
        return names, [f"These families allow any value, since no positive one will do: {why_not}"]
    sample, notes = reading.sample, []
    if question.covariates or workload(sample) > LARGEST_CALIBRATED or (sample.entry > 0).any():
        names = [name for name in names if not FAMILIES[name].has_lambda]
        if not question.covariates:  # a regression has no such family
            notes.append("The generalized gamma would be slow here. --family chooses the families.")
    return names, notes


def _answers(
    reading: Reading, question: Question, names: Sequence[str]
) -> tuple[list[Answer], list[str]]:
    """Each family's answer, and a warning for each that has none."""
    answers, errors = list[Answer](), {}
    for name in names:
        try:
            answer = answer_to(reading, replace(question, family=name))
        except (InputError, NoEstimateError, ConvergenceError) as error:
            errors[FAMILIES[name].title] = error
        else:
            answers.append(with_cautions(answer, ("cluster", "covariate"), not answers))
    if not answers:
        raise next(iter(errors.values()))
    return answers, [plain_words(f"no {title} fit: {error}") for title, error in errors.items()]


def _once_each(answers: Sequence[Answer]) -> list[str]:
    """A warning names its families, unless it holds for them all."""
    of_the_file = [each.text for each in answers[0].cautions if each.topic == "file"]
    warned: Mapping[str, list[str]] = {text: [] for each in answers for text in each.warnings}
    for answer in answers:
        for text in answer.warnings:
            warned[text].append(answer.fit.mle.family.title)
    return [
        text
        if text in of_the_file or len(titles) == len(answers)
        else f"With the {', the '.join(titles)}: {text}"
        for text, titles in warned.items()
    ]
