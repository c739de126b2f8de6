# ---
# jupyter:
#   lowtail:
#     quick: {studies: read}
#     paper: {studies: run}
# ---

# %% [markdown]
# # Which interval should you use?
#
# This notebook rebuilds no paper. It takes up the problem that Lu and Untaroiu, and Xu et al.,
# leave open: in small samples their intervals miss more often than they promise.
#
# **The claim.** A likelihood-ratio interval whose critical values are simulated, instead of read
# from a table, covers as it should even with five failures.
#
# **The verdict.** It holds in every design that we tried, provided that the family is right. The
# plain likelihood ratio comes close. Wald and bootstrap intervals call a load safe far too often.
# Under the wrong family, none can be relied on.
#
# **You will learn** how a test becomes an interval, why the two tails must be judged separately,
# and what no interval can do for you.

# %% tags=["parameters"]
studies = "check"  # "read" the stored studies, "check" their beginnings too, or "run" them whole
seed = 0

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special, stats

import lowtail as lt
from lowtail.app.analysis import LARGEST_CALIBRATED
from lowtail.app.notebook import Notebook
from lowtail.calibration import signed_root_test
from lowtail.display import span
from lowtail.study import grid
from lowtail.style import COLOURS, NAMES

nb = Notebook("07_which_interval")
rng = np.random.default_rng(seed)

# %% [markdown]
# ## The data
#
# All data here are simulated, from a Weibull or a lognormal with $\mu = 0$ and $\sigma = 0.3$. The
# target is the 10% quantile, $t_{0.1}$. There are five ways of observing a sample:
#
# | Design | What is seen |
# |---|---|
# | exact $n$ | Every value |
# | stopped $k$/$n$ | The test stops when $k$ of the $n$ units should have failed |
# | random $n$ | Each unit has its own censoring time, and half are censored |
# | grouped $n$ | Inspections when 15%, 30%, 50% and 70% should have failed |
# | status $n$ | One load for each unit, and only whether it broke |


# %%
def true_quantile(truth, p):
    return np.exp(0.3 * (np.log(-np.log1p(-p)) if truth == "weibull" else special.ndtri(p)))


def observe(rng, design, truth):
    kind, size = design.split()
    n = int(size.split("/")[-1])
    t, other = true_quantile(truth, rng.random((2, n)))
    if kind == "status":
        load = rng.uniform(*true_quantile(truth, np.array([0.05, 0.95])), n)
        return lt.Sample.current_status(load, t <= load)
    if kind == "grouped":
        edges = np.r_[0, true_quantile(truth, np.array([0.15, 0.3, 0.5, 0.7])), np.inf]
        return lt.Sample(edges[:-1], edges[1:], np.histogram(t, edges)[0])
    end = other if kind == "random" else np.inf
    if kind == "stopped":
        end = true_quantile(truth, int(size.split("/")[0]) / n)
    time, count = np.unique(np.minimum(t, end), return_counts=True)
    return lt.Sample.right_censored(time, np.isin(time, t), count)


# %% [markdown]
# ## The method
#
# To test whether the quantile could be $q$, find the best fit that has that quantile, and see how
# far its log-likelihood $\ell_q$ falls below the best of all. The *signed root* is
#
# $$r(q) = \pm\sqrt{2(\hat\ell - \ell_q)},$$
#
# positive when $q$ is above the estimate. In a large sample $r$ at the true $q$ is standard normal,
# and the likelihood-ratio interval keeps every $q$ with $|r| < 1.96$. Is it normal for ten units?

# %%
TENTH, truth = lt.Quantile(0.1), true_quantile("weibull", 0.1)
fits = (lt.fit(observe(rng, "exact 10", "weibull")) for _ in range(300))
roots = np.array([signed_root_test(fit, 0.1, truth, n_resamples=2, rng=0)[0] for fit in fits])

r = np.linspace(-4, 4, 200)
plt.hist(roots, r[::8], density=True, color=COLOURS["likelihood"], alpha=0.5, label="ten units")
plt.plot(r, stats.norm.pdf(r), "--", color=COLOURS["truth"], label="standard normal")
plt.gca().set(xlabel="signed root at the true quantile (simulated)", ylabel="density")
plt.legend()
nb.show("signed_root_in_small_samples")
assert roots.mean() < -2 * stats.sem(roots)

# %% [markdown]
# *The signed root in small samples.* It sits to the left of the normal curve. Small samples
# understate the spread, so they put the low quantile too high, and the truth lies below the
# estimate.
#
# The **calibrated** interval replaces ±1.96. For each $q$ it simulates samples from the best fit
# *with that quantile*, censors them as the study did, and takes the 2.5% and 97.5% points of their
# signed roots. It uses the same random numbers for every $q$, and only samples that have an
# estimate. The idea is not new: see DiCiccio, Martin and Stern (2001) and Lee and Young (2005) for
# simulating at the constrained fit, and Carpenter (1999) for inverting a bootstrap test.
#
# For a complete normal sample an exact interval is known, from the noncentral $t$ distribution.
# Calibration should find it.

# %%
x = rng.normal(100, 10, 10)
fit, shift = lt.fit(lt.Sample.exact(x), "normal"), -stats.norm.ppf(0.1) * np.sqrt(10)
exact = x.mean() - stats.nct.ppf([0.975, 0.025], 9, shift) * stats.sem(x)
limits = {"exact": exact}
for method in "calibrated", "likelihood", "wald":
    interval = fit.interval(TENTH, method, n_resamples=20_000, rng=rng)
    limits[NAMES[method]] = interval.lower, interval.upper
assert np.allclose(limits["calibrated"], exact, atol=0.03 * np.ptp(exact))
pd.DataFrame(limits, index=["lower", "upper"]).T.round(1)

# %% [markdown]
# ## The comparison
#
# Each trial gives one sample to every 95% interval in the library, and notes which side it misses
# on. An interval that lies wholly *above* the true quantile is the dangerous error: it calls a load
# safe that is not.
#
# The likelihood-ratio and calibrated intervals cover exactly when their test accepts the true
# value, so one test is enough. On one sample in twenty we also find their limits, to measure width
# and to confirm that the test and the interval agree.

# %%
RULES, SCHEMES = ["standard", "percentile", "bc", "bca"], ["frw", "resample", "parametric"]


def trial(rng, design, truth, family):
    value, inverted, same = true_quantile(truth, 0.1), rng.random() < 0.05, rng.integers(2**32)
    try:
        fit = lt.fit(observe(rng, design, truth), family)
    except lt.NoEstimateError:
        return None
    found = {
        "wald": fit.interval(TENTH, "wald"),
        "natural": fit.interval(TENTH, "wald", natural=True),
    }
    for scheme in SCHEMES:
        boot = lt.bootstrap(fit, scheme, n_resamples=999, rng=rng)
        if boot.n_failed < 998:
            found |= {f"{scheme} {rule}": boot.interval(TENTH, rule) for rule in RULES}
    root, tail = signed_root_test(fit, 0.1, value, n_resamples=599, rng=same)
    tested = {"likelihood": special.ndtr(root), "calibrated": tail}
    if inverted:
        found |= {name: fit.interval(TENTH, name, n_resamples=599, rng=same) for name in tested}

    sides = {name: int(i.lower > value) - int(i.upper < value) for name, i in found.items()}
    verdicts = sides | {name: int(p < 0.025) - int(p > 0.975) for name, p in tested.items()}
    asked = {name: name.split()[-1].replace("natural", "wald") for name in verdicts}
    return {
        "method": list(verdicts),
        "side": list(verdicts.values()),
        "fell back": [name in found and found[name].method != asked[name] for name in verdicts],
        "width": [found[name].width / value if inverted else np.nan for name in verdicts],
        "disagrees": [sides.get(name, side) != side for name, side in verdicts.items()],
    }


def summarise(rows):
    rows = rows.assign(above=rows["side"] > 0, below=rows["side"] < 0)
    return rows.groupby(["design", "truth", "family", "method"], sort=False, as_index=False).agg(
        answered=("side", "size"), above=("above", "sum"), below=("below", "sum"),
        fell_back=("fell back", "sum"), width=("width", "median"), inverted=("width", "count"),
        disagrees=("disagrees", "sum"),
    )  # fmt: skip


# %%
DESIGNS = ["exact 10", "exact 20", "stopped 5/20", "stopped 5/50", "stopped 10/20",
           "stopped 10/100", "random 20", "grouped 30", "status 20", "status 40"]  # fmt: skip
TRIALS, FAMILIES = 3000, ["weibull", "lognormal"]
cells = [
    cell
    for cell in grid(design=DESIGNS, truth=FAMILIES, family=FAMILIES)
    if cell["truth"] == cell["family"] or cell["design"] in ("exact 20", "status 40")
]
table = nb.stored_study("which_interval", trial, cells, TRIALS, summarise, mode=studies, head=10)

# %% [markdown]
# Rates are out of the samples that had an answer. A rate $p$ from $m$ samples has a Monte Carlo
# error of $\sqrt{p(1 - p)/m}$. Width is the median over the one sample in twenty, as a multiple of
# the likelihood-ratio interval's.

# %%
LABELS = {"calibrated": "calibrated", "likelihood": NAMES["likelihood"], "wald": "Wald, log scale"}
LABELS |= {"natural": "Wald, natural scale"}
LABELS |= {f"{s} {rule}": f"{NAMES[s]}, {NAMES[rule]}" for s in SCHEMES for rule in RULES}

keys = ["design", "truth", "family"]
rates = table.assign(**{side: 100 * table[side] / table["answered"] for side in ("above", "below")})
rates["coverage"] = 100 - rates["above"] - rates["below"]
for rate in "above", "below", "coverage":
    rates[f"{rate} error"] = np.sqrt(rates[rate] * (100 - rates[rate]) / rates["answered"])
rates["no answer"] = 100 * (1 - rates["answered"] / TRIALS)
rates["fell back"] = 100 * rates["fell_back"] / rates["answered"]
reference = rates.query("method == 'likelihood'").set_index(keys)["width"]
rates["width"] /= reference.loc[pd.MultiIndex.from_frame(rates[keys])].to_numpy()
nb.save("coverage", rates.drop(columns="fell_back").round(2))
right, wrong = rates.query("truth == family"), rates.query("truth != family")


# %% [markdown]
# ### When the family is right


# %%
def tails_plot(rows):
    markers = {"weibull": "o", "lognormal": "s"}
    _, axes = plt.subplots(1, 2, figsize=(9, 5), sharey=True)
    titles = {"above": "interval too high (unsafe)", "below": "interval too low"}
    for (side, title), ax in zip(titles.items(), axes):
        for line, method in enumerate(LABELS):
            colour = COLOURS.get(method.split()[0], COLOURS["wald"])
            for shift, (level, marker) in zip([-0.15, 0.15], markers.items()):
                part = rows[(rows["method"] == method) & (rows["truth"] == level)]
                ax.errorbar(part[side], [line + shift] * len(part), xerr=2 * part[f"{side} error"],
                            fmt=marker, color=colour, ms=3, lw=0.5)  # fmt: skip
        ax.axvline(2.5, color=COLOURS["truth"], linestyle="--", zorder=0)
        ax.set(title=title, xlabel="misses (% of simulated samples)")
    axes[0].set_yticks(range(len(LABELS)), LABELS.values())
    axes[0].invert_yaxis()
    for level, marker in markers.items():
        axes[1].plot([], [], marker, color="black", ms=3, label=f"truth: {level}")
    axes[1].legend(loc="upper right")


tails_plot(right)
nb.show("tails_under_the_right_family")

# %% [markdown]
# *Each tail, in each design.* A point is one design, with two standard errors either side. An
# honest interval keeps to the dashed line in both panels. Most err on the unsafe side.


# %%
methods = right.groupby("method")
summary = methods[["coverage", "above", "below"]].agg(span, ".1f").add_suffix(" (%)")
summary["width"] = methods["width"].median().round(2)
summary["most that fell back (%)"] = methods["fell back"].max().round(1)
summary.loc[list(LABELS)].rename(index=LABELS)

# %% [markdown]
# The table gives the range over all twenty cells. BCa falls back to BC when leaving out one unit
# leaves no estimate. Here is the calibrated interval design by design.

# %%
best = right.query("method == 'calibrated'").set_index(["design", "family"])
shown = {
    name: best[name].map("{:.1f}".format) + " ± " + best[f"{name} error"].map("{:.1f}".format)
    for name in ("coverage", "above", "below")
}
pd.DataFrame(shown).add_suffix(" (%)").assign(
    **{"no answer (%)": best["no answer"].round(1), "width": best["width"].round(1)}
)

# %%
checked = table.groupby("method")[["disagrees", "inverted"]].sum().loc[["likelihood", "calibrated"]]
assert (checked["disagrees"] < 0.01 * checked["inverted"]).all()
nb.say(
    "A sample has no answer when it has no estimate, which no method can mend. Testing the true "
    f"value was checked on {checked.loc['calibrated', 'inverted']:,} samples. It disagreed with "
    f"the calibrated interval in {checked.loc['calibrated', 'disagrees']}, and with the "
    f"likelihood-ratio interval in {checked.loc['likelihood', 'disagrees']}."
)

# %% [markdown]
# They can disagree because the simulated critical value changes with $q$, so the accepted values
# need not be one unbroken stretch. The interval ends at the first value rejected.
#
# ### When the family is wrong
#
# Now we fit a Weibull to lognormal data, and the reverse.

# %%
tails_plot(wrong)
nb.show("tails_under_the_wrong_family")

# %%
by_cell = wrong.pivot(index="method", columns=["truth", "family", "design"], values="coverage")
by_cell.loc[list(LABELS)].rename(index=LABELS).round(1)

# %%
misfit = wrong.query("method == 'calibrated'").set_index("family")["above"]
assert misfit["weibull"].max() < 2.5 < misfit["lognormal"].min()
nb.say(
    "*Coverage under the wrong family, in per cent.* Calibration allows for a small sample, "
    "but not for a wrong model. A lognormal fit to Weibull data puts the calibrated interval too "
    f"high in {span(misfit['lognormal'], '.1f')}% of samples. The opposite mistake does so in only "
    f"{span(misfit['weibull'], '.1f')}%, because the Weibull has the longer low tail."
)

# %% [markdown]
# ## Advice

# %%
assert best["coverage"].between(93.5, 96.5).all() and best[["above", "below"]].max(axis=None) < 3.6
unsafe = right.groupby("method")["above"].max()
others = unsafe.drop(["calibrated", "likelihood"])
assert unsafe["calibrated"] < unsafe["likelihood"] < others.min()
nb.say(f"""
| Situation | Use | Why |
|---|---|---|
| Up to {LARGEST_CALIBRATED} units | calibrated | Too high in at most {unsafe["calibrated"]:.1f}% |
| More, or a band along a curve | likelihood ratio | Quicker; at most {unsafe["likelihood"]:.1f}% |
| Censoring that no rule can simulate | likelihood ratio | Or calibrate with your own `design=` |
| Several specimens from each donor | a bootstrap by cluster | Only it allows for the dependence |
| Few failures, no clusters | neither Wald nor a bootstrap | Too high in up to {others.max():.1f}% |
| Doubt about the family | fit several | No interval here allows for it |
""")

# %% [markdown]
# `lowtail fit` follows the first three rows by default. (It counts survivors that share a value as
# less than one unit each, since they are cheap to simulate.) This advice rests on the 10% quantile,
# in the designs above.
#
# ## Exercises
#
# **1.** For complete data, the distribution of the signed root does not depend on $\mu$ or
# $\sigma$. What does that imply for the calibrated interval's coverage? Check the premise: test the
# true quantile for one sample, and again after raising every value to the third power.

# %% tags=["solution"]
t = rng.weibull(3, 10)
value = stats.weibull_min.ppf(0.1, 3)
tests = [signed_root_test(lt.fit(lt.Sample.exact(t**k)), 0.1, value**k, rng=1) for k in (1, 3)]
assert np.allclose(*tests, atol=1e-4)

# %% [markdown] tags=["solution"]
# Cubing changes both parameters and leaves the test as it was. So simulating at the wrong
# parameters does no harm, and the interval is exact. Censoring breaks this, since the share
# censored depends on them.

# %% [markdown]
# **2.** A report says that its interval "covered 95%". Why is that not enough? Find the cell above
# with coverage between 94% and 96% whose tails are least equal.

# %% tags=["solution"]
fair = right[right["coverage"].between(94, 96)]
worst = fair.loc[[(fair["above"] - fair["below"]).abs().idxmax()]]
worst.set_index(["design", "family", "method"])[["coverage", "above", "below"]].round(1)

# %% [markdown] tags=["solution"]
# Two errors can cancel. An engineer uses one end of the interval, and then only that tail counts.

# %% [markdown]
# **3.** Nothing in the calibrated interval requires 2,000 simulated samples. With 199, how much
# does its lower limit change from seed to seed? Does that hurt its coverage?

# %% tags=["solution"]
for size in 199, 2000:
    lower = [fit.interval(TENTH, "calibrated", n_resamples=size, rng=k).lower for k in range(8)]
    print(f"{size}: standard deviation {np.std(lower, ddof=1):.1f}")

# %% [markdown] tags=["solution"]
# The limit is noisier, but coverage is unharmed. If the observed root and 199 simulated ones come
# from one distribution, the observed one is among the lowest five exactly 2.5% of the time.
