import numpy as np
import pandas as pd
import pytest
import wfdb

from skhrv import Recording, RecordingWarning, UndefinedFeatureWarning
from skhrv.datasets import simulate_fibrillation, simulate_rr
from skhrv.measures import signal_quality, time_domain
from skhrv.preprocessing import ArtifactCorrector, find_artifacts
from tests.support import assert_close, beats, data, run


def with_fault(fault, at=100):
    rr = 800 + np.random.default_rng(0).normal(0, 8, 200)
    return np.concatenate([rr[:at], fault, rr[at:]])


@pytest.mark.parametrize(
    ("fault", "labels", "n_repaired"),
    [
        ([300, 500], ["extra"] * 2, 1),
        ([60, 740], ["extra"] * 2, 1),
        ([1600], ["missed"], 2),
        ([2400], ["missed"], 3),
        ([550, 1050], ["ectopic"] * 2, 2),
        ([1600, 1600], ["missed"] * 2, 4),
    ],
)
def test_faults_that_keep_the_total_time(fault, labels, n_repaired):
    rr = with_fault(fault)
    assert find_artifacts(rr).tolist() == ["normal"] * 100 + labels + ["normal"] * 100
    repaired = run(ArtifactCorrector(), rr)
    assert len(repaired) == 200 + n_repaired
    assert_close(repaired.times, np.cumsum(repaired) / 1000)
    assert_close(repaired.values.sum(), rr.sum())
    assert_close(run(ArtifactCorrector(), rr / 1000), repaired.values / 1000)


@pytest.mark.parametrize("at", [0, 1, 100, 199, 200])
@pytest.mark.parametrize("fault", [[1150], [560], [1600], [300, 500], [520, 520, 1300], [500] * 4])
def test_faults_and_runs_anywhere(fault, at):
    rr = with_fault(fault, at)
    flagged = np.flatnonzero(find_artifacts(rr) != "normal")
    assert (
        set(range(at, at + len(fault))) <= set(flagged) <= set(range(at - 1, at + len(fault) + 1))
    )
    assert np.abs(run(ArtifactCorrector(), rr).values - 800).max() < 165
    assert np.nanmax(np.abs(run(ArtifactCorrector(False), rr).values - 800)) < 40


@pytest.mark.parametrize("fault", [[45_000], [450] * 15])
def test_a_dropout_or_a_long_run_is_not_invented(fault):
    rr = with_fault(fault)
    repaired = run(ArtifactCorrector(), rr)
    assert np.flatnonzero(np.isnan(repaired)).tolist() == list(range(100, 100 + len(fault)))
    assert_close(repaired.times[-1], rr.sum() / 1000)


def test_mild_bigeminy():
    assert set(find_artifacts(with_fault([700, 900] * 100))[102:298]) == {"ectopic"}


def test_clean_series_are_left_alone():
    assert np.mean(find_artifacts(simulate_rr(10_000)) != "normal") < 0.002
    steady = np.where(np.arange(300) % 37, 750, 757.8125)  # Its quartile deviation is 0.
    assert set(find_artifacts(steady)) == {"normal"}


def test_limits_for_a_mouse():
    rr = with_fault([1600]) / 8
    with pytest.warns(UndefinedFeatureWarning, match="interval_limits"):
        assert len(run(ArtifactCorrector(), np.delete(rr, 100))) == 0
    assert len(run(ArtifactCorrector(interval_limits=(50, 400)), rr)) == 202


def test_pressure_spikes():
    sbp = beats(200) / 6.5
    sbp[[0, 50, 120]] = 220, 30, 0
    given = Recording(sbp, unit="mmHg")
    assert np.flatnonzero(find_artifacts(given) == "spike").tolist() == [0, 50, 120]
    assert_close(run(ArtifactCorrector(), given)[50], sbp[[49, 51]].mean())


def test_fibrillation_is_warned_of():
    with pytest.warns(RecordingWarning, match="may not be sinus"):
        run(ArtifactCorrector(), np.diff(simulate_fibrillation(300, fs=50).beats))


def test_rmssd_is_restored():
    clean = np.array(simulate_rr(3000))
    times = np.cumsum(clean)
    times[30::150] -= 250
    times = np.sort(np.append(np.delete(times, np.arange(80, 3000, 150)), times[130::150] - 400))
    repaired = run(ArtifactCorrector(), np.diff(times))
    assert time_domain(repaired)["rmssd"] == pytest.approx(time_domain(clean)["rmssd"], rel=0.05)


def test_ectopy_is_still_counted_once_it_is_marked_missing():
    marked = run(ArtifactCorrector(False), with_fault([550, 1050]))
    assert_close(list(signal_quality(marked).values()), [2 / 202, 0, 1 / 202])


def test_accuracy_floor_on_annotated_beats():
    labels, found, spared = pd.read_csv(data("mitdb", "labels.csv"), dtype=str), [], []
    for record in labels["record"][labels["rhythms"] == "N"]:
        marks = wfdb.rdann(str(data("mitdb", record)), "atr")
        beat = np.isin(marks.symbol, list("NLRAaJSVFejEQ"))
        symbols = np.array(marks.symbol)[beat][1:]
        if np.mean(~np.isin(symbols, list("NLR"))) <= 0.05:
            flagged = find_artifacts(np.diff(marks.sample[beat]) / 0.36) != "normal"
            found += list(
                np.convolve(flagged, [1, 1, 1], "same")[~np.isin(symbols, list("NLRQ"))] > 0
            )
            spared += list(
                ~flagged[np.convolve(~np.isin(symbols, list("NLR")), [1, 1, 1], "same") == 0]
            )
    assert np.mean(found) >= 0.96
    assert np.mean(spared) >= 0.995
