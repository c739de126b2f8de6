"""Many samples at once, with their rows split by kind of censoring.

Replicates of a bootstrap share their values and differ in their weights. Simulated samples may
differ in their values too, and are padded to one length with rows of weight 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from lowtail.errors import refuse_rows
from lowtail.families import Family
from lowtail.sample import Sample

Kind = Literal["exact", "left", "right", "interval", "entry"]

BLOCK = 2**18
"""Weights held at one time, so that memory does not grow with replicates × rows."""

# glibc gives freed memory back to the system and then faults it in again, at up to half the cost
# of a bootstrap, until it has once seen a larger array freed. Elsewhere this line does nothing.
np.empty(12 * BLOCK)


class Rows(NamedTuple):
    """Rows of one kind. Their values are one vector, or a matrix with a row for each replicate."""

    kind: Kind
    weight: np.ndarray
    y: np.ndarray
    """The value, the censoring point, the entry, or an interval's lower end."""
    floor: np.ndarray
    """What the row shows y to exceed, beyond the mere fact of its entry."""
    top: np.ndarray
    """What the row shows y not to exceed."""
    width: np.ndarray
    """Of an interval. Kept apart from `top` because a narrow one would lose its digits."""
    powers: np.ndarray
    """1, y, y², y³ of shared values, so that every sum is a matrix product."""

    @classmethod
    def of(cls, kind: Kind, weight: np.ndarray, y: np.ndarray, **interval: np.ndarray) -> Self:
        powers = np.array([np.ones_like(y), y, y * y, y * y * y]) if y.ndim == 1 else y
        ends = {"floor": y, "top": y, "width": y} | interval
        return cls(kind, weight, y, powers=powers, **ends)

    def take(self, replicates: slice | np.ndarray) -> "Rows":
        if self.y.ndim == 1:
            return Rows(self.kind, self.weight[replicates], *self[2:])
        weight, y = self.weight[replicates], self.y[replicates]
        ends = [end[replicates] for end in self[3:6]] if self.kind == "interval" else [y, y, y]
        return Rows(self.kind, weight, y, ends[0], ends[1], ends[2], y)

    def pieces(self, whole: bool) -> Iterator[tuple[slice, "Rows"]]:
        """Runs of replicates whose working arrays fit the processor's cache.

        With `whole`, the replicates share their parameters, and shared values need no such array.
        """
        replicates, size = len(self.weight), max(1, 2**14 // self.weight.shape[1])
        if replicates <= size or (whole and self.y.ndim == 1):
            yield slice(None), self
        else:
            for start in range(0, replicates, size):
                yield slice(start, start + size), self.take(slice(start, start + size))

    def line(self, point: np.ndarray) -> np.ndarray:
        """intercept + slope·y, for each (intercept, slope) row of `point`."""
        return point @ self.powers[:2] if self.y.ndim == 1 else point[:, 1:] * self.y + point[:, :1]

    def sums(
        self, values: np.ndarray | None, terms: int, factor: np.ndarray | None = None
    ) -> np.ndarray:
        """Σ weight·values·yʲ for each j below `terms`, as an array (terms, replicates).

        `factor` is shaped like y, and multiplies each term.
        """
        if self.y.ndim == 1:
            powers = self.powers[:terms] if factor is None else self.powers[:terms] * factor
            if values is None:
                return powers @ self.weight.T
            if len(values) == 1:  # every replicate is at the same point: weigh last
                return (powers * values) @ self.weight.T
            return powers @ (values * self.weight).T
        product = self.weight if values is None else values * self.weight
        product = product if factor is None else product * factor
        ones = np.ones(self.y.shape[1])
        return np.array([product @ ones, *((product := product * self.y) @ ones
                                           for _ in range(terms - 1))])  # fmt: skip


@dataclass(frozen=True)
class Batch:
    rows: tuple[Rows, ...]

    def __len__(self) -> int:
        return len(self.rows[0].weight)

    @property
    def columns(self) -> int:
        return sum(rows.weight.shape[1] for rows in self.rows)

    def take(self, replicates: slice | np.ndarray) -> "Batch":
        return Batch(tuple(rows.take(replicates) for rows in self.rows))

    def only(self, *kinds: Kind) -> list[Rows]:
        return [rows for rows in self.rows if rows.kind in kinds]

    def moments(self, *kinds: Kind, terms: int = 1) -> np.ndarray:
        """Σ weight·yʲ over the rows of these kinds."""
        zero = np.zeros((terms, len(self)))
        return sum((rows.sums(None, terms) for rows in self.only(*kinds)), zero)


def blocks(replicates: int, columns: int) -> Iterator[slice]:
    """Split the replicates into runs of about `BLOCK` weights."""
    size = max(1, min(BLOCK // columns, 2**13))
    return (slice(start, min(start + size, replicates)) for start in range(0, replicates, size))


def as_slice(index: np.ndarray) -> slice | np.ndarray:
    """Rising positions as a slice if they have no gap, since a slice is much the quicker."""
    return slice(index[0], index[-1] + 1) if index[-1] - index[0] + 1 == len(index) else index


class Bounds(NamedTuple):
    """A sample on the family's y scale. A row with no lower bound starts at its entry."""

    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray
    width: np.ndarray

    @classmethod
    def of(cls, sample: Sample, family: Family) -> Self:
        lower, upper = sample.lower, sample.upper
        if family.positive:
            _check_positive(sample, family)
        lower = np.maximum(lower, sample.entry)
        with np.errstate(all="ignore"):
            width = np.log1p((upper - lower) / lower) if family.positive else upper - lower
        return cls(family.to_y(lower), family.to_y(upper), family.to_y(sample.entry), width)

    def standardised(self, centre: float, scale: float) -> Self:
        lower, upper, entry = ((y - centre) / scale for y in self[:3])
        return type(self)(lower, upper, entry, self.width / scale)

    def kinds(self) -> dict[Kind, np.ndarray]:
        """A survivor last seen at its entry has probability 1, and so belongs to no kind."""
        exact, right, left = self.width == 0, self.upper == np.inf, self.lower == -np.inf
        followed = ~(right & (self.lower == self.entry))
        return {
            "exact": exact,
            "left": left & ~right,
            "right": right & followed,
            "interval": ~(exact | left | right),
            "entry": (self.entry > -np.inf) & followed,
        }

    def rows(self, kind: Kind, index: np.ndarray, weight: np.ndarray) -> Rows:
        y = {"left": self.upper, "entry": self.entry}.get(kind, self.lower)[index]
        if kind != "interval":
            return Rows.of(kind, weight, y)
        floor = np.where(y == self.entry[index], -np.inf, y)
        return Rows.of(kind, weight, y, floor=floor, top=self.upper[index], width=self.width[index])


class Layout:
    """One sample split by kind, once, and ready for any number of weightings."""

    def __init__(self, bounds: Bounds, present: np.ndarray) -> None:
        self._parts: list[tuple[slice | np.ndarray, Rows]] = []
        for kind, mask in bounds.kinds().items():
            if len(index := np.flatnonzero(mask & present)):
                self._parts.append((as_slice(index), bounds.rows(kind, index, np.empty((0, 0)))))

    def weigh(self, weights: np.ndarray) -> Batch:
        """`weights` has a row for each replicate and a column for each row of the sample."""
        weights = np.asarray(weights, dtype=float)
        return Batch(
            tuple(
                Rows(rows.kind, weights[:, at] if isinstance(at, slice) else weights.take(at, 1),
                     *rows[2:])
                for at, rows in self._parts
            )
        )  # fmt: skip


def _check_positive(sample: Sample, family: Family) -> None:
    rule = f"the {family.title} family takes only positive values"
    refuse_rows(
        (sample.upper <= 0) & (sample.count > 0),
        f"a failure at or below {{upper:g}}, but {rule}. If the unit failed before it could be "
        "measured, enter it as left-censored, with lower 0 and upper the first value measurable; "
        "or use the normal, logistic or sev family",
        upper=sample.upper,
    )
    for name, column in ("lower", sample.lower), ("entry", sample.entry):
        negative = np.isfinite(column) & (column < 0) & (sample.count > 0)
        refuse_rows(negative, f"{name} is {{value:g}}, but {rule}", value=column)
