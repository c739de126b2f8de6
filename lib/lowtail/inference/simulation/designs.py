"""Simulating a sample again: new values, censored as the study would have censored them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np

from lowtail.base.errors import InputError
from lowtail.base.sample import Sample
from lowtail.engine.batch import Batch, blocks
from lowtail.engine.layout import Bounds
from lowtail.inference.peak import Peak
from lowtail.inference.simulation.follow_up import follow_up_of, informative
from lowtail.inference.simulation.simulators import Inspected, Luck, Model, Stopped, packed
from lowtail.inference.simulation.unit_by_unit import WithCovariates, by_unit

Censor = Callable[[np.ndarray], Sample | tuple[np.ndarray, np.ndarray]]
"""Takes one simulated value for each unit, in row order; returns a Sample or (lower, upper)."""

MAX_UNITS = 20_000_000
UNKNOWN_DESIGN = (
    "this mix of rows does not show how a new sample would be censored; "
    "pass design=, a function that censors simulated values"
)


class Design(Protocol):
    units: int
    """The columns that one simulated sample takes."""
    notes: tuple[str, ...]
    """What a user should be told was assumed."""

    def draw(self, replicates: int, rng: np.random.Generator) -> Luck: ...

    def simulate(self, model: Model, luck: Luck) -> Batch: ...


def design_of(peak: Peak, censor: Censor | None) -> Design | None:
    """The rule that fits the sample, or None if no rule does."""
    if peak.sample.n > MAX_UNITS:
        raise InputError(f"cannot simulate {peak.sample.n:,} units; the limit is {MAX_UNITS:,}")
    if censor is not None:
        if not callable(censor):
            raise InputError(f"design must be a function of the simulated values; got {censor!r}")
        return CallersDesign(peak, censor)
    count = peak.sample.count
    bounds = Bounds.of(peak.sample, peak.family).standardised(peak.mu, peak.sigma)
    follow_up = follow_up_of(bounds, count)
    if follow_up is None:
        return None
    if peak.covariates is not None:
        x, shift = peak.covariates
        units = informative(bounds, count)
        return WithCovariates(follow_up, x[:, units], shift[units] / peak.sigma)
    failures = follow_up.stopped_at()
    return Stopped(len(follow_up.time), failures) if failures else Inspected(*follow_up)


def drawn(design: Design, replicates: int, rng: np.random.Generator) -> Iterator[Luck]:
    return (design.draw(at.stop - at.start, rng) for at in blocks(replicates, design.units))


def simulated(design: Design, model: Model, lucks: Iterable[Luck]) -> Iterator[Batch]:
    """New samples, a block at a time."""
    for luck in lucks:
        with np.errstate(all="ignore"):
            batch = design.simulate(model, luck)
        yield batch


class CallersDesign:
    notes: tuple[str, ...] = ()

    def __init__(self, peak: Peak, censor: Censor) -> None:
        self.peak, self.censor, self.units = peak, censor, peak.sample.n
        self.row = np.repeat(np.arange(len(peak.sample)), peak.sample.count)
        self.entry = peak.sample.entry[self.row]
        self.location = np.broadcast_to(peak.location, len(peak.sample))[self.row]
        self.x = None if peak.x is None else peak.x[:, self.row]

    def draw(self, replicates: int, rng: np.random.Generator) -> Luck:
        return Luck(rng.standard_exponential((replicates, self.units)))

    def simulate(self, model: Model, luck: Luck) -> Batch:
        peak, model = self.peak, model.given(self.x)
        hazard = luck.hazard + model.hazard(peak.bounds.entry[self.row])
        values = peak.family.to_t(self.location + peak.sigma * model.value(hazard))
        ends = np.array([self._censored(row) for row in values])
        try:
            pooled = Sample(ends[:, 0].ravel(), ends[:, 1].ravel(), entry=ends[:, 2].ravel())
            bounds = Bounds.of(pooled, peak.family)
        except InputError as error:
            raise InputError(f"design returned a row that cannot be used: {error.cause}") from None
        bounds = bounds.standardised(np.tile(self.location, len(values)), peak.sigma)
        if self.x is not None:
            return by_unit(Bounds(*(y.reshape(values.shape) for y in bounds)), self.x)
        rows = []
        for kind, mask in bounds.kinds().items():
            if mask.any():
                weight, index = packed(mask.reshape(values.shape).sum(axis=1), np.flatnonzero(mask))
                rows.append(bounds.rows(kind, index, weight))
        return Batch(tuple(rows))

    def _censored(self, values: np.ndarray) -> list[np.ndarray]:
        result = self.censor(values)
        if isinstance(result, Sample):
            ends = [np.repeat(y, result.count) for y in (result.lower, result.upper, result.entry)]
            if (result.entry == -np.inf).all():
                ends[2] = self.entry
        else:
            ends = [*(result if isinstance(result, tuple | list) else ()), self.entry]
        if len(ends) != 3 or any(np.shape(end) != values.shape for end in ends):
            raise InputError(
                f"design must return a Sample or (lower, upper) of {len(values)} units"
            )
        return ends
