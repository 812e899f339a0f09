"""The syncope study's tables: entropies and simple indices of 500 beats, by group."""

import sys

from matplotlib import pyplot as plt

from skhrv import plot, stats
from skhrv.datasets import simulate_cohort
from skhrv.io import load_cohort
from skhrv.models import make_entropy_pipeline

cohort = load_cohort(sys.argv[1]) if sys.argv[1:] else simulate_cohort(50)
features = make_entropy_pipeline()[:4].set_output(transform="pandas").fit_transform(cohort.data)

table = stats.compare_groups(features, cohort.target, cohort.groups)
print(table.filter(regex="^(mean_|sd_|test|p)").round(3).to_string())
factors = cohort.frame.filter(["label", "sex"])
print(stats.manova(features[["sampen", "permen"]], factors, cohort.groups).round(3).to_string())

figure, axes = plt.subplots(1, 3, figsize=(9, 3.4), layout="constrained")
for name, ax in zip(["sampen", "permen", "rmssd"], axes, strict=True):
    plot.feature_by_group(features[name], cohort.target, cohort.groups, ax=ax)
figure.suptitle(sys.argv[1] if sys.argv[1:] else "Simulated cohort")
figure.savefig("syncope_entropy.png")
