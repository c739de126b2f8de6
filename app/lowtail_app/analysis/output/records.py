"""An answer as JSON. That has no infinity, so an unbounded number is None."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from lowtail import __version__
from lowtail.covariates.hypotheses import RatioTest
from lowtail.family_check import Check
from lowtail.intervals.interval import Interval
from lowtail.targets import Quantile
from lowtail_app.analysis.answer import Answer, Bound
from lowtail_app.analysis.estimator import parameters_of, plain_words
from lowtail_app.analysis.output.wording import notes
from lowtail_app.reading import Reading

JSON_VERSION = 1
HEAD: dict[str, Any] = {"version": JSON_VERSION, "lowtail_version": __version__}


def record(answer: Answer) -> dict[str, Any]:
    reading = answer.reading
    head = HEAD | {"family": answer.question.family, "n": reading.sample.n}
    if answer.kind == "groups":
        body = {"by": answer.name, "groups": _parts(answer), "tests": _tests(answer.tests)}
    else:
        body = _of_one(answer) | ({"modes": _parts(answer)} if answer.kind == "modes" else {})
    said = {"notes": [*reading.notes, *notes(answer)], "warnings": answer.warnings}
    return head | body | {"data": of_the_data(reading)} | said


def _parts(answer: Answer) -> list[dict[str, Any]]:
    each = [{"level": level} | record(part) for level, part in answer.each.items()]
    return each + [_with_no_estimate(part) for part in answer.parts if part.no_estimate]


def of_the_data(reading: Reading) -> dict[str, Any]:
    return {
        "file": reading.file,
        "sheet": reading.sheet,
        "layout": reading.layout,
        "columns": dict(reading.columns),
        "rows": len(reading.sample),
        "units": reading.kinds,
    }


def _with_no_estimate(part: Answer) -> dict[str, Any]:
    limits = [{"target": q.name, "at": q.at} | _limits(part, q) for q in part.limits]
    return {"level": part.label, "error": plain_words(part.no_estimate), "limits": limits}


def _limits(answer: Answer, target: Quantile) -> dict[str, Any]:
    limit, family = answer.limits[target], answer.family_bounds.get(target, Bound(None, None))
    return {
        "design_limit": {"lower": limit.lower, "method": limit.method, "assumes": limit.assumes},
        "family_bound": {"lower": family.lower, "method": family.method},
        "tail_bound": asdict(answer.tail_bounds[target]),
    }


def _interval(interval: Interval) -> dict[str, Any]:
    found = {name: finite(getattr(interval, name)) for name in ("estimate", "lower", "upper")}
    return found | {"method": interval.method, "level": interval.level, "side": interval.side}


def estimates(answer: Answer) -> list[dict[str, Any]]:
    """One for each target; and with several settings of the covariates, for each of those."""
    found = []
    for row in answer.parts if answer.kind == "settings" else [answer]:
        for target, interval in zip(row.question.targets, row.intervals):
            entry = {"target": target.name, "at": target.at} | _interval(interval)
            if row.covariates:
                entry["covariates"] = row.covariates.values_by_name
            found.append(entry | _limits(row, target) if isinstance(target, Quantile) else entry)
    return found


def of_the_check(check: Check | str) -> dict[str, Any]:
    if isinstance(check, str):
        return {"p_value": None, "skipped": plain_words(check)}
    names = "p_value", "statistic", "at", "observed", "expected"
    found = {name: finite(getattr(check, name)) for name in names}
    return found | {"n_resamples": check.n_resamples, "skipped": None}


def _of_one(answer: Answer) -> dict[str, Any]:
    asked, (mean, cv) = answer.question, answer.mean_and_cv or (math.nan, math.nan)
    found = {
        "mu": None,
        "sigma": asked.shape and 1 / asked.shape,
        "loglik": None,
        "parameters": {"shape": asked.shape},
        "estimates": estimates(answer),
        "shape_interval": answer.shape and _interval(answer.shape),
        "mean": finite(mean),
        "cv": finite(cv),
        "check": {"p_value": None, "skipped": "No unit failed."},
        "seed": asked.seed,
        "scheme": None,
        "n_resamples": None,
        "n_failed": None,
        "shape": asked.shape,
        "cluster": asked.cluster,
        "pools_batches": answer.pools_batches,
    }
    if answer.kind == "modes":  # which has no one fit
        found |= {"scheme": "frw", "n_resamples": asked.n_resamples}
        found["check"] = {"p_value": None, "skipped": "Each mode has its own."}
    return found | _of_the_fit(answer) if answer.estimator else found


def _of_the_fit(answer: Answer) -> dict[str, Any]:
    fit, scheme = answer.fit, answer.scheme
    found: dict[str, Any] = {
        "mu": fit.mu,
        "sigma": fit.sigma,
        "loglik": fit.loglik,
        "parameters": {name: finite(value) for name, value in parameters_of(fit).items()},
        "scheme": scheme,
        "n_resamples": answer.question.n_resamples if answer.simulated else None,
        "n_failed": answer.n_failed,
        "check": of_the_check(answer.check),
    }
    if covariates := answer.covariates:
        keys = "estimate", "standard_error", "lower", "upper"
        rows = answer.fit_table[1][1 : 1 + len(covariates.model.coefficients)]
        found["regression"] = {
            "at": covariates.values_by_name,
            "coefficients": [
                {"term": term} | dict(zip(keys, map(finite, row))) for term, *row in rows
            ],
            "method": "wald" if answer.clusters is None else "cluster jackknife",
            "level": 0.95,  # of the coefficients' limits, whatever the answer's own
            "tests": _tests(answer.tests),
        }
    return found


def _tests(tests: Mapping[str, RatioTest | str]) -> list[dict[str, Any]]:
    made = {hypothesis: test for hypothesis, test in tests.items() if isinstance(test, RatioTest)}
    return [asdict(test) | {"hypothesis": hypothesis} for hypothesis, test in made.items()]


def finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None
