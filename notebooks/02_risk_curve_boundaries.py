# ---
# jupyter:
#   lowtail:
#     quick: {studies: read}
#     paper: {studies: run}
# ---

# %% [markdown]
# # Risk curves without a model: how many tests are enough?
#
# Di Domenico and Nusholtz (2003), Risk curve boundaries, *Injury Biomechanics Research*,
# Proceedings of the 31st International Workshop.
#
# **The claim.** An injury risk curve needs no assumed distribution. About 60 to 70 pass-or-fail
# tests, or 20 that reveal the exact threshold, keep its error under 5%. In a large series, exact
# values add little.
#
# **The verdict.** The trends reproduce, and so does the figure of about 20 exact tests. We need
# more pass-or-fail tests than the paper does, and the advantage of exact values grows with the
# series instead of fading. The confidence limits are misprinted, and far too narrow as they stand.
#
# **You will learn** to work three nonparametric estimates by hand, to see where such a curve says
# nothing, to plan a test series by simulation, and to choose limits that cover.

# %% tags=["parameters"]
thorax_file = ""  # your own tests in place of a stand-in: columns `stimulus` and `injured`
head_file = ""
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import brentq
from scipy.special import gamma

import lowtail as lt
from lowtail import plots
from lowtail.app.notebook import Notebook
from lowtail.display import span
from lowtail.nonparametric import self_consistency
from lowtail.study import grid
from lowtail.style import BLUE, COLOURS, INK, RED

nb = Notebook("02_risk_curve_boundaries")
card = nb.scorecard("didomenico")

# %% [markdown]
# ## The data
#
# As in [notebook 01](01_injury_risk.ipynb), each specimen has a threshold, the least stimulus that
# injures it. A test with no injury is right-censored, and an injury found afterwards is
# left-censored. An injury whose moment was recorded is exact, or in the paper's word "actual".
#
# A series with no exact value is *current-status* data. Most of the paper is a
# simulation, so it needs no data. Its two real series, for the thorax and the head, are not
# printed, and we use synthetic stand-ins for them. We add a real series, of mice.
#
# ## The method
#
# All three estimates below are the same thing: the distribution, of any shape, that makes the
# outcomes most probable. `lt.turnbull` finds it for any mix of outcomes.
#
# ### The product limit: exact and right-censored tests
#
# Go up through the values. At each injury, a share of the specimens still at risk is lost, and
# $S$ is the product of the shares that remain. This is also called the Kaplan–Meier estimate.

# %%
five = pd.DataFrame({"value": [3, 5, 6, 8, 9], "injured": [1, 0, 1, 0, 1]})
five["at risk"] = [5, 4, 3, 2, 1]
five["risk"] = 1 - (1 - five["injured"] / five["at risk"]).cumprod()
product_limit = lt.turnbull(lt.Sample.right_censored(five["value"], five["injured"]))
assert np.allclose(product_limit.cdf(five["value"]), five["risk"])
five

# %% [markdown]
# ### The consistent threshold (CT): current-status tests
#
# Put the tests in order of stimulus. Each outcome, 0 or 1, is a crude estimate of the risk there.
# A risk cannot fall, so wherever the estimates do, pool the neighbours and take their mean. Repeat
# until nothing falls. This is *isotonic regression*.

# %%
stimulus, injured = np.arange(1, 9), [0, 1, 0, 0, 1, 1, 0, 1]
pools = []
for outcome in injured:
    pools.append([outcome])
    while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
        pools[-2:] = [pools[-2] + pools[-1]]
print(pools)

# %%
ct = lt.turnbull(lt.Sample.current_status(stimulus, injured))
assert np.allclose(ct.cdf(stimulus), [np.mean(tests) for tests in pools for _ in tests])
ct

# %% [markdown]
# The estimate puts a third of the thresholds *somewhere* in (1, 2], and no test says where.
# `ct.cdf` counts each mass at the upper end of its interval, `ct.bounds` gives the range of values
# that fit as well, and `ct.undetermined` lists the stretches.
#
# ### The extended consistent threshold (ECT): all three kinds
#
# Take seven tests: exact injuries at 2 and 8, none at 3 and 4, and censored injuries at 5, 6 and 7.
# If we knew the curve, we could share each censored injury among the values below its stimulus,
# treat the shares as exact, and take their product limit. That gives a new curve. So guess, and
# repeat. With masses $p_j$, and $a_j$ exact, $l_j$ left- and $r_j$ right-censored tests at $t_j$:
#
# $$d_j = a_j + p_j \sum_{k \ge j} \frac{l_k}{F(t_k)}, \qquad Y_j = \sum_{k \ge j} (d_k + r_k),
# \qquad S(t_j) = \prod_{k \le j} \left(1 - \frac{d_k}{Y_k}\right).$$
#
# These are the paper's (12) to (15), with the indices of the sums put right.

# %%
n_exact, n_right, n_left = np.array(
    [[1, 0, 0, 0, 0, 0, 1], [0, 1, 1, 0, 0, 0, 0], [0, 0, 0, 1, 1, 1, 0]]  # at 2, 3, ..., 8
)


def from_here_on(counts):
    return counts[::-1].cumsum()[::-1]


def ect_step(mass):
    injuries = n_exact + mass * from_here_on(n_left / mass.cumsum())
    survival = np.cumprod(1 - injuries / from_here_on(injuries + n_right))
    return -np.diff(survival, prepend=1)


# %%
masses = [np.array([1, 0, 0, 1, 0, 0, 1]) / 3]
for _ in range(4):
    masses.append(ect_step(masses[-1]))
pd.DataFrame(masses, columns=range(2, 9)).rename_axis(index="step", columns="mass at")[[2, 5, 8]]

# %% [markdown]
# A curve that the step leaves unchanged is *self-consistent*. We can check where this one is
# heading. With masses $p$ at 2, $q$ at 8 and the rest in (4, 5], the likelihood is
# $p(1-p)^2 \cdot q(1-q)^3$, which is highest at $p = 1/3$ and $q = 1/4$.

# %%
seven = lt.Sample([2, 3, 4, 0, 0, 0, 8], [2, np.inf, np.inf, 5, 6, 7, 8])
climb, ect = self_consistency(seven, 20), lt.turnbull(seven)
assert np.allclose(climb[4].mass, masses[4][masses[4] > 0])
assert np.allclose(ect.mass, [1 / 3, 5 / 12, 1 / 4])
ect

# %% [markdown]
# The paper starts the iteration from the product limit of the tests that are not left-censored,
# and says that this leads to the maximum. Here it does not. That start has no mass in (4, 5], and
# a step can only multiply a mass.

# %%
start = lt.turnbull(seven[~seven.kinds()["left"]])
stuck = self_consistency(seven, 20, start=start.cdf)
assert np.allclose(stuck[-1].mass, [4 / 7, 3 / 7]) and np.allclose(stuck[-2].mass, stuck[-1].mass)
evidence = (
    f"on seven tests it settles at log-likelihood {stuck[-1].loglik:.2f}, not {ect.loglik:.2f}"
)
claim = "the iteration from the product limit reaches the maximum"
card.claim("Appendix", claim, stuck[-1].is_maximum, evidence)
stuck[-1]

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6))
plots.nonparametric_curve(ect, xlabel="stimulus", label="the maximum", ax=left)
paths = {"from equal masses": (climb, BLUE), "from the product limit": (stuck, RED)}
for name, (path, colour) in paths.items():
    t = np.arange(1.7, 8.3, 0.02)
    for step, shade in (0, 0.25), (1, 0.45), (2, 0.65), (20, 1):
        left.plot(t, path[step].cdf(t), color=colour, alpha=shade, linewidth=0.9, linestyle="--")
    right.plot([curve.loglik for curve in path[:9]], "o-", color=colour, label=name)
right.axhline(ect.loglik, color=INK, linewidth=0.8, label="the maximum")
right.set(xlabel="step", ylabel="log-likelihood")
right.legend()
nb.show("iteration")

# %% [markdown]
# *The iteration.* On the left, dashed curves darken from the start to steps 1, 2 and 20. In the
# grey box, any rising path fits as well as any other. On the right, both runs climb and settle,
# but only one reaches the top. So `lt.turnbull` uses Newton's method instead, and then checks that
# moving mass to any other place would lower the likelihood.
#
# ## The reproduction
#
# ### Figures 1 and 2: the true curves
#
# The simulation draws thresholds from a normal distribution with mean 10 and standard deviation
# σ = 1, 3 or 5. The paper names other families that it tried, but not their parameters. We give
# each the same mean and standard deviation as the normal.

# %%
FAMILIES = ["normal", "gamma", "Weibull", "lognormal", "step"]


def true_risk(family, sd):
    """A distribution of thresholds with mean 10 and this standard deviation."""
    ratio = 1 + (sd / 10) ** 2  # E(T²) / E(T)²
    if family == "Weibull":
        shape = brentq(lambda b: gamma(1 + 2 / b) / gamma(1 + 1 / b) ** 2 - ratio, 1, 50)
        return stats.weibull_min(shape, scale=10 / gamma(1 + 1 / shape))
    if family == "lognormal":
        return stats.lognorm(np.sqrt(np.log(ratio)), scale=10 / np.sqrt(ratio))
    if family == "step":
        return stats.rv_discrete(values=(10 + sd * np.sqrt(1.5) * np.r_[-1, 0, 1], [1 / 3] * 3))
    return stats.gamma(100 / sd**2, scale=sd**2 / 10) if family == "gamma" else stats.norm(10, sd)


# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True)
t = np.linspace(0, 20, 400)
for family in FAMILIES:
    assert np.allclose(true_risk(family, 3).stats(), (10, 9))
    left.plot(t, true_risk(family, 3).cdf(t), label=family)
for sd, dashes in (1, ":"), (3, "--"), (5, "-"):
    right.plot(t, stats.norm.cdf(t, 10, sd), dashes, color=COLOURS["truth"], label=f"σ = {sd}")
left.set(xlabel="stimulus", ylabel="risk", title="Figure 1: five families, σ = 3")
right.set(xlabel="stimulus", title="Figure 2: normal curves")
left.legend()
right.legend()
nb.show("figure_1_2_true_curves")

# %% [markdown]
# *Figures 1 and 2.* A smaller σ is a steeper curve. The four smooth families are much alike.
#
# ### One experiment, and its error
#
# An experiment has $n$ tests, of which $A$ are exact. (The paper, and so the scorecard, writes
# $N$.) Each of the others gets a stimulus drawn evenly from 2 to 20. The paper measures the
# estimate $\hat F$ by
#
# $$L_1 = \int |\hat F - F|\,dt, \qquad
# \text{percentage } L_2 = 100\,\frac{\int (\hat F - F)^2\,dt}{\int S^2\,dt}.$$
#
# It leaves three things open: the range of the integrals, how the curve is joined between stimuli,
# and how its "95% upper bound" is formed. We fix one reading: the range 0 to 20; straight lines
# between stimuli, with 0 before the first and no rise after the last; and the 95th percentile.
# Later we see how much the others would change.


# %%
def experiment(thresholds, stimuli, n, exact):
    """The first n tests, of which the first `exact` reveal their threshold."""
    t, s, seen = thresholds[:n], stimuli[:n], np.arange(n) < exact
    lower = np.select([seen, t > s], [t, s], -np.inf)
    upper = np.select([seen, t <= s], [t, s], np.inf)
    return lt.Sample(lower, upper), np.sort(np.where(seen, t, s))


X = np.arange(0.025, 20, 0.05)  # midpoints, for integrals over (0, 20)


def joined(curve, values):
    return np.interp(X, values, curve.cdf(values), left=0)


def percent_l2(estimate, truth, where=X > 0):
    return 100 * ((estimate - truth)[where] ** 2).sum() / ((1 - truth)[where] ** 2).sum()


# %% [markdown]
# One run draws a long series and analyses its first $n$ tests for every $n$ and $A$ of the paper,
# and for a few larger sizes. Sharing the draws makes the comparisons between designs steadier.

# %%
SIZES = range(10, 81, 10)
DESIGNS = [(n, exact) for n in SIZES for exact in range(0, n + 1, 5)]
LARGER = [(100, 0), (120, 0), (140, 0), (160, 0), (160, 160), (640, 0), (640, 640)]


def errors(rng, sd):
    thresholds, stimuli = rng.normal(10, sd, 640), rng.uniform(2, 20, 640)
    truth, rows = stats.norm.cdf(X, 10, sd), []
    for n, exact in DESIGNS + LARGER:
        sample, values = experiment(thresholds, stimuli, n, exact)
        curve = lt.turnbull(sample)
        assert curve.is_maximum
        line = joined(curve, values)
        other_readings = percent_l2(curve.cdf(X), truth), percent_l2(line, truth, X > 2)
        l1 = 20 * np.abs(line - truth).mean()
        rows.append((n, exact, l1, percent_l2(line, truth), *other_readings))
    return dict(zip(["n", "exact", "l1", "l2", "steps", "from_2"], np.transpose(rows)))


# %% [markdown]
# The paper made 100 runs, and we make 1,000. A 95th percentile of 100 runs is itself uncertain. We
# measure that by drawing sets of 100 from our own runs, and it goes into the tolerance.


# %%
def summarise_errors(runs):
    def cell(run):
        hundreds = np.random.default_rng(0).choice(run["l2"], (2000, 100))
        spread = np.quantile(hundreds, 0.95, axis=1).std()
        return pd.Series({
            "l1": run["l1"].mean(), "l1_sd": run["l1"].std(),
            "l2": run["l2"].mean(), "l2_sd": run["l2"].std(),
            "bound": run["l2"].quantile(0.95), "bound_se": spread * np.sqrt(1 + 100 / len(run)),
            "steps": run["steps"].quantile(0.95), "from_2": run["from_2"].quantile(0.95),
        })  # fmt: skip

    return runs.groupby(["sd", "n", "exact"]).apply(cell).reset_index()


RUNS = 1000
table = nb.stored_study(
    "didomenico_errors", errors, grid(sd=[1, 3, 5]), RUNS, summarise_errors, mode=studies
)
table = table.set_index(["sd", "n", "exact"]).sort_index()
design = table.query("n <= 80")
assert len(design) == 3 * len(DESIGNS)

# %% [markdown]
# ### Figures 3 to 10: the mean errors


# %%
def plot_errors(lines, ax, **labels):
    """A line for each column, from dark to light."""
    colours = plt.cm.viridis(np.linspace(0, 0.9, lines.shape[1]))
    for (name, line), colour in zip(lines.items(), colours):
        ax.plot(line.dropna(), "o-", markersize=2.5, color=colour, label=str(name))
    ax.set(ylim=(0, None), **labels)


MEASURES = {"l2": "mean L2 error (%)", "l1": "mean L1 error (stimulus units)"}
figure, axes = plt.subplots(2, 3, figsize=(9.6, 6), sharex=True, sharey="row")
for k, (measure, sd) in enumerate((m, sd) for m in MEASURES for sd in (5, 3, 1)):
    lines = design.loc[sd, measure].unstack("exact")
    plot_errors(lines, axes.flat[k], title=f"Figure {k + 3}: σ = {sd}")
    axes.flat[k].set(xlabel="tests, n", ylabel=MEASURES[measure])
    axes.flat[k].label_outer()
figure.legend(*axes[0, 0].get_legend_handles_labels(), title="exact, A", loc="outside right")
nb.show("figure_3_to_8_error_by_tests")

# %% [markdown]
# *Figures 3 to 8.* Each line holds the number of exact tests fixed. The top line has none. The
# lines crowd together going down: the first five exact tests gain the most.

# %%
figure, axes = plt.subplots(1, 2, figsize=(9, 3.6))
for number, (measure, label), ax in zip((9, 10), MEASURES.items(), axes):
    lines, title = design.loc[5, measure].unstack("n"), f"Figure {number}: σ = 5"
    plot_errors(lines, ax, xlabel="exact tests, A", ylabel=label, title=title)
figure.legend(*axes[0].get_legend_handles_labels(), title="tests, n", loc="outside right")
nb.show("figure_9_10_error_by_exact_tests")

# %% [markdown]
# *Figures 9 and 10.* The same errors, with a line for each $n$. The lines draw together: once
# there are many exact tests, further censored ones add little.
#
# One case has a known answer. When every test is exact, $\hat F$ is the empirical distribution,
# whose variance is $F S / n$. Straight lines hardly change that, so it checks the simulation.

# %%
truth = stats.norm.cdf(X, 10, 5)
theory = 100 * (truth * (1 - truth)).sum() / ((1 - truth) ** 2).sum() / 40
simulated = table.loc[5, 40, 40]
assert abs(simulated["l2"] - theory) < 3 * simulated["l2_sd"] / np.sqrt(RUNS)
print(f"mean L2 error at n = A = 40: {simulated['l2']:.2f}% simulated, {theory:.2f}% in theory")

# %% [markdown]
# ### Table 1: the 95% upper bound, for σ = 5

# %%
bounds = design.loc[5].query("exact <= 40").copy()
why = "unexplained; no other reading that we tried closes the gap"
for (n, exact), row in bounds.iterrows():
    item = f"N = {n}, A = {exact}"
    bounds.loc[(n, exact), "paper"] = card.published("Table 1", item)
    bounds.loc[(n, exact), "agrees"] = card.compare(
        "Table 1", item, row["bound"], row["bound_se"], why
    )
bounds["agrees"] = bounds["agrees"].astype(bool)
shown = bounds.apply(
    lambda r: f"{r['bound']:.1f} ({r['paper']}){'' if r['agrees'] else ' *'}", axis=1
)
shown.unstack(fill_value="").rename_axis(index="n", columns="A")

# %% [markdown]
# Each cell gives our bound, then the paper's in brackets. A star marks a gap beyond the tolerance.
# Would another reading do better? We change one choice at a time.

# %%
readings = {
    "ours": bounds["bound"],
    "steps, not straight lines": bounds["steps"],
    "range 2 to 20": bounds["from_2"],
    "mean + 1.645 standard deviations": bounds["l2"] + 1.645 * bounds["l2_sd"],
}
ratios = pd.DataFrame(readings).div(bounds["paper"], axis=0)
by_size = ratios.groupby("n").median().T.rename_axis(columns="median of ours ÷ paper's, at n =")
assert (by_size.loc[:, 30:] > 1.1).all(axis=None)
by_size.round(2)

# %%
all_exact = bounds.query("n == exact").droplevel("exact")
scaled = {k: ", ".join(f"{n * b:.0f}" for n, b in all_exact[k].items()) for k in ("bound", "paper")}
nb.say(
    f"{bounds['agrees'].sum()} of the {len(bounds)} bounds are within tolerance, which is wide: "
    f"typically {(3 * bounds['bound_se'] / bounds['bound']).median():.0%} of our value. Ours is "
    f"the higher in {(ratios['ours'] > 1).sum()}, and every reading stays above the paper from "
    "n = 30 on. We cannot explain this, but the all-exact cells give a clue. Their error must fall "
    "as 1/n, so n times the bound should be steady. For n = 10, 20, 30 and 40 it is "
    f"{scaled['bound']} here, and {scaled['paper']} in the paper. The paper's bound at 40, "
    f"{all_exact.loc[40, 'paper']}%, is not far above the *mean* that theory gives, {theory:.2f}%."
)

# %% [markdown]
# ### The conclusions, checked
#
# The paper's words "substantial" and "significant" need a number. We call a change substantial if
# it moves the mean error by more than a quarter. First, the trends.

# %%
l2 = design["l2"]


def check(claim, holds, evidence):
    card.claim("Text", claim, bool(holds), evidence)


def steps_along(column, level):
    """The change from each design to the next, as one of n and exact rises."""
    others = [name for name in design.index.names if name != level]
    return design[column].groupby(others).diff().dropna()


def falls(steps):
    """A trend holds if nine steps in ten follow it: neighbouring designs differ by little."""
    return (steps < 0).mean() > 0.9, f"in {(steps < 0).sum()} of {len(steps)} steps between designs"


check("the error falls as N rises", *falls(steps_along("l2", "n")))
check("the error falls as A rises", *falls(steps_along("l2", "exact")))
spread = pd.concat([steps_along("l2_sd", "n"), steps_along("l2_sd", "exact")])
check("the error varies less from run to run as N or A rises", *falls(spread))
check("a steeper curve has a smaller error", *falls(-steps_along("l2", "sd")))

# %% [markdown]
# Next, the worth of exact values. We set a series with none against one of the same size in which
# all are exact, by the difference between their mean errors and by the ratio.

# %%
none = table["l2"].xs(0, level="exact").unstack("sd").loc[[10, 20, 40, 80, 160, 640]]
every = table.query("n == exact")["l2"].droplevel("exact").unstack("sd").loc[none.index]
gap, ratio = none - every, none / every
pd.concat({"difference (% points)": gap, "ratio": ratio}, axis=1).rename_axis(
    index="n", columns=[None, "σ"]
).round(1)

# %%
narrows = (gap.diff().dropna() < 0).all(axis=None)
evidence = f"as a difference: from {gap.loc[10, 5]:.1f} to {gap.loc[80, 5]:.1f} points at σ = 5"
check("the gap between censored and exact data narrows as N rises", narrows, evidence)
evidence = f"at n = 80 and σ = 5 they divide the error by {ratio.loc[80, 5]:.1f}"
check("above 50 tests, exact values gain little", 1 / ratio.loc[80, 5] > 0.75, evidence)
cut = 1 - l2[5, 30, 30] / l2[5, 30, 15]
evidence = f"making the other half exact cuts the error by {cut:.0%} at σ = 5"
check("from 30 tests with half exact, more exact values gain little", cut < 0.25, evidence)

for word, measure, name in ("more", ratio, "ratio"), ("less", gap, "difference"):
    steep, gentle = measure.loc[80, [1, 5]]
    evidence = f"as a {name}: {steep:.1f} at σ = 1 and {gentle:.1f} at σ = 5, for n = 80"
    holds = (steep > gentle) == (word == "more")
    check(f"exact values matter {word} for a steeper curve", holds, evidence)

twenty = table.loc[[(5, 20, 0), (5, 20, 20)]]
se = ratio.loc[20, 5] * np.hypot(*twenty["l2_sd"] / twenty["l2"]) * np.sqrt(1 / 100 + 1 / RUNS)
card.compare("Text", "factor by which exact values cut the error of 20 tests", ratio.loc[20, 5], se)

assert (ratio.diff().dropna() > 0).all(axis=None)
nb.say(
    "The difference shrinks, as the paper sees in its plots, because both errors do. The ratio "
    f"*grows*: at σ = 5, from {ratio.loc[10, 5]:.1f} with 10 tests to {ratio.loc[640, 5]:.1f} with "
    "640. Theory agrees, for the squared error falls as $n^{-1}$ with exact values but only as "
    "$n^{-2/3}$ without (Groeneboom and Wellner, 1992). The paper's own Table 1 shows the gain: at "
    f"n = 80, 40 exact tests take its bound from {bounds.loc[(80, 0), 'paper']}% to "
    f"{bounds.loc[(80, 40), 'paper']}%. The two scales also reconcile its discussion, where exact "
    "values matter more for a steep curve, with its conclusions, where they matter less."
)

# %% [markdown]
# ### Two conclusions given without results
#
# The paper reports that the family of the true curve does not matter, and that the stimuli need
# only span the risks from 10% to 90%. It shows neither. We repeat four designs with each family,
# and then with the stimuli shrunk and shifted.

# %%
FEW = [(20, 0), (20, 10), (80, 0), (80, 40)]
RANGES = [(2, 20), (6, 14), (8, 12), (9, 11), (6, 24), (10, 28), (14, 32)]


def variant(rng, family, sd, low, high):
    risk, rows = true_risk(family, sd), []
    thresholds, stimuli, truth = risk.ppf(rng.random(80)), rng.uniform(low, high, 80), risk.cdf(X)
    for n, exact in FEW:
        sample, values = experiment(thresholds, stimuli, n, exact)
        line = joined(lt.turnbull(sample), values)
        below_10 = percent_l2(np.where(X < 10, line, truth), truth)
        rows.append((n, exact, percent_l2(line, truth), below_10))
    return dict(zip(["n", "exact", "l2", "below_10"], np.transpose(rows)))


def mean_errors(runs):
    cells = runs.groupby(["family", "sd", "low", "high", "n", "exact"], sort=False)
    return cells[["l2", "below_10"]].mean().reset_index()


cells = grid(family=FAMILIES, sd=[3, 5], low=[2], high=[20])
cells += [{"family": "normal", "sd": 3, "low": low, "high": high} for low, high in RANGES[1:]]
variants = nb.stored_study("didomenico_variants", variant, cells, 600, mean_errors, mode=studies)

# %%
usual = variants.query("low == 2").pivot(
    index=["sd", "family"], columns=["n", "exact"], values="l2"
)
relative = usual / usual.xs("normal", level="family").reindex(usual.index, level="sd")
smooth = relative.drop(index="step", level="family")
step = relative.xs("step", level="family")
evidence = (
    f"the smooth families have {span(smooth, '.2f')} times the normal's error, "
    f"and the step {span(step, '.2f')} times"
)
holds = (abs(relative - 1) < 0.25).all(axis=None)
check("the family of the true curve matters little", holds, evidence)
assert (abs(smooth - 1) < 0.25).all(axis=None) and step.max(axis=None) > 1.25
nb.say(f"In the table of mean L2 errors (%) below, {evidence}.")
usual.rename_axis(index=["σ", None], columns=["n", "A"]).round(1)

# %% [markdown]
# So the claim holds for smooth curves, but not for the step, which our straight lines follow badly.
#
# For the ranges we take the normal curve with σ = 3, whose risk goes from 10% to 90% just inside
# the range 6 to 14.

# %%
normal = variants.query("family == 'normal' and sd == 3").set_index(["low", "high", "n", "exact"])
ranges = normal["l2"].unstack(["n", "exact"]).loc[RANGES]
worst = (ranges.loc[6, 14] / ranges.loc[2, 20]).max()
evidence = f"stimuli from 6 to 14 give at most {worst:.2f} times the error of 2 to 20"
check("stimuli that span 10% to 90% risk are enough", worst < 1.25, evidence)

shrunk, shifted = ranges[80, 0].iloc[[1, 2, 3]], ranges[80, 0].iloc[[0, 4, 5, 6]]
grows = shrunk.is_monotonic_increasing and shifted.is_monotonic_increasing
evidence = (
    f"for 80 censored tests, from {shifted.iloc[0]:.1f}% to {shrunk.iloc[-1]:.1f}% when shrunk "
    f"most, and to {shifted.iloc[-1]:.1f}% when shifted most"
)
check("the error grows as the stimuli are shrunk or shifted", grows, evidence)

high = normal.loc[10, 28, 80, 0]
share = high["below_10"] / high["l2"]
evidence = f"with 80 stimuli from 10 to 28, {share:.0%} of the error lies below 10"
check("the error lies mainly where there are no stimuli", share > 0.5, evidence)
ranges.rename_axis(index=["stimuli from", "to"], columns=["n", "A"]).round(1)

# %% [markdown]
# A poor range costs a censored series dearly, and more tests hardly mend it. Exact tests protect
# against it, since in this simulation they reveal a threshold wherever it lies.
#
# ### The planner's chart
#
# How many tests, and how many of them exact, keep the error under 5% in 19 series out of 20?

# %%
_, axes = plt.subplots(1, 3, figsize=(9.6, 4.4), sharey=True)
for sd, ax in zip((5, 3, 1), axes):
    chart = design.loc[sd, "bound"].unstack("n").loc[:40]
    ax.pcolormesh(
        chart.columns, chart.index, chart.where(chart < 5) * 0, cmap="Greens", vmin=-1, vmax=2
    )
    for (exact, n), bound in chart.stack().dropna().items():
        ax.text(n, exact, f"{bound:.1f}", ha="center", va="center", fontsize=7.5, in_layout=False)
    ax.set(xlabel="tests, n", title=f"σ = {sd}", xticks=SIZES)
axes[0].set(ylabel="exact tests, A")
nb.show("planner_chart")

# %% [markdown]
# *The planner's chart.* Each cell is the 95% bound on the L2 error, in per cent, and green cells
# are under 5. Choose the panel by σ, with your stimuli scaled to run from 2 to 20; if in doubt,
# take σ = 5. Then find the green cell that costs least.

# %%
enough = table.query("bound < 5").reset_index()
censored = enough.query("exact == 0").groupby("sd")["n"].min()
for claim, cell in {"70 censored": (5, 70, 0), "20 exact": (5, 20, 20)}.items():
    bound, se = table.loc[cell, "bound"], table.loc[cell, "bound_se"] / np.sqrt(1 + RUNS / 100)
    evidence = f"the bound at σ = 5 is {bound:.1f}%, with a standard error of {se:.1f}"
    check(f"{claim} tests keep the error under 5%", bound - 3 * se < 5, evidence)
evidence = f"{censored[5]}, {censored[3]} and {censored[1]} censored tests at σ = 5, 3 and 1"
holds = censored[5] > censored[3] > censored[1]
check("a steeper curve needs fewer tests for an error under 5%", holds, evidence)
nb.say(
    f"Of the sizes that we tried, it takes {evidence}. At σ = 5, 20 exact tests are on the line, "
    f"at {table.loc[(5, 20, 20), 'bound']:.1f}%. Remember that this error is a *square*: 5% means "
    f"that the curve is typically off by {np.sqrt(0.05 * np.mean((1 - truth) ** 2)):.2f} in risk."
)

# %% [markdown]
# ### Figures 11 and 12: confidence limits
#
# The paper takes the variance $V$ of $\hat S(t)$ from the inverse of Turnbull's information
# matrix, its (16) to (19), once tests that share a value of $\hat S$ are pooled. That is
# `curve.standard_error(t) ** 2`. Its limits for the risk are $1 - \hat S^{\,q}$ and
# $1 - \hat S^{\,1/q}$, where
#
# $$q = \exp\frac{z\,V}{\log \hat S} \ \text{ as printed, and }\
# q = \exp\frac{z \sqrt V}{\hat S \log \hat S} \ \text{ corrected.}$$
#
# The second follows from the delta method for $\log(-\log \hat S)$, and is the basis of Lowtail's
# `"wald"` interval. For current-status data, Lowtail's default is instead the `"likelihood"`
# interval of Banerjee and Wellner (2001). At 90%, it keeps every risk at $t$ through which some
# rising curve passes with a log-likelihood within 1.61/2 of the best.


# %%
def paper_limits(curve, t, corrected):
    """90% limits by equations (20) and (21). Where the estimate is 0 or 1 they have no width."""
    survival, error, z = 1 - curve.cdf(t), curve.standard_error(t), stats.norm.ppf(0.95)
    with np.errstate(all="ignore"):
        q = np.exp(z * (error / survival if corrected else error**2) / np.log(survival))
    q = np.where(error > 0, q, 1)
    return 1 - survival**q, 1 - survival ** (1 / q)


# %%
wald = ct.interval(lt.Risk(3), "wald", level=0.9)
assert np.allclose(paper_limits(ct, 3, corrected=True), [wald.lower, wald.upper])


def plot_limits(sample, ax, **labels):
    curve = lt.turnbull(sample)
    plots.nonparametric_curve(curve, level=0.9, ax=ax)
    t = np.linspace(*ax.dataLim.intervalx, 600)
    for corrected, name in (True, "corrected"), (False, "as printed"):
        band = paper_limits(curve, t, corrected)
        ax.fill_between(t, *band, color=COLOURS["wald"], alpha=0.2 if corrected else 0.7,
                        linewidth=0, label=f"90% limits, {name}")  # fmt: skip
    ax.set(**labels)
    ax.get_legend().remove()


def shared_legend(axes):
    handles = axes[0].get_legend_handles_labels()
    axes[0].figure.legend(*handles, loc="outside lower center", ncols=5, columnspacing=1)


# %% [markdown]
# To use real tests, set `thorax_file` or `head_file` to a CSV file with a row for each test, and
# the columns `stimulus` and `injured` (1 or 0).

# %%
files, series, source = {"thorax": thorax_file, "head": head_file}, {}, {}
for name, file in files.items():
    series[name] = lt.read_sample(nb.path(file) if file else nb.data(f"stand_in/{name}.csv"))
    source[name] = nb.path(file).name if file else "synthetic stand-in"
    kinds = series[name].kinds()
    if not (kinds["left"] | kinds["right"]).all():
        raise lt.InputError(f"{name}_file must hold only a stimulus and an outcome for each test")

_, axes = plt.subplots(1, 2, figsize=(9.6, 4))
units = ["deflection (fraction of chest depth)", "peak head acceleration (g)"]
for number, name, unit, ax in zip((11, 12), series, units, axes):
    title = f"Figure {number}: {name}, {series[name].n} tests ({source[name]})"
    plot_limits(series[name], ax, xlabel=unit, title=title)
shared_legend(axes)
nb.show("figure_11_12_thorax_and_head")

# %% [markdown]
# *Figures 11 and 12.* The dark band is the formula as printed, and the pale one is its correction.
# Both vanish where the estimate is 1, or 0, which is just where a safety limit would be set. The
# green likelihood-ratio limits do not.
#
# The paper finds its limits wider at low stimuli, where it has few tests. We compare the mean
# width of the corrected limits over the lower and the upper half of the range of stimuli.

# %%
item, why = "thorax tests before additions", "71 less 6; sets the size of the synthetic stand-in"
card.input("Figures 11 and 12", item, None, why)
for name, sample in series.items():
    stimuli = np.where(sample.upper < np.inf, sample.upper, sample.lower)
    lower, upper = paper_limits(
        lt.turnbull(sample), np.linspace(min(stimuli), max(stimuli), 200), True
    )
    low, high = (half.mean() for half in np.split(upper - lower, 2))
    item = f"{name}: limits are wider at low stimuli"
    evidence = f"mean width {low:.2f} in the lower half, {high:.2f} in the upper"
    reason = f"{source[name]}: {evidence}" if files[name] else evidence
    card.claim("Figures 11 and 12", item, low > high, reason, synthetic=not files[name])
    print(f"{name} ({source[name]}): {evidence}")

# %% [markdown]
# ### The same analysis on real data
#
# Hoel and Walburg (1972) examined mice for lung tumours when they died. These tumours do not kill,
# so the age at death plays the part of the stimulus, and the age at onset is the threshold. One
# group lived in a conventional environment and one in a germ-free one.

# %%
mice = pd.read_csv(nb.data("real/mice.csv")).replace({"ce": "conventional", "ge": "germ-free"})
groups = {name: lt.Sample(rows["l"], rows["u"]) for name, rows in mice.groupby("grp")}
assert [sample.n for sample in groups.values()] == [96, 48]

_, axes = plt.subplots(1, 2, figsize=(9.6, 4))
for (name, sample), ax in zip(groups.items(), axes):
    plot_limits(
        sample, ax, xlabel="age (days)", ylabel="risk of a tumour", title=f"{sample.n} {name} mice"
    )
shared_legend(axes)
nb.show("mice")

# %%
at_600 = {name: lt.turnbull(s).interval(lt.Risk(600), level=0.9) for name, s in groups.items()}
said = [f"{i.lower:.0%} to {i.upper:.0%} for the {name} mice" for name, i in at_600.items()]
assert at_600["germ-free"].width > 2 * at_600["conventional"].width
nb.say(
    "*The mice.* Few germ-free mice died young, so their limits are wide at low ages, as the paper "
    f"found at low stimuli. At 600 days the likelihood-ratio limits are {' and '.join(said)}."
)

# %% [markdown]
# ## What the paper leaves out
#
# A 90% interval should hold the true risk in 90% of experiments. The paper does not check, so we
# do, on its own design with σ = 5 and no exact tests.

# %%
RISKS = np.array([0.1, 0.5, 0.9])
INTERVALS = ["printed", "corrected", "likelihood"]


def covers(rng, n):
    sample, _ = experiment(rng.normal(10, 5, n), rng.uniform(2, 20, n), n, exact=0)
    curve, t = lt.turnbull(sample), stats.norm.ppf(RISKS, 10, 5)
    ratio = curve.interval(lt.Risk(t), "likelihood", level=0.9)
    limits = paper_limits(curve, t, False), paper_limits(curve, t, True), (ratio.lower, ratio.upper)
    row = {"risk": RISKS, "degenerate": curve.standard_error(t) == 0}
    for name, (lower, upper) in zip(INTERVALS, limits):
        row |= {name: (lower <= RISKS) & (upper >= RISKS), f"{name}_width": upper - lower}
    return row


def mean_coverage(runs):
    return runs.drop(columns="trial").groupby(["risk", "n"]).mean().reset_index()


TRIALS, cells = 2000, grid(n=[20, 40, 80, 160, 640])
coverage = nb.stored_study(
    "didomenico_coverage", covers, cells, TRIALS, mean_coverage, mode=studies
)

# %%
_, axes = plt.subplots(1, 3, figsize=(9.6, 3.5), sharey=True)
looks = {"printed": ("wald", "x:"), "corrected": ("wald", "o-"), "likelihood": ("likelihood", "o-")}
for (risk, rows), ax in zip(coverage.groupby("risk"), axes):
    for name, (method, marks) in looks.items():
        ax.plot(rows["n"], rows[name], marks, color=COLOURS[method], label=name)
    plots.coverage_axis(ax, 0.9)
    ax.set(xscale="log", xlabel="tests, n", title=f"where the true risk is {risk:.0%}")
    ax.set_xticks(rows["n"], rows["n"])
    ax.minorticks_off()
axes[0].set(ylabel="coverage", ylim=(0, 1))
shared_legend(axes)
nb.show("coverage")

# %% [markdown]
# *Coverage.* An honest interval lies on the dashed line. The table gives the same figures, with
# the mean widths, for two sizes.

# %%
rates = coverage.set_index(["risk", "n"])
widths = rates[[f"{name}_width" for name in INTERVALS]].set_axis(INTERVALS, axis=1)
both = pd.concat({"coverage (%)": rates[INTERVALS], "mean width (% points)": widths}, axis=1)
(100 * both.query("n in (40, 80)")).round().astype(int).rename_axis(["true risk", "n"])

# %%
middle, tail, margin = rates.loc[0.5, 80], rates.loc[0.1, 80], 3 * np.sqrt(0.9 * 0.1 / TRIALS)
evidence = f"90% limits cover {middle['printed']:.0%} at the median with 80 tests"
holds = middle["printed"] > 0.9 - margin
card.claim("Appendix", "the printed limits have about their nominal coverage", holds, evidence)
assert (rates["printed"] < rates["corrected"]).all() and tail["corrected"] < tail["likelihood"]
nb.say(
    f"As printed, the {evidence}. This may be a slip in the text alone; we cannot tell which "
    f"formula drew the paper's figures. Corrected, they cover {middle['corrected']:.0%} there, but "
    f"only {tail['corrected']:.0%} at a risk of 10%, where the estimate is exactly 0 in "
    f"{tail['degenerate']:.0%} of series. Over all these cells the likelihood ratio covers "
    f"{span(rates['likelihood'], '.0%')}. It is by far the best "
    "of the three, but it too falls short in the tails of a small series."
)

# %% [markdown]
# ## Scorecard
#
# The verdicts on Table 1 are shown above. A claim in words is published as 1, and ours is 1 if it
# holds.

# %%
card.table("Text", "Figures 11 and 12", "Appendix")

# %%
nb.finish(card)

# %% [markdown]
# ## Exercises
#
# **1.** An analyst has 80 current-status tests, and enters each injury as if its stimulus were the
# exact threshold. Is the risk at 10 then too high or too low? Decide, and then try it with σ = 3.

# %% tags=["solution"]
rng = np.random.default_rng(1)
risks = []
for _ in range(100):
    stimuli = rng.uniform(2, 20, 80)
    hurt = rng.normal(10, 3, 80) <= stimuli
    ways = lt.Sample.current_status(stimuli, hurt), lt.Sample.right_censored(stimuli, hurt)
    risks.append([lt.turnbull(sample).cdf(10) for sample in ways])
proper, mistaken = np.mean(risks, axis=0)
print(f"true risk 50%; as censored {proper:.0%}; as exact {mistaken:.0%}")
assert mistaken < proper - 0.2

# %% [markdown] tags=["solution"]
# Far too low, which is the unsafe side. Every injured specimen is credited with surviving right up
# to its stimulus. More tests would not help. (The proper figure is a little low too, partly
# because `cdf` counts each mass at the upper end of its interval.)

# %% [markdown]
# **2.** An exact test needs instruments that multiply its cost. At σ = 5, what is the cheapest
# design with an error bound under 5% if an exact test costs 2, 5 or 10 censored ones?

# %% tags=["solution"]
able = table.loc[5].query("bound < 5").reset_index()
for price in 2, 5, 10:
    best = able.loc[(able["n"] + (price - 1) * able["exact"]).idxmin()]
    print(f"at {price} times the cost: n = {best['n']:.0f}, A = {best['exact']:.0f}")
    assert best["exact"] > 0

# %% [markdown] tags=["solution"]
# The dearer exact tests are, the fewer we buy. But even at ten times the cost, the first few pay.

# %% [markdown]
# **3.** The mean threshold is $\int S(t)\,dt$, which is the paper's reason for reporting $L_1$.
# What do the estimates say about the mean age of onset in each group of mice? Look at
# `undetermined` before you integrate.

# %% tags=["solution"]
for name, sample in groups.items():
    curve = lt.turnbull(sample)
    print(f"{name}: between {curve.mass @ curve.lower:.0f} and {curve.mass @ curve.upper:.0f} days")

# %% [markdown] tags=["solution"]
# Even before sampling error, the mean is only known to lie in a range, because each mass may sit
# anywhere in its interval. If the oldest mouse had no tumour, the last interval never ends, and
# neither does the range. A finite mean then comes from an assumption, not from the data.

# %% [markdown]
# **4.** Suppose that all the injuries lie above all the non-injuries. A Weibull fit does not exist
# then. What do the CT estimate and the corrected and likelihood-ratio limits say? Try ten tests.

# %% tags=["solution"]
apart = lt.turnbull(lt.Sample.current_status(range(1, 11), [0] * 5 + [1] * 5))
print("corrected limits at 4.5: {:.0%} to {:.0%}".format(*paper_limits(apart, 4.5, True)))
apart.interval(lt.Risk([2.5, 4.5, 6.5]), level=0.9)

# %% [markdown] tags=["solution"]
# The estimate leaps from 0 to 1 somewhere in (5, 6], and the corrected limits claim certainty on
# either side. The likelihood ratio allows a real risk below the leap, as five tests should.
