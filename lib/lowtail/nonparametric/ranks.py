"""Lower bounds on a quantile from counting alone. Each is None if the units are too few."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtr, betainc

from lowtail.base.sample import Sample


def units_needed(p: float, level: float) -> int:
    """The fewest units among which one, at least, lies below the quantile with this confidence."""
    return int(np.ceil(np.log1p(-level) / np.log1p(-p) - 1e-9))


def lowest(sample: Sample, rank: int) -> float:
    """The value of this rank, from 1, among the rows' lower bounds."""
    order = np.argsort(sample.lower)
    return sample.lower[order[np.searchsorted(sample.count[order].cumsum(), rank)]]


def fractional_rank(n: int, p: float, level: float) -> float | None:
    """The k at which the k-th lowest of n lies below the quantile with chance `level`."""

    def spare(k: float) -> float:
        return betainc(k, n - k + 1, p) - level

    if n < units_needed(p, level):
        return None
    if spare(1) <= 0:  # only by rounding
        return 1
    return n if spare(n) >= 0 else brentq(spare, 1, n, xtol=1e-10)


def rank(sample: Sample, p: float, level: float) -> float | None:
    k = fractional_rank(sample.n, p, level)
    return None if k is None else lowest(sample, int(k + 1e-9))


def interpolated(sample: Sample, p: float, level: float) -> float | None:
    k = fractional_rank(sample.n, p, level)
    if k is None:
        return None
    below, above = lowest(sample, int(k)), lowest(sample, int(np.ceil(k)))
    return below + (k - int(k)) * (above - below)


def beta_product(sample: Sample, p: float, level: float) -> float | None:
    """Fay, Brittain and Proschan (2013), with the product matched to one beta by two moments.

    Survival to just short of a time is bounded by a product of Beta(m, 1) variables: one for each
    earlier failure, where m units were at risk, and one more for those at risk now.
    """
    times, which = np.unique(sample.lower, return_inverse=True)
    leaving = np.bincount(which, sample.count)
    failing = np.bincount(which, sample.count * (sample.upper < np.inf))
    at_risk = leaving[::-1].cumsum()[::-1]

    def log_moment(power: int) -> np.ndarray:
        steps = sum(np.log1p(-failing / (at_risk + k)) for k in range(1, power + 1))
        return np.append(0, np.cumsum(steps)[:-1]) - np.log1p(power / at_risk)

    first, second = log_moment(1), log_moment(2)
    survival, risk = np.exp(first), -np.expm1(first)
    size = risk / (survival * np.expm1(second - 2 * first)) - 1
    safe = betainc(risk * size, survival * size, p) >= level - 1e-10
    reached = np.logical_and.accumulate(safe).sum()
    return times[reached - 1] if reached else None


def binomial_runs(sample: Sample, p: float, level: float) -> float | None:
    """For current-status tests, after Dimitriadis and others (2023).

    Were the quantile below a stimulus, every test from there up would have a risk of p or more.
    A run of them with too few injuries refutes that. Runs of doubling length share the error, and
    the stimuli are tried from the lowest until one is not refuted, which costs no more error.
    """
    injured = sample.upper < np.inf
    stimuli, which = np.unique(sample.reach, return_inverse=True)
    tested = np.append(0, np.bincount(which, sample.count).cumsum())
    hurt = np.append(0, np.bincount(which, sample.count * injured).cumsum())
    before, remaining = tested[:-1], tested[-1] - tested[:-1]

    runs = 1 + np.log2(np.maximum(remaining / units_needed(p, level), 1)).astype(int)
    shortest = np.ceil(np.log((1 - level) / runs) / np.log1p(-p) - 1e-9)
    lengths = shortest * 2.0 ** np.minimum(np.arange(runs.max())[:, None], runs - 1)
    ends = np.searchsorted(tested, before + np.minimum(lengths, remaining))  # ties stay together
    distinct = 1 + np.count_nonzero(np.diff(ends, axis=0), axis=0)
    chance = bdtr(hurt[ends] - hurt[:-1], (tested[ends] - before).astype(int), p)
    reached = np.logical_and.accumulate(chance.min(axis=0) * distinct <= 1 - level).sum()
    return stimuli[reached - 1] if reached else None
