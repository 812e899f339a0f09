"""The fibrillation study's sweep: which settings tell two conditions apart? It is exploratory."""

import sys

import numpy as np
from matplotlib import pyplot as plt

from skhrv import plot
from skhrv.datasets import simulate_fibrillation
from skhrv.evaluation import sweep
from skhrv.io import load_cohort
from skhrv.measures import SpectralBandwidth, StabilityIndex
from skhrv.preprocessing import AtrialActivityExtractor

if sys.argv[1:]:
    lead = int(sys.argv[2]) if sys.argv[2].isdigit() else sys.argv[2]
    cohort = load_cohort(sys.argv[1], signals="ecg", lead=lead)
    X, y, subjects = cohort.data, cohort.target, cohort.groups
else:  # A drug slows the f-waves, and steadies them.
    y, subjects, rng = (
        np.tile(["before", "after"], 20),
        np.arange(40) // 2,
        np.random.default_rng(0),
    )
    rates = rng.normal(6.5, 0.5, 20)[subjects] - 0.9 * (y == "after")
    swings = rng.uniform(0.2, 0.9, 40) * np.where(y == "after", 0.6, 1)
    X = [
        simulate_fibrillation(frequency=f, modulation=m, modulation_rate=0.2, random_state=rng).ecg
        for f, m in zip(rates, swings, strict=True)
    ]

atrial = AtrialActivityExtractor().transform(X)
grid = {"threshold": np.arange(1, 13) / 10, "resolution": [0.25, 0.5, 1]}
stability = sweep(StabilityIndex(), atrial, y, grid, subjects)
width = sweep(SpectralBandwidth(), atrial, y, {"level": np.arange(4, 10) / 10}, subjects)
print(width.round(3).to_string())

figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
plot.sweep_curves(stability, "threshold", ax=axes[0])
plot.sweep_curves(stability, "threshold", stability.filter(like="spread").columns[-1], ax=axes[1])
plot.sweep_curves(width, "level", ax=axes[2])
figure.suptitle(sys.argv[1] if sys.argv[1:] else "Simulated cohort")
figure.savefig("fibrillation_sweep.png")
