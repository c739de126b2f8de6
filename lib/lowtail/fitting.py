"""`fit`, and the fitted distribution that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from lowtail import family_check
from lowtail.base.columns import plain
from lowtail.base.display import Shown, Tabular
from lowtail.base.errors import (
    ConvergenceError,
    InputError,
    NoEstimateError,
    announce,
    check_choice,
    positive_number,
)
from lowtail.base.pickling import State
from lowtail.base.randomness import Seed
from lowtail.base.sample import Sample, check_sample
from lowtail.designs.recognition import Censor
from lowtail.engine.batch import blocks
from lowtail.engine.layout import Bounds
from lowtail.engine.maximise import Solution
from lowtail.families.table import FAMILIES, LAMBDA_BOUND, Family, family_named
from lowtail.intervals.bands import simultaneous_band
from lowtail.intervals.calibrated import calibrated
from lowtail.intervals.clusters import widened
from lowtail.intervals.interval import Interval, Request, wald
from lowtail.intervals.jackknife import influence
from lowtail.intervals.profile import likelihood_ratio
from lowtail.likelihood import log_likelihood
from lowtail.mle import MLE, Regressors, estimate
from lowtail.targets import Mean, Parameter, Target, Values, check_target

if TYPE_CHECKING:
    import pandas as pd

INTERVAL_METHODS = ("wald", "likelihood", "calibrated")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Tabular):
    """y = μ + σ·z, where y is log t for a positive family and t otherwise, as in R's `survreg`."""

    sample: Sample
    family: str
    mu: float
    sigma: float
    lam: float | None
    """λ belongs to the generalized gamma, and is None for any other family."""
    loglik: float
    """It takes the density of t, and not that of log t."""
    warnings: tuple[str, ...]
    known_spread: bool = False
    """Whether σ was given, and not fitted."""
    _covariates: Regressors | None = None

    @cached_property
    def mle(self) -> MLE:
        """This is what the interval methods work on. @private"""
        family = FAMILIES[self.family].with_spread(known=self.known_spread)
        parameters = self.mu, self.sigma, self.lam
        return MLE(self.sample, family, *parameters, self.warnings, self._covariates)

    @property
    def on_bound(self) -> bool:
        """Whether λ lies on the bound of its range, ±12."""
        return self.mle.on_bound

    @property
    def aic(self) -> float:
        fitted = len(self.mle.point)
        if self.lam is not None:
            fitted += 1
        if self.known_spread:
            fitted -= 1
        return 2 * fitted - 2 * self.loglik

    def quantile(self, p: ArrayLike) -> Values:
        """The value by which a fraction `p` has failed.

        Parameters
        ----------
        p : float or array_like
            The fraction, such as 0.1.

        Returns
        -------
        float or ndarray
            Shaped like the argument.

        Raises
        ------
        InputError
            If `p` is not between 0 and 1.
        """
        p, family = np.asarray(p, dtype=float), self.mle.family
        if not ((p >= 0) & (p <= 1)).all():
            raise InputError(f"p must lie between 0 and 1, such as 0.1 for 10%; got {p}")
        with np.errstate(divide="ignore"):
            z = family.standard(self.lam).quantile(p)
        return plain(family.to_t(self.mu + self.sigma * z))

    def cdf(self, t: ArrayLike) -> Values:
        """The fraction that has failed by `t`.

        Parameters
        ----------
        t : float or array_like
            Times or loads.

        Returns
        -------
        float or ndarray
            Shaped like the argument.

        Raises
        ------
        InputError
            If `t` is NaN.

        Examples
        --------
        >>> import lowtail as lt
        >>> fit = lt.fit(lt.Sample.exact([31, 44, 52, 57, 63, 70, 78, 95]))
        >>> round(fit.cdf(fit.quantile(0.1)), 6)
        0.1
        """
        family = self.mle.family
        y = family.to_y(t)
        if np.isnan(y).any():
            raise InputError("t is missing (NaN)")
        z = np.atleast_1d((y - self.mu) / self.sigma)
        return plain(family.standard(self.lam).cdf(z).reshape(y.shape))

    def value(self, target: Target) -> Values:
        """The estimate of a quantile, a risk or a parameter.

        Parameters
        ----------
        target : Quantile, Risk or Parameter
            What is to be estimated.

        Returns
        -------
        float or ndarray
            One value for each of the target's points.

        Raises
        ------
        InputError
            If an argument cannot be used.
        """
        check_target(target)
        return self.mle.value(target)

    def standard_error(self, target: Target) -> Values:
        """The standard error of an estimate, on the target's natural scale.

        Parameters
        ----------
        target : Quantile, Risk or Parameter
            What is to be estimated.

        Returns
        -------
        float or ndarray

        Raises
        ------
        NoEstimateError
            For a generalized gamma on the bound of λ.

        Notes
        -----
        By the delta method, from the observed information.
        """
        check_target(target)
        return target.shaped(self.mle.standard_error(target))

    @property
    def covariance(self) -> np.ndarray:
        """The inverse of the observed information for (μ, σ), or for (μ, σ, λ)."""
        units = [self.sigma, self.sigma] + ([] if self.lam is None else [1])
        return self.mle.covariance[: len(units), : len(units)] * np.outer(units, units)

    def interval(
        self,
        target: Target,
        method: str = "likelihood",
        *,
        level: float = 0.95,
        side: str = "both",
        natural: bool = False,
        n_resamples: int = 2000,
        rng: Seed = None,
        design: Censor | None = None,
        clusters: ArrayLike | None = None,
        simultaneous: bool = False,
    ) -> Interval:
        """Confidence limits for a quantile, a risk or a parameter.

        Parameters
        ----------
        target : Quantile, Risk or Parameter
            What is to be estimated.
        method : {"likelihood", "wald", "calibrated"}
            "calibrated" keeps its level best in small samples. Where it cannot be simulated it
            falls back to "likelihood", and says so.
        level : float
            The confidence, between 0 and 1.
        side : {"both", "lower", "upper"}
            "lower" or "upper" gives one bound at that level.
        natural : bool
            Make Wald limits symmetric in the target itself, and not on the log or probability-plot
            scale.
        n_resamples : int
            The samples simulated for a calibrated interval or a simultaneous band.
        rng : int or numpy.random.Generator, optional
            The source of randomness: a seed makes the result repeatable.
        design : callable, optional
            Censors a simulated sample: it takes one value for each unit, in row order, and returns
            a Sample or (lower, upper). By default the design is recognised from the rows.
        clusters : array_like, optional
            A label for each row, such as its donor or batch. At least 4 clusters are needed.
        simultaneous : bool
            Give a band that holds the whole curve, from the target's least point to its greatest.
            It takes neither Wald's method nor clusters.

        Returns
        -------
        Interval
            Its `method` names what was used, and `warnings` says what needs care.

        Raises
        ------
        InputError
            If an argument cannot be used.
        NoEstimateError
            If no estimate exists without one of the clusters.
        ConvergenceError
            If the search for a limit fails.

        Notes
        -----
        The calibrated interval is the constrained bootstrap of the signed root (DiCiccio, Martin
        and Stern 2001), inverted as a test. Clusters widen any method by a cluster jackknife.
        docs/methods.md has the formulas.

        Examples
        --------
        >>> import lowtail as lt
        >>> fit = lt.fit(lt.Sample.exact([31, 44, 52, 57, 63, 70, 78, 95]))
        >>> tenth = fit.interval(lt.Quantile(0.1), "likelihood")
        >>> round(tenth.lower), round(tenth.upper)
        (19, 51)
        """
        check_target(target)
        check_choice("method", method, INTERVAL_METHODS)
        if natural and method != "wald":
            raise InputError("natural= belongs to method='wald'; the others have no scale")
        if isinstance(target, Mean) and (method != "wald" or simultaneous):
            raise InputError("for the mean, use method='wald' or a bootstrap")
        if self._is_known(target):
            raise InputError(f"the {target.at} was given as known, so it has no interval")
        request = Request(self.mle, target, level, side)
        if simultaneous:
            if method == "wald" or clusters is not None:
                raise InputError("a simultaneous band takes neither method='wald' nor clusters")
            return simultaneous_band(request, n_resamples, rng, design)
        if clusters is not None:
            request = widened(request, clusters)
        if method == "wald":
            return wald(request, natural)
        if method == "likelihood":
            return likelihood_ratio(request)
        return calibrated(request, n_resamples, rng, design)

    def check(
        self,
        *,
        n_resamples: int = 999,
        rng: Seed = None,
        design: Censor | None = None,
        clusters: ArrayLike | None = None,
    ) -> family_check.Check:
        """Test the family, with most weight on the low tail.

        Parameters
        ----------
        n_resamples : int
            The number of replicates, or of simulated samples.
        rng : int or numpy.random.Generator, optional
            The source of randomness: a seed makes the result repeatable.
        design : callable, optional
            Censors a simulated sample: it takes one value for each unit, in row order, and returns
            a Sample or (lower, upper). By default the design is recognised from the rows.
        clusters : array_like, optional
            A label for each row, such as its donor or batch. At least 4 clusters are needed.

        Returns
        -------
        Check
            A small `p_value` says that the family does not fit. A large one does not say that it
            does.

        Raises
        ------
        InputError
            If the rows do not show how a new sample would be censored.
        NoEstimateError
            If too few simulated samples have an estimate.

        Notes
        -----
        The lower-tail Anderson–Darling statistic, against samples simulated from the fit. Exact
        values that sit on a coarse grid are checked as intervals.

        Examples
        --------
        >>> import lowtail as lt
        >>> fit = lt.fit(lt.Sample.exact([31, 44, 52, 57, 63, 70, 78, 95]))
        >>> fit.check(rng=0).rejects()
        False
        """
        return family_check.check(self.mle, n_resamples, rng, design, clusters)

    def reweighted(self, target: Target, weights: ArrayLike) -> np.ndarray:
        """The estimate under each of many weightings: a bootstrap or a jackknife of your own.

        Parameters
        ----------
        target : Quantile, Risk or Parameter
            What is to be estimated.
        weights : array_like
            A row for each replicate and a column for each row of the sample. It takes the place of
            the sample's counts.

        Returns
        -------
        ndarray
            A row for each row of `weights`; NaN where there is no estimate.

        Raises
        ------
        InputError
            If a weight is negative or not finite.

        Examples
        --------
        >>> import numpy as np
        >>> import lowtail as lt
        >>> fit = lt.fit(lt.Sample.exact([31, 44, 52, 57, 63, 70, 78, 95]))
        >>> fit.reweighted(lt.Quantile(0.1), 1 - np.eye(8)).shape
        (8,)
        """
        check_target(target)
        weights, rows = np.asarray(weights, dtype=float), len(self.sample)
        if weights.ndim != 2 or weights.shape[1] != rows or len(weights) == 0:
            raise InputError(f"weights must be a matrix with {rows} columns; got {weights.shape}")
        bad = ~np.isfinite(weights) | (weights < 0) | ((weights > 0) & (self.sample.count == 0))
        if bad.any():
            replicate, row = np.argwhere(bad)[0] + 1
            raise InputError(
                f"row {row} of the sample, replicate {replicate}: a weight must be finite and "
                "not negative, and 0 for a row of count 0"
            )
        batches = (self.mle.layout.weigh(weights[at]) for at in blocks(*weights.shape))
        theta = self.mle.refit(batches).theta
        with np.errstate(invalid="ignore"):
            return target.shaped(target.value(theta))

    def influence(self) -> "pd.DataFrame":
        """DFBETAS: how far each row moves the estimates, in standard errors.

        Returns
        -------
        DataFrame
            A line for each row of the sample, and the columns "mu", "log sigma" unless that
            is known, and any "lambda". Each number is the
            estimate less that without one of the row's units, divided by its standard error. A
            line is NaN if no estimate exists without that unit.

        Notes
        -----
        These are refits. Beyond the 500 most influential rows, one Newton step stands in.

        Examples
        --------
        >>> import lowtail as lt
        >>> fit = lt.fit(lt.Sample.exact([31, 44, 52, 57, 63, 70, 78, 195]))
        >>> int(fit.influence()["log sigma"].idxmax())
        7
        """
        import pandas as pd  # it is slow to import

        size = 1 if self.known_spread else len(self.covariance)

        def values(found: Solution) -> np.ndarray:
            theta = self.mle.theta_at(found)
            return np.hstack([theta.mu / self.sigma, np.log(theta.sigma), theta.lam]).T[:size]

        dfbetas = influence(self.mle, values, np.sqrt(np.diag(self.mle.covariance)[:size]))
        return pd.DataFrame(dfbetas, columns=["mu", "log sigma", "lambda"][:size])

    def _is_known(self, target: Target) -> bool:
        return self.known_spread and target in (Parameter("sigma"), Parameter("shape"))

    def state(self) -> State:
        return super().state() | {"covariates": self._covariates and tuple(self._covariates)}

    @classmethod
    def from_state(cls, state: State) -> Self:
        covariates = state["covariates"] and Regressors(*state["covariates"])
        return super().from_state(state | {"covariates": covariates})

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        family = self.mle.family
        rows: list[Sequence[object]] = [("parameter", "estimate", "standard error")]
        for target in map(Parameter, Parameter.of(family)):
            try:
                error = Shown("known") if self._is_known(target) else self.standard_error(target)
            except (NoEstimateError, ConvergenceError):
                error = Shown("none")
            rows.append((target.which, self.value(target), error))
        title = family.title[0].upper() + family.title[1:]
        return f"{title} fit to {self.sample.n:,} units, log-likelihood {self.loglik:.3f}", rows


def fit(
    sample: Sample,
    family: str = "weibull",
    *,
    shape: float | None = None,
    sigma: float | None = None,
) -> Fit:
    """Fit a distribution by maximum likelihood.

    Parameters
    ----------
    sample : Sample
        The observations.
    family : str
        "weibull", "lognormal", "loglogistic" or "gengamma", for positive values; or "normal",
        "logistic" or "sev" (smallest extreme value).
    shape : float, optional
        A known shape, 1/σ, of a positive family. Only μ is then fitted, and one failure is enough.
    sigma : float, optional
        A known σ, given in place of the shape.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        If a row or an argument cannot be used. The message names it.
    NoEstimateError
        If the likelihood has no maximum, as when no unit failed. The message says why.
    ConvergenceError
        If the iteration does not reach the maximum.

    Notes
    -----
    The parameters are those of R's `survreg`. Whether a maximum exists is decided as in Silvapulle
    and Burridge (1986).

    Examples
    --------
    >>> import lowtail as lt
    >>> fit = lt.fit(lt.Sample.exact([31, 44, 52, 57, 63, 70, 78, 95]))
    >>> round(fit.quantile(0.1), 1), round(1 / fit.sigma, 2)
    (36.4, 3.6)
    """
    check_sample(sample)
    chosen = family_named(family)
    known = known_sigma(chosen, shape, sigma)
    chosen = chosen.with_spread(known=known is not None)
    found = estimate(Bounds.of(sample, chosen), sample.count, chosen, None, known)
    notes = []
    if abs(found.lam or 0) == LAMBDA_BOUND:
        notes.append(
            f"the fit is on the bound λ = {found.lam:g}: the likelihood is highest there, "
            "not at a peak"
        )
    parameters = found.mu, found.sigma, found.lam
    loglik = float(log_likelihood(sample, chosen, *parameters).sum())
    return Fit(sample, family, *parameters, loglik, announce(notes), chosen.known_spread)


def known_sigma(family: Family, shape: float | None, sigma: float | None) -> float | None:
    if shape is None and sigma is None:
        return None
    if family.has_lambda:
        raise InputError("a known shape or sigma is for the two-parameter families")
    if shape is None:
        return positive_number("sigma", sigma)
    if sigma is not None:
        raise InputError("give shape or sigma, not both: the shape is 1/sigma")
    if not family.positive:
        raise InputError(f"the {family.title} family has no shape; its spread is sigma")
    return 1 / positive_number("shape", shape)
