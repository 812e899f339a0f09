"""Recordings, and the base classes of every measure and preprocessing step."""

from skhrv.core._base import Measure, Preprocessor
from skhrv.core._problems import RecordingWarning, UndefinedFeatureWarning, undefined
from skhrv.core._recording import Recording

__all__ = [
    "Measure",
    "Preprocessor",
    "Recording",
    "RecordingWarning",
    "UndefinedFeatureWarning",
    "undefined",
]
