"""What the report's notebook imports, as `lowtail.analysis`."""

from lowtail_app.analysis import LARGEST_CALIBRATED, Question, analyse, plain_words
from lowtail_app.analysis.output import wording
from lowtail_app.analysis.report import by_level as levels
from lowtail_app.analysis.report import charts, comparison, risk_curve
from lowtail_app.course.report import Report

Analysis = analyse  # its name in the reports of release 77a2581

__all__ = [
    "LARGEST_CALIBRATED",
    "Analysis",
    "Question",
    "Report",
    "analyse",
    "charts",
    "comparison",
    "levels",
    "plain_words",
    "risk_curve",
    "wording",
]
