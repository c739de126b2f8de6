"""Specimens that share a donor or a batch say less than as many independent ones."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from lowtail.base.columns import label_codes
from lowtail.base.errors import InputError, NoEstimateError
from lowtail.designs.units import SamplingUnits
from lowtail.intervals.interval import Request
from lowtail.intervals.jackknife import jackknife

FEWEST_CLUSTERS = 4
FEWEST_MEASURED = 7
FEWEST_TO_RESAMPLE = 30
MOST_PER_CLUSTER = 50
"""Beyond this, the noise in a simulated bias would be magnified more than the bias."""


def widened(request: Request, clusters: ArrayLike) -> Request:
    """Stretch the critical values by what the cluster jackknife adds to the standard error.

    That error rests on few clusters, so Student's t takes the place of the normal. It is too
    noisy to be trusted where it is the smaller of the two.
    """
    mle, target, count = request.mle, request.target, request.mle.sample.count
    labels = cluster_codes(clusters, count)
    size = len(np.unique(labels[count > 0]))
    units = SamplingUnits.of(count, None, labels)
    with np.errstate(invalid="ignore"):
        left_out = target.working(jackknife(mle, units))
    failed = np.isnan(left_out).any(axis=1)
    if failed.any():
        row = np.argmax(labels == units.deletable()[failed.argmax()])
        cause = "without this row's cluster no estimate exists"
        raise NoEstimateError.at(row, f"{cause}, so the data cannot show how much clusters differ")
    error = np.sqrt((size - 1) * left_out.var(axis=0))
    inflation = np.maximum(1, error / mle.working_error(target))
    effective = effective_number(np.bincount(labels, count))
    with np.errstate(invalid="ignore"):  # at an open end both quantiles are infinite
        heavier = stdtrit(max(effective - 1, 1), request.tails) / ndtri(request.tails)
    heavier = np.where(heavier > 1, heavier, 1)
    notes = []
    if size < FEWEST_MEASURED:
        notes.append(f"only {size} clusters: the allowance for them is rough")
    elif effective < FEWEST_CLUSTERS - 1:
        notes.append(
            f"the {size} clusters are so unequal in size that they count as {effective:.1f}: "
            "the allowance for them is rough"
        )
    # The signed root's bias falls as 1/√failures, and a cluster may be worth only one of them.
    per_cluster = np.clip(mle.sample.n_failures / effective, 1, MOST_PER_CLUSTER)
    extra_bias = float(np.sqrt(per_cluster)) - 1
    return replace(request, widening=inflation * heavier, extra_bias=extra_bias, notes=tuple(notes))


def effective_number(sizes: np.ndarray) -> float:
    """How many equal clusters these are worth. Large ones dominate the jackknife's variance."""
    return float(sizes.sum() ** 2 / (sizes**2).sum())


def cluster_codes(clusters: ArrayLike, count: np.ndarray) -> np.ndarray:
    labels = label_codes("clusters", clusters, count)
    if (size := len(np.unique(labels[count > 0]))) < FEWEST_CLUSTERS:
        raise InputError(
            f"too few clusters: {size} cannot show how much clusters differ, and at least "
            f"{FEWEST_CLUSTERS} are needed. Two or three give only a design limit on a quantile, "
            "and only from complete values with no covariate or mode. Fit each on its own, or as a "
            "level of a regression"
        )
    return labels


def mean_squares(y: np.ndarray, labels: np.ndarray, count: np.ndarray) -> tuple[float, ...]:
    """The mean squares between clusters and within them, and the size of a typical cluster."""
    sizes, n = np.bincount(labels, count), count.sum()
    clusters, y = np.count_nonzero(sizes), y - np.average(y, weights=count)
    means = np.bincount(labels, count * y) / np.maximum(sizes, 1)
    between = float(sizes @ means**2) / (clusters - 1)
    within = count @ (y - means[labels]) ** 2 / max(n - clusters, 1)
    return between, within, (n - sizes @ sizes / n) / (clusters - 1)


def correlation(scores: np.ndarray, labels: np.ndarray, count: np.ndarray) -> float:
    """The correlation of two units in one cluster, by analysis of variance. It is at least 0."""
    between, within, typical = mean_squares(scores, labels, count)
    if typical == 1:  # no two units share a cluster
        return 0.0
    return max(0.0, (between - within) / (between + (typical - 1) * within or 1))


def design_effect(correlation: float, labels: np.ndarray, count: np.ndarray) -> float:
    """How many of these units are worth one independent unit."""
    sizes = np.bincount(labels, count)
    return float(1 + (sizes @ sizes / sizes.sum() - 1) * correlation)


def too_few_to_resample(units: SamplingUnits) -> tuple[str, ...]:
    size = int(units.count.sum())
    note = f"only {size} clusters: a bootstrap of so few gives limits that are too narrow"
    return () if size >= FEWEST_TO_RESAMPLE else (note,)
