"""The report's formula, its influential rows, its figures and its paragraph."""

import re
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color
from pytest import approx
from scipy import special, stats

import lowtail as lt
from lowtail import plots
from lowtail.families import FAMILIES
from lowtail_app.analysis import Question, analyse
from lowtail_app.analysis.output import wording
from lowtail_app.analysis.report import by_level, charts, comparison, risk_curve
from lowtail_app.analysis.report.formula import curve_formula
from lowtail_app.analysis.report.influential import Influential
from lowtail_app.commands.cli import main
from lowtail_app.paths import DATA
from lowtail_app.reading import read

FLUID = pd.read_csv(DATA / "real/insulating_fluid.csv")
BEARINGS = pd.read_csv(DATA / "real/ball_bearing.csv")
FUNCTIONS = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "erfc": special.erfc}
FUNCTIONS["gammainc"] = special.gammainc
IN_A_SPREADSHEET = {name.upper(): call for name, call in FUNCTIONS.items() if name != "log"}
IN_A_SPREADSHEET |= {"LN": np.log, "TRUE": True}
IN_A_SPREADSHEET["GAMMA_DIST"] = lambda x, k, scale, cumulative: stats.gamma.cdf(x, k, scale=scale)


@pytest.fixture(autouse=True)
def no_figure_left():
    yield
    plt.close("all")


def answer(frame, value=None, **asked):
    question = Question(method="wald", n_resamples=99, **asked)
    return analyse(read(frame, **question.read_options({"value": value})), question)


def pasted(formula, *inputs):
    """The risk by the formula for a program, which that for a spreadsheet must equal."""
    names = FUNCTIONS | dict(zip(formula.symbols, inputs, strict=True))
    exec(formula.for_a_program, names)
    text = formula.for_a_spreadsheet.removeprefix("=").replace("GAMMA.DIST", "GAMMA_DIST")
    assert eval(text, IN_A_SPREADSHEET | dict(zip(formula.cells, inputs))) == approx(names["risk"])
    return names["risk"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("power", [1, -1])
def test_the_formula_gives_the_fitted_risk(family, power):
    found, risks = answer(BEARINGS**power, family=family, risks=[1]), [0.05, 0.5, 0.9]
    assert pasted(curve_formula(found), found.fit.quantile(risks)) == approx(risks, rel=1e-6)


def test_the_formula_takes_covariates_on_every_scale_and_no_text_from_the_file():
    frame = FLUID.assign(lot=["=a+1", "b", "c]", "b"] * 19, exp=np.arange(76) % 5 + 20)
    frame = frame.rename(columns={"minutes": "life <b>{0}"})
    scales = ["kv:log", "kv:reciprocal", "lot", "exp:arrhenius-celsius"]
    found = answer(frame, "life <b>{0}", covariates=scales, at=["kv=31", "lot=c]", "exp=23"])
    formula = curve_formula(found)
    assert formula.symbols == ["x", "kv", "lot_b", "x3", "x4"]
    assert pasted(formula, found.fit.quantile(0.1), 31, 0, 1, 23) == approx(0.1, rel=1e-6)
    assert "<b>" not in formula._repr_html_() and "1 if lot is 'c]'" in repr(formula.key)


def test_the_influential_rows_are_named_by_line(tmp_path):
    values = np.append(BEARINGS.iloc[:, 0], 1.7)
    (path := tmp_path / "a.csv").write_text("hours\n\n" + "\n".join(map(str, values)), "utf-8")
    first = Influential(answer(path)).to_frame().iloc[0]
    assert (first["line"], first["read as"]) == (26, "failed at 1.7")
    assert first.iloc[-1] == approx(lt.fit(lt.Sample.exact(values[:-1])).quantile(0.1), rel=1e-5)


def test_widths_and_the_columns_beside_the_rows():
    found = answer(FLUID.assign(cell=np.arange(76) % 9), covariates=["kv:log"], cluster="cell")
    table = wording.Answers(found, widths=True).to_frame()
    assert list(table["width ÷ estimate"]) == approx(
        list((table.upper - table.lower) / table.estimate)
    )
    for rows in comparison.Rows, comparison.RowsInWords:
        last = rows(found.reading, found.question.columns).to_frame().iloc[-1]
        assert (last["cell"], last["kv"]) == ("3", str(FLUID.kv.iloc[-1]))


def test_an_extrapolation_is_in_the_methods_paragraph():
    def paragraph(*at):
        found = answer(FLUID, covariates=["kv:log"], at=at)
        return wording.methods_paragraph(found).paragraphs[0]

    assert "extrapolation" not in paragraph("kv=30")
    text = paragraph("kv=30", "kv=15")
    assert "beyond the tests: kv = 15 is" in text and "; at kv = 15, the 10% quantile is" in text
    assert text.count("We fitted") == text.count("It rests on") == 1


def test_no_figure_of_a_regression_shows_moved_points_as_data():
    frame = FLUID.assign(lot=["a", "b"] * 38)
    found = answer(frame, covariates=["kv:log", "lot"], at=["kv=20", "lot=b"])
    labels = plots.probability_plot(found.fit).get_legend_handles_labels()[1]
    assert labels[0] == "residuals, moved along the fit"
    risk_curve.RiskCurve(found).draw("minutes", ax := plt.figure().gca())
    assert not re.search("data|no model", " ".join(ax.get_legend_handles_labels()[1]))
    assert ax.get_legend().get_title().get_text().startswith("At kv = 20, lot = b.")
    plt.figure()
    by_level.probability_by_level(found, "minutes")
    assert plt.gca().get_title().endswith("moved along the fit\nto lot = b")
    by_level.against_covariates(found, "minutes")
    assert [ax.get_title().split("\n")[0] for ax in plt.gcf().axes] == ["At lot = b", "At kv = 20"]


def test_the_probability_plot_reaches_what_was_asked(cage):
    found = answer(DATA / "real/bearing_cage.csv", quantiles=[1e-5, 0.5], risks=[30_000])
    ax = plots.probability_plot(found.fit, reach=charts.risks_asked(found))
    for risk in 1e-5, 0.5, found.fit.cdf(30_000):
        assert ax.get_xlim()[0] < found.fit.quantile(risk) < ax.get_xlim()[1]
        assert ax.get_ylim()[0] < np.log(-np.log1p(-risk)) < ax.get_ylim()[1]


@pytest.mark.parametrize(
    "draw",
    [
        lambda sample: plots.risk_curve(lt.fit(sample)),
        lambda sample: plots.probability_plot(lt.fit(sample)),
        lambda sample: plots.nonparametric_curve(lt.turnbull(sample)),
    ],
)
def test_curves_on_one_axes_differ_in_colour_and_all_stay_in_view(draw):
    values = BEARINGS.iloc[:, 0].to_numpy()
    for end in 35, np.inf, 45:
        ax = draw(lt.Sample.right_censored(np.minimum(values, end), values < end))
    lines = [line for line in ax.lines if line.get_linestyle() == "-"]
    assert len(lines) == 3
    assert not any(same_color(a.get_color(), b.get_color()) for a, b in combinations(lines, 2))
    points = [line for line in ax.lines if line.get_marker() == "o"] or lines
    assert max(np.nanmax(line.get_ydata()) for line in points) <= ax.get_ylim()[1]


def test_a_warning_stands_in_a_box_of_its_own():
    html = wording.Text(["A note.", "Warning: one\n  --flag", "Warning: two"])._repr_html_()
    assert html.count("<p ") == 3 and html.count('warning" style') == 2


@pytest.mark.slow
def test_a_report_at_two_settings(tmp_path):
    label = 'Life, $t$ -- <min> & "s"'
    command = [
        "report",
        str(DATA / "real/insulating_fluid.csv"),
        "--covariate=kv:log",
        "--at=kv=28",
    ]
    command += ["--at=kv=34", "--xlabel", label, "--n-resamples=99", "--out", str(tmp_path)]
    assert main(command) == 0
    figures = {path.name for path in (tmp_path / "figures").iterdir()}
    assert {name.replace(".png", ".svg") for name in figures} < figures
    curves = (tmp_path / "figures/figure_3_risk_curve.svg").read_text("utf-8")
    assert all(text in curves for text in ("kv = 28", "kv = 34", "Life, $t$"))
    assert set(pd.read_csv(tmp_path / "risk_curve.csv").group) == {1, 2}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.findall(r"<details><summary>\s*(.*?)\s*</summary>", page) == [
        "The bounds of each row",
        "The intervals side by side",
    ]
    assert "<min>" not in page and "risk = 1 - exp(" in page


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("velocity_m_s", "m_s"),
        ("million_revolutions", "million_revolutions"),
        ("life in thousands of hours", "thousands of hours"),
        ("peak_force_kn", "kn"),
        ("speed (m/s)", "m/s"),
    ],
)
def test_a_unit_of_several_words_is_named_whole(header, unit):
    assert read(pd.DataFrame({header: [3, 5, 9]})).source.endswith(f"Their unit is {unit}.")
