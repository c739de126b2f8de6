"""What an interval is for: a quantile, a risk, a parameter or the mean.

Each target has a working scale on which it is unbounded and its estimate is nearer normal.
Wald intervals are symmetric there, and likelihood limits are searched for there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lowtail.base.columns import number_or_list, plain
from lowtail.base.errors import InputError, check_choice
from lowtail.base.pickling import Picklable
from lowtail.engine.constraint import Constraint
from lowtail.families.table import LAMBDA_BOUND, Family

Values = Any
"""A float, or an array with one value for each point of the target."""


class Theta(NamedTuple):
    """Parameter values, as columns with one row for each replicate."""

    family: Family
    mu: np.ndarray
    sigma: np.ndarray
    lam: np.ndarray


class Target(Picklable):
    name: str
    at: Values

    @property
    def points(self) -> np.ndarray:
        return np.atleast_1d(self.at)

    def working(self, theta: Theta) -> np.ndarray:
        """Return the working values, as an array (replicates, points). @private"""
        raise NotImplementedError

    def natural(self, working: np.ndarray, family: Family) -> np.ndarray:
        """Convert working values back to the natural scale. @private"""
        raise NotImplementedError

    def slope(self, working: np.ndarray, family: Family) -> np.ndarray:
        """Return the derivative of `natural`, which here is exp or the identity. @private"""
        logarithmic = self.natural(np.zeros(1), family).item() == 1
        return self.natural(working, family) if logarithmic else np.ones_like(working)

    def constraint(self, working: np.ndarray, point: np.ndarray, fit: Theta) -> Constraint:
        """Fix the target at these working values, in the units of `fit`. @private"""
        raise NotImplementedError

    def search_range(self, fit: Theta) -> tuple[Values, Values]:
        """Return the working values beyond which a limit is as good as infinite. @private"""
        return fit.mu.item() - 1e9 * fit.sigma.item(), fit.mu.item() + 1e9 * fit.sigma.item()

    def value(self, theta: Theta) -> np.ndarray:
        """Return the target on its natural scale, for each replicate. @private"""
        return self.natural(self.working(theta), theta.family)

    def shaped(self, values: np.ndarray) -> Values:
        """Drop the axis of points, for a target of one plain number. @private"""
        return plain(values if np.ndim(self.at) else values[..., 0])


@dataclass(frozen=True)
class Quantile(Target):
    """A target: the value by which a fraction has failed.

    Parameters
    ----------
    p : float or sequence of float
        The fraction, such as 0.1.

    Raises
    ------
    InputError
        If `p` is not between 0 and 1.
    """

    p: Values
    name = "quantile"
    at = property(lambda self: self.p)

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", number_or_list("p", self.p))
        if ((self.points <= 0) | (self.points >= 1)).any():
            raise InputError(f"p must lie between 0 and 1, such as 0.1 for 10%; got {self.p}")

    def working(self, theta: Theta) -> np.ndarray:
        return theta.mu + theta.sigma * theta.family.standard(theta.lam).quantile(self.points)

    def natural(self, working: np.ndarray, family: Family) -> np.ndarray:
        return family.to_t(working)

    def constraint(self, working: np.ndarray, point: np.ndarray, fit: Theta) -> Constraint:
        y = (working - fit.mu.item()) / fit.sigma.item()
        return Constraint("risk", y, fit.family.paper.quantile(point))


@dataclass(frozen=True)
class Risk(Target):
    """A target: the fraction that has failed by a value.

    Parameters
    ----------
    t : float or sequence of float
        The time or load.

    Raises
    ------
    InputError
        If `t` is not finite.
    """

    t: Values
    name = "risk"
    at = property(lambda self: self.t)

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", number_or_list("t", self.t))

    def working(self, theta: Theta) -> np.ndarray:
        family = theta.family
        if family.positive and (self.points <= 0).any():
            raise InputError(f"t must be positive for the {family.title} family; got {self.t}")
        z = (family.to_y(self.points) - theta.mu) / theta.sigma
        return family.standard(theta.lam).to_paper(z)

    def natural(self, working: np.ndarray, family: Family) -> np.ndarray:
        return family.paper.cdf(working)

    def slope(self, working: np.ndarray, family: Family) -> np.ndarray:
        return np.exp(family.paper.density(working)[0])

    def constraint(self, working: np.ndarray, point: np.ndarray, fit: Theta) -> Constraint:
        return Constraint(
            "risk", (fit.family.to_y(point) - fit.mu.item()) / fit.sigma.item(), working
        )

    def search_range(self, fit: Theta) -> tuple[Values, Values]:
        return tuple(fit.family.paper.quantile(np.array([1e-300, 1 - 1e-16])))


@dataclass(frozen=True)
class Parameter(Target):
    """A target: one of the family's parameters.

    Parameters
    ----------
    which : str
        "mu" or "sigma"; "scale" (exp μ) or "shape" (1/σ) of a positive family; or "lambda".

    Raises
    ------
    InputError
        If there is no such name.
    """

    which: str
    name = "parameter"
    at = property(lambda self: self.which)
    points = property(lambda self: np.zeros(1))

    def __post_init__(self) -> None:
        check_choice("the parameter", self.which, ("mu", "sigma", "scale", "shape", "lambda"))

    @staticmethod
    def of(family: Family) -> list[str]:
        """Return the names that mean one thing for this family. @private"""
        usual = ["scale", "shape"] if family.positive else []
        return ["mu", "sigma", *(["scale", "lambda"] if family.has_lambda else usual)]

    def working(self, theta: Theta) -> np.ndarray:
        check_choice(f"a {theta.family.title} parameter", self.which, self.of(theta.family))
        if self.which in ("sigma", "shape"):
            return np.log(theta.sigma) * (1 if self.which == "sigma" else -1)
        return theta.lam if self.which == "lambda" else theta.mu

    def natural(self, working: np.ndarray, family: Family) -> np.ndarray:
        with np.errstate(over="ignore"):
            return working if self.which in ("mu", "lambda") else np.exp(working)

    def constraint(self, working: np.ndarray, point: np.ndarray, fit: Theta) -> Constraint:
        if self.which == "lambda":
            return Constraint("lambda", working, point)
        if self.which in ("mu", "scale"):
            return Constraint("mu", (working - fit.mu.item()) / fit.sigma.item(), point)
        log_shape = working if self.which == "shape" else -working
        return Constraint("b", fit.sigma.item() * np.exp(log_shape), point)

    def search_range(self, fit: Theta) -> tuple[Values, Values]:
        if self.which == "lambda":
            return -LAMBDA_BOUND, LAMBDA_BOUND
        if self.which in ("mu", "scale"):
            return super().search_range(fit)
        return self.working(fit).item() - 20, self.working(fit).item() + 20


@dataclass(frozen=True)
class Mean(Target):
    """A target: the mean life or strength. Its limits are Wald's, or a bootstrap's.

    It depends on the family's upper tail, which censored data may never reach. The log-logistic's
    is infinite if its shape is 1 or less.

    Examples
    --------
    >>> import lowtail as lt
    >>> fit = lt.fit(lt.Sample.exact([31, 44, 52, 57, 63, 70, 78, 95]), "normal")
    >>> round(fit.interval(lt.Mean(), "wald").estimate, 2)
    61.25
    """

    name, at = "parameter", "mean"

    def working(self, theta: Theta) -> np.ndarray:
        standard = theta.family.standard(theta.lam)
        if theta.family.positive:
            return theta.mu + standard.log_moment(theta.sigma)
        # The mean of z is the slope of that function at 0.
        below, above = standard.log_moment(np.array([-1e-5, 1e-5]))
        return theta.mu + theta.sigma * (above - below) / 2e-5

    def natural(self, working: np.ndarray, family: Family) -> np.ndarray:
        return family.to_t(working)


def check_target(target: object) -> None:
    if not isinstance(target, Target):
        raise InputError(
            f"target must be lt.Quantile(p), lt.Risk(t), lt.Parameter(name) or lt.Mean(); "
            f"got {target!r}"
        )


def one_quantile(p: float) -> Quantile:
    if np.ndim(p):
        raise InputError("p must be one number")
    return Quantile(p)


def risk_of_all(y: np.ndarray, modes: Sequence[Theta]) -> np.ndarray:
    """The risk by y from independent failure modes, as an array (replicates, points)."""
    paper = modes[0].family.paper
    hazards = [paper.cumulative_hazard((y - mode.mu) / mode.sigma) for mode in modes]
    return -np.expm1(-np.sum(hazards, axis=0))


def quantile_of_all(p: np.ndarray, modes: Sequence[Theta]) -> np.ndarray:
    """The y by which independent failure modes, together, bring the risk to p."""
    # No mode alone has reached p by then, and one at least has reached its share of p.
    low = np.min([Quantile(p / len(modes)).working(mode) for mode in modes], axis=0)
    high = np.min([Quantile(p).working(mode) for mode in modes], axis=0)
    for _ in range(45 if len(modes) > 1 else 0):
        middle = (low + high) / 2
        short = risk_of_all(middle, modes) < p
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
