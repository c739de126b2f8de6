"""`make html`: the lessons, the manual and the reference as one site, built by Sphinx."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from lowtail.base.errors import InputError
from lowtail_app.commands.staging import staged
from lowtail_app.paths import IS_CHECKOUT, PACKAGE, ROOT

TOOLS = ("sphinx", "myst_nb", "sphinx_book_theme", "ziamath")


def build(out: Path) -> None:
    """Any warning fails the build, and then `out` stays as it was."""
    if not IS_CHECKOUT or not all(map(find_spec, TOOLS)):
        raise InputError(
            "the site is built in a clone of Lowtail, by Sphinx. In the clone, run `make html`; or "
            'install the tools with `pip install -e ".[docs]"`, and try again'
        )
    from lowtail_app.site import sources

    with TemporaryDirectory() as scratch, staged(out) as stage:
        # MyST-NB writes files of its own beside the pages, so they are built in the scratch folder.
        source, trees, built = (f"{scratch}/{name}" for name in ("source", "trees", "html"))
        sources.gather(Path(source))
        options = ["-q", "-W", "--keep-going", "-c", str(PACKAGE / "site"), "-d", trees]
        if subprocess.run([sys.executable, "-m", "sphinx", *options, source, built]).returncode:
            raise RuntimeError("Sphinx found faults in the site, which it has listed above")
        shutil.copytree(built, stage, dirs_exist_ok=True)
        shutil.copytree(ROOT / "figures", stage / "figures")


def main(arguments: list[str]) -> str | None:
    """Return what went wrong, if anything did."""
    if len(arguments) != 1:
        return "usage: python -m lowtail.app.site DIR"
    try:
        build(Path(arguments[0]))
    except (InputError, RuntimeError) as error:
        return f"lowtail: {error}"
    print(f"Open {Path(arguments[0]) / 'index.html'}")
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
