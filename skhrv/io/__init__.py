"""From files to recordings."""

from skhrv.io._cohort import load_cohort
from skhrv.io._read import read_ecg, read_rr, read_series
from skhrv.io._source import ReadError

__all__ = ["ReadError", "load_cohort", "read_ecg", "read_rr", "read_series"]
