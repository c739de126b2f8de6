"""Run one notebook: jupytext reads its source, papermill executes it, and the result is tidied."""

import ast
import logging
import math
import re
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
import papermill
from nbformat import NotebookNode

from lowtail.base.errors import InputError
from lowtail_app.course.kernels import Kernels
from lowtail_app.paths import NOTEBOOKS

logging.getLogger("papermill").setLevel(logging.CRITICAL)
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


class NotebookError(RuntimeError):
    """A cell failed for a reason other than its input."""


def source(name: str) -> NotebookNode:
    return jupytext.reads((NOTEBOOKS / f"{name}.py").read_text("utf-8"), fmt="py:percent")


def defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The parameters cell, which holds only literals."""
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    lines: list[Any] = [line for cell in cells for line in ast.parse(cell.source).body]
    return {line.targets[0].id: ast.literal_eval(line.value) for line in lines}


def profile_parameters(notebook: NotebookNode, profile: str) -> dict[str, Any]:
    """What a profile changes, from the `lowtail` block of the notebook's header."""
    return dict(notebook.metadata.get("lowtail", {}).get(profile, {}))


def typed(name: str, text: str, default: Any) -> Any:
    """Read a value from the command line as the type of the parameter's default."""
    if isinstance(default, str):
        return text
    try:
        value = ast.literal_eval(text.capitalize() if isinstance(default, bool) else text)
    except (ValueError, SyntaxError):
        value = None
    if isinstance(default, list) and value is not None:
        items = value if isinstance(value, list | tuple) else [value]
        kinds = [default[0] if default else "" if isinstance(item, str) else 0.0 for item in items]
        return [typed(name, str(item), kind) for item, kind in zip(items, kinds)]
    if type(value) in (int, float) and type(default) in (int, float) and math.isfinite(value):
        value = type(default)(value) if type(default)(value) == value else value
    if type(value) is not type(default) or value in (math.inf, -math.inf):
        raise InputError(f"parameter {name} takes a value like {default!r}; got {text!r}")
    return value


def execute(
    notebook: NotebookNode, name: str, parameters: Mapping[str, Any], settings: Mapping[str, str]
) -> NotebookNode:
    """Run it in this Python, whatever kernels are registered. `settings` reach its environment."""
    return execute_all([Job(notebook, name, parameters, settings)])[0]


def execute_all(jobs: Sequence["Job"], at_once: int = 1) -> list[NotebookNode]:
    """In threads, which leaves this one free to hear a signal. One failure stops them all."""
    with ThreadPoolExecutor(at_once) as pool:
        try:
            futures = [pool.submit(job.run) for job in jobs]
            for future in as_completed(futures):
                future.result()
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            for job in jobs:
                job.stop()
            raise
    return [future.result() for future in futures]


class Job:
    """One run of one notebook. `watch` is told each time a cell starts, and at the end."""

    def __init__(
        self,
        notebook: NotebookNode,
        name: str,
        parameters: Mapping[str, Any],
        settings: Mapping[str, str],
        watch: Callable[["Job"], None] = lambda job: None,
    ) -> None:
        unknown = sorted(parameters.keys() - defaults(notebook).keys())
        if unknown:
            raise InputError(f"{name} has no parameter {unknown[0]!r}")  # papermill would only warn
        self.notebook, self.name, self.parameters = tidy(notebook), name, dict(parameters)
        self.kernels, self.watch = Kernels(settings), watch
        self.cell, self.seconds = 0, 0.0
        self.cells = sum(cell.cell_type == "code" for cell in self.notebook.cells)

    def run(self) -> NotebookNode:
        started = time.monotonic()
        # Windows will not remove a folder while a worker that started in it is still closing down.
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            try:
                done = papermill.execute_notebook(
                    self.notebook,  # papermill would take a path for a format string
                    None,
                    parameters=self.parameters,
                    kernel_name="python3",
                    kernel_manager_class=self.kernels.manager,
                    resources={"metadata": {"path": folder}},
                    on_cell_execute=self._starting,
                    progress_bar=False,
                    log_output=True,
                    stderr_file=sys.stderr,
                )
            except papermill.PapermillExecutionError as error:
                if error.ename in ("InputError", "NoEstimateError", "FileNotFoundError"):
                    raise InputError(f"{self.name}: {error.evalue}") from None
                trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
                where = f"{self.name} failed in cell {error.exec_count}"
                raise NotebookError(f"{where}\n{trace}") from None
        self.seconds = time.monotonic() - started
        self.watch(self)
        return tidy(done)

    def stop(self) -> None:
        self.kernels.stop()

    def _starting(self, cell: NotebookNode, cell_index: int) -> None:
        if self.kernels.stopped:
            raise NotebookError(f"{self.name} was stopped")
        self.cell += "injected-parameters" not in cell.metadata.get("tags", ())
        self.watch(self)


def tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop what changes from run to run: timings, paths, random ids and progress bars."""
    cells = []
    for number, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags")
        cell = nbformat.from_dict({**cell, "id": f"cell-{number}", "metadata": {}})
        if tags:
            cell.metadata.tags = list(tags)
        if tags and {"hide-input", "check"} & set(tags):
            cell.metadata.jupyter = {"source_hidden": True}
        if tags and "hide-output" in tags:
            cell.metadata.jupyter = {"outputs_hidden": True}
        if cell.cell_type == "code":
            cell.outputs = _steady(cell.outputs)
        cells.append(cell)
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    if "lowtail" in notebook.get("metadata", {}):  # the profiles, which the paired source must keep
        metadata["lowtail"] = notebook.metadata["lowtail"]
    return nbformat.from_dict(
        {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    )


def _steady(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Standard error went to the terminal as it came. Printed text arrives in chance pieces."""
    kept: list[NotebookNode] = []
    for output in (output for output in outputs if output.get("name") != "stderr"):
        if kept and output.get("name") == kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept
