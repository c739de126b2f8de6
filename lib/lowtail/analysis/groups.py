"""One question put to each group of a file, and the groups compared."""

import numpy as np

from lowtail.analysis import guards
from lowtail.analysis.answer import Analysis, of_file, plain_words
from lowtail.analysis.no_failure import NoFailure
from lowtail.analysis.question import Question
from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError
from lowtail.inference.fitting import fit
from lowtail.inference.regression.hypotheses import RatioTest, ratio_test
from lowtail.reading import Reading
from lowtail.reading.cells import code, is_number, shown

MOST_GROUPS = 50


class Groups:
    def __init__(self, reading: Reading, question: Question) -> None:
        self.reading, self.question = reading, question
        with of_file(reading):
            column = reading.others.find(question.by or "")
            self.labels = reading.others.labels(column)
        levels = list(dict.fromkeys(self.labels[reading.sample.count > 0]))
        if not 2 <= len(levels) <= MOST_GROUPS:
            raise InputError(
                f"--by takes 2 to {MOST_GROUPS} groups; {column.name} has {len(levels):,}"
            )
        if all(map(is_number, levels)):
            levels.sort(key=lambda level: float(code(level)))
        self.name = shown(column.header) or column.name
        self.notes, self.warnings = list[str](), list(map(plain_words, reading.warnings))
        self.warnings += map(plain_words, guards.parts_taken_away(reading, question))
        self.each: dict[str, Analysis | NoFailure] = {}
        self.failed: dict[str, str] = {}
        for level in levels:
            part = reading.take(np.flatnonzero(self.labels == level))
            try:
                answer = _of_one_sample(part, question, 0.05 / len(levels))
            except InputError as error:
                raise InputError(f"{self.title(level)}: {error}") from None
            except NoEstimateError as error:
                self.failed[level] = plain_words(str(error).removeprefix(f"{reading.file}: "))
                self.warnings.append(f"{self.title(level)}: {self.failed[level]}")
                continue
            self.each[level] = answer
            self.warnings += [f"{self.title(level)}: {warning}" for warning in answer.warnings]
            self.notes += [f"{self.title(level)}: {note}" for note in answer.notes]
        if not self.each:
            raise NoEstimateError(f"{reading.file}: no group has an estimate. {self.warnings[-1]}")
        if any(not isinstance(part.check, str) for part in self.fitted.values()):
            self.notes.append(
                f"With {len(levels)} groups, a check of the family warns at p = "
                f"{0.05 / len(levels):.2g} or less, or at the least p that its samples allow."
            )
        self.tests = self._compare()

    def title(self, level: str) -> str:
        return f"{self.name} = {shown(level)}"

    @property
    def fitted(self) -> dict[str, Analysis]:
        return {level: part for level, part in self.each.items() if isinstance(part, Analysis)}

    def _compare(self) -> dict[str, RatioTest]:
        """One distribution, within one σ for all, within a distribution each."""
        from lowtail.inference.regression.model import regression  # pandas is slow to import

        asked, fitted = self.question, self.fitted
        if len(fitted) < 2 or asked.family == "gengamma" or asked.cluster:
            cause = "two groups with estimates, a two-parameter family and independent units"
            self.notes.append(f"The groups are not tested against each other: that needs {cause}.")
            return {}
        if len(fitted) < len(self.each) + len(self.failed):
            self.notes.append("The tests leave out each group that has no estimate.")
        rows = np.isin(self.labels, list(fitted)) & (self.reading.sample.count > 0)
        sample, df = self.reading.sample[rows], len(fitted) - 1
        apart = sum(part.fit.loglik for part in fitted.values())
        try:
            pooled = fit(sample, asked.family, shape=asked.shape).loglik
            if asked.shape:
                return {"the groups are alike": ratio_test("", apart - pooled, df)}
            shifted = regression(sample, "group", {"group": self.labels[rows]}, asked.family).loglik
        except (NoEstimateError, ConvergenceError) as error:
            self.notes.append(plain_words(f"the groups are not tested, because together {error}"))
            return {}
        return {
            "the groups are alike": ratio_test("", apart - pooled, 2 * df),
            "they share one σ": ratio_test("", apart - shifted, df),
            "they share one μ, given one σ": ratio_test("", shifted - pooled, df),
        }


Answer = Analysis | NoFailure | Groups


def analyse(reading: Reading, question: Question) -> Answer:
    return Groups(reading, question) if question.by else _of_one_sample(reading, question, 0.05)


def _of_one_sample(reading: Reading, question: Question, alarm: float) -> Analysis | NoFailure:
    if question.shape and reading.sample.n_failures == 0:
        return NoFailure(reading, question)
    return Analysis(reading, question, alarm)
