"""Which rows of a table are data: those asked for, and none that only look like data."""

import operator
import re
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from lowtail.base.errors import InputError
from lowtail.reading import columns
from lowtail.reading.cells import code, decimal_mark, number, numbers, shown, tidy
from lowtail.reading.tables import Table

_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SUMMARY = re.compile(
    r"(grand )?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|sd|"
    r"st(an)?d?(ard)?\.? ?dev(iation)?|std"
)


def within_lines(table: Table, lines: str) -> Table:
    if not (match := re.fullmatch(r"([0-9]{1,9})?-([0-9]{1,9})?", lines.strip())):
        raise InputError(f"--lines takes a range such as 2-40, 10- or -40; got '{shown(lines)}'")
    first, last = int(match[1] or 1), int(match[2] or table.lines[-1])
    if not any(wanted := [first <= line <= last for line in table.lines]):
        span = f"{table.lines[0]}-{table.lines[-1]}"
        raise InputError(f"--lines {shown(lines)} leaves no rows; the data are on lines {span}")
    return table.keep(wanted)


def condition(table: Table, text: str) -> tuple[int, str, str]:
    """ "group=A" as its column, its comparison and its value."""
    signs = list(re.finditer(r"!=|<=|>=|==?|<|>", text))
    if not signs:
        raise InputError(f"--where takes a condition such as group=A; got '{shown(text)}'")
    names = set(map(tidy, table.names))  # a name may hold such a sign itself
    sign = next((s for s in signs if tidy(text[: s.start()]) in names), signs[0])
    column = columns.find(table, text[: sign.start()].strip())
    return column, sign[0].replace("==", "="), text[sign.end() :].strip()


def meeting(table: Table, conditions: Sequence[tuple[int, str, str]], mark: str | None) -> Table:
    """The rows that meet every condition. Several "=" on one column are alternatives."""
    wanted = np.ones(len(table.rows), dtype=bool)
    equal: dict[int, np.ndarray] = defaultdict(lambda: np.zeros_like(wanted))
    for j, sign, value in conditions:
        cells, name = table.column(j), table.name(j)
        if sign in _ORDER:
            if (limit := number(tidy(value))) is None or "," in value:
                raise InputError(f"--where needs a number such as 2.5 after {sign}")
            values = numbers(name, cells, mark or decimal_mark({name: cells}, table.delimiter)[0])
            wanted &= _ORDER[sign](values, limit)
            continue
        distinct = dict.fromkeys(cells)
        # Labels are matched as text first, so that lots 1.1 and 1.10 can be told apart.
        labels = {c for c in distinct if tidy(c) == tidy(value)}
        if not (matches := labels or {c for c in distinct if code(c) == code(value)}):
            held = ", ".join(f"'{shown(cell, 20)}'" for cell in list(distinct)[:12])
            more = ", …" if len(distinct) > 12 else ""
            raise InputError(f"{name} is never '{shown(value)}'; it holds {held}{more}")
        found = np.array([cell in matches for cell in cells])
        if sign == "=":
            equal[j] |= found
        else:
            wanted &= ~found
    for found in equal.values():
        wanted &= found
    if not wanted.any():
        raise InputError("no row meets every --where condition")
    return table.keep(wanted.tolist())


def check_widths(table: Table) -> None:
    """A stray delimiter moves every later cell into the wrong column."""
    width = len(table.names)
    named = max((j + 1 for j, name in enumerate(table.names) if name), default=0)
    for row, cells in enumerate(table.rows):
        if len(cells) > width and "".join(cells[named:]).strip():
            raise InputError.at(
                row,
                f"{len(cells)} cells stand under a header of {width}. Name every "
                "column, put quotes round a cell that holds the delimiter, or see --delimiter",
            )


def check_no_summary(table: Table, used: Collection[int]) -> None:
    """A last row labelled "mean" or "total" would pass for one more specimen."""
    start = max(len(table.rows) - 12, 1)
    for row, cells in enumerate(table.rows[start:], start):
        for j, cell in enumerate(cells[: min(used)]):
            label = tidy(cell).rstrip(".:")
            if _SUMMARY.fullmatch(label) and table.column(j).count(cell) == 1:
                raise InputError.at(
                    row,
                    f"'{shown(cell)}' looks like a summary, not a unit. Give "
                    f"--lines 1-{table.lines[row] - 1} to stop above it, or --lines 1- to read it",
                )
