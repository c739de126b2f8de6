"""Marked samples from Frank's copula, from the prior guess, and from copies of the data."""

import numpy as np

from lowtail.base.errors import InputError, check_count, refuse_rows
from lowtail.base.randomness import Seed, generator
from lowtail.bivariate.checks import check_number
from lowtail.bivariate.marked import MarkedSample, check_marked


def frank_copula(n: int, dependence: float, *, rng: Seed = None) -> tuple[np.ndarray, np.ndarray]:
    """Pairs that are each uniform on (0, 1), and rise together if `dependence` is positive.

    Parameters
    ----------
    n : int
        The number of rows.
    dependence : float
        The usual parameter of Frank's copula: statsmodels' `theta`, and −log α in Kwon (2009).
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.

    Returns
    -------
    tuple of ndarray

    Raises
    ------
    InputError
        If an argument cannot be used.

    Notes
    -----
    By the method of Genest (1987).
    """
    check_count("n", n)
    check_number("dependence", dependence, "a finite number")
    u, v = generator(rng).random((2, n))
    k = abs(dependence)
    if k < 1e-100:
        return u, v
    # t = αᵘ + (α − αᵘ)v and y = log_α{t / (t + (1 − α)v)}, in logs since αᵘ may underflow.
    with np.errstate(divide="ignore"):
        log_t = np.logaddexp(np.log1p(-v) - k * u, np.log(v) - k)
        y = np.minimum(np.logaddexp(0, np.log(-np.expm1(-k) * v) - log_t) / k, 1)
    return u, y if dependence > 0 else 1 - y


def frank_data(
    n: int,
    dependence: float,
    *,
    mean_time: float = 2,
    mean_censoring: float = 8,
    rng: Seed = None,
) -> MarkedSample:
    """An exponential time and a uniform mark joined by Frank's copula, then censored.

    Parameters
    ----------
    n : int
        The number of rows.
    dependence : float
        As for `frank_copula`.
    mean_time : float
        Of the exponential time.
    mean_censoring : float
        Of the exponential censoring; inf censors nothing.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.

    Returns
    -------
    MarkedSample

    Raises
    ------
    InputError
        If an argument cannot be used.

    Notes
    -----
    The design of Kwon (2009). Pairs whose mark is above their time are discarded, which changes
    both margins.
    """
    check_count("n", n)
    check_number("mean_time", mean_time, "a positive number")
    check_number("mean_censoring", mean_censoring, "a positive number or inf")
    rng, pairs, drawn = generator(rng), np.empty((2, 0)), 0
    while pairs.shape[1] < n:
        if drawn > 1000 * (pairs.shape[1] + 100):
            raise InputError(f"mean_time is {mean_time:g}: so small that hardly a pair has y ≤ x")
        u, y = frank_copula(2 * n + 100, dependence, rng=rng)
        x, drawn = -mean_time * np.log1p(-u), drawn + len(u)
        pairs = np.hstack([pairs, np.array([x, y])[:, y <= x]])
    x, y = pairs[:, :n]
    return MarkedSample(*_censor(x, y, 1 / mean_censoring, rng))


def fake_data(n: int, theta: float, *, censored: float = 0.2, rng: Seed = None) -> MarkedSample:
    """A sample from the prior guess of Kwon (2009).

    Parameters
    ----------
    n : int
        The number of rows.
    theta : float
        The rate of the exponential mark, and of the wait after it.
    censored : float
        The fraction that exponential censoring takes, on average.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.

    Returns
    -------
    MarkedSample

    Raises
    ------
    InputError
        If an argument cannot be used.
    """
    check_count("n", n)
    check_number("theta", theta, "a positive number")
    check_number("censored", censored, "a fraction, 0 or more and below 1")
    x, y, delta = unit_fakes((n,), censored, generator(rng))
    return MarkedSample(x / theta, y / theta, delta)


def unit_fakes(
    shape: tuple[int, ...], censored: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Fake rows at θ = 1, where censoring at rate λ spares a fraction 1 / (1 + λ)²."""
    y, wait = rng.standard_exponential((2, *shape))
    return _censor(y + wait, y, (1 - censored) ** -0.5 - 1, rng)


def mimic_data(
    sample: MarkedSample, copies: int, *, resolution: float, rng: Seed = None
) -> MarkedSample:
    """The sample, and then copies of it, each with its own small shift in x.

    Parameters
    ----------
    sample : MarkedSample
        The observations.
    copies : int
        How many, the sample included.
    resolution : float
        The last digit to which x was recorded.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.

    Returns
    -------
    MarkedSample

    Raises
    ------
    InputError
        If a row or an argument cannot be used. The message names it.

    Notes
    -----
    As in Kwon (2009). The shifts are drawn without replacement from ±1, ..., ±(copies − 1) times
    resolution / copies. A mark that its shifted time would fall below moves down with it.
    """
    check_marked("sample", sample)
    check_count("copies", copies)
    check_number("resolution", resolution, "a positive number")
    steps = np.arange(1, copies) * resolution / copies
    cause = f"a shift within the resolution, {resolution:g}, could make its time ({{x:g}}) negative"
    refuse_rows(sample.x < steps.max(initial=0), cause, x=sample.x)
    shifts = generator(rng).permutation(np.append(-steps, steps))[: copies - 1]
    x = sample.x + np.append(0, shifts)[:, None]
    return MarkedSample(x.ravel(), np.minimum(sample.y, x).ravel(), np.tile(sample.delta, copies))


def _censor(
    x: np.ndarray, y: np.ndarray, rate: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    stop = rng.exponential(1 / rate, x.shape) if rate else np.inf
    return np.minimum(x, stop), y * (x <= stop), x <= stop
