import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

from skhrv import measures
from skhrv import phase_space as ps
from skhrv.phase_space._entropy_ratio import mean_log_neighbor_distance
from tests.support import assert_close, beats, henon, reference, run, tied_beats, vectors


@reference("autocorrelation")
def test_autocorrelation_reference(x, params, expected):
    assert_close(ps.autocorrelation(x, params["max_lag"]), expected["acf"])
    assert ps.choose_delay(x) == expected["first_minimum"]


@reference("auto_mutual_information")
def test_information_reference(x, params, expected):
    assert_close(ps.auto_mutual_information(x, params["max_lag"]), expected["ami"])
    assert ps.choose_delay(x, "mutual_information") == expected["first_minimum"]


@reference("false_nearest_neighbours")
def test_false_neighbors_reference(x, params, expected):
    off = {"test1": {"size_ratio": 1e30}, "test2": {"distance_ratio": 1e30}, "either": {}}
    for name, extra in off.items():
        found = ps.false_neighbors(
            x, params["tau"], max_dimension=5, exclude=params["exclude_within"], **extra
        )
        assert_close(found, expected[name])


@reference("mean_log_nearest_neighbour_distance")
def test_neighbor_distance_reference(x, params, expected):
    found = mean_log_neighbor_distance(x, params["n_vectors"], params["m"], params["tau"])
    assert_close(found[-1], expected)


def test_definitions():
    x = beats(200)
    centered = x - x.mean()
    expected = np.correlate(centered, centered, "full")[199:210] / (centered @ centered)
    assert_close(ps.autocorrelation(x, 10), expected)
    v = vectors(x, 4, 2)
    assert_close(ps.embed(x, 4, 2), v)
    distances = cdist(v[:, :3], v[:, :3]) + np.diag(np.full(len(v), np.inf))
    nearest, parted = distances.min(axis=1), np.abs(v[:, 3] - v[distances.argmin(axis=1), 3])
    assert_close(mean_log_neighbor_distance(x, len(v), 3, 2)[2], np.log(nearest).mean())
    false = (parted / nearest > 10) | (np.hypot(parted, nearest) > 2 * x.std())
    assert_close(ps.false_neighbors(x, 2)[2], false.mean())


def test_without_a_minimum_the_delay_is_where_the_curve_has_fallen():
    x = np.arange(100.0)
    assert ps.choose_delay(x) == np.argmax(ps.autocorrelation(x) <= 1 / np.e)
    assert ps.choose_delay(np.arange(5000.0)) == 50


@pytest.mark.parametrize("delay", [1, 4, 7])
@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_the_delayed_henon_map(delay, scale):
    assert ps.entropy_ratio((henon(1000, delay) + 5) * scale) == (3, delay)


@pytest.mark.parametrize("dimension", ["false_neighbors", "entropy_ratio"])
@pytest.mark.parametrize("delay", ["autocorrelation", "mutual_information", "entropy_ratio"])
def test_measures_take_the_choices_by_name_also_on_tied_data(dimension, delay):
    x = tied_beats(700)
    best = ps.entropy_ratio(x)
    lag = best.delay if delay == "entropy_ratio" else ps.choose_delay(x, delay)
    size = best.dimension if dimension == "entropy_ratio" else ps.choose_dimension(x, lag)
    for kind in (measures.ApproximateEntropy, measures.RecurrenceQuantification):
        found = run(kind(dimension, delay=delay), x)
        assert found == run(kind(size, delay=lag), x)
        assert np.isfinite(list(found.values())).all()


@pytest.mark.parametrize("n", [257, 600])
def test_surrogates_keep_values_and_spectrum_in_any_unit(n):
    x = tied_beats(n)
    surrogates = ps.iaaft(x, 5)
    assert (np.sort(surrogates) == np.sort(x)).all()
    assert len({tuple(row) for row in surrogates} | {tuple(x)}) == 6
    wanted = np.abs(np.fft.rfft(x))[1:]
    errors = np.linalg.norm(np.abs(np.fft.rfft(surrogates))[:, 1:] - wanted, axis=1)
    assert errors.max() < 0.1 * np.linalg.norm(wanted)
    assert_close(ps.iaaft(x / 1000, 5) * 1000, surrogates)


def test_matched_ends_leave_no_jump():
    rng, ratios = np.random.default_rng(0), []
    for _ in range(30):
        x = lfilter([1], [1, -0.9], rng.normal(size=1000))
        kept = ps.match_ends(x)
        assert kept.size >= 919
        ratios.append(abs(kept[0] - kept[-1]) / np.diff(x).std())
    assert np.sqrt(np.mean(np.square(ratios))) < 1.5  # Untrimmed ends are 3.2 steps apart.
