"""The fit with one unit, or one cluster, left out."""

import numpy as np

from lowtail.engine.batch import Batch
from lowtail.engine.likelihood import evaluate
from lowtail.inference.peak import Peak
from lowtail.inference.resampling.weights import Resampler
from lowtail.inference.targets import Theta

MOST_REFITS = 500
"""Beyond this many, only the most influential are refitted, so that the cost is linear in n."""


def jackknife(peak: Peak, units: Resampler) -> Theta:
    """Parameters for each of `units.deletable()`."""
    groups = units.deletable()

    def refit(chosen: np.ndarray) -> Theta:
        return peak.refit(map(peak.layout.weigh, units.leave_one_out(chosen))).theta

    if len(groups) <= MOST_REFITS or peak.on_bound:
        return refit(groups)
    # For a group of little influence, one Newton step is as good as a refit.
    scores = _scores(peak)
    if units.cluster_of_row is not None:
        scores = np.array([np.bincount(units.cluster_of_row, units.row_count * s) for s in scores])
    scores = scores[:, groups]
    shifts = -peak.covariance @ scores
    mu = peak.mu + peak.sigma * shifts[0]
    sigma = peak.sigma + peak.sigma * shifts[1]
    lam = np.zeros(len(groups)) if peak.lam is None else peak.lam + shifts[2]

    largest = np.argsort((shifts * scores).sum(axis=0))[:MOST_REFITS]
    exact = refit(groups[largest])
    mu[largest], sigma[largest], lam[largest] = exact.mu[:, 0], exact.sigma[:, 0], exact.lam[:, 0]
    return Theta(peak.family, mu[:, None], sigma[:, None], lam[:, None])


def _scores(peak: Peak) -> np.ndarray:
    """For one unit of each row, the slope of its log-likelihood in the terms of the covariance."""
    _, (by_a, by_b) = _row_by_row(peak, peak.lam)
    scores = [by_a, -by_b]
    if peak.lam is not None:
        above, _ = _row_by_row(peak, peak.lam + 1e-4)
        below, _ = _row_by_row(peak, peak.lam - 1e-4)
        scores.append((above - below) / 2e-4)
    if peak.x is not None:
        scores.extend(-by_a * peak.x)
    return np.array(scores)


def _row_by_row(peak: Peak, lam: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Each row's log-likelihood and its gradient in (a, b), with the row as a replicate."""
    loglik, gradient = np.zeros(len(peak.sample)), np.zeros((2, len(peak.sample)))
    for kind, mask in peak.bounds.kinds().items():
        index = np.flatnonzero(mask & (peak.sample.count > 0))
        if len(index):
            alone = Batch((peak.bounds.rows(kind, index[:, None], np.ones((len(index), 1))),))
            with np.errstate(all="ignore"):
                slopes = evaluate(alone, peak.family.standard(lam), peak.point[:2, None])
            loglik[index] += slopes.loglik
            gradient[:, index] += slopes.gradient
    return loglik, gradient
