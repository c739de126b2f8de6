# ---
# jupyter:
#   lowtail:
#     quick: {n_resamples: 400, studies: read}
#     paper: {studies: run}
# ---

# %% [markdown]
# # Two times for each patient: a Bayesian bootstrap of their joint distribution
#
# Kwon (2009), *Obtaining bootstrap data for the joint distribution of bivariate survival times*.
#
# **The claim.** Mix the observed rows with fake rows from a prior guess, and you have bootstrap
# data from which to estimate the joint distribution of two survival times.
#
# **The verdict.** The recipe can be followed on the paper's own tables, after two corrections: its
# generator is misprinted, and its posterior leaves out the censored rows. It stops before the
# estimate. We finish the job, and find that the bootstrap rows need weights, or the limits are far
# too narrow.
#
# **You will learn** to join two variables with a copula, to estimate a joint distribution under
# censoring, and why a posterior must not grow more certain when you simulate more rows.

# %% tags=["parameters"]
n_resamples = 4000
seed = 0
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole
trials = 1000  # in each cell of a study; any other number needs studies = "run"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, stats

from lowtail import bivariate, plots
from lowtail.app.notebook import Notebook
from lowtail.study import grid
from lowtail.style import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, PURPLE, RED

nb = Notebook("04_bivariate_bootstrap")
card = nb.scorecard("kwon_bivariate")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The data
#
# A patient falls ill at time $y$, the *mark*, and dies at time $x \ge y$. If the study ends first,
# $x$ is the censoring time, $\Delta = 0$, and the mark is not recorded: the row has $y = 0$. We
# want $F(x, y)$, the chance of dying by $x$ having fallen ill by $y$.
#
# The paper prints its "observed" data in full, as Table 2.1. It simulated them, so the times have
# no unit, and we can later compare estimates with the truth.

# %%
observed = bivariate.MarkedSample(**pd.read_csv(nb.data("published/kwon_observed_rows.csv")))
failed, n = observed[observed.delta], len(observed)
card.input("Table 2.1", "rows", n, "the paper's own simulated rows, used as they are")
card.compare("Table 2.1", "uncensored rows", len(failed))
card.compare("Table 2.1", "censored fraction", 1 - len(failed) / n)
distinct = len(set(observed.x))
card.claim("Table 2.1", "no two times are tied", distinct == n, f"{distinct} different times")
observed

# %% [markdown]
# ## The method
#
# The product limit of [notebook 02](02_risk_curve_boundaries.ipynb) puts a mass on each failure
# time, and passes a censored unit's share on to those that outlived it. Huang and Louis (1998) put
# the same mass at the failure's point $(x_i, y_i)$ in the plane. With a weight $w_i$ on each row,
#
# $$\hat F(x, y) = \sum_{x_i \le x,\ y_i \le y} \Delta_i\, \hat S(x_i-)\,
# \frac{w_i}{\sum_{x_j \ge x_i} w_j}.$$
#
# Here it is long-hand with equal weights, at the point $(2, 0.5)$ that we follow throughout.

# %%
POINT = 2, 0.5
rows = observed[np.argsort(observed.x)]
hazard = rows.delta / np.arange(n, 0, -1)
mass = hazard * np.append(1, np.cumprod(1 - hazard)[:-1])
estimate = mass[(rows.x <= POINT[0]) & (rows.y <= POINT[1])].sum()
assert np.isclose(estimate, bivariate.huang_louis(observed, *POINT))
print(f"F{POINT} = {estimate:.3f}")

# %% [markdown]
# The paper wants to add prior knowledge. It takes a parametric guess $F_0$, and says how much to
# trust it by a *faith* $\alpha$: the guess counts for as much as $\alpha$ patients. Under a
# Dirichlet process prior, the next row would then come from
#
# $$\frac{\alpha F_0 + n F_n}{\alpha + n},$$
#
# where $F_n$ picks one of the $n$ observed rows. A *bootstrap set* is $b$ rows from this mixture.
# Rows from $F_0$ are the *fake data*. (The paper also writes $\alpha$ for the copula's parameter
# and for the prior's shape. Here it is always the faith.)
#
# ## The reproduction
#
# ### The generator
#
# A *copula* is a joint distribution with uniform margins: dependence and nothing else. Frank's has
# one parameter, $a$, and the dependence grows as $a$ falls from 1 to 0. From independent uniforms
# $u$ and $v$, the paper forms
#
# $$x = -2\log(1 - u), \qquad y = \log_a \frac{t}{t + (1 - a)v}.$$
#
# It prints $t = au + (1 - a)v$. Solving $\partial C(u, y)/\partial u = v$ for Frank's copula $C$
# gives $t = a^u + (a - a^u)v$ instead, and that is what the library uses. We try both.


# %%
def as_printed(size, a):
    u, v = rng.random((2, size))
    t = a * u + (1 - a) * v
    return u, np.log(t / (t + (1 - a) * v)) / np.log(a)


def corrected(size, a):
    return bivariate.frank_copula(size, -np.log(a), rng=rng)


def behaviour(u, y):
    return {"Kendall's τ": stats.kendalltau(u, y).statistic, "mean mark": y.mean(),
            "gap from uniform": stats.ks_1samp(y, stats.uniform.cdf).statistic}  # fmt: skip


GENERATORS = {"as printed": as_printed, "corrected": corrected}
tried = {(k, f"{a:g}"): behaviour(*draw(10_000, a)) for k, draw in GENERATORS.items()
         for a in (0.5, 0.01, 1e-6)}  # fmt: skip
tried = pd.DataFrame(tried).T.rename_axis(["step 2", "a"])
gap = tried.loc["as printed", "gap from uniform"].min()
evidence = f"its distribution is at least {gap:.2f} from uniform for each value tried"
card.claim("Generator", "the printed step 2 gives a uniform mark", gap < 0.03, evidence)
assert (tried.loc["as printed", "Kendall's τ"] < 0).all()
assert (tried.loc["corrected", "gap from uniform"] < 0.03).all()
tried.round(2)

# %% [markdown]
# Kendall's $\tau$ is the chance that two rows are in the same order in $x$ and in $y$, less the
# chance that they are not. The gap is the largest difference between the marks' distribution
# function and the uniform one. As printed, the dependence is negative and the mark is not uniform.
#
# The paper does not give $a$. We choose the power of ten whose uncensored rows have the $\tau$ of
# those in Table 2.1.


# %%
def tau(sample):
    return stats.kendalltau(sample.x[sample.delta], sample.y[sample.delta]).statistic


taus = {k: tau(bivariate.frank_data(20_000, k * np.log(10), rng=rng)) for k in range(4, 9)}
assert min(taus, key=lambda k: abs(taus[k] - tau(observed))) == 6
A = 1e-6
DEPENDENCE = -np.log(A)
nb.say(
    f"Table 2.1 has τ = {tau(observed):.3f}. With $a = 10^{{-6}}$ the generator gives "
    f"{taus[6]:.2f}; with $10^{{-5}}$, {taus[5]:.2f}; and with $10^{{-7}}$, {taus[7]:.2f}. "
    f"Its {len(failed)} uncensored rows cannot tell these apart, so this is only a rough guide."
)

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharex=True, sharey=True)
for ax, (name, draw), colour in zip(axes, GENERATORS.items(), (ORANGE, BLUE)):
    u, y = draw(1500, A)
    ax.plot(-2 * np.log1p(-u), y, ".", color=colour, markersize=2.5, label="generated")
    ax.plot(failed.x, failed.y, "o", color=INK, markersize=3.5, label="Table 2.1, uncensored")
    ax.plot([0, 1], [0, 1], "--", color=GREY, label="y = x")
    ax.set(title=f"step 2 {name}", xlabel="time x", xlim=(0, 8))
axes[0].set(ylabel="mark y")
axes[1].legend(loc="lower right")
nb.show("figure_1_generator_as_printed_and_corrected")

# %% [markdown]
# *Figure 1.* As printed, nearly every mark is the same. Table 2.1 sits in the corrected cloud, so
# the slip seems to be in the text, and not in the author's program.
#
# Pairs to the left of the dashed line have $y > x$, and the paper discards them. It then says that
# the margins are exponential and uniform, but discarding changes both. The distribution that the
# rows really come from is one integral of the copula's conditional distribution.


# %%
def frank_truth(x, y):
    """F(x, y) among the pairs that are kept."""

    def kept(u, y):
        mark = min(y, 1, -2 * np.log1p(-u))
        return A**u * (A**mark - 1) / (A + A ** (u + mark) - A**u - A**mark)

    part, whole = ((integrate.quad(kept, 0, top, (mark,), limit=200)[0])
                   for top, mark in [(-np.expm1(-x / 2), y), (1, 1)])  # fmt: skip
    return part / whole


ours, claimed = frank_truth(0.25, 1), stats.expon.cdf(0.25, scale=2)
evidence = (
    f"after discarding, P(x ≤ 0.25) is {ours:.3f}, not {claimed:.3f}, "
    f"and P(y ≤ 0.25) is {frank_truth(np.inf, 0.25):.3f}, not 0.25"
)
item = "the kept times and marks are exponential and uniform"
card.claim("Generator", item, abs(ours - claimed) < 0.005, evidence)
print(evidence)

# %% [markdown]
# Censoring times are exponential. The paper's "$\lambda = 2$" and "$\lambda = 8$" are means: as
# rates they would censor 80% of the rows, not 20%.

# %%
lost = 100.0 * ~bivariate.frank_data(100_000, DEPENDENCE, rng=rng).delta
card.compare("Generator", "per cent censored", lost.mean(), stats.sem(lost))
card.table("Generator")

# %% [markdown]
# ### The prior
#
# The guess $F_0$ is that the wait for the mark, and the wait from the mark to the failure, are
# independent exponentials with one rate $\theta$. So $f(x, y) = \theta^2 e^{-\theta x}$ for
# $0 \le y \le x$, with $E(x) = 2/\theta$ and $E(y) = 1/\theta$. The paper gets a value of $\theta$
# from each mean, and centres a Gamma(5, 2.7) prior between them.

# %%
PRIOR = {"shape": 5, "rate": 2.7}
for name, value in PRIOR.items():
    card.input("Prior", name, value, "the paper's choice")
card.compare("Prior", "mean", PRIOR["shape"] / PRIOR["rate"])
for name, stages in ("x", 2), ("y", 1):
    mean, of_all = getattr(failed, name).mean(), getattr(observed, name).mean()
    reason = f"the paper's figure fits the mean of all {n} rows, {of_all:.3f}"
    card.compare("Prior", f"mean {name} of the uncensored rows", mean, reason=reason)
    card.compare("Prior", f"theta from {name}", stages / mean, reason="follows from that mean")
    assert abs(of_all - card.published("Prior", f"mean {name} of the uncensored rows")) < 0.01
card.table("Prior")

# %% [markdown]
# The paper's means take in the censored rows, whose marks are only placeholder zeros. The two
# values of $\theta$ are far apart either way, which warns that the guess does not fit these data.
#
# ### The posterior
#
# A failure contributes $\theta^2 e^{-\theta x}$ to the likelihood, and a censored row
# $S(x) = (1 + \theta x)e^{-\theta x}$. The paper collects the censored rows in a factor
# $T(\theta)$, and then loses it in the last line of (2.10). What remains is the posterior of the
# failures alone.

# %%
printed = bivariate.posterior(failed, **PRIOR)
reason = "a misprint: the paper's own shape, 85, is 2 × 40 + 5"
card.compare("Posterior", "sum of delta", observed.delta.sum(), reason=reason)
card.compare("Posterior", "sum of the uncensored x", failed.x.sum())
card.compare("Posterior", "shape in (2.10)", printed.shapes[0])
card.compare("Posterior", "rate in (2.10)", printed.rate)
printed

# %% [markdown]
# Keeping $T(\theta)$ is not hard. Multiply out $\prod (1 + \theta x_i)$ over the censored rows, and
# each power of $\theta$ gives one gamma density.

# %%
exact = bivariate.posterior(observed, **PRIOR)
exact

# %%
theta = np.linspace(0.4, 2.4, 400)
density = stats.gamma.pdf(theta, PRIOR["shape"], scale=1 / PRIOR["rate"])
plt.plot(theta, density, color=GREY, label="prior")
plt.plot(theta, printed.pdf(theta), color=ORANGE, label="as printed: failures only")
plt.plot(theta, exact.pdf(theta), color=BLUE, label="exact posterior")
plt.gca().set(xlabel="rate θ, per unit of time", ylabel="density", ylim=(0, None))
plt.legend()
nb.show("figure_2_posterior_as_printed_and_exact")

# %%
shift = (printed.mean - exact.mean) / exact.sd
evidence = f"it omits the censored rows: mean {printed.mean:.3f}, against {exact.mean:.3f}"
card.claim("Posterior", "(2.10) is the posterior", abs(shift) < 0.01, evidence)
nb.say(
    "*Figure 2.* The censored rows are time survived, so without them failure looks quicker. "
    f"The printed posterior is {shift:.1f} standard deviations too high."
)

# %% [markdown]
# ### Fake data
#
# Draw $\theta$, then rows from $F_0$, and censor them as often as the observed rows. Censoring at
# rate $\lambda$ spares a fraction $\{\theta/(\theta + \lambda)\}^2$, which we solve for $\lambda$.

# %%
multiple = np.sqrt(n / len(failed)) - 1
card.compare("Table 2.2", "censoring rate as a multiple of theta", multiple)
spared = rng.gamma(2, size=100_000) <= rng.exponential(1 / multiple, 100_000)
holds = abs(spared.mean() - 0.8) < 3 * stats.sem(spared)
item = "that rate leaves a fraction 0.8 uncensored"
card.claim("Table 2.2", item, holds, f"simulated {spared.mean():.3f}")
print(f"λ = {multiple:.3f} θ")
bivariate.fake_data(50, printed.draw(1, rng=rng).item(), censored=0.2, rng=rng)

# %% [markdown]
# That is our own draw. The paper's is its Table 2.2, which we can test but not regenerate. Under
# $F_0$ the ratio $y/x$ of a failure is uniform, and the times should point to a $\theta$ that
# Gamma(85, 70.2) might have given.

# %%
fake = bivariate.MarkedSample(**pd.read_csv(nb.data("published/kwon_fake_rows.csv")))
card.input("Table 2.2", "rows", len(fake), "the paper's own simulated rows, used as they are")
uniform = stats.ks_1samp((fake.y / fake.x)[fake.delta], stats.uniform.cdf).pvalue
rate = bivariate.posterior(fake, shape=0.001, rate=0.001).mean
holds = uniform > 0.05 and 0.025 < printed.cdf(rate) < 0.975
evidence = f"y/x is uniform with p = {uniform:.2f}, and θ is near {rate:.2f}"
card.claim("Table 2.2", "the rows fit the model", holds, evidence)
card.table("Table 2.2")

# %% [markdown]
# ### Mimic data and a bootstrap set
#
# The paper wants no tied times in a bootstrap set. So it makes *mimic data*: the observed rows and
# three copies, each moved by one of ±0.00025, ±0.0005 and ±0.00075. (The minus signs are missing
# in print.)

# %%
mimic = bivariate.mimic_data(observed, 4, resolution=0.001, rng=rng)
distinct = len(set(mimic.x.round(6)))
card.compare("Section 3", "rows of mimic data", len(mimic))
item = "the mimic data have no tied times"
card.claim("Section 3", item, distinct == len(mimic), f"{distinct} different times")
print("the first row's four times:", *(f"{x:.5f}" for x in mimic.x[::n]))

# %% [markdown]
# A set of $b = 200$ rows with faith $\alpha = 10$ takes each row from the fake data with
# probability $\alpha/(\alpha + n)$, and otherwise from the mimic data, using no row twice. We
# follow the paper's worked example. Its general description swaps the two probabilities in one
# place, and the two tables in another.


# %%
def papers_set():
    return bivariate.mixture_bootstrap(observed, fake, 200, faith=10, mimic=mimic, rng=rng)


one = papers_set()
one

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharex=True, sharey=True)
parts = [(observed, fake), (one.sample[~one.is_fake], one.sample[one.is_fake])]
for ax, pair, title in zip(axes, parts, ["Tables 2.1 and 2.2", "a bootstrap set, b = 200, α = 10"]):
    for part, name, colour in zip(pair, ["observed", "fake"], [INK, PURPLE]):
        seen = part.delta
        ax.plot(part.x[seen], part.y[seen], "o", color=colour, markersize=4, alpha=0.5, label=name)
        ax.plot(part.x[~seen], part.y[~seen], ">", color=colour, markersize=4, alpha=0.5)
    ax.set(title=title, xlabel="time x")
axes[0].set(ylabel="mark y")
axes[0].legend()
nb.show("figure_3_observed_fake_and_bootstrap_set")

# %% [markdown]
# *Figure 3.* Triangles are censored rows. The copies of an observed row fall on top of each other.
# The fake marks fill the whole wedge under $y = x$, while no observed mark is above 1.

# %%
sets = [papers_set() for _ in range(400)]
share = np.mean([each.is_fake for each in sets], axis=1)
holds = abs(share.mean() - 1 / 6) < 3 * stats.sem(share)
item = "a row is fake with probability 1/6"
card.claim("Section 3", item, holds, f"simulated {share.mean():.3f}")
needed = stats.binom(200, 10 / (10 + n))
card.compare("Section 3", "fake rows needed", np.ceil(needed.mean()))
card.compare("Section 3", "mimic rows needed", np.ceil(200 - needed.mean()))
nb.say(
    f"The paper asks for at least {np.ceil(needed.mean()):.0f} fake rows. That is the average "
    f"need, which {needed.sf(34):.0%} of sets exceed. Its 50 run out in {needed.sf(50):.2%} of "
    "sets; Lowtail then reuses rows, and says so."
)

# %% [markdown]
# ## What the paper leaves out
#
# ### From bootstrap sets to a posterior
#
# The paper ends here. The obvious next step is to estimate $F$ from many sets, and read limits off
# the spread. But $b$ rows vary like a sample of $b$ patients, and we have only $n$. In the scheme
# of Muliere and Secchi (1996), which the paper cites, each set also gets random Dirichlet weights.
#
# How variable should they be? Write $N = n + \alpha$. A probability with posterior mean $p$ has
# posterior variance $p(1 - p)/(N + 1)$. Drawing $b$ rows and weighting them with Dirichlet
# parameter $c$ on each gives
#
# $$p(1 - p)\left\{\frac1b + \frac{1 - 1/b}{bc + 1}\right\}.$$
#
# With no weights ($c = \infty$), or with the usual Bayesian bootstrap's ($c = 1$), this falls to 0
# as $b$ grows. Muliere and Secchi's $c = N/b$ starts too large and settles on the right value.
# Lowtail takes $c = N/(b - N - 1)$, which is right at every $b$.

# %%
WEIGHTS = {
    "no weights": lambda total, b: np.inf,
    "c = 1": lambda total, b: 1,
    "c = N/b": lambda total, b: total / b,
    "c = N/(b − N − 1)": lambda total, b: None,  # the library's default
}


def weighted(sample, weights, b, **options):
    c = WEIGHTS[weights](len(sample), b)
    return bivariate.posterior_bootstrap(sample, *POINT, size=b, concentration=c, **options)


SIZES = [100, 200, 800, 3200]
widths = pd.DataFrame(
    {k: [weighted(observed, k, b, n_resamples=n_resamples, rng=rng).width for b in SIZES]
     for k in WEIGHTS}, index=SIZES)  # fmt: skip
shrinkage = widths.iloc[-1] / widths.iloc[0]
assert (shrinkage.iloc[:2] < 0.3).all() and 0.7 < shrinkage.iloc[-1] < 1.4

for (name, width), colour in zip(widths.items(), [RED, ORANGE, GREEN, BLUE]):
    plt.semilogx(SIZES, width, "o-", color=colour, label=name)
plt.xticks(SIZES, SIZES)
plt.minorticks_off()
plt.gca().set(xlabel="rows in a set, b", ylabel=f"width of the 95% limits for F{POINT}")
plt.ylim(0, None)
plt.legend(loc="lower left")
nb.show("figure_4_width_against_set_size")

# %% [markdown]
# *Figure 4.* The data are Table 2.1 throughout, with $\alpha = 0$. A line that keeps falling is a
# method that mistakes computing for evidence.
#
# Weights make the mimic data unnecessary, since a tie is only a heavier row. And dealing from them
# without replacement removes still more of the variation:

# %%
dealt = np.quantile([bivariate.huang_louis(each.sample, *POINT) for each in sets], [0.025, 0.975])
options = {"theta": exact, "n_resamples": n_resamples, "rng": rng}
proper = bivariate.posterior_bootstrap(observed, *POINT, faith=10, **options)
assert np.ptp(dealt) < proper.width / 2
nb.say(
    f"For F{POINT}, 95% of the paper's sets give {dealt[0]:.2f} to {dealt[1]:.2f}. The posterior "
    f"limits at the same faith are {proper.lower:.2f} to {proper.upper:.2f}."
)

# %% [markdown]
# ### The surface
#
# Each replicate draws $\theta$ from the exact posterior, a set with fresh fake rows, and weights.
# Its Huang–Louis estimate is one draw of the whole of $F$.

# %%
xs, ys = np.linspace(0, 5, 26), np.linspace(0, 1.5, 16)
surface = bivariate.posterior_bootstrap(observed, xs, ys, faith=10, **options)
figure, axes = plt.subplots(1, 3, figsize=(9.5, 3.1), sharey=True)
panels = {"lower 95% limit": surface.lower, "posterior mean": surface.estimate,
          "upper 95% limit": surface.upper}  # fmt: skip
for ax, (title, values) in zip(axes, panels.items()):
    shades = ax.contourf(xs, ys, values.T, np.linspace(0, 1, 11), cmap="Blues")
    ax.plot(*POINT, "+", color=RED)
    ax.set(title=title, xlabel="time x")
axes[0].set(ylabel="mark y")
figure.colorbar(shades, ax=axes, label="F(x, y)")
nb.show("figure_5_posterior_surface")

# %% [markdown]
# *Figure 5.* Table 2.1 with $\alpha = 10$. Read one point in all three panels, such as the cross,
# whose limits are given above. The limits are *pointwise*: they do not claim to hold the whole
# surface at once.
#
# ### How much faith?

# %%
FAITHS, MARKS = [0, 1, 3, 10, 30, 100], [0.5, 1]
by_faith = [bivariate.posterior_bootstrap(observed, 2, MARKS, faith=a, **options) for a in FAITHS]
thetas = exact.draw(10_000, rng=rng)


def guess_truth(x, y, theta=1.0):
    """F₀(x, y), for y ≤ x."""
    return 1 - np.exp(-theta * y) - theta * y * np.exp(-theta * x)


_, axes = plt.subplots(1, 2, figsize=(9, 3.3))
for k, (ax, y) in enumerate(zip(axes, MARKS)):
    mean, lower, upper = np.array([[s.estimate[k], s.lower[k], s.upper[k]] for s in by_faith]).T
    ax.errorbar(list(map(str, FAITHS)), mean, [mean - lower, upper - mean], fmt="o", color=BLUE)
    ax.axhline(frank_truth(2, y), color=COLOURS["truth"], linestyle="--", label="truth")
    ax.axhline(guess_truth(2, y, thetas).mean(), color=PURPLE, linestyle=":", label="prior guess")
    ax.set(xlabel="faith α", ylabel=f"F(2, {y})")
axes[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
nb.show("figure_6_sensitivity_to_faith")

# %%
none, most = by_faith[0], by_faith[-1]
assert (most.estimate < none.estimate).all() and (most.width < none.width).all()
nb.say(
    "*Figure 6.* Posterior means with 95% limits. As faith grows, the estimate moves towards the "
    f"guess and the limits close in. F{POINT} goes from {none.estimate[0]:.2f} at α = 0 to "
    f"{most.estimate[0]:.2f} at α = {FAITHS[-1]}; the truth is {frank_truth(*POINT):.2f}."
)

# %% [markdown]
# ### Error and coverage
#
# One sample cannot say whether a method works. We draw many samples of 50 from the corrected
# generator, and count how often the 95% limits hold the true $F(2, 0.5)$. First the weights, with
# $\alpha = 0$.

# %%
TRUTH = frank_truth(*POINT)


def weights_trial(rng, b):
    sample = bivariate.frank_data(50, DEPENDENCE, rng=rng)
    limits = [weighted(sample, name, b, n_resamples=500, rng=rng) for name in WEIGHTS]
    return {"weights": list(WEIGHTS), "coverage": [each.covers(TRUTH) for each in limits]}


def weights_summary(results):
    return results.groupby(["b", "weights"], sort=False)["coverage"].mean().reset_index()


cells = grid(b=[200, 3200])
covered = nb.stored_study(
    "kwon_weights", weights_trial, cells, trials, weights_summary, mode=studies
)
covered = covered.pivot(index="b", columns="weights", values="coverage")[list(WEIGHTS)]
covered.map("{:.1%}".format)

# %%
assert (covered.iloc[:, :2] < 0.9).all(axis=None) and (covered.iloc[:, 2:] > 0.9).all(axis=None)
nb.say(
    f"A coverage near 95% has a standard error of {np.sqrt(0.95 * 0.05 / trials):.1%} here. Only "
    "the last two columns come near what they promise."
)

# %% [markdown]
# Now the faith. We try the paper's generator, for which the guess is wrong, and samples from the
# guess itself with $\theta = 1$, for which its form is right. Each is judged at nine points.

# %%
XS, YS, STUDIED = [1, 2, 4], [0.25, 0.5, 1], [0, 2, 10, 50]
TRUTHS = {
    name: np.array([[truth(x, y) for y in YS] for x in XS])
    for name, truth in [("wrong", frank_truth), ("right", guess_truth)]
}


def faith_trial(rng, guess):
    wrong, truth = guess == "wrong", TRUTHS[guess]
    draw, parameter = (bivariate.frank_data, DEPENDENCE) if wrong else (bivariate.fake_data, 1)
    sample = draw(50, parameter, rng=rng)
    options = {"theta": bivariate.posterior(sample, **PRIOR), "n_resamples": 500, "rng": rng}
    found = [bivariate.posterior_bootstrap(sample, XS, YS, faith=a, **options) for a in STUDIED]
    faith, x, y = np.meshgrid(STUDIED, XS, YS, indexing="ij")
    return {
        "faith": faith.ravel(), "x": x.ravel(), "y": y.ravel(),
        "error": np.ravel([each.estimate - truth for each in found]),
        "width": np.ravel([each.width for each in found]),
        "coverage": np.ravel([each.covers(truth) for each in found]),
    }  # fmt: skip


def faith_summary(results):
    results = results.assign(bias=results["error"], mse=results["error"] ** 2)
    groups = results.groupby(["guess", "faith", "x", "y"], sort=False)
    return groups[["bias", "mse", "width", "coverage"]].mean().reset_index()


cells = grid(guess=list(TRUTHS))
judged = nb.stored_study("kwon_faith", faith_trial, cells, trials, faith_summary, mode=studies)
judged["rmse"] = np.sqrt(judged["mse"])
at_point = judged[(judged["x"] == POINT[0]) & (judged["y"] == POINT[1])]
print(f"At F{POINT}; rmse is the root mean squared error of the posterior mean.")
at_point.set_index(["guess", "faith"])[["bias", "rmse", "width", "coverage"]].round(3)

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.4))
for ax, column, label in zip(axes, ["rmse", "coverage"], ["root mean squared error", "coverage"]):
    for guess, colour in ("right", GREEN), ("wrong", RED):
        lines = judged.query("guess == @guess").pivot(index="faith", columns=["x", "y"])[column]
        ax.plot(list(map(str, STUDIED)), lines, color=colour, alpha=0.3, linewidth=0.7)
        ax.plot(lines.mean(axis=1).to_numpy(), "o-", color=colour, label=f"guess is {guess}")
    ax.set(xlabel="faith α", ylabel=label)
plots.coverage_axis(axes[1], 0.95)
axes[1].legend(loc="lower left")
nb.show("figure_7_error_and_coverage")

# %%
means = judged.groupby(["guess", "faith"])[["rmse", "coverage"]].mean()
right, wrong = means.loc["right"], means.loc["wrong"]
worst = judged.query("guess == 'wrong' and faith == 10").nsmallest(1, "coverage").iloc[0]
assert right["rmse"][50] < right["rmse"][0] and wrong["rmse"][50] > wrong["rmse"][0]
nb.say(
    "*Figure 7.* Thin lines are the nine points, thick ones their mean, and the dashed line is "
    f"95%. With no faith the limits cover {wrong['coverage'][0]:.0%} on the paper's generator. "
    f"Faith of 50 in a right guess cuts the error by {1 - right['rmse'][50] / right['rmse'][0]:.0%}"
    f". In the wrong guess it adds {wrong['rmse'][50] / wrong['rmse'][0] - 1:.0%}, and coverage "
    f"falls to {wrong['coverage'][50]:.0%}. At the paper's α = 10 the mean coverage is "
    f"{wrong['coverage'][10]:.0%}, but at F({worst['x']:g}, {worst['y']:g}) it is "
    f"{worst['coverage']:.0%}. Check the guess against the data before you put faith in it."
)

# %% [markdown]
# ## Scorecard

# %%
card.table("Table 2.1", "Posterior", "Section 3")

# %%
nb.finish(card)

# %% [markdown]
# ## Exercises
#
# **1.** Why not drop the censored rows, and count how many of the rest have $x \le 2$ and
# $y \le 0.5$? Say which way that errs. Then try it on a very large sample, beside Huang–Louis.

# %% tags=["solution"]
large = bivariate.frank_data(200_000, DEPENDENCE, rng=rng)
naive = bivariate.huang_louis(large[large.delta], *POINT)
ours = bivariate.huang_louis(large, *POINT)
assert abs(ours - TRUTH) < 0.005 < naive - TRUTH
print(f"failures only {naive:.2f}, Huang–Louis {ours:.2f}, truth {TRUTH:.2f}")

# %% [markdown] tags=["solution"]
# Too high, and no amount of data cures it. Long lives are the ones that get censored, so the
# failures are too short. The printed posterior makes the same mistake.

# %% [markdown]
# **2.** The posterior for $\theta$ never looks at the marks. Why not? Use them to test the guess on
# Table 2.1 instead.

# %% tags=["solution"]
ratio = failed.y / failed.x
test = stats.ks_1samp(ratio, stats.uniform.cdf)
assert test.pvalue < 0.001
print(f"mean y/x {ratio.mean():.2f}, against 0.5; gap from uniform {test.statistic:.2f}")

# %% [markdown] tags=["solution"]
# The density $\theta^2 e^{-\theta x}$ has no $y$ in it: given $x$, the mark is uniform on $(0, x)$
# whatever $\theta$ is. That makes $y/x$ a test of the guess alone, and Table 2.1 fails it.

# %% [markdown]
# **3.** Find limits for the chance that a patient who died by time 2 had fallen ill by time 0.5.
# Why can you not get them by dividing the limits for $F(2, 0.5)$ by those for $F(2, \infty)$?

# %% tags=["solution"]
both = bivariate.posterior_bootstrap(observed, 2, [0.5, np.inf], n_resamples=n_resamples, rng=rng)
lower, upper = np.quantile(both.draws[:, 0] / both.draws[:, 1], [0.025, 0.975])
crude = both.lower[0] / both.upper[1], both.upper[0] / both.lower[1]
assert crude[0] < lower < upper < crude[1]
print(
    f"from the draws {lower:.2f} to {upper:.2f}; from the limits {crude[0]:.2f} to {crude[1]:.2f}"
)

# %% [markdown] tags=["solution"]
# The two rise and fall together, because one event lies inside the other. Each draw is a whole
# distribution, so form the ratio within a draw, and take limits last.
