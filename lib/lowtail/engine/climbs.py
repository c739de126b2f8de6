"""Where to start, and which way to climb, for one standard distribution."""

from typing import Literal, NamedTuple

import numpy as np

from lowtail.engine.batch import Batch
from lowtail.engine.existence import highest, tightest_bounds
from lowtail.engine.likelihood import evaluate
from lowtail.engine.newton import Ascent, newton
from lowtail.engine.shortcuts.chebyshev import chebyshev
from lowtail.engine.shortcuts.weibull import weibull_profile
from lowtail.families.standard import SmallestExtremeValue, Standard


class Hold(NamedTuple):
    """A constraint for each replicate: a point of the risk curve, or one parameter.

    For "risk", the curve passes through `height` (on probability paper) at y = `value`.
    """

    kind: Literal["risk", "mu", "b", "lambda"]
    value: np.ndarray
    height: np.ndarray

    def take(self, replicates: np.ndarray) -> "Hold":
        if len(self.value) == 1:
            return self
        return Hold(self.kind, self.value[replicates], self.height[replicates])


def with_known_spread(batch: Batch, standard: Standard, hold: Hold | None) -> Ascent:
    one = np.ones(len(batch))
    if hold is None:
        return _cold(batch, standard, Hold("b", one, one), (0.02, 0.98))
    point = np.array([one * (hold.value - _held_z(standard, hold)), one])  # nothing is left free
    return Ascent(point, evaluate(batch, standard, point).loglik, one == 1)


def climb_quickly(
    batch: Batch, standard: Standard, start: np.ndarray, hold: Hold | None, heights: bool
) -> Ascent:
    """Third-order steps from a nearby fit, and the careful climb for whatever they leave."""
    if (hold is None and _is_plain_weibull(batch, standard)) or (hold and len(hold.value) > 1):
        return climb(batch, standard, start, hold)
    point, along = _onto_line(standard, hold, start[:, None])
    direction = None if along is None else along[:, 0]
    ascent = chebyshev(batch, standard, point[:, 0], direction, heights)
    rest = np.flatnonzero(~ascent.converged)
    if len(rest):
        ascent.put(rest, climb(batch.take(rest), standard, start, hold))
    return ascent


def _is_plain_weibull(batch: Batch, standard: Standard) -> bool:
    plain = not batch.only("left", "interval", "entry") and not batch.covariates
    return plain and isinstance(standard, SmallestExtremeValue)


def climb(
    batch: Batch,
    standard: Standard,
    start: np.ndarray | None,
    hold: Hold | None,
    to_beat: np.ndarray | None = None,
) -> Ascent:
    """Try the quickest way first, and then slower ones for the replicates that remain."""
    # A truncated likelihood need not be concave, so one start may miss its maximum.
    spans = [(0.02, 0.98)]
    if batch.only("entry") and (hold is None or hold.kind == "lambda"):
        spans += [(0.6, 0.999), (1e-4, 0.1)]
    if hold is None and _is_plain_weibull(batch, standard):
        ascent = weibull_profile(batch, 4.0 if start is None else start[1])
    elif start is None:
        ascent = _cold(batch, standard, hold, spans.pop(0))
    else:
        ascent = _search(batch, standard, hold, start.reshape(len(start), -1))

    if batch.covariates and start is not None and hold is None and not batch.only("entry"):
        return ascent  # concave, so another start would only run off the same way
    for span in spans:
        settled = ascent.converged
        if to_beat is not None:
            settled = settled & (ascent.loglik > to_beat)
        if settled.all():
            break
        again = np.flatnonzero(~settled)
        retry = _cold(batch.take(again), standard.take(again), hold and hold.take(again), span)
        worse = ascent.loglik[again] > retry.loglik + 1e-7 * (1 + np.abs(retry.loglik))
        better = ~worse & ~np.isnan(retry.loglik)
        ascent.put(again[better], retry.take(better))
    if batch.only("entry") and hold is None:
        _finish_truncated(batch, standard, ascent, steep=start is None)
    return ascent


def _finish_truncated(batch: Batch, standard: Standard, ascent: Ascent, steep: bool) -> None:
    """Near the boundary a ridge is so flat that a small step may leave some way to go.

    And where one value nearly fits every row, a steep curve through it may be a second peak.
    """
    starts = [np.where(ascent.converged, ascent.point, np.nan)]
    if steep and not batch.covariates:
        floor, top = tightest_bounds(batch)
        b = 1 / (floor - top)
        starts.append(np.array([b * (floor + top) / 2, b]))
    for start in starts:
        found = newton(batch, standard, start)
        better = found.converged & (found.loglik > ascent.loglik - 1e-9)
        ascent.put(np.flatnonzero(better), found.take(better))


def _cold(batch: Batch, standard: Standard, hold: Hold | None, span: tuple[float, float]) -> Ascent:
    """Start with the rows spread between two quantiles, where no row is deep in a tail."""
    low = -np.maximum.reduce([highest(-rows.y, rows.weight) for rows in batch.rows])
    high = np.maximum.reduce([highest(rows.top, rows.weight) for rows in batch.rows])
    z_low, z_high = standard.quantile(np.array([span])).T
    b = (z_high - z_low) / np.where(high > low, high - low, 1)

    if hold is None or hold.kind == "lambda":
        return _best_of(batch, standard, hold, [(b * high - z_high, b)])
    if hold.kind == "b":
        a = np.maximum(hold.value * high - z_high, hold.value * (low + high) / 2)
        starts = [(a + shift, hold.value) for shift in (0, 2, 8, -2, -8, -30)]
        starts += [(hold.value * middle, hold.value) for middle in (0, low, (low + high) / 2)]
    else:
        z, slack = _held_z(standard, hold), (z_high - z_low) / 20
        rise = np.maximum(z_high - z, slack) / np.maximum(high - hold.value, 0)
        fall = np.maximum(z - z_low, slack) / np.maximum(hold.value - low, 0)
        starts = [(b, factor * np.minimum(rise, fall)) for factor in (1, 4, 20, 0.2, 0.02)]
        # With a risk held near 0 or 1, those are all flat. A steep curve may be far likelier.
        for middle in (0, low, (low + high) / 2, high):
            steep = z / (hold.value - middle)
            starts.append((b, np.where((steep > 0) & (steep < np.inf), steep, 1)))
    # Under truncation a line may cross several peaks.
    return _best_of(batch, standard, hold, starts if batch.only("entry") else starts[:1])


def _best_of(
    batch: Batch, standard: Standard, hold: Hold | None, starts: list[tuple[np.ndarray, np.ndarray]]
) -> Ascent:
    """Climb from each (a, b), all in one batch, and keep each replicate's highest ascent."""
    size = len(batch)
    points = np.zeros((2 + batch.covariates, len(starts), size))
    for k, (a, b) in enumerate(starts):
        points[0, k], points[1, k] = a, b
    if len(starts) == 1:
        return _search(batch, standard, hold, points[:, 0])
    copies = np.tile(np.arange(size), len(starts))
    start = points.reshape(len(points), -1)
    found = _search(batch.take(copies), standard.take(copies), hold and hold.take(copies), start)
    merit = np.nan_to_num(found.loglik + 1e-7 * found.converged, nan=-np.inf)
    return found.take(merit.reshape(-1, size).argmax(axis=0) * size + np.arange(size))


def _held_z(standard: Standard, hold: Hold) -> np.ndarray:
    if hold.kind == "mu":
        return np.zeros_like(hold.value)
    return standard.from_paper(hold.height[:, None])[:, 0]


def _search(batch: Batch, standard: Standard, hold: Hold | None, start: np.ndarray) -> Ascent:
    start, along = _onto_line(standard, hold, start)
    if along is not None:
        along = np.broadcast_to(along, (2, len(batch)))
    return newton(batch, standard, start, along)


def _onto_line(
    standard: Standard, hold: Hold | None, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """Every constraint is a straight line in (a, b): the start moved onto it, and its direction."""
    if hold is None or hold.kind == "lambda":
        return start, None
    a, b, *c = start
    if hold.kind == "b":
        b, along = hold.value, np.array([[1.0], [0.0]])
    else:
        a = b * hold.value - _held_z(standard, hold)
        along = np.array([hold.value, np.ones_like(hold.value)])
    return np.array(np.broadcast_arrays(a, b, *c)), along
