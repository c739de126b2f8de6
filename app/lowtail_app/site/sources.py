"""The site's sources: a copy of the project's pages, laid out as they are, and a few more."""

import re
import shutil
from itertools import groupby
from pathlib import Path

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat.v4 import new_markdown_cell

from lowtail_app.course import scorecard
from lowtail_app.course.contents import PAPERS
from lowtail_app.course.project import notebook_names
from lowtail_app.paths import NOTEBOOKS, ROOT
from lowtail_app.site import reference

COPIED = ("docs/**/*.md", "data/*.md", "figures/*.*", "LICENSE", "CITATION.cff")
SCORECARD_OPENING = """# Scorecard

Each published number stands beside ours. Only *reproduced* and *differs* are evidence: the
[verdicts](docs/extending.md#verdicts) explain the rest. A statement in words is published as 1, and
ours is 1 if it holds. [One file](figures/scorecard.csv) has every row.
"""


def gather(folder: Path) -> None:
    for path in (path for pattern in COPIED for path in ROOT.glob(pattern)):
        (copy := folder / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    texts = {path.relative_to(folder): path.read_text("utf-8") for path in folder.rglob("*.md")}
    pages = {path.as_posix(): _with_site_links(text) for path, text in texts.items()}
    library = {f"reference/{name}": text for name, text in reference.pages().items()}
    readme = _with_site_links((ROOT / "README.md").read_text("utf-8"))
    pages["index.md"] = readme + _contents([name for name in library if "/names/" not in name])
    pages |= {"scorecard.md": _scorecard(), "gallery.md": _gallery()} | library
    pages |= {f"notebooks/{name}.ipynb": _notebook(name) for name in notebook_names()}
    for name, text in pages.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def _with_site_links(text: str) -> str:
    """The README is the site's index. A link into a notebook spells its heading as Jupyter does."""
    text = re.sub(r"(\]\((?:\.\./)+)README\.md", r"\1index.md", text)
    anchor = r"(\.ipynb#|\]\(#)([^)\s]+)\)"
    return re.sub(anchor, lambda link: f"{link[1]}{default_slugify(link[2])})", text)


def _contents(library: list[str]) -> str:
    teaching = (ROOT / "docs/teaching.md").read_text("utf-8")
    order = re.findall(r"(?m)^\| \[(.*?)\]\(\.\./(notebooks/\w+)", teaching)
    manual = [
        "input-files",
        "command-line",
        "library",
        "methods",
        "error-rates",
        "benchmarks",
        "extending",
    ]
    parts = {
        "Lessons": ["docs/teaching", *(f"{title} <{path}>" for title, path in order)],
        "The papers": ["docs/papers", "scorecard", "docs/differences", "gallery"],
        "Your own file": [
            *(f"docs/recipes/{path.stem}" for path in sorted(ROOT.glob("docs/recipes/*.md"))),
            "08 A report <notebooks/08_your_data>",
        ],
        "Manual": [*(f"docs/{name}" for name in manual), "data/README", "data/NOTICES"],
        "Reference": library,
    }
    return "".join(
        "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```", ""])
        for caption, entries in parts.items()
    )


def _notebook(name: str) -> str:
    """The committed notebook, with each solution in one fold."""
    notebook, cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4), []
    for cell in notebook.cells:
        tags = cell.metadata.setdefault("tags", [])
        if "check" in tags:  # it holds the answer
            tags.append("hide-cell")
        if cell.cell_type == "markdown":
            cell.source = _with_site_links(cell.source)
    for is_solution, run in groupby(notebook.cells, lambda cell: "solution" in cell.metadata.tags):
        if is_solution:
            opening = new_markdown_cell('<details class="solution"><summary>Solution</summary>')
            cells += [opening, *run, new_markdown_cell("</details>")]
        else:
            cells += run
    notebook.cells, notebook.metadata.language_info["pygments_lexer"] = cells, "ipython3"
    return nbformat.writes(notebook)


def _title(name: str) -> str:
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells[0].source.split("\n")[0].lstrip("# ")


def _scorecard() -> str:
    """The count of each verdict; and then each table's rows, folded under their own count."""
    tally = scorecard.tally(scorecard.read(ROOT / "figures/scorecard.csv"), "paper")
    lines = [SCORECARD_OPENING, f"| Paper | {' | '.join(tally)} |", "|---|" + len(tally.T) * "--:|"]
    lines += [f"| {PAPERS[key]} | {' | '.join(map(str, row))} |" for key, row in tally.iterrows()]
    cards = {path.parent.name: path for path in sorted(ROOT.glob("figures/*/scorecard.csv"))}
    paper = None
    for name, path in cards.items():
        rows = scorecard.read(path)
        if paper != (paper := PAPERS[rows["paper"][0]]):
            lines += ["", f"## {paper}"]
        lines += ["", f"From [notebook {name[:2]}](notebooks/{name}.ipynb):", ""]
        for table, counts in scorecard.tally(rows, "table").iterrows():
            summary = ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count)
            body = rows[rows["table"] == table].iloc[:, 2:].to_html(index=False)
            lines.append(f'<details class="scores"><summary>{table}: {summary}</summary>')
            lines.append(f"{body}</details>")
    return "\n".join([*lines, ""])


def _gallery() -> str:
    def in_order(path: Path) -> list[str]:
        return [part.zfill(3) for part in path.stem.split("_")]

    lines = [
        "# Figures",
        "",
        "Each figure's own notebook says which data it shows, and whether they are synthetic.",
    ]
    for name in notebook_names():
        lines += [
            "",
            f"## {name[:2]} {_title(name)}",
            "",
            f"From [its notebook](notebooks/{name}.ipynb).",
            "",
        ]
        lines.append('<div class="gallery">')
        for path in sorted(ROOT.glob(f"figures/{name}/*.png"), key=in_order):
            link, caption = f"figures/{name}/{path.name}", path.stem.replace("_", " ")
            image = f'<a href="{link}"><img src="{link}" alt="{caption}" loading="lazy"></a>'
            lines.append(f"<figure>{image}<figcaption>{caption}</figcaption></figure>")
        lines.append("</div>")
    return "\n".join([*lines, ""])
