"""Prediction intervals for units still in service: how many will fail, and when.

A plug-in interval takes the fit for the truth. Calibration (Lawless and Fredette, 2005; Hong,
Meeker and McCalley, 2009) draws a future from the fit for each bootstrap replicate, notes at what
probability that replicate puts it, and cuts the fitted distribution at the quantiles of those
probabilities. The futures here are evenly spaced quantiles, so they need no random numbers.
"""

from collections.abc import Hashable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lowtail import fitting
from lowtail.base.columns import flag_column, label_codes, number_or_list
from lowtail.base.display import Tabular
from lowtail.base.errors import InputError, NoEstimateError, announce, check_choice, refuse_rows
from lowtail.base.pickling import State
from lowtail.base.randomness import Seed, generator
from lowtail.base.sample import Sample, check_sample
from lowtail.bootstraps.refitting import bootstrap
from lowtail.engine.batch import blocks
from lowtail.engine.layout import Bounds
from lowtail.families.table import family_named
from lowtail.family_check import Check, steady_check
from lowtail.intervals.interval import Interval, tails
from lowtail.prediction.survivors import (
    Survivors,
    count_limits,
    hazard_over,
    life_until,
    spaced,
    take,
)
from lowtail.targets import Theta

PREDICTION_METHODS = ("calibrated", "plug-in")
DOUBTFUL = "A forecast rests on it, and the limits do not allow for a wrong family"


@dataclass(frozen=True, repr=False, eq=False)
class Prediction(Interval):
    """`at` holds what each limit is for: `after` and `within`, or a unit's `row` and `age`."""

    at: Mapping[str, np.ndarray] = field(default_factory=dict)
    most_rows_shown = 12

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        caption, (header, *rows) = super().as_table()
        labels = zip(*(column.tolist() for column in self.at.values()))
        body = [[*label, *row] for label, row in zip(labels, rows)]
        return f"Prediction: {caption}", [[*self.at, *header], *body]


@dataclass(frozen=True, repr=False, eq=False)
class Fleet(Tabular):
    """A fit for each stratum, bootstrapped. Replicates without an estimate are left out."""

    fits: Mapping[Hashable, fitting.Fit]
    n_resamples: int
    n_failed: int
    warnings: tuple[str, ...]
    _strata: Mapping[Hashable, Survivors]
    checks: Mapping[Hashable, Check | str] = field(default_factory=dict)
    """For each stratum in service, the check of the family, or the reason that none was made."""

    @property
    def n_in_service(self) -> int:
        return sum(int(stratum.count.sum()) for stratum in self._strata.values())

    def failures(
        self,
        within: ArrayLike,
        method: str = "calibrated",
        *,
        after: ArrayLike = 0,
        level: float = 0.95,
        side: str = "both",
    ) -> Prediction:
        """Limits for the number that will fail. Failed units are not replaced.

        Parameters
        ----------
        within : float or sequence of float
            The end of the period, from now.
        method : {"calibrated", "plug-in"}
            "plug-in" takes the fit for the truth.
        after : float or sequence of float
            Its start.
        level : float
            The confidence, between 0 and 1.
        side : {"both", "lower", "upper"}
            "lower" or "upper" gives one bound at that level.

        Returns
        -------
        Prediction
            The estimate is the expected number.

        Raises
        ------
        InputError
            If an argument cannot be used.

        Notes
        -----
        The time taken grows with the periods and the replicates. Where a stratum has over 500
        distinct ages, neighbouring ones are pooled for the calibration alone.
        """
        tail, notes = self._tails(method, level, side)
        single = np.ndim(within) == np.ndim(after) == 0
        end, start = (
            np.atleast_1d(number_or_list(*x)) for x in (("within", within), ("after", after))
        )
        if len(start) != len(end) and min(len(start), len(end)) > 1:
            raise InputError(f"after has {len(start)} values, and within has {len(end)}")
        if not ((start >= 0) & (end > start)).all():
            raise InputError(f"0 ≤ after < within must hold; got after {start}, within {end}")
        start, end = np.broadcast_arrays(start, end)
        strata, calibrate = list(self._strata.values()), method == "calibrated"
        limits, mean, doubtful = count_limits(strata, start, end, tail, calibrate)
        if doubtful.any():
            periods_named = ", ".join(f"{each:g}" for each in end[doubtful])
            doubt = f"many replicates expect a count well outside the limits within {periods_named}"
            notes += announce([f"{doubt}: the data say too little for calibration to be trusted"])
        mean, lower, upper = (x.item() if single else x for x in (mean, *limits.T))
        periods = {"after": start, "within": end}
        return Prediction(mean, lower, upper, method, level, side, None, notes, periods)

    def remaining_life(
        self, method: str = "calibrated", *, level: float = 0.95, side: str = "both"
    ) -> Prediction:
        """Limits for the life that each row in service has left.

        Parameters
        ----------
        method : {"calibrated", "plug-in"}
            "plug-in" takes the fit for the truth.
        level : float
            The confidence, between 0 and 1.
        side : {"both", "lower", "upper"}
            "lower" or "upper" gives one bound at that level.

        Returns
        -------
        Prediction
            The estimate is the median. `at` holds each `row`, from 1, and its `age`.

        Raises
        ------
        InputError
            If an argument cannot be used.
        """
        tail, notes = self._tails(method, level, side)
        asked, parts = (tail > 0) & (tail < 1), []
        # A probability u is held as the hazard −log(1 − u), which keeps its digits near 1.
        futures = -np.log1p(-spaced(self.n_resamples - self.n_failed))[:, None]
        for s in self._strata.values():
            hazard = np.tile(-np.log1p(-tail[asked])[:, None], len(s.age))
            for at in blocks(len(s.age), len(futures)) if method == "calibrated" else ():
                seen = hazard_over(
                    s.replicates, s.age[at], life_until(s.fitted, s.age[at], futures)
                )
                hazard[:, at] = np.quantile(seen, tail[asked], axis=0, method="hazen")
            limits = np.tile([[0], [np.inf]], len(s.age))
            limits[asked] = life_until(s.fitted, s.age, hazard)
            by_age = np.vstack([s.age, life_until(s.fitted, s.age, np.log(2)), limits])
            parts.append(by_age[:, s.age_of_row])
        rows = np.concatenate([s.rows for s in self._strata.values()])
        age, median, lower, upper = np.hstack(parts)[:, rows.argsort()]
        units = {"row": np.sort(rows) + 1, "age": age}
        return Prediction(median, lower, upper, method, level, side, None, notes, units)

    def _tails(self, method: str, level: float, side: str) -> tuple[np.ndarray, tuple[str, ...]]:
        check_choice("method", method, PREDICTION_METHODS)
        tail, notes = tails(level, side)[:, 0], list(self.warnings)
        usable, outside = self.n_resamples - self.n_failed, np.minimum(tail, 1 - tail).max()
        if method == "calibrated" and outside * usable < 5:
            notes.append(f"{usable:,} replicates are too few to calibrate this level; use more")
        return tail, announce(notes)

    def state(self) -> State:
        names = "rows", "age", "age_of_row", "count"
        strata = {
            label: {key: getattr(part, key) for key in names} | {"replicates": part.replicates[1:]}
            for label, part in self._strata.items()
        }
        return super().state() | {"strata": strata}

    @classmethod
    def from_state(cls, state: State) -> Self:
        strata = {}
        for label, part in state["strata"].items():
            fitted = state["fits"][label].mle.theta
            replicates = Theta(fitted.family, *part["replicates"])
            strata[label] = Survivors(**part | {"fitted": fitted, "replicates": replicates})
        return super().from_state(state | {"strata": strata})

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        rows: list[Sequence[object]] = [("stratum", "units", "failures", "in service", "μ", "σ")]
        for label, fit in self.fits.items():
            working = int(self._strata[label].count.sum()) if label in self._strata else 0
            counts = fit.sample.n, fit.sample.n_failures, working
            rows.append((str(label), *counts, fit.mu, fit.sigma))
        return f"Fleet with {fit.mle.family.title} lives, {self.n_resamples:,} replicates", rows


def fleet(
    sample: Sample,
    family: str = "weibull",
    *,
    strata: ArrayLike | None = None,
    in_service: ArrayLike | None = None,
    scheme: str = "frw",
    n_resamples: int = 2000,
    rng: Seed = None,
    check: bool = True,
) -> Fleet:
    """Fit and bootstrap each stratum of a fleet, ready to predict.

    Parameters
    ----------
    sample : Sample
        The observations.
    family : str
        Any that `lowtail.fit` takes.
    strata : array_like, optional
        A label for each row. Each stratum has a fit of its own.
    in_service : array_like of bool, optional
        The rows to predict for: by default every right-censored one. The others still inform the
        fit.
    scheme : {"frw", "resample", "parametric"}
        As for `lowtail.bootstrap`.
    n_resamples : int
        The number of replicates, or of simulated samples.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.
    check : bool
        Whether to check the family in each stratum, and warn if it does not fit.

    Returns
    -------
    Fleet

    Raises
    ------
    InputError
        If a row or an argument cannot be used. The message names it.
    NoEstimateError
        If a stratum has no estimate.

    Notes
    -----
    The prediction intervals are those of Hong, Meeker and McCalley (2009).

    Examples
    --------
    >>> import lowtail as lt
    >>> from lowtail import prediction
    >>> lives = lt.Sample.right_censored([14, 23, 31, 47, 20], [1, 1, 1, 1, 0], [1, 1, 1, 1, 30])
    >>> prediction.fleet(lives, n_resamples=200, rng=0).n_in_service
    30
    """
    check_sample(sample)
    Bounds.of(sample, family_named(family))  # so that a bad row has its number in the whole sample
    working = sample.upper == np.inf
    if in_service is not None:
        marked = flag_column("in_service", in_service, len(sample))
        refuse_rows(marked & ~working, "it is marked as in service, but it has failed")
        working = marked
    if not (working := working & (sample.count > 0)).any():
        raise InputError("no unit is in service, so there is nothing to predict")
    labels = np.asarray(["all"] * len(sample) if strata is None else strata, dtype=object)
    codes, rng = label_codes("strata", labels, sample.count), generator(rng)

    fits, boots, checks, notes = {}, {}, {}, list[str]()
    untouched = deepcopy(rng)  # the checks draw from copies, and leave the replicates as they are
    for code in np.unique(codes[sample.count > 0]):
        label = labels[codes == code][0]
        where = "" if strata is None else f"stratum {label}: "
        try:
            fits[label] = fit = fitting.fit(sample[codes == code], family)
        except NoEstimateError as error:
            raise NoEstimateError(f"{where}{error}") from None
        if len(rows := np.flatnonzero(working & (codes == code))):
            if check:
                checks[label] = found = steady_check(fit.mle, deepcopy(untouched), None, 0.05)
                if isinstance(found, Check) and found.rejects():
                    misfit = f"the {fit.mle.family.title} family does not fit"
                    notes += announce([f"{where}{misfit} (p = {found.p_value:.2g}). {DOUBTFUL}"])
            boot = bootstrap(fit, scheme, n_resamples=n_resamples, rng=rng)
            boots[label] = boot, rows
            notes += [where + note for note in fit.warnings + boot.warnings]
    usable = np.all([boot.refits.status == 0 for boot, _ in boots.values()], axis=0)
    if usable.sum() < 2:
        raise NoEstimateError("fewer than two replicates have an estimate in every stratum")
    parts = {}
    for label, (boot, rows) in boots.items():
        age, which = np.unique(sample.lower[rows], return_inverse=True)
        count = np.bincount(which, sample.count[rows]).astype(int)
        parts[label] = Survivors(
            boot.fit.mle.theta, take(boot.refits.theta, usable), rows, age, which, count
        )
    return Fleet(fits, n_resamples, int((~usable).sum()), tuple(notes), parts, checks)
