"""Write a set of files together, or not at all."""

import filecmp
import os
import shutil
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from lowtail.base.errors import InputError
from lowtail_app.writing import SCRATCH_PREFIX, write


@contextmanager
def staged(folder: Path, stale: Collection[Path] = ()) -> Iterator[Path]:
    """Give a scratch folder, and move its files into `folder` only if the work succeeds.

    Any files in `stale` by then are removed at the same time.
    """
    folder = folder.resolve()
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    try:
        # On the same disk as the destination, so that each move is a rename. It is a plain folder:
        # on Windows, a file that was made under mkdtemp stays private to its author.
        scratch = existing / f"{SCRATCH_PREFIX}{uuid.uuid4().hex[:12]}"
        scratch.mkdir()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    stage, spare = scratch / "new", scratch / "old"
    try:
        stage.mkdir()
        yield stage
        files = sorted(path for path in stage.rglob("*") if path.is_file())
        changes: dict[Path, Path | None] = {
            folder / path.relative_to(stage): path for path in files
        }
        _change_all(changes | dict.fromkeys(stale), spare)
    finally:
        if not spare.exists():  # it outlasts only a failure to put the old files back
            shutil.rmtree(scratch, ignore_errors=True)


def write_new(folder: Path, files: Mapping[str, str | bytes], what: str) -> None:
    """Write these together. A file that differs may be someone's work, and is never replaced."""
    with staged(folder) as stage:
        for name, content in files.items():
            write(new := stage / name, content)
            if (old := folder / name).is_file() and old.read_bytes() != new.read_bytes():
                raise InputError(f"{what} would replace {old}. Move it, or choose another --out")


def _change_all(changes: dict[Path, Path | None], spare: Path) -> None:
    """Give each target its new file, or remove it. After any failure, put the old ones back."""
    for target in changes:
        if target.is_dir() or any(parent.is_file() for parent in target.parents):
            raise InputError(f"cannot write {target}: something else is in its place")
    spare.mkdir()
    done: list[tuple[Path, Path]] = []
    try:
        for k, (target, new) in enumerate(changes.items()):
            old = spare / f"{k}-{target.name}"
            if target.exists():
                if new and filecmp.cmp(new, target, shallow=False):
                    continue
                shutil.copy2(target, old)
            done.append((target, old))
            if new:
                target.parent.mkdir(parents=True, exist_ok=True)
                os.replace(new, target)
            else:
                target.unlink(missing_ok=True)
    except BaseException as error:
        _put_back(done, spare)
        if isinstance(error, OSError):
            cause = f"cannot write {target}: {error.strerror or error}. Is it open in a program?"
            raise InputError(f"{cause} The earlier files are unchanged") from None
        raise
    shutil.rmtree(spare, ignore_errors=True)


def _put_back(done: list[tuple[Path, Path]], spare: Path) -> None:
    stuck = []
    for target, old in done:
        try:
            if not old.exists():
                target.unlink(missing_ok=True)
            elif not (target.exists() and filecmp.cmp(old, target, shallow=False)):
                shutil.move(old, target)
        except OSError:
            stuck.append(target.name)
    if stuck:
        raise InputError(f"cannot put back {', '.join(stuck)}; the earlier files are in {spare}")
    shutil.rmtree(spare, ignore_errors=True)
