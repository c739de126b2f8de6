"""Bounds that need no family, against published values, algebra and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import lowtail as lt
from lowtail.nonparametric.hanson_koopmans import factor, rank_and_factor
from lowtail_app.paths import DATA, ROOT


def ranks(n):
    return lt.Sample.exact(np.arange(1.0, n + 1))


@pytest.mark.parametrize(
    ("n", "p", "j", "z"),
    [
        (10, 0.01, 10, 3.57267),
        (30, 0.01, 30, 1.96975),
        (100, 0.01, 100, 1.30806),
        (10, 0.1, 6, 2.137),
        (18, 0.1, 9, 1.354),
        (22, 0.1, 10, 1.184),
        (28, 0.1, 12, 1.010),
    ],
)
def test_the_handbooks_factors_and_ranks(n, p, j, z):
    assert factor(n, np.array([j]), p, 0.95)[0] == approx(z, abs=1e-5 if p == 0.01 else 5e-4)
    bound = lt.tail_bound(ranks(n), p)
    assert (bound.method, bound.lower) == ("hanson-koopmans", approx(j ** (1 - z), rel=2e-3))


def test_where_the_handbooks_rank_is_not_ours():
    handbook = "2 3 4 4 5 5 6 6 6 7 7 7 8 8 8 8 9 9 10 10 10 11 11 11 11 11 12"  # from n = 2
    ranks = dict(enumerate(map(int, handbook.split()), start=2))
    differ = [n for n in ranks if rank_and_factor(n, 0.1, 0.95, 2, n)[0] != ranks[n]]
    assert differ == [17, 20, 23, 24, 28]
    bearings = lt.read_sample(DATA / "real/ball_bearing.csv")
    first, eleventh = np.sort(bearings.lower)[[0, 10]]
    theirs, ours = eleventh * (first / eleventh) ** 1.143, lt.tail_bound(bearings, 0.1).lower
    recipe = (ROOT / "docs/recipes/design-value.md").read_text("utf-8")
    assert f"it gives {theirs:.2f}, where we give {ours:.2f}" in recipe
    assert "n = 17, 20, 23, 24 and 28" in recipe


def test_the_handbooks_example_and_graphite(reference):
    wet = lt.Sample.exact(reference("cmh17_example.csv").query("condition == 'ETW'").strength)
    assert [lt.tail_bound(wet, p).lower for p in (0.1, 0.01)] == approx([37.9, 13.0], abs=0.05)
    graphite = lt.Sample.exact(reference("graphite_12_batches.csv").strength_ksi)
    assert lt.tail_bound(graphite, 0.1, method="rank").lower == 345
    assert lt.tail_bound(graphite, 0.01).lower == approx(294.787, abs=1e-3)


@pytest.mark.parametrize(
    ("n", "p", "level", "rank"),
    [
        (29, 0.1, 0.95, 1),
        (299, 0.01, 0.95, 1),
        (28, 0.05, 0.75, 1),
        (53, 0.05, 0.75, 2),
        (78, 0.05, 0.75, 3),
    ],
)
def test_the_fewest_units_for_each_rank(n, p, level, rank):
    assert lt.tail_bound(ranks(n), p, level, "rank").lower == rank
    if rank > 1:
        assert lt.tail_bound(ranks(n - 1), p, level, "rank").lower == rank - 1
    else:
        with pytest.raises(lt.NoEstimateError, match=f"at least {n} units"):
            lt.tail_bound(ranks(n - 1), p, level, "rank")


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(10, 30)), min_size=3, max_size=8))
def test_counts_are_rows_and_a_complete_beta_product_is_a_rank(rows):
    values, counts = zip(*rows)
    counted, written = lt.Sample.exact(values, counts), np.repeat(values, counts)
    r = int(stats.binom(len(written), 0.1).ppf(0.05))
    for method in "rank", "beta-product":
        assert lt.tail_bound(counted, 0.1, method=method).lower == np.sort(written)[r - 1]
    assert np.sort(written)[r - 1] <= lt.tail_bound(counted, 0.1).lower <= np.sort(written)[r]


def test_the_beta_product_against_its_definition():
    rng = np.random.default_rng(0)
    time, failed = np.arange(1.0, 81), rng.random(80) < 0.4
    draws = rng.beta(np.arange(80, 0, -1), 1, (20_000, 80))
    earlier = np.cumprod(np.where(failed, draws, 1), axis=1) / np.where(failed, draws, 1)
    safe = np.quantile(earlier * draws, 0.05, axis=0) >= 0.75
    assert lt.tail_bound(lt.Sample.right_censored(time, failed), 0.25).lower == time[safe].max()


def test_survivors_alone():
    ten, enough = (lt.Sample.right_censored([500], [0], n) for n in (10, 29))
    assert lt.tail_bound(ten, 1 - 1 / np.e, shape=2).lower == approx(913.52, abs=0.005)
    assert lt.tail_bound(enough, 0.1).lower == 500
    with pytest.raises(lt.NoEstimateError, match="at least 29 units"):
        lt.tail_bound(ten, 0.1)


def test_few_censored_units_use_the_failures_below_every_survivor():
    bound = lt.tail_bound(
        lt.Sample.right_censored([2, 3, 5, 6, 7], [1, 1, 1, 0, 1], [1, 1, 1, 8, 1]), 0.01
    )
    z = factor(12, np.array([3]), 0.01, 0.95)[0]
    assert (bound.method, bound.lower) == ("hanson-koopmans", approx(5 * (2 / 5) ** z))


def test_proof_tests_at_one_load_are_a_binomial():
    def tests(hurt):
        return lt.Sample.current_status([7, 7], [1, 0], [hurt, 61 - hurt])

    assert stats.binom.cdf(2, 61, 0.1) < 0.05 < stats.binom.cdf(3, 61, 0.1)
    assert lt.tail_bound(tests(2), 0.1).lower == 7
    with pytest.raises(lt.NoEstimateError):
        lt.tail_bound(tests(3), 0.1)


@pytest.mark.parametrize("kind", ["small", "complete", "censored", "status"])
def test_it_is_seldom_too_high_and_not_needlessly_low(kind):
    rng, ratios, truth = np.random.default_rng(0), [], stats.weibull_min(4).ppf(0.1)
    for _ in range(400):
        life, end = rng.weibull(4, (2, {"small": 15, "status": 300}.get(kind, 80)))
        sample = {
            "censored": lt.Sample.right_censored(np.minimum(life, end), life <= end),
            "status": lt.Sample.current_status(end * 0.6, life <= end * 0.6),
        }.get(kind, lt.Sample.exact(life))
        try:
            ratios.append(lt.tail_bound(sample, 0.1).lower / truth)
        except lt.NoEstimateError:
            ratios.append(0)
    assert np.mean(np.array(ratios) > 1) < 0.075 and np.median(ratios) > 0.5


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (lt.Sample.exact([5] * 9), "at least 29"),
        (lt.Sample.exact([-1, 2, 3]), "at least 29"),
        (lt.Sample.exact(range(5, 99), entry=2), "truncation"),
        (lt.Sample([0] * 50, range(2, 52)), "at least 29"),
    ],
)
def test_where_no_rule_is_valid_it_says_so(sample, cause):
    with pytest.raises(lt.NoEstimateError, match=cause):
        lt.tail_bound(sample, 0.1)
