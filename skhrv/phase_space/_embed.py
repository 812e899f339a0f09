"""Delay vectors."""

import numpy as np

from skhrv.core._checks import check_integer
from skhrv.core._recording import Floats, Series
from skhrv.core._series import present


def embed(x: Series, dimension: int = 2, delay: int = 1) -> Floats:
    """Return the delay vectors of a series, a row each.

    Parameters
    ----------
    x : Recording or array-like
        The series. Missing values are left out first.
    dimension, delay : int
        The number of coordinates, and the steps between them.

    Returns
    -------
    ndarray of shape (n_values - (dimension - 1) * delay, dimension)
        No rows if the series is too short.

    Examples
    --------
    >>> embed([1, 2, 3, 4, 5], dimension=2, delay=3).tolist()
    [[1.0, 4.0], [2.0, 5.0]]
    """
    check_integer("dimension", dimension, 1)
    check_integer("delay", delay, 1)
    values = present(x)
    n = max(values.size - (dimension - 1) * delay, 0)
    return np.column_stack([values[k * delay : k * delay + n] for k in range(dimension)])
