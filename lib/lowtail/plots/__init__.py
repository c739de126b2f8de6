"""Event plots, risk curves, bootstrap histograms and probability plots. Each returns its axes."""

from lowtail.plots.axes import coverage_axis, log_axis
from lowtail.plots.data import event_plot, nonparametric_curve
from lowtail.plots.fits import plotting_range, probability_plot, risk_curve
from lowtail.plots.modes import mode_curves
from lowtail.plots.replicates import bootstrap_histogram, replicate_histogram

__all__ = [
    "bootstrap_histogram",
    "coverage_axis",
    "event_plot",
    "log_axis",
    "mode_curves",
    "nonparametric_curve",
    "plotting_range",
    "probability_plot",
    "replicate_histogram",
    "risk_curve",
]
