"""The design limit that a warning's advice would lead to, so that the warning can give it."""

from dataclasses import replace

from lowtail.base.display import cell
from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.groups import answer_to
from lowtail_app.analysis.question import Question, title
from lowtail_app.reading import Reading

MOST_ROWS_REFITTED = 20_000


def what_if(reading: Reading, question: Question) -> Answer | None:
    """A brief answer for the first target, or None if the file would then be refused."""
    quantiles = question.quantiles[:1]
    risks = () if quantiles else question.risks[:1]
    first = replace(question, quantiles=quantiles, risks=risks, method="wald", scheme=None)
    try:
        return answer_to(reading, first, brief=True)
    except (InputError, NoEstimateError, ConvergenceError):
        return None


def first_limits(answer: Answer) -> list[float | None]:
    """The design limits for the first quantile: of each group or setting, or else of the whole."""
    rows = [answer] if answer.kind == "modes" else answer.rows
    return [next(iter(row.limits.values())).lower for row in rows if row.limits]


def limit_then(other: Answer, now: Answer) -> str:
    """Such as "a design limit of 24.45". It is empty if no quantile was asked for."""
    limits, quantiles = first_limits(other), now.question.quantile_targets
    if not limits:
        return ""
    which = f" on the {title(quantiles[0])}" if len(quantiles) > 1 else ""
    found = [limit for limit in limits if limit is not None]
    if not found:
        return f"no design limit{which}"
    if len(limits) > 1:
        span = " to ".join(dict.fromkeys([cell(min(found)), cell(max(found))]))
        lacking = ", where there is one" if len(found) < len(limits) else ""
        return f"design limits of {span}{which}{lacking}"
    where = f" at {other.covariates.where}" if other.covariates else ""
    return f"a design limit of {cell(found[0])}{which}{where}"
