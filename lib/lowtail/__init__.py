"""Low-tail risk from small, censored samples."""

from typing import TYPE_CHECKING

from lowtail import calibration as calibration
from lowtail.aliases import on_first_use as __getattr__  # noqa: F401
from lowtail.base.errors import ConvergenceError, InputError, LowtailWarning, NoEstimateError
from lowtail.base.sample import Sample
from lowtail.bootstraps.refitting import Bootstrap, bootstrap
from lowtail.bootstraps.rules import replicate_interval
from lowtail.fitting import Fit, fit
from lowtail.intervals.interval import Interval
from lowtail.targets import Mean, Parameter, Quantile, Risk

if TYPE_CHECKING:
    from lowtail.covariates.model import regression
    from lowtail.limits import design_limit
    from lowtail.modes import failure_modes
    from lowtail.nonparametric import tail_bound, turnbull
    from lowtail.reading import read_sample

__version__ = "0.4.0"
__all__ = [
    "Bootstrap",
    "ConvergenceError",
    "Fit",
    "InputError",
    "Interval",
    "LowtailWarning",
    "Mean",
    "NoEstimateError",
    "Parameter",
    "Quantile",
    "Risk",
    "Sample",
    "bootstrap",
    "design_limit",
    "failure_modes",
    "fit",
    "read_sample",
    "regression",
    "replicate_interval",
    "tail_bound",
    "turnbull",
]
