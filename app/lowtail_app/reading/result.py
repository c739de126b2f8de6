"""A sample that was read, with an account of where it came from."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lowtail.base.display import plural
from lowtail.base.sample import Sample
from lowtail_app.reading import words
from lowtail_app.reading.columns.cells import shown
from lowtail_app.reading.columns.headers import whole_unit_in
from lowtail_app.reading.offers import Offer
from lowtail_app.reading.options import LAYOUTS
from lowtail_app.reading.side_columns import SideColumns


@dataclass(frozen=True, eq=False)
class Reading:
    """A sample, with where it came from."""

    sample: Sample
    file: str
    sheet: str | None
    layout: str
    columns: Mapping[str, str]
    """The header of the column that plays each part."""
    lines: Sequence[int]
    """The file's line for each row of the sample."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    side: SideColumns
    offers: Mapping[str, Sequence[Offer]] = field(default_factory=dict)
    """For a warning that suggests other options, these are the ones that worked."""
    again: Callable[[Offer], "Reading"] | None = None
    """This reads the file again, with an offer added to the options."""
    rows_read: int = 0
    """The number of the file's own rows, which need not be the sample's."""
    not_positive: str = ""
    """If no family of positive values can fit the rows, this question says why."""

    @property
    def quantity(self) -> str:
        """A label for the values' axis."""
        if "value" in self.columns:
            return self.columns["value"]
        if self.layout == "dates":
            return f"life ({self.side.options.unit or 'days'})"
        units = re.search(r"[(\[].+[)\]]", next(iter(self.columns.values())))
        return f"value {units[0]}" if units else "value"

    @property
    def source(self) -> str:
        """A sentence that names the file, the column of values and its unit."""
        sheet = f", sheet '{shown(self.sheet)}'" if self.sheet else ""
        parts = [part for part in ("value", "lower", "upper") if part in self.columns]
        names = [f"'{shown(self.columns[part])}'" for part in parts or list(self.columns)[:2]]
        unit = whole_unit_in(self.quantity)
        measured = f"Their unit is {shown(unit)}" if unit else "The header names no unit"
        column = "columns" if names[1:] else "column"
        return (
            f"The values come from {self.file}{sheet}, {column} {' and '.join(names)}. {measured}."
        )

    @property
    def kinds(self) -> dict[str, int]:
        """The number of units of each kind."""
        return {k: int(self.sample.count[rows].sum()) for k, rows in self.sample.kinds().items()}

    @property
    def late_units(self) -> int:
        entry = self.sample.entry
        return int(self.sample.count[np.isfinite(entry) & (entry != 0)].sum())

    @property
    def census(self) -> str:
        names = {kind: kind if kind == "exact" else f"{kind}-censored" for kind in self.kinds}
        kinds = (f"{n:,} {names[kind]}" for kind, n in self.kinds.items() if n)
        late = self.late_units
        return ", ".join(kinds) + (f"; {late:,} of them left-truncated" if late else "")

    def in_words(self, row: int) -> str:
        """A row of the sample, under the name of the file's own row."""
        whose = "the specimen of " if self.side.options.specimen else ""
        place = self.side.table.place(self.lines[row])
        return f"{whose}{place}: {words.row_in_words(self.sample, row, self.layout)}"

    @property
    def in_brief(self) -> list[str]:
        sheet = f", sheet '{shown(self.sheet)}'" if self.sheet else ""
        return [
            f"Read {plural(self.rows_read, 'row')} from {self.file}{sheet}.",
            f"For example, {'; '.join(map(self.in_words, words.examples(self.sample)))}.",
            f"{plural(self.sample.n, 'unit')}: {self.census}.",
        ]

    def take(self, rows: np.ndarray) -> "Reading":
        """These rows of the sample, without what was said of the whole file."""
        lines, side = [self.lines[row] for row in rows], self.side.take(rows)
        sample = self.sample[rows]
        return replace(self, sample=sample, lines=lines, side=side, notes=(), warnings=())

    def describe(self) -> list[str]:
        parts = ", ".join(f"{part} '{shown(name)}'" for part, name in self.columns.items())
        return [
            *self.in_brief,
            f"Layout: {self.layout} ({LAYOUTS[self.layout]}).",
            f"Columns: {parts}.",
            *self.notes,
        ]
