"""What comes first: the table of limits, what they rest on, and warnings that could move them."""

from collections.abc import Sequence
from dataclasses import dataclass

from lowtail.base.display import Shown, cell, plural
from lowtail.designs.recognition import is_adaptive
from lowtail.families import FAMILIES
from lowtail.limits import Finding, unseen_group
from lowtail.targets import Quantile
from lowtail_app.analysis.answer import Answer, Bound
from lowtail_app.analysis.output.pieces import (
    Printout,
    Screen,
    Text,
    figure,
    formatted,
    listed,
    percent,
)
from lowtail_app.analysis.question import title
from lowtail_app.reading.columns.cells import printable, shown


@dataclass(frozen=True, eq=False)
class Line:
    """One line of the table."""

    row: Answer
    target: Quantile

    @property
    def limit(self) -> Finding:
        return self.row.limits[self.target]


def design_limits(answer: Answer) -> Screen:
    lines = [Line(row, target) for row in answer.rows for target in row.limits]
    urgent, later = warnings_of(answer, urgent=True), warnings_of(answer, urgent=False)
    if later and lines:
        rest = plural(len(later), "other warning" if urgent else "warning").removeprefix("1 ")
        urgent.append(f"Before using a limit, read the {rest} below.")
    if not lines:
        return Screen(
            [Text(["A design limit is for a quantile, and none was asked for.", *urgent])]
        )
    notes, numbers = _what_they_rest_on(lines)
    headline = Text([_headline(lines[0])] if len(lines) == 1 else [])
    table = Printout(_caption(answer), _table(answer, lines, numbers))
    return Screen([headline, table, Text([*notes, *_about_all(answer, lines), *urgent])])


def _headline(line: Line) -> str:
    where = f" at {line.row.covariates.where}" if line.row.covariates else ""
    if line.limit.lower is None:
        return f"No design limit on the {title(line.target)}{where}."
    return (
        f"Design limit: {cell(line.limit.lower)}. The {title(line.target)}{where} is at least "
        f"this, with {percent(line.limit.level)} confidence."
    )


def _caption(answer: Answer) -> str:
    reading, level = answer.reading, percent(answer.question.level)
    where, quantity = f", at {answer.where}" if answer.where else "", shown(answer.quantity, 80)
    return f"One-sided {level} lower limits on {quantity}, from {reading.file}{where}"


def row_name(answer: Answer, row: Answer) -> str:
    if answer.kind == "modes":
        return row.title if row is answer else f"{printable(row.label)} alone"
    return printable(row.label)


def bound_in(row: Answer, bound: Bound | None, rejected: bool = False) -> str:
    """A bound other than the design limit, marked where it should not be used."""
    if bound is None or bound.lower is None:
        return Shown("none")
    marks = {"(rejected) ": rejected, "(pooled) ": row.pools_batches}
    return Shown("".join(m for m, holds in marks.items() if holds) + cell(bound.lower), bound.lower)


def _table(answer: Answer, lines: list[Line], numbers: dict[Line, str]) -> list[Sequence[object]]:
    def estimate(line: Line) -> str:
        found = dict(zip(line.row.question.targets, line.row.intervals)).get(line.target)
        return figure(line.target, found.estimate) if found else Shown("none")

    def by_the_family(line: Line) -> str:
        return bound_in(line.row, line.row.family_bounds.get(line.target), line.row.rejected)

    def with_no_family(line: Line) -> str:
        return bound_in(line.row, line.row.tail_bounds.get(line.target))

    columns: list[tuple[str, list[str]]] = []
    if answer.parts:
        columns.append((answer.name, [row_name(answer, line.row) for line in lines]))
    columns += [
        ("quantile", [Shown(percent(line.target.p), line.target.p) for line in lines]),
        ("design limit", [formatted(line.limit.lower) for line in lines]),
        (f"if {FAMILIES[answer.question.family].title}", [by_the_family(line) for line in lines]),
        ("with no family", [with_no_family(line) for line in lines]),
        ("estimate", [estimate(line) for line in lines]),
    ]
    if any(numbers.values()):
        columns.append(("notes", [numbers[line] for line in lines]))
    return list(zip(*([header, *cells] for header, cells in columns)))


def _what_they_rest_on(lines: list[Line]) -> tuple[list[str], dict[Line, str]]:
    """Each sentence is said once. Those that hold for only some lines are numbered."""
    holds_for: dict[str, list[Line]] = {}
    for line in lines:
        for sentence in line.limit.basis:
            holds_for.setdefault(sentence, []).append(line)
    together: dict[tuple[Line, ...], list[str]] = {}
    for sentence, some in holds_for.items():
        together.setdefault(tuple(some), []).append(sentence)

    of_all = together.pop(tuple(lines), [])
    notes = [f"Note {k}. {' '.join(said)}" for k, said in enumerate(together.values(), start=1)]
    numbers = {
        line: ",".join(str(k) for k, some in enumerate(together, start=1) if line in some)
        for line in lines
    }
    if of_all:
        lead = "For each design limit: " if len(lines) > 1 and lines[0].limit.method else ""
        notes.append(lead + " ".join(of_all))
    return notes, numbers


def _about_all(answer: Answer, lines: list[Line]) -> list[str]:
    said = _weak_groups([line.limit for line in lines if line.limit.unseen])
    if any(line.limit.step for line in lines):
        said.append("The other columns take the values as they stand, and may be too high.")
    withheld = [line for line in lines if line.limit.lower is None]
    if any(x.row.tail_bounds[x.target].method == "hanson-koopmans" for x in withheld):
        said.append(
            "Beside no design limit, the bound with no family assumes no weak subpopulation."
        )
    if any(is_adaptive(row.reading.sample) for row in answer.rows):
        said.append(
            "The bound with no family takes the loads as set beforehand, unlike a staircase's."
        )
    if answer.kind == "modes":
        said.append("A line for one mode is for that mode if it acted alone.")
    return said


def _weak_groups(extrapolated: list[Finding]) -> list[str]:
    """What could have been missed, in the worst case, and what it would take to miss nothing."""
    if not extrapolated:
        return []
    *_, worst = rising = sorted(extrapolated, key=lambda limit: limit.unseen or 0)
    needed = {limit.p: limit.needed for limit in rising}
    units = worst.needed
    if len(needed) > 1:
        units = listed([f"{needed[p]} for {percent(p)}" for p in sorted(needed, reverse=True)])
    return [f"{unseen_group(worst.unseen or 0)}; {units} would need no assumption."]


def warnings_of(answer: Answer, urgent: bool) -> list[str]:
    """Where several parts are warned of the same thing, it is said once."""
    found = [f"Warning: {each.text}" for each in answer.cautions if each.urgent == urgent]
    alike: dict[str, list[tuple[Answer, str]]] = {}
    for part in answer.parts:
        for each in part.cautions:
            if each.urgent == urgent:
                alike.setdefault(each.gist or each.text, []).append((part, each.text))
    for gist, warned in alike.items():
        labels = listed([printable(part.label) for part, _ in warned])
        found.append(f"Warning: {answer.name} = {labels}: {gist if warned[1:] else warned[0][1]}")
    return found
