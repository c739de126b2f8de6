"""An answer as JSON. That has no infinity, so an unbounded number is None."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from lowtail import __version__
from lowtail.analysis.answer import Analysis, plain_words
from lowtail.analysis.groups import Answer, Groups
from lowtail.analysis.no_failure import NoFailure
from lowtail.inference.regression.hypotheses import RatioTest
from lowtail.inference.targets import Quantile

JSON_VERSION = 1


def record(answer: Answer) -> dict[str, Any]:
    reading = answer.reading
    head = {
        "version": JSON_VERSION,
        "lowtail_version": __version__,
        "family": answer.question.family,
    }
    body = _of_groups(answer) if isinstance(answer, Groups) else _of_one(answer)
    data = {
        "file": reading.file,
        "sheet": reading.sheet,
        "layout": reading.layout,
        "columns": dict(reading.columns),
        "rows": len(reading.sample),
        "units": reading.kinds,
    }
    said = {"notes": [*reading.notes, *answer.notes], "warnings": answer.warnings}
    return head | {"n": reading.sample.n} | body | {"data": data} | said


def _of_groups(groups: Groups) -> dict[str, Any]:
    each = [{"level": level} | record(part) for level, part in groups.each.items()]
    each += [{"level": level, "error": cause} for level, cause in groups.failed.items()]
    return {"by": groups.name, "groups": each, "tests": _tests(groups.tests)}


def _of_one(answer: Analysis | NoFailure) -> dict[str, Any]:
    asked, estimates = answer.question, []
    for target, interval in zip(asked.targets, answer.intervals):
        entry = {"target": target.name, "at": target.at}
        entry |= {name: _finite(getattr(interval, name)) for name in ("estimate", "lower", "upper")}
        entry |= {"method": interval.method, "level": interval.level, "side": interval.side}
        if isinstance(target, Quantile):
            entry["tail_bound"] = asdict(answer.bounds[target])
        estimates.append(entry)
    found = {
        "mu": None,
        "sigma": asked.shape and 1 / asked.shape,
        "loglik": None,
        "parameters": {"shape": asked.shape},
        "estimates": estimates,
        "check": {"p_value": None, "skipped": "No unit failed."},
        "seed": asked.seed,
        "scheme": None,
        "n_resamples": None,
        "n_failed": None,
        "shape": asked.shape,
        "cluster": asked.cluster,
    }
    return found | _of_the_fit(answer) if isinstance(answer, Analysis) else found


def _of_the_fit(analysis: Analysis) -> dict[str, Any]:
    fit, check, scheme = analysis.fit, analysis.check, analysis.scheme
    found: dict[str, Any] = {
        "mu": fit.mu,
        "sigma": fit.sigma,
        "loglik": fit.loglik,
        "parameters": {name: _finite(value) for name, value in analysis.parameters.items()},
        "scheme": scheme,
        "n_resamples": analysis.question.n_resamples if analysis.simulated else None,
        "n_failed": analysis.bootstrap(scheme).n_failed if scheme else None,
    }
    if isinstance(check, str):
        found["check"] = {"p_value": None, "skipped": plain_words(check)}
    else:
        names = "p_value", "statistic", "at", "observed", "expected"
        found["check"] = {name: _finite(getattr(check, name)) for name in names}
        found["check"] |= {"n_resamples": check.n_resamples, "skipped": None}
    if covariates := analysis.covariates:
        _, (_, *rows) = covariates.model.as_table()
        names = "term", "estimate", "standard_error", "lower", "upper"
        found["regression"] = {
            "at": {covariates.named(key): value for key, value in covariates.at.items()},
            "coefficients": [
                dict(zip(names, [covariates.named(str(n)), *map(_finite, row)]))
                for n, *row in rows[:-1]
            ],
            "method": "wald",
            "level": 0.95,  # of the coefficients' limits, whatever the answer's own
            "tests": _tests(covariates.tests),
        }
    return found


def _tests(tests: Mapping[str, RatioTest]) -> list[dict[str, Any]]:
    return [asdict(test) | {"hypothesis": hypothesis} for hypothesis, test in tests.items()]


def _finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None
