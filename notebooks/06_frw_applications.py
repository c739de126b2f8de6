# ---
# jupyter:
#   lowtail:
#     quick: {n_resamples: 120, n_selections: 100, studies: read}
#     paper: {studies: run}
# ---

# %% [markdown]
# # Random weights at work: prediction, model selection and rare events
#
# Xu, Gotwalt, Hong, King and Meeker (2020), *The American Statistician* 74(4), 345–358;
# sections 3.2 to 3.4.
#
# **The claim.** Resampling leaves out about a third of the rows, and some analyses cannot spare
# them. The fractional-random-weight (FRW) bootstrap of [notebook 05](05_frw_bearing_cage.ipynb)
# keeps every row. So it can calibrate a prediction, repeat a model search on a small experiment,
# and refit a logistic regression in which a category has one event.
#
# **The verdict.** The methods work as claimed. The paper's data do not ship with Lowtail, so we
# use another fleet and two synthetic stand-ins, and no table counts as reproduced. Three statements
# conflict with the paper's own numbers: its experiment cannot estimate a full quadratic, and
# Table 6 has neither Wald limits nor the baseline that the text gives it.
#
# **You will learn** why a prediction needs more room than the fitted model gives it, how little a
# chosen model can be trusted, and how to tell an infinite estimate from a large one.

# %% tags=["parameters"]
n_resamples = 2000
n_selections = 1000
seed = 0
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole
transformer_file = ""  # your own CSV files; "The data" gives their columns
nox_file = ""
defaults_file = ""

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.genmod.families import Binomial

import lowtail as lt
from lowtail import logistic, plots, prediction, selection
from lowtail.app.notebook import Notebook
from lowtail.display import span
from lowtail.study import grid
from lowtail.style import COLOURS, NAMES

nb = Notebook("06_frw_applications")
card = nb.scorecard("xu_applications")
rng = np.random.default_rng(seed)
SCHEMES = ["resample", "frw"]

# %% [markdown]
# ## The data
#
# ### A fleet of transformers
#
# **This is not the paper's fleet**, which had 710 units. Ours comes from the ReLife package, which
# does not say whether these are field records or simulated. We read its times as years. A unit
# that failed before the records began was never written down, so each older unit is
# *left-truncated* at `entry`, its age on that day. The paper fits old and new designs separately.
# Our file names no design, so we split the units at the start of the records.
#
# For your own fleet, set `transformer_file` to a CSV file with the columns `time` (age in years),
# `event` (1 if it failed then) and `entry` (0 if watched from new). Two more are optional:
# `stratum`, and `in_service` (0 for a unit that failed or was retired).

# %%
units = nb.read(transformer_file, "real/power_transformer.csv", ["time", "event", "entry"])
if not transformer_file:
    units["stratum"] = np.where(units["entry"] > 0, "older than the records", "watched from new")
    assert len(units) == 1650
FLEET = "your fleet" if transformer_file else "ReLife fleet, not the paper's"
for item in card.items("Section 3.2")[:3]:
    card.no_data("Section 3.2", item, "the notebook uses another fleet")
lives = lt.Sample.right_censored(units["time"], units["event"], entry=units["entry"])
lives

# %%
plots.event_plot(lives, xlabel="age (years)").set_title(FLEET)
nb.show("figure_3_transformer_events")

# %% [markdown]
# *Figure 3.* Each line runs from a unit's entry to its failure (a cross) or its present age. The
# blank to the left of a line is life that nobody watched, and it must not count as evidence.
#
# ### An experiment on a burner
#
# The paper varies seven settings over 32 runs and measures nitrogen oxides. `data/make_nox.py`
# builds a **synthetic stand-in**: a design of that size, and a response made from seven known terms
# and noise.
#
# For your own runs, set `nox_file` to a CSV file with the response in `nox` and a numeric factor in
# every other column. Each factor is rescaled to run from −1 to 1. A file with 32 runs and the
# columns shown below, in that order, is taken for the paper's, and scored against it.

# %%
FACTORS = ["hydrogen", "air_fuel", "lance_x", "lance_y", "secondary", "dispersant", "ethanol"]
runs = nb.read(nox_file, "stand_in/nox.csv", ["nox"])
candidates = selection.quadratic(selection.coded(runs.drop(columns="nox")))
like_paper = len(runs) == 32 and runs.columns.drop("nox").tolist() == FACTORS
BURNER = "synthetic stand-in" if not nox_file else "paper's data" if like_paper else "your data"
runs.head(4).rename_axis(columns=BURNER)

# %% [markdown]
# ### Company defaults
#
# `data/make_defaults.py` builds a second **synthetic stand-in**, with the paper's number of
# companies and of defaults in each category, and with risks that follow its Table 6.
#
# For your own records, set `defaults_file` to a CSV file with the columns `default` (0 or 1),
# `trailing_return`, `distance_to_default` and `category`. A file with the paper's counts in every
# category is taken for the paper's, and scored against it.

# %%
SLOPES = ["trailing_return", "distance_to_default"]
firms = nb.read(defaults_file, "stand_in/defaults.csv", ["default", *SLOPES], ["category"])
FORMULA = "default ~ trailing_return + distance_to_default + C(category, Sum)"
risk = logistic.fit(FORMULA, firms)  # this also checks every row

counts = firms.groupby("category")["default"].agg(companies="size", defaults="sum")
if len(counts) < 2:
    raise lt.InputError(f"{defaults_file} needs at least two categories")
tallies = {f"{name} {what}": n for (name, what), n in counts.stack().items()} | dict(counts.sum())
COUNTED = card.items("Section 3.4")[:-3]
like_paper = tallies == {item: card.published("Section 3.4", item) for item in COUNTED}
FIRMS = "synthetic stand-in" if not defaults_file else "paper's data" if like_paper else "your data"
assert like_paper or defaults_file
counts.rename_axis(index=None, columns=FIRMS)

# %% [markdown]
# ## The method
#
# ### Calibrated prediction
#
# A unit of age $t_i$ fails within $h$ more years with chance
#
# $$\rho_i = 1 - S(t_i + h)/S(t_i).$$
#
# The number $K$ that fail is a sum of unlike coin tosses, and its distribution $G$ is called
# *Poisson-binomial*. A *plug-in* 90% interval cuts the fitted $\hat G$ at 5% and 95%. It allows for
# the luck of the units, but not for the error in the fit.
#
# Calibration (Lawless and Fredette, 2005; Hong, Meeker and McCalley, 2009) acts out that error. The
# fit plays the truth, and each of $B$ replicates plays an estimate:
#
# 1. Draw a future count $K_b$ from $\hat G$.
# 2. Find where replicate $b$ would place it: $U_b = G_b(K_b)$.
# 3. Cut $\hat G$ at the 5% and 95% quantiles of the $U_b$.
#
# With no error in the fit, the $U_b$ are uniform and nothing changes. The more the replicates
# disagree, the more the $U_b$ pile up near 0 and 1, and the wider the interval. The same steps
# serve for the remaining life of one unit. First we fit and bootstrap each stratum.

# %%
strata, in_service = units.get("stratum"), units.get("in_service")
fleet = prediction.fleet(
    lives, "weibull", strata=strata, in_service=in_service, n_resamples=n_resamples, rng=rng
)
fleet

# %% [markdown]
# ### Forward selection
#
# The candidates are the factors, their products and their squares. Start from the intercept, add
# the term that most lowers the residual sum of squares (RSS), and stop when a criterion no longer
# falls. With $k$ parameters, counting the intercept and the variance,
#
# $$\text{AIC} = n\log(\text{RSS}/n) + 2k, \qquad
# \text{AICc} = \text{AIC} + \frac{2k(k+1)}{n-k-1}.$$
#
# To bootstrap the search, weight the squares in the RSS and search again, with $n$ unchanged.
#
# ### Separation
#
# Logistic regression sets the log-odds of default to a sum of terms. If a category has no default,
# the likelihood rises for ever as its log-odds falls, and no estimate exists. This is *separation*,
# and any combination of columns can cause it. An ordinary fitter just stops when it tires. We
# remove the defaults of the category that has fewest, and ask statsmodels three times.

# %%
RAREST = counts["defaults"].iloc[:-1].idxmin()  # the last category has no term of its own
TERM = f"C(category, Sum)[S.{RAREST}]"
without = firms[(firms["category"] != RAREST) | (firms["default"] == 0)].astype({"default": int})
ordinary = smf.glm(FORMULA, without, family=Binomial())
for tolerance in 1e-2, 1e-5, 1e-8:
    effect = ordinary.fit(tol=tolerance).params[TERM]
    print(f"{FIRMS}, tolerance {tolerance:.0e}: the effect of {RAREST} is {effect:.0f}")

# %% [markdown]
# The answer measures the tolerance, not the companies. Lowtail decides from the rows whether a
# maximum exists, before it iterates, for a fit and for each replicate.

# %%
try:
    logistic.fit(FORMULA, without)
except lt.NoEstimateError as error:
    print(f"{FIRMS}: {error}")

# %% [markdown]
# The other categories run off too, because `Sum` measures each effect from the mean of them all.
#
# ## The reproduction
#
# ### Figures 4 and 5: how many transformers will fail, and which

# %%
YEARS, METHODS = np.arange(1, 11), ["plug-in", "calibrated"]
total = {method: fleet.failures(YEARS, method, level=0.9) for method in METHODS}
yearly = {method: fleet.failures(YEARS, method, after=YEARS - 1, level=0.9) for method in METHODS}
total["calibrated"]

# %%
SHADES = {"plug-in": COLOURS["standard"], "calibrated": COLOURS["calibrated"]}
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

# %%
widths = {method: total[method].width for method in METHODS}
nb.say(
    "*Figure 4.* Each bar is an interval for one count. Calibration takes the width from "
    f"{widths['plug-in'][0]} to {widths['calibrated'][0]} failures over one year, and from "
    f"{widths['plug-in'][-1]} to {widths['calibrated'][-1]} over ten. The luck of the units "
    "partly averages out as failures add up. An error in the fit does not: all the units share it."
)
assert transformer_file or n_resamples < 500 or widths["calibrated"][-1] > widths["plug-in"][-1]

# %%
life = fleet.remaining_life(level=0.9)
ahead = pd.DataFrame({**life.at, "lower": life.lower, "median": life.estimate, "upper": life.upper})
ahead["stratum"] = "all" if strata is None else strata.to_numpy()[ahead["row"] - 1]
shown = ahead.sort_values(["age", "row"]).drop_duplicates(["stratum", "age"])
shown = shown.groupby([shown["stratum"], shown["age"] // 2]).head(1)

ax = plt.gca()
for number, (label, part) in enumerate(shown.groupby("stratum")):
    ax.vlines(part["age"], part["lower"], part["upper"], color=f"C{number}", linewidth=1)
    ax.plot(part["age"], part["median"], "o", color=f"C{number}", markersize=3, label=label)
ax.set(xlabel="present age (years)", ylabel="remaining life (years)", yscale="log", title=FLEET)
ax.yaxis.set_major_formatter("{x:,g}")
ax.legend()
nb.show("figure_5_remaining_life")

# %%
nb.say(
    "*Figure 5.* Calibrated 90% intervals and medians for a unit in every two years of age. The "
    f"longest upper limit is {float(f'{life.upper.max():.2g}'):,.0f} years, though the oldest "
    f"unit on record reached {lives.lower.max():.0f}. Beyond that age a limit rests on the "
    "Weibull formula alone. The lower limits are the useful ones: they rank the units for "
    "attention, and those below come first."
    + ("" if transformer_file else " The jump between the strata shows how much the split matters.")
)
ahead.sort_values(["lower", "row"]).head(3).set_index("row").round(1)

# %% [markdown]
# ### Tables 4 and 5, and Figure 6: which terms matter
#
# The paper says that it selects by AIC. We try both criteria, and both bootstraps.

# %%
models = {c: selection.forward(candidates, runs["nox"], criterion=c) for c in ("aic", "aicc")}
model = models["aicc"]
searches = {s: model.bootstrap(s, n_resamples=n_selections, rng=rng) for s in SCHEMES}
search, by_aic = searches["frw"], models["aic"].bootstrap(n_resamples=n_selections, rng=rng)


def tally_bars(ax, values, **style):
    tally = np.bincount(values, minlength=model.rank + 1) / len(values)
    ax.bar(np.arange(len(tally)), tally, width=0.9, alpha=0.8, **style)


figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), sharey=True)
tally_bars(left, search.sizes, color=COLOURS["frw"], label="AICc")
tally_bars(left, by_aic.sizes, color=COLOURS["standard"], label="AIC")
for scheme in SCHEMES:
    tally_bars(right, searches[scheme].ranks, color=COLOURS[scheme], label=NAMES[scheme])
left.set(xlabel="terms chosen under FRW", ylabel="share of replicates")
right.set(xlabel="rank of the design")
left.legend(loc="upper left"), right.legend(loc="upper left"), figure.suptitle(BURNER)
nb.show("model_size_and_rank")

# %%
in_paper = sum(card.published("Table 5", term) for term in card.items("Table 5"))
ranks = searches["resample"].ranks
nb.say(
    f"*Model size and rank ({BURNER}).* On the left, the median model has "
    f"{np.median(by_aic.sizes):.0f} terms by AIC and {np.median(search.sizes):.0f} by AICc. On the "
    f"right, the rank is the most coefficients that the runs can carry: {model.rank} under FRW, "
    f"and from {ranks.min()} to {ranks.max()} under resampling, where AICc then chooses a median "
    f"of {np.median(searches['resample'].sizes):.0f} terms."
)
if not nox_file:
    assert np.median(by_aic.sizes) == 30 and np.median(search.sizes) < 15
    nb.say(
        "Plain AIC saturates: it stops only when one residual is left. The 20 proportions in the "
        f"paper's Table 5 sum to {in_paper:.1f} terms a model. That looks like AICc, so we "
        "use AICc."
    )

# %% [markdown]
# The paper says that its design can estimate every term, but no design of that size can. So there
# is no run to spare, and a resample that loses some is a different and poorer experiment.

# %%
needed, whole = 1 + 7 + 21 + 7, np.prod(np.arange(1, 33) / 32)
too_many = f"the full quadratic has {needed} coefficients"
card.claim("Section 3.3", "32 runs can estimate the full quadratic", needed <= 32, too_many)
too_few = f"a resample keeps {32 * (1 - (31 / 32) ** 32):.1f} of 32 runs on average"
too_few += f", and all of them with chance {whole:.0e}"
card.claim("Section 3.3", "resampling loses runs that the design needs", whole < 0.05, too_few)
nb.say(f"With the intercept, {too_many}; {too_few}.")

# %% [markdown]
# A number computed on a stand-in is no evidence about the paper. The next function sends each one
# to the scorecard under the right label.


# %%
def score(source, table, ours, inputs=(), errors=None):
    for item in card.items(table):
        if source == "your data":
            card.no_data(table, item, "the file given is not the paper's")
        elif source == "paper's data":
            # A p-value printed as "below 0.01" agrees with any value below it.
            floor = card.published(table, item) if item.endswith("is below") else -np.inf
            card.compare(table, item, max(ours[item], floor), (errors or {}).get(item, 0))
        elif item in inputs:
            card.input(table, item, ours[item], "used to build the synthetic stand-in")
        else:
            card.stand_in(table, item, ours[item])


def cells(table):
    return {f"{row} {column}": value for (row, column), value in table.stack().items()}


def record(source, table, sizes):
    for item, size in sizes.items():
        if source == "your data":
            card.no_data(table, item, "the file given is not the paper's")
        else:
            card.input(table, item, size, "used to build the stand-in, or to recognise the file")


# %%
estimate, error = model.coefficients, model.standard_errors
table_4 = pd.DataFrame({"estimate": estimate, "standard error": error})
table_4["chi-square"] = ((estimate / error) ** 2).fillna(0)
table_4["p-value"] = stats.chi2.sf(table_4["chi-square"], 1)
table_4["lower"], table_4["upper"] = estimate - 1.96 * error, estimate + 1.96 * error

inputs = cells(table_4[["estimate", "standard error"]])
score(BURNER, "Table 4", cells(table_4.assign(**{"p-value is below": table_4["p-value"]})), inputs)
record(BURNER, "Section 3.3", {"runs": len(runs), "factors": runs.shape[1] - 1})
table_4.loc[["Intercept", *model.terms]].round(2).rename_axis(columns=f"Table 4, {BURNER}")

# %% [markdown]
# These limits and p-values (rounded to two places) treat the model as if it had been fixed in
# advance. The bootstrap shows how much of it is an accident of these runs. In the paper's Table 5
# one row reads only "Lance Position"; we take it for Y, the main effect not otherwise listed.

# %%
ACTIVE = ["hydrogen", "air_fuel", "lance_x", "secondary"]
ACTIVE += ["air_fuel*air_fuel", "lance_x*secondary", "hydrogen*secondary"]
share = search.proportions
errors = dict(np.sqrt(share * (1 - share) * (1 / 1000 + 1 / n_selections)))
score(BURNER, "Table 5", share, ACTIVE[4:], errors)

table_5 = share.to_frame("proportion chosen")
table_5["in Table 4"] = share.index.isin(model.terms)
if not nox_file:
    table_5["truly active"] = share.index.isin(ACTIVE)
table_5.head(16).round(2).rename_axis(columns=f"Table 5, {BURNER}")

# %%
terms = share.index[np.linspace(0, min(len(share), 16) - 1, 6).round().astype(int)].unique()
figure, axes = plt.subplots(2, 3, figsize=(9, 4.4))
for term, ax in zip(terms, axes.flat):
    values = search.coefficients[term]
    plots.replicate_histogram(values, estimate[term], COLOURS["frw"], bins=30, ax=ax)
    ax.set(title=f"{term}: chosen in {share[term]:.0%}", yticks=[])
figure.supxlabel("coefficient (response units per coded unit)", fontsize="medium")
figure.supylabel("FRW replicates", fontsize="medium"), figure.suptitle(BURNER)
nb.show("figure_6_selected_coefficients")

# %% [markdown]
# *Figure 6.* Six terms from the top to the bottom of Table 5. The dashed line is the estimate in
# Table 4. A spike at zero counts the replicates that left the term out. Where there is both a spike
# and a hump, no standard error can describe the uncertainty.
#
# ### Table 6: the default model
#
# Two things in the paper's table disagree with its text, and its own numbers show it. Wald limits
# are symmetric about the estimate. And if categories were measured from Wholesale Trade, which has
# two defaults, no category's standard error could be below $1/\sqrt 2$: the information about a
# group's log-odds is $\sum p(1-p)$, which is less than its number of events.

# %%
COLUMNS = ["estimate", "standard error", "lower", "upper"]
rows = [item.removesuffix(" estimate") for item in card.items("Table 6")[::4]]
printed = pd.DataFrame(
    {c: {r: card.published("Table 6", f"{r} {c}") for r in rows} for c in COLUMNS}
)
below, above = printed["estimate"] - printed["lower"], printed["upper"] - printed["estimate"]
worst, least = (below - above).abs().idxmax(), printed["standard error"].iloc[3:].min()

lopsided = f"the limits for {worst} lie {below[worst]:.2f} below and {above[worst]:.2f} above"
card.claim("Section 3.4", "Table 6 gives Wald limits", np.allclose(below, above, 0, 0.02), lopsided)
floor = card.published("Section 3.4", "Wholesale Trade defaults") ** -0.5
small = (
    f"a category has standard error {least:.2f}, where that baseline allows none below {floor:.2f}"
)
card.claim("Section 3.4", "Table 6 measures categories from Wholesale Trade", least > floor, small)
nb.say(f"In the published table, {lopsided}; and {small}.")

# %% [markdown]
# So we measure each category from the mean of all of them, and use profile-likelihood limits.

# %%
table_6 = pd.DataFrame({"estimate": risk.coefficients, "standard error": risk.standard_errors})
table_6[["lower", "upper"]] = [[i.lower, i.upper] for i in map(risk.interval, table_6.index)]
table_6.index = table_6.index.str.replace(r"C\(category, Sum\)\[S\.(.*)\]", r"\1", regex=True)

inputs = [*cells(table_6[["estimate"]]), *(f"{term} standard error" for term in SLOPES)]
score(FIRMS, "Table 6", cells(table_6), inputs)
record(FIRMS, "Section 3.4", {item: tallies.get(item) for item in COUNTED})
beside = {FIRMS: table_6.round(2)} | ({} if FIRMS == "your data" else {"published": printed})
pd.concat(beside, axis=1)

# %%
if not defaults_file:
    offsets = [t[COLUMNS[2:]].sub(t["estimate"], axis=0).loc[rows[3:]] for t in (table_6, printed)]
    gap = (offsets[0] - offsets[1]).abs().max(axis=None)
    assert gap < 0.1
    nb.say(
        "The synthetic stand-in was built from the published estimates, so their agreement means "
        "nothing. But the categories' limits were not used, and their distances from the estimates "
        f"match to within {gap:.2f}. That supports our reading of the table."
    )

# %% [markdown]
# ### Figures 7 and 8, and Tables 7 and 8: two bootstraps of a rare event
#
# In a separated replicate, Lowtail gives each coefficient its limit as the likelihood rises. That
# is finite if the rows that still overlap determine it, and $\pm\infty$ if it must run off one way.
# Otherwise it is undetermined, and left out of the intervals.

# %%
boots = {scheme: risk.bootstrap(scheme, n_resamples=n_resamples, rng=rng) for scheme in SCHEMES}
assert boots["frw"].n_separated == 0
nb.say(f"No FRW replicate is separated. These are the resamples ({FIRMS}):")
boots["resample"]

# %% [markdown]
# A resample misses all $d$ defaults of a category with chance close to $e^{-d}$. So the paper's
# counts alone tell us how often resampling must fail.

# %%
events = [card.published("Section 3.4", item) for item in COUNTED if item.endswith(" defaults")]
expected = 1 - np.prod(1 - np.exp(-np.array(events)))
evidence = f"by the published counts, {expected:.0%} of resamples leave a category with no default"
item = "resampling often loses every default of a category"
card.claim("Section 3.4", item, expected > 0.05, evidence)
seen = boots["resample"].separated
assert FIRMS == "your data" or abs(seen.mean() - expected) < 4 * stats.sem(seen)
print(f"{evidence}; separated here ({FIRMS}): {seen.mean():.0%}")

# %%
LEVELS = [0.95, 0.90, 0.80, 0.50]


def histograms(term, xlabel):
    figure, axes = plt.subplots(2, sharex=True, figsize=(6.4, 5))
    pooled = np.concatenate([boot.coefficients[term] for boot in boots.values()])
    low, high = pooled[np.isfinite(pooled)].min(), pooled[np.isfinite(pooled)].max()
    ends = low - 0.08 * (high - low), high + 0.08 * (high - low)
    for (scheme, boot), ax in zip(boots.items(), axes):
        values, centre = boot.coefficients[term], risk.coefficients[term]
        intervals = [boot.interval(term, level=level) for level in LEVELS]
        plots.replicate_histogram(values, centre, COLOURS[scheme], intervals, ends, bins=58, ax=ax)
        odd = {"at −∞": values == -np.inf, "at +∞": values == np.inf, "undetermined": values.isna()}
        notes = [f"{hit.sum():,} {text}" for text, hit in odd.items() if hit.any()]
        ax.set(ylabel="replicates", title="; ".join([NAMES[scheme], *notes]))
    axes[1].set_xlabel(xlabel), figure.suptitle(FIRMS)


histograms("distance_to_default", "log-odds per unit of distance to default")
nb.show("figure_7_distance_to_default")

# %% [markdown]
# *Figure 7.* The dashed line is the estimate, and the bars are BC intervals. A
# slope draws on every category, so it survives the loss of one, and the two bootstraps can agree.

# %%
histograms(TERM, f"effect of {RAREST} on the log-odds")
nb.show("figure_8_rarest_category")

# %% [markdown]
# *Figure 8.* Infinite replicates are drawn in the end bins, and an arrow marks an infinite limit.
# The effect is $-\infty$ when this category loses its defaults, and $+\infty$ when another does
# and drags the mean down. When both happen, it is undetermined.


# %%
def bc_limits(term, replicates):
    centre = risk.coefficients[term]
    intervals = {f"{p:.0%}": lt.replicate_interval(centre, replicates, level=p) for p in LEVELS}
    return pd.DataFrame({k: {"lower": i.lower, "upper": i.upper} for k, i in intervals.items()}).T


def limit_table(name, term):
    parts, ours, errors = {}, {}, {}
    for scheme, boot in boots.items():
        values = boot.coefficients[term].to_numpy()
        parts[NAMES[scheme]] = limits = bc_limits(term, values)
        ours |= {f"{scheme} {item}": value for item, value in cells(limits).items()}
        if FIRMS == "paper's data":  # Monte Carlo error, taking the paper's B to be 2,000
            again = pd.DataFrame(cells(bc_limits(term, v)) for v in rng.choice(values, (50, 2000)))
            noise = again.replace([np.inf, -np.inf], np.nan).std().fillna(0)
            errors |= dict(noise.add_prefix(f"{scheme} ") * np.sqrt(1 + 2000 / n_resamples))
    score(FIRMS, name, ours, errors=errors)
    return pd.concat(parts, axis=1).round(2).rename_axis(f"{name}, {FIRMS}")


limit_table("Table 7", "distance_to_default")

# %%
limit_table("Table 8", TERM)

# %%
lowers = [card.published("Table 8", f"resample {level:.0%} lower") for level in LEVELS]
nb.say(
    f"The paper's four lower limits under resampling all lie between {min(lowers)} and "
    f"{max(lowers)}. That is how −∞ looks when a fitter stops at its tolerance, so those digits "
    "should not be read as limits. They make the paper's point all the more strongly."
)

# %% [markdown]
# ## What the paper leaves out
#
# ### Does calibration work?
#
# The paper shows no coverage for its predictions, so we simulate fleets with a known Weibull life
# (η = 80 years, β = 3.5). Units are aged 0 to 60 when the records begin, and are watched for 3 or
# 30 years. For each fleet we work out the true chance that the future falls in its 90% interval.


# %%
def prediction_coverage(rng, size, watched):
    truth, entry = stats.weibull_min(3.5, scale=80), rng.integers(0, 61, size)
    time = truth.isf(truth.sf(entry) * rng.random(size))
    failed = time <= entry + watched
    records = np.column_stack([np.minimum(time, entry + watched), failed, entry])
    rows, count = np.unique(records, axis=0, return_counts=True)
    try:
        sample = lt.Sample.right_censored(rows[:, 0], rows[:, 1], count, rows[:, 2])
        fleet = prediction.fleet(sample, n_resamples=500, rng=rng)
    except lt.NoEstimateError:
        return None
    age, results = entry[~failed] + watched, []
    for method in "plug-in", "calibrated":
        counts = fleet.failures([1, 10], method, level=0.9)
        for years, lower, upper in zip([1, 10], counts.lower, counts.upper):
            cdf = stats.poisson_binom(1 - truth.sf(age + years) / truth.sf(age)).cdf
            results.append((method, f"{years}-year count", cdf(lower - 1), 1 - cdf(upper)))
        life = fleet.remaining_life(method, level=0.9)
        oldest = life.at["age"].argmax()
        alive = truth.sf(age.max() + np.array([0, life.lower[oldest], life.upper[oldest]]))
        results.append((method, "life of the oldest", 1 - alive[1] / alive[0], alive[2] / alive[0]))
    return dict(zip(["method", "target", "below", "above"], zip(*results)), failures=failed.sum())


def summarise(results):
    results = results.assign(covered=1 - results["below"] - results["above"])
    groups = results.groupby(["size", "watched", "target", "method"])
    means = groups[["failures", "covered", "below", "above"]].mean()
    return means.assign(se=groups["covered"].sem(), fleets=groups.size()).reset_index()


TRIALS, designs = 1000, grid(size=[200, 1650], watched=[3, 30])
coverage = nb.stored_study(
    "xu_prediction_coverage", prediction_coverage, designs, TRIALS, summarise, mode=studies
)

# %%
_, axes = plt.subplots(1, 3, figsize=(9, 3.3), sharey=True)
for (target, part), ax in zip(coverage.groupby("target"), axes):
    for method, line in part.sort_values("failures").groupby("method"):
        x, y, bar = np.arange(len(line)), line["covered"], 2 * line["se"]
        ax.errorbar(x, y, bar, fmt="o", markersize=4, color=SHADES[method], label=method)
    plots.coverage_axis(ax, 0.9)
    ax.set_xticks(x, line["failures"].map("{:.0f}".format))
    ax.set(title=target, xlabel="mean failures on record", xlim=(-0.5, len(x) - 0.5))
axes[0].set_ylabel("coverage"), axes[0].legend(loc="lower right")
nb.show("prediction_coverage")

# %% [markdown]
# *Coverage of 90% prediction intervals, in simulated fleets.* The dashed line is the aim, and the
# bars are two standard errors. A small count can be over-covered, because its limits are whole
# numbers.

# %%
wide = coverage.pivot(index=["target", "size", "watched"], columns="method")
covered, ten = wide["covered"], wide.loc["10-year count"]
plug_in, calibrated = (ten["covered", method] for method in METHODS)
ranges = {m: span(ten["covered", m], ".0%") for m in METHODS}
evidence = {
    m: f"simulated {m} 90% intervals for a ten-year count cover {ranges[m]}" for m in METHODS
}
short = (plug_in + 3 * ten["se", "plug-in"] < 0.9).all()
nearer = ((calibrated - 0.9).abs() < (plug_in - 0.9).abs()).all()
card.claim("Section 3.2", "plug-in intervals cover too seldom", short, evidence["plug-in"])
item = "calibration brings coverage nearer to nominal"
card.claim("Section 3.2", item, nearer, evidence["calibrated"])

# %%
worst = coverage.loc[coverage.query("method == 'calibrated'")["covered"].idxmin()]
one = {m: span(v, ".0%") for m, v in covered.loc["1-year count"].items()}
nb.say(
    f"For the ten-year count, plug-in intervals cover {ranges['plug-in']} of futures, and "
    f"calibrated ones {ranges['calibrated']}. For one year there is less to mend: {one['plug-in']} "
    f"becomes {one['calibrated']}. Calibration is an approximation too. With about "
    f"{worst['failures']:.0f} failures on record, it covers the {worst['target']} only "
    f"{worst['covered']:.0%} of the time, and that leaves out the {TRIALS - worst['fleets']} "
    f"fleets in {TRIALS:,} that have no estimate. Every simulated life is Weibull, so nothing here "
    "allows for a wrong model. The table gives each coverage in per cent."
)
(100 * covered).round(1).unstack("target").swaplevel(axis=1).sort_index(axis=1)

# %% [markdown]
# ### A selection proportion is not the chance that a term is real
#
# The paper suggests keeping the terms chosen in more than half of the replicates. But every
# replicate reweights the same noise. To see what that rule does with nothing to find, we give it
# responses that are noise alone.

# %%
kept = []
for noise in rng.normal(size=(max(n_selections // 25, 2), len(runs))):
    empty = selection.forward(candidates, noise).bootstrap(n_resamples=100, rng=rng)
    kept.append((empty.proportions > 0.5).sum())
nb.say(
    f"On this design ({BURNER}), over {len(kept)} responses of pure noise, the rule keeps "
    f"{np.mean(kept):.1f} terms on average. A high proportion says that a choice is stable in "
    "these runs. Only new runs can say that it is right."
)
if not nox_file:
    passed = share.index[share > 0.5]
    assert (len(kept) < 20 or np.mean(kept) > 1) and len(passed.difference(ACTIVE)) > 0
    nb.say(
        f"With the synthetic stand-in's own response it keeps {len(passed)} terms, and "
        f"{len(passed.difference(ACTIVE))} of them are not among the {len(ACTIVE)} true ones."
    )

# %% [markdown]
# ## Scorecard

# %%
card.table("Section 3.2", "Section 3.3", "Section 3.4").query("verdict != 'input'")

# %%
nb.finish(card)

# %% [markdown]
# ## Exercises
#
# **1.** A planner adds up the ten yearly intervals of Figure 4 to get limits for the decade. Is the
# result too wide or too narrow? Would adding their half-widths in squares put it right?

# %% tags=["solution"]
each, decade = yearly["calibrated"].width, total["calibrated"].width[-1]
print(f"width: added {each.sum()}, in squares {np.hypot.reduce(each):.0f}, calibrated {decade}")
assert transformer_file or n_resamples < 1000 or np.hypot.reduce(each) < decade < each.sum()

# %% [markdown] tags=["solution"]
# Adding is too wide: it supposes that every year is unlucky together. Squares suit independent
# errors, and come out too narrow for the ReLife fleet, because the ten years share one fit.

# %% [markdown]
# **2.** Fit one Weibull distribution to the whole fleet. Do the data support separate fits? Which
# changes more, the ten-year count or the life of the youngest unit, and why?

# %% tags=["solution"]
pooled = prediction.fleet(lives, in_service=in_service, n_resamples=2, rng=rng)
gain = sum(fit.loglik for fit in fleet.fits.values()) - pooled.fits["all"].loglik
print(f"likelihood ratio {2 * gain:z.1f} on {2 * len(fleet.fits) - 2} degrees of freedom")
for name, fitted in {"separate": fleet, "pooled": pooled}.items():
    youngest = fitted.remaining_life("plug-in").estimate[life.at["age"].argmin()]
    count = fitted.failures(10, "plug-in").estimate
    print(f"{name}: {count:.0f} failures; the youngest unit has a median {youngest:.0f} years left")

# %% [markdown] tags=["solution"]
# In the ReLife fleet the ratio is well above 5.99, the 5% point, so one Weibull does not fit both
# groups. The count moves little, since it comes from old units, at ages with many failures on
# record. The young unit's life moves a great deal: its stratum has few failures and no old member.

# %% [markdown]
# **3.** In the paper, Construction has one default. Under FRW, its odds of default are nearly
# proportional to that one company's weight. Predict the shape of the lower histogram in Figure 8,
# and how far its 2.5% and 97.5% points lie from its median, without fitting anything.

# %% tags=["solution"]
weight = stats.gamma(counts.loc[RAREST, "defaults"])
own = 1 - 1 / len(counts)  # the rest of a change in one category goes into the mean
predicted = own * np.log(weight.ppf([0.025, 0.975]) / weight.median())
effects = boots["frw"].coefficients[TERM]
found = effects.quantile([0.025, 0.975]).to_numpy() - effects.median()
print(f"from the median ({FIRMS}): predicted {predicted.round(1)}, found {found.round(1)}")

# %% [markdown] tags=["solution"]
# It is the logarithm of an exponential weight, with a long tail to the left. The other weights add
# a little more spread. So the FRW interval is finite, but it is only as good as one event can make
# it.

# %% [markdown]
# **4.** Measure the categories from the one with most defaults, instead of from their mean. Which
# of the infinite resamples in Figure 8 remain? Does the number of separated resamples change?

# %% tags=["solution"]
coding = f"Treatment({str(counts['defaults'].drop(RAREST).idxmax())!r})"
recoded = logistic.fit(FORMULA.replace("Sum", coding), firms.astype({"category": str}))
for name, fitted in {"from the mean": risk, "from a baseline": recoded}.items():
    boot = fitted.bootstrap("resample", n_resamples=max(n_resamples // 20, 20), rng=seed)
    values = boot.coefficients.filter(like=f".{RAREST}]").iloc[:, 0]
    low, high = (values == -np.inf).sum(), (values == np.inf).sum()
    print(f"{name} ({FIRMS}): {boot.n_separated} separated; {low} at −∞, {high} at +∞")

# %% [markdown] tags=["solution"]
# Separation belongs to the rows, so no coding changes it. But the coding decides which coefficients
# it reaches. Against a baseline that never loses all its defaults, an effect is infinite only when
# its own category does.
