"""Intervals, pressure and age in one model, beside a model of age alone."""

import sys

from matplotlib import pyplot as plt
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skhrv import plot
from skhrv.datasets import simulate_cohort
from skhrv.evaluation import evaluate
from skhrv.io import load_cohort
from skhrv.measures import BaroreflexSensitivity, Poincare, SampleEntropy
from skhrv.preprocessing import ArtifactCorrector, Detrender

if sys.argv[1:]:
    cohort = load_cohort(sys.argv[1], signals=["pi", "sbp"], covariates=["age"])
    X = cohort.data
else:
    cohort = simulate_cohort(80)
    X = cohort.frame[["sbp", "age"]].assign(pi=cohort.data["rr"])
positive = sys.argv[2] if sys.argv[2:] else None

age = [("passthrough", ["age"])]
signals = [
    (make_pipeline(ArtifactCorrector(), Poincare()), ["pi"]),
    (make_pipeline(ArtifactCorrector(), Detrender(), SampleEntropy()), ["sbp"]),
    (BaroreflexSensitivity(), ["pi", "sbp"]),
]
figure, axes = plt.subplots(1, 2, figsize=(8, 4.8), layout="constrained")
for title, parts, ax in [("Age alone", age, axes[0]), ("With signals", signals + age, axes[1])]:
    columns = make_column_transformer(*parts)
    model = make_pipeline(columns, SimpleImputer(), StandardScaler(), LogisticRegression())
    result = evaluate(model, X, cohort.target, cohort.groups, pos_label=positive)
    print(title, result, sep="\n")
    plot.roc(result, ax=ax).set_title(title)
figure.suptitle(sys.argv[1] if sys.argv[1:] else "Simulated cohort")
figure.savefig("pressure_and_covariates.png")
