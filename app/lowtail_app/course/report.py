"""The sections of a report. Each shows its tables, its figures and a few words on reading them."""

from collections.abc import Iterable, Iterator

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display

from lowtail import plots
from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError
from lowtail_app.analysis.answer import Answer
from lowtail_app.analysis.output import wording
from lowtail_app.analysis.output.pieces import Heading, limits_name
from lowtail_app.analysis.report import (
    by_level,
    charts,
    comparison,
    formula,
    influential,
    risk_curve,
)
from lowtail_app.analysis.report.risk_curve import RiskCurve
from lowtail_app.course.context import Notebook

MOST_TARGETS_DRAWN = 6
NO_FIT = "These data give no fit, so there is nothing to show here."
MOST_GROUPS_DETAILED = 6
MOST_SETTINGS_DRAWN = 10
BY_A_REGRESSION = "It rests on the regression, so no data are drawn beside it."
BESIDE_THE_STEPS = (
    "The steps are the best curve with no model. Inside a grey box, if there is one, the data do "
    "not say where that curve rises. Beyond the steps, the smooth curve rests on the family alone."
)


class Report:
    """An answer, shown in a notebook one section at a time.

    Parameters
    ----------
    nb : Notebook
        It shows the figures, and keeps them if a command is running it.
    answer : Answer
        The result of `analyse`.
    """

    def __init__(self, nb: Notebook, answer: Answer) -> None:
        self.nb, self.answer = nb, answer
        self.xlabel = charts.drawable(answer.quantity)
        most = MOST_SETTINGS_DRAWN if answer.kind == "settings" else MOST_GROUPS_DETAILED
        self.parts = wording.detailed(answer, most)
        self.has_a_fit = bool(self.parts)

    def limits(self) -> None:
        """Show where the figures come from, and the table of limits."""
        display(wording.Text([self.answer.reading.source]), wording.design_limits(self.answer))
        self.nb.say(
            "The *risk* is the fraction of units that fail at or below a value. A quantile turns "
            "that round: the 10% quantile is the value at which the risk is 10%. The *design "
            "limit* is a lower confidence bound on a quantile, and is the number to write down."
        )

    def risk_curve(self) -> None:
        """Show the risk curve, the estimates with their intervals, and the lesser warnings."""
        answer = self.answer
        if not self.has_a_fit:
            self.nb.say(NO_FIT)
            display(wording.after_the_first_screen(answer))
            return
        curves = {title: RiskCurve(part) for title, part in self.parts.items()}
        self._curves_together(list(curves.values()))
        for part, ending in self._each_part() if answer.kind != "settings" else ():
            curves[part.title].draw(self.xlabel, plt.gca())
            self.nb.show(f"figure_3_risk_curve{ending}")
            display(wording.Text(curves[part.title].notes()))
        tables = [curve.table() for curve in curves.values()]
        if answer.parts:
            tables = [table.assign(group=k) for k, table in enumerate(tables, start=1)]
        if answer.modes:
            tables.append(risk_curve.of_all_modes(answer))
        self.nb.save("risk_curve", pd.concat(tables))
        self.nb.say(
            "*The risk curve.* A diamond marks any design limit, at the risk that it is for. The "
            f"bands are two-sided. {BY_A_REGRESSION if answer.covariates else BESIDE_THE_STEPS}"
        )
        if not charts.drawable(answer.quantity, otherwise=""):
            self.nb.say("The figures' font lacks a letter of the values' name. Try `--xlabel`.")
        display(wording.Answers(answer, widths=True), wording.after_the_first_screen(answer))

    def formula(self) -> None:
        """Show the curve as a formula that can be pasted."""
        if not self.has_a_fit:
            self.nb.say(NO_FIT)
            return
        self.nb.say(
            "The first line is for a program, with natural logarithms, and the second for a "
            "spreadsheet. Each gives the fitted risk, and no limit."
        )
        if self.answer.modes:
            self.nb.say("Each mode has its own. The risk from all is 1 − (1 − risk₁)(1 − risk₂)….")
            if self.answer.modes.too_few:
                self.nb.say("That leaves out any mode with too few failures for a fit of its own.")
        for part, _ in self._each_fit():
            display(formula.curve_formula(part) or wording.Text(["This family has no formula."]))

    def data(self) -> None:
        """Show how the file was read."""
        reading, columns = self.answer.reading, self.answer.question.columns
        self.nb.say("Check this first: no interval allows for a file that was misread.")
        display(wording.Text(wording.as_read(self.answer)))
        if columns or reading.side.mode:
            display(comparison.RowsInWords(reading, columns))
        plots.event_plot(reading.sample, xlabel=self.xlabel)
        self.nb.show("figure_1_data")
        self.nb.say(
            "*The data.* Each line is a row of the sample. A grey stretch is known to have been "
            "survived. A cross is an exact failure, and a dotted stretch holds a failure somewhere "
            "along it."
        )

    def rows(self) -> None:
        """Show the rows as the likelihood takes them."""
        self.nb.say("Each unit's value lies between its bounds. An infinite bound is an open end.")
        display(comparison.Rows(self.answer.reading, self.answer.question.columns))

    def fit(self) -> None:
        """Show the parameters, any tests, and the fit beside the data."""
        if not self.has_a_fit:
            self.nb.say(NO_FIT)
            return
        asked = self.answer.question
        display(*wording.fit_tables(self.answer))
        if asked.by or asked.covariates:
            self._by_level()
        for part, ending in self._each_fit():
            slow = len(part.fit.sample) > comparison.MANY_ROWS or part.fit.mle.family.has_lambda
            band, reach = None if slow or asked.cluster else "likelihood", charts.risks_asked(part)
            ax = plots.probability_plot(
                part.fit, band, level=asked.level, xlabel=self.xlabel, reach=reach
            )
            ax.set_title(charts.heading(part))
            self.nb.show(f"figure_2_probability_plot{ending}")
        points = (
            "Nothing was seen at the points: each is a residual, moved along the fit."
            if asked.covariates
            else "The points estimate the risk with no model, and the line is the fit."
        )
        self.nb.say(
            f"*A probability plot.* {points} The axes are bent so that a two-parameter family is "
            "straight, and so that the low tail has room. The lowest few points scatter widely "
            "even when the family is right; the check of the family allows for that."
        )

    def influence(self) -> None:
        """Name the rows that move the fit most."""
        if not self.has_a_fit:
            self.nb.say(NO_FIT)
            return
        self.nb.say(
            "A row's DFBETAS is how far it moves a parameter, in standard errors. A few rows pass "
            "the usual cut-off in most samples, by chance. Check those for slips, but keep any "
            "value that is true."
        )
        for part, _ in self._each_fit():
            try:
                found = influential.Influential(part)
            except (InputError, NoEstimateError, ConvergenceError) as error:
                display(wording.Text([f"There are no DFBETAS here: {error}."]))
            else:
                none = wording.Text([f"No row has a DFBETAS beyond ±{found.cut_off:.2g}."])
                display(found if found.beyond else none)

    def families(self) -> None:
        """Show the same question put to every family."""
        if not self.has_a_fit:
            self.nb.say(NO_FIT)
            return
        self.nb.say(
            "Families that fit the data about equally well can still disagree in the low tail, "
            "where there are few data to hold them. The AIC scores a fit by its likelihood, less a "
            "charge for each parameter. Lower is better, but the score is mostly about the middle "
            "of the data. The table shows how much the family matters. It is not a way to choose "
            "one: the best score need not give a safe limit."
        )
        for part, _ in self._each_part():
            families = comparison.Families(part)
            display(families)
            self.nb.say(families.verdict())

    def intervals(self) -> None:
        """Show the same question put to every method."""
        if not self.has_a_fit:
            self.nb.say(NO_FIT)
            return
        self.nb.say(
            "Each of these takes the family as right, and none is the design limit. They can "
            "differ because the sample is small, because the family is wrong, or because they "
            "allow for different things. Notebook `07_which_interval` measures how often each "
            "covers the truth. Never choose the one that is narrowest here."
        )
        targets = self.answer.question.targets[:MOST_TARGETS_DRAWN]
        for part, ending in self._each_part():
            methods = comparison.Methods(part)
            display(methods)
            size = 6.4, 0.7 + 1.9 * len(targets)
            figure, axes = plt.subplots(len(targets), figsize=size, squeeze=False)
            for k, (target, ax) in enumerate(zip(targets, axes[:, 0])):
                charts.side_by_side(methods.of(k), target, self.xlabel, ax)
            heading = [f"{limits_name(part.question)}s", charts.heading(part)]
            figure.suptitle("\n".join(filter(None, heading)), fontsize="medium")
            self.nb.show(f"figure_4_intervals{ending}")
        self.nb.say(
            "*The intervals.* The dashed line is the estimate, and the top bar is the interval "
            "given above. An arrowhead marks a bar that runs on past the edge. At most six targets "
            "are drawn."
        )

    def methods(self) -> None:
        """Show what was done and found, to paste into a paper."""
        if not self.has_a_fit:
            self.nb.say(NO_FIT)
            return
        if self.answer.kind in ("modes", "settings"):
            display(wording.methods_paragraph(self.answer))
        for part, _ in self._each_part() if self.answer.kind != "settings" else ():
            display(wording.methods_paragraph(part))

    def _curves_together(self, curves: list[RiskCurve]) -> None:
        answer = self.answer
        if answer.modes:
            plots.mode_curves(answer.modes, xlabel=self.xlabel, **answer.options, **answer.draws)
            charts.mark_limits(answer, plt.gca())
            plt.legend()
            self.nb.show("figure_modes")
            self.nb.say("*The modes.* A dashed curve is the risk if that mode acted alone.")
        elif answer.parts:
            risk_curve.draw_together(curves, answer, self.xlabel, plt.gca())
            self.nb.show("figure_3_risk_curve")
        if len(self.parts) < len(answer.fitted):
            self.nb.say(f"The figures and the sections below take the first {len(self.parts)}.")

    def _by_level(self) -> None:
        by_level.probability_by_level(self.answer, self.xlabel)
        self.nb.show("figure_by_level")
        self.nb.say(
            "*By level.* Each colour is one level: its points, and its fitted line. Lines of one "
            "slope share one spread. At most ten levels are drawn."
        )
        by_level.against_covariates(self.answer, self.xlabel)
        self.nb.show("figure_against_covariates")
        self.nb.say(
            "*The answer at each level,* with any other covariates held where they were asked for."
        )
        by_level.residuals(self.answer)
        self.nb.show("figure_residuals")
        self.nb.say(
            "*The residuals:* how far each value, or its logarithm, lies from its fitted location, "
            "in units of the spread. A bend or a fan from left to right is a fault in the model, "
            "unless censoring explains it: a survivor's true residual lies above its mark."
        )

    def _each_part(self) -> Iterator[tuple[Answer, str]]:
        """The one answer, or each part's after its title; and an ending for its files' names."""
        for number, (title, part) in enumerate(self.parts.items(), start=1):
            if title:
                display(Heading(f"Group {number}: {title}"))
            yield part, f"_group_{number}" if title else ""

    def _each_fit(self) -> Iterable[tuple[Answer, str]]:
        """The same, but the settings of a regression share one fit, so the first stands for all."""
        return [(self.answer.parts[0], "")] if self.answer.kind == "settings" else self._each_part()
