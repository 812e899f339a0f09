"""The amiodarone study: predictability and nonlinearity of intervals and pressure, by group."""

import sys

from matplotlib import pyplot as plt

from skhrv import plot, stats
from skhrv.datasets import simulate_cohort
from skhrv.io import load_cohort
from skhrv.models import make_nonlinearity_pipeline

if sys.argv[1:]:
    cohort = load_cohort(sys.argv[1], signals=["pi", "sbp"])
else:
    cohort = simulate_cohort(20)
    cohort.data["sbp"] = cohort.frame["sbp"]

analysis = make_nonlinearity_pipeline().set_params(features__dvv__n_jobs=-1)[:5]
features = analysis.set_output(transform="pandas").fit_transform(cohort.data)
table = stats.compare_groups(features, cohort.target, cohort.groups)
print(table.filter(regex="^(mean_|se_|test|p)").round(3).to_string())
print("Share of series that are nonlinear at the 5% level:")
print((features.filter(like="p_value") <= 0.05).groupby(cohort.target).mean())

figure, axes = plt.subplots(2, 3, figsize=(9, 6), layout="constrained")
for prefix, row in zip(["", "pressure_"], axes, strict=True):
    for name, ax in zip(["dvv_min_variance", "dvv_rmse", "apen"], row, strict=True):
        plot.feature_by_group(features[prefix + name], cohort.target, cohort.groups, ax=ax)
figure.suptitle(sys.argv[1] if sys.argv[1:] else "Simulated cohort")
figure.savefig("amiodarone_dvv.png")
