"""What a user asks of a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lowtail.base.errors import InputError, check_choice, check_count, positive_number
from lowtail.base.randomness import check_resamples
from lowtail.bootstraps.rules import RULES
from lowtail.fitting import INTERVAL_METHODS
from lowtail.intervals.interval import tails
from lowtail.targets import Quantile, Risk, Target

SCALES = ("log", "reciprocal", "levels", "arrhenius")
SCALES_WITH_UNITS = ("arrhenius-celsius", "arrhenius-kelvin", "arrhenius-fahrenheit")


@dataclass(frozen=True)
class Question:
    """What to estimate, and how. With no quantile or risk, it is the 10% quantile."""

    family: str = "weibull"
    quantiles: Sequence[float] = ()
    risks: Sequence[float] = ()
    method: str | None = None
    scheme: str | None = None
    level: float = 0.95
    side: str = "both"
    n_resamples: int = 2000
    seed: int = 0
    shape: float | None = None
    cluster: str | None = None
    by: str | None = None
    covariates: Sequence[str] = ()
    """Each a column's name, perhaps with a scale, as in "kv:log"."""
    at: Sequence[str] = ()
    """Each as in "kv=20". Several values of one covariate give an answer at each."""
    xlabel: str = ""
    """This names the values, in place of their column's header."""

    def __post_init__(self) -> None:
        for name in "quantiles", "risks", "covariates", "at":
            object.__setattr__(self, name, _as_a_list(getattr(self, name)))
        if self.method:
            check_choice("method", self.method, INTERVAL_METHODS + RULES)
        if self.scheme and self.method not in RULES:
            raise InputError(f"--scheme is for a bootstrap; add --method {', '.join(RULES)}")
        tails(self.level, self.side)
        check_resamples(self.n_resamples)
        check_count("seed", self.seed, least=0)
        if self.shape is not None:
            positive_number("--shape", self.shape)
        if self.at and not self.covariates:
            raise InputError("--at gives the value of a covariate; name that with --covariate")
        if self.covariates and self.by:
            raise InputError(
                "beside a covariate, give groups as --covariate COLUMN:levels, not --by"
            )
        if self.covariates and self.shape:
            raise InputError("a regression fits its own shape, so it takes no --shape")

    @property
    def targets(self) -> list[Target]:
        return [*map(Quantile, self.quantiles), *map(Risk, self.risks)] or [Quantile(0.1)]

    @property
    def quantile_targets(self) -> list[Quantile]:
        return [target for target in self.targets if isinstance(target, Quantile)]

    @property
    def draws(self) -> dict[str, Any]:
        return {"n_resamples": self.n_resamples, "rng": self.seed}

    @property
    def scales(self) -> list[tuple[str, str]]:
        """Each covariate's column, and its scale or ""."""
        found = []
        for given in self.covariates:
            name, colon, scale = given.rpartition(":")
            known = colon and scale.lower() in SCALES + SCALES_WITH_UNITS
            found.append((name, scale.lower()) if known else (given, ""))
        return found

    @property
    def columns(self) -> list[str]:
        """Those that give the clusters, the groups and the covariates."""
        return [name for name in (self.cluster, self.by) if name] + [n for n, _ in self.scales]

    def read_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """These, with the columns that the question uses kept out of the sample."""
        return {**given, "ignore": _as_a_list(given.get("ignore")) + self.columns}


def _as_a_list(given: Any) -> list[Any]:
    """One value may be given without its brackets."""
    if given is None or (isinstance(given, str) and not given):
        return []
    return [given] if np.isscalar(given) else list(given)


def title(target: Target) -> str:
    if isinstance(target, Quantile):
        return f"{100 * target.at:.10g}% quantile"
    return f"risk at {target.at:.10g}" if isinstance(target, Risk) else target.at
