"""A risk curve without a model: what it says, where it says nothing, and how sure it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from lowtail.base.columns import plain
from lowtail.base.display import Tabular, cell
from lowtail.base.errors import InputError, announce, check_choice
from lowtail.base.pickling import State
from lowtail.base.sample import Sample
from lowtail.intervals.interval import Interval, tails
from lowtail.nonparametric.current_status import is_current_status, likelihood_limits
from lowtail.nonparametric.hazards import slope_scale
from lowtail.nonparametric.information import anchored, variances
from lowtail.nonparametric.innermost import Cells, running_total
from lowtail.targets import Risk, Values


@dataclass(frozen=True, repr=False, eq=False)
class Curve(Tabular):
    """Probability `mass[j]` lies in (lower[j], upper[j]], or at that point if they are equal."""

    sample: Sample
    lower: np.ndarray
    upper: np.ndarray
    mass: np.ndarray
    loglik: float
    """The sum of each unit's log probability. An exact value has a mass, not a density."""
    is_maximum: bool
    """Whether the gradient conditions hold."""
    given: float
    """The earliest entry. Every risk is conditional on surviving to it."""
    connected_to: float
    """The risk sets first fail to connect here. It is infinite if they never do."""
    warnings: tuple[str, ...]
    _cells: Cells
    _hazard: np.ndarray

    def cdf(self, t: ArrayLike) -> Values:
        """The fraction failed by `t`, counting each mass at the upper end of its interval.

        Parameters
        ----------
        t : float or array_like
            Times or loads.

        Returns
        -------
        float or ndarray
            Shaped like the argument.

        Raises
        ------
        InputError
            If an argument cannot be used.

        Notes
        -----
        Inside such an interval other values fit as well: see `bounds` and `undetermined`.
        """
        return plain(self._risk[self._cells_by(t)])

    def bounds(self, t: ArrayLike) -> tuple[Values, Values]:
        """The range that the data leave open for the estimate at `t`; not confidence limits.

        Parameters
        ----------
        t : float or array_like
            Times or loads.

        Returns
        -------
        tuple
            The least and the greatest risk that fit equally well.

        Raises
        ------
        InputError
            If an argument cannot be used.
        """
        least = np.maximum.accumulate(np.where(self._firm, self._risk, 0))
        most = np.minimum.accumulate(np.where(self._firm, self._risk, 1)[::-1])[::-1]
        ended, begun = self._around(t)
        return plain(least[ended]), plain(most[begun])

    @property
    def undetermined(self) -> np.ndarray:
        """The stretches inside which the curve is not determined, as rows (from, to)."""
        firm = np.flatnonzero(self._firm)
        start, end = self._cells.lower[firm[:-1]], self._cells.upper[firm[1:] - 1]
        return np.column_stack([start, end])[(start < end) & (np.diff(self._risk[firm]) > 0)]

    def standard_error(self, t: ArrayLike) -> Values:
        """The standard error of `cdf(t)`.

        Parameters
        ----------
        t : float or array_like
            Times or loads.

        Returns
        -------
        float or ndarray
            Shaped like the argument.

        Raises
        ------
        InputError
            If an argument cannot be used.

        Notes
        -----
        By Turnbull's (1974) variance, which is Greenwood's for right-censored data.
        """
        ended = self._cells_by(t)
        error = (1 - self._risk[ended]) * self._hazard_error(ended)
        return plain(np.where(self._firm[ended], error, np.inf))

    def interval(
        self, target: Risk, method: str | None = None, *, level: float = 0.95, side: str = "both"
    ) -> Interval:
        """Pointwise limits for the risk.

        Parameters
        ----------
        target : Risk
            Where the limits are wanted.
        method : {"likelihood", "wald"}, optional
            "likelihood" is for current-status data, and is their default.
        level : float
            The confidence, between 0 and 1.
        side : {"both", "lower", "upper"}
            "lower" or "upper" gives one bound at that level.

        Returns
        -------
        Interval
            Its `method` names what was used, and `warnings` says what needs care.

        Raises
        ------
        InputError
            If an argument cannot be used.

        Notes
        -----
        "likelihood" follows Banerjee and Wellner (2001), for levels from 0.5 to 0.99. "wald" uses
        Turnbull's variance on the log-log scale. Both are large-sample limits, and can cover less
        than they claim in the tails of a small sample.
        """
        if not isinstance(target, Risk):
            raise InputError(f"target must be lt.Risk(t) for a curve with no model; got {target!r}")
        if method is None:
            method = "likelihood" if is_current_status(self.sample) else "wald"
        check_choice("method", method, ("wald", "likelihood"))
        ends, notes = tails(level, side), list[str]()
        if method == "wald":
            limits = self._log_log(target.points, ndtri(ends), notes)
        elif is_current_status(self.sample):
            both = level if side == "both" else 2 * level - 1
            limits = likelihood_limits(self.sample, target.points, both, notes)
        else:
            raise InputError(
                "method='likelihood' needs current-status data: every row left- or "
                "right-censored, and none truncated; use method='wald'"
            )
        lower, upper = map(target.shaped, np.where((ends == 0) | (ends == 1), ends, limits))
        warnings = self.warnings + announce(notes)
        return Interval(self.cdf(target.at), lower, upper, method, level, side, target, warnings)

    def _log_log(self, t: np.ndarray, z: np.ndarray, notes: list[str]) -> np.ndarray:
        # Where the formula has nothing to work on, each limit comes from the nearest place on its
        # own side that has. A risk can only rise, so that errs on the safe side.
        total = running_total(self._hazard)
        usable = np.flatnonzero(self._firm & (total > 0) & (total < np.inf))
        ended, begun = self._around(t)
        nearest = np.array([usable.searchsorted(ended, "right") - 1, usable.searchsorted(begun)])
        found = (nearest >= 0) & (nearest < len(usable))
        places, limits = usable[nearest[found]], np.zeros(found.shape) + np.array([[0], [1]])
        spread = np.broadcast_to(z, found.shape)[found] * self._hazard_error(places) / total[places]
        with np.errstate(over="ignore"):
            limits[found] = -np.expm1(-total[places] * np.exp(spread))
        if not (np.isin(ended, usable) & np.equal(*self.bounds(t))).all():
            notes.append(
                "where the estimate is 0, 1 or not determined, each limit is taken from the "
                "nearest step on its own side"
            )
        spans = self.lower < self.upper
        if self.mass[:-1][spans[:-1]].sum() > self.mass[:-1][~spans[:-1]].sum():
            notes.append(
                "Wald limits take the intervals that carry mass as known; unless all units were "
                "inspected at the same few values, they tend to cover less than they claim"
            )
        return limits

    def _hazard_error(self, ended: np.ndarray) -> np.ndarray:
        """The standard error of the hazard over `ended` cells, or 0 if that is 0 or infinite."""
        likelihood, hazard = self._cells.likelihood, self._hazard[self._cells.seen]
        steps = running_total((self._hazard > 0) & self._cells.seen)[ended]
        inside = (steps > 0) & (running_total(self._hazard)[ended] < np.inf)
        variance = np.zeros(np.shape(ended))
        if inside.any():
            runs, curvature = likelihood.runs.within(hazard > 0), likelihood.derivatives(hazard)[1]
            variance[inside] = variances(runs, curvature, steps[inside] - 1)
        return np.sqrt(variance)

    def _around(self, t: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """How many cells have ended by `t`, and how many have begun."""
        ended = self._cells_by(t)
        return ended, np.maximum(ended, self._cells.lower.searchsorted(np.asarray(t, dtype=float)))

    def _cells_by(self, t: ArrayLike) -> np.ndarray:
        try:
            t = np.asarray(t, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"t must be a number or an array of them; got {t!r}") from None
        if np.isnan(t).any():
            raise InputError("t is missing (NaN)")
        return self._cells.upper.searchsorted(t, "right")

    @cached_property
    def _risk(self) -> np.ndarray:
        """Before each cell, and after the last."""
        return -np.expm1(-running_total(self._hazard))

    @cached_property
    def _firm(self) -> np.ndarray:
        """Which values of `_risk` every maximum shares. Only truncation can leave any loose."""
        cells = self._cells
        firm = np.ones(len(self._risk), dtype=bool)
        if cells.entered.any():
            likelihood, hazard = cells.likelihood, self._hazard[cells.seen]
            able = likelihood.derivatives(hazard)[0] > -1e-7 * slope_scale(likelihood)
            place = running_total(able)[running_total(cells.seen)]
            firm = anchored(likelihood.runs.within(able))[place]
            firm[cells.seen.argmin() + 1 :], firm[-1] = False, True
        return firm

    most_rows_shown = 24

    def state(self) -> State:
        return {name: value for name, value in super().state().items() if name != "cells"}

    @classmethod
    def from_state(cls, state: State) -> Self:
        return super().from_state(state | {"cells": Cells.of(state["sample"])})

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        columns = self.lower, self.upper, self.mass, self.cdf(self.upper)
        rows = [
            (cell(high) if low == high else f"({cell(low)}, {cell(high)}]", mass, risk)
            for low, high, mass, risk in zip(*(column.tolist() for column in columns))
        ]
        given = f", given survival to {cell(self.given)}" if self.given > -np.inf else ""
        caption = f"Curve for {self.sample.n:,} units{given}, log-likelihood {self.loglik:z.3f}"
        return caption, [("where", "mass", "risk at its end"), *rows]

    def to_frame(self) -> Any:
        """The table of steps, with the `lower` and `upper` end of each as numbers too.

        Returns
        -------
        DataFrame
        """
        return super().to_frame().assign(lower=self.lower, upper=self.upper)
