"""What a plan will give, found by simulating it and fitting every experiment as one batch.

The signed roots at the true quantile give the calibration's critical value. An experiment's limit
lies above a value if its signed root there is below that, so no limit need be searched for.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtri, roots_legendre

from lowtail.base.display import Shown, Tabular
from lowtail.base.errors import InputError, check_level
from lowtail.base.randomness import Seed, generator
from lowtail.designs.follow_up import FollowUp
from lowtail.designs.recognition import simulated
from lowtail.designs.simulators import Inspected, Population
from lowtail.engine.batch import Batch, RowSet, blocks
from lowtail.engine.constraint import Constraint
from lowtail.engine.derivatives import evaluate
from lowtail.engine.maximise import maximise
from lowtail.families.table import FAMILIES
from lowtail.fitting import Fit
from lowtail.intervals.calibrated import fewest_resamples
from lowtail.intervals.profile import signed_root
from lowtail.planning.delivered import design_limits
from lowtail.planning.plans import TRUTH, Guess, Plan, as_guess, on_the_scale
from lowtail.targets import one_quantile

MOST_PUT_TO_THE_RULE = 600
"""So many experiments place the design limit's median to within about 0.01."""


@dataclass(frozen=True, repr=False)
class Outlook(Tabular):
    """Each ratio is a one-sided lower limit ÷ the true quantile, and 0 where there is none."""

    lower: float
    """This is the median ratio for the bound that takes the family as true."""
    spread: tuple[float, float]
    """That ratio lies between these in 80% of experiments."""
    no_estimate: float
    """The share of experiments that give no estimate."""
    large_sample: float
    """The ratio by large-sample theory."""
    precision_factor: float
    """The upper limit of a two-sided interval ÷ the estimate, by that theory."""
    p: float
    level: float
    design_limit: float = np.nan
    """This is the median ratio for the design limit, which `lowtail fit` gives first."""

    def as_table(self) -> tuple[str, Sequence[Sequence[object]]]:
        ratios = self.design_limit, self.lower, *self.spread
        names = "design limit", "by the family", "10% point", "90% point"
        cells = {name: Shown(f"{ratio:.2f}", ratio) for name, ratio in zip(names, ratios)}
        cells["no estimate"] = Shown(f"{self.no_estimate:.1%}", self.no_estimate)
        cells["large-sample"] = Shown(f"{self.large_sample:.2f}", self.large_sample)
        caption = (
            f"The median {100 * self.level:g}% lower limit ÷ the true {100 * self.p:g}% quantile, "
            "and the spread of the family's"
        )
        return caption, [list(cells), list(cells.values())]


def outlook(
    plan: Plan,
    guess: Guess | Fit,
    p: float,
    level: float = 0.95,
    rng: Seed = None,
    *,
    experiments: int = 4000,
) -> Outlook:
    """What a plan will give, if the guess and its family are true.

    Parameters
    ----------
    plan : Plan
        What is to be tested.
    guess : Guess or Fit
        The distribution of the units.
    p : float
        The quantile that is to be bounded, such as 0.1.
    level : float
        The confidence of the one-sided calibrated lower limit.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    experiments : int
        How many times the plan is simulated.

    Returns
    -------
    Outlook

    Raises
    ------
    InputError
        If a load lies outside the family's range, or the guessed quantile is not positive.

    Notes
    -----
    The family's bound is the calibrated one of `Fit.interval`, but with one critical value, found
    at the guess. Up to 600 of the experiments also go through the rule of `design_limit`. The
    large-sample figures come from the expected information (Meeker and Escobar 1998).

    Examples
    --------
    >>> from lowtail import planning
    >>> bolts = planning.guess("weibull", median=280, shape=5)
    >>> round(planning.outlook(planning.Plan(to_failure=18), bolts, 0.1, rng=0).lower, 1)
    0.8
    """
    tried = Experiments(plan, as_guess(guess), p, level, experiments, rng)
    spread = tried.ratio(0.1), tried.ratio(0.9)
    theory = tried.large_sample(-ndtri(level)), tried.large_sample(ndtri((1 + level) / 2))
    return Outlook(
        tried.ratio(0.5), spread, tried.no_estimate, *theory, p, level, tried.design_ratio
    )


class Experiments:
    def __init__(
        self, plan: Plan, guess: Guess, p: float, level: float, size: int, rng: Seed
    ) -> None:
        check_level(level)
        needed, self.family = fewest_resamples(1 - level, size), FAMILIES[guess.family]
        self.plan, self.guess, self.size, self.p, self.level = plan, guess, size, p, level
        self.truth, self.z = guess.quantile(one_quantile(p).p), float(self.family.paper.quantile(p))
        if not isinstance(plan, Plan) or self.truth <= 0:
            raise InputError("an outlook takes a Plan, and a guess whose quantile is above 0")
        self.stop = np.inf if plan.stop is None else float(self._standardised("stop", plan.stop))
        self.loads = self._standardised("a load", plan.loads)

        self.fitted, self.first_few, rng = [], [], generator(rng)
        for at in blocks(size, plan.units // 8 + 1):
            batch = self._simulated(at.stop - at.start, rng)
            if at.start < MOST_PUT_TO_THE_RULE:
                self.first_few.append(batch.take(slice(MOST_PUT_TO_THE_RULE - at.start)))
            free = maximise(batch, self.family, TRUTH)
            if len(exists := np.flatnonzero(free.status == 0)):
                self.fitted.append((batch.take(exists), free.take(exists)))
        roots = self._roots(self.z)
        self.no_estimate = 1 - len(roots) / size
        few = len(roots) < needed
        self.critical = ndtri(1 - level) if few else np.quantile(roots, 1 - level, method="weibull")
        self.share_above = cache(self._share_above)

    def _standardised(self, name: str, values: ArrayLike) -> np.ndarray:
        return (on_the_scale(self.family, name, values) - self.guess.mu) / self.guess.sigma

    def _simulated(self, size: int, rng: np.random.Generator) -> Batch:
        population, rows = Population.at(self.family.paper, TRUTH), list[RowSet]()
        watched = np.full(self.plan.to_failure, self.stop)
        for ends, looks in (watched, None), (self.loads, np.empty(0)):
            if len(ends):
                entry, known = np.full(len(ends), -np.inf), np.ones(len(ends), dtype=bool)
                design = Inspected(FollowUp(entry, ends, known, looks))
                rows += next(simulated(design, population, [design.draw(size, rng)])).rows
        return Batch(tuple(rows))

    def _roots(self, y: float) -> np.ndarray:
        """For the hypothesis that the quantile is y, in each experiment that has an estimate."""
        constraint, roots = Constraint("risk", np.array([y]), np.array([self.z])), [np.empty(0)]
        for batch, free in self.fitted:
            drop = free.loglik - maximise(batch, self.family, TRUTH, constraint).loglik
            estimate = (self.z + free.point[0]) / free.point[1]
            roots.append(np.nan_to_num(signed_root(y, estimate, drop)))
        return np.concatenate(roots)

    def _share_above(self, ratio: float) -> float:
        """The share of the experiments whose lower limit ÷ the truth is above this ratio."""
        roots = self._roots(float(self._standardised("a limit", ratio * self.truth)))
        return np.count_nonzero(roots < self.critical) / self.size

    def ratio(self, share: float) -> float:
        """The limit ÷ the truth that this share of experiments falls short of."""

        def excess(ratio: float) -> float:
            return self.share_above(ratio) - (1 - share)

        high = 1.0
        while excess(high) > 0:
            high *= 2
        return 0.0 if excess(1e-3) <= 0 else brentq(excess, 1e-3, high, xtol=5e-4)

    @cached_property
    def design_ratio(self) -> float:
        """The median of the design limit ÷ the truth."""
        how = self.guess, self.p, self.level, min(self.critical, 0)
        limits = np.concatenate([design_limits(batch, *how) for batch in self.first_few])
        return max(float(np.median(limits)) / self.truth, 0.0)

    def large_sample(self, errors: float) -> float:
        """So many standard errors from the quantile, as a ratio to it."""
        standard, (nodes, weights) = self.family.paper, roots_legendre(400)
        low, high = np.minimum(standard.quantile(np.array([1e-14, 1 - 1e-14])), self.stop)
        z, units = low + (high - low) * (1 + nodes) / 2, self.plan.to_failure
        # Every outcome, weighted by its chance, has the expected information for its Hessian.
        density = np.exp(standard.density(z)[0]) * weights * (high - low) / 2
        ends, tested = np.append(self.loads, high), np.append(np.ones(len(self.loads)), units)
        outcomes = (
            RowSet.of("exact", units * density[None], z),
            RowSet.of(
                "left", standard.cdf(ends)[None] * (np.arange(len(ends)) < len(self.loads)), ends
            ),
            RowSet.of("right", tested * (1 - standard.cdf(ends))[None], ends),
        )
        with np.errstate(all="ignore"):
            (aa, ab), (_, bb) = -evaluate(Batch(outcomes), standard, TRUTH[:, None]).hessian[..., 0]
            variance = (bb + 2 * ab * self.z + aa * self.z**2) / max(aa * bb - ab * ab, 1e-300)
            y = self.guess.mu + self.guess.sigma * (self.z + errors * np.sqrt(variance))
            return max(float(self.family.to_t(y)) / self.truth, 0.0)
