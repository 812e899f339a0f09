"""Group comparisons, as tables."""

from skhrv.stats._counts import compare_counts, concordance
from skhrv.stats._groups import compare_groups, post_hoc
from skhrv.stats._multivariate import correlate, manova, odds_ratios
from skhrv.stats._paired import compare_paired

__all__ = [
    "compare_counts",
    "compare_groups",
    "compare_paired",
    "concordance",
    "correlate",
    "manova",
    "odds_ratios",
    "post_hoc",
]
