"""A lower bound on a quantile from two or three batches, by Vangel (1992).

So few cannot show how much batches differ, unless a family is assumed. Here each value is its
batch's mean plus an error, and both are normal. The bound is mean − k·s. If the batches do not
differ, k is the normal tolerance factor for all the units. If only the batches differ, it is that
for one unit from each. The ratio of the two mean squares says where between these to go.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import nctdtrit, ndtri

from lowtail.base.columns import label_codes
from lowtail.base.sample import Sample
from lowtail.intervals.clusters import FEWEST_CLUSTERS, mean_squares


def few_batches(sample: Sample, clusters: ArrayLike | None) -> np.ndarray | None:
    """The batches' numbers, if they are too few for a jackknife and the sample is complete.

    Values that were all rounded to one step count as complete.
    """
    widths, entry = (each[sample.count > 0] for each in (sample.upper - sample.lower, sample.entry))
    alike = widths.max() < np.inf and np.allclose(widths, widths[0], atol=0)
    if clusters is None or not alike or not np.isin(entry, [-np.inf, 0]).all():
        return None
    labels = label_codes("clusters", clusters, sample.count)
    return labels if 2 <= len(np.unique(labels[sample.count > 0])) < FEWEST_CLUSTERS else None


def tolerance_factor(n: int, p: float, level: float) -> float:
    """The k for which mean − k·s, of n normal values, is below the quantile with this chance."""
    return float(nctdtrit(n - 1, -ndtri(p) * np.sqrt(n), level) / np.sqrt(n))


def vangel(y: np.ndarray, labels: np.ndarray, count: np.ndarray, p: float, level: float) -> float:
    """The bound, from each row's value, its batch's number, and its count, which is above 0."""
    between, within, size = mean_squares(y, labels, count)
    variance = (between + (size - 1) * within) / size
    of_units, of_batches = (tolerance_factor(n, p, level) for n in (count.sum(), len(set(labels))))
    share = 0.0  # of the way from the one factor to the other
    if between > within and size > 1:
        share = (np.sqrt(between / variance) - 1) / (np.sqrt(size) - 1)
    factor = of_units + share * (of_batches - of_units)
    return float(np.average(y, weights=count) - factor * np.sqrt(variance))
