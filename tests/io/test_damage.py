"""Cut and altered files give data or a ReadError, and nothing else."""

import gzip
import struct
from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from skhrv.io import ReadError, load_cohort, read_ecg, read_rr, read_series
from tests.io import files
from tests.io.files import ECG, RR, SBP, TIMES, table, write

BEATS = table("time,rr,sbp,type", TIMES, RR, SBP, "N" * 40)
SIGNAL = table("time,ecg", [i / 250 for i in range(40)], ECG[:40])
MARKS = struct.pack("<8H", 1324, 59 << 10, 1, 5, 1024, 63 << 10 | 2, 0x4E28, 1324) * 5 + bytes(2)
SOUND = {
    "list.txt": (table("", RR), read_rr),
    "times.txt": (table("", TIMES).replace(".", ","), read_rr),
    "beats.csv": (BEATS, read_rr),
    "spaced.txt": (BEATS.replace(",", " "), partial(read_series, column="sbp")),
    "utf16.csv": (BEATS.encode("utf-16"), read_rr),
    "beats.csv.gz": (gzip.compress(BEATS.encode(), mtime=0), read_rr),
    "signal.csv": (SIGNAL, read_ecg),
    "polar.hrm": (files.polar_hrm(), read_rr),
    "ppi.txt": (files.polar_logger(), read_rr),
    "IBI.csv": (files.empatica(), read_rr),
    "move.sml": (files.suunto(), read_rr),
    "watch.csv": (files.apple_watch()[:300] + "\n", read_ecg),
    "opensignals.txt": (files.opensignals(), read_ecg),
    "holter.ecg": (files.ishne(), read_ecg),
    "holter.edf": (files.edf(), read_ecg),
    "marks.atr": (MARKS, partial(read_rr, fs=360)),
    "record.hea": ("record 1 250 300\nrecord.dat 16 1000 16 0 0 0 0 II\n", read_ecg),
    "sub-1_physio.json": (
        '{"SamplingFrequency": 50, "Columns": ["cardiac"]}',
        lambda _: read_ecg("sub-1_physio.tsv"),
    ),
    "labels.csv": ("record,subject,label,age\nr1,p1,a,61.5\nr2,p2,b,70\n", load_cohort),
}
TOKENS = [*'\n\r\t ,;|"#.-/\\0\0', "\n\n", "NaN", "inf", "1e308", "1e-320", "9" * 30, "é", "٣"]
EDITS = st.tuples(
    st.integers(0, 60) | st.integers(0, 2000),
    st.sampled_from([0, 0, 1, 1, 2, 4, 30, 10_000]),
    st.sampled_from([b"", *map(str.encode, TOKENS)]) | st.binary(max_size=4),
)


@pytest.mark.parametrize("name", SOUND)
def test_data_or_our_error(name):
    content, read = SOUND[name]
    write(files.STEPS.tobytes(), "record.dat")
    for other in ("r1.txt", "r2.txt", "sub-1_physio.tsv"):
        write(table("", RR[:5]), other)
    sound = write(content, name).read_bytes()
    read(name)

    @given(st.lists(EDITS, min_size=1, max_size=4))
    def damage(edits):
        damaged = sound
        for at, length, new in edits:
            at %= len(damaged) + 1
            damaged = damaged[:at] + new + damaged[at + length :]
        with suppress(ReadError):
            read(write(damaged, name))

    damage()
