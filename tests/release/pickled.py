"""One of each public result, and what is asked of it once it has been pickled and loaded."""

import json

import numpy as np
import pandas as pd

import lowtail as lt
from lowtail import bivariate, logistic, planning, prediction, selection
from lowtail.nonparametric import self_consistency
from program_77a2581 import BOLTS, TENTH, TESTS, fields, limits

QUICK = {"n_resamples": 40, "rng": 0}
NUMBERS = np.arange(24)
TABLE = pd.DataFrame({"x": np.cos(NUMBERS), "lot": list("abc") * 8, "flag": NUMBERS % 5 < 2})
TABLE["hurt"] = NUMBERS % 7 < 3
LIFE = np.exp(TABLE["x"] / 3) * ((NUMBERS * 7 % 24 + 1) / 12) ** 0.6
LIVES = lt.Sample.right_censored(np.minimum(LIFE, 1.5), LIFE < 1.5)
LATE = lt.Sample([2, 3, 4, 5, 6, 9], [2, 5, np.inf, 7, 6, np.inf], 2, [0, 1, 1, 3, 3, 0])
AT = {"x": 0.5, "lot": "b", "flag": True}


def results():
    """Synthetic data throughout."""
    fit = lt.fit(LIVES)
    model = lt.regression(LIVES, "center(x) + lot + I(flag * x)", TABLE)
    marked = bivariate.frank_data(20, 3, rng=0)
    rare = logistic.fit("hurt ~ x", TABLE, count=1 + NUMBERS % 2)
    chosen = selection.forward({"x": TABLE["x"], "n": NUMBERS}, LIFE, keep=["n"])
    fleet = prediction.fleet(LIVES, strata=TABLE["flag"].tolist(), n_resamples=200, rng=0)
    guess = planning.guess("weibull", median=280, shape=5)
    return {
        "sample": LATE,
        "quantile": lt.Quantile([0.1, 0.5]),
        "risk": lt.Risk(2),
        "parameter": lt.Parameter("shape"),
        "fit": fit,
        "lognormal fit, truncated": lt.fit(LATE, "lognormal"),
        "logistic fit, go/no-go": lt.fit(TESTS, "logistic"),
        "generalized gamma fit": lt.fit(LIVES, "gengamma"),
        "fit with a known shape": lt.fit(BOLTS, shape=2),
        "fit at covariates": model.at(AT),
        "interval": fit.interval(lt.Risk([0.5, 1])),
        "band": fit.interval(lt.Quantile([0.1, 0.5]), simultaneous=True, **QUICK),
        "check": fit.check(**QUICK),
        "bootstrap": lt.bootstrap(fit, **QUICK),
        "bootstrap of clusters": lt.bootstrap(
            fit, "resample", strata=NUMBERS % 2, clusters=NUMBERS % 8, **QUICK
        ),
        "bootstrap with failed replicates": lt.bootstrap(lt.fit(TESTS[:3]), "resample", **QUICK),
        "bootstrap at covariates": lt.bootstrap(model.at(AT), "parametric", **QUICK),
        "generalized gamma bootstrap": lt.bootstrap(lt.fit(LIVES, "gengamma"), **QUICK),
        "curve": lt.turnbull(LATE),
        "current-status curve": lt.turnbull(TESTS),
        "curve short of the maximum": self_consistency(TESTS, 2)[-1],
        "tail bound": lt.tail_bound(LIVES, 0.2),
        "design limit": lt.design_limit(LIVES, 0.1, rng=0),
        "regression": model,
        "regression with no covariate": lt.regression(LIVES, "1", TABLE, "lognormal"),
        "ratio test": model.test("lot"),
        "failure modes": lt.failure_modes(LIVES, ["dent", *TABLE["lot"][1:]]),
        "guess": guess,
        "plan": planning.Plan(6, 300, [150, 200]),
        "outlook": planning.outlook(planning.Plan(10), guess, 0.1, rng=0, experiments=100),
        "demonstration": planning.demonstration(0.1, shape=2, units=5),
        "fleet": fleet,
        "prediction": fleet.failures([0.5, 1]),
        "logistic fit": rare,
        "logistic bootstrap": rare.bootstrap("resample", **QUICK),
        "selection": chosen,
        "selection bootstrap": chosen.bootstrap(**QUICK),
        "marked sample": marked,
        "gamma mixture": bivariate.posterior(marked, shape=2, rate=1),
        "surface": bivariate.posterior_bootstrap(marked, [1, 2], 0.5, **QUICK),
        "bootstrap set": bivariate.mixture_bootstrap(marked, marked, 9, faith=1, rng=0),
    }


def of_a_fit(fit):
    return fields(fit, "family mu sigma lam loglik aic known_spread warnings covariance") | {
        "rows": fields(fit.sample, "lower upper count entry"),
        "risk": fit.cdf(fit.quantile(0.1)),
        "interval": limits(fit.interval(TENTH, "likelihood", level=0.8)),
        "reweighted": fit.reweighted(TENTH, [np.arange(1.0, len(fit.sample) + 1)]),
    }


def of_a_bootstrap(boot):
    return fields(boot, "scheme n_resamples n_failed n_not_converged n_on_bound warnings") | {
        "replicates": boot.replicates(TENTH),
        "jackknife": boot.jackknife(TENTH),
        "interval": limits(boot.interval(TENTH, "bca", level=0.8)),
        "mu": boot.fit.mu,
    }


def of_a_regression(model):
    at = {name: AT[name] for name in AT if model.terms}
    return fields(model, "family coefficients sigma loglik aic terms standard_errors") | {
        "at": of_a_fit(model.at(at)),
        "interval": limits(model.interval("Intercept")),
        "tests": [model.test(term).statistic for term in model.terms],
        "clusters": model.cluster_errors(NUMBERS // 3),
    }


def of_a_curve(curve):
    names = "lower upper mass loglik is_maximum given connected_to undetermined warnings"
    return fields(curve, names) | {
        "values": [curve.cdf(5), curve.bounds(4.5), curve.standard_error(5)],
        "interval": limits(curve.interval(lt.Risk(5))),
    }


def of_a_fleet(fleet):
    return fields(fleet, "n_resamples n_failed n_in_service") | {
        "fits": [fit.mu for fit in fleet.fits.values()],
        "failures": limits(fleet.failures([0.5, 1], level=0.8)),
        "life": limits(fleet.remaining_life(level=0.8)),
    }


def of_failure_modes(modes):
    return {
        "fits": {mode: fit.mu for mode, fit in modes.fits.items()},
        "too few": list(modes.too_few),
        "value": modes.value(TENTH),
        "limit": modes.design_limit(0.5).lower,
    }


def of_an_interval(interval):
    return limits(interval) | {"covers": interval.covers(0.4), "warnings": interval.warnings}


QUESTIONS = {
    "Sample": lambda sample: of_a_fit(lt.fit(sample)),
    "Quantile": lambda target: lt.fit(BOLTS).value(target),
    "Risk": lambda target: lt.fit(BOLTS).value(target),
    "Parameter": lambda target: lt.fit(BOLTS).value(target),
    "Mean": lambda target: lt.fit(BOLTS).value(target),
    "Fit": of_a_fit,
    "Interval": lambda interval: of_an_interval(interval) | {"at": interval.target.t},
    "Band": lambda band: of_an_interval(band) | {"range": band.range},
    "Check": lambda check: [fields(check, "p_value statistic at heavier"), check.rejects()],
    "Bootstrap": of_a_bootstrap,
    "Curve": of_a_curve,
    "TailBound": lambda bound: fields(bound, "lower p level method assumes"),
    "DesignLimit": lambda limit: fields(limit, "lower p level method assumes"),
    "Regression": of_a_regression,
    "RatioTest": lambda test: fields(test, "hypothesis statistic df p_value method"),
    "FailureModes": of_failure_modes,
    "Guess": lambda guess: guess.scaled(2).quantile(0.1),
    "Plan": lambda plan: fields(plan, "to_failure stop loads units"),
    "Outlook": lambda found: fields(found, "lower spread no_estimate large_sample p level"),
    "Demonstration": lambda test: [test.units, test.length, test.chance_to_pass(0.01)],
    "Fleet": of_a_fleet,
    "Prediction": lambda prediction: of_an_interval(prediction) | {"at": prediction.at},
    "LogisticFit": lambda fit: [fit.coefficients, fit.loglik, limits(fit.interval("x"))],
    "LogisticBootstrap": lambda boot: [boot.n_separated, limits(boot.interval("x", level=0.8))],
    "Selection": lambda model: [model.terms, model.rss, model.bootstrap(**QUICK).sizes.min() > 0],
    "SelectionBootstrap": lambda boot: fields(boot, "proportions coefficients sizes ranks"),
    "MarkedSample": lambda sample: bivariate.huang_louis(sample, 2, 0.5),
    "GammaMixture": lambda theta: [theta.mean, theta.quantile(0.5)],
    "Surface": lambda surface: [fields(surface, "estimate lower upper"), surface.covers(0.3)],
    "BootstrapSet": lambda found: [found.sample.x, found.is_fake],
}
"""No answer depends on a new random number, so each is the same under any NumPy."""


def asked(result):
    """As JSON would hold the answers."""
    assert repr(result)
    found = QUESTIONS[type(result).__name__](result)
    return json.loads(json.dumps(found, default=lambda array: np.asarray(array).tolist()))
