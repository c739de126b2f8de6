"""The maximum-likelihood estimate of one sample, and what every interval method needs of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lowtail.base.errors import ConvergenceError, NoEstimateError
from lowtail.base.sample import Sample
from lowtail.engine.batch import Batch
from lowtail.engine.derivatives import evaluate
from lowtail.engine.existence import REASONS, Status
from lowtail.engine.layout import Bounds, Layout
from lowtail.engine.maximise import Solution, maximise
from lowtail.engine.overlap import explain
from lowtail.families.table import LAMBDA_BOUND, Family
from lowtail.likelihood import log_likelihood
from lowtail.targets import Target, Theta, Values


class Estimates(NamedTuple):
    """The parameters of y = μ + slopes·x + σ·z."""

    mu: float
    slopes: np.ndarray
    sigma: float
    lam: float | None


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
        mu += sigma * a / b
        slopes = slopes - sigma * np.array(c) / b
        sigma /= b
    lam = float(found.lam[0]) if family.has_lambda else None
    return Estimates(float(mu), slopes, float(sigma), lam)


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


class Regressors(NamedTuple):
    """A regression's rows, seen from the covariates at which its questions are asked."""

    x: np.ndarray
    """An array (covariates, rows), which is 0 at those covariates."""
    shift: np.ndarray
    """How far each row's fitted μ lies above the μ there."""


class Refits(NamedTuple):
    theta: Theta
    """NaN where there is no estimate."""
    status: np.ndarray


@dataclass(frozen=True, eq=False)
class MLE:
    """A maximum-likelihood estimate, with its sample's likelihood in the units of that estimate.

    Each y becomes its residual, (y − μ)/σ, so the maximum is at a = 0, b = 1 and c = 0. To the
    interval methods, a regression is one sample whose likelihood has further parameters.
    """

    sample: Sample
    family: Family
    mu: float
    sigma: float
    lam: float | None
    warnings: tuple[str, ...] = ()
    covariates: Regressors | None = None

    @cached_property
    def point(self) -> np.ndarray:
        """The maximum, as the engine sees it."""
        return np.array([0.0, 1.0] + [0.0] * self.batch.covariates)

    @cached_property
    def theta(self) -> Theta:
        return Theta(self.family, *np.reshape([self.mu, self.sigma, self.lam or 0], (3, 1, 1)))

    @property
    def x(self) -> np.ndarray | None:
        return None if self.covariates is None else self.covariates.x

    @property
    def location(self) -> float | np.ndarray:
        """μ, for each row if it has covariates."""
        return self.mu if self.covariates is None else self.mu + self.covariates.shift

    @property
    def loglik(self) -> float:
        terms = log_likelihood(self.sample, self.family, self.location, self.sigma, self.lam)
        return float(terms.sum())

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.of(self.sample, self.family).standardised(self.location, self.sigma)

    @cached_property
    def adjusted(self) -> Sample:
        """The sample, with any covariates' effect taken out: every row is moved to this μ."""
        if self.covariates is None:
            return self.sample
        sample, shift = self.sample, self.covariates.shift
        lower, upper, entry = (
            t * np.exp(-shift) if self.family.positive else t - shift
            for t in (sample.lower, sample.upper, sample.entry)
        )
        return Sample(lower, upper, sample.count, entry)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.bounds, self.sample.count > 0, self.x)

    @cached_property
    def batch(self) -> Batch:
        return self.layout.weigh(self.sample.count[None])

    @cached_property
    def risk_scores(self) -> np.ndarray:
        """The middle of each row's stretch of fitted risk. Its mean is 0 under any censoring."""
        with np.errstate(all="ignore"):
            low, high, entry = map(self.family.standard(self.lam).cdf, self.bounds[:3])
        return (low + high) / 2 - (1 + entry) / 2

    def refitted(self, sample: Sample) -> "MLE":
        """The same model, with the same covariates for each row, fitted to other values."""
        known = self.sigma if self.family.known_spread else None
        found = estimate(Bounds.of(sample, self.family), sample.count, self.family, self.x, known)
        regressors = None if self.x is None else Regressors(self.x, found.slopes @ self.x)
        return MLE(sample, self.family, found.mu, found.sigma, found.lam, (), regressors)

    @property
    def on_bound(self) -> bool:
        return abs(self.lam or 0) == LAMBDA_BOUND

    def value(self, target: Target) -> Values:
        return target.shaped(target.value(self.theta)[0])

    def theta_at(self, found: Solution) -> Theta:
        """The engine's answers, back in the sample's own units."""
        sigma = self.sigma / found.point[1]
        mu = self.mu + found.point[0] * sigma
        return Theta(self.family, mu[:, None], sigma[:, None], found.lam[:, None])

    def refit(self, batches: Iterable[Batch]) -> Refits:
        found = self.maxima(batches)
        return Refits(self.theta_at(found), found.status)

    def maxima(self, batches: Iterable[Batch]) -> Solution:
        """Each replicate's maximum as the engine sees it, and NaN where there is none."""
        parts = []
        for batch in batches:
            parts.append(maximise(batch, self.family, self.point, with_loglik=False))
            explain(batch, parts[-1])
        found = Solution.joined(parts)
        if found.status.any():
            found.point[:, found.status != 0] = found.lam[found.status != 0] = np.nan
        # A small resample is often the sample itself. Rounding must not put it on either side.
        same = np.abs(found.point - self.point[:, None]).sum(axis=0) < 1e-9
        found.point[:, same] = self.point[:, None]
        return found

    @cached_property
    def covariance(self) -> np.ndarray:
        """The order is μ, σ, then λ or each c. The unit is the fitted σ, so nothing overflows."""
        if self.on_bound:
            raise NoEstimateError(
                "a fit on the bound of λ has no standard errors; use the likelihood interval"
            )
        hessian = self._hessian()
        if self.family.known_spread:
            return np.diag([-1 / hessian[0, 0], 0])
        if not (np.linalg.eigvalsh(hessian) < 0).all():
            raise ConvergenceError("the likelihood is too flat at its maximum for standard errors")
        signs = np.ones(len(hessian))
        signs[1] = -1  # σ falls as b rises
        return np.linalg.inv(-hessian) * np.outer(signs, signs)

    def _hessian(self) -> np.ndarray:
        def at(lam: float | None) -> tuple[np.ndarray, ...]:
            with np.errstate(all="ignore"):
                slopes = evaluate(self.batch, self.family.standard(lam), self.point[:, None])
            return tuple(array[..., 0] for array in slopes)

        loglik, _, hessian = at(self.lam)
        if self.lam is None:
            return hessian
        step = 1e-3  # λ has no derivatives of its own
        loglik_below, gradient_below, _ = at(self.lam - step)
        loglik_above, gradient_above, _ = at(self.lam + step)
        mixed = (gradient_above - gradient_below)[:, None] / (2 * step)
        curvature = (loglik_above - 2 * loglik + loglik_below) / step**2
        return np.block([[hessian, mixed], [mixed.T, curvature]])

    def working_error(self, target: Target) -> np.ndarray:
        """The delta method, with central differences in μ, σ and any λ."""
        size = 2 if self.lam is None else 3
        centre = np.array([self.mu, self.sigma, self.lam or 0])
        units = np.array([self.sigma, self.sigma, 1])
        shifts = np.diag(1e-4 * units)[:size]
        points = np.concatenate([centre + shifts, centre - shifts])
        values = target.working(Theta(self.family, *points.T[:, :, None]))
        if not np.isfinite(values).all():
            raise NoEstimateError(f"at this fit the {target.at} is infinite, or all but")
        steps = np.diag(points[:size] - points[size:]) / units[:size]
        gradient = (values[:size] - values[size:]) / steps[:, None]
        length = np.abs(gradient).max(axis=0)  # taken out, so that its square cannot overflow
        gradient /= length
        variance = np.einsum("ik,ij,jk->k", gradient, self.covariance[:size, :size], gradient)
        return length * np.sqrt(variance)

    def standard_error(self, target: Target) -> np.ndarray:
        slope = target.slope(target.working(self.theta)[0], self.family)
        return slope * self.working_error(target)
