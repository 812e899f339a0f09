"""The least-squares slope, which the scaling measures end in."""

from skhrv.core._recording import Floats


def slope(x: Floats, y: Floats) -> float:
    centered = x - x.mean()
    return float(centered @ y / (centered @ centered))
