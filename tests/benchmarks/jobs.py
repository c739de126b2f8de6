"""Batches, comparisons, shapes, means and forecasts: `python tests/benchmarks/jobs.py [STUDY ...]`.

All the files are synthetic, and the populations are those of error_rates.py.
docs/error-rates.md has the results.
"""

import sys
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy import stats

import lowtail as lt
from commands import analysed, answer_to, run_named
from design_limits import censored, limits_of, summary, trials
from error_rates import POPULATIONS, quantile
from lowtail import study
from lowtail.batches import vangel
from lowtail.covariates.hypotheses import RatioTest
from whole_way import at_risks

warnings.simplefilter("ignore", lt.LowtailWarning)
TRUTHS = {"weibull": stats.weibull_min(3, scale=100), "lognormal": stats.lognorm(0.4, scale=100)}
NARROW = {"narrow normal": stats.norm(100, 6), "narrow Weibull": stats.weibull_min(20, scale=100)}
"""Their coefficient of variation is about 6%, as in the handbook's example."""


def normal_scores(rng, sizes, correlation):
    batch = np.repeat(np.arange(len(sizes)), sizes)
    shared, own = rng.normal(size=len(sizes))[batch], rng.normal(size=len(batch))
    return batch, np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own


def by_vangel(rng, sizes, correlation):
    batch, y = normal_scores(rng, [int(size) for size in sizes.split()], correlation)
    bounds = {p: vangel(y, batch, np.ones(len(y), dtype=int), p, 0.95) for p in (0.1, 0.01)}
    return {f"{p:.0%}": bound > stats.norm.ppf(p) for p, bound in bounds.items()}


def vangel_alone():
    """How often it is too high where all that it assumes is true."""
    sizes = ["6 6", "15 15", "6 6 6", "3 6 12", "20 20 20"]
    cells = study.grid(sizes=sizes, correlation=[0, 0.3, 0.6, 0.9])
    rows = study.run(by_vangel, cells, trials(5000), seed=31, block=1000)
    return rows.groupby(["sizes", "correlation"], sort=False)[["10%", "1%"]].mean().unstack()


def of_batches(rng, name, batches, correlation):
    batch, scores = normal_scores(rng, rng.integers(5, 11, batches), correlation)
    risks = stats.norm.cdf(scores)
    values = NARROW[name].ppf(risks) if name in NARROW else at_risks(name, risks)
    frame = pd.DataFrame({"strength": values, "donor": batch})
    pairs, found = [(0.1, 0.95), (0.01, 0.95)], {}
    for how, table in ("pooled", frame[["strength"]]), ("declared", frame):
        for (p, _), limit in zip(pairs, limits_of(table, pairs)["all"]):
            found[f"{p:.0%} {how}"] = limit / (
                NARROW[name].ppf(p) if name in NARROW else quantile(name, p)
            )
    return found


def batches(names=POPULATIONS, files=100):
    cells = study.grid(name=names, batches=[2, 3], correlation=[0, 0.3, 0.6])
    rows = study.run(of_batches, cells, trials(files), seed=32)
    keys = ["name", "batches", "correlation"]
    rows = rows.drop(columns="trial").melt(keys, var_name="limit", value_name="ratio")
    return summary(rows, ["limit", "batches", "correlation"])


def narrow_batches():
    return batches(NARROW, 300)


def after_looking(rng, truth, design):
    values, n = TRUTHS[truth].rvs(40, random_state=rng), 20
    frame = pd.DataFrame({"strength": values[:n]})
    if design == "40 go/no-go":
        loads = TRUTHS[truth].ppf(rng.uniform(0.02, 0.9, 40))
        frame = pd.DataFrame({"stimulus": loads, "injured": 1 * (values <= loads)})
    with suppress(lt.NoEstimateError):
        options = "--family weibull --family lognormal --family loglogistic --n-resamples 399"
        families, found = answer_to(frame, options, "compare")["families"], {}
        for bound in "family_bound", "design_limit":
            lower = {f["family"]: f["estimates"][0][bound]["lower"] or 0 for f in families}
            chosen = {"true": lower[truth], "lowest AIC": next(iter(lower.values()))}
            chosen["highest"] = max(lower.values())
            found |= {f"{bound}, {k}": x > TRUTHS[truth].ppf(0.1) for k, x in chosen.items()}
        return found


def looking():
    cells = study.grid(truth=TRUTHS, design=["20 complete", "40 go/no-go"])
    rows = study.run(after_looking, cells, trials(400), seed=33, block=25)
    return rows.drop(columns="trial").groupby(["design", "truth"]).mean().T


def without_wear(rng, design):
    """The lives are exponential, so the true shape is 1."""
    n, ends = {"10 complete": (10, np.inf), "60, 85% censored": (60, rng.uniform(0, 33, 60))}[
        design
    ]
    with suppress(lt.NoEstimateError):
        frame = censored(rng.exponential(100, n), ends)
        found = answer_to(frame, "--risk 10 --n-resamples 399")["shape_interval"]
        return {"wear-out": found["lower"] > 1, "early failure": (found["upper"] or np.inf) < 1}


def shapes():
    cells = study.grid(design=["10 complete", "60, 85% censored"])
    rows = study.run(without_wear, cells, trials(1000), seed=34)
    return rows.drop(columns="trial").groupby("design").agg(["mean", "size"])


def for_the_mean(rng, truth, n, stop):
    values, end = TRUTHS[truth].rvs(n, random_state=rng), TRUTHS[truth].ppf(stop)
    with suppress(lt.NoEstimateError):
        fit = lt.fit(lt.Sample.right_censored(np.minimum(values, end), values <= end), truth)
        found = {"wald": fit.interval(lt.Mean(), "wald")}
        found["frw bc"] = lt.bootstrap(fit, n_resamples=999, rng=rng).interval(lt.Mean())
        return {name: each.covers(TRUTHS[truth].mean()) for name, each in found.items()}


def means():
    cells = study.grid(truth=TRUTHS, n=[20, 100], stop=[1, 0.3])
    rows = study.run(for_the_mean, cells, trials(2000), seed=35)
    return rows.drop(columns="trial").groupby(["stop", "n", "truth"]).mean()


def of_a_fleet(rng, lives, n):
    """Each unit has an age of its own, up to 60; the horizon is 10."""
    age, life = rng.uniform(0, 60, n), TRUTHS["weibull"].rvs(n, random_state=rng)
    if lives == "3% weak":
        life = np.where(rng.random(n) < 0.03, rng.exponential(20, n), life)
    with suppress(lt.NoEstimateError):
        found = answer_to(censored(life, age), "--horizon 10 --n-resamples 500", "forecast")
        limits, failures = found["forecasts"][0], np.sum((age < life) & (life <= age + 10))
        return {
            "fewer": failures < limits["lower"],
            "more": failures > limits["upper"],
            "rejected": "does not fit" in " ".join(found["warnings"]),
        }


def forecasts():
    cells = study.grid(lives=["Weibull", "3% weak"], n=[100, 2000])
    rows = study.run(of_a_fleet, cells, trials(400), seed=36, block=25)
    return rows.drop(columns="trial").groupby(["lives", "n"]).mean()


def with_a_silent_condition(rng):
    """At the coolest of four temperatures, hardly a unit fails."""
    heat = np.repeat([0, 3, 4, 5], 15)
    life = np.exp(6 - heat + 0.6 * rng.normal(size=60))
    with suppress(lt.NoEstimateError):
        frame = censored(life, 30).assign(heat=heat)
        tests = analysed(frame, family="lognormal", covariates=["heat"]).tests
        if isinstance(test := tests["every condition has the same σ"], RatioTest):
            return {"df": test.df, "rejected": test.p_value <= 0.05}


def spreads():
    rows = study.run(with_a_silent_condition, [{}], trials(1000), seed=37)
    return rows.groupby("df").rejected.agg(["mean", "size"])


if __name__ == "__main__":
    studies = vangel_alone, batches, narrow_batches, looking, shapes, means, forecasts, spreads
    run_named(studies, sys.argv[1:])
