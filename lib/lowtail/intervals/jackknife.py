"""The fit with one unit, or one cluster, left out."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lowtail.designs.units import SamplingUnits
from lowtail.engine.batch import Batch
from lowtail.engine.derivatives import evaluate
from lowtail.engine.maximise import Solution
from lowtail.mle import MLE
from lowtail.targets import Theta

MOST_REFITS = 500
"""Beyond this many, only the most influential are refitted, so that the cost is linear in n."""


def jackknife(mle: MLE, units: SamplingUnits) -> Theta:
    """Parameters for each of `units.deletable()`."""
    return mle.theta_at(left_out(mle, units))


def left_out(mle: MLE, units: SamplingUnits) -> Solution:
    """The maximum without each of `units.deletable()`, as the engine sees it."""
    groups = units.deletable()

    def refit(chosen: np.ndarray) -> Solution:
        return mle.maxima(map(mle.layout.weigh, units.leave_one_out(chosen)))

    if len(groups) <= MOST_REFITS or mle.on_bound:
        return refit(groups)
    # For a group of little influence, one Newton step is as good as a refit.
    scores = _scores(mle)
    if units.cluster_of_row is not None:
        scores = np.array([np.bincount(units.cluster_of_row, units.row_count * s) for s in scores])
    scores = scores[:, groups]
    shifts, zeros = -mle.covariance @ scores, np.zeros(len(groups))
    point = np.vstack([shifts[0], 1 + zeros, shifts[2 : len(mle.point)]]) / (1 + shifts[1])
    lam = zeros if mle.lam is None else mle.lam + shifts[2]

    largest = np.argsort((shifts * scores).sum(axis=0))[:MOST_REFITS]
    exact = refit(groups[largest])
    point[:, largest], lam[largest] = exact.point, exact.lam
    return Solution(point, np.full(len(groups), np.nan), zeros, lam)


def influence(mle: MLE, values: Callable[[Solution], np.ndarray], errors: ArrayLike) -> np.ndarray:
    """DFBETAS: how far one unit of each row moves some estimates, in their standard errors.

    `values` gives those estimates at each of several maxima, as an array (estimates, maxima).
    """
    count = mle.sample.count
    without = values(left_out(mle, SamplingUnits.of(count, None, None)))
    dfbetas = np.zeros((len(count), len(without)))
    dfbetas[count > 0] = (values(mle.maxima([mle.batch])) - without).T / errors
    return dfbetas


def _scores(mle: MLE) -> np.ndarray:
    """For one unit of each row, the slope of its log-likelihood in the terms of the covariance."""
    _, (by_a, by_b) = _row_by_row(mle, mle.lam)
    scores = [by_a, -by_b]
    if mle.lam is not None:
        above, _ = _row_by_row(mle, mle.lam + 1e-4)
        below, _ = _row_by_row(mle, mle.lam - 1e-4)
        scores.append((above - below) / 2e-4)
    if mle.x is not None:
        scores.extend(-by_a * mle.x)
    return np.array(scores)


def _row_by_row(mle: MLE, lam: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Each row's log-likelihood and its gradient in (a, b), with the row as a replicate."""
    loglik, gradient = np.zeros(len(mle.sample)), np.zeros((2, len(mle.sample)))
    for kind, mask in mle.bounds.kinds().items():
        index = np.flatnonzero(mask & (mle.sample.count > 0))
        if len(index):
            alone = Batch((mle.bounds.rows(kind, index[:, None], np.ones((len(index), 1))),))
            with np.errstate(all="ignore"):
                slopes = evaluate(alone, mle.family.standard(lam), mle.point[:2, None])
            loglik[index] += slopes.loglik
            gradient[:, index] += slopes.gradient
    return loglik, gradient
