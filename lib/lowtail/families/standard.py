"""Standard distributions of z = (y − μ)/σ, with the derivatives that Newton's method needs."""

from typing import NamedTuple, Self

import numpy as np
from scipy import special

LogProbability = tuple[np.ndarray, np.ndarray, np.ndarray]
"""A log-probability, and its first and second derivatives in z."""

LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
EXP_LIMIT = 500.0  # exp stays finite, so a row of weight 0 adds 0 and never NaN
NARROW = 1e-5  # in z: over so short an interval the probability is density × width


class Expansion(NamedTuple):
    """A log-probability, if it was asked for, and three derivatives in z."""

    value: np.ndarray | None
    slope: np.ndarray
    curvature: np.ndarray
    third: np.ndarray


class Standard:
    """A log-concave distribution. docs/extending.md says which methods a new one must give."""

    def density(self, z: np.ndarray) -> LogProbability:
        """log f(z) is the term of an exact row."""
        raise NotImplementedError

    def below(self, z: np.ndarray) -> LogProbability:
        """log F(z) is the term of a left-censored row."""
        raise NotImplementedError

    def above(self, z: np.ndarray) -> LogProbability:
        """log S(z) is the term of a right-censored row.

        This default is only for a symmetric distribution, and `Family` refuses it for any other.
        """
        value, slope, curvature = self.below(-z)
        return value, np.negative(slope, out=slope), curvature

    def from_cumulative_hazard(self, hazard: np.ndarray) -> np.ndarray:
        """The z at which −log S(z) reaches this hazard."""
        raise NotImplementedError

    # The rest follow from those four, for any distribution. Overriding them only adds speed.

    def cumulative_hazard(self, z: np.ndarray) -> np.ndarray:
        """−log S(z), taken from whichever tail is the smaller so that it keeps its digits."""
        finite = np.atleast_1d(np.where(np.isinf(z), 0.0, z))
        with np.errstate(all="ignore"):
            risk = np.exp(self.below(finite)[0])
            hazard = np.where(risk < 0.5, -np.log1p(-risk), -self.above(finite)[0])
        return np.where(np.isinf(z), np.maximum(z, 0), hazard.reshape(np.shape(z)))

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return -np.expm1(-self.cumulative_hazard(z))

    def quantile(self, p: np.ndarray | float) -> np.ndarray:
        return self.from_cumulative_hazard(-np.log1p(-p))

    def expansion(self, kind: str, z: np.ndarray, with_value: bool) -> Expansion:
        """The term of "exact", "left" or "right" rows. Far out it may be NaN, but not wrong.

        The third derivative only speeds the climb, so a difference will do by default.
        """
        curve = {"exact": self.density, "left": self.below, "right": self.above}[kind]
        value, slope, curvature = curve(z)
        return Expansion(value, slope, curvature, (curve(z + 1e-6)[2] - curvature) / 1e-6)

    def end(self, z: np.ndarray) -> tuple[np.ndarray, ...]:
        """The end of an interval needs S, f, and two derivatives of log f."""
        value, slope, curvature = self.density(z)
        return np.exp(self.above(z)[0]), np.exp(value), slope, curvature

    def log_moment(self, power: np.ndarray) -> np.ndarray:
        """The logarithm of the mean of exp(power·z), which may be infinite.

        This default sums over a fine grid, and gives infinity unless the terms die away within it.
        """
        z = np.linspace(-400, 400, 16_001)
        log_mass = self.density(z)[0] + np.log(z[1] - z[0])
        sums = np.vectorize(lambda s: special.logsumexp(s * z + log_mass))(power)
        return np.where(power * z[-1] + log_mass[-1] > sums - 15, np.inf, sums)

    def hazard_levels_off(self) -> bool:
        """Whether the right tail is exponential, as the logistic's is."""
        with np.errstate(all="ignore"):
            near, far = self.above(np.array([30.0, 60.0]))[1]
        return bool(np.isclose(near, far, rtol=1e-3))

    def to_paper(self, z: np.ndarray) -> np.ndarray:
        """The height of F(z) on the family's probability paper."""
        return z

    def from_paper(self, height: np.ndarray) -> np.ndarray:
        return height

    def take(self, replicates: slice | np.ndarray) -> Self:
        """The distribution of these replicates, where each has its own shape."""
        return self


class SmallestExtremeValue(Standard):
    def density(self, z: np.ndarray) -> LogProbability:
        e = np.exp(np.minimum(z, EXP_LIMIT))
        return z - e, 1 - e, np.negative(e, out=e)

    def below(self, z: np.ndarray) -> LogProbability:
        inside = z.min(initial=0) > -EXP_LIMIT and z.max(initial=0) < EXP_LIMIT
        minus_e = -np.exp(z if inside else np.clip(z, -EXP_LIMIT, EXP_LIMIT))
        minus_cdf = np.expm1(minus_e)
        ratio = minus_e / minus_cdf
        slope = ratio + minus_e
        slope[minus_cdf == -1] = 0
        value = np.log(-minus_cdf)
        if not inside:
            value += np.minimum(z + EXP_LIMIT, 0)  # log F = z out here: no floor is put on it
        return value, slope, slope * (1 - ratio)

    def above(self, z: np.ndarray) -> LogProbability:
        e = np.exp(z if z.max(initial=0) < EXP_LIMIT else np.minimum(z, EXP_LIMIT))
        np.negative(e, out=e)
        return e, e, e

    def expansion(self, kind: str, z: np.ndarray, with_value: bool) -> Expansion:
        minus_e = -np.exp(z)
        if kind == "right":
            return Expansion(minus_e, minus_e, minus_e, minus_e)
        if kind == "exact":
            return Expansion(z + minus_e if with_value else None, 1 + minus_e, minus_e, minus_e)
        # exp is the quicker by half, and expm1 is needed only where the risk is tiny.
        minus_cdf = np.exp(minus_e) - 1 if z.min() > -12 else np.expm1(minus_e)
        ratio = minus_e / minus_cdf
        slope = ratio + minus_e
        rest = 1 - ratio
        curvature = slope * rest
        third = curvature * rest - slope * (curvature - minus_e)
        return Expansion(np.log(-minus_cdf) if with_value else None, slope, curvature, third)

    def end(self, z: np.ndarray) -> tuple[np.ndarray, ...]:
        e = np.exp(z)
        minus_e = -e
        survival = np.exp(minus_e)
        return survival, e * survival, 1 - e, minus_e

    def cumulative_hazard(self, z: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.exp(z)

    def from_cumulative_hazard(self, hazard: np.ndarray) -> np.ndarray:
        return np.log(hazard)

    def log_moment(self, power: np.ndarray) -> np.ndarray:
        return special.gammaln(1 + power)


class Normal(Standard):
    def density(self, z: np.ndarray) -> LogProbability:
        return -0.5 * z * z - LOG_ROOT_2PI, -z, np.full_like(z, -1.0)

    def below(self, z: np.ndarray) -> LogProbability:
        cdf = special.ndtr(z)
        value, slope = np.log(cdf), np.exp(-0.5 * z * z - LOG_ROOT_2PI) / cdf
        if (tail := z < -8).any():  # these two are safe there, but twice as slow
            value[tail] = special.log_ndtr(z[tail])
            slope[tail] = np.sqrt(2 / np.pi) / special.erfcx(-z[tail] / np.sqrt(2))
        return value, slope, -slope * (z + slope)

    def expansion(self, kind: str, z: np.ndarray, with_value: bool) -> Expansion:
        if kind == "exact":
            return Expansion(*self.density(z), np.zeros_like(z))
        sign = 1 if kind == "left" else -1
        chance = special.ndtr(z if kind == "left" else -z)
        slope = np.exp(-0.5 * z * z) / (chance * (sign * np.sqrt(2 * np.pi)))
        rest = -z - slope
        curvature = slope * rest
        third = curvature * (rest - slope) - slope
        return Expansion(np.log(chance) if with_value else None, slope, curvature, third)

    def end(self, z: np.ndarray) -> tuple[np.ndarray, ...]:
        value, slope, curvature = self.density(z)
        return special.ndtr(-z), np.exp(value), slope, curvature

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return special.ndtr(z)

    def quantile(self, p: np.ndarray | float) -> np.ndarray:
        return special.ndtri(p)

    def cumulative_hazard(self, z: np.ndarray) -> np.ndarray:
        return -special.log_ndtr(-z)

    def from_cumulative_hazard(self, hazard: np.ndarray) -> np.ndarray:
        return -special.ndtri_exp(-hazard)

    def log_moment(self, power: np.ndarray) -> np.ndarray:
        return power**2 / 2


class Logistic(Standard):
    def density(self, z: np.ndarray) -> LogProbability:
        value, survival, curvature = self.below(z)
        return 2 * value - z, 2 * survival - 1, 2 * curvature

    def below(self, z: np.ndarray) -> LogProbability:
        odds = np.exp(np.minimum(-z, EXP_LIMIT))
        cdf = 1 / (1 + odds)
        survival = odds * cdf
        return np.minimum(z + EXP_LIMIT, 0) - np.log1p(odds), survival, -cdf * survival

    def expansion(self, kind: str, z: np.ndarray, with_value: bool) -> Expansion:
        odds = np.exp(z)
        survival = 1 / (1 + odds)
        cdf = odds * survival
        curvature = -cdf * survival
        third = curvature * (survival - cdf)
        if kind == "left":
            return Expansion(np.log(cdf) if with_value else None, survival, curvature, third)
        if kind == "right":
            return Expansion(np.log(survival) if with_value else None, -cdf, curvature, third)
        return Expansion(
            np.log(-curvature) if with_value else None, survival - cdf, 2 * curvature, 2 * third
        )

    def end(self, z: np.ndarray) -> tuple[np.ndarray, ...]:
        odds = np.exp(z)
        survival = 1 / (1 + odds)
        density = odds * survival * survival
        return survival, density, 2 * survival - 1, -2 * density

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return special.expit(z)

    def quantile(self, p: np.ndarray | float) -> np.ndarray:
        return special.logit(p)

    def cumulative_hazard(self, z: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):  # a replicate with no estimate is NaN, and stays so
            return np.logaddexp(0, z)

    def from_cumulative_hazard(self, hazard: np.ndarray) -> np.ndarray:
        return hazard + np.log(-np.expm1(-hazard))

    def log_moment(self, power: np.ndarray) -> np.ndarray:
        return special.gammaln(1 + power) + special.gammaln(np.maximum(1 - power, 0))


SEV, NORMAL, LOGISTIC = SmallestExtremeValue(), Normal(), Logistic()
