# ---
# jupyter:
#   lowtail:
#     quick: {repeats: 10, n_resamples: 400, studies: read}
#     paper: {studies: run}
# ---

# %% [markdown]
# # Six failures in 1,703 engines: the fractional-random-weight bootstrap
#
# Xu, Gotwalt, Hong, King and Meeker (2020), *The American Statistician* 74(4), 345–358;
# sections 2, 3.1 and 4.
#
# **The claim.** When failures are rare, resampling sometimes leaves them all out, and the fit
# breaks. Give every unit a random positive weight instead, and every replicate has an estimate.
#
# **The verdict.** The bearing-cage analysis reproduces from the real data, apart from one
# mislabelled count, and every weighted replicate does have an estimate. But neither bootstrap
# covers well with few failures, and in our run of the paper's simulation it is the lower bound for
# the shape that fails, not the upper.
#
# **You will learn** to read a bootstrap as a matrix of weights, to tell when a maximum-likelihood
# estimate exists, and why four intervals for one parameter can disagree so much.

# %% tags=["parameters"]
n_resamples = 2000
repeats = 100  # reruns of each bootstrap, to measure its Monte Carlo error
rocket_file = ""  # the real motors: a CSV file with columns `age`, `failed` (1 or 0) and `count`
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole
seed = 0

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy import stats

import lowtail as lt
from lowtail import plots
from lowtail.app.notebook import Notebook
from lowtail.display import span
from lowtail.study import grid
from lowtail.style import COLOURS, NAMES

nb = Notebook("05_frw_bearing_cage")
card = nb.scorecard("xu_bearing_cage")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The data
#
# A bearing cage is a part of a jet engine. These are real field records (Abernethy and others,
# 1983). Engines entered service at different dates, so most had run only a short time, without
# failing, when the records were taken. They are right-censored.

# %%
engines = pd.read_csv(nb.data("real/bearing_cage.csv"))
cage = lt.Sample.right_censored(engines["hours"], engines["status"] == "failed", engines["count"])
assert (cage.n, cage.n_failures) == (1703, 6)
cage

# %% [markdown]
# We fit a Weibull distribution. Its shape $\beta = 1/\sigma$ is what the engineer wants to know:
# above 1, the parts wear out, and replacing old ones helps.

# %%
fit = lt.fit(cage, "weibull")
fit

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 4))
plots.event_plot(cage, xlabel="hours in service", ax=left)
plots.probability_plot(fit, xlabel="hours in service", ax=right)
nb.show("figure_1_events_and_probability_plot")

# %% [markdown]
# *Figure 1.* On the left, each line is a row of the data, and the number beside it counts its
# engines. On the right, the axes are bent so that a Weibull distribution is a straight line of
# slope $\beta$. Lines of quite different slopes would fit inside the band.
#
# ## The method
#
# The [primer](00_primer.ipynb) showed that a resample is a set of whole-number weights that sum to
# $n$. The fractional-random-weight (FRW) bootstrap draws the weights from a continuous distribution
# instead. The paper's Table 1 shows three sets of each kind for the volumes of 15 trees.

# %%
trees = pd.read_csv(nb.data("published/xu_tree_weights.csv"), index_col="volume_m3")
trees

# %% [markdown]
# Each column gives one replicate of any statistic, such as the mean. The integer columns lose some
# trees altogether. The fractional ones lose none.

# %%
for column, total in trees.sum().items():
    card.compare("Table 1", f"sum of {column}", total)
means = trees.mul(trees.index, axis=0).sum() / trees.sum()
pd.DataFrame({"sum": trees.sum(), "trees left out": (trees == 0).sum(), "mean volume": means})

# %% [markdown]
# Fractional weights are independent exponentials, rescaled to sum to $n$. Their variance,
# $(n-1)/(n+1)$, is nearly that of resampling, which is why the two bootstraps agree in easy cases.

# %%
n = len(trees)
luck = rng.exponential(size=(20_000, n))
squares = ((n * luck / luck.sum(axis=1, keepdims=True) - 1) ** 2).mean(axis=1)
exact = (n - 1) / (n + 1)
holds = abs(squares.mean() - exact) < 3 * stats.sem(squares)
evidence = f"simulated {squares.mean():.3f}, against {exact:.3f}"
card.claim("Section 2", "fractional weights have variance (n - 1)/(n + 1)", holds, evidence)
print(evidence)

# %% [markdown]
# To refit, multiply each row's log-likelihood $\ell_i$ by its weight, and maximise
# $\sum_i w_i\,\ell_i(\mu, \sigma)$. A row that stands for $c$ engines gets the sum of $c$
# exponentials, which is a Gamma($c$) weight. Here is the whole FRW bootstrap:

# %%
SHAPE, SCALE = lt.Parameter("shape"), lt.Parameter("scale")
weights = rng.gamma(cage.count, size=(n_resamples, len(cage)))
shapes = fit.reweighted(SHAPE, weights)
lt.replicate_interval(fit.value(SHAPE), shapes, "bc")

# %% [markdown]
# That is the BC interval, which the paper uses throughout. From here on, `lt.bootstrap` draws the
# weights for us.
#
# ## The reproduction
#
# ### Table 2: Wald and likelihood limits
#
# A Wald interval depends on the scale on which its standard errors are added. The paper's limits
# for $\eta$ use $\log\eta$. Its limits for $\beta$ appear only if it is formed for $\sigma$ and the
# result inverted. (The table's caption names the ball bearings, but the numbers are the bearing
# cage's.)

# %%
sigma = fit.interval(lt.Parameter("sigma"), "wald", natural=True)
scale = fit.interval(SCALE, "wald")
ours = {
    "scale": [fit.value(SCALE), fit.standard_error(SCALE), scale.lower, scale.upper],
    "shape": [fit.value(SHAPE), fit.standard_error(SHAPE), 1 / sigma.upper, 1 / sigma.lower],
}
for name, values in ours.items():
    for column, value in zip(["estimate", "standard error", "lower", "upper"], values):
        card.compare("Table 2", f"{name} {column}", value)
card.table("Table 2")

# %% [markdown]
# The likelihood-ratio interval needs no choice of scale.

# %%
likelihood, on_log_scale = fit.interval(SHAPE, "likelihood"), fit.interval(SHAPE, "wald")
card.compare("Section 3.1", "likelihood upper limit for the shape", likelihood.upper)
nb.say(
    f"The upper 95% limit for the shape is {1 / sigma.lower:.2f} by the paper's Wald interval, "
    f"{on_log_scale.upper:.2f} by Wald on the log scale, and {likelihood.upper:.2f} by the "
    f"likelihood ratio. The likelihood's lower limit is {likelihood.lower:.2f}."
)
assert likelihood.lower < 1 < on_log_scale.lower

# %% [markdown]
# That lower limit matters: unlike the Wald intervals, the likelihood does not quite rule out
# $\beta = 1$, which is no wear-out at all.
#
# ### Figure 2 and Table 3: the two bootstraps

# %%
SCHEMES, LEVELS = ["resample", "frw"], [0.95, 0.90, 0.80, 0.50]
boots = {name: lt.bootstrap(fit, name, n_resamples=n_resamples, rng=rng) for name in SCHEMES}

_, axes = plt.subplots(2, sharex=True, figsize=(6.4, 5))
for boot, ax in zip(boots.values(), axes):
    plots.bootstrap_histogram(boot, SHAPE, levels=LEVELS, span=(0, 8), xlabel="shape β", ax=ax)
nb.show("figure_2_bootstrap_shapes")

# %% [markdown]
# *Figure 2.* The dashed line is the estimate, and the bars are BC intervals. The histograms differ
# mainly on the right, where resamples that kept only a late failure or two give very steep fits.
#
# A bootstrap limit changes from run to run. We repeat each bootstrap, report the mean limit, and
# let the spread between runs set the tolerance, since the paper's figure is one such run. It does
# not give its number of replicates for this table; we take the 2,000 that it uses elsewhere.


# %%
def bc_limits(scheme):
    boot = lt.bootstrap(fit, scheme, n_resamples=2000, rng=rng)
    intervals = [boot.interval(SHAPE, "bc", level=level) for level in LEVELS]
    return {
        f"{scheme} {interval.level:.0%} {end}": getattr(interval, end)
        for interval in intervals
        for end in ("lower", "upper")
    }


runs = pd.DataFrame([bc_limits("resample") | bc_limits("frw") for _ in range(repeats)])
for item, limits in runs.items():
    card.compare("Table 3", item, limits.mean(), se=limits.std() * np.sqrt(1 + 1 / repeats))
card.table("Table 3")

# %% [markdown]
# ### Resamples that cannot be fitted
#
# The number of failures in a resample is binomial. The paper gives the chance of at most one, and
# then says that 36 of its resamples were wild because they had none.

# %%
failures = stats.binom(cage.n, cage.n_failures / cage.n)
card.compare("Section 3.1", "probability of 0 or 1 failures in a resample", failures.cdf(1))
none, at_most_one = (stats.binom(2000, failures.cdf(k)) for k in (0, 1))
reason = (
    f"36 fits the resamples with 0 or 1 failures, of which {at_most_one.mean():.0f} are expected"
)
card.compare("Section 3.1", "resamples with 0 failures", none.mean(), none.std(), reason)
assert none.sf(35) < 1e-9 and abs(at_most_one.mean() - 36) < at_most_one.std()
nb.say(
    f"Of 2,000 resamples we expect {none.mean():.0f} with no failure, and {at_most_one.mean():.0f} "
    "with at most one. The paper's count fits the second figure."
)

# %% [markdown]
# One failure is in fact enough for an estimate, provided that some engine outlived it (the paper's
# Result 3). Only the resamples with none have no maximum. Lowtail decides this from the weights
# before it iterates, and counts such replicates instead of giving them a large value.

# %%
failed = {name: boot.n_failed for name, boot in boots.items()}
evidence = (
    f"{failed['frw']} of {n_resamples} FRW replicates failed; resampling, {failed['resample']}"
)
card.claim("Section 3.1", "every FRW replicate has an estimate", failed["frw"] == 0, evidence)
print(evidence)

# %% [markdown]
# ### Rocket motors: where Result 3 stops
#
# Of 1,940 motors fired at various ages, three failed. A failure shows only that the motor had gone
# bad at some earlier age: it is *left-censored*. The records are public (Olwell and Sorell, 2001),
# but under terms that keep them out of this project. Unless you name the real file in the
# parameters, we use a **synthetic stand-in** of the same size.

# %%
fleet = nb.read(rocket_file, "stand_in/rocket_motors.csv", ["age", "failed", "count"])
source = "your file" if rocket_file else "synthetic stand-in"
motors = lt.fit(lt.Sample.current_status(fleet["age"], fleet["failed"], fleet["count"]))
fired = {name: lt.bootstrap(motors, name, n_resamples=5 * n_resamples, rng=rng) for name in SCHEMES}

_, axes = plt.subplots(2, sharex=True, figsize=(6.4, 4.6))
for boot, ax in zip(fired.values(), axes):
    shown = 0, 3 * motors.value(SHAPE)
    plots.bootstrap_histogram(boot, SHAPE, span=shown, xlabel=f"shape β ({source})", ax=ax)
nb.show("rocket_motor_shapes")

# %%
lost = {name: boot.n_failed / boot.n_resamples for name, boot in fired.items()}
evidence = f"{lost['resample']:.1%} of resamples and {lost['frw']:.2%} of FRW replicates"
item = "rocket motors: FRW has no estimability problem"
reason = f"no estimate for {evidence}"
card.claim("Section 3.1.4", item, lost["frw"] == 0, reason, synthetic=not rocket_file)
nb.say(f"*Rocket motors ({source}).* No estimate exists for {evidence}.")

# %% [markdown]
# Result 3 covers right censoring only. With left- and right-censored rows alone, an estimate needs
# the failures to be *older, on average*, than the survivors, on the log scale. That average is
# weighted, so FRW can fail too if some failure is young. Exercise 4 makes it happen.
#
# ### Ball bearings: a third parameter
#
# The generalized gamma adds a shape $\lambda$, and contains the lognormal ($\lambda = 0$) and the
# Weibull ($\lambda = 1$). An interval for $\lambda$ says which of them the data allow. These are
# the 23 real fatigue lives of Lieblein and Zelen (1956), in millions of revolutions.

# %%
lives = pd.read_csv(nb.data("real/ball_bearing.csv"))["million_revolutions"]
bearings, LAMBDA = lt.fit(lt.Sample.exact(lives), "gengamma"), lt.Parameter("lambda")
bearings

# %%
spun = {name: lt.bootstrap(bearings, name, n_resamples=n_resamples, rng=rng) for name in SCHEMES}
_, axes = plt.subplots(2, sharex=True, figsize=(6.4, 4.6))
for boot, ax in zip(spun.values(), axes):
    plots.bootstrap_histogram(boot, LAMBDA, span=(-12, 12), xlabel="shape λ", ax=ax)
nb.show("ball_bearing_lambda")

# %%
intervals = {NAMES[m]: bearings.interval(LAMBDA, m) for m in ("wald", "likelihood")}
intervals |= {f"{NAMES[name]} BC": boot.interval(LAMBDA) for name, boot in spun.items()}
assert all(interval.covers(0) and interval.covers(1) for interval in intervals.values())
pd.DataFrame({k: {"lower": i.lower, "upper": i.upper} for k, i in intervals.items()}).T.round(2)

# %%
bound = {name: boot.n_on_bound / n_resamples for name, boot in spun.items()}
evidence = f"{bound['resample']:.0%} of resamples and {bound['frw']:.0%} of FRW replicates"
item = "ball bearings: FRW has far fewer fits on the bound of lambda"
card.claim("Section 3.1.4", item, bound["frw"] < bound["resample"] / 2, evidence)
nb.say(
    "*Ball bearings.* The spikes at ±12 are replicates whose likelihood is highest on the bound of "
    f"$\\lambda$: {evidence}. Every interval allows both the lognormal and the Weibull."
)

# %% [markdown]
# ### Figures 9 and 10: the simulation
#
# The paper's study stops each life test at a fixed time. It crosses 8 probabilities of failing by
# then with 11 expected numbers of failures. All survivors share one row, so a sample of 10,000
# units with 100 failures costs no more than 101 rows. As in the paper, we redraw a sample that has
# no estimate, and leave out replicates that have none. The ends of a 90% interval are 95% bounds.


# %%
def time_censored(rng, p_fail, expected):
    """From the Weibull with shape 1 and scale 1, stopped when p_fail should have failed."""
    n = round(expected / p_fail)
    r = rng.binomial(n, p_fail)
    times = -np.log1p(-p_fail * np.append(rng.random(r), 1))
    return lt.Sample.right_censored(times, np.arange(r + 1) < r, [1] * r + [n - r])


def trial(rng, p_fail, expected):
    while True:
        try:
            fit = lt.fit(time_censored(rng, p_fail, expected))
            break
        except lt.NoEstimateError:
            continue
    row = {"failures": fit.sample.n_failures}
    for scheme in "resample", "frw":
        boot = lt.bootstrap(fit, scheme, n_resamples=2000, rng=rng)
        row[f"{scheme} failed"] = boot.n_failed
        row[f"{scheme} stuck"] = boot.n_not_converged
        for target in SHAPE, SCALE:
            limits = boot.interval(target, "bc", level=0.90)
            row[f"{scheme} {target.which} lower"] = limits.lower
            row[f"{scheme} {target.which} upper"] = limits.upper
    return row


# %% [markdown]
# The true shape and scale are both 1. We keep the coverage of each bound and of both together, and
# the same again for the samples that have at least two failures.


# %%
def coverages(trials, scheme):
    row = {"scheme": scheme, "stuck": trials[f"{scheme} stuck"].sum()}
    success = 1 - trials[f"{scheme} failed"] / 2000
    row |= {"success": success.mean(), "success se": success.sem()}
    for name in "shape", "scale":
        lower, upper = trials[f"{scheme} {name} lower"] <= 1, trials[f"{scheme} {name} upper"] >= 1
        for side, covers in ("lower", lower), ("upper", upper), ("both", lower & upper):
            row[f"{name} {side}"] = covers.mean()
            row[f"{name} {side}, r > 1"] = covers[trials["failures"] > 1].mean()
    return row


def summarise(results):
    groups = results.groupby(["p_fail", "expected"])
    return pd.DataFrame(
        {"p_fail": p_fail, "expected": expected} | coverages(trials, scheme)
        for (p_fail, expected), trials in groups
        for scheme in SCHEMES
    )


P_FAIL, EXPECTED = [0.01, 0.03, 0.05, 0.1, 0.2, 0.5, 0.7, 0.9], [5, 10, *range(20, 101, 10)]
cells = grid(p_fail=P_FAIL, expected=EXPECTED)
study = nb.stored_study(
    "xu_coverage", trial, cells, 10_000, summarise, mode=studies, head=10, block=500
)
study = study.set_index(["scheme", "p_fail", "expected"]).sort_index()
assert study["stuck"].sum() == 0  # no replicate was lost to a failure of the iteration

# %% [markdown]
# The chance that a resample succeeds can also be derived. With $r$ failures among $n$ units, it
# fails if it draws no failure, or draws one failure $n$ times. That has probability
# $(1 - r/n)^n + r/n^n$, and we average over the binomial $r \ge 1$.


# %%
def exact_success(p_fail, expected):
    n = round(expected / p_fail)
    r = np.arange(1, n + 1)
    failing = (1 - r / n) ** n + r * float(n) ** -n
    return 1 - np.average(failing, weights=stats.binom.pmf(r, n, p_fail))


resampled = study.loc["resample"]
derived = [exact_success(*cell) for cell in resampled.index]
gap = (resampled["success"] - derived).abs()
assert (gap < 4 * resampled["success se"] + 2e-5).all()  # the floor is for events too rare to see

plt.figure(figsize=(8, 3.4))
percent = 100 * resampled["success"].unstack()
ax = sns.heatmap(percent, annot=True, fmt=".2f", annot_kws={"size": 7}, cmap="mako", cbar=False)
ax.set(xlabel="expected failures", ylabel="probability of failure")
ax.set(title="resamples that have an estimate (%)")
ax.tick_params(axis="y", rotation=0)
nb.show("figure_9_resampling_success")

# %%
worst = resampled["success"].groupby("expected").min()
lost = 1 - study.loc["frw", "success"].min()
card.claim("Section 4", "every FRW replicate has an estimate", lost == 0, f"{lost:.0%} failed")
item = "resampling fails when few failures are expected"
card.claim("Section 4", item, worst[5] < 0.99, f"up to {1 - worst[5]:.1%} fail at 5 expected")
nb.say(
    f"*Figure 9.* Resampling loses up to {1 - worst[5]:.1%} of its replicates at five expected "
    f"failures, and next to none from 20. Each cell is within {gap.max():.4f} of the formula. "
    f"FRW lost {lost:.0%} of its {len(cells) * 10_000 * 2000 / 1e9:.2f} billion."
)

# %%
SIDES = {"lower": "95% lower bound", "upper": "95% upper bound", "both": "90% interval"}
for name, file in ("shape", "figure_10_shape_coverage"), ("scale", "figure_10_scale_coverage"):
    _, axes = plt.subplots(1, 3, figsize=(10, 3.2), sharey=True)
    for (side, title), ax in zip(SIDES.items(), axes):
        for scheme in SCHEMES:
            lines = ax.plot(
                study.loc[scheme, f"{name} {side}"].unstack().T, color=COLOURS[scheme], lw=0.7
            )
            lines[0].set_label(NAMES[scheme])
        plots.coverage_axis(ax, 0.9 if side == "both" else 0.95)
        ax.set(title=f"{name}: {title}", xlabel="expected failures")
    axes[0].set(ylabel="coverage")
    axes[0].legend(loc="lower right")
    nb.show(file)

# %% [markdown]
# *Figure 10, and its counterpart for the scale.* There is a line for each probability of failure,
# and the dashed line is the promise. The paper describes the shape's panels in words. We take
# "close" and "little" to mean within two points of coverage, in every cell concerned.

# %%
lower, upper = study["shape lower"], study["shape upper"]
both = study[["shape lower", "shape upper"]]
expected = study.index.get_level_values("expected")
miss = (lower - 0.95).abs().groupby("scheme").mean()
spread = both.groupby(["scheme", "expected"]).agg(np.ptp).max(axis=None)
apart = (both.loc["frw"] - both.loc["resample"]).abs().max(axis=None)
claims = {
    "lower bounds are close to 95%, even at 5 expected failures": (
        lower.between(0.93, 0.97).all(), span(lower, ".1%")),
    "FRW lower bounds are slightly better than resampling's": (
        miss["frw"] < miss["resample"], f"off by {miss['frw']:.1%} and {miss['resample']:.1%}"),
    "upper bounds are close to 95% above 20 expected failures": (
        upper[expected > 20].between(0.93, 0.97).all(), span(upper[expected > 20], ".1%")),
    "upper bounds cover less than 95% up to 10 expected failures": (
        (upper[expected <= 10] < 0.95).all(), span(upper[expected <= 10], ".1%")),
    "the probability of failure has little effect on coverage": (
        spread < 0.02, f"it moves coverage by up to {spread:.1%}"),
    "the two bootstraps differ little in coverage": (apart < 0.02, f"by up to {apart:.1%}"),
}  # fmt: skip
for item, (holds, evidence) in claims.items():
    swapped = "; the paper's two sides seem exchanged" if "bounds" in item and not holds else ""
    card.claim("Section 4", item, holds, evidence + swapped)
card.table("Section 4")

# %%
few = study.xs(5, level="expected")
assert few["shape lower"].max() < 0.9 and few["shape lower"].mean() < few["shape upper"].mean()
assert few["scale upper"].mean() < 0.9 < few["scale lower"].min()
nb.say(
    "We find the two sides the other way round. At five expected failures the *lower* bound "
    f"covers only {span(few['shape lower'], '.1%')}, and the upper "
    f"{span(few['shape upper'], '.1%')}. Leaving out samples with a single failure does not change "
    f"this: the lower bound then covers {span(few['shape lower, r > 1'], '.1%')}."
)

# %% [markdown]
# That deserves a check that uses none of our fitting code. When few units fail, the estimate of
# $\sigma = 1/\beta$ is nearly the mean of $\log(t_\text{stop}/t_i)$ over the failures, and those
# logs are exponential. So the FRW bootstrap becomes a weighted mean of about five exponentials.


# %%
def lower_bound_covers(r):
    logs, weights = rng.exponential(size=r), rng.exponential(size=(500, r))
    shapes = weights.sum(axis=1) / (weights @ logs)
    bias = stats.norm.ppf(np.clip(np.mean(shapes < 1 / logs.mean()), 0.001, 0.999))
    return np.quantile(shapes, stats.norm.cdf(2 * bias - 1.645)) <= 1


by_hand = [lower_bound_covers(r) for r in rng.poisson(5, 20 * repeats) if r > 1]
by_library = few.loc[("frw", 0.01), "shape lower, r > 1"]
assert abs(np.mean(by_hand) - by_library) < 4 * stats.sem(by_hand)
print(f"by hand {np.mean(by_hand):.0%}, in the study {by_library:.0%}")

# %% [markdown]
# A handful of exponentials usually lacks a long one, so the bootstrap cannot imagine a small
# $\beta$. The paper's words fit our panels for the *scale* better. They would also suit $\sigma$,
# since a lower bound for $\beta$ is an upper bound for $\sigma$. We cannot tell whether either was
# meant. The practical warning stands: with few failures, a bootstrap can claim wear-out that is not
# there. [Notebook 07](07_which_interval.ipynb) has a remedy.
#
# ## What the paper leaves out
#
# Back to the bearing cage. The resampling limit in Table 3 depends on a choice that the paper does
# not report: what to do with the resamples that have fewer than two failures. We draw many and try
# three treatments.

# %%
counts = rng.multinomial(cage.n, cage.count / cage.n, size=25 * n_resamples)
shapes, seen = fit.reweighted(SHAPE, counts), counts[:, cage.upper < np.inf].sum(axis=1)
treatments = {
    "leave out those with 0 or 1": shapes[seen > 1],
    "fit those with 1, leave out those with 0 (Lowtail)": shapes,
    "give those with 0 or 1 a huge shape": np.where(seen > 1, shapes, 1e4),
}
upper = {k: lt.replicate_interval(fit.value(SHAPE), v).upper for k, v in treatments.items()}
pd.Series(upper).round(1).to_frame("upper 95% limit")

# %% [markdown]
# The FRW bootstrap has no such choice to make. That, more than any difference in the limits, is
# its advantage.
#
# ## Scorecard

# %%
card.table("Section 2", "Section 3.1", "Section 3.1.4")

# %%
verdicts = nb.finish(card)
assert verdicts.loc["Table 2", "differs"] == 0
verdicts

# %% [markdown]
# ## Exercises
#
# **1.** A tempting shortcut gives a row of $c$ engines the weight $c \times$ one exponential. Will
# the interval for the risk at 1,000 hours be too wide or too narrow? Decide, and then try it.

# %% tags=["solution"]
risk, size = lt.Risk(1000), (20_000, len(cage))
draws = {
    "Gamma(c)": rng.gamma(cage.count, size=size),
    "shortcut": cage.count * rng.exponential(size=size),
}
width = {
    k: lt.replicate_interval(fit.value(risk), fit.reweighted(risk, w)).width
    for k, w in draws.items()
}
assert width["shortcut"] > width["Gamma(c)"]
print(f"the shortcut's interval is {width['shortcut'] / width['Gamma(c)']:.1f} times as wide")

# %% [markdown] tags=["solution"]
# Too wide. The shortcut has variance $c^2$ instead of $c$: it treats the engines of a row as one
# cluster that stands or falls together.

# %% [markdown]
# **2.** Suppose that only the failure at 1,510 hours had occurred. Does an estimate exist? What if
# that failure had come at 2,100 hours? Explain the difference.

# %% tags=["solution"]
survivors = engines[engines["status"] == "censored"]
for hours in 1510, 2100:
    time, count = [*survivors["hours"], hours], [*survivors["count"], 1]
    try:
        one = lt.fit(lt.Sample.right_censored(time, np.equal(time, hours), count))
        print(f"{hours}: shape {one.value(SHAPE):.1f}")
    except lt.NoEstimateError as error:
        print(f"{hours}: {error}")

# %% [markdown] tags=["solution"]
# With no survivor beyond the failure, nothing stops the distribution from collapsing onto it.

# %% [markdown]
# **3.** The designers wanted at most 10% of cages to fail by 8,000 hours. Find likelihood and FRW
# intervals for that risk. What do they take on trust that no bootstrap can check?

# %% tags=["solution"]
goal = lt.Risk(8000)
for interval in fit.interval(goal), boots["frw"].interval(goal):
    print(f"{interval.method}: {interval.lower:.0%} to {interval.upper:.0%}")
    assert interval.covers(0.1)

# %% [markdown] tags=["solution"]
# The data cannot say whether the goal is met. And both intervals assume that the Weibull line
# continues to about four times the age of the oldest engine.

# %% [markdown]
# **4.** Invent a fleet of motors for which an estimate exists, but some FRW replicates have none.

# %% tags=["solution"]
young = lt.Sample.current_status([2, 5, 10, 3, 9, 12], [0, 0, 0, 1, 1, 1], [300, 300, 300, 1, 1, 1])
boot = lt.bootstrap(lt.fit(young), "frw", rng=rng)
assert boot.n_failed > 0
boot

# %% [markdown] tags=["solution"]
# When the failure at age 3 draws a large weight, the weighted risk falls with age. No Weibull does.
