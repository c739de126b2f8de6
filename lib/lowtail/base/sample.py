"""Censored, counted and left-truncated observations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.columns import finite_column, flag_column, numeric_column
from lowtail.base.display import Tabular
from lowtail.base.errors import InputError, refuse_rows


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample(Tabular):
    """Censored, counted and left-truncated observations: each lies in (lower, upper].

    Parameters
    ----------
    lower : array_like
        The last value survived; -inf, or 0 for a positive family, if the row is left-censored.
    upper : array_like
        The value failed by; inf if the row is right-censored, and `lower` if it is exact.
    count : array_like, optional
        The whole number of units that each row stands for; by default 1.
    entry : array_like, optional
        The value from which each unit was watched: had it failed by then, it would not be in the
        sample. -inf, or 0 for a positive family, means no truncation.

    Raises
    ------
    InputError
        If a row or an argument cannot be used. The message names it.

    Examples
    --------
    >>> import lowtail as lt
    >>> grouped = lt.Sample([0, 4, 8], [4, 8, float("inf")], count=[2, 3, 5])
    >>> len(grouped), grouped.n, grouped.n_failures
    (3, 10, 5)
    """

    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    entry: np.ndarray

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> None:
        lower = numeric_column("lower", lower)
        rows = len(lower)
        if rows == 0:
            raise InputError("the sample is empty: it has no rows")
        columns = {
            "lower": lower,
            "upper": numeric_column("upper", upper, rows),
            "count": numeric_column("count", 1 if count is None else count, rows),
            "entry": numeric_column("entry", -np.inf if entry is None else entry, rows),
        }
        _check_rows(columns)
        columns["count"] = columns["count"].astype(np.int64)
        for name, column in columns.items():
            column.flags.writeable = False
            object.__setattr__(self, name, column)

    @classmethod
    def exact(
        cls, values: ArrayLike, count: ArrayLike | None = None, entry: ArrayLike | None = None
    ) -> Self:
        """Every value was observed.

        Parameters
        ----------
        values : array_like
            The failure times or strengths.
        count : array_like, optional
            The whole number of units that each row stands for; by default 1.
        entry : array_like, optional
            The value from which each unit was watched: had it failed by then, it would not be in
            the sample. -inf, or 0 for a positive family, means no truncation.

        Returns
        -------
        Sample

        Raises
        ------
        InputError
            If a row or an argument cannot be used. The message names it.

        Examples
        --------
        >>> import lowtail as lt
        >>> lt.Sample.exact([57.0, 72.5, 31.7]).n_failures
        3
        """
        values = numeric_column("value", values)
        return cls(values, values, count, entry)

    @classmethod
    def right_censored(
        cls,
        time: ArrayLike,
        failed: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> Self:
        """A unit failed at `time`, or was still working then.

        Parameters
        ----------
        time : array_like
            How far each unit got.
        failed : array_like of bool
            Whether it failed there.
        count : array_like, optional
            The whole number of units that each row stands for; by default 1.
        entry : array_like, optional
            The value from which each unit was watched: had it failed by then, it would not be in
            the sample. -inf, or 0 for a positive family, means no truncation.

        Returns
        -------
        Sample

        Raises
        ------
        InputError
            If a row or an argument cannot be used. The message names it.

        Examples
        --------
        >>> import lowtail as lt
        >>> lt.Sample.right_censored([14, 60], [True, False]).upper.tolist()
        [14.0, inf]
        """
        time = finite_column("time", time)
        return cls(
            time, np.where(flag_column("failed", failed, len(time)), time, np.inf), count, entry
        )

    @classmethod
    def current_status(
        cls,
        stimulus: ArrayLike,
        injured: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> Self:
        """A unit's threshold is at most its stimulus if it was injured, and above it if not.

        Parameters
        ----------
        stimulus : array_like
            The one load or dose that each unit was given.
        injured : array_like of bool
            Whether it had failed by then.
        count : array_like, optional
            The whole number of units that each row stands for; by default 1.
        entry : array_like, optional
            The value from which each unit was watched: had it failed by then, it would not be in
            the sample. -inf, or 0 for a positive family, means no truncation.

        Returns
        -------
        Sample

        Raises
        ------
        InputError
            If a row or an argument cannot be used. The message names it.

        Examples
        --------
        >>> import lowtail as lt
        >>> lt.Sample.current_status([280, 330], [False, True]).lower.tolist()
        [280.0, -inf]
        """
        stimulus = finite_column("stimulus", stimulus)
        hurt = flag_column("injured", injured, len(stimulus))
        lower, upper = np.where(hurt, -np.inf, stimulus), np.where(hurt, stimulus, np.inf)
        return cls(lower, upper, count, entry)

    def __len__(self) -> int:
        """The number of rows."""
        return len(self.lower)

    def __getitem__(self, rows: slice | ArrayLike) -> Self:
        """The rows picked by a mask, a slice or their positions."""
        index = rows if isinstance(rows, slice) else np.asarray(rows)
        columns = (self.lower, self.upper, self.count, self.entry)
        return type(self)(*(column[index] for column in columns))

    @property
    def n(self) -> int:
        """The number of units."""
        return int(self.count.sum())

    @property
    def n_failures(self) -> int:
        """The number of units known to have failed, at an exact value or not."""
        return int(self.count[self.upper < np.inf].sum())

    @property
    def reach(self) -> np.ndarray:
        """How far each row was taken: its upper bound, or a survivor's lower one."""
        return np.where(self.upper < np.inf, self.upper, self.lower)

    def kinds(self) -> dict[str, np.ndarray]:
        """A mask for each kind of row. Where no bound is negative, (0, x] counts as left.

        Returns
        -------
        dict of str to ndarray
            For "exact", "left", "right" and "interval".
        """
        exact, right = self.lower == self.upper, self.upper == np.inf
        unbounded = self.lower == -np.inf
        from_zero = (self.lower == 0) & ((self.lower >= 0) | unbounded).all()
        left = (unbounded | from_zero) & ~exact & ~right
        return {"exact": exact, "left": left, "right": right, "interval": ~(exact | left | right)}

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        masks = {k if k == "exact" else f"{k}-censored": m for k, m in self.kinds().items()}
        masks["of these, left-truncated"] = np.isfinite(self.entry) & (self.entry != 0)
        rows = [(k, int(m.sum()), int(self.count[m].sum())) for k, m in masks.items() if m.any()]
        return f"Sample of {self.n:,} units", [("kind", "rows", "units"), *rows]


def check_sample(sample: object) -> None:
    if not isinstance(sample, Sample):
        raise InputError(f"sample must be an lt.Sample; got {type(sample).__name__}")


def _check_rows(columns: dict[str, np.ndarray]) -> None:
    lower, upper, count, entry = columns.values()
    left_open = (lower == -np.inf) | ((lower == 0) & (upper < np.inf))
    rules = {
        "lower ({lower:g}) is above upper ({upper:g})": lower > upper,
        "the value is infinite": (lower == np.inf) | (upper == -np.inf),
        "neither bound is finite, so the row says nothing": np.isinf(lower) & np.isinf(upper),
        "count is negative ({count:g})": count < 0,
        "count ({count:g}) is not a whole number of units": count != np.floor(count),
        "count ({count:g}) is too large": count > 1e12,
        "entry ({entry:g}) is not before the event ({upper:g})": entry >= upper,
        "entry ({entry:g}) is after the lower bound ({lower:g})": (entry > lower) & ~left_open,
    }
    for cause, bad in rules.items():
        refuse_rows(bad, cause, **columns)
    if not count.any():
        raise InputError("the sample is empty: every row has count 0")
