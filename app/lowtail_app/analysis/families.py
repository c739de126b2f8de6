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
from lowtail_app.analysis.one_sample import without_advice_on_a_shape
from lowtail_app.analysis.question import Question
from lowtail_app.analysis.whole import naming_the_file
from lowtail_app.reading import Reading
from lowtail_app.reading.columns.cells import shown


@dataclass(frozen=True)
class Comparison:
    """The record of `lowtail compare`."""

    answers: Sequence[Answer]
    """There is one for each family that could be fitted, from the lowest AIC up."""
    metrics: Sequence[Metric]
    notes: Sequence[str]
    warnings: Sequence[str]


def compare(
    reading: Reading | None, question: Question, families: Sequence[str], metrics: Sequence[Reading]
) -> Comparison:
    """Each of `metrics` reads the same tests, and with no `reading` the best of them is taken.

    With no `families`, they are those that suit the values.
    """
    every = [reading, *metrics] if reading else metrics
    with naming_the_file(every[0]):
        if every[0].side.mode or every[0].layout == "groups":
            raise InputError("it holds groups or modes, and `compare` takes one sample")
        names, notes = (list(dict.fromkeys(families)), []) if families else _usual(every, question)
        pairs = [(scored(each, replace(question, family=names[0])), each) for each in metrics]
        pairs.sort(key=lambda pair: (pair[0].aic is None, pair[0].aic or 0))
        scores = [score for score, _ in pairs]
        if reading is None and scores[0].aic is None:
            raise NoEstimateError(f"no metric has a curve. {scores[0].warning.rstrip('.')}")
        answers, refused = _answers(reading or pairs[0][1], question, names)
    if len(answers) > 1 and any(each.topic == "file" for each in answers[0].cautions):
        first = answers[0].fit.mle.family.title
        notes.append(f"In a warning about the file, any figures are by the {first} family.")
    warnings = [*_once_each(answers), *refused, *(each.warning for each in scores if each.warning)]
    answers.sort(key=lambda answer: round(answer.fit.aic, 6))
    return Comparison(answers, scores, notes, warnings)


def _not_positive(reading: Reading) -> str:
    """Why no positive family can take these values; or nothing, if they can."""
    try:
        with of_file(reading):
            Bounds.of(reading.sample, FAMILIES["weibull"])
    except InputError as error:
        return f"in '{shown(reading.quantity)}', {error}"
    return reading.not_positive


def _usual(readings: Sequence[Reading], question: Question) -> tuple[list[str], list[str]]:
    """The families to compare where none is named, and notes on any that are left out."""
    why_not = next(filter(None, map(_not_positive, readings)), "")
    names = [name for name, family in FAMILIES.items() if family.positive != bool(why_not)]
    if why_not:
        return names, [f"These families allow any value, since no positive one will do: {why_not}"]
    sample, notes = readings[0].sample, []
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
            errors[FAMILIES[name].title] = type(error)(without_advice_on_a_shape(error))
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
