"""What `lowtail fit` says beside its answer, and its groups and covariates."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lowtail as lt
from lowtail import family_check
from lowtail_app.analysis import Question, analyse, pooling
from lowtail_app.analysis.report import by_level as levels
from lowtail_app.analysis.report import comparison, risk_curve
from lowtail_app.commands.cli import main
from lowtail_app.paths import DATA
from lowtail_app.reading import read

SKULL, FLUID = DATA / "real/skull_tension.csv", DATA / "real/insulating_fluid.csv"


def test_the_skull_file_is_not_answered_with_confidence(fit, capsys):
    answer = fit(SKULL, "--quantile", "1%")
    assert answer["check"]["p_value"] < 0.01
    assert (
        answer["estimates"][0]["tail_bound"]["lower"]
        == lt.tail_bound(lt.read_sample(SKULL), 0.01).lower
    )
    pooled, wild, misfit = answer["warnings"]
    assert "line 104 (7.79) and line 108 (3.79)" in wild
    assert "Weibull" in misfit and "4 values lie below" in misfit and "--cluster donor_id" in pooled
    clustered = fit(SKULL, "--quantile", "1%", "--cluster", "donor_id")
    assert clustered["estimates"][0]["lower"] < 0.7 * answer["estimates"][0]["lower"]
    assert not any("donor_id" in warning for warning in clustered["warnings"])
    assert main(["fit", str(SKULL), "--method", "wald"]) == 0
    assert capsys.readouterr().out.startswith("Design limit: 30.13. ")


def test_public_files_that_must_be_warned_of(fit, reference):
    assert "--cluster batch" in " ".join(fit(reference("graphite_12_batches.csv"))["warnings"])
    spruce = fit(reference("spruce_lamellae.csv")[["mor_mpa"]], "--family", "lognormal")
    assert "lognormal family does not fit" in spruce["warnings"][0]


@pytest.mark.parametrize("end", [9, 0.35])
def test_clean_files_stay_quiet_however_many_columns(tmp_path, end):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(60):
        life = rng.weibull(2, 60)
        frame = pd.DataFrame({"hours": np.minimum(life, end), "failed": 1 * (life < end)})
        frame = frame.assign(**{f"lot {k}": rng.integers(k, size=60) for k in range(3, 13)})
        frame.to_csv(tmp_path / "a.csv", index=False)
        answer = answer_to(tmp_path / "a.csv")
        alarms += any("pools them" in warning for warning in answer.warnings)
    assert alarms <= 2


def test_a_skipped_check_says_so(fit, monkeypatch):
    monkeypatch.setattr(family_check, "MOST_SIMULATED_UNITS", 100)
    monkeypatch.setattr(pooling, "MOST_CELLS", 100)
    answer = fit(SKULL, "--method", "wald")
    assert answer["check"]["p_value"] is None and sum("skipped" in n for n in answer["notes"]) == 2


def test_no_failure(fit):
    text = "hours,status,n\n500,S,{}\n"
    assert "--shape" in fit(text.format(10)) and "29 units" in fit(text.format(10))
    assert "at least 500" in fit(text.format(40))
    quantile, risk = fit(text.format(10), "--shape", "2", "--quantile", "0.1", "--risk", "500")[
        "estimates"
    ]
    assert quantile["lower"] == approx(913.52 * np.sqrt(-np.log(0.9)), rel=1e-5)
    assert quantile["estimate"] is None and risk["upper"] == approx(1 - 0.05**0.1)


@pytest.mark.parametrize("name", ["kv", "__import__('os').abort()", "a:b = {c} ~ $d$", "time"])
def test_a_columns_name_is_only_a_name(fit, name):
    frame = pd.read_csv(FLUID).rename(columns={"kv": name})
    answer = fit(frame, "--covariate", f"{name}:log", "--at", f"{name}=20", "--method", "wald")
    slope = answer["regression"]["coefficients"][1]
    assert (slope["term"], slope["estimate"]) == (f"log({name})", approx(-17.7296, rel=1e-5))
    assert answer["mu"] == approx(64.8473 - 17.7296 * np.log(20), rel=1e-4)
    assert "regression" in answer["estimates"][0]["tail_bound"]["assumes"]
    assert f"{name} = 20 is 6 below" in answer["warnings"][0]


def test_each_unit_of_temperature_gives_one_activation_energy(fit):
    celsius, energies = np.repeat([60, 90, 120], 3), []
    hours = np.exp(0.7 * 11605 / (celsius + 273.15) - 18) * np.tile([0.6, 1, 1.3], 3)
    for name, values in (
        ("T (°C)", celsius),
        ("tempK", celsius + 273.15),
        ("deg_F", 1.8 * celsius + 32),
    ):
        answer = fit(
            pd.DataFrame({"hours": hours, name: values}), "--covariate", f"{name}:arrhenius"
        )
        energies.append(answer["regression"]["coefficients"][1]["estimate"])
        assert any("is taken as" in note for note in answer["notes"])
    assert energies == approx([0.7] * 3)
    unclear = pd.DataFrame({"hours": hours, "temp": celsius})
    assert "arrhenius-celsius" in fit(unclear, "--covariate", "temp:arrhenius")


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("", "--covariate x", "line 4: 'x' is missing"),
        ("?", "--covariate x", "line 4: 'x' is '?'"),
        ("0", "--covariate x:log", "line 4: 'x' is 0"),
        ("", "--by x", "line 4: 'x' is missing"),
        ("2", "--covariate x:levels --at x=3", "no level '3'"),
        ("2", "--covariate x --at y=3", "no column is called 'y'"),
        ("2", "--at x=3", "--covariate"),
        ("2", "--cluster x --risk 4", "too few clusters"),
        ("2", "--cluster x --censor-above 9", "too few clusters"),
    ],
)
def test_errors(fit, cell, options, message):
    assert message in fit(f"hours,x\n3,1\n5,1\n4,{cell}\n9,2\n7,2\n", *options.split())


def test_groups_are_fitted_and_compared_and_one_with_no_estimate_is_named(fit):
    frame = pd.read_csv(FLUID)
    answer = fit(frame, "--by", "kv", "--method", "wald")
    alone = lt.fit(lt.Sample.exact(frame.minutes[frame.kv == 26]))
    assert (answer["groups"][0]["level"], answer["groups"][0]["mu"]) == ("26", approx(alone.mu))
    # R's survreg gives 8.794 for one shape against seven.
    assert (answer["tests"][1]["statistic"], answer["tests"][1]["df"]) == (
        approx(8.794, abs=1e-3),
        6,
    )
    answer = fit("hours,status,lot\n3,F,a\n5,F,a\n4,F,b\n9,F,b\n7,S,c\n", "--by", "lot")
    assert "no failure" in answer["groups"][2]["error"] and answer["tests"]


@pytest.mark.slow
@pytest.mark.parametrize("options", ["--by kv", "--covariate kv:log --at kv=20"])
def test_a_report_by_level(tmp_path, options):
    pd.read_csv(FLUID).query("kv in (32, 34)").to_csv(file := tmp_path / "a.csv", index=False)
    asked = [*options.split(), "--method", "wald", "--n-resamples", "99"]
    assert main(["report", str(file), "--out", str(tmp_path), *asked]) == 0
    drawn = {path.stem for path in tmp_path.glob("figures/*")}
    assert {"figure_by_level", "figure_against_covariates", "figure_residuals"} <= drawn
    curve = pd.read_csv(tmp_path / "risk_curve.csv")
    assert (curve.simultaneous_lower < curve.lower).all()
    assert "band is simultaneous" in (tmp_path / "report.html").read_text("utf-8")


def answer_to(file, **asked):
    question = Question(**{"method": "wald", "n_resamples": 99, **asked})
    return analyse(read(file, **question.read_options({})), question)


@pytest.fixture
def lots():
    """Two lines, each with three numbered batches that differ greatly."""
    batch, line = np.tile([1, 2, 3], 20), np.repeat(["<65", ">=65"], 30)
    hours = np.array([9, 1, 5])[batch - 1] * np.random.default_rng(0).weibull(9, 60)
    return pd.DataFrame({"hours": hours, "batch": batch, "line": line})


@pytest.mark.parametrize("option", ["--by", "--covariate"])
def test_a_status_or_count_that_the_question_takes_is_not_lost_in_silence(fit, option):
    text = "hours,status,count\n3,F,1\n5,F,2\n8,F,1\n4,S,2\n9,S,1\n7,S,2\n"
    warnings = fit(text, option, "status", "--method", "wald")["warnings"]
    assert sum("every unit is taken to have failed" in w for w in warnings) == 1
    warnings = fit(text.replace("S", "F"), option, "count", "--method", "wald")["warnings"]
    assert sum("not read as each row's count" in w for w in warnings) == 1


def test_the_usual_covariates_are_those_of_the_units_and_not_of_the_rows(fit):
    text = "hours,x,lot,count\n6,5,c,0\n3,1,a,9\n5,1,b,1\n4,2,a,1\n9,3,b,1\n7,4,a,1\n"
    answer = fit(text, "--covariate", "x", "--covariate", "lot", "--method", "wald")
    assert answer["regression"]["at"] == {"x": 1, "lot": "a"}
    assert answer["regression"]["level"] == 0.95


def test_a_level_may_hold_an_equals_sign(fit, lots):
    answer = fit(lots, "--covariate", "line", "--at", "line=>=65", "--method", "wald")
    assert answer["regression"]["at"] == {"line": ">=65"}


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ("", ["--cluster batch", "--by batch", "--covariate batch:levels"]),
        ("--covariate line", ["--covariate batch:levels"]),
        ("--shape 9", ["--cluster batch", "--by batch"]),
        ("--by line", ["--cluster batch"]),
    ],
)
def test_advice_on_pooled_groups_can_be_followed(fit, lots, options, advice):
    warnings = fit(lots, *options.split(), "--method", "wald")["warnings"]
    offered = re.findall(r"(--\w+ \S+): 60 failed", next(w for w in warnings if "pools them" in w))
    assert offered == advice
    for more in offered:
        assert fit(lots, *f"{options} {more} --method wald".split())["n"] == 60


def test_numbered_batches_are_not_taken_as_a_quantity_in_silence(fit, lots):
    assert ":levels" in " ".join(fit(lots, "--covariate", "batch", "--method", "wald")["notes"])


def test_a_failed_check_points_only_to_what_is_there(fit):
    assert "--family" not in str(fit(SKULL, "--risk", "20", "--method", "wald")["warnings"])
    warning = fit(SKULL, "--shape", "9", "--method", "wald")["warnings"][-1]
    assert "with shape 9 does not fit" in warning and "without --shape" in warning


def test_a_check_with_few_samples_can_still_warn_for_a_group(fit, monkeypatch):
    monkeypatch.setattr(family_check, "MOST_SIMULATED_UNITS", 137 * 39)
    skull = pd.read_csv(SKULL)[["failure_stress_mpa"]]
    thrice = pd.concat([skull.assign(lot=lot) for lot in "abc"])
    first = fit(thrice, "--by", "lot", "--method", "wald")["groups"][0]
    assert first["check"]["p_value"] == 1 / 40 and "does not fit" in first["warnings"][0]


def test_an_error_in_one_group_names_it(fit, lots):
    one_batch = lots.assign(batch=lots.batch.where(lots.line != "<65", 1))
    assert "line = <65: too few clusters" in fit(one_batch, "--by", "line", "--cluster", "batch")


def test_no_failure_gives_an_upper_bound_on_risk(fit):
    text = "hours,status,n\n500,S,10\n"
    (risk,) = fit(text, "--shape", "2", "--risk", "500", "--side", "upper")["estimates"]
    assert risk["upper"] == approx(1 - 0.05**0.1)
    assert "--shape and --family weibull" in fit(text, "--family", "normal")


def test_a_known_shape_is_not_lent_to_other_families():
    families = comparison.Families(answer_to(SKULL, shape=9))
    assert len(families.fits) == 1 and "Consider" not in families.verdict()


def test_a_curve_beyond_the_covariates_tested_is_all_extrapolated():
    answer = answer_to(FLUID, covariates=["kv:log", "kv"], at=["kv=25"])
    assert answer.covariates.where == "kv = 25"
    assert risk_curve.RiskCurve(answer).table().extrapolated.all()


def test_a_band_with_no_lower_limit_is_still_drawn(tmp_path):
    hours, x = np.array([0.3, 1, 2, 3, 5, 0.4, 1, 2, 3, 4]), np.repeat([10, 20], 5)
    pd.DataFrame({"hours": hours + 1, "entry": 1, "x": x}).to_csv(tmp_path / "a.csv", index=False)
    levels.against_covariates(answer_to(tmp_path / "a.csv", family="normal", covariates=["x"]), "")
    (band,), arrows = plt.gca().collections, plt.gca().lines[0]
    plt.close()
    assert len(arrows.get_xdata()) == 15
    assert len(band.get_paths()[0].vertices) > 30


@pytest.mark.parametrize("option", ["--by", "--covariate", "--cluster"])
def test_a_column_that_the_question_uses_is_not_called_unused(option, capsys):
    file = str(DATA / "real/insulating_fluid.csv")
    assert main(["fit", file, option, "kv", "--method", "wald"]) == 0
    assert "Not used" not in capsys.readouterr().out


def test_a_covariate_may_have_the_name_of_one_of_the_models_own_rows(run):
    u, v, noise = np.random.default_rng(0).normal(size=(3, 20))

    def rows(first, second):
        frame = pd.DataFrame({"hours": np.exp(u + noise), first: u, second: v})
        text = run(frame, "--value", "hours", "--covariate", first, "--covariate", second)
        lines = text.partition("standard error")[2].splitlines()[1:5]
        return {name.strip(): figures for name, *figures in (x.rsplit(None, 4) for x in lines)}

    clashing = rows("sigma", "Intercept")
    assert list(clashing) == ["the intercept", "sigma", "Intercept", "the spread, σ"]
    assert list(clashing.values()) == list(rows("u", "v").values())
