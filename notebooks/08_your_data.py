# ---
# jupyter:
#   lowtail:
#     paper: {}
#     quick:
#       n_resamples: 500
# ---

# %% [markdown]
# # Your data: a low-tail risk report
#
# This report fits a distribution to one file of tests, and says how far its low tail can be
# trusted. The risk $F(t)$ is the fraction of units that fail at or below the value $t$. A quantile
# turns that round: the 10% quantile is the value at which the risk is 10%. A *design limit* is a
# lower confidence bound on a quantile. It is the number to write down.

# %% tags=["parameters"]
data_file = ""  # CSV, TSV or xlsx, with the columns of docs/input-files.md; "" for the example
read_options = {}  # those of lt.read_sample, such as {"value": "force", "mode": "cause"}
family = "weibull"
quantiles = []  # such as [0.01, 0.1]; with no quantile and no risk, the 10% quantile
risks = []  # values at which to estimate the risk
method = ""  # "" for the default of `lowtail fit`
scheme = ""  # for a bootstrap method: "frw", "resample" or "parametric"
level = 0.95
side = "both"  # or "lower" or "upper", for one-sided bounds
n_resamples = 2000
seed = 0
shape = 0.0  # a known shape; 0 to fit it
cluster = ""  # a column of donors or batches
by = ""  # a column of groups, each fitted on its own
covariates = []  # such as ["kv:log", "batch:levels"]
at = []  # such as ["kv=20", "batch=A"]

# %%
import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display

from lowtail import plots
from lowtail.analysis import Question, analyse, charts, comparison, levels, risk_curve, wording
from lowtail.notebook import Notebook
from lowtail.reading import read

nb = Notebook("08_your_data")
if not data_file:
    nb.say(
        "It runs here on an example: the fatigue lives of ball bearings, from Lieblein and Zelen "
        "(1956). For your own file, run `lowtail report FILE --out DIR`, or set `data_file` above. "
        "The file needs a column of values, with a status beside it if some units did not fail; "
        "or columns `lower` and `upper`. Columns `count` and `entry` are optional."
    )

# %% [markdown]
# ## The answer

# %%
asked = family, quantiles, risks, method, scheme, level, side, n_resamples, seed
question = Question(*asked, shape or None, cluster, by, covariates, at)
path = nb.path(data_file) if data_file else nb.data("real/ball_bearing.csv")
reading = read(path, **question.read_options(read_options))
answer = analyse(reading, question)
xlabel = charts.drawable(reading.quantity)
wording.design_limits(answer)


# %%
def each_part():
    """The one analysis, or each group's after its title; and an ending for its files' names."""
    for number, (title, part) in enumerate(wording.detailed(answer).items(), start=1):
        if title:
            display(wording.Text([f"Group {number}: {title}"]))
        yield part, f"_group_{number}" if title else ""


if read_options.get("mode"):
    plots.mode_curves(answer.modes, xlabel=xlabel, **answer.options, **answer.draws)
    charts.mark_limits(answer, plt.gca())
    plt.legend()
    nb.show("figure_modes")
    nb.say("*The modes.* A dashed curve is the risk if that mode acted alone.")
if answer.each:
    nb.say("The sections below take the groups or modes in turn, up to the sixth.")
if covariates:
    nb.say("In the figures, every row is moved along the fit to the covariates asked for.")

# %%
tables = []
for part, ending in each_part():
    curve = risk_curve.RiskCurve(part)
    tables.append(curve.table().assign(group=len(tables) + 1) if answer.each else curve.table())
    curve.draw(xlabel, plt.gca())
    nb.show(f"figure_3_risk_curve{ending}")
    display(wording.Text(curve.notes()))
if read_options.get("mode"):
    tables.append(risk_curve.of_all_modes(answer))
if tables:
    nb.save("risk_curve", pd.concat(tables))

# %% [markdown]
# *The risk curve.* A diamond marks each design limit, at the risk that it is for. The steps are the
# best curve with no model. Inside a grey box, if there is one, the data do not say where that curve
# rises. Beyond the steps, the smooth curve rests on the family alone. The report's `risk_curve.csv`
# holds the curve and its bands, which are two-sided.

# %%
display(wording.Answers(answer), wording.cautions(answer))

# %% [markdown]
# ## The data as read
#
# Check this first: no interval allows for a file that was misread.

# %%
wording.Text(reading.describe())

# %%
comparison.Rows(reading)

# %%
plots.event_plot(reading.sample, xlabel=xlabel)
nb.show("figure_1_data")

# %% [markdown]
# *The data.* Each line is a row of the sample. A grey stretch is known to have been survived. A
# cross is an exact failure, and a dotted stretch holds a failure somewhere along it.
#
# ## The fit

# %%
display(*wording.fit_tables(answer))

# %%
if answer.question.by or covariates:
    levels.probability_by_level(answer, xlabel)
    nb.show("figure_by_level")
    nb.say(
        "*By level.* Each colour is one level: its data without a model, and its fitted line. "
        "Lines of one slope share one spread. At most ten levels are drawn."
    )
    levels.against_covariates(answer, xlabel)
    nb.show("figure_against_covariates")
    nb.say("*The answer at each level,* with any other covariates held where they were asked for.")
    levels.residuals(answer)
    nb.show("figure_residuals")
    nb.say(
        "*The residuals:* how far each value, or its logarithm, lies from its fitted location, in "
        "units of the spread. A bend or a fan from left to right is a fault in the model, unless "
        "censoring explains it: a survivor's true residual lies above its mark."
    )

# %%
for part, ending in each_part():
    quick = len(part.fit.sample) <= comparison.MANY_ROWS and family != "gengamma" and not cluster
    plots.probability_plot(part.fit, "likelihood" if quick else None, level=level, xlabel=xlabel)
    nb.show(f"figure_2_probability_plot{ending}")

# %% [markdown]
# *A probability plot.* The points estimate the risk with no model, and the line is the fit. The
# axes are bent so that a two-parameter family is straight, and so that the low tail has room. The
# lowest few points scatter widely even when the family is right; the check above allows for that.
#
# ## The families compared
#
# Families that fit the data about equally well can still disagree in the low tail, where there are
# few data to hold them. The AIC scores a fit by its likelihood, less a charge for each parameter.
# Lower is better, but the score is mostly about the middle of the data. The table shows how much
# the family matters. It is not a way to choose one: the best score need not give a safe limit.

# %%
for part, _ in each_part():
    families = comparison.Families(part)
    display(families)
    nb.say(families.verdict())

# %% [markdown]
# ## The intervals side by side
#
# Each of these takes the family as right, and none is the design limit. They can differ because
# the sample is small, because the family is wrong, or because they allow for different things.
# Notebook `07_which_interval` measures how often each covers the truth. Never choose the one that
# is narrowest here.

# %%
targets = question.targets[:6]
for part, ending in each_part():
    methods = comparison.Methods(part)
    display(methods)
    _, axes = plt.subplots(len(targets), figsize=(6.4, 0.4 + 1.9 * len(targets)), squeeze=False)
    for k, (target, ax) in enumerate(zip(targets, axes[:, 0])):
        charts.side_by_side(methods.of(k), target, xlabel, ax)
    nb.show(f"figure_4_intervals{ending}")

# %% [markdown]
# *The intervals.* The dashed line is the estimate, and the top bar is the interval given above.
# An arrowhead marks a bar that runs on past the edge. At most six targets are drawn.
#
# ## A methods paragraph

# %%
if read_options.get("mode"):
    display(wording.methods_paragraph(answer))
for part, _ in each_part():
    display(wording.methods_paragraph(part))
