"""An index of each paper's tables and figures: where ours stands, and the verdict on the whole."""

from collections.abc import Mapping

import pandas as pd

from lowtail_app.course import scorecard
from lowtail_app.paths import DATA, ROOT

PAPERS = {
    "lu": "Lu and Untaroiu (2012)",
    "didomenico": "Di Domenico and Nusholtz (2003)",
    "young": "Young, Perhac, Guess and León (2008)",
    "kwon": "Kwon (2009)",
    "xu": "Xu, Gotwalt, Hong, King and Meeker (2020)",
}
COMMITTED = (
    "**Ours beside theirs.** These are the results of the committed run, at the paper's settings, "
    "and no parameter below changes them. Only *reproduced* and *differs* are evidence: "
    "*inconclusive* means that a wrong method would have agreed too, or that chance decides; "
    "*arithmetic* that the paper's own numbers imply it; and *stand-in* that we lack the data."
)
INTRODUCTION = """# From the paper to the cell

Each link leads to the place where ours stands beside the published values. We do not have the
numbers behind most figures, so only the paper's claim about a figure is judged, if any.
Where the scorecard judges a table as a whole, that is the verdict; otherwise it is that of its
numbers. `make reproduce` writes this page from the scorecard. The links reach their cells on the
site and in Jupyter; GitHub may open a notebook only at its top.
"""


def judged(rows: pd.DataFrame, notebook: str = "*") -> pd.DataFrame:
    """The papers' contents, or one notebook's, with verdicts from these rows of the scorecard."""
    paths = sorted(DATA.glob(f"published/contents/{notebook}.csv"))
    parts = [scorecard.read(path).assign(notebook=path.stem) for path in paths]
    contents = pd.concat(parts, ignore_index=True)
    return contents.assign(verdict=[_verdict(entry, rows) for _, entry in contents.iterrows()])


def opening(notebook: str, chosen: Mapping[str, tuple[str, str]]) -> str:
    """Markdown: a few of the committed run's numbers beside the paper's, and every verdict."""
    rows = scorecard.read(ROOT / "figures" / notebook / "scorecard.csv")
    by_item = rows.set_index(["table", "item"])
    lines = ["| Number | The paper | Ours | Verdict |", "|---|--:|--:|---|"]
    for label, key in chosen.items():
        if key in by_item.index:  # a row that is new appears once its run has been written
            row = by_item.loc[key]
            theirs, ours = row["published"], row["ours"]
            if theirs == "1" and row["tolerance"] in ("0", "") and ours in ("0", "1"):  # a claim
                theirs, ours = "yes", "yes" if ours == "1" else "no"
            lines.append(f"| {label} | {theirs} | {ours} | {row['verdict']} |")
    lines += ["", "| Verdict | The paper's tables and figures |", "|---|---|"]
    for verdict, entries in judged(rows, notebook).groupby("verdict", sort=False):
        lines.append(f"| {verdict} | {', '.join(entries['label'])} |")
    return "\n".join([COMMITTED, "", *lines])


def _verdict(entry: pd.Series, rows: pd.DataFrame) -> str:
    rows = rows[rows["paper"] == entry["paper"]].set_index(["table", "item"])["verdict"]
    names = [name.rpartition("::") for name in entry["whole"].split("|") if name]
    if names:
        keys = [(table or entry["table"], item) for table, _, item in names]
        found = rows[[key for key in keys if key in rows.index]]
    else:
        found = rows[rows.index.get_level_values("table") == entry["table"]]
    verdicts, about = set(found), "claim " if names and entry["label"][0] == "F" else ""
    if "differs" in verdicts:
        return about + ("differs" if found.iloc[0] == "differs" and names else "differs in part")
    if {"reproduced", "inconclusive"} <= verdicts:
        return f"{about}reproduced in part"
    order = "reproduced", "inconclusive", "arithmetic", "stand-in", "input", "no data"
    return about + next((verdict for verdict in order if verdict in verdicts), "not judged")


def page(rows: pd.DataFrame) -> str:
    lines = [INTRODUCTION]
    for paper, entries in judged(rows).groupby("paper", sort=False):
        lines += [f"## {PAPERS[paper]}\n", "| In the paper | It shows | Verdict |", "|---|---|---|"]
        for entry in entries.itertuples():
            place = f"../notebooks/{entry.notebook}.ipynb#{entry.heading.replace(' ', '-')}"
            lines.append(f"| [{entry.label}]({place}) | {entry.about} | {entry.verdict} |")
        lines.append("")
    return "\n".join(lines)
