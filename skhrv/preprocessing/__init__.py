"""From a recording to a recording."""

from skhrv.preprocessing._crop import Crop
from skhrv.preprocessing._detrend import Detrender

__all__ = ["Crop", "Detrender"]
