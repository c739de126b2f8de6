"""What the studies share: a table sent through the command, and the choice of studies to run."""

import contextlib
import io
import json
import shlex
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from lowtail_app.analysis import Question, analyse
from lowtail_app.commands.cli import build_parser
from lowtail_app.reading import read

parser = cache(build_parser)


def printed(frame, options, command="fit"):
    """What the command prints for this table, as a file."""
    with TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as text:
        frame.to_csv(path := Path(folder) / "synthetic.csv", index=False)
        parsed = parser().parse_args([command, str(path), *shlex.split(options)])
        parsed.run(parsed)
    return text.getvalue()


def answer_to(frame, options, command="fit"):
    return json.loads(printed(frame, f"{options} --json", command))


def analysed(frame, **asked):
    """The command's answer, before it is worded."""
    question = Question(method="wald", risks=[1], **asked)
    with TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder) / "synthetic.csv", index=False)
        return analyse(read(path, **question.read_options({})), question)


def run_named(studies, names):
    for measure in studies:
        if measure.__name__ in names or not names:
            print(f"{measure.__name__}\n{measure().round(4).to_string()}\n", flush=True)
