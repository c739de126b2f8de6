"""Bootstraps from (α·F₀ + n·Fₙ) / (α + n): a prior guess F₀, held with faith α, and the data."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.columns import plain
from lowtail.base.display import Tabular
from lowtail.base.errors import InputError, announce, check_count
from lowtail.base.randomness import Seed, check_resamples, generator
from lowtail.bivariate.checks import check_number, points
from lowtail.bivariate.generators import unit_fakes
from lowtail.bivariate.marked import MarkedSample, beyond_follow_up, check_marked, joint_risk
from lowtail.bivariate.theta import GammaMixture
from lowtail.bootstraps.rules import apply_rule
from lowtail.engine.batch import blocks
from lowtail.intervals.interval import tails
from lowtail.targets import Values

LARGEST_SET = 10**7
MOST_DRAWS = 10**8


@dataclass(frozen=True, repr=False, eq=False)
class BootstrapSet(Tabular):
    """One bootstrap sample, and which of its rows came from the fake data."""

    sample: MarkedSample
    is_fake: np.ndarray
    warnings: tuple[str, ...]

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        masks = {"observed": ~self.is_fake, "fake": self.is_fake}
        rows = [(k, int(m.sum()), int((m & ~self.sample.delta).sum())) for k, m in masks.items()]
        return f"Bootstrap set of {len(self.sample):,} rows", [("from", "rows", "censored"), *rows]


def mixture_bootstrap(
    sample: MarkedSample,
    fake: MarkedSample,
    size: int,
    *,
    faith: float,
    mimic: MarkedSample | None = None,
    rng: Seed = None,
) -> BootstrapSet:
    """One bootstrap set: each row is fake with probability α / (α + n), and otherwise real.

    Parameters
    ----------
    sample : MarkedSample
        The n observations.
    fake : MarkedSample
        Rows from the prior guess.
    size : int
        The rows to draw.
    faith : float
        α, what the guess is worth in rows.
    mimic : MarkedSample, optional
        The sample's `mimic_data`. Rows are then dealt from it and from `fake` without replacement.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.

    Returns
    -------
    BootstrapSet
        The spread of such sets is not an interval.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Notes
    -----
    As in Kwon (2009).
    """
    source = sample if mimic is None else mimic
    for name, given in ("sample", sample), ("fake", fake), ("mimic", source):
        check_marked(name, given)
    check_count("size", size)
    check_number("faith (α)", faith, "a finite number, 0 or more")
    rng, rows, notes = generator(rng), np.empty((3, size)), []
    is_fake = rng.random(size) < faith / (faith + len(sample))
    for name, pool, mask in ("mimic", source, ~is_fake), ("fake", fake, is_fake):
        needed = int(mask.sum())
        if mimic is None:
            picks = rng.integers(len(pool), size=needed)
        else:
            picks = np.resize(rng.permutation(len(pool)), needed)
            if needed > len(pool):
                notes.append(f"{needed:,} {name} rows were needed, of {len(pool):,}: some repeat")
        rows[:, mask] = pool.x[picks], pool.y[picks], pool.delta[picks]
    is_fake.flags.writeable = False
    return BootstrapSet(MarkedSample(*rows), is_fake, announce(notes))


@dataclass(frozen=True, repr=False, eq=False)
class Surface(Tabular):
    """The posterior mean of F(x, y) and its pointwise limits, with axes (x, y).

    `draws` has an axis of replicates first. An x or y given as one number has no axis.
    """

    x: Values
    y: Values
    estimate: Values
    lower: Values
    upper: Values
    level: float
    draws: np.ndarray
    warnings: tuple[str, ...]
    most_rows_shown = 30

    @property
    def width(self) -> Values:
        return self.upper - self.lower

    def covers(self, truth: Values) -> Values:
        """Whether the limits hold a value, at each point.

        Parameters
        ----------
        truth : float or array_like
            With the axes (x, y).

        Returns
        -------
        bool or ndarray
        """
        return (self.lower <= truth) & (truth <= self.upper)

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        values = zip(*map(np.ravel, (self.estimate, self.lower, self.upper)))
        rows = [(*at, *row) for at, row in zip(product(np.ravel(self.x), np.ravel(self.y)), values)]
        caption = f"Posterior F(x, y), with {100 * self.level:g}% pointwise limits"
        return caption, [("x", "y", "estimate", "lower", "upper"), *rows]


def posterior_bootstrap(
    sample: MarkedSample,
    x: ArrayLike,
    y: ArrayLike,
    *,
    faith: float = 0,
    theta: GammaMixture | float | None = None,
    size: int | None = None,
    concentration: float | None = None,
    level: float = 0.95,
    n_resamples: int = 2000,
    rng: Seed = None,
) -> Surface:
    """The posterior of F at every pairing of an `x` with a `y`, under a Dirichlet process prior.

    Parameters
    ----------
    sample : MarkedSample
        The n observations.
    x : float or array_like
        Times.
    y : float or array_like
        Marks.
    faith : float
        α, what the prior guess is worth in rows.
    theta : float or GammaMixture, optional
        The guess's rate, or its `posterior`. It is needed if `faith` is above 0.
    size : int, optional
        b; by default 4N, and at least 200.
    concentration : float, optional
        For each row. The default, N / (b − N − 1), gives the exact posterior variance at every b;
        Muliere and Secchi have N / b; inf leaves the rows unweighted.
    level : float
        The confidence, between 0 and 1.
    n_resamples : int
        The number of replicates, or of simulated samples.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.

    Returns
    -------
    Surface

    Raises
    ------
    InputError
        If an argument cannot be used.

    Notes
    -----
    After Muliere and Secchi (1996). Each replicate draws θ, then b rows from the mixture of the
    data and fresh fake data (censored as often as the data), then Dirichlet weights for those rows,
    and takes the Huang–Louis estimate. Below, N = n + α.
    """
    check_marked("sample", sample)
    check_number("faith (α)", faith, "a finite number, 0 or more")
    check_resamples(n_resamples)
    x, y, tail, rng = points("x", x), points("y", y), tails(level, "both"), generator(rng)
    if n_resamples * x.size * y.size > MOST_DRAWS:
        raise InputError(f"n_resamples times the points of x and y must be at most {MOST_DRAWS:,}")
    n, total = len(sample), len(sample) + faith
    size, concentration = _design(total, size, concentration)
    thetas = _thetas(sample, theta, faith, n_resamples, rng)
    shares = np.append(np.ones(n), faith) / total

    parts = []
    for at in blocks(n_resamples, n + ceil(size * shares[-1]) + x.size * y.size):
        # A row drawn c times is one column, whose weight is the sum of c gammas.
        counts, fakes = np.hsplit(rng.multinomial(size, shares, at.stop - at.start), [n])
        counts = np.hstack([counts, np.arange(fakes.max()) < fakes])
        rows = [column[None] for column in (sample.x, sample.y, sample.delta)]
        if fakes.any():
            time, mark, delta = unit_fakes(
                (len(fakes), int(fakes.max())), 1 - sample.delta.mean(), rng
            )
            fake = time / thetas[at, None], mark / thetas[at, None], delta
            rows = [np.hstack([old.repeat(len(new), axis=0), new]) for old, new in zip(rows, fake)]
        weights = counts if concentration == np.inf else rng.standard_gamma(concentration * counts)
        parts.append(joint_risk(rows, weights, x, y))

    draws, notes = np.concatenate(parts).reshape(n_resamples, -1), beyond_follow_up(sample, x)
    estimate, remarks = draws.mean(axis=0), list[str]()
    lower, upper = apply_rule(estimate, draws.T, "percentile", tail, None, remarks)[0]
    notes += [remark for remark in remarks if "no width" not in remark]
    if flat := np.count_nonzero(upper - lower < 1e-12):
        notes.append(
            f"the limits have no width at {flat:,} of {len(lower):,} points: no bootstrap can "
            "show the uncertainty where none of the rows, or all of them, lie below (x, y)"
        )
    draws = draws.reshape(n_resamples, *x.shape, *y.shape)
    for array in x, y, estimate, lower, upper, draws:
        array.flags.writeable = False
    estimate, lower, upper = (plain(v.reshape(draws.shape[1:])) for v in (estimate, lower, upper))
    return Surface(plain(x), plain(y), estimate, lower, upper, level, draws, announce(notes))


def _design(total: float, size: int | None, concentration: float | None) -> tuple[int, float]:
    size = max(200, ceil(4 * total)) if size is None else size
    check_count("size", size)
    if size > LARGEST_SET:
        raise InputError(f"size, by default 4(n + faith), must be at most {LARGEST_SET:,} rows")
    if concentration is None:
        if size < total + 1:
            raise InputError(f"size must be at least n + faith + 1 = {total + 1:g}; got {size}")
        return size, total / (size - total - 1) if size > total + 1 else np.inf
    check_number("concentration", concentration, "a positive number or inf")
    if concentration * size < 0.1:  # every weight of a replicate could underflow
        raise InputError(f"concentration must be at least 0.1 / size; got {concentration:g}")
    return size, concentration


def _thetas(
    sample: MarkedSample,
    theta: GammaMixture | float | None,
    faith: float,
    replicates: int,
    rng: np.random.Generator,
) -> np.ndarray:
    if faith and theta is None:
        raise InputError("faith above 0 needs theta=, a number or the result of `posterior`")
    if faith and not sample.delta.any():
        raise InputError("every row of sample is censored, so every fake row would be too")
    if isinstance(theta, GammaMixture):
        return theta.draw(replicates, rng=rng)
    if theta is not None:
        check_number("theta", theta, "a positive number")
    return np.full(replicates, theta or np.nan)
