"""From a recording to numbers. Each measure is a transformer and a plain function."""

from skhrv.measures._approximate_entropy import (
    ApproximateEntropy,
    approximate_entropy,
    approximate_entropy_curve,
)
from skhrv.measures._asymmetry import Asymmetry, asymmetry
from skhrv.measures._baroreflex import BaroreflexSensitivity, baroreflex_sensitivity
from skhrv.measures._choi_williams import choi_williams
from skhrv.measures._correlation_dimension import CorrelationDimension, correlation_dimension
from skhrv.measures._cosen import COSEn, cosen
from skhrv.measures._deceleration_capacity import DecelerationCapacity, deceleration_capacity
from skhrv.measures._delay_vector_variance import (
    DelayVectorVariance,
    DVVResult,
    delay_vector_variance,
)
from skhrv.measures._detrended_fluctuation import DetrendedFluctuation, detrended_fluctuation
from skhrv.measures._dominant_frequency import DominantFrequency, dominant_frequency
from skhrv.measures._fragmentation import Fragmentation, fragmentation
from skhrv.measures._frequency_domain import FrequencyDomain, frequency_domain
from skhrv.measures._geometric import Geometric, geometric
from skhrv.measures._lyapunov import LyapunovExponent, lyapunov_exponent
from skhrv.measures._multiscale_entropy import MultiscaleEntropy, multiscale_entropy
from skhrv.measures._mutual_information import MutualInformation, mutual_information
from skhrv.measures._ordinal_patterns import OrdinalPatterns, ordinal_patterns
from skhrv.measures._permutation_entropy import PermutationEntropy, permutation_entropy
from skhrv.measures._poincare import Poincare, poincare
from skhrv.measures._power_law import PowerLawSlope, power_law_slope
from skhrv.measures._recurrence import RecurrenceQuantification, recurrence_quantification
from skhrv.measures._sample_entropy import SampleEntropy, sample_entropy
from skhrv.measures._signal_quality import SignalQuality, signal_quality
from skhrv.measures._spatiotemporal_entropy import SpatioTemporalEntropy, spatiotemporal_entropy
from skhrv.measures._spectral_bandwidth import SpectralBandwidth, spectral_bandwidth
from skhrv.measures._stability_index import StabilityIndex, stability_index
from skhrv.measures._standard import make_standard_features
from skhrv.measures._symbolic_dynamics import SymbolicDynamics, symbolic_dynamics
from skhrv.measures._time_domain import TimeDomain, time_domain
from skhrv.measures._windowed import Windowed

__all__ = [
    "ApproximateEntropy",
    "Asymmetry",
    "BaroreflexSensitivity",
    "COSEn",
    "CorrelationDimension",
    "DVVResult",
    "DecelerationCapacity",
    "DelayVectorVariance",
    "DetrendedFluctuation",
    "DominantFrequency",
    "Fragmentation",
    "FrequencyDomain",
    "Geometric",
    "LyapunovExponent",
    "MultiscaleEntropy",
    "MutualInformation",
    "OrdinalPatterns",
    "PermutationEntropy",
    "Poincare",
    "PowerLawSlope",
    "RecurrenceQuantification",
    "SampleEntropy",
    "SignalQuality",
    "SpatioTemporalEntropy",
    "SpectralBandwidth",
    "StabilityIndex",
    "SymbolicDynamics",
    "TimeDomain",
    "Windowed",
    "approximate_entropy",
    "approximate_entropy_curve",
    "asymmetry",
    "baroreflex_sensitivity",
    "choi_williams",
    "correlation_dimension",
    "cosen",
    "deceleration_capacity",
    "delay_vector_variance",
    "detrended_fluctuation",
    "dominant_frequency",
    "fragmentation",
    "frequency_domain",
    "geometric",
    "lyapunov_exponent",
    "make_standard_features",
    "multiscale_entropy",
    "mutual_information",
    "ordinal_patterns",
    "permutation_entropy",
    "poincare",
    "power_law_slope",
    "recurrence_quantification",
    "sample_entropy",
    "signal_quality",
    "spatiotemporal_entropy",
    "spectral_bandwidth",
    "stability_index",
    "symbolic_dynamics",
    "time_domain",
]
