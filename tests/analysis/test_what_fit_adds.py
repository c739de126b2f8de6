"""Several settings, the shape's interval, the mean and CV, and few batches, through the command."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lowtail as lt
from longhand import best, loglik
from lowtail_app.paths import DATA

FLUID, CAGE = DATA / "real/insulating_fluid.csv", DATA / "real/bearing_cage.csv"
COUPONS = DATA / "stand_in/synthetic_coupons.csv"
BY_KV = "--covariate", "kv:log", "--method", "wald"


def test_several_settings_are_each_as_if_asked_alone(fit, run):
    several = *BY_KV, "--at", "kv=20", "--at", "kv=30", "--at", "kv=30.0", "--risk", "9"
    found = fit(FLUID, *several, "--quantile", "0.1")
    alone = [
        fit(FLUID, *BY_KV, "--at", f"kv={kv}", "--risk=9", "--quantile=0.1") for kv in (20, 30)
    ]
    assert found["estimates"] == alone[0]["estimates"] + alone[1]["estimates"]
    assert [each["covariates"]["kv"] for each in found["estimates"]] == [20, 20, 30, 30]
    assert found["regression"] == alone[0]["regression"] and found["mu"] == alone[0]["mu"]
    assert [w[:22] for w in found["warnings"] if "values tested" in w] == ["kv = 20: Extrapolation"]
    assert run(FLUID, *several).count("has no effect") == 1


def test_several_covariates_give_every_combination(fit, run):
    frame = pd.read_csv(FLUID).assign(lot=["a", "b"] * 38)
    asked = *BY_KV, "--covariate", "lot", "--at", "lot=b", "--at", "kv=28", "--at", "kv=30"
    assert "at lot = b\nkv  quantile" in run(frame, *asked)
    found = [tuple(e["covariates"].values()) for e in fit(frame, *asked, "--at=lot=a")["estimates"]]
    assert found == [(28, "b"), (30, "b"), (28, "a"), (30, "a")]
    assert "the most is 50" in fit(frame, *BY_KV, *(f"--at=kv={kv}" for kv in range(1, 52)))
    assert "needs a number above 0" in fit(frame, *BY_KV, "--at", "kv=20", "--at", "kv=0")


def test_the_shapes_interval(fit, run, cage):
    found = fit(CAGE, "--method", "likelihood")["shape_interval"]
    for shape in found["lower"], found["upper"]:
        top = best(lambda mu, shape=shape: loglik(cage, "weibull", mu, 1 / shape), [9.0], [12.0])
        assert 2 * (lt.fit(cage).loglik - top) == approx(stats.chi2.ppf(0.95, 1), abs=1e-3)
    assert found["lower"] < 1 and "leaves it open" in run(CAGE, "--method", "likelihood")
    assert "means wear-out" in run(DATA / "real/ball_bearing.csv", "--method", "wald")
    assert "means early failure" in run(FLUID, "--ignore", "kv", "--where=kv<33", "--method=wald")
    assert "For lives" not in run(DATA / "real/skull_tension.csv", "--method", "wald")  # rejected
    for options in ("--shape", "2"), ("--family", "normal"):
        assert fit(CAGE, "--method", "wald", *options)["shape_interval"] is None


def test_the_mean_and_cv_of_complete_values(fit, run):
    text, values = (
        "strength,count\n31,2\n44,1\n52,3\n78,1\n",
        np.repeat([31, 44, 52, 78], [2, 1, 3, 1]),
    )
    found = fit(text)
    assert (found["mean"], found["cv"]) == approx((values.mean(), stats.variation(values, ddof=1)))
    assert f"coefficient of variation of {found['cv']:.2%}" in run(text)
    assert fit("x\n-2\n1\n3\n", "--family", "normal")["cv"] is None
    assert fit(CAGE, "--method", "wald")["mean"] is fit(FLUID, *BY_KV)["mean"] is None


def test_three_batches_are_offered_and_only_the_limit_allows_for_them(fit, run):
    coupons, pooled = pd.read_csv(COUPONS), fit(COUPONS)
    found = fit(COUPONS, "--cluster", "batch")
    limit = lt.design_limit(lt.Sample.exact(coupons.strength_mpa), 0.1, clusters=coupons.batch)
    (estimate,), (before,) = found["estimates"], pooled["estimates"]
    assert estimate["design_limit"]["lower"] == limit.lower < before["design_limit"]["lower"]
    assert "--cluster batch: " in pooled["warnings"][0]
    assert f"design limit of {limit.lower:.4g}" in pooled["warnings"][0]
    assert estimate["family_bound"] == before["family_bound"]
    assert found["pools_batches"] and not pooled["pools_batches"]
    text = run(COUPONS, "--cluster", "batch")
    assert text.count("(pooled)") == text.count("(batches pooled)") == 2
    assert "allow for 3 clusters" not in text


def test_a_grid_may_be_declared_beside_few_batches(fit):
    coupons = pd.read_csv(COUPONS)
    coupons["strength_mpa"] = 20 * np.ceil(coupons.strength_mpa / 20)
    undeclared, inspected, rounded = (
        fit(coupons, "--cluster=batch", "--method=wald", *more)["estimates"][0]["design_limit"]
        for more in ([], ["--inspected-every=20"], ["--rounded=20"])
    )
    assert undeclared["lower"] == inspected["lower"] == approx(rounded["lower"] - 10)


def test_the_handbooks_conditions_each_with_their_batches(fit, reference):
    found = fit(
        reference("cmh17_example.csv"), "--by=condition", "--cluster=batch", "--method=wald"
    )
    limits = {g["level"]: g["estimates"][0]["design_limit"]["lower"] for g in found["groups"]}
    assert [limits["ETW"], limits["ETW2"]] == approx([37.9, 63.2], abs=0.05)
    assert found["tests"] == [] and "so few batches" in " ".join(found["notes"])


@pytest.mark.parametrize("silent", [(30, np.inf), (-np.inf, 5000)])
def test_a_condition_that_says_nothing_of_its_spread_adds_no_degree_of_freedom(silent):
    heat = np.repeat([1.0, 2, 3], 12)
    life = np.exp(5 - heat + 0.5 * np.random.default_rng(0).normal(size=36))
    three = lt.regression(lt.Sample.exact(life), "heat", {"heat": heat}, "lognormal")
    sample = lt.Sample([*life, silent[0]], [*life, silent[1]], [1] * 36 + [12])
    four = lt.regression(sample, "heat", {"heat": [*heat, -1 if silent[0] > 0 else 4]}, "lognormal")
    how = {"n_resamples": 100, "rng": 0}
    found, expected = four.test_spread([*heat, 0], **how), three.test_spread(heat, **how)
    assert (found.df, found.method) == (2, "bartlett")
    assert (found.statistic, found.p_value) == approx((expected.statistic, expected.p_value), 1e-3)


def test_device_a_has_three_conditions_with_a_spread(fit, reference):
    found = fit(reference("device_a.csv"), "--covariate=celsius:arrhenius", "--method=wald")
    assert found["regression"]["tests"][-1]["df"] == 2
