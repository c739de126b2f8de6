"""Checks on the arguments that the bivariate functions share."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.columns import number_or_list
from lowtail.base.errors import InputError

RANGES = {
    "a finite number": lambda value: abs(value) < np.inf,
    "a positive number": lambda value: 0 < value < np.inf,
    "a finite number, 0 or more": lambda value: 0 <= value < np.inf,
    "a positive number or inf": lambda value: value > 0,
    "a fraction, 0 or more and below 1": lambda value: 0 <= value < 1,
}


def check_number(name: str, value: object, rule: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not RANGES[rule](value):
        raise InputError(f"{name} must be {rule}; got {value!r}")


def points(name: str, values: ArrayLike) -> np.ndarray:
    """One number or a list of them, at which to evaluate a function."""
    return np.array(number_or_list(name, values, finite=False))
