"""The report is whole or absent, agrees with the library, and keeps a reader's text as text."""

import re
from html.parser import HTMLParser

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lowtail as lt
from lowtail_app import analysis as analyses
from lowtail_app.analysis.output import wording
from lowtail_app.analysis.report import charts, comparison
from lowtail_app.commands.cli import main
from lowtail_app.course import execute
from lowtail_app.paths import DATA
from lowtail_app.reading.reader import read

HEADER = r"""=SUM(1) <img src=x> $\bad{$ *a* `b` "c" 'd' """.strip()
MIXED = "lower,upper\n1,4\n2,6\n5,5\n7,12\n9,\n,3\n"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def analyse(tmp_path):
    def analyse(text, **question):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return analyses.analyse(
            read(tmp_path / "a.csv"), analyses.Question(n_resamples=199, **question)
        )

    return analyse


def files(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.*")}


@pytest.mark.slow
def test_a_report_on_an_awkward_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    name, lot = "=a $b$ `c` 'd' & {e}.csv", "<script>$1$ _x_"
    rng = np.random.default_rng(0)
    force = rng.uniform(2, 9, 40).round(2)
    hurt = 5 * rng.weibull(3, 40) < force
    frame = pd.DataFrame({HEADER: force, "injured": hurt, "lot": [lot] * 39 + ["other"]})
    frame.to_csv(name, index=False)
    options = [
        "--layout",
        "current-status",
        "--where",
        f"lot={lot}",
        "--family",
        "lognormal",
        "--risk",
        "3",
        "--level",
        "0.9",
        "--seed",
        "7",
        "--n-resamples",
        "199",
        "--method",
        "calibrated",
    ]
    assert main(["report", name, "--out", "my report", *options]) == 0
    assert all(line.endswith(" s)") for line in capsys.readouterr().err.splitlines())  # progress

    made = files(tmp_path / "my report")
    assert sorted(made)[8:] == ["report.html", "report.ipynb", "risk_curve.csv"]
    page = Page(made["report.html"].decode())
    assert not page.tags & {"script", "link", "iframe"}
    assert [link[:22] for link in page.links if link[0] != "#"] == ["data:image/png;base64,"] * 4
    for text in name, HEADER, lot, f"Lowtail {lt.__version__}, with random seed 7":
        assert text in page.text
    cells = nbformat.reads(made["report.ipynb"].decode(), 4).cells
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    prose = [out.data.get("text/markdown", "") for c in cells for out in c.get("outputs", ())]
    assert "SUM" not in "".join(prose)

    fit = lt.fit(lt.Sample.current_status(force[:39], hurt[:39]), "lognormal")
    answer = fit.interval(lt.Risk(3), "calibrated", level=0.9, n_resamples=199, rng=7)
    assert f"{100 * answer.lower:.4g}% to {100 * answer.upper:.4g}%" in page.text
    curve = pd.read_csv(tmp_path / "my report/risk_curve.csv")
    band = fit.interval(lt.Risk(curve.value), "likelihood", level=0.9)
    expected = np.transpose([band.estimate, band.lower, band.upper])
    np.testing.assert_allclose(curve[["risk", "lower", "upper"]], expected, rtol=1e-5)
    assert not re.search(r"(^|,)[=+@]", made["risk_curve.csv"].decode(), re.MULTILINE)


@pytest.mark.parametrize("text", ["time\n5\nx\n", "time,status\n5,S\n", "time\n5\n6\n9\n"])
def test_a_failure_leaves_the_earlier_report_whole(tmp_path, monkeypatch, capsys, text):
    def fail_half_way(jobs):
        (stage,) = tmp_path.glob(".lowtail-*/new")
        (stage / "report.html").write_bytes(b"new")
        raise lt.InputError("the notebook found a fault")

    monkeypatch.setattr(execute, "execute_all", fail_half_way)
    (tmp_path / "report.html").write_bytes(b"<title>Lowtail report: earlier")
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    before = files(tmp_path)
    assert main(["report", str(tmp_path / "a.csv"), "--out", str(tmp_path)]) == 2
    assert re.match(r"lowtail: .*(found a fault|line 3|no failure)", capsys.readouterr().err)
    assert files(tmp_path) == before


def test_a_report_never_replaces_its_data(tmp_path, capsys):
    (path := tmp_path / "risk_curve.csv").write_bytes(b"time\n5\n6\n9\n")
    for out in tmp_path, path:
        assert main(["report", str(path), "--out", str(out), "--method", "wald"]) == 2
        assert "--out" in capsys.readouterr().err
    assert files(tmp_path) == {"risk_curve.csv": b"time\n5\n6\n9\n"}


def test_text_is_no_markup_in_jupyter():
    html = wording.Text([HEADER])._repr_html_()
    assert Page(html).text == HEADER and Page(html).tags == {"p", "span"}
    assert "$" not in html.replace("<span>$</span>", "")


def test_families_that_cannot_be_fitted_say_why(analyse):
    families = comparison.Families(analyse("x\n-2\n1\n3\n4\n9\n", family="normal", method="wald"))
    assert {fit.family for fit in families.fits} == {"normal", "logistic", "sev"}
    assert [fit.aic for fit in families.fits] == sorted(fit.aic for fit in families.fits)
    assert "No Weibull fit: line 2" in repr(families)


def test_a_family_with_a_lower_aic_is_named_and_not_advised(analyse):
    values = np.exp(np.random.default_rng(0).normal(size=300))
    verdict = comparison.Families(analyse("\n".join(map(str, values)))).verdict()
    assert "above that of the lognormal" in verdict and "--family" not in verdict


def test_the_methods_paragraph_owns_up_to_the_check(analyse):
    analysis = analyse((DATA / "real/skull_tension.csv").read_text("utf-8"), method="wald")
    assert "test of the family gave p = 0.001." in " ".join(
        repr(wording.methods_paragraph(analysis)).split()
    )


def test_a_fallback_is_never_shown_under_the_name_asked_for(analyse):
    analysis = analyse(MIXED, method="calibrated")
    methods = comparison.Methods(analysis)
    assert next(iter(methods.of(0))) == ("likelihood", None)
    assert ("calibrated", None) not in methods.of(0)
    assert "No parametric percentile interval" in repr(methods)
    assert "simulated" not in repr(wording.methods_paragraph(analysis))


def test_open_ends_are_drawn_as_arrows(analyse):
    analysis = analyse("x\n5\n6\n9\n12\n", side="lower")
    intervals, ax = comparison.Methods(analysis).of(0), Figure().subplots()
    charts.side_by_side(intervals, lt.Quantile(0.1), "x", ax)
    assert [line.get_marker() for line in ax.lines].count(">") == len(intervals) == 6
    assert np.isfinite(ax.get_xlim()).all()


def test_a_band_that_does_not_converge_gives_way_under_its_own_name(analyse, monkeypatch):
    def fail(*_):
        raise lt.ConvergenceError

    fit, t = analyse("x\n5\n6\n9\n12\n", method="wald").fit, np.array([4.0, 8.0])
    assert charts.band(fit, t, 0.9).method == "likelihood"
    monkeypatch.setattr("lowtail.fitting.likelihood_ratio", fail)
    assert charts.band(fit, t, 0.9).method == "wald"
    monkeypatch.setattr("lowtail.fitting.wald", fail)
    assert np.isnan(charts.band(fit, t, 0.9).upper).all()


def test_a_label_that_the_font_lacks_gives_way():
    assert [charts.drawable(label) for label in ("Сила (µN)", "荷重")] == ["Сила (µN)", "value"]
