"""From a recording to numbers. Each measure is a transformer and a plain function."""

from skhrv.measures._approximate_entropy import (
    ApproximateEntropy,
    approximate_entropy,
    approximate_entropy_curve,
)
from skhrv.measures._delay_vector_variance import (
    DelayVectorVariance,
    DVVResult,
    delay_vector_variance,
)
from skhrv.measures._detrended_fluctuation import DetrendedFluctuation, detrended_fluctuation
from skhrv.measures._mutual_information import MutualInformation, mutual_information
from skhrv.measures._ordinal_patterns import OrdinalPatterns, ordinal_patterns
from skhrv.measures._permutation_entropy import PermutationEntropy, permutation_entropy
from skhrv.measures._poincare import Poincare, poincare
from skhrv.measures._recurrence import RecurrenceQuantification, recurrence_quantification
from skhrv.measures._sample_entropy import SampleEntropy, sample_entropy
from skhrv.measures._spatiotemporal_entropy import SpatioTemporalEntropy, spatiotemporal_entropy
from skhrv.measures._time_domain import TimeDomain, time_domain

__all__ = [
    "ApproximateEntropy",
    "DVVResult",
    "DelayVectorVariance",
    "DetrendedFluctuation",
    "MutualInformation",
    "OrdinalPatterns",
    "PermutationEntropy",
    "Poincare",
    "RecurrenceQuantification",
    "SampleEntropy",
    "SpatioTemporalEntropy",
    "TimeDomain",
    "approximate_entropy",
    "approximate_entropy_curve",
    "delay_vector_variance",
    "detrended_fluctuation",
    "mutual_information",
    "ordinal_patterns",
    "permutation_entropy",
    "poincare",
    "recurrence_quantification",
    "sample_entropy",
    "spatiotemporal_entropy",
    "time_domain",
]
