"""The future of units that have survived to some age, under each replicate of a fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from lowtail.engine.batch import blocks
from lowtail.prediction import poisson_binomial
from lowtail.targets import Theta

MOST_AGES = 500


@dataclass(frozen=True)
class Survivors:
    """The units in service under one fit. Those of one age are alike, and are worked out once."""

    fitted: Theta
    replicates: Theta
    rows: np.ndarray
    age: np.ndarray
    age_of_row: np.ndarray
    count: np.ndarray

    def pooled(self) -> "Survivors":
        """The same units in at most `MOST_AGES` classes, which are narrow in age and in number."""
        if len(self.age) <= MOST_AGES:
            return self
        shares = np.linspace(0, 1, MOST_AGES // 2)
        edges = np.union1d(np.quantile(self.age, shares), self.age[0] + shares * np.ptp(self.age))
        which = np.unique(np.searchsorted(edges, self.age), return_inverse=True)[1]
        count = np.bincount(which, self.count).astype(int)
        return replace(self, age=np.bincount(which, self.count * self.age) / count, count=count)


def take(theta: Theta, replicates: slice | np.ndarray) -> Theta:
    return Theta(theta.family, theta.mu[replicates], theta.sigma[replicates], theta.lam[replicates])


def _cumulative(theta: Theta, t: np.ndarray) -> np.ndarray:
    z = (theta.family.to_y(t) - theta.mu) / theta.sigma
    return theta.family.standard(theta.lam).cumulative_hazard(z)


def hazard_over(theta: Theta, age: np.ndarray, time: np.ndarray) -> np.ndarray:
    """−log of the chance that a unit of this age survives this much longer."""
    with np.errstate(invalid="ignore"):  # ∞ − ∞: a steep replicate gives so old a unit no chance
        hazard = _cumulative(theta, age + time) - _cumulative(theta, age)
    return np.where(time > 0, np.clip(np.nan_to_num(hazard, nan=1e300), 0, 1e300), 0)


def chance_between(theta: Theta, age: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    reaches = np.exp(-hazard_over(theta, age, start)) if start.any() else 1
    return reaches * -np.expm1(-hazard_over(theta, age + start, end - start))


def life_until(theta: Theta, age: np.ndarray, hazard: np.ndarray) -> np.ndarray:
    """The further time in which a unit of this age gathers this much hazard."""
    with np.errstate(divide="ignore"):
        z = theta.family.standard(theta.lam).from_cumulative_hazard(
            _cumulative(theta, age) + hazard
        )
    return np.maximum(theta.family.to_t(theta.mu + theta.sigma * z) - age, 0)


def spaced(size: int) -> np.ndarray:
    """Probabilities that stand in for uniform draws. The replicates are in random order anyway."""
    return (np.arange(size) + 0.5) / size


def count_limits(
    strata: Sequence[Survivors],
    start: np.ndarray,
    end: np.ndarray,
    tail: np.ndarray,
    calibrate: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each period: the two limits, the expected count, and whether to doubt the limits."""
    count, pooled = np.concatenate([s.count for s in strata]), [s.pooled() for s in strata]
    fitted = np.hstack(
        [chance_between(s.fitted, s.age, start[:, None], end[:, None]) for s in strata]
    )
    asked = (tail > 0) & (tail < 1)
    score, expected = np.tile(ndtri(tail[asked]), (len(end), 1)), np.full((len(end), 2), np.nan)
    for k in range(len(end)) if calibrate else ():
        scores, means = _as_replicates_see_it(pooled, start[k], end[k])
        score[k] = np.quantile(scores, tail[asked], method="hazen")
        expected[k] = np.quantile(means, tail)
    found = poisson_binomial.count_at_score(fitted.repeat(asked.sum(), 0), count, score.ravel())
    limits, mean = np.tile([0, count.sum()], (len(end), 1)), fitted @ count
    limits[:, asked] = found.reshape(score.shape)
    # Every future comes from the fit. If that is sure that all will fail, or none, calibration
    # cannot widen the limits, however much the replicates disagree.
    beyond = (expected - limits) * [-1, 1]
    return limits, mean, (beyond > 1 + np.abs(limits - mean[:, None]) / 2).any(axis=1)


def _as_replicates_see_it(
    strata: Sequence[Survivors], start: np.ndarray, end: np.ndarray
) -> np.ndarray:
    """For each replicate: the normal score that it gives a future from the fit, and its mean."""
    count, p = np.concatenate([s.count for s in strata]), spaced(len(strata[0].replicates.mu))
    fitted = np.hstack([chance_between(s.fitted, s.age, start, end)[0] for s in strata])
    future, parts = poisson_binomial.quantile(fitted, count, p), []
    for at in blocks(len(p), len(count) // 16 + 1):
        each = [chance_between(take(s.replicates, at), s.age, start, end) for s in strata]
        chance = np.hstack(each)
        parts.append([poisson_binomial.normal_score(chance, count, future[at]), chance @ count])
    return np.hstack(parts)
