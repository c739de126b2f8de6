"""Paragraphs, tables and figures that show themselves in a terminal and in a notebook."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from lowtail.base.display import Shown, Tabular, as_html, cell
from lowtail.intervals.interval import Interval
from lowtail.targets import Risk, Target
from lowtail_app.analysis.question import Question
from lowtail_app.console import as_printed

_METHODS = {
    "wald": "Wald",
    "likelihood": "likelihood ratio",
    "calibrated": "calibrated",
    "standard": "standard",
    "percentile": "percentile",
    "bc": "BC",
    "bca": "BCa",
    "known-shape": "known shape",
}
SCHEME_NAMES = {"frw": "FRW", "resample": "resampling", "parametric": "parametric"}
WARNING_STYLE = "border-left: 4px solid #d55e00; background: #d55e001a; padding: .4em .7em"


@dataclass(frozen=True, repr=False)
class Text:
    """Paragraphs that may quote a reader's file. Nothing in them is taken for markup."""

    paragraphs: Sequence[str]

    def __repr__(self) -> str:
        wrapper = textwrap.TextWrapper(
            100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        wrapped = []
        for line in self.lines:  # an indented line is an offer, which stays whole, to be copied
            wrapped.append(line if line.startswith("  ") else wrapper.fill(line))
        return "\n".join(wrapped)

    @property
    def lines(self) -> list[str]:
        return [line for paragraph in self.paragraphs for line in paragraph.split("\n")]

    def _repr_html_(self) -> str:
        """Each warning stands in a box of its own."""
        html = []
        for warns, run in groupby(self.paragraphs, lambda text: text.startswith("Warning: ")):
            look = f'warning" style="{WARNING_STYLE}' if warns else "plain"
            for text in run if warns else ["\n".join(run)]:
                lines = "<br>".join(map(as_html, text.split("\n")))
                html.append(f'<p class="tex2jax_ignore mathjax_ignore {look}">{lines}</p>')
        return "".join(html)


@dataclass(frozen=True, repr=False)
class Heading:
    """A small heading that may quote a reader's file."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return f'<h3 class="tex2jax_ignore mathjax_ignore">{as_html(self.text)}</h3>'


@dataclass(frozen=True, repr=False)
class Printout(Tabular):
    caption: str
    rows: Sequence[Sequence[object]]

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        return self.caption, self.rows

    def __repr__(self) -> str:
        rows = [[as_printed(cell(value)) for value in row] for row in self.rows]
        return Tabular.__repr__(Printout(self.caption, rows))


@dataclass(frozen=True, repr=False)
class Screen:
    """Several pieces, one below another."""

    pieces: Sequence[Text | Printout]

    def __repr__(self) -> str:
        return "\n".join(filter(None, map(repr, self.pieces)))

    def _repr_html_(self) -> str:
        return "".join(piece._repr_html_() for piece in self.pieces if repr(piece))


def figure(target: Target, value: float) -> str:
    if math.isnan(value):
        return Shown("none")
    return Shown(f"{100 * value:.4g}%" if isinstance(target, Risk) else cell(float(value)), value)


def formatted(value: float | None, spec: str = "") -> str:
    """A table's cell, in this format or else to four figures. It is still a number in a frame."""
    if value is None or math.isnan(value):
        return Shown("none")
    return Shown(f"{value:{spec}}" if spec else cell(value), value)


def width_ratio(interval: Interval) -> str:
    """The width ÷ the estimate, by which papers on injury risk grade an interval."""
    return formatted(interval.width / interval.estimate if interval.estimate > 0 else None, ".2f")


def method_name(method: str, scheme: str | None) -> str:
    return f"{SCHEME_NAMES[scheme]} {_METHODS[method]}" if scheme else _METHODS[method]


def ends(asked: Question) -> list[str]:
    return ["lower", "upper"] if asked.side == "both" else [asked.side]


def limits_name(asked: Question) -> str:
    kind = "confidence interval" if asked.side == "both" else f"one-sided {asked.side} bound"
    return f"{100 * asked.level:.10g}% {kind}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
