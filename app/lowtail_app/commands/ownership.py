"""Which files Lowtail wrote, and so may replace. Anything else is someone's work.

A notebook that Lowtail writes holds a stamp in its metadata, `lowtail_stamp`: `version` (1) and
`cells`, a digest of what its cells say. Its outputs hold its figures, under their names. A
Markdown page ends with the same stamp in a comment: the version, and a digest of the text above.
"""

import base64
import hashlib
import json
import shutil
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lowtail import __version__
from lowtail_app.writing import write

STAMP_VERSION = 1


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def cells_digest(notebook: NotebookNode) -> str:
    """Running a notebook again changes nothing here, nor does an empty cell at its end."""
    cells = [
        (cell.cell_type, cell.source.strip()) for cell in notebook.cells if cell.source.strip()
    ]
    return digest(json.dumps(cells).encode())


def write_stamped(notebook: NotebookNode, path: Path, **more: object) -> None:
    stamp = {"version": STAMP_VERSION, "lowtail_version": __version__}
    notebook.metadata["lowtail_stamp"] = {**stamp, "cells": cells_digest(notebook), **more}
    write(path, nbformat.writes(notebook) + "\n")


def opened(path: Path) -> NotebookNode | None:
    """The notebook at this path, or None if there is none that can be read."""
    try:
        return nbformat.reads(path.read_text("utf-8"), 4, capture_validation_error={})
    except Exception:  # nbformat raises many kinds
        return None


def is_as_written(notebook: NotebookNode) -> bool:
    return notebook.metadata.get("lowtail_stamp", {}).get("cells") == cells_digest(notebook)


def has_edits(path: Path, coming: NotebookNode) -> bool:
    """Whether writing `coming` over the file at `path` would lose what someone put there."""
    if not path.is_file():
        return False
    found = opened(path)
    return found is None or not (
        is_as_written(found) or cells_digest(found) == cells_digest(coming)
    )


def has_outputs(path: Path) -> bool:
    found = opened(path)
    return found is not None and any(cell.get("outputs") for cell in found.cells)


def write_stamped_page(text: str, path: Path) -> None:
    write(path, text + _page_stamp(text))


def page_has_edits(path: Path) -> bool:
    if not path.is_file():
        return False
    page = path.read_text("utf-8", errors="replace")
    text = page.rpartition("\n<!-- lowtail_stamp")[0]
    return page != text + _page_stamp(text)


def _page_stamp(text: str) -> str:
    return f"\n<!-- lowtail_stamp {STAMP_VERSION} {digest(text.encode())} -->\n"


def figures_in(notebook: NotebookNode | None) -> dict[str, bytes]:
    """The files that `Notebook.show` wrote when this notebook was run."""
    found = {}
    for cell in notebook.cells if notebook else ():
        for output in cell.get("outputs", ()):
            name = output.get("metadata", {}).get("image/png", {}).get("alt")
            if name:
                found[f"{name.replace(' ', '_')}.png"] = base64.b64decode(output.data["image/png"])
    return found


def keep_a_copy(path: Path, folder: Path) -> None:
    """Copy a file that is about to be replaced to `folder`/kept, and say so."""
    copies = (folder / "kept" / f"{path.stem}-{k}{path.suffix}" for k in count(1))
    copy = next(
        copy for copy in copies if not copy.exists() or copy.read_bytes() == path.read_bytes()
    )
    copy.parent.mkdir(exist_ok=True)
    shutil.copy2(path, copy)
    print(f"{path.name} has edits that Lowtail did not make, so a copy is kept as {copy}")
