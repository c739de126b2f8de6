"""The weighted log-likelihood and its derivatives, in the parameters of z = b·y − a.

With b = 1/σ and a = μ/σ it is concave for a log-concave family, unless rows are truncated
(Burridge 1981; Pratt 1981).
"""

import numpy as np

from lowtail.batch import Batch, Rows
from lowtail.standard import Curve, Standard

NARROW = 1e-5  # in z: over so short an interval the probability is density × width


def evaluate(batch: Batch, standard: Standard, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """ℓ, ∂ℓ/∂a, ∂ℓ/∂b, ∂²ℓ/∂a², ∂²ℓ/∂a∂b, ∂²ℓ/∂b²: an array (6, replicates).

    `a` and `b` hold a value for each replicate, or one for all of them.
    """
    total = np.zeros((6, len(batch)))
    point, shared = np.array([-a, b]).T, len(a) == 1
    for rows in batch.rows:
        for at, piece in rows.pieces(shared):
            _add_rows(total[:, at], piece, standard.take(at), point if shared else point[at])
    return total


def _add_rows(total: np.ndarray, rows: Rows, standard: Standard, point: np.ndarray) -> None:
    z, b = rows.line(point), point[:, 1:]
    if rows.kind == "interval":
        width = np.abs(b) * rows.width
        (value, slope, bend), (by_width, mixed, bend_width) = _interval(standard, z, width)
        mixed_sums = rows.sums(mixed, 2, rows.width)
        total[2] += rows.sums(by_width, 1, rows.width)[0]
        total[4] -= mixed_sums[0]
        total[5] += 2 * mixed_sums[1] + rows.sums(bend_width, 1, rows.width**2)[0]
    elif rows.kind == "exact":
        value, slope, bend = standard.density(z)
        failures, size = rows.sums(None, 1)[0], np.abs(b[:, 0])
        total[0] += failures * np.log(size)  # the Jacobian of z
        total[2] += failures / size
        total[5] -= failures / size**2
    else:
        value, slope, bend = standard.below(z) if rows.kind == "left" else standard.above(z)

    bends = rows.sums(bend, 3)
    slopes = bends if slope is bend else rows.sums(slope, 2)
    values = bends if value is bend else rows.sums(value, 1)
    part = np.array([values[0], -slopes[0], slopes[1], bends[0], -bends[1], bends[2]])
    if rows.kind == "entry":
        # Truncation divides by S(entry). Where that is absurdly small, the quotient is all noise.
        part = -part
        part[0, part[0] > 1e10 * rows.sums(None, 1)[0]] = -np.inf
    total += part


def _interval(standard: Standard, z: np.ndarray, width: np.ndarray) -> tuple[Curve, Curve]:
    """log P(z < Z ≤ z + width) with its derivatives in z; then in width, in both, in width²."""
    near, far = standard.above(z), standard.above(z + width)
    curves = _difference(near, far, far)
    if (lost := ~(near[0] - far[0] > 1e-6)).any():
        # The survival probabilities agree: the interval is deep in the left tail, or narrow.
        near, far = standard.below(z + width), standard.below(z)
        mirrored = _difference(near, far, near)
        value, slope, bend = standard.density(z + width / 2)
        narrow = (
            value + np.log(width),
            slope,
            bend,
            1 / width + slope / 2,
            bend / 2,
            -(width**-2.0),
        )
        for curve, if_deep, if_narrow in zip(curves, mirrored, narrow):
            mended = np.where(width < NARROW, if_narrow, if_deep)[lost]
            curve[lost] = np.nan_to_num(mended, neginf=-1e250, posinf=1e250)
    return (curves[0], curves[1], curves[2]), (curves[3], curves[4], curves[5])


def _difference(near: Curve, far: Curve, upper: Curve) -> list[np.ndarray]:
    """log(exp(near) − exp(far)), where `upper` is whichever of the two moves with the width."""
    rest = -np.expm1(far[0] - near[0])
    odds = 1 / rest - 1
    gap, gap_bend = near[1] - far[1], near[2] - far[2]
    pull, share = odds * gap, (-odds if upper is far else 1 / rest)
    by_width = share * upper[1]
    bend_upper = share * upper[2]
    curl = pull / rest
    return [
        near[0] + np.log(rest),
        near[1] + pull,
        near[2] + odds * gap_bend - curl * gap,
        by_width,
        bend_upper + (curl if upper is far else -curl) * upper[1],
        bend_upper + by_width * (upper[1] - by_width),
    ]
