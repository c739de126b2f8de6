"""What `lowtail compare` prints, as text and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from lowtail.families import FAMILIES
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import on_the_check
from lowtail_app.analysis.families import Comparison
from lowtail_app.analysis.output import records
from lowtail_app.analysis.output.first_screen import bound_in
from lowtail_app.analysis.output.pieces import Printout, Text, figure, formatted, percent
from lowtail_app.analysis.output.wording import as_read, checks_p
from lowtail_app.reading.columns.cells import printable, shown

CHOSEN_AFTER_LOOKING = (
    "A limit chosen after looking at this table loses its error rate. Choose the family "
    "beforehand, and write down the design limit that `lowtail fit` gives for it."
)
ON_THE_AIC = (
    "A lower AIC is better, but it is mostly about the middle of the data, and a gap under 2 says "
    "little. A small p says that a family does not fit; a large one does not say that it does."
)
ON_THE_METRICS = (
    "The Brier score is the mean squared gap between the fitted risk and the outcome: lower is "
    "better. AUROC, the area under the ROC curve, is the chance that an injured test has a higher "
    "risk than an uninjured one: 0.5 is a coin. Each is scored on the tests that were fitted, "
    "which flatters the winner. The families below are for --value, or else for the winner."
)


def summary(found: Comparison) -> str:
    metrics = [_metrics(found), Text([_winner(found), ON_THE_METRICS])] if found.metrics else []
    said = Text([*_notes(found), *(f"Warning: {text}" for text in found.warnings)])
    pieces = *metrics, _families(found), said, Text(as_read(found.answers[0]))
    return "\n\n".join(map(str, pieces))


def _notes(found: Comparison) -> list[str]:
    unchecked = [each for each in found.answers if isinstance(each.check, str)]
    skipped = [on_the_check(each.check, each.fit.mle.family.title) for each in unchecked]
    covariates = found.answers[0].covariates
    of_covariates = covariates.notes if covariates else []
    return [CHOSEN_AFTER_LOOKING, ON_THE_AIC, *found.notes, *skipped, *of_covariates]


def _families(found: Comparison) -> Printout:
    first = found.answers[0]
    where = f", at {first.where}" if first.where else ""
    caption = (
        f"Families for {shown(first.quantity)}{where}, with one-sided "
        f"{percent(first.question.level)} lower bounds"
    )
    header = [
        "family",
        "log-likelihood",
        "AIC",
        "check's p",
        *([first.name] if first.parts else []),
    ]
    header += ["quantile", "estimate", "bound if true", "design limit"]
    return Printout(caption, [header, *(line for each in found.answers for line in _lines(each))])


def _lines(answer: Answer) -> list[Sequence[object]]:
    fit, lines = answer.fit, list[Sequence[object]]()
    lead = [fit.mle.family.title, formatted(fit.loglik, "z.2f"), formatted(fit.aic, "z.2f")]
    lead.append(checks_p(answer))
    for row in answer.rows:
        setting = [printable(row.label)] if answer.parts else []
        for target, interval in zip(row.question.quantile_targets, row.intervals):
            bound = bound_in(row, row.family_bounds[target], row.rejected)
            figures = figure(target, interval.estimate), bound, formatted(row.limits[target].lower)
            lines.append([*lead, *setting, percent(target.p), *figures])
            lead = [""] * len(lead)
    return lines


def _metrics(found: Comparison) -> Printout:
    n, family = found.metrics[0].n, FAMILIES[found.metrics[0].family]
    caption = f"Measures of the load on the same {n:,} tests, each with a {family.title} curve"
    rows = [
        (
            shown(each.metric),
            formatted(each.loglik, "z.3f"),
            formatted(each.aic, ".2f"),
            formatted(each.brier, ".4f"),
            formatted(each.auroc, ".3f"),
        )
        for each in found.metrics
    ]
    return Printout(caption, [("metric", "log-likelihood", "AIC", "Brier score", "AUROC"), *rows])


def _winner(found: Comparison) -> str:
    scores = [(each.aic, shown(each.metric)) for each in found.metrics if each.aic is not None]
    if len(scores) < 2:
        return "It takes two measures with a curve each to make a comparison."
    (least, best), (next_least, second), *_ = scores
    among = "Of those that have a curve, " if len(scores) < len(found.metrics) else ""
    gap = next_least - least
    doubt = ", which is too little to choose by" if gap < 2 else ""
    return f"{among}'{best}' has the lowest AIC, {gap:.1f} below that of '{second}'{doubt}."


def record(found: Comparison) -> dict[str, Any]:
    reading = found.answers[0].reading
    families = [
        {
            "family": each.fit.family,
            "loglik": each.fit.loglik,
            "aic": each.fit.aic,
            "check": records.of_the_check(each.check),
            "estimates": records.estimates(each),
        }
        for each in found.answers
    ]
    metrics = [{k: v for k, v in asdict(each).items() if k != "warning"} for each in found.metrics]
    return records.HEAD | {
        "n": reading.sample.n,
        "families": families,
        "metrics": metrics,
        "seed": found.answers[0].question.seed,
        "data": records.of_the_data(reading),
        "notes": [*reading.notes, *_notes(found)],
        "warnings": list(found.warnings),
    }
