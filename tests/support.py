"""Series with known properties, and the way to the recordings that are not in the repository."""

import json
import os
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from skhrv import RecordingWarning

ROOT = Path(__file__).parents[1]
SHARED = os.environ.get("SKHRV_TEST_DATA")
NO_DATA = "needs real recordings: set SKHRV_TEST_DATA to the folder with data/ and reference/"


def data(*parts):
    if not SHARED:
        pytest.skip(NO_DATA)
    return Path(SHARED, "data", *parts)


def reference(*measures):
    """Parametrize a test by the reference entries of some measures."""
    names = ("x", "params", "expected")
    if not SHARED:
        skipped = pytest.param(None, None, None, marks=pytest.mark.skip(NO_DATA))
        return pytest.mark.parametrize(names, [skipped])
    folder = Path(SHARED, "reference")
    cases = [
        pytest.param(
            np.loadtxt(folder / "series" / f"{entry['series']}.txt"),
            {"measure": entry["measure"], **entry["params"]},
            entry["value"],
            id=f"{entry['measure']}-{entry['series']}",
        )
        for entry in json.loads((folder / "values.json").read_text())
        if entry["measure"] in measures
    ]
    assert cases
    return pytest.mark.parametrize(names, cases)


def assert_close(actual, expected, rtol=1e-9, atol=1e-10):
    np.testing.assert_allclose(
        np.asarray(actual, dtype=float), np.asarray(expected, dtype=float), rtol=rtol, atol=atol
    )


@contextmanager
def quietly():
    with warnings.catch_warnings(action="ignore", category=RecordingWarning):
        yield


def run(step, x):
    """Return what a step makes of one recording."""
    row = step.transform([x])[0]
    return (
        row[0] if row.dtype == object else dict(zip(step.get_feature_names_out(), row, strict=True))
    )


def beats(n, seed=0):
    """Simulated intervals in ms, with breathing and correlated noise."""
    rng = np.random.default_rng(seed)
    noise = lfilter([1], [1, -0.8], rng.normal(0, 12, n)) if n else 0
    return 800 + 25 * np.sin(2 * np.pi * np.arange(n) / 4.3) + noise


def tied_beats(n, seed=0):
    return np.round(beats(n, seed) * 0.128) / 0.128


def rough(n, seed, levels, gaps):
    """A series with ties and missing values, for comparing a kernel with its definition."""
    rng = np.random.default_rng(seed)
    x = rng.integers(0, levels, n).astype(float) if levels else rng.normal(size=n)
    x[rng.random(n) < gaps] = np.nan
    return x


def vectors(x, m, delay):
    return np.array(
        [x[i : i + (m - 1) * delay + 1 : delay] for i in range(len(x) - (m - 1) * delay)]
    )


def henon(n, delay=1, seed=0):
    x = list(np.random.default_rng(seed).uniform(0, 0.1, 2 * delay))
    for _ in range(n + 200):
        x.append(1 - 1.4 * x[-delay] ** 2 + 0.3 * x[-2 * delay])
    return np.array(x[-n:])


def logistic(n):
    x = [0.3141]
    for _ in range(n - 1):
        x.append(4 * x[-1] * (1 - x[-1]))
    return np.array(x)


def sine_beats(amplitude=50, frequency=0.1, seconds=300, mean=1000):
    """Intervals that equal mean + amplitude sin(2 pi f t) at the time t at which they end."""
    rr, t = [], 0.0
    while t < seconds:
        interval = mean
        for _ in range(30):
            interval = mean + amplitude * np.sin(2 * np.pi * frequency * (t + interval / 1000))
        rr.append(interval)
        t += interval / 1000
    return np.array(rr)
