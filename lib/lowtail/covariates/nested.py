"""A regression beside a smaller or a larger one: tests, and limits for a coefficient."""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import minimize

from lowtail.base.errors import InputError, NoEstimateError
from lowtail.engine.constraint import Constraint
from lowtail.engine.derivatives import evaluate
from lowtail.engine.existence import Status
from lowtail.engine.layout import Layout
from lowtail.engine.maximise import maximise
from lowtail.intervals.profile import shifts_at
from lowtail.mle import MLE


def coefficient_limits(mle: MLE, direction: np.ndarray, error: float, z: np.ndarray) -> np.ndarray:
    """How far a coefficient, `direction`·(μ, slopes), may move before the signed root is `z`."""
    loglik = maximise(mle.batch, mle.family, mle.point).loglik[0]
    return shifts_at(
        z, lambda shift: loglik - _profile_loglik(mle, direction, shift / mle.sigma), error
    )


def _profile_loglik(mle: MLE, direction: np.ndarray, shift: float) -> float:
    """The best log-likelihood with the coefficient moved by `shift`, in units of σ."""
    count, of_mu, of_slopes = mle.sample.count, direction[0], direction[1:]
    if abs(of_mu) > 1e-9:  # the coefficient is μ at some covariates, so look from there
        x = None if mle.x is None else mle.x - (of_slopes / of_mu)[:, None]
        batch, mu = Layout(mle.bounds, count > 0, x).weigh(count[None]), np.array([shift / of_mu])
        return maximise(batch, mle.family, constraint=Constraint("mu", mu, mu)).loglik[0]

    # It is a slope: a known offset to each row, and one covariate fewer.
    assert mle.x is not None
    moved = mle.bounds.standardised(shift * of_slopes @ mle.x / (of_slopes @ of_slopes), 1)
    x = null_space(of_slopes[None]).T @ mle.x if len(of_slopes) > 1 else None
    batch = Layout(moved, count > 0, x).weigh(count[None])
    found = maximise(batch, mle.family)
    if found.status[0] == Status.FALLING_RISK or found.point[1, 0] <= 0:  # the best is at σ = ∞
        found = maximise(
            batch, mle.family, constraint=Constraint("b", np.array([1e-12]), np.zeros(1))
        )
    return found.loglik[0]


def separate_spreads(mle: MLE, codes: np.ndarray) -> tuple[float, np.ndarray]:
    """The rise in log-likelihood when groups have their own σ, and the groups that have one.

    A group whose units all lie on one side of their values says nothing of its spread. It takes
    the geometric mean of the others'.
    """
    count, bounds = mle.sample.count, mle.bounds
    groups = np.unique(codes[count > 0])
    if not 2 <= len(groups) <= 100:
        raise InputError(f"a test of the spread takes 2 to 100 groups; got {len(groups):,}")
    failed, survived = (codes[(count > 0) & np.isfinite(y)] for y in (bounds.upper, bounds.lower))
    if (size := len(own := np.intersect1d(failed, survived))) < 2:
        raise NoEstimateError("fewer than two groups have enough failures for a σ of their own")
    shares = np.where(np.isin(groups, own)[:, None], groups[:, None] == own, 1 / size)
    batches = [Layout(bounds, (codes == g) & (count > 0), mle.x).weigh(count[None]) for g in groups]

    def cost(values: np.ndarray) -> tuple[float, np.ndarray]:
        """A group is at the point b·(a, 1, *c). The values are each log b, and then a and c."""
        shared = np.insert(values[size:], 1, 1)
        loglik, gradient = 0.0, np.zeros(len(values))
        for share, batch in zip(shares, batches):
            b = np.exp(share @ values[:size])
            found = evaluate(batch, mle.family.paper, b * shared[:, None])
            loglik += found.loglik[0]
            gradient[:size] += share * (b * shared @ found.gradient[:, 0])
            gradient[size:] += b * np.delete(found.gradient[:, 0], 1)
        return -loglik / count.sum(), -gradient / count.sum()

    start = np.zeros(size + len(mle.point) - 1)
    with np.errstate(all="ignore"):
        best = minimize(cost, start, jac=True, method="BFGS", options={"gtol": 1e-9})
        rise = (cost(start)[0] - best.fun) * count.sum()
    log_b = np.abs(best.x[:size])
    if not (log_b.max() < 8 and np.abs(best.jac).max() < 1e-5):
        row = np.argmax(codes == own[np.nan_to_num(log_b).argmax()])
        raise NoEstimateError.at(row, "this row's group has too few failures for a σ of its own")
    return rise, own
