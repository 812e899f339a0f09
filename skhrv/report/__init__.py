"""The results of an evaluation as one HTML page."""

from skhrv.report._page import write_report

__all__ = ["write_report"]
