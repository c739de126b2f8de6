"""Censored times with marks, and the estimator of Huang and Louis (1998) for their F(x, y)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.columns import numeric_column, plain
from lowtail.base.display import Shown, Tabular
from lowtail.base.errors import InputError, announce, refuse_rows
from lowtail.bivariate.checks import points
from lowtail.engine.batch import blocks
from lowtail.targets import Values


@dataclass(frozen=True, init=False, repr=False, eq=False)
class MarkedSample(Tabular):
    """Censored times, each with an earlier time, its mark, that is seen only with a failure.

    Parameters
    ----------
    x : array_like
        When each unit failed, or was censored.
    y : array_like
        Its mark, from 0 to x; 0 if it was censored.
    delta : array_like
        1 for a failure, and 0 otherwise.

    Raises
    ------
    InputError
        If a row or an argument cannot be used. The message names it.
    """

    x: np.ndarray
    y: np.ndarray
    delta: np.ndarray

    def __init__(self, x: ArrayLike, y: ArrayLike, delta: ArrayLike) -> None:
        x = numeric_column("x", x)
        if len(x) == 0:
            raise InputError("the sample is empty: it has no rows")
        y, delta = numeric_column("y", y, len(x)), numeric_column("delta", delta, len(x))
        rules = {
            "the time x is {x}; it must be finite and not negative": (x < 0) | np.isinf(x),
            "delta is {delta:g}; it must be 1 (failed) or 0 (censored)": ~np.isin(delta, (0, 1)),
            "the mark y is negative ({y})": y < 0,
            "a censored row has a mark ({y}); its y must be 0": (delta == 0) & (y != 0),
            "the mark y ({y}) is above its time x ({x})": y > x,
        }
        for cause, bad in rules.items():
            refuse_rows(bad, cause, x=x, y=y, delta=delta)
        for name, column in ("x", x), ("y", y), ("delta", delta == 1):
            column.flags.writeable = False
            object.__setattr__(self, name, column)

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: slice | ArrayLike) -> Self:
        """The rows picked by a mask, a slice or their positions."""
        index = rows if isinstance(rows, slice) else np.asarray(rows)
        return type(self)(self.x[index], self.y[index], self.delta[index])

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        rows: list[Sequence[object]] = [("kind", "rows", "mean x", "mean y")]
        for kind, mask in ("failed", self.delta), ("censored", ~self.delta):
            if mask.any():
                mark = self.y[mask].mean() if kind == "failed" else Shown("not seen")
                rows.append((kind, int(mask.sum()), self.x[mask].mean(), mark))
        return f"Marked sample of {len(self):,} units", rows


def check_marked(name: str, sample: object) -> None:
    if not isinstance(sample, MarkedSample):
        raise InputError(f"{name} must be a bivariate.MarkedSample; got {type(sample).__name__}")


def huang_louis(
    sample: MarkedSample, x: ArrayLike, y: ArrayLike, *, weights: ArrayLike | None = None
) -> Values:
    """F(x, y) = P(time ≤ x, mark ≤ y), at every pairing of an `x` with a `y`.

    Parameters
    ----------
    sample : MarkedSample
        The observations.
    x : float or array_like
        Times.
    y : float or array_like
        Marks. inf gives the Kaplan–Meier risk.
    weights : array_like, optional
        One for each row; or a matrix with such a row for each replicate.

    Returns
    -------
    float or ndarray
        Its axes are (replicate, x, y), without any that was given as one number.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Notes
    -----
    Each failure's Kaplan–Meier mass is put at its own time and mark (Huang and Louis 1998).

    Examples
    --------
    >>> from lowtail import bivariate
    >>> marked = bivariate.MarkedSample([1, 2, 3, 4], [0.5, 0, 2, 1], [1, 0, 1, 1])
    >>> bivariate.huang_louis(marked, 4, 1)
    0.625
    """
    check_marked("sample", sample)
    x, y = points("x", x), points("y", y)
    given = np.ones(len(sample)) if weights is None else _checked_weights(weights, len(sample))
    matrix = np.atleast_2d(given)
    announce(beyond_follow_up(sample[matrix.any(axis=0)], x))
    rows = [column[None] for column in (sample.x, sample.y, sample.delta)]
    parts = blocks(len(matrix), len(sample) + x.size * y.size)
    risk = np.concatenate([joint_risk(rows, matrix[at], x, y) for at in parts])
    return plain(risk.reshape(given.shape[:-1] + x.shape + y.shape))


def joint_risk(
    rows: Sequence[np.ndarray], weights: np.ndarray, x: np.ndarray, y: np.ndarray
) -> np.ndarray:
    """An array (replicates, x, y). The matrices `rows` have one row, or one for each replicate."""
    # Failures go before the units censored at the same time. Tied failures need no care: taken
    # one after another, they still share their step in proportion to their weights.
    order = np.lexsort((~rows[2], rows[0]))
    time, mark, failed, weights = (np.take_along_axis(a, order, 1) for a in (*rows, weights))
    at_risk = weights[:, ::-1].cumsum(axis=1)[:, ::-1]
    mass = np.divide(weights * failed, at_risk, out=np.zeros(weights.shape), where=at_risk > 0)
    mass[:, 1:] *= (1 - mass[:, :-1]).cumprod(axis=1)  # the hazard, times the survival before it

    (xs, x_at), (ys, y_at) = (np.unique(axis.ravel(), return_inverse=True) for axis in (x, y))
    shape = len(weights), len(xs) + 1, len(ys) + 1
    box = np.arange(shape[0])[:, None] * shape[1] + xs.searchsorted(time)
    box = box * shape[2] + ys.searchsorted(mark)
    boxes = np.bincount(box.ravel(), mass.ravel(), np.prod(shape)).reshape(shape)
    return np.minimum(boxes.cumsum(axis=1).cumsum(axis=2), 1)[:, x_at[:, None], y_at]


def beyond_follow_up(sample: MarkedSample, x: np.ndarray) -> list[str]:
    last = sample.x.max()
    if x.max() <= last or sample.delta[sample.x == last].all():
        return []
    return [f"the last time, {last:g}, is censored, so beyond it the data give only a lower bound"]


def _checked_weights(weights: ArrayLike, rows: int) -> np.ndarray:
    try:
        array = np.asarray(weights, dtype=float)
    except (TypeError, ValueError):
        raise InputError("weights must be a list or a matrix of numbers") from None
    if array.ndim not in (1, 2) or array.shape[-1] != rows or array.size == 0:
        raise InputError(f"weights needs a column for each of {rows} rows; got shape {array.shape}")
    matrix = np.atleast_2d(array)
    bad = ~np.isfinite(matrix) | (matrix < 0)
    faulty = bad.any(axis=1) | ~matrix.any(axis=1)
    if faulty.any():
        first = faulty.argmax()
        where = f" of replicate {first + 1}" if array.ndim == 2 else ""
        cause = f"the weight{where} is {{weight:g}}; it must be finite and not negative"
        refuse_rows(bad[first], cause, weight=matrix[first])
        raise InputError(f"the weights{where} are all 0")
    return array / array.max(axis=-1, keepdims=True)  # so that no sum overflows
