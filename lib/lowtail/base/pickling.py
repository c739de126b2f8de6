"""A pickled result holds its class's name, a format version, and plain values.

It names no class or module of Lowtail's, only the function `restore`, which must stay here.
Whatever a result has worked out for speed is left behind, and is worked out again when needed.
"""

from dataclasses import fields
from importlib import import_module
from typing import Any, Self

from lowtail.base.errors import InputError
from lowtail.base.old_pickles import migrated

PICKLE_VERSION = 1
RESULTS = {
    "lowtail.base.sample": ["Sample"],
    "lowtail.bivariate.marked": ["MarkedSample"],
    "lowtail.bivariate.mixture": ["BootstrapSet", "Surface"],
    "lowtail.bivariate.theta": ["GammaMixture"],
    "lowtail.bootstraps.refitting": ["Bootstrap"],
    "lowtail.covariates.hypotheses": ["RatioTest"],
    "lowtail.covariates.model": ["Regression"],
    "lowtail.family_check": ["Check"],
    "lowtail.fitting": ["Fit"],
    "lowtail.intervals.bands": ["Band"],
    "lowtail.intervals.interval": ["Interval"],
    "lowtail.limits": ["DesignLimit"],
    "lowtail.logistic.fitting": ["LogisticBootstrap", "LogisticFit"],
    "lowtail.modes": ["FailureModes"],
    "lowtail.nonparametric.curve": ["Curve"],
    "lowtail.nonparametric.tail": ["TailBound"],
    "lowtail.planning.demonstrations": ["Demonstration"],
    "lowtail.planning.experiments": ["Outlook"],
    "lowtail.planning.plans": ["Guess", "Plan"],
    "lowtail.prediction.fleets": ["Fleet", "Prediction"],
    "lowtail.selection.models": ["Selection", "SelectionBootstrap"],
    "lowtail.targets": ["Mean", "Parameter", "Quantile", "Risk"],
}
MODULE_OF = {name: module for module, names in RESULTS.items() for name in names}

State = dict[str, Any]


class Picklable:
    """A dataclass whose fields are not all plain values overrides `state` and `from_state`."""

    def state(self) -> State:
        """Return what a pickle holds: by default each field, by its name. @private"""
        names = [field.name for field in fields(self)]  # type: ignore[arg-type]
        return {name.lstrip("_"): getattr(self, name) for name in names}

    @classmethod
    def from_state(cls, state: State) -> Self:
        """Rebuild a result. A field that is newer than the pickle takes its default. @private"""
        names = [field.name for field in fields(cls)]  # type: ignore[arg-type]
        return cls(**{name: state[name.lstrip("_")] for name in names if name.lstrip("_") in state})

    def __reduce_ex__(self, protocol: Any) -> Any:
        if _is_a_result(type(self)):
            return restore, (type(self).__name__, PICKLE_VERSION, self.state())
        return super().__reduce_ex__(protocol)

    def __setstate__(self, attributes: State) -> None:
        """Only an unversioned pickle comes this way, or that of somebody's own subclass."""
        if _is_a_result(type(self)):
            attributes = vars(self.from_state(migrated(type(self).__name__, attributes)))
        vars(self).update(attributes)


def _is_a_result(kind: type) -> bool:
    return MODULE_OF.get(kind.__name__) == kind.__module__


def restore(name: str, version: int, state: State) -> Picklable:
    if version > PICKLE_VERSION or name not in MODULE_OF:
        raise InputError(
            f"this {name} was pickled by a later version of Lowtail; upgrade to load it"
        )
    return getattr(import_module(MODULE_OF[name]), name).from_state(state)
