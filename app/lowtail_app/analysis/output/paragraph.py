"""What was done and found, as a paragraph to paste into a paper."""

from collections.abc import Sequence

from lowtail import __version__
from lowtail.base.display import cell, plural
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import parameters_of
from lowtail_app.analysis.output.pieces import (
    SCHEME_NAMES,
    Text,
    ends,
    figure,
    limits_name,
    percent,
)
from lowtail_app.analysis.question import title
from lowtail_app.reading.columns.cells import printable

_IN_FULL = {
    "wald": "the Wald method, on the scale of the probability plot",
    "likelihood": "inverting the likelihood-ratio test",
    "calibrated": "inverting the signed-root likelihood-ratio test, with critical values from "
    "{B} samples simulated at the fit constrained to each value tested",
    "standard": "the standard deviation of {B} {scheme} bootstrap replicates",
    "percentile": "the percentiles of {B} {scheme} bootstrap replicates",
    "bc": "the bias-corrected percentiles of {B} {scheme} bootstrap replicates",
    "bca": "the bias-corrected and accelerated percentiles of {B} {scheme} bootstrap replicates",
}


_LIMIT_METHODS = {"vangel": "Vangel's (1992)", "hanson-koopmans": "the Hanson–Koopmans"}


def _at(row: Answer) -> str:
    return f" at {row.where}" if row.where else ""


def _limits_in_full(rows: Sequence[Answer]) -> list[str]:
    """What a limit rests on is said once, for as long as it stays the same."""
    sentences, before = [], None
    every = [(row, target, limit) for row in rows for target, limit in row.limits.items()]
    for row, target, limit in every:
        what, basis = title(target) + _at(row), (limit.method, limit.assumes)
        if not limit.method:
            sentences.append(f"There was{_at(row)} {limit.assumes}.")
        elif basis == before:
            sentences.append(f"In the same way, that on the {what} was {cell(limit.lower)}.")
        else:
            method = _LIMIT_METHODS.get(limit.method, f"the {limit.method}")
            sentences.append(
                f"The design limit, a one-sided {percent(limit.level)} lower confidence bound on "
                f"the {what}, was {cell(limit.lower)}, by {method} method. {limit.assumes}"
            )
        before = basis
    return sentences


def _estimates(row: Answer) -> list[str]:
    asked, sentences = row.question, []
    for target, interval in row.estimates:
        what = title(target) + ("" if interval is row.shape else _at(row))
        limits = " to ".join(figure(target, getattr(interval, end)) for end in ends(asked))
        estimate = figure(target, interval.estimate)
        sentences.append(f"The {what} was {estimate} ({limits_name(asked)} {limits}).")
    return sentences


def _extrapolations(rows: Sequence[Answer]) -> list[str]:
    """Each warning's first sentence says what lies where, and its second what that assumes."""
    found = []
    for row in rows:
        for caution in (each for each in row.cautions if each.topic == "extrapolation"):
            what = caution.text.removeprefix("Extrapolation: ").rpartition(". ")[0]
            found.append(f"at {row.where}, {what}" if caution.gist and len(rows) > 1 else what)
    if not found:
        return []
    lead = "The results include extrapolation, and assume that the model holds beyond the tests"
    return [f"{lead}: {'; '.join(found)}."]


def _the_fit(answer: Answer) -> str:
    fit, reading, scale = answer.fit, answer.reading, ""
    if fit.mle.family.positive and (answer.covariates or fit.family != "weibull"):
        scale = ", on the log scale"
    names, parameters = {"mu": "μ", "sigma": "σ", "lambda": "λ"}, parameters_of(fit)
    usual = ["scale", "shape"] if fit.family == "weibull" else [n for n in names if n in parameters]
    fitted = ", ".join(f"{names.get(name, name)} {cell(parameters[name])}" for name in usual)
    if covariates := answer.covariates:
        (_, intercept), *slopes = covariates.model.coefficients.items()
        terms = ", ".join(f"{cell(b)} for {printable(covariates.named(t))}" for t, b in slopes)
        fitted = (
            f"σ {cell(fit.sigma)} and a location that was linear in the covariates, with an "
            f"intercept of {cell(intercept)} and coefficients of {terms}"
        )
    others = ", taking the other modes' failures as survivors" if reading.side.mode else ""
    return (
        f"We fitted a {fit.mle.family.title} distribution by maximum likelihood to "
        f"{plural(fit.sample.n, 'unit')} ({reading.census}){others}, giving {fitted}{scale}."
    )


def methods_paragraph(answer: Answer) -> Text:
    """What was done and found, to paste into a paper."""
    if answer.kind == "modes":
        how = "We combined the fitted modes as independent competing risks, with limits by the "
        how += f"bias-corrected percentiles of {answer.question.n_resamples:,} FRW replicates."
        return Text([" ".join([*_limits_in_full([answer]), how])])
    sentences = [f"These results are for {answer.title}."] if answer.title else []
    sentences += [*_limits_in_full(answer.rows), _the_fit(answer)]
    if answer.question.shape:
        sentences.append("The shape was taken as known.")
    for row in [*answer.rows, answer] if answer.parts else [answer]:
        sentences += _estimates(row)
    sentences += [*_extrapolations(answer.rows), *_how_the_limits_were_found(answer)]
    return Text([" ".join(sentences)])


def _how_the_limits_were_found(answer: Answer) -> list[str]:
    asked, sentences = answer.question, []
    used: dict[str, list[str]] = {}
    for row in answer.rows:
        for target, interval in zip(asked.targets, row.intervals):
            used.setdefault(interval.method, []).append(title(target) + _at(row))
    if answer.shape:
        used.setdefault(answer.shape.method, []).append("shape")
    scheme = {"frw": "fractional-random-weight"}.get(answer.scheme or "")
    for method, which in used.items():
        how = _IN_FULL[method].format(
            B=f"{asked.n_resamples:,}", scheme=scheme or SCHEME_NAMES.get(answer.scheme or "")
        )
        scope = f" for the {' and the '.join(which)}" if len(used) > 1 else ""
        sentences.append(f"Limits{scope} came from {how}.")
    if answer.clusters is not None:
        how = "drawing whole clusters" if answer.scheme else "a cluster jackknife and Student's t"
        sentences.append(f"They allowed for {len(set(answer.clusters)):,} clusters by {how}.")
    if answer.pools_batches:
        sentences.append("Unlike the design limit, they pooled the batches.")
    if answer.n_failed:
        sentences.append(f"We left out {plural(answer.n_failed, 'replicate')} with no estimate.")
    if not isinstance(answer.check, str):
        p_value = f"{answer.check.p_value:.2g}"
        sentences.append(f"A lower-tail Anderson–Darling test of the family gave p = {p_value}.")
        if answer.rejected:
            sentences.append("So the family was rejected.")
    sentences.append(f"We used Lowtail {__version__}, with random seed {asked.seed}.")
    return sentences
