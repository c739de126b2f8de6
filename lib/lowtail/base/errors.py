"""What can go wrong, and the checks on arguments that every module shares."""

import inspect
import warnings
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

PACKAGES = ("lowtail", "lowtail_app")
"""All of Lowtail's own code: the statistics, and the program that is built on them."""


class Located:
    """An error about one row keeps the row and the cause apart, so that a line can be named."""

    row: int | None = None
    cause: str = ""

    @classmethod
    def at(cls, row: int | np.integer, cause: str) -> Any:
        """For the row at this index, counted from 0."""
        error = cls(f"row {row + 1}: {cause}")  # type: ignore[call-arg]
        error.row, error.cause = int(row), cause
        return error


class InputError(ValueError, Located):
    """The data or an argument cannot be used. Rows are numbered from 1."""


class NoEstimateError(ValueError, Located):
    """The data cannot give what was asked: the message says why, and what would do."""


class ConvergenceError(RuntimeError):
    """An estimate may well exist, but the iteration did not reach it."""


class LowtailWarning(UserWarning):
    """A result needs care. The result's `warnings` field holds the same text."""


def announce(messages: Collection[str]) -> tuple[str, ...]:
    """Issue each message as a warning at the caller's line, and return them for the result."""
    unique = tuple(dict.fromkeys(messages))
    if unique:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
            frame, level = frame.f_back, level + 1
        for message in unique:
            warnings.warn(message, LowtailWarning, stacklevel=level)
    return unique


def refuse_rows(bad: np.ndarray, cause: str, **columns: np.ndarray) -> None:
    """Raise for the first bad row. `cause` may quote that row's values, as in "{lower:g}"."""
    if bad.any():
        row, others = int(bad.argmax()), int(bad.sum()) - 1
        values = {name: column[row] for name, column in columns.items()}
        more = f" (and {others:,} more like it)" if others else ""
        raise InputError.at(row, (cause.format(**values) if values else cause) + more)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def check_count(name: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}; got {value!r}")


def check_level(level: object) -> None:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.95; got {level!r}")


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{name} must be a positive number; got {value!r}")
    return float(value)
