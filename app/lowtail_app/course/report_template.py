"""The notebook that `lowtail report` runs. It is here, so that no edit to a lesson reaches it."""

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

NOTEBOOK = "08_your_data"
"""That notebook shows the same report, on an example."""

PARAMETERS = """\
data_file = ""  # CSV, TSV or xlsx, with the columns of docs/input-files.md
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
at = []  # such as ["kv=20", "kv=30", "batch=A"]
xlabel = ""  # the values' name in the figures; "" for their header
"""
ANALYSIS = """\
from lowtail.analysis import Question, Report, analyse
from lowtail.notebook import Notebook
from lowtail.reading import read

nb = Notebook("08_your_data")
asked = family, quantiles, risks, method, scheme, level, side, n_resamples, seed
question = Question(*asked, shape or None, cluster, by, covariates, at, xlabel)
reading = read(nb.path(data_file), **question.read_options(read_options))
answer = analyse(reading, question)
report = Report(nb, answer)
report.limits()
"""
CALLS_BY_HEADING = {
    "The risk curve": "report.risk_curve()",
    "The curve as a formula": "report.formula()",
    "The data as read": "report.data()",
    "The bounds of each row": "report.rows()",
    "The fit": "report.fit()",
    "The influential tests": "report.influence()",
    "The families compared": "report.families()",
    "The intervals side by side": "report.intervals()",
    "A methods paragraph": "report.methods()",
}
FOLDED = ("report.rows()", "report.intervals()")
ALSO_WRITTEN = (
    "Beside this report, `risk_curve.csv` holds the risk curve and its bands, and `figures/` has "
    "each figure as PNG and as SVG."
)


def template() -> NotebookNode:
    cells = [
        new_markdown_cell("# A low-tail risk report"),
        new_code_cell(PARAMETERS.strip(), metadata={"tags": ["parameters"]}),
        new_code_cell(ANALYSIS.strip()),
    ]
    for heading, call in CALLS_BY_HEADING.items():
        metadata = {"tags": ["hide-output"]} if call in FOLDED else {}
        cells += [new_markdown_cell(f"## {heading}"), new_code_cell(call, metadata=metadata)]
    return new_notebook(cells=[*cells, new_markdown_cell(ALSO_WRITTEN)])
