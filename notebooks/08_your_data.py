# ---
# jupyter:
#   lowtail:
#     paper: {}
#     quick:
#       n_resamples: 500
#     tried:
#       at:
#       - []
#       - kv=30
#       by:
#       - loading
#       - ''
#       cluster:
#       - test
#       - ''
#       covariates:
#       - []
#       - kv:log
#       data_file:
#       - data/real/femur_shafts.csv
#       - data/real/insulating_fluid.csv
#       family:
#       - weibull
#       - lognormal
#       level:
#       - 0.6
#       - 0.999
#       method:
#       - bc
#       - wald
#       n_resamples:
#       - 200
#       - 4000
#       quantiles:
#       - 0.01
#       - - 0.25
#         - 0.5
#       read_options:
#       - layout: exact
#         value: peak_force_kn
#       - {}
#       risks:
#       - []
#       - - 10
#       scheme:
#       - frw
#       - ''
#       seed:
#       - 1
#       - 99999
#       shape:
#       - 6.0
#       - 0.0
#       side:
#       - lower
#       - upper
#       xlabel:
#       - Peak force (kN)
#       - ''
# ---

# %% [markdown]
# # Your data: a low-tail risk report
#
# This report fits a distribution to one file of tests, and says how far its low tail can be
# trusted. It is the report that `lowtail report FILE --out DIR` writes. Change this copy as you
# like: the command has its own.

# %% tags=["parameters"]
data_file = ""  # CSV, TSV or xlsx, with the columns of docs/input-files.md; "" for the example
read_options = {}  # those of lt.read_sample, such as {"value": "force", "mode": "cause"}
family = "weibull"
quantiles = []  # such as 0.05, or [0.01, 0.1]; with no quantile and no risk, the 10% quantile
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
at = []  # such as ["kv=20", "kv=30", "batch=A"]
xlabel = ""  # the values' name in the figures; "" for their header

# %%
from lowtail.analysis import Question, Report, analyse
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
question = Question(*asked, shape or None, cluster, by, covariates, at, xlabel)
path = nb.path(data_file) if data_file else nb.data("real/ball_bearing.csv")
reading = read(path, **question.read_options(read_options))
answer = analyse(reading, question)
report = Report(nb, answer)
report.limits()

# %% [markdown]
# ## The risk curve

# %%
report.risk_curve()

# %% [markdown]
# ## The curve as a formula

# %%
report.formula()

# %% [markdown]
# ## The data as read

# %%
report.data()

# %% [markdown]
# ## The bounds of each row

# %% tags=["hide-output"]
report.rows()

# %% [markdown]
# ## The fit

# %%
report.fit()

# %% [markdown]
# ## The influential tests

# %%
report.influence()

# %% [markdown]
# ## The families compared

# %%
report.families()

# %% [markdown]
# ## The intervals side by side

# %% tags=["hide-output"]
report.intervals()

# %% [markdown]
# ## A methods paragraph

# %%
report.methods()
