"""Bootstraps and the jackknife as matrices of weights: a row for each replicate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.columns import label_codes
from lowtail.base.errors import InputError, refuse_rows
from lowtail.engine.batch import as_slice, blocks


def fractional_weights(count: np.ndarray, replicates: int, rng: np.random.Generator) -> np.ndarray:
    """An exponential weight for each unit; a row of c units gets their sum, which is Gamma(c)."""
    # NumPy draws gammas much faster one shape at a time than from an array of shapes.
    counted = np.flatnonzero(count != 1)
    if len(counted) > 8 and len(count) < replicates:
        return np.array([rng.standard_gamma(units, replicates) for units in count.tolist()]).T
    weights = rng.standard_exponential((replicates, len(count)))
    for rows in counted if len(counted) <= 8 else [counted]:
        weights[:, rows] = rng.standard_gamma(count[rows], (replicates, *np.shape(rows)))
    return weights


def integer_weights(count: np.ndarray, replicates: int, rng: np.random.Generator) -> np.ndarray:
    """How often each row is drawn when its units are resampled with replacement."""
    rows, units = len(count), int(count.sum())
    # A binomial draw costs as much as a dozen single picks, so only heavy rows get one.
    heavy = np.flatnonzero(count > 12)
    owner = np.repeat(np.arange(rows), np.where(count > 12, 0, count))
    offsets = np.arange(0, replicates * rows, rows)
    if len(heavy):
        shares = np.append(len(owner), count[heavy]) / units
        drawn = rng.multinomial(units, shares, replicates)
        offsets = offsets.repeat(drawn[:, 0])
        picks = rng.integers(max(len(owner), 1), size=len(offsets))
    else:
        offsets, picks = offsets[:, None], rng.integers(units, size=(replicates, units))
    if not np.array_equal(owner, np.arange(len(owner))):
        picks = owner[picks]
    picks += offsets
    weights = np.bincount(picks.ravel(), minlength=replicates * rows).reshape(replicates, rows)
    if len(heavy):
        weights[:, heavy] = drawn[:, 1:]
    return weights


WEIGHTS = {"frw": fractional_weights, "resample": integer_weights}


@dataclass(frozen=True)
class Resampler:
    """What is drawn independently: the units of each row, or whole clusters; within strata."""

    count: np.ndarray
    """Units in each group, where a group is a row or a cluster."""
    stratum: np.ndarray
    cluster_of_row: np.ndarray | None
    row_count: np.ndarray

    @classmethod
    def of(
        cls, count: np.ndarray, strata: ArrayLike | None, clusters: ArrayLike | None
    ) -> "Resampler":
        stratum = (
            np.zeros(len(count), int) if strata is None else label_codes("strata", strata, count)
        )
        if clusters is None:
            units = cls(count, stratum, None, count)
        else:
            cluster = label_codes("clusters", clusters, count)
            of_cluster = stratum[np.unique(cluster, return_index=True)[1]]
            refuse_rows(of_cluster[cluster] != stratum, "its cluster lies in more than one stratum")
            units = cls((np.bincount(cluster, count) > 0).astype(int), of_cluster, cluster, count)
        if units.stratum_sizes().max() < 2:
            what = "unit" if clusters is None else "cluster"
            where = "the sample" if strata is None else "each stratum"
            raise InputError(f"{where} holds only one {what}, so there is nothing to resample")
        return units

    def stratum_sizes(self) -> np.ndarray:
        return np.bincount(self.stratum, self.count)

    def draw(self, scheme: str, replicates: int, rng: np.random.Generator) -> np.ndarray:
        draw = WEIGHTS[scheme]
        if not self.stratum.any():
            return self._by_row(draw(self.count, replicates, rng))
        weights = np.zeros((replicates, len(self.count)))
        for label, size in enumerate(self.stratum_sizes()):
            if size:
                members = np.flatnonzero(self.stratum == label)
                part = draw(self.count[members], replicates, rng)
                if scheme == "frw":  # hold the stratum's total fixed, as resampling does
                    part *= size / part.sum(axis=1, keepdims=True)
                weights[:, as_slice(members)] = part
        return self._by_row(weights)

    def deletable(self) -> np.ndarray:
        """The groups that can lose a unit without emptying their stratum."""
        return np.flatnonzero((self.count > 0) & (self.stratum_sizes()[self.stratum] > 1))

    def leave_one_out(self, groups: np.ndarray) -> Iterator[np.ndarray]:
        """One unit fewer in each of these groups in turn: never a whole counted row."""
        for at in blocks(len(groups), len(self.row_count)):
            weights = np.tile(self.count, (len(groups[at]), 1))
            weights[np.arange(len(weights)), groups[at]] -= 1
            yield self._by_row(weights)

    def _by_row(self, weights: np.ndarray) -> np.ndarray:
        if self.cluster_of_row is None:
            return weights
        return weights.take(self.cluster_of_row, axis=1) * self.row_count
