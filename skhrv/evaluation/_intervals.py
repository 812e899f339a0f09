"""95% score intervals, counted in subjects."""

import math

from scipy.optimize import brentq

_Z = 1.959963984540054
# A cross-validated score varies more than one from a test set of that size, since every subject
# also trains the other folds' models. The factor is empirical; benchmarks/simulations.py checks it.
INFLATION = 2.0


def auc_interval(
    auc: float, n1: float, n0: float, inflation: float = INFLATION
) -> tuple[float, float]:
    """Return all A within 1.96 SD of the estimate, by Hanley and McNeil's variance at A."""
    if math.isnan(auc):
        return math.nan, math.nan
    k = (n1 + n0) / 2 - 1

    def excess(a: float) -> float:
        variance = a * (1 - a) * (1 + k * (1 - a) / (2 - a) + k * a / (1 + a)) / (n1 * n0)
        return (a - auc) ** 2 - _Z**2 * inflation * variance

    inside = min(max(auc, 1e-9), 1 - 1e-9)
    lower = brentq(excess, 0, inside) if auc > 1e-9 else 0.0
    return lower, brentq(excess, inside, 1) if auc < 1 - 1e-9 else 1.0


def proportion_interval(share: float, n: float) -> tuple[float, float]:
    """Return the hull of Wilson's and Wald's intervals.

    Wilson's alone leans toward a half. But the final model has more data than the folds' models,
    and with a weak signal it calls nearly everyone negative, so the truth may lie the other way.
    """
    if math.isnan(share) or n == 0:
        return math.nan, math.nan
    c = _Z**2 * INFLATION / n
    wald = math.sqrt(c * max(share * (1 - share), 0))
    lower, upper = ((share + c / 2 + side * math.hypot(wald, c / 2)) / (1 + c) for side in (-1, 1))
    return max(min(lower, share - wald), 0.0), min(max(upper, share + wald), 1.0)
