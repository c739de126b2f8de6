"""How a study watched its units, as far as its sample shows.

- Exact and right-censored rows. A survivor keeps its censoring time. A failure draws one at or
  beyond its own time from the reverse Kaplan–Meier estimate (Davison and Hinkley 1997, §3.5).
- The same, with every survivor at the last failure: the test was stopped at that failure.
- Current-status rows keep their stimulus.
- Rows grouped on one grid keep the grid, and withdrawals follow the first rule.
"""

from typing import NamedTuple

import numpy as np

from lowtail.engine.layout import Bounds


class FollowUp(NamedTuple):
    """Each unit is watched from `entry` to `time`, or beyond where its end is not `known`."""

    entry: np.ndarray
    time: np.ndarray
    known: np.ndarray
    grid: np.ndarray | None
    """The inspections: None for a constant watch, and empty for one look at the end."""

    def take(self, units: np.ndarray) -> "FollowUp":
        return FollowUp(self.entry[units], self.time[units], self.known[units], self.grid)

    def stopped_at(self) -> int:
        """The number of failures at which the test was stopped, or 0 if it was not."""
        ends, failures = self.time[self.known], self.time[~self.known]
        if self.grid is not None or (self.entry > -np.inf).any() or not (ends.size * failures.size):
            return 0
        return len(failures) if (ends == failures.max()).all() else 0


def informative(bounds: Bounds, count: np.ndarray) -> np.ndarray:
    """The row of each unit, leaving out survivors that were last seen at their entry."""
    kinds = bounds.kinds()
    rows = np.flatnonzero(kinds["exact"] | kinds["left"] | kinds["right"] | kinds["interval"])
    return np.repeat(rows, count[rows])


def follow_up_of(bounds: Bounds, count: np.ndarray) -> FollowUp | None:
    """The rule that fits the sample, or None if no rule does."""
    units = informative(bounds, count)
    lower, upper, entry, width = (y[units] for y in bounds)
    exact, survived, from_entry = width == 0, upper == np.inf, lower == entry
    time = np.where(survived, lower, upper)
    if (exact | survived).all():
        return FollowUp(entry, time, survived, None)
    if exact.any():
        return None
    if (survived | from_entry).all():
        return FollowUp(entry, time, np.ones(len(units), dtype=bool), np.empty(0))
    shown = np.concatenate([lower[~from_entry], upper])
    empty = np.array([bounds.lower, bounds.upper])[
        :, count == 0
    ]  # an empty cell marks the grid too
    for points in np.append(shown, empty), shown:
        grid = np.unique(points[np.isfinite(points)])
        if (grid[np.searchsorted(grid, lower[~survived], side="right")] == upper[~survived]).all():
            return FollowUp(entry, time, survived, grid)
    return None
