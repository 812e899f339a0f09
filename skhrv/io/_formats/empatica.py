"""Empatica E4 IBI.csv, which leaves out the beats that the wristband was unsure of."""

import re
from pathlib import Path

import numpy as np

from skhrv.io._channels import Found, Options, beat_series
from skhrv.io._source import ReadError
from skhrv.io._table import read_table

_SLACK = 0.1  # Seconds: several ticks of its 64 Hz clock, and far less than a beat.


def matches(text: str) -> bool:
    return bool(re.match(r'"?\d{9,}[.,]?\d*"?\s*[,;\t]\s*"?IBI', text))


def read_intervals(path: Path, options: Options) -> Found:
    table = read_table(path)
    if len(table.names) < 2:
        raise ReadError("it lacks the column of intervals. Export it again.")
    times, seconds = table.numbers(0), table.numbers(1)
    began = times - seconds
    gaps = np.flatnonzero(began[1:] - times[:-1] > _SLACK) + 1
    rr = np.insert(np.round(seconds * 1000, 10), gaps, np.nan)
    return Found(beat_series(rr, np.insert(times, gaps, began[gaps])), "IBI")
