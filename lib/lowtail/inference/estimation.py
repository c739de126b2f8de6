"""The maximum-likelihood estimate for one sample, in the sample's own units."""

from typing import NamedTuple

import numpy as np

from lowtail.base.errors import ConvergenceError, NoEstimateError
from lowtail.base.sample import Sample
from lowtail.engine.batch import Batch
from lowtail.engine.existence import REASONS, Status
from lowtail.engine.layout import Bounds, Layout
from lowtail.engine.maximise import Solution, maximise
from lowtail.engine.overlap import explain
from lowtail.families.table import Family


class Estimates(NamedTuple):
    """y = μ + slopes·x + σ·z, and the log-likelihood with the density of y."""

    mu: float
    slopes: np.ndarray
    sigma: float
    lam: float | None
    loglik: float


def estimate(
    bounds: Bounds,
    count: np.ndarray,
    family: Family,
    x: np.ndarray | None = None,
    known_sigma: float | None = None,
) -> Estimates:
    """The maximum, or an error that says why there is none."""
    mu, sigma = rough_units(bounds, count)
    sigma = known_sigma or sigma
    slopes = np.zeros(0 if x is None else len(x))
    # The second pass works in the units of the first one's answer, and so polishes it.
    for start in None, np.array([0.0, 1.0, *slopes]):
        location = mu if x is None else mu + slopes @ x
        batch = Layout(bounds.standardised(location, sigma), count > 0, x).weigh(count[None])
        found = _the_maximum(batch, family, start)
        a, b, *c = found.point[:, 0]
        loglik = found.loglik[0] - batch.moments("exact")[0, 0] * np.log(sigma)
        mu += sigma * a / b
        slopes = slopes - sigma * np.array(c) / b
        sigma /= b
    lam = float(found.lam[0]) if family.has_lambda else None
    return Estimates(float(mu), slopes, float(sigma), lam, float(loglik))


def log_jacobian(sample: Sample, family: Family) -> float:
    """What turns a log-likelihood with the density of y into one with the density of t."""
    exact = (sample.lower == sample.upper) & (sample.count > 0)
    return -float(sample.count[exact] @ np.log(sample.lower[exact])) if family.positive else 0.0


def rough_units(bounds: Bounds, count: np.ndarray) -> tuple[float, float]:
    """A centre among the failures and the range of the data, so that units do not matter."""
    lower, upper = bounds.lower[count > 0], bounds.upper[count > 0]
    failures = upper[np.isfinite(upper)]
    if len(failures) == 0:
        raise NoEstimateError(f"no estimate exists: {REASONS[Status.NO_FAILURE]}")
    ends = np.concatenate([lower[np.isfinite(lower)], failures])
    return float(np.sort(failures)[len(failures) // 2]), float(np.ptp(ends)) or 1.0


def _the_maximum(batch: Batch, family: Family, start: np.ndarray | None) -> Solution:
    found = maximise(batch, family, start)
    explain(batch, found)
    status = Status(found.status[0])
    if status == Status.NOT_CONVERGED:
        message = f"the {family.title} fit did not converge"
        if batch.covariates and batch.only("entry"):
            message += ": with left truncation and covariates, the likelihood may have no maximum"
        raise ConvergenceError(message)
    if status != Status.FOUND:
        raise NoEstimateError(f"no estimate exists: {REASONS[status]}")
    return found
