"""A demonstration test: so many units must run so long, with at most so many failures."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, betaincinv

from lowtail.base.display import Shown, Tabular, plural
from lowtail.base.errors import InputError, check_count, check_level, positive_number
from lowtail.targets import one_quantile


@dataclass(frozen=True, repr=False)
class Demonstration(Tabular):
    """If at most `failures` of `units` fail within `length`, the risk by `life` is at most `p`."""

    units: int
    failures: int
    length: float
    life: float
    p: float
    level: float
    shape: float | None

    def chance_to_pass(self, risk: float) -> float:
        """The chance that a product passes the test.

        Parameters
        ----------
        risk : float
            The product's true risk by `life`.

        Returns
        -------
        float
        """
        hazard = -np.log1p(-one_quantile(risk).p) * _power(self.length / self.life, self.shape or 1)
        return float(bdtr(self.failures, self.units, -np.expm1(-hazard)))

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        length, by = f"{self.length:.6g}", f" by {self.life:.6g}"
        if self.life == 1:
            times = "" if self.length == 1 else f"{length} times "
            length, by = f"{times}the life to be shown", ""
        allowed = f"at most {plural(self.failures, 'failure')}" if self.failures else "no failure"
        caption = (
            f"Test {plural(self.units, 'unit')} to {length}. With {allowed}, the risk{by} is at "
            f"most {100 * self.p:.4g}%, with {100 * self.level:g}% confidence"
        )
        risks = self.p / np.array([1, 2, 5, 10])
        pairs = [(risk, self.chance_to_pass(risk)) for risk in risks]
        rows = [(Shown(f"{100 * r:.3g}%", r), Shown(f"{c:.0%}", c)) for r, c in pairs]
        return caption, [("true risk", "chance to pass"), *rows]


def demonstration(
    p: float,
    level: float = 0.95,
    failures: int = 0,
    *,
    shape: float | None = None,
    life: float = 1.0,
    length: float | None = None,
    units: int | None = None,
) -> Demonstration:
    """The test that shows a risk to be at most `p`: a reliability of 1 − `p`.

    Parameters
    ----------
    p : float
        The risk to be shown, such as 0.05.
    level : float
        The confidence.
    failures : int
        The most failures with which the test still passes.
    shape : float, optional
        A known Weibull shape, which lets a longer test use fewer units. Without it the test
        needs no family.
    life : float
        The time or load by which the risk is meant. By default, lengths are multiples of it.
    length, units : float or int, optional
        With a `shape`, give either one and the other is found.

    Returns
    -------
    Demonstration

    Raises
    ------
    InputError
        If `length` or `units` is given with no shape, or both are given.

    Notes
    -----
    The number of failures is binomial, and the bound is that of Clopper and Pearson (1934).

    Examples
    --------
    >>> from lowtail import planning
    >>> planning.demonstration(0.05).units, planning.demonstration(0.05, failures=1).units
    (59, 93)
    >>> round(planning.demonstration(0.1, shape=2, life=1000, units=5).length)
    2385
    """
    check_level(level)
    check_count("failures", failures, least=0)
    hazard, life = -np.log1p(-one_quantile(p).p), positive_number("life", life)
    if (length is not None) + (units is not None) > (shape is not None):
        raise InputError("with a known shape, give the length or the units; with none, neither")
    power = 1 if shape is None else positive_number("shape", shape)

    def shown(n: int) -> float:
        """The most hazard that a unit can have met, if n of them pass."""
        return -np.log1p(-betaincinv(failures + 1, n - failures, level))

    if units is not None:
        check_count("units", units, least=failures + 1)
        length = life * _power(shown(units) / hazard, 1 / power)
        if not 0 < length < np.inf:
            raise InputError(f"with a shape of {power:g}, the test's length is beyond any number")
    else:
        length = life if length is None else positive_number("length", length)
        met = hazard * _power(length / life, power) * (1 + 1e-12)
        units = bisect_left(range(10**12), True, lo=failures + 1, key=lambda n: shown(n) <= met)
        if units == 10**12:
            raise InputError("no test of up to a million million units can show that")
    return Demonstration(units, failures, float(length), life, p, level, shape)


def _power(ratio: float, shape: float) -> float:
    """It may overflow to infinity, where Python's own power would raise."""
    with np.errstate(over="ignore"):
        return float(np.float64(ratio) ** shape)
