# ---
# jupyter:
#   lowtail:
#     paper:
#       studies: run
#     quick:
#       n_resamples: 120
#       n_selections: 100
#       studies: read
#     tried:
#       defaults_file:
#       - tests/notebook_files/synthetic_defaults.csv
#       - data/stand_in/defaults.csv
#       n_resamples:
#       - 10
#       - 2500
#       n_selections:
#       - 2
#       - 1200
#       nox_file:
#       - tests/notebook_files/synthetic_runs.csv
#       - data/stand_in/nox.csv
#       seed:
#       - 0
#       - 12345
#       studies:
#       - read
#       - check
#       transformer_file:
#       - ''
#       - data/real/power_transformer.csv
# ---

# %% [markdown]
# # Random weights at work: prediction, model selection and rare events
#
# [Xu, Gotwalt, Hong, King and Meeker (2020)](https://doi.org/10.1080/00031305.2020.1731599),
# *The American Statistician* 74(4), 345–358; sections 3.2 to 3.4.
#
# **The question.** The usual bootstrap draws rows with replacement, and so leaves out over a third
# of them each time. What can we do when an analysis cannot spare them, because there are few
# failures or few runs?
#
# **The paper's answer.** Keep every row, and give each a random positive weight. This
# fractional-random-weight (FRW) bootstrap can correct a prediction of future failures, repeat a
# model search on a small experiment, and refit a regression in which a category has one event.
#
# **Our answer.** It does all three. In simulated fleets the correction mends ten-year predictions,
# though over one year it mostly makes cautious intervals more cautious. The paper's data do not
# ship with Lowtail, so we use another fleet and two *synthetic stand-ins*, which are invented data
# built to resemble the paper's. No table counts as reproduced. A set of real loans illustrates the
# rare events, and is no evidence about the paper. Three statements in the paper's text are hard to
# square with its own numbers, and we show why.
#
# **You will learn** why a prediction needs more room than the fitted model gives it, how little a
# chosen model can be trusted, and how to tell an infinite estimate from a large one.
#
# A first class of 50 minutes runs as far as [its exercises](#Exercises-for-the-first-class).

# %% tags=["hide-input"]
from lowtail.notebook import Notebook

nb = Notebook("06_frw_applications")
NEARER = "10-year count: calibration brings coverage nearer to nominal"
TOO_FEW = "32 runs can estimate the full quadratic"
headlines = {
    "Calibration mends ten-year predictions": ("Section 3.2", NEARER),
    "Share of searches that choose the lance's position X": ("Table 5", "lance_x"),
    "The rarest category's lower limit, by resampling": ("Table 8", "resample 95% lower"),
    "The same, by random weights": ("Table 8", "frw 95% lower"),
    "32 runs can fix the whole model": ("Section 3.3", TOO_FEW),
    "Table 6's limits are Wald's": ("Section 3.4", "Table 6 gives Wald limits"),
}
nb.beside_the_paper(headlines)

# %% tags=["parameters"]
n_resamples = 2000
n_selections = 1000
seed = 0
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole
transformer_file = ""  # your own CSV files; the section that uses each one gives its columns
nox_file = ""
defaults_file = ""
papers_own_data = False  # True if your files are the paper's, and are to be judged against it
level = 0.9  # this changes only "Try it your way"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.genmod.families import Binomial

import lowtail as lt
from lowtail import logistic, plots, prediction, selection
from lowtail.notebook import COLOURS, NAMES, span
from lowtail.study import grid

rng = np.random.default_rng(seed)

# %% tags=["hide-input"]
nb.require("n_resamples", n_resamples, (10, 10_000_000))
nb.require("n_selections", n_selections, (2, 10_000_000))
nb.require("seed", seed, (0, None))
nb.require("studies", studies, ["read", "check", "run"])
nb.require("papers_own_data", papers_own_data, [False, True])
nb.require("level", level, (0.5, 0.999))
units = nb.read(transformer_file, "real/power_transformer.csv", ["time", "event", "entry"])
runs = nb.read(nox_file, "stand_in/nox.csv", ["nox"])
SLOPES = ["trailing_return", "distance_to_default"]
firms = nb.read(defaults_file, "stand_in/defaults.csv", ["default", *SLOPES], ["category"])
if firms["category"].nunique() < 2:
    raise lt.InputError(f"{defaults_file} needs at least two categories")

# %% [markdown]
# ## A prediction from six failures
#
# We begin with the real aircraft engines of [notebook 05](05_frw_bearing_cage.ipynb). In six of
# them a bearing cage has failed. The rest are still running, so we know only that their lives
# exceed their present ages: they are *right-censored*. How many of them will fail in their next 300
# hours?
#
# First we fit a Weibull distribution, in which the chance of surviving beyond age $t$ is
# $S(t) = \exp(-(t/\eta)^\beta)$, for a scale $\eta$ and a shape $\beta$. The fit is the pair
# that makes the data most likely. It maximises the *log-likelihood*, a sum with one term for each
# engine: the logarithm of the chance of what was seen. The library also writes the pair as
# $\mu = \log\eta$ and $\sigma = 1/\beta$.

# %%
engines = pd.read_csv(nb.data("real/bearing_cage.csv"))
cage = lt.Sample.right_censored(engines["hours"], engines["status"] == "failed", engines["count"])
assert cage.n_failures == 6
cage_fit = lt.fit(cage, "weibull")
cage_fit

# %% [markdown]
# An engine that has reached age $t$ fails within $h$ more hours with chance
#
# $$\rho = 1 - S(t + h)/S(t).$$
#
# Adding these chances over the running engines gives the expected number of failures. The library
# reports the *risk* $1 - S(t)$, so we write the sum in terms of that. A row of the file stands for
# `count` engines of one age.

# %%
running = engines[engines["status"] != "failed"]
ages, HOURS = running["hours"].to_numpy(), 300


def expected_failures(risk_today, risk_later):
    return (1 - (1 - risk_later) / (1 - risk_today)) @ running["count"].to_numpy()


# %% [markdown]
# The actual number, $K$, is a sum of many unlikely coin tosses, so its distribution is very nearly
# *Poisson*: the distribution of a count of rare, independent events, which its mean alone fixes. A
# *prediction interval* is a range that should hold $K$ with a stated chance, here 90% as in the
# paper. The simplest, the *plug-in* interval, takes the fit for the truth and cuts 5% from each end
# of that distribution.

# %%
expected = expected_failures(cage_fit.cdf(ages), cage_fit.cdf(ages + HOURS))
plug_in = stats.poisson.ppf([0.05, 0.95], expected)
nb.say(f"We expect {expected:.1f} failures, and the plug-in interval is {span(plug_in, '.0f')}.")

# %% [markdown]
# That allows for the luck of the engines, but not for the error in a fit to six failures. A
# *bootstrap* shows this error by disturbing the data and fitting again, many times. Each new fit is
# a *replicate*.
#
# *Resampling* disturbs the data by drawing rows with replacement, and can lose the very failures
# that the fit depends on. FRW instead multiplies each engine's term in the log-likelihood by a
# random weight, drawn from an exponential distribution with mean 1. No weight is zero, so no
# failure is ever lost. We ask each FRW replicate how many failures it expects.

# %%
cage_boot = lt.bootstrap(cage_fit, "frw", n_resamples=n_resamples, rng=rng)
today, later = (cage_boot.replicates(lt.Risk(t)) for t in (ages, ages + HOURS))
means = expected_failures(today, later)
nb.say(f"The middle 90% of them expect {span(np.quantile(means, [0.05, 0.95]), '.1f')} failures.")

# %% [markdown]
# So the expected number is itself in doubt. *Calibration* (Lawless and Fredette, 2005; Hong, Meeker
# and McCalley, 2009) widens the interval by acting out that doubt. It is the idea of [notebook
# 07](07_which_interval.ipynb), applied to a prediction: simulate where to cut. Write $\hat G(k)$
# for the fit's chance that $K \le k$, and $G_b(k)$ for the same chance under replicate $b$. The fit
# plays the truth, and each replicate plays an estimate:
#
# 1. Draw a future count $K_b$ from $\hat G$.
# 2. Find where replicate $b$ would place it: $U_b = G_b(K_b)$.
# 3. Cut $\hat G$ at the 5% and 95% points of the $U_b$, in place of 5% and 95% themselves.
#
# For example, if 5% of the $U_b$ lie below 0.01, the lower limit becomes the 1% point of $\hat G$.
# With no error in the fit, the $U_b$ are spread about evenly from 0 to 1, and nothing changes. The
# more the replicates disagree, the more often the future surprises them. Then the $U_b$ pile up
# near 0 and 1, and the cuts move outwards.
#
# You will build these steps in Exercise 1. The library takes them with the exact distribution of a
# sum of unlike coin tosses, which is called *Poisson-binomial*.

# %%
METHODS = ["plug-in", "calibrated"]
cage_fleet = prediction.fleet(cage, "weibull", n_resamples=n_resamples, rng=rng)
cage_limits = {method: cage_fleet.failures(HOURS, method, level=0.9) for method in METHODS}
assert [cage_limits["plug-in"].lower, cage_limits["plug-in"].upper] == list(plug_in)
pd.DataFrame({m: {"lower": i.lower, "upper": i.upper} for m, i in cage_limits.items()})

# %% tags=["hide-input"]
SHADES = {"plug-in": COLOURS["standard"], "calibrated": COLOURS["calibrated"]}
ax, k = plt.gca(), np.arange(19)
ax.bar(k, stats.poisson.pmf(k, expected), color=SHADES["plug-in"], alpha=0.5, label="the fit")
lines = ax.plot(k, stats.poisson.pmf(k[:, None], means[:20]), color=COLOURS["frw"], lw=0.7)
lines[0].set_label(f"{len(lines)} FRW replicates")
top = ax.get_ylim()[1]
for step, (method, limits) in enumerate(cage_limits.items()):
    ends, height = [limits.lower, limits.upper], [top * (1 + 0.07 * step)] * 2
    ax.plot(ends, height, color=SHADES[method], linewidth=3, label=f"90% {method}")
ax.set(xlabel=f"failures in the next {HOURS} hours", ylabel="chance", xticks=k[::2])
ax.set_title("Bearing cages")
ax.legend(loc="center right")
nb.show("plug_in_and_calibrated")

# %% [markdown]
# *One fit, and many that are nearly as good.* The grey bars are the future according to the fit,
# and each blue line is the future according to one replicate. The plug-in interval listens only to
# the bars. Given enough replicates, the calibrated one also makes room for the lines.
#
# ## How many transformers will fail?
#
# The paper makes such predictions for a fleet of power transformers. **The fleet that ships with
# Lowtail is not the paper's.** It comes from the ReLife package, which does not say whether these
# are field records or simulated. We read its times as years.
#
# Such fleets have a further difficulty. A unit that failed before the records began was never
# written down, so an old unit is in the file only because it lasted until then. It is
# *left-truncated* at `entry`, its age on that day, and the fit must count only its life since. To
# simulate such records we would need a model of how they came to be kept. Weights need none.
#
# For your own fleet, set `transformer_file` to a CSV file with the columns `time` (age in years),
# `event` (1 if it failed then) and `entry` (0 if watched from new). Two more are optional:
# `stratum`, which names groups to be fitted separately, and `in_service` (0 for a unit that failed
# or was retired).
#
# ### Figure 3, the records

# %%
FLEET = "your fleet" if transformer_file else "ReLife fleet, not the paper's"
lives = lt.Sample.right_censored(units["time"], units["event"], entry=units["entry"])
lives

# %% tags=["hide-input"]
plots.event_plot(lives, xlabel="age (years)").set_title(FLEET)
nb.show("figure_3_transformer_events")

# %% [markdown]
# *Figure 3.* Each line runs from a unit's entry to its failure (a cross, "exact") or its present
# age ("right-censored"). Of a large fleet, only some units are drawn. The blank to the left of a
# line is life that nobody watched.
#
# The paper knows that the design of its transformers changed, and fits old and new ones separately.
# The ReLife file names no design, so it gets one Weibull. Exercise 3 shows what goes wrong if we
# invent a split.

# %%
strata, in_service = units.get("stratum"), units.get("in_service")
options = {"strata": strata, "in_service": in_service, "n_resamples": n_resamples, "rng": rng}
fleet = prediction.fleet(lives, "weibull", **options)
fitted = {name: (np.exp(fit.mu), 1 / fit.sigma) for name, fit in fleet.fits.items()}
pd.DataFrame(fitted, ["scale η (years)", "shape β"]).T

# %% [markdown]
# ### Figure 4, the failures to come
#
# A shape above 1 means that units wear out: the older one is, the more likely it is to fail in the
# coming year. A planner who orders spares wants two things from this fit: the number that will have
# failed by each future year, and the number in that year alone.

# %%
YEARS = np.arange(1, 11)
total = {method: fleet.failures(YEARS, method, level=0.9) for method in METHODS}
yearly = {method: fleet.failures(YEARS, method, after=YEARS - 1, level=0.9) for method in METHODS}
for warning in total["calibrated"].warnings:
    nb.say(f"Warning: {nb.literal(warning)}")

# %% [markdown]
# `fleet` also checks the family, as [notebook 09](09_when_the_model_is_wrong.ipynb) explains. Where
# it warns, the figure still shows the method, but is no forecast to act on.

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, figsize=(9, 3.8))
for ax, limits, label in zip(axes, (total, yearly), ("failures so far", "failures in that year")):
    for method, shift in zip(METHODS, (-0.13, 0.13)):
        ends = limits[method].lower, limits[method].upper
        ax.vlines(YEARS + shift, *ends, color=SHADES[method], linewidth=3, label=f"90% {method}")
    ax.plot(YEARS, limits["plug-in"].estimate, color=COLOURS["fit"], label="expected")
    ax.set(xlabel="years ahead", ylabel=label, xticks=YEARS, ylim=(0, None))
axes[0].legend(loc="upper left")
figure.suptitle(f"{fleet.n_in_service:,} units in service ({FLEET})")
nb.show("figure_4_fleet_failures")

# %% [markdown]
# *Figure 4.* Each bar is an interval for one count. The table gives the widths of the bars on the
# left, in failures.

# %%
widths = pd.DataFrame({method: total[method].width for method in METHODS}, YEARS)
assert transformer_file or n_resamples < 500 or widths["calibrated"][10] > widths["plug-in"][10]
widths.rename_axis("years ahead").T

# %% [markdown]
# Calibration tends to matter more the further we look. The luck of the units partly averages out as
# failures add up. An error in the fit does not, because all the units share it.
#
# ## Exercises for the first class
#
# Fill in each starter cell and run it. Then run the folded cell that follows, which checks your
# answer.
#
# **1.** Build the calibrated 90% interval for the bearing cages from the three steps. Take $\hat G$
# to be Poisson with mean `expected`, and each $G_b$ to be Poisson with one of the `means`. A count
# moves in steps, so its $U_b$ cannot be quite even: draw $U_b$ at random between $G_b(K_b - 1)$ and
# $G_b(K_b)$. Set `cuts` to the two chances at which step 3 cuts $\hat G$. Then
# `stats.poisson.ppf(cuts, expected)` gives the limits.

# %% tags=["starter"]
dice = np.random.default_rng(seed)
many_means = np.resize(means, 24_000)  # each replicate is used many times, to steady the answer
futures = dice.poisson(expected, len(many_means))  # step 1
placed = None  # step 2: use stats.poisson.cdf(count, mean) and dice.uniform(low, high)
cuts = None  # step 3: two numbers between 0 and 1

# %% tags=["solution"]
low, high = stats.poisson.cdf(futures - 1, many_means), stats.poisson.cdf(futures, many_means)
placed = dice.uniform(low, high)
cuts = np.quantile(placed, [0.05, 0.95])
built = span(stats.poisson.ppf(cuts, expected), ".0f")
print(f"cut at {cuts[0]:.2%} and {cuts[1]:.2%}, which gives {built} failures")

# %% [markdown] tags=["solution"]
# The cuts lie outside 5% and 95%: we must ask the fit for more than 90% in order to get 90%. A
# limit can differ a little from the library's above, which has its own replicates, and spaces its
# futures evenly where we drew them at random.


# %% tags=["check"]
def chance_below(points):
    """By summing over every future count, with no simulation."""
    count = np.arange(40)
    mass = np.maximum(stats.poisson.pmf(count, means[:, None]), 1e-300)
    parts = (np.reshape(points, (2, 1, 1)) - mass.cumsum(axis=1)) / mass + 1
    return parts.clip(0, 1).mean(axis=1) @ stats.poisson.pmf(count, expected)


def near_enough(points):
    """The upper cut is so near 1 that rounding it to two figures needs an allowance of its own."""
    least, most = (chance_below(np.add(points, [0, step])) for step in (-0.005, 0.005))
    return np.allclose(np.clip([0.05, 0.95], least, most), [0.05, 0.95], atol=0.01)


nb.check(
    cuts,
    near_enough,
    "Place each future under its own replicate, and find the 5% and 95% points of those places.",
    mistakes=[
        (lambda points: max(points) > 1, "Those are counts. Give the two chances that you cut at."),
        (lambda points: points[0] > 0.04, "Place the futures under the replicates, not the fit."),
        (lambda p: chance_below(p)[0] > 0.06, "Too high. Draw between G(K − 1) and G(K)."),
    ],
)

# %% [markdown]
# **2.** A planner adds up the ten yearly calibrated intervals of Figure 4 to get limits for the
# decade. Is the result too wide or too narrow? Would it be right to add the squares of the widths,
# and take the root, as for independent errors? Set `combined` to the two widths that these rules
# give, and compare them with `decade`.

# %% tags=["starter"]
each = yearly["calibrated"].width  # the ten widths on the right of Figure 4
decade = total["calibrated"].width[-1]  # the width that the decade really needs
combined = [None, None]  # by adding the widths; by adding their squares

# %% tags=["solution"]
combined = [each.sum(), np.sqrt(np.sum(each**2))]
print(f"width: added {combined[0]}, in squares {combined[1]:.0f}, calibrated {decade}")
assert transformer_file or n_resamples < 1000 or combined[1] < decade < combined[0]

# %% [markdown] tags=["solution"]
# Adding is too wide: it supposes that every year is unlucky together. Squares tend to come out too
# narrow, because the ten years share one fit, and so are not independent.

# %% tags=["check"]
norms = np.array([np.linalg.norm(each, order) for order in (1, 2)])
nb.check(
    combined,
    norms,
    "Both numbers come from the ten widths in `each`.",
    mistakes=[(norms ** [1, 2], "Take the root."), (norms[::-1], "Give the plain sum first.")],
)

# %% [markdown]
# **The first class ends here.** What follows predicts the life of single units, takes up the
# paper's other two applications, and tests whether calibration keeps its promise.
#
# ## The paper's other tables and figures
#
# ### Figure 5, the life that is left
#
# The three steps of calibration also serve for the *remaining life* of one unit, with a future
# lifetime in place of a future count. We compute an interval for every unit in service, and list
# the three that may fail soonest.

# %%
life = fleet.remaining_life(level=0.9)
ahead = pd.DataFrame({**life.at, "lower": life.lower, "median": life.estimate, "upper": life.upper})
ahead["stratum"] = "all" if strata is None else strata.to_numpy()[ahead["row"] - 1]
ahead.sort_values(["lower", "row"]).head(3).set_index("row").round(1)

# %% tags=["hide-input"]
shown = ahead.sort_values(["age", "row"])
shown = shown.groupby([shown["stratum"], shown["age"] // 2]).head(1)
ax, oldest = plt.gca(), lives.lower.max()
for number, (label, part) in enumerate(shown.groupby("stratum")):
    entry = "median and 90% interval" if strata is None else f"stratum {label}"
    ax.vlines(part["age"], part["lower"], part["upper"], color=f"C{number}", linewidth=1)
    ax.plot(part["age"], part["median"], "o", color=f"C{number}", markersize=3, label=entry)
edge = f"reaches {oldest:.0f} years, the greatest age on record"
ax.plot([0, oldest], [oldest, 0], "--", color=COLOURS["truth"], label=edge)
ax.set(xlabel="present age (years)", ylabel="remaining life (years)", title=FLEET)
if shown["upper"].max() > 5 * oldest:
    ax.set_yscale("symlog")
ax.set_ylim(bottom=0)
ax.legend()
nb.show("figure_5_remaining_life")

# %% [markdown]
# *Figure 5.* Calibrated intervals for one unit in every two years of age. Above the dashed line a
# unit would be older than any on record, so a limit there rests on the Weibull formula alone. As
# the paper says, the lower limits are the useful ones: they rank the units for attention.
#
# ### Tables 4 and 5, and Figure 6: which settings matter
#
# The second application is an experiment. The paper varies seven settings of a burner, its
# *factors*, over 32 runs, and measures the nitrogen oxides given off. We found no public copy.
# `data/make_nox.py` builds a **synthetic stand-in**: an invented experiment of that size, whose
# response is made from seven known terms and noise.
#
# For your own runs, set `nox_file` to a CSV file with the response in `nox` and a numeric factor in
# every other column. Your runs are set beside the paper's numbers only if `papers_own_data` is
# true, and there are 32 of them, with the columns named below in that order.

# %%
FACTORS = ["hydrogen", "air_fuel", "lance_x", "lance_y", "secondary", "dispersant", "ethanol"]
like_paper = papers_own_data and len(runs) == 32 and runs.columns.drop("nox").tolist() == FACTORS
BURNER = "synthetic stand-in" if not nox_file else "paper's data" if like_paper else "your data"
runs.head(4).rename_axis(columns=BURNER)

# %% [markdown]
# We rescale each factor to run from −1 to 1. The response may depend on a factor, on its square, or
# on the product of two factors. These are the candidate *terms* of a linear regression, which
# models the response as a constant, the *intercept*, plus a coefficient times each term. A model
# with all of them is called the *full quadratic*.

# %%
candidates = selection.quadratic(selection.coded(runs.drop(columns="nox")))
nb.say(f"There are {candidates.shape[1]} candidate terms, and {len(runs)} runs ({BURNER}).")

# %% [markdown]
# The paper's seven factors have 21 products and 7 squares, so with the intercept the full quadratic
# has 36 coefficients. The paper says that its design allows all these effects to be estimated. Any
# one of them can be a candidate, but 32 runs cannot fix 36 numbers at once. We have to choose.
#
# *Forward selection* starts from the intercept, and keeps adding the term that most lowers the
# *residual sum of squares* (RSS), the sum of the squared gaps between the responses and the model.
# It stops when a *criterion*, which charges for each parameter, no longer falls. With $n$ runs and
# $k$ parameters, counting the intercept and the variance, two common criteria are
#
# $$\text{AIC} = n\log(\text{RSS}/n) + 2k, \qquad
# \text{AICc} = \text{AIC} + \frac{2k(k+1)}{n-k-1}.$$
#
# The first is Akaike's information criterion, and the second is its correction for small samples
# (Hurvich and Tsai, 1989), which charges much more as $k$ nears $n$. We search with each.

# %%
models = {c: selection.forward(candidates, runs["nox"], criterion=c) for c in ("aic", "aicc")}
model = models["aicc"]
nb.say(f"AIC chooses {len(models['aic'].terms)} terms, and AICc chooses {len(model.terms)}.")

# %% [markdown]
# Would slightly different runs have given the same choice? To bootstrap the search, we weight the
# squares in the RSS and search again, with $n$ unchanged. We do so for AICc under both bootstraps,
# and for AIC under FRW.

# %%
SCHEMES = ["resample", "frw"]
searches = {s: model.bootstrap(s, n_resamples=n_selections, rng=rng) for s in SCHEMES}
search, by_aic = searches["frw"], models["aic"].bootstrap("frw", n_resamples=n_selections, rng=rng)


# %% tags=["hide-input"]
def tally_bars(ax, values, **style):
    tally = np.bincount(values, minlength=model.rank + 1) / len(values)
    ax.bar(np.arange(len(tally)), tally, width=0.9, alpha=0.8, **style)


figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), sharex=True, sharey=True)
tally_bars(left, search.sizes, color=COLOURS["frw"], label="AICc")
tally_bars(left, by_aic.sizes, color=COLOURS["standard"], label="AIC")
for scheme in SCHEMES:
    tally_bars(right, searches[scheme].ranks, color=COLOURS[scheme], label=NAMES[scheme])
left.set(xlabel="terms chosen under FRW", ylabel="share of replicates")
right.set(xlabel="rank: the most coefficients that the runs can fix")
left.legend(loc="upper left")
right.legend(loc="upper left")
figure.suptitle(BURNER)
nb.show("model_size_and_rank")

# %% [markdown]
# *Model size and rank.* The right panel is the paper's point. The *rank* of a set of runs is the
# most coefficients that they can fix. A resample loses runs, and so is a different and poorer
# experiment. FRW keeps the rank whole.
#
# The left panel raises a question. The paper names AIC, but with more candidates than runs, AIC
# tends to take terms until the runs give out. Did that happen to the authors? Their Table 5 gives
# the share of replicates that chose each of 20 terms, and such shares add up to the mean number of
# those terms in a model. We add up our own 20 largest shares in the same way. A search that took
# nearly everything, from the paper's 35 candidates, would score close to 20.

# %%
listed = pd.read_csv(nb.data("published/xu_applications.csv"), index_col=["table", "item"])
paper = {table: rows["published"].droplevel(0) for table, rows in listed.groupby("table")}
shares = {"published": paper["Table 5"], "AICc": search.proportions, "AIC": by_aic.proportions}
sums = pd.Series({name: share.head(20).sum() for name, share in shares.items()})
assert nox_file or (sums.drop("published") - sums["published"]).abs().idxmin() == "AICc"
sums = sums.drop("published") if BURNER == "your data" else sums
sums.round(1).to_frame(f"sum of the 20 largest shares (ours: {BURNER})")

# %% [markdown]
# On the stand-in, the published sum looks like AICc and not like AIC. There is a second sign, which
# needs no stand-in. The only software that the paper names for its real data is JMP Pro, and JMP's
# manual offers AICc and BIC as rules for stopping a stepwise search, but no plain AIC. (BIC is a
# third criterion, which charges $\log n$ for each parameter.) So we go on with AICc. That is our
# inference, made after seeing the table.
#
# #### Table 4, the chosen model
#
# Table 4 describes the chosen model as any regression program would. The *Wald* limits are the
# estimate plus and minus 1.96 standard errors. The chi-square is the square of the estimate over
# its standard error. The p-value is the chance of so large a chi-square if the true coefficient
# were zero; one that shows as 0 is below 0.005.

# %%
estimate, error = model.coefficients, model.standard_errors
table_4 = pd.DataFrame({"estimate": estimate, "standard error": error})
table_4["chi-square"] = ((estimate / error) ** 2).fillna(0)
table_4["p-value"] = stats.chi2.sf(table_4["chi-square"], 1)
table_4["lower"], table_4["upper"] = estimate - 1.96 * error, estimate + 1.96 * error
table_4.loc[["Intercept", *model.terms]].round(2).rename_axis(columns=f"Table 4, {BURNER}")

# %% [markdown]
# The paper prints only some rows of its table, with 0 for a term that was not chosen. They stand
# beside ours below, unless the runs are your own. A stand-in is built from the published estimates,
# so neither a match nor a miss says anything about the paper.


# %% tags=["hide-input"]
def beside(ours, theirs, table, source):
    both = pd.concat({"ours": ours, "published": theirs.reindex(ours.index)}, axis=1)
    return (ours if source == "your data" else both).round(2).rename_axis(f"{table}, {source}")


COLUMNS = ["estimate", "standard error", "lower", "upper"]
terms = paper["Table 4"].filter(like=" estimate").index.str.removesuffix(" estimate")
theirs = pd.DataFrame({c: paper["Table 4"][terms + f" {c}"].to_numpy() for c in COLUMNS}, terms)
shown = ["Intercept", *model.terms] if BURNER == "your data" else terms
beside(table_4.loc[shown, COLUMNS], theirs, "Table 4", BURNER)

# %% [markdown]
# #### Table 5, how often each term is chosen
#
# Those limits and p-values treat the model as if it had been fixed in advance. But each term is
# here *because* it looked strong in these runs. Table 5 shows how much of the choice is an
# accident: it gives the share of FRW replicates that chose each term. With the stand-in we can add
# what no experimenter knows, which terms are real. We list our most chosen terms. Where there is a
# published column, the rest of the paper's terms follow, and a dash marks one that it does not
# list.

# %%
ACTIVE = ["hydrogen", "air_fuel", "lance_x", "secondary"]
ACTIVE += ["air_fuel*air_fuel", "lance_x*secondary", "hydrogen*secondary"]
share = search.proportions
table_5 = pd.DataFrame({"proportion chosen": share, "in our model": share.index.isin(model.terms)})
if not nox_file:
    table_5["real"] = share.index.isin(ACTIVE)

# %% tags=["hide-input"]
wanted = np.arange(len(share)) < 16
if BURNER != "your data":
    wanted |= share.index.isin(paper["Table 5"].index)
    table_5.insert(1, "published", paper["Table 5"].map("{:.2f}".format))
table_5[wanted].round(2).fillna("–").rename_axis(columns=f"Table 5, {BURNER}")

# %% [markdown]
# #### Figure 6, the coefficients of the replicates
#
# Each replicate also gives every term a coefficient, which is 0 if the term was left out.

# %% tags=["hide-input"]
terms = share.index[np.linspace(0, min(len(share), 16) - 1, 6).round().astype(int)].unique()
ends = search.coefficients[terms].min(axis=None), search.coefficients[terms].max(axis=None)
figure, axes = plt.subplots(2, 3, figsize=(9, 4.6), sharex=True, sharey=True)
for term, ax in zip(terms, axes.flat):
    values = search.coefficients[term]
    plots.replicate_histogram(values, estimate[term], COLOURS["frw"], span=ends, bins=50, ax=ax)
    ax.set_title(f"{term}: chosen in {share[term]:.0%}")
axes[0, 0].legend(axes[0, 0].lines[-1:], ["our estimate"], loc="upper left")
figure.supxlabel("coefficient (response units per rescaled unit)", fontsize="medium")
figure.supylabel("FRW replicates", fontsize="medium")
figure.suptitle(
    BURNER + ("" if nox_file else ": its terms and proportions differ from the paper's")
)
nb.show("figure_6_selected_coefficients")

# %% [markdown]
# *Figure 6.* Terms from among our most chosen. The dashed line is the estimate in our chosen model,
# or 0 for a term that is not in it. A spike at zero counts the replicates that left the term out.
# Where there is both a spike and a hump, no standard error can describe the uncertainty.
#
# ### Table 6: which companies default
#
# The third application asks which companies will *default*, that is, fail to pay their debts. It
# uses each company's industry, its recent return, and its *distance to default*, a market measure
# of how safe it is. Defaults are rare: in the paper, one industry has only a single one.
#
# `data/make_defaults.py` builds a second **synthetic stand-in**, with the paper's number of
# companies and of defaults in each category, and with risks that follow its Table 6. For your own
# records, set `defaults_file` to a CSV file with the columns `default` (0 or 1), `trailing_return`,
# `distance_to_default` and `category`. They are set beside the paper's numbers only if
# `papers_own_data` is true, and they have the paper's counts in every category.
#
# Look down the column of defaults: it is these numbers, and not the numbers of companies, that
# limit what we can learn.

# %%
counts = firms.groupby("category")["default"].agg(companies="size", defaults="sum")
tallies = {f"{name} {what}": n for (name, what), n in counts.stack().items()} | dict(counts.sum())
like_paper = tallies == dict(paper["Section 3.4"].filter(regex="(companies|defaults)$"))
assert like_paper or defaults_file
given = "paper's data" if like_paper and papers_own_data else "your data"
FIRMS = given if defaults_file else "synthetic stand-in"
counts.rename_axis(index=None, columns=FIRMS)

# %% [markdown]
# If a company defaults with chance $p$, its *log-odds* is $\log(p/(1 - p))$. *Logistic regression*
# sets the log-odds to a sum: an intercept, a slope times each measurement, and an effect for the
# company's category. The effects need a point to be measured from. That can be one *baseline*
# category, or the mean of them all. Before we choose, here is the published table.

# %% tags=["hide-input"]
names = paper["Table 6"].index[::4].str.removesuffix(" estimate")
printed = pd.DataFrame(paper["Table 6"].to_numpy().reshape(-1, 4), names.rename(None), COLUMNS)
printed.rename_axis(columns="Table 6, published")

# %% [markdown]
# The paper calls these Wald limits, and names Wholesale Trade as the baseline. Its own numbers
# suggest otherwise, on both points.
#
# First, Wald limits are symmetric about the estimate, so we can check whether these are.
#
# Second, in a group with $d$ defaults and $m$ sound companies, the estimated log-odds has a
# variance of about $1/d + 1/m$, which is more than $1/d$. An effect measured from a baseline is a
# difference of two log-odds, and takes on the variance of both. Wholesale Trade has two defaults,
# so no effect measured from it could have a standard error below $1/\sqrt 2$, or about 0.71.

# %%
below, above = printed["estimate"] - printed["lower"], printed["upper"] - printed["estimate"]
lopsided = f"{below['Construction']:.2f} below its estimate and {above['Construction']:.2f} above"
least = printed["standard error"].iloc[3:].min()
nb.say(f"Construction's limits lie {lopsided}. One category's standard error is only {least:.2f}.")

# %% [markdown]
# #### Table 6, ours beside the published one
#
# So we read the table differently, having seen its numbers. We measure each category from the mean
# of them all, which is what `C(category, Sum)` asks for in the formula. The effects then add up to
# zero, so the last category needs no row. JMP's manual says that it codes categories in just this
# way. That would explain why Wholesale Trade, the last in the alphabet, has no row and looks like a
# baseline.
#
# For limits we use the primer's *likelihood-ratio* limits: the values of a coefficient at which the
# log-likelihood, with all the others refitted, has fallen $1.96^2/2$ below its peak. They need not
# be symmetric.

# %%
FORMULA = "default ~ trailing_return + distance_to_default + C(category, Sum)"
risk = logistic.fit(FORMULA, firms)
table_6 = pd.DataFrame({"estimate": risk.coefficients, "standard error": risk.standard_errors})
table_6[["lower", "upper"]] = [[i.lower, i.upper] for i in map(risk.interval, table_6.index)]
table_6.index = table_6.index.str.replace(r"C\(category, Sum\)\[S\.(.*)\]", r"\1", regex=True)

# %% tags=["hide-input"]
beside(table_6, printed, "Table 6", FIRMS)

# %% [markdown]
# The stand-in was built from the published estimates, so their agreement means nothing. But the
# categories' limits were not used in building it, and on it they come out lopsided as the paper's
# do.
#
# ### Figures 7 and 8, and Tables 7 and 8: two bootstraps of a rare event
#
# Suppose that a resample leaves out every default of some category. The lower we then set that
# category's log-odds, the better the model fits, without end. No estimate exists. This is called
# *separation*. To see what an ordinary program does about it, we remove the defaults of the
# category that has fewest.

# %%
RAREST = counts["defaults"].iloc[:-1].idxmin()  # the last category has no term of its own
TERM = f"C(category, Sum)[S.{RAREST}]"
without = firms[(firms["category"] != RAREST) | (firms["default"] == 0)].astype({"default": int})
nb.say(f"That category is {nb.literal(RAREST)} ({FIRMS}).")

# %% [markdown]
# A fitting program climbs the likelihood step by step, and stops when a step gains less than some
# small *tolerance*. We ask statsmodels for this category's effect with three tolerances.

# %%
ordinary = smf.glm(FORMULA, without, family=Binomial())
for tolerance in 1e-2, 1e-5, 1e-8:
    print(f"tolerance {tolerance:.0e}: effect {ordinary.fit(tol=tolerance).params[TERM]:.0f}")

# %% [markdown]
# The answer measures the tolerance, and not the companies. Lowtail decides from the rows whether a
# maximum exists, before it starts to climb.

# %%
try:
    logistic.fit(FORMULA, without)
except lt.NoEstimateError as refusal:
    print(refusal)

# %% [markdown]
# In this message, `C(category, Sum)[S.name]` is the effect of the category with that name. The
# other categories run off too, because each is measured from a mean that is falling for ever.
#
# How often will a resample be separated? Each of its $n$ draws misses a given row with chance
# $1 - 1/n$, so all of them do with chance $(1 - 1/n)^n$. That is close to $e^{-1}$. It misses all
# $d$ defaults of a category with chance close to $e^{-d}$. Multiplying the chances $1 - e^{-d}$
# over the categories gives the chance that each keeps a default, and we want the opposite. The
# paper's counts are all that this needs.

# %%
events = paper["Section 3.4"].filter(regex=" defaults$")
doomed = 1 - np.prod(1 - np.exp(-events))
nb.say(f"By the published counts, {doomed:.0%} of resamples leave some category with no default.")

# %% [markdown]
# We run both bootstraps to see. In a separated replicate, Lowtail gives each coefficient the value
# that it tends to as the likelihood rises. That may be finite, or $-\infty$ or $+\infty$. If the
# replicate does not settle it either way, it is *undetermined*, and is left out of the intervals.

# %%
boots = {scheme: risk.bootstrap(scheme, n_resamples=n_resamples, rng=rng) for scheme in SCHEMES}
seen = boots["resample"].separated
assert boots["frw"].n_separated == 0
assert FIRMS == "your data" or abs(seen.mean() - doomed) < 2.5 / np.sqrt(n_resamples)
foreseen = f"{1 - np.prod(1 - np.exp(-counts['defaults'])):.0%} by these counts ({FIRMS})"
nb.say(f"{seen.mean():.0%} of resamples are separated, against {foreseen}. No FRW replicate is.")

# %% [markdown]
# The paper turns replicates into intervals by the *bias-corrected* (BC) rule of the
# [primer](00_primer.ipynb). It cuts off the two tails of the replicates, and shifts both cuts if
# the replicates are not centred on the estimate. We do so at the paper's four confidence levels.

# %%
LEVELS = [0.95, 0.90, 0.80, 0.50]


def cut(term, replicates, rule="bc"):
    estimate = risk.coefficients[term]
    found = [lt.replicate_interval(estimate, replicates, rule, level=p) for p in LEVELS]
    rows = [[interval.lower, interval.upper] for interval in found]
    return pd.DataFrame(rows, [f"{p:.0%}" for p in LEVELS], ["lower", "upper"])


# %% [markdown]
# #### Table 7 and Figure 7, a slope
#
# First comes a coefficient that should be easy: the slope for distance to default.

# %%
table_7 = {s: cut("distance_to_default", boots[s].coefficients[SLOPES[1]]) for s in SCHEMES}


# %% tags=["hide-input"]
def limits_beside(limits, table):
    ours = pd.concat(limits, axis=1)
    theirs = [[paper[table][f"{s} {level} {end}"] for s, end in ours] for level in ours.index]
    ours = ours.rename(columns=NAMES)
    return beside(ours, pd.DataFrame(theirs, ours.index, ours.columns), table, FIRMS)


limits_beside(table_7, "Table 7")


# %% tags=["hide-input"]
def histograms(term, xlabel, note="", sharey=True):
    figure, axes = plt.subplots(2, sharex=True, sharey=sharey, figsize=(6.4, 5))
    pooled = np.concatenate([boot.coefficients[term] for boot in boots.values()])
    low, high = pooled[np.isfinite(pooled)].min(), pooled[np.isfinite(pooled)].max()
    ends = low - 0.08 * (high - low), high + 0.08 * (high - low)
    for (scheme, boot), ax in zip(boots.items(), axes):
        values, centre = boot.coefficients[term], risk.coefficients[term]
        intervals = [boot.interval(term, level=level) for level in LEVELS]
        plots.replicate_histogram(values, centre, COLOURS[scheme], intervals, ends, ax=ax)
        odd = {"at −∞": values == -np.inf, "at +∞": values == np.inf, "undetermined": values.isna()}
        notes = [f"{hit.sum():,} {text}" for text, hit in odd.items() if hit.any()]
        ax.set(ylabel="replicates", title="; ".join([NAMES[scheme], *notes]))
    axes[1].legend(axes[1].lines[-1:], ["estimate"], loc="center left")
    axes[1].set_xlabel(xlabel)
    figure.suptitle(FIRMS + note)


histograms("distance_to_default", "log-odds per unit of distance to default")
nb.show("figure_7_distance_to_default")

# %% [markdown]
# *Figure 7.* The dashed line is the estimate, and the bars are our intervals in Table 7. A slope
# draws on every category, so it survives the loss of one, and the two bootstraps can agree. They do
# in the paper's Table 7.
#
# #### Table 8 and Figure 8, the rarest category
#
# The effect of the rarest category is another matter. In the table, `inf` stands for $\infty$.

# %%
assert paper["Table 8"].filter(regex="resample.*lower").between(-13, -11).all()
table_8 = {s: cut(TERM, boots[s].coefficients[TERM]) for s in SCHEMES}
limits_beside(table_8, "Table 8")

# %% tags=["hide-input"]
unlike = "" if FIRMS == "your data" else "; the paper's resampling limits are all finite"
histograms(TERM, f"effect of {RAREST} on the log-odds", unlike, sharey=False)
nb.show("figure_8_rarest_category")

# %% [markdown]
# *Figure 8.* Infinite replicates are drawn in the end bins, and an arrow marks an infinite limit.
# The effect is $-\infty$ when this category loses its defaults, and $+\infty$ when another does and
# drags the mean down. When both happen, it is undetermined. FRW has none of this trouble. (The end
# bins can be so tall that the upper panel needs its own vertical scale.)
#
# The paper prints finite limits for resampling, but its lower ones, at four very different levels,
# all lie within 1 of −12. That is much like the number that statsmodels gives for the stand-in at a
# middling tolerance. We take it for the point at which a program stopped on its way to $-\infty$.
# If so, those limits make the paper's case against resampling all the more strongly.
#
# ## Try it your way
#
# Set `level` in the parameters, and run the notebook again. It changes this section alone. The
# table cuts the same replicates as before, at the 90% of the paper's predictions and at your level.
# If you have named files, the lines for the fleet and the rarest category rest on them.


# %%
def intervals_at(level):
    found = {("bearing cages", m): cage_fleet.failures(HOURS, m, level=level) for m in METHODS}
    found |= {(f"ten years, {FLEET}", m): fleet.failures(10, m, level=level) for m in METHODS}
    for scheme, boot in boots.items():
        found[f"rarest category, {FIRMS}", NAMES[scheme]] = boot.interval(TERM, level=level)
    rows = {name: (i.lower, i.upper, "; ".join(i.warnings)) for name, i in found.items()}
    return pd.DataFrame(rows, ["lower", "upper", "warnings"]).T


pd.concat({"at 90%": intervals_at(0.9), f"yours: {100 * level:g}%": intervals_at(level)})

# %% [markdown]
# A higher level rests on more extreme replicates, so it needs a larger `n_resamples`. But more
# replicates do not cure separation: a limit is infinite whenever more of them are infinite on that
# side than the rule cuts off.
#
# ## What the paper leaves open
#
# ### Does calibration work?
#
# The paper refers to earlier work for calibration, and does not test it. A test needs a known
# truth, so we simulate fleets whose lives are Weibull with $\eta = 80$ years and $\beta = 3.5$.
# Units are aged 0 to 60 when the records begin, and each is given a life beyond that age. We then
# watch them for some years.

# %%
truth = stats.weibull_min(3.5, scale=80)


def simulated_records(rng, size, watched):
    """The sample, with like rows counted together, and the ages of the survivors."""
    entry = rng.integers(0, 61, size)
    time = truth.isf(truth.sf(entry) * rng.random(size))
    failed = time <= entry + watched
    records = np.column_stack([np.minimum(time, entry + watched), failed, entry])
    rows, count = np.unique(records, axis=0, return_counts=True)
    sample = lt.Sample.right_censored(rows[:, 0], rows[:, 1], count, rows[:, 2])
    return sample, entry[~failed] + watched


# %% [markdown]
# An interval's *coverage* is the chance that the future falls inside it. We need not simulate that
# future. Knowing the truth, we can work out exactly the chance that it falls below the interval,
# and the chance that it falls above. We do so for three predictions: the number of failures in one
# year, the number in ten years, and the remaining life of the oldest survivor.


# %%
def chances_of_missing(fleet, method, age):
    counts = fleet.failures([1, 10], method, level=0.9)
    for years, lower, upper in zip([1, 10], counts.lower, counts.upper):
        cdf = stats.poisson_binom(1 - truth.sf(age + years) / truth.sf(age)).cdf
        yield method, f"{years}-year count", cdf(lower - 1), 1 - cdf(upper)
    life = fleet.remaining_life(method, level=0.9)
    oldest = life.at["age"].argmax()
    alive = truth.sf(age.max() + np.array([0, life.lower[oldest], life.upper[oldest]]))
    yield method, "life of the oldest", 1 - alive[1] / alive[0], alive[2] / alive[0]


# %% [markdown]
# One *trial* simulates a fleet, fits it, and tries both methods. A small fleet may have no failure
# at all, and so no estimate. Such a trial returns nothing, and we shall count how many there were.


# %%
def prediction_coverage(rng, size, watched):
    sample, age = simulated_records(rng, size, watched)
    try:
        fleet = prediction.fleet(sample, n_resamples=500, rng=rng, check=False)
    except lt.NoEstimateError:
        return None
    rows = [row for method in METHODS for row in chances_of_missing(fleet, method, age)]
    return dict(zip(["method", "target", "below", "above"], zip(*rows)), failures=size - len(age))


# %% [markdown]
# Averaging over many fleets gives the coverage of the method, with a standard error that says how
# well the simulation has measured it.


# %%
def summarise(results):
    results = results.assign(covered=1 - results["below"] - results["above"])
    groups = results.groupby(["size", "watched", "target", "method"])
    means = groups[["failures", "covered", "below", "above"]].mean()
    return means.assign(se=groups["covered"].sem(), fleets=groups.size()).reset_index()


# %% [markdown]
# We try a small and a large fleet, each watched for a short and a long time. These four designs
# range from a handful of failures on record to hundreds. The study takes minutes, so its summary is
# stored, and the `studies` parameter says whether to run it again.

# %%
TRIALS, designs = 1000, grid(size=[200, 1650], watched=[3, 30])
coverage = nb.stored_study(
    "xu_prediction_coverage", prediction_coverage, designs, TRIALS, summarise, mode=studies
)

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 3, figsize=(9, 3.3), sharey=True)
for (target, part), ax in zip(coverage.groupby("target"), axes):
    for method, line in part.sort_values("failures").groupby("method"):
        x, y, bar = np.arange(len(line)), line["covered"], 2 * line["se"]
        ax.errorbar(x, y, bar, fmt="o", markersize=4, color=SHADES[method], label=method)
    plots.coverage_axis(ax, 0.9)
    ax.lines[-1].set_label("the promised 90%")
    ax.set_xticks(x, line["failures"].map("{:.0f}".format))
    ax.set(title=target, xlabel="mean failures on record", xlim=(-0.5, len(x) - 0.5))
axes[0].set_ylabel("coverage")
axes[0].legend(loc="lower right")
figure.suptitle("90% prediction intervals in simulated fleets")
nb.show("prediction_coverage")

# %% [markdown]
# *Coverage.* The four designs are in order of their failures on record. The bars reach two standard
# errors each way, and most are hidden by their dots. The table gives the same numbers in per cent,
# by the fleet's size and the years for which it was watched, and says where calibration comes
# nearer to 90.

# %%
covered = 100 * coverage.pivot_table("covered", ["target", "size", "watched"], "method")[METHODS]
nearer = (covered["calibrated"] - 90).abs() < (covered["plug-in"] - 90).abs()
assert list(nearer.groupby("target").sum()) == [1, 4, 4]
assert covered.loc["1-year count", "calibrated"].min() > 90
covered.round(1).assign(nearer=nearer)

# %% [markdown]
# For the ten-year count, plug-in intervals fall short, by far when the fleet was watched briefly,
# and calibration repairs them in every design. For the one-year count it moves *further* from 90%
# in three designs of four. A small count has whole-number limits, so its plug-in interval often
# covers too much already, and calibration widens it more. That errs on the safe side, at the price
# of a longer interval.
#
# Calibration is itself an approximation, and it needs some failures to work with. Its worst case is
# the life of the oldest unit in the small fleet that was watched briefly.

# %%
worst = coverage.loc[coverage.query("method == 'calibrated'")["covered"].idxmin()]
assert list(worst[["target", "size", "watched"]]) == ["life of the oldest", 200, 3]
nb.say(f"Its figure leaves out {TRIALS - worst['fleets']} fleets, which have no estimate.")

# %% [markdown]
# Every simulated life was Weibull, so nothing here allows for a wrong family of distributions.
#
# ### A selection proportion is not the chance that a term is real
#
# The paper suggests that one could keep the terms chosen in more than half of the replicates. But
# every replicate reweights the same noise, so a term that fits that noise by luck is chosen again
# and again. To see what the rule does when there is nothing to find, we give it responses that are
# noise alone. Each gets its own search and its own FRW replicates.

# %%
kept = []
for noise in rng.normal(size=(max(n_selections // 25, 2), len(runs))):
    empty = selection.forward(candidates, noise).bootstrap(n_resamples=100, rng=rng)
    kept.append((empty.proportions > 0.5).sum())
assert nox_file or len(kept) < 20 or np.mean(kept) > 1
nb.say(f"Over {len(kept)} responses ({BURNER}), it keeps {np.mean(kept):.1f} terms on average.")

# %% [markdown]
# Every term that it keeps here is false. A high proportion says that a choice is stable in these
# runs. Only new runs can say that it is right.
#
# ### Real rare events, in loans
#
# The stand-in's companies were invented. Here are real loans, made through Lending Club in the
# first quarter of 2016, from the R package modeldata. **They illustrate the method, and are no
# evidence about the paper**, which does not use them.
#
# A loan is *bad* if it had been written off, was in default or was late when the data were
# collected. The lender gave each loan a *sub-grade*, from A1 for the safest to G5 for the riskiest.
# A row of the file stands for `count` loans. We list the sub-grades with the fewest bad ones.

# %%
loans = pd.read_csv(nb.data("real/lending_club.csv"))
graded = loans.pivot(index="sub_grade", columns="bad", values="count")
graded.columns = ["good", "bad"]
nb.say(f"Of {loans['count'].sum():,} loans, {graded['bad'].sum()} are bad.")
graded[graded["bad"] <= 3].T

# %% [markdown]
# Bad loans are not rare in all, but some sub-grades have only one. We give each sub-grade a
# log-odds of its own, which is what `0 +` asks for in the formula, and run both bootstraps.

# %%
by_grade = logistic.fit("bad ~ 0 + sub_grade", loans, count=loans["count"])
lots = np.random.default_rng([seed, 2])
sizes = {"resample": 300, "frw": 1500}  # a separated resample is slow to fit
loan_boots = {s: by_grade.bootstrap(s, n_resamples=sizes[s], rng=lots) for s in SCHEMES}

# %%
lost, by_counts = loan_boots["resample"].separated, 1 - np.prod(1 - np.exp(-graded.to_numpy()))
assert abs(lost.mean() - by_counts) < 4 * stats.sem(lost) and loan_boots["frw"].n_separated == 0
nb.say(f"{lost.mean():.0%} of resamples are separated, where the counts predict {by_counts:.0%}.")

# %% [markdown]
# No FRW replicate is separated. A log-odds $z$ is the chance $1/(1 + e^{-z})$, so we can turn the
# 95% BC limits into chances of a bad loan. A limit of $-\infty$ becomes 0.
#
# This model is so simple that we can also check the bootstraps. Each sub-grade is one binomial
# count, for which SciPy gives *exact* limits: the least and the greatest chance under which the
# count is not in the outer 2.5%. They cover at least 95% of the time, and often more.


# %%
def chance_limits(grade):
    term, limits = f"sub_grade[{grade}]", {}
    for scheme, boot in loan_boots.items():
        # Rounded, so that a resample with the same share of bad loans ties with the estimate.
        centre, values = by_grade.coefficients[term].round(6), boot.coefficients[term].round(6)
        interval = lt.replicate_interval(centre, values, "bc")
        limits[NAMES[scheme]] = stats.logistic.cdf([interval.lower, interval.upper])
    binomial = stats.binomtest(graded["bad"][grade], graded.loc[grade].sum())
    return pd.DataFrame(limits | {"exact": binomial.proportion_ci()}, ["lower", "upper"]).unstack()


# %% [markdown]
# We take the three sub-grades with one bad loan, and the one with most. The limits are in per cent.

# %%
single = graded.index[graded["bad"] == 1]
chances = pd.DataFrame({g: chance_limits(g) for g in [*single, graded["bad"].idxmax()]}).T

# %% tags=["hide-input"]
assert len(single) == 3 and (chances.loc[single, (NAMES["resample"], "lower")] == 0).all()
against = (chances["FRW"] / chances["exact"]).loc[single]
assert (against["lower"] > 2).all() and against["upper"].between(0.7, 1.4).all()
(100 * chances).round(2).rename(lambda grade: f"{grade}, with {graded['bad'][grade]} bad")

# %% [markdown]
# With many bad loans the three methods nearly agree. With one, resampling says that the chance may
# be 0, although a bad loan has been seen. FRW does better: its lower limits are positive, and its
# upper ones are near the exact ones. But its lower limits are more than twice the exact ones, so
# they claim more than one bad loan can show. Random weights keep an estimate in existence; they
# cannot add events.
#
# ## Exercises
#
# **3.** Split the ReLife fleet into the units that were watched from new and those that are older
# than the records, and fit a Weibull to each. The starter does so, and tests the split. If one
# Weibull served for all, twice the gain in log-likelihood would be roughly $\chi^2$, with a degree
# of freedom for each of the two extra parameters.
#
# What does the split predict for a unit of the first group at age 30, and one of the second at age
# 31? Set `years_left` to their two median remaining lives. Do you believe them?

# %% tags=["starter"]
relife = pd.read_csv(nb.data("real/power_transformer.csv"))
new, old, whole = (
    lt.fit(lt.Sample.right_censored(part["time"], part["event"], entry=part["entry"]))
    for part in (relife.query("entry == 0"), relife.query("entry > 0"), relife)
)
ratio = 2 * (new.loglik + old.loglik - whole.loglik)
print(f"twice the gain in log-likelihood: {ratio:.1f}; p = {stats.chi2.sf(ratio, 2):.4f}")
# Half of the units that reach an age are gone when the survival has halved again.
years_left = [None, None]  # use new.cdf and new.quantile at 30, and old's at 31

# %% tags=["solution"]
years_left = [fit.quantile((1 + fit.cdf(age)) / 2) - age for fit, age in [(new, 30), (old, 31)]]
assert ratio > 5.99 and years_left[0] > 4 * years_left[1]
assert relife.query("entry == 0")["time"].max() <= 30
print(f"median years left: {years_left[0]:.0f} at age 30, and {years_left[1]:.0f} at age 31")

# %% [markdown] tags=["solution"]
# The split fits better than chance would explain, so one Weibull is not the whole story for this
# fleet. Yet its prediction is absurd: one birthday cannot cost so much life. The split is
# *confounded* with age: the two groups differ in age too, so the data cannot tell the two causes
# apart. No unit watched from new is past 30, so that group's fit has seen a few early failures and
# little wearing out, and it carries that slow pace on for centuries. A better fit to the ages on
# record need not predict better beyond them.

# %% tags=["check"]
present = np.array([30, 31])
eta, beta = np.exp([new.mu, old.mu]), 1 / np.array([new.sigma, old.sigma])
medians = eta * ((present / eta) ** beta + np.log(2)) ** (1 / beta) - present
from_new = np.array([new.quantile(0.5), old.quantile(0.5)])
nb.check(
    years_left,
    medians,
    "Find the age at which the survival is half of today's, and subtract today's age.",
    mistakes=[
        (medians + present, "Those are ages at failure. Subtract the present ages."),
        (from_new - present, "That ignores that each unit has survived to its present age."),
        (from_new, "Those are the median lives of new units. These two have survived for years."),
    ],
    rtol=0.012,
)

# %% [markdown]
# **4.** Under FRW, a rare category's odds of default are nearly proportional to the total weight of
# the companies in it that defaulted. So its log-odds moves with the logarithm of that weight.
# Predict the shape of the lower histogram in Figure 8, without fitting anything. Set `predicted` to
# its 2.5% and 97.5% points, each less its median. An effect is measured from the mean of the
# categories, which moves too, so only the share `own` of a change shows in it.

# %% tags=["starter"]
weight = stats.gamma(counts.loc[RAREST, "defaults"])  # for one default, the exponential
own = 1 - 1 / len(counts)
predicted = None  # a negative and a positive number; use weight.ppf and weight.median

# %% tags=["solution"]
predicted = own * np.log(weight.ppf([0.025, 0.975]) / weight.median())
effects = boots["frw"].coefficients[TERM]
found = effects.quantile([0.025, 0.975]).to_numpy() - effects.median()
print(f"from the median ({FIRMS}): predicted {predicted.round(1)}, found {found.round(1)}")

# %% [markdown] tags=["solution"]
# With one default it is the logarithm of an exponential weight, with a long tail to the left. The
# other weights add a little more spread. So the FRW interval is finite, but it is only as good as
# so few events can make it.

# %% tags=["check"]
logs = stats.loggamma(*weight.args)
spread = np.array(logs.interval(0.95)) - logs.median()
nb.check(
    predicted,
    own * spread,
    "Find the weight's two points and its median, and compare them on the scale of log-odds.",
    mistakes=[
        (spread, "That is the change in the log-odds. Only the share `own` shows in the effect."),
        (own * (spread + logs.median()), "Now measure both points from the median."),
    ],
    rtol=0.03,
)

# %% [markdown]
# ## References
#
# - Hong, Meeker and McCalley (2009). Prediction of remaining life of power transformers based on
#   left truncated and right censored lifetime data. *The Annals of Applied Statistics* 3(2),
#   857–879.
# - Hurvich and Tsai (1989). Regression and time series model selection in small samples.
#   *Biometrika* 76(2), 297–307. <https://doi.org/10.1093/biomet/76.2.297>
# - JMP Help: [Stepwise Regression Control
#   Panel](https://www.jmp.com/support/help/en/15.0/jmp/stepwise-regression-control-panel.shtml),
#   version 15, and [Nominal
#   Factors](https://www.jmp.com/support/help/en/16.2/jmp/nominal-factors.shtml), version 16.
# - Lawless and Fredette (2005). Frequentist prediction intervals and predictive distributions.
#   *Biometrika* 92(3), 529–542. <https://doi.org/10.1093/biomet/92.3.529>
# - Xu, Gotwalt, Hong, King and Meeker (2020). Applications of the fractional-random-weight
#   bootstrap. *The American Statistician* 74(4), 345–358.
#   <https://doi.org/10.1080/00031305.2020.1731599>

# %% [markdown]
# **Next:** [Two times for each patient](04_bivariate_bootstrap.ipynb) uses random weights to
# estimate a joint distribution, and to blend data with a guess.

# %% [markdown]
# ## Appendix: the scorecard
#
# Every published number gets a verdict. It is `reproduced` only if we match it and a *rival*, a
# plausible wrong method, does not; `inconclusive` if the match could be luck; and `arithmetic` if
# it follows from the paper's own numbers. An `input` or a `stand-in` is no evidence either way.
# Without the paper's data, none can be `reproduced`.
#
# ### Statements in the text
#
# The paper's two statements about prediction intervals are general, and we could try them only on
# fleets of our own design. So they are recorded as `stand-in`, once for each of the three
# predictions. A statement holds if it does so in all four designs. The other statements follow
# from the paper's own numbers, or conflict with them.

# %% tags=["hide-input"]
card = nb.scorecard("xu_applications", edition=2)
for item in card.items("Section 3.2")[:3]:
    reason = (
        "a file's counts are not judged" if transformer_file else "the notebook uses another fleet"
    )
    card.no_data("Section 3.2", item, reason)
    if transformer_file and not papers_own_data:
        card.leave_out("Section 3.2", [item])
for target, part in coverage.groupby("target"):
    plain, mended = (part[part["method"] == method] for method in METHODS)
    short = plain["covered"] + 3 * plain["se"] < 0.9
    evidence = f"in {short.sum()} of 4 designs; they cover {span(plain['covered'], '.0%')}"
    item = f"{target}: plug-in intervals cover too seldom"
    card.claim("Section 3.2", item, short.all(), evidence, synthetic=True)
    evidence = f"in {nearer[target].sum()} of 4 designs; it gives {span(mended['covered'], '.0%')}"
    item = f"{target}: calibration brings coverage nearer to nominal"
    card.claim("Section 3.2", item, nearer[target].all(), evidence, synthetic=True)

needed, complete = 1 + 7 + 21 + 7, np.prod(np.arange(1, 33) / 32)
evidence = f"the full quadratic has {needed} coefficients"
card.arithmetic("Section 3.3", TOO_FEW, needed <= 32, evidence)
evidence = f"a resample keeps {32 * (1 - (31 / 32) ** 32):.1f} of 32 runs on average"
item = "resampling loses runs that the design needs"
card.arithmetic("Section 3.3", item, complete < 0.05, evidence)

evidence = f"Construction's limits lie {lopsided}"
card.arithmetic(
    "Section 3.4", "Table 6 gives Wald limits", np.allclose(below, above, 0, 0.02), evidence
)
floor = events["Wholesale Trade defaults"] ** -0.5
evidence = f"a category has standard error {least:.2f}; that baseline allows none below {floor:.2f}"
item = "Table 6 measures categories from Wholesale Trade"
card.arithmetic("Section 3.4", item, least > floor, evidence)
evidence = f"by the published counts, {doomed:.0%} of resamples leave a category with no default"
item = "resampling often loses every default of a category"
card.arithmetic("Section 3.4", item, doomed > 0.05, evidence)
card.table("Section 3.2", "Section 3.3", "Section 3.4")

# %% [markdown]
# ### Tables 4 to 8
#
# A number computed on a stand-in is recorded, and never judged. One that was used to build the
# stand-in is an `input`. A file of your own gets no verdict, and nor does a run smaller than the
# standard one. If you supply the paper's data and set `papers_own_data`, each number is judged,
# beside a *rival*: a plausible other method, which must miss where we match. The rivals are plain
# AIC for Tables 4 and 5, Wald limits for Table 6, and limits with no bias correction for Tables 7
# and 8.
#
# In the paper's Table 5 one row reads only "Lance Position". We take it for Y, the factor that is
# not otherwise listed.

# %% tags=["hide-input"]
draws = np.random.default_rng([seed, 1])


def cells(table):
    return {f"{row} {column}": value for (row, column), value in table.stack().items()}


def not_judged(table, item):
    if papers_own_data:
        card.no_data(table, item, "the file lacks the paper's size, columns or counts")
    else:
        card.leave_out(table, [item])


def score(source, table, ours, rival, theirs, inputs=(), errors=None):
    for item in card.items(table):
        if source == "your data":
            not_judged(table, item)
        elif source == "paper's data":
            # A p-value printed as "below 0.01" agrees with any value below it.
            floor = card.published(table, item) if item.endswith("is below") else -np.inf
            other = (rival, theirs[item]) if item in theirs else None
            card.compare(
                table, item, max(ours[item], floor), (errors or {}).get(item, 0), rival=other
            )
        elif item in inputs:
            card.input(table, item, ours[item], "used to build the synthetic stand-in")
        else:
            card.stand_in(table, item, ours[item])


def record(source, table, sizes):
    for item, size in sizes.items():
        if source == "your data":
            not_judged(table, item)
        else:
            card.input(table, item, size, "used to build the stand-in, or to recognise the file")


record(BURNER, "Section 3.3", {"runs": len(runs), "factors": runs.shape[1] - 1})
ours = cells(table_4.assign(**{"p-value is below": table_4["p-value"]}))
larger = {"estimate": models["aic"].coefficients, "standard error": models["aic"].standard_errors}
inputs = cells(table_4[["estimate", "standard error"]])
score(BURNER, "Table 4", ours, "plain AIC", cells(pd.DataFrame(larger)), inputs)
errors = dict(np.sqrt(share * (1 - share) * (1 / 1000 + 1 / n_selections)))
score(BURNER, "Table 5", share, "plain AIC", by_aic.proportions, ACTIVE[4:], errors)

record(FIRMS, "Section 3.4", {item: tallies.get(item) for item in card.items("Section 3.4")[:-3]})
margin = 1.96 * table_6["standard error"]
wald = pd.DataFrame({"lower": table_6["estimate"] - margin, "upper": table_6["estimate"] + margin})
inputs = [*cells(table_6[["estimate"]]), *(f"{term} standard error" for term in SLOPES)]
score(FIRMS, "Table 6", cells(table_6), "Wald limits", cells(wald), inputs)

for name, term, table in ("Table 7", SLOPES[1], table_7), ("Table 8", TERM, table_8):
    ours, theirs, errors = {}, {}, {}
    for scheme, boot in boots.items():
        values, prefix = boot.coefficients[term].to_numpy(), f"{scheme} "
        ours |= cells(table[scheme].add_prefix(prefix, axis=0))
        theirs |= cells(cut(term, values, "percentile").add_prefix(prefix, axis=0))
        if FIRMS == "paper's data":  # Monte Carlo error, taking the paper's B to be 2,000
            again = pd.DataFrame(cells(cut(term, v)) for v in draws.choice(values, (50, 2000)))
            noise = again.replace([np.inf, -np.inf], np.nan).std().fillna(0)
            errors |= dict(noise.add_prefix(prefix) * np.sqrt(1 + 2000 / n_resamples))
    score(FIRMS, name, ours, "no bias correction", theirs, errors=errors)
    if n_resamples < 2000:
        card.too_small(name)
if n_selections < 1000:
    card.too_small("Table 5")

# %% [markdown]
# Our reading of Table 6 can be tried against its rival even on the stand-in. For each category we
# take the distances from the estimate to its two limits, and compare them with the published ones.

# %% tags=["hide-input"]
if FIRMS == "your data":
    nb.say("The file is your own, so there is nothing to compare.")
else:
    aim = printed[["lower", "upper"]].sub(printed["estimate"], axis=0).iloc[3:]
    ours, theirs = (
        (limits.sub(table_6["estimate"], axis=0).loc[aim.index] - aim).abs().max(axis=None)
        for limits in (table_6[["lower", "upper"]], wald)
    )
    assert defaults_file or ours < 0.1 < theirs
    nb.say(
        f"With likelihood limits the largest gap is {ours:.2f}, and with Wald limits it is "
        f"{theirs:.2f} ({FIRMS})."
    )

# %% [markdown]
# ### The count

# %% tags=["hide-input"]
nb.finish(card)
