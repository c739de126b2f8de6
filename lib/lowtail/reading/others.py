"""The columns that are not part of the sample, with a cell for each of its rows."""

import numpy as np

from lowtail.base.errors import InputError, refuse_rows
from lowtail.reading import cells
from lowtail.reading.columns import Column
from lowtail.reading.draft import Draft


class OtherColumns:
    """An error names a row of the sample."""

    def __init__(self, draft: Draft, source: np.ndarray) -> None:
        self._draft, self._source = draft, source
        self.options, self.unused = draft.options, draft.free

    def take(self, rows: np.ndarray) -> "OtherColumns":
        return OtherColumns(self._draft, self._source[rows])

    def find(self, name: str) -> Column:
        column = self._draft.find(name)
        for part, chosen in self._draft.chosen.items():
            if chosen is column:
                raise InputError(f"{column.name} is already the {part} column")
        return column

    def text(self, column: Column) -> np.ndarray:
        return np.array(self._draft.table.column(column.j), dtype=object)[self._source]

    def labels(self, column: Column, complete: bool = True) -> np.ndarray:
        """Each cell as it was first spelt, whatever its letter case and spaces; "" if missing."""
        texts = self.text(column)
        first: dict[str, str] = {}
        spelt = {}
        for text in dict.fromkeys(texts):
            # "None" may be a level, as of a coating.
            absent = not cells.code(text) and cells.tidy(text) != "none"
            spelt[text] = "" if absent else first.setdefault(cells.tidy(text), text.strip())
        labels = np.array([spelt[text] for text in texts], dtype=object)
        if complete:
            refuse_rows(labels == "", f"{column.name} is missing")
        return labels

    def numbers(self, column: Column) -> np.ndarray:
        texts = self.text(column).tolist()
        table = self._draft.table
        evidence = {column.name: texts}  # and, if they leave the mark open, the sample's own cells
        evidence |= {c.name: table.head(c.j) for c in self._draft.chosen.values() if c.is_numeric}
        mark = self.options.mark or cells.decimal_mark(evidence, table.delimiter)[0]
        values = cells.numbers(column.name, texts, mark)
        refuse_rows(~np.isfinite(values), f"{column.name} is missing or infinite")
        return values
