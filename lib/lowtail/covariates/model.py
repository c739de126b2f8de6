"""Covariates: μ is a linear function of them, and σ is shared, as in R's `survreg`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import null_space
from scipy.special import ndtri, stdtrit

from lowtail.base.columns import label_codes
from lowtail.base.display import Tabular
from lowtail.base.errors import InputError, announce, check_choice
from lowtail.base.pickling import State
from lowtail.base.randomness import Seed
from lowtail.base.sample import Sample, check_sample
from lowtail.covariates import hypotheses
from lowtail.covariates.existence import check_overlap
from lowtail.covariates.formulas import Formula, has_levels
from lowtail.covariates.hypotheses import ClusterJackknife, RatioTest, ratio_test
from lowtail.covariates.nested import coefficient_limits, separate_spreads
from lowtail.covariates.orthogonal import OrthogonalTerms
from lowtail.engine.layout import Bounds
from lowtail.engine.maximise import Solution
from lowtail.families.table import FAMILIES, family_named
from lowtail.fitting import Fit
from lowtail.intervals.interval import Interval, tails
from lowtail.intervals.jackknife import influence
from lowtail.likelihood import log_likelihood
from lowtail.mle import MLE, Estimates, Regressors, estimate
from lowtail.targets import Parameter

__all__ = ["Regression"]


@dataclass(frozen=True, repr=False, eq=False)
class Regression(Tabular):
    """y = coefficients·terms + σ·z, where y is log t for a positive family and t otherwise."""

    sample: Sample
    family: str
    coefficients: pd.Series
    sigma: float
    loglik: float
    """It takes the density of t, and not that of log t."""
    _formula: Formula
    _basis: OrthogonalTerms
    _found: Estimates

    @property
    def aic(self) -> float:
        return 2 * (len(self.coefficients) + 1) - 2 * self.loglik

    @property
    def terms(self) -> list[str]:
        """`test` takes these names. A term with several levels has several coefficients."""
        return [term for term in self._formula.terms if term != "Intercept"]

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """The inverse of the observed information for the coefficients."""
        engine = np.delete(np.delete(self._centre.mle.covariance, 1, axis=0), 1, axis=1)
        back = self._basis.to_coefficients * self.sigma
        back[:, 1:] *= -1  # a slope falls as its c rises
        names = self.coefficients.index
        return pd.DataFrame(back @ engine @ back.T, names, names)

    @property
    def standard_errors(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self.covariance)), self.coefficients.index)

    def at(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Fit:
        """The distribution at one value of each covariate.

        Parameters
        ----------
        values : mapping, optional
            Each covariate's value, by name.
        **named
            The same, as keywords.

        Returns
        -------
        Fit
            For every interval, bootstrap and plot. Its `check` tests the residuals. It warns
            outside the covariates tested.

        Raises
        ------
        InputError
            If a covariate is missing, or a term depends on the other rows, as `x - x.mean()` does:
            write `center(x)`.

        Examples
        --------
        >>> import lowtail as lt
        >>> hours = lt.Sample.exact([95, 140, 170, 41, 60, 77, 16, 25, 33])
        >>> model = lt.regression(hours, "kv", {"kv": [20, 20, 20, 30, 30, 30, 40, 40, 40]})
        >>> round(model.at(kv=25).quantile(0.1))
        60
        """
        values = {**({} if values is None else values), **named}
        there = self._basis.of(self._formula.row(values)[None])
        return self._seen_from(there, announce(list(self._beyond_the_data(values, there))))

    def interval(
        self,
        coefficient: str,
        method: str = "likelihood",
        *,
        level: float = 0.95,
        side: str = "both",
    ) -> Interval:
        """Confidence limits for one coefficient, or for σ.

        Parameters
        ----------
        coefficient : str
            A name in `coefficients`, or "sigma". If a covariate has that name, it is the one
            meant, and the spread's limits come from `at(...).interval(Parameter("sigma"))`.
        method : {"likelihood", "wald"}
            By the profile likelihood, or by the standard error.
        level : float
            The confidence, between 0 and 1.
        side : {"both", "lower", "upper"}
            "lower" or "upper" gives one bound at that level.

        Returns
        -------
        Interval

        Raises
        ------
        InputError
            If an argument cannot be used.
        ConvergenceError
            If the search for a limit fails.
        """
        check_choice("coefficient", coefficient, [*self.coefficients.index, "sigma"])
        check_choice("method", method, ("likelihood", "wald"))
        if coefficient not in self.coefficients:
            return self._centre.interval(Parameter("sigma"), method, level=level, side=side)
        value, error = self.coefficients[coefficient], self.standard_errors[coefficient]
        z = ndtri(tails(level, side)[:, 0])
        if method == "wald":
            lower, upper = value + z * error
        else:
            direction = self._basis.to_coefficients[self._formula.names.index(coefficient)]
            lower, upper = value + coefficient_limits(self._centre.mle, direction, error, z)
        return Interval(float(value), float(lower), float(upper), method, level, side)

    def test(
        self,
        term: str,
        *,
        clusters: ArrayLike | None = None,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> RatioTest:
        """The likelihood-ratio test that every coefficient of a term is 0.

        Parameters
        ----------
        term : str
            One of `terms`.
        clusters : array_like, optional
            A label for each row. The p-value is then Hotelling's, on a cluster jackknife.
        n_resamples : int, optional
            Simulate so many samples, such as 400, for Bartlett's correction.
        rng : int or numpy.random.Generator, optional
            The source of randomness: a seed makes the result repeatable.

        Returns
        -------
        RatioTest

        Raises
        ------
        InputError
            If an argument cannot be used.
        NoEstimateError
            If the clusters are too few for the test.

        Notes
        -----
        With neither `clusters` nor `n_resamples`, the p-value is from χ², which rejects too often
        in small samples.

        Examples
        --------
        >>> import lowtail as lt
        >>> hours = lt.Sample.exact([95, 140, 170, 41, 60, 77, 16, 25, 33])
        >>> model = lt.regression(hours, "kv", {"kv": [20, 20, 20, 30, 30, 30, 40, 40, 40]})
        >>> model.test("kv", n_resamples=400, rng=0).p_value < 0.01
        True
        """
        check_choice("term", term, self.terms)
        formula, family = self._formula, FAMILIES[self.family]
        others = np.delete(np.arange(len(formula.names)), formula.terms[term])
        matrix, names = formula.matrix[:, others], [formula.names[j] for j in others]
        if np.abs(self._basis.constant[formula.terms[term]]).max() > 1e-9:  # it was the intercept
            matrix, names = np.column_stack([np.ones(len(matrix)), matrix]), ["Intercept", *names]
        x = OrthogonalTerms(matrix, names, self.sample.count > 0).x
        without = estimate(Bounds.of(self.sample, family), self.sample.count, family, _some(x))
        every, present = self._basis.x, self.sample.count > 0
        regressors = Regressors(every, without.slopes @ x)
        null = MLE(self.sample, family, without.mu, without.sigma, None, (), regressors)
        rise = self.loglik - null.loglik
        test = ratio_test(f"{term} has no effect", rise, len(formula.names) - len(names))
        kept = x[:, present] @ every[:, present].T / present.sum()  # each x is orthonormal
        if clusters is not None:
            jackknife = ClusterJackknife(clusters, self.sample.count)
            dropped = null_space(kept).T if len(kept) else np.eye(len(every))
            return jackknife.test(test, dropped @ self._reweighted(jackknife.weights)[1:])
        if not n_resamples:
            return test
        return hypotheses.bartlett(test, hypotheses.simulated_rises(null, kept, n_resamples, rng))

    def test_spread(
        self,
        groups: ArrayLike,
        *,
        clusters: ArrayLike | None = None,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> RatioTest:
        """The likelihood-ratio test that σ is the same in some groups.

        Parameters
        ----------
        groups : array_like
            A label for each row; 2 to 100 groups. One with no failure, or whose units all give
            only an upper bound, has no σ of its own, and adds no degree of freedom.
        clusters : array_like, optional
            As for `test`.
        n_resamples : int, optional
            As for `test`.
        rng : int or numpy.random.Generator, optional
            The source of randomness: a seed makes the result repeatable.

        Returns
        -------
        RatioTest

        Raises
        ------
        InputError
            If an argument cannot be used.
        NoEstimateError
            If a group has too few failures for a σ of its own.
        """
        mle, codes = self._centre.mle, label_codes("groups", groups, self.sample.count)
        rise, own = separate_spreads(mle, codes)
        test = ratio_test("the groups share one σ", rise, len(own) - 1)
        groups = np.where(np.isin(codes, own), codes, -1)
        return hypotheses.between_groups(test, mle, groups, ["sigma"], clusters, n_resamples, rng)

    def cluster_errors(self, clusters: ArrayLike) -> pd.DataFrame:
        """Standard errors and 95% limits for the coefficients that allow for clusters.

        Parameters
        ----------
        clusters : array_like
            A label for each row, such as its donor or batch.

        Returns
        -------
        DataFrame
            A row for each coefficient.

        Raises
        ------
        NoEstimateError
            If no estimate exists without one of the clusters.

        Notes
        -----
        By the cluster jackknife, with Student's t.
        """
        jackknife = ClusterJackknife(clusters, self.sample.count)
        values = self._basis.to_coefficients @ self._reweighted(jackknife.weights)
        error = np.sqrt(np.diag(jackknife.covariance(values)))
        estimate, reach = self.coefficients, stdtrit(jackknife.df, 0.975) * error
        columns = {"estimate": estimate, "standard error": error}
        return pd.DataFrame(columns | {"lower": estimate - reach, "upper": estimate + reach})

    def influence(self) -> pd.DataFrame:
        """DFBETAS: how far each row moves the coefficients and log σ, in standard errors.

        Returns
        -------
        DataFrame
            A line for each row of the sample, and the columns of `coefficients`, then
            "log sigma". Each number is the
            estimate less that without one of the row's units, divided by its standard error. A
            line is NaN if no estimate exists without that unit.

        Notes
        -----
        These are refits. Beyond the 500 most influential rows, one Newton step stands in.
        """
        mle = self._centre.mle

        def values(found: Solution) -> np.ndarray:
            coefficients = self._basis.to_coefficients @ self._in_the_basis(found)
            return np.vstack([coefficients, np.log(mle.theta_at(found).sigma.T)])

        dfbetas = influence(mle, values, [*self.standard_errors, np.sqrt(mle.covariance[1, 1])])
        return pd.DataFrame(dfbetas, columns=[*self.coefficients.index, "log sigma"])

    def _reweighted(self, weights: np.ndarray) -> np.ndarray:
        mle = self._centre.mle
        return self._in_the_basis(mle.maxima([mle.layout.weigh(weights)]))

    def _in_the_basis(self, found: Solution) -> np.ndarray:
        """μ and the slopes in the orthogonal terms, with a column for each maximum."""
        a, b, *c = found.point
        shifts = np.array([a, *np.negative(c)]) * self.sigma / b
        return np.append(self._found.mu, self._found.slopes)[:, None] + shifts

    @cached_property
    def _centre(self) -> Fit:
        return self._seen_from(np.zeros((len(self._basis.x), 1)), ())

    def _seen_from(self, there: np.ndarray, notes: tuple[str, ...]) -> Fit:
        x, slopes = self._basis.x - there, self._found.slopes
        mu = self._found.mu + float(slopes @ there[:, 0])
        covariates = Regressors(x, slopes @ x) if len(x) else None
        parameters = mu, self.sigma, None
        return Fit(self.sample, self.family, *parameters, self.loglik, notes, False, covariates)

    def _beyond_the_data(self, values: Mapping[str, Any], there: np.ndarray) -> Iterator[str]:
        present, inside = self.sample.count > 0, True
        for name, column in self._formula.columns.items():
            if has_levels(column):
                continue
            value, low, high = values[name], column[present].min(), column[present].max()
            gap = max(low - value, value - high)
            if gap > 0:
                inside = False
                yield (
                    f"extrapolation: {name} = {value:g} is {gap:g} "
                    f"{'below' if value < low else 'above'} the values tested, {low:g} to "
                    f"{high:g}, or {gap / (high - low):.0%} of their range. The answer assumes "
                    "that the formula still holds there"
                )
        distance = np.linalg.norm(there)
        furthest = np.linalg.norm(self._basis.x[:, present], axis=0).max()
        if inside and distance > furthest * 1.05:
            yield (
                "extrapolation: each covariate is within its range, but together they lie "
                f"{distance / furthest:.1f} times as far from the centre as any unit tested"
            )

    def state(self) -> State:
        formula = {"formula": self._formula.text, "data": self._formula.data}
        return {"sample": self.sample, "family": self.family, **formula}

    @classmethod
    def from_state(cls, state: State) -> "Regression":
        """The model is fitted again, since patsy's objects cannot be pickled. @private"""
        return regression(state["sample"], state["formula"], state["data"], state["family"])

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        rows: list[Sequence[object]] = [("term", "estimate", "standard error", "lower", "upper")]
        for name, error in self.standard_errors.items():
            found = self.interval(name, "wald")
            rows.append((name, found.estimate, error, found.lower, found.upper))
        spread = Parameter("sigma")
        found, error = self._centre.interval(spread, "wald"), self._centre.standard_error(spread)
        name = "the spread, σ" if "sigma" in self.coefficients else "sigma"
        rows.append((name, found.estimate, error, found.lower, found.upper))
        title = FAMILIES[self.family].title
        caption = (
            f"{title[0].upper()}{title[1:]} regression on {self.sample.n:,} units, "
            f"log-likelihood {self.loglik:.3f}, with 95% Wald limits"
        )
        return caption, rows


def regression(
    sample: Sample, formula: str, data: pd.DataFrame, family: str = "weibull"
) -> Regression:
    """Fit a model in which μ is linear in covariates, with one σ.

    Parameters
    ----------
    sample : Sample
        The observations.
    formula : str
        The right-hand side of a statsmodels formula, such as "np.log(kv) + C(batch)". It is run as
        Python, so pass only one that you trust. A name is a column of `data`, `np` or `pd`. In
        arithmetic, a column of True and False counts as 1 and 0.
    data : DataFrame or dict
        A row for each row of the sample, in the same order.
    family : str
        "weibull", "lognormal", "loglogistic", "normal", "logistic" or "sev" (smallest extreme
        value).

    Returns
    -------
    Regression

    Raises
    ------
    InputError
        If a row or an argument cannot be used. The message names it.
    NoEstimateError
        If terms are collinear, a level has no failure or the data are separated. The message names
        the term.

    Notes
    -----
    It is the model of R's `survreg`.

    Examples
    --------
    >>> import lowtail as lt
    >>> hours = lt.Sample.exact([95, 140, 170, 41, 60, 77, 16, 25, 33])
    >>> model = lt.regression(hours, "kv", {"kv": [20, 20, 20, 30, 30, 30, 40, 40, 40]})
    >>> round(float(model.coefficients["kv"]), 3)
    -0.083
    """
    check_sample(sample)
    chosen = family_named(family)
    if chosen.has_lambda:
        raise InputError("a regression is for the two-parameter families")
    bounds, terms = Bounds.of(sample, chosen), Formula(formula, data, len(sample))
    basis = OrthogonalTerms(terms.matrix, terms.names, sample.count > 0)
    if len(basis.x):
        check_overlap(bounds, sample.count, terms, basis)
    found = estimate(bounds, sample.count, chosen, _some(basis.x))
    coefficients = pd.Series(basis.to_coefficients @ np.append(found.mu, found.slopes), terms.names)
    mu = found.mu + found.slopes @ basis.x
    loglik = float(log_likelihood(sample, chosen, mu, found.sigma).sum())
    return Regression(sample, family, coefficients, found.sigma, loglik, terms, basis, found)


def _some(x: np.ndarray) -> np.ndarray | None:
    return x if len(x) else None
