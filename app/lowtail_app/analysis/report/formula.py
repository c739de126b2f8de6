"""The fitted risk curve as a formula, to paste into a program or a spreadsheet.

A header from the reader's file enters a formula only if it is a plain name. Any other gets a
symbol, and a sentence says what each stands for.
"""

import keyword
import re
from dataclasses import dataclass
from html import escape

from openpyxl.utils import get_column_letter

from lowtail.families.standard import LOGISTIC, NORMAL, SEV
from lowtail.fitting import Fit
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.covariates import Covariates
from lowtail_app.analysis.output.pieces import Text
from lowtail_app.reading.columns.cells import printable

# These use no power, since a spreadsheet takes -a^b for (-a)^b.
RISK_AT = {
    SEV: "1 - exp(-exp({z}))",
    NORMAL: "erfc(-{z} / sqrt(2)) / 2",
    LOGISTIC: "1 / (1 + exp(-{z}))",
}
NOT_A_NAME = {"risk", "exp", "log", "erfc", "sqrt", "gammainc", *keyword.kwlist}
Inputs = dict[str, str]
"""What each input stands for, with the name that it would like."""


@dataclass(frozen=True, repr=False)
class CurveFormula:
    template: str
    """It has {0} for the value, and {1}, {2} and so on for the other inputs."""
    inputs: Inputs

    @property
    def symbols(self) -> list[str]:
        found = list[str]()
        for k, name in enumerate(self.inputs.values()):
            is_plain = re.fullmatch(r"(?!x\d*$)[A-Za-z]\w{0,30}", name, re.ASCII)
            is_free = name not in NOT_A_NAME and name not in found
            found.append(name if is_plain and is_free else f"x{k or ''}")
        return found

    @property
    def cells(self) -> list[str]:
        return [f"{get_column_letter(k + 1)}2" for k in range(len(self.inputs))]

    @property
    def for_a_program(self) -> str:
        return "risk = " + self.template.format(*self.symbols)

    @property
    def for_a_spreadsheet(self) -> str:
        text = self.template.format(*self.cells).replace("log(", "ln(")  # its LOG has base 10
        return (
            "=" + re.sub(r"gammainc\((.*?), (.*)\)", r"gamma.dist(\2, \1, 1, true)", text).upper()
        )

    @property
    def key(self) -> Text:
        each = [
            f"{cell} holds {symbol}" + ("" if symbol == meaning else f", which is {meaning}")
            for symbol, cell, meaning in zip(self.symbols, self.cells, self.inputs)
        ]
        return Text([f"Cell {'; '.join(each)}."])

    def __repr__(self) -> str:
        return f"{self.for_a_program}\n{self.for_a_spreadsheet}\n{self.key}"

    def _repr_html_(self) -> str:
        lines = self.for_a_program, self.for_a_spreadsheet
        boxes = "".join(f'<pre class="to-paste">{escape(line)}</pre>' for line in lines)
        return boxes + self.key._repr_html_()


def curve_formula(answer: Answer) -> CurveFormula | None:
    """None for a family that somebody has added to Lowtail's own."""
    fit, inputs = answer.fit, {printable(answer.reading.quantity): answer.reading.quantity}
    if (risk := _risk_at(fit)) is None:
        return None
    location = _linear(answer.covariates, inputs) if answer.covariates else _number(fit.mu)
    if answer.covariates or fit.mu < 0:
        location = f"({location})"
    y = "log({0})" if fit.mle.family.positive else "{0}"
    return CurveFormula(risk.format(z=f"({y} - {location}) / {_number(fit.sigma)}"), inputs)


def _risk_at(fit: Fit) -> str | None:
    if fit.lam is None or abs(fit.lam) < 1e-4:  # there, the generalized gamma is the lognormal
        return RISK_AT.get(fit.mle.family.paper)
    k = _number(fit.lam**-2)
    gamma = f"gammainc({k}, {k} * exp({_number(fit.lam)} * {{z}}))"
    return gamma if fit.lam > 0 else f"1 - {gamma}"


def _linear(covariates: Covariates, inputs: Inputs) -> str:
    """μ as a sum of terms. The inputs that it takes are added to `inputs`."""

    def place_of(meaning: str, name: str) -> str:
        inputs.setdefault(meaning, name)
        return f"{{{list(inputs).index(meaning)}}}"

    coefficients = covariates.model.coefficients
    text = _number(coefficients["Intercept"])
    for covariate in covariates.each:
        name = printable(covariate.name)
        # Two columns may have one header.
        namesakes = {each.column for each in covariates.each if each.name == covariate.name}
        if len(namesakes) > 1 or name == next(iter(inputs)):
            name += f" in column {covariate.column.number}"
        for term, slope in coefficients.items():
            if term == covariate.term:
                factor = covariate.written_in(place_of(name, name))
            elif term.startswith(start := f"{covariate.term}[T."):
                level = printable(term.removeprefix(start).removesuffix("]"))
                factor = place_of(f"1 if {name} is '{level}', and otherwise 0", f"{name}_{level}")
            else:
                continue
            text += f" {'-' if slope < 0 else '+'} {_number(abs(slope))} * {factor}"
    return text


def _number(value: float) -> str:
    """Ten figures, since the terms of a regression may nearly cancel."""
    return f"{value:.10g}"
