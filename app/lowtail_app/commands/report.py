"""`lowtail report`: run the report's notebook on a reader's file, and write what it makes."""

import base64
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from lowtail.base.errors import InputError
from lowtail.base.progress import Progress
from lowtail_app.analysis.answer import Answer
from lowtail_app.commands import ownership
from lowtail_app.commands.staging import staged
from lowtail_app.course import execute, pages
from lowtail_app.course.report_template import NOTEBOOK, template
from lowtail_app.writing import write

TITLE = "Lowtail report: "
UNSTAMPED_CELLS = "d458b88fcee08e9f79d9aff937b8b574"
"""The digest of a report of release 77a2581, without its parameters. It has no stamp."""
CURVE_HEADER = b"value,risk,lower,upper,level,method,extrapolated"


def report(
    answer: Answer, path: Path, read_options: Mapping[str, Any], out: Path, progress: Progress
) -> None:
    """Either every file in `out` is replaced, or none is; and only an earlier report's are."""
    if answer.reading.sample.n_failures == 0:
        raise InputError(
            "with no failure there is no fit to report on; `lowtail fit` gives the bound"
        )
    if not path.is_file():
        raise InputError("a report needs a file that can be read again, not a pipe")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out must be a folder, and {out} is a file")
    _refuse_to_replace(out, ["report.ipynb", "report.html", "risk_curve.csv"], path)

    # None gives way to the template's default, and papermill would turn a tuple into text.
    asked = {name: value for name, value in asdict(answer.question).items() if value is not None}
    parameters = {name: list(v) if isinstance(v, tuple) else v for name, v in asked.items()}
    parameters |= {"data_file": str(path.absolute()), "read_options": dict(read_options)}

    def watch(job: execute.Job) -> None:
        progress.done, progress.total = job.cell, job.cells

    stale: list[Path] = []
    with staged(out, stale) as stage:
        settings = {"LOWTAIL_OUT": str(stage), "LOWTAIL_SVG": "yes"}
        job = execute.Job(template(), NOTEBOOK, parameters, settings, watch)
        (done,) = execute.execute_all([job])
        made = stage / "figures" / NOTEBOOK
        for file in list(made.iterdir()):
            file.rename((stage if file.suffix == ".csv" else made.parent) / file.name)
        page = pages.render(done, TITLE + answer.reading.file)
        write(stage / "report.html", page)

        files = {f.relative_to(stage).as_posix(): f for f in stage.rglob("*") if f.is_file()}
        _refuse_to_replace(out, [*files, "report.ipynb"], path)
        stale += [out / name for name in _earlier_report(out) - {*files, "report.ipynb"}]
        digests = {
            name: ownership.digest(file.read_bytes()) for name, file in sorted(files.items())
        }
        ownership.write_stamped(done, stage / "report.ipynb", files=digests)


def _refuse_to_replace(out: Path, names: list[str], data: Path) -> None:
    ours = _earlier_report(out)
    for name in names:
        if (out / name).is_file() and (name not in ours or (out / name).samefile(data)):
            raise InputError(
                f"the report would replace {out / name}, which is not as an earlier report left "
                "it. Move that file, or choose another --out"
            )


def _earlier_report(out: Path) -> set[str]:
    """The files in `out` that a report wrote, and that nobody has changed."""
    notebook = ownership.opened(out / "report.ipynb")
    paths = [
        *out.glob("report.html"),
        *out.glob("risk_curve.csv"),
        *out.glob("figures/figure_*.png"),
        *out.glob("figures/figure_*.svg"),
    ]
    found = {p.relative_to(out).as_posix(): p.read_bytes() for p in paths if p.is_file()}
    stamp = notebook and notebook.metadata.get("lowtail_stamp")
    if notebook and stamp:
        digests = stamp.get("files", {})
        ours = {name for name, data in found.items() if digests.get(name) == ownership.digest(data)}
        return ours | {"report.ipynb"} if ownership.is_as_written(notebook) else ours

    # With no stamp to go by, the page vouches for the rest.
    page = found.get("report.html", b"")
    page = page if f"<title>{TITLE}".encode() in page[:1000] else b""
    ours = {"report.ipynb"} if notebook and _is_unstamped_report(notebook) else set()
    for name, data in found.items() if page or ours else ():
        shown = name.endswith(".png") and base64.b64encode(data) in page
        kept = ownership.figures_in(notebook).get(Path(name).name) == data
        if data is page or shown or kept or _is_a_curve(data):
            ours.add(name)
    return ours


def _is_unstamped_report(notebook: NotebookNode) -> bool:
    cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.get("tags", ())]
    return ownership.cells_digest(NotebookNode(cells=cells)) == UNSTAMPED_CELLS


def _is_a_curve(data: bytes) -> bool:
    """It has a report's columns, and as many rows as a report gives."""
    header = data.partition(b"\n")[0].rstrip(b"\r")
    header = header.removesuffix(b",simultaneous_lower,simultaneous_upper")
    return header == CURVE_HEADER and data.count(b"\n") - 1 in (25, 80)
