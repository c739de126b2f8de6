"""One lower bound to design to, chosen by one rule, with what it rests on.

A limit for one quantile also holds for every higher one. So, where p₀ is the lowest quantile that
the sample can count at 95%,

    limit(p) = max{counted(p), extrapolated(min(p, p₀))}.

The extrapolated bound depends on the check of the family:

- It passes: the lower of the family's bound and Hanson–Koopmans'.
- The low tail is lighter than the family's: Hanson–Koopmans' bound.
- The low tail is heavier: none.

With a known shape, or a regression, the limit is the model's own bound. From two or three
batches, it is the lower of the limit that pools them and Vangel's bound.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from lowtail.base.errors import ConvergenceError, InputError, NoEstimateError, check_level
from lowtail.base.grids import as_steps, step_that_matters
from lowtail.base.randomness import Seed, check_resamples, fixed_seed
from lowtail.base.sample import Sample, check_sample
from lowtail.batches import few_batches, vangel
from lowtail.designs.recognition import is_adaptive
from lowtail.families.table import Family, family_named
from lowtail.family_bound import FamilyBound
from lowtail.family_check import Check
from lowtail.fitting import Fit, fit
from lowtail.intervals.clusters import cluster_codes
from lowtail.nonparametric.ranks import units_needed
from lowtail.nonparametric.tail import Ranked, TailBound, tail_bound
from lowtail.targets import one_quantile

__all__ = ["DesignLimit"]

KNOWN_SHAPE = "with the shape given"
VANISHING = 1000
"""A limit so many times smaller than both the estimate and the lowest value is no limit."""


@dataclass(frozen=True, repr=False)
class DesignLimit(TailBound):
    """With confidence `level`, the `p` quantile is at least `lower`, if `assumes` holds."""


@dataclass(frozen=True)
class Finding:
    """A limit, or the lack of one. Its sentences are kept apart, so that several can share them."""

    p: float
    level: float
    lower: float | None
    method: str | None
    basis: tuple[str, ...]
    """These sentences say what the limit rests on, or why there is none."""
    unseen: float | None = None
    """If the limit extrapolates, this is the largest weak group that could have been missed."""
    needed: str = ""
    """This many units would need no assumption."""
    step: float | None = None
    """The values sit on a grid with this step."""

    @property
    def assumes(self) -> str:
        text = " ".join(self.basis)
        if self.lower is None:
            return f"no design limit on the {100 * self.p:g}% quantile. {text}".rstrip(".")
        if self.unseen is None:
            return text
        return f"{text} {unseen_group(self.unseen)}; {self.needed} would need no assumption."

    def or_refuse(self) -> DesignLimit:
        if self.lower is None or self.method is None:
            raise NoEstimateError(self.assumes)
        return DesignLimit(self.lower, self.p, self.level, self.method, self.assumes)


def unseen_group(share: float) -> str:
    return f"A weak group of up to {100 * share:.2g}% of the population could have gone unseen"


class Model(Protocol):
    """The rule asks this much of a fitted family."""

    @property
    def title(self) -> str: ...

    @property
    def check(self) -> Check | str: ...

    @property
    def method(self) -> str: ...

    def estimate(self, p: float) -> float: ...

    def lower(self, p: float, level: float) -> float: ...


@dataclass(frozen=True)
class NoFailure:
    """A Weibull of known shape gives a bound even if nothing failed."""

    sample: Sample
    shape: float
    clusters: ArrayLike | None
    title, check, method = "Weibull", "no unit failed", "known-shape"

    def estimate(self, p: float) -> float:
        return self.lower(p, 0.5)

    def lower(self, p: float, level: float) -> float:
        return tail_bound(self.sample, p, level, shape=self.shape, clusters=self.clusters).lower


class Rule:
    """The design limits of one sample. Its family is fitted and checked once, if it is needed."""

    def __init__(
        self,
        sample: Sample,
        family: Family,
        fitted: Callable[[], Model],
        clusters: ArrayLike | None = None,
        step: float | None = None,
        trusted: str = "",
        batches: np.ndarray | None = None,
    ) -> None:
        """`sample` has been widened to any grid's `step`. A `trusted` model is not counted.

        `batches` takes the place of `clusters` where there are only two or three.
        """
        self.sample, self.family, self.fitted, self.clusters = sample, family, fitted, clusters
        self.step, self.trusted, self.batches = step, trusted, batches
        self.check: Check | str | None = None
        """This is the check of the family, once a limit has depended on it."""
        self.reach = cache(self._reach)
        self.ranked: Ranked | None = None
        if not trusted and not is_adaptive(sample):
            with suppress(NoEstimateError):
                self.ranked = Ranked(sample, clusters)

    @cached_property
    def model(self) -> Model | None:
        with suppress(NoEstimateError, ConvergenceError):
            return self.fitted()
        return None

    def limit(self, p: float, level: float) -> Finding:
        found = self._by_the_model(p, level) if self.trusted else self._larger_of_two(p, level)
        if self.batches is not None and found.lower is not None:
            found = self._for_batches(found, found.lower, self.batches)
        if not self.step:
            return found
        grid = (
            f"The values sit on a grid of {self.step:g}, as if found at inspections, so the limit "
            "takes each failure to lie anywhere in the step below its value."
        )
        return replace(found, basis=(*found.basis, grid), step=self.step)

    def _for_batches(self, pooled: Finding, to_beat: float, batches: np.ndarray) -> Finding:
        p, level, rows = pooled.p, pooled.level, self.sample.count > 0
        family = family_named("lognormal" if self.family.name == "lognormal" else "normal")
        y = family.to_y(self.sample.lower[rows])
        with np.errstate(invalid="ignore"):  # a grid's first step has no logarithm
            lower = float(family.to_t(vangel(y, batches[rows], self.sample.count[rows], p, level)))
        bound = (
            f"Vangel's bound for {len(set(batches[rows]))} batches, which takes the batches, and "
            f"the units within them, as {family.title}, with the same spread in each batch"
        )
        if self.vanishes(lower, p) or lower <= 0 < self.sample.upper[rows].min():
            cause = f"The batches are too few, for values so widely spread, to give {bound}."
            return Finding(p, level, None, None, (cause,))
        if lower < to_beat:
            return Finding(p, level, lower, "vangel", (f"It is {bound}.",))
        above = f"It pools the batches, since that gives a lower limit than {bound}."
        return replace(pooled, basis=(above, *pooled.basis), unseen=None)

    def _reach(self, p: float) -> float:
        """The quantile to which the limit is extrapolated: min(p, p₀)."""
        return (self.ranked and self.ranked.lowest_counted(0.95, at_most=p)) or p

    def _larger_of_two(self, p: float, level: float) -> Finding:
        counted, reach = self.ranked and self.ranked.counted(p, level), self.reach(p)
        to_beat = counted.lower if counted else -np.inf
        found = self._extrapolated(reach, level, to_beat)
        if isinstance(found, Finding) and reach < p:
            capped = "It is the limit on the lowest quantile that these units can count."
            found = replace(found, basis=(*found.basis, capped))
        if isinstance(found, Finding):
            return self._with_the_unseen(replace(found, p=p))
        if counted:
            basis = "It needs no family.", counted.assumes
            return Finding(p, level, counted.lower, counted.method, basis)
        cause = f"There are too few units to count, and {found}."
        if self.ranked is None:
            cause = f"These units cannot be counted, and {found}."
        return Finding(p, level, None, None, (cause, *self._what_would_do(p, level)))

    def _extrapolated(self, p: float, level: float, to_beat: float) -> Finding | str:
        """The extrapolated bound if it is above `to_beat`, or else the reason that it is not."""
        counting_wins = "counting gives more"
        by_shape = self.ranked.extrapolated(p, level) if self.ranked else None
        if by_shape and by_shape.lower <= to_beat:
            return counting_wins
        if not by_shape and self.model and self.model.estimate(p) <= to_beat:
            return counting_wins
        found = self._by_the_check(p, level, by_shape)
        if isinstance(found, str) or found.lower is None:
            return found
        if self.vanishes(found.lower, p):
            return "the data set no lower limit, to speak of, with the family's help"
        return found if found.lower > to_beat else counting_wins

    def _by_the_check(self, p: float, level: float, by_shape: TailBound | None) -> Finding | str:
        shape_alone = None
        if by_shape:
            basis = "It extrapolates, and assumes that there is no weak subpopulation."
            shape_alone = Finding(p, level, by_shape.lower, by_shape.method, (basis,))
        if self.model is None:
            return shape_alone or "no family can be fitted"
        self.check, name = self.model.check, f"the {self.model.title} family"
        if isinstance(self.check, Check) and self.check.rejects():
            if self.check.heavier:
                return f"the low tail is heavier than that of {name}"
            return shape_alone or f"the check rejects {name}"

        lower, method = self._models_bound(self.model, p, level), self.model.method
        checked = "passed its check" if isinstance(self.check, Check) else "could not be checked"
        basis = f"It rests on {name}, which {checked}."
        if by_shape:
            lower, method = min((lower, method), (by_shape.lower, by_shape.method))
            basis = (
                f"It extrapolates: it is the lower of a bound by {name}, which {checked}, and one "
                "that assumes no weak subpopulation."
            )
        clustered = () if self.clusters is None else ("It allows for the clusters.",)
        return Finding(p, level, lower, method, (basis, *clustered))

    def _by_the_model(self, p: float, level: float) -> Finding:
        if not self.model or self.vanishes(lower := self._models_bound(self.model, p, level), p):
            cause = "Even with this model, the data set no lower limit."
            return Finding(p, level, None, None, (cause,))
        units = "units" if self.clusters is None else "clusters"
        basis = [
            f"It rests on the model: a {self.model.title} {self.trusted}, and independent {units}."
        ]
        self.check = self.model.check
        if isinstance(self.check, Check) and self.check.rejects():
            basis.append("The check rejects that model, so the limit may be too high.")
        return Finding(p, level, lower, self.model.method, tuple(basis))

    def _models_bound(self, model: Model, p: float, level: float) -> float:
        with suppress(NoEstimateError, ConvergenceError):
            return model.lower(p, level)
        return -np.inf

    def vanishes(self, lower: float, p: float) -> bool:
        """Whether a limit lies so far below the data that it is none in all but name."""
        seen = self.sample.reach[self.sample.count > 0]
        if self.family.positive:
            seen = seen[seen > 0]
        lowest = min(seen.min(), self.model.estimate(p)) if self.model else seen.min()
        if self.family.positive:
            return not lower > lowest / VANISHING
        return not lower > lowest - np.log(VANISHING) * (np.ptp(seen) or np.inf)

    def _with_the_unseen(self, found: Finding) -> Finding:
        if self.ranked is None:
            return found
        watched = (self.sample.lower >= found.lower) & (self.sample.entry <= 0)
        passed = max(self.sample.count[watched].sum() * self.ranked.worth, 1)
        unseen = 1 - (1 - found.level) ** (1 / passed)
        return replace(found, unseen=unseen, needed=self.ranked.needed(found.p, found.level))

    def _what_would_do(self, p: float, level: float) -> list[str]:
        if self.ranked is None:
            units = units_needed(p, level)
            return [f"At least {units:,} independent units, tested from new to failure, would do."]
        enough = f"It would take {self.ranked.needed(p, level).rstrip(',')}."
        if lowest := self.ranked.lowest_counted(level):
            return [enough, f"The lowest quantile that these can count is {100 * lowest:.2g}%."]
        return [enough, "These support no quantile without a family."]


def design_limit(
    sample: Sample | Fit,
    p: float,
    family: str = "weibull",
    level: float = 0.95,
    shape: float | None = None,
    clusters: ArrayLike | None = None,
    rng: Seed = None,
    *,
    n_resamples: int = 2000,
) -> DesignLimit:
    """One lower confidence bound on a quantile, to design to, with what it rests on.

    Parameters
    ----------
    sample : Sample or Fit
        The observations; or a fit, such as a regression's `at`, which brings its own family.
    p : float
        The quantile, as a fraction such as 0.1.
    family : str
        Any that `fit` takes. Without `shape`, it reaches no further than the lowest quantile that
        the sample can count.
    level : float
        The one-sided confidence.
    shape : float, optional
        A shape, 1/σ, that is known from other tests.
    clusters : array_like, optional
        A label for each row, such as its donor or batch. At least 4 clusters are needed, or 2 if
        the values are complete and there is no covariate.
    rng : int or numpy.random.Generator, optional
        The source of randomness: a seed makes the result repeatable.
    n_resamples : int
        The samples simulated for a calibrated bound. Up to eight times as many are taken if another
        seed would move the limit.

    Returns
    -------
    DesignLimit
        `lower`, its `method`, and `assumes`, a few sentences.

    Raises
    ------
    NoEstimateError
        If the data support no limit. The message says how many units would do, and the lowest
        quantile that these can support.
    InputError
        If a row or an argument cannot be used. The message names it.

    Notes
    -----
    The rule is in docs/methods.md, and its measured error rates in docs/error-rates.md. The limit
    never falls as `p` rises, or as `level` falls.

    Examples
    --------
    >>> import lowtail as lt
    >>> limit = lt.design_limit(lt.Sample.exact(range(101, 130)), 0.1)
    >>> round(limit.lower), limit.method
    (101, 'interpolated')
    """
    check_level(level)
    rule = rule_for(sample, family, shape, clusters, n_resamples, rng)
    return rule.limit(one_quantile(p).p, level).or_refuse()


def rule_for(
    sample: Sample | Fit,
    family: str = "weibull",
    shape: float | None = None,
    clusters: ArrayLike | None = None,
    n_resamples: int = 2000,
    rng: Seed = None,
) -> Rule:
    """The rule for one sample, or for a fit. The arguments are those of `design_limit`."""
    given, rows = (sample, sample.sample) if isinstance(sample, Fit) else (None, sample)
    check_sample(rows)
    check_resamples(n_resamples)
    chosen, seed = family_named(given.family if given else family), fixed_seed(rng)
    if given and shape is not None:
        raise InputError("a fit has its own shape; give shape= with a sample")
    if shape is not None and rows.n_failures == 0 and family == "weibull":
        return Rule(rows, chosen, lambda: NoFailure(rows, shape, clusters), trusted=KNOWN_SHAPE)
    batches = None if given and given.mle.x is not None else few_batches(rows, clusters)
    labels = None
    if clusters is not None and batches is None:
        labels = cluster_codes(clusters, rows.count)
    if step := step_that_matters(rows):
        rows = as_steps(rows, step, below=step)

    def fitted() -> FamilyBound:
        mle = given.mle if given else fit(rows, family, shape=shape).mle
        return FamilyBound(
            mle if mle.sample is rows else mle.refitted(rows), labels, n_resamples, seed
        )

    trusted = ""
    if given and given.mle.x is not None:
        trusted = "regression, with one spread"
    elif shape is not None or (given and given.known_spread):
        trusted = KNOWN_SHAPE
    return Rule(rows, chosen, fitted, labels, step, trusted, batches)
