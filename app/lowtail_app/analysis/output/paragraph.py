"""What was done and found, as a paragraph to paste into a paper."""

from lowtail import __version__
from lowtail.base.display import cell, plural
from lowtail.targets import Parameter
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.estimator import parameters_of
from lowtail_app.analysis.output.pieces import SCHEME_NAMES, Text, ends, figure, limits_name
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


def _limits_in_full(answer: Answer) -> list[str]:
    level, sentences = f"{100 * answer.question.level:.10g}%", []
    for target, limit in answer.limits.items():
        if not limit.method:
            sentences.append(f"There was{_at(answer)} {limit.assumes}.")
            continue
        method = _LIMIT_METHODS.get(limit.method, f"the {limit.method}")
        sentences.append(
            f"The design limit, a one-sided {level} lower confidence bound on the {title(target)}"
            f"{_at(answer)}, was {cell(limit.lower)}, by {method} method."
        )
        sentences.append(limit.assumes)
    return sentences


def _estimates(row: Answer) -> list[str]:
    asked, sentences = row.question, []
    found = [(title(t) + _at(row), t, each) for t, each in zip(asked.targets, row.intervals)]
    found += [("shape", Parameter("shape"), row.shape)] if row.shape else []
    for what, target, interval in found:
        limits = " to ".join(figure(target, getattr(interval, end)) for end in ends(asked))
        estimate = figure(target, interval.estimate)
        sentences.append(f"The {what} was {estimate} ({limits_name(asked)} {limits}).")
    for caution in row.cautions:
        if caution.topic == "extrapolation":
            sentences.append(caution.text.replace("Extrapolation:", "This is an extrapolation:", 1))
    return sentences


def methods_paragraph(answer: Answer) -> Text:
    """What was done and found, to paste into a paper."""
    if answer.kind == "modes":
        how = "We combined the fitted modes as independent competing risks, with limits by the "
        how += f"bias-corrected percentiles of {answer.question.n_resamples:,} FRW replicates."
        return Text([" ".join([*_limits_in_full(answer), how])])
    asked, fit, reading = answer.question, answer.fit, answer.reading
    names = {"mu": "μ", "sigma": "σ", "lambda": "λ"}
    parameters = parameters_of(fit)
    usual = ["scale", "shape"] if fit.family == "weibull" else [n for n in names if n in parameters]
    fitted = ", ".join(f"{names.get(name, name)} {cell(parameters[name])}" for name in usual)
    if fit.mle.family.positive and fit.family != "weibull":
        fitted += ", on the log scale"
    if answer.covariates:
        fitted += f", at {answer.covariates.where}"
    rows = answer.rows
    sentences = [
        *_once_each([sentence for row in rows for sentence in _limits_in_full(row)]),
        f"We fitted a {fit.mle.family.title} distribution by maximum likelihood to "
        f"{plural(fit.sample.n, 'unit')} ({reading.census}), giving {fitted}.",
    ]
    if asked.shape:
        sentences.append("The shape was taken as known.")
    if covariates := answer.covariates:
        terms = printable(covariates.named(", ".join(covariates.model.terms)))
        sentences.append(f"The location was linear in {terms}.")
    for row in [*rows, answer] if answer.parts else rows:
        sentences += _estimates(row)
    return Text([" ".join(sentences + _how_the_limits_were_found(answer))])


def _once_each(sentences: list[str]) -> list[str]:
    """Where limits in a row rest on the same, that is said after the last of them."""
    kept = []
    for k, sentence in enumerate(sentences):
        if k + 2 < len(sentences) and sentence == sentences[k + 2]:
            continue
        is_shared = k >= 2 and sentence == sentences[k - 2]
        kept.append(f"For each of these: {sentence}" if is_shared else sentence)
    return kept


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
