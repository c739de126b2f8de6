"""The mean as a target, against SciPy's distributions and the normal's algebra."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lowtail as lt
from lowtail.families.standard import LOGISTIC, NORMAL, SEV, Standard

LIVES = 100 * np.random.default_rng(0).weibull(2, 30)
STOPPED = lt.Sample.right_censored(np.minimum(LIVES, 120), LIVES < 120)
SCIPYS = {
    "weibull": lambda mu, sigma: stats.weibull_min(1 / sigma, scale=np.exp(mu)),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "loglogistic": lambda mu, sigma: stats.fisk(1 / sigma, scale=np.exp(mu)),
    "normal": stats.norm,
    "logistic": stats.logistic,
    "sev": stats.gumbel_l,
}


@pytest.mark.parametrize("family", SCIPYS)
def test_it_is_scipys_mean(family):
    fit = lt.fit(STOPPED, family)
    assert fit.value(lt.Mean()) == approx(SCIPYS[family](fit.mu, fit.sigma).mean(), rel=1e-8)
    boot = lt.bootstrap(fit, n_resamples=200, rng=0)
    theirs = SCIPYS[family](*(boot.replicates(lt.Parameter(name)) for name in ("mu", "sigma")))
    assert boot.replicates(lt.Mean()) == approx(np.nan_to_num(theirs.mean(), nan=np.inf))
    found = boot.interval(lt.Mean(), "bca")
    assert found.lower < found.estimate < found.upper


@pytest.mark.parametrize("power", [1, -0.3])
def test_the_generalized_gammas(power):
    fit = lt.fit(lt.Sample.exact(LIVES**power), "gengamma")
    k, c = fit.lam**-2, fit.lam / fit.sigma
    theirs = stats.gengamma(k, c, scale=np.exp(fit.mu) / k ** (1 / c))
    assert np.sign(fit.lam) == np.sign(power) and fit.value(lt.Mean()) == approx(theirs.mean())


def test_walds_limits_by_algebra():
    z, logs = stats.norm.ppf([0.025, 0.975]), np.log(LIVES)
    found = lt.fit(lt.Sample.exact(LIVES), "normal").interval(lt.Mean(), "wald")
    assert [found.lower, found.upper] == approx(LIVES.mean() + z * LIVES.std() / 30**0.5)
    found = lt.fit(lt.Sample.exact(LIVES), "lognormal").interval(lt.Mean(), "wald")
    error = np.sqrt((logs.var() + logs.var() ** 2 / 2) / 30)
    assert [found.lower, found.upper] == approx(np.exp(logs.mean() + logs.var() / 2 + z * error))


@pytest.mark.parametrize("standard", [SEV, NORMAL, LOGISTIC])
def test_a_new_family_needs_no_formula_for_it(standard):
    power = np.array([-1e-5, 0.1, 0.9, 1.2, 3])
    assert Standard.log_moment(standard, power) == approx(standard.log_moment(power), abs=1e-9)


def test_an_infinite_mean():
    fit = lt.fit(lt.Sample.exact(LIVES**4), "loglogistic")
    assert fit.sigma > 1 and fit.value(lt.Mean()) == np.inf
    with pytest.raises(lt.NoEstimateError, match="mean is infinite"):
        fit.interval(lt.Mean(), "wald")
    near = lt.fit(lt.Sample.exact(LIVES ** (3.6 / fit.sigma)), "loglogistic")
    found = lt.bootstrap(near, n_resamples=200, rng=0).interval(lt.Mean())
    assert found.lower < found.estimate < found.upper == np.inf


@pytest.mark.parametrize("method", ["likelihood", "calibrated"])
def test_a_method_that_it_lacks_is_refused(method):
    with pytest.raises(lt.InputError, match="method='wald' or a bootstrap"):
        lt.fit(STOPPED).interval(lt.Mean(), method)
