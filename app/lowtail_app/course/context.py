"""What every notebook needs: its data, its figures, its studies and its scorecard.

A notebook writes files only when `lowtail reproduce` or `lowtail report` runs it. They say where
through environment variables, so that no path is ever stored in a notebook.
"""

import os
import re
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Image, Markdown, display
from PIL import Image as Picture

from lowtail.base.display import cell, plural
from lowtail.base.errors import LowtailWarning, check_choice
from lowtail.plots.style import use_theme
from lowtail.study.runner import Cell, Trial, run
from lowtail_app.course.contents import opening
from lowtail_app.course.exercises import verdict
from lowtail_app.course.parameters import require
from lowtail_app.course.pictures import looks_the_same
from lowtail_app.course.scorecard import Scorecard, drifted, read, tally
from lowtail_app.course.stored import StoredStudy
from lowtail_app.figures import as_file
from lowtail_app.paths import DATA
from lowtail_app.reading.frames import read_frame
from lowtail_app.writing import write


class Notebook:
    """A notebook's data, figures, studies and scorecard. Making one sets the theme.

    Parameters
    ----------
    name : str
        The notebook's file name, without its ending.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        out = os.environ.get("LOWTAIL_OUT")
        self._out = Path(out) if out else None
        use_theme()
        pd.set_option("display.float_format", cell, "display.max_colwidth", 200)
        pd.set_option("display.max_rows", 200, "display.max_columns", 40, "display.width", 120)
        pd.set_option("display.html.use_mathjax", False)  # a $ in a reader's text starts no formula
        # Each result displays its own warnings, without the file path that Python would add.
        warnings.simplefilter("ignore", LowtailWarning)

    def beside_the_paper(self, chosen: Mapping[str, tuple[str, str]]) -> None:
        """Show a few of the committed run's numbers beside the paper's, and each table's verdict.

        Parameters
        ----------
        chosen : dict
            For each line's label, its table and item in the scorecard.
        """
        self.say(opening(self.name, chosen))

    def require(self, name: str, value: Any, allowed: tuple[float, float | None] | list) -> None:
        """Refuse a parameter's value, in a sentence that says what it may be.

        Parameters
        ----------
        name : str
            The parameter's name.
        value : object
            Its value. Each item of a list is checked.
        allowed : tuple or list
            A tuple holds the least and the greatest value, or None for no greatest. If the least is
            an int, the value must be one too. A list holds the choices.

        Raises
        ------
        InputError
            If the value is not allowed.
        """
        require(name, value, allowed)

    def data(self, name: str) -> Path:
        """A file that ships with Lowtail.

        Parameters
        ----------
        name : str
            Such as "real/bearing_cage.csv".

        Returns
        -------
        Path
        """
        return DATA / name

    def path(self, given: str) -> Path:
        """A reader's own file.

        Parameters
        ----------
        given : str
            If it is relative, it starts where the command was typed.

        Returns
        -------
        Path
        """
        return Path(os.environ.get("LOWTAIL_CWD", ".")) / Path(given).expanduser()

    def read(
        self, given: str, shipped: str, numbers: Sequence[str], labels: Sequence[str] = ()
    ) -> pd.DataFrame:
        """The reader's file, or the shipped one if none is given.

        Parameters
        ----------
        given : str
            The reader's file, or "".
        shipped : str
            As for `data`.
        numbers : sequence of str
            Columns that it must have, complete and numeric.
        labels : sequence of str
            Columns that it must have, complete.

        Returns
        -------
        DataFrame

        Raises
        ------
        InputError
            If a row or an argument cannot be used. The message names it.
        """
        return read_frame(self.path(given) if given else self.data(shipped), numbers, labels)

    def say(self, text: str) -> None:
        """Show prose whose numbers were computed.

        Parameters
        ----------
        text : str
            Markdown.
        """
        display(Markdown(text))

    def check(
        self,
        answer: Any,
        right: Any,
        hint: str,
        *,
        mistakes: Sequence[tuple[Any, str]] = (),
        rtol: float = 0.01,
    ) -> None:
        """Print whether an exercise is not yet answered, is right, or needs a hint.

        Parameters
        ----------
        answer : object
            The student's. None or `...`, alone or in a list, is not yet an answer.
        right : array_like, str or callable
            The right answer, or a function that says whether an answer is right.
        hint : str
            What to say to any other answer.
        mistakes : sequence of (object, str)
            Likely wrong answers, given as `right` is, each with a hint of its own.
        rtol : float
            The relative tolerance for numbers. An answer that is right to two figures passes too,
            unless this is 0.
        """
        print(verdict(answer, right, hint, mistakes, rtol))

    def literal(self, text: object) -> str:
        """A reader's own words, such as a file's name, for `say`: none is taken for markup.

        Parameters
        ----------
        text : object
            The words.

        Returns
        -------
        str
        """
        coded = re.sub(r"[^\w ]|_", lambda found: f"&#{ord(found[0])};", str(text))
        # Jupyter looks for formulas even in HTML, but not across elements.
        return re.sub(r"&#(36|92);", r"<span>\g<0></span>", coded)

    def show(self, name: str) -> None:
        """Display the current figure, and keep it under figures/.

        Parameters
        ----------
        name : str
            The file's name, without .png.
        """
        figure, drawn, packed = plt.gcf(), BytesIO(), BytesIO()
        figure.savefig(drawn, format="png", dpi=130, pil_kwargs={"compress_level": 0})
        if self._out and os.environ.get("LOWTAIL_SVG"):
            write(self._folder() / f"{name}.svg", as_file(figure, "svg"))
        plt.close(figure)
        # A palette makes the file a third of the size, and a chart has few colours to lose.
        picture = Picture.open(drawn).convert("RGB").quantize(256, Picture.Quantize.MAXCOVERAGE)
        picture.putpalette([255 if level > 250 else level for level in picture.getpalette() or ()])
        picture.save(packed, format="png")
        png = packed.getvalue()
        if baseline := os.environ.get("LOWTAIL_BASELINE"):
            committed = Path(baseline).parent / self.name / f"{name}.png"
            png = committed.read_bytes() if looks_the_same(picture, committed) else png
        if self._out:
            write(self._folder() / f"{name}.png", png)
        width = round(100 * figure.get_figwidth())
        display(Image(png, width=width, alt=name.replace("_", " ")))

    def save(self, name: str, table: pd.DataFrame) -> None:
        """Keep a table beside the figures.

        Parameters
        ----------
        name : str
            The file's name, without .csv.
        table : DataFrame
            The table.
        """
        if self._out:
            write(self._folder() / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))

    def study(
        self, trial: Trial, cells: Sequence[Cell], trials: int, **options: Any
    ) -> pd.DataFrame:
        """`lowtail.study.run`, with the checkpoints and scheduler of this run.

        Parameters
        ----------
        trial : callable
            As for `study.run`.
        cells : sequence of dict
            The settings.
        trials : int
            The number in each cell.
        **options
            Passed to `study.run`.

        Returns
        -------
        DataFrame
        """
        place: dict[str, Any] = {
            "checkpoint_dir": os.environ.get("LOWTAIL_CHECKPOINTS") or None,
            "scheduler": os.environ.get("LOWTAIL_SCHEDULER") or None,
            "label": f"{self.name}: {getattr(trial, '__name__', 'study')}",
        }
        return run(trial, cells, trials, **(place | options))

    def stored_study(
        self,
        name: str,
        trial: Trial,
        cells: Sequence[Cell],
        trials: int,
        summarise: Callable[[pd.DataFrame], pd.DataFrame],
        *,
        mode: str,
        head: int = 2,
        seed: int = 0,
        **options: Any,
    ) -> pd.DataFrame:
        """The summary of a study that is too long for every run.

        Parameters
        ----------
        name : str
            Of its files in data/results.
        trial : callable
            As for `study.run`.
        cells : sequence of dict
            The settings.
        trials : int
            The number in each cell.
        summarise : callable
            From the results to the table that is stored.
        mode : {"run", "check", "read"}
            Run it whole, rerun its beginning, or only read it.
        head : int
            The trials of each cell in that beginning.
        seed : int
            For the whole study.
        **options
            Passed to `study.run`.

        Returns
        -------
        DataFrame

        Raises
        ------
        StaleStudyError
            If the study no longer begins as it was stored.
        """
        check_choice("studies", mode, ("read", "check", "run"))
        command = f"lowtail reproduce {self.name} --profile paper"
        stored = StoredStudy(name, cells, trials, seed, min(head, trials), command)
        size = f"{plural(len(cells), 'cell')} of {plural(trials, 'trial')}"
        if mode == "run":
            results = self.study(trial, cells, trials, seed=seed, **options)
            summary = summarise(results)
            self.say(f"*The study was run whole: {size}.*")
            return (
                stored.write(self._out / "data/results", results, summary) if self._out else summary
            )
        options["workers"] = 1  # too few trials to repay starting a pool
        rerun = (
            self.study(trial, cells, stored.head, seed=seed, **options) if mode == "check" else None
        )
        summary = stored.read(DATA / "results", None)
        if rerun is None:
            checked = "Nothing was rerun."
        elif stored.confirms(DATA / "results", rerun):
            checked = f"The first {stored.head} of every cell were rerun just now, and agree."
        else:
            checked = (
                f"It is not checked: NumPy {np.__version__} draws other random numbers than the "
                "version that ran it."
            )
            print(f"{name}: {checked}", file=sys.stderr)
        self.say(
            f"*Stored study: {size}, read from `data/results/{name}.csv`. "
            f"{checked} `{command}` runs it whole.*"
        )
        return summary

    def scorecard(self, published: str, edition: int = 1) -> Scorecard:
        """A blank card for a paper's numbers.

        Parameters
        ----------
        published : str
            The name of a file in data/published, which begins with the paper's.
        edition : int
            Which of its rows apply.

        Returns
        -------
        Scorecard
        """
        return Scorecard(published.split("_")[0], DATA / f"published/{published}.csv", edition)

    def finish(self, card: Scorecard) -> pd.DataFrame:
        """Check that every number has a verdict, and that none has drifted.

        Parameters
        ----------
        card : Scorecard
            The card, filled in.

        Returns
        -------
        DataFrame
            The tally of verdicts.

        Raises
        ------
        InputError
            If a number has no verdict.
        """
        rows = card.complete()
        baseline = os.environ.get("LOWTAIL_BASELINE")
        if baseline and len(moved := drifted(rows, read(Path(baseline)))):
            raise AssertionError(
                "these numbers once agreed and are now well outside their tolerance. If the "
                f"new values are right, delete their rows from figures/scorecard.csv.\n{moved}"
            )
        self.save("scorecard", rows)
        return tally(rows, "table")

    def _folder(self) -> Path:
        assert self._out is not None
        folder = self._out / "figures" / self.name
        folder.mkdir(parents=True, exist_ok=True)
        return folder
