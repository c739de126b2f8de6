"""Record what a release answered, offered and stored. Run it in a checkout of that commit:

PYTHONPATH=lib python PATH/TO/record.py COMMIT
"""

import ast
import contextlib
import json
import re
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd

import program_77a2581 as first
from lowtail.app import execute
from lowtail.app.cli import main
from lowtail.app.project import notebook_names

ROOT = Path.cwd()
DATA = ROOT / "data"
HERE = Path(__file__).resolve().parent / sys.argv[1]
SEEDS = 30


def imports():
    """Every import from Lowtail in the notebooks and docs, and each attribute taken from one."""
    sources = [path.read_text("utf-8") for path in ROOT.glob("notebooks/*.py")]
    for page in ROOT.glob("docs/*.md"):
        sources += re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    lines = {"import lowtail.designs", "import lowtail.app.site", "import lowtail.app.student"}
    for tree in map(ast.parse, sources):
        origin = {"lt": "import lowtail as lt"}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("lowtail"):
                origin |= {n.name: f"from {node.module} import {n.name}" for n in node.names}
        lines |= set(origin.values())
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in origin:
                lines.add(f"{origin[node.value.id]}; {ast.unparse(node)}")
    return sorted(lines)


def needs():
    """What a copy of a notebook finds in the project, beside its imports."""
    published = {}
    for path in DATA.glob("published/*.csv"):
        if "item" in (rows := pd.read_csv(path, dtype=str)):
            edition = rows.get("edition", pd.Series(np.nan, rows.index))
            newest = "2" if "edition" in rows else "1"
            published[path.stem] = int((edition.isna() | (edition == newest)).sum())
    studies = {}
    for path in DATA.glob("results/*.json"):
        studies[path.stem] = json.loads(path.read_text("utf-8"))["sha256"]
    return {
        "parameters": {name: execute.defaults(execute.source(name)) for name in notebook_names()},
        "published": published,
        "studies": studies,
        "figures": sorted(p.relative_to(ROOT).as_posix() for p in ROOT.glob("figures/*/*.png")),
    }


def store(name, value):
    (HERE / name).write_text(json.dumps(value, indent=1, sort_keys=True) + "\n", "utf-8")


def spread(runs):
    """Shaped like one run: each number's least and greatest value over the seeds."""
    one = runs[0]
    if isinstance(one, dict):
        return {key: spread([run[key] for run in runs]) for key in one}
    if all(run == one for run in runs):
        return None
    if isinstance(one, list) and all(len(run) == len(one) for run in runs):
        return [spread(column) for column in zip(*runs)]
    if all(isinstance(run, int | float) for run in runs) and np.isfinite(runs).all():
        return {"least": min(runs), "greatest": max(runs)}
    return "varies"


def answers(parts):
    runs = []
    for shift in range(SEEDS):
        first.SHIFT = shift
        runs.append({part.__name__: first.answers(part) for part in parts})
    return runs[0] | {"numpy": np.__version__, "spread": spread(runs)}


if __name__ == "__main__":
    store("offered.json", {"imports": imports()} | needs())
    for suffix in "csv", "json":
        shutil.copy(DATA / f"results/kwon_weights.{suffix}", HERE)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        found = answers(import_module(f"program_{HERE.name}").PARTS)
        (HERE / "answers.json").write_text(json.dumps(found) + "\n", "utf-8")
        cage = DATA / "real/bearing_cage.csv"
        assert main(["report", str(cage), "--out", ".", "--risk", "2000", "--method", "wald"]) == 0
        text = Path("report.ipynb").read_text("utf-8").replace(str(cage), cage.name)
        report = nbformat.reads(text, 4)
        if "lowtail_stamp" in report.metadata:  # stamped again, as the path has changed
            from lowtail.app.ownership import cells_digest

            report.metadata.lowtail_stamp.cells = cells_digest(report)
            for name in "09_when_the_model_is_wrong", "10_covariates":
                notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4)
                for cell in notebook.cells:  # the figures are large, and no part of the stamp
                    for output in cell.get("outputs", ()):
                        output.get("data", {}).pop("image/png", None)
                nbformat.write(notebook, HERE / f"{name}.ipynb")
        nbformat.write(report, HERE / "report.ipynb")
