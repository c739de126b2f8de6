"""What `lowtail forecast` prints, as text and as JSON."""

from collections.abc import Sequence
from typing import Any

from lowtail.base.display import cell, plural
from lowtail_app.analysis.estimator import parameters_of
from lowtail_app.analysis.forecast import Forecast
from lowtail_app.analysis.output import records
from lowtail_app.analysis.output.pieces import Printout, Text, ends, percent
from lowtail_app.analysis.output.wording import as_read
from lowtail_app.reading.columns.cells import printable, shown


def _each_horizon(found: Forecast) -> list[dict[str, Any]]:
    failures = found.failures
    columns = (column.tolist() for column in (failures.estimate, failures.lower, failures.upper))
    names = "horizon", "expected", "lower", "upper"
    return [dict(zip(names, row)) for row in zip(found.horizons, *columns)]


def summary(found: Forecast) -> str:
    warnings = [f"Warning: {text}" for text in found.warnings]
    first = f"{Text([_headline(found)])}\n{_table(found)}\n{Text([*warnings, *found.notes])}"
    return "\n\n".join(map(str, [first, Text(as_read(found.answer)), _fits(found)]))


def _headline(found: Forecast) -> str:
    asked, first = found.answer.question, _each_horizon(found)[0]
    limits = {
        "both": f"{first['lower']:,} to {first['upper']:,}",
        "lower": f"at least {first['lower']:,}",
        "upper": f"at most {first['upper']:,}",
    }
    return (
        f"Expect {cell(first['expected'])} failures within {first['horizon']:,.10g}, among "
        f"{plural(found.fleet.n_in_service, 'unit')} in service: {limits[asked.side]}, with "
        f"{percent(asked.level)} confidence."
    )


def _table(found: Forecast) -> Printout:
    answer, asked = found.answer, found.answer.question
    rows: list[Sequence[object]] = [
        [answer.name, "in service", "horizon", "expected", *ends(asked)]
    ]
    for part in [found, *found.parts]:
        lead = printable(part.answer.label) or "(all)", part.fleet.n_in_service
        for each in _each_horizon(part):
            figures = (each[name] for name in ["expected", *ends(asked)])
            rows.append([*lead, f"{each['horizon']:,.10g}", *figures])
    caption = (
        f"Failures within each horizon of {shown(answer.quantity)}, with calibrated "
        f"{percent(asked.level)} limits; {asked.n_resamples:,} replicates, seed {asked.seed}"
    )
    return Printout(caption, rows if answer.parts else [row[1:] for row in rows])


def _fits(found: Forecast) -> Printout:
    answer = found.answer
    fits = [(printable(row.label), row.fit) for row in answer.rows]
    rows: list[Sequence[object]] = [[answer.name, "units", "failures", *parameters_of(fits[0][1])]]
    for label, fit in fits:
        rows.append([label, fit.sample.n, fit.sample.n_failures, *parameters_of(fit).values()])
    caption = f"The forecast rests on {fits[0][1].mle.family.title} lives"
    return Printout(caption, rows if answer.parts else [row[1:] for row in rows])


def _of_a_part(found: Forecast) -> dict[str, Any]:
    return {"in_service": found.fleet.n_in_service, "forecasts": _each_horizon(found)}


def _of_the_fit(part: Forecast, whole: Forecast) -> dict[str, Any]:
    parameters = parameters_of(part.answer.fit)
    return {
        "parameters": {name: records.finite(value) for name, value in parameters.items()},
        "check": records.of_the_check(whole.fleet.checks[part.answer.label or "all"]),
    }


def record(found: Forecast) -> dict[str, Any]:
    answer, asked, reading = found.answer, found.answer.question, found.answer.reading
    groups = [
        {"level": p.answer.label} | _of_a_part(p) | _of_the_fit(p, found) for p in found.parts
    ]
    return {
        **records.HEAD,
        "family": asked.family,
        "n": reading.sample.n,
        **_of_a_part(found),
        **({"by": answer.name, "groups": groups} if groups else _of_the_fit(found, found)),
        "level": asked.level,
        "side": asked.side,
        "seed": asked.seed,
        "n_resamples": asked.n_resamples,
        "data": records.of_the_data(reading),
        "notes": [*reading.notes, *found.notes],
        "warnings": list(found.warnings),
    }
