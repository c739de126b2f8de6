"""Event plots, risk curves, bootstrap histograms and probability plots. Each returns its axes."""

from lowtail.plots.axes import coverage_axis as coverage_axis
from lowtail.plots.axes import log_axis as log_axis
from lowtail.plots.data import event_plot, nonparametric_curve
from lowtail.plots.fits import plotting_range as plotting_range
from lowtail.plots.fits import probability_plot, risk_curve
from lowtail.plots.replicates import bootstrap_histogram
from lowtail.plots.replicates import replicate_histogram as replicate_histogram

__all__ = [
    "bootstrap_histogram",
    "event_plot",
    "nonparametric_curve",
    "probability_plot",
    "risk_curve",
]
