# ---
# jupyter:
#   lowtail:
#     quick: {trials: 100}
#     paper: {}
# ---

# %% [markdown]
# # A primer: censoring, likelihood and the bootstrap
#
# You need NumPy and one course in statistics. Everything here is simulated, so we always know the
# right answer.
#
# **The question.** At what load do 10% of the parts break, and how sure is that, when most of the
# parts that we tested did not break at all?
#
# **You will learn** what a censored value tells you, how to write a likelihood for it, why a
# bootstrap is a matrix of weights, and what "95%" promises.

# %% tags=["parameters"]
trials = 400
seed = 0

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import lowtail as lt
from lowtail import plots
from lowtail.app.notebook import Notebook
from lowtail.style import COLOURS, NAMES

nb = Notebook("00_primer")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The data
#
# Each part has a strength. The *risk* $F(t)$ is the fraction of parts that break at load $t$ or
# less, and $S(t) = 1 - F(t)$ is the fraction that survive it. Ours follow a Weibull distribution
# with scale $\eta = 100$ and shape $\beta = 3$:
#
# $$F(t) = 1 - \exp\{-(t/\eta)^\beta\}.$$
#
# We want the load at 10% risk. That is the 10% *quantile*, which we write $t_{0.1}$.

# %%
TRUTH = stats.weibull_min(3, scale=100)
true_load = TRUTH.ppf(0.1)
print(f"10% break by a load of {true_load:.1f}")

# %% [markdown]
# Our test rig stops at a load of 80. For a part that survives it, we learn only that its strength
# is above 80. Such a value is *right-censored*.


# %%
def run_tests(n):
    strength = 100 * rng.weibull(3, n)
    return np.minimum(strength, 80), strength <= 80


load, broke = run_tests(40)
sample = lt.Sample.right_censored(load, broke)
sample

# %%
plots.event_plot(sample, xlabel="load (simulated)")
nb.show("event_plot")

# %% [markdown]
# *An event plot.* Each line is one part. A cross is a break, and an arrow is a part that was still
# whole when the rig stopped.
#
# Every observation in these notebooks is a statement that a value lies in some (lower, upper]:
#
# | Kind | What we know | Its probability | Example |
# |---|---|---|---|
# | Exact | The value is $t$ | The density, $f(t)$ | A part breaks in the rig |
# | Right-censored | It is above $t$ | $S(t)$ | An engine is still running |
# | Left-censored | It is at most $t$ | $F(t)$ | A bone is found broken after one blow |
# | Interval-censored | It is in $(s, t]$ | $F(t) - F(s)$ | A crack appears between inspections |
#
# ## The method
#
# ### Two shortcuts that fail
#
# It is tempting to drop the survivors, or to pretend that they broke at 80. With 100,000 parts
# chance plays almost no role, so any error that remains belongs to the method.

# %%
many, failed = run_tests(100_000)
treatments = {
    "drop the survivors": lt.Sample.exact(many[failed]),
    "pretend that they broke": lt.Sample.exact(many),
    "keep them as censored": lt.Sample.right_censored(many, failed),
}
loads = {name: lt.fit(rows).quantile([0.01, 0.1, 0.5]) for name, rows in treatments.items()}
loads["the truth"] = TRUTH.ppf([0.01, 0.1, 0.5])
assert np.allclose(loads["keep them as censored"], loads["the truth"], rtol=0.04)
pd.DataFrame(loads, index=["load at 1% risk", "at 10%", "at 50%"]).T.round()

# %% [markdown]
# Only the third treatment recovers the truth. Here is how it works.
#
# ### The likelihood, long-hand
#
# The *likelihood* of a candidate $(\eta, \beta)$ is the probability that it gives to what we saw.
# Each row contributes its entry in the table of kinds above. We add the logarithms.


# %%
def loglik(scale, shape, weights=1):
    hazard = (load / scale) ** shape  # this is −log S(t)
    log_density = np.log(shape / load * hazard) - hazard
    return np.sum(weights * np.where(broke, log_density, -hazard))


# %% [markdown]
# The *maximum-likelihood estimate* is the candidate that makes this largest. A general optimiser
# can find it, and the library must agree.


# %%
def maximise(weights=1):
    found = optimize.minimize(lambda x: -loglik(*np.exp(x), weights), np.log([100, 3]),
                              method="Nelder-Mead", tol=1e-9)  # fmt: skip
    return np.exp(found.x)


scale, shape = maximise()
fit = lt.fit(sample, "weibull")
assert np.allclose(
    [scale, shape, loglik(scale, shape)], [np.exp(fit.mu), 1 / fit.sigma, fit.loglik]
)
print(f"by hand: scale {scale:.1f}, shape {shape:.3f}, log-likelihood {loglik(scale, shape):.3f}")
fit

# %% [markdown]
# The library describes every family by a location $\mu$ and a spread $\sigma$. For the Weibull
# these belong to $\log t$, with $\mu = \log\eta$ and $\sigma = 1/\beta$.
#
# ### How sure? Ask the likelihood
#
# Forty parts, most of them unbroken, can give estimates well away from the truth. Other loads fit
# nearly as well as the estimate. For each candidate 10% quantile, find the best shape, and note how
# far the log-likelihood falls short of its peak. This curve is the *profile*.


# %%
def profile(quantile):
    def loss(shape):
        return -loglik(quantile / (-np.log(0.9)) ** (1 / shape), shape)

    return -optimize.minimize_scalar(loss, bounds=(0.2, 30)).fun - fit.loglik


TENTH, CUTOFF = lt.Quantile(0.1), stats.chi2.ppf(0.95, 1) / 2
interval = fit.interval(TENTH, "likelihood")
assert np.allclose([profile(interval.lower), profile(interval.upper)], -CUTOFF, atol=1e-5)
interval

# %%
candidates = np.linspace(0.8 * interval.lower, 1.1 * interval.upper, 60)
plt.plot(candidates, [profile(q) for q in candidates], color=COLOURS["fit"], label="profile")
plt.plot([interval.lower, interval.upper], [-CUTOFF] * 2, "|-", color=COLOURS["likelihood"],
         markersize=10, label="95% interval")  # fmt: skip
plt.axvline(true_load, color=COLOURS["truth"], linestyle="--", label="truth")
plt.gca().set(xlabel="load at 10% risk (simulated data)", ylabel="log-likelihood, below its peak")
plt.legend(loc="lower center")
nb.show("profile_likelihood")

# %% [markdown]
# *The profile likelihood.* The *likelihood-ratio* interval keeps every load within 1.92 of the
# peak, which is half the 95% point of $\chi^2_1$. The *Wald* interval, an estimate ± 1.96 standard
# errors, is what you get by treating this curve as a parabola. The same reasoning at every load
# gives a band.

# %%
t = np.linspace(5, 110, 60)
plt.plot(t, TRUTH.cdf(t), "--", color=COLOURS["truth"], label="truth")
plots.risk_curve(fit, t=t, xlabel="load (simulated data)")
nb.show("risk_curve")

# %% [markdown]
# *The risk curve.* Read upward for the risk at a load, or across for the load at a risk. Beyond 80
# there are no data, and the curve rests wholly on the Weibull form.
#
# ### How sure? Ask the bootstrap
#
# We cannot repeat the experiment, but we can mimic a repeat: draw 40 parts from our 40, with
# replacement, and refit. That is the same as weighting each part by how often it was drawn.

# %%
drawn = rng.integers(40, size=40)
weights = np.bincount(drawn, minlength=40)
refit = lt.fit(sample[drawn])
assert np.allclose(maximise(weights), [np.exp(refit.mu), 1 / refit.sigma])
print(weights)

# %% [markdown]
# So a whole bootstrap is a matrix of weights with a row for each of $B$ *replicates*, and the
# library fits all the rows at once. The middle 95% of the refitted quantiles is the *percentile*
# interval.

# %%
weights = rng.multinomial(40, np.full(40, 1 / 40), size=2000)
lt.replicate_interval(fit.value(TENTH), fit.reweighted(TENTH, weights), "percentile")

# %% [markdown]
# Nothing says that weights must be whole numbers. Exponential weights give the
# *fractional-random-weight* (FRW) bootstrap of [notebook 05](05_frw_bearing_cage.ipynb).

# %%
boot = lt.bootstrap(fit, "frw", n_resamples=2000, rng=rng)
plots.bootstrap_histogram(boot, TENTH, "percentile", xlabel="load at 10% risk (simulated data)")
nb.show("bootstrap_histogram")

# %% [markdown]
# *The replicates.* Their spread about the estimate (dashed) stands in for the spread of the
# estimate about the truth.
#
# The percentile interval is one of four rules that turn replicates into 95% limits. The papers use
# them all. Below, $\Phi$ is the standard normal distribution function, and $z_0$ measures bias: a
# fraction $\Phi(z_0)$ of the replicates lies below the estimate.
#
# | Rule | Its limits |
# |---|---|
# | Standard | The estimate ± 1.96 standard deviations of the replicates |
# | Percentile | Cut the sorted replicates at $\Phi(\pm 1.96)$, which is 2.5% and 97.5% |
# | Bias-corrected (BC) | Cut them at $\Phi(2z_0 \pm 1.96)$ |
# | BCa | Cut them at $\Phi\{z_0 + (z_0 \pm 1.96)/(1 - a(z_0 \pm 1.96))\}$ |
#
# The *acceleration* $a$ allows for skewness. It comes from the *jackknife*, which refits with each
# part left out in turn. With $a = 0$ BCa is BC, and with $z_0 = 0$ too it is the percentile rule.

# %%
replicates, bc = boot.replicates(TENTH), boot.interval(TENTH, "bc")
z0 = stats.norm.ppf(np.mean(replicates < fit.value(TENTH)))
by_hand = np.quantile(replicates, stats.norm.cdf(2 * z0 + np.array([-1.96, 1.96])))
assert np.allclose(by_hand, [bc.lower, bc.upper], rtol=0.01)
four = [boot.interval(TENTH, rule) for rule in ("standard", "percentile", "bc", "bca")]
pd.DataFrame({NAMES[i.method]: {"lower": i.lower, "upper": i.upper} for i in four}).T.round(1)

# %% [markdown]
# ## What 95% means
#
# Any one interval holds the truth or does not. The 95% is a promise about the *method*: over many
# experiments, 95% of its intervals should hold it. The share that really do is the *coverage*. In a
# simulation we can count it. We use 15 parts this time, to make it hard.


# %%
def experiment():
    try:
        fit = lt.fit(lt.Sample.right_censored(*run_tests(15)))
    except lt.NoEstimateError:  # nothing broke
        return experiment()
    boot = lt.bootstrap(fit, "frw", n_resamples=500, rng=rng)
    wald, likelihood = fit.interval(TENTH, "wald"), fit.interval(TENTH, "likelihood")
    return wald, likelihood, boot.interval(TENTH, "percentile")


repeated = list(zip(*(experiment() for _ in range(trials))))

# %%
_, axes = plt.subplots(1, 3, figsize=(9, 3.6), sharex=True, sharey=True)
for intervals, ax in zip(repeated, axes):
    for k, one in enumerate(intervals[:60]):
        colour = COLOURS[one.method] if one.covers(true_load) else "black"
        ax.plot([one.lower, one.upper], [k, k], color=colour, linewidth=1.3)
    ax.axvline(true_load, color=COLOURS["truth"], linestyle="--")
    ax.set(title=NAMES[one.method], xlabel="load at 10% risk", xlim=(0, 100))
axes[0].set(ylabel="simulated experiment")
nb.show("coverage")

# %% [markdown]
# *Sixty experiments.* The truth stays put, and the intervals move. Black ones miss. A counted
# coverage has its own sampling error, so we give that too.


# %%
def score(intervals):
    covers = [one.covers(true_load) for one in intervals]
    above = [one.lower > true_load for one in intervals]
    return {
        "coverage": np.mean(covers),
        "standard error": stats.sem(covers),
        "too high": np.mean(above),
    }


scores = pd.DataFrame({NAMES[intervals[0].method]: score(intervals) for intervals in repeated}).T
assert scores.loc["percentile", "coverage"] < scores.loc["likelihood ratio", "coverage"]
(100 * scores).round(1).add_suffix(" (%)")

# %% [markdown]
# The methods do not keep the promise equally well. An interval that is too high is the dangerous
# kind of miss, since it calls a load safe that is not; it should happen 2.5% of the time. The five
# papers that follow all wrestle with this, and [notebook 07](07_which_interval.ipynb) says what to
# use.
#
# ## Notation and colours
#
# These hold throughout the course.
#
# | Symbol | Meaning |
# |---|---|
# | $F(t)$, $S(t)$ | The risk at $t$, and $1 - F(t)$ |
# | $t_p$ | The quantile: the value at which the risk is $p$ |
# | $\mu$, $\sigma$ | Location and spread; of $\log t$, if the family is for positive values |
# | $\eta$, $\beta$ | The Weibull's scale and shape |
# | $n$, $B$ | The numbers of units and of replicates |
# | $\ell$ | A log-likelihood |
# | $\hat F$, $\hat t_p$, … | An estimate |
#
# A method keeps its colour from one figure to the next. A dashed grey line is the truth, or the
# coverage that was promised, and a dashed black line in a histogram is the estimate.
#
# ## Exercises
#
# **1.** Suppose that the rig could not see the moment of breaking. It applies one load to each
# part, and we learn only whether the part broke. Write that likelihood long-hand, and match the
# library.

# %% tags=["solution"]
applied = rng.uniform(40, 130, 40)
hurt = 100 * rng.weibull(3, 40) <= applied
blind = lt.fit(lt.Sample.current_status(applied, hurt))
risk = stats.weibull_min.cdf(applied, 1 / blind.sigma, scale=np.exp(blind.mu))
assert np.isclose(np.log(np.where(hurt, risk, 1 - risk)).sum(), blind.loglik)

# %% [markdown] tags=["solution"]
# A broken part is left-censored and contributes $F(t)$. A whole one contributes $S(t)$.

# %% [markdown]
# **2.** You can afford either twice as many parts, or a rig strong enough to break them all. Which
# does more for the 10% quantile? Which for the 90% quantile?

# %% tags=["solution"]
strength = TRUTH.ppf((np.arange(4000) + 0.5) / 4000)  # evenly spread, so that chance plays no part
censored = np.minimum(strength, 80), strength <= 80
plans = {
    "twice the parts": lt.Sample.right_censored(*censored, 2),
    "stronger rig": lt.Sample.exact(strength),
}
now, ends = lt.fit(lt.Sample.right_censored(*censored)), lt.Quantile([0.1, 0.9])
ratios = {
    k: lt.fit(plan).standard_error(ends) / now.standard_error(ends) for k, plan in plans.items()
}
assert list(ratios["twice the parts"] < ratios["stronger rig"]) == [True, False]
pd.DataFrame(ratios, index=["standard error at 10%, relative to now", "at 90%"]).round(2)

# %% [markdown] tags=["solution"]
# More parts for the low tail, and the stronger rig for the high one. The exact strength of a strong
# part says little about the weak ones.

# %% [markdown]
# **3.** Fit the lognormal to the same 40 parts. Can the data tell it from the Weibull? At which
# risks does the choice matter?

# %% tags=["solution"]
risks, rivals = [0.0001, 0.01, 0.1, 0.3], [fit, lt.fit(sample, "lognormal")]
pd.DataFrame(
    {rival.family: [rival.loglik, *rival.quantile(risks)] for rival in rivals},
    index=["log-likelihood", *(f"load at {100 * p:g}% risk" for p in risks)],
).round(1)

# %% [markdown] tags=["solution"]
# A gap of 2 or less in log-likelihood is weak evidence. The two fits agree where there are data and
# part company in the far tail. No interval computed within one family allows for that.
