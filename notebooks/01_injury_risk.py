# ---
# jupyter:
#   lowtail:
#     paper:
#       studies: run
#     quick:
#       n_resamples: 200
#       studies: read
#       trials: 150
#       workers: 1
# ---

# %% [markdown]
# # Injury risk curves: is the bootstrap really narrower?
#
# Lu and Untaroiu (2012), *Computer Methods and Programs in Biomedicine* 106, 274–286.
#
# **The question.** A safety limit, such as the load that injures one person in ten, rests on a few
# dozen tests. Many of them show only whether the specimen broke. How should we put a confidence
# interval on that load?
#
# **The paper's answer.** Use the bootstrap, which repeats the analysis on tests drawn at random
# from those we have. Its intervals are about two thirds as wide as the textbook ones, and hold the
# true load only a little less often.
#
# **Our answer.** Apart from the smallest series, we come close to the paper's tables, but only by
# drawing injuries and non-injuries separately, as the first author's script does. In a typical
# case, that step explains all of the narrowing for the load that injures half, and about half of it
# for the load that injures one in ten. When the number of injuries is left to chance, as in a
# laboratory, those 95% intervals miss the first load about one time in four, and the second one
# time in nine.
#
# **You will learn** how to read a risk curve, how one series of tests can be recorded in four ways,
# how a simulation measures an interval, and why a bootstrap must hold fixed only what the
# experiment held fixed. The [primer](00_primer.ipynb) has the background.

# %% tags=["parameters"]
trials = 1000
n_resamples = 2000
femur_file = ""  # the real femur tests: a CSV file with a column `moment`, in Nm
belt_file = ""  # the real belt tests: CSV columns `tension`, in N, and `injured`, 1 or 0
belt_lower_bound = 1100.0
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole
workers = -1
seed = 0

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy import stats

import lowtail as lt
from lowtail import plots
from lowtail.notebook import COLOURS, GREY, INK, NAMES, RED, Notebook, span
from lowtail.study import grid

nb = Notebook("01_injury_risk")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The idea, on one small sample
#
# ### A risk curve from real bone
#
# Every specimen has a *threshold*: the smallest load that breaks it. The *risk* at a load is the
# share of specimens whose thresholds lie at or below it, and a *risk curve* plots risk against
# load.
#
# Wood (1969, 1971) pulled *coupons*, small pieces of human skull, until they broke. We set aside
# the four weakest, which came from one donor and were probably damaged. Then we take each donor's
# first coupon, so that the values are independent. The load here is a stress, in megapascals (MPa).

# %%
skull = pd.read_csv(nb.data("real/skull_tension.csv"))
damaged = skull.nsmallest(4, "failure_stress_mpa")
assert damaged["donor_id"].nunique() == 1
stress = skull.drop(damaged.index).groupby("donor_id")["failure_stress_mpa"].first().to_numpy()
np.sort(stress).round()

# %% [markdown]
# So few values trace only a rough staircase. The paper smooths it with a *Weibull* curve, whose
# risk at load $t$ is $1 - \exp\{-(t/\eta)^\beta\}$. The *scale* $\eta$ places the curve, and the
# *shape* $\beta$ makes it steep. Fitting picks the pair under which the data are most probable.
#
# Designers read the curve backwards. They choose a risk $p$, and ask for the load $t_p$ that
# carries it, which is the quantile of the primer. The paper asks at five risks.

# %%
PERCENT = np.array([10, 20, 30, 40, 50])
RISKS = lt.Quantile(PERCENT / 100)
bone = lt.fit(lt.Sample.exact(stress), "weibull")

# %% [markdown]
# Other donors would give other loads, so each estimate needs a confidence interval. A *standard
# error* says how much an estimate would vary from one set of donors to the next, and the textbook
# 95% interval is the estimate ± 1.96 standard errors. We call it the *Wald* interval. The paper
# calls it *asymptotic*, which means that its theory is for large samples.


# %%
def wald(fit):
    estimate, margin = fit.value(RISKS), 1.96 * fit.standard_error(RISKS)
    return lt.Interval(estimate, estimate - margin, estimate + margin, "wald", 0.95)


limits = wald(bone)

# %% tags=["hide-input"]
ax, along = plt.gca(), np.linspace(10, 125, 200)
ax.ecdf(stress, color=COLOURS["nonparametric"], lw=0.8, label="share of the coupons broken")
ax.plot(along, bone.cdf(along), color=COLOURS["fit"], label="Weibull risk curve")
look = {"fmt": "o", "ms": 3, "capsize": 2, "color": COLOURS["wald"], "label": "95% Wald intervals"}
ax.errorbar(limits.estimate, RISKS.p, xerr=limits.width / 2, **look)
ax.set(xlabel="stress (MPa)", ylabel="risk of fracture", title="Skull bone, one coupon a donor")
ax.yaxis.set_major_formatter(lambda risk, _: f"{risk:.0%}")
ax.legend(loc="upper left")
nb.show("skull_risk_curve")
assert limits.width[0] > limits.width[-1]
nb.say(
    f"*The risk curve of {len(stress)} donors.* Go across from 10% to the curve, and then down: "
    f"$t_{{0.1}}$ is {limits.estimate[0]:.0f} MPa, with limits of {limits.lower[0]:.0f} and "
    f"{limits.upper[0]:.0f}. The intervals widen toward the low risks, where the data thin out."
)

# %% [markdown]
# ### Four ways to record a test
#
# Wood raised the load until each coupon broke. An impact test is cruder: it applies one load, and
# the specimen is injured or is not. To see what that costs, we keep the real thresholds and invent
# a load for each. The thresholds, the loads and the outcomes together make a *series* of tests.

# %%
applied = rng.uniform(50, 110, len(stress))
broke = stress <= applied
blows = stress, applied, broke
print(f"{broke.sum()} injuries in {len(broke)} tests")

# %% [markdown]
# A threshold that is known only to lie in some range is *censored*. It is right-censored if it lies
# above a known load, left-censored if below one, and interval-censored if between two. What a test
# tells us depends on the instruments, and the paper considers four *schemes*:
#
# | Scheme | An injury gives | A non-injury gives |
# |---|---|---|
# | exact | the threshold | the threshold |
# | right | the threshold | threshold > load |
# | interval | bound < threshold ≤ load | threshold > load |
# | left | threshold ≤ load | threshold > load |
#
# The *bound* is a load that we assume every specimen can withstand. The paper's is 100, in the
# units of its simulation. For the skull we take 20 MPa. `lt.Sample` takes the lower and the upper
# end of each threshold's range, and `np.inf` stands for no upper end.

# %%
SCHEMES = ["exact", "right", "interval", "left"]


def record(scheme, threshold, load, injured, bound=100):
    if scheme == "exact":
        return lt.Sample.exact(threshold)
    if scheme == "right":
        return lt.Sample.right_censored(np.minimum(threshold, load), injured)
    floor = bound if scheme == "interval" else 0
    return lt.Sample(np.where(injured, floor, load), np.where(injured, load, np.inf))


# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 4, figsize=(10, 4), sharex=True, sharey=True)
row = stats.rankdata(stress, "ordinal")
for scheme, ax in zip(SCHEMES, axes):
    seen = record(scheme, *blows, bound=20)
    exact, survived, low = seen.lower == seen.upper, seen.upper == np.inf, seen.lower.clip(0)
    ax.hlines(row, low, seen.upper.clip(0, 130), [GREY if s else RED for s in survived], lw=1.2)
    ax.plot(np.full(survived.sum(), 130), row[survived], ">", color=GREY, ms=3)
    ax.plot(stress[exact], row[exact], "x", color=RED, ms=4)
    ax.plot(stress[~exact], row[~exact], ".", color=INK, ms=3)
    ax.set(title=scheme, xlabel="stress (MPa)", yticks=[])
axes[0].set(ylabel="coupon, weakest at the bottom")
ax.plot([], "x", color=RED, label="threshold seen")
ax.plot([], color=RED, label="injured: it lies in here")
ax.plot([], ">-", color=GREY, ms=3, label="not injured: it lies above the load")
ax.plot([], ".", color=INK, label="threshold not seen")
figure.legend(loc="outside lower center", ncols=4)
figure.suptitle("Real thresholds, invented loads")
nb.show("four_schemes")

# %% [markdown]
# *One series, recorded four ways.* A coupon keeps its height in every panel, so follow one from
# left to right. In the last two schemes no threshold is ever seen. A Weibull curve can still be
# fitted, by making these ranges as probable as it can.
#
# ### Two ways to resample
#
# The *bootstrap* mimics a repeat of the experiment. From our $n$ tests it draws $n$ at random, with
# replacement, and fits the curve again. Each such repeat is a *replicate*. We can write one as a
# row of *weights*, which count how often each test was drawn.
#
# *Plain* resampling draws from all the tests together. *Stratified* resampling sorts them into
# groups, the *strata*, and refills each group from its own members. One function does both, since
# plain resampling has a single stratum.


# %%
def draw_weights(rng, strata, replicates):
    n = len(strata)
    groups = [np.flatnonzero(strata == label) for label in np.unique(strata)]
    drawn = np.hstack([rng.choice(group, (replicates, len(group))) for group in groups])
    drawn += n * np.arange(replicates)[:, None]  # so that one count serves every replicate
    return np.bincount(drawn.ravel(), minlength=replicates * n).reshape(replicates, n)


# %% [markdown]
# Let the strata be the injuries and the non-injuries. How many injuries do the first ten replicates
# of each kind hold? Multiplying a row of weights by the outcomes, with `@`, counts them.

# %%
ways = {"plain": np.zeros(len(broke)), "stratified": broke}
weights = {way: draw_weights(rng, strata, n_resamples) for way, strata in ways.items()}
pd.DataFrame({way: rows[:10] @ broke for way, rows in weights.items()}).T

# %% [markdown]
# The plain count wanders, as it would if we tested new donors. The stratified count never moves.
# To see what follows, we fit the interval scheme and refit it under every row of weights. The
# middle 95% of the refitted loads is the *percentile* interval. We also keep the whole curves of
# the first hundred replicates, to draw.

# %%
struck = lt.fit(record("interval", *blows, bound=20))
refitted = {way: struck.reweighted(RISKS, rows) for way, rows in weights.items()}
middle = {way: np.nanquantile(loads, [0.025, 0.975], axis=0) for way, loads in refitted.items()}
curves = {way: struck.reweighted(lt.Risk(along), rows[:100]) for way, rows in weights.items()}

# %% tags=["hide-input"]
LOOKS = {"Wald": COLOURS["wald"], "plain": COLOURS["resample"], "stratified": INK}
_, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharex=True, sharey=True)
for way, ax in zip(ways, axes):
    ax.plot(along, curves[way].T, color=GREY, lw=0.5, alpha=0.4)[0].set_label("a replicate")
    ax.plot(along, struck.cdf(along), color=COLOURS["fit"], label="fitted curve")
    ax.hlines(RISKS.p, *middle[way], color=LOOKS[way], lw=2, label="95% percentile intervals")
    ax.set(title=f"{way} resampling", xlabel="stress (MPa; invented loads)", xlim=(10, 125))
    ax.yaxis.set_major_formatter(lambda risk, _: f"{risk:.0%}")
    ax.legend(loc="upper left")
axes[0].set(ylabel="risk of fracture")
nb.show("replicate_curves")
plain_width, stratified_width = (upper - lower for lower, upper in middle.values())
nb.say(
    "*The curves of a hundred replicates, in grey.* Both kinds tilt, but stratified ones slide "
    "less from side to side. At 50% risk the interval is "
    f"{plain_width[-1]:.0f} MPa wide on the left and {stratified_width[-1]:.0f} on the right, from "
    f"the very same tests. At 10% the widths are {plain_width[0]:.0f} and "
    f"{stratified_width[0]:.0f}."
)

# %% [markdown]
# A replicate with more injuries puts the curve at lower loads, and one with fewer puts it at higher
# loads. Strata forbid both. So is the narrower interval better, or only more confident? One sample
# cannot say, because we do not know the true curve. A simulation can.
#
# ## The paper's simulation
#
# ### A population whose curve we know
#
# The paper's thresholds are normal, with mean 350 and standard deviation 70. It took those values
# from the bending of thigh bones, so we give loads in newton metres (Nm). The true loads at our
# five risks follow at once.

# %%
THRESHOLDS = stats.norm(350, 70)
TRUTH = THRESHOLDS.ppf(RISKS.p)
TRUTH.round()

# %% [markdown]
# Each test applies a load between 250 and 450 Nm. The paper adds one rule: **exactly half of each
# series is injured**. We obey it by simulating plenty of tests, and keeping the first $n/2$ of each
# outcome. With `injuries="chance"` we keep the first $n$, whatever happened to them.


# %%
def test_series(rng, n, injuries="fixed"):
    threshold, load = rng.normal(350, 70, 10 * n), rng.uniform(250, 450, 10 * n)
    injured, usable = threshold <= load, threshold > 0  # a Weibull cannot fit a negative value
    groups = [injured, ~injured] if injuries == "fixed" else [True]
    kept = np.concatenate([np.flatnonzero(usable & g)[: n // len(groups)] for g in groups])
    return threshold[kept], load[kept], injured[kept]


# %% [markdown]
# ### Three intervals
#
# The paper compares Wald and percentile intervals with a third, *BCa* (bias-corrected and
# accelerated). BCa cuts the same replicates at other points than 2.5% and 97.5%, to allow for bias
# and skewness. The [primer](00_primer.ipynb) gives its formula. It measures the skewness by the
# *jackknife*, which refits with each test left out in turn. Those refits are $n$ more rows of
# weights, each all ones but for a single zero.

# %%
METHODS = ["wald", "percentile", "bca"]


def three_intervals(fit, weights):
    n, estimate = len(fit.sample), fit.value(RISKS)
    refits = fit.reweighted(RISKS, np.vstack([weights, 1 - np.eye(n)]))
    replicates, left_out = refits[:-n], refits[-n:]
    left_out = left_out[np.isfinite(left_out).all(axis=1)]
    found = {"wald": wald(fit)}
    for rule in "percentile", "bca":
        found[rule] = lt.replicate_interval(estimate, replicates, rule, jackknife=left_out)
    return found, replicates


# %% [markdown]
# Here is BCa for our stratified skull tests, in MPa, with a row for each risk from 10% to 50%. Note
# the warning, if there is one. When every injury in a replicate lies above every non-injury, a
# steeper curve always fits better, and there is no best one. Such data are called *separated*, and
# the replicate is left out.

# %%
found, _ = three_intervals(struck, weights["stratified"])
found["bca"]

# %% [markdown]
# ### One trial
#
# We ask the paper's three questions of every interval. How wide is it? Does it *cover*, that is,
# hold the true load? And by what share of the truth is its estimate off? Averaged over many series,
# that share is the *relative bias*. For a bootstrap, the paper takes the mean of the replicates as
# the estimate.
#
# Three methods at five risks make 15 rows. We also note the fitted shape and the share of
# replicates left out, since a high value of either marks a series that is nearly separated.


# %%
def score(scheme, series, weights):
    fit = lt.fit(record(scheme, *series))
    found, replicates = three_intervals(fit, weights)
    with np.errstate(over="ignore"):  # a nearly level curve gives huge loads
        centre = np.nanmean(replicates, axis=0)
    return {
        "scheme": [scheme] * 15,
        "method": np.repeat(METHODS, 5),
        "risk": np.tile(PERCENT, 3),
        "width": np.ravel([found[method].width for method in METHODS]),
        "covers": np.ravel([found[method].covers(TRUTH) for method in METHODS]),
        "bias": np.ravel([found["wald"].estimate, centre, centre] / TRUTH - 1),
        "shape": [1 / fit.sigma] * 15,
        "failed": [np.isnan(replicates[:, 0]).mean()] * 15,
    }


# %% [markdown]
# Which resampling? Section 3 of the paper describes the plain kind. But the first author's public
# script (github.com/Yuan-Chiao/Programming_Demo) uses strata for the three censored schemes. We
# follow the script, because the paper's tables agree far better with it.
#
# A *trial* simulates one series, scores it under all four schemes, and joins the rows. If the
# series itself is separated, the schemes that have no estimate give no rows.


# %%
def join(parts):
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def trial(rng, n):
    series, parts = test_series(rng, n), []
    plain = draw_weights(rng, np.zeros(n), n_resamples)
    stratified = draw_weights(rng, series[2], n_resamples)
    for scheme in SCHEMES:
        with suppress(lt.NoEstimateError):
            parts.append(score(scheme, series, plain if scheme == "exact" else stratified))
    return join(parts)


# %% [markdown]
# The study repeats the trial many times at each of the paper's seven sizes. This is the slow step:
# a *full run*, with the paper's 1,000 trials, takes a few minutes. We then group the rows into
# *cells*, each of which is one scheme, method, risk and size.

# %%
SIZES, CELL = range(20, 81, 10), ["scheme", "method", "risk", "n"]
results = nb.study(trial, grid(n=SIZES), trials, seed=seed, block=25, workers=workers)
cells = results.groupby(CELL, sort=False)

# %%
samples, fitted = len(SCHEMES) * len(SIZES) * trials, len(results) // 15
nb.say(
    f"We ran {trials:,} trials at each size, with {n_resamples:,} replicates for each scheme: "
    f"{fitted * n_resamples:,} fits. Of {samples:,} recorded series, {samples - fitted} had no "
    "estimate."
)

# %% [markdown]
# ### Coverage
#
# The *coverage* of a method is the share of trials in which its interval holds the truth. A 95%
# interval promises 0.95. We count it in each cell, and look up the paper's value for that cell.

# %%
coverage = cells["covers"].agg(ours="mean", runs="size")
printed = pd.read_csv(nb.data("published/lu.csv")).set_index(["table", "item"])["published"]
TABLES = {scheme: f"Table {number}" for number, scheme in enumerate(SCHEMES, start=1)}
places = [(TABLES[scheme], f"{method} {risk}% n={n}") for scheme, method, risk, n in coverage.index]
coverage["published"] = printed[places].to_numpy()

# %% [markdown]
# Both studies are random, so they cannot agree exactly. A share $c$ of $m$ trials has the variance
# $c(1 - c)/m$, and the variances of two independent studies add. That tells us how large a gap to
# expect where the true coverage is 0.95.

# %%
luck_of_two = np.sqrt(0.95 * 0.05 * (1 / trials + 1 / 1000))
nb.say(
    f"With our {trials:,} trials and the paper's 1,000, a gap of up to {2 * luck_of_two:.2f}, "
    "which is two standard errors, can well be chance."
)


# %% tags=["hide-input"]
def beside_the_paper(scheme):
    rows = coverage.xs(scheme)
    shown = rows["ours"].map("{:.3f}".format) + rows["published"].map(" ({:.3f})".format)
    return shown.unstack("n").loc[METHODS].rename(index=NAMES, level="method")


if trials < 1000:
    nb.say(
        "**This is not a full run**, so its tables and figures are rough. Look for patterns across "
        "many cells, and trust no single one. Where the text says *in a full run*, the finding may "
        "be too fine to show here."
    )

# %% [markdown]
# #### Table 1, the exact scheme
#
# The paper has one table for each scheme. Each entry here is our coverage, with the paper's in
# brackets. The rows give the method and the risk in per cent, and the columns the number of tests.

# %%
beside_the_paper("exact")

# %% [markdown]
# Wald mostly covers more often than it promises, and Exercise 2 asks why.
#
# #### Table 2, the right scheme
#
# Now the non-injuries are censored, and the bootstraps use strata. In a full run both mostly fall
# short of 0.95, here and in the next two tables.

# %%
beside_the_paper("right")

# %% [markdown]
# #### Table 3, the interval scheme
#
# Here no threshold is seen, and an injury is only known to lie between the bound and the load.

# %%
beside_the_paper("interval")

# %% [markdown]
# #### Table 4, the left scheme
#
# These are the same records without the bound, and the coverages are much the same.

# %%
beside_the_paper("left")

# %% [markdown]
# #### The four tables in one picture
#
# So many numbers are hard to compare by eye, so we plot each of ours against the paper's.

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 4, figsize=(10, 3.1), sharex=True, sharey=True)
for scheme, ax in zip(SCHEMES, axes):
    ax.axline((0.9, 0.9), slope=1, color=COLOURS["truth"], ls="--", zorder=0, label="equal")
    for method in METHODS:
        part = coverage.xs((scheme, method), level=["scheme", "method"])
        ax.plot(part["published"], part["ours"], ".", color=COLOURS[method], label=NAMES[method])
    part = coverage.xs((scheme, 20), level=["scheme", "n"])
    ax.plot(part["published"], part["ours"], "ko", mfc="none", mew=0.5, label="n = 20")
    ax.set(title=f"{TABLES[scheme]}: {scheme}", xlabel="published coverage")
axes[0].set(ylabel="our coverage")
axes[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
nb.show("tables_1_to_4_ours_against_published")

# %% [markdown]
# *Our coverages against the paper's.* Points on the dashed line agree. In a full run most lie
# within a hundredth or two of it, but the ringed points of Tables 3 and 4 lie further off: with
# only 20 tests, we cover less often than the paper does. Our guess, made after seeing this, is that
# some nearly separated series, whose intervals are short and often wrong, did not reach the paper's
# tables.
#
# ### Figures 1 to 4, the widths
#
# Of two intervals that cover equally often, the narrower is the more useful. We average each cell's
# widths, and keep the standard error of that mean (`sem`). The table divides the percentile
# interval's mean width by Wald's, and averages that ratio over the seven sizes.

# %%
widths = cells["width"].agg(["mean", "sem", "median"]).sort_index()
share = widths["mean"]["interval", "percentile"] / widths["mean"]["interval", "wald"]
share.groupby("risk").mean().round(2).to_frame("percentile ÷ Wald, interval scheme").T

# %% [markdown]
# There is the paper's headline. Over the five risks the bootstrap is about two thirds as wide, and
# it gains most at 50%. The four figures show every cell, on one scale.

# %% tags=["hide-input"]
for number, scheme in enumerate(SCHEMES, start=1):
    figure, axes = plt.subplots(1, 5, figsize=(10, 2.8), sharey=True)
    for risk, ax in zip(PERCENT, axes):
        for method in METHODS:
            rows, marks = widths.loc[scheme, method, risk], "x:" if method == "bca" else ".-"
            look = {"color": COLOURS[method], "label": NAMES[method], "ms": 4, "lw": 1}
            ax.errorbar(rows.index, rows["mean"], 1.96 * rows["sem"], fmt=marks, **look)
        ax.set(title=f"{risk}% risk", xlabel="tests, n", xticks=SIZES[::2], xlim=(15, 85))
    axes[0].set(ylabel="mean width (Nm)", ylim=(0, 1.05 * widths["median"].max()))
    axes[-1].legend()
    figure.suptitle(f"Figure {number}: the {scheme} scheme")
    nb.show(f"figure_{number}_widths_{scheme}")

# %% [markdown]
# *Figures 1 to 4.* A vertical bar, where it is long enough to see, is the mean ± 1.96 standard
# errors. As in the paper, the intervals narrow with more tests, and are widest at low risk. Wald
# and the bootstraps are close for exact data. Once the data are censored they part, above all at
# 50% risk.
#
# The two bootstraps differ much only in Figure 4. Without a bound, some replicates give a nearly
# level curve, which reaches a low risk only at a tiny load. The paper advises against BCa for small
# left-censored series, above all at low risks. We can check that at 10% risk, with 20 and 30 tests.

# %%
both = pd.DataFrame({"mean width": widths["mean"], "coverage": coverage["ours"]})
both.xs(("left", 10), level=["scheme", "risk"]).query("n <= 30").unstack("n").round(2)

# %% [markdown]
# A full run bears the advice out: BCa is then the widest of the three at both sizes, and still
# covers less often than Wald.
#
# The paper also notes something odd. At the higher risks, its bootstrap intervals are narrower for
# censored data than for exact data. At 50% risk so are ours. Here are the mean widths there, in Nm,
# for 50 tests.

# %%
widths["mean"].xs((50, 50), level=["risk", "n"]).unstack("scheme")[SCHEMES].round()

# %% [markdown]
# This should worry us. All four schemes record the same tests, and censoring only throws
# information away. Wald's widths grow accordingly, yet the bootstrap's shrink. The paper puts this
# down to its resampling, and to loads that cluster near the middle of the curve. After the figures
# we will find that it is the strata.
#
# ### Figure 5, the bias
#
# An interval can also miss because it is centred in the wrong place. So we average the relative
# errors in each cell, and give them in per cent.

# %%
bias = 100 * cells["bias"].mean().sort_index()

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 4, figsize=(10, 3.2), sharey=True)
for scheme, ax in zip(SCHEMES, axes):
    for risk, colour in zip(PERCENT, sns.color_palette("viridis", 5)):
        for method, dashes, label in ("wald", "-", f"{risk}% risk"), ("percentile", ":", None):
            ax.plot(bias[scheme, method, risk], dashes, color=colour, label=label)
    ax.plot([], [], "-", color=INK, label="the estimate")
    ax.plot([], [], ":", color=INK, label="mean of its replicates")
    ax.axhline(0, color=COLOURS["truth"], linestyle="--", zorder=0, label="no bias")
    ax.set(title=scheme, xlabel="tests, n", xticks=SIZES[::2])
estimated = bias.xs("wald", level="method")
axes[0].set(ylabel="relative bias (%)", ylim=(estimated.min() - 1, estimated.max() + 2))
axes[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
axes[0].figure.suptitle("Figure 5: bias in the four schemes")
nb.show("figure_5_relative_bias")

# %% [markdown]
# *Figure 5.* The colour gives the risk. Solid lines are the estimate, and dotted ones the mean of
# its replicates. The paper describes its own figure by ranges, in per cent. Here are four of them,
# beside the least and the greatest bias of our estimate over the sizes.

# %% tags=["hide-input"]
stated = {
    "exact, at 10% risk": (estimated["exact", 10], "-1 or below"),
    "right, at every risk": (estimated["right"], "-1 to 1"),
    "interval, at every risk": (estimated["interval"], "-1.5 to 1.5"),
    "left, at 10% risk": (estimated["left", 10], "-5 to -2"),
}
stated = {name: (span(ours, "z.1f"), theirs) for name, (ours, theirs) in stated.items()}
pd.DataFrame(stated, index=["ours", "the paper's"]).T

# %% [markdown]
# In a full run the bias is a few per cent at most. But with exact data, at 10% risk, it does not
# fade as $n$ grows. That is the price of fitting a Weibull curve to normal thresholds, and no fault
# of the bootstrap (Exercise 3).
#
# ### Figures 6 and 7, the femur and the abdominal belt
#
# The paper ends with two real series. In one, thigh bones (femurs) were bent until they broke, so
# the thresholds are exact. In the other, a seat belt was pulled across the abdomens of young pigs
# after death, and only the peak tension, in newtons (N), and the outcome are known.
#
# We found no public copy of either. Unless you name the real files in the parameters, we use
# **synthetic stand-ins**: invented data, built to match the paper's Wald widths. They show the
# analysis, and are no evidence about the paper's results. The paper gives its widths only as bar
# charts, so the values that we call the paper's were read off those charts by an AI model, and may
# be slightly out.

# %%
femur = nb.read(femur_file, "stand_in/femur.csv", ["moment"])
belt = nb.read(belt_file, "stand_in/belt.csv", ["tension", "injured"])
left = lt.Sample.current_status(belt["tension"], belt["injured"])
bounded = lt.Sample(np.where(belt["injured"], belt_lower_bound, left.lower), left.upper)

# %% [markdown]
# The belt is analysed twice, with a bound and without, and is resampled in strata. The femur has no
# non-injuries, so it is resampled plainly.

# %%
by_outcome = draw_weights(rng, belt["injured"].to_numpy(), n_resamples)
studied = {
    "Figure 6": (
        lt.Sample.exact(femur["moment"]),
        draw_weights(rng, np.zeros(len(femur)), n_resamples),
    ),
    "Figure 7a": (bounded, by_outcome),
    "Figure 7b": (left, by_outcome),
}
bars = {name: three_intervals(lt.fit(data), rows)[0] for name, (data, rows) in studied.items()}

# %% tags=["hide-input"]
FILES = {"Figure 6": femur_file, "Figure 7a": belt_file, "Figure 7b": belt_file}


def draw_widths(name, title, unit, ax):
    ours = {method: interval.width for method, interval in bars[name].items()}
    read = {m: np.array([printed[name, f"{m} {risk}%"] for risk in PERCENT]) for m in METHODS}
    for k, method in enumerate(METHODS):
        at = PERCENT + 2.6 * (k - 1)
        ax.bar(at, ours[method], 2.4, color=COLOURS[method], label=NAMES[method])
        ax.plot(at, read[method], "k_", markersize=10, label=None if k else "the paper's bar")
    ours_wider, theirs_wider = (w["percentile"] > w["wald"] for w in (ours, read))
    lines = [f"{name}: {title} ({'your file' if FILES[name] else 'synthetic stand-in'})"]
    for word, at in ("wider", ours_wider & ~theirs_wider), ("narrower", theirs_wider & ~ours_wider):
        if at.any():
            risks = "every risk" if at.all() else ", ".join(f"{risk}%" for risk in PERCENT[at])
            lines.append(f"Unlike the paper: percentile is {word} than Wald at {risks}")
    ax.set(title="\n".join(lines), xlabel="risk (%)", ylabel=f"width ({unit})", xticks=PERCENT)
    ax.margins(y=0.2)
    ax.legend(ncols=4, loc="upper center", fontsize=8, columnspacing=0.8)


draw_widths("Figure 6", "femur", "Nm", plt.gca())
nb.show("figure_6_femur")
_, axes = plt.subplots(1, 2, figsize=(10, 3.8), sharey=True)
draw_widths("Figure 7a", f"belt, with a bound of {belt_lower_bound:g} N", "N", axes[0])
draw_widths("Figure 7b", "belt, left-censored", "N", axes[1])
nb.show("figure_7_belt")

# %% [markdown]
# *Figures 6 and 7.* Bars are our widths, and black dashes are the paper's. In the paper the
# bootstrap is narrower than Wald at every risk for the femur and for the belt with a bound, and
# wider at 10% for the belt without one. **Where our data reverse a finding, the title says so.** A
# bootstrap depends on the individual values, which a stand-in does not share with the real series,
# so such a reversal does not count against the paper.
#
# ## What the paper leaves open
#
# ### What if the injuries are left to chance?
#
# A laboratory chooses its loads, and not its outcomes. The authors acknowledge this in their
# discussion, and suggest studying other numbers of injuries. They also state that their narrower
# intervals cost some coverage. We take up the suggestion: we run the study with and without the
# rule that half the tests injure, and put plain and stratified percentile intervals side by side.
#
# `lt.bootstrap` draws the weights and refits in one call. To save time we look at the two outer
# risks only.


# %%
def plain_or_stratified(rng, scheme, n, injuries):
    series, ends = test_series(rng, n, injuries), lt.Quantile([0.1, 0.5])
    try:
        fit = lt.fit(record(scheme, *series))
    except lt.NoEstimateError:
        return None
    found = {"Wald": fit.interval(ends, "wald", natural=True)}  # symmetric, as in `wald`
    for name, strata in ("plain", None), ("stratified", series[2]):
        boot = lt.bootstrap(fit, "resample", n_resamples=1000, strata=strata, rng=rng)
        found[name] = boot.interval(ends, "percentile")
    return {
        "method": np.repeat(list(found), 2),
        "risk": [10, 50] * 3,
        "width": np.ravel([interval.width for interval in found.values()]),
        "covers": np.ravel([interval.covers(TRUTH[[0, -1]]) for interval in found.values()]),
    }


# %% [markdown]
# We summarise each cell by its coverage and its median width, which a few huge intervals cannot
# distort.


# %%
def summarise(rows):
    groups = rows.groupby(["scheme", "n", "injuries", "method", "risk"], as_index=False, sort=False)
    return groups.agg(width=("width", "median"), coverage=("covers", "mean"))


# %% [markdown]
# The summary of this study is stored with the project, so you need not wait for it, and it is the
# same however few `trials` you chose. (In the message below, a *cell* is one scheme, size and rule
# for the injuries.) Look first at the case behind the paper's headline, the interval scheme, with
# 50 tests. Widths are in Nm.

# %%
design = grid(scheme=SCHEMES[1:], n=[20, 50], injuries=["fixed", "chance"])
sides = nb.stored_study("lu_strata", plain_or_stratified, design, 1000, summarise, mode=studies)
case = sides.query("scheme == 'interval' and n == 50").round({"width": 0})
case = case.pivot(index=["injuries", "risk"], columns="method", values=["width", "coverage"])
case

# %%
wide, held = case.loc["chance", "width"], case.loc["chance", "coverage"]
by_strata = (wide["plain"] - wide["stratified"]) / (wide["Wald"] - wide["stratified"])
assert by_strata[50] > 0.95 and 0.4 < by_strata[10] < 0.6
assert np.round(1 / (1 - held["stratified"])).tolist() == [9, 4]
assert case.loc["fixed", "coverage"]["stratified"].min() > 0.9
nb.say(
    f"**Width.** With injuries left to chance, at 50% risk, Wald is {wide['Wald'][50]:.0f} Nm "
    f"wide, plain resampling {wide['plain'][50]:.0f} and stratified {wide['stratified'][50]:.0f}. "
    "There the whole gain comes from the strata. A plain interval is also far wider than the "
    "exact scheme's, as it should be, which settles our puzzle. At 10% the widths are "
    f"{wide['Wald'][10]:.0f}, {wide['plain'][10]:.0f} and {wide['stratified'][10]:.0f}, so about "
    "half of the gain is the bootstrap's own.\n\n"
    f"**Coverage.** At 50% risk the three cover {held['Wald'][50]:.0%}, {held['plain'][50]:.0%} "
    f"and **{held['stratified'][50]:.0%}**. At 10% the loss is much milder: "
    f"{held['Wald'][10]:.0%}, {held['plain'][10]:.0%} and **{held['stratified'][10]:.0%}**."
)

# %% tags=["hide-input"]
figure, axes = plt.subplots(2, 2, figsize=(9, 5.6), sharex=True, sharey=True)
titles = {"fixed": "half the tests injure", "chance": "injuries left to chance"}
for panel, ax in zip(grid(risk=[10, 50], injuries=titles), axes.flat):
    part = sides[(sides["risk"] == panel["risk"]) & (sides["injuries"] == panel["injuries"])]
    for k, (method, marker) in enumerate(zip(LOOKS, "osv")):
        rows = part[part["method"] == method]
        at = np.arange(len(rows)) + 0.15 * (k - 1)
        ax.plot(at, rows["coverage"], marker, color=LOOKS[method], label=method)
    ax.set_xticks(range(len(rows)), rows["scheme"] + "\nn = " + rows["n"].astype(str))
    plots.coverage_axis(ax, 0.95)
    ax.set(title=f"{panel['risk']}% risk, {titles[panel['injuries']]}", ylabel="coverage")
    ax.label_outer()
axes[0, 0].plot([], [], "--", color=COLOURS["truth"], label="the promise, 95%")
axes[0, 0].legend(loc="lower left", ncols=2)
nb.show("plain_against_stratified")
loose = sides.query("injuries == 'chance' and method == 'stratified'").set_index("risk")["coverage"]
nb.say(
    "*Coverage in three schemes, at two sizes.* With injuries left to chance, "
    f"stratified intervals cover {span(loose[10], '.0%')} at 10% risk, and "
    f"{span(loose[50], '.0%')} at 50%. More tests do not cure the second."
)

# %% [markdown]
# The share of tests that injure is most of what a series says about the middle of the curve. Strata
# freeze that share, and so hide most of the uncertainty there. A low risk depends more on the
# curve's steepness, which still varies, so less is hidden. The paper's simulation froze the share
# too. Its strata therefore match its design, and this loss could not show there.
#
# ### Does the bound matter?
#
# The interval scheme's bound of 100 Nm is an assumption. The paper reports that 150 or 170 changes
# the widths by under 0.5%. To isolate its effect, we give all three bounds the same series and the
# same weights.


# %%
def move_bound(rng, n):
    series = test_series(rng, n)
    same, row = draw_weights(rng, series[2], 2000), {"method": np.repeat(METHODS, 5)}
    with suppress(lt.NoEstimateError):
        for bound in 100, 150, 170:
            found, _ = three_intervals(lt.fit(record("interval", *series, bound)), same)
            row[str(bound)] = np.ravel([interval.width for interval in found.values()])
        return row | {"risk": np.tile(PERCENT, 3)}


# %% [markdown]
# As in the paper, we compare mean widths.


# %%
def means(rows):
    return rows.groupby(["n", "method", "risk"], as_index=False)[["100", "150", "170"]].mean()


moved = nb.stored_study(
    "lu_moved_bound", move_bound, grid(n=[20, 50, 80]), 500, means, mode=studies
)

# %% [markdown]
# The table is the change from the width at a bound of 100, in per cent, averaged over the three
# methods. A negative number is a narrower interval.

# %%
moved = moved.set_index(["n", "method", "risk"])
change = 100 * (moved[["150", "170"]].div(moved["100"], axis=0) - 1)
averaged = change.groupby(["n", "risk"]).mean()
averaged.unstack().round(1).rename_axis(columns=["bound", "risk"])

# %%
narrowing = -averaged.xs(10, level="risk") / 100
assert narrowing.min(axis=None) > 0.05
nb.say(
    f"Here we cannot confirm the paper. At 10% risk the widths fall by {span(narrowing, '.1%')}."
)

# %% [markdown]
# A bound asserts that no injured specimen was weaker than that. This rules out the flatter curves,
# which are the ones that stretch an interval downward. So state your bound, and show a result
# without it too.
#
# ### What if one donor gives several specimens?
#
# We began with one coupon a donor, but Wood cut several, and coupons from one skull are alike. A
# repeat of his study would draw new *donors*. So a bootstrap should draw whole donors, each with
# all of its coupons. Such groups are called *clusters*. Strata held too much fixed; treating
# coupons as independent is another way to vary too little.


# %%
def skull_intervals(table):
    fit = lt.fit(lt.Sample.exact(table["failure_stress_mpa"]))
    found = {("Wald", "coupon"): wald(fit)}
    for unit, clusters in ("coupon", None), ("donor", table["donor_id"]):
        boot = lt.bootstrap(fit, "resample", n_resamples=n_resamples, clusters=clusters, rng=rng)
        found |= {(NAMES[rule], unit): boot.interval(RISKS, rule) for rule in METHODS[1:]}
    return found


# %% [markdown]
# Setting the damaged coupons aside was a judgement, so we give the answer with and without them.
# `wider` is the width of the percentile interval by donor, divided by that by coupon, at each of
# the five risks.

# %%
coupons = {"all": skull_intervals(skull), "undamaged": skull_intervals(skull.drop(damaged.index))}
wider = coupons["all"]["percentile", "donor"].width / coupons["all"]["percentile", "coupon"].width

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True)
for (kept, found), ax in zip(coupons.items(), axes):
    for (method, unit), interval in found.items():
        look = {"color": COLOURS[interval.method], "label": f"{method}, by {unit}"}
        ax.plot(PERCENT, interval.width, "o-" if unit == "donor" else ".:", **look)
    ax.set(title=f"{kept} coupons", xlabel="risk (%)", xticks=PERCENT)
axes[0].set(ylabel="width (MPa)", ylim=(0, None))
axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
nb.show("skull_by_donor_and_by_coupon")
assert (wider > 1).all()
tenth = [found["percentile", "donor"] for found in coupons.values()]
tenth = [f"{i.estimate[0]:.0f} MPa ({i.lower[0]:.0f} to {i.upper[0]:.0f})" for i in tenth]
nb.say(
    f"*All {len(skull)} coupons, from {skull['donor_id'].nunique()} donors.* Resampling donors "
    f"makes the percentile interval {span(wider, '.1f')} times as wide. The choice of what to draw "
    f"matters more than the choice of interval. By donor, $t_{{0.1}}$ is {tenth[0]} with the "
    f"damaged coupons, and {tenth[1]} without."
)

# %% [markdown]
# **For a test engineer: resample as the experiment sampled.** Do not draw injuries and non-injuries
# separately unless their numbers were fixed in advance. Draw whole tests, or whole donors if a
# donor gave several. For a small series of independent tests, [notebook
# 07](07_which_interval.ipynb) has an interval that keeps its promise better than these three.
#
# ## Exercises
#
# Fill in the cell under each question and run it. Then run the folded cell after it, which checks
# your answer.

# %% [markdown]
# **1.** Build a stratified bootstrap with a plain loop. One resample of the skull tests is an array
# of row numbers, some drawn from the injuries and the rest from the non-injuries. Put 300 such
# arrays in the list `resamples`.

# %% tags=["starter"]
injuries, non_injuries = np.flatnonzero(broke), np.flatnonzero(~broke)  # their row numbers
resamples = []
for _ in range(300):
    rows = None  # draw from each stratum with rng.choice, and join the two with np.concatenate
    resamples.append(rows)

# %% tags=["solution"]
resamples = []
for _ in range(300):
    rows = np.concatenate([rng.choice(group, len(group)) for group in (injuries, non_injuries)])
    resamples.append(rows)

# %% [markdown] tags=["solution"]
# To finish the bootstrap, we fit each resample and keep $t_{0.5}$. The middle half of these values
# should be the library's 50% percentile interval.

# %% tags=["solution"]
medians = []
for rows in resamples:
    with suppress(lt.NoEstimateError):
        medians.append(lt.fit(struck.sample[rows]).quantile(0.5))

# %% tags=["solution"]
by_hand = np.quantile(medians, [0.25, 0.75])
boot = lt.bootstrap(struck, "resample", strata=broke, rng=rng)
library = boot.interval(lt.Quantile(0.5), "percentile", level=0.5)
assert np.allclose(by_hand, [library.lower, library.upper], atol=library.width / 2)
print(f"by hand {span(by_hand, '.1f')}; library {library.lower:.1f} to {library.upper:.1f}")

# %% [markdown] tags=["solution"]
# They agree, up to the luck of the draws. We compared the middle half because 300 replicates say
# little about the outer 2.5%. The library is faster because it fits all its replicates at once.


# %% tags=["check"]
def is_stratified(drawn):
    counts = np.array([np.bincount(rows, minlength=len(broke)) for rows in drawn])
    sizes_kept = (counts @ broke == broke.sum()).all() and (counts @ ~broke == (~broke).sum()).all()
    return len(drawn) == 300 and sizes_kept and counts.std(axis=0).min() > 0.5


nb.check(
    resamples,
    is_stratified,
    "Each of the 300 resamples needs a fresh draw from each stratum, as large as that stratum.",
    mistakes=[
        (lambda drawn: np.ptp(broke[drawn].sum(axis=1)) > 0, "Your number of injuries varies."),
        (lambda drawn: len(set(drawn[0])) == len(broke), "Draw with replacement."),
    ],
)

# %% [markdown]
# **2.** In Table 1 the Wald interval covers well over 95% at the middle risks, although nothing is
# censored. Could the rule that half the tests injure be the cause? Simulate 1,000 series of 40
# tests with the rule, and 1,000 without it, and take the mean threshold of each series. Put the
# standard deviations of those means in `spreads`, first with the rule and then without.

# %% tags=["starter"]
thresholds, _, _ = test_series(rng, 40, "fixed")  # one series; "chance" drops the rule
spreads = [None, None]  # in Nm: with the rule, and without it

# %% tags=["solution"]
spreads = []
for rule in "fixed", "chance":
    spreads.append(np.std([test_series(rng, 40, rule)[0].mean() for _ in range(1000)]))
    print(f"{rule}: standard deviation {spreads[-1]:.0f} Nm")

# %% [markdown] tags=["solution"]
# Yes. Balancing the outcomes also balances the thresholds, so series vary less than independent
# ones would. An interval that assumes independence then covers too often.

# %% tags=["check"]
# By algebra: each outcome's mean threshold is this far from 350, and the rule removes that part.
apart = 70**2 * (THRESHOLDS.cdf(450) - THRESHOLDS.cdf(250)) / 100
in_theory = np.sqrt(np.array([70**2 - apart**2, 70**2]) / 40)
nb.check(
    spreads,
    in_theory,
    "Keep one mean from each series of 40, and take np.std of the 1,000 means.",
    mistakes=[
        ([70, 70], "That is the spread of single thresholds. Take each series' mean first."),
        (in_theory[::-1], "Give the value with the rule first."),
    ],
    rtol=0.09,
)

# %% [markdown]
# **3.** Will the bias at 10% risk ever vanish? Guess, and then fit a Weibull curve to 10,000 exact
# tests. Set `lasting_bias` to the relative bias of its $t_{0.1}$, as a fraction. What does a normal
# curve give?

# %% tags=["starter"]
many = THRESHOLDS.ppf((np.arange(10_000) + 0.5) / 10_000)  # evenly spread, so chance plays no part
lasting_bias = None  # fit lt.Sample.exact(many), and compare its 10% quantile with TRUTH[0]

# %% tags=["solution"]
lasting_bias = lt.fit(lt.Sample.exact(many), "weibull").quantile(0.1) / TRUTH[0] - 1
with_normal = lt.fit(lt.Sample.exact(many), "normal").quantile(0.1) / TRUTH[0] - 1
print(f"Weibull: {lasting_bias:z.1%}; normal: {with_normal:z.1%}")

# %% [markdown] tags=["solution"]
# Not with the Weibull. More tests shrink the interval around the wrong value, so coverage falls.

# %% tags=["check"]
by_scipy = stats.weibull_min.fit(THRESHOLDS.ppf(np.arange(0.0005, 1, 0.001)), 5, floc=0, scale=350)
off_by = stats.weibull_min(*by_scipy).ppf(0.1) - TRUTH[0]
nb.check(
    lasting_bias,
    off_by / TRUTH[0],
    "The relative bias is the estimate less the truth, as a share of the truth.",
    mistakes=[
        (off_by, "That is the bias in Nm. Divide it by the true load."),
        (100 * off_by / TRUTH[0], "That is in per cent. Give it as a fraction."),
        (lambda value: abs(value) < 0.001, "That is the normal curve's. Fit the Weibull."),
    ],
    rtol=0.05,
)

# %% [markdown]
# **4.** The skull interval by donor is wider than that by coupon, which takes all the coupons for
# independent. The width of an interval falls as $1/\sqrt{n}$. How many independent coupons would
# give an interval as wide as that by donor, at 50% risk? Call the number `as_good_as`. Is it worth
# cutting more coupons from the same donors?

# %% tags=["starter"]
n_coupons, width_ratio = len(skull), wider[-1]  # the last of the five risks is 50%
as_good_as = None  # the number of independent coupons

# %% tags=["solution"]
as_good_as = n_coupons / width_ratio**2
print(f"about {as_good_as:.0f} independent coupons")

# %% [markdown] tags=["solution"]
# To double a width takes a quarter of the tests, so divide the count by the squared ratio of
# widths. The answer is much nearer the number of donors than the number of coupons. New donors are
# what help.

# %% tags=["check"]
nb.check(
    as_good_as,
    lambda n: n > 0 and np.isclose(n**-0.5, wider[-1] * len(skull) ** -0.5, rtol=0.02),
    "Ask what share of the coupons would make an interval that many times as wide.",
    mistakes=[
        (len(skull) / wider[-1], "Width goes with the square root of n, and not with n."),
        (lambda n: n > len(skull), "A wider interval means fewer independent coupons."),
    ],
    rtol=0.02,
)

# %% [markdown]
# **Next:** every curve here was a Weibull.
# [Risk curves without a model](02_risk_curve_boundaries.ipynb) drops that assumption, and asks how
# many tests it then takes.

# %% [markdown]
# ## Appendix: the scorecard
#
# Here every number and statement that we took from the paper gets a verdict. Agreement is evidence
# only if a plausible wrong method, a *rival*, would have missed. A row is therefore `inconclusive`
# if its rival passes too, or if its verdict *turns*: changes among our runs with seeds 0, 1 and 2.
#
# ### The rivals
#
# For the bootstraps, the rival resamples the other way: plainly in Tables 2–4, as section 3 of the
# paper describes, and in strata in Table 1. For Wald's coverage and the bias, which involve no
# resampling, it leaves the injuries to chance. It has 1,000 replicates a series.

# %% tags=["hide-input"]
card = nb.scorecard("lu", edition=2)
TURNS = {
    "Table 1": ["wald 30% n=70", "percentile 20% n=80", "bca 20% n=60"],
    "Table 2": ["wald 20% n=30", "percentile 50% n=30", "bca 50% n=30", "pattern"],
    "Table 3": [
        "wald 20% n=30",
        "wald 20% n=60",
        "wald 50% n=20",
        "percentile 10% n=30",
        "percentile 20% n=30",
        "percentile 20% n=70",
        "percentile 50% n=20",
        "percentile 50% n=30",
        "bca 30% n=20",
        "bca 40% n=20",
        "bca 50% n=20",
    ],
    "Table 4": [
        "wald 50% n=20",
        "percentile 10% n=30",
        "percentile 20% n=30",
        "percentile 30% n=30",
        "percentile 50% n=20",
        "percentile 50% n=30",
        "bca 10% n=20",
        "bca 20% n=20",
        "bca 30% n=20",
        "bca 50% n=20",
    ],
    "Text": [
        "exact: percentile and BCa widths agree",
        "left: percentile is narrower than Wald in the cells named",
        "left: BCa is narrower than Wald in the cells named",
        "exact: bias at 20% is between -1% and 0%",
        "right: bias is within 1%",
        "interval: bias is within 1.5%",
        "left: bias at 10% is between -5% and -2%",
    ],
}


def rivals(rng, n):
    series, by_chance, parts = test_series(rng, n), test_series(rng, n, "chance"), []
    plain, stratified = draw_weights(rng, np.zeros(n), 1000), draw_weights(rng, series[2], 1000)
    for scheme in SCHEMES:
        with suppress(lt.NoEstimateError):
            part = score(scheme, series, stratified if scheme == "exact" else plain)
            free = wald(lt.fit(record(scheme, *by_chance)))
            part["covers"][:5], part["bias"][:5] = free.covers(TRUTH), free.estimate / TRUTH - 1
            parts.append(part)
    return join(parts)


def digest(rows):
    table = rows.groupby(CELL, as_index=False).agg(
        coverage=("covers", "mean"),
        width=("width", "mean"),
        spread=("width", "std"),
        runs=("width", "size"),
        bias=("bias", "mean"),
    )
    return table.assign(bias=table["bias"].where(table["method"] == "wald"))


rival = nb.stored_study("lu_rivals", rivals, grid(n=SIZES), 1000, digest, mode=studies)
rival = rival.set_index(CELL)
coverage["rival"] = rival["coverage"]

# %% [markdown]
# ### Tables 1–4, cell by cell
#
# Our coverage and the paper's are both shares of a limited number of trials. The tolerance is three
# standard errors of their difference, plus one unit in the last printed digit. The table counts the
# cells within it, for us, for the rival, and for a guess that simulates nothing: 0.92 for a
# bootstrap of censored data, and 0.975 for everything else.


# %% tags=["hide-input"]
def standard_error(ours, runs, published):
    pooled = (runs * ours + 1000 * published) / (runs + 1000)
    return np.sqrt(pooled * (1 - pooled) * (1 / runs + 1 / 1000))


def within(values, runs, published):
    return abs(values - published) <= 0.001 + 3 * standard_error(values, runs, published)


UNSTABLE = "unexplained; leaving out nearly separated samples would account for most (see notebook)"
for (table, item), ((scheme, method, _, n), row) in zip(places, coverage.iterrows()):
    way = "stratified resampling" if scheme == "exact" else "plain resampling"
    card.compare(
        table,
        item,
        row["ours"],
        standard_error(row["ours"], row["runs"], row["published"]),
        UNSTABLE if n == 20 and scheme in SCHEMES[2:] else "unexplained",
        rival=("injuries left to chance" if method == "wald" else way, row["rival"]),
        turns=item in TURNS.get(table, ()),
    )

is_wald = coverage.index.get_level_values("method") == "wald"
is_exact = coverage.index.get_level_values("scheme") == "exact"
coverage["guess"] = np.where(is_wald | is_exact, 0.975, 0.92)
passing = {
    name: within(coverage[name], coverage["runs"], coverage["published"])
    for name in ("ours", "rival", "guess")
}
passing = pd.DataFrame(passing).assign(cells=1).groupby("scheme", sort=False).sum()
passing.rename(index=TABLES).rename_axis(None)

# %% [markdown]
# ### Tables 1–4, as wholes
#
# The guess passes most cells, so single cells are weak evidence. We judge each table twice more, by
# the root-mean-square gap between its cells and the paper's.
#
# - **As a whole**, against the rival above.
# - **By its pattern.** The 15 cells at one size share their series, and so share their luck.
#   Subtracting their mean gap removes much of it, and leaves the differences among methods and
#   risks. The rival is the best guess of two constants: that table's own published means for Wald
#   and for the bootstraps.
#
# The limit is the gap that two runs of one study would exceed 3 times in 1,000, as with three
# standard errors. We simulate it from the covariance of our own trials. The last two columns leave
# out $n = 20$. We added them after seeing the misses there, so they decide no verdict.


# %% tags=["hide-input"]
def distance(gaps, centred):
    """Of an array (..., size, 15)."""
    gaps = gaps - gaps.mean(axis=-1, keepdims=True) if centred else gaps
    return np.sqrt(np.mean(gaps**2, axis=(-2, -1)))


two_means = coverage["published"].groupby(["scheme", is_wald]).transform("mean")
gaps = coverage[["ours", "rival"]].assign(constants=two_means).sub(coverage["published"], axis=0)
chance, wholes = np.random.default_rng(seed), {}
for scheme, rows in results.groupby("scheme", sort=False):
    luck = []
    for _, covers in rows.groupby("n")["covers"]:
        covers = covers.to_numpy(float).reshape(-1, 15)
        covariance = np.cov(covers.T) * (1 / len(covers) + 1 / 1000)
        luck.append(chance.multivariate_normal(np.zeros(15), covariance, 20_000))
    luck = np.stack(luck, axis=1)
    for item, other in ("as a whole", "rival"), ("pattern", "constants"):
        table, centred = TABLES[scheme], item == "pattern"
        our_gaps, their_gaps = (
            gaps.xs(scheme)[k].unstack("n").T.to_numpy() for k in ("ours", other)
        )
        ours, theirs = distance(our_gaps, centred), distance(their_gaps, centred)
        limit = np.quantile(distance(luck, centred), 0.997)
        name = "two constants" if centred else "the other resampling, with Wald left to chance"
        card.claim(
            table,
            item,
            ours <= limit,
            f"root-mean-square gap {ours:.4f}, limit {limit:.4f}, rival's gap {theirs:.4f}",
            rival=(name, theirs <= limit),
            turns=item in TURNS.get(table, ()),
        )
        wholes[table, item] = {
            "our gap": ours,
            "limit": limit,
            "rival's gap": theirs,
            "verdict": card.table(table)["verdict"][item],
            "our gap from n = 30": distance(our_gaps[1:], centred),
            "its limit": np.quantile(distance(luck[:, 1:], centred), 0.997),
        }
pd.DataFrame.from_dict(wholes, orient="index").round(4)

# %% tags=["hide-input"]
uneven = gaps["ours"] - gaps["ours"].groupby(["scheme", "n"]).transform("mean")
uneven = (uneven.loc[SCHEMES[2:]] ** 2).groupby("n").mean() ** 0.5
nb.say(
    "The rival's gaps are the evidence that the paper's Tables 2–4 were stratified, and Table 1 "
    "was not. The pattern is a harder test, since our gap holds the luck of two studies, and a "
    "constant's only that of one. In Tables 3 and 4 our gap in pattern is "
    f"{span(uneven.loc[:30], '.3f')} at $n = 20$ and 30, and {span(uneven.loc[40:], '.3f')} at the "
    "larger sizes."
)

# %% [markdown]
# ### Why the smallest samples differ
#
# With 20 tests and no exact values, injuries and non-injuries sometimes barely overlap. The fit is
# then very steep, many replicates have no estimate, and the interval is short and wrong. The paper
# does not say how it treated such cases, so we try the likely treatments. First we screen the
# *series*, by their fitted shape or by the share of their replicates that failed. The table counts
# how many of the 30 cells of Tables 3 and 4 at each size would then be outside tolerance.


# %% tags=["hide-input"]
def count_misses(kept):
    rows = kept.groupby(CELL)["covers"].agg(ours="mean", runs="size").join(coverage["published"])
    return (~within(rows["ours"], rows["runs"], rows["published"])).groupby("n").sum()


doubly = results[results["scheme"].isin(SCHEMES[2:]) & (results["n"] <= 40)]
screens = ["shape > 0", "shape < 30", "shape < 15", "failed < 0.5", "failed < 0.2", "failed < 0.1"]
screened = pd.DataFrame({rule: count_misses(doubly.query(rule)) for rule in screens}).T
screened.rename(index={"shape > 0": "all (as above)"}).rename_axis("series kept")

# %% [markdown]
# Second, we treat the *replicates* differently, and give the percentile interval's coverage in the
# interval scheme. The author's script also discards extreme fits: those with $\beta \le 1/20$ or
# $\eta^{-\beta} < 10^{-300}$. Or software might keep a separated replicate, stopping at a step
# halfway between its injuries and non-injuries.


# %% tags=["hide-input"]
def treat_replicates(rng, n):
    _, load, injured = series = test_series(rng, n)
    try:
        fit = lt.fit(record("interval", *series))
    except lt.NoEstimateError:
        return None
    weights = np.hstack([rng.multinomial(n // 2, [2 / n] * (n // 2), 2000) for _ in range(2)])
    loads, sigma = fit.reweighted(RISKS, weights), fit.reweighted(lt.Parameter("sigma"), weights)
    mu = np.log(loads[:, -1]) - sigma * np.log(np.log(2))
    lowest = np.where(weights * injured > 0, load, np.inf).min(axis=1)
    highest = np.where(weights * ~injured > 0, load, 0).max(axis=1)
    kept = {
        "dropped if no estimate (as above)": loads,
        "dropped by the script's rules": loads[(sigma < 20) & (mu / sigma < 690.8)],
        "kept as a step": np.where(np.c_[lowest > highest], np.c_[lowest + highest] / 2, loads),
    }
    limits = [
        np.nanquantile(x, [0.025, 0.975], axis=0) if len(x) else [0, 0] for x in kept.values()
    ]
    covers = np.ravel([(lower <= TRUTH) & (upper >= TRUTH) for lower, upper in limits])
    return {"replicates": np.repeat(list(kept), 5), "risk": np.tile(PERCENT, 3), "covers": covers}


def mean_coverage(rows):
    return rows.groupby(["n", "replicates", "risk"], as_index=False)["covers"].mean()


treated = nb.stored_study(
    "lu_replicates", treat_replicates, grid(n=[20, 30]), 1000, mean_coverage, mode=studies
)
paper = coverage.query("scheme == 'interval' and method == 'percentile' and n <= 30").reset_index()
treated = pd.concat([treated, paper.assign(replicates="published", covers=paper["published"])])
treated.pivot(index=["n", "replicates"], columns="risk", values="covers").round(3)

# %% tags=["hide-input"]
shares = treated.query("n == 20 and risk == 10").set_index("replicates")["covers"]
assert (shares["published"] - shares.drop("published") > 0.04).all()
steep = (doubly.query("n == 20")["shape"] >= 15).mean()
nb.say(
    "No treatment of replicates closes the gap, or could move the Wald rows, which differ too. "
    f"Dropping the {steep:.0%} of series at $n = 20$ whose fitted shape is 15 or more takes the "
    f"misses there from {screened.loc['shape > 0', 20]} to {screened.loc['shape < 15', 20]}."
)

# %% [markdown]
# So the likeliest cause is that some nearly separated series did not reach the paper's tables. That
# is an inference: we chose the screens after seeing the misses, and no verdict uses them.
#
# ### The statements in words
#
# The paper backs its comparisons of width with two-sample $t$-tests. We repeat them at its
# significance levels, and read its "about" as within a fifth. A statement holds only if it holds in
# every cell that it names, which is strict: each was made about one simulation, and one that fails
# in a few of our cells may differ only by chance. The rivals are put to the same tests.


# %% tags=["hide-input"]
def counted(checks, what):
    checks = np.ravel(checks)
    return checks.all(), f"in {checks.sum()} of {len(checks)} {what}"


def t_tests(study, scheme, pairs, alpha, smallest=None, largest=80, agree=False):
    """Is the first of each pair wider? `smallest` maps each risk named to its least n."""
    smallest, passed = smallest or dict.fromkeys(PERCENT, 20), []
    named = [(risk, n) for risk, least in smallest.items() for n in range(least, largest + 1, 10)]
    for pair in pairs:
        first, second = (
            study.loc[(scheme, m)].loc[named, ["width", "spread", "runs"]] for m in pair
        )
        with np.errstate(all="ignore"):
            t, p = stats.ttest_ind_from_stats(*first.to_numpy().T, *second.to_numpy().T)
        passed.append(p > alpha if agree else (p < alpha) & (t > 0))
    return counted(passed, "t-tests")


def about_widths(study):
    said, width, covers = {}, study["width"], study["coverage"]
    against_wald, bootstraps = [("wald", "percentile"), ("wald", "bca")], [METHODS[1:]]
    levels = {"exact": (0.01, 0.1), "right": (0.01, 0.01), "interval": (0.001, 0.01)}
    for scheme, (differ, alike) in levels.items():
        item = f"{scheme}: Wald is wider than both bootstraps"
        said[item] = t_tests(study, scheme, against_wald, differ)
        item = f"{scheme}: percentile and BCa widths agree"
        said[item] = t_tests(study, scheme, bootstraps, alike, agree=True)

    item = "left: percentile is narrower than Wald in the cells named"
    named = {10: 70, 20: 50, 30: 40, 40: 20, 50: 20}
    said[item] = t_tests(study, "left", against_wald[:1], 0.01, named)
    item = "left: BCa is narrower than Wald in the cells named"
    said[item] = t_tests(study, "left", against_wald[1:], 0.001, {20: 80, 30: 60, 40: 30, 50: 20})
    item = "left: BCa is wider than Wald at 10% and 20% for n up to 50"
    said[item] = t_tests(study, "left", [("bca", "wald")], 0.005, {10: 20, 20: 20}, largest=50)
    item = "left: percentile and BCa widths agree at 40% and 50%"
    said[item] = t_tests(study, "left", bootstraps, 0.01, {40: 20, 50: 20}, agree=True)
    worse = (width["left", "bca"] > width["left", "wald"]) & (
        covers["left", "bca"] < covers["left", "wald"]
    )
    item = "left: BCa is wider than Wald yet covers less at 10% and 20% for n up to 50"
    said[item] = counted(worse.loc[:20, :50], "cells")

    ratio = (width["interval", "percentile"] / width["interval", "wald"]).mean()
    item = "interval: bootstrap widths are about two thirds of Wald's"
    said[item] = abs(ratio / (2 / 3) - 1) < 0.2, f"mean ratio {ratio:.2f}"
    by_risk = width["interval"].unstack("risk")
    doubling = (by_risk[10] / by_risk[50]).groupby("method").mean()
    ratios = ", ".join(f"{NAMES[method]} {doubling[method]:.1f}" for method in METHODS)
    item = "interval: the width at 10% is about twice that at 50%"
    said[item] = (abs(doubling / 2 - 1) < 0.2).all(), f"mean ratios: {ratios}"

    item = "left-censoring gives wider intervals than interval-censoring"
    said[item] = counted(width["left"] > width["interval"], "comparisons")
    narrower = [
        (width[scheme, method] < width["exact", method]).loc[least:]
        for scheme, least in [("right", 30), ("interval", 30), ("left", 50)]
        for method in METHODS[1:]
    ]
    item = "bootstraps are narrower for censored than for exact data at the risks named"
    tallies = pd.concat(narrower).groupby("risk").agg(lambda x: f"{x.sum()} of {len(x)}")
    evidence = "in " + ", ".join(f"{tally} at {risk}%" for risk, tally in tallies.items())
    said[item] = pd.concat(narrower).all(), evidence
    said["widths fall as n rises"] = counted(np.diff(width.unstack("n")) < 0, "comparisons")
    return said


def about_bias(study):
    percent = 100 * study["bias"].xs("wald", level="method")
    ranges = {
        "exact: bias at 10% is below -1%": (percent["exact", 10], -np.inf, -1),
        "exact: bias at 20% is between -1% and 0%": (percent["exact", 20], -1, 0),
        "exact: bias at 30% to 50% is between 0% and 1.5%": (percent["exact"].loc[30:], 0, 1.5),
        "right: bias is within 1%": (percent["right"], -1, 1),
        "interval: bias is within 1.5%": (percent["interval"], -1.5, 1.5),
        "left: bias at 10% is between -5% and -2%": (percent["left", 10], -5, -2),
        "left: bias at 20% to 50% is above -1.5% from n = 30": (
            percent["left"].loc[20:, 30:],
            -1.5,
            np.inf,
        ),
    }
    return {item: counted(x.between(low, high), "cells") for item, (x, low, high) in ranges.items()}


main = digest(results).set_index(CELL)
for name, statements in (
    ("the other resampling", about_widths),
    ("injuries left to chance", about_bias),
):
    theirs = statements(rival)
    for item, (holds, evidence) in statements(main).items():
        turns = item in TURNS.get("Text", ())
        card.claim("Text", item, holds, evidence, rival=(name, theirs[item][0]), turns=turns)

largest = change.abs().max(axis=None)
item = "lower bounds of 150 and 170 change widths by under 0.5%"
card.claim("Text", item, largest < 0.5, f"mean widths change by up to {largest:.0f}%, at low risks")

if trials >= 1000:  # what the lesson says in words, where there are trials enough to tell
    mean = widths["mean"]
    assert abs(share.mean() - 2 / 3) < 0.05 and share.groupby("risk").mean().idxmin() == 50
    at_half = mean.xs(50, level="risk").drop("wald", level="method").unstack("scheme")
    assert at_half[SCHEMES[1:]].lt(at_half["exact"], axis=0).all(axis=None)
    small = both.xs(("left", 10), level=["scheme", "risk"]).query("n <= 30")
    assert (small["mean width"].unstack().idxmax() == "bca").all()
    assert (small["coverage"]["bca"] < small["coverage"]["wald"]).all()
    assert (gaps["ours"].abs() < 0.02).mean() > 0.75 and estimated.abs().max() < 4
    assert gaps["ours"].xs(20, level="n").loc[SCHEMES[2:]].mean() < -0.03
    assert (coverage["ours"][is_wald & is_exact] > 0.95).mean() > 0.75
    assert (coverage["ours"][~is_wald & ~is_exact] < 0.95).mean() > 0.75
card.table("Text")[["ours", "verdict", "reason"]]

# %% [markdown]
# ### Figures 6 and 7, and the count
#
# The bars are judged only on the real files. Resampling leaves about 3% of error in a width, and
# reading a printed bar about 1%.

# %% tags=["hide-input"]
for name, found in bars.items():
    for method, interval in found.items():
        for risk, width in zip(PERCENT, interval.width):
            item = f"{method} {risk}%"
            if FILES[name]:
                card.compare(name, item, width, se=width * (0.01 if method == "wald" else 0.04))
            elif method == "wald":
                card.input(name, item, width, "used to build the synthetic stand-in")
            else:
                card.stand_in(name, item, width)
nb.finish(card)
