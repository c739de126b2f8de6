"""The `lowtail` command. Each subcommand imports only what it needs, to start quickly."""

import argparse
import gc
import json
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from threadpoolctl import threadpool_limits

from lowtail import __version__
from lowtail.base.errors import InputError, LowtailWarning, NoEstimateError
from lowtail.base.progress import Progress
from lowtail_app import console
from lowtail_app.analysis import Answer, analyse
from lowtail_app.analysis.output.records import record
from lowtail_app.analysis.output.wording import summary
from lowtail_app.analysis.question import Question
from lowtail_app.commands.arguments import add_analysis, add_comparison, add_forecast, add_planning
from lowtail_app.reading.options import ReadOptions
from lowtail_app.reading.reader import read


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def build_parser() -> Parser:
    parser = Parser(prog="lowtail", description="Low-tail risk from small, censored samples.")
    parser.add_argument("--version", action="version", version=f"lowtail {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    command = commands.add_parser("fit", help="fit your own file, with intervals")
    command.add_argument("--json", action="store_true", help="print JSON")
    add_analysis(command)
    command.set_defaults(run=_fit)

    command = commands.add_parser("report", help="write a notebook, a page and figures for a file")
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="write here")
    add_analysis(command)
    command.set_defaults(run=_report)

    command = commands.add_parser("compare", help="set families, or measures of load, side by side")
    add_comparison(command)
    command.set_defaults(run=_compare)

    command = commands.add_parser("forecast", help="predict the failures among units in service")
    add_forecast(command)
    command.set_defaults(run=_forecast)

    command = commands.add_parser("plan", help="say how many units to test, and at which loads")
    add_planning(command)
    command.set_defaults(run=_plan)

    command = commands.add_parser("reproduce", help="rebuild the papers' figures and the scorecard")
    command.add_argument(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="a name or number; default: all"
    )
    command.add_argument("--profile", choices=["quick", "standard", "paper"], default="standard")
    command.add_argument(
        "-p",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        dest="parameters",
        help="set a notebook parameter",
    )
    command.add_argument(
        "--out", type=Path, metavar="DIR", help="write here, not into the checkout"
    )
    command.add_argument(
        "--scheduler", metavar="ADDRESS", help="run studies on this Dask scheduler"
    )
    command.set_defaults(run=_reproduce)

    command = commands.add_parser("student", help="write the lessons without their solutions")
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="write here")
    command.set_defaults(run=_student)
    return parser


def _given(options: argparse.Namespace, kind: type) -> dict[str, Any]:
    return {f.name: getattr(options, f.name) for f in fields(kind) if f.name in options}


def _quietly() -> warnings.catch_warnings:
    """Warnings are printed later, once."""
    return warnings.catch_warnings(action="ignore", category=LowtailWarning)


def _as_json(found: dict[str, Any]) -> str:
    return json.dumps(found, indent=2, allow_nan=False)


def _asked(options: argparse.Namespace) -> tuple[Question, dict[str, Any]]:
    """The question, and the options for reading its file."""
    question = Question(**_given(options, Question))
    return question, question.read_options(_given(options, ReadOptions))


def _answer(options: argparse.Namespace, progress: Progress) -> Answer:
    question, how = _asked(options)
    with _quietly():
        reading = read(options.file, **how)
        progress.doing = f"Fitting {len(reading.sample):,} rows"
        return analyse(reading, question)


def _fit(options: argparse.Namespace) -> None:
    with Progress("Reading the file") as progress:
        answer = _answer(options, progress)
        text = _as_json(record(answer)) if options.json else summary(answer)
    print(text)


def _compare(options: argparse.Namespace) -> None:
    from lowtail_app.analysis.families import compare
    from lowtail_app.analysis.metrics import on_the_same_tests
    from lowtail_app.analysis.output import compared

    question, how = _asked(options)
    with Progress("Reading the file") as progress, _quietly():
        if options.metrics:
            reading, metrics = on_the_same_tests(options.file, how, options.metrics)
        else:
            reading, metrics = read(options.file, **how), []
        progress.doing = "Fitting each family"
        found = compare(reading, question, options.families or (), metrics)
    print(_as_json(compared.record(found)) if options.json else compared.summary(found))


def _forecast(options: argparse.Namespace) -> None:
    from lowtail_app.analysis.output import forecasts
    from lowtail_app.commands.forecast import run

    with Progress("Reading the file") as progress, _quietly():
        found = run(options, *_asked(options), progress)
    print(_as_json(forecasts.record(found)) if options.json else forecasts.summary(found))
    if options.out and not options.json:
        print(f"\nFigure written to {options.out / 'forecast.png'}, and as SVG")


def _report(options: argparse.Namespace) -> None:
    with Progress("Reading the file") as progress:
        answer = _answer(options, progress)  # bad input is refused before Jupyter starts
        text, progress.doing = summary(answer), "Writing the report"
        from lowtail_app.commands.report import report

        path, given = options.file.expanduser(), _given(options, ReadOptions)
        report(answer, path, given, options.out, progress)
    print(f"{text}\n\nReport written to {options.out / 'report.html'}")


def _reproduce(options: argparse.Namespace) -> None:
    from lowtail_app.commands.reproduce import reproduce

    given = dict(options.parameters)
    reproduce(options.notebooks, options.profile, given, options.out, options.scheduler)


def _plan(options: argparse.Namespace) -> None:
    from lowtail_app.commands.plan import plan

    with Progress("Planning") as progress, _quietly():
        text, found = plan(options, _given(options, ReadOptions), progress)
    print(_as_json(found) if options.json else text)


def _student(options: argparse.Namespace) -> None:
    from lowtail_app.commands.student import build

    build(options.out)


@contextmanager
def _terminated_gently() -> Iterator[None]:
    """Take SIGTERM, and a closed terminal, as Ctrl-C: workers stop, and scratch folders go."""

    def interrupt(number: int, frame: object) -> None:
        raise KeyboardInterrupt(number)

    before = {}
    if threading.current_thread() is threading.main_thread():
        for name in "SIGTERM", "SIGHUP":
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores the second
                before[number] = signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 2 for bad input or no estimate, and 1 for a computation that failed."""
    console.prepare()
    if arguments is None:
        gc.freeze()  # searching all that was imported for garbage would cost a tenth of a second
    try:
        options = build_parser().parse_args(arguments)
        # The matrices are small, and a second thread would only spin.
        with _terminated_gently(), threadpool_limits(1):
            options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MemoryError:
        print("lowtail: out of memory; use fewer rows or replicates", file=sys.stderr)
        return 2
    except OSError as error:  # every file's own errors have been given its name by now
        where = error.filename or "cannot write the output"
        print(f"lowtail: {where}: {error.strerror or error}", file=sys.stderr)
        return 2
    except (InputError, NoEstimateError, RuntimeError) as error:
        print(f"lowtail: {error}", file=sys.stderr)
        return 1 if isinstance(error, RuntimeError) else 2
    except KeyboardInterrupt as stop:
        print("lowtail: interrupted; earlier files are unchanged", file=sys.stderr)
        return 128 + (stop.args[0] if stop.args else signal.SIGINT)
    return 0
