"""The heart valve study: one subject's nonlinearity before and after an operation."""

import sys

import numpy as np
from matplotlib import pyplot as plt

from skhrv import plot
from skhrv.datasets import simulate_rr
from skhrv.io import read_rr
from skhrv.measures import delay_vector_variance
from skhrv.phase_space import entropy_ratio
from skhrv.preprocessing import ArtifactCorrector, Crop

if sys.argv[1:]:
    recordings = [read_rr(path) for path in sys.argv[1:3]]
else:  # Before, a chaotic map drives the rhythm; afterwards it is linear.
    chaos = [0.1, 0.1]
    while len(chaos) < 1100:
        chaos.append(1 - 1.4 * chaos[-1] ** 2 + 0.3 * chaos[-2])
    recordings = [800 + 15 * np.array(chaos), simulate_rr(1100)]

recordings = Crop(1000).transform(ArtifactCorrector(repair=False).transform(recordings))[:, 0]
figure, axes = plt.subplots(2, 2, figsize=(8, 7.5), layout="constrained")
for when, rr, (left, right) in zip(["Before", "After"], recordings, axes, strict=True):
    dimension, delay = entropy_ratio(rr)
    result = delay_vector_variance(rr, dimension, delay=delay)
    print(f"{when}: m = {dimension}, delay {delay}, RMSE {result.rmse:.3f}, p = {result.p_value}")
    plot.dvv(result, ax=left).set_title(when)
    plot.dvv_scatter(result, ax=right)
figure.suptitle(" and ".join(sys.argv[1:3]) or "Simulated subject")
figure.savefig("valve_before_after.png")
