"""The tachycardia study: its in-sample concordance table, beside cross-validation.

As in the paper, patients are clustered with healthy controls, whose cluster is called negative.
Only the patients are scored.
"""

import sys

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

from skhrv import plot, stats
from skhrv.datasets import simulate_ecg
from skhrv.evaluation import evaluate
from skhrv.io import load_cohort
from skhrv.models import AgglomerativeClassifier, make_recurrence_pipeline

if sys.argv[1:]:
    cohort, (positive, control) = load_cohort(sys.argv[1], signals="ecg"), sys.argv[2:4]
    X, y, subjects = cohort.data, cohort.target.to_numpy(), cohort.groups.to_numpy()
else:
    positive, control = "inducible", "healthy"
    y, subjects = np.repeat([control, "not inducible", positive], [25, 12, 13]), np.arange(50)
    rates = np.random.default_rng(0).normal(68 + 12 * (y == positive), 9)
    ecg = [simulate_ecg(20, heart_rate=rate, random_state=k).ecg for k, rate in enumerate(rates)]
    X = pd.Series(ecg)

patients = y != control
model = make_recurrence_pipeline(AgglomerativeClassifier(control=control)).fit(X, y)
said = model["classifier"].cluster_classes_[model["classifier"].labels_] != control
print("In-sample, by the paper's rule:")
print(stats.concordance((y == positive)[patients], said[patients]).round(2).to_string())

for name, candidate in {
    "clustering": make_recurrence_pipeline(),
    "clustering after PCA": make_recurrence_pipeline(pca=2),
    "logistic regression": make_recurrence_pipeline(LogisticRegression()),
}.items():
    result = evaluate(candidate, X[patients], (y == positive)[patients], subjects[patients])
    print(f"\nCross-validated, {name}:")
    print(result.scores.loc[["roc_auc", "ppv", "npv"]].round(2))

ax = plot.dendrogram(model, y)
ax.set_title(sys.argv[1] if sys.argv[1:] else "Simulated cohort")
ax.figure.savefig("tachycardia_clustering.png")
