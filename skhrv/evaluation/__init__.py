"""Cross-validation with intervals, and parameter sweeps."""

from skhrv.evaluation._evaluate import evaluate
from skhrv.evaluation._result import Evaluation
from skhrv.evaluation._sweep import sweep

__all__ = ["Evaluation", "evaluate", "sweep"]
