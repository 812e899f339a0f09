"""Figures. Each function takes and returns matplotlib axes."""

from skhrv.plot._beats import dfa, poincare, tachogram
from skhrv.plot._ecg import atrial, ecg, spectrum, time_frequency
from skhrv.plot._nonlinear import apen_curve, dvv, dvv_scatter
from skhrv.plot._recurrence import attractor, dendrogram, recurrence
from skhrv.plot._results import calibration, confusion_matrix, feature_by_group, roc, sweep_curves

__all__ = [
    "apen_curve",
    "atrial",
    "attractor",
    "calibration",
    "confusion_matrix",
    "dendrogram",
    "dfa",
    "dvv",
    "dvv_scatter",
    "ecg",
    "feature_by_group",
    "poincare",
    "recurrence",
    "roc",
    "spectrum",
    "sweep_curves",
    "tachogram",
    "time_frequency",
]
