"""`lowtail compare` gives the numbers of `lowtail fit`, side by side."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from lowtail_app.analysis.metrics import auroc
from lowtail_app.paths import DATA

BEARINGS, BELTS = DATA / "real/ball_bearing.csv", DATA / "real/abdomen_belt.csv"
INJURY = "--status", "mais", "--failed", ">=2", "--layout", "current-status"
WEIBULL = "--family", "weibull"
TESTS = "force,speed,injured,count\n1,9,0,3\n2,7,1,1\n3,8,0,2\n4,2,1,2\n5,3,0,1\n6,1,1,4\n"


@pytest.fixture
def compare(fit):
    return lambda file, *options: fit(file, *options, command="compare")


def test_each_family_is_as_fit_gives_it(compare, fit, run):
    asked = "--quantile", "1%", "--quantile", "10%", "--seed", "3"
    found = compare(BEARINGS, *asked)
    names = [each["family"] for each in found["families"]]
    assert names == ["lognormal", "loglogistic", "weibull", "gengamma"] and found["version"] == 1
    for each, parameters in zip(found["families"][1:], (2, 2, 3)):
        alone = fit(BEARINGS, "--family", each["family"], "--method", "calibrated", *asked)
        assert each["aic"] == approx(2 * parameters - 2 * alone["loglik"])
        assert (each["check"], each["estimates"]) == (alone["check"], alone["estimates"])
    assert "loses its error rate" in run(BEARINGS, *WEIBULL, command="compare")


def test_values_that_are_not_positive_get_the_other_families(compare):
    found = compare("x\n-2\n1\n3\n4\n9\n")
    assert {each["family"] for each in found["families"]} == {"normal", "logistic", "sev"}
    found = compare("x\n-2\n1\n3\n4\n9\n", *WEIBULL, "--family", "normal")
    assert len(found["families"]) == 1 and "No Weibull fit: line 2" in found["warnings"][-1]
    assert "no failure" in compare("hours,status\n5,S\n9,S\n")


def test_the_belt_tests_as_published_and_as_computed_elsewhere(compare):
    metrics = "compression_pct", "peak_force_kn", "--metric", "velocity_m_s"
    found = compare(BELTS, *INJURY, *WEIBULL, "--metric", *metrics)
    expected = [(-9.668, 0.1284), (-10.959, 0.1486), (-14.878, 0.2150)]
    rows = pd.read_csv(BELTS).dropna(subset="velocity_m_s")
    assert found["metrics"][0]["metric"] == "velocity_m_s"
    for each, (loglik, brier) in zip(found["metrics"], expected, strict=True):
        assert (each["n"], each["aic"]) == (24, approx(4 - 2 * loglik, abs=2e-3))
        assert each["brier"] == approx(brier, abs=1e-4)
        hurt, unhurt = (rows[each["metric"]][(rows.mais >= 2) == x] for x in (True, False))
        assert each["auroc"] == approx(stats.mannwhitneyu(hurt, unhurt).statistic / (9 * 15))
    assert found["n"] == 24 and "13 rows" in found["warnings"][0]
    assert "line 22, 23" in found["warnings"][0]


def test_the_belt_papers_own_aics(compare):
    rows = pd.read_csv(BELTS).dropna(subset="velocity_m_s")
    speed, hurt = rows.velocity_m_s, rows.mais >= 2
    frame = pd.DataFrame({"lower": speed.where(~hurt, 5.08), "upper": speed.where(hurt, 11.4)})
    families = ["lognormal", "loglogistic", "weibull", "normal", "logistic"]
    found = compare(frame, *(f"--family={name}" for name in families))["families"]
    # The paper takes the density of the logarithm for the two exact rows.
    jacobian = 2 * np.log(5.08 * 11.4) * np.array([1, 1, 1, 0, 0])
    aics = {each["family"]: each["aic"] for each in found}
    published = [18.336, 19.113, 19.690, 27.246, 27.927]
    assert [aics[name] for name in families] - jacobian == approx(published, abs=2e-3)


def test_counted_tests_score_as_if_written_out(compare):
    counted = pd.read_csv(StringIO(TESTS))
    written = counted.loc[counted.index.repeat(counted["count"])].drop(columns="count")
    options = "--layout", "current-status", *WEIBULL, "--metric", "force"
    one, other = (compare(frame, *options)["metrics"][0] for frame in (counted, written))
    assert one == approx(other) and one["n"] == 13


def test_a_metric_with_no_curve_says_why(compare, run):
    options = "--layout", "current-status", *WEIBULL, "--metric", "force", "speed", "gap"
    frame = pd.read_csv(StringIO(TESTS)).eval("gap = 1 + injured + force / 10")
    found = compare(frame, *options)
    assert compare(frame, *options[:-3], "gap", "speed", "force")["families"] == found["families"]
    assert "no metric has a curve. For 'gap'" in compare(frame, *options[:-3], "gap")
    assert [each["aic"] is None for each in found["metrics"]] == [False, True, True]
    assert found["metrics"][2]["auroc"] == 1 and "may be the best" in found["warnings"][-1]
    assert found["metrics"][1]["auroc"] < 0.5
    assert "lowest AIC" not in run(frame, *options, command="compare")


def test_one_metric_that_is_not_positive_sets_the_families_for_all(compare):
    frame = pd.read_csv(StringIO(TESTS)).eval("centred = force - 3")
    found = compare(frame, "--layout", "current-status", "--metric", "force", "centred")
    assert [each["family"] for each in found["metrics"]] == ["normal", "normal"]


def test_a_warning_about_the_file_is_no_one_familys(compare):
    found = compare(DATA / "stand_in/synthetic_coupons.csv", *WEIBULL, "--family", "lognormal")
    assert found["warnings"][0].startswith("'batch' is not used")


def test_ties_count_half():
    score, hurt = np.array([1, 2, 2, 3]), np.array([False, False, True, True])
    assert auroc(score, hurt, np.array([1, 1, 1, 1])) == 3.5 / 4


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        (BEARINGS, ["--metric", "million_revolutions"], "--metric is for go/no-go tests"),
        (DATA / "real/bearing_cage.csv", ["--metric", "hours"], "6 exact, 1,697 right-censored"),
        (BELTS, [*INJURY, "--metric", "speed"], "no column is called 'speed'"),
        (BELTS, [*INJURY, "--metric", "vc", "sex"], "with 'sex' as the load"),
        (BEARINGS, ["--by", "lot"], "unrecognized arguments: --by"),
        ("t,why\n3,a\n5,b\n6,a\n9,b\n", ["--mode", "why"], "takes one sample"),
    ],
)
def test_errors(compare, file, options, message):
    assert message in compare(file, *options)
