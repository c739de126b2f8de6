"""A family is a standard distribution for y, and the choice between y = t and y = log t."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.errors import check_choice
from lowtail.families.checks import check_standard
from lowtail.families.loggamma import LogGamma
from lowtail.families.standard import LOGISTIC, NORMAL, SEV, Standard

LAMBDA_BOUND = 12.0
"""The generalized gamma is fitted over −12 ≤ λ ≤ 12."""


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    paper: Standard
    """The distribution that plots straight on this family's probability paper."""
    positive: bool
    has_lambda: bool = False
    known_spread: bool = False
    """If so, only μ is fitted, and y is standardised by the known σ so that b stays 1."""

    def __post_init__(self) -> None:
        if not self.known_spread:  # that is a copy of a family which has been checked
            check_standard(self.paper, self.title)

    def with_spread(self, known: bool) -> "Family":
        return replace(self, known_spread=True) if known else self

    def standard(self, lam: ArrayLike | None = None) -> Standard:
        return LogGamma(np.asarray(lam, dtype=float)) if self.has_lambda else self.paper

    def to_y(self, t: ArrayLike) -> np.ndarray:
        t = np.asarray(t, dtype=float)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(t, 0)) if self.positive else t

    def to_t(self, y: ArrayLike) -> np.ndarray:
        y = np.asarray(y, dtype=float)[()]
        with np.errstate(over="ignore"):
            return np.exp(y) if self.positive else y


FAMILIES = {
    family.name: family
    for family in (
        Family("weibull", "Weibull", SEV, positive=True),
        Family("lognormal", "lognormal", NORMAL, positive=True),
        Family("loglogistic", "log-logistic", LOGISTIC, positive=True),
        Family("normal", "normal", NORMAL, positive=False),
        Family("logistic", "logistic", LOGISTIC, positive=False),
        Family("sev", "smallest extreme value", SEV, positive=False),
        Family("gengamma", "generalized gamma", NORMAL, positive=True, has_lambda=True),
    )
}


def family_named(name: str) -> Family:
    check_choice("family", name, FAMILIES)
    return FAMILIES[name]
