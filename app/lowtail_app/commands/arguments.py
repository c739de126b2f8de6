"""The options of each command that takes a file or a guess."""

import argparse
from collections.abc import Collection
from dataclasses import fields
from pathlib import Path
from typing import Any

from lowtail.bootstraps.refitting import SCHEMES
from lowtail.bootstraps.rules import RULES
from lowtail.families.table import FAMILIES
from lowtail.fitting import INTERVAL_METHODS
from lowtail.intervals.interval import SIDES
from lowtail_app.analysis.estimator import DEFAULT_METHOD
from lowtail_app.analysis.question import SCALES, Question
from lowtail_app.reading.options import ReadOptions


def _one_of(choices: Collection[str], text: str) -> dict[str, Any]:
    return {"type": str.lower, "choices": list(choices), "help": f"{', '.join(choices)} ({text})"}


def _several(name: str, kind: Any, metavar: str, text: str) -> dict[str, Any]:
    how = {"type": kind, "action": "append", "dest": name, "metavar": metavar}
    return how | {"help": f"{text}; repeatable"}


def _of_a_question() -> dict[str, dict[str, Any]]:
    """Each flag that sets a field of `Question`."""
    method = f"default: {DEFAULT_METHOD}, or likelihood if that is slow"
    return {
        "--family": _one_of(FAMILIES, f"default: {Question.family}"),
        "--method": _one_of(INTERVAL_METHODS + RULES, method),
        "--scheme": _one_of(SCHEMES, "for the last four methods; default: frw"),
        "--side": _one_of(SIDES, "lower or upper gives a one-sided bound"),
        "--quantile": _several(
            "quantiles", fraction, "P", "the value at risk P; default: 0.1 or 10%%"
        ),
        "--risk": _several("risks", float, "T", "the risk at the value T"),
        "--covariate": _several(
            "covariates", str, "COLUMN[:SCALE]", f"a scale is {', '.join(SCALES)}"
        ),
        "--at": _several("at", str, "COLUMN=VALUE", "a covariate's value to answer at"),
        "--by": {"metavar": "COLUMN", "help": "fit each group"},
        "--cluster": {"metavar": "COLUMN", "help": "allow for rows that share a donor or a batch"},
        "--shape": {"type": float, "metavar": "B", "help": "take the shape as known"},
        "--level": {
            "type": fraction,
            "metavar": "P",
            "help": f"the confidence; default: {Question.level}",
        },
        "--n-resamples": {"type": int, "metavar": "B", "help": f"default: {Question.n_resamples}"},
        "--seed": {"type": int, "metavar": "N", "help": f"default: {Question.seed}"},
        "--xlabel": {"metavar": "TEXT", "help": "the values' name, in place of their header"},
    }


def add_analysis(command: argparse.ArgumentParser, only: Collection[str] = ()) -> None:
    """The file, the question's flags or `only` some of them, and the options for reading."""
    command.add_argument("file", type=Path, metavar="FILE", help="a CSV, TSV or xlsx file")
    # An option that is not given is left out, so that each default lives in one place.
    group = command.add_argument_group("the analysis", argument_default=argparse.SUPPRESS)
    for flag, how in _of_a_question().items():
        if flag in only or not only:
            group.add_argument(flag, **{"metavar": flag[2:].upper(), **how})
    _add_reading(command)


def add_comparison(command: argparse.ArgumentParser) -> None:
    add, text = command.add_argument, "repeatable; default: the positive ones, for positive values"
    add("--family", action="append", dest="families", metavar="FAMILY", **_one_of(FAMILIES, text))
    text = "a measure of the load in go/no-go tests, to compare with others; repeatable"
    add("--metric", action="extend", nargs="+", dest="metrics", metavar="COLUMN", help=text)
    add("--json", action="store_true", help="print JSON")
    simulation = "--method", "--scheme", "--level", "--n-resamples", "--seed"
    add_analysis(command, ["--quantile", "--covariate", "--at", "--cluster", *simulation])


def add_forecast(command: argparse.ArgumentParser) -> None:
    add, text = command.add_argument, "how far ahead, in the values' own unit"
    add("--horizon", required=True, **_several("horizons", float, "T", text))
    text = "the survivors still in service, chosen as by --where; default: all"
    add("--in-service", **_several("in_service", str, "TEST", text))
    add("--out", type=Path, metavar="DIR", help="write a figure here, as PNG and SVG")
    add("--json", action="store_true", help="print JSON")
    simulation = "--level", "--side", "--n-resamples", "--seed"
    add_analysis(command, ["--family", "--by", "--xlabel", *simulation])


def add_planning(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", type=Path, nargs="?", metavar="FILE", help="a pilot test, in place of a guess")
    families = [name for name, family in FAMILIES.items() if not family.has_lambda]
    add("--family", type=str.lower, choices=families, default=Question.family)
    for flag, kind, default, metavar, text in (
        ("--median", float, None, "M", "the guessed median"),
        ("--shape", float, None, "B", "the guessed shape, 1/sigma"),
        ("--sigma", float, None, "S", "or the guessed sigma"),
        ("--quantile", fraction, 0.1, "P", "the quantile to bound, or the risk to show"),
        ("--level", fraction, Question.level, "P", "the one-sided confidence"),
        ("--within", fraction, 0.2, "P", "how far below the truth the limit may typically be"),
        ("--units", int, None, "N", "or the units that there are"),
        ("--stop", float, None, "T", "the time or load at which units are stopped"),
        ("--allow-failures", int, 0, "N", "in a demonstration, the most that may fail"),
        ("--life", float, 1.0, "T", "in a demonstration, the life to be shown"),
        ("--length", float, None, "T", "with a known --shape, how long a demonstration runs"),
        ("--seed", int, Question.seed, "N", "for the simulation"),
        ("--out", Path, None, "DIR", "write a figure and a test sheet here"),
    ):
        if default is not None:
            text += "; default: %(default)s"
        add(flag, type=kind, default=default, metavar=metavar, help=text)
    add(
        "--for",
        dest="sized_for",
        choices=["design", "family"],
        default="design",
        help="size for the design limit, or for the bound that takes the family as true; "
        "default: %(default)s",
    )
    add("--go-no-go", action="store_true", help="give each unit one load, and choose the loads")
    add("--demonstrate", action="store_true", help="show a reliability, with few or no failures")
    add("--json", action="store_true", help="print JSON")
    _add_reading(command)


def _add_reading(command: argparse.ArgumentParser) -> None:
    about = "for what the header does not say. A COLUMN is a name, or a number from 1."
    group = command.add_argument_group("the file", about, argument_default=argparse.SUPPRESS)
    for option in fields(ReadOptions):
        how: dict[str, Any] = {"type": int if option.name == "header" else str, **option.metadata}
        if option.default == ():
            how["action"] = "append"
        elif option.default is False:
            how = {"action": "store_true", "help": how["help"]}
        group.add_argument("--" + option.name.replace("_", "-"), **how)


def fraction(text: str) -> float:
    value = float(text[:-1] + "e-2") if text.endswith("%") else float(text)
    if not 0 < value < 1:
        raise argparse.ArgumentTypeError(f"{text} is not between 0 and 1; write 0.1 or 10%")
    return value
