# ---
# jupyter:
#   lowtail:
#     quick: {n_resamples: 1000, repeats: 8, versions: 4, studies: read}
#     paper: {studies: run}
# ---

# %% [markdown]
# # How weak is the weakest board in a hundred? Nine bootstrap intervals
#
# Young, Perhac, Guess and León (2008), *Forest Products Journal* 58(11), 106–114.
#
# **The claim.** With about 120 specimens, a bootstrap without a model is too coarse for the lowest
# quantiles. Resample the data and refit a Weibull instead: that does as well as simulating from
# the model.
#
# **The verdict.** The raw data are not public, but the tables give away their own fits, and the
# four that depend only on a fit reproduce. The other four run here on synthetic stand-ins. The
# warning about the 1% quantile is right. The remedy works only if the Weibull is right: when
# it is not, the two model-based bootstraps agree with each other and both miss.
#
# **You will learn** to tell a way of resampling from a rule for the limits, to recover a fit from a
# published table, and why intervals that agree need not be right.

# %% tags=["parameters"]
moe_file = ""  # your own stiffness data; see "The data"
mor_file = ""  # your own strength data
n_resamples = 5000
repeats = 40  # reruns of a bootstrap, to measure its Monte Carlo error
versions = 20  # stand-ins to compare, from 2 to 20
seed = 0
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole
trials = 2000  # in each cell of the study; any other number needs studies = "run"

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from scipy import optimize, stats

import lowtail as lt
from lowtail import plots
from lowtail.app.notebook import Notebook
from lowtail.display import span
from lowtail.study import grid
from lowtail.style import COLOURS, NAMES

nb = Notebook("03_wood_plastic_composites")
card = nb.scorecard("young_composites")
rng = np.random.default_rng(seed)
if repeats < 2 or not 2 <= versions <= 20:
    raise lt.InputError("repeats must be at least 2, and versions from 2 to 20")

# %% [markdown]
# ## The data
#
# Boards of wood-plastic composite were bent until they broke. The *modulus of elasticity* (MOE) is
# a board's stiffness, and the *modulus of rupture* (MOR) its strength, both in MPa. The paper has
# 120 values of one and 119 of the other. None is censored.
#
# We found no public copy, so we use **synthetic stand-ins**. `data/make_composites.py` gives each
# the size, mean, standard deviation, Weibull fit, minimum and four sample quantiles that the
# paper's tables imply. They show how the methods behave, and are no evidence about the boards.
#
# If you have the real values, or your own, set `moe_file` or `mor_file` to a CSV file with a column
# `mpa`: one positive value for each specimen, and at least 10 of them. Other columns are ignored.
#
# ```
# lowtail reproduce 03 -p mor_file boards.csv --out results
# ```


# %%
FILES = {"MOE": moe_file, "MOR": mor_file}
data, source = {}, {}
for name, file in FILES.items():
    values = nb.read(file, f"stand_in/composite_{name.lower()}.csv", ["mpa"])["mpa"]
    if lt.fit(lt.Sample.exact(values)).sample.n < 10:  # the fit refuses what no Weibull can take
        raise lt.InputError(f"{name} needs at least 10 specimens; it has {len(values)}")
    data[name], source[name] = np.sort(values), nb.path(file).name if file else "synthetic stand-in"
label = {name: f"{name}, {source[name]}" for name in FILES}
synthetic = [name for name, file in FILES.items() if not file]
summary = pd.DataFrame({label[name]: pd.Series(x).describe() for name, x in data.items()})
summary.T[["count", "mean", "std", "min", "50%", "max"]]

# %% [markdown]
# ### Which distribution?
#
# The paper takes from earlier work that the Weibull fits best, then the smallest extreme value
# (SEV), then the normal. AIC is $-2 \times$ the log-likelihood, plus 2 for each parameter. We show
# how far each family is behind the best. A gap under 2 means little.

# %%
FAMILIES = ["weibull", "sev", "normal", "lognormal", "logistic", "loglogistic"]
fits = {name: {f: lt.fit(lt.Sample.exact(x), f) for f in FAMILIES} for name, x in data.items()}
aic = pd.DataFrame({name: {f: fit.aic for f, fit in fits[name].items()} for name in data})
(aic - aic.min()).round(1).rename(columns=label).T


# %%
def observe(name, item, holds, evidence):
    """A remark of the paper's about its sample, which only a real file can confirm."""
    card.claim("Text", item, holds, evidence, synthetic=name in synthetic)


for name in data:
    best = list(aic[name].nsmallest(3).index)
    item = f"{name}: Weibull then SEV then normal fit best"
    observe(name, item, best == FAMILIES[:3], f"by AIC: {', '.join(best)}")
    gaps = np.diff(aic[name][best])
    nb.say(
        f"{label[name]}: `{best[0]}` leads `{best[1]}` by {gaps[0]:.1f}, which leads `{best[2]}` "
        f"by {gaps[1]:.1f}."
    )

# %%
figure, axes = plt.subplots(2, 3, figsize=(9.5, 6), layout="none")
figure.subplots_adjust(0.07, 0.08, 0.98, 0.95, wspace=0.3, hspace=0.4)
for name, row in zip(data, axes):
    for family, ax in zip(FAMILIES, row):
        plots.probability_plot(fits[name][family], None, xlabel=f"{label[name]} (MPa)", ax=ax)
        ax.set_title(ax.get_legend_handles_labels()[1][-1])
        ax.get_legend().remove()
nb.show("probability_plots")

# %% [markdown]
# *Probability plots.* Each panel bends its axes so that one family is a straight line. Look at the
# lower left, where the quantiles that we want are. It is where the families differ most, and
# where there are fewest points to choose between them.
#
# ## The method
#
# We want the 1%, 5%, 10% and 50% quantiles. (The paper calls them percentiles. We keep that word
# for the interval.) A bootstrap interval takes two choices. The first is how to make the $B$
# replicates:
#
# | The paper's name | Draw $n$ values from | Estimate the quantile by |
# |---|---|---|
# | Fully nonparametric | the data, with replacement | the sample quantile |
# | Fully parametric | the fitted Weibull | refitting the Weibull |
# | NBSP | the data, with replacement | refitting the Weibull |
#
# NBSP stands for nonparametric bootstrap sampling for parametric inference.
#
# The sample quantile follows MATLAB, which the authors used: the $i$-th smallest value sits at
# $p = (i - 0.5)/n$, and straight lines join them. NumPy calls this rule `hazen`.

# %%
P = np.array([0.01, 0.05, 0.10, 0.50])
QUANTILES, PERCENT = lt.Quantile(P), [f"{p:.0%}" for p in P]


def nonparametric(x, size, rng):
    resamples = np.sort(rng.choice(x, (size, len(x))))
    below, share = np.divmod(np.clip(len(x) * P - 0.5, 0, None), 1)
    low, high = resamples[:, below.astype(int)], resamples[:, below.astype(int) + 1]
    return np.quantile(x, P, method="hazen"), low + share * (high - low)


def refitted(fit, scheme, size, rng):
    boot = lt.bootstrap(fit, scheme, n_resamples=size, rng=rng)
    return fit.quantile(P), boot.replicates(QUANTILES)


def three_bootstraps(x, size, rng, fit=None):
    """For each, the estimates and their replicates. `fit` replaces the one to simulate from."""
    own = lt.fit(lt.Sample.exact(x))
    return {
        "nonparametric": nonparametric(x, size, rng),
        "parametric": refitted(fit or own, "parametric", size, rng),
        "NBSP": refitted(own, "resample", size, rng),
    }


# %% [markdown]
# The second choice is the rule that turns replicates into limits: standard, percentile or BC, as in
# the [primer](00_primer.ipynb). (The paper's formula for the first, [3], has a sign slip that would
# put both limits above the estimate. Its tables do not.)
#
# A resampled sample quantile often *equals* the estimate. Lowtail counts such ties as half below;
# the paper's [5] counts none of them. We follow the paper, by lowering the estimate a hair.

# %%
RULES = ["standard", "percentile", "bc"]


def limits(estimate, replicates):
    """The mean replicate and the six limits, with a column for each quantile."""
    rows = {"quantile": np.nanmean(replicates, axis=0)}
    for rule in RULES:
        centre = estimate * (1 - 1e-12) if rule == "bc" else estimate
        interval = lt.replicate_interval(centre, replicates, rule)
        rows |= {f"{rule} lower": interval.lower, f"{rule} upper": interval.upper}
    return pd.DataFrame(list(rows.values()), list(rows), PERCENT)


def widths(table):
    return pd.DataFrame({r: table.loc[f"{r} upper"] - table.loc[f"{r} lower"] for r in RULES}).T


# %% [markdown]
# ## The reproduction
#
# ### Recovering the fits
#
# A two-parameter fit is fixed by two of its quantiles, and the paper prints four. Tables 1 and 5
# give them directly. In the bootstrap tables the column headed "quantile" is not the estimate but
# the mean of the replicates. The estimate is there all the same, as the midpoint of the standard
# interval.
#
# We solve $y_p = \mu + \sigma z_p$ from the 1% and 50% quantiles, and mark the numbers used as
# `input`. The other two are then a test of the family.

# %%
TABLES = {"MOE": (1, 2, 3, 4), "MOR": (5, 6, 7, 8)}
STANDARD = [f"{p} standard {end}" for p in PERCENT for end in ("lower", "upper")]
Z = {"normal": stats.norm.ppf(P), "weibull": np.log(-np.log1p(-P))}


def printed(number, items):
    return np.array([card.published(f"Table {number}", item) for item in items])


def recover(quantiles, family):
    """μ, σ, and the larger miss at the two quantiles that were not used."""
    y, back = (np.log(quantiles), np.exp) if family == "weibull" else (quantiles, np.array)
    sigma, mu = np.polyfit(Z[family][[0, 3]], y[[0, 3]], 1)
    return mu, sigma, np.abs(back(mu + sigma * Z[family]) - quantiles)[1:3].max()


estimates = {}
for asymptotic, _, parametric, _ in TABLES.values():
    estimates[asymptotic] = printed(asymptotic, [f"{p} quantile" for p in PERCENT])
    estimates[parametric] = printed(parametric, STANDARD).reshape(4, 2).mean(axis=1)
misses = pd.DataFrame({k: {f: recover(q, f)[2] for f in Z} for k, q in estimates.items()})
assert (
    list(misses.idxmin()) == ["normal", "weibull"] * 2
    and (misses.min() < [0.1, 2e-4, 1e-3, 2e-4]).all()
)
misses.add_prefix("Table ").rename_axis("miss (MPa)").map("{:.4f}".format)

# %% [markdown]
# In each column one family misses only by the rounding of the last printed digit. So Tables 1 and 5
# are **normal** fits, which the paper does not say, while its bootstraps use the Weibull.
#
# The Wald (the paper's "asymptotic") interval and the parametric bootstrap need nothing of a
# complete sample but its fit and its size. We can therefore rebuild Tables 1, 3, 5 and 7 without
# the data.

# %%
SIZE = {"MOE": 120, "MOR": 119}
normal, weibull, inputs = {}, {}, {}
for name, (first, second, third, _) in TABLES.items():
    if name in synthetic:
        normal[name] = (*recover(estimates[first], "normal")[:2], SIZE[name])
        mu, sigma, _ = recover(estimates[third], "weibull")
        # Any n values serve to carry the fit, and the parametric bootstrap does not look at them.
        carrier = lt.fit(lt.Sample.exact(np.exp(mu + sigma * np.linspace(-1, 1, SIZE[name]))))
        weibull[name] = replace(carrier, mu=mu, sigma=sigma)
        inputs[first] = ["1% quantile", "50% quantile"], "used to recover the normal fit"
        inputs[third] = STANDARD[:2] + STANDARD[-2:], "used to recover the Weibull fit"
        used = [*STANDARD, "1% percentile lower", "1% bc lower"]
        inputs[second] = used, "gives the synthetic stand-in its minimum or a sample quantile"
    else:
        fit, weibull[name] = fits[name]["normal"], fits[name]["weibull"]
        normal[name] = fit.mu, fit.sigma, fit.sample.n
basis = {k: f"{k}, the paper's fit" if k in synthetic else label[k] for k in data}
recovered = {
    basis[k]: [*normal[k][:2], np.exp(fit.mu), 1 / fit.sigma] for k, fit in weibull.items()
}
pd.DataFrame(recovered, ["normal μ", "normal σ", "Weibull η", "Weibull β"]).T.map("{:.6g}".format)

# %% [markdown]
# ### Tables 1 and 5: the Wald intervals
#
# For a normal fit, $\hat t_p = \hat\mu + z_p\hat\sigma$ has standard error
# $\hat\sigma\sqrt{(1 + z_p^2/2)/n}$. The paper's [2] multiplies this by $\hat t_p$. That factor
# belongs to a model for $\log t$, and its tables do not use it.


# %%
def asymptotic(mu, sigma, n):
    estimate = mu + sigma * Z["normal"]
    margin = stats.norm.ppf(0.975) * sigma * np.sqrt((1 + Z["normal"] ** 2 / 2) / n)
    rows = [estimate, estimate - margin, estimate + margin]
    return pd.DataFrame(rows, ["quantile", "lower", "upper"], PERCENT)


def by_item(table):
    return pd.Series({f"{p} {row}": value for (p, row), value in table.unstack().items()})


def beside_the_paper(number, table, digits):
    """Our table and the published one, in the paper's layout."""
    theirs = printed(number, by_item(table).index).reshape(4, -1).T
    both = {"ours": table, "published": pd.DataFrame(theirs, table.index, PERCENT)}
    kinds = {"": ""} if "lower" in table.index else {NAMES[rule]: f"{rule} " for rule in RULES}
    rows = {
        (p, kind): [
            "" if row == "quantile" and k else f"{each.loc[row, p]:.{digits}f}"
            for each in both.values()
            for row in ("quantile", f"{prefix}lower", f"{prefix}upper")
        ]
        for p in PERCENT
        for k, (kind, prefix) in enumerate(kinds.items())
    }
    columns = pd.MultiIndex.from_product([both, ["quantile", "LCL", "UCL"]])
    return pd.DataFrame(rows, columns).T


DIGITS = {"MOE": 1, "MOR": 3}
tables = {TABLES[name][0]: asymptotic(*normal[name]) for name in data}
nb.say(f"**Table 1.** Wald 95% limits, in MPa: {basis['MOE']}.")
beside_the_paper(1, tables[1], DIGITS["MOE"])

# %%
nb.say(f"**Table 5.** Wald 95% limits, in MPa: {basis['MOR']}.")
beside_the_paper(5, tables[5], DIGITS["MOR"])

# %% [markdown]
# ### Tables 2 to 4 and Figures 1 to 3: MOE

# %%
boots = {k: three_bootstraps(x, n_resamples, rng, weibull[k]) for k, x in data.items()}
COLOUR = {k: COLOURS[k] for k in ("nonparametric", "parametric")} | {"NBSP": COLOURS["resample"]}


def present(name, method):
    """Draw the paper's figure for one bootstrap, and return its table."""
    step, (estimate, replicates) = list(COLOUR).index(method), boots[name][method]
    number, figure_number = TABLES[name][step + 1], 3 * list(data).index(name) + step + 1
    about = basis[name] if method == "parametric" else label[name]
    figure, axes = plt.subplots(1, 4, figsize=(9.5, 2.3), layout="none")
    figure.subplots_adjust(0.07, 0.2, 0.99, 0.86, wspace=0.3)
    for ax, p, centre, values in zip(axes, PERCENT, estimate, replicates.T):
        plots.replicate_histogram(values, centre, COLOUR[method], bins=50, ax=ax)
        ax.set(xlabel=f"{p} quantile (MPa)")
        ax.locator_params(nbins=3)
    axes[0].set(ylabel="replicates")
    figure.suptitle(f"{method} bootstrap: {about}")
    nb.show(f"figure_{figure_number}_{name}_{method}".lower())
    failed = np.isnan(replicates[:, 0]).sum()
    note = f" {failed:,} replicates have no fit, and are left out." if failed else ""
    nb.say(
        f"*Figure {figure_number}.* {HOW_TO_READ[method]}{note}\n\n"
        f"**Table {number}.** 95% limits from the {method} bootstrap, in MPa: {about}."
    )
    tables[number] = limits(estimate, replicates)
    return beside_the_paper(number, tables[number], DIGITS[name])


HOW_TO_READ = {
    "nonparametric": "The dashed line is the estimate. Each replicate is made from one or two of "
    "the data, so where the data are sparse there are spikes and gaps.",
    "parametric": "Every replicate is a fit to fresh values, so the histograms are smooth.",
    "NBSP": "The resamples are of the nonparametric kind, but a fit uses all their values, and "
    "that closes the gaps.",
}
present("MOE", "nonparametric")

# %%
present("MOE", "parametric")

# %%
present("MOE", "NBSP")

# %% [markdown]
# ### Tables 6 to 8 and Figures 4 to 6: MOR

# %%
present("MOR", "nonparametric")

# %%
present("MOR", "parametric")

# %%
present("MOR", "NBSP")

# %% [markdown]
# ### Judging the numbers
#
# The paper's limits are one run of 5,000 replicates. For Tables 3 and 7 we repeat that run, take
# the mean of each number, and let the spread between runs set the tolerance. The same goes for the
# widths quoted in its text. A number from a synthetic stand-in is recorded, and never judged.


# %%
def numbers(table):
    """Everything that the paper might quote from a table."""
    if "lower" in table.index:
        extra = {"width": table.loc["upper"] - table.loc["lower"]}
    else:
        width = widths(table)
        extra = {"standard width": width.loc["standard"], "mean width": width.mean(),
                 "sd of widths": width.std()}  # fmt: skip
    return by_item(pd.concat([table, pd.DataFrame(extra).T]))


def judge(name, number, runs, stand_in=False):
    runs, prefix = pd.DataFrame(map(numbers, runs)), f"Table {number} "
    ours, errors = runs.mean(), runs.std().fillna(0) * np.sqrt(1 + 1 / len(runs))
    used, reason = inputs.get(number, ([], ""))
    why = "unexplained" if name in synthetic else f"computed from {source[name]}"
    places = {item: (prefix.strip(), item) for item in card.items(prefix.strip())}
    places |= {i.removeprefix(prefix): ("Widths", i) for i in card.items("Widths") if prefix in i}
    for item, place in places.items():
        if item in used:
            card.input(*place, ours[item], reason)
        elif stand_in:
            card.stand_in(*place, ours[item])
        else:
            card.compare(*place, ours[item], errors[item], why)


for name, (first, second, third, fourth) in TABLES.items():
    judge(name, first, [tables[first]])
    runs = [limits(*refitted(weibull[name], "parametric", 5000, rng)) for _ in range(repeats)]
    judge(name, third, runs)
    if name in synthetic:
        judge(name, second, [tables[second]], stand_in=True)
        judge(name, fourth, [tables[fourth]], stand_in=True)
    else:
        x, fit = data[name], weibull[name]
        judge(name, second, [limits(*nonparametric(x, 5000, rng)) for _ in range(repeats)])
        judge(name, fourth, [limits(*refitted(fit, "resample", 5000, rng)) for _ in range(repeats)])
judged = card.table("Table 3").copy()
for column in "ours", "tolerance":
    judged[column] = judged[column].map(lambda text: text and f"{float(text):.1f}")
judged

# %% [markdown]
# ### How much does the stand-in matter?
#
# Many samples match everything that the paper tells us. We bootstrap several such synthetic
# stand-ins with the *same* random draws, so that only the data change, and see how far each limit
# moves from its lowest value to its highest.


# %%
def on_each_stand_in(name):
    others = pd.read_csv(nb.data(f"stand_in/composite_{name.lower()}_others.csv"))
    found = {"nonparametric": [], "NBSP": []}
    for x in [data[name], *others.to_numpy().T][:versions]:
        draws = np.random.default_rng(seed)
        found["nonparametric"].append(limits(*nonparametric(x, n_resamples, draws)))
        fit = lt.fit(lt.Sample.exact(x))
        found["NBSP"].append(limits(*refitted(fit, "resample", n_resamples, draws)))
    return {(label[name], method): each for method, each in found.items()}


rivals = {key: each for name in synthetic for key, each in on_each_stand_in(name).items()}
if rivals:
    moved = {key: np.ptp(each, axis=0)[1:].max(axis=0) for key, each in rivals.items()}
    moved = pd.DataFrame(moved, PERCENT).T
    nb.say(f"The largest movement of a limit among {versions} synthetic stand-ins, in MPa:")
    display(moved.map("{:.3g}".format))
    for name in synthetic:
        rough, smooth = (
            (moved.loc[label[name], method] / widths(tables[number]).mean()).max()
            for method, number in zip(["nonparametric", "NBSP"], TABLES[name][1::2])
        )
        assert rough > smooth
        nb.say(
            f"Between synthetic stand-ins for {name}, a nonparametric limit moves by up to "
            f"{rough:.0%} of its interval's width, and an NBSP limit by up to {smooth:.0%}."
        )
else:
    nb.say("No stand-in is in use.")

# %% [markdown]
# A nonparametric limit rests on a few neighbouring values, which the paper does not give. An NBSP
# limit rests on sums over the whole sample, and the matched figures nearly fix those.
#
# ### Gaps, and limits that coincide
#
# With 120 values the 1% quantile lies between the two smallest. So its replicates can take only a
# few values, however many of them we draw.

# %%
x, (estimate, replicates) = data["MOE"], boots["MOE"]["nonparametric"]
lowest = pd.Series(replicates[:, 0]).round(6).value_counts(normalize=True)
evidence = (
    f"{n_resamples:,} replicates take {len(lowest)} values, and the commonest five hold "
    f"{lowest.head().sum():.0%} of them"
)
observe("MOE", "the nonparametric 1% replicates have gaps", lowest.head().sum() > 0.5, evidence)
for name in data:
    skew = stats.skew(boots[name]["nonparametric"][1][:, 0])
    item = f"{name}: the nonparametric 1% replicates are skewed to the right"
    observe(name, item, skew > 0, f"skewness {skew:.1f}")
nb.say(f"For the 1% quantile ({label['MOE']}), {evidence}.")

# %% [markdown]
# The authors ran this bootstrap 36 times, and noticed that the percentile and BC intervals always
# had the same lower limit at 1%, and sometimes at 5% too. We do the same.


# %%
def coinciding(table):
    same = np.isclose(table.loc["percentile lower"], table.loc["bc lower"], rtol=1e-10)
    return " and ".join(np.array(PERCENT)[same]) or "none"


patterns = pd.Series([coinciding(limits(*nonparametric(x, n_resamples, rng))) for _ in range(36)])
always = patterns.str.startswith("1%")
item = "the 1% percentile and BC lower limits always coincide"
observe("MOE", item, always.all(), f"in {always.sum()} of 36 runs")
for pattern, words in ("1%", "only the 1%"), ("1% and 5%", "the 1% and 5%"):
    item, count = f"runs of 36 in which {words} lower limits coincide", (patterns == pattern).sum()
    if "MOE" in synthetic:
        card.stand_in("Text", item, count)
    else:
        share = (count + card.published("Text", item)) / 72
        card.compare("Text", item, count, np.sqrt(72 * share * (1 - share)))
counts = patterns.value_counts().sort_index().rename_axis("lower limits that coincide")
counts.to_frame(f"runs: {label['MOE']}")

# %%
if "MOE" in synthetic:
    twice = stats.binom.sf(1, len(x), 1 / len(x))
    tied = np.isclose(replicates[:, 0], estimate[0], rtol=1e-12).mean()
    halved = lt.replicate_interval(estimate[0].round(6), replicates[:, 0].round(6), "bc")
    at_five = ["5%" in coinciding(table) for table in rivals[label["MOE"], "nonparametric"]]
    theirs = [card.published("Text", item) for item in card.items("Text") if "runs of 36" in item]
    assert theirs == [24, 6]
    assert always.all() and tables[2].loc["percentile lower", "1%"] == x[0]
    nb.say(
        "The paper puts this down to skewness, but the cause is simpler. A resample holds the "
        f"minimum at least twice with probability {twice:.0%}, and its 1% quantile is then the "
        "minimum itself. Both rules cut inside that lump, so both give the smallest specimen, "
        "whatever the data. At 5% the lumps are smaller, and their order depends on the gaps "
        "between the data. With one set of random draws, the 5% limits coincide in "
        f"{sum(at_five)} of the {versions} synthetic stand-ins. The paper had 24 runs with only "
        "the 1% limits alike, and 6 with the 5% too. Without its sample we cannot say whether the "
        "gaps explain all of the difference from our counts."
        f"\n\nThe ties matter too. In the synthetic stand-in {tied:.0%} of the 1% replicates equal "
        f"the estimate. The paper's rule gives an upper BC limit of "
        f"{tables[2].loc['bc upper', '1%']:,.0f} MPa; counting ties as half gives "
        f"{halved.upper:,.0f}. The short BC interval owes much to that convention."
    )

# %% [markdown]
# ## What the paper leaves out
#
# ### Does the Weibull fit the low tail?
#
# The best family overall need not be good where we use it. The paper's own tables allow one check,
# with no stand-in: the lowest limit in Tables 2 and 6 is the smallest specimen. How often would 120
# or 119 values from the fitted Weibull all be as large as that?

# %%
for name, (_, second, third, _) in TABLES.items():
    smallest = card.published(f"Table {second}", "1% percentile lower")
    mu, sigma, _ = recover(estimates[third], "weibull")
    chance = np.exp(-SIZE[name] * np.exp((np.log(smallest) - mu) / sigma))
    assert (chance < 0.05) == (name == "MOE")
    print(f"{name}: the minimum is at least {smallest:,.1f} MPa with probability {chance:.1%}")

# %% [markdown]
# MOR passes. For MOE the Weibull's low tail looks too long: its intervals for the 1% quantile lie
# wholly below the least stiff of the 120 boards.
#
# ### Real strengths: Bofors steel
#
# Weibull (1951) gave the strengths of 389 specimens of a steel, grouped in classes. The file has a
# value and a count for each class. We read each value as the class's *upper* limit, so a class is
# an interval, and the first has no lower limit.

# %%
classes = pd.read_csv(nb.data("real/bofors_steel.csv"))
tops, count = classes["x"].to_numpy(), classes["n"].to_numpy()
steel = lt.Sample(np.append(-np.inf, tops[:-1]), tops, count)
assert steel.n == 389
steel

# %% [markdown]
# AIC only ranks the families. With counts in classes we can also ask whether a family fits at all,
# by Pearson's $\chi^2$. (For this test the last class takes in everything above it.)


# %%
def goodness(fit, shift=0, parameters=2):
    expected = steel.n * np.diff([0, *fit.cdf(tops[:-1] - shift), 1])
    test = stats.chisquare(count, expected, ddof=parameters)
    return {"AIC": 2 * parameters - 2 * fit.loglik, "χ²": test.statistic, "p": test.pvalue,
            "expected in the first class": expected[0],
            "1% quantile": fit.quantile(0.01) + shift}  # fmt: skip


steel_fits = {family: lt.fit(steel, family) for family in FAMILIES}
checks = pd.DataFrame({f: goodness(fit) for f, fit in steel_fits.items()}).T.sort_values("AIC")
assert checks.index[0] == "lognormal" and checks["p"]["weibull"] < 0.001 < 0.1 < checks["p"].max()
checks.map("{:.1f}".format).assign(p=checks["p"].map("{:.3f}".format))

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.6))
for ax, family in zip(axes, ["weibull", "lognormal"]):
    plots.probability_plot(steel_fits[family], xlabel="strength of Bofors steel (kg/mm²)", ax=ax)
nb.show("bofors_probability_plots")

# %% [markdown]
# *Bofors steel.* The points bend away from the Weibull line, most of all in the low tail. The
# two-parameter Weibull does not fit Weibull's own steel. (He used a third parameter; see
# Exercise 3.) The lognormal does fit.
#
# Now the nine intervals, and NBSP again with the lognormal. Without a model, a quantile of grouped
# data is found by a straight line across its class. The 1% quantile lies in the first class, which
# has no lower limit, so all that the data say of it is that it is below that class's top.


# %%
def grouped_quantiles(count):
    return np.interp(P, count.cumsum() / count.sum(), tops, left=tops[0])


resamples = rng.multinomial(steel.n, count / steel.n, n_resamples)
steel_boots = {
    "nonparametric": (grouped_quantiles(count), np.array(list(map(grouped_quantiles, resamples)))),
    "parametric": refitted(steel_fits["weibull"], "parametric", n_resamples, rng),
    "NBSP": refitted(steel_fits["weibull"], "resample", n_resamples, rng),
    "NBSP, lognormal": refitted(steel_fits["lognormal"], "resample", n_resamples, rng),
}
steel_limits = {method: limits(*boot) for method, boot in steel_boots.items()}
shown = {
    (method, NAMES[rule]): table.loc[f"{rule} lower"].map("{:.1f} to ".format)
    + table.loc[f"{rule} upper"].map("{:.1f}".format)
    for method, table in steel_limits.items()
    for rule in RULES
}
wald = lt.fit(steel, "normal").interval(QUANTILES, "wald")
shown["Wald", "normal fit"] = [f"{a:.1f} to {b:.1f}" for a, b in zip(wald.lower, wald.upper)]
shown = pd.DataFrame(shown, PERCENT).T
shown.loc["nonparametric", "1%"] = "not determined"
shown

# %%
in_first = (resamples[:, 0] > 0.05 * steel.n).mean()
ours, theirs = steel_limits["NBSP, lognormal"]["1%"], steel_limits["NBSP"]["1%"]
assert theirs["bc upper"] < ours["bc lower"] and in_first < 0.025
nb.say(
    f"These are 95% limits in kg/mm². (In {in_first:.1%} of resamples the 5% quantile is in the "
    "first class too, and is counted at its top.) The six Weibull intervals for the 1% quantile "
    f"agree well, yet they end near {theirs['bc upper']:.1f}, and the lognormal's begin near "
    f"{ours['bc lower']:.1f}. The Weibull expects "
    f"{checks.loc['weibull', 'expected in the first class']:.0f} specimens in the first class, "
    f"where there are {count[0]}. The choice of model matters more than the choice of bootstrap, "
    "and no interval here shows that."
)

# %% [markdown]
# ### Do the intervals cover?
#
# The paper judges its intervals by their widths and their agreement. The real test is how often
# they hold the truth. We draw samples of 120 from four populations like MOE: its Weibull fit, its
# normal fit, a lognormal with the same mean and standard deviation, and the Weibull with 3% of
# boards flawed, so that they are only 60% as stiff. The analyst fits a Weibull every time.

# %%
mu, sigma, _ = recover(estimates[3], "weibull")
mean, sd, _ = recover(estimates[1], "normal")
spread = np.sqrt(np.log1p((sd / mean) ** 2))
sound = stats.weibull_min(1 / sigma, scale=np.exp(mu))
POPULATIONS = {
    "Weibull": sound,
    "normal": stats.norm(mean, sd),
    "lognormal": stats.lognorm(spread, scale=mean * np.exp(-(spread**2) / 2)),
}
TRUTHS = {name: population.ppf(P) for name, population in POPULATIONS.items()}
TRUTHS["3% flawed"] = np.array(
    [optimize.brentq(lambda t, p: 0.97 * sound.cdf(t) + 0.03 * sound.cdf(t / 0.6) - p, 0, 1e4, (p,))
     for p in P])  # fmt: skip


def coverage_trial(rng, population):
    x = POPULATIONS.get(population, sound).ppf(rng.random(120))
    if population == "3% flawed":
        x *= np.where(rng.random(120) < 0.03, 0.6, 1)
    found = np.array([limits(*boot) for boot in three_bootstraps(x, 1000, rng).values()])
    lower, upper, truth = found[:, 1::2], found[:, 2::2], TRUTHS[population]
    method, rule, p = np.meshgrid(list(COLOUR), RULES, PERCENT, indexing="ij")
    columns = {"method": method, "rule": rule, "p": p, "width": upper - lower}
    columns |= {"coverage": (lower <= truth) & (truth <= upper), "too_high": lower > truth}
    return {name: column.ravel() for name, column in columns.items()}


def coverage_summary(results):
    groups = results.groupby(["population", "method", "rule", "p"], sort=False)
    return groups[["coverage", "too_high", "width"]].mean().reset_index()


covered = nb.stored_study(
    "young_coverage", coverage_trial, grid(population=list(TRUTHS)), trials,
    coverage_summary, mode=studies
).set_index(["population", "method", "rule", "p"])  # fmt: skip
coverage = 100 * covered["coverage"].unstack(["population", "p"], sort=False)
nb.say(
    "Coverage of nominal 95% intervals, in per cent, with 1,000 replicates. The standard error is "
    f"{100 * np.sqrt(0.95 * 0.05 / trials):.1f} near 95, and at most {50 / np.sqrt(trials):.1f}."
)
coverage.map("{:.0f}".format).rename(index=NAMES)

# %%
figure, axes = plt.subplots(1, 4, figsize=(9.5, 3.4), sharey=True)
for ax, population in zip(axes, TRUTHS):
    for (method, rule), row in (coverage[population] / 100).iterrows():
        line = dict(zip(RULES, ["o-", "s--", "^:"]))[rule]
        name = f"{method}, {NAMES[rule]}"
        ax.plot(PERCENT, row[PERCENT], line, color=COLOUR[method], markersize=3, lw=0.9, label=name)
    plots.coverage_axis(ax, 0.95)
    ax.set(title=f"truth: {population}", xlabel="quantile", ylim=(-0.03, 1))
axes[0].set(ylabel="coverage")
axes[0].legend(loc="lower right", fontsize=7)
nb.show("coverage_of_nine_intervals")


# %%
def rates(population, methods, p, column="coverage"):
    rows = covered.reset_index().query("population == @population and method in @methods")
    return span(rows.loc[rows["p"].isin(p), column], ".0%")


MODELS, FREE = ["parametric", "NBSP"], ["nonparametric"]
assert coverage.loc[MODELS, "Weibull"].min(axis=None) > 88
assert coverage.loc[MODELS, ("lognormal", "1%")].max() < 50
too_high = covered["too_high"].xs("1%", level="p").unstack("population").loc[MODELS]
assert too_high[["normal", "lognormal"]].max(axis=None) < 0.025 < too_high["3% flawed"].min()
nb.say(
    "*Coverage.* The grey line is the promised 95%. Colour is the bootstrap, and the line's style "
    f"the rule.\n\n- When the Weibull is true, its six intervals cover "
    f"{rates('Weibull', MODELS, PERCENT)}. The nonparametric ones cover "
    f"{rates('Weibull', FREE, ['1%'])} at the 1% quantile, as the paper feared, and "
    f"{rates('Weibull', FREE, PERCENT[1:])} at the others.\n"
    f"- When the truth is normal, the Weibull intervals for the 1% quantile cover "
    f"{rates('normal', MODELS, ['1%'])}; when it is lognormal, "
    f"{rates('lognormal', MODELS, ['1%'])}. They miss on the safe side, since the Weibull has the "
    "longer low tail.\n"
    "- With a few flawed boards they miss on the dangerous side. The lower limit is above the true "
    f"1% quantile in {rates('3% flawed', MODELS, ['1%'], 'too_high')} of samples, not 2.5%.\n\n"
    "Resampling the data does not free NBSP from the model. It measures how much the fitted "
    "quantile varies, and not how far that is from the true one."
)

# %% [markdown]
# ## Scorecard

# %%
narrowing = [widths(tables[k]).diff(axis=1).iloc[:, 1:].lt(0).all(axis=None) for k in (3, 7)]
item = "parametric intervals narrow as the percentile rises"
card.claim("Text", item, all(narrowing), f"in {sum(narrowing)} of the 2 parametric tables")
card.table("Text")

# %%
verdicts = nb.finish(card)
if len(synthetic) == 2:
    assert verdicts.loc[["Table 1", "Table 3", "Table 5", "Table 7"], "reproduced"].sum() >= 60
verdicts

# %% [markdown]
# ## Exercises
#
# **1.** No replicate of a sample quantile is below the smallest specimen. What is the most that a
# nonparametric percentile interval for the 1% quantile can cover, with $n = 120$? How many
# specimens would make the minimum a 97.5% lower bound?

# %% tags=["solution"]
ceiling = 1 - 0.99**120
simulated = coverage.loc[("nonparametric", "percentile")].xs("1%", level="p") / 100
assert (simulated < ceiling + 2 / np.sqrt(trials)).all()
print(f"at most {ceiling:.0%}; it takes {np.ceil(np.log(0.025) / np.log(0.99)):.0f} specimens")

# %% [markdown] tags=["solution"]
# The interval misses whenever every specimen is above the true quantile, and that has probability
# $0.99^n$ for any continuous population. No rule that picks among the replicates can mend it.

# %% [markdown]
# **2.** The paper takes comfort from Tables 1 and 3 having nearly the same width at 1%. Should it?
# Compare the intervals themselves.

# %% tags=["solution"]
first, third = printed(1, ["1% lower", "1% upper"]), printed(3, STANDARD[:2])
overlap = (third[1] - first[0]) / np.ptp(third)
print(f"normal {first[0]:.0f} to {first[1]:.0f}, Weibull {third[0]:.0f} to {third[1]:.0f} MPa")
print(f"they share {overlap:.0%} of their length")

# %% [markdown] tags=["solution"]
# No. They come from different families, and each estimate lies about on the other's limit. The
# doubt about the family is as large as the doubt that either interval reports.

# %% [markdown]
# **3.** Give the steel's Weibull a threshold, a strength below which nothing fails: subtract it
# from the class limits, fit, and maximise the likelihood over it. Does the model now fit? Would you
# trust its 0.01% quantile?


# %% tags=["solution"]
def shifted(threshold):
    return lt.fit(lt.Sample(steel.lower - threshold, steel.upper - threshold, count))


threshold = optimize.minimize_scalar(lambda t: -shifted(t).loglik, bounds=(0, tops[0] - 0.1)).x
check = goodness(shifted(threshold), threshold, parameters=3)
assert check["p"] > 0.1
print(f"threshold {threshold:.1f} kg/mm², AIC {check['AIC']:.1f}, p = {check['p']:.2f}")
far = threshold + shifted(threshold).quantile(1e-4), steel_fits["lognormal"].quantile(1e-4)
print(f"0.01% quantile {far[0]:.1f}, against the lognormal's {far[1]:.1f}")

# %% [markdown] tags=["solution"]
# It fits about as well as the lognormal, and the two part company further out. The first class
# gives one count for everything below its top, so the data cannot choose between them there.
