"""Results show themselves as small tables, in a terminal and in a notebook."""

import re
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.pickling import Picklable

if TYPE_CHECKING:
    import pandas as pd


class Shown(str):
    """A table's cell that is shown as this text, and that is a `number` in a DataFrame."""

    number: float

    def __new__(cls, text: str, number: float = np.nan) -> Self:
        shown = super().__new__(cls, text)
        shown.number = number
        return shown


def cell(value: object) -> str:
    """Four significant digits, or every digit before the point: the same on any processor."""
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def plural(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def as_html(text: str) -> str:
    """Jupyter looks for formulas even in HTML, but not across elements."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", escape(text))


def span(values: ArrayLike, spec: str) -> str:
    """The least and the greatest in this format, as in "88% to 95%"; once, if they look alike.

    Parameters
    ----------
    values : array_like
        Numbers.
    spec : str
        A format, such as ".0%".

    Returns
    -------
    str
    """
    array = np.asarray(values, dtype=float)
    low, high = f"{array.min():{spec}}", f"{array.max():{spec}}"
    return low if low == high else f"{low} to {high}"


class Tabular(Picklable):
    """A subclass gives a caption, and a header followed by rows."""

    most_rows_shown = np.inf
    """A longer table is displayed without its middle. @private"""

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        """Return a caption, and a header followed by rows. @private"""
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """The table that this result displays, with every row, and with its numbers unrounded.

        Returns
        -------
        DataFrame
            Where the table has a word in place of a number, such as "none", this has NaN.
        """
        import pandas as pd  # it is slow to import

        _, (header, *rows) = self.as_table()
        values = [[v.number if isinstance(v, Shown) else v for v in row] for row in rows]
        return pd.DataFrame(values, columns=header)

    def _abridged(self) -> tuple[str, Sequence[Sequence[object]]]:
        caption, (header, *rows) = self.as_table()
        if len(rows) > self.most_rows_shown:
            half = int(self.most_rows_shown) // 2
            gap = [f"{len(rows) - 2 * half:,} more", *[""] * (len(header) - 1)]
            rows = [*rows[:half], gap, *rows[-half:]]
        return caption, [header, *rows]

    def __repr__(self) -> str:
        caption, rows = self._abridged()
        cells = [[cell(value) for value in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        notes = [f"Warning: {note}" for note in getattr(self, "warnings", ())]
        return "\n".join([caption, *lines, *notes])

    def _repr_html_(self) -> str:
        caption, (header, *rows) = self._abridged()

        def line(row: Sequence[object], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{as_html(cell(v))}</{tag}>" for v in row) + "</tr>"

        body = "".join(line(row, "td") for row in rows)
        notes = "".join(f"<p>Warning: {as_html(n)}</p>" for n in getattr(self, "warnings", ()))
        return (
            f"<p>{as_html(caption)}</p><table><thead>{line(header, 'th')}</thead>"
            f"<tbody>{body}</tbody></table>{notes}"
        )
