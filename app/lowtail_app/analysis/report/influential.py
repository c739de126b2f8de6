"""The rows that move a fit most, named by their lines."""

from collections.abc import Sequence

import numpy as np

from lowtail.base.display import Tabular
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import of_file
from lowtail_app.analysis.output.pieces import figure, formatted
from lowtail_app.analysis.question import title
from lowtail_app.reading.columns.cells import printable
from lowtail_app.reading.words import row_in_words

MOST_NAMED = 5


class Influential(Tabular):
    """Those whose largest DFBETAS is beyond 2/√n (Belsley, Kuh and Welsch 1980)."""

    def __init__(self, answer: Answer) -> None:
        self.answer, covariates = answer, answer.covariates
        with of_file(answer.reading):
            self.dfbetas = covariates.model.influence() if covariates else answer.fit.influence()
        self.cut_off = 2 / np.sqrt(answer.fit.sample.n)
        # A row without which there is no estimate has the most influence of all.
        size = np.nan_to_num(np.abs(self.dfbetas.to_numpy()), nan=np.inf).max(axis=1)
        self.beyond = int(np.count_nonzero(size > self.cut_off))
        self.rows = np.argsort(-size, kind="stable")[: min(self.beyond, MOST_NAMED)]

    def _line(self, row: int) -> list[object]:
        answer, target = self.answer, self.answer.question.targets[0]
        sample, dfbetas = answer.fit.sample, self.dfbetas.iloc[row]
        weights = sample.count - (np.arange(len(sample)) == row)
        most = int(np.abs(dfbetas.to_numpy()).argmax())
        name = str(dfbetas.index[most])
        name = printable(answer.covariates.named(name)) if answer.covariates else name
        return [
            answer.reading.lines[row],
            row_in_words(sample, row, answer.reading.layout),
            "every estimate" if dfbetas.isna().any() else name,
            formatted(dfbetas.iloc[most], ".2f"),
            figure(target, answer.fit.reweighted(target, [weights])[0]),
        ]

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        answer, target = self.answer, self.answer.question.targets[0]
        what = title(target) + (f" at {answer.where}" if answer.where else "")
        more = f", out of {self.beyond:,}" if self.beyond > len(self.rows) else ""
        caption = (
            f"The rows with the largest DFBETAS beyond ±{self.cut_off:.2g}{more}. With every row, "
            f"the {what} is {figure(target, answer.intervals[0].estimate)}."
        )
        header = ["line", "read as", "moves most", "DFBETAS", "without one such unit"]
        return caption, [header, *map(self._line, self.rows)]
