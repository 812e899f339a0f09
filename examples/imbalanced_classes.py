"""With few cases, SMOTE and a tuned threshold both find more of them; SMOTE spoils the risks."""

import sys

from imblearn.over_sampling import SMOTE
from matplotlib import pyplot as plt

from skhrv import plot
from skhrv.datasets import simulate_cohort
from skhrv.evaluation import evaluate
from skhrv.io import load_cohort
from skhrv.models import make_entropy_pipeline

cohort = load_cohort(sys.argv[1]) if sys.argv[1:] else simulate_cohort(250)
positive = sys.argv[2] if sys.argv[2:] else None
X, y, subjects = cohort.data, cohort.target, cohort.groups
if not sys.argv[1:]:  # Keep a quarter of the patients.
    rows = (y == "control") | (y.index % 4 == 0)
    X, y, subjects = X[rows], y[rows], subjects[rows]

figure, axes = plt.subplots(1, 3, figsize=(10, 3.8), layout="constrained")
ways = {
    "As it is": (None, None),
    "Tuned threshold": (None, "tune"),
    "SMOTE": (SMOTE(random_state=0), None),
}
for (name, (sampler, threshold)), ax in zip(ways.items(), axes, strict=True):
    model = make_entropy_pipeline(pca=4, sampler=sampler)
    result = evaluate(model, X, y, subjects, pos_label=positive, threshold=threshold, n_repeats=2)
    print(f"{name}: {result.scores['estimate'].round(2).to_dict()}")
    plot.calibration(result, ax=ax).set_title(name)
figure.suptitle(sys.argv[1] if sys.argv[1:] else "Simulated cohort")
figure.savefig("imbalanced_classes.png")
