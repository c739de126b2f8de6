# ---
# jupyter:
#   lowtail:
#     paper:
#       studies: run
#     quick:
#       n_resamples: 199
#       studies: read
#     tried:
#       age_column:
#       - age
#       - age_yr
#       ages:
#       - - 0
#       - - 45
#         - 120
#       injured_from:
#       - 1
#       - 2
#       injury_file:
#       - ''
#       - data/real/abdomen_belt.csv
#       leave_out:
#       - - 1
#       - - 36
#         - 37
#       n_resamples:
#       - 39
#       - 1999
#       outcome_column:
#       - injured
#       - mais
#       seed:
#       - 1
#       - 2024
#       stimulus_column:
#       - deflection
#       - compression_pct
#       studies:
#       - read
#       - check
# ---

# %% [markdown]
# # Covariates
#
# **The question.** Units are seldom tested alike. Insulation is run at several voltages, and bones
# come from donors of different ages. Such a recorded condition is a *covariate*. How do we find the
# low tail under one condition, perhaps one that nobody tested, and how sure can we be?
#
# **The answer.** Fit one model in which the covariate moves the distribution. *Pooling*, which
# ignores the covariate, gets both the position and the spread wrong. In small samples the usual
# interval, an estimate ± 1.96 standard errors, misses too often, and mostly on one side. An
# interval calibrated by simulation kept its promise in each design that we tried. No interval
# allows for a wrong formula beyond the conditions tested.
#
# **You will learn** to fit and check a regression for censored data, to *extrapolate* with it
# beyond the conditions tested, to compare two groups, to tell a band for one point of a curve from
# a band for all of it, and why the cause of a failure is no covariate. The
# [primer](00_primer.ipynb) and [notebook 07](07_which_interval.ipynb) have the background.
#
# A first class of 50 minutes runs as far as [its exercises](#Exercises-for-the-first-class).

# %% tags=["parameters"]
injury_file = ""  # your own injury tests, a row for each; "" takes the synthetic ones
stimulus_column = "deflection"
age_column = "age"  # in years
outcome_column = "injured"  # 1 or 0, or a count or grade of injuries
injured_from = 1  # the least outcome that counts as an injury
leave_out = []  # rows of that file to set aside; the first row under the header is 1
papers_own_data = False  # whether that file is a published study's; this lesson judges none
ages = [30, 75]  # where to draw the injury curve
n_resamples = 999  # simulated samples behind each calibrated interval, band, check and test
studies = "check"  # "read" the stored study, "check" its beginning too, or "run" it whole
seed = 0

# %%
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import lowtail as lt
from lowtail import calibration, plots, study
from lowtail.notebook import BLUE, COLOURS, GREY, INK, NAMES, PURPLE, RED, Notebook

nb = Notebook("10_covariates")
nb.require("injured_from", injured_from, (1, None))
nb.require("leave_out", leave_out, (1.0, None))
nb.require("papers_own_data", papers_own_data, [False, True])
nb.require("ages", ages, (0.0, None))
nb.require("n_resamples", n_resamples, (39, None))
nb.require("studies", studies, ["read", "check", "run"])
nb.require("seed", seed, (0, None))
simulation = {"n_resamples": n_resamples, "rng": seed}

# %% tags=["hide-input"]
# Read the injury tests at once, so that a bad file is refused before anything is run.
ages, leave_out = sorted(np.ravel(ages)), np.ravel(leave_out).tolist()
if not ages:
    raise lt.InputError("ages needs at least one age, as in -p ages 30,75")
columns = [stimulus_column, age_column, outcome_column]
if len(set(columns)) < 3:
    raise lt.InputError("the stimulus, the age and the outcome must be three different columns")
rows = nb.read(injury_file, "stand_in/chest_by_age.csv", columns)[columns]
rows = rows.set_axis(["stimulus", "age", "outcome"], axis=1).set_axis(rows.index + 1)
source = nb.path(injury_file).name if injury_file else "synthetic data"
truth_known = not injury_file and columns == ["deflection", "age", "injured"]


def named(some):
    row = "row {0} ({4} {1:g}, {5} {2:g}, {6} {3:g})"
    listed = [row.format(*values, *columns) for values in rows.loc[some.index[:10]].itertuples()]
    return ", ".join(listed) + (f" and {len(some) - 10:,} more" if len(some) > 10 else "")


if unknown := [k for k in leave_out if k not in rows.index]:
    raise lt.InputError(f"leave_out takes rows from 1 to {len(rows):,}; got {unknown[0]:g}")
tests = rows[~rows.index.isin(leave_out)].assign(injured=lambda r: r["outcome"] >= injured_from)
if len(impossible := tests.query("stimulus <= 0 or age < 0 or outcome < 0")):
    raise lt.InputError(
        f"{source}: cannot use {named(impossible)}. A stimulus must be above 0, and an age or "
        "outcome at least 0. Correct the file, or list such rows in the parameter leave_out, "
        f"as in -p leave_out {impossible.index[0]}"
    )
try:
    lt.regression(lt.Sample.current_status(tests["stimulus"], tests["injured"]), "age", tests)
except lt.NoEstimateError as refusal:
    raise lt.InputError(f"{source}, with injured_from = {injured_from}: {refusal}") from None

# %% [markdown]
# ## A life test at seven voltages
#
# An insulating fluid lasts too long in service for anyone to wait. So it is tested at higher
# voltages, where it breaks down sooner. This is an *accelerated test*. These real times are from
# Nelson (1990), *Accelerated Testing*, and every specimen was watched until it broke down.
#
# We want the *10% life*: the time by which a tenth of the specimens fail, or the 10% quantile. We
# will suppose that the fluid is to be used at 20 kilovolts (kV). The table sums up the lives, in
# minutes, at each voltage tested.

# %%
fluid = pd.read_csv(nb.data("real/insulating_fluid.csv"))
lives = lt.Sample.exact(fluid["minutes"])
TENTH, USE = lt.Quantile(0.1), 20
fluid.groupby("kv")["minutes"].agg(["count", "min", "median", "max"])

# %% [markdown]
# Life falls steeply with voltage. No one voltage has enough specimens to show its own low tail, and
# none was tested at 20 kV. The voltages must somehow share their information.
#
# ### One line through all of them
#
# A Weibull life $t$ can be written $\log t = \mu + \sigma z$. Here $\mu$ is the position, $\sigma$
# is the spread (one over the Weibull shape), and $z$ is noise: the logarithm of a standard
# exponential variable. A *regression* lets the position follow the covariate:
#
# $$\log t = b_0 + b_1 \log(\text{kV}) + \sigma z.$$
#
# It assumes three things: that the line is straight, that $\sigma$ is the same at every voltage,
# and that the noise is of the Weibull's kind. We will check each. The *coefficients* $b_0$ and
# $b_1$ are fitted with $\sigma$ by maximum likelihood, which unlike least squares can also use
# censored rows. In the call, the *formula* names what multiplies $b_1$.

# %%
model = lt.regression(lives, "np.log(kv)", fluid, family="weibull")
model

# %% [markdown]
# The table's *Wald* limits are the estimate ± 1.96 standard errors (for $\sigma$, on the log
# scale). The `Intercept` is $b_0$, and the slope is $b_1$. Multiplying the voltage by 1.1
# multiplies every life by $1.1^{b_1}$, which is easier to read. The surpyval package, from which we
# took the data, quotes Nelson's own fit: a slope of −17.7 and a shape of 0.777. We check ours
# against those.

# %%
slope = model.coefficients["np.log(kv)"]
assert (round(slope, 1), round(1 / model.sigma, 3)) == (-17.7, 0.777)
nb.say(f"They agree. Raising the voltage by a tenth divides every life by {1.1**-slope:.1f}.")

# %% [markdown]
# `model.at(kv=...)` gives the distribution at one voltage. It answers everything that a fit without
# covariates does. We ask it for the 10% life along a range of voltages, with the primer's
# *likelihood-ratio* interval: the values that fit nearly as well as the best one. For comparison we
# also pool the specimens, as if the voltage had never been written down.

# %%
volts = np.geomspace(USE, 38, 12)
low_lives = [model.at(kv=kv).interval(TENTH, "likelihood") for kv in volts]
medians = [model.at(kv=kv).quantile(0.5) for kv in volts]
pooled = lt.fit(lives, "weibull")

# %% tags=["hide-input"]
_, ax = plt.subplots(figsize=(6.4, 4.2))
ax.axvspan(19, fluid["kv"].min(), color=GREY, alpha=0.1, lw=0)
ax.text(22.3, 0.03, "no specimen was\ntested here", ha="center", color=INK)
ax.plot(fluid["kv"], fluid["minutes"], "o", color=INK, ms=3, alpha=0.6, label="a breakdown")
ax.plot(volts, medians, ":", color=COLOURS["fit"], label="median life")
ax.plot(volts, [life.estimate for life in low_lives], color=COLOURS["fit"], label="10% life")
edges = np.transpose([(life.lower, life.upper) for life in low_lives])
shade = {"color": COLOURS["likelihood"], "alpha": 0.2, "lw": 0}
ax.fill_between(volts, *edges, label="its 95% limits, likelihood ratio", **shade)
ax.axhline(pooled.quantile(0.1), color=RED, linestyle="--", label="10% life, pooled")
plots.log_axis(ax, 19, 40)
ax.set(xlabel="voltage (kV, log scale)", ylabel="time to breakdown (minutes)", yscale="log")
ax.set_xticks(range(20, 40, 2))
ax.yaxis.set_major_formatter("{x:,g}")
ax.legend(loc="upper right")
nb.show("fluid_life_against_voltage")

# %% [markdown]
# *Life against voltage.* With logarithms on both axes, every quantile is a straight line, and the
# lines are parallel because $\sigma$ is shared. The limits are closest amid the data, and open out
# as we leave them.
#
# ### What pooling gets wrong
#
# The pooled 10% life is the flat line. It is meant for a specimen drawn at random from this mix of
# voltages, and the mix was the experimenter's choice. What share of specimens fail by that time at
# each voltage, according to the regression?

# %%
risk_by_then = {kv: model.at(kv=kv).cdf(pooled.quantile(0.1)) for kv in fluid["kv"].unique()}
nb.say(
    f"From {risk_by_then[26]:.2%} at 26 kV to {risk_by_then[38]:.0%} at 38 kV. Pooling also takes "
    f"the gaps between voltages for scatter: its σ is {pooled.sigma:.2f}, not {model.sigma:.2f}."
)

# %% [markdown]
# ### Check the model
#
# A *residual* is what is left of a log life when the line is taken away. If the model is right, the
# residuals from all voltages are one sample of the noise $\sigma z$. Add back the line's height at
# any one voltage, say 32 kV, and they become lives as if all had been tested there. These should be
# one Weibull sample.
#
# A *probability plot* shows whether they are: its axes are stretched so that a Weibull sample falls
# near a straight line. We draw the moved lives beside the pooled ones.

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 2, figsize=(8.5, 3.8), sharex=True, sharey=True)
panels = {"regression: lives moved to 32 kV": model.at(kv=32), "pooled: lives as they are": pooled}
for (title, fit), ax in zip(panels.items(), axes):
    plots.probability_plot(fit, None, xlabel="time to breakdown (minutes)", ax=ax)
    ax.set(title=title, ylabel="share failed")
    ax.legend(loc="lower right")
nb.show("fluid_residuals_and_pooled")

# %% [markdown]
# *Probability plots.* The residuals follow their line, and the pooled lives bend away from theirs.
# To judge a bend, `check` simulates samples from the fit, and counts how often they stray as far,
# with most weight on the low tail. That share is its p-value. `test_spread` asks whether a separate
# $\sigma$ for each voltage would raise the likelihood by more than chance would. It too
# simulates, because the usual cut-off is poor for small groups.

# %%
p_values = {
    "the pooled lives are Weibull": pooled.check(**simulation).p_value,
    "the residuals are Weibull": model.at(kv=32).check(**simulation).p_value,
    "the voltages share one σ": model.test_spread(fluid["kv"], **simulation).p_value,
}
assert [p <= 0.05 for p in p_values.values()] == [True, False, False]
pd.Series(p_values).to_frame("p-value").round(4)

# %% [markdown]
# The pooled fit is rejected, and the regression is not. A large p-value proves nothing: it says
# only that so few specimens show no fault. That leaves the assumption of a straight line, which
# Exercise 2 checks.
#
# ### Extrapolate to the use voltage
#
# Now we can ask about 20 kV. The likelihood-ratio interval takes its cut-off for "nearly as well"
# from the normal distribution, which is right only for large samples. The *calibrated* interval of
# [notebook 07](07_which_interval.ipynb) finds that cut-off by simulating this very experiment, with
# each specimen at its own voltage.

# %%
in_use = model.at(kv=USE)
calibrated = in_use.interval(TENTH, "calibrated", **simulation)

# %% [markdown]
# We will compare many intervals, so here is a helper that puts them in a table and passes on their
# warnings. First, the three methods at 20 kV, in minutes. Wald's is formed for the logarithm of the
# life, and turned back. The warning says how far we have left the data.


# %%
def table_of(intervals):
    for note in dict.fromkeys(note for found in intervals.values() for note in found.warnings):
        nb.say(f"*Warning: {nb.literal(note)}.*")
    rows = {name: (found.estimate, found.lower, found.upper) for name, found in intervals.items()}
    return pd.DataFrame(rows, index=["10% quantile", "95% lower", "95% upper"]).T


# %%
by_method = {NAMES[method]: in_use.interval(TENTH, method) for method in ("wald", "likelihood")}
table_of(by_method | {"calibrated": calibrated})

# %% [markdown]
# With this many failures the three tell much the same story. A larger doubt is in none of them. We
# chose a line in $\log(\text{kV})$, and could as well have chosen one in kV or in $1/\text{kV}$.
# (In a formula, `I(...)` marks plain arithmetic.) Here are their likelihood-ratio intervals.

# %%
rivals = {text: lt.regression(lives, text, fluid) for text in ("kv", "np.log(kv)", "I(1 / kv)")}
by_formula = table_of({text: rival.at(kv=USE).interval(TENTH) for text, rival in rivals.items()})
by_formula["log-likelihood"] = [round(rival.loglik, 1) for rival in rivals.values()]
by_formula

# %%
assert np.ptp(by_formula["log-likelihood"]) < 1
factor = by_formula["10% quantile"].max() / by_formula["10% quantile"].min()
nb.say(f"The three fit almost equally well, yet their answers differ by a factor of {factor:.0f}.")

# %% [markdown]
# The data cannot choose, because the formulas part only where there are no data. The choice must
# come from the physics of breakdown, or from a test nearer to 20 kV.
#
# ## Exercises for the first class
#
# **1.** Build the fluid's regression yourself. Write its log-likelihood with
# `stats.weibull_min.logpdf`, whose shape is $1/\sigma$ and whose scale is $e^\mu$, and maximise it.
# Put the slope, $\sigma$ and the highest log-likelihood in a list called `by_hand`. The optimiser
# has an easier time with $\log(\text{kV}/32)$ as the covariate. Which coefficient does that change?


# %% tags=["starter"]
def fluid_loglik(at_32, slope, log_sigma):
    return ...  # the sum of the log densities of fluid["minutes"]


def maximise(loglik):
    return optimize.minimize(lambda values: -loglik(*values), [3, -10, 0])


by_hand = [None, None, None]  # from the .x and .fun of maximise(fluid_loglik)


# %% tags=["solution"]
def solved_loglik(at_32, slope, log_sigma):
    scale = np.exp(at_32 + slope * np.log(fluid["kv"] / 32))
    return stats.weibull_min.logpdf(fluid["minutes"], np.exp(-log_sigma), scale=scale).sum()


# %% tags=["solution"]
best = maximise(solved_loglik)
by_hand = [best.x[1], np.exp(best.x[2]), -best.fun]

# %% [markdown] tags=["solution"]
# Only the intercept changes. It becomes $\mu$ at 32 kV, amid the data, instead of $\mu$ at 1 kV.
# Far from the data, a small change of slope needs a large change of intercept to make up for it,
# and the optimiser must crawl along a narrow ridge.

# %% tags=["check"]
b1 = model.coefficients["np.log(kv)"]
nb.check(
    by_hand,
    [b1, model.sigma, model.loglik],
    "Each specimen has its own scale, from its own voltage. All share one shape.",
    mistakes=[
        ([b1, 1 / model.sigma, model.loglik], "Your second number is the shape, which is 1/σ."),
        ([b1, np.log(model.sigma), model.loglik], "Your second number is the logarithm of σ."),
        (lambda found: found[2] > 0, "The optimiser's value is minus the log-likelihood."),
    ],
    rtol=0.002,
)

# %% [markdown]
# **2.** Is the line straight? The formula `"C(kv)"` treats voltage as a label, and gives each its
# own $\mu$. That must fit at least as well. If the line is right, twice the gain in log-likelihood
# has roughly the *chi-squared* distribution, with a degree of freedom for each extra coefficient.
# Find the chance of a gain as large as ours, and call it `p_straight`. Does it vouch for 20 kV?

# %% tags=["starter"]
free = lt.regression(lives, "C(kv)", fluid)
extra = None  # how many more .coefficients `free` has than `model`
p_straight = None  # stats.chi2.sf(x, degrees) is the chance of a value above x

# %% tags=["solution"]
extra = len(free.coefficients) - len(model.coefficients)
p_straight = stats.chi2.sf(2 * (free.loglik - model.loglik), extra)
assert p_straight > 0.05
nb.say(f"With {extra} degrees of freedom, p = {p_straight:.2f}.")

# %% [markdown] tags=["solution"]
# There is no sign of a bend among the voltages tested. That says nothing of 20 kV, as the three
# rival formulas showed.

# %% tags=["check"]
inner = fluid.assign(bend=fluid["kv"].replace(38, 26).astype(str))
bends = lt.regression(lives, "np.log(kv) + bend", inner).test("bend")
nb.check(
    p_straight,
    bends.p_value,
    "Compare the two fits' .loglik. The line already has two coefficients.",
    mistakes=[
        (stats.chi2.sf(bends.statistic / 2, bends.df), "It is twice the gain that is chi-squared."),
        (1 - bends.p_value, "That is the chance of a smaller gain."),
    ],
)

# %% [markdown]
# **The first class ends here.** The rest compares two groups, draws an injury curve by age, counts
# how often each interval misses, and separates failure modes.
#
# ## Two groups of mice
#
# A covariate can also be a label. Hoel and Walburg (1972) kept some mice in a conventional
# environment and others germ-free, and looked for lung tumours when each one died. Do tumours begin
# sooner in one group?
#
# Nobody saw a tumour begin. We know only whether it had begun by the day of death. Rows of this
# kind, one look at each unit, are *current-status* data. To use them we assume that a tumour does
# not hasten the death that reveals it. In the file, the *onset*, when the tumour began, lies
# between the days `l` and `u`. For a mouse with no tumour, `u` is infinite.

# %%
mice = pd.read_csv(nb.data("real/mice.csv"))
mice["group"] = mice["grp"].map({"ce": "conventional", "ge": "germ-free"})
mice["tumour"] = np.isfinite(mice["u"])
mice["day"] = mice["u"].where(mice["tumour"], mice["l"])
mice.groupby("group").agg(mice=("day", "size"), tumours=("tumour", "sum"), day=("day", "median"))

# %% [markdown]
# A far larger share of the germ-free mice had tumours. But the median `day` of death shows that
# they also lived longer, and so had more time to grow one. The regression compares mice of the same
# age. For a label, the formula makes a column that is 1 for a germ-free mouse and 0 otherwise. Its
# coefficient, named `group[T.germ-free]`, is the shift in log onset time. Undoing the logarithm
# turns that shift into a ratio of times.

# %%
onsets = lt.Sample.current_status(mice["day"], mice["tumour"])
by_group = lt.regression(onsets, "group", mice, family="weibull")
shifts = {m: by_group.interval("group[T.germ-free]", m) for m in ("wald", "likelihood")}
ratios = {NAMES[m]: np.exp([s.estimate, s.lower, s.upper]) for m, s in shifts.items()}
pd.DataFrame(ratios, index=["onset time, germ-free ÷ conventional", "95% lower", "95% upper"]).T

# %% [markdown]
# The two intervals disagree. Wald's includes a ratio of 1, which means no difference, and the
# likelihood ratio's does not. Wald's must be symmetric about the estimated shift, and here the
# likelihood is far from symmetric. `test` asks the same question by refitting without the group,
# and measuring how far the log-likelihood falls. Its p-value is the chance of so large a fall if
# the groups were alike.
#
# In a large sample, twice that fall has the chi-squared distribution, whose mean is the number of
# coefficients left out. In a small one it tends to be larger, so that chance is too often taken for
# an effect. Given `n_resamples`, the test simulates samples in which the groups are alike, finds
# how many times too large their mean fall is, and divides ours by that factor. This is *Bartlett's
# correction* (Bartlett, 1937). It matters most for groups of a few units, and the mice are many.

# %%
assert shifts["wald"].covers(0) and not shifts["likelihood"].covers(0)
plain, corrected = by_group.test("group"), by_group.test("group", **simulation)
one_spread = by_group.test_spread(mice["group"], **simulation)
nb.say(
    f"That the groups do not differ has p = {corrected.p_value:.3f}, or {plain.p_value:.3f} "
    f"without the correction. That they share one σ has p = {one_spread.p_value:.2f}."
)

# %% [markdown]
# So there is some evidence of earlier tumours in germ-free mice, with little to say how much
# earlier. The p-value rests on the Weibull, and on the mice being independent. What would pooling
# have said? The *risk* is the share of mice whose tumour has begun by a given day.

# %%
onset_fits = {group: by_group.at(group=group) for group in ("conventional", "germ-free")}
onset_fits["pooled"] = lt.fit(onsets, "weibull")
assert onset_fits["pooled"].sigma < by_group.sigma
assert max(onset_fits, key=lambda name: onset_fits[name].quantile(0.1)) == "pooled"
table_of({name: fit.interval(TENTH) for name, fit in onset_fits.items()})

# %% tags=["hide-input"]
_, (ax, deaths) = plt.subplots(2, figsize=(6.4, 4.6), sharex=True, height_ratios=[4, 1])
days, colours = np.linspace(1, 1020, 100), {"conventional": BLUE, "germ-free": PURPLE}
for row, (group, colour) in enumerate(colours.items()):
    ax.plot(days, 100 * onset_fits[group].cdf(days), color=colour, label=group)
    died = mice.loc[mice["group"] == group, "day"]
    deaths.plot(died, [row] * len(died), "|", color=colour)
ax.plot(days, 100 * onset_fits["pooled"].cdf(days), "--", color=RED, label="pooled")
ax.set(ylabel="risk that a tumour has begun (%)", ylim=(0, 100))
ax.legend()
deaths.set(xlabel="age (days)", ylabel="deaths", ylim=(-0.6, 1.6))
deaths.set_yticks([0, 1], colours)
nb.show("mice_by_group_and_pooled")

# %% [markdown]
# *Tumour onset, and when each mouse was examined.* One might expect the pooled curve to lie between
# the groups. It is steeper than both, and its 10% quantile, in days, is later than either's. The
# early deaths are mostly conventional mice and the late ones germ-free, so the pooled fit takes a
# difference between groups for an effect of age. This is *confounding*: two causes that vary
# together are mistaken for one. The likelihood-ratio limits in the table are wide, but notice that
# the pooled ones look the surest.
#
# For the fluid, pooling made the spread too large. Here it makes it smaller. It cannot be counted
# on to err on the safe side.
#
# ### When units share a donor
#
# Units that come in *clusters*, such as the specimens of one donor, are not independent. A test
# that ignores this can take a few unusual donors for an effect. Given `clusters=`, `test` and
# `test_spread` use the jackknife of [notebook 09](09_when_the_model_is_wrong.ipynb) instead: they
# refit without each cluster in turn, and judge the effect by how much it moves. In that notebook's
# skull data (Wood, 1971), each donor's code begins with two letters. Does strength differ with
# those letters?

# %%
skull = pd.read_csv(nb.data("real/skull_tension.csv"))
skull["letters"] = skull["donor_id"].str[:2]
by_letters = lt.regression(lt.Sample.exact(skull["failure_stress_mpa"]), "letters", skull)
ignoring = by_letters.test("letters", **simulation).p_value
allowing = by_letters.test("letters", clusters=skull["donor_id"]).p_value

# %%
assert ignoring < allowing
nb.say(
    f"Taken as {len(skull)} independent specimens, they give p = {ignoring:.2f}. Taken as "
    f"{skull['donor_id'].nunique()} donors, they give p = {allowing:.2f}, and that is the one to "
    "report. The letters belong to the donor, so only more donors can tell us much more about them."
)

# %% [markdown]
# ## An injury curve by age
#
# In an impact test, a subject receives one *stimulus*, such as a deflection of the chest, and is
# either injured or not. The subject's *threshold*, the least stimulus that would injure, is never
# seen. These are current-status data again, and we let the log threshold fall in a line with age.
#
# **The tests that come with this notebook are synthetic.** They were invented for the lesson, and
# say nothing about real people. To use real ones, name your file and its columns:
#
# ```
# lowtail reproduce 10 --out mine -p injury_file tests.csv -p stimulus_column peak \
#     -p age_column years -p outcome_column fractures -p injured_from 3
# ```
#
# In Jupyter, set the same names in the first code cell. The folded cell near the top reads the file
# into the table `tests`.
#
# Real files have slips, and a fit to a low tail is at the mercy of its lowest rows. Some rows are
# impossible. A Weibull threshold is above zero, so no fit can explain an injury with no stimulus.
# Such a row stops the notebook, as does a negative age or outcome, which is often a code for
# "missing". No row is set aside unless you list it in `leave_out`, and then the notebook says so.
#
# Other rows are only doubtful. A stimulus ten times smaller or larger than the median may be in the
# wrong unit, such as a fraction among percentages. Only the owner of the data can tell, so such a
# row stays in the fit, with a warning. So does an age above 120. The synthetic tests have none.

# %% tags=["hide-input"]
if papers_own_data:
    nb.say("This lesson rebuilds no study of injury, so `papers_own_data` changes nothing in it.")
if leave_out:
    nb.say(f"**Left out, as you asked:** {nb.literal(named(rows.drop(tests.index)))}.")
relative = tests["stimulus"] / tests["stimulus"].median()
if len(doubtful := tests[~relative.between(0.1, 10) | (tests["age"] > 120)]):
    doubt = f"Kept, but far from the other rows: {named(doubtful)}. Check for a slip or wrong unit."
    print(f"{source}: {doubt}", file=sys.stderr)
    nb.say(f"**Warning.** {nb.literal(doubt)} Run again with `leave_out` to see what it changes.")

# %% [markdown]
# ### The fit
#
# The fit itself is the same call as before. A negative coefficient for `age` means that older
# subjects are injured by a smaller stimulus. Ten more years multiply the threshold by $e^{10 b_1}$,
# and `np.expm1` gives that factor less 1. Where tests say too little, a limit may be the end of
# the scale, such as −100%, 0 or `inf`. That means that they set no limit on that side.

# %%
thresholds = lt.Sample.current_status(tests["stimulus"], tests["injured"])
by_age = lt.regression(thresholds, "age", tests, family="weibull")
per_decade = by_age.interval("age")
change = np.expm1(10 * np.array([per_decade.estimate, per_decade.lower, per_decade.upper]))

# %%
nb.say(
    f"From {nb.literal(source)}: {tests['injured'].sum():,} of {len(tests):,} subjects count as "
    f"injured ({nb.literal(outcome_column)} at least {injured_from}). Ten more years change the "
    f"threshold by {change[0]:+.1%}, with 95% limits of {change[1]:+.1%} and {change[2]:+.1%}."
)

# %% [markdown]
# An *injury curve* gives the risk of injury at each stimulus. The regression has one for every age,
# and pooling has one for everybody. We take the curves at the chosen `ages`, and ask each for the
# stimulus at 10% risk, with calibrated limits. These are simulated, so they move with the `seed`,
# most of all a lower limit far below the tests. A larger `n_resamples` steadies them. A warning may
# say that an interval is *conditional* on an estimate existing: simulated samples that had none
# were left out, as in notebook 07.

# %%
curves = {f"age {age:g}": by_age.at(age=age) for age in ages}
everybody = lt.fit(thresholds, "weibull")
fits = curves | {"pooled": everybody}

# %%
limits = table_of({k: fit.interval(TENTH, "calibrated", **simulation) for k, fit in fits.items()})
at_pooled = [100 * fit.cdf(everybody.quantile(0.1)) for fit in fits.values()]
limits["risk at the pooled quantile (%)"] = np.round(at_pooled, 1)
limits.rename_axis(columns=source)

# %% tags=["hide-input"]
unit = "chest deflection (% of chest depth)" if truth_known else stimulus_column
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), sharex=True)
for hurt, marker, label in (False, "o", "not injured"), (True, "x", "injured"):
    some = tests[tests["injured"] == hurt]
    left.plot(some["stimulus"], some["age"], marker, color=INK, mfc="none", ms=4, label=label)
years = np.linspace(tests["age"].min(), tests["age"].max(), 12)
left.plot([by_age.at(age=y).quantile(0.5) for y in years], years, color=BLUE, label="50% risk")
reach = np.linspace(0, 1.05 * tests["stimulus"].max(), 100)
left.set(xlabel=unit, ylabel="age (years)", xlim=(0, reach[-1]), title=f"The tests: {source}")
left.legend(loc="lower left")
for (name, fit), colour in zip(curves.items(), plt.cm.viridis(np.linspace(0.65, 0, len(curves)))):
    right.plot(reach, 100 * fit.cdf(reach), color=colour, label=name)
right.plot(reach, 100 * everybody.cdf(reach), "--", color=RED, label="pooled")
right.set(xlabel=unit, ylabel="risk of injury (%)", ylim=(0, 100), title=f"The curves: {source}")
right.legend(loc="upper left")
nb.show("injury_by_age")

# %% [markdown]
# *Injury by age.* On the left, the curve marks the stimulus at 50% risk for each age. To its right
# an injury is more likely than not, and it would be upright if age did not matter. On the right,
# the further apart the ages' curves lie, the worse one pooled curve can serve them all. The table's
# last column gives the risk that each age runs at the pooled 10% quantile.
#
# Synthetic data have one merit: we know the model that made them, and can see how well the fit
# recovers it. (With your own file there is no such comparison.)

# %%
INTERCEPT, SLOPE, SIGMA = 4.0, -0.008, 0.2


def true_threshold(age):
    return stats.weibull_min(1 / SIGMA, scale=np.exp(INTERCEPT + SLOPE * age))


# %%
if truth_known:
    for age in ages:
        truth, found = true_threshold(age).ppf(0.1), limits.loc[f"age {age:g}"]
        place = "inside" if found["95% lower"] <= truth <= found["95% upper"] else "outside"
        nb.say(f"At age {age:g} the true 10% quantile is {truth:.1f}, {place} its limits.")
    place = "inside" if per_decade.covers(SLOPE) else "outside"
    nb.say(f"The true change in ten years is {np.expm1(10 * SLOPE):+.1%}, {place} its limits.")

# %% [markdown]
# One sample cannot tell bad luck from a bad method, so further on we draw thousands.
#
# ### A band for the whole curve
#
# Intervals for the risk at many stimuli, joined up, make a *pointwise* band. Each stimulus, taken
# alone, has a 95% chance that its interval holds the truth. But a curve has many places at which to
# slip out, so the chance that the band holds all of it is lower. A *simultaneous* band is widened,
# by simulation, until it holds the whole curve over a stated range in 95% of samples. We find both
# for the oldest of the chosen ages, over the stimuli that were tested. The pointwise one is from
# the likelihood ratio, so a part of the widening also makes up for the small sample.

# %%
oldest = by_age.at(age=max(ages))
stimuli = np.linspace(tests["stimulus"].min(), tests["stimulus"].max(), 40)
pointwise = oldest.interval(lt.Risk(stimuli), "likelihood")
whole = oldest.interval(lt.Risk(stimuli), simultaneous=True, **simulation)

# %% tags=["hide-input"]
_, ax = plt.subplots()
ax.plot(stimuli, 100 * whole.estimate, color=COLOURS["fit"], label="Weibull fit")
label = "95% pointwise band"
ax.fill_between(stimuli, 100 * pointwise.lower, 100 * pointwise.upper, label=label, **shade)
edges = ax.plot(stimuli, 100 * np.transpose([whole.lower, whole.upper]), color=INK, lw=0.9)
edges[0].set_label("95% simultaneous band")
ax.set(xlabel=unit, ylabel="risk of injury (%)", title=f"At age {max(ages):g}: {source}")
if truth_known:
    true_risk = 100 * true_threshold(max(ages)).cdf(stimuli)
    ax.plot(stimuli, true_risk, "--", color=COLOURS["truth"], label="truth")
ax.legend(loc="lower right")
nb.show("pointwise_and_simultaneous_bands")
for note in whole.warnings:
    nb.say(f"*Warning: {nb.literal(note)}.*")

# %%
wide, narrow = (100 * band.width.mean() for band in (whole, pointwise))
nb.say(
    f"*Two bands.* On average the pointwise band spans {narrow:.0f} percentage points of risk, and "
    f"the simultaneous band {wide:.0f}."
)
if truth_known:
    held = [band.covers(true_threshold(ages[-1]).cdf(stimuli)).sum() for band in (pointwise, whole)]
    nb.say(f"Of the 40 stimuli drawn, they hold the true risk at {held[0]} and at {held[1]}.")

# %% [markdown]
# Use the pointwise band for one stimulus that you chose beforehand. Use the simultaneous band if
# you will read the curve in several places, or choose the place after seeing it. It holds for this
# one age, and not for all ages at once.
#
# ## Do the intervals keep their promise?
#
# An interval's *coverage* is the share of repeated experiments in which it holds the truth. We can
# count that only when we know the truth, so everything in this section is simulated, whatever file
# you gave above. There are three small experiments:
#
# | Design | Units | What is seen | The 10% quantile at |
# |---|---|---|---|
# | complete | 12, four each at 30, 34 and 38 kV | Every life | 20 kV |
# | stopped | 24, eight each at those voltages | Lives up to 5 minutes | 20 kV |
# | injury | The 60 synthetic subjects, with new thresholds | Injured or not | Age 75 |
#
# For the life tests the truth is the fluid's fit, rounded. For the injury tests it is the model
# that made the synthetic file. Each function returns a sample, its regression's formula and its
# covariates.


# %%
def true_life(kv):
    return stats.weibull_min(1 / 1.29, scale=np.exp(64.8 - 17.7 * np.log(kv)))


def life_test(rng, each, stop):
    kv = np.repeat([30, 34, 38], each)
    life = true_life(kv).rvs(len(kv), random_state=rng)
    sample = lt.Sample.right_censored(np.minimum(life, stop), life <= stop)
    return sample, "np.log(kv)", {"kv": kv}


# %%
subjects = pd.read_csv(nb.data("stand_in/chest_by_age.csv"))


def injury_test(rng):
    threshold = true_threshold(subjects["age"]).rvs(len(subjects), random_state=rng)
    sample = lt.Sample.current_status(subjects["deflection"], threshold <= subjects["deflection"])
    return sample, "age", subjects


# %% [markdown]
# A design is then a way to make a sample, the place where we ask, and the true 10% quantile there.

# %%
DESIGNS = {
    "complete": (lambda rng: life_test(rng, 4, np.inf), {"kv": USE}, true_life(USE).ppf(0.1)),
    "stopped": (lambda rng: life_test(rng, 8, 5), {"kv": USE}, true_life(USE).ppf(0.1)),
    "injury": (injury_test, {"age": 75}, true_threshold(75).ppf(0.1)),
}

# %% [markdown]
# Finding a calibrated interval thousands of times would be slow, and we need not. An interval is
# made of the values that a test accepts, so we test only the true value. `signed_root_test` returns
# two numbers. The *signed root* measures how much worse that value fits than the estimate, and is
# negative if the value is the lower. The likelihood-ratio interval accepts roots within ±1.96. The
# second number is the share of simulated roots below ours, and the calibrated interval accepts
# shares from 0.025 to 0.975. At the lower limit that we found for the fluid, it should be close
# to 0.025, if `n_resamples` is large enough to measure so small a share.

# %%
root, share = calibration.signed_root_test(in_use, 0.1, calibrated.lower, **simulation)
assert abs(share - 0.025) < 0.005 + 2 / n_resamples
nb.say(f"The share is {share:.3f}. The root is {root:.2f}, in place of −1.96.")

# %% [markdown]
# One trial makes a sample, and notes for each method whether it missed, and on which side. The
# sides are not alike. An interval that lies wholly above the truth is *too high*: it promises a
# life, or calls a stimulus safe, when it should not. A sample with no estimate gives no interval,
# and we count those apart.


# %%
def trial(rng, design):
    experiment, where, truth = DESIGNS[design]
    try:
        fit = lt.regression(*experiment(rng)).at(where)
    except lt.NoEstimateError:
        return None
    wald = fit.interval(TENTH, "wald")
    root, share = calibration.signed_root_test(fit, 0.1, truth, n_resamples=399, rng=rng)
    return {
        "method": ["wald", "likelihood", "calibrated"],
        "too high": [wald.lower > truth, root < -1.96, share < 0.025],
        "too low": [wald.upper < truth, root > 1.96, share > 0.975],
    }


# %% [markdown]
# The whole study takes minutes, so we read its stored counts. With `studies = "check"` its first
# trials are also run again. An honest 95% interval misses 2.5% of the time on each side.


# %%
def summarise(results):
    groups = results.assign(answered=1).groupby(["design", "method"], sort=False, as_index=False)
    return groups[["answered", "too high", "too low"]].sum()


# %%
TRIALS, cells = 2000, study.grid(design=list(DESIGNS))
counts = nb.stored_study(
    "covariates_coverage", trial, cells, TRIALS, summarise, mode=studies, head=10
)
counts = counts.set_index(["method", "design"])

# %%
rates = 100 * counts[["too high", "too low"]].div(counts["answered"], axis=0)
rates["coverage"] = 100 - rates["too high"] - rates["too low"]
rates["no estimate"] = 100 * (1 - counts["answered"] / TRIALS)
rates.rename(index=NAMES).swaplevel().round(1).add_suffix(" (%)")

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 2, figsize=(8.5, 3.2), sharex=True, sharey=True)
titles = {"too high": "interval too high (unsafe)", "too low": "interval too low"}
for (side, title), ax in zip(titles.items(), axes):
    for offset, method in zip([-0.22, 0, 0.22], ["wald", "likelihood", "calibrated"]):
        rate = rates.loc[method, side]
        error = 2 * np.sqrt(rate * (100 - rate) / counts.loc[method, "answered"])
        style = {"fmt": "o", "ms": 4, "color": COLOURS[method], "label": NAMES[method]}
        ax.errorbar(rate, np.arange(len(rate)) + offset, xerr=error, **style)
    ax.axvline(2.5, color=COLOURS["truth"], linestyle="--", zorder=0, label="promised: 2.5%")
    ax.set(title=title, xlabel="misses (% of simulated samples)")
axes[0].set_yticks(range(len(DESIGNS)), DESIGNS)
axes[0].invert_yaxis()
axes[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
nb.show("misses_on_each_side")

# %% [markdown]
# *Misses on each side.* The dashed line is the promise, and each bar is two standard errors of the
# simulation either way.

# %%
wald, ours = rates.loc["wald"], rates.loc["calibrated"]
assert ours["coverage"].between(93.5, 96.5).all() and ours["too high"].max() < 3.6
assert list(wald["too high"] > wald["too low"]) == [True, False, True]
assert wald["coverage"].max() < 94
assert (rates.loc["likelihood", "too high"] > ours["too high"]).all()

# %% [markdown]
# Wald's interval covers too seldom, and its misses are lopsided. In two designs they fall on the
# unsafe side. In the stopped test they fall on the cautious side, so no fixed safety margin would
# suit all three. The likelihood ratio is better balanced, and the calibrated interval is near the
# promise on both sides. All this is for the 10% quantile, with the right family and the right
# formula. The three formulas for the fluid showed how much rests on that.
#
# ## Failure modes
#
# A unit may be able to fail in several ways, called *failure modes*, and a file often records which
# one it was. That column looks like a covariate, but it is not one. A covariate is known before the
# test. The mode is a result of the test, and a survivor has none.
#
# **These pumps are synthetic**, so that we know the truth. Each has two hidden lives: that of its
# seal, which may leak at any age, and that of its bearing, which wears out. We see only the shorter
# one, and its mode. The test stops at 1,000 hours.

# %%
MODES = {"seal": stats.weibull_min(0.7, scale=8000), "bearing": stats.weibull_min(4, scale=1000)}
luck = np.random.default_rng(0)
parts = pd.DataFrame({name: life.rvs(500, random_state=luck) for name, life in MODES.items()})
hours = parts.min(axis=1).clip(upper=1000)
mode = parts.idxmin(axis=1).where(hours < 1000, "survived")
mode.value_counts().to_frame("synthetic pumps")

# %% [markdown]
# When a bearing fails, we learn that the seal had lasted so far. For the seal, that pump is a
# survivor, censored at that age. So each mode's fit takes *every* pump, and counts only its own
# failures. `lt.failure_modes` makes these fits, and we check the seal's against our own.

# %%
pumps = lt.Sample.right_censored(hours, mode != "survived")
modes = lt.failure_modes(pumps, mode)
seal = lt.fit(lt.Sample.right_censored(hours, mode == "seal"))
assert np.isclose(seal.quantile(0.1), modes.fits["seal"].quantile(0.1))
modes

# %% [markdown]
# The first tempting mistake is to treat the modes as groups, and fit each one's failures alone.
# Here is the 10% life of each part, in hours, found both ways.

# %%
own_lives = {
    "truth": {m: MODES[m].ppf(0.1) for m in MODES},
    "every pump": {m: modes.fits[m].quantile(0.1) for m in MODES},
    "failures only": {m: lt.fit(lt.Sample.exact(hours[mode == m])).quantile(0.1) for m in MODES},
}
assert own_lives["failures only"]["seal"] < own_lives["truth"]["seal"] / 4
pd.DataFrame(own_lives).round().rename_axis(columns="synthetic pumps")

# %% [markdown]
# By themselves, the seal's failures give less than a quarter of its true 10% life. They are the
# seals that failed soonest, and all the seals that lasted have been thrown away. More pumps would
# not mend that.
#
# A pump survives only if both its parts do. If the modes act independently, their chances of
# surviving multiply, so the risk from both together is
#
# $$F(t) = 1 - \bigl(1 - F_\text{seal}(t)\bigr)\bigl(1 - F_\text{bearing}(t)\bigr).$$
#
# The second mistake is to pool: to ignore the modes, and fit one Weibull to all the pumps. We add
# that fit to the library's plot of the modes.

# %%
one_weibull, span_of_test = lt.fit(pumps), np.linspace(0, 1000, 200)
ax = plots.mode_curves(modes, xlabel="age (hours; synthetic pumps)", **simulation)
ax.plot(span_of_test, one_weibull.cdf(span_of_test), ":", color=RED, lw=2, label="pooled Weibull")
ax.legend(loc="upper left")
nb.show("failure_modes")

# %% [markdown]
# *The risk from each mode, and from both.* A dashed curve is the risk that a mode would bring if it
# were the only one. Seals cause the early failures, and bearings the late ones. The curve for both
# follows the grey steps, which use no model. Its band comes from refitting with fractional random
# weights (FRW, [notebook 05](05_frw_bearing_cage.ipynb)). One Weibull has only one shape, so it
# cannot follow both parts of the curve. What does that do to the low tail? We find the 1% life both
# ways, and ask the true model what share of pumps fail by then.


# %%
def true_pump_risk(age):
    return 1 - MODES["seal"].sf(age) * MODES["bearing"].sf(age)


# %%
first = {"by mode": modes.value(lt.Quantile(0.01)), "pooled": one_weibull.quantile(0.01)}
assert true_pump_risk(first["pooled"]) > 0.02 > true_pump_risk(first["by mode"])
for name, age in first.items():
    print(f"{name}: a 1% life of {age:.0f} hours, when the true risk is {true_pump_risk(age):.1%}")

# %% [markdown]
# Pooling promises too long a life, because the many worn bearings steepen its curve. Both numbers
# are only estimates. The one to write down is notebook 09's design limit, which
# `modes.design_limit(0.01)` gives for all the modes together.
#
# The data cannot show whether the modes are independent, since no pump reveals both its lives. That
# matters most if you read a dashed curve as the risk that would remain with the other mode cured.
#
# ## Exercises
#
# **3.** Suppose that the fluid test had been stopped after 5 minutes, before anything had failed at
# the two lowest voltages. Make the sample that it would have given, and call it `early`. Then fit
# both `"np.log(kv)"` and `"C(kv)"` to it. Why does only one of them have an estimate?

# %% tags=["starter"]
minutes = fluid["minutes"]
early = None  # lt.Sample.right_censored(the last time seen, whether it had failed)
# Then try lt.regression(early, formula, fluid). One formula raises lt.NoEstimateError: read it.

# %% tags=["solution"]
early = lt.Sample.right_censored(minutes.clip(upper=5), minutes <= 5)
assert fluid.query("minutes <= 5")["kv"].min() > 28
lt.regression(early, "np.log(kv)", fluid).interval("np.log(kv)")

# %% tags=["solution"]
try:
    lt.regression(early, "C(kv)", fluid)
except lt.NoEstimateError as refusal:
    print(refusal)

# %% [markdown] tags=["solution"]
# With its own $\mu$, a voltage without a failure fits better the longer its life is made, so the
# likelihood has no maximum. On a line, the failures at the other voltages hold that $\mu$ in place.


# %% tags=["check"]
def stops_at_five(sample):
    survived = np.isinf(sample.upper)
    as_seen = np.where(survived, 5, lives.lower)
    return np.allclose(sample.lower, as_seen) and np.array_equal(survived, lives.lower > 5)


nb.check(
    early,
    stops_at_five,
    "A specimen that failed in time keeps its life. Every other one is a survivor.",
    mistakes=[
        (lambda sample: sample.n < lives.n, "Keep the survivors: every specimen has a row."),
        (lambda sample: sample.lower.max() > 5, "No specimen was watched beyond 5 minutes."),
    ],
)

# %% [markdown]
# **4.** Would more tests mend pooling? The starter runs the synthetic injury experiment 100 times
# over, and pools it all. Its interval for the 10% quantile is narrow, but whose quantile is it? Use
# `true_threshold` to find the one age at which the pooled estimate is the true 10% quantile, and
# call it `fair_age`. Who is put at risk by using it for everybody?

# %% tags=["starter"]
crowd = pd.concat([subjects] * 100)
hidden = true_threshold(crowd["age"]).rvs(len(crowd), random_state=seed)
vast = lt.fit(lt.Sample.current_status(crowd["deflection"], hidden <= crowd["deflection"]))
fair_age = None  # in years: solve for it, or try many ages
vast.interval(TENTH)

# %% tags=["solution"]
fair_age = np.log(vast.quantile(0.1) / true_threshold(0).ppf(0.1)) / SLOPE
young, old = (true_threshold(age).cdf(vast.quantile(0.1)) for age in (30, 75))
assert fair_age > subjects["age"].mean()
nb.say(
    f"It is right at age {fair_age:.0f}. The true risk is {young:.0%} at 30 and {old:.0%} at 75."
)

# %% [markdown] tags=["solution"]
# Everyone older than that runs a risk above 10%. The age is above the subjects' mean, because the
# low tail of a mixture belongs mostly to its weakest members. More tests narrow the interval, and
# do not move it to the right place for any other age.

# %% tags=["check"]
nb.check(
    fair_age,
    lambda age: abs(true_threshold(age).cdf(vast.quantile(0.1)) - 0.1) < 0.02,
    "At that age, the true risk at the pooled estimate must be 10%.",
    mistakes=[
        (subjects["age"].mean(), "That is the mean age, but the weakest subjects set a low tail."),
        (lambda age: age > 100, "Match the true 10% quantile, and not the scale or the median."),
    ],
)

# %% [markdown]
# ## References
#
# - Bartlett, M. S. (1937). Properties of sufficiency and statistical tests. *Proceedings of the
#   Royal Society of London A* 160, 268–282. <https://doi.org/10.1098/rspa.1937.0109>
# - Hoel, D. G. and Walburg, H. E. (1972). Statistical analysis of survival experiments. *Journal of
#   the National Cancer Institute* 49, 361–372.
# - Nelson, W. (1990). *Accelerated Testing: Statistical Models, Test Plans, and Data Analyses*.
#   Wiley. <https://doi.org/10.1002/9780470316795>
# - Wood, J. L. (1971). Dynamic response of human cranial bone. *Journal of Biomechanics* 4, 1–12.
#   <https://doi.org/10.1016/0021-9290(71)90010-8>

# %% [markdown]
# **Next:** [How many tests?](11_how_many_tests.ipynb) plans an experiment before any unit is
# tested.
