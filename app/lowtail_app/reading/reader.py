"""Read a sample from a CSV, TSV or xlsx file, or from a DataFrame."""

import os
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lowtail.base.display import plural
from lowtail.base.errors import InputError, announce
from lowtail.base.sample import Sample
from lowtail_app.reading.attempt import Attempt, Units
from lowtail_app.reading.columns.cells import Percentage, shown
from lowtail_app.reading.columns.traits import Column
from lowtail_app.reading.files import selection, stray_rows
from lowtail_app.reading.files.tables import DELIMITERS, Table, by_line, contents
from lowtail_app.reading.files.text import text_table
from lowtail_app.reading.layouts import (
    adjustments,
    bounds,
    dated,
    lists,
    refused,
    side_by_side,
    tallies,
    values,
)
from lowtail_app.reading.offers import Doubt, Offer, added
from lowtail_app.reading.options import PARTS, ReadOptions
from lowtail_app.reading.result import Reading
from lowtail_app.reading.rivals import designs, unused
from lowtail_app.reading.rivals.evidence import Evidence
from lowtail_app.reading.side_columns import SideColumns
from lowtail_app.reading.trials import Trials

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
LEFT_OUT = "left out"
"""The warning of rows with a missing value begins so."""


def read_sample(path: Source, **options: Any) -> Sample:
    """The sample in a CSV, TSV or xlsx file, or in a DataFrame.

    Parameters
    ----------
    path : str, path or DataFrame
        The file. A DataFrame is read in the same way, and its rows are named by their index.
    **options
        Those of the command line, with `_` for `-`, such as `value="force"` or `rounded=5`.
        docs/input-files.md has them all.

    Returns
    -------
    Sample

    Raises
    ------
    InputError
        If the file cannot be read, or could mean two things. The message names the line and the
        cause, and any options that were tried and would settle it.

    Notes
    -----
    A doubt that does not stop the reading is issued as a `LowtailWarning`.

    Examples
    --------
    >>> import lowtail as lt
    >>> from lowtail_app.paths import DATA
    >>> lt.read_sample(DATA / "real/bearing_cage.csv").n
    1703
    """
    return read(path, **options).sample


def read(path: Source, **given: Any) -> Reading:
    """`read_sample`, with an account of what was read.

    Parameters
    ----------
    path : str, path or DataFrame
        The file, or the table.
    **given
        The options of `read_sample`.

    Returns
    -------
    Reading
        The `sample`, its `layout` and `columns`, its `lines`, and `notes` and `warnings`.

    Raises
    ------
    InputError
        As for `read_sample`.
    """
    pandas = sys.modules.get("pandas")  # it is slow to import, and no frame exists without it
    is_a_frame = pandas is not None and isinstance(path, pandas.DataFrame | pandas.Series)
    if not is_a_frame and (not isinstance(path, str | os.PathLike) or "\0" in str(path)):
        raise InputError(f"path must be a file's name or a DataFrame; got {shown(repr(path))}")
    options = ReadOptions.of(given)
    file = "the DataFrame" if is_a_frame else shown(Path(path).name or str(path), 120)
    try:
        data = (
            _of_a_frame(path, options) if is_a_frame else contents(Path(os.path.expanduser(path)))
        )
        return Reader(data, file, options).advised()
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _of_a_frame(frame: Any, options: ReadOptions) -> Table:
    from lowtail_app.reading.files.data_frames import frame_table

    for name in "sheet", "header", "delimiter", "encoding":
        if getattr(options, name) is not None:
            raise InputError(f"{name} is an option for a file")
    return frame_table(frame)


def open_table(data: bytes, options: ReadOptions) -> Table:
    named = list(options.columns.values())
    if data.startswith(b"PK\x03\x04"):
        # openpyxl is slow to import.
        from lowtail_app.reading.files.workbooks import workbook_table

        return workbook_table(data, options.sheet, options.header, named)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old (xls) or encrypted workbook. Save it as CSV or xlsx")
    if options.sheet is not None:
        raise InputError("--sheet is for a workbook, and this is a text file")
    delimiter = DELIMITERS.get(options.delimiter or "", options.delimiter)
    return text_table(data, options.encoding, delimiter, options.header, named)


class Reader:
    """Reads one file with the options given, and with each set that it thinks of offering."""

    def __init__(self, data: bytes | Table, file: str, options: ReadOptions) -> None:
        self.data, self.file, self.options = data, file, options
        self.tables: dict[object, Table] = {}
        self.columns: dict[int, tuple[Table, list[Column]]] = {}
        self.checked: dict[object, tuple[Table, list[str], list[Doubt]]] = {}
        size = len(data) if isinstance(data, bytes) else 8 * len(data.rows) * len(data.names)
        self.trials = Trials(self._with, most=300 if size < 2e4 else 60 if size < 1e6 else 3)

    def advised(self) -> Reading:
        try:
            reading, doubts = self._read(self.options)
        except InputError as error:
            raise InputError(self._question(error)) from None
        of_columns = [doubt for doubt in doubts if doubt.is_of_an_unused_column]
        groups = [of_columns, *([doubt] for doubt in doubts if doubt not in of_columns)]
        brief = bool(self.options.layout and self.options.columns)
        offers = dict(self.trials.warning(group, brief) for group in groups)
        barring = [self.trials.question(doubt) for doubt in doubts if doubt.bars_positive_families]
        return replace(
            reading,
            warnings=announce([*filter(None, offers)]),
            offers=offers,
            again=self._again if any(offers.values()) else None,
            not_positive="".join(barring),
        )

    def _question(self, error: InputError) -> str:
        """The fault may lie in which lines were taken for the table, and not in the table."""
        has_offers = isinstance(error, Doubt) and bool(error.offers)
        table = next(iter(self.tables.values()), None)
        if table and table.index is None and not self.options.lines:
            if stacked := stray_rows.stacked_tables(table):
                return f"{error}. Also, {self.trials.question(stacked)}"
            is_doubtful = table.header_line != 1 or str(error).startswith("no column is called")
            if not has_offers and is_doubtful and self.options.header is None:
                taken = f"Line {table.header_line}" if table.header_line else "No line"
                way_out = "--header names another, and --lines keeps a range"
                return f"{error}. {taken} was taken for the header; {way_out}"
        return self.trials.question(error) if isinstance(error, Doubt) else str(error)

    def _again(self, offer: Offer) -> Reading:
        return self._with(offer)[0]

    def _with(self, offer: Offer) -> tuple[Reading, list[Doubt]]:
        return self._read(ReadOptions.of(added(asdict(self.options), offer)))

    def _columns_of(self, table: Table) -> list[Column]:
        if id(table) not in self.columns:  # the table is kept too, so that its id stays its own
            self.columns[id(table)] = table, [Column(table, j) for j in range(len(table.names))]
        return self.columns[id(table)][1]

    def _selected(self, options: ReadOptions) -> tuple[Table, list[str], list[Doubt]]:
        """The rows that are data, with notes and warnings on those that are not."""
        key = options.sheet, options.delimiter, options.header
        if key not in self.tables:
            data = self.data
            self.tables[key] = data if isinstance(data, Table) else open_table(data, options)
        whole, notes, warnings = self.tables[key], [], list[Doubt]()
        table = selection.within_lines(whole, options.lines) if options.lines else whole
        conditions = [selection.condition(table, text) for text in options.where]
        selected = len(table.rows)
        if not conditions:
            table = side_by_side.as_one_column(table, options)
        with by_line(table):
            selection.check_widths(table)
            if conditions:
                table = selection.meeting(table, conditions, options.mark, warnings)
                selected = len(table.rows)
        if selected < len(whole.rows):
            lines = [f"lines {options.lines}"] if options.lines else []
            asked = " and ".join([*options.where, *lines])
            notes.append(f"Selected {selected:,} of {len(whole.rows):,} rows: {shown(asked, 200)}.")
        gaps = whole.lines[-1] - whole.lines[0] + 1 - len(whole.rows)
        if len(table.names) == 1 and gaps:
            notes.append(f"Skipped {plural(gaps, 'empty line')} among the values.")
        if not options.lines:
            stray_rows.check_every_row_is_a_unit(table, self._columns_of(table), warnings)
        return table, notes, warnings

    def _table(self, options: ReadOptions) -> tuple[Table, list[str], list[Doubt]]:
        """Most offers leave the rows as they are, so those are selected and checked only once."""
        of_the_file = options.sheet, options.delimiter, options.header, options.decimal
        key = (
            of_the_file,
            options.lines,
            options.where,
            options.layout == "values",
            not options.columns,
        )
        if key not in self.checked:
            self.checked[key] = self._selected(options)
        table, notes, warnings = self.checked[key]
        columns = self._columns_of(table)
        if options.columns.keys() <= {"value"} and refused.is_a_curve(table, columns):
            if not options.layout:
                raise InputError(refused.A_CURVE + refused.NO_CURVE)
            warnings = [*warnings, Doubt(refused.A_CURVE)]
        if not options.layout:
            refused.check_no_chart_of_returns(columns)
        return side_by_side.arranged(table, columns, options), notes, warnings

    def _read(self, options: ReadOptions) -> tuple[Reading, list[Doubt]]:
        table, notes, doubts = self._table(options)
        grouped = options.layout == "groups"
        if options.layout in ("values", "groups"):
            ignore = ("group",) if grouped else options.ignore
            options = replace(options, layout=None, ignore=ignore)
        attempt = Attempt(table, self._columns_of(table), options)
        with by_line(table):
            units = _units(attempt)
            doubts = doubts + unused.doubts(Evidence(attempt, units))
        units = adjustments.censored_at_limits(attempt, units)
        sample, source = _sample(attempt, units)
        doubts += designs.doubts(attempt, sample, source, units.layout)

        said = (*table.notes, *attempt.notes, *notes, *_on_the_columns(attempt)), ()
        order = sorted(attempt.chosen, key=lambda part: [*PARTS, part].index(part))
        names = {p: attempt.chosen[p].header or f"column {attempt.chosen[p].number}" for p in order}
        rows_read, layout = _rows_read(attempt), "groups" if grouped else units.layout
        lines, side = np.array(table.lines)[source].tolist(), SideColumns(attempt, source)
        reading = Reading(
            sample, self.file, table.sheet, layout, names, lines, *said, side, rows_read=rows_read
        )
        return reading, attempt.warnings + doubts


def _rows_read(attempt: Attempt) -> int:
    """Where values stand side by side, several rows of the table come from one line."""
    lines = np.array(attempt.table.lines, dtype=np.int32)[~attempt.missing]
    lines.sort()
    return 1 + int(np.count_nonzero(lines[1:] != lines[:-1]))


def _on_the_columns(attempt: Attempt) -> list[str]:
    notes, free = [], attempt.free
    for column in attempt.columns:
        shares = [cell for cell in column.head if isinstance(cell, Percentage)]
        if shares and column not in free:
            example = f"{100 * float(shares[0]):.6g}% is {float(shares[0]):.6g}"
            notes.append(f"The percentages in {column.name} are read as fractions: {example}.")
    if named := [column for column in free if column.header]:
        notes.append(f"Not used in the fit: {attempt.listed(named)}.")
    return notes


def _units(attempt: Attempt) -> Units:
    """Read the table by the first layout that takes it. The last takes whatever is left."""
    try:
        found = (layout.read(attempt) for layout in (dated, lists, tallies, bounds, values))
        units = next(filter(None, found))
    except InputError:
        for column in attempt.free:  # which may be why no reading fits
            column.check_calculated()
        raise
    for column in attempt.free:
        try:
            column.check_calculated()
        except InputError:
            doubt = f"{column.name} is not used, and has formulas with no stored result"
            attempt.warnings.append(Doubt(doubt))
    return units


def _sample(attempt: Attempt, units: Units) -> tuple[Sample, np.ndarray]:
    """The sample, and the table's row for each of its own."""
    missing, lines = attempt.missing, np.array(attempt.table.lines)
    if not (kept := ~missing[units.source]).any():
        raise InputError("every row has a missing value" if missing.any() else "it has no units")
    if missing.any():
        rows = f"{plural(int(missing.sum()), 'row')} with a missing value"
        first = attempt.table.place(lines[missing][0])
        attempt.warnings.append(Doubt(f"{LEFT_OUT} {rows}, starting at {first}"))
    count, entry = (None if array is None else array[kept] for array in (units.count, units.entry))
    with by_line(attempt.table, lines[units.source[kept]]):
        sample = Sample(units.lower[kept], units.upper[kept], count, entry)
        sample = adjustments.on_a_grid(attempt, sample)
        return adjustments.by_specimen(attempt, sample, units.source[kept])
