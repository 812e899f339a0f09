"""Search the analysis parameters inside the folds, and see how steady the choice is."""

import sys

from matplotlib import pyplot as plt

from skhrv import plot
from skhrv.datasets import simulate_cohort
from skhrv.evaluation import evaluate
from skhrv.io import load_cohort
from skhrv.models import make_entropy_pipeline

cohort = load_cohort(sys.argv[1]) if sys.argv[1:] else simulate_cohort()
positive = sys.argv[2] if sys.argv[2:] else None
grid = {"features__sampen__tolerance": [0.15, 0.25], "classifier__C": [0.03, 1]}
model = make_entropy_pipeline()
result = evaluate(model, cohort.data, cohort.target, cohort.groups, grid, positive, n_repeats=3)
print(result)

figure, axes = plt.subplots(1, 3, figsize=(10, 3.3), layout="constrained")
plot.roc(result, ax=axes[0])
plot.calibration(result, ax=axes[1])
chosen = result.folds.value_counts(list(grid), sort=False)
axes[2].barh([f"r = {r}, C = {c}" for r, c in chosen.index], chosen, color="#0072B2")
axes[2].set_xlabel("Folds that chose it")
figure.suptitle(sys.argv[1] if sys.argv[1:] else "Simulated cohort")
figure.savefig("grid_search.png", dpi=90)
