# ---
# jupyter:
#   lowtail:
#     quick: {trials: 10, n_resamples: 200, studies: read, workers: 1}
#     paper: {studies: run}
# ---

# %% [markdown]
# # Injury risk curves: is the bootstrap really narrower?
#
# Lu and Untaroiu (2012), *Computer Methods and Programs in Biomedicine* 106, 274–286.
#
# **The claim.** With censored injury tests, bootstrap intervals for the load at 10% to 50% risk are
# about two thirds as wide as the usual asymptotic ones, at a small cost in coverage.
#
# **The verdict.** Most of the 420 coverages reproduce, and so do the narrow intervals, but only if
# injuries and non-injuries are resampled separately, which the paper does not say. That step is
# what narrows them. In a real test series, where the number of injuries is left to chance, they
# miss the truth far more often than they should.
#
# **You will learn** how one series of tests can be recorded in four ways, how a simulation measures
# an interval, and why a bootstrap must hold fixed only what the experiment held fixed.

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

nb = Notebook("01_injury_risk")
card = nb.scorecard("lu")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The data
#
# The paper's main data are simulated. Each specimen has a hidden injury *threshold*, which is
# normal with mean 350 and standard deviation 70. A test applies a load between 250 and 450, and
# injures the specimen if the load reaches its threshold. The paper keeps exactly half of each
# series injured. We will later see what happens without that rule.

# %%
THRESHOLDS, RISKS = stats.norm(350, 70), lt.Quantile([0.1, 0.2, 0.3, 0.4, 0.5])
TRUTH, PERCENT = THRESHOLDS.ppf(RISKS.p), np.array([10, 20, 30, 40, 50])


def test_series(rng, n, injuries="fixed"):
    threshold, load = rng.normal(350, 70, 10 * n), rng.uniform(250, 450, 10 * n)
    injured, usable = threshold <= load, threshold > 0  # a Weibull cannot fit a negative value
    groups = [injured, ~injured] if injuries == "fixed" else [True]
    kept = np.concatenate([np.flatnonzero(usable & g)[: n // len(groups)] for g in groups])
    return threshold[kept], load[kept], injured[kept]


# %% [markdown]
# What we learn from a test depends on the instruments. The paper considers four *schemes*:
#
# | Scheme | An injury gives | A non-injury gives |
# |---|---|---|
# | exact | the threshold | the threshold |
# | right | the threshold | threshold > load |
# | interval | 100 < threshold ≤ load | threshold > load |
# | left | threshold ≤ load | threshold > load |

# %%
SCHEMES = ["exact", "right", "interval", "left"]


def record(scheme, threshold, load, injured, bound=100):
    if scheme == "exact":
        return lt.Sample.exact(threshold)
    if scheme == "right":
        return lt.Sample.right_censored(np.minimum(threshold, load), injured)
    floor = bound if scheme == "interval" else 0
    return lt.Sample(np.where(injured, floor, load), np.where(injured, load, np.inf))


# %%
series = test_series(rng, 20)
_, axes = plt.subplots(1, 4, figsize=(10, 3.4), sharex=True)
for scheme, ax in zip(SCHEMES, axes):
    plots.event_plot(record(scheme, *series), xlabel="load (simulated)", ax=ax)
    ax.set(title=scheme, ylabel="test" if scheme == "exact" else "")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
nb.show("four_schemes")

# %% [markdown]
# *One simulated series, recorded four ways.* A grey line is load that the specimen is known to have
# withstood. Its threshold lies at the cross, somewhere on the dotted line, or beyond the arrow.
#
# ## The method
#
# Fit a Weibull distribution and read off $t_p$, the load at which the risk is $p$. The paper
# compares three of the [primer](00_primer.ipynb)'s 95% intervals, for $t_{0.1}, \dots, t_{0.5}$:
# Wald, which it calls asymptotic, and the percentile and BCa intervals from resampling.
#
# Its section 3 describes plain resampling. But the first author's public script
# (github.com/Yuan-Chiao/Programming_Demo) resamples injuries and non-injuries as separate *strata*
# for the three censored schemes, and discards replicates that do not converge. We follow the
# script.

# %%
METHODS = ["wald", "percentile", "bca"]


def three_intervals(fit, strata, n_resamples, rng):
    """Limits as an array (method, end, risk), and the bootstrap behind them."""
    estimate, error = fit.value(RISKS), fit.standard_error(RISKS)
    boot = lt.bootstrap(fit, "resample", n_resamples=n_resamples, strata=strata, rng=rng)
    replicates, left_out = boot.replicates(RISKS), boot.jackknife(RISKS)
    left_out = left_out[np.isfinite(left_out).all(axis=1)]  # the paper's (12), over all tests
    rules = [
        lt.replicate_interval(estimate, replicates, m, jackknife=left_out) for m in METHODS[1:]
    ]
    wald = estimate - 1.96 * error, estimate + 1.96 * error
    return np.array([wald, *((rule.lower, rule.upper) for rule in rules)]), boot


# %% [markdown]
# One *trial* simulates a series, records it in all four ways, and notes for each interval its width
# and whether it holds the true load. Now and then every injury lies above every non-injury, and no
# curve can be fitted. That scheme then has no row.


# %%
def trial(rng, n):
    series, rows = test_series(rng, n), []
    for scheme in SCHEMES:
        try:
            fit, strata = lt.fit(record(scheme, *series)), None if scheme == "exact" else series[2]
            limits, boot = three_intervals(fit, strata, n_resamples, rng)
        except lt.NoEstimateError:
            continue
        lower, upper = limits.swapaxes(0, 1)
        with np.errstate(over="ignore"):
            centres = [fit.value(RISKS), *[np.nanmean(boot.replicates(RISKS), axis=0)] * 2]
        scores = [upper - lower, (lower <= TRUTH) & (upper >= TRUTH), centres / TRUTH - 1]
        stability = [1 / fit.sigma, boot.n_failed / n_resamples]
        rows.append([*scores, scheme, np.c_[METHODS], PERCENT, *stability])
    names = ["width", "covers", "bias", "scheme", "method", "risk", "shape", "failed"]
    columns = zip(*(np.broadcast_arrays(*row) for row in rows))
    return {name: np.ravel(column) for name, column in zip(names, columns)}


# %% [markdown]
# ## The reproduction

# %%
SIZES = range(20, 81, 10)
results = nb.study(trial, grid(n=SIZES), trials, seed=seed, block=25, workers=workers)
results["covers"] = results["covers"].astype(float)
cells = results.groupby(["scheme", "method", "risk", "n"], sort=False)
fitted = len(results) // 15
nb.say(
    f"We ran {trials:,} trials for each $n$, with {n_resamples:,} replicates each: "
    f"{fitted * n_resamples / 1e6:.1f} million fits. Of {4 * len(SIZES) * trials:,} samples, "
    f"{4 * len(SIZES) * trials - fitted} had no estimate."
)

# %% [markdown]
# ### Tables 1–4: coverage
#
# Both our coverage and the paper's are proportions of a limited number of trials, so the tolerance
# is three standard errors of their difference, plus one unit in the last printed digit.

# %%
coverage = cells["covers"].agg(ours="mean", runs="size").reset_index()
coverage["table"] = coverage["scheme"].map({s: f"Table {k + 1}" for k, s in enumerate(SCHEMES)})
coverage["item"] = [f"{c.method} {c.risk}% n={c.n}" for c in coverage.itertuples()]
coverage["published"] = [card.published(c.table, c.item) for c in coverage.itertuples()]


def standard_error(ours, runs, published):
    pooled = (runs * ours + 1000 * published) / (runs + 1000)
    return np.sqrt(pooled * (1 - pooled) * (1 / runs + 1 / 1000))


UNSTABLE = (
    "unexplained; screening out nearly separated samples would account for most (see notebook)"
)
coverage["agrees"] = [
    card.compare(c.table, c.item, c.ours, standard_error(c.ours, c.runs, c.published),
                 UNSTABLE if c.n == 20 and c.scheme in SCHEMES[2:] else "unexplained")
    for c in coverage.itertuples()
]  # fmt: skip
marked = coverage["ours"].map("{:.3f}".format) + np.where(coverage["agrees"], "", "*")
layout = coverage.assign(ours=marked).set_index(["table", "scheme", "method", "risk", "n"])
layout["ours"].unstack(sort=False)

# %%
_, axes = plt.subplots(1, 4, figsize=(10, 3.1), sharex=True, sharey=True)
for (table, rows), ax in zip(coverage.groupby("table"), axes):
    ax.axline((0.9, 0.9), slope=1, color=COLOURS["truth"], linestyle="--", zorder=0)
    for method, part in rows.groupby("method", sort=False):
        ax.plot(part["published"], part["ours"], ".", color=COLOURS[method], label=NAMES[method])
    misses = rows[~rows["agrees"]]
    ax.plot(misses["published"], misses["ours"], "ko", mfc="none", mew=0.6, label="differs")
    ax.set(title=f"{table}: {rows['scheme'].iloc[0]}", xlabel="published coverage")
axes[0].set(ylabel="our coverage")
axes[0].legend(loc="upper left")
nb.show("tables_1_to_4_ours_against_published")

# %%
misses = coverage[~coverage["agrees"]]
small = misses["scheme"].isin(SCHEMES[2:]) & (misses["n"] <= 30)
assert len(coverage) == 420 and coverage["agrees"].mean() > 0.8
nb.say(
    "*Our coverages against the paper's.* Points on the line agree. Ringed ones, starred in the "
    f"table, are outside tolerance. {coverage['agrees'].sum()} of {len(coverage)} reproduce. Of "
    f"the {len(misses)} that do not, {small.sum()} are in Tables 3 and 4 at $n = 20$ or 30."
)

# %% [markdown]
# ### Why the smallest samples differ
#
# With 20 doubly censored tests, injuries and non-injuries sometimes barely overlap. The fit is then
# very steep, many replicates have no estimate, and the interval is short and wrong. The paper does
# not say how it treated such cases, so we try the likely treatments. First, screening the
# *samples*: the table counts how many of the 30 coverages at each $n$ would then be outside
# tolerance.


# %%
def count_misses(kept):
    keys = ["scheme", "method", "risk", "n"]
    rows = kept.groupby(keys)["covers"].agg(ours="mean", runs="size")
    rows = rows.join(coverage.set_index(keys)["published"])
    tolerance = 0.001 + 3 * standard_error(rows["ours"], rows["runs"], rows["published"])
    return (abs(rows["ours"] - rows["published"]) > tolerance).groupby("n").sum()


doubly = results[results["scheme"].isin(SCHEMES[2:]) & (results["n"] <= 40)]
screens = ["shape > 0", "shape < 30", "shape < 15", "failed < 0.5", "failed < 0.2", "failed < 0.1"]
screened = pd.DataFrame({rule: count_misses(doubly.query(rule)) for rule in screens}).T
screened.rename(index={"shape > 0": "all (as above)"}).rename_axis("samples kept")

# %% [markdown]
# Second, treating the *replicates* differently. The author's script also discards those with
# $\sigma \ge 20$ or $e^{-\mu/\sigma} < 10^{-300}$. Or software might keep a separated replicate,
# stopping at a step halfway between its injuries and non-injuries.


# %%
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


treated = nb.stored_study("lu_replicates", treat_replicates, grid(n=[20, 30]), 1000, mean_coverage,
                          mode=studies)  # fmt: skip
printed = coverage.query("scheme == 'interval' and method == 'percentile' and n <= 30")
treated = pd.concat([treated, printed.assign(replicates="published", covers=printed["published"])])
treated.pivot(index=["n", "replicates"], columns="risk", values="covers").round(3)

# %%
shares = treated.query("n == 20 and risk == 10").set_index("replicates")["covers"]
assert (shares["published"] - shares.drop("published") > 0.04).all()
steep = (doubly.query("n == 20")["shape"] >= 15).mean()
nb.say(
    "No treatment of replicates closes the gap, or could move the Wald rows, which differ too. "
    f"Dropping the {steep:.0%} of samples at $n = 20$ whose fitted shape is 15 or more takes the "
    f"misses there from {screened.loc['shape > 0', 20]} to {screened.loc['shape < 15', 20]}."
)

# %% [markdown]
# So the likeliest cause is that some nearly separated samples did not reach the paper's tables.
# That is an inference: we chose the screens after seeing the misses, and the scorecard does not use
# them.
#
# ### Figures 1–4: width

# %%
widths = cells["width"].agg(["mean", "sem", "median"]).sort_index()
for number, scheme in enumerate(SCHEMES, start=1):
    _, axes = plt.subplots(1, 5, figsize=(10, 2.7), sharey=True)
    for risk, ax in zip(PERCENT, axes):
        for method in METHODS:
            rows, marks = widths.loc[scheme, method, risk], "x:" if method == "bca" else ".-"
            look = {"color": COLOURS[method], "label": NAMES[method], "ms": 4, "lw": 1}
            ax.errorbar(rows.index, rows["mean"], 1.96 * rows["sem"], fmt=marks, **look)
        ax.set(title=f"{risk}% risk", xlabel="tests, n", xticks=SIZES[::2], xlim=(15, 85))
    axes[0].set(
        ylabel=f"mean width, {scheme} scheme", ylim=(0, 1.4 * widths.loc[scheme, "median"].max())
    )
    axes[-1].legend()
    nb.show(f"figure_{number}_widths_{scheme}")

# %% [markdown]
# *Figures 1–4.* Mean width in units of load, with its own 95% limits. The gap between Wald and the
# bootstraps is slight for exact data, and wide at 50% risk once the data are censored. The two
# bootstraps differ only with left censoring, where some replicates are nearly level.
#
# The paper backs each comparison with two-sample $t$-tests. We repeat them, at its significance
# levels. A statement holds only if it holds in every cell that it names. The verdicts are in the
# scorecard at the end.

# %%
every = dict.fromkeys(PERCENT, 20)
samples = {key: rows.to_numpy() for key, rows in cells["width"]}


def t_tests(item, scheme, pairs, alpha, smallest=every, largest=80, agree=False):
    named = [(risk, n) for risk, least in smallest.items() for n in range(least, largest + 1, 10)]
    passed = []
    for (wide, narrow), cell in ((pair, cell) for pair in pairs for cell in named):
        with np.errstate(all="ignore"):
            t, p = stats.ttest_ind(samples[scheme, wide, *cell], samples[scheme, narrow, *cell])
        passed.append(p > alpha if agree else p < alpha and t > 0)
    card.claim(
        "Text", f"{scheme}: {item}", all(passed), f"in {sum(passed)} of {len(passed)} t-tests"
    )


both = [("wald", "percentile"), ("wald", "bca")]
for scheme, differ, alike in ("exact", 0.01, 0.1), ("right", 0.01, 0.01), ("interval", 0.001, 0.01):
    t_tests("Wald is wider than both bootstraps", scheme, both, differ)
    t_tests("percentile and BCa widths agree", scheme, [METHODS[1:]], alike, agree=True)
named = {10: 70, 20: 50, 30: 40, 40: 20, 50: 20}
t_tests("percentile is narrower than Wald in the cells named", "left", both[:1], 0.01, named)
named = {20: 80, 30: 60, 40: 30, 50: 20}
t_tests("BCa is narrower than Wald in the cells named", "left", both[1:], 0.001, named)
item = "BCa is wider than Wald at 10% and 20% for n up to 50"
t_tests(item, "left", [("bca", "wald")], 0.005, {10: 20, 20: 20}, largest=50)

# %% [markdown]
# We read the paper's "about" as within a fifth of the figure it gives.

# %%
mean = widths["mean"]
ratio = (mean["interval", "percentile"] / mean["interval", "wald"]).mean()
item = "interval: bootstrap widths are about two thirds of Wald's"
card.claim("Text", item, abs(ratio / (2 / 3) - 1) < 0.2, f"mean ratio {ratio:.2f}")

by_risk = mean["interval"].unstack("risk")
doubling = (by_risk[10] / by_risk[50]).groupby("method").mean()
evidence = ", ".join(f"{NAMES[method]} {doubling[method]:.1f}" for method in METHODS)
item = "interval: the width at 10% is about twice that at 50%"
card.claim("Text", item, (abs(doubling / 2 - 1) < 0.2).all(), f"mean ratios: {evidence}")

steps = mean.unstack("n").diff(axis=1).iloc[:, 1:].stack()
for item, holds in [
    (
        "left-censoring gives wider intervals than interval-censoring",
        mean["left"] > mean["interval"],
    ),
    ("widths fall as n rises", steps < 0),
]:
    card.claim("Text", item, holds.all(), f"in {holds.sum()} of {len(holds)} comparisons")
nb.say(f"With interval censoring, the percentile interval averages {ratio:.0%} of the Wald width.")

# %% [markdown]
# ### Figure 5: bias

# %%
bias = 100 * cells["bias"].mean().sort_index()
_, axes = plt.subplots(1, 4, figsize=(10, 3.2), sharey=True)
for scheme, ax in zip(SCHEMES, axes):
    for risk, colour in zip(PERCENT, sns.color_palette("viridis", 5)):
        for method, dashes, label in ("wald", "-", f"{risk}% risk"), ("percentile", ":", None):
            ax.plot(bias[scheme, method, risk], dashes, color=colour, label=label)
    ax.axhline(0, color=COLOURS["truth"], linestyle="--", zorder=0)
    ax.set(title=scheme, xlabel="tests, n", ylim=(-4, 3))
axes[0].set(ylabel="relative bias (%)")
axes[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
nb.show("figure_5_relative_bias")

# %% [markdown]
# *Figure 5.* Solid lines are the estimate, and dotted ones the mean of its replicates. With exact
# data the bias at 10% risk does not fade as $n$ grows. It is the price of fitting a Weibull to
# normal thresholds, and no fault of the bootstrap. We check the paper's ranges on the solid lines.

# %%
ranges = {
    "exact: bias at 10% is below -1%": (bias["exact", "wald", 10], -np.inf, -1),
    "right: bias is within 1%": (bias["right", "wald"], -1, 1),
    "interval: bias is within 1.5%": (bias["interval", "wald"], -1.5, 1.5),
    "left: bias at 10% is between -5% and -2%": (bias["left", "wald", 10], -5, -2),
}
for item, (values, low, high) in ranges.items():
    inside = values.between(low, high)
    card.claim("Text", item, inside.all(), f"in {inside.sum()} of {len(inside)} cells")

# %% [markdown]
# ### Does the lower bound matter?
#
# The bound of 100 in the interval scheme is an assumption. The paper reports that 150 or 170
# changes the widths by under 0.5%. We give each bound the same series and the same resamples.


# %%
def move_bound(rng, n):
    series, same = test_series(rng, n), rng.integers(2**32)
    try:
        fits = [lt.fit(record("interval", *series, bound)) for bound in (100, 150, 170)]
        limits = np.array([three_intervals(fit, series[2], 2000, same)[0] for fit in fits])
    except lt.NoEstimateError:
        return None
    at_100, at_150, at_170 = np.diff(limits, axis=2).reshape(3, -1)
    keys = {"method": np.repeat(METHODS, 5), "risk": np.tile(PERCENT, 3)}
    return keys | {"100": at_100, "150": at_150, "170": at_170}


def mean_widths(rows):
    return rows.groupby(["n", "method", "risk"], as_index=False)[["100", "150", "170"]].mean()


moved = nb.stored_study("lu_lower_bound", move_bound, grid(n=[20, 50, 80]), 500, mean_widths,
                        mode=studies).set_index(["n", "method", "risk"])  # fmt: skip
change = 100 * (moved[["150", "170"]].div(moved["100"], axis=0) - 1)
largest = change.abs().max(axis=None)
item = "lower bounds of 150 and 170 change widths by under 0.5%"
card.claim("Text", item, largest < 0.5, f"mean widths change by up to {largest:.0f}%, at low risks")
change.groupby(["n", "risk"]).mean().unstack().round(1).rename_axis(columns=["bound", "risk"])

# %%
narrowing = -change.xs(10, level="risk") / 100
assert narrowing.min(axis=None) > 0.05
nb.say(
    "The table is the percentage change in mean width, averaged over the three intervals. Here we "
    f"cannot confirm the paper: at 10% risk they narrow by {span(narrowing, '.0%')}."
)

# %% [markdown]
# A bound asserts that no injured specimen was weaker than that. This rules out the flatter curves,
# which are the ones that stretch the interval downward. State the bound, and show a result without
# it.
#
# ### Figures 6 and 7: the femur and the abdominal belt
#
# We found no public copy of either data set. Unless you name the real files in the parameters,
# these figures use **synthetic stand-ins**, built to match the Wald widths that were model-read
# from the paper's bars. They show the analysis, and are no evidence about the paper's results.

# %%
femur = nb.read(femur_file, "stand_in/femur.csv", ["moment"])
belt = nb.read(belt_file, "stand_in/belt.csv", ["tension", "injured"])
left = lt.Sample.current_status(belt["tension"], belt["injured"])
bounded = lt.Sample(np.where(belt["injured"], belt_lower_bound, left.lower), left.upper)
studied = {
    "Figure 6": (lt.Sample.exact(femur["moment"]), None, femur_file, "femur", "Nm"),
    "Figure 7a": (bounded, belt["injured"], belt_file, f"belt, from {belt_lower_bound:g} N", "N"),
    "Figure 7b": (left, belt["injured"], belt_file, "belt, left-censored", "N"),
}


# %%
def draw_widths(figure, ax):
    sample, strata, file, title, unit = studied[figure]
    limits, _ = three_intervals(lt.fit(sample), strata, n_resamples, rng)
    for k, (method, (lower, upper)) in enumerate(zip(METHODS, limits)):
        at, items = PERCENT + 2.6 * (k - 1), [f"{method} {risk}%" for risk in PERCENT]
        ax.bar(at, upper - lower, 2.4, color=COLOURS[method], label=NAMES[method])
        read = [card.published(figure, item) for item in items]
        ax.plot(at, read, "k_", markersize=10, label=None if k else "the paper's bar")
        for item, width in zip(items, upper - lower):
            if file:  # resampling leaves about 3% of error in a width, and reading a bar about 1%
                card.compare(figure, item, width, se=width * (0.01 if method == "wald" else 0.04))
            elif method == "wald":
                card.input(figure, item, width, "used to build the synthetic stand-in")
            else:
                card.stand_in(figure, item, width)
    source = "your file" if file else "synthetic stand-in"
    ax.set(title=f"{title} ({source})", xlabel="risk (%)", ylabel=f"width ({unit})", xticks=PERCENT)
    ax.margins(y=0.2)
    ax.legend(ncols=4, loc="upper center", fontsize=8, columnspacing=0.8)


draw_widths("Figure 6", plt.gca())
nb.show("figure_6_femur")
for figure, ax in zip(["Figure 7a", "Figure 7b"], plt.subplots(1, 2, figsize=(10, 3.6))[1]):
    draw_widths(figure, ax)
nb.show("figure_7_belt")

# %% [markdown]
# *Figures 6 and 7.* Bars are our widths, on the data named in each title. Black dashes are the
# paper's. The belt is resampled in strata, and the femur, which has no non-injuries, plainly.
#
# ### Real injury data: skull bone
#
# Wood (1969, 1971) broke small coupons of human skull in tension. The stresses are exact, but the
# coupons are not independent: several come from each donor. Resampling *donors* keeps each one's
# coupons together. The four lowest values, all from donor VA65, were probably damaged coupons, so
# we give the answer with and without them.

# %%
skull = pd.read_csv(nb.data("real/skull_tension.csv"))
damaged = skull.nsmallest(4, "failure_stress_mpa")
assert (damaged["donor_id"] == "VA65").all()
TENTH, rows = lt.Quantile(0.1), {}
for coupons, table in ("all", skull), ("undamaged", skull.drop(damaged.index)):
    fit = lt.fit(lt.Sample.exact(table["failure_stress_mpa"]))
    rows[coupons, "Wald", "coupon"] = fit.interval(RISKS, "wald", natural=True)
    for unit, clusters in ("coupon", None), ("donor", table["donor_id"]):
        boot = lt.bootstrap(fit, "resample", n_resamples=n_resamples, clusters=clusters, rng=rng)
        rows |= {(coupons, NAMES[m], unit): boot.interval(RISKS, m) for m in METHODS[1:]}

tenth = {key: [row.estimate[0], row.lower[0], row.upper[0]] for key, row in rows.items()}
tenth = pd.DataFrame(tenth, index=["stress at 10% risk (MPa)", "lower", "upper"]).T
tenth.rename_axis(["coupons", "method", "independent unit"]).round(1)

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True)
for coupons, ax in zip(["all", "undamaged"], axes):
    for (_, method, unit), row in (pair for pair in rows.items() if pair[0][0] == coupons):
        ax.plot(PERCENT, row.width, "o-" if unit == "donor" else ".:", color=COLOURS[row.method],
                label=f"{method}, by {unit}")  # fmt: skip
    ax.set(title=f"{coupons} coupons", xlabel="risk (%)", xticks=PERCENT)
axes[0].set(ylabel="width (MPa)", ylim=(0, None))
axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
nb.show("skull_by_donor_and_by_coupon")
wider = rows["all", "percentile", "donor"].width / rows["all", "percentile", "coupon"].width
assert (wider > 1).all()
nb.say(
    f"*The skull data, {len(skull)} coupons from {skull['donor_id'].nunique()} donors.* Resampling "
    f"donors makes the percentile interval {span(wider, '.1f')} times as wide. "
    "The choice of unit matters far more than the choice of interval."
)

# %% [markdown]
# ## What the paper leaves out
#
# Does the narrowing come from the bootstrap, or from the strata? We put plain and stratified
# resampling side by side. We also drop the rule that half the tests injure, since a laboratory
# chooses its loads and not its outcomes.


# %%
def plain_or_stratified(rng, scheme, n, injuries):
    series, ends = test_series(rng, n, injuries), lt.Quantile([0.1, 0.5])
    try:
        fit = lt.fit(record(scheme, *series))
    except lt.NoEstimateError:
        return None
    found = {"Wald": fit.interval(ends, "wald", natural=True)}
    for name, strata in ("plain", None), ("stratified", series[2]):
        boot = lt.bootstrap(fit, "resample", n_resamples=1000, strata=strata, rng=rng)
        found[name] = boot.interval(ends, "percentile")
    return {
        "method": np.repeat(list(found), 2),
        "risk": [10, 50] * 3,
        "width": np.ravel([interval.width for interval in found.values()]),
        "covers": np.ravel([interval.covers(TRUTH[[0, -1]]) for interval in found.values()]),
    }


def width_and_coverage(rows):
    groups = rows.groupby(["scheme", "n", "injuries", "method", "risk"], as_index=False, sort=False)
    return groups.agg(width=("width", "median"), coverage=("covers", "mean"))


design = grid(scheme=SCHEMES[1:], n=[20, 50], injuries=["fixed", "chance"])
strata = nb.stored_study("lu_strata", plain_or_stratified, design, 1000, width_and_coverage,
                         mode=studies)  # fmt: skip
at_50 = strata.query("n == 50").round({"width": 0, "coverage": 2})
at_50.pivot(index=["scheme", "risk", "injuries"], columns="method", values=["width", "coverage"])

# %%
looks = {"Wald": COLOURS["wald"], "plain": COLOURS["resample"], "stratified": "black"}
_, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True)
for injuries, ax in zip(["fixed", "chance"], axes):
    part = strata.query("injuries == @injuries and risk == 50")
    part = part.assign(design=part["scheme"] + "\nn = " + part["n"].astype(str))
    sns.pointplot(part, x="design", y="coverage", hue="method", palette=looks, linestyle="none",
                  markers=list("osv"), ms=4, dodge=0.3, legend=ax is axes[0], ax=ax)  # fmt: skip
    plots.coverage_axis(ax, 0.95)
    title = "half the tests injure" if injuries == "fixed" else "injuries left to chance"
    ax.set(title=title, xlabel="", ylabel="coverage of the load at 50% risk")
nb.show("plain_against_stratified")

# %%
case = strata.query("scheme == 'interval' and n == 50 and risk == 50 and injuries == 'chance'")
width, covered = (case.set_index("method")[column] for column in ("width", "coverage"))
assert covered["stratified"] < 0.8 < 0.9 < covered["plain"]
nb.say(
    "*Plain against stratified percentile intervals.* Take 50 interval-censored tests, with the "
    f"injuries left to chance. The median width for $t_{{0.5}}$ is {width['Wald']:.0f} by Wald, "
    f"{width['plain']:.0f} by plain resampling and {width['stratified']:.0f} with strata. They "
    f"cover {covered['Wald']:.0%}, {covered['plain']:.0%} and **{covered['stratified']:.0%}**."
)

# %% [markdown]
# The share of tests that injure is most of what a series says about the median. Strata freeze that
# share, and so hide most of the uncertainty. The paper's simulation froze it too, which is why the
# loss did not show there.
#
# **For a test engineer: do not resample injuries and non-injuries separately.** If you use a
# bootstrap, resample whole tests, or whole donors if a donor gave several. For a small series of
# independent tests, the calibrated interval of [notebook 07](07_which_interval.ipynb) is better.
#
# ## Scorecard
#
# These are the paper's statements in words. Each was made about one simulation, so one that fails
# in a few cells of ours may differ only by chance.

# %%
card.table("Text")

# %%
nb.finish(card)

# %% [markdown]
# ## Exercises
#
# **1.** In Table 1 the Wald interval covers well over 95% at the middle risks, although nothing is
# censored. Could the rule that half the tests injure be the cause? Measure the spread of the
# sample's mean threshold with and without it.

# %% tags=["solution"]
for injuries in "fixed", "chance":
    means = [test_series(rng, 40, injuries)[0].mean() for _ in range(1000)]
    print(f"{injuries}: standard deviation {np.std(means):.0f}")

# %% [markdown] tags=["solution"]
# Yes. Balancing the outcomes also balances the thresholds, so samples vary less than independent
# ones would. An interval that assumes independence then covers too often.

# %% [markdown]
# **2.** Will the bias at 10% risk ever vanish? Predict the answer for 100,000 exact tests, with a
# Weibull fit and with a normal fit, and then check.

# %% tags=["solution"]
huge = lt.Sample.exact(THRESHOLDS.ppf((np.arange(100_000) + 0.5) / 100_000))
for family in "weibull", "normal":
    print(f"{family}: {lt.fit(huge, family).value(TENTH) / TRUTH[0] - 1:z.1%}")

# %% [markdown] tags=["solution"]
# Not with the Weibull. More tests shrink the interval around the wrong value, so coverage falls.

# %% [markdown]
# **3.** The skull interval by donor is wider than that by coupon. How many independent coupons
# would give the same width at 50% risk? Is it worth cutting more coupons from the same donors?

# %% tags=["solution"]
print(f"about {len(skull) / wider[-1] ** 2:.0f} independent coupons")

# %% [markdown] tags=["solution"]
# Width falls as $1/\sqrt{n}$, so divide the count by the squared ratio of widths. The answer is
# much nearer the number of donors than the number of coupons. New donors are what help.
