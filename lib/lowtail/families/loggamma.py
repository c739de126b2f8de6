"""The standard distribution behind the generalized gamma, in the form of Prentice (1974).

λ = 1 is the smallest extreme value, λ = 0 the normal, and λ = −1 the largest extreme value.
With k = 1/λ², the variable k·exp(λz) is Gamma(k).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from lowtail.families.standard import LOG_ROOT_2PI, NORMAL, LogProbability, Standard

NEAR_NORMAL = 0.02  # below this |λ| the incomplete gamma function loses digits; Temme's does not
LARGEST_POWER = 300.0  # of e: its square, times any k, is still finite


@dataclass(frozen=True)
class LogGamma(Standard):
    lam: np.ndarray
    """One λ, or a column with one for each replicate."""

    def take(self, replicates: slice | np.ndarray) -> Self:
        return self if self.lam.size == 1 else type(self)(self.lam[replicates])

    def density(self, z: np.ndarray) -> LogProbability:
        half_deviance, slope, curvature = _half_deviance(z, self.lam)
        return _log_constant(self.lam) - half_deviance, -slope, -curvature

    def below(self, z: np.ndarray) -> LogProbability:
        value, slope, curvature = type(self)(-self.lam).above(-z)
        return value, -slope, curvature

    def above(self, z: np.ndarray) -> LogProbability:
        log_density, slope, curvature = self.density(z)
        value = _log_survival(*np.broadcast_arrays(z, self.lam, log_density, slope))
        # Far out the two logs are huge and their difference is noise; there the hazard is −slope.
        far = value < -1e5
        hazard = np.where(far, -slope, np.exp(np.minimum(log_density - value, LARGEST_POWER)))
        return value, -hazard, np.where(far, curvature, -hazard * (hazard + slope))

    def cumulative_hazard(self, z: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            hazard = -self.above(np.where(np.isinf(z), 0, z))[0]
        return np.where(np.isinf(z), np.maximum(z, 0), hazard)

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return np.exp(-type(self)(-self.lam).cumulative_hazard(-z))

    def quantile(self, p: np.ndarray | float) -> np.ndarray:
        return self.from_paper(special.ndtri(p))

    def from_cumulative_hazard(self, hazard: np.ndarray) -> np.ndarray:
        return self.from_paper(NORMAL.from_cumulative_hazard(hazard))

    def log_moment(self, power: np.ndarray) -> np.ndarray:
        lam = np.where(np.abs(self.lam) < 1e-5, 1e-5, self.lam)  # as good as the normal
        k, order = lam**-2.0, power / lam
        return special.gammaln(np.maximum(k + order, 0)) - special.gammaln(k) - order * np.log(k)

    def to_paper(self, z: np.ndarray) -> np.ndarray:
        side = np.where(z > 0, 1.0, -1.0)
        hazard = type(self)(side * self.lam).cumulative_hazard(side * z)
        return side * NORMAL.from_cumulative_hazard(hazard)

    def from_paper(self, height: np.ndarray) -> np.ndarray:
        height, lam = np.broadcast_arrays(height, self.lam)
        near = np.abs(lam) < NEAR_NORMAL
        with np.errstate(all="ignore"):
            z = np.array(_gamma_quantile(height, np.where(near, 1.0, lam)))
            z[near] = height[near]
            if (solve := near & np.isfinite(height)).any():
                standard = type(self)(lam[solve])
                for _ in range(5):  # Newton, on a curve that is all but straight
                    reached = standard.to_paper(z[solve])
                    log_slope = standard.density(z[solve])[0] - NORMAL.density(reached)[0]
                    z[solve] += (height[solve] - reached) * np.exp(-log_slope)
        return z


def _half_deviance(z: np.ndarray, lam: np.ndarray) -> LogProbability:
    """(exp(λz) − 1 − λz)/λ² and its derivatives, which at λ = 0 are z²/2, z and 1."""
    u = lam * z
    growth, small = np.expm1(np.minimum(u, LARGEST_POWER)), np.abs(u) < 1e-2
    series = 1 / 2 + u * (1 / 6 + u * (1 / 24 + u * (1 / 120 + u * (1 / 720 + u / 5040))))
    ratio = np.where(small, series, (growth - u) / np.where(small, 1.0, u * u))
    return z * z * ratio, z * (1 + u * ratio), 1 + growth


def _log_constant(lam: np.ndarray) -> np.ndarray:
    """log f(0). It is the error of Stirling's formula at k, so the series serves for large k."""
    v = lam * lam
    k = 1 / np.maximum(v, 0.01)
    series = -LOG_ROOT_2PI - v * (1 / 12 - v * v * (1 / 360 - v * v / 1260))
    return np.where(v < 0.01, series, (k - 0.5) * np.log(k) - k - special.gammaln(k))


def _log_survival(
    z: np.ndarray, lam: np.ndarray, log_density: np.ndarray, slope: np.ndarray
) -> np.ndarray:
    value = np.empty(z.shape)
    near = np.abs(lam) < NEAR_NORMAL
    value[near] = _temme(z[near], lam[near])
    for rows, tail in (~near & (lam > 0), special.gammaincc), (~near & (lam < 0), special.gammainc):
        k = lam[rows] ** -2.0
        value[rows] = np.log(tail(k, k * np.exp(np.minimum(lam[rows] * z[rows], LARGEST_POWER))))
    # Where the gamma variable or the tail underflows, that tail is f/|f′/f| to the last digit.
    log_tail = log_density - np.log(np.abs(slope))
    vanished = lam * z < -60
    value = np.where(vanished & (z < 0), np.log1p(-np.exp(np.minimum(log_tail, 0))), value)
    return np.where((vanished | ~(value > -690)) & (z > 0), log_tail, value)


def _temme(z: np.ndarray, lam: np.ndarray) -> np.ndarray:
    """Two terms of the uniform expansion of Temme (1979): the normal tail, corrected."""
    half_deviance, slope, _ = _half_deviance(z, lam)
    root = np.sign(z) * np.sqrt(2 * half_deviance)
    eta = lam * root
    series = -1 / 3 + eta * (1 / 12 + eta * (-2 / 135 + eta / 864))
    first = np.where(np.abs(eta) < 1e-2, series, 1 / (lam * slope) - 1 / eta)
    correction = lam * (first - lam * lam * (1 / 540 + np.clip(eta, -1, 1) / 288))
    return special.log_ndtr(-root) + np.log1p(-NORMAL.above(root)[1] * correction)


def _gamma_quantile(height: np.ndarray, lam: np.ndarray) -> np.ndarray:
    k, height = lam**-2.0, np.sign(lam) * height
    low, high = special.ndtr(height), special.ndtr(-height)
    x = np.where(height < 0, special.gammaincinv(k, low), special.gammainccinv(k, high))
    log_small = (special.log_ndtr(height) + special.gammaln(k + 1)) / k  # where x underflows
    return (np.where(log_small < -60, log_small, np.log(x)) - np.log(k)) / lam
