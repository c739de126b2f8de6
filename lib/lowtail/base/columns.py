"""A caller's values as checked arrays: numbers, flags and labels."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.errors import InputError, refuse_rows


def numeric_column(name: str, values: ArrayLike, rows: int | None = None) -> np.ndarray:
    """Copy `values` into a float column without NaN. With `rows`, one value serves every row."""
    if np.asarray(values, dtype=object if isinstance(values, list) else None).dtype.kind in "mMc":
        raise InputError(f"{name} must hold real numbers; convert dates and durations first")
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    try:
        column = np.array(values, dtype=float)
    except (TypeError, ValueError):
        for row, value in enumerate(np.ravel(np.asarray(values, dtype=object))):
            try:
                float(value)
            except (TypeError, ValueError):
                raise InputError.at(row, f"{name} is {value!r}, not a number") from None
        raise InputError(f"{name} must be one column of numbers") from None
    if column.ndim == 0:
        column = np.full(1 if rows is None else rows, column)
    if column.ndim != 1:
        raise InputError(f"{name} must be one column of numbers, not an array of {column.shape}")
    if rows is not None and len(column) != rows:
        raise InputError(f"{name} has {len(column)} values for {rows} rows")
    refuse_rows(np.isnan(column), f"{name} is missing (NaN)")
    return column


def finite_column(name: str, values: ArrayLike) -> np.ndarray:
    column = numeric_column(name, values)
    refuse_rows(np.isinf(column), f"{name} is infinite")
    return column


def flag_column(name: str, values: ArrayLike, rows: int) -> np.ndarray:
    flags = numeric_column(name, values, rows)
    for row in np.flatnonzero((flags != 0) & (flags != 1)):
        raise InputError.at(row, f"{name} is {flags[row]:g}; it must be true or false (1 or 0)")
    return flags == 1


def number_or_list(name: str, values: Any, finite: bool = True) -> Any:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    unusable = ~np.isfinite(array) if finite else np.isnan(array)
    if array.ndim > 1 or array.size == 0 or unusable.any():
        kind = "finite number" if finite else "number"
        raise InputError(f"{name} must be a {kind} or a list of them, without NaN; got {values!r}")
    return tuple(array.tolist()) if array.ndim else float(array)


def label_codes(name: str, labels: ArrayLike, count: np.ndarray) -> np.ndarray:
    """Number the labels in order of first appearance."""
    from pandas import factorize

    column = np.asarray(labels, dtype=object if isinstance(labels, list | tuple) else None)
    if column.shape != count.shape:
        raise InputError(
            f"{name} needs one label for each of {len(count)} rows; got {column.shape}"
        )
    codes = factorize(column)[0]
    refuse_rows(codes < 0, f"its label in {name} is missing")
    return codes


def plain(values: np.ndarray) -> Any:
    """A float for one number, and otherwise the array."""
    return values if np.ndim(values) else float(values)
