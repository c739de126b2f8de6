"""Many new samples at once, from one population.

Every draw is conditional on its unit's entry. A unit's luck is a standard exponential, the
cumulative hazard it survives after entry, so the same luck can be replayed under any model.
"""

from typing import NamedTuple, Self

import numpy as np

from lowtail.engine.batch import Batch, Kind, RowSet
from lowtail.engine.layout import Bounds
from lowtail.families.standard import Standard


class Model(NamedTuple):
    """The distribution to draw from, on the fit's standardised y."""

    standard: Standard
    a: float | np.ndarray
    b: float
    c: np.ndarray = np.empty(0)

    @classmethod
    def at(cls, standard: Standard, point: np.ndarray) -> Self:
        return cls(standard, point[0], point[1], point[2:])

    def given(self, x: np.ndarray | None) -> "Model":
        """With an `a` for each unit, from its covariates."""
        return self if x is None else Model(self.standard, self.a - self.c @ x, self.b)

    def hazard(self, y: np.ndarray) -> np.ndarray:
        return self.standard.cumulative_hazard(self.b * y - self.a)

    def value(self, hazard: np.ndarray) -> np.ndarray:
        return (self.standard.from_cumulative_hazard(hazard) + self.a) / self.b


class Luck(NamedTuple):
    """All that is random in some samples. Each array has a row for each replicate."""

    hazard: np.ndarray
    end: np.ndarray = np.empty(0)
    """Where each unit's watch would end."""
    leaving: np.ndarray = np.empty(0)
    """The number of units that have each end."""


class Inspected:
    """Each unit is watched from its entry to an end: throughout, on a grid, or only at the end."""

    notes: tuple[str, ...] = ()

    def __init__(
        self, entry: np.ndarray, time: np.ndarray, known: np.ndarray, grid: np.ndarray | None
    ) -> None:
        """The end is `time` where `known`, and otherwise at or beyond it."""
        self.units, self.grid = len(entry), grid
        last = np.inf if grid is None or len(grid) == 0 else grid[-1]
        self.ends = np.unique(np.append(time[known], last))
        self.end, self.unknown = np.searchsorted(self.ends, time), np.flatnonzero(~known)
        self.entries, self.entry, entered = np.unique(
            entry, return_inverse=True, return_counts=True
        )
        self.entered = entered[self.entries > -np.inf].astype(float)

        # Reverse Kaplan–Meier. A unit that fails at a censoring time has left before it.
        leaving = np.bincount(self.end[known], minlength=len(self.ends))
        watched = np.searchsorted(np.sort(entry), self.ends) - (np.cumsum(leaving) - leaving)
        watched -= np.searchsorted(np.sort(time[~known]), self.ends, side="right")
        share = np.minimum(leaving / np.maximum(watched, 1), 1 - 1e-16)
        self.censoring_hazard = np.append(0, np.cumsum(-np.log1p(-share))[:-1])

    def draw_ends(self, replicates: int, rng: np.random.Generator) -> np.ndarray:
        end = np.tile(self.end, (replicates, 1))
        if len(self.unknown) and len(self.ends) > 1:
            luck = rng.standard_exponential((replicates, len(self.unknown)))
            reached = self.censoring_hazard[self.end[self.unknown]] + luck
            end[:, self.unknown] = np.searchsorted(self.censoring_hazard, reached, "right") - 1
        return end

    def draw(self, replicates: int, rng: np.random.Generator) -> Luck:
        end = self.draw_ends(replicates, rng)
        hazard = rng.standard_exponential(end.shape)
        return Luck(
            hazard, end, _tally(np.arange(replicates)[:, None], end, replicates, len(self.ends))
        )

    def simulate(self, model: Model, luck: Luck) -> Batch:
        hazard, replicates = luck.hazard, len(luck.hazard)
        if len(self.entered):
            hazard = hazard + model.hazard(self.entries)[self.entry]
        failed = hazard <= model.hazard(self.ends).take(luck.end)
        # Failures are often few, so only they are looked at again.
        cells = np.flatnonzero(failed)
        replicate, unit = np.divmod(cells, self.units)
        hazard, end = hazard.take(cells), luck.end.take(cells)

        tally = luck.leaving - _tally(replicate, end, replicates, len(self.ends))
        finite = np.isfinite(self.ends).sum()
        entered = np.broadcast_to(self.entered, (replicates, len(self.entered))).copy()
        rows = [
            RowSet.of("right", tally[:, :finite].astype(float), self.ends[:finite]),
            RowSet.of("entry", entered, self.entries[self.entries > -np.inf]),
        ]
        if self.grid is None:
            weight, values = packed(
                np.bincount(replicate, minlength=replicates), model.value(hazard)
            )
            rows.append(RowSet.of("exact", weight, values))
        else:
            if len(self.grid):
                tops, below = self.grid, np.append(-np.inf, self.grid[:-1])
                found = np.searchsorted(model.hazard(self.grid), hazard)
            else:
                tops, below, found = self.ends, np.full(len(self.ends), -np.inf), end
            codes, column = _numbered(self.entry[unit] * len(tops) + found)
            weight = _tally(replicate, column, replicates, len(codes)).astype(float)
            rows += self._cells(codes, weight, below, tops)
        return Batch(tuple(part for part in rows if part.weight.size))

    def _cells(
        self, codes: np.ndarray, weight: np.ndarray, below: np.ndarray, tops: np.ndarray
    ) -> list[RowSet]:
        """Failures as rows. Each code tells an entry, and the inspection that found them."""
        entry, found = self.entries[codes // len(tops)], codes % len(tops)
        lower = np.maximum(below[found], entry)
        bounds = Bounds(lower, tops[found], entry, tops[found] - lower)
        kinds: tuple[Kind, ...] = ("left", "interval")
        masks = [np.flatnonzero(bounds.kinds()[kind]) for kind in kinds]
        return [bounds.rows(kind, at, weight.take(at, 1)) for kind, at in zip(kinds, masks)]


class Stopped:
    """All units start together, and the test stops at a set number of failures."""

    def __init__(self, units: int, failures: int) -> None:
        self.at_risk = units - np.arange(failures)
        self.units = failures + 1  # the survivors cost one row
        self.notes: tuple[str, ...] = (
            f"every survivor stops at the last failure, so the test is simulated as one stopped "
            f"at failure {failures:,} of {units:,} units, not at a set time",
        )

    def draw(self, replicates: int, rng: np.random.Generator) -> Luck:
        # Among m units at risk, the next failure takes an exponential hazard over m.
        gaps = rng.standard_exponential((replicates, len(self.at_risk))) / self.at_risk
        return Luck(gaps.cumsum(axis=1))

    def simulate(self, model: Model, luck: Luck) -> Batch:
        values = model.value(luck.hazard)
        survivors = np.full((len(values), 1), self.at_risk[-1] - 1.0)
        failed = RowSet.of("exact", np.ones(values.shape), values)
        return Batch((failed, RowSet.of("right", survivors, values[:, -1:])))


def _numbered(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct codes, and each one's place among them. Counting is quicker than sorting."""
    if codes.max(initial=0) > 10 * len(codes):
        return np.unique(codes, return_inverse=True)
    occurs = np.bincount(codes) > 0
    return np.flatnonzero(occurs), (occurs.cumsum() - 1)[codes]


def _tally(replicate: np.ndarray, column: np.ndarray, replicates: int, columns: int) -> np.ndarray:
    cells = (replicate * columns + column).ravel()
    return np.bincount(cells, minlength=replicates * columns).reshape(replicates, columns)


def packed(lengths: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Deal `lengths` of the values to each replicate, and pad with rows of weight 0."""
    used = np.arange(lengths.max()) < lengths[:, None]
    padded = np.full(used.shape, values[0] if len(values) else 0)
    padded[used] = values
    return used.astype(float), padded
