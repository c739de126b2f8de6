"""Whether the likelihood has a maximum, decided for each replicate from its data.

Without truncation the conditions are necessary and sufficient (Silvapulle and Burridge 1986).
With it, a fit must also beat the limits that the likelihood approaches at the boundary.
"""

from enum import IntEnum

import numpy as np
from scipy.special import xlogy

from lowtail.engine.batch import Batch


class Status(IntEnum):
    FOUND = 0
    NO_FAILURE = 1
    NO_SURVIVOR = 2
    ONE_VALUE = 3
    FALLING_RISK = 4
    BOUNDARY = 5
    FLAT_LAMBDA = 6
    NOT_CONVERGED = 7
    SEPARATED = 8


REASONS = {
    Status.NO_FAILURE: "there is no failure, so the data give only a lower bound",
    Status.NO_SURVIVOR: "every unit is left-censored, so the data give only an upper bound",
    Status.ONE_VALUE: (
        "one value fits every row, so the likelihood keeps rising as the spread shrinks to 0. "
        "This happens when the only failure time is the largest time, or when every injury lies "
        "at or above every non-injury"
    ),
    Status.FALLING_RISK: (
        "the observed risk falls, or stays level, as the stimulus rises, and no distribution does "
        "that. Exact values entered as censored can cause this"
    ),
    Status.BOUNDARY: (
        "with this left truncation the likelihood keeps rising toward a limit outside the family "
        "(for the Weibull, as the shape falls to 0)"
    ),
    Status.SEPARATED: "the covariates separate the rows, so a coefficient has no finite estimate",
    Status.FLAT_LAMBDA: "every λ fits equally well: these rows cannot determine three parameters",
}


def screen(batch: Batch, known_spread: bool = False) -> np.ndarray:
    """The status of each replicate, as far as it can be told before iterating."""
    status = np.zeros(len(batch), dtype=np.int8)
    # Two distinct failure times settle it, and one matrix product finds most such replicates.
    weight, first, second = batch.moments("exact", terms=3)
    doubtful = np.flatnonzero(~(first * first < (1 - 1e-9) * weight * second))
    if len(doubtful) == 0:
        return status
    if len(doubtful) < len(batch):
        batch = batch.take(doubtful)

    floor, top = tightest_bounds(batch)
    truncated = batch.moments("entry")[0] > 0
    left, right = batch.moments("left", terms=2), batch.moments("right", terms=2)
    one_sided = (batch.moments("exact", "interval")[0] == 0) & ~truncated
    # At b = 0 the slope of the likelihood is the mean injurious less the mean harmless stimulus.
    rising = left[1] * right[0] - right[1] * left[0] > 1e-12 * left[0] * right[0]
    open_tie = (floor == top) & truncated & (weight[doubtful] == 0)  # left to `boundary_loglik`

    found = np.zeros(len(batch), dtype=np.int8)
    if not known_spread:
        found[one_sided & ~rising & (batch.covariates == 0)] = Status.FALLING_RISK
        # Loads that were worked out step by step differ in their last digits, yet are one load.
        found[(floor <= top + 1e-10 * one_sided) & ~open_tie] = Status.ONE_VALUE
    found[floor == -np.inf] = Status.NO_SURVIVOR
    found[top == np.inf] = Status.NO_FAILURE
    status[doubtful] = found
    return status


def tightest_bounds(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """The highest lower bound and the lowest upper bound among rows of positive weight."""
    floor, top = np.full(len(batch), -np.inf), np.full(len(batch), np.inf)
    for rows in batch.only("exact", "right", "interval"):
        floor = np.maximum(floor, highest(rows.floor, rows.weight))
    for rows in batch.only("exact", "left", "interval"):
        top = np.minimum(top, -highest(-rows.top, rows.weight))
    return floor, top


def highest(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """For each replicate, the largest of the values that carry weight."""
    present = weight > 0
    if values.ndim == 2:
        return np.where(present, values, -np.inf).max(axis=1)
    if present.all():
        return np.full(len(weight), values.max())
    order = np.argsort(-values)
    first = order[present.take(order, axis=1).argmax(axis=1)]
    return np.where(present[np.arange(len(first)), first], values[first], -np.inf)


def boundary_loglik(batch: Batch) -> np.ndarray:
    """The best that a truncated likelihood approaches without reaching."""
    return np.maximum.reduce([exponential_limit(batch), _level_limit(batch), _step_limit(batch)])


def exponential_limit(batch: Batch) -> np.ndarray:
    """As μ → −∞ all risk is spent before entry, and y − entry becomes exponential.

    A unit seen from the start rules this out, unless it is left-censored.
    """
    entered, entries = batch.moments("entry", terms=2)
    followed, reached = batch.moments("exact", "right", "interval", terms=2)
    possible = entered >= followed * (1 - 1e-12)
    if not possible.any():
        return np.full(len(batch), -np.inf)

    exposure, failures = reached - entries, batch.moments("exact")[0]
    spans = [(rows.weight, rows.width) for rows in batch.only("interval")]
    events = batch.moments("exact", "interval")[0]
    rate = events / (exposure + sum((weight * width).sum(1) for weight, width in spans) / 2)
    for _ in range(40 if spans else 0):  # from below, Newton's method climbs steadily to the root
        score, information = failures / rate - exposure, failures / rate**2
        for weight, width in spans:
            ratio = width / np.expm1(rate[:, None] * width)
            score += (weight * ratio).sum(1)
            information += (weight * ratio * (ratio + width)).sum(1)
        rate = np.where(events > 0, rate + score / information, 0)
        if not (np.abs(score / information) > 1e-9 * rate)[possible].any():
            break
    loglik = xlogy(failures, rate) - rate * exposure
    for weight, width in spans:
        loglik += xlogy(weight, -np.expm1(-rate[:, None] * width)).sum(1)
    return np.where(possible & ~np.isnan(loglik), loglik, -np.inf)


def _level_limit(batch: Batch) -> np.ndarray:
    """As σ → ∞ the risk is one constant, and nothing fails after entry."""
    failed = batch.moments("left")[0]
    survived = np.maximum(batch.moments("right")[0] - batch.moments("entry")[0], 0)
    one_sided = batch.moments("exact", "interval")[0] == 0
    return np.where(one_sided, _binomial(failed, survived), -np.inf)


def _step_limit(batch: Batch) -> np.ndarray:
    """As σ → 0 at a bound that rows share, only those rows have probability below 1."""
    floor, top = tightest_bounds(batch)
    failed, survived = np.zeros(len(batch)), np.zeros(len(batch))
    for rows in batch.only("left", "interval"):
        failed += (rows.weight * (rows.top == top[:, None])).sum(1)
    for rows in batch.only("right", "interval"):
        survived += (rows.weight * (rows.floor == floor[:, None])).sum(1)
    return np.where(floor == top, _binomial(failed, survived), -np.inf)


def _binomial(failed: np.ndarray, survived: np.ndarray) -> np.ndarray:
    total = failed + survived
    return xlogy(failed, failed) + xlogy(survived, survived) - xlogy(total, total)
