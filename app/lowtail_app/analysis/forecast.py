"""The failures to expect among a file's units in service."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from lowtail import prediction
from lowtail.base.display import cell
from lowtail.base.errors import InputError, NoEstimateError
from lowtail.base.progress import Progress
from lowtail.families import FAMILIES
from lowtail.prediction import Fleet, Prediction
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.cautions import with_cautions
from lowtail_app.analysis.estimator import of_file, on_the_check, plain_words
from lowtail_app.analysis.groups import answer_to
from lowtail_app.analysis.one_sample import without_advice_on_a_shape
from lowtail_app.analysis.question import Question
from lowtail_app.analysis.whole import naming_the_file
from lowtail_app.reading import Reading
from lowtail_app.reading.columns.cells import printable


@dataclass(frozen=True)
class Forecast:
    """The record of `lowtail forecast`. It is for the whole fleet, and its `parts` are groups."""

    answer: Answer
    """This has the reading, the question and the fits."""
    fleet: Fleet
    failures: Prediction
    parts: Sequence["Forecast"] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def horizons(self) -> list[float]:
        return self.failures.at["within"].tolist()


def forecast(
    reading: Reading,
    question: Question,
    horizons: Sequence[float],
    lines_in_service: Sequence[int] | None,
    progress: Progress,
) -> Forecast:
    """Without `lines_in_service`, every unit that has not failed is in service."""

    def in_service(rows: Reading) -> np.ndarray:
        survived = (rows.sample.upper == np.inf) & (rows.sample.count > 0)
        return survived & np.isin(rows.lines, lines_in_service or rows.lines)

    def of(answer: Answer, strata: np.ndarray | None = None) -> Forecast:
        rows, level, side = answer.reading, question.level, question.side
        with of_file(rows):
            units = {"strata": strata, "in_service": in_service(rows), **question.draws}
            # The whole fleet's checks serve its groups too.
            fleet = prediction.fleet(rows.sample, question.family, check=not answer.label, **units)
            found = Forecast(answer, fleet, fleet.failures(horizons, level=level, side=side))
        progress.done += 1
        return found

    with naming_the_file(reading):
        if not in_service(reading).any():
            cause = (
                "every unit has failed"
                if lines_in_service is None
                else "no survivor meets --in-service"
            )
            raise InputError(
                f"no unit is in service, since {cause}, so there is nothing to forecast"
            )
        answer = _fits(reading, question)
        served = [part for part in answer.parts if in_service(part.reading).any()]
        progress.doing, progress.total = "Forecasting", 1 + len(served)
        whole = of(answer, _strata(answer))
        whole = replace(whole, parts=[of(part) for part in served])
    beyond = _beyond_the_data(whole, [in_service(f.answer.reading) for f in whole.parts or [whole]])
    notes = _notes(whole, every_survivor=lines_in_service is None)
    return replace(whole, notes=notes, warnings=[*_warnings(whole), *beyond])


def _fits(reading: Reading, question: Question) -> Answer:
    """The fit, or each group's, with what `lowtail fit` warns of."""
    side = copy(reading.side)
    side.mode = None  # a forecast counts the failures from every cause
    reading = replace(reading, side=side)
    sample = reading.sample[reading.sample.count > 0]
    last_failure = sample.upper[sample.upper < np.inf].max(initial=sample.reach.min())
    # An answer needs a target. A risk is the cheapest, and shows what a wild row does to the fit.
    method = "likelihood" if FAMILIES[question.family].has_lambda else "wald"
    asked = replace(question, risks=[float(last_failure)], method=method)
    try:
        answer = answer_to(reading, asked, brief=True)
    except NoEstimateError as error:
        raise NoEstimateError(without_advice_on_a_shape(error)) from None
    for part in answer.parts:
        if part.no_estimate:
            cause = without_advice_on_a_shape(part.no_estimate)
            raise NoEstimateError(f"{part.title}: {cause}. --where can leave that group out")
    return with_cautions(answer, options=["by"])


def _strata(answer: Answer) -> np.ndarray | None:
    if not answer.parts:
        return None
    side = answer.reading.side
    return side.labels(side.find(answer.question.by or ""))


def _warnings(whole: Forecast) -> list[str]:
    answer, found = whole.answer, list[str]()
    # Those of the intervals are for a risk that the forecast does not show.
    for row in [answer, *answer.parts]:
        lead = f"{row.title}: " if row.title else ""
        found += [lead + each.text for each in row.cautions if each.topic in ("file", "fit")]
    for note in whole.failures.warnings:
        of_a_group = note.startswith("stratum ")
        note = printable(note.removeprefix("stratum "))
        found.append(f"{answer.name} = {note}." if of_a_group else plain_words(note))
    for part in whole.parts:
        own = [note for note in part.failures.warnings if note not in part.fleet.warnings]
        own = [note for note in own if note not in whole.failures.warnings]
        found += [f"{part.answer.title}: {plain_words(note)}" for note in own]
    return found


def _beyond_the_data(whole: Forecast, in_service: Sequence[np.ndarray]) -> list[str]:
    """Warn if most of the failures expected would come at ages that no unit has reached."""
    horizons, later = np.array(whole.horizons), np.zeros(len(whole.horizons))
    for part, rows in zip(whole.parts or [whole], in_service):
        fit, oldest = part.answer.fit, part.answer.observed_range[1]
        age, count = fit.sample.lower[rows], fit.sample.count[rows]
        risk = np.maximum(fit.cdf(age + horizons[:, None]) - fit.cdf(oldest), 0)
        later += risk @ (count / np.maximum(1 - fit.cdf(age), 1e-300))
    shares = later / np.maximum(whole.failures.estimate, 1e-300)
    if not (far := [(h, share) for h, share in zip(whole.horizons, shares) if share > 0.5]):
        return []
    horizon, share = min(far)
    return [
        f"Extrapolation: of the failures expected within {cell(horizon)}, {share:.0%} come at ages "
        "that no unit has yet reached. The forecast assumes that the family still holds there."
    ]


def _notes(whole: Forecast, every_survivor: bool) -> list[str]:
    notes = [
        "The limits are for the number that will fail, and allow for the error in the fit. Each "
        "unit is taken to run for the whole horizon, and not to be replaced."
    ]
    if every_survivor:
        notes.append(
            "Every survivor is taken to be in service, at the age last seen. If some were retired, "
            "choose the rest with --in-service."
        )
    if whole.answer.reading.side.options.mode:
        notes.append("The failures from every cause are counted together, by one fit.")
    if len(whole.parts) < len(whole.answer.parts):
        notes.append("A group with no unit in service has no line.")
    for label, check in whole.fleet.checks.items():
        lead = f"{whole.answer.name} = {printable(str(label))}: " if whole.parts else ""
        notes.append(lead + on_the_check(check))
    return notes
