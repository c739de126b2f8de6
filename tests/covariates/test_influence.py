"""DFBETAS, against fits that are made afresh without each unit."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lowtail as lt
from examples import mixed
from lowtail.intervals import jackknife

rng = np.random.default_rng(0)
ROWS = mixed(rng, 30)
SAMPLE = lt.Sample(ROWS.lower, ROWS.upper, np.arange(30) % 7 // 2 + (np.arange(30) > 3), ROWS.entry)
DATA = pd.DataFrame({"x": rng.normal(50, 9, 30), "lot": list("abc") * 10})


def without(row):
    count = SAMPLE.count - (np.arange(30) == row) * (SAMPLE.count > 0)
    return lt.Sample(SAMPLE.lower, SAMPLE.upper, count, SAMPLE.entry)


def test_the_sample_has_every_kind_of_row():
    assert all(rows.any() for rows in SAMPLE.kinds().values()) and set(SAMPLE.count) >= {0, 1, 3}


@pytest.mark.parametrize("family", ["weibull", "lognormal", "logistic"])
def test_a_fit(family):
    fit = lt.fit(SAMPLE, family)
    errors = np.sqrt(np.diag(fit.covariance)) / [1, fit.sigma]
    refits = [lt.fit(without(row), family) for row in range(30)]
    expected = [[fit.mu - each.mu, np.log(fit.sigma / each.sigma)] for each in refits] / errors
    assert list(fit.influence()) == ["mu", "log sigma"]
    assert fit.influence().to_numpy() == approx(expected, abs=1e-4)


def test_a_regression():
    model = lt.regression(SAMPLE, "x + lot", DATA)
    error = model.at(x=50, lot="a").standard_error(lt.Parameter("sigma")) / model.sigma
    found = model.influence()
    assert list(found) == [*model.coefficients.index, "log sigma"]
    for row in range(30):
        other = lt.regression(without(row), "x + lot", DATA)
        moves = (model.coefficients - other.coefficients) / model.standard_errors
        expected = [*moves, np.log(model.sigma / other.sigma) / error]
        assert list(found.iloc[row]) == approx(expected, abs=1e-4)


def test_a_known_shape_and_a_third_parameter():
    values = 100 * np.random.default_rng(1).weibull(2, 25)
    fit, rest = (lt.fit(lt.Sample.exact(each), shape=2) for each in (values, values[1:]))
    assert dict(fit.influence().iloc[0]) == approx({"mu": (fit.mu - rest.mu) / (0.5 / 5)})
    fit, rest = (lt.fit(lt.Sample.exact(each), "gengamma") for each in (values, values[1:]))
    expected = (fit.lam - rest.lam) / fit.standard_error(lt.Parameter("lambda"))
    assert fit.influence()["lambda"][0] == approx(expected, abs=1e-3)


def test_one_step_stands_in_for_the_least_influential(monkeypatch):
    rng = np.random.default_rng(2)
    model = lt.regression(mixed(rng, 400), "x", {"x": rng.normal(size=400)})
    refitted = model.influence()
    monkeypatch.setattr(jackknife, "MOST_REFITS", 100)
    gaps = (model.influence() - refitted).abs().to_numpy()
    assert 1e-6 < gaps.max() < 0.02 * refitted.abs().to_numpy().max()


def test_a_row_that_the_estimate_depends_on_has_no_number():
    found = lt.fit(lt.Sample.current_status([1, 2, 3, 4, 5], [0, 1, 0, 1, 1])).influence()
    assert found.isna().all(axis=1).tolist() == [False, True, True, False, False]
