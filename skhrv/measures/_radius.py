"""A tolerance or radius in SD, as a distance."""

import numpy as np

from skhrv.core._kernel import kernel
from skhrv.core._recording import Floats

# A distance exactly at the radius counts, even after the radius has been through a division by
# the SD and a multiplication by it.
INCLUSIVE = 1 + 1e-12


def radius_of(values: Floats, multiple: float) -> float:
    return float(multiple) * _standard_deviation(values) * INCLUSIVE


@kernel
def _standard_deviation(x: Floats) -> float:
    mean, squares = x.sum() / x.size, 0.0
    for i in range(x.size):
        squares += (x[i] - mean) ** 2
    return np.sqrt(squares / (x.size - 1))
