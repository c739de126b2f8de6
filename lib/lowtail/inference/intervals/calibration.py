"""The likelihood-ratio interval, with critical values simulated instead of read from a table.

Each value is tested against samples simulated at the fit constrained to that value. This is the
constrained bootstrap of the signed root (DiCiccio, Martin and Stern 2001; Lee and Young 2005),
inverted as a test (Carpenter 1999).
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from lowtail.base.errors import InputError, NoEstimateError
from lowtail.base.randomness import Seed, check_resamples, generator
from lowtail.engine.maximise import maximise
from lowtail.inference.intervals.interval import Interval, Request
from lowtail.inference.intervals.profile import Profile, first_root, likelihood_ratio
from lowtail.inference.peak import Peak
from lowtail.inference.simulation import designs
from lowtail.inference.simulation.simulators import Design, Luck, Model
from lowtail.inference.targets import Quantile, Target

if TYPE_CHECKING:
    from lowtail.inference.fitting import Fit

__all__ = ["signed_root_test"]

MOST_KEPT = 4_000_000
"""More random numbers than this are drawn again for each value, and not held in memory."""
TIE = 1e-7
"""Counted data can be simulated exactly as observed. Rounding must not break such a tie."""


class SignedRootTest:
    """Every value is tested with the same random numbers, so that limits are steady roots."""

    def __init__(
        self, peak: Peak, target: Target, design: Design, n_resamples: int, rng: Seed
    ) -> None:
        self.profile, self.design, self.n_resamples = Profile(peak, target), design, n_resamples
        self.seed = int(generator(rng).integers(2**63))
        self.kept = list(self._lucks()) if n_resamples * design.units <= MOST_KEPT else None

    def _lucks(self) -> Iterator[Luck]:
        return designs.drawn(self.design, self.n_resamples, generator(self.seed))

    def roots(self, working: float, point: int = 0) -> tuple[float, np.ndarray]:
        """The sample's signed root, and those of the simulated samples that have an estimate."""
        profile, value, at = self.profile, np.array([working]), np.array([point])
        peak, target = profile.peak, profile.target
        null = profile.constrained(value, at)
        hold = target.hold(value, target.points[at], peak.theta)
        drop = max(profile.height - null.loglik[0], 0)
        observed = np.sign(working - profile.centre[point]) * np.sqrt(2 * drop)

        start, found = null.point[:, 0], [np.empty(0)]
        model = Model.at(peak.family.paper, start)
        for batch in designs.simulated(self.design, model, self.kept or self._lucks()):
            free = maximise(batch, peak.family, start)
            exists = np.flatnonzero(free.status == 0)
            if len(exists):
                held = maximise(batch.take(exists), peak.family, start, hold)
                estimates = target.working(peak.theta_at(free.take(exists)))[:, point]
                drops = np.maximum(free.loglik[exists] - held.loglik, 0)
                roots = np.sign(working - estimates) * np.sqrt(2 * drops)
                found.append(roots[held.status == 0])
        return float(observed), np.concatenate(found)


def signed_root_test(
    fit: "Fit", p: float, value: float, *, n_resamples: int = 2000, rng: Seed = None
) -> tuple[float, float]:
    """The test that the calibrated interval inverts: that a quantile has a given value.

    Parameters
    ----------
    fit : Fit
        The result of `lowtail.fit`.
    p : float
        The quantile, as a fraction such as 0.1.
    value : float
        The value to test.
    n_resamples : int
        The number of replicates, or of simulated samples.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.

    Returns
    -------
    tuple of float
        The signed root, and its simulated tail probability. The calibrated 95% interval holds the
        values for which that lies between 0.025 and 0.975.

    Raises
    ------
    InputError
        For the generalized gamma, or a design that the rows do not show.
    NoEstimateError
        If no simulated sample has an estimate.

    Notes
    -----
    One test at the true value tells whether the interval covers, at a tenth of the cost of finding
    it (Carpenter 1999).
    """
    check_resamples(n_resamples)
    if np.ndim(p) or np.ndim(value):
        raise InputError("p and value must each be one number")
    peak = fit.peak
    design = designs.design_of(peak, None)
    if peak.family.has_lambda or design is None:
        raise InputError("the test needs a two-parameter family and a design that the sample shows")
    if not np.isfinite(y := float(peak.family.to_y(value))):
        raise InputError(f"value must be one that the {peak.family.title} family can take")
    observed, roots = SignedRootTest(peak, Quantile(p), design, n_resamples, rng).roots(y)
    if len(roots) == 0:
        raise NoEstimateError("no sample simulated at this value has an estimate")
    return observed, _tail(observed, roots)


def _tail(observed: float, roots: np.ndarray) -> float:
    """The share of simulated roots below the observed one, with ties counting half."""
    ranks = np.arange(1, len(roots) + 1) / (len(roots) + 1)
    return float(np.interp([observed - TIE, observed + TIE], np.sort(roots), ranks, 0, 1).mean())


def fewest_resamples(chance: float, n_resamples: int) -> int:
    """How many simulated samples can place a critical value with this chance beyond it."""
    check_resamples(n_resamples)
    needed = int(np.ceil(1 / chance - 1 - 1e-9))
    if n_resamples < needed:
        raise InputError(f"n_resamples must be at least {needed} at this level; got {n_resamples}")
    return needed


def calibrated(
    request: Request, n_resamples: int, rng: Seed, censor: designs.Censor | None
) -> Interval:
    peak, target, tail = request.peak, request.target, request.tails[:, 0]
    needed = fewest_resamples(min(min(p, 1 - p) for p in tail if 0 < p < 1), n_resamples)

    def fall_back(cause: str) -> Interval:
        note = f"not calibrated, because {cause}. This is the likelihood-ratio interval instead"
        return likelihood_ratio(request, (note,))

    if peak.family.has_lambda:
        return fall_back("calibration is for the two-parameter families")
    design = designs.design_of(peak, censor)
    if design is None:
        return fall_back(designs.UNKNOWN_DESIGN + designs.GIVE_A_DESIGN)

    # One search for each limit that is asked for: the lower ones, and then the upper.
    test, size = SignedRootTest(peak, target, design, n_resamples, rng), len(target.points)
    chance = tail.repeat(size)
    limits = np.where(chance < 0.5, -np.inf, np.inf)
    sought = (chance > 0) & (chance < 1)
    point = np.tile(np.arange(size), 2)[sought]
    widening = np.broadcast_to(request.widening, (2, size)).ravel()[sought]
    chance, kept = chance[sought], np.zeros(len(point), dtype=int)

    def excess(working: np.ndarray, at: np.ndarray) -> np.ndarray:
        values = np.empty(len(at))
        for k, i in enumerate(at):
            observed, roots = test.roots(working[k], point[i])
            roots, kept[i] = roots * widening[i], len(roots)
            if len(roots) < needed:  # too few to place a critical value, so the normal one serves
                values[k] = observed - ndtri(chance[i]) * widening[i]
                continue
            critical = np.quantile(roots, chance[i], method="weibull")
            bias = request.extra_bias * roots.mean()
            if bias * (chance[i] - 0.5) > 0:  # it only may be there, so it never narrows
                critical += bias
            values[k] = observed - critical
            if abs(values[k]) < TIE:
                values[k] = 1 if _tail(observed, roots) > chance[i] else -1
        return values

    start = test.profile.centre[point]
    at_start = excess(start, np.arange(len(point)))
    step, ends = -at_start * test.profile.unit()[point], target.search_range(peak.theta)
    limits[sought], _ = first_root(excess, start, at_start, step, ends, tolerance=4e-3)
    if kept.min() < needed:
        return fall_back("too few samples simulated near a limit have an estimate")
    notes = list(design.notes)
    if kept.min() <= 0.9 * n_resamples:
        notes.append(
            f"near a limit only {kept.min():,} of {n_resamples:,} simulated samples have an "
            "estimate; the interval is conditional on one existing"
        )
    return request.answer(target.natural(limits.reshape(2, size), peak.family), "calibrated", notes)
