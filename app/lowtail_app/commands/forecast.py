"""`lowtail forecast`: read a fleet, forecast its failures, and draw them."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lowtail.base.errors import InputError, positive_number
from lowtail.base.progress import Progress
from lowtail.families import FAMILIES
from lowtail_app.analysis.estimator import of_file
from lowtail_app.analysis.forecast import Forecast, forecast
from lowtail_app.analysis.output.pieces import percent
from lowtail_app.analysis.question import Question
from lowtail_app.commands.staging import write_new
from lowtail_app.reading import Reading, read
from lowtail_app.reading.files import selection
from lowtail_app.reading.files.tables import by_line
from lowtail_app.reading.offers import Doubt


def run(
    asked: Namespace, question: Question, options: dict[str, Any], progress: Progress
) -> Forecast:
    horizons = list(dict.fromkeys(positive_number("--horizon", each) for each in asked.horizons))
    reading, lines = read(asked.file, **options), None
    if asked.in_service:
        lines, columns = _in_service(reading, asked.in_service)
        # Those columns have a part now, so they are no sign of a misreading or of pooled groups.
        if used := [column.key for column in reading.side.unused if column.j in columns]:
            reading = read(asked.file, **options | {"ignore": [*options["ignore"], *used]})
    progress.doing = f"Fitting {len(reading.sample):,} rows"
    found = forecast(reading, question, horizons, lines, progress)
    if asked.out:
        progress.doing, progress.total = "Drawing the forecast", None
        _draw(found, asked.out)
    return found


def _in_service(reading: Reading, tests: Sequence[str]) -> tuple[list[int], list[int]]:
    """The lines that meet the tests, which are those of --where; and the columns that they use."""
    table, doubts = reading.side.table, list[Doubt]()
    try:
        with by_line(table):
            conditions = [selection.condition(table, text) for text in tests]
            lines = selection.meeting(table, conditions, reading.side.options.mark, doubts).lines
        if doubts:
            raise InputError(f"{doubts[0]}; mend those cells first")
    except InputError as error:
        raise InputError(f"{reading.file}: {error}".replace("--where", "--in-service")) from None
    return lines, [column for column, _, _ in conditions]


def _draw(found: Forecast, out: Path) -> None:
    """The whole fleet's failures from now to the last horizon."""
    import matplotlib.pyplot as plt
    from matplotlib.ticker import MaxNLocator

    from lowtail.plots.style import COLOURS, use_theme
    from lowtail_app.analysis.report.charts import drawable
    from lowtail_app.figures import as_file

    answer, asked, failures = found.answer, found.answer.question, found.failures
    t = np.union1d(np.linspace(0, max(found.horizons), 13)[1:], found.horizons)
    with of_file(answer.reading):
        along = found.fleet.failures(t, level=asked.level, side=asked.side)
    t, expected, lower, upper = (
        np.append(0, y) for y in (t, along.estimate, along.lower, along.upper)
    )

    use_theme()
    figure, ax = plt.subplots()
    family, level, colour = (
        FAMILIES[asked.family].title,
        percent(asked.level),
        COLOURS["calibrated"],
    )
    ax.plot(t, expected, color=COLOURS["fit"], label=f"expected, by the {family} fit")
    ax.plot(found.horizons, failures.estimate, "o", color=COLOURS["fit"], clip_on=False)
    if asked.side == "both":
        label = f"{level} limits on the number, calibrated"
        ax.fill_between(t, lower, upper, color=colour, alpha=0.15, lw=0, label=label)
    else:
        label = f"{level} {asked.side} bound on the number, calibrated"
        ax.plot(t, lower if asked.side == "lower" else upper, "--", color=colour, label=label)
    title = f"{found.fleet.n_in_service:,} units in service"
    if any(not isinstance(check, str) and check.rejects() for check in found.fleet.checks.values()):
        title += "; the check rejects the family"
    if set(along.warnings) - set(found.fleet.warnings):
        title += "\nThe calibration is doubtful at some of these horizons"
    xlabel = drawable(asked.xlabel or f"horizon ({answer.quantity})", otherwise="horizon")
    ax.set(xlabel=xlabel, ylabel="failures", title=title)
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    ax.legend(loc="upper left")
    files = {f"forecast.{kind}": as_file(figure, kind) for kind in ("png", "svg")}
    plt.close(figure)
    write_new(out, files, "the forecast")
