"""Likelihood-ratio tests that keep their level in small samples, and with clusters.

In a small sample the statistic is divided by its mean in samples simulated under the hypothesis
(Bartlett's correction). With clusters it gives way to Hotelling's test on a cluster jackknife.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, fdtrc

from lowtail.base.display import Tabular
from lowtail.base.errors import NoEstimateError
from lowtail.base.randomness import Seed, generator
from lowtail.designs.recognition import design_of, new_samples, simulated
from lowtail.designs.simulators import Population
from lowtail.engine.batch import Batch
from lowtail.engine.maximise import maximise
from lowtail.intervals.clusters import cluster_codes, effective_number
from lowtail.mle import MLE

__all__ = ["RatioTest"]

MOST_LEFT_OUT = 200
"""More clusters than this are left out in as many sets."""


@dataclass(frozen=True, repr=False)
class RatioTest(Tabular):
    """`statistic` is twice the rise in log-likelihood, and `method` is the source of `p_value`."""

    hypothesis: str
    statistic: float
    df: int
    p_value: float
    method: str = "chi-square"

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        rows = [("χ²", "df", "p-value"), (self.statistic, self.df, self.p_value)]
        how = "" if self.method == "chi-square" else f" ({self.method})"
        return f"Likelihood-ratio test that {self.hypothesis}{how}", rows


def ratio_test(hypothesis: str, rise: float, df: int) -> RatioTest:
    statistic = max(2 * float(rise), 0.0)
    return RatioTest(hypothesis, statistic, df, float(chdtrc(df, statistic)))


def bartlett(test: RatioTest, rises: np.ndarray) -> RatioTest:
    """Rescale a test by the rises in simulated samples, which are NaN if there is no estimate."""
    rises = rises[~np.isnan(rises)]
    if len(rises) < 20:
        return test
    factor = max(1, 2 * rises.mean() / test.df)
    return replace(test, p_value=float(chdtrc(test.df, test.statistic / factor)), method="bartlett")


class ClusterJackknife:
    """Weights that keep every row, and then leave out each cluster in turn."""

    def __init__(self, clusters: ArrayLike, count: np.ndarray) -> None:
        labels = cluster_codes(clusters, count) % MOST_LEFT_OUT
        self.weights = count * (labels != np.append(-1, np.unique(labels[count > 0]))[:, None])
        self.df = max(effective_number(np.bincount(labels, count)) - 1, 1)

    def covariance(self, values: np.ndarray) -> np.ndarray:
        """`values` has a row for each statistic, and a column for each set of weights."""
        if np.isnan(values).any():
            raise NoEstimateError("without one of the clusters, no estimate exists")
        return np.atleast_2d(np.cov(values[:, 1:], bias=True)) * (values.shape[1] - 2)

    def test(self, test: RatioTest, values: np.ndarray) -> RatioTest:
        """That every row of `values` is truly 0."""
        covariance, q = self.covariance(values), len(values)
        if (rest := self.df - q + 1) < 1 or np.linalg.matrix_rank(covariance) < q:
            raise NoEstimateError(f"the clusters are too few to test {q} differences at once")
        distance = values[:, 0] @ np.linalg.solve(covariance, values[:, 0])
        p_value = fdtrc(q, rest, distance * rest / (self.df * q))
        return replace(test, p_value=float(p_value), method="cluster jackknife")


def simulated_rises(null: MLE, kept: np.ndarray, replicates: int, rng: Seed) -> np.ndarray:
    """Simulate from the model with covariates `kept`·x, and find what all of x adds to loglik."""
    design, rises = design_of(null, None), [np.empty(0)]
    for batch in new_samples(null, design, replicates, rng) if design else ():
        fewer = [rows._replace(x=kept @ rows.x if len(kept) else None) for rows in batch.rows]
        rises.append(_maximised_loglik(batch, null) - _maximised_loglik(Batch(tuple(fewer)), null))
    return np.concatenate(rises)


def between_groups(
    test: RatioTest,
    null: MLE,
    group: np.ndarray,
    differing: Sequence[str],
    clusters: ArrayLike | None,
    n_resamples: int | None,
    rng: Seed,
) -> RatioTest:
    """Correct a test of whether "mu", "sigma" or both differ among groups.

    The groups are numbered from 0, and a row that is in none of them has −1.
    """
    masks = [group == g for g in np.unique(group[(null.sample.count > 0) & (group >= 0)])]
    mles = [MLE(null.adjusted[rows], null.family, null.mu, null.sigma, None) for rows in masks]
    if clusters is not None:
        jackknife, values = ClusterJackknife(clusters, null.sample.count), []
        for mle, rows in zip(mles, masks):
            theta = mle.refit([mle.layout.weigh(jackknife.weights[:, rows])]).theta
            both = {"mu": theta.mu[:, 0] / null.sigma, "sigma": np.log(theta.sigma[:, 0])}
            values.append([both[name] for name in differing])
        return jackknife.test(test, np.concatenate(np.diff(values, axis=0)))
    designs, rng = [design_of(mle, None) for mle in mles], generator(rng)
    if not n_resamples or None in designs:
        return test
    population, batches, together = (
        Population.at(null.family.paper, mles[0].point),
        list[Batch](),
        [],
    )
    for g, design in enumerate(filter(None, designs)):
        batches += simulated(design, population, [design.draw(n_resamples, rng)])
        for rows in batches[-1].rows:
            own_mu = np.outer(np.eye(len(mles))[g, 1:], np.ones(rows.weight.shape[1]))
            together.append(rows if "mu" in differing else rows._replace(x=own_mu))
    apart = np.sum([_maximised_loglik(batch, null) for batch in batches], axis=0)
    return bartlett(test, apart - _maximised_loglik(Batch(tuple(together)), null))


def _maximised_loglik(batch: Batch, null: MLE) -> np.ndarray:
    found = maximise(batch, null.family, np.append([0.0, 1.0], np.zeros(batch.covariates)))
    return np.where(found.status == 0, found.loglik, np.nan)
