"""Pulse intervals from Polar Sensor Logger. Its other files are plain tables."""

from pathlib import Path

import numpy as np

from skhrv.core._series import add_up
from skhrv.io._channels import Found, Options, beat_series
from skhrv.io._names import find_name
from skhrv.io._table import read_table


def matches(text: str) -> bool:
    header = text.partition("\n")[0].lower()
    return "pp-interval" in header and "blocker" in header


def read_intervals(path: Path, options: Options) -> Found:
    table = read_table(path)
    rr, blocked = (
        table.numbers(find_name(table.names, name, "column")) for name in ("PP-interval", "blocker")
    )
    # The phone stamps a packet's arrival, not the beat, so the intervals are the better clock.
    times = add_up(rr)
    if not options.keep_abnormal:
        rr = np.where(blocked == 1, np.nan, rr)  # The sensor saw movement.
    return Found(beat_series(rr, times), "PP-interval")
