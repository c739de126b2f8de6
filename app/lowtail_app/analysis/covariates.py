"""A file's columns as a regression. A column's name is never put into the formula."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from lowtail.base.errors import InputError, NoEstimateError, refuse_rows
from lowtail.covariates.hypotheses import RatioTest
from lowtail.covariates.model import Regression, regression
from lowtail.fitting import Fit
from lowtail_app.analysis.estimator import corrections, or_why_not
from lowtail_app.analysis.question import Question
from lowtail_app.reading import Reading
from lowtail_app.reading.columns.cells import number, printable, shown, tidy
from lowtail_app.reading.columns.traits import Column
from lowtail_app.reading.files.selection import matching

MOST_LEVELS = 100
MOST_SETTINGS = 50
# For each scale: the term, its name in print, and the value that a covariate must exceed.
_SCALES = {
    "": ("{}", "{}", -np.inf),
    "levels": ("C({})", "{}", -np.inf),
    "log": ("np.log({})", "log({})", 0),
    "reciprocal": ("I(1 / {})", "1/{}", 0),
    "arrhenius-celsius": ("I(11605 / ({} + 273.15))", "11605/({} + 273.15)", -273.15),
    "arrhenius-kelvin": ("I(11605 / {})", "11605/{}", 0),
    "arrhenius-fahrenheit": ("I(20889 / ({} + 459.67))", "20889/({} + 459.67)", -459.67),
}


@dataclass(frozen=True)
class Covariate:
    key: str
    """Its name in the formula."""
    column: Column
    scale: str
    values: np.ndarray

    @property
    def name(self) -> str:
        return self.column.header or self.column.name

    @property
    def term(self) -> str:
        return _SCALES[self.scale][0].format(self.key)

    def written_in(self, symbol: str) -> str:
        """Its term as arithmetic, such as "log(x)", with this symbol for its value."""
        return _SCALES[self.scale][1].format(symbol)

    def value(self, text: str) -> Any:
        """What --at means by this text."""
        if self.scale == "levels":
            levels = list(dict.fromkeys(self.values))
            if found := [text.strip()] if text.strip() in levels else matching(levels, text):
                return found[0]
            held = ", ".join(f"'{shown(level, 20)}'" for level in levels[:12])
            raise InputError(
                f"--at: {self.column.name} has no level '{shown(text)}'; it has {held}"
            )
        value, least = number(tidy(text)), _SCALES[self.scale][2]
        if value is None or "," in text or not least < value < np.inf:
            above = f" above {least:g}" if least > -np.inf else ""
            raise InputError(f"--at: {self.column.name} needs a number{above}, such as 2.5")
        return value


class Covariates:
    """The regression that a question asks for, and the covariates at which it is answered."""

    def __init__(self, reading: Reading, question: Question, clusters: np.ndarray | None) -> None:
        self.reading, self.notes, self.clusters = reading, list[str](), clusters
        self.seed = question.seed
        self.each = [self._covariate(k, *pair) for k, pair in enumerate(question.scales)]
        self.asked = self._asked(question)
        self.at = self._values()
        """Where several values are asked for, these are the first."""
        self.data = pd.DataFrame({covariate.key: covariate.values for covariate in self.each})
        self.formula = " + ".join(covariate.term for covariate in self.each)
        self.model = self._regression(question.family)

    def fitted(self, family: str) -> Fit:
        return (self.model if family == self.model.family else self._regression(family)).at(self.at)

    def named(self, text: str) -> str:
        """The library's words, with the file's names for the formula's."""
        names = {}
        for covariate in self.each:
            names[covariate.term] = covariate.written_in(covariate.name)
            names.setdefault(covariate.key, covariate.name)
        pattern = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        return re.sub(pattern, lambda found: names[found[0]], text)

    @property
    def values_by_name(self) -> dict[str, Any]:
        return {self.named(key): value for key, value in self.at.items()}

    @property
    def values_in_words(self) -> list[str]:
        return [printable(f"{name} = {_as_text(v)}") for name, v in self.values_by_name.items()]

    @property
    def where(self) -> str:
        return ", ".join(self.values_in_words)

    @property
    def varying(self) -> str:
        """The names of the columns for which several values are asked."""
        several = [column for column, values in self.asked.items() if len(values) > 1]
        return printable(_together([column.header or column.name for column in several]))

    def settings(self) -> dict[str, list[str]]:
        """Every combination of the values asked for, as a question's `at`, under its label."""
        if (size := prod(map(len, self.asked.values()))) > MOST_SETTINGS:
            raise InputError(f"--at gives {size:,} combinations; the most is {MOST_SETTINGS}")
        found, varies = {}, [len(values) > 1 for values in self.asked.values()]
        for pairs in product(*(values.items() for values in self.asked.values())):
            label = _together([_as_text(value) for (value, _), v in zip(pairs, varies) if v])
            found[label] = [text for _, text in pairs]
        return found

    @cached_property
    def conditions(self) -> np.ndarray:
        """For each row, a number that it shares with the rows of the same covariates."""
        return self.data.groupby(list(self.data)).ngroup().to_numpy()

    @cached_property
    def tests(self) -> dict[str, RatioTest | str]:
        """Test each term, and test for one σ if the rows fall into a few test conditions."""
        sample, model = self.reading.sample, self.model
        how = corrections(sample, self.clusters, self.seed)
        tests = {f"{self.named(t)} has no effect": partial(model.test, t) for t in model.terms}
        if self.conditions.max() < min(sample.n / 3, 30):
            tests["every condition has the same σ"] = partial(model.test_spread, self.conditions)
        return {name: or_why_not(test, **how) for name, test in tests.items()}

    def table(self) -> tuple[str, list[Sequence[Any]]]:
        """The coefficients, under the file's names."""
        caption, (header, *rows) = self.model.as_table()
        if self.clusters is not None:
            caption = caption.replace("Wald limits", "limits by a cluster jackknife")
            rows = list(self.model.cluster_errors(self.clusters).itertuples(name=None))
        # A column may be called by the name of one of the model's own rows.
        taken = {self.named(term) for term in self.model.terms}
        own = {"Intercept": "the intercept", "sigma": "the spread, σ"}
        names = [own[term] if term in taken & own.keys() else term for term, *_ in rows]
        return caption, [header, *([self.named(str(n)), *row[1:]] for n, row in zip(names, rows))]

    def _regression(self, family: str) -> Regression:
        try:
            return regression(self.reading.sample, self.formula, self.data, family)
        except NoEstimateError as error:
            raise NoEstimateError(self.named(str(error))) from None

    def _covariate(self, k: int, name: str, scale: str) -> Covariate:
        column, key = self.reading.side.find(name), f"covariate_{k}_"
        if scale == "levels" or not (scale or column.is_numeric):
            labels, present = self.reading.side.labels(column), self.reading.sample.count > 0
            labels[~present] = labels[present][0]  # a row of no units makes no level
            if not 1 < len(set(labels)) <= MOST_LEVELS:
                raise InputError(
                    f"{column.name} needs 2 to {MOST_LEVELS} levels, to be a covariate"
                )
            return Covariate(key, column, "levels", labels)
        if scale == "arrhenius":
            scale = f"arrhenius-{_temperature_unit(column)}"
        if scale.startswith("arrhenius"):
            unit = scale.split("-")[1].capitalize()
            self.notes.append(f"{column.name} is taken as {unit}; its coefficient is in eV.")
        values, least = self.reading.side.numbers(column), _SCALES[scale][2]
        cause = "{name} is {value:g}, but its scale needs more than " + f"{least:g}"
        refuse_rows(values <= least, cause, value=values, name=np.full(len(values), column.name))
        if not scale and _may_be_names(column, values):
            self.notes.append(
                f"{column.name} is taken as a quantity, with a straight-line effect. If its "
                "numbers are only names, write :levels after it."
            )
        return Covariate(key, column, scale, values)

    def _asked(self, question: Question) -> dict[Column, dict[Any, str]]:
        """For each column that --at names, its distinct values, each with the text that gave it."""
        given: dict[Column, dict[Any, str]] = {}
        for text in question.at:
            name, sign, value = text.rpartition("=")
            for covariate in self.each:  # a level may hold the sign too, as in age=>=65
                if sign and text.startswith(f"{covariate.column.header}="):
                    name = covariate.column.header
                    value = text.removeprefix(f"{name}=")
            column = self.reading.side.find(name.strip()) if sign else None
            if not (meant := [each for each in self.each if each.column is column]):
                raise InputError(f"--at takes COLUMN=VALUE, for a covariate; got '{shown(text)}'")
            read, *_ = [each.value(value) for each in meant]  # each scale may refuse it
            given.setdefault(meant[0].column, {}).setdefault(read, text)
        return given

    def _values(self) -> dict[str, Any]:
        found, count = {}, self.reading.sample.count
        for covariate in self.each:
            if covariate.column in self.asked:
                first = next(iter(self.asked[covariate.column]))
                found[covariate.key] = covariate.value(str(first))
                continue
            levels = covariate.scale == "levels"
            found[covariate.key] = (
                covariate.values[0] if levels else _median(covariate.values, count)
            )
            usual = "first level" if levels else "median"
            self.notes.append(f"No --at for {covariate.column.name}, so its {usual} is taken.")
        return found


def _as_text(value: float | str) -> str:
    return f"{value:.10g}" if isinstance(value, float) else value


def _together(words: list[str]) -> str:
    return words[0] if len(words) == 1 else f"({', '.join(words)})"


def _median(values: np.ndarray, count: np.ndarray) -> float:
    """The median is over the units, so it does not matter how they are gathered into rows."""
    order = np.argsort(values)
    middle = [(count.sum() + 1) // 2, count.sum() // 2 + 1]
    return float(values[order][np.searchsorted(count[order].cumsum(), middle)].mean())


def _may_be_names(column: Column, values: np.ndarray) -> bool:
    """As for batches 1, 2 and 3. Any two numbers give the same fit as two levels."""
    distinct = np.unique(values)
    numbered = distinct[0] in (0, 1) and (np.diff(distinct) == 1).all()
    return len(distinct) > 2 and bool(numbered or column.role == "label")


def _temperature_unit(column: Column) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.header)
    words = set(re.findall(r"[a-z]+", tidy(spaced)))
    spellings = {
        "celsius": {"c", "degc", "celsius", "centigrade"},
        "kelvin": {"k", "degk", "kelvin", "kelvins"},
        "fahrenheit": {"f", "degf", "fahrenheit"},
    }
    units = [unit for unit, known in spellings.items() if words & known]
    if len(units) != 1:
        raise InputError(
            f"{column.name} does not say its unit of temperature. After its name, write "
            ":arrhenius-celsius, :arrhenius-kelvin or :arrhenius-fahrenheit"
        )
    return units[0]
