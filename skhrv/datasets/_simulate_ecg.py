"""Simulated ECG in sinus rhythm and in atrial fibrillation, with the truth behind it."""

from typing import Any

import numpy as np
from sklearn.utils import Bunch

from skhrv.core import Recording
from skhrv.core._checks import check_number
from skhrv.core._recording import Floats
from skhrv.datasets._simulate_rr import simulate_rr

# Each wave's time from the R peak in s, its height in mV, and its SD in s.
_P = (-0.16, 0.12, 0.022)
_QRST = ((-0.028, -0.1, 0.008), (0.0, 1.0, 0.011), (0.03, -0.2, 0.009), (0.25, 0.28, 0.045))
_ECTOPIC = ((0.0, -1.3, 0.026), (0.055, 0.35, 0.02), (0.27, 0.45, 0.055))


def simulate_ecg(
    seconds: float = 60.0,
    *,
    fs: float = 250.0,
    heart_rate: float = 70.0,
    noise: float = 0.01,
    random_state: Any = 0,
) -> Bunch:
    """Simulate one lead in sinus rhythm, with baseline wander and noise.

    Parameters
    ----------
    seconds : float, default=60
        The duration.
    fs : float, default=250
        The rate in Hz.
    heart_rate : float, default=70
        The mean, in beats a minute.
    noise : float, default=0.01
        The SD of white noise in mV. The R wave is 1 mV.
    random_state : int, default=0
        The seed.

    Returns
    -------
    Bunch
        ``ecg``, a `Recording`; and ``beats``, the true times of the R peaks in seconds.

    Examples
    --------
    >>> simulate_ecg(10).ecg
    Recording('simulated', 2,500 values in mV at 250 Hz)
    """
    times, rng = _clock(seconds, fs, heart_rate, noise), np.random.default_rng(random_state)
    mean = 60_000 / heart_rate
    sizes = dict.fromkeys(["breathing", "slow_waves", "drift"], 0.03 * mean)
    rr = simulate_rr(_enough(seconds, heart_rate), mean=mean, random_state=rng, **sizes)
    beats = _within(np.cumsum(rr.values) / 1000, seconds)
    ecg = _waves(times, beats, (_P, *_QRST), rng) + _disturbance(times, noise, rng)
    return Bunch(ecg=Recording(ecg, fs=fs, unit="mV", name="simulated"), beats=beats)


def simulate_fibrillation(
    seconds: float = 60.0,
    *,
    fs: float = 250.0,
    frequency: float = 6.0,
    modulation: float = 0.2,
    modulation_rate: float = 0.1,
    amplitude: float = 0.08,
    heart_rate: float = 85.0,
    ectopic_rate: float = 0.0,
    noise: float = 0.01,
    random_state: Any = 0,
) -> Bunch:
    """Simulate one lead in atrial fibrillation, with the f-waves of Stridh and Sornmo (2001).

    The intervals are irregular, and the heights and widths of the waves vary from beat to beat.

    Parameters
    ----------
    seconds, fs, heart_rate, noise, random_state
        As for `simulate_ecg`.
    frequency, modulation, modulation_rate : float, default=6, 0.2 and 0.1
        In Hz. The f-waves' true frequency is
        ``frequency + modulation * cos(2 pi modulation_rate t)``.
    amplitude : float, default=0.08
        Of the f-waves' sawtooth, in mV.
    ectopic_rate : float, default=0
        The share of beats that are wide and inverted.

    Returns
    -------
    Bunch
        ``ecg`` and ``atrial``, the f-waves alone, as `Recording`s; ``beats`` in seconds; and
        ``frequency``, the true frequency at each sample.

    Examples
    --------
    >>> float(simulate_fibrillation(10, frequency=7).frequency.mean().round(3))
    7.0
    """
    times, rng = _clock(seconds, fs, heart_rate, noise), np.random.default_rng(random_state)
    check_number("frequency", frequency, above=0, below=fs / 6)
    check_number("modulation", modulation, least=0, below=frequency)
    check_number("modulation_rate", modulation_rate, above=0)
    check_number("amplitude", amplitude, least=0)
    check_number("ectopic_rate", ectopic_rate, least=0, most=1)
    swing = 2 * np.pi * modulation_rate * times
    phase = 2 * np.pi * frequency * times + modulation / modulation_rate * np.sin(swing)
    height = amplitude * (1 + 0.25 * np.sin(2 * np.pi * 0.08 * times))
    atrial = -height * sum(2 / (i * np.pi) * np.sin(i * phase) for i in (1, 2, 3))

    rr = 60 / heart_rate * (0.5 + rng.gamma(4, 0.125, _enough(seconds, heart_rate)))
    beats = _within(np.cumsum(rr), seconds)
    wide = rng.random(beats.size) < ectopic_rate
    ecg = _waves(times, beats[~wide], _QRST, rng) + _waves(times, beats[wide], _ECTOPIC, rng)
    recording = Recording(atrial, fs=fs, unit="mV", name="simulated")
    return Bunch(
        ecg=recording.replace(values=ecg + atrial + _disturbance(times, noise, rng)),
        atrial=recording,
        beats=beats,
        frequency=frequency + modulation * np.cos(swing),
    )


def _clock(seconds: float, fs: float, heart_rate: float, noise: float) -> Floats:
    check_number("seconds", seconds, above=0)
    check_number("fs", fs, least=50)
    check_number("heart_rate", heart_rate, least=20, most=220)
    check_number("noise", noise, least=0)
    return np.arange(round(seconds * fs)) / fs


def _enough(seconds: float, heart_rate: float) -> int:
    return round(seconds * heart_rate / 40) + 10


def _within(beats: Floats, seconds: float) -> Floats:
    return beats[beats < seconds - 0.1]


def _waves(times: Floats, beats: Floats, waves: Any, rng: np.random.Generator) -> Floats:
    ecg = np.zeros(times.size)
    for beat in beats:
        near = slice(*np.searchsorted(times, [beat - 0.3, beat + 0.6]))
        breath, stretch = 1 + 0.08 * np.sin(2 * np.pi * 0.25 * beat), rng.normal(1, 0.02)
        for at, height, width in waves:
            spread = (times[near] - beat - at * stretch) / (width * stretch)
            ecg[near] += breath * height * rng.normal(1, 0.04) * np.exp(-(spread**2) / 2)
    return ecg


def _disturbance(times: Floats, noise: float, rng: np.random.Generator) -> Floats:
    wander = 0.1 * np.sin(2 * np.pi * 0.2 * times + rng.uniform(0, 2 * np.pi))
    return wander + rng.normal(0, noise, times.size)
