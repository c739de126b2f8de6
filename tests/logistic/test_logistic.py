import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import lowtail as lt
from lowtail import logistic
from lowtail.engine import separation

TABLE = pd.DataFrame({"y": [1, 0, 1, 0], "x": [0, 0, 1, 1], "n": [2, 98, 6, 44]})


@pytest.fixture(scope="module")
def rare():
    """Group c has one event, in its first row."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.normal(size=300), "group": np.repeat(list("abc"), 100)})
    data["y"] = (rng.random(300) < stats.logistic.cdf(data.x - 1.5)) & (data.group != "c")
    data.loc[200, "y"] = True
    return data


def by_linear_programming(x, y):
    """The separated rows, and each coefficient's limit, from the definition."""
    a, (n, p) = x * np.where(y, 1, -1)[:, None], x.shape
    best = optimize.linprog(
        np.append(np.zeros(p), -np.ones(n)),
        np.hstack([-a, np.eye(n)]),
        np.zeros(n),
        bounds=[(None, None)] * p + [(0, 1)] * n,
    )
    limits = np.zeros(p)
    for j in range(p) if best.fun < -0.5 or np.linalg.matrix_rank(x) < p else ():
        falls, rises = (
            optimize.linprog(sign * np.eye(p)[j], -a, np.zeros(n), bounds=(-1, 1)).fun < -1e-7
            for sign in (1, -1)
        )
        limits[j] = [[0, np.inf], [-np.inf, np.nan]][falls][rises]
    return np.flatnonzero(best.x[p:] > 0.5), limits


def awkward_design(seed):
    """Few distinct values and strong effects, so that every kind of separation is common."""
    rng = np.random.default_rng(seed)
    n, p = rng.choice([6, 12, 30, 200]), rng.integers(1, 5)
    x = np.column_stack([np.ones(n), rng.integers(-2, 3, (n, p)) * (rng.random((n, p)) < 0.7)])
    y = x @ rng.integers(-1, 2, p + 1) * rng.choice([1, 4, 50]) + rng.logistic(size=n) > 0
    x[0] += ~x.any(axis=0)
    return x, y, rng


@given(st.integers(0, 10**6))
@settings(max_examples=50)
def test_separation_matches_linear_programming_in_any_units(seed):
    x, y, rng = awkward_design(seed)
    present = (rng.random(len(y)) < 0.7) | (np.arange(len(y)) == 0)
    rows, limits = by_linear_programming(x[present], y[present])
    units = 10.0 ** rng.uniform(-9, 9, x.shape[1])
    ours = separation.find(separation.signed_rows(x * units, y), y, present)
    assert ours.rows.tolist() == np.flatnonzero(present)[rows].tolist()
    np.testing.assert_array_equal(ours.limits, limits)


@pytest.mark.parametrize("gap", [1e-4, 1e-6, 1e-8, 1e-9])
def test_the_least_overlap_or_gap_decides(gap):
    x = np.append(np.linspace(-1, 1, 2000), [1e-4 + gap, 1e-4 - gap])
    design = np.column_stack([np.ones(len(x)), x])
    for last, separated in ([True, False], 2002), ([False, True], 0):
        y = np.append(x[:-2] > 0, last)
        assert len(separation.find(separation.signed_rows(design, y), y, y | ~y).rows) == separated


def test_separation_by_a_combination_of_columns_is_refused_and_overlap_is_not():
    a, b = np.random.default_rng(0).integers(0, 6, (2, 80))
    data = pd.DataFrame({"a": a, "b": b, "y": (a > b) | ((a == b) & (np.arange(80) % 2 == 0))})
    with pytest.raises(lt.NoEstimateError, match=rf"{sum(a != b)} of 80 .* a goes to \+∞, b .* −∞"):
        logistic.fit("y ~ a + b", data)
    assert logistic.fit("y ~ a", data).coefficients["a"] > 0
    # Fitted probabilities of 1e-100 are not separation.
    steep = pd.DataFrame({"x": [-900, -1, -0.1, 0.1, 1, 900], "y": [0, 0, 1, 0, 1, 1]})
    score = lambda b: np.tanh(b / 2) + 0.1 * np.tanh(b / 20) - 0.9  # noqa: E731
    assert logistic.fit("y ~ x", steep).coefficients["x"] == pytest.approx(
        optimize.brentq(score, 0, 9)
    )


def test_a_two_by_two_table_by_algebra():
    fit = logistic.fit("y ~ x", TABLE, count=TABLE.n)
    assert fit.coefficients.tolist() == pytest.approx(np.log([2 / 98, 6 / 44 * 49]))
    assert fit.standard_errors["x"] == pytest.approx(np.sqrt((1 / TABLE.n).sum()))
    assert fit.interval("x", "wald").width == pytest.approx(3.919928 * fit.standard_errors["x"])
    # Under FRW the odds are a ratio of two gamma weights, so the risk is exactly Beta(2, 98).
    risk = stats.logistic.cdf(fit.bootstrap(rng=0).coefficients["Intercept"])
    assert stats.kstest(risk, stats.beta(2, 98).cdf).pvalue > 0.01
    alone = logistic.fit("y ~ 1", TABLE, count=TABLE.n).interval("Intercept", side="upper")
    loglik = stats.binom.logpmf(8, 150, stats.logistic.cdf([alone.estimate, alone.upper]))
    assert -2 * np.diff(loglik) == pytest.approx(stats.norm.ppf(0.95) ** 2, rel=1e-5)
    assert alone.lower == -np.inf


def test_fit_and_profile_limits_match_statsmodels(rare):
    fit, check = logistic.fit("y ~ group + x", rare), smf.logit("I(1 * y) ~ group + x", rare)
    result = check.fit(disp=False)
    pd.testing.assert_series_equal(fit.coefficients, result.params)
    pd.testing.assert_series_equal(fit.standard_errors, result.bse)
    interval = fit.interval("group[T.c]")
    for limit in interval.lower, interval.upper:
        others, held = np.delete(check.exog, 2, axis=1), limit * check.exog[:, 2]
        profile = sm.GLM(check.endog, others, sm.families.Binomial(), offset=held).fit()
        assert 2 * (fit.loglik - profile.llf) == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-5)
    moved = logistic.fit("y ~ group + x", rare.assign(x=1e9 * rare.x + 1e13))
    assert moved.interval("x").upper * 1e9 == pytest.approx(fit.interval("x").upper)


def test_batched_refits_match_statsmodels_with_and_without_separation(rare):
    fit, rng = logistic.fit("y ~ group + x", rare), np.random.default_rng(1)
    weights = np.vstack([rng.exponential(size=(3, 300)), rng.poisson(1, (9, 300))])
    boot = fit._refit("frw", [weights])
    assert (boot.separated == (weights[:, 200] == 0)).all() and 0 < boot.n_separated < 9
    for w, (_, ours) in zip(weights, boot.coefficients.iterrows()):
        rows = (w > 0) & ((rare.group != "c") | (w[200] > 0))
        options = {"family": sm.families.Binomial(), "var_weights": w[rows]}
        check = smf.glm("I(1 * y) ~ group + x", rare[rows], **options).fit(tol=1e-12).params
        assert ours.to_dict() == pytest.approx({"group[T.c]": -np.inf} | check.to_dict())


def test_infinite_replicates_stay_in_the_interval(rare):
    fit = logistic.fit("y ~ group + x", rare)
    frw, resample = (fit.bootstrap(s, n_resamples=300, rng=0) for s in ("frw", "resample"))
    assert frw.n_separated == 0 and np.isfinite(frw.interval("group[T.c]").width)
    assert resample.n_separated / 300 == pytest.approx(np.exp(-1), abs=0.08)
    interval = resample.interval("group[T.c]")
    assert interval.lower == -np.inf and "infinite" in interval.warnings[1]
    assert np.isfinite(resample.interval("x").width)


def test_completely_separated_replicates_have_no_finite_coefficient():
    data = pd.DataFrame({"x": [1, 2, 3, 4, 5, 6], "y": [0, 0, 1, 0, 1, 1]})
    weights = np.array([[1, 1, 0, 1, 1, 2], [3, 3, 0, 0, 0, 0], [1, 1, 1, 1, 1, 1]])
    slopes = logistic.fit("y ~ x", data)._refit("resample", [weights]).coefficients["x"]
    assert slopes[0] == np.inf and np.isnan(slopes[1]) and np.isfinite(slopes[2])


def test_the_loans(reference):
    loans = reference("loan_delinquency.csv")
    formula = "event ~ interest_rate + term + C(purpose, Treatment('debt_consolidation'))"
    with pytest.raises(lt.NoEstimateError, match="197 of 10,000 rows") as refusal:
        logistic.fit(formula, loans)
    empty = ["renewable_energy", "small_business", "vacation"]
    assert [f"{name}] goes to −∞" in str(refusal.value) for name in empty] == [True] * 3
    assert str(refusal.value).count("goes to") == 3

    fit = logistic.fit(formula, loans[~loans.purpose.isin(empty)])
    car = next(term for term in fit.coefficients.index if term.endswith("car]"))
    assert fit.coefficients[["interest_rate", car]].tolist() == pytest.approx(
        [0.1321, 0.3014], abs=1e-4
    )
    frw, resample = (fit.bootstrap(s, n_resamples=100, rng=0) for s in ("frw", "resample"))
    assert np.isfinite(frw.coefficients).all(axis=None)
    assert (resample.coefficients[car] == -np.inf).mean() == pytest.approx(np.exp(-1), abs=0.15)
    assert np.isfinite(resample.coefficients["interest_rate"]).all()


@pytest.mark.parametrize(
    ("formula", "change", "message"),
    [
        ("y ~ x", {"x": [0, 1, np.nan, 1]}, "row 3: x is missing"),
        ("y ~ C(x)", {"x": ["a", None, "b", "b"]}, "row 2: x is missing"),
        ("y ~ x", {"y": [1, 0, 2, 0]}, "row 3: y is 2"),
        ("y ~ np.log(x)", {}, r"row 1: np.log\(x\) is not finite"),
        ("y ~ np.sqrt(x)", {"x": [1, -1, 2, 2]}, r"row 2: np.sqrt\(x\) is not finite"),
        ("y ~ z", {}, "'z' is not defined"),
        ("x", {}, "outcome ~ terms"),
        ("y ~ 0", {}, "formula"),
        ("y ~ x", {"n": [1, 2, -3, 4]}, "row 3: count is negative"),
        ("y ~ x", {"y": [0, 0, 0, 0]}, "the outcome is 0 for every unit"),
        ("y ~ x", {"n": [0, 9, 9, 9]}, r"the first is row 2\)"),
        ("y ~ x + I(2 * x)", {}, r"I\(2 \* x\) is collinear"),
    ],
)
def test_bad_input(formula, change, message):
    data = TABLE.assign(**change).set_axis(list("pqrs"))
    with pytest.raises((lt.InputError, lt.NoEstimateError), match=message):
        logistic.fit(formula, data, count=data.n)


def test_a_wrong_answer_from_the_quick_solver_is_caught(monkeypatch):
    data = pd.DataFrame({"failed": [1, 0, 1, 0], "coated": [0, 0, 1, 1], "units": [9, 91, 1, 99]})
    fit = logistic.fit("failed ~ coated", data, count=data["units"])
    right = fit.bootstrap("resample", n_resamples=30, rng=0)
    monkeypatch.setattr(
        "lowtail.engine.separation.nnls", lambda a, b, maxiter: (np.ones(a.shape[1]), 0)
    )
    checked = fit.bootstrap("resample", n_resamples=30, rng=0)
    assert right.n_separated > 0
    pd.testing.assert_frame_equal(checked.coefficients, right.coefficients)
