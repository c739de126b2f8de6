"""The design limit from two or three batches, against the handbook, algebra and its own laws."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import lowtail as lt
from lowtail.batches import tolerance_factor, vangel

BATCH = np.repeat([0, 1, 2], [5, 7, 6])
ERRORS = np.random.default_rng(0).normal(size=18)
APART = 100 + np.array([3, -2, 14])[BATCH] + 5 * ERRORS
ONES = np.ones(18, dtype=int)


def limit(values, p=0.1, family="weibull", level=0.95, batch=BATCH, count=None):
    sample = lt.Sample.exact(values, count)
    return lt.design_limit(sample, p, family, level, clusters=batch, rng=0, n_resamples=199)


def test_the_handbooks_example(reference):
    wet = reference("cmh17_example.csv").query("condition == 'ETW2'")
    found = [limit(wet.strength, p, batch=wet.batch) for p in (0.1, 0.01)]
    assert [each.lower for each in found] == approx([63.2, 34.6], abs=0.05)
    assert found[0].method == "vangel" and "as normal" in found[0].assumes
    assert limit(wet.strength, batch=None).lower > 1.3 * 63.2


def test_twelve_unequal_batches_as_cmstatr_gives_them(reference):
    rows = reference("graphite_12_batches.csv")
    columns = rows.strength_ksi.to_numpy(), rows.batch.to_numpy(), np.ones(len(rows), dtype=int)
    assert [vangel(*columns, p, 0.95) for p in (0.1, 0.01)] == approx([338.649, 309.101], abs=1e-3)


def test_the_tabled_tolerance_factors():
    found = [tolerance_factor(n, p, 0.95) for n, p in ((2, 0.1), (3, 0.1), (10, 0.1), (10, 0.01))]
    assert found == approx([20.581, 6.155, 2.355, 3.981], abs=1e-3)


def test_it_is_the_handbooks_formula():
    parts = [APART[k == BATCH] for k in range(3)]
    u, size = stats.f_oneway(*parts).statistic, (18 - (25 + 49 + 36) / 18) / 2
    within = sum(part.var() * len(part) for part in parts) / 15
    k0, k1 = tolerance_factor(18, 0.1, 0.95), tolerance_factor(3, 0.1, 0.95)
    factor = (k0 - k1 / size**0.5 + (k1 - k0) * (u / (u + size - 1)) ** 0.5) / (1 - size**-0.5)
    expected = APART.mean() - factor * (within * (u + size - 1) / size) ** 0.5
    assert limit(APART).lower == approx(expected)


def test_its_two_ends():
    means = np.array([90.0, 100, 113])
    exact = means.mean() - tolerance_factor(3, 0.1, 0.95) * means.std(ddof=1)
    for size in 1, 6:  # every batch is one value, or one value repeated
        assert vangel(means, np.arange(3), np.full(3, size), 0.1, 0.95) == approx(exact)
    # Batches more alike than chance would make them get no smaller factor than the pooled one.
    alike, batch = np.tile([-1.0, 0, 1], 3), np.repeat([0, 1, 2], 3)
    bound = vangel(alike, batch, ONES[:9], 0.1, 0.95)
    assert bound == approx(-tolerance_factor(9, 0.1, 0.95) * np.sqrt(2 / 3))


def test_lognormal_batches_are_normal_in_the_logarithm():
    found = limit(APART, family="lognormal")
    assert found.lower == approx(np.exp(vangel(np.log(APART), BATCH, ONES, 0.1, 0.95)))
    assert "as lognormal" in found.assumes


def test_the_pooled_limit_stands_where_it_is_lower():
    values = 100 + 3 * ERRORS
    found = limit(values, 0.01)
    assert found.lower == limit(values, 0.01, batch=None).lower
    assert found.lower < vangel(values, BATCH, ONES, 0.01, 0.95)
    assert "It pools the batches" in found.assumes and "no assumption" not in found.assumes


@pytest.mark.parametrize("family", ["weibull", "normal"])
def test_a_negative_bound_is_no_limit(family):
    with pytest.raises(lt.NoEstimateError, match="too few, for values so widely spread"):
        limit(APART - 78, family=family)


def test_counts_are_rows_and_an_empty_row_is_no_batch():
    count = 1 + np.arange(18) % 2
    written = limit(APART.repeat(count), batch=BATCH.repeat(count))
    counted = limit([*APART, 1], batch=[*BATCH, 3], count=[*count, 0])
    assert counted.lower == approx(written.lower) and "3 batches" in counted.assumes


@given(st.integers(0, 10**6), st.sampled_from([2, 3]))
def test_the_bound_rises_with_the_quantile_and_falls_with_the_level(seed, batches):
    rng, batch = np.random.default_rng(seed), np.arange(18) % batches
    y = rng.normal(size=18) + rng.exponential() * rng.normal(size=3)[batch]
    table = [[vangel(y, batch, ONES, p, c) for p in (0.01, 0.1, 0.5)] for c in (0.99, 0.95, 0.75)]
    assert (np.diff(table, axis=0) > 0).all() and (np.diff(table, axis=1) > 0).all()


def test_anything_but_complete_values_from_two_or_three_is_still_refused():
    stopped = lt.Sample.right_censored(np.minimum(APART, 108), APART < 108)
    at = lt.regression(lt.Sample.exact(APART), "x", {"x": ERRORS}).at(x=0)
    for sample, batch in (stopped, BATCH), (at, BATCH), (lt.Sample.exact(APART), 0 * BATCH):
        with pytest.raises(lt.InputError, match="too few clusters"):
            lt.design_limit(sample, 0.1, clusters=batch)
